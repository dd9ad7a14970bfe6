/* The cells of one line of a `table`: the arms' summaries, then each effect and its p. */
#include "report/displays/asides.h"
#include "report/displays/statistics.h"
#include "report/displays/table_draft.h"

/* Of columns within a block, after its arms. */
enum { RANK_MEASURE = 2, RANK_EFFECTS };

/* Of lines: comparisons follow the arms' summaries. */
enum { RANK_COMPARISON = 10 };

static const char *method_of(const sap_table_source *s, const sap_fit_record *fit)
{
    sap_arena *arena = s->tab->arena;
    if (!fit || !fit->model)
        return NULL;
    const sap_output *output = s->pick.selection->output;
    const char *words = sap_sentence(arena, sap_fit_method(s->tab->report, fit));
    words = sap_joined(arena, words, " ", sap_restriction_words(arena, output));
    const char *section = s->tab->has_section ? NULL : output->heading.section;
    return section ? sap_format(arena, "%s Plan section %s.", words, section) : words;
}

/* A pooled row has no fit of its own, and its levels may have been fitted in different ways. */
const char *sap_table_method(const sap_table_source *s, const sap_fit_record *fit, const sap_key *key)
{
    if (!fit || sap_is_from_fit(key, fit))
        return method_of(s, fit);
    sap_arena *arena = s->tab->arena;
    sap_outline methods = {0};
    SAP_EACH(record, s->pick.fits.records) {
        const sap_key *own = &(*record)->key;
        if (sap_same(own->population, key->population) && sap_same(own->endpoint, key->endpoint) &&
            sap_same(own->model, key->model) && (*record)->model && !(*record)->failed)
            sap_outline_child(arena, &methods, method_of(s, *record));
    }
    if (methods.children.count < 2)
        return method_of(s, fit);
    const char *words = "The levels were fitted by different models.";
    SAP_EACH(method, methods.children)
        words = sap_joined(arena, words, " ", (*method)->name);
    return words;
}

/* The arms' numbers in the fit, if a summary shows others beside it. */
static const char *numbers_analysed(const sap_table_source *s, const sap_fit_record *fit, const sap_key *key)
{
    const sap_table_draft *tab = s->tab;
    const sap_result_list described = sap_pick_summary(&s->pick, tab->options->summaries, key);
    const char *numbers = NULL;
    bool differ = false;
    SAP_EACH(row, described) {
        sap_key arm = *key;
        arm.group = (*row)->key.group;
        arm.level = NULL;
        const sap_result *n = (*row)->stat == SAP_STAT_N ? sap_beside(tab->report, arm, SAP_STAT_N) : NULL;
        if (!n)
            continue;
        /* A summary counts rows, and a fit subjects. */
        differ |=
            fit->has_several_rows ? !sap_lacks_only_endpoint(tab->report, fit) : n->value != (*row)->value;
        numbers = sap_joined(tab->arena, numbers, "; ",
                             sap_joined(tab->arena, arm.group, ", ", sap_report_text(tab->report, n)));
    }
    return differ ? sap_format(tab->arena, "Subjects analysed: %s.", numbers) : NULL;
}

/* Apart from the method, which many fits share. NULL if there is nothing to tell. */
static const char *facts_of(const sap_table_source *s, const sap_fit_record *fit, const sap_key *key)
{
    return fit ? sap_fit_facts(s->tab->report, fit, key, numbers_analysed(s, fit, key), !s->tab->across)
               : NULL;
}

/* ---- The arms ---- */

static sap_description description_for(const sap_table_source *s, sap_result_list rows, const char *block)
{
    static const sap_show defaults[] = {{.kind = SAP_SHOW_MEAN_SD}, {.kind = SAP_SHOW_COUNT_PERCENT}};
    const sap_table_draft *tab = s->tab;
    bool has_arms = false;
    SAP_EACH(row, rows)
        has_arms |= (*row)->stat == SAP_STAT_N && !sap_same((*row)->key.group, "Total");
    return (sap_description){
        .show = tab->options->show,
        .is_used = tab->show_is_used,
        .defaults = {SAP_COUNT(defaults), defaults},
        .columns = tab->options->total || !has_arms ? SAP_COLUMNS_ALL : SAP_COLUMNS_ARMS,
        .yes_only = true,
        .counts_rows = block != NULL,
        .block = block,
        .rank = sap_table_block_rank(s->tab, block),
        .n_beside = !block,
        .unsized = block ? s->label && sap_picks_some_subjects(&s->pick)
                         : tab->sizes_differ || tab->populations.children.count > 1,
    };
}

