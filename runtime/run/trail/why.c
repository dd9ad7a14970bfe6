/* How a value came about, as an outline: under each line, what it was made from. */
#include "run/trail/evidence.h"
#include "run/trail/inquiry.h"

/* Of an aggregate's rows, every one has its line, and this many are followed further. */
enum { MOST_FOLLOWED = 20 };

static const sap_replay *replay_of(size_t step)
{
    static const sap_replay none = {0};
    return sap_replays ? &sap_replays[step] : &none;
}

static const char *place_and_words(const sap_inquiry *q, const sap_heading *heading, size_t step)
{
    const char *definition = replay_of(step)->definition;
    return sap_format(q->arena, "%s%s%s", sap_plan_place(q, heading), definition ? ": " : "",
                      definition ? sap_plan_words(q, definition) : "");
}

static void tell_evidence(const sap_inquiry *q, int depth, const sap_evidence *found);

static bool is_as_read(const sap_variable *variable)
{
    variable = sap_origin_of(variable);
    SAP_EACH(part, variable->parts)
        if (!is_as_read(*part))
            return false;
    return variable->origin == SAP_ORIGIN_READ || variable->origin == SAP_ORIGIN_SUBJECT ||
           variable->parts.count;
}

static void tell_row(const sap_inquiry *q, int depth, const sap_evidence *row, bool names_subject,
                     bool follows)
{
    static const char *const outcomes[] = {[SAP_ROW_REJECTED] = "left out by `where`",
                                           [SAP_ROW_MISSING] = "skipped as missing",
                                           [SAP_ROW_COUNTED] = "counted",
                                           [SAP_ROW_TAKEN] = "taken"};
    sap_text line = {.arena = q->arena};
    sap_text_add(&line, sap_row_source(q, row->dataset, row->row));
    if (names_subject)
        sap_text_printf(&line, ", subject %s",
                        q->t->subjects.items[sap_subject_of_row(q->t, row->dataset, row->row)]);
    sap_text_printf(&line, "  %s", outcomes[row->outcome]);
    size_t cells = 0;
    SAP_EACH(each, row->inner)
        if ((*each)->kind == SAP_SAW_CELL)
            sap_text_printf(&line, "%s%s = %s", cells++ ? ", " : ": ",
                            sap_plan_words(q, (*each)->variable->heading.name),
                            sap_cell_text(q, (*each)->variable, (*each)->row));
    sap_tell(depth, "%s", line.bytes);
    SAP_EACH(each, row->inner)
        if (follows && !((*each)->kind == SAP_SAW_CELL && is_as_read((*each)->variable)))
            tell_evidence(q, depth + 1, *each);
}

static void tell_rows(const sap_inquiry *q, int depth, const sap_evidence *aggregate)
{
    const sap_dataset *dataset = aggregate->dataset;
    const sap_evidence_list rows = aggregate->rows;
    sap_tell(depth, "%zu of %zu row%s of %s counted", aggregate->counted, aggregate->in_range,
             sap_plural(aggregate->in_range), dataset->heading.name);
    const bool is_of_many = rows.count && dataset->has_subjects &&
                            sap_subject_of_row(q->t, dataset, rows.items[0]->row) !=
                                sap_subject_of_row(q->t, dataset, rows.items[rows.count - 1]->row);
    for (size_t i = 0; i < rows.count; i++)
        tell_row(q, depth + 1, rows.items[i], is_of_many,
                 !is_of_many && (i < MOST_FOLLOWED || rows.items[i]->outcome == SAP_ROW_TAKEN));
    if (rows.count < aggregate->in_range)
        sap_tell(depth + 1, "%zu more could not bear on it, given their order",
                 aggregate->in_range - rows.count);
    if (aggregate->filtered)
        sap_tell(depth + 1, "%s leaves out %zu more  %s", dataset->heading.name, aggregate->filtered,
                 place_and_words(q, &dataset->heading, q->of_dataset[dataset->index]));
}

