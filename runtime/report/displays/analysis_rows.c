/* Each result row of an `analysis` finds its section by its key and its statistic, whatever the method: the
 * arms, the comparisons, the model's terms and variances, and the fit. */
#include "base/mentions.h"
#include "report/displays/analysis_block.h"
#include "report/displays/statistics.h"
#include "report/displays/terms.h"

#include <string.h>

/* Among a line's children: its own statistics have their ranks, and these come later. */
enum { RANK_OVERALL = -1, RANK_LEVELS = 1000, RANK_ACROSS = 2000 };

/* The rows of one endpoint at one `by`. */
typedef struct {
    const sap_variable *endpoint;
    sap_by_parts parts;
    const sap_fit_record *fit;
    bool is_inner, is_across;
} context;

static context context_of(const sap_analysis_block *b, const sap_key *key)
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

static sap_outline *line_for(sap_analysis_block *b, sap_section s, const context *c)
{
    sap_pivot *pivot = &b->sections[s];
    sap_outline *line = &pivot->lines;
    if (b->options->endpoints.count > 1 && c->endpoint)
        line = sap_pivot_line(pivot, line, c->endpoint->reference, sap_variable_label(b->arena, c->endpoint));
    const bool apart = s == SAP_SECTION_ARMS || s == SAP_SECTION_EFFECTS || s == SAP_SECTION_THRESHOLDS;
    for (size_t i = 0; i < c->parts.count; i++) {
        const bool is_last = i + 1 == c->parts.count;
        line = sap_pivot_part(pivot, line, &c->parts.items[i],
                              is_last && s == SAP_SECTION_EFFECTS && (c->is_inner || b->options->pool));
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
static void put_by_group(sap_analysis_block *b, sap_section where, const context *c, const sap_result *row,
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
static bool repeats_contrast(const sap_analysis_block *b, sap_key key)
{
    const sap_result *overall = sap_beside(b->report, key, SAP_STAT_P_OVERALL);
    key.group = b->only_contrast;
    const sap_result *own = b->only_contrast ? sap_beside(b->report, key, SAP_STAT_P) : NULL;
    return own && overall && sap_same(sap_report_text(b->report, own), sap_report_text(b->report, overall));
}

static const char *factor_label(const sap_analysis_block *b, const sap_key *key)
{
    const sap_variable *factor = sap_variable_called(b->expected, key->level);
    return factor ? sap_title(&factor->heading) : key->level;
}

static sap_outline *effect_line(sap_analysis_block *b, const context *c, const sap_key *key,
                                sap_placing placing)
{
    sap_pivot *pivot = &b->sections[SAP_SECTION_EFFECTS];
    sap_outline *line = line_for(b, SAP_SECTION_EFFECTS, c);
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

static void put_effect(sap_analysis_block *b, const context *c, const sap_result *row, sap_statistic s)
{
    sap_pivot *pivot = &b->sections[SAP_SECTION_EFFECTS];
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

static void put_variance(sap_analysis_block *b, const context *c, const sap_result *row,
                         const sap_statistic *s)
{
    sap_pivot *pivot = &b->sections[SAP_SECTION_VARIANCES];
    const char *name = row->key.level;
    put_in_column(pivot,
                  sap_pivot_line(pivot, line_for(b, SAP_SECTION_VARIANCES, c), name,
                                 sap_parameter_label(b->arena, b->expected, name)),
                  row, s, NULL);
}

static void put_term(sap_analysis_block *b, const context *c, const sap_result *row, const sap_statistic *s)
{
    sap_pivot *pivot = &b->sections[SAP_SECTION_TERMS];
    const sap_term_words term = sap_read_term(b->arena, b->expected, row->key.level);
    if (term.levels_of && term.levels_of->type == SAP_ID) /* a line for each subject would bury the others */
        return;
    b->has_covariates |=
        !sap_same(term.name, "(intercept)") && !sap_variable_called(b->treatments, term.name);
    SAP_EACH(treatment, b->treatments)
        b->treatment_interacts |= !sap_variable_called(b->treatments, term.name) &&
                                  sap_mentions(term.name, (sap_strings){1, &(*treatment)->heading.name});
    sap_outline *line = sap_pivot_line(pivot, line_for(b, SAP_SECTION_TERMS, c), term.name, term.label);
    if (*term.level)
        line = sap_pivot_level(pivot, line, term.levels_of, term.level);
    put_in_column(pivot, line, row, s, NULL);
}

/* Whether a subgroup's fit has the same count as the fit without subgroups. */
static bool repeats_whole(const sap_analysis_block *b, const sap_result *row)
{
    sap_key key = row->key;
    const char *last = strrchr(key.by, ';');
    key.by = sap_copy_bytes(b->arena, key.by, last ? (size_t)(last - key.by) : 0);
    const sap_result *whole = sap_beside(b->report, key, row->stat);
    return whole && row->class == SAP_AS_COUNT && whole->value == row->value;
}

/* Only its terms say what a model found if it compares no arms, or if no level shows an interaction with
 * them. Coefficients of treatment alone would only repeat the contrasts. */
bool sap_wants_part(const sap_analysis_block *b, sap_analysis_part part)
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
static bool is_technical(const sap_analysis_block *b, const sap_result *row)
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

static void put_fit(sap_analysis_block *b, const context *c, const sap_result *row, const sap_statistic *s)
{
    sap_pivot *pivot = &b->sections[SAP_SECTION_FIT];
    const bool shell = sap_report_is_shell(b->report), says_nothing = row->value == 0 || shell;
    if (c->is_inner && (says_nothing || repeats_whole(b, row)))
        return;
    if (says_nothing && row->stat == SAP_STAT_SPARSE_LEVELS)
        return;
    const bool is_usual = !b->options->layout.show.count && bears_on_conclusion(row);
    if (row->stat == SAP_STAT_EXCLUDED ? !b->has_left_out : !is_usual && !sap_wants_part(b, SAP_PART_FIT))
        return;
    sap_outline *line = line_for(b, SAP_SECTION_FIT, c);
    if (!line->item)
        line = sap_pivot_line(pivot, line, "Whole model", NULL);
    put_in_column(pivot, line, row, s, NULL);
}

static void put_across_deltas(sap_analysis_block *b, context c, const sap_result *row, const sap_statistic *s)
{
    c.parts.items++;
    c.parts.count--;
    c.is_across = false;
    put_by_group(b, SAP_SECTION_THRESHOLDS, &c, row, s);
}

/* A caution outlives the part that is not shown. */
static void keep_caution(const sap_analysis_block *b, const sap_result *row)
{
    if (sap_is_empty(row->note) || isnan(row->value) || sap_report_is_shell(b->report))
        return;
    sap_key key = row->key;
    key.endpoint = b->options->endpoints.count > 1 ? key.endpoint : NULL;
    const char *which = sap_key_words(b->arena, sap_report_trial(b->report)->plan, b->output, &key);
    sap_report_footnote(b->report, sap_sentence(b->arena, sap_joined(b->arena, which, ": ",
                                                                     sap_plain_words(b->report, row->note))));
}

static bool is_only_solution(const sap_analysis_block *b, const sap_result *least)
{
    return sap_same(sap_report_text(b->report, least),
                    sap_report_text(b->report, sap_beside(b->report, least->key, SAP_STAT_SOLUTION_MAX)));
}

static void put_row(sap_analysis_block *b, const context *c, const sap_result *row)
{
    const sap_key *key = &row->key;
    const sap_statistic s = sap_describe_statistic(b->report, row, c->fit, b->options->comparison.confidence);
    const bool is_contrast = sap_is_contrast(b->report, *key);
    if (s.placing == SAP_PLACE_NOWHERE || (is_technical(b, row) && !sap_wants_part(b, SAP_PART_STATISTICS)))
        return;
    if (row->stat == SAP_STAT_SOLUTION_MIN && is_only_solution(b, row))
        return;
    if (s.placing == SAP_PLACE_VARIANCE && !sap_wants_part(b, SAP_PART_FIT))
        keep_caution(b, row);
    if (row->stat == SAP_STAT_TIPPING_POINT)
        put_across_deltas(b, *c, row, &s);
    else if (s.placing == SAP_PLACE_OVERALL || (is_contrast && !*key->level) ||
             (c->is_across && sap_key_is(key, SAP_STAT_P_INTERACTION)))
        put_effect(b, c, row, s);
    else if (*key->group)
        put_by_group(b, is_contrast ? SAP_SECTION_THRESHOLDS : SAP_SECTION_ARMS, c, row, &s);
    else if (*key->level && s.placing == SAP_PLACE_VARIANCE)
        put_variance(b, c, row, &s);
    else if (*key->level)
        put_term(b, c, row, &s);
    else
        put_fit(b, c, row, &s);
}

/* What must be known of all the rows before any is placed. */
static void survey(sap_analysis_block *b, sap_result_list rows)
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
        b->fits->records.count > 1 && sap_wants_part(b, SAP_PART_ARMS) && !sap_wants_part(b, SAP_PART_FIT);
    SAP_EACH(fit, b->fits->records)
        goes_without_saying &= sap_lacks_only_endpoint(b->report, *fit);
    b->has_left_out &= !goes_without_saying;
    b->has_contrasts = contrasts.children.count > 0;
    b->only_contrast = contrasts.children.count == 1 ? contrasts.children.items[0]->name : NULL;
    b->effects_differ = effects.children.count > 1;
}

void sap_fill_sections(sap_analysis_block *b, sap_result_list rows)
{
    for (sap_section s = SAP_SECTION_ARMS; s < SAP_SECTION_COUNT; s++)
        b->sections[s] = sap_new_pivot(b->report);
    survey(b, rows);

    const sap_outline endpoints = sap_divide_rows(b->arena, rows, SAP_BY_ENDPOINT);
    SAP_EACH(endpoint, endpoints.children) {
        const sap_outline slices = sap_divide_rows(b->arena, (*endpoint)->rows, SAP_BY_BY);
        SAP_EACH(slice, slices.children) {
            const context c = context_of(b, &(*slice)->rows.items[0]->key);
            SAP_EACH(row, (*slice)->rows)
                put_row(b, &c, *row);
        }
    }
}
