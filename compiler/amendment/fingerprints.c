/* Datasets, variables, values and expressions. */
#include "amendment/fingerprints.h"

#include "amendment/written.h"
#include "stats/core/random.h"

#include <string.h>

printer new_printer(sap_arena *arena, const checked_plan *plan)
{
    return (printer){arena, plan, sap_allocate(arena, plan->item_count, sizeof(fingerprint[ASPECTS]))};
}

void mix(fingerprint *print, uint64_t more)
{
    *print = sap_key_number(*print, more);
}

void mix_text(fingerprint *print, const char *text)
{
    mix(print, sap_key_text(0, text ? text : ""));
}

void mix_settings(const printer *p, fingerprint *print, unsigned reads)
{
    static const unsigned asked[] = {[SAP_CONVENTIONS_SAS] = READS_IF_SAS,
                                     [SAP_CONVENTIONS_R] = READS_IF_R,
                                     [SAP_CONVENTIONS_STATA] = READS_IF_STATA};
    mix(print, reads & READS_SEED ? p->plan->seed : 0);
    mix(print, reads & asked[p->plan->conventions]);
}

void mix_number(fingerprint *print, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    mix(print, isnan(number) ? 1 : bits);
}

void mix_words(const printer *p, fingerprint *print, const char *code)
{
    for (const char *at = without_spacing(p->arena, code); *at; at++)
        if (*at != '(' && *at != ')')
            mix(print, (unsigned char)*at);
}

static void mix_texts(fingerprint *print, sap_strings texts)
{
    mix(print, texts.count);
    SAP_EACH(text, texts)
        mix_text(print, *text);
}

static void mix_item(const printer *p, fingerprint *print, const plan_item *item)
{
    mix(print, item_print(p, item, OF_RESULTS));
}

static void mix_variables(const printer *p, fingerprint *print, plan_variables variables)
{
    mix(print, variables.count);
    SAP_EACH(variable, variables)
        mix_item(p, print, &(*variable)->item);
}

static void mix_defines(const printer *p, fingerprint *print, const node *n)
{
    const strings names = names_in(p->arena, n);
    SAP_EACH(name, names)
        SAP_EACH(item, p->plan->declared)
            if ((*item)->kind == ITEM_DEFINE && sap_same((*item)->name, *name))
                mix_item(p, print, *item);
}

void mix_syntax(const printer *p, fingerprint *print, const node *n)
{
    mix_text(print, spelling_of(p->arena, n));
    mix_defines(p, print, n);
}

/* ---- Expressions ---- */

static void mix_expressions(const printer *p, fingerprint *print, exprs list)
{
    mix(print, list.count);
    SAP_EACH(each, list)
        mix_expression(p, print, *each);
}

static void mix_aggregate(const printer *p, fingerprint *print, const plan_aggregate *a)
{
    mix_text(print, a->entry->name);
    mix(print, a->over);
    mix_item(p, print, a->frame ? &a->frame->dataset->item : NULL);
    mix_expressions(p, print, a->values);
    mix_expressions(p, print, a->keys);
    mix_expressions(p, print, a->parameters);
    mix_expression(p, print, a->where);
    mix_expression(p, print, a->empty);
    mix_settings(p, print, a->entry->reads);
}

void mix_expression(const printer *p, fingerprint *print, const expr *e)
{
    mix(print, e ? e->kind + 1U : 0);
    if (!e)
        return;
    mix(print, e->type.base);
    mix_texts(print, e->type.levels);
    if (e->kind == EXPR_CONSTANT)
        mix_number(print, e->constant);
    else
        mix_text(print, e->c);
    if (e->kind == EXPR_TEMPLATE && strstr(e->c, "sap_rounded"))
        mix(print, p->plan->rounding->rules.ties);
    mix(print, e->frame ? (uint64_t)e->frame->depth : 0);
    mix_expressions(p, print, e->operands);
    mix_item(p, print, ITEM_OF(e->variable));
    mix_item(p, print, ITEM_OF(e->value));
    if (e->aggregate)
        mix_aggregate(p, print, e->aggregate);
    if (e->selection)
        mix(print, selection_print(p, e->selection, OF_RESULTS));
}

/* ---- Items ---- */

/* Its options as written, but for those that cannot alter a value. */
static void mix_column(const printer *p, fingerprint *print, const plan_variable *column)
{
    const node *type = column->written;
    mix_text(print, column->field ? column->field->header : NULL);
    if (!type)
        return;
    mix_defines(p, print, &(node){.kind = NODE_NAME, .name = type->name});
    uint64_t named = 0;
    SAP_EACH(each, type->entries) {
        fingerprint one = sap_key_text(0, each->key.text ? each->key.text : "");
        mix_syntax(p, &one, each->value);
        if (each->key_kind != KEY_NAME)
            mix(print, one);
        else if (!has_word("column decimals range unit", each->key.text))
            named += one;
    }
    mix(print, named);
}

static void mix_needs(const printer *p, fingerprint *print, const plan_item *item)
{
    uint64_t all = 0;
    SAP_EACH(needed, item->needs)
        all += item_print(p, *needed, OF_RESULTS);
    mix(print, all);
}

