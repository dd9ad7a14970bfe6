/* The output `events`. The event rows are split by each term in turn, and stay in order of subject, so that
 * one pass over a term's rows counts each subject once. */
#include "analysis/outputs/events.h"

#include "analysis/outputs/at_risk.h"
#include "analysis/path.h"
#include "analysis/trail.h"
#include "base/log.h"
#include "stats/core/descriptive.h"

typedef struct {
    const sap_variable *variable;
    sap_strings levels;
    const sap_code *codes;
} term;

typedef struct {
    const sap_output *output;
    const sap_events_options *options;
    const sap_slice *slice;
    sap_arena *arena;
    sap_at_risk at_risk;
    const term *terms;
    term worst;
} table;

/* Rows of the slice's sample. */
typedef SAP_LIST(size_t) event_list;

typedef struct {
    size_t subjects, events;
    size_t *by_worst;
    size_t last_subject;
    sap_code last_worst;
} tally;

static term term_of(const sap_sample *sample, const sap_variable *variable)
{
    return (term){variable, sap_sample_levels(sample, variable), sap_sample_codes(sample, variable)};
}

static void add_event(tally *t, size_t subject, sap_code grade)
{
    if (!t->events++ || t->last_subject != subject) {
        t->subjects++;
        t->last_subject = subject;
        t->last_worst = SAP_MISSING;
    }
    if (grade > t->last_worst) {
        if (t->last_worst != SAP_MISSING)
            t->by_worst[t->last_worst]--;
        t->by_worst[grade]++;
        t->last_worst = grade;
    }
}

static void record_share(sap_recorder out, size_t count, size_t of)
{
    sap_record(out, SAP_STAT_COUNT, (double)count);
    sap_record_noted(out, SAP_STAT_PERCENT, of ? 100 * (double)count / (double)of : NAN,
                     of ? NULL : "there are no subjects");
}

static void record_rate(sap_recorder out, double scaled_events, double exposure, size_t unmeasured)
{
    const char *note = exposure == 0 ? "there is no exposure"
                       : unmeasured  ? "some exposure is missing"
                                     : NULL;
    sap_record_noted(out, SAP_STAT_RATE, exposure > 0 ? scaled_events / exposure : NAN, note);
}

/* For --trace: an arm's events, and at each grade those that are their subject's worst. */
static void offer_events(const table *tab, sap_recorder out, event_list events, const sap_code *arms,
                         size_t arm)
{
    const sap_sample *sample = &tab->slice->sample;
    bool *marked = SAP_NEW(tab->arena, bool, sample->count);
    SAP_EACH(event, events)
        marked[*event] = arms[*event] == (sap_code)arm;
    sap_offer offer = {.marked = marked, .variables = {1, &tab->options->worst}};
    sap_offer_rows(sample, out, offer);

    sap_code *worst = SAP_NEW(tab->arena, sap_code, sample->trial->subjects.count);
    SAP_EACH(event, events)
        if (marked[*event] && tab->worst.codes && tab->worst.codes[*event] > worst[sample->subjects[*event]])
            worst[sample->subjects[*event]] = tab->worst.codes[*event];
    offer.why_not = "it is not the subject's worst, or has another grade";
    for (sap_code grade = 0; grade < (sap_code)tab->worst.levels.count; grade++) {
        SAP_EACH(event, events)
            marked[*event] = arms[*event] == (sap_code)arm && tab->worst.codes[*event] == grade &&
                             worst[sample->subjects[*event]] == grade;
        sap_offer_rows(sample, sap_at_level(out, tab->worst.levels.items[grade]), offer);
    }
}

/* What a line's percentages are of: those at risk, or the subjects of the line that it is under, if `parent`
 * is the `by` of one. */
static size_t share_of(const table *tab, sap_recorder out, const char *parent, size_t at_risk)
{
    if (tab->options->denominator != SAP_SHARE_OF_PARENT || !parent)
        return at_risk;
    sap_key above = out.key;
    above.by = parent;
    return (size_t)sap_results_get(out.store, above, SAP_STAT_COUNT)->value;
}

