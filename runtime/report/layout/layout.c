/* Follows each cell's routes, making the pages, lines and columns that it passes, and then shows the pages.
 */
#include "analysis/sample.h"
#include "base/log.h"
#include "report/displays/statistics.h"
#include "report/layout/draft.h"

#include <string.h>

typedef struct {
    sap_layout *layout;
    sap_pivot pages; /* its lines lead to them */
    sap_placed_facts placed;
    sap_route routes[SAP_AXES]; /* of the cell that is being placed */
    bool has_warned;
} builder;

/* Levels that the data decide are not in a shell. NULL for one too many. */
static const char *label_in_shell(const sap_layout *layout, const sap_outline *parent, sap_pivot_item *item)
{
    size_t number = 1;
    SAP_EACH(sibling, parent->children)
        number += (*sibling)->item->level_of == item->level_of;
    item->order = (double)number;
    item->weight = 0;
    return number > SAP_SHELL_LEVELS ? NULL : sap_stand_in(layout->arena, item->level_of, number);
}

static sap_outline *new_node(const sap_layout *layout, sap_outline *parent, const sap_step_to *step)
{
    sap_pivot_item item = step->item;
    if (item.level_of && sap_report_is_shell(layout->report) && !sap_declares_levels(item.level_of))
        item.label = label_in_shell(layout, parent, &item);
    if (!item.label)
        return NULL;
    item.kin = step->kin;
    item.first = parent->children.count + 1;
    item.is_hidden = true;
    item.align = SAP_ALIGN_NUMBER;
    for (size_t i = 0; item.kin && i < parent->children.count; i++) {
        const sap_pivot_item *sibling = parent->children.items[i]->item;
        if (sap_same(sibling->kin, item.kin)) {
            item.rank = sibling->rank;
            item.first = sibling->first;
            break;
        }
    }
    sap_outline *node = sap_outline_child(layout->arena, parent, step->name);
    node->item = SAP_COPY(layout->arena, sap_pivot_item, &item, 1);
    if (step->joins_parent && parent->item)
        parent->item->joins_only_child = true;
    return node;
}

/* A heading has an N only if that is true of all its cells. */
static bool same_size(const sap_layout *layout, const sap_result *a, const sap_result *b)
{
    return sap_report_is_shell(layout->report) ? sap_same(a->key.population, b->key.population)
                                               : a->value == b->value;
}

/* NULL if a shell leaves it out. */
static sap_outline *follow(const sap_layout *layout, sap_outline *node, sap_route route, bool shows)
{
    SAP_EACH(step, route) {
        sap_outline *found = sap_outline_find(node, step->name);
        node = found ? found : new_node(layout, node, step);
        if (!node)
            return NULL;
        sap_pivot_item *item = node->item;
        item->is_hidden &= !shows;
        item->weight += found ? step->item.weight : 0;
        if (step->bars_size ||
            (item->size && step->item.size && !same_size(layout, item->size, step->item.size)))
            item->size = NULL;
    }
    return node;
}

static sap_pivot *pivot_of(const sap_layout *layout, sap_outline *page)
{
    const sap_pivot fresh = sap_new_pivot(layout->report);
    if (!page->item->page)
        page->item->page = SAP_COPY(layout->arena, sap_pivot, &fresh, 1);
    return page->item->page;
}

static bool is_taken(const sap_outline *line, const sap_outline *column)
{
    SAP_EACH(entry, line->item->entries)
        if (entry->column == column)
            return true;
    return false;
}

/* No result replaces another. A second comparison gets a column beside the first, and its method tells them
 * apart; anything else gets a line that names its output. */
static void make_way(builder *b, const sap_fact *fact, sap_route routes[SAP_AXES])
{
    const sap_layout *layout = b->layout;
    const sap_output *output = fact->source->output;
    if (fact->of != SAP_OF_ARM && sap_key_of_kind(fact->source, SAP_KEY_CONTRAST)->axis == SAP_ACROSS) {
        sap_step_to *last = &routes[SAP_ACROSS].items[routes[SAP_ACROSS].count - 1];
        last->name = sap_joined(layout->arena, last->name, "\n", "again");
        return;
    }
    const sap_pivot_item *last = &routes[SAP_DOWN].items[routes[SAP_DOWN].count - 1].item;
    const sap_step_to step = {
        output->heading.name, {sap_title(&output->heading), last->rank, .stub = last->stub}, .kin = NULL};
    SAP_PUSH(layout->arena, routes[SAP_DOWN], step);
    if (!b->has_warned)
        sap_log_warning(sap_report_trial(layout->report)->log, SAP_PLACE_OF(layout->output),
                        "in '%s', two results have one place, so those of '%s' get lines of their own; give "
                        "the parts or the cells different labels",
                        layout->output->heading.name, output->heading.name);
    b->has_warned = true;
}

