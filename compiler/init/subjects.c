/* Who the subjects are. Guesses go by the usual names, and are kept only if the data bear them out, so that
 * the draft runs and no two people become one. */
#include "init/init.h"

enum { MOST_KEY_COLUMNS = 3, MOST_KEY_CANDIDATES = 8, MOST_IDS_NAMED = 5 };

static const char id_names[] =
    "usubjid subjid id record_id study_id subject subj*id subj*no patient pat*id patno pat_no patient*no "
    "participant participant*id ptid pid person baby id_* *_id subj* patient* participant*";
static const char group_names[] =
    "*site* *centre* *center* *clinic* *hosp* *cluster* *dose* *arm* *visit* *event* *group*";
static const char key_names[] =
    "redcap_event_name redcap_repeat_* *seq paramcd *testcd avisitn visitnum *tptn *tptnum *visit* "
    "*time* *day* *week* *month* *date* event* period* session* occasion* *dt *dtc";

static bool is_unique(const draft_dataset *dataset, const draft_column *column)
{
    return column->values.count + column->missing == dataset->row_count;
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

/* Whether values that differ as text still differ as the column's type: 1 and 1.0 do not. */
static bool has_one_spelling(sap_arena *arena, const draft_column *column)
{
    const sap_mark mark = sap_arena_mark(arena);
    sap_dictionary seen = {.arena = arena};
    SAP_EACH(value, column->values) {
        double seconds = 0;
        const bool is_moment = column->type != SAP_NUMBER && !sap_has_levels(column->type) &&
                               sap_parse_moment(*value, strlen(*value), column->type, &seconds);
        const char *key =
            is_moment ? sap_moment_text(arena, seconds, column->type) : sap_loosely(arena, *value);
        sap_dictionary_add(&seen, 0, key, strlen(key));
    }
    sap_arena_release(arena, mark);
    return column->type == SAP_TEXT || seen.entries.count == column->values.count;
}

static void guess_key(sap_arena *arena, draft_dataset *dataset)
{
    draft_choice candidates = {0};
    for (size_t place = 1; place < sizeof key_names; place++)
        SAP_EACH(column, dataset->columns)
            if (column != dataset->id && !column->left_out && column->values.count &&
                candidates.count < MOST_KEY_CANDIDATES && draft_hint(column->name, key_names) == place &&
                has_one_spelling(arena, column))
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

/* ---- Ids ---- */

static bool could_be_id(const draft_column *column)
{
    return !column->left_out &&
           (column->type == SAP_NUMBER ? column->decimals == 0 : sap_has_levels(column->type));
}

/* A study's id is the same in every row, and is no subject's. */
static draft_column *named_as_id(const draft_dataset *dataset)
{
    draft_column *best = NULL;
    SAP_EACH(column, dataset->columns) {
        const size_t hint = draft_hint(column->name, group_names) ? 0 : draft_hint(column->name, id_names);
        if (hint && could_be_id(column) && (column->values.count > 1 || dataset->row_count <= 1) &&
            (!best || hint < draft_hint(best->name, id_names)))
            best = column;
    }
    return best;
}

static void guess_id(draft_dataset *dataset)
{
    draft_column *first = dataset->columns.items;
    if (!dataset->id)
        dataset->id = named_as_id(dataset);
    if (!dataset->id && could_be_id(first) && !first->missing && is_unique(dataset, first) &&
        !draft_hint(first->name, "age weight* height* time* day* score*"))
        dataset->id = first;
}

/* An id with a usual name matters most, then one row a subject, then having the treatment, then having most
 * subjects. */
static double merit(const draft_dataset *dataset)
{
    if (!dataset->id || dataset->id->missing)
        return 0;
    const double subjects = (double)dataset->id->values.count;
    bool is_only_balanced = false;
    const bool has_arm = draft_likely_arm(dataset, &is_only_balanced) && !is_only_balanced;
    return 1 + 16 * (dataset->id == named_as_id(dataset)) + 8 * is_unique(dataset, dataset->id) +
           4 * !!draft_hint(dataset->name, "adsl dm") + 2 * has_arm + subjects / (subjects + 1);
}

static const char *repeated_ids(sap_arena *arena, const draft_dataset *dataset)
{
    const draft_column *id = dataset->id;
    size_t *rows = SAP_NEW(arena, size_t, id->values.count), count = 0;
    sap_text text = {.arena = arena};
    for (size_t row = 0; row < dataset->row_count; row++)
        if (++rows[id->rows[row]] == 2 && count++ < MOST_IDS_NAMED)
            sap_text_printf(&text, "%s%s", count > 1 ? ", " : "",
                            draft_shown(arena, id->values.items[id->rows[row]]));
    if (count > MOST_IDS_NAMED)
        sap_text_printf(&text, " and %zu more", count - MOST_IDS_NAMED);
    return sap_text_string(&text);
}

/* The first column of those names that has two values for one id; or NULL. */
static const draft_column *in_conflict(const draft_dataset *dataset, const char *names)
{
    SAP_EACH(column, dataset->columns)
        if (draft_hint(column->name, names) && draft_depends(dataset, column, dataset->id).conflicts)
            return column;
    return NULL;
}

/* Whether the rows of one id are those of one person, as in a long file, and not of several with one number.
 */
static bool has_one_person_an_id(sap_arena *arena, draft_dataset *dataset)
{
    const draft_column *id = dataset->id;
    const bool are_few = 4 * (dataset->row_count - id->values.count) <= id->values.count;
    const draft_column *differing =
        in_conflict(dataset, are_few ? "age sex gender dob *birth*" : "sex gender dob");
    const bool are_several = are_few ? differing || !dataset->key.count : differing && !dataset->key.count;
    if (are_few || !dataset->key.count)
        draft_warn(arena, dataset, "`%s` is repeated for %s%s; %s", id->name, repeated_ids(arena, dataset),
                   differing ? sap_format(arena, ", with more than one `%s`", differing->name) : "",
                   are_several ? "so that no rows are merged, it is not taken for the id"
                               : "the rows of each are taken for one subject's");
    return !are_several;
}

static size_t rows_of_subjects(const sap_dictionary *subjects, const draft_dataset *dataset,
                               const draft_column *column)
{
    size_t known = 0;
    for (size_t row = 0; row < dataset->row_count; row++) {
        const char *id = column->rows[row] == SAP_MISSING ? "" : column->values.items[column->rows[row]];
        known += sap_dictionary_find(subjects, 0, id, strlen(id)) != NULL;
    }
    return known;
}

/* A file that shares no id with the subjects is a reference table. */
static void link_to_subjects(const draft *d, const sap_dictionary *subjects, draft_dataset *dataset)
{
    SAP_EACH(column, dataset->columns)
        if (sap_same(column->name, d->main->id->name) && !column->left_out &&
            rows_of_subjects(subjects, dataset, column))
            dataset->id = column;
    if (!dataset->id || !dataset->row_count)
        return;
    const size_t known = rows_of_subjects(subjects, dataset, dataset->id);
    if (!known) {
        draft_warn(d->arena, dataset, "no `%s` is one of the subjects, so the rows belong to none",
                   dataset->id->name);
        dataset->id = NULL;
        return;
    }
    dataset->strangers = dataset->row_count - known;
    if (dataset->strangers)
        draft_warn(d->arena, dataset, "rows whose `%s` is not a subject's are left out: %zu of %zu",
                   dataset->id->name, dataset->strangers, dataset->row_count);
    if (!is_unique(dataset, dataset->id))
        guess_key(d->arena, dataset);
}

/* False if the main dataset's id will not do. */
static bool confirm_id(draft *d)
{
    draft_dataset *main = d->main;
    if (!main->id)
        return false;
    if (main->id->missing) {
        draft_warn(d->arena, main, "`%s` is missing in %zu row%s, so it is not taken for the id",
                   main->id->name, main->id->missing, sap_plural(main->id->missing));
        return false;
    }
    if (is_unique(main, main->id) || !main->row_count)
        return true;
    guess_key(d->arena, main);
    if (!has_one_person_an_id(d->arena, main))
        return false;
    d->subjects = "subjects";
    return true;
}

void draft_guess_subjects(draft *d)
{
    SAP_EACH(dataset, d->datasets) {
        guess_id(dataset);
        if (!d->main || merit(dataset) > merit(d->main))
            d->main = dataset;
    }
    if (!confirm_id(d)) {
        d->main->key.count = 0;
        d->main->row_id = "row";
        SAP_EACH(dataset, d->datasets)
            dataset->id = NULL;
        return;
    }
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
