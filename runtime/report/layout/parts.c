/* The rows that a selection gives to a table. Selectors of one key are alternatives, and a row that lacks a
 * group or a level is not held to those that name one. */
#include "analysis/sample.h"
#include "report/displays/statistics.h"
#include "report/layout/draft.h"

#include <string.h>

typedef struct {
    sap_part *source;
    sap_arena *arena;
    sap_outline arms, contrasts, levels; /* those selected */
    sap_outline variables;               /* each with the levels selected, if any are */
} selectors;

bool sap_split_contrast(const sap_part *source, const char *group, const char **later, const char **earlier)
{
    static const char versus[] = " vs ";
    SAP_EACH(arm, source->arms.children) {
        const size_t length = strlen((*arm)->name);
        if (strncmp(group, (*arm)->name, length) != 0 || strncmp(group + length, versus, strlen(versus)) != 0)
            continue;
        *later = (*arm)->name;
        *earlier = group + length + strlen(versus);
        if (sap_outline_find(&source->arms, *earlier))
            return true;
    }
    return false;
}

bool sap_selects_one(const sap_part *source, const sap_variable *variable)
{
    const char *name = variable->heading.name;
    size_t count = 0;
    SAP_EACH(cell, source->pick.selection->cells) {
        const sap_by_parts parts = sap_split_by(source->layout->arena, source->pick.expected, *cell);
        SAP_EACH(part, parts)
            count += part->level && sap_same(part->name, name);
    }
    return count == 1;
}

sap_variables sap_external_variables(sap_report *report, const sap_output *output)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_plan *plan = sap_report_trial(report)->plan;
    const sap_result_list rows = sap_shown_rows(report, output);
    sap_outline names = {0};
    SAP_EACH(row, rows)
        for (const char *by = (*row)->key.by; *by; by += strspn(by, "; ")) {
            sap_outline_child(arena, &names, sap_copy_bytes(arena, by, strcspn(by, "=;")));
            by += strcspn(by, ";");
        }
    SAP_VECTOR(const sap_variable *) variables = {0};
    SAP_EACH(name, names.children) {
        const sap_variable *known = sap_plan_variable(plan, (*name)->name);
        const sap_variable made = {.heading = {(*name)->name},
                                   .reference = (*name)->name,
                                   .type = SAP_NUMBER,
                                   .dataset = plan->subjects};
        SAP_PUSH(arena, variables, known ? known : SAP_COPY(arena, sap_variable, &made, 1));
    }
    return (sap_variables){variables.count, variables.items};
}

/* An external has no population, and is taken to have the trial's treatment. */
static sap_variables treatments_of(const sap_part *source, const sap_population *population)
{
    const sap_plan *plan = sap_report_trial(source->layout->report)->plan;
    return population ? population->treatments : (sap_variables){plan->treatment != NULL, &plan->treatment};
}

static sap_strings arms_of(const sap_part *source, const sap_variable *treatment)
{
    const sap_sample any = {.trial = sap_report_trial(source->layout->report)};
    return sap_has_levels(treatment->type) ? sap_sample_levels(&any, treatment) : (sap_strings){0};
}

const char *sap_last_arm_tested(const sap_part *source, const sap_key *key)
{
    const sap_variables treatments =
        treatments_of(source, sap_population_called(source->output, key->population));
    const char *later, *earlier;
    if (sap_split_contrast(source, key->group, &later, &earlier))
        return later;
    const sap_variable *tested =
        treatments.count == 1 ? treatments.items[0] : sap_variable_called(treatments, key->level);
    const sap_strings arms = tested ? arms_of(source, tested) : (sap_strings){0};
    return arms.count ? arms.items[arms.count - 1] : NULL;
}

static void add_arms(sap_part *source, sap_variables treatments)
{
    sap_layout *layout = source->layout;
    SAP_EACH(treatment, treatments) {
        const sap_strings arms = arms_of(source, *treatment);
        SAP_EACH(arm, arms)
            sap_outline_child(layout->arena, &source->arms, *arm);
        if (arms.count)
            sap_outline_child(layout->arena, &source->controls, arms.items[0]);
        if (arms.count && !layout->last_arm)
            layout->last_arm = arms.items[arms.count - 1];
    }
}

static void find_arms(sap_part *source)
{
    if (sap_is_external(source->output))
        add_arms(source, treatments_of(source, NULL));
    SAP_EACH(population, source->output->populations)
        add_arms(source, treatments_of(source, population));
}

static selectors read_selectors(sap_part *source, sap_result_list rows)
{
    selectors s = {.source = source, .arena = source->layout->arena};
    SAP_EACH(cell, source->pick.selection->cells) {
        const sap_result *of_group = NULL;
        SAP_EACH(row, rows)
            of_group = sap_same((*row)->key.group, *cell) ? *row : of_group;
        const sap_by_parts parts = sap_split_by(s.arena, source->pick.expected, *cell);
        const char *later, *earlier;
        if (sap_split_contrast(source, *cell, &later, &earlier) ||
            (of_group && sap_is_contrast(source->layout->report, of_group->key))) {
            sap_outline_child(s.arena, &s.contrasts, *cell);
        } else if (of_group || sap_outline_find(&source->arms, *cell)) {
            sap_outline_child(s.arena, &s.arms, *cell);
        } else if (!parts.count || !parts.items->variable) {
            sap_outline_child(s.arena, &s.levels, *cell);
        } else {
            SAP_EACH(part, parts) {
                sap_outline *variable = sap_outline_child(s.arena, &s.variables, part->name);
                if (part->level)
                    sap_outline_child(s.arena, variable, part->level);
            }
        }
    }
    return s;
}