static void count_events(const table *tab, sap_recorder out, event_list events, const sap_denominators *d,
                         const char *parent)
{
    const sap_strings arms = d->arms.names, grades = tab->worst.levels;
    tally *tallies = SAP_NEW(tab->arena, tally, arms.count);
    for (size_t arm = 0; arm < arms.count; arm++)
        tallies[arm].by_worst = SAP_NEW(tab->arena, size_t, grades.count);
    SAP_EACH(event, events)
        if (d->arms.of_row[*event] != SAP_MISSING)
            add_event(&tallies[d->arms.of_row[*event]], tab->slice->sample.subjects[*event],
                      tab->worst.codes ? tab->worst.codes[*event] : SAP_MISSING);

    for (size_t arm = 0; arm < arms.count; arm++) {
        out = sap_in_group(out, arms.items[arm]);
        if (sap_trail_seeks(&tab->slice->sample, out))
            offer_events(tab, out, events, d->arms.of_row, arm);
        record_share(out, tallies[arm].subjects, share_of(tab, out, parent, d->subjects[arm]));
        sap_record(out, SAP_STAT_EVENTS, (double)tallies[arm].events);
        if (d->exposure)
            record_rate(out, tab->options->per * (double)tallies[arm].events, d->exposure[arm],
                        d->unmeasured[arm]);
        for (size_t grade = 0; grade < grades.count; grade++)
            record_share(sap_at_level(out, grades.items[grade]), tallies[arm].by_worst[grade],
                         tab->options->denominator == SAP_SHARE_OF_PARENT ? tallies[arm].subjects
                                                                          : d->subjects[arm]);
    }
}

bool sap_term_is_rare(const sap_events_layout *layout, sap_result_list rows)
{
    double most = NAN, total = NAN;
    bool has_arms = false;
    SAP_EACH(row, rows) {
        const sap_key *key = &(*row)->key;
        if ((*row)->stat != SAP_STAT_PERCENT || *key->model || *key->level)
            continue;
        const bool is_total = sap_same(key->group, "Total");
        has_arms |= !is_total;
        total = is_total ? (*row)->value : total;
        most = is_total ? most : fmax(most, (*row)->value);
    }
    most = has_arms && layout->columns != SAP_COLUMNS_TOTAL ? most : total;
    return layout->at_least > 0 && !(most >= layout->at_least || sap_nearly_equal(most, layout->at_least));
}

static void test_events(const table *tab, sap_recorder out, event_list events, bool is_hidden)
{
    const sap_variable had = {
        .heading = tab->options->data->heading, .reference = out.key.endpoint, .type = SAP_YESNO};
    sap_code *answers = SAP_NEW(tab->arena, sap_code, tab->at_risk.units.count);
    SAP_EACH(event, events)
        if (tab->at_risk.unit_of_event[*event] != SIZE_MAX)
            answers[tab->at_risk.unit_of_event[*event]] = SAP_YES;

    const sap_slice units = {
        .this = tab->slice->this,
        .sample = sap_sample_overlay(&tab->at_risk.units, (sap_overlay){&had, .codes = answers}),
        .out = out,
    };
    SAP_EACH(model, tab->options->test) {
        if (sap_log_stopped(units.sample.trial->log) || !sap_test_suits(model, &had, units.this.population))
            continue;
        sap_fit fit = sap_fit_of(&units, tab->output, &had, model, tab->options->comparison);
        fit.treatments = tab->at_risk.treatments;
        fit.record.is_hidden = is_hidden;
        sap_carry_out(&fit, &units.this, NULL);
    }
}

static const char *name_of(const term *t, size_t event)
{
    return t->codes[event] == SAP_MISSING ? SAP_MISSING_TERM : t->levels.items[t->codes[event]];
}

static void tabulate(const table *tab, sap_recorder out, event_list events, size_t depth, const char *parent);

static void tabulate_unseen(const table *tab, sap_recorder out, size_t depth, size_t from, size_t to)
{
    const term *t = &tab->terms[depth];
    for (size_t level = from; tab->options->unseen && level < to; level++)
        if (!sap_same(t->levels.items[level], SAP_MISSING_TERM))
            tabulate(tab, sap_within(out, t->variable->heading.name, t->levels.items[level]), (event_list){0},
                     depth + 1, out.key.by ? out.key.by : "");
}

