/* The draws that make levels, `choose` and `randomise`; and fitting a drawn value to its column. */
#include "base/calendar.h"
#include "base/decimal.h"
#include "check/expressions/forms.h"

#include <string.h>

static const char *numbers_in_c(checker *c, numbers list)
{
    sap_text text = {.arena = c->arena};
    SAP_EACH(number, list)
        sap_text_printf(&text, "%s%s", text.length ? ", " : "SAP_NUMBERS(", sap_shortest(c->arena, *number));
    sap_text_add(&text, ")");
    return sap_text_string(&text);
}

static bool add_outcome(checker *c, const entry *each, strings *levels, numbers *values)
{
    double number = 0;
    if (each->key_kind == KEY_STRING)
        return add_level(c, levels, each->key.text, each->key.place);
    if (each->key_kind == KEY_NONE && each->value->kind == NODE_STRING)
        return add_level(c, levels, each->value->name.text, each->value->place);
    if (each->key_kind == KEY_NAME) {
        fault(c, each->key.place, "a level is written in quotes");
        return false;
    }
    const bool sound = each->key_kind == KEY_NUMBER
                           ? sap_parse_number(each->key.text, strlen(each->key.text), &number)
                           : check_constant(c, each->value, TYPES_NUMBER, "an outcome", &number);
    SAP_PUSH(c->arena, *values, number);
    return sound;
}

const expr *check_choose(checker *c, const scope *s, const node *n)
{
    strings levels = {0};
    numbers values = {0};
    exprs weights = {0};
    size_t weighted = 0;
    SAP_EACH(each, n->entries) {
        if (!add_outcome(c, each, &levels, &values))
            return broken(c, n->place);
        weighted += each->key_kind != KEY_NONE;
        const expr *weight = each->key_kind == KEY_NONE
                                 ? constant_of(c, plain_type(SAP_NUMBER), 1, n->place)
                                 : check_typed(c, s, each->value, TYPES_NUMBER, "a weight");
        SAP_PUSH(c->arena, weights, weight);
    }
    if (n->range || !weights.count || (levels.count && values.count) ||
        (weighted && weighted < weights.count))
        return refuse(c, n->place,
                      "this is written `choose(\"A\", \"B\")`, `choose(\"A\": 0.6, \"B\": 0.4)` or "
                      "`choose(1: 0.6, 2: 0.4)`");
    plan_type type = plain_type(levels.count ? SAP_CATEGORY : SAP_NUMBER);
    type.levels = AS_LIST(sap_strings, levels);
    expr *e = template_of(c,
                          levels.count ? "sap_draw_level(s, SAP_NUMBERS($@))"
                                       : sap_format(c->arena, "sap_draw_among(s, %s, SAP_NUMBERS($@))",
                                                    numbers_in_c(c, values)),
                          type, n->place, NULL, NULL);
    SAP_EACH(weight, weights)
        add_operand(c, e, *weight);
    return e;
}

typedef struct {
    strings arms;
    numbers ratio, blocks;
    exprs strata;
} allocation;

static bool add_counts(checker *c, const node *n, const char *role, numbers *counts)
{
    const entries items = list_items(c, n);
    SAP_EACH(each, items) {
        double count = 0;
        if (!check_constant(c, each->value, TYPES_NUMBER, role, &count))
            return false;
        if (count != floor(count) || count < 1 || count > 10000) {
            fault(c, each->value->place, "%s is a whole number from 1 to 10000", role);
            return false;
        }
        SAP_PUSH(c->arena, *counts, count);
    }
    return true;
}

static void add_strata(checker *c, const scope *s, const node *n, exprs *strata)
{
    const entries items = list_items(c, n);
    SAP_EACH(item, items) {
        const nodes variables = grouping_variables(c, read_crossings(c, item->value, false));
        SAP_EACH(each, variables) {
            const expr *e =
                with_levels(c, s, check_typed(c, s, *each, TYPES_LEVELS | TYPES_NUMBER, "a grouping"));
            SAP_PUSH(c->arena, *strata, as_number(c, e));
        }
    }
}

