#include "data/evaluate.h"

#include "base/parallel.h"
#include "data/memory.h"
#include "data/notices.h"

/* Below this many rows, starting threads costs more than it saves. */
enum { FEWEST_ROWS_FOR_THREADS = 16384, RUNS_A_THREAD = 16 };

/* What one evaluation met in a run of subjects. */
typedef struct {
    sap_notices notices;
    bool falls;
} share;

typedef struct {
    const sap_trial *trial;
    const sap_evaluation *evaluations;
    size_t count;
    size_t owners, runs;
    share *shares;      /* for each run, one for each evaluation */
    sap_arena *scratch; /* for each run */
    sap_memory *memory; /* for each worker */
} job;

static bool is_kept(sap_rows rows, size_t row)
{
    return !rows.kept || rows.kept[row];
}

/* Each loop takes its description by value, so that the compiler need not reload it after every call. */
static void fill_numbers(sap_trial *t, sap_evaluation e, size_t subject, sap_rows rows, share *mine)
{
    double last = -INFINITY;
    bool ascending = true;
    for (size_t row = rows.begin; row < rows.end; row++) {
        const double value = is_kept(rows, row) ? e.number(t, subject, row) : NAN;
        e.numbers[row] = value;
        ascending &= value >= last;
        last = value;
        sap_notices_collect(&mine->notices, t, subject);
    }
    mine->falls |= !ascending;
}

static void fill_codes(sap_trial *t, sap_evaluation e, size_t subject, sap_rows rows, share *mine)
{
    for (size_t row = rows.begin; row < rows.end; row++) {
        e.codes[row] = is_kept(rows, row) ? e.code(t, subject, row) : SAP_MISSING;
        sap_notices_collect(&mine->notices, t, subject);
    }
}

static void fill_conditions(sap_trial *t, sap_evaluation e, size_t subject, sap_rows rows, share *mine)
{
    for (size_t row = rows.begin; row < rows.end; row++) {
        e.holds[row] = is_kept(rows, row) && e.condition(t, subject, row) == SAP_YES;
        sap_notices_collect(&mine->notices, t, subject);
    }
}

static void fill_event_times(sap_trial *t, sap_evaluation e, size_t subject, sap_rows rows, share *mine)
{
    const sap_event_time missing = {NAN, SAP_MISSING, NAN};
    for (size_t row = rows.begin; row < rows.end; row++) {
        const sap_event_time value = is_kept(rows, row) ? e.event_time(t, subject, row) : missing;
        e.numbers[row] = value.time;
        e.codes[row] = value.event;
        if (e.entries)
            e.entries[row] = value.entry;
        sap_notices_collect(&mine->notices, t, subject);
    }
}

static void fill_texts(sap_trial *t, sap_evaluation e, size_t subject, sap_rows rows, share *mine)
{
    for (size_t row = rows.begin; row < rows.end; row++) {
        e.texts[row] = is_kept(rows, row) ? e.text(t, subject, row) : NULL;
        sap_notices_collect(&mine->notices, t, subject);
    }
}

static void fill(sap_trial *t, const sap_evaluation *e, size_t subject, share *mine)
{
    (e->number       ? fill_numbers
     : e->code       ? fill_codes
     : e->condition  ? fill_conditions
     : e->event_time ? fill_event_times
                     : fill_texts)(t, *e, subject, sap_rows_of(t, e->dataset->index, subject), mine);
}

static void fill_run(sap_trial *t, const job *j, size_t run)
{
    for (size_t subject = j->owners * run / j->runs; subject < j->owners * (run + 1) / j->runs; subject++)
        for (size_t i = 0; i < j->count; i++)
            fill(t, &j->evaluations[i], subject, &j->shares[run * j->count + i]);
}

static void work(void *context, size_t run, size_t worker)
{
    const job *shared = context;
    sap_arena scratch = {0};
    sap_trial copy = *shared->trial;
    copy.scratch = &scratch;
    copy.memory = &shared->memory[worker];
    fill_run(&copy, shared, run);
    if (!shared->evaluations->text)
        sap_arena_free(&scratch);
    shared->scratch[run] = scratch;
}

static void fill_on_threads(sap_trial *t, job *j)
{
    j->scratch = SAP_NEW(t->scratch, sap_arena, j->runs);
    const size_t workers = sap_workers(t->threads, j->runs);
    j->memory = SAP_NEW(t->scratch, sap_memory, workers);
    sap_parallel(workers, j->runs, work, j);
    for (size_t i = 0; i < workers; i++)
        sap_arena_free(&j->memory[i].arena);
    for (size_t run = 0; run < j->runs; run++)
        sap_arena_adopt(t->scratch, &j->scratch[run]);
}

static void conclude(const sap_trial *t, const job *j, size_t i)
{
    share *whole = &j->shares[i];
    for (size_t run = 1; run < j->runs; run++) {
        const share *later = &j->shares[run * j->count + i];
        whole->falls |= later->falls;
        for (size_t kind = 0; kind < SAP_NOTICE_KINDS; kind++)
            sap_roll_join(&whole->notices.of_kind[kind], &later->notices.of_kind[kind]);
    }
    const sap_evaluation *e = &j->evaluations[i];
    if (e->ascending)
        *e->ascending = e->number && !whole->falls;
    sap_notices_warn(&whole->notices, t, e->heading, e->dataset);
}

/* One subject's value may scan the rows of any table, so the largest decides. */
static bool is_large(const sap_trial *t)
{
    for (size_t i = 0; i < t->plan->datasets.count; i++)
        if (t->tables[i].row_count >= FEWEST_ROWS_FOR_THREADS)
            return true;
    return false;
}

void sap_evaluate(sap_trial *t, const sap_evaluation *evaluations, size_t count)
{
    job j = {t, evaluations, count, .owners = sap_owner_count(t, evaluations->dataset), .runs = 1};
    if (t->threads > 1 && is_large(t))
        j.runs = sap_workers(t->threads * RUNS_A_THREAD, j.owners);
    j.shares = SAP_NEW(t->scratch, share, j.runs * count);
    t->notices = 0;
    if (j.runs > 1)
        fill_on_threads(t, &j);
    else
        fill_run(t, &j, 0);
    for (size_t i = 0; i < count; i++)
        conclude(t, &j, i);
}
