/* The treatment and the baseline table. */
#include "init/init.h"

enum { MOST_ARMS = 8, MOST_BASELINE = 12, FEWEST_TO_BALANCE = 10 };

static const char arm_names[] =
    "trt01p trtp arm trt01a trta treatment treat trt rx allocation alloc* rand*arm "
    "rand*group study*arm study*group treatment_* group intervention drug *_arm";
static const char looser_arm_names[] =
    "*random* *alloc* *assign* trt* *treat* *therap* rx* arm* tx* tr *regimen* *interv* *trt* grp *group*";
static const char other_names[] = "*visit* *time* *day* *week* *month* *year* period* *block* *seq *event* "
                                  "*status* *outcome* *resp* *death* died dead "
                                  "*cnsr* *censor* *fl prior* prev* *_complete";
static const char control_names[] =
    "*placebo* pbo control* cont ctrl standard* usual* tau sham* obs observation*";
static const char nothing_names[] = "none no n false";
static const char baseline_names[] = "age sex gender race ethnic* weight* height* bmi*";

/* ---- The treatment ---- */

static bool could_be_arm(const draft_dataset *dataset, const draft_column *column)
{
    const size_t count = column->levels.count ? column->levels.count : column->values.count;
    return count >= 2 && count <= MOST_ARMS && !column->left_out && !column->is_twin &&
           column != dataset->id && (sap_has_levels(column->type) || column->whole) &&
           (!dataset->id || !draft_depends(dataset, column, dataset->id).conflicts);
}

/* Pearson's statistic for equal groups, over its degrees of freedom: about 1 after a simple randomisation,
 * and less after one in blocks. Infinite if the groups are too small to tell, or some rows are in none. */
static double imbalance(const draft_dataset *dataset, const draft_column *column)
{
    const size_t groups = column->values.count;
    if (column->missing || groups < 2 || groups > MOST_ARMS)
        return INFINITY;
    const size_t subjects = dataset->id ? dataset->id->values.count : dataset->row_count;
    double counts[MOST_ARMS] = {0}, statistic = 0;
    for (size_t row = 0; row < dataset->row_count; row++)
        counts[column->rows[row]] += (double)subjects / (double)dataset->row_count;
    const double expected = (double)subjects / (double)groups;
    for (size_t i = 0; i < groups; i++)
        statistic += (counts[i] - expected) * (counts[i] - expected) / expected;
    return expected >= FEWEST_TO_BALANCE ? statistic / (double)(groups - 1) : INFINITY;
}

static bool has_control(const draft_column *column)
{
    SAP_EACH(level, column->levels)
        if (draft_hint(level->label, control_names))
            return true;
    SAP_EACH(value, column->values)
        if (draft_hint(*value, control_names))
            return true;
    return false;
}

/* A level such as Placebo says most, then a usual name, then a looser one or a label; each is worth 1 or
 * more. Equal groups are worth less than 1. */
static double likeness(const draft_dataset *dataset, const draft_column *column)
{
    const size_t usual = draft_hint(column->name, arm_names);
    const bool is_other = draft_hint(column->name, other_names) || draft_hint(column->name, baseline_names) ||
                          draft_hint(column->name, "age*") || draft_is_named_as_code(column);
    if ((!usual && is_other) || !could_be_arm(dataset, column))
        return 0;
    /* Nearly everybody has an arm, whereas a question may be put to few. */
    const size_t known = dataset->id ? draft_depends(dataset, column, dataset->id).known
                                     : dataset->row_count - column->missing;
    if (!usual && 2 * known < (dataset->id ? dataset->id->values.count : dataset->row_count))
        return 0;
    const bool loose =
        draft_hint(column->name, looser_arm_names) ||
        (column->label &&
         draft_hint(column->label, "*randomi* *allocat* *treatment?group* *treatment?arm* treatment"));
    const double uneven = imbalance(dataset, column);
    return 100 * has_control(column) + (usual ? 90 - (double)usual : loose) +
           (uneven < 4 ? 0.9 / (1 + uneven) : 0);
}

draft_column *draft_likely_arm(const draft_dataset *dataset, bool *is_only_balanced)
{
    draft_column *best = NULL;
    double most = 0;
    SAP_EACH(column, dataset->columns) {
        const double like = likeness(dataset, column);
        if (like > most) {
            best = column;
            most = like;
        }
    }
    *is_only_balanced = most < 1;
    return best;
}