static bool read_allocation(checker *c, const scope *s, const entry *each, allocation *a)
{
    if (each->key_kind == KEY_STRING)
        return add_level(c, &a->arms, each->key.text, each->key.place) &&
               add_counts(c, each->value, "a share", &a->ratio);
    if (each->key_kind == KEY_NONE && each->value->kind == NODE_STRING)
        return add_level(c, &a->arms, each->value->name.text, each->value->place);
    if (sap_same(each->key.text, "ratio"))
        return add_counts(c, each->value, "a share", &a->ratio);
    if (sap_same(each->key.text, "blocks"))
        return add_counts(c, each->value, "a block's size", &a->blocks);
    if (sap_same(each->key.text, "strata")) {
        add_strata(c, s, each->value, &a->strata);
        return true;
    }
    fault(c, each->value->place,
          "`randomise` takes `strata:`, `blocks:`, `ratio:`, `cluster:`, and arms in quotes");
    return false;
}

const expr *check_randomise(checker *c, const scope *s, const node *n)
{
    allocation a = {0};
    entry last = {0};
    SAP_EACH(each, n->entries) {
        const bool continues =
            last.key_kind == KEY_NAME && each->key_kind == KEY_NONE && each->value->kind != NODE_STRING;
        last = continues ? (entry){KEY_NAME, last.key, .value = each->value} : *each;
        if (!read_allocation(c, s, &last, &a))
            return broken(c, n->place);
    }
    plan_type type = plain_type(SAP_CATEGORY);
    type.levels = AS_LIST(sap_strings, a.arms);
    if (!a.arms.count && s->drawing && resolve(c, &s->drawing->item))
        type = s->drawing->type;
    const size_t arms = declared_levels(type).count;
    if (!arms)
        return refuse(c, n->place, "no arms are declared for this; name them, as `randomise(\"A\", \"B\")`");
    for (size_t i = a.ratio.count ? arms : 0; i < arms; i++)
        SAP_PUSH(c->arena, a.ratio, 1);
    if (a.ratio.count != arms)
        return refuse(c, n->place, "give a share for each of the %zu arms", arms);
    double whole = 0;
    SAP_EACH(share, a.ratio)
        whole += *share;
    if (!a.blocks.count)
        SAP_PUSH(c->arena, a.blocks, whole);
    SAP_EACH(size, a.blocks)
        if (fmod(*size, whole) != 0)
            return refuse(c, n->place, "a block of %g cannot keep the ratio; its size is a multiple of %g",
                          *size, whole);

    const char *template = sap_format(c->arena, "sap_draw_arm(s, %zu, %s, %s, %s)", c->randomisations++,
                                      numbers_in_c(c, a.ratio), numbers_in_c(c, a.blocks),
                                      a.strata.count ? "SAP_NUMBERS($@)" : "(sap_numbers){0}");
    expr *e = template_of(c, template, type, n->place, NULL, NULL);
    SAP_EACH(stratum, a.strata)
        add_operand(c, e, *stratum);
    return e;
}

const entry *cluster_of_draw(const node *n)
{
    SAP_EACH(each, n->entries)
        if (each->key_kind == KEY_NAME && sap_same(each->key.text, "cluster"))
            return each;
    return NULL;
}

