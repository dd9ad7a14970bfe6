/* The cells that the results of one endpoint, at one population and `by`, can fill. */
#include "report/displays/statistics.h"
#include "report/displays/tests.h"
#include "report/layout/draft.h"

#include <string.h>

/* Cells that the plan did not list follow those that it did. */
enum { ORDER_OF_TESTS = 10000 };

typedef struct {
    const sap_part *source;
    sap_report *report;
    sap_arena *arena;
    sap_result_list rows;
    const sap_variable *variable; /* may be NULL */
    bool is_analysis, is_void;
    sap_facts facts;
} context;

static const sap_fit_record *fit_of(const context *c, const sap_key *key)
{
    return sap_is_modelled(c->source->output, key) ? sap_fit_for(&c->source->pick.fits, key) : NULL;
}

/* Under an arm's column, a bare "p-value" would be taken for that arm's. */
static bool is_under_arms(const context *c)
{
    return sap_key_of_kind(c->source, SAP_KEY_CONTRAST)->axis != SAP_ACROSS;
}

static sap_subject subject_of(const context *c, const sap_key *key)
{
    if (!*key->group)
        return SAP_OF_ALL_ARMS;
    return sap_is_modelled(c->source->output, key) && sap_is_contrast(c->report, *key) ? SAP_OF_CONTRAST
                                                                                       : SAP_OF_ARM;
}

static sap_fact fact_at(const context *c, const sap_result *row, const sap_show *show, size_t order)
{
    return (sap_fact){c->source,     row->key,       subject_of(c, &row->key),   show->label,
                      show->pattern, .order = order, .fit = fit_of(c, &row->key)};
}

static bool add(context *c, sap_fact fact)
{
    if (fact.of == SAP_OF_ARM ? !sap_shows_group(c->source->columns, fact.key.group) : c->is_void)
        return false;
    SAP_PUSH(c->arena, c->facts, fact);
    return true;
}

/* The statistic that has a row wherever the cell has a place: the first that is not a size. */
static const char *anchor_of(sap_arena *arena, const char *pattern)
{
    const char *first = NULL;
    for (const char *open = strchr(pattern, '{'); open; open = strchr(open + 1, '{')) {
        const char *name = sap_copy_bytes(arena, open + 1, strcspn(open + 1, "}"));
        const sap_stat stat = sap_stat_called(name);
        if (stat != SAP_STAT_N && stat != SAP_STAT_MISSING && stat != SAP_STAT_DENOMINATOR)
            return name;
        first = first ? first : name;
    }
    return first;
}

/* Where nobody is, a count is 0 and all else is blank. */
static void judge_emptiness(const context *c, const sap_result *row, sap_fact *fact)
{
    if (sap_report_is_shell(c->report))
        return;
    const bool is_count = row->stat == SAP_STAT_COUNT;
    const sap_result *percent = is_count ? sap_beside(c->report, row->key, SAP_STAT_PERCENT) : NULL;
    if (percent && isnan(percent->value) && row->value == 0)
        fact->pattern = "{count}";
    if (c->is_void && isnan(row->value))
        fact->pattern = NULL;
    fact->is_void = c->is_void && !(row->stat == SAP_STAT_MISSING && row->value > 0);
    fact->is_minor = c->source->layout->axes->hide_zeros && row->value == 0 &&
                     (is_count || row->stat == SAP_STAT_PERCENT || row->stat == SAP_STAT_EVENTS);
}

/* A test's own account of the arms is not a summary's. */
static bool may_fill(const context *c, const sap_show *show, const sap_result *row)
{
    if (!sap_is_modelled(c->source->output, &row->key))
        return true;
    const bool compares = subject_of(c, &row->key) != SAP_OF_ARM;
    if (show->kind != SAP_SHOW_CELL)
        return c->is_analysis && !compares;
    return c->is_analysis ? !compares || row->stat != SAP_STAT_N
                          : compares && row->stat != SAP_STAT_N && row->stat != SAP_STAT_SE;
}

