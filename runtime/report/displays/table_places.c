/* The line, and the block of columns, in which a `table` shows a result. */
#include "report/displays/table_draft.h"

/* From the ranks of one block of `columns:` to those of the next. */
enum { RANK_BLOCK = 10000 };

const char *sap_table_population(const sap_table_source *s, const sap_key *key)
{
    return sap_population_label(sap_population_called(s->pick.selection->output, key->population));
}

static const char *endpoint_label(const sap_table_source *s, const sap_key *key)
{
    const sap_output *output = s->pick.selection->output;
    if (sap_same(output->kind, "events"))
        return sap_title(&output->heading);
    return sap_label_for(s->tab->arena, sap_report_trial(s->tab->report)->plan, key->endpoint);
}

/* An analysis without a label goes by its method, as long as that tells it from the others. */
static const char *source_words(const sap_table_source *s, const char *place, const sap_key *key)
{
    sap_table_draft *tab = s->tab;
    const sap_heading *heading = &s->pick.selection->output->heading;
    const sap_fit_record *fit = *key->model && !s->pick.many_models ? sap_fit_for(&s->pick.fits, key) : NULL;
    if (heading->label || !fit)
        return sap_title(heading);
    const char *words = sap_fit_heading(tab->report, fit);
    sap_outline *users =
        sap_outline_child(tab->arena, &tab->titles, sap_joined(tab->arena, place, "\n", words));
    return sap_outline_child(tab->arena, users, s->name)->position ? heading->name : words;
}

/* An endpoint that an earlier selection has shown under the same heading is told apart by its output. */
static sap_outline *endpoint_line(const sap_table_source *s, sap_outline *parent, const sap_key *key)
{
    sap_table_draft *tab = s->tab;
    const char *label = endpoint_label(s, key);
    if (tab->across)
        return sap_pivot_line(&tab->pivot, parent, key->endpoint, label);
    const char *place = sap_joined(tab->arena, parent->name, "\n", label);
    const char *title = sap_title(&s->pick.selection->output->heading);
    if (sap_outline_child(tab->arena, sap_outline_child(tab->arena, &tab->titles, place), s->name)
            ->position &&
        !sap_same(label, title))
        label = sap_joined(tab->arena, label, ": ", source_words(s, place, key));
    return sap_pivot_line(&tab->pivot, parent, sap_joined(tab->arena, s->name, "\n", key->endpoint), label);
}

/* The label of a selection speaks for a level of `by:` that it names. */
static bool label_covers(const sap_table_source *s, const sap_by_part *part)
{
    if (s->tab->across || !s->label || !part->variable || !part->level ||
        !sap_variable_called(s->pick.selection->output->by, part->variable->reference))
        return false;
    SAP_EACH(cell, s->pick.selection->cells)
        if (sap_same(*cell, sap_joined(s->tab->arena, part->name, "=", part->level)))
            return true;
    return false;
}

sap_outline *sap_table_line(const sap_table_source *s, const sap_key *key)
{
    sap_table_draft *tab = s->tab;
    sap_outline *line = &tab->pivot.lines;
    if (!tab->across && tab->populations.children.count > 1)
        line = sap_pivot_line(&tab->pivot, line,
                              sap_joined(tab->arena, "Population", ": ", sap_table_population(s, key)), NULL);
    if (!tab->across && s->label)
        line = sap_pivot_line(&tab->pivot, line, s->name, s->label);
    if (tab->across || !s->label || s->pick.many_endpoints)
        line = endpoint_line(s, line, key);
    const sap_by_parts parts = sap_split_by(tab->arena, s->pick.expected, key->by);
    SAP_EACH(part, parts) {
        if (label_covers(s, part))
            continue;
        const bool is_subgroup =
            (size_t)(part - parts.items) >= sap_outer_parts(s->pick.selection->output, parts) &&
            part->variable;
        line = sap_pivot_part(&tab->pivot, line, part, is_subgroup);
    }
    return line;
}

const char *sap_table_block(const sap_table_source *s, const sap_key *key)
{
    sap_arena *arena = s->tab->arena;
    if (!s->tab->across)
        return NULL;
    const char *block = s->label ? s->label : sap_title(&s->pick.selection->output->heading);
    const bool qualified = s->detail == SAP_BLOCK_QUALIFIED;
    if (s->pick.many_populations || (qualified && s->tab->populations.children.count > 1))
        block = sap_joined(arena, block, ", ", sap_table_population(s, key));
    if (s->detail == SAP_BLOCK_AS_WRITTEN)
        block = sap_joined(arena, block, ", ", sap_selection_words(s->pick.fits.report, s->pick.selection));
    return sap_joined(arena, block, ", ",
                      s->pick.many_models ? key->model
                      : qualified         ? s->pick.selection->model
                                          : NULL);
}

void sap_table_tell_apart(sap_table_source *sources, size_t count)
{
    for (int round = SAP_BLOCK_PLAIN; round < SAP_BLOCK_AS_WRITTEN && count && sources->tab->across;
         round++) {
        sap_arena *arena = sources->tab->arena;
        sap_outline cells = {0};

        bool *clashes = SAP_NEW(arena, bool, count);
        for (size_t i = 0; i < count; i++)
            SAP_EACH(row, sources[i].pick.rows) {
                const sap_key *key = &(*row)->key;
                if (*key->model && !sap_is_conclusion((*row)->stat) && sources->tab->contrasts.children.count)
                    continue;
                const char *cell = sap_format(arena, "%s\n%s\n%s\n%s", sap_table_block(&sources[i], key),
                                              key->endpoint, key->by, key->group);
                sap_outline_child(arena, sap_outline_child(arena, &cells, cell), sources[i].name);
            }
        SAP_EACH(cell, cells.children)
            for (size_t i = 0; i < count && (*cell)->children.count > 1; i++)
                clashes[i] |= sap_outline_find(*cell, sources[i].name) != NULL;
        for (size_t i = 0; i < count; i++)
            sources[i].detail += clashes[i];
    }
}

double sap_table_block_rank(sap_table_draft *tab, const char *block)
{
    return block ? RANK_BLOCK * (1 + (double)sap_outline_child(tab->arena, &tab->blocks, block)->position)
                 : 0;
}
