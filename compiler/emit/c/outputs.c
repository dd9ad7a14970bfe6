/* Outputs, their models, reports and rounding rules. Each function of the runtime is reached through a small
 * one here, which gives it its options; so a program links only what its plan names. */
#include "emit/c/emitter.h"

#include "base/mentions.h"

void emit_rounding(emitter *e, const plan_rounding *rounding)
{
    static const char *const kinds[] = {"DECIMALS", "SIGNIFICANT", "RECORDED"};
    static const char *const names[] = {"mean", "sd", "quantile", "percent", "estimate", "statistic", "p"};
    const sap_rounding *r = &rounding->rules;
    const sap_rule rules[] = {r->mean, r->sd, r->quantile, r->percent, r->estimate, r->statistic, r->p};
    initialiser fields = {e->arena, {0}};
    add_item(&fields, ".ties = SAP_TIES_HALF_%s", r->ties == SAP_TIES_HALF_UP ? "UP" : "EVEN");
    for (size_t i = 0; i < SAP_COUNT(rules); i++)
        add_item(&fields, ".%s = {SAP_RULE_%s, %d}", names[i], kinds[rules[i].kind], rules[i].digits);
    if (rounding->item.syntax)
        quote_source(e, rounding->item.whole);
    else
        sap_text_add(&e->out, "\n/* The plan states no rounding, so these are the defaults. */\n");
    sap_text_printf(&e->out, "static const sap_rounding %s = %s;\n", address_of(e, &rounding->item) + 1,
                    braced(&fields));
}

static const char *type_mask(const emitter *e, unsigned types)
{
    sap_text mask = {.arena = e->arena};
    for (sap_type type = SAP_NUMBER; type <= SAP_TIME_TO_EVENT; type++)
        if (types & SAP_TYPE_BIT(type))
            sap_text_printf(&mask, "%sSAP_TYPE_BIT(%s)", mask.length ? " | " : "", c_type_constant(type));
    return sap_text_string(&mask);
}

static void emit_fit(emitter *e, const char *stem, const plan_model *model)
{
    const signature *method = model->arguments->signature;
    const char *options = "";
    use_header(e, method->header);
    if (method->c_type) {
        initialiser fields = {e->arena, {0}};
        add_options(e, &fields, model->arguments);
        sap_text_printf(&e->out, "static const %s model_%s = %s;\n\n", method->c_type, stem, braced(&fields));
        options = sap_format(e->arena, ", &model_%s", stem);
    }
    sap_text_printf(&e->out, "static void fit_%s(sap_fit *fit)\n{\n    %s(fit%s);\n}\n\n", stem,
                    method->function, options);
}

/* An arm called Standard must not take the word from "standard errors". */
static void add_description(const emitter *e, initialiser *fields, const plan_model *model)
{
    bool names_arm = false;
    SAP_EACH(variable, model->variables)
        names_arm |= sap_mentions((*variable)->item.label, AS_LIST(sap_strings, e->plan->arm_names));
    if (names_arm)
        add_wording(e, fields, "description", model->description);
    else
        add_text(fields, "description", model->description);
}

const char *model_entry(emitter *e, const plan_model *model)
{
    const signature *method = model->arguments->signature;
    const char *stem = unique_name(e->arena, &e->taken,
                                   sap_format(e->arena, "%s_%s", stem_of(e, &e->output->item), model->name));
    emit_fit(e, stem, model);
    initialiser fields = {e->arena, {0}};
    add_text(&fields, "name", model->name);
    add_wording(e, &fields, "label", model->label);
    add_text(&fields, "method", method->name);
    add_description(e, &fields, model);
    add_item(&fields, ".endpoint_types = %s", type_mask(e, model->endpoint_types));
    add_variables(e, &fields, "variables", model->variables);
    if (find_argument(model->arguments, "at"))
        add_item(&fields, ".regression = &model_%s.regression", stem);
    add_flag(&fields, "log_transform", model->log_transform);
    add_flag(&fields, "imputes_median", model->imputes_median);
    add_flag(&fields, "describes", model_describes(model));
    add_flag(&fields, "one_row_a_subject", !(method->traits & TRAIT_SEVERAL_ROWS));
    add_flag(&fields, "takes_counts", method->traits & TRAIT_COUNTS);
    add_text(&fields, "why_no_fit", model->why_no_fit);
    add_text(&fields, "why_no_subgroups", model->why_no_subgroups);
    if (model->fallback)
        add_item(&fields, ".fallback = &(const sap_model)%s", model_entry(e, model->fallback));
    if (model->fallback_when) {
        emit_condition(e, stem, model->fallback_when);
        add_item(&fields, ".fallback_when = &when_%s", stem);
    }
    initialiser alternatives = {e->arena, {0}};
    SAP_EACH(alternative, model->alternatives)
        add_item(&alternatives, "%s", model_entry(e, *alternative));
    add_list(&fields, "alternatives", "sap_model", &alternatives);
    if (model->chosen_when) {
        const char *condition = unique_name(e->arena, &e->taken, sap_format(e->arena, "%s_chosen", stem));
        emit_condition(e, condition, model->chosen_when);
        add_item(&fields, ".chosen_when = &when_%s", condition);
    }
    add_item(&fields, ".fit = fit_%s", stem);
    return braced(&fields);
}

