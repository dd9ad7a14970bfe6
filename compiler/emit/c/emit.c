/* The whole program, in order. */
#include "emit/c/emit.h"

#include "base/version.h"
#include "emit/c/emitter.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    item_kind kind;
    const char *name, *type;
} table;

static const table tables[] = {
    {ITEM_DATASET, "datasets", "sap_dataset"},
    {ITEM_VARIABLE, "variables", "sap_variable"},
    {ITEM_VALUE, "values", "sap_value"},
    {ITEM_CHECK, "checks", "sap_check"},
};

/* Those that the plan declares, in its order; then those that the compiler made. */
static plan_items items_of(const emitter *e, item_kind kind)
{
    plan_items found = {0};
    bool *listed = SAP_NEW(e->arena, bool, e->plan->item_count);
    const plan_items lists[] = {e->plan->declared, e->steps};
    for (size_t i = 0; i < SAP_COUNT(lists); i++) {
        SAP_EACH(item, lists[i]) {
            if ((*item)->kind == kind && (*item)->is_used && !is_report(*item) && !listed[(*item)->id])
                SAP_PUSH(e->arena, found, *item);
            listed[(*item)->id] = true;
        }
    }
    return found;
}

static const char *indices_of(const emitter *e, plan_items items)
{
    initialiser names = {e->arena, {0}};
    SAP_EACH(item, items)
        add_item(&names, "%s", index_of(e, *item));
    return braced(&names);
}

static void declare_table(emitter *e, const table *which)
{
    const plan_items items = items_of(e, which->kind);
    if (!items.count)
        return;
    write_code(e, "enum %s;\nstatic const %s %s[%zu];", indices_of(e, items), which->type, which->name,
               items.count);
    end_paragraph(e);
}

static const char *row_of_table(emitter *e, const plan_item *item)
{
    e->stem = stem_of(e, item);
    if (as_variable(item))
        return variable_entry(e, as_variable(item));
    if (as_check(item))
        return sap_format(e->arena, "[%s] = %s", index_of(e, item), check_entry(e, as_check(item)));
    return as_dataset(item) ? dataset_entry(e, as_dataset(item)) : value_entry(e, as_value(item));
}

static void define_table(emitter *e, const table *which, initialiser *plan)
{
    const plan_items items = items_of(e, which->kind);
    if (!items.count)
        return;
    sap_text rows = {.arena = e->arena};
    SAP_EACH(item, items)
        sap_text_printf(&rows, "    %s,\n", row_of_table(e, *item));
    write_code(e, "static const %s %s[%zu] = {\n%s};", which->type, which->name, items.count, rows.bytes);
    end_paragraph(e);
    add_item(plan, ".%s = {%zu, %s}", which->name, items.count, which->name);
}

static void emit_step(emitter *e, const plan_item *item)
{
    if (as_dataset(item))
        emit_dataset_step(e, as_dataset(item));
    else if (as_variable(item))
        emit_variable_step(e, as_variable(item));
    else if (as_value(item))
        emit_value_step(e, as_value(item));
    else if (as_check(item))
        emit_check_step(e, as_check(item));
    else
        emit_output(e, as_output(item));
}

static void define_steps(emitter *e, initialiser *plan)
{
    static const char *const kinds[] = {"DATA", "VAR", "VALUE", "CHECK", "OUTPUT"};
    initialiser steps = {e->arena, {0}};
    SAP_EACH(item, e->steps) {
        initialiser step = {e->arena, {0}}, needs = {e->arena, {0}};
        add_item(&step, "%zu, %s", steps.items.count, stem_of(e, *item));
        name_set listed = {0};
        SAP_EACH(needed, (*item)->needs) {
            const char *number = sap_format(e->arena, "%zu", e->step_of[(*needed)->id]);
            if (!name_is_taken(&listed, number))
                add_item(&needs, "%s", number);
            meaning_of(e->arena, &listed, number);
        }
        if (needs.items.count)
            add_item(&step, "AFTER(%s)", joined(&needs));
        add_word(&step, "UNBLINDS", (*item)->reveals_treatment);
        add_word(&step, "COMPARES", (*item)->compares_arms);
        add_item(&steps, "DO_%s(%s)", kinds[(*item)->kind], joined(&step));
    }
    write_comment(e, "Each after those that it needs.");
    write_code(e, "static const sap_step steps[] = %s;", braced(&steps));
    end_paragraph(e);
    add_item(plan, ".steps = {%zu, steps}", steps.items.count);
}

