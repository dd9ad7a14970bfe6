/* Where a value that no formula gave came from: a file, another row, or the making of its dataset. */
#include "data/make.h"
#include "data/sorting.h"
#include "run/trail/inquiry.h"

typedef struct {
    const sap_inquiry *q;
    int depth;
    const sap_variable *variable;
    const sap_dataset *dataset;
    size_t subject, row;
} cell;

static void tell(const cell *c, const char *origin)
{
    const sap_variable *variable = c->variable;
    sap_tell(c->depth, "%s = %s  %s",
             sap_plan_words(c->q, variable->hidden ? variable->heading.name : variable->reference),
             sap_cell_text(c->q, variable, c->row), origin);
}

static void tell_made(const cell *c, const char *how)
{
    tell(c, sap_format(c->q->arena, "%s: %s", sap_plan_place(c->q, &c->dataset->heading), how));
}

static void tell_source(const cell *c, const sap_variable *source, size_t parent_row)
{
    sap_tell_cell(c->q, c->depth + 1, source,
                  sap_row_for(source, c->dataset->parent, c->subject, parent_row));
}

static size_t parent_row_of(const cell *c)
{
    const uint32_t *rows = c->q->t->tables[c->dataset->index].parent_row;
    return rows ? rows[c->row] : c->row;
}

static void tell_read(const cell *c)
{
    const char *source = sap_row_source(c->q, c->dataset, c->row), *header = c->variable->field->header;
    if (c->q->t->mask)
        tell(c, "as read");
    else
        tell(c, sap_same(header, c->variable->heading.name)
                    ? source
                    : sap_format(c->q->arena, "%s, column %s", source, header));
}

static void tell_previous(const cell *c)
{
    sap_trial silent = *c->q->t;
    silent.log = &(sap_log){.arena = c->q->arena, .quiet = true};
    const sap_mark mark = sap_arena_mark(silent.scratch);
    const uint32_t from = sap_neighbouring_rows(&silent, c->variable)[c->row];
    sap_arena_release(silent.scratch, mark);
    tell(c, sap_format(c->q->arena, "%s%s", sap_plan_place(c->q, &c->variable->heading),
                       from == SAP_NO_ROW ? ": there is no such row" : ""));
    if (from != SAP_NO_ROW)
        sap_tell_cell(c->q, c->depth + 1, c->variable->source, from);
}

static double built_value(const cell *c, size_t i)
{
    const sap_sorting own = {.trial = c->q->t, .dataset = c->dataset, .subject = c->subject};
    return sap_sorting_value(&own, c->dataset->built.items[i], c->row);
}

static double source_value(const cell *c, size_t i, size_t parent_row)
{
    const sap_sorting parent = {.trial = c->q->t, .dataset = c->dataset->parent, .subject = c->subject};
    return sap_sorting_value(&parent, c->dataset->sources.items[i], parent_row);
}

static void tell_distinct(const cell *c)
{
    tell_made(c, "one row for these");
    const sap_variables sources = c->dataset->sources;
    const sap_rows rows = sap_rows_of(c->q->t, c->dataset->parent->index, c->subject);
    SAP_EACH_ROW(row, rows) {
        bool is_same = true;
        for (size_t i = 0; i < sources.count; i++)
            is_same &= sap_nearly_equal(source_value(c, i, row), built_value(c, i));
        for (size_t i = 0; is_same && i < sources.count; i++)
            if (c->dataset->built.items[i] == c->variable)
                tell_source(c, sources.items[i], row);
    }
}

static void tell_episode(const cell *c)
{
    tell_made(c, "of the episode that spans these rows");
    const sap_rows rows = sap_rows_of(c->q->t, c->dataset->parent->index, c->subject);
    SAP_EACH_ROW(row, rows) {
        const double time = source_value(c, 0, row);
        if (time >= built_value(c, 0) && time <= built_value(c, 1)) {
            tell_source(c, c->dataset->sources.items[0], row);
            sap_tell_condition(c->q, c->depth + 2, c->dataset, row);
        }
    }
}

static void tell_completed(const cell *c)
{
    const size_t parent_row = parent_row_of(c);
    if (parent_row == SAP_NO_ROW)
        tell_made(c, "complete(...) added the row, which the subject lacks");
    else if (c->variable->source)
        sap_tell_cell(c->q, c->depth, c->variable->source, parent_row);
    SAP_EACH(spread, c->dataset->spreads)
        if (parent_row != SAP_NO_ROW && !c->variable->source && spread->variable == c->variable)
            sap_tell_cell(c->q, c->depth, spread->source,
                          sap_row_for(spread->source, c->dataset->parent, c->subject, parent_row));
}

static void tell_built(const cell *c)
{
    const sap_dataset *dataset = c->dataset;
    if (dataset->kind == SAP_DATASET_STACK && c->variable == dataset->built.items[1]) {
        tell_made(c, "stacked");
        tell_source(c, dataset->sources.items[c->row % dataset->sources.count], parent_row_of(c));
    } else if (dataset->kind == SAP_DATASET_DISTINCT) {
        tell_distinct(c);
    } else if (dataset->kind == SAP_DATASET_EPISODES) {
        tell_episode(c);
    } else {
        tell_made(c, "as the plan lists it");
    }
}

static void tell_inherited(const cell *c)
{
    const sap_variable *source = c->variable->source;
    const uint32_t *partner_row = c->q->t->tables[c->dataset->index].partner_row;
    sap_tell_cell(c->q, c->depth, source,
                  partner_row && source->dataset != c->dataset->parent ? partner_row[c->row]
                                                                       : parent_row_of(c));
}

/* Each arm may have had a file of its own. */
static void tell_appended(const cell *c)
{
    const uint32_t part = c->q->t->tables[c->dataset->index].part[c->row];
    if (c->q->t->mask)
        tell_made(c, "appended");
    else
        sap_tell_cell(c->q, c->depth, c->variable->parts.items[part], parent_row_of(c));
}

void sap_tell_origin(const sap_inquiry *q, int depth, const sap_variable *variable, size_t row)
{
    const sap_dataset *dataset = variable->dataset;
    const cell c = {q, depth, variable, dataset, sap_subject_of_row(q->t, dataset, row), row};
    if (variable->type == SAP_ID && sap_origin_of(variable)->origin == SAP_ORIGIN_SUBJECT)
        tell(&c, "the subject");
    else if (variable->origin == SAP_ORIGIN_READ)
        tell_read(&c);
    else if (variable->origin == SAP_ORIGIN_PREVIOUS)
        tell_previous(&c);
    else if (dataset->kind == SAP_DATASET_COMPLETE)
        tell_completed(&c);
    else if (variable->origin == SAP_ORIGIN_INHERITED)
        tell_inherited(&c);
    else if (variable->origin == SAP_ORIGIN_APPENDED)
        tell_appended(&c);
    else
        tell_built(&c);
}
