/* Which rules of rounding bear on an item: those of the statistics that the catalogue says it gives. */
#include "amendment/fingerprints.h"
#include "results/store.h"

#define CLASS_BIT(class) (1U << (class))

static unsigned classes_of_stat(sap_stat stat, unsigned types)
{
    const sap_stat_entry *known = &sap_stats[stat];
    /* These are shown as whatever they accompany is. */
    if (stat == SAP_STAT_SE || stat == SAP_STAT_LOWER || stat == SAP_STAT_UPPER)
        return 0;
    if (known->class == SAP_AS_MEAN)
        return CLASS_BIT(SAP_AS_MEAN) | CLASS_BIT(SAP_AS_SD) |
               (types & TYPES_YESNO ? CLASS_BIT(SAP_AS_PERCENT) : 0);
    /* The run decides the class of these. */
    if (stat == SAP_STAT_SIGMA || stat == SAP_STAT_INFORMATION)
        return CLASS_BIT(known->class) | CLASS_BIT(stat == SAP_STAT_SIGMA ? SAP_AS_SD : SAP_AS_ESTIMATE);
    return CLASS_BIT(known->class);
}

static unsigned classes_of_rows(sap_arena *arena, const result_rows *rows, const arguments *given,
                                unsigned types)
{
    unsigned classes = 0;
    for (; rows && rows->stats; rows++) {
        if ((rows->types && !(rows->types & types)) || (rows->needs && !argument_count(given, rows->needs)))
            continue;
        const sap_strings names = split_words(arena, rows->stats);
        SAP_EACH(name, names)
            classes |= classes_of_stat(sap_stat_called(*name), types);
    }
    return classes;
}

static unsigned classes_of_output(sap_arena *arena, const plan_output *output);

static unsigned classes_of_arguments(sap_arena *arena, const arguments *given, unsigned types)
{
    unsigned classes = classes_of_rows(arena, given->signature->results, given, types) |
                       classes_of_rows(arena, given->signature->more_results, given, types);
    SAP_EACH(one, given->list) {
        SAP_EACH(item, one->items) {
            for (size_t i = 0; item->model && i < item->model->candidates.count; i++)
                classes |= classes_of_arguments(arena, item->model->candidates.items[i]->arguments, types);
            if (one->option->type == OPTION_CALL)
                classes |= classes_of_arguments(arena, item->call, types);
            if (item->output)
                classes |= classes_of_output(arena, item->output);
            if (item->value && !item->value->item.is_hidden)
                classes |= item->value->kind == SAP_VALUE_HYPOTHESIS ? 0 : CLASS_BIT(SAP_AS_ESTIMATE);
        }
    }
    return classes;
}

static unsigned classes_of_output(sap_arena *arena, const plan_output *output)
{
    unsigned types = 0;
    SAP_EACH(endpoint, output->endpoints)
        types |= SAP_TYPE_BIT((*endpoint)->type.base);
    return classes_of_arguments(arena, output->arguments, types ? types : TYPES_ANY);
}

fingerprint rounding_print(const printer *p, const plan_item *item)
{
    const plan_output *output = as_output(item);
    const plan_value *value = as_value(item);
    const sap_rounding *rounding =
        &(output && output->rounding ? output->rounding : p->plan->rounding)->rules;
    const bool is_number = value && value->type.base == SAP_NUMBER;
    const unsigned classes = output ? classes_of_output(p->arena, output)
                             : is_number && value->type.decimals == SAP_DECIMALS_UNKNOWN
                                 ? CLASS_BIT(SAP_AS_ESTIMATE)
                                 : 0;
    bool rounds = is_number || (output && sap_same(output->signature->name, "listing"));
    fingerprint print = 0;
    for (unsigned class = 0; classes >> class; class ++) {
        const sap_rule *rule =
            sap_result_rule(&(sap_result){.class = (sap_class) class, .rounding = rounding});
        if (rule && classes & CLASS_BIT(class)) {
            mix(&print, rule->kind);
            mix(&print, (uint64_t)rule->digits);
            rounds = true;
        }
    }
    mix(&print, rounds ? rounding->ties : 0);
    return print;
}