/* Its lines are kept as they are, however long. */
static void define_sources(emitter *e, initialiser *plan)
{
    write_comment(e, "The plan itself, for --plan and for its hash.");
    sap_text_add(&e->out, "static const sap_source sources[] = {\n");
    SAP_EACH(each, e->plan->syntax.sources) {
        const source_file *file = *each;
        sap_text lines = {.arena = e->arena};
        size_t count = 0;
        for (size_t i = 0; i < file->line_starts.count; i++) {
            const size_t begin = file->line_starts.items[i];
            const size_t end =
                i + 1 < file->line_starts.count ? file->line_starts.items[i + 1] : file->length;
            if (end > begin)
                sap_text_printf(
                    &lines, "%s\n        %s", count++ ? "," : "",
                    c_string(e->arena, sap_copy_bytes(e->arena, file->text + begin, end - begin)));
        }
        sap_text_printf(&e->out, "    {.name = %s", c_string(e->arena, file->name));
        if (count)
            sap_text_printf(&e->out, ", .lines = LIST(%zu, const char *,%s)", count, lines.bytes);
        sap_text_add(&e->out, "},\n");
    }
    sap_text_add(&e->out, "};\n");
    end_paragraph(e);
    add_item(plan, ".sources = {%zu, sources}", e->plan->syntax.sources.count);
}

static void describe_trial(emitter *e, initialiser *fields)
{
    static const char *const conventions[] = {"SAS", "R", "STATA"};
    const checked_plan *plan = e->plan;
    add_heading(e, fields, &plan->trial);
    add_text(fields, "version", plan->version);
    add_text(fields, "author", plan->author);
    add_item(fields, ".seed = %" PRIu64, plan->seed);
    add_item(fields, ".conventions = SAP_CONVENTIONS_%s", conventions[plan->conventions]);
    add_address(e, fields, "rounding", &plan->rounding->item);
    add_address(e, fields, "subjects", &plan->subjects->item);
    add_address(e, fields, "roster", ITEM_OF(plan->roster));
    add_address(e, fields, "treatment", ITEM_OF(plan->treatment));

    initialiser outputs = {e->arena, {0}}, reports = {e->arena, {0}};
    const plan_items displayed = items_of(e, ITEM_OUTPUT);
    SAP_EACH(output, displayed)
        add_item(&outputs, "%s", address_of(e, *output));
    add_list(fields, "outputs", "const sap_output *", &outputs);
    SAP_EACH(report, plan->reports)
        add_item(&reports, "&report_%s", stem_of(e, &(*report)->item));
    add_list(fields, "reports", "const sap_report_options *", &reports);
    if (plan->style)
        add_item(fields, ".style = &report_%s", stem_of(e, &plan->style->item));

    initialiser searched = {e->arena, {0}};
    const plan_items variables = items_of(e, ITEM_VARIABLE);
    SAP_EACH(variable, variables)
        if (as_variable(*variable)->is_searched)
            add_item(&searched, "%s", address_of(e, *variable));
    add_list(fields, "searched", "const sap_variable *", &searched);
}

static void emit_roundings(emitter *e)
{
    bool *wanted = SAP_NEW(e->arena, bool, e->plan->item_count);
    SAP_EACH(item, e->steps)
        if (as_output(*item))
            wanted[as_output(*item)->rounding->item.id] = true;
    emit_rounding(e, e->plan->rounding);
    SAP_EACH(item, e->plan->declared)
        if (wanted[(*item)->id] && as_rounding(*item) != e->plan->rounding)
            emit_rounding(e, as_rounding(*item));
}