static void mix_variable(const printer *p, fingerprint *print, const plan_variable *variable)
{
    mix(print, variable->origin);
    mix(print, variable->looks_ahead);
    mix(print, variable->type.base);
    mix_texts(print, variable->type.levels);
    mix_item(p, print, &variable->dataset->item);
    mix_expression(p, print, variable->formula.body);
    mix_item(p, print, ITEM_OF(variable->source));
    mix_item(p, print, ITEM_OF(variable->among));
    mix_variables(p, print, variable->order);
    mix_variables(p, print, variable->crossed);
    if (variable->origin == SAP_ORIGIN_READ)
        mix_column(p, print, variable);
    if (variable->origin == SAP_ORIGIN_BUILT)
        mix_text(print, variable->item.name);
    if (variable->origin != SAP_ORIGIN_DERIVED)
        mix_needs(p, print, &variable->item);
}

static void mix_file(const printer *p, fingerprint *print, const plan_dataset *dataset)
{
    uint64_t options = 0;
    SAP_EACH(each, dataset->item.syntax->value->entries) {
        fingerprint one = sap_key_text(0, each->key.text ? each->key.text : "file");
        mix_syntax(p, &one, each->value);
        options += one;
    }
    mix(print, options);
    SAP_EACH(column, dataset->file->columns)
        if ((*column)->origin == SAP_ORIGIN_SUBJECT)
            mix_column(p, print, *column);
    if (dataset->has_subjects && dataset != p->plan->roster)
        mix_item(p, print, ITEM_OF(p->plan->roster));
}

static void mix_dataset(const printer *p, fingerprint *print, const plan_dataset *dataset)
{
    mix(print, dataset->kind);
    if (dataset->file) {
        mix_file(p, print, dataset);
        return;
    }
    mix_item(p, print, ITEM_OF(dataset->parent));
    mix_needs(p, print, &dataset->item);
    mix_expression(p, print, dataset->condition.body);
    if (dataset->kind != SAP_DATASET_WHERE && dataset->item.syntax && !dataset->condition.body)
        mix_syntax(p, print, dataset->item.syntax->value);
    mix_variables(p, print, dataset->sources);
    mix_number(print, dataset->gap);
    SAP_EACH(spread, dataset->spreads) {
        mix_texts(print, AS_LIST(sap_strings, spread->names));
        SAP_EACH(value, spread->values)
            mix_number(print, *value);
    }
    /* Without `subjects:`, they are the ids of all files. */
    SAP_EACH(item, p->plan->declared)
        if (dataset->kind == SAP_DATASET_SUBJECTS && as_dataset(*item) && as_dataset(*item)->file &&
            as_dataset(*item)->has_subjects)
            mix_item(p, print, *item);
}

static void mix_value(const printer *p, fingerprint *print, const plan_value *value)
{
    mix(print, value->kind);
    mix(print, value->type.base);
    mix_expression(p, print, value->body);
    mix_text(print, value->default_text);
    mix_texts(print, AS_LIST(sap_strings, value->per));
    mix_item(p, print, ITEM_OF(value->direction));
    if (value->kind == SAP_VALUE_INPUT || value->kind == SAP_VALUE_DECISION || value->resampling)
        mix_text(print, value->item.name);
    if (value->resampling) {
        mix(print, call_print(p, argument_call(value->resampling, "limits", 0)));
        mix(print, call_print(p, argument_call(value->resampling, "test", 0)));
        mix_variables(p, print, value->arms);
    }
}

static void mix_results(const printer *p, fingerprint *print, const plan_item *item)
{
    if (as_dataset(item)) {
        mix_dataset(p, print, as_dataset(item));
    } else if (as_variable(item)) {
        mix_variable(p, print, as_variable(item));
    } else if (as_value(item)) {
        mix_value(p, print, as_value(item));
    } else if (as_check(item)) {
        mix_item(p, print, ITEM_OF(as_check(item)->dataset));
        mix_expression(p, print, as_check(item)->claim.body);
    } else {
        SAP_EACH(parameter, item->syntax->parameters)
            mix_text(print, parameter->text);
        mix_syntax(p, print, item->syntax->value);
    }
}

static void mix_labels(const printer *p, fingerprint *print, const plan_item *item)
{
    const plan_variable *variable = as_variable(item);
    mix_words(p, print, item->name);
    mix_text(print, item->label);
    if (variable) {
        mix_text(print, variable->unit);
        mix(print, (uint64_t)variable->type.decimals);
    } else if (as_value(item)) {
        mix(print, (uint64_t)as_value(item)->type.decimals);
    }
}

static void mix_display(const printer *p, fingerprint *print, const plan_item *item)
{
    mix_text(print, item->section);
    mix_text(print, item->note);
    mix(print, rounding_print(p, item));
    mix(print, as_check(item) && as_check(item)->is_error);
}

fingerprint item_print(const printer *p, const plan_item *item, aspect of)
{
    if (!item)
        return 0;
    fingerprint *known = &p->known[item->id][of];
    if (*known)
        return *known;
    *known = 1; /* a variable may take its levels from itself */
    fingerprint print = of ? item_print(p, item, of - 1) : item->kind;
    if (of == OF_BLINDING)
        mix(&print, withholding_of(item));
    else if (as_output(item))
        mix(&print, output_print(p, as_output(item), NULL, of));
    else
        (of == OF_RESULTS ? mix_results : of == OF_LABELS ? mix_labels : mix_display)(p, &print, item);
    return *known = print;
}
