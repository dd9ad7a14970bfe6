/* The tables of an `analysis`. Each result row finds its section by its key and its statistic, whatever the
 * method: the arms, the comparisons, the model's terms and variances, and the fit. */
#include "sap/analysis.h"

#include "base/mentions.h"
#include "report/displays/fits.h"
#include "report/displays/margin.h"
#include "report/displays/pivot.h"
#include "report/displays/statistics.h"
#include "report/displays/terms.h"

#include <string.h>

typedef enum { ARMS, EFFECTS, THRESHOLDS, TERMS, VARIANCES, FIT, SECTION_COUNT } section;

/* Among a line's children: its own statistics have their ranks, and these come later. */
enum { RANK_OVERALL = -1, RANK_LEVELS = 1000, RANK_ACROSS = 2000 };

/* One model in one population. */
typedef struct {
    sap_report *report;
    sap_arena *arena;
    const sap_output *output;
    const sap_analysis_options *options;
    const sap_fits *fits;
    sap_variables expected; /* those that a key may name */
    bool has_inner;         /* some rows are within `at:` or a subgroup */
    bool effects_differ;
    bool has_left_out;
    bool has_contrasts;
    bool treatment_interacts;
    bool has_covariates; /* or any term but the intercept and the treatments */
    sap_variables treatments;
    const char *only_contrast;
    sap_pivot sections[SECTION_COUNT];
} block;

/* The rows of one endpoint at one `by`. */
typedef struct {
    const sap_variable *endpoint;
    sap_by_parts parts;
    const sap_fit_record *fit;
    bool is_inner, is_across;
} context;

static context context_of(const block *b, const sap_key *key)
{
    context c = {
        .endpoint = sap_variable_called(b->options->endpoints, key->endpoint),
        .parts = sap_split_by(b->arena, b->expected, key->by),
        .fit = sap_fit_for(b->fits, key),
    };
    c.is_inner = c.parts.count > sap_outer_parts(b->output, c.parts);
    c.is_across = c.parts.count && !c.parts.items[c.parts.count - 1].level;
    return c;
}

static const char *endpoint_label(const block *b, const sap_variable *endpoint)
{
    return endpoint ? sap_variable_label(b->arena, endpoint) : "";
}

static sap_outline *line_for(block *b, section s, const context *c)
{
    sap_pivot *pivot = &b->sections[s];
    sap_outline *line = &pivot->lines;
    if (b->options->endpoints.count > 1 && c->endpoint)
        line = sap_pivot_line(pivot, line, c->endpoint->reference, endpoint_label(b, c->endpoint));
    const bool apart = s == ARMS || s == EFFECTS || s == THRESHOLDS;
    for (size_t i = 0; i < c->parts.count; i++) {
        const bool is_last = i + 1 == c->parts.count;
        line = sap_pivot_part(pivot, line, &c->parts.items[i],
                              is_last && s == EFFECTS && (c->is_inner || b->options->pool));
    }
    if (b->has_inner && !c->is_inner && !c->is_across && apart) {
        line = sap_pivot_line(pivot, line, "Overall", NULL);
        line->item->rank = RANK_OVERALL;
    }
    return line;
}

static sap_outline *ranked_line(sap_pivot *pivot, sap_outline *parent, const char *label, double rank)
{
    sap_outline *line = sap_pivot_line(pivot, parent, label, NULL);
    line->item->rank = rank;
    return line;
}

static void put_in_column(sap_pivot *pivot, sap_outline *line, const sap_result *row, const sap_statistic *s,
                          const char *spanner)
{
    const sap_outline *column = sap_pivot_column(
        pivot, s->heading,
        (sap_pivot_item){s->heading, s->rank, .spanner = spanner, .align = SAP_ALIGN_NUMBER});
    sap_pivot_put(pivot, line, (sap_entry){column, row->key, .pattern = s->pattern});
}

/* Statistics down, and the arms or contrasts across. */
static void put_by_group(block *b, section where, const context *c, const sap_result *row,
                         const sap_statistic *s)
{
    sap_pivot *pivot = &b->sections[where];
    sap_outline *line = line_for(b, where, c);
    if (*row->key.level) {
        const bool is_time = sap_same(s->level, "At") && c->endpoint;
        const char *level = sap_quantity(b->arena, row->key.level, is_time ? c->endpoint->unit : NULL);
        const char *lead = is_time && !c->endpoint->unit ? "At time" : s->level;
        line = ranked_line(pivot, line, sap_joined(b->arena, lead, " ", level), RANK_LEVELS);
    }
    if (line->item)
        line->item->joins_only_child = true;
    sap_pivot_put(pivot, ranked_line(pivot, line, s->heading, s->rank),
                  (sap_entry){sap_pivot_arm(pivot, &row->key), row->key, .pattern = s->pattern});
}

