/* The steps to a cell along each axis. A cell takes no step for a key that it lacks, and so stands at the
 * line or the column that the others would be under. */
#include "analysis/sample.h"
#include "report/displays/statistics.h"
#include "report/layout/router.h"

/* Of siblings: each part has room for its kinds of cell, and comparisons follow the arms. */
static const double rank_of_part = 1e5, rank_of_contrasts = 1e10, rank_of_all_arms = 2e10;

sap_step_to *sap_step_along(sap_router *r, sap_axis axis, const char *kin, const char *name,
                            const char *label)
{
    sap_route *route = &r->routes[axis];
    const size_t stub = r->key->axis == axis ? r->key->stub
                        : route->count       ? route->items[route->count - 1].item.stub
                                             : 0;
    SAP_PUSH(r->arena, *route, (sap_step_to){name, {label, r->rank, .stub = stub}, .kin = kin});
    return &route->items[route->count - 1];
}

/* A step is known by its label, so that what two outputs call the same is one line. */
sap_step_to *sap_key_step(sap_router *r, const char *kin, const char *label)
{
    if (r->key->axis == SAP_ACROSS && !sap_is_empty(r->key->heading))
        sap_step_along(r, SAP_ACROSS, NULL, r->key->heading, r->key->heading);
    return sap_step_along(r, r->key->axis, kin, *label ? label : kin, label);
}

double sap_place_among(const sap_router *r, const char *kin, sap_strings declared, const char *value)
{
    sap_outline *values = sap_outline_child(r->arena, &r->layout->orders, kin);
    if (!sap_outline_find(values, value))
        SAP_EACH(each, declared)
            sap_outline_child(r->arena, values, *each);
    return (double)sap_outline_child(r->arena, values, value)->position;
}

sap_step_to *sap_ordered_step(sap_router *r, const char *kin, const char *label)
{
    sap_step_to *s = sap_key_step(r, kin, label);
    s->item.order = sap_place_among(r, kin, (sap_strings){0}, label);
    return s;
}

sap_strings sap_key_levels(const sap_router *r, const sap_variable *variable)
{
    const sap_sample any = {.trial = sap_report_trial(r->layout->report)};
    return variable && variable != &sap_delta && sap_has_levels(variable->type)
               ? sap_sample_levels(&any, variable)
               : (sap_strings){0};
}

bool sap_shows_key(const sap_router *r, bool varies_in_part, const sap_outline *in_table)
{
    return r->key->is_named || varies_in_part || (!r->source->label && in_table->children.count > 1);
}

static bool encloses(const sap_placed_key *outer, const sap_placed_key *inner)
{
    return outer->axis == inner->axis ? outer < inner : outer->axis == SAP_PAGES;
}

/* Within a level or a part that only some of the subjects have, an arm's N would be taken for theirs. A part
 * with an empty label has no heading that the N could be outside. */
static bool is_within_subgroup(const sap_router *r, const sap_placed_key *key)
{
    const sap_part *source = r->source;
    SAP_EACH(part, r->parts)
        if (sap_divides_subjects(r->layout->report, part->variable) &&
            encloses(sap_key_of_variable(source, part->variable), key))
            return true;
    return source->label && (!*source->label || encloses(sap_key_of_kind(source, SAP_KEY_PART), key)) &&
           sap_picks_some_subjects(&source->pick);
}

static void add_size(const sap_router *r, sap_step_to *s, const char *arm)
{
    const sap_key *key = &r->fact->key;
    s->bars_size = is_within_subgroup(r, r->key);
    if (!sap_key_of_kind(r->source, SAP_KEY_SUBJECTS))
        s->item.size = sap_beside(r->layout->report, (sap_key){key->output, key->population, .group = arm},
                                  SAP_STAT_SUBJECTS);
}

/* Within the arms, it is the population that has an N. */
static bool population_is_inner(const sap_router *r)
{
    const sap_placed_key *population = sap_key_of_kind(r->source, SAP_KEY_POPULATION);
    return population->axis == r->arm->axis && population > r->arm && population->is_named;
}