static bool put_first(draft_levels levels, const char *names)
{
    for (size_t i = 0; i < levels.count; i++)
        if (draft_hint(levels.items[i].label, names)) {
            const sap_value_label control = levels.items[i];
            memmove(levels.items + 1, levels.items, i * sizeof control);
            levels.items[0] = control;
            return true;
        }
    return false;
}

/* A report's Total is all arms together. False if an arm has that name, and the levels are not listed. */
static bool rename_total(sap_arena *arena, draft_column *arm)
{
    SAP_EACH(value, arm->values)
        if (!arm->levels.count && sap_same(*value, "Total"))
            return false;
    const char *name = "Total (arm)";
    SAP_EACH(level, arm->levels)
        if (sap_same(level->label, name))
            name = sap_format(arena, "%s (again)", name);
    SAP_EACH(level, arm->levels)
        if (sap_same(level->label, "Total"))
            *level = (sap_value_label){level->code ? level->code : level->label, name};
    return true;
}

static void guess_treatment(draft *d)
{
    bool is_only_balanced = false;
    draft_column *arm = draft_likely_arm(d->main, &is_only_balanced);
    if (!arm)
        return;
    const char *remark = arm->remark;
    arm->remark = is_only_balanced ? "guess, only from its equal groups: the treatment"
                                   : "guess: the treatment, with the control first";
    if (remark)
        draft_remark(d->arena, arm, "%s", remark);
    if (!arm->levels.count)
        draft_list_levels(d->arena, arm);
    if (!put_first(arm->levels, "placebo* pbo") && !put_first(arm->levels, control_names))
        put_first(arm->levels, nothing_names);
    if (!rename_total(d->arena, arm)) {
        arm->remark = "perhaps the treatment; declare its levels, with another name for Total";
        return;
    }
    d->treatment = arm;
    const draft_column *id = d->main->id;
    d->some_untreated = id ? draft_depends(d->main, arm, id).known < id->values.count : arm->missing;
}

/* ---- The baseline table ---- */

static bool suits_baseline(const draft *d, const draft_column *column)
{
    const draft_dataset *main = d->main;
    if (column->left_out || column == d->treatment || column->is_twin ||
        draft_hint(column->name, "id *_id *subjid *siteid subject patient *_complete") ||
        (column->type != SAP_NUMBER && column->type != SAP_CATEGORY && column->type != SAP_YESNO))
        return false;
    return !main->row_count ||
           (column->values.count + column->blank_is_no > 1 &&
            (!main->id || !draft_depends(main, column, main->id).conflicts) &&
            (!d->treatment || column->blank_is_no || draft_depends(main, column, d->treatment).conflicts));
}

static void add_to_baseline(draft *d, bool usual)
{
    SAP_EACH(column, d->main->columns)
        if (d->baseline.count < MOST_BASELINE && (draft_hint(column->name, baseline_names) != 0) == usual &&
            suits_baseline(d, column))
            SAP_PUSH(d->arena, d->baseline, column);
}

/* These are expected to be the same in all of a subject's rows. */
static void warn_of_conflicts(draft *d)
{
    SAP_EACH(column, d->main->columns) {
        if (!draft_hint(column->name, arm_names) &&
            !draft_hint(column->name, "age sex gender race ethnic* dob"))
            continue;
        const draft_dependence found = draft_depends(d->main, column, d->main->id);
        if (found.conflicts)
            draft_warn(d->arena, d->main,
                       "`%s` differs between the rows of %zu subject%s, first %s, so it is not taken for the "
                       "subject's own",
                       column->name, found.conflicts, sap_plural(found.conflicts),
                       draft_shown(d->arena, found.first_conflict));
    }
}

void draft_guess_roles(draft *d)
{
    if (d->subjects)
        warn_of_conflicts(d);
    guess_treatment(d);
    add_to_baseline(d, true);
    /* A wide file's other columns are as likely to be outcomes. */
    if (d->baseline.count < MOST_BASELINE / 3 || d->main->columns.count <= 2 * (size_t)MOST_BASELINE)
        add_to_baseline(d, false);
}