/* The cells of `show:` that the arm's own rows can fill: those that name its endpoint, or those that name
 * none. */
static bool put_asked(const sap_table_source *s, sap_outline *line, sap_entry entry, bool named)
{
    sap_table_draft *tab = s->tab;
    const sap_variable *endpoint = sap_plan_variable(sap_report_trial(tab->report)->plan, entry.key.endpoint);
    const bool is_number = endpoint && endpoint->type == SAP_NUMBER;
    bool has_cell = false;
    SAP_EACH(each, tab->options->show) {
        const sap_show show = sap_spell_out(each);
        if (named ? !sap_variable_called(show.variables, entry.key.endpoint) : show.variables.count > 0)
            continue;
        entry.pattern = *entry.key.model && !is_number
                            ? sap_share_pattern(tab->report, sap_fit_for(&s->pick.fits, &entry.key),
                                                &entry.key, show.pattern)
                            : show.pattern;
        if (!entry.pattern || show.kind == SAP_SHOW_N ||
            !sap_report_has_cell(tab->report, entry.key, entry.pattern))
            continue;
        has_cell = tab->show_is_used[each - tab->options->show.items] = true;
        sap_pivot_put(&tab->pivot, sap_pivot_line(&tab->pivot, line, show.pattern, show.label), entry);
    }
    return has_cell;
}

void sap_table_put_own_arms(const sap_table_source *s, sap_outline *line, sap_result_list rows,
                            const char *block)
{
    sap_pivot *pivot = &s->tab->pivot;
    const sap_outline groups = sap_divide_rows(pivot->arena, rows, SAP_BY_GROUP);
    const sap_description how = description_for(s, (sap_result_list){0}, block);
    SAP_EACH(group, groups.children) {
        sap_key key = (*group)->rows.items[0]->key;
        key.level = "";
        const bool spare_total =
            sap_same(key.group, "Total") && !s->tab->options->total && (*group)->position > 0;
        if (!*key.group || spare_total || sap_is_contrast(pivot->report, key))
            continue;
        if (how.n_beside)
            sap_pivot_put(pivot, line,
                          (sap_entry){sap_arm_column(pivot, &key, &how, true), key, .pattern = "{n}"});
        s->tab->has_total |= sap_same(key.group, "Total");
        sap_show show;
        if (!sap_pick_own_summary(&s->pick, &key, &show))
            continue;
        sap_entry entry = {sap_arm_column(pivot, &key, &how, false), key, .pattern = show.pattern};
        if (!put_asked(s, line, entry, true) && !put_asked(s, line, entry, false))
            sap_pivot_put(pivot, sap_pivot_line(pivot, line, show.pattern, show.label), entry);
    }
    line->item->joins_only_child = true;
}

bool sap_table_put_summary(const sap_table_source *s, sap_outline *line, sap_result_list rows)
{
    const sap_key *key = &rows.items[0]->key;
    const bool is_own = sap_same(s->pick.selection->output->kind, "summary");
    const sap_result_list described =
        is_own ? rows : sap_pick_summary(&s->pick, s->tab->options->summaries, key);
    const sap_variable *variable = sap_plan_variable(sap_report_trial(s->tab->report)->plan, key->endpoint);
    if (!described.count || !variable)
        return false;
    const bool shared = !is_own && s->tab->populations.children.count == 1;
    const sap_description how = description_for(s, described, shared ? NULL : sap_table_block(s, key));
    sap_describe_variable(&s->tab->pivot, line, variable, described, &how);
    s->tab->has_total = true;
    const sap_output *summary = s->pick.selection->output;
    SAP_EACH(each, s->tab->options->summaries)
        if (sap_same((*each)->heading.name, described.items[0]->key.output)) {
            summary = *each;
            s->tab->summary_is_used[each - s->tab->options->summaries.items] = true;
        }
    const sap_denominator denominator = ((const sap_summary_options *)summary->options)->denominator;
    if (denominator != SAP_DENOMINATOR_KNOWN && sap_has_levels(variable->type))
        sap_report_footnote(s->tab->report, sap_joined(s->tab->arena, sap_title(&variable->heading), ". ",
                                                       sap_denominator_words(denominator)));
    return true;
}