static void step_to_population(sap_router *r)
{
    if (!sap_shows_key(r, r->source->pick.many_populations, &r->layout->populations) &&
        !(r->layout->is_own && r->source->output->populations.count > 1))
        return;
    const char *name = r->fact->key.population;
    const sap_population *population = sap_population_called(r->source->output, name);
    const char *label = population || !*name ? sap_population_label(population) : name;
    const bool is_bare = r->key->is_named && r->key->axis != SAP_PAGES;
    sap_step_to *s =
        sap_ordered_step(r, "population", is_bare ? label : sap_joined(r->arena, "Population", ": ", label));
    if (r->fact->of == SAP_OF_ARM && population_is_inner(r))
        add_size(r, s, r->fact->key.group);
}

static void step_to_model(sap_router *r)
{
    const sap_part *source = r->source;
    const bool is_analysis = !source->summary && !source->events;
    if (r->fact->fit && (r->key->is_named || (is_analysis && source->pick.many_models))) {
        sap_step_to *s = sap_key_step(
            r, "model", sap_fits_heading(&source->pick.fits, &r->fact->key, r->fact->fit->planned));
        s->name = r->fact->key.model;
        s->item.order = sap_place_among(r, "model", (sap_strings){0}, s->name);
    }
}

static void step_to_group(sap_router *r, const char *arm)
{
    sap_step_to *s = sap_key_step(r, "arm", arm);
    sap_outline *arms = sap_outline_child(r->arena, &r->layout->orders, "arm");
    if (r->layout->last.arms_of != r->source)
        SAP_EACH(each, r->source->arms.children)
            sap_outline_child(r->arena, arms, (*each)->name);
    r->layout->last.arms_of = r->source;
    s->item.order = sap_same(arm, "Total") ? INFINITY : sap_place_among(r, "arm", (sap_strings){0}, arm);
    if (!population_is_inner(r))
        add_size(r, s, arm);
}

static const char *contrast_label(const sap_router *r)
{
    return sap_contrast_label(r->arena, r->source->output, r->fact->key.group);
}

/* A test stands under the last of the arms that it compares, and a test of trend under the table's last. A
 * slope, or a test of several treatments, is no one arm's. */
static void step_to_all_arms(sap_router *r)
{
    const sap_fact *fact = r->fact;
    const sap_stat_role role = sap_stats[sap_stat_called(fact->key.stat)].role;
    const bool is_test =
        r->source->only_tests ||
        (fact->of == SAP_OF_ALL_ARMS && (role == SAP_IS_P || role == SAP_IS_STATISTIC || role == SAP_IS_DF));
    const char *last =
        r->source->arms.children.count ? sap_last_arm_tested(r->source, &fact->key) : r->layout->last_arm;
    if (is_test && last) {
        step_to_group(r, last);
    } else {
        r->rank += rank_of_all_arms;
        sap_key_step(r, NULL, "All arms");
    }
}

/* On the arms' own axis a comparison follows them. On another, it stands at the arm that it names first. */
static void step_to_arm(sap_router *r)
{
    const sap_fact *fact = r->fact;
    const char *later, *earlier;
    const bool names_arm = sap_outline_find(&r->source->arms, fact->key.group) != NULL;
    if (fact->of == SAP_OF_ARM || (names_arm && r->contrast->axis != r->arm->axis)) {
        step_to_group(r, fact->key.group);
    } else if (r->contrast->axis == r->arm->axis) {
        r->rank += fact->of == SAP_OF_CONTRAST ? rank_of_contrasts : rank_of_all_arms;
        const char *label = fact->of == SAP_OF_CONTRAST ? contrast_label(r)
                            : r->key->axis == SAP_DOWN  ? "All arms"
                                                        : "";
        if (*label)
            sap_step_along(r, r->key->axis, "contrast", label, label)->item.order =
                sap_place_among(r, "contrast", (sap_strings){0}, label);
    } else if (fact->of == SAP_OF_CONTRAST &&
               sap_split_contrast(r->source, fact->key.group, &later, &earlier)) {
        step_to_group(r, later);
    } else if (r->key->axis == SAP_ACROSS && r->layout->last_arm) {
        step_to_all_arms(r);
    }
}