static bool add_patterned(context *c, const sap_show *show, size_t order)
{
    const bool of_share = c->is_analysis && sap_purpose_of(show) == SAP_FOR_LEVELS;
    const char *anchor = of_share ? sap_stats[SAP_STAT_EVENTS].name : anchor_of(c->arena, show->pattern);
    const bool only_yes = c->source->yes_only && c->variable && c->variable->type == SAP_YESNO;
    bool has_cell = false;
    SAP_EACH(each, c->rows) {
        const sap_result *row = *each;
        if (!sap_same(row->key.stat, anchor) || !may_fill(c, show, row) ||
            (only_yes && !*row->key.model && sap_same(row->key.level, "No")))
            continue;
        sap_fact fact = fact_at(c, row, show, order);
        if (of_share)
            fact.pattern = sap_share_pattern(c->report, fact.fit, &row->key, show->pattern);
        const bool is_grade = c->source->events && *row->key.level; /* which has no events or rate */
        if (!fact.pattern || (!is_grade && !sap_report_has_cell(c->report, row->key, fact.pattern)))
            continue;
        judge_emptiness(c, row, &fact);
        has_cell |= add(c, fact);
    }
    return has_cell;
}

static bool add_per_arm(context *c, const char *label, size_t order)
{
    bool has_cell = false;
    SAP_EACH(row, c->rows) {
        sap_show show;
        if (!c->is_analysis || (*row)->stat != SAP_STAT_N || subject_of(c, &(*row)->key) != SAP_OF_ARM ||
            !sap_pick_own_summary(&c->source->pick, &(*row)->key, &show))
            continue;
        show.label = label ? label : show.label;
        has_cell |= !c->is_void && add(c, fact_at(c, *row, &show, order));
    }
    return has_cell;
}

static size_t count_of(const context *c, const char *model, sap_stat stat)
{
    size_t count = 0;
    SAP_EACH(row, c->rows)
        count += (*row)->stat == stat && sap_same((*row)->key.model, model);
    return count;
}

static size_t arms_in_fit(const context *c, sap_key key)
{
    size_t count = 0;
    key.level = NULL;
    SAP_EACH(arm, c->source->arms.children) {
        key.group = (*arm)->name;
        const sap_result *n = sap_beside(c->report, key, SAP_STAT_N);
        count += n && n->value > 0;
    }
    return count;
}

/* Two arms are shown with their contrast's test: only that is exact or corrected, as the plan asks. */
static bool is_row_for(const context *c, sap_show_kind kind, const sap_result *row)
{
    const sap_stat column = sap_column_of(row->stat);
    if (kind != SAP_SHOW_P && kind != SAP_SHOW_P_OVERALL)
        return column == SAP_STAT_ESTIMATE;
    if (column != SAP_STAT_P && column != SAP_STAT_P_INTERACTION)
        return false;
    if (row->stat != SAP_STAT_P && row->stat != SAP_STAT_P_OVERALL)
        return kind == SAP_SHOW_P;
    if (subject_of(c, &row->key) == SAP_OF_ARM)
        return kind == SAP_SHOW_P;
    const size_t contrasts = count_of(c, row->key.model, SAP_STAT_P);
    return (row->stat == SAP_STAT_P) ==
           (kind == SAP_SHOW_P ? contrasts > 0 : contrasts == 1 && arms_in_fit(c, row->key) <= 2);
}

/* False if the row lacks what the cell shows. */
static bool word_comparison(const context *c, sap_show_kind kind, const sap_result *row, sap_fact *fact)
{
    const double confidence = c->source->pick.confidence;
    const sap_statistic s = sap_describe_statistic(c->report, row, fact->fit, confidence);
    const sap_fit_record *fit = fact->fit;
    const char *measure = fit && fit->effect ? fit->effect : "Estimate";
    fact->label = row->stat == SAP_STAT_P_OVERALL && is_under_arms(c) ? "Overall p-value" : s.heading;
    fact->pattern = s.pattern;
    if (kind == SAP_SHOW_P_OVERALL) {
        fact->of = SAP_OF_ALL_ARMS;
    } else if (kind == SAP_SHOW_MEASURE) {
        *fact =
            (sap_fact){fact->source, fact->key, fact->of, "Measure", NULL, measure, fact->order, .fit = fit};
    } else if (kind == SAP_SHOW_EFFECT_SE) {
        fact->label = sap_format(c->arena, "%s (%s%s)", measure, fit && fit->is_posterior ? "SD" : "SE",
                                 fit && fit->is_ratio ? " of log" : "");
        fact->pattern = sap_format(c->arena, "{%s} ({%s})", row->key.stat,
                                   sap_stats[sap_companion(row->stat, SAP_IS_SE)].name);
    } else if (kind == SAP_SHOW_LIMITS) {
        fact->label = sap_limits_name(c->arena, confidence, fit && fit->is_posterior);
        fact->pattern = strchr(s.pattern, '(');
        return fact->pattern != NULL;
    }
    return true;
}