static void add_rows(const emitter *e, initialiser *fields, const plan_output *output)
{
    initialiser populations = {e->arena, {0}};
    SAP_EACH(population, output->populations) {
        initialiser one = {e->arena, {0}};
        add_text(&one, "name", population->member ? population->member->item.name : "");
        add_wording(e, &one, "label", population->member ? population->member->item.label : NULL);
        add_address(e, &one, "member", ITEM_OF(population->member));
        add_variables(e, &one, "treatments", population->treatments);
        add_item(&populations, "%s", braced(&one));
    }
    add_address(e, fields, "rows", ITEM_OF(output->rows));
    add_list(fields, "populations", "sap_population", &populations);
    add_address(e, fields, "where", ITEM_OF(output->where));
    add_variables(e, fields, "by", output->by);
    add_variables(e, fields, "separately", output->separately);
    add_flag(fields, "drop_without_treatment", argument_is(output->arguments, "without_treatment", "drop"));
    add_text(fields, "untreated", argument_text(output->arguments, "untreated", 0));
}

static void add_common(emitter *e, initialiser *fields, const plan_output *output)
{
    strings footnotes = {0};
    for (size_t i = 0; i < argument_count(output->arguments, "footnote"); i++)
        SAP_PUSH(e->arena, footnotes, argument_text(output->arguments, "footnote", i));
    add_heading(e, fields, &output->item);
    add_text(fields, "kind", output->signature->name);
    add_text(fields, "number", argument_text(output->arguments, "number", 0));
    add_wordings(e, fields, "footnotes", footnotes);
    add_address(e, fields, "rounding", &output->rounding->item);
    if (output->when) {
        const char *stem = unique_name(e->arena, &e->taken, stem_of(e, &output->item));
        emit_condition(e, stem, output->when);
        add_item(fields, ".when = &when_%s", stem);
    }
    add_flag(fields, "required", argument_flag(output->arguments, "required"));
    add_rows(e, fields, output);
    add_address(e, fields, "estimand", ITEM_OF(output->estimand));
    initialiser foreseen = {e->arena, {0}};
    SAP_EACH(selection, output->foreseen)
        add_item(&foreseen, "%s", selection_entry(e, *selection, NULL));
    add_list(fields, "foreseen", "sap_selection", &foreseen);
}

/* The plan lines of the named models go with the output's own, since they are resolved here. */
static void quote_output(emitter *e, const plan_output *output)
{
    quote_source(e, output->item.whole);
    for (size_t i = 0; output->models && i < output->models->items.count; i++)
        SAP_EACH(model, output->models->items.items[i].model->candidates)
            if ((*model)->syntax) {
                e->out.length--;
                quote_source(e, (*model)->syntax->place);
            }
}

void emit_output(emitter *e, const plan_output *output)
{
    const signature *kind = output->signature;
    const char *stem = stem_of(e, &output->item);
    e->output = output;
    use_header(e, kind->header);
    quote_output(e, output);

    initialiser options = {e->arena, {0}}, fields = {e->arena, {0}};
    add_options(e, &options, output->arguments);
    add_common(e, &fields, output);
    sap_text_printf(&e->out, "static const %s options_%s = %s;\n\n", kind->c_type, stem, braced(&options));
    add_item(&fields, ".options = &options_%s", stem);
    if (kind->function) {
        sap_text_printf(&e->out,
                        "static void compute_%s(sap_trial *t, const sap_output *output)\n{\n"
                        "    %s(t, output, &options_%s);\n}\n\n",
                        stem, kind->function, stem);
        add_item(&fields, ".compute = compute_%s", stem);
    }
    sap_text_printf(&e->out,
                    "static void display_%s(sap_report *report, const sap_output *output)\n{\n"
                    "    %s(report, output, &options_%s);\n}\n\n",
                    stem, kind->display, stem);
    add_item(&fields, ".display = display_%s", stem);
    sap_text_printf(&e->out, "static const sap_output output_%s = %s;\n", stem, braced(&fields));
}

void emit_report(emitter *e, const plan_output *report)
{
    initialiser fields = {e->arena, {0}};
    use_header(e, report->signature->header);
    add_heading(e, &fields, &report->item);
    add_options(e, &fields, report->arguments);
    quote_source(e, report->item.whole);
    sap_text_printf(&e->out, "static const %s report_%s = %s;\n", report->signature->c_type,
                    stem_of(e, &report->item), braced(&fields));
}