static bool is_among(const sap_outline *selected, const char *name)
{
    return !selected->children.count || sap_outline_find(selected, name);
}

/* Several subgroups or variables of `separately:` are alternatives, since no row has two. */
static bool picks_by(const selectors *s, const char *by)
{
    const sap_part *source = s->source;
    const sap_by_parts parts = sap_split_by(s->arena, source->pick.expected, by);
    size_t met = 0, wanted = 0;
    bool wants_one_of = false, has_one_of = false;
    SAP_EACH(variable, source->pick.expected)
        if (sap_outline_find(&s->variables, (*variable)->heading.name)) {
            wanted += !sap_stands_apart(source->output, *variable);
            wants_one_of |= sap_stands_apart(source->output, *variable);
        }
    SAP_EACH(part, parts) {
        const sap_outline *selected = sap_outline_find(&s->variables, part->name);
        const sap_placed_key *key = sap_key_of_variable(source, part->variable);
        sap_outline_child(s->arena, &s->source->variables, part->name);
        if (!key || (selected && selected->children.count &&
                     (!part->level || !sap_outline_find(selected, part->level))))
            return false;
        if (!selected && !key->is_named && key->kind == SAP_KEY_WITHIN && !source->events)
            return false;
        met += selected && !sap_stands_apart(source->output, part->variable);
        has_one_of |= selected && sap_stands_apart(source->output, part->variable);
    }
    return met == wanted && has_one_of == wants_one_of;
}

static bool picks_group(const selectors *s, const sap_key *key)
{
    const sap_part *source = s->source;
    if (!*key->group)
        return true;
    if (sap_is_modelled(source->output, key) && sap_is_contrast(source->layout->report, *key))
        return is_among(&s->contrasts, key->group);
    return is_among(&s->arms, key->group);
}

static bool allows(const sap_part *source, const char *selected, const char *cell)
{
    return !selected || (!*cell && !sap_is_external(source->output)) || sap_same(selected, cell);
}

static void survey(sap_part *source)
{
    sap_layout *layout = source->layout;
    SAP_EACH(label, source->show_labels)
        source->has_own_lines |= *label != NULL;
    source->only_tests = source->show.count > 0;
    SAP_EACH(cell, source->show)
        source->only_tests &= cell->kind == SAP_SHOW_P || cell->kind == SAP_SHOW_P_OVERALL;
    const char *reference = NULL;
    SAP_EACH(row, source->pick.rows) {
        const sap_key *key = &(*row)->key;
        sap_outline_child(layout->arena, &layout->populations, key->population);
        sap_outline_child(layout->arena, &layout->endpoints, sap_endpoint_label(source, key));
        const char *later, *earlier;
        if (!sap_is_modelled(source->output, key) || !*key->group || !sap_is_conclusion((*row)->stat))
            continue;
        earlier = sap_split_contrast(source, key->group, &later, &earlier) ? earlier : key->group;
        source->many_references |= reference && !sap_same(reference, earlier);
        reference = earlier;
    }
}

/* No check has seen an external's selectors, and one that is no key of its rows must not pass for a level. */
static bool has_levels(const selectors *s, sap_result_list rows)
{
    sap_outline found = {0};
    SAP_EACH(row, rows)
        if (sap_outline_find(&s->levels, (*row)->key.level))
            sap_outline_child(s->arena, &found, (*row)->key.level);
    return found.children.count == s->levels.children.count;
}

void sap_gather_source(sap_part *source)
{
    const sap_selection *selection = source->pick.selection;
    const sap_result_list all = sap_shown_rows(source->layout->report, source->output);
    find_arms(source);
    const selectors s = read_selectors(source, all);
    const char *by = NULL;
    bool by_is_picked = false;
    sap_result_list rows = {0};
    SAP_EACH(row, all) {
        const sap_key *key = &(*row)->key;
        if (!by || !sap_same(by, key->by))
            by_is_picked = picks_by(&s, by = key->by);
        if (by_is_picked && allows(source, selection->population, key->population) &&
            allows(source, selection->endpoint, key->endpoint) &&
            allows(source, selection->model, key->model) &&
            (!*key->level || is_among(&s.levels, key->level)) && picks_group(&s, key))
            SAP_PUSH(s.arena, rows, *row);
    }
    if (sap_is_external(source->output) && !has_levels(&s, rows))
        rows.count = 0;
    sap_pick_these(&source->pick, rows);
    source->yes_only &= !s.levels.children.count;
    if (s.arms.children.count || !source->arms.children.count || sap_outline_find(&source->arms, "Total"))
        source->columns = SAP_COLUMNS_ALL;
    survey(source);
}