static bool add_comparisons(context *c, const sap_show *show, const char *label, size_t order)
{
    bool has_cell = false;
    SAP_EACH(row, c->rows) {
        const sap_key *key = &(*row)->key;
        if (!sap_is_modelled(c->source->output, key) || (show->model && !sap_same(show->model, key->model)) ||
            !is_row_for(c, show->kind, *row))
            continue;
        sap_fact fact = fact_at(c, *row, show, order);
        if (!word_comparison(c, show->kind, *row, &fact))
            continue;
        fact.label = label ? label : fact.label;
        has_cell |= add(c, fact);
    }
    return has_cell;
}

static void add_tests(context *c)
{
    const sap_part *source = c->source;
    const bool contrasts = !source->summary || source->summary->layout.comparisons || is_under_arms(c);
    const sap_outline models = sap_divide_rows(c->arena, c->rows, SAP_BY_MODEL);
    SAP_EACH(model, models.children) {
        if (!sap_is_modelled(source->output, &(*model)->rows.items[0]->key))
            continue;
        const sap_test_cells cells =
            sap_cells_of_test((*model)->rows, &(sap_test_columns){source->pick.fits, source->pick.confidence,
                                                                  .contrasts = contrasts});
        SAP_EACH(cell, cells) {
            const sap_show show = {.label = cell->statistic.heading, .pattern = cell->statistic.pattern};
            sap_fact fact = fact_at(c, cell->row, &show, ORDER_OF_TESTS);
            fact.of = cell->statistic.placing == SAP_PLACE_OVERALL ? SAP_OF_ALL_ARMS : fact.of;
            if (fact.of != SAP_OF_ARM)
                add(c, fact);
        }
    }
}

/* A cell that names variables is for them alone, and replaces those for the same purpose that name none. */
static bool is_meant(const context *c, const sap_show *show)
{
    const char *endpoint = c->rows.items[0]->key.endpoint;
    if (show->variables.count)
        return sap_variable_called(show->variables, endpoint) != NULL;
    SAP_EACH(each, c->source->show) {
        const sap_show other = sap_spell_out(each);
        if (sap_variable_called(other.variables, endpoint) && sap_purpose_of(show) != SAP_FOR_ANY &&
            sap_purpose_of(&other) == sap_purpose_of(show) && !sap_is_of_comparison(show))
            return false;
    }
    return true;
}

static bool add_cell(context *c, const sap_show *cell, const char *label, size_t order)
{
    if (cell->kind == SAP_SHOW_PER_ARM)
        return add_per_arm(c, label, order);
    if (cell->kind > SAP_SHOW_CELL)
        return add_comparisons(c, cell, label, order);
    sap_show show = sap_spell_out(cell);
    show.label = label               ? label
                 : c->source->events ? sap_events_heading(c->arena, c->source->events, &show)
                                     : show.label;
    return is_meant(c, &show) && add_patterned(c, &show, order);
}

static double sum_of(const context *c, sap_stat stat, size_t *count)
{
    double sum = 0;
    SAP_EACH(row, c->rows)
        if ((*row)->stat == stat && !*(*row)->key.level && (c->is_analysis || !*(*row)->key.model)) {
            sum += (*row)->value;
            ++*count;
        }
    return sum;
}