/* With two arms the test of all arms is as a rule the contrast's own, and is then not repeated. */
static bool repeats_contrast(const block *b, sap_key key)
{
    const sap_result *overall = sap_beside(b->report, key, SAP_STAT_P_OVERALL);
    key.group = b->only_contrast;
    const sap_result *own = b->only_contrast ? sap_beside(b->report, key, SAP_STAT_P) : NULL;
    return own && overall && sap_same(sap_report_text(b->report, own), sap_report_text(b->report, overall));
}

static const char *factor_label(const block *b, const sap_key *key)
{
    const sap_variable *factor = sap_variable_called(b->expected, key->level);
    return factor ? sap_title(&factor->heading) : key->level;
}

static sap_outline *effect_line(block *b, const context *c, const sap_key *key, sap_placing placing)
{
    sap_pivot *pivot = &b->sections[EFFECTS];
    sap_outline *line = line_for(b, EFFECTS, c);
    if (placing == SAP_PLACE_OVERALL) {
        const char *label =
            *key->level ? sap_joined(b->arena, factor_label(b, key), ": ", "overall test") : "Overall test";
        return ranked_line(pivot, line, label, RANK_ACROSS);
    }
    if (placing == SAP_PLACE_POOLED)
        line = ranked_line(pivot, line, "Pooled", RANK_ACROSS);
    if (*key->level)
        return ranked_line(pivot, line, sap_joined(b->arena, "Interaction with", " ", factor_label(b, key)),
                           RANK_ACROSS);
    if (*key->group && (!b->only_contrast || !line->item))
        line = sap_pivot_line(pivot, line, key->group, sap_contrast_label(b->arena, b->output, key->group));
    return line;
}

static void put_effect(block *b, const context *c, const sap_result *row, sap_statistic s)
{
    sap_pivot *pivot = &b->sections[EFFECTS];
    if (s.placing == SAP_PLACE_OVERALL && repeats_contrast(b, row->key))
        return;
    const bool is_pooled = sap_beside(b->report, row->key, SAP_STAT_POOLED) != NULL;
    sap_outline *line = effect_line(b, c, &row->key, is_pooled ? SAP_PLACE_POOLED : s.placing);
    if (b->effects_differ && s.stat == SAP_STAT_ESTIMATE && c->fit && c->fit->effect) {
        const sap_outline *column =
            sap_pivot_column(pivot, "Measure", (sap_pivot_item){"Measure", .rank = s.rank - 0.5});
        sap_pivot_put(pivot, line, (sap_entry){column, .text = c->fit->effect});
        s = sap_describe_statistic(b->report, row, NULL, b->options->comparison.confidence);
    }
    const bool named_above =
        b->only_contrast && (b->options->endpoints.count > 1 || c->parts.count || b->has_inner);
    put_in_column(pivot, line, row, &s,
                  named_above ? sap_contrast_label(b->arena, b->output, b->only_contrast) : NULL);
}

static void put_variance(block *b, const context *c, const sap_result *row, const sap_statistic *s)
{
    sap_pivot *pivot = &b->sections[VARIANCES];
    const char *name = row->key.level;
    put_in_column(pivot,
                  sap_pivot_line(pivot, line_for(b, VARIANCES, c), name,
                                 sap_parameter_label(b->arena, b->expected, name)),
                  row, s, NULL);
}

static void put_term(block *b, const context *c, const sap_result *row, const sap_statistic *s)
{
    sap_pivot *pivot = &b->sections[TERMS];
    const sap_term_words term = sap_read_term(b->arena, b->expected, row->key.level);
    if (term.levels_of && term.levels_of->type == SAP_ID) /* a line for each subject would bury the others */
        return;
    b->has_covariates |=
        !sap_same(term.name, "(intercept)") && !sap_variable_called(b->treatments, term.name);
    SAP_EACH(treatment, b->treatments)
        b->treatment_interacts |= !sap_variable_called(b->treatments, term.name) &&
                                  sap_mentions(term.name, (sap_strings){1, &(*treatment)->heading.name});
    sap_outline *line = sap_pivot_line(pivot, line_for(b, TERMS, c), term.name, term.label);
    if (*term.level)
        line = sap_pivot_level(pivot, line, term.levels_of, term.level);
    put_in_column(pivot, line, row, s, NULL);
}