static void tell_inner(const sap_inquiry *q, int depth, const sap_evidence *found)
{
    SAP_EACH(each, found->inner)
        tell_evidence(q, depth, *each);
    if (found->dataset)
        tell_rows(q, depth, found);
}

static void tell_evidence(const sap_inquiry *q, int depth, const sap_evidence *found)
{
    if (found->kind == SAP_SAW_CELL) {
        sap_tell_cell(q, depth, found->variable, found->row);
    } else if (found->kind == SAP_SAW_VALUE) {
        sap_tell_value(q, depth, found->value);
    } else {
        const sap_part *part = found->part;
        const sap_strings levels =
            part->levels_from ? q->t->columns[part->levels_from->index].levels : part->levels;
        sap_tell(depth, "%s = %s  %s:%d%s%s", sap_plan_words(q, part->text),
                 sap_plan_words(q, sap_seen_text(q->arena, part->type, levels, found->seen)), part->file,
                 part->line, part->meaning ? ": " : "",
                 part->meaning ? sap_plan_words(q, part->meaning) : "");
        tell_inner(q, depth + 1, found);
    }
}

static bool reads_secrets(const sap_inquiry *q, const sap_step *step)
{
    SAP_EACH(need, step->needs) {
        const sap_step *needed = &q->t->plan->steps.items[*need];
        if (q->is_secret[*need] || sap_rows_are_secret(q, needed->dataset))
            return true;
    }
    return false;
}

static void tell_replay(const sap_inquiry *q, int depth, size_t number, size_t subject, size_t row)
{
    const sap_replay *replay = replay_of(number);
    if (reads_secrets(q, &q->t->plan->steps.items[number])) {
        sap_tell(depth, "its steps are withheld, as they could tell the arms");
    } else if (!sap_replays) {
        sap_tell(depth, "its steps are known only to a program that `sapc build` made");
    } else if (replay->evaluate) {
        const sap_evidence *found = sap_gather_evidence(q->t, replay, subject, row);
        const sap_part *only = found->inner.count == 1 ? found->inner.items[0]->part : NULL;
        const bool repeats = only && !only->meaning && sap_same(only->text, replay->definition);
        tell_inner(q, depth, repeats ? found->inner.items[0] : found);
    }
}

void sap_tell_value(const sap_inquiry *q, int depth, const sap_value *value)
{
    const size_t step = q->of_value[value->index];
    const char *name = sap_plan_words(q, value->heading.name);
    if (q->is_secret[step]) {
        sap_tell(depth, "%s is withheld, as it could tell the arms", name);
        return;
    }
    const sap_scalar held = q->t->values[value->index];
    const sap_code code =
        isnan(held.number) || !sap_has_levels(value->type) ? SAP_MISSING : (sap_code)held.number;
    const sap_strings levels =
        value->levels_from ? q->t->columns[value->levels_from->index].levels : value->levels;
    const char *text = sap_plan_words(
        q, sap_seen_text(q->arena, value->type, levels, (sap_seen){held.number, code, held.text}));
    if (value->kind == SAP_VALUE_INPUT || value->kind == SAP_VALUE_DECISION) {
        sap_tell(depth, "%s = %s  %s: %s of this run", name, value->per.count ? "by case" : text,
                 sap_plan_place(q, &value->heading),
                 value->kind == SAP_VALUE_INPUT ? "an input" : "a decision");
    } else if (q->is_value_told[value->index]) {
        sap_tell(depth, "%s = %s  as above", name, text);
    } else {
        q->is_value_told[value->index] = true;
        sap_tell(depth, "%s = %s  %s", name, text,
                 value->hidden ? sap_plan_place(q, &value->heading)
                               : place_and_words(q, &value->heading, step));
        tell_replay(q, depth + 1, step, 0, 0);
    }
}

static bool was_told(const sap_inquiry *q, const sap_variable *variable, size_t row)
{
    bool **marks = &q->is_told[variable->index];
    *marks = *marks ? *marks : SAP_NEW(q->arena, bool, q->t->tables[variable->dataset->index].row_count);
    const bool told = (*marks)[row];
    (*marks)[row] = true;
    return told;
}

