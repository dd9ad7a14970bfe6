/* What is known of the word under the pointer, as Markdown. */
#include "editor/requests.h"
#include "editor/symbols.h"
#include "explain/explain.h"
#include "explain/vocabulary.h"
#include "results/statistics.h"

#include <string.h>

enum { MOST_QUOTED = 400, MOST_MEANINGS = 4 };

static const char *code_of(const explainer *x, const char *text)
{
    return md_code(x->arena,
                   strlen(text) > MOST_QUOTED ? sap_format(x->arena, "%.*s ...", MOST_QUOTED, text) : text);
}

static const char *type_of(const plan_item *item)
{
    const plan_type *type = as_variable(item) ? &as_variable(item)->type
                            : as_value(item)  ? &as_value(item)->type
                                              : NULL;
    return type && item->state == ITEM_RESOLVED && !item->is_broken && !type->is_broken
               ? type_name(type->base)
               : NULL;
}

static const char *kind_of(const plan_item *item)
{
    while (as_variable(item) && as_variable(item)->origin == SAP_ORIGIN_INHERITED)
        item = &as_variable(item)->source->item;
    return item->syntax                 ? item->syntax->kind.text
           : !as_variable(item)         ? "value"
           : as_variable(item)->written ? "column"
                                        : "variable";
}

const char *item_summary(sap_arena *arena, const plan_item *item)
{
    const char *what = type_of(item) ? type_of(item) : kind_of(item);
    return item->label ? sap_format(arena, "%s: %s", what, item->label) : what;
}

static const char *value_text(const explainer *x, const argument *one)
{
    sap_text text = {.arena = x->arena};
    SAP_EACH(each, one->written)
        sap_text_printf(&text, "%s%s", text.length ? ", " : "", node_text(x->arena, each->value));
    return sap_format(x->arena, "%s: %s", one->option->name, text.length ? text.bytes : "none");
}

static void say_arguments(explainer *x, const arguments *given)
{
    sap_text_add(&x->out, "\n\n");
    SAP_EACH(one, given->list)
        if (one->written.count && !(one->option->flags & OPTION_MADE))
            sap_text_printf(&x->out, "- %s%s\n", code_of(x, value_text(x, one)),
                            one->given ? "" : " (default)");
    SAP_EACH(one, given->list)
        SAP_EACH(item, one->items)
            if (item->model && item->model->description)
                sap_text_printf(&x->out, "\n%s is %s.\n", md_code(x->arena, item->model->name),
                                md_text(x->arena, item->model->description));
}

/* Those of the call that starts there, or of the declaration so named. */
static const arguments *arguments_at(const survey *s, span place)
{
    SAP_EACH(use, s->uses.list)
        if (use->kind == USE_OF_SIGNATURE && same_place(use->place, place))
            return use->given;
    return NULL;
}

static void say_variable(explainer *x, const plan_variable *variable)
{
    if (type_of(&variable->item))
        sap_text_printf(&x->out, "\n\nIt is %s.", type_words(x, variable));
    if (variable->field && !sap_same(variable->field->header, variable->item.name))
        sap_text_printf(&x->out, " The file heads it %s.", md_code(x->arena, variable->field->header));
}

static void say_dataset(explainer *x, const plan_dataset *dataset)
{
    for (size_t i = 0; i < dataset->variables.in_order.count; i++)
        sap_text_printf(&x->out, "%s%s", i ? ", " : "\n\nIt has ",
                        md_code(x->arena, dataset->variables.in_order.items[i]->name));
}

static const char *title_of(const explainer *x, const plan_item *item)
{
    if (as_variable(item))
        return sap_format(x->arena, "%s.%s", as_variable(item)->dataset->item.name, item->name);
    const words parameters = item->syntax ? item->syntax->parameters : (words){0};
    sap_text title = {.arena = x->arena};
    sap_text_add(&title, item->name);
    for (size_t i = 0; i < parameters.count; i++)
        sap_text_printf(&title, "%s%s%s", i ? " " : "(", parameters.items[i].text,
                        i + 1 < parameters.count ? "," : ")");
    return title.bytes;
}

static void say_item(explainer *x, const survey *s, const plan_item *item)
{
    const plan_variable *variable = as_variable(item);
    sap_text_printf(&x->out, "%s %s%s%s", kind_of(item), md_code(x->arena, title_of(x, item)),
                    item->label ? ": " : "", md_text(x->arena, item->label));
    if (variable)
        say_variable(x, variable);
    else if (type_of(item))
        sap_text_printf(&x->out, "\n\nIt is %s.",
                        type_words(x, &(plan_variable){.type = as_value(item)->type}));
    const node *value = item->syntax ? item->syntax->value : NULL;
    if (value) {
        const span written = {value->place.file, value->place.begin,
                              .end = (item->syntax->where ? item->syntax->where : value)->place.end};
        sap_text_printf(&x->out, "\n\n%s",
                        code_of(x, sap_format(x->arena, "= %s", source_text(x->arena, written))));
    }
    if (as_dataset(item))
        say_dataset(x, as_dataset(item));
    const arguments *given = item->kind == ITEM_MODEL && value ? arguments_at(s, value->place)
                             : item->syntax                    ? arguments_at(s, item->place)
                                                               : NULL;
    if (given)
        say_arguments(x, given);
}

