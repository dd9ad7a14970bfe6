/* What may be asked of resolved arguments: by the checker, and by a signature's `validate`. An option that
 * the signature lacks is like one that was not given. */
#include "check/items/items.h"

#include <string.h>

bool has_word(const char *list, const char *wanted)
{
    const size_t length = strlen(wanted);
    for (const char *at = list; at && *at; at += strspn(at, " ")) {
        const size_t size = strcspn(at, " ");
        if (size == length && strncmp(at, wanted, length) == 0)
            return true;
        at += size;
    }
    return false;
}

sap_strings split_words(sap_arena *arena, const char *list)
{
    strings found = {0};
    for (const char *at = list; *at; at += strspn(at, " ")) {
        const size_t size = strcspn(at, " ");
        SAP_PUSH(arena, found, sap_copy_bytes(arena, at, size));
        at += size;
    }
    return AS_LIST(sap_strings, found);
}

argument *find_argument(const arguments *given, const char *name)
{
    for (size_t i = 0; given && name && i < given->list.count; i++)
        if (sap_same(given->list.items[i].option->name, name))
            return &given->list.items[i];
    return NULL;
}

static const argument_item *item_at(const arguments *given, const char *name, size_t i)
{
    static const argument_item absent = {.number = NAN};
    const argument *one = find_argument(given, name);
    return one && i < one->items.count ? &one->items.items[i] : &absent;
}

const argument_item *first_item(const arguments *given, const char *name)
{
    return argument_count(given, name) ? item_at(given, name, 0) : NULL;
}

const node *syntax_of(const arguments *given, const char *name)
{
    return item_at(given, name, 0)->syntax;
}

bool argument_given(const arguments *given, const char *name)
{
    const argument *one = find_argument(given, name);
    return one && one->given;
}

size_t argument_count(const arguments *given, const char *name)
{
    const argument *one = find_argument(given, name);
    return one ? one->items.count : 0;
}

bool argument_flag(const arguments *given, const char *name)
{
    return item_at(given, name, 0)->number == SAP_YES;
}

bool argument_is(const arguments *given, const char *name, const char *choice)
{
    for (size_t i = 0; i < argument_count(given, name); i++)
        if (sap_same(item_at(given, name, i)->text, choice))
            return true;
    return false;
}

const char *argument_text(const arguments *given, const char *name, size_t i)
{
    return item_at(given, name, i)->text;
}

const char *argument_label(const arguments *given, const char *name, size_t i)
{
    return item_at(given, name, i)->label;
}

double argument_number(const arguments *given, const char *name, size_t i)
{
    return item_at(given, name, i)->number;
}

sap_numbers argument_row(const arguments *given, const char *name, size_t i)
{
    return item_at(given, name, i)->row;
}

const arguments *argument_call(const arguments *given, const char *name, size_t i)
{
    return item_at(given, name, i)->call;
}

sap_type argument_type(const arguments *given, const char *name, size_t i)
{
    return item_at(given, name, i)->type;
}

unsigned argument_endpoint_types(const arguments *given, const char *name, size_t i)
{
    const plan_model *model = item_at(given, name, i)->model;
    return model ? model->endpoint_types : 0;
}

bool argument_is_endpoint(const validation *v, const arguments *given, const char *name, size_t i)
{
    return holds_variable(v->at->output->endpoints, item_at(given, name, i)->variable);
}

bool validation_has_treatment(const validation *v)
{
    SAP_EACH(population, v->at->output->populations)
        if (population->treatments.count)
            return true;
    return false;
}

sap_strings argument_levels(const arguments *given, const char *name)
{
    const plan_variable *variable = item_at(given, name, 0)->variable;
    return variable ? declared_levels(variable->type) : (sap_strings){0};
}

const signature *arguments_signature(const arguments *given)
{
    return given->signature;
}

const arguments *validation_output(const validation *v)
{
    return v->at->output ? v->at->output->arguments : NULL;
}

sap_strings validation_arms(const validation *v)
{
    strings arms = {0};
    const plan_output *output = v->at->output;
    for (size_t i = 0; output && i < output->populations.count; i++) {
        SAP_EACH(treatment, output->populations.items[i].treatments) {
            const sap_strings levels = declared_levels((*treatment)->type);
            if (!levels.count)
                return (sap_strings){0};
            SAP_EACH(level, levels)
                if (level_code(AS_LIST(sap_strings, arms), *level) < 0)
                    SAP_PUSH(v->c->arena, arms, *level);
        }
    }
    return AS_LIST(sap_strings, arms);
}

unsigned validation_treatments(const validation *v)
{
    unsigned traits = 0;
    for (size_t i = 0; v->at->output && i < v->at->output->populations.count; i++) {
        const plan_variables treatments = v->at->output->populations.items[i].treatments;
        traits |= !treatments.count ? TRAIT_NO_TREATMENT : treatments.count > 1 ? TRAIT_FACTORIAL : 0;
        SAP_EACH(treatment, treatments)
            traits |= (*treatment)->type.base == SAP_NUMBER ? TRAIT_NUMERIC_TREATMENT : 0;
    }
    return traits;
}

const arguments *validation_model(const validation *v, size_t i)
{
    for (size_t k = 0; k < argument_count(validation_output(v), "model"); k++) {
        const plan_model *model = find_argument(validation_output(v), "model")->items.items[k].model;
        if (i < model->candidates.count)
            return model->candidates.items[i]->arguments;
        i -= model->candidates.count;
    }
    return NULL;
}

sap_arena *validation_arena(const validation *v)
{
    return v->c->arena;
}

void reject(validation *v, const arguments *given, const char *name, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    const char *message = sap_vformat(v->c->arena, format, list);
    va_end(list);
    fault(v->c, argument_given(given, name) ? find_argument(given, name)->place : given->place, "%s",
          message);
}

/* What `like:` or a define brings may well serve elsewhere. */
static void warn_if_own(validation *v, span place, const char *what, const char *why)
{
    const span whole = v->at->owner->whole;
    if (place.file == whole.file && place.begin >= whole.begin && place.end <= whole.end)
        report_warning(v->c->found, place, "`%s` has no effect: %s", what, why);
}

void no_effect(validation *v, const arguments *given, const char *names, const char *why)
{
    SAP_EACH(one, given->list)
        if (one->given && has_word(names, one->option->name))
            warn_if_own(v, one->place, sap_format(v->c->arena, "%s:", one->option->name), why);
}

void no_effect_of(validation *v, const arguments *given, const char *name, size_t i, const char *why)
{
    const node *written = item_at(given, name, i)->syntax;
    if (written)
        warn_if_own(v, written->place, span_text(v->c->arena, written->place), why);
}

bool argument_has_plain_terms(const arguments *given, const char *name)
{
    SAP_EACH(item, find_argument(given, name)->items)
        SAP_EACH(factor, item->term)
            if (factor->is_fp || factor->variable->is_treatment)
                return false;
    return true;
}

bool is_in_force(sap_arena *arena, const arguments *given, const argument *one)
{
    const option *form = one->option;
    if (!one->items.count || form->type == OPTION_FLAG)
        return argument_flag(given, form->name);
    if (form->type != OPTION_CHOICE || form->flags & OPTION_NO_DEFAULT)
        return true;
    const sap_strings choices = split_words(arena, form->choices);
    return !choices.count || !argument_is(given, form->name, choices.items[0]);
}