/* Only a cluster's first row makes the draw, so that a cluster takes one place in a block. */
const expr *check_cluster_draw(checker *c, const scope *s, const node *n)
{
    const entry *cluster = cluster_of_draw(n);
    node *alone = SAP_COPY(c->arena, node, n, 1);
    alone->entries = (entries){0};
    SAP_EACH(each, n->entries)
        if (each != cluster)
            SAP_PUSH(c->arena, alone->entries, *each);
    if (cluster_of_draw(alone))
        return refuse(c, n->place, "`cluster:` is given twice");
    exprs keys = {0};
    add_strata(c, s, cluster->value, &keys);
    const expr *drawn = check_call(c, s, alone);
    if (drawn->type.is_broken || !keys.count)
        return drawn;

    const size_t list = c->randomisations++;
    const bool is_code = held_as(drawn->type) == HELD_AS_CODE;
    const char *template =
        sap_format(c->arena, "sap_cluster_%s(s, %zu, sap_cluster_is_new(s, %zu, SAP_NUMBERS($*)) ? $0 : 0)",
                   is_code ? "level" : "number", list, list);
    expr *e = template_of(c, template, drawn->type, n->place, drawn, NULL);
    SAP_EACH(key, keys)
        add_operand(c, e, *key);
    return e;
}

static const expr *fit_to_levels(checker *c, const plan_variable *column, const expr *drawn)
{
    const sap_strings levels = declared_levels(column->type);
    if (has_type(drawn, TYPES_NUMBER)) {
        const char *template = sap_format(c->arena, "sap_level_numbered($0, %zu)", levels.count);
        return template_of(c, template, column->type, drawn->place, drawn, NULL);
    }
    if (!declared_levels(drawn->type).count)
        return with_level_list(c, "sap_level_named(t, $0, SAP_STRINGS($*))", column->type, as_text(c, drawn),
                               levels);
    const sap_strings drawn_levels = declared_levels(drawn->type);
    SAP_EACH(level, drawn_levels)
        if (level_code(levels, *level) < 0)
            return level_constant(c, text_constant(c, *level, drawn->place), column->type, column->item.name);
    return convert(c, drawn, column->type);
}

static const expr *fit_to_partial_date(checker *c, const expr *drawn, const char *role)
{
    const unsigned days = SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME);
    if (!drawn->type.levels.count)
        return require_type(c, drawn, days, role) ? drawn : broken(c, drawn->place);
    SAP_EACH(level, drawn->type.levels) {
        sap_day day;
        if (!sap_read_partial_date(*level, strlen(*level), NULL, &day) || !day.year)
            return refuse(c, drawn->place, "\"%s\" is not a partial date, such as \"2020-03\"", *level);
    }
    plan_type type = drawn->type;
    type.base = SAP_PARTIAL_DATE;
    return template_of(c, "$0", type, drawn->place, drawn, NULL);
}

const expr *fit_to_column(checker *c, const plan_variable *column, const expr *drawn)
{
    const sap_type base = column->type.base;
    const unsigned days = SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME);
    const char *role = sap_format(c->arena, "what is drawn for `%s`", column->item.name);
    if (drawn->type.is_missing)
        return convert(c, drawn, column->type.levels_of ? plain_type(SAP_NUMBER) : column->type);
    if (drawn->kind == EXPR_TEXT)
        drawn = with_levels(c, NULL, drawn);
    if (!column->is_latent && base == SAP_PARTIAL_DATE)
        return fit_to_partial_date(c, drawn, role);
    if (!column->is_latent && (base == SAP_YESNO || !sap_has_levels(base))) {
        const unsigned types = SAP_TYPE_BIT(base) & days
                                   ? days
                                   : SAP_TYPE_BIT(base) | (base == SAP_TIME ? SAP_TYPE_BIT(SAP_DATETIME) : 0);
        if (!require_type(c, drawn, types, role))
            return broken(c, drawn->place);
        return template_of(c, "$0", column->type, drawn->place, drawn, NULL);
    }
    if (!column->is_latent && !require_type(c, drawn, TYPES_NUMBER | TYPES_LEVELS, role))
        return broken(c, drawn->place);
    if (column->type.levels.count && !column->is_latent)
        return fit_to_levels(c, column, drawn);
    if (drawn->type.levels_of || held_as(drawn->type) == HELD_AS_TEXT)
        return refuse(c, drawn->place,
                      "the levels of this are not known when compiling; draw them with `choose`");
    return drawn;
}
