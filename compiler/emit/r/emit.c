/* The whole script: its heading, the plan's steps in order, and the functions that they reach. */
#include "emit/r/emit.h"

#include "base/version.h"
#include "emit/r/emitter.h"

#include <string.h>

static const char HEADING[] =
    "#\n"
    "#   Rscript THIS_FILE DATA_FOLDER OUT.csv [--set NAME=VALUE]... [--decide NAME=yes:REASON]...\n"
    "#   sapc diff OUT.csv OUTPUT_FOLDER\n"
    "#\n"
    "# It reads the raw files and computes the plan's results with R alone. It shares the plan with sapc, "
    "so\n"
    "# it cannot catch a mistake in the plan. It ends by saying what it has not checked.\n"
    "#\n"
    "# The plan comes first, and then the functions that it uses. Dates are in seconds from 1970, and\n"
    "# durations in seconds. Operators such as %lt% and %-% take numbers within 1e-12 of each other as "
    "equal.\n";

static const char *type_word(const plan_value *value)
{
    static const char *const spelling[] = {[SAP_NUMBER] = "number",
                                           [SAP_YESNO] = "yesno",
                                           [SAP_DATE] = "date",
                                           [SAP_DATETIME] = "datetime",
                                           [SAP_TIME] = "time"};
    const sap_type type = value->type.base;
    return value->whole ? "integer" : type < SAP_COUNT(spelling) && spelling[type] ? spelling[type] : "text";
}

static void write_value(r_emitter *e, const plan_value *value)
{
    static const char *const functions[] = {[SAP_VALUE_STATED] = "state_value",
                                            [SAP_VALUE_HYPOTHESIS] = "state_hypothesis",
                                            [SAP_VALUE_INPUT] = "ask_input",
                                            [SAP_VALUE_DECISION] = "ask_decision"};
    if (value->item.is_hidden && value->kind == SAP_VALUE_STATED)
        return; /* it is written where it is used */
    const char *body = value->body ? r_formula(e, (formula){value->body, NULL}) : NULL;
    strings list = {0};
    r_add(e, &list, "%s", r_string(e, value->item.name));
    r_add_text(e, &list, "type", value->kind == SAP_VALUE_INPUT ? type_word(value) : NULL);
    if (value->kind == SAP_VALUE_INPUT || value->kind == SAP_VALUE_DECISION)
        r_add_named(e, &list, "default", value->default_text ? r_string(e, value->default_text) : body);
    else
        r_add(e, &list, "%s", body);
    r_add_named(e, &list, "per", r_strings(e, AS_LIST(sap_strings, value->per)));
    r_add_text(e, &list, "unit",
               value->type.base == SAP_DURATION && value->kind == SAP_VALUE_STATED ? "days" : NULL);
    const bool is_moment = value->type.base == SAP_DATE || value->type.base == SAP_DATETIME;
    r_add_named(e, &list, "is_moment", is_moment && value->kind == SAP_VALUE_STATED ? "TRUE" : NULL);
    r_add_named(e, &list, "resampled", value->resampling ? "TRUE" : NULL);
    r_quote(e, value->item.whole);
    r_statement(e, "%s", r_list(e, functions[value->kind], list));
}

static void write_check(r_emitter *e, const plan_check *check)
{
    const char *claim = r_formula(e, check->claim);
    if (check->dataset)
        claim = sap_format(e->arena, "evaluate(%s, %s)", r_dataset(e, check->dataset), claim);
    r_quote(e, check->item.whole);
    r_statement(e, "count_failures(%s, %s)", r_string(e, check->item.name), claim);
}