/* Whether a subgroup's fit has the same count as the fit without subgroups. */
static bool repeats_whole(const block *b, const sap_result *row)
{
    sap_key key = row->key;
    const char *last = strrchr(key.by, ';');
    key.by = sap_copy_bytes(b->arena, key.by, last ? (size_t)(last - key.by) : 0);
    const sap_result *whole = sap_beside(b->report, key, row->stat);
    return whole && row->class == SAP_AS_COUNT && whole->value == row->value;
}

/* Only its terms say what a model found if it compares no arms, or if no level shows an interaction with
 * them. Coefficients of treatment alone would only repeat the contrasts. */
static bool is_wanted(const block *b, sap_analysis_part part)
{
    const sap_analysis_layout *layout = &b->options->layout;
    SAP_EACH(shown, layout->show)
        if (*shown == part || (*shown == SAP_PART_ALL && (part != SAP_PART_TERMS || b->has_covariates)))
            return true;
    if (layout->show.count)
        return false;
    return part == SAP_PART_ARMS || part == SAP_PART_EFFECTS ||
           (part == SAP_PART_TERMS && (!b->has_contrasts || (b->treatment_interacts && !b->has_inner)));
}

/* What a statistician reads beside an estimate, and a clinician does not. */
static bool is_technical(const block *b, const sap_result *row)
{
    const sap_stat_entry *own = &sap_stats[row->stat];
    if (own->role == SAP_IS_SE)
        return sap_beside(b->report, row->key, sap_companion(own->owner, SAP_IS_LOWER));
    return own->role == SAP_IS_STATISTIC || own->role == SAP_IS_DF || row->stat == SAP_STAT_FMI ||
           row->stat == SAP_STAT_MONTE_CARLO_SE;
}

/* Of the fit as a whole, a reader needs the tests of its assumptions, and what a trial's report must give. */
static bool bears_on_conclusion(const sap_result *row)
{
    return sap_stats[row->stat].role == SAP_IS_P || row->stat == SAP_STAT_ICC ||
           row->stat == SAP_STAT_SPARSE_LEVELS || row->stat == SAP_STAT_FIRST_STAGE_F;
}

static void put_fit(block *b, const context *c, const sap_result *row, const sap_statistic *s)
{
    sap_pivot *pivot = &b->sections[FIT];
    const bool shell = sap_report_is_shell(b->report), says_nothing = row->value == 0 || shell;
    if (c->is_inner && (says_nothing || repeats_whole(b, row)))
        return;
    if (says_nothing && row->stat == SAP_STAT_SPARSE_LEVELS)
        return;
    const bool is_usual = !b->options->layout.show.count && bears_on_conclusion(row);
    if (row->stat == SAP_STAT_EXCLUDED ? !b->has_left_out : !is_usual && !is_wanted(b, SAP_PART_FIT))
        return;
    sap_outline *line = line_for(b, FIT, c);
    if (!line->item)
        line = sap_pivot_line(pivot, line, "Whole model", NULL);
    put_in_column(pivot, line, row, s, NULL);
}

static void put_across_deltas(block *b, context c, const sap_result *row, const sap_statistic *s)
{
    c.parts.items++;
    c.parts.count--;
    c.is_across = false;
    put_by_group(b, THRESHOLDS, &c, row, s);
}

/* A caution outlives the part that is not shown. */
static void keep_caution(const block *b, const sap_result *row)
{
    if (sap_is_empty(row->note) || isnan(row->value) || sap_report_is_shell(b->report))
        return;
    sap_key key = row->key;
    key.endpoint = b->options->endpoints.count > 1 ? key.endpoint : NULL;
    const char *which = sap_key_words(b->arena, sap_report_trial(b->report)->plan, b->output, &key);
    sap_report_footnote(b->report, sap_sentence(b->arena, sap_joined(b->arena, which, ": ",
                                                                     sap_plain_words(b->report, row->note))));
}

static bool is_only_solution(const block *b, const sap_result *least)
{
    return sap_same(sap_report_text(b->report, least),
                    sap_report_text(b->report, sap_beside(b->report, least->key, SAP_STAT_SOLUTION_MAX)));
}