static void emit_body(emitter *e)
{
    for (size_t i = 0; i < SAP_COUNT(tables); i++)
        declare_table(e, &tables[i]);
    emit_roundings(e);
    SAP_EACH(item, e->steps)
        emit_step(e, *item);
    SAP_EACH(chapter, e->plan->chapters)
        if ((*chapter)->item.is_used)
            emit_chapter(e, *chapter);
    if (e->plan->style)
        emit_report(e, e->plan->style);
    SAP_EACH(report, e->plan->reports)
        emit_report(e, *report);
    SAP_EACH(item, e->steps)
        if (as_dataset(*item) && as_dataset(*item)->simulation)
            emit_simulation(e, as_dataset(*item));

    initialiser plan = {e->arena, {0}};
    describe_trial(e, &plan);
    for (size_t i = 0; i < SAP_COUNT(tables); i++)
        define_table(e, &tables[i], &plan);
    define_steps(e, &plan);
    list_wordings(e, &plan);
    define_sources(e, &plan);
    quote_source(e, e->plan->trial.whole);
    write_code(e, "static const sap_plan plan = %s;", braced(&plan));
    end_paragraph(e);
    write_code(e, "int main(int argc, char **argv) {\n    return sap_main(&plan, argc, argv);\n}");
}

static const char *whole_file(const emitter *e)
{
    const char *name = e->plan->syntax.sources.items[0]->name;
    sap_text program = {.arena = e->arena};
    sap_text_printf(&program, GENERATED_MARK "%s from %s. To change it, change the plan. */\n", SAP_VERSION,
                    c_comment_text(e->arena, name, strlen(name)));
    SAP_EACH(header, e->headers)
        sap_text_printf(&program, "#include \"%s\"\n", *header);
    declare_wordings(e, &program);
    sap_text_add(&program, sap_text_string(&e->out));
    return sap_text_string(&program);
}

const char *emit_program(sap_arena *arena, const checked_plan *plan)
{
    emitter e = {arena, plan, .out = {.arena = arena}, .wordings = SAP_NEW(arena, wordings, 1)};
    name_items(&e);
    use_header(&e, "sap/shorthand.h");
    emit_body(&e);
    return whole_file(&e);
}

const char *emit_replays(sap_arena *arena, const checked_plan *plan)
{
    emitter e = {arena, plan, .out = {.arena = arena}, .wordings = SAP_NEW(arena, wordings, 1)};
    name_items(&e);
    use_header(&e, "sap/replay.h");
    for (size_t i = 0; i < SAP_COUNT(tables); i++)
        if (items_of(&e, tables[i].kind).count)
            write_code(&e, "enum %s;", indices_of(&e, items_of(&e, tables[i].kind)));
    initialiser replays = {arena, {0}};
    SAP_EACH(item, e.steps) {
        /* A selection needs no more of its output than the name, the place and whether it is external. */
        if (as_output(*item) || as_check(*item) || (as_value(*item) && as_value(*item)->is_selected))
            write_code(&e, "__attribute__((unused)) static const sap_output output_%s = {HEADING(%s, %s)%s};",
                       stem_of(&e, *item), c_place(arena, (*item)->place), c_string(arena, (*item)->name),
                       is_external(*item) ? ", .kind = \"external\"" : "");
        add_item(&replays, "%s", replay_entry(&e, *item));
    }
    write_code(&e, "const sap_replay sap_replays[] = %s;", braced(&replays));
    return whole_file(&e);
}

bool plan_needs_readstat(const checked_plan *plan)
{
    SAP_EACH(item, plan->steps)
        if (as_dataset(*item) && as_dataset(*item)->file &&
            (as_dataset(*item)->file->format->uses_readstat || as_dataset(*item)->file->catalogue))
            return true;
    return false;
}