/* ---- The effects ---- */

/* One contrast heads its columns. Several would be too wide, and have a line each. */
static const char *only_contrast(const sap_table_draft *tab)
{
    return tab->contrasts.children.count == 1 ? tab->contrasts.children.items[0]->name : NULL;
}

static sap_outline *effect_line(const sap_table_source *s, sap_outline *line, const sap_result *row,
                                bool among_contrasts)
{
    sap_table_draft *tab = s->tab;
    const sap_key *key = &row->key;
    const char *label =
        only_contrast(tab) ? "" : sap_contrast_label(tab->arena, s->pick.selection->output, key->group);
    if (sap_key_is(key, SAP_STAT_P_INTERACTION))
        label = sap_joined(tab->arena, "Interaction", " with ", key->level);
    else if (!*key->group && (among_contrasts || *key->level))
        label = sap_joined(tab->arena, "Overall test", " of ", key->level);
    else if (sap_stats[row->stat].placing == SAP_PLACE_POOLED)
        label = sap_joined(tab->arena, "Pooled", ": ", label);
    if (!*label)
        return line;
    sap_outline *own = sap_pivot_line(&tab->pivot, line, label, NULL);
    own->item->rank = RANK_COMPARISON;
    own->item->stays_apart = true;
    return own;
}

static const sap_outline *effect_column(const sap_table_source *s, const sap_key *key, sap_pivot_item item)
{
    sap_table_draft *tab = s->tab;
    const char *block = sap_table_block(s, key);
    item.spanner =
        block || only_contrast(tab) ? sap_joined(tab->arena, block, "\n", only_contrast(tab)) : "Comparison";
    item.rank += sap_table_block_rank(tab, block);
    return sap_pivot_column(&tab->pivot, sap_joined(tab->arena, item.spanner, "\n", item.label), item);
}

/* A heading names the one kind of effect, or else a column names each. */
static void put_effect(const sap_table_source *s, sap_outline *line, const sap_result *row,
                       const sap_fit_record *fit, const char *note, const char *facts)
{
    sap_table_draft *tab = s->tab;
    const bool one_kind = tab->effects.children.count == 1;
    const sap_statistic statistic =
        sap_describe_statistic(tab->report, row, one_kind ? fit : NULL, s->pick.confidence);
    const bool is_estimate = statistic.stat == SAP_STAT_ESTIMATE;
    if (is_estimate && !one_kind && fit && fit->effect) {
        const sap_outline *measure =
            effect_column(s, &row->key, (sap_pivot_item){"Measure", .rank = RANK_MEASURE});
        sap_pivot_put(&tab->pivot, line, (sap_entry){measure, .text = fit->effect, .note = note});
        note = NULL;
    }
    const sap_pivot_item column = {is_estimate ? statistic.heading : "p-value", RANK_EFFECTS + !is_estimate,
                                   .align = SAP_ALIGN_NUMBER};
    sap_pivot_put(&tab->pivot, line,
                  (sap_entry){effect_column(s, &row->key, column), row->key, statistic.pattern, .note = note,
                              .second_note = facts});
}

void sap_table_put_effects(const sap_table_source *s, sap_outline *line, sap_result_list rows)
{
    sap_table_draft *tab = s->tab;
    const sap_fit_record *fit = sap_fit_for(&s->pick.fits, &rows.items[0]->key);
    const char *method =
        tab->methods.children.count > 1 ? sap_table_method(s, fit, &rows.items[0]->key) : NULL;
    const char *facts = facts_of(s, fit, &rows.items[0]->key);
    size_t tests = 0;
    SAP_EACH(row, rows)
        tests += (*row)->stat == SAP_STAT_P;
    const sap_outline *marked = NULL;
    SAP_EACH(row, rows) {
        const sap_stat stat = (*row)->stat, column = sap_column_of(stat);
        if ((column != SAP_STAT_ESTIMATE && column != SAP_STAT_P && stat != SAP_STAT_P_INTERACTION) ||
            (stat == SAP_STAT_P_OVERALL && tests == 1))
            continue;
        sap_outline *own = effect_line(s, line, *row, tests > 0);
        put_effect(s, own, *row, fit, own == marked ? NULL : method, own == marked ? NULL : facts);
        marked = own;
    }
    if (!marked)
        line->item->note = facts ? sap_joined(tab->arena, method, " ", facts) : method;
}