static void put_row(block *b, const context *c, const sap_result *row)
{
    const sap_key *key = &row->key;
    const sap_statistic s = sap_describe_statistic(b->report, row, c->fit, b->options->comparison.confidence);
    const bool is_contrast = sap_is_contrast(b->report, *key);
    if (s.placing == SAP_PLACE_NOWHERE || (is_technical(b, row) && !is_wanted(b, SAP_PART_STATISTICS)))
        return;
    if (row->stat == SAP_STAT_SOLUTION_MIN && is_only_solution(b, row))
        return;
    if (s.placing == SAP_PLACE_VARIANCE && !is_wanted(b, SAP_PART_FIT))
        keep_caution(b, row);
    if (row->stat == SAP_STAT_TIPPING_POINT)
        put_across_deltas(b, *c, row, &s);
    else if (s.placing == SAP_PLACE_OVERALL || (is_contrast && !*key->level) ||
             (c->is_across && sap_key_is(key, SAP_STAT_P_INTERACTION)))
        put_effect(b, c, row, s);
    else if (*key->group)
        put_by_group(b, is_contrast ? THRESHOLDS : ARMS, c, row, &s);
    else if (*key->level && s.placing == SAP_PLACE_VARIANCE)
        put_variance(b, c, row, &s);
    else if (*key->level)
        put_term(b, c, row, &s);
    else
        put_fit(b, c, row, &s);
}

/* What must be known of all the rows before any is placed. */
static void survey(block *b, sap_result_list rows)
{
    sap_outline contrasts = {0}, effects = {0};
    SAP_EACH(row, rows) {
        const sap_key *key = &(*row)->key;
        b->has_left_out |=
            sap_key_is(key, SAP_STAT_EXCLUDED) && (*row)->value > 0 && !sap_report_is_shell(b->report);
        if (!*key->group || !(sap_key_is(key, SAP_STAT_ESTIMATE) || sap_key_is(key, SAP_STAT_P) ||
                              sap_key_is(key, SAP_STAT_N)))
            continue;
        const context c = context_of(b, key);
        b->has_inner |= c.is_inner;
        if (sap_is_contrast(b->report, *key))
            sap_outline_child(b->arena, &contrasts, key->group);
        if (c.fit && c.fit->effect)
            sap_outline_child(b->arena, &effects, c.fit->effect);
    }
    /* The numbers analysed say as much as a table of the rows that lack their endpoint. */
    bool goes_without_saying =
        b->fits->records.count > 1 && is_wanted(b, SAP_PART_ARMS) && !is_wanted(b, SAP_PART_FIT);
    SAP_EACH(fit, b->fits->records)
        goes_without_saying &= sap_lacks_only_endpoint(b->report, *fit);
    b->has_left_out &= !goes_without_saying;
    b->has_contrasts = contrasts.children.count > 0;
    b->only_contrast = contrasts.children.count == 1 ? contrasts.children.items[0]->name : NULL;
    b->effects_differ = effects.children.count > 1;
}

/* One fit's statistics read better as a sentence than as a table of one line. */
static void say_fit(block *b, const sap_outline *line)
{
    const char *text = "";
    SAP_EACH(entry, line->item->entries) {
        const char *value = sap_report_cell(b->report, entry->key, entry->pattern);
        const char *said = sap_format(b->arena, "%s: %s.", entry->column->item->label, value);
        text = sap_key_is(&entry->key, SAP_STAT_EXCLUDED) ? sap_joined(b->arena, said, " ", text)
                                                          : sap_joined(b->arena, text, " ", said);
    }
    sap_report_paragraph(b->report, text);
}

/* What the lines of the effects are. */
static const char *effects_stub(const block *b)
{
    if (b->options->endpoints.count > 1)
        return b->only_contrast ? "Outcome" : "Outcome and comparison";
    return b->only_contrast && (b->has_inner || b->output->by.count || b->output->separately.count)
               ? endpoint_label(b, b->options->endpoints.items[0])
               : "Comparison";
}