static void tabulate_each_level(const table *tab, sap_recorder out, event_list events, size_t depth)
{
    const term *t = &tab->terms[depth];
    double *keys = SAP_NEW(tab->arena, double, events.count);
    for (size_t i = 0; i < events.count; i++) {
        const size_t event = events.items[i];
        keys[i] = sap_same(name_of(t, event), SAP_MISSING_TERM) ? INFINITY : (double)t->codes[event];
    }
    const size_t *order = sap_order_of(tab->arena, keys, events.count);
    size_t *sorted = SAP_NEW(tab->arena, size_t, events.count);
    size_t next_level = 0;
    for (size_t begin = 0, end = 0; begin < events.count; begin = end) {
        const size_t level = (size_t)fmin(keys[order[begin]], (double)t->levels.count);
        tabulate_unseen(tab, out, depth, next_level, level);
        next_level = level + 1;
        for (; end < events.count && keys[order[end]] == keys[order[begin]]; end++)
            sorted[end] = events.items[order[end]];
        tabulate(tab, sap_within(out, t->variable->heading.name, name_of(t, sorted[begin])),
                 (event_list){end - begin, sorted + begin}, depth + 1, out.key.by ? out.key.by : "");
    }
    tabulate_unseen(tab, out, depth, next_level, t->levels.count);
}

static void tabulate(const table *tab, sap_recorder out, event_list events, size_t depth, const char *parent)
{
    const sap_mark mark = sap_arena_mark(tab->arena);
    const size_t first = sap_results_count(out.store);
    SAP_EACH(denominators, tab->at_risk.groupings)
        count_events(tab, out, events, denominators, parent);
    if (tab->options->test.count && !sap_arms_are_pooled(tab->slice)) {
        sap_result_list counts = {0};
        for (size_t i = first; i < sap_results_count(out.store); i++)
            SAP_PUSH(tab->arena, counts, sap_results_at(out.store, i));
        test_events(tab, out, events, depth && sap_term_is_rare(&tab->options->layout, counts));
    }
    if (depth < tab->options->terms.count)
        tabulate_each_level(tab, out, events, depth);
    sap_arena_release(tab->arena, mark);
}

static void record_denominators(const table *tab, sap_recorder out)
{
    out.variable = tab->options->exposure;
    SAP_EACH(d, tab->at_risk.groupings) {
        for (size_t arm = 0; arm < d->arms.names.count; arm++) {
            out = sap_in_group(out, d->arms.names.items[arm]);
            sap_record(out, SAP_STAT_N, (double)d->subjects[arm]);
            if (d->exposure)
                sap_record(out, SAP_STAT_EXPOSURE, d->exposure[arm]);
        }
    }
}

static void tabulate_slice(table tab)
{
    const sap_sample *sample = &tab.slice->sample;
    if (!sap_find_at_risk(tab.slice, tab.output, tab.options, &tab.at_risk))
        return;
    term *terms = SAP_NEW(tab.arena, term, tab.options->terms.count);
    for (size_t i = 0; i < tab.options->terms.count; i++)
        terms[i] = term_of(sample, tab.options->terms.items[i]);
    tab.terms = terms;
    if (tab.options->worst)
        tab.worst = term_of(sample, tab.options->worst);
    size_t *all = SAP_NEW(tab.arena, size_t, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        all[i] = i;

    sap_recorder out = tab.slice->out;
    out.key.endpoint = tab.options->data->heading.name;
    record_denominators(&tab, out);
    tabulate(&tab, out, (event_list){sample->count, all}, 0, NULL);
}

/* Finds the population's treatments too. Returns false if the run must stop. */
static bool count_population(table *tab, const sap_slice *slice)
{
    const sap_output *output = tab->output;
    if (!sap_at_risk_treatments(slice, output, tab->options, &tab->at_risk.treatments))
        return false;
    sap_record_combined_subjects(slice, tab->at_risk.treatments,
                                 tab->options->at_risk ? tab->options->at_risk : output->rows,
                                 output->untreated, tab->options->combine);
    return true;
}

void sap_events(sap_trial *t, const sap_output *output, const sap_events_options *options)
{
    const sap_mark start = sap_arena_mark(t->scratch);
    sap_slices unsliced;
    const sap_slices slices = sap_slices_or_wholes(t, t->scratch, output, &unsliced);
    table tab = {output, options, .arena = t->scratch};
    SAP_EACH(whole, unsliced)
        if (!count_population(&tab, whole))
            break;
    const sap_population *counted = NULL;
    SAP_EACH(slice, slices) {
        if (sap_log_stopped(t->log) || !sap_slice_runs(slice, output, NULL))
            continue;
        if (counted != slice->this.population) {
            counted = slice->this.population;
            if (!count_population(&tab, slice))
                break;
        }
        const sap_mark mark = sap_arena_mark(t->scratch);
        tab.slice = slice;
        tabulate_slice(tab);
        sap_arena_release(t->scratch, mark);
    }
    sap_arena_release(t->scratch, start);
}