static void write_trial(r_emitter *e)
{
    static const char *const conventions[] = {"sas", "r", "stata"};
    const checked_plan *plan = e->plan;
    strings list = {0}, inputs = {0}, decisions = {0};
    SAP_EACH(item, plan->steps) {
        const plan_value *value = as_value(*item);
        if (value && (value->kind == SAP_VALUE_INPUT || value->kind == SAP_VALUE_DECISION))
            r_add(e, value->kind == SAP_VALUE_INPUT ? &inputs : &decisions, "%s",
                  r_string(e, value->item.name));
    }
    r_add_text(e, &list, "conventions", conventions[plan->conventions]);
    r_add_text(e, &list, "ties", plan->rounding->rules.ties == SAP_TIES_HALF_UP ? "half_up" : "half_even");
    r_add_named(e, &list, "inputs", r_vector(e, inputs));
    r_add_named(e, &list, "decisions", r_vector(e, decisions));
    r_quote(e, plan->trial.whole);
    r_statement(e, "%s", r_list(e, "begin_trial", list));
}

/* Every file is read, and the subjects are known, before anything is derived. */
static void write_files(r_emitter *e)
{
    const checked_plan *plan = e->plan;
    SAP_EACH(item, plan->steps)
        if (as_dataset(*item) && as_dataset(*item)->file)
            r_dataset(e, as_dataset(*item));
    strings list = {0};
    r_add_text(e, &list, "subjects",
               plan->subjects->kind == SAP_DATASET_SUBJECTS ? "made.subjects" : plan->subjects->item.name);
    r_add_text(e, &list, "roster", plan->roster ? plan->roster->item.name : NULL);
    sap_text_add_char(&e->out, '\n');
    r_statement(e, "%s", r_list(e, "link_by_subject", list));
    r_dataset(e, plan->subjects);
}

static void write_step(r_emitter *e, const plan_item *item)
{
    const plan_variable *variable = as_variable(item);
    if (as_dataset(item))
        r_dataset(e, as_dataset(item));
    else if (variable && !item->is_hidden)
        r_column(e, variable);
    else if (as_value(item))
        write_value(e, as_value(item));
    else if (as_check(item))
        write_check(e, as_check(item));
    else if (as_output(item))
        r_output(e, as_output(item));
}

static void quote_defines(r_emitter *e)
{
    SAP_EACH(item, e->plan->declared)
        if ((*item)->kind == ITEM_DEFINE || (*item)->kind == ITEM_MODEL)
            r_quote(e, (*item)->whole);
}

static void add_reached(sap_text *script, const r_library *library)
{
    const embedded_file *file = NULL;
    SAP_EACH(definition, library->definitions) {
        if (!definition->is_reached)
            continue;
        if (definition->file != file)
            sap_text_printf(script, "\n# ---- From sapc's %s ----\n", definition->file->path);
        file = definition->file;
        sap_text_printf(script, "\n%s", definition->text);
    }
}

const char *emit_r_script(sap_arena *arena, const checked_plan *plan)
{
    r_emitter e = {arena,
                   plan,
                   read_r_library(arena),
                   .out = {.arena = arena},
                   .names = SAP_NEW(arena, const char *, plan->item_count),
                   .hidden_names = {.arena = arena},
                   .models = {.arena = arena},
                   .quoted = {.arena = arena}};
    write_trial(&e);
    write_files(&e);
    quote_defines(&e);
    SAP_EACH(item, plan->steps)
        write_step(&e, *item);
    r_reach_from(&e.library, e.out.bytes);

    sap_text script = {.arena = arena};
    const char *name = plan->trial.name ? plan->trial.name : "";
    const char *packages = r_strings(&e, AS_LIST(sap_strings, e.library.packages));
    sap_text_printf(&script, R_SCRIPT_MARK " " SAP_VERSION ": a second program for the trial `%s`.\n%s",
                    r_comment_text(&e, name, strlen(name)), HEADING);
    sap_text_printf(&script, "\nneeded_packages <- %s\n", packages ? packages : "character()");
    sap_text_printf(&script, "\nthe_plan <- function() {\n%s}\n", e.out.bytes + (*e.out.bytes == '\n'));
    add_reached(&script, &e.library);
    sap_text_add(
        &script,
        "\nif (sys.nframe() == 0) quit(status = run_plan(the_plan, needed_packages, commandArgs(TRUE)))\n");
    return script.bytes;
}
