/* sapc explain: the plan as prose, with every default spelled out, to be read beside the signed document. */
#include "explain/explain.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void say(explainer *x, const char *format, ...)
{
    if (x->heading)
        sap_text_printf(&x->out, "\n## %s\n%s", x->heading, format[0] == '\n' ? "" : "\n");
    x->heading = NULL;
    va_list values;
    va_start(values, format);
    sap_text_vprintf(&x->out, format, values);
    va_end(values);
}

const char *item_title(const explainer *x, const plan_item *item)
{
    const char *name = md_code(
        x->arena, as_variable(item) ? variable_reference(x->arena, x->plan, as_variable(item)) : item->name);
    const bool is_expression = as_variable(item) && item->is_hidden && !as_variable(item)->reference;
    return sap_is_empty(item->label) || is_expression
               ? name
               : sap_format(x->arena, "**%s** (%s)", md_text(x->arena, item->label), name);
}

const char *definition_of(const explainer *x, const plan_item *item)
{
    const node *n = item->syntax->value;
    return md_code(x->arena, n->spelling ? n->spelling : span_text(x->arena, n->place));
}

const char *item_remarks(const explainer *x, const plan_item *item)
{
    sap_text text = {.arena = x->arena};
    if (item->section)
        sap_text_printf(&text, " Plan section %s.", md_text(x->arena, item->section));
    if (item->note)
        sap_text_printf(&text, " Note: %s", md_text(x->arena, item->note));
    return sap_text_string(&text);
}

const char *variable_names(const explainer *x, plan_variables variables)
{
    sap_text text = {.arena = x->arena};
    for (size_t i = 0; i < variables.count; i++)
        sap_text_printf(&text, "%s%s", sap_separator(i, variables.count, " and "),
                        md_code(x->arena, variables.items[i]->item.name));
    return sap_text_string(&text);
}

static void explain_trial(explainer *x)
{
    static const char *const conventions[] = {"SAS", "R", "Stata"};
    const checked_plan *plan = x->plan;
    say(x, "# %s\n\nThis is the plan %s",
        md_text(x->arena, plan->trial.label ? plan->trial.label : plan->trial.name),
        md_code(x->arena, plan->syntax.sources.items[0]->name));
    if (plan->version)
        say(x, ", version %s", md_text(x->arena, plan->version));
    if (plan->author)
        say(x, ", by %s", md_text(x->arena, plan->author));
    say(x,
        ".%s Where statistical packages differ and the plan is silent, it follows %s. Anything random uses "
        "the seed %" PRIu64 ".\n",
        item_remarks(x, &plan->trial), conventions[plan->conventions], plan->seed);
    if (plan->subjects->kind != SAP_DATASET_SUBJECTS)
        say(x, "\nThe subjects are the rows of %s.%s", md_code(x->arena, plan->subjects->item.name),
            plan->treatment ? "" : "\n");
    if (!plan->treatment)
        return;
    const sap_strings arms = declared_levels(plan->treatment->type);
    say(x, " Their arms are given by %s, and the control is %s.\n", item_title(x, &plan->treatment->item),
        arms.count ? md_text(x->arena, arms.items[0]) : "its first level in the data");
}

static void explain_blinding(explainer *x)
{
    if (x->plan->unblinding.count)
        say(x, "\nA blinded run withholds %s, which would tell the arms.\n",
            variable_names(x, x->plan->unblinding));
    if (x->plan->not_unblinding.count)
        say(x, "\nA blinded run may show %s, which would not tell the arms.\n",
            variable_names(x, x->plan->not_unblinding));
}