/* Under an arm, a comparison is taken to be with the control. */
static bool goes_without_saying(const sap_fact *fact)
{
    const char *later, *earlier;
    return sap_split_contrast(fact->source, fact->key.group, &later, &earlier) &&
           sap_outline_find(&fact->source->controls, earlier);
}

/* Whether neither the plan nor the part's other contrasts call for a line that names the contrast. */
static bool may_lack_line(const sap_part *source)
{
    const sap_placed_key *contrast = sap_key_of_kind(source, SAP_KEY_CONTRAST);
    return contrast->axis == SAP_DOWN && !contrast->is_named && !source->many_references &&
           sap_key_of_kind(source, SAP_KEY_ARM)->axis != SAP_DOWN;
}

bool sap_needs_contrast_noted(const sap_fact *fact)
{
    if (fact->of == SAP_OF_ARM || !*fact->key.group || goes_without_saying(fact))
        return false;
    return fact->of == SAP_OF_ALL_ARMS || (may_lack_line(fact->source) && fact->source->has_own_lines);
}

static void step_to_contrast(sap_router *r)
{
    const sap_fact *fact = r->fact;
    const char *later, *earlier;
    if (fact->of == SAP_OF_ARM || r->contrast->axis == r->arm->axis)
        return;
    if (r->key->axis == SAP_ACROSS)
        r->rank += fact->of == SAP_OF_CONTRAST ? rank_of_contrasts : rank_of_all_arms;
    if (fact->of == SAP_OF_ALL_ARMS ||
        (may_lack_line(r->source) && (goes_without_saying(fact) || r->source->has_own_lines)))
        return;
    sap_ordered_step(r, "contrast",
                     sap_split_contrast(r->source, fact->key.group, &later, &earlier)
                         ? sap_joined(r->arena, "vs", " ", earlier)
                         : contrast_label(r));
}

static bool takes_one_line(const sap_router *r, const sap_variable *variable)
{
    return r->source->yes_only && variable && variable->type == SAP_YESNO && !*r->fact->key.model;
}

static void step_to_level(sap_router *r)
{
    const sap_fact *fact = r->fact;
    const sap_events_options *events = r->source->events;
    const sap_variable *variable = sap_is_modelled(r->source->output, &fact->key) ? NULL
                                   : events                                       ? events->worst
                                            : sap_endpoint_of(r->source, &fact->key);
    if (!*fact->key.level && variable && events && r->key->axis == SAP_ACROSS)
        sap_key_step(r, NULL, "Any");
    if (!*fact->key.level || (!events && takes_one_line(r, variable)))
        return;
    const char *lead = sap_is_modelled(r->source->output, &fact->key)
                           ? sap_stats[sap_stat_called(fact->key.stat)].level
                           : NULL;
    sap_step_to *s = sap_key_step(r, "level", sap_joined(r->arena, lead, " ", fact->key.level));
    s->item.order = sap_place_among(
        r, sap_joined(r->arena, "level", " ", variable ? variable->reference : fact->key.output),
        sap_key_levels(r, variable), fact->key.level);
    s->item.level_of = variable;
    s->item.names_variable = variable && (r->key->axis == SAP_PAGES ||
                                          (events && r->key->axis == SAP_DOWN && events->terms.count > 1));
    r->has_level = r->key->axis == r->statistic->axis;
}

static void step_to_statistic(sap_router *r, sap_axis axis)
{
    const sap_fact *fact = r->fact;
    const bool is_headed = fact->of == SAP_OF_ARM && r->key->axis == axis;
    if (fact->denominator && axis == SAP_DOWN)
        return;
    if (!*fact->label || (fact->is_only_kind && r->has_level && !(r->source->events && axis == SAP_ACROSS)))
        return;
    const sap_summary_options *summary = r->source->summary;
    if (fact->is_only_kind && axis == SAP_DOWN && summary && summary->layout.indent.count)
        return;
    const sap_axis parts = sap_key_of_kind(r->source, SAP_KEY_PART)->axis;
    const bool is_test =
        fact->fit && (r->source->summary || r->source->events) && r->source->pick.many_models;
    sap_step_to *s =
        is_headed ? sap_key_step(r, NULL, fact->label) : sap_step_along(r, axis, NULL, NULL, fact->label);
    s->name = sap_format(r->arena, "%s\n%s\n%zu", fact->label, is_test ? fact->key.model : "",
                         axis == SAP_DOWN && parts == SAP_DOWN ? r->source->index : 0);
    s->joins_parent = axis == SAP_DOWN && !r->statistic->is_named && fact->of == SAP_OF_ARM;
}