static void show_sections(block *b)
{
    static const struct {
        sap_analysis_part part;
        const char *stub;
    } about[] = {
        [ARMS] = {SAP_PART_ARMS, NULL},
        [EFFECTS] = {SAP_PART_EFFECTS, NULL},
        [THRESHOLDS] = {SAP_PART_EFFECTS, NULL},
        [TERMS] = {SAP_PART_TERMS, "Model term"},
        [VARIANCES] = {SAP_PART_FIT, "Variance parameter"},
        [FIT] = {SAP_PART_FIT, "Fit"},
    };
    const sap_variables endpoints = b->options->endpoints;
    bool is_empty = true;
    for (section s = ARMS; s < SECTION_COUNT; s++) {
        const sap_outline *lines = &b->sections[s].lines;
        if (!lines->children.count || !(is_wanted(b, about[s].part) || s == FIT))
            continue;
        is_empty = false;
        const char *stub =
            s == ARMS && endpoints.count == 1 ? endpoint_label(b, endpoints.items[0]) : about[s].stub;
        stub = s == EFFECTS ? effects_stub(b) : stub;
        if (s == FIT && lines->children.count == 1 && sap_outline_find(lines, "Whole model"))
            say_fit(b, lines->children.items[0]);
        else
            sap_pivot_show(&b->sections[s], NULL, stub);
    }
    if (is_empty && b->options->layout.show.count)
        sap_report_paragraph(b->report, "This model has none of the parts that the plan asks to be shown.");
}

static const sap_model *model_called(const sap_analysis_options *options, const char *name)
{
    SAP_EACH(model, options->models)
        if (sap_same(model->name, name))
            return model;
    return NULL;
}

static sap_variables variables_expected(const block *b, const sap_model *model,
                                        const sap_population *population)
{
    sap_variables all = sap_both_variables(b->arena, b->output->by, b->output->separately);
    all = sap_both_variables(b->arena, all, b->options->subgroups);
    if (population)
        all = sap_both_variables(b->arena, all, population->treatments);
    for (size_t i = 0; model && i < model->alternatives.count; i++)
        all = sap_both_variables(b->arena, all, model->alternatives.items[i].variables);
    for (size_t i = 0; model && i < model->rivals.count; i++)
        all = sap_both_variables(b->arena, all, model->rivals.items[i].variables);
    for (; model; model = model->fallback)
        all = sap_both_variables(b->arena, all, model->variables);
    return all;
}

static void introduce(const block *b, const sap_key *key, const sap_model *model,
                      const sap_population *population)
{
    const bool several = b->options->models.count > 1;
    const char *name = model ? sap_fits_heading(b->fits, key, model) : "";
    const char *which = b->output->populations.count > 1
                            ? sap_joined(b->arena, "Population", ": ", sap_population_label(population))
                            : NULL;
    sap_report_heading(b->report, sap_joined(b->arena, which, ". ",
                                             several ? sap_joined(b->arena, "Model", ": ", name) : NULL));
    if (model)
        sap_note_methods(b->fits, model, several);
}

static void show_block(block b, sap_result_list rows)
{
    const sap_model *model = model_called(b.options, rows.items[0]->key.model);
    const sap_population *population = sap_population_called(b.output, rows.items[0]->key.population);
    b.expected = variables_expected(&b, model, population);
    b.treatments = population ? population->treatments : (sap_variables){0};
    for (section s = ARMS; s < SECTION_COUNT; s++)
        b.sections[s] = sap_new_pivot(b.report);
    survey(&b, rows);

    const sap_outline endpoints = sap_divide_rows(b.arena, rows, SAP_BY_ENDPOINT);
    SAP_EACH(endpoint, endpoints.children) {
        const sap_outline slices = sap_divide_rows(b.arena, (*endpoint)->rows, SAP_BY_BY);
        SAP_EACH(slice, slices.children) {
            const context c = context_of(&b, &(*slice)->rows.items[0]->key);
            SAP_EACH(row, (*slice)->rows)
                put_row(&b, &c, *row);
        }
    }
    introduce(&b, &rows.items[0]->key, model, population);
    show_sections(&b);
}

static void note_margin(const sap_fits *fits)
{
    SAP_EACH(fit, fits->records) {
        const char *rule = sap_margin_rule(sap_report_arena(fits->report), *fit);
        if (rule)
            sap_report_footnote(fits->report, rule);
    }
}

void sap_analysis_display(sap_report *report, const sap_output *output, const sap_analysis_options *options)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_fits fits = sap_fits_of(report, output);
    const block blank = {report, arena, output, options, .fits = &fits};
    const sap_outline populations = sap_divide_rows(arena, sap_shown_rows(report, output), SAP_BY_POPULATION);
    SAP_EACH(population, populations.children) {
        const sap_outline models = sap_divide_rows(arena, (*population)->rows, SAP_BY_MODEL);
        SAP_EACH(model, models.children)
            show_block(blank, (*model)->rows);
    }
    sap_note_fits(&fits);
    note_margin(&fits);
    if (options->benefit)
        sap_report_footnote(report, options->benefit == SAP_GOOD_LOWER ? "A lower contrast is a benefit."
                                                                       : "A higher contrast is a benefit.");
}