static void add_usual_cells(context *c)
{
    static const sap_show_kind of_summary[] = {SAP_SHOW_N,
                                               SAP_SHOW_MEAN_SD,
                                               SAP_SHOW_MEDIAN_QUARTILES,
                                               SAP_SHOW_RANGE,
                                               SAP_SHOW_COUNT_PERCENT,
                                               SAP_SHOW_N_MISSING},
                               of_events[] = {SAP_SHOW_COUNT_PERCENT, SAP_SHOW_EVENTS, SAP_SHOW_RATE},
                               of_analysis[] = {SAP_SHOW_N, SAP_SHOW_PER_ARM};
    const sap_part *source = c->source;
    const sap_show_kind *kinds = source->summary ? of_summary : source->events ? of_events : of_analysis;
    const size_t count = source->summary  ? SAP_COUNT(of_summary)
                         : source->events ? SAP_COUNT(of_events)
                                          : SAP_COUNT(of_analysis);
    size_t arms = 0;
    const bool tells_missing = source->summary && !source->summary->layout.hide_missing &&
                               (sap_report_is_shell(c->report) || sum_of(c, SAP_STAT_MISSING, &arms) > 0);
    const bool is_flag = source->summary && source->yes_only && c->variable && c->variable->type == SAP_YESNO;
    for (size_t i = 0; i < count; i++) {
        const bool is_size = kinds[i] == SAP_SHOW_N || kinds[i] == SAP_SHOW_N_MISSING;
        const sap_show_kind kind =
            is_flag && kinds[i] == SAP_SHOW_COUNT_PERCENT ? SAP_SHOW_FRACTION_PERCENT : kinds[i];
        if (!(is_flag && is_size) && (kind != SAP_SHOW_N_MISSING || tells_missing))
            add_cell(c, &(sap_show){.kind = kind}, NULL, i);
    }
}

/* A level of `by:` at which nobody has a value. Of all the arm's subjects, none is a finding. */
static bool is_void(const context *c)
{
    const sap_summary_options *summary = c->source->summary;
    size_t arms = 0;
    return !sap_report_is_shell(c->report) && *c->rows.items[0]->key.by &&
           !(summary && summary->denominator == SAP_DENOMINATOR_POPULATION && c->variable &&
             sap_has_levels(c->variable->type)) &&
           sum_of(c, SAP_STAT_N, &arms) == 0 && arms;
}

static void mark_only_kind(context *c)
{
    const sap_fact *first = NULL;
    bool differ = false;
    SAP_EACH(fact, c->facts)
        if (*fact->key.level && !sap_is_modelled(c->source->output, &fact->key)) {
            first = first ? first : fact;
            differ |= fact->order != first->order;
        }
    SAP_EACH(fact, c->facts)
        fact->is_only_kind = !differ && *fact->key.level && !sap_is_modelled(c->source->output, &fact->key);
}

sap_facts sap_facts_at(const sap_part *source, sap_result_list rows)
{
    const sap_layout *layout = source->layout;
    context c = {source,
                 layout->report,
                 layout->arena,
                 rows,
                 sap_endpoint_of(source, &rows.items[0]->key),
                 .is_analysis = !source->summary && !source->events};
    c.is_void = is_void(&c);
    bool describes = false;
    SAP_EACH(cell, source->show)
        describes |= !sap_is_of_comparison(cell);
    if (!source->show.count || (layout->is_own && !describes))
        add_usual_cells(&c);
    for (size_t i = 0; i < source->show.count; i++)
        source->is_used[i] |=
            add_cell(&c, &source->show.items[i],
                     i < source->show_labels.count ? source->show_labels.items[i] : NULL, i);
    if (source->summary && (layout->is_own || !source->show.count)) {
        const sap_shows further = sap_further_cells(c.arena, source->summary, source->show);
        for (size_t i = 0; i < further.count; i++)
            add_patterned(&c, &further.items[i], ORDER_OF_TESTS / 2 + i);
    }
    if (source->adds_tests)
        add_tests(&c);
    mark_only_kind(&c);
    if (source->events)
        sap_finish_term(source, rows, &c.facts);
    return c.facts;
}