static span say_names(explainer *x, const request *r)
{
    const symbol_table table = symbols_of(x->arena, r->s);
    const name_uses here = names_at(x->arena, &table, r->file, r->offset);
    for (size_t i = 0, said = 0; i < here.count && said < MOST_MEANINGS; i++) {
        const name_use *use = here.items[i];
        bool is_new = true;
        for (size_t j = 0; j < i; j++)
            is_new &= !same_symbol(&table, use, here.items[j]);
        if (!is_new)
            continue;
        sap_text_add(&x->out, said++ ? "\n\n---\n\n" : "");
        if (use->kind == USE_OF_PARAMETER)
            sap_text_printf(&x->out, "a parameter of %s", md_code(x->arena, use->item->name));
        else
            say_item(x, r->s, use->item);
    }
    return here.count ? here.items[0]->place : (span){0};
}

static void say_option(explainer *x, const arguments *given, const argument *one)
{
    const option *form = one->option;
    sap_text_printf(&x->out, "%s of %s: %s", md_code(x->arena, sap_format(x->arena, "%s:", form->name)),
                    md_code(x->arena, given->signature->name),
                    md_text(x->arena, option_purpose(x->arena, form)));
    const sap_strings choices = option_choices(x->arena, form);
    for (size_t i = 0; i < choices.count; i++)
        sap_text_printf(&x->out, "%s%s", i ? sap_separator(i, choices.count, " or ") : "\n\nOne of ",
                        md_code(x->arena, choices.items[i]));
    const char *preset = default_text(x->arena, x->plan, given, form);
    if (preset)
        sap_text_printf(&x->out, "\n\nBy default, %s.", md_code(x->arena, preset));
}

static bool has_value_at(const argument *one, span place)
{
    SAP_EACH(each, one->written)
        if (each->value->kind == NODE_NAME && same_place(each->value->name.place, place))
            return true;
    return false;
}

static bool say_use(explainer *x, const name_use *use, span place, const char *text)
{
    const bool is_here = same_place(use->place, place);
    const option *form = use->one ? use->one->option : NULL;
    if (use->kind == USE_OF_SIGNATURE && is_here && sap_same(use->given->signature->name, text)) {
        sap_text_printf(&x->out, "%s: %s", md_code(x->arena, text),
                        md_text(x->arena, use->given->signature->help));
        say_arguments(x, use->given);
    } else if (form &&
               (is_here ? sap_same(form->name, text) : form->choices && has_value_at(use->one, place))) {
        say_option(x, use->given, use->one);
    } else if (use->kind == USE_OF_FUNCTION && is_here) {
        const term *known = term_of_word(WORD_FUNCTION, text);
        if (known)
            sap_text_printf(&x->out, "%s: %s\n\n", md_code(x->arena, known->written), known->meaning);
        const sap_strings forms = function_forms(x->arena, text);
        SAP_EACH(each, forms)
            sap_text_printf(&x->out, "- %s\n", md_text(x->arena, *each));
    } else if (use->kind == USE_OF_STATISTIC && is_here) {
        const char *heading = sap_stats[sap_stat_called(text)].heading;
        sap_text_printf(&x->out, "the statistic %s%s%s", md_code(x->arena, text), heading ? ": " : "",
                        md_text(x->arena, heading));
    }
    return x->out.length;
}

static span say_word(explainer *x, const request *r)
{
    const span place = name_around(r->file, r->offset);
    const char *text = text_at(x->arena, place);
    SAP_EACH(use, r->s->uses.list)
        if (say_use(x, use, place, text))
            return place;
    const term *known = term_of_word(WORD_DECLARATION, text);
    SAP_EACH(d, r->s->plan->syntax.declarations)
        if (known && same_place((*d)->kind.place, place))
            sap_text_printf(&x->out, "%s: %s", md_code(x->arena, text), known->meaning);
    return place;
}

json_t *answer_hover(request *r)
{
    explainer x = {r->arena, r->s->plan, .out = {.arena = r->arena}};
    span place = say_names(&x, r);
    if (!place.file)
        place = say_word(&x, r);
    return x.out.length ? json_pack("{s{ssso}so}", "contents", "kind", "markdown", "value",
                                    json_text(x.out.bytes), "range", range_of(place))
                        : json_null();
}