void sap_tell_cell(const sap_inquiry *q, int depth, const sap_variable *variable, size_t row)
{
    const char *name = sap_plan_words(q, variable->hidden ? variable->heading.name : variable->reference);
    const size_t step = q->of_variable[variable->index];
    if (sap_is_secret(q, variable) || sap_rows_are_secret(q, variable->dataset)) {
        sap_tell(depth, "%s is withheld, as it could tell the arms", name);
    } else if (variable->origin != SAP_ORIGIN_DERIVED) {
        sap_tell_origin(q, depth, variable, row);
    } else if (was_told(q, variable, row)) {
        sap_tell(depth, "%s = %s  as above", name, sap_cell_text(q, variable, row));
    } else {
        sap_tell(depth, "%s = %s  %s", name, sap_cell_text(q, variable, row),
                 variable->hidden ? sap_plan_place(q, &variable->heading)
                                  : place_and_words(q, &variable->heading, step));
        if (!variable->crossed.count)
            tell_replay(q, depth + 1, step, sap_subject_of_row(q->t, variable->dataset, row), row);
        SAP_EACH(each, variable->crossed)
            sap_tell_cell(
                q, depth + 1, *each,
                sap_row_for(*each, variable->dataset, sap_subject_of_row(q->t, variable->dataset, row), row));
    }
}

void sap_tell_condition(const sap_inquiry *q, int depth, const sap_dataset *dataset, size_t parent_row)
{
    tell_replay(q, depth, q->of_dataset[dataset->index],
                sap_subject_of_row(q->t, dataset->parent, parent_row), parent_row);
}

static void tell_dataset_row(const sap_inquiry *q, const sap_dataset *dataset, size_t row, bool is_kept)
{
    sap_tell(1, "%s  %s", sap_row_source(q, dataset, row), is_kept ? "kept" : "left out");
    for (; dataset->kind == SAP_DATASET_WHERE; dataset = dataset->parent) {
        const bool *in_parent = q->t->tables[dataset->parent->index].kept;
        if (dataset->condition && (!in_parent || in_parent[row]))
            sap_tell_condition(q, 2, dataset, row);
    }
    const sap_table *table = &q->t->tables[dataset->index];
    if (table->partner_row) {
        q->t->partner_row = table->partner_row[row];
        sap_tell_condition(q, 2, dataset, table->parent_row[row]);
    }
    SAP_EACH(built, dataset->built)
        sap_tell_cell(q, 2, *built, row);
    SAP_EACH(spread, dataset->spreads)
        sap_tell_cell(q, 2, spread->variable, row);
}

void sap_why(const sap_inquiry *q, const sap_step *step, size_t subject)
{
    const sap_variable *variable = step->variable;
    const sap_dataset *dataset = variable ? variable->dataset : step->dataset;
    sap_tell(0, "Subject %s", q->t->subjects.items[subject]);
    if (sap_rows_are_secret(q, dataset) || (variable && sap_is_secret(q, variable))) {
        sap_tell(0, "%s is withheld, as it could tell the arms",
                 sap_plan_words(q, variable ? variable->reference : dataset->heading.name));
        return;
    }
    if (!variable)
        sap_tell(0, "%s  %s", dataset->heading.name,
                 place_and_words(q, &dataset->heading, q->of_dataset[dataset->index]));
    const sap_rows rows = sap_rows_of(q->t, dataset->index, subject);
    const bool has_several = dataset != q->t->plan->subjects;
    size_t kept = 0;
    for (size_t row = rows.begin; row < rows.end; row++) {
        const bool is_kept = !rows.kept || rows.kept[row];
        kept += is_kept;
        if (!variable)
            tell_dataset_row(q, dataset, row, is_kept);
        if (variable && is_kept && has_several)
            sap_tell(0, "%s", sap_row_source(q, dataset, row));
        if (variable && is_kept)
            sap_tell_cell(q, has_several, variable, row);
    }
    if (!kept)
        sap_tell(0, "The subject has no row in %s.", dataset->heading.name);
}