static void step_to_subjects(sap_router *r)
{
    const sap_key *key = &r->fact->key;
    const sap_result *size = sap_beside(
        r->layout->report, (sap_key){key->output, key->population, .group = key->group}, SAP_STAT_SUBJECTS);
    if (size && !is_within_subgroup(r, r->key) && !is_within_subgroup(r, r->arm))
        sap_key_step(r, "subjects", sap_report_text(r->layout->report, size));
}

static void take_steps(sap_router *r)
{
    switch (r->key->kind) {
    case SAP_KEY_PART:
        if (!sap_is_empty(r->source->label))
            sap_key_step(r, NULL, r->source->label);
        break;
    case SAP_KEY_POPULATION:
        step_to_population(r);
        break;
    case SAP_KEY_BY:
    case SAP_KEY_WITHIN:
        sap_step_to_by(r);
        break;
    case SAP_KEY_ENDPOINT:
        sap_step_to_endpoint(r);
        break;
    case SAP_KEY_DENOMINATOR:
        if (r->fact->denominator)
            sap_key_step(r, NULL, r->fact->denominator);
        break;
    case SAP_KEY_MODEL:
        step_to_model(r);
        break;
    case SAP_KEY_ARM:
        step_to_arm(r);
        break;
    case SAP_KEY_SUBJECTS:
        step_to_subjects(r);
        break;
    case SAP_KEY_CONTRAST:
        step_to_contrast(r);
        break;
    case SAP_KEY_LEVEL:
        step_to_level(r);
        break;
    case SAP_KEY_STATISTIC:
        step_to_statistic(r, r->key->axis);
        break;
    }
}

static sap_by_parts parts_of(const sap_fact *fact)
{
    sap_layout *layout = fact->source->layout;
    if (layout->last.parts_of != fact->source || !sap_same(layout->last.by, fact->key.by))
        layout->last.parts = sap_split_by(layout->arena, fact->source->pick.expected, fact->key.by);
    layout->last.parts_of = fact->source;
    layout->last.by = fact->key.by;
    return layout->last.parts;
}

void sap_routes_to(const sap_fact *fact, sap_route routes[SAP_AXES])
{
    const sap_part *source = fact->source;
    sap_arena *arena = source->layout->arena;
    sap_router r = {fact,
                    source,
                    source->layout,
                    arena,
                    parts_of(fact),
                    sap_key_of_kind(source, SAP_KEY_ARM),
                    sap_key_of_kind(source, SAP_KEY_CONTRAST),
                    sap_key_of_kind(source, SAP_KEY_STATISTIC),
                    .routes = routes};
    /* A comparison that has columns of its own heads them with its statistic. */
    const bool heads_column = fact->of != SAP_OF_ARM && r.contrast->axis == SAP_ACROSS;
    for (sap_axis axis = 0; axis < SAP_AXES; axis++) {
        r.rank = (double)source->index * rank_of_part + (double)fact->order;
        SAP_EACH(key, source->keys) {
            r.key = key;
            if (key->axis == axis && !(heads_column && key == r.statistic))
                take_steps(&r);
        }
        r.key = r.statistic;
        if (heads_column && axis == SAP_ACROSS)
            step_to_statistic(&r, axis);
    }
    r.rank = (double)source->index * rank_of_part;
    r.key = sap_key_of_kind(source, SAP_KEY_ENDPOINT);
    if (!routes[SAP_DOWN].count) {
        const char *label = r.arm->axis == SAP_DOWN   ? "All arms"
                            : r.key->axis == SAP_DOWN ? sap_endpoint_label(source, &fact->key)
                                                      : "";
        r.rank += r.arm->axis == SAP_DOWN ? rank_of_all_arms : 0;
        sap_step_along(&r, SAP_DOWN, NULL, label, label);
    }
    if (!routes[SAP_ACROSS].count)
        sap_step_along(&r, SAP_ACROSS, NULL, "", "");
}