static bool names_cell(const sap_fact *fact, const sap_route routes[SAP_AXES])
{
    for (sap_axis axis = 0; axis < SAP_AXES; axis++)
        SAP_EACH(step, routes[axis])
            if (!step->kin && sap_same(step->item.label, fact->label))
                return true;
    return false;
}

static void place(builder *b, const sap_fact *fact)
{
    const sap_layout *layout = b->layout;
    sap_route *routes = b->routes;
    for (sap_axis axis = 0; axis < SAP_AXES; axis++)
        routes[axis].count = 0;
    sap_routes_to(fact, routes);
    const bool makes_line = !fact->is_void && !fact->is_minor;
    sap_outline *page = follow(layout, &b->pages.lines, routes[SAP_PAGES], makes_line);
    if (!page)
        return;
    sap_pivot *pivot = pivot_of(layout, page);
    for (;; make_way(b, fact, routes)) {
        sap_outline *line = follow(layout, &pivot->lines, routes[SAP_DOWN], makes_line);
        sap_outline *column =
            line ? follow(layout, &pivot->columns, routes[SAP_ACROSS], !fact->is_void) : NULL;
        if (!column)
            return;
        if (is_taken(line, column))
            continue;
        column->item->has_cells = true;
        SAP_PUSH(
            layout->arena, b->placed,
            (sap_placed_fact){*fact, line, column, line->item->entries.count, !names_cell(fact, routes)});
        sap_pivot_put(pivot, line, (sap_entry){column, fact->key, fact->pattern, .text = fact->text});
        return;
    }
}

static void place_source(builder *b, const sap_part *source)
{
    sap_arena *arena = b->layout->arena;
    const sap_outline populations = sap_divide_rows(arena, source->pick.rows, SAP_BY_POPULATION);
    SAP_EACH(population, populations.children) {
        const sap_outline slices = sap_divide_rows(arena, (*population)->rows, SAP_BY_BY);
        SAP_EACH(slice, slices.children) {
            const sap_outline endpoints = sap_divide_rows(arena, (*slice)->rows, SAP_BY_ENDPOINT);
            SAP_EACH(endpoint, endpoints.children) {
                const sap_facts facts = sap_facts_at(source, (*endpoint)->rows);
                SAP_EACH(fact, facts)
                    place(b, fact);
            }
        }
    }
}

/* The plan's headings; or else one, of the variables whose bare levels are the lines. */
static sap_strings stub_headings(const sap_layout *layout)
{
    SAP_VECTOR(const char *) headings = {0};
    SAP_EACH(heading, layout->axes->down_labels)
        if (*heading)
            SAP_PUSH(layout->arena, headings, *heading);
    const sap_part *first = layout->sources.items;
    const char *words = "";
    SAP_EACH(key, first->keys) {
        const sap_variable *variable =
            key->kind == SAP_KEY_LEVEL && first->events ? first->events->worst : key->variable;
        if (variable && key->axis == SAP_DOWN && !sap_stands_apart(first->output, variable) &&
            (key->is_named || (first->events && key->kind != SAP_KEY_BY)))
            words = sap_joined(layout->arena, words, " / ", sap_title(&variable->heading));
    }
    if (!headings.count)
        SAP_PUSH(layout->arena, headings, words);
    return (sap_strings){headings.count, headings.items};
}

static void show_pages(builder *b, sap_outline *page, const char *heading, size_t *shown)
{
    sap_layout *layout = b->layout;
    if (page->item->page) {
        if (*heading && *shown && layout->axes->pages.count)
            sap_report_new_page(layout->report, heading);
        else if (*heading)
            sap_report_heading(layout->report, heading);
        sap_pivot_show_headed(page->item->page, stub_headings(layout));
        ++*shown;
    }
    sap_pivot_sort(page);
    SAP_EACH(child, page->children)
        if (!(*child)->item->is_hidden)
            show_pages(
                b, *child,
                sap_joined(layout->arena, heading, "; ", sap_pivot_label(&b->pages, (*child)->item, " ")),
                shown);
}

static void show(sap_layout *layout)
{
    SAP_EACH(source, layout->sources) {
        sap_place_keys(source);
        source->yes_only |=
            source->summary && !layout->is_own && !sap_key_of_kind(source, SAP_KEY_LEVEL)->is_named;
        sap_gather_source(source);
    }
    builder b = {layout, .pages = sap_new_pivot(layout->report)};
    b.pages.lines.item = SAP_NEW(layout->arena, sap_pivot_item, 1);
    SAP_EACH(source, layout->sources)
        place_source(&b, source);
    sap_mark_methods(layout, b.placed);
    show_pages(&b, &b.pages.lines, "", &(size_t){0});
    sap_note_sources(layout, b.placed);
}

