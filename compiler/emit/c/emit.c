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
    const plan_items lists[] = {e->plan->declared, e->plan->steps};
    for (size_t i = 0; i < SAP_COUNT(lists); i++) {
        SAP_EACH(item, lists[i]) {
            if ((*item)->kind == kind && (*item)->is_used && !is_report(*item) && !listed[(*item)->id])
                SAP_PUSH(e->arena, found, *item);
            listed[(*item)->id] = true;
        }
    }
    return found;
}

static void declare_table(emitter *e, const table *which)
{
    const plan_items items = items_of(e, which->kind);
    if (!items.count)
        return;
    initialiser names = {e->arena, {0}};
    SAP_EACH(item, items)
        add_item(&names, "%s", index_of(e, *item));
    sap_text_printf(&e->out, "\nenum %s;\nstatic const %s %s[%zu];\n", braced(&names), which->type,
                    which->name, items.count);
}

static const char *entry_of(emitter *e, const plan_item *item)
{
    if (as_dataset(item))
        return dataset_entry(e, as_dataset(item));
    if (as_variable(item))
        return variable_entry(e, as_variable(item));
    return as_value(item) ? value_entry(e, as_value(item)) : check_entry(e, as_check(item));
}

static void define_table(emitter *e, const table *which, initialiser *plan)
{
    const plan_items items = items_of(e, which->kind);
    if (!items.count)
        return;
    initialiser rows = {e->arena, {0}};
    SAP_EACH(item, items)
        add_item(&rows, "[%s] = %s", index_of(e, *item), entry_of(e, *item));
    sap_text_printf(&e->out, "\nstatic const %s %s[%zu] = %s;\n", which->type, which->name, items.count,
                    braced(&rows));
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
    static const char *const fields[] = {"dataset", "variable", "value", "check", "output"};
    initialiser steps = {e->arena, {0}};
    SAP_EACH(item, e->plan->steps) {
        initialiser step = {e->arena, {0}}, needs = {e->arena, {0}};
        add_address(e, &step, fields[(*item)->kind], *item);
        SAP_EACH(needed, (*item)->needs)
            add_item(&needs, "%zu", e->step_of[(*needed)->id]);
        add_list(&step, "needs", "size_t", &needs);
        add_flag(&step, "reveals_treatment", (*item)->reveals_treatment);
        add_flag(&step, "compares_arms", (*item)->compares_arms);
        add_item(&steps, "[%zu] = %s", steps.items.count, braced(&step));
    }
    sap_text_printf(&e->out, "\n/* Each after those that it needs. */\nstatic const sap_step steps[] = %s;\n",
                    braced(&steps));
    add_item(plan, ".steps = {%zu, steps}", steps.items.count);
}

static void define_sources(emitter *e, initialiser *plan)
{
    initialiser sources = {e->arena, {0}};
    SAP_EACH(each, e->plan->syntax.sources) {
        const source_file *file = *each;
        strings lines = {0};
        for (size_t i = 0; i < file->line_starts.count; i++) {
            const size_t begin = file->line_starts.items[i];
            const size_t end =
                i + 1 < file->line_starts.count ? file->line_starts.items[i + 1] : file->length;
            if (end > begin)
                SAP_PUSH(e->arena, lines, sap_copy_bytes(e->arena, file->text + begin, end - begin));
        }
        initialiser source = {e->arena, {0}};
        add_text(&source, "name", file->name);
        add_strings(&source, "lines", AS_LIST(sap_strings, lines));
        add_item(&sources, "%s", braced(&source));
    }
    sap_text_printf(
        &e->out,
        "\n/* The plan itself, for --plan and for its hash. */\nstatic const sap_source sources[] = %s;\n",
        braced(&sources));
    add_item(plan, ".sources = {%zu, sources}", sources.items.count);
}

static void describe_trial(const emitter *e, initialiser *fields)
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
    SAP_EACH(item, e->plan->steps)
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
    SAP_EACH(item, e->plan->steps)
        emit_step(e, *item);
    SAP_EACH(report, e->plan->reports)
        emit_report(e, *report);
    SAP_EACH(item, e->plan->steps)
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
    sap_text_printf(&e->out,
                    "static const sap_plan plan = %s;\n\nint main(int argc, char **argv)\n{\n"
                    "    return sap_main(&plan, argc, argv);\n}\n",
                    braced(&plan));
}

const char *emit_program(sap_arena *arena, const checked_plan *plan)
{
    emitter e = {arena, plan, .out = {.arena = arena}, .wordings = SAP_NEW(arena, wordings, 1)};
    name_items(&e);
    use_header(&e, "sap/aggregate.h");
    emit_body(&e);

    const char *name = plan->syntax.sources.items[0]->name;
    sap_text program = {.arena = arena};
    sap_text_printf(&program, "/* Generated by sapc %s from %s. To change it, change the plan. */\n",
                    SAP_VERSION, c_comment_text(arena, name, strlen(name)));
    SAP_EACH(header, e.headers)
        sap_text_printf(&program, "#include \"%s\"\n", *header);
    sap_text_add(&program,
                 "\n/* Functions of one kind have the same parameters, whether or not they use them. */\n"
                 "#pragma GCC diagnostic ignored \"-Wunused-parameter\"\n");
    declare_wordings(&e, &program);
    sap_text_add(&program, sap_text_string(&e.out));
    return sap_text_string(&program);
}

bool plan_needs_readstat(const checked_plan *plan)
{
    SAP_EACH(item, plan->steps)
        if (as_dataset(*item) && as_dataset(*item)->file && as_dataset(*item)->file->format->uses_readstat)
            return true;
    return false;
}
