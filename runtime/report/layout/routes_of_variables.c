/* The steps for the keys that the plan's variables give: the endpoint, and each variable in a `by`. */
#include "report/layout/router.h"

const sap_variable *sap_endpoint_of(const sap_part *source, const sap_key *key)
{
    if (source->events)
        return NULL;
    if (sap_is_external(source->output))
        return sap_plan_variable(sap_report_trial(source->layout->report)->plan, key->endpoint);
    return sap_variable_called(source->summary
                                   ? source->summary->variables
                                   : ((const sap_analysis_options *)source->output->options)->endpoints,
                               key->endpoint);
}

static const char *variable_label(const sap_part *source, const sap_variable *variable)
{
    const sap_summary_options *summary = source->summary;
    for (size_t i = 0; summary && i < summary->variables_labels.count; i++)
        if (summary->variables.items[i] == variable && summary->variables_labels.items[i])
            return summary->variables_labels.items[i];
    return sap_variable_label(source->layout->arena, variable);
}

const char *sap_endpoint_label(const sap_part *source, const sap_key *key)
{
    const sap_variable *variable = sap_endpoint_of(source, key);
    if (variable)
        return variable_label(source, variable);
    return sap_is_external(source->output) && *key->endpoint ? key->endpoint
                                                             : sap_title(&source->output->heading);
}

static void step_to_variable(sap_router *r, const sap_variable *variable)
{
    const char *label = variable_label(r->source, variable), *name = *label ? label : variable->reference;
    const sap_summary_options *summary = r->source->summary;
    for (size_t i = 0; summary && summary->variables.items[i] != variable; i++)
        name = sap_same(variable_label(r->source, summary->variables.items[i]), label) ? variable->reference
                                                                                       : name;
    sap_step_to *s = sap_key_step(r, "endpoint", label);
    s->name = name;
    s->item.order = sap_place_among(r, "endpoint", (sap_strings){0}, name);
}

/* The variable under which `indent:` puts this one, or NULL. */
static const sap_variable *parent_of(const sap_summary_options *summary, const sap_variable *variable)
{
    const sap_variable *parent = NULL;
    if (!summary || !sap_variable_called(summary->layout.indent, variable->reference))
        return NULL;
    for (const sap_variable *const *each = summary->variables.items; *each != variable; each++)
        parent = sap_variable_called(summary->layout.indent, (*each)->reference) ? parent : *each;
    return parent;
}

void sap_step_to_endpoint(sap_router *r)
{
    const sap_variable *variable = sap_endpoint_of(r->source, &r->fact->key);
    if (!sap_shows_key(r, r->source->pick.many_endpoints, &r->layout->endpoints))
        return;
    if (!variable) {
        sap_ordered_step(r, "endpoint", sap_endpoint_label(r->source, &r->fact->key));
        return;
    }
    const sap_variable *parent = parent_of(r->source->summary, variable);
    if (parent)
        step_to_variable(r, parent);
    if (!parent || !sap_has_levels(variable->type) || variable->type == SAP_YESNO)
        step_to_variable(r, variable);
}

/* For a cell that is of all the levels of a term or a subgroup. */
static void step_to_whole(sap_router *r)
{
    const sap_events_options *events = r->source->events;
    bool is_within = false;
    SAP_EACH(part, r->parts)
        is_within |= sap_key_of_variable(r->source, part->variable)->kind == SAP_KEY_WITHIN;
    if (r->key->kind != SAP_KEY_WITHIN || r->has_stand_in ||
        (!events &&
         !(r->key->is_named && sap_outline_find(&r->source->variables, r->key->variable->heading.name))) ||
        is_within || (r->fact->denominator && r->key->axis != SAP_ACROSS))
        return;
    r->has_stand_in = true;
    sap_key_step(r, NULL,
                 !events                                     ? "Overall"
                 : events->layout.any && *events->layout.any ? events->layout.any
                                                             : "Any event");
}

static void order_term(const sap_router *r, const sap_by_part *part, sap_step_to *s)
{
    const sap_events_options *events = r->source->events;
    size_t depth = 0;
    while (events && depth < events->terms.count && events->terms.items[depth] != part->variable)
        depth++;
    const bool is_term = events && depth < events->terms.count;
    const bool by_name = is_term && sap_term_order(events, depth).kind == SAP_SORT_ALPHABETICAL;
    const char *kin = sap_joined(r->arena, part->name, "=", by_name ? "a" : "#");
    sap_strings levels = {0};
    if (!sap_outline_find(sap_outline_find(&r->layout->orders, kin), part->level))
        levels = by_name ? sap_alphabetically(r->arena, sap_key_levels(r, part->variable))
                         : sap_key_levels(r, part->variable);
    s->item.order = sap_place_among(r, kin, levels, part->level);
    if (is_term && part + 1 == r->parts.items + r->parts.count)
        s->item.weight = sap_same(part->level, SAP_MISSING_TERM) ? -INFINITY : r->fact->weight;
}

void sap_step_to_by(sap_router *r)
{
    const sap_variable *variable = r->key->variable;
    const sap_by_part *part = NULL;
    SAP_EACH(each, r->parts)
        part = variable && sap_same(each->name, variable->heading.name) ? each : part;
    if (!part) {
        step_to_whole(r);
        return;
    }
    if (r->source->label && !r->key->is_named && sap_selects_one(r->source, variable))
        return;
    const bool is_headed = sap_stands_apart(r->source->output, variable);
    if (is_headed)
        sap_key_step(r, NULL, sap_variable_label(r->arena, variable));
    if (!part->level) {
        if (!is_headed)
            sap_key_step(r, NULL, r->key->kind == SAP_KEY_BY ? "Pooled" : "Overall");
        return;
    }
    const char *kin = sap_joined(r->arena, part->name, "", "=");
    sap_step_to *s = is_headed ? sap_step_along(r, r->key->axis, kin, part->level, part->level)
                               : sap_key_step(r, kin, part->level);
    const bool is_term = r->source->events && r->key->kind == SAP_KEY_WITHIN;
    s->item.level_of = part->variable;
    s->item.names_variable = !is_headed && (r->key->axis == SAP_PAGES || (!is_term && !r->key->is_named) ||
                                            (variable->type == SAP_YESNO && !is_term && !r->key->heading));
    if (s->item.names_variable)
        s->name = sap_joined(r->arena, kin, "", part->level);
    order_term(r, part, s);
}
