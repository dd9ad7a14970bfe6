/* Guesses go by the usual names, and are kept only if the data bear them out, so that the draft runs. */
#include "init/init.h"

enum { MOST_ARMS = 8, MOST_BASELINE = 12, MOST_KEY_COLUMNS = 3, MOST_KEY_CANDIDATES = 8 };

static const char id_names[] =
    "usubjid subjid id record_id study_id subject subj*id subj*no patient pat*id pat*no "
    "participant participant*id ptid pid person baby id_* *_id subj* patient* participant*";
static const char arm_names[] =
    "trt01p trtp arm trt01a trta treatment treat trt rx allocation alloc* rand*arm "
    "rand*group study*arm study*group treatment_* group intervention drug *_arm";
static const char control_names[] =
    "placebo* pbo control* cont ctrl standard* usual* tau sham* obs observation* none no";
static const char key_names[] =
    "redcap_event_name redcap_repeat_* *seq paramcd *testcd avisitn visitnum *visit* "
    "*time* *day* *week* *month* *date* event* period* session* occasion* *dt *dtc";
static const char baseline_names[] = "age sex gender race ethnic* weight* height* bmi*";

static draft_column *best_named(const draft_dataset *dataset, const char *names,
                                bool (*suits)(const draft_column *))
{
    draft_column *best = NULL;
    SAP_EACH(column, dataset->columns) {
        const size_t hint = column->left_out ? 0 : draft_hint(column->name, names);
        if (hint && suits(column) && (!best || hint < draft_hint(best->name, names)))
            best = column;
    }
    return best;
}

static bool is_unique(const draft_dataset *dataset, const draft_column *column)
{
    return column->values.count == dataset->row_count;
}

/* ---- Subjects ---- */

static bool could_be_id(const draft_column *column)
{
    return !column->left_out && !column->missing && (column->type != SAP_NUMBER || column->decimals == 0) &&
           (column->type == SAP_NUMBER || sap_has_levels(column->type));
}

static void guess_id(draft_dataset *dataset)
{
    draft_column *first = dataset->columns.items;
    if (!dataset->id)
        dataset->id = best_named(dataset, id_names, could_be_id);
    if (!dataset->id && first && could_be_id(first) && is_unique(dataset, first))
        dataset->id = first;
}

static bool could_be_arm(const draft_column *column)
{
    const size_t count = column->levels.count ? column->levels.count : column->values.count;
    return count >= 2 && count <= MOST_ARMS && column->type != SAP_ID &&
           (sap_has_levels(column->type) || column->whole);
}

/* One row a subject matters most, then having the treatment, then having most subjects. */
static double merit(const draft_dataset *dataset)
{
    if (!dataset->id)
        return 0;
    const double subjects = (double)dataset->id->values.count;
    return 1 + 8 * is_unique(dataset, dataset->id) + 4 * !!draft_hint(dataset->name, "adsl dm") +
           2 * !!best_named(dataset, arm_names, could_be_arm) + subjects / (subjects + 1);
}

static size_t known_ids(const sap_dictionary *subjects, const draft_column *column)
{
    size_t known = 0;
    SAP_EACH(value, column->values)
        known += sap_dictionary_find(subjects, 0, *value, strlen(*value)) != NULL;
    return known;
}

/* A file that shares no id with the subjects is a reference table. */
static void link_to_subjects(const draft *d, const sap_dictionary *subjects, draft_dataset *dataset)
{
    SAP_EACH(column, dataset->columns)
        if (sap_same(column->name, d->main->id->name) && !column->left_out && known_ids(subjects, column))
            dataset->id = column;
    if (!dataset->id || !dataset->row_count)
        return;
    const size_t known = known_ids(subjects, dataset->id);
    dataset->has_strangers = known && (known < dataset->id->values.count || dataset->id->missing);
    if (!known)
        dataset->id = NULL;
}

static void guess_subjects(draft *d)
{
    SAP_EACH(dataset, d->datasets) {
        guess_id(dataset);
        if (!d->main || merit(dataset) > merit(d->main))
            d->main = dataset;
    }
    if (!d->main->id)
        return;
    sap_dictionary subjects = {.arena = d->arena};
    SAP_EACH(id, d->main->id->values)
        sap_dictionary_add(&subjects, 0, *id, strlen(*id));
    SAP_EACH(dataset, d->datasets) {
        if (dataset != d->main)
            link_to_subjects(d, &subjects, dataset);
        if (dataset->id) {
            dataset->id->type = SAP_ID;
            dataset->id->remark = "guess: this identifies the subject";
        }
    }
}

/* ---- Keys ---- */

static bool is_key(const draft_dataset *dataset, draft_column *const *columns, size_t count)
{
    sap_arena scratch = {0};
    sap_dictionary seen = {.arena = &scratch};
    size_t row = 0;
    for (; row < dataset->row_count && seen.entries.count == row; row++) {
        sap_code codes[1 + MOST_KEY_COLUMNS] = {dataset->id->rows[row]};
        for (size_t i = 0; i < count; i++)
            codes[1 + i] = columns[i]->rows[row];
        sap_dictionary_add(&seen, 0, (const char *)codes, (1 + count) * sizeof *codes);
    }
    const bool unique = seen.entries.count == dataset->row_count;
    sap_arena_free(&scratch);
    return unique;
}