static sap_part *add_source(sap_layout *layout, const sap_selection *selection, sap_shows show)
{
    const sap_output *output = selection->output;
    sap_part source = {layout,
                       layout->sources.count,
                       .pick = sap_new_pick(layout->report, selection),
                       .output = output,
                       .summary = sap_same(output->kind, "summary") ? output->options : NULL,
                       .events = sap_same(output->kind, "events") ? output->options : NULL,
                       .show = show,
                       .is_used = SAP_NEW(layout->arena, bool, show.count)};
    const sap_analysis_options *analysis = sap_same(output->kind, "analysis") ? output->options : NULL;
    if (sap_is_external(output))
        source.pick.expected = sap_external_variables(layout->report, output);
    static const sap_variable *const delta[] = {&sap_delta};
    if (analysis && analysis->missing && analysis->missing->delta.count)
        source.pick.expected =
            sap_both_variables(layout->arena, (sap_variables){1, delta}, source.pick.expected);
    source.yes_only = source.summary && source.summary->layout.yes_only;
    SAP_PUSH(layout->arena, layout->sources, source);
    return &layout->sources.items[source.index];
}

/* The one cell of `output[...].stat`. */
static sap_shows cell_of(sap_arena *arena, const char *stat)
{
    const sap_stat_entry *entry = &sap_stats[sap_column_of(sap_stat_called(stat))];
    const char *heading = entry->heading ? entry->heading : sap_capitalised(arena, stat);
    const bool is_overall = sap_stats[sap_stat_called(stat)].placing == SAP_PLACE_OVERALL;
    const sap_show show = {SAP_SHOW_CELL,
                           is_overall ? sap_joined(arena, "Overall", " ", sap_in_sentence(arena, heading))
                                      : heading,
                           .pattern = sap_format(arena, "{%s}", stat)};
    return (sap_shows){1, SAP_COPY(arena, sap_show, &show, 1)};
}

void sap_lay_out_parts(sap_report *report, const sap_output *output, const sap_table_options *options)
{
    sap_layout layout = {report, sap_report_arena(report), output, .axes = &options->axes};
    for (size_t i = 0; i < options->cells.count; i++) {
        const sap_table_part *part = &options->cells.items[i];
        const sap_shows cells = part->results->stat ? cell_of(layout.arena, part->results->stat)
                                : part->show.count  ? part->show
                                                    : options->show;
        sap_selection *results = SAP_COPY(layout.arena, sap_selection, part->results, 1);
        results->stat = NULL; /* it is the cell */
        sap_part *source = add_source(&layout, results, cells);
        source->label = i < options->cells_labels.count ? options->cells_labels.items[i] : NULL;
        source->show_labels = cells.items == options->show.items ? options->show_labels : part->show_labels;
        source->columns = options->total ? SAP_COLUMNS_ALL : SAP_COLUMNS_ARMS;
        source->adds_tests = !cells.count;
        SAP_EACH(population, source->output->populations)
            if (!part->results->population || sap_same(part->results->population, population->name))
                sap_report_population(report, population);
    }
    show(&layout);
}

void sap_lay_out_own(sap_report *report, const sap_output *output)
{
    const sap_summary_options *summary = sap_same(output->kind, "summary") ? output->options : NULL;
    const sap_events_options *events = summary ? NULL : output->options;
    sap_layout layout = {report, sap_report_arena(report), output,
                         summary ? &summary->layout.axes : &events->layout.axes, .is_own = true};
    const sap_selection all = {.output = output};
    sap_part *source = add_source(&layout, &all, summary ? summary->layout.show : events->layout.show);
    source->show_labels = summary ? summary->layout.show_labels : events->layout.show_labels;
    source->columns = summary ? summary->layout.columns : events->layout.columns;
    source->yes_only |= summary && summary->layout.indent.count;
    source->adds_tests = true;
    SAP_EACH(cell, source->show)
        source->adds_tests &= !sap_is_of_comparison(cell);
    show(&layout);
}

bool sap_needs_laying_out(const sap_summary_layout *layout)
{
    const sap_axes *axes = &layout->axes;
    bool compares = false;
    SAP_EACH(cell, layout->show)
        compares |= sap_is_of_comparison(cell);
    return compares || axes->down.count || axes->across.count || axes->pages.count || axes->hide_zeros ||
           layout->indent.count || layout->show_labels.count;
}

void sap_events_display(sap_report *report, const sap_output *output, const sap_events_options *options)
{
    (void)options;
    sap_lay_out_own(report, output);
}