static const char *rule_words(const explainer *x, sap_rule rule)
{
    const char *plural = sap_plural((size_t)rule.digits);
    if (rule.kind == SAP_RULE_MANUSCRIPT)
        return "the digits that Cole (2015) advises for a manuscript";
    if (rule.kind == SAP_RULE_SIGNIFICANT)
        return sap_format(x->arena, "%d significant figure%s", rule.digits, plural);
    if (rule.kind == SAP_RULE_DECIMALS)
        return sap_format(x->arena, "%d decimal place%s", rule.digits, plural);
    return rule.digits ? sap_format(x->arena, "%d decimal place%s more than recorded", rule.digits, plural)
                       : "the decimal places recorded";
}

static void explain_rules(explainer *x, const plan_rounding *rounding)
{
    const sap_rounding *r = &rounding->rules;
    const sap_rule rules[] = {r->mean, r->sd, r->quantile, r->percent, r->estimate, r->statistic, r->p};
    say(x, "\n%s, ties go %s.%s\n",
        rounding == x->plan->rounding
            ? "Only displayed text is rounded. Unless an output has rules of its own"
            : sap_format(x->arena, "Under the rules %s", item_title(x, &rounding->item)),
        r->ties == SAP_TIES_HALF_UP ? "away from zero" : "to the even digit",
        item_remarks(x, &rounding->item));
    md_table_head(&x->out, MD_CELLS("Statistic", "Shown to"));
    for (size_t i = 0; i < SAP_COUNT(rules); i++)
        md_table_row(&x->out, MD_CELLS(rounding_signature.options[i + 1].help, rule_words(x, rules[i])));
    if (r->has_extreme)
        md_table_row(&x->out, MD_CELLS("but minima and maxima", rule_words(x, r->extreme)));
    if (r->has_se)
        md_table_row(&x->out, MD_CELLS("but standard errors of effects", rule_words(x, r->se)));
    if (r->p_above > 0)
        say(x, "\nA p-value above %g is shown as >%g.\n", r->p_above, r->p_above);
    if (r->bare_zero)
        say(x, "\nA count of 0 is shown without its percentage.\n");
}

static void explain_rounding(explainer *x)
{
    x->heading = "Rounding";
    explain_rules(x, x->plan->rounding);
    SAP_EACH(item, x->plan->declared)
        if (as_rounding(*item) && as_rounding(*item) != x->plan->rounding)
            explain_rules(x, as_rounding(*item));
}

static int by_section(const void *left, const void *right)
{
    const plan_item *a = *(plan_item *const *)left, *b = *(plan_item *const *)right;
    if (!a->section || !b->section || sap_same(a->section, b->section))
        return !a->section != !b->section ? !a->section - !b->section : (a->id > b->id) - (a->id < b->id);
    return strverscmp(a->section, b->section);
}

static void explain_sections(explainer *x)
{
    plan_items listed = {0};
    SAP_EACH(item, x->plan->declared)
        if ((*item)->syntax &&
            ((*item)->section || (as_output(*item) && as_output(*item)->signature->display)))
            SAP_PUSH(x->arena, listed, *item);
    if (!listed.count)
        return;
    qsort(listed.items, listed.count, sizeof(plan_item *), by_section);
    say(x, "\n## From plan section to output\n");
    md_table_head(&x->out, MD_CELLS("Section", "Kind", "Declaration", "Place"));
    SAP_EACH(each, listed) {
        const plan_item *item = *each;
        const char *place = sap_format(x->arena, "%s:%zu", item->place.file->name,
                                       line_at(item->place.file, item->place.begin));
        md_table_row(&x->out,
                     MD_CELLS(item->section ? md_text(x->arena, item->section) : "not stated",
                              item->syntax->kind.text, item_title(x, item), md_text(x->arena, place)));
    }
}

const char *explain_plan(sap_arena *arena, const checked_plan *plan)
{
    explainer x = {arena, plan, {.arena = arena}, NULL};
    explain_trial(&x);
    explain_blinding(&x);
    explain_data(&x);
    explain_variables(&x);
    explain_values(&x);
    explain_outputs(&x);
    explain_rounding(&x);
    explain_sections(&x);
    return sap_text_string(&x.out);
}