static void guess_key(sap_arena *arena, draft_dataset *dataset)
{
    draft_choice candidates = {0};
    for (size_t place = 1; place < sizeof key_names; place++)
        SAP_EACH(column, dataset->columns)
            if (column != dataset->id && !column->left_out && column->values.count &&
                candidates.count < MOST_KEY_CANDIDATES && draft_hint(column->name, key_names) == place)
                SAP_PUSH(arena, candidates, column);
    for (int size = 1; size <= MOST_KEY_COLUMNS; size++)
        for (unsigned set = 1; set < 1U << candidates.count; set++) {
            if (__builtin_popcount(set) != size)
                continue;
            for (size_t i = 0; i < candidates.count; i++)
                if (set >> i & 1)
                    SAP_PUSH(arena, dataset->key, candidates.items[i]);
            if (is_key(dataset, dataset->key.items, dataset->key.count))
                return;
            dataset->key.count = 0;
        }
}

/* ---- The treatment and the baseline table ---- */

/* Whether rows that agree in `given` agree in `column`, where it is not missing. `known` counts the values of
 * `given` that have one. */
static bool follows_from(const draft *d, const draft_column *column, const draft_column *given, size_t *known)
{
    const sap_mark mark = sap_arena_mark(d->arena);
    sap_code *seen = SAP_NEW(d->arena, sap_code, given->values.count);
    bool follows = true;
    *known = 0;
    for (size_t row = 0; follows && row < d->main->row_count; row++) {
        if (given->rows[row] == SAP_MISSING || column->rows[row] == SAP_MISSING)
            continue;
        sap_code *first = &seen[given->rows[row]];
        *known += !*first;
        follows = !*first || *first == column->rows[row] + 1;
        *first = column->rows[row] + 1;
    }
    sap_arena_release(d->arena, mark);
    return follows;
}

static void put_control_first(draft_levels levels)
{
    for (size_t i = 0; i < levels.count; i++)
        if (draft_hint(levels.items[i].label, control_names)) {
            const sap_value_label control = levels.items[i];
            memmove(levels.items + 1, levels.items, i * sizeof control);
            levels.items[0] = control;
            return;
        }
}

static void guess_treatment(draft *d)
{
    draft_column *arm = best_named(d->main, arm_names, could_be_arm);
    size_t treated = 0;
    if (!arm || (d->main->id && !follows_from(d, arm, d->main->id, &treated)))
        return;
    if (!arm->levels.count)
        draft_list_levels(d->arena, arm);
    put_control_first(arm->levels);
    arm->remark = sap_format(d->arena, "guess: the treatment, with the control first%s%s",
                             arm->remark ? "; " : "", arm->remark ? arm->remark : "");
    d->treatment = arm;
    d->some_untreated = d->main->id ? treated < d->main->id->values.count : arm->missing;
}

static bool has_column(const draft_dataset *dataset, sap_slice name)
{
    SAP_EACH(column, dataset->columns)
        if (sap_slice_is(name, column->name))
            return true;
    return false;
}

static bool suits_baseline(const draft *d, const draft_column *column)
{
    const draft_dataset *main = d->main;
    const size_t length = strlen(column->name);
    /* ADaM gives a category a numeric twin: RACE and RACEN. */
    const bool is_twin =
        column->name[length - 1] == 'n' && has_column(main, (sap_slice){column->name, length - 1});
    if (column->left_out || column == d->treatment || is_twin ||
        draft_hint(column->name, "id *_id *subjid *siteid *_complete") ||
        (column->type != SAP_NUMBER && column->type != SAP_CATEGORY && column->type != SAP_YESNO))
        return false;
    size_t known = 0;
    return !main->row_count ||
           (column->values.count + column->blank_is_no > 1 &&
            (!main->id || follows_from(d, column, main->id, &known)) &&
            (!d->treatment || column->blank_is_no || !follows_from(d, column, d->treatment, &known)));
}

static void add_to_baseline(draft *d, bool usual)
{
    SAP_EACH(column, d->main->columns)
        if (d->baseline.count < MOST_BASELINE && (draft_hint(column->name, baseline_names) != 0) == usual &&
            suits_baseline(d, column))
            SAP_PUSH(d->arena, d->baseline, column);
}

static void choose_baseline(draft *d)
{
    add_to_baseline(d, true);
    /* A wide file's other columns are as likely to be outcomes. */
    if (d->baseline.count < MOST_BASELINE / 3 || d->main->columns.count <= 2 * (size_t)MOST_BASELINE)
        add_to_baseline(d, false);
}

void draft_guess_roles(draft *d)
{
    guess_subjects(d);
    SAP_EACH(dataset, d->datasets)
        if (dataset->id && !is_unique(dataset, dataset->id))
            guess_key(d->arena, dataset);
    if (d->main->id && !is_unique(d->main, d->main->id)) {
        sap_dictionary taken = {.arena = d->arena};
        SAP_EACH(dataset, d->datasets)
            draft_name(&taken, dataset->name);
        d->subjects = draft_name(&taken, "subjects");
    }
    guess_treatment(d);
    choose_baseline(d);
}
