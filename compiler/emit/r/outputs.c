/* An output is a call of output(), with the columns that it uses and a call of output_KIND(). */
#include "emit/r/emitter.h"

static void add_populations(r_emitter *e, strings *list, const plan_output *output)
{
    plan_variables members = {0};
    strings each = {0};
    const char *common = NULL;
    bool are_alike = true;
    SAP_EACH(population, output->populations) {
        const char *arms = r_variables(e, population->treatments);
        are_alike &= population == output->populations.items || sap_same(arms, common);
        common = arms;
        if (!population->member)
            continue;
        SAP_PUSH(e->arena, members, population->member);
        r_add_named(e, &each, population->member->item.name, arms ? arms : "character()");
    }
    r_add_named(e, list, "population", r_variables(e, members));
    r_add_named(e, list, "treatment", are_alike ? common : r_list(e, "list", each));
}

static void add_slicing(r_emitter *e, strings *list, const plan_output *output)
{
    add_populations(e, list, output);
    r_add_named(e, list, "where", output->where ? r_variable(e, output->where) : NULL);
    r_add_named(e, list, "composite", r_composite_rows(e, output));
    r_add_named(e, list, "by", r_variables(e, output->by));
    r_add_named(e, list, "separately", r_variables(e, output->separately));
    r_add_text(e, list, "untreated", argument_text(output->arguments, "untreated", 0));
    r_add_text(e, list, "without_treatment",
               argument_is(output->arguments, "without_treatment", "drop") ? "drop" : NULL);
}

static const char *type_word(sap_type type)
{
    static const char *const spelling[] = {[SAP_DATE] = "date",
                                           [SAP_DATETIME] = "datetime",
                                           [SAP_TIME] = "time",
                                           [SAP_DURATION] = "duration",
                                           [SAP_ORDINAL] = "ordinal"};
    return type < SAP_COUNT(spelling) ? spelling[type] : NULL;
}

/* Its name in the results says where it is, unless more must be said. */
static const char *column_entry_of(r_emitter *e, const plan_output *output, const plan_variable *variable)
{
    const char *column = r_column(e, variable), *reference = variable_reference(e->arena, e->plan, variable);
    const bool is_at_hand = variable->dataset == output->rows || variable->dataset == e->plan->subjects;
    const bool is_plain = is_at_hand && sap_same(column, variable->item.name);
    strings list = {0};
    r_add(e, &list, "%s", r_string(e, reference));
    if (!is_plain) {
        r_add(e, &list, "%s, %s", r_dataset(e, variable->dataset), r_symbol(e, column));
        r_add_text(e, &list, "name", sap_same(reference, variable->item.name) ? NULL : variable->item.name);
    }
    r_add_text(e, &list, "type", type_word(variable->type.base));
    return list.count > 1 ? r_list(e, "variable", list) : list.items[0];
}

static const char *analysis_data(r_emitter *e, const plan_output *output)
{
    strings list = {0};
    r_add(e, &list, "%s", r_dataset(e, output->rows ? output->rows : e->plan->subjects));
    for (size_t i = 0; i < e->used.count; i++)
        r_add(e, &list, "%s", column_entry_of(e, output, e->used.items[i]));
    return r_list(e, "analysis_data", list);
}

void r_output(r_emitter *e, const plan_output *output)
{
    const signature *kind = output->signature;
    strings list = {0}, slicing = {0}, options = {0};
    e->used = (plan_variables){0};
    const char *function = sap_format(e->arena, "output_%s", kind->name);
    const char *refusal = kind->function ? r_add_options(e, &options, function, output->arguments) : NULL;
    if (!kind->function && !output->when)
        return; /* it only arranges the results of others */
    r_add(e, &list, "%s", r_string(e, output->item.name));
    if (kind->function && !refusal) {
        add_slicing(e, &slicing, output);
        r_add_named(e, &list, "data", output->rows || e->used.count ? analysis_data(e, output) : NULL);
    }
    SAP_EACH(each, slicing)
        SAP_PUSH(e->arena, list, *each);
    if (output->when && !output->when->uses)
        r_add_named(e, &list, "only_if", r_formula(e, (formula){output->when->cases.items[0].body, NULL}));
    else if (output->when)
        r_add_named(e, &list, "when", r_condition(e, output->when));
    r_add_named(e, &list, "results",
                refusal          ? refusal
                : kind->function ? r_list(e, function, options)
                                 : "NULL");
    const char *call = r_list(e, "output", list);
    r_quote(e, output->item.whole);
    if (r_is_too_deep(call))
        r_statement(e, "output(%s, results = %s)", list.items[0],
                    r_not_checked(e, "it is nested too deeply for R"));
    else
        r_statement(e, "%s", call);
}
