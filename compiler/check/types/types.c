/* Types, and the conversions that bring values to a common one. */
#include "check/types/types.h"

#include <string.h>

enum { MOST_LISTED = 12 };

static const char *const yesno_levels[] = {"No", "Yes"};

const char partial_date_cure[] =
    "; say which of its days is meant, with earliest(...), latest(...) or nearest(...)";

plan_type plain_type(sap_type base)
{
    return (plan_type){base, .decimals = SAP_DECIMALS_UNKNOWN};
}

holding held_as(plan_type type)
{
    if (type.base == SAP_TIME_TO_EVENT)
        return HELD_AS_EVENT_TIME;
    if (!sap_has_levels(type.base))
        return HELD_AS_NUMBER;
    return type.base == SAP_YESNO || type.levels.count || type.levels_of ? HELD_AS_CODE : HELD_AS_TEXT;
}

const char *type_name(sap_type type)
{
    static const char *const names[] = {"a number",   "a date", "a datetime",      "a time of day",
                                        "a duration", "yes/no", "a category",      "an ordinal",
                                        "text",       "an id",  "a time to event", "a partial date"};
    return names[type];
}

const char *types_words(checker *c, unsigned types)
{
    if (types != TYPES_PARTIAL_DATE)
        types &= ~TYPES_PARTIAL_DATE;
    if (types & SAP_TYPE_BIT(SAP_CATEGORY))
        types &= ~(TYPES_ORDINAL | SAP_TYPE_BIT(SAP_TEXT) | SAP_TYPE_BIT(SAP_ID));
    const size_t count = (size_t)__builtin_popcount(types);
    sap_text text = {.arena = c->arena};
    size_t listed = 0;
    for (sap_type type = SAP_NUMBER; type <= SAP_PARTIAL_DATE; type++)
        if (types & SAP_TYPE_BIT(type))
            sap_text_printf(&text, "%s%s", sap_separator(listed++, count, " or "), type_name(type));
    return sap_text_string(&text);
}

const char *quoted_list(checker *c, sap_strings texts, const char *last)
{
    sap_text text = {.arena = c->arena};
    for (size_t i = 0; i < texts.count && i < MOST_LISTED; i++)
        sap_text_printf(&text, "%s\"%s\"", sap_separator(i, texts.count, last),
                        sap_same(texts.items[i], "\t") ? "\\t" : texts.items[i]);
    if (texts.count > MOST_LISTED)
        sap_text_printf(&text, "%s%zu more", last, texts.count - MOST_LISTED);
    return sap_text_string(&text);
}

bool has_type(const expr *e, unsigned types)
{
    return !e->type.is_broken && (types & SAP_TYPE_BIT(e->type.base));
}

bool require_type(checker *c, const expr *e, unsigned types, const char *role)
{
    if (e->type.is_broken || has_type(e, types))
        return !e->type.is_broken;
    const char *cure = "";
    if (e->type.base == SAP_PARTIAL_DATE)
        cure = partial_date_cure;
    else if (types & TYPES_NUMBER && e->type.base == SAP_DURATION)
        cure = "; days(...), weeks(...) or years(...) makes it a number";
    else if (types & TYPES_NUMBER && e->type.base == SAP_YESNO)
        cure = "; number(...) makes it 1 or 0";
    else if (types & SAP_TYPE_BIT(SAP_CATEGORY) && e->type.base == SAP_NUMBER)
        cure = "; category(...) or cut(...) gives it levels";
    fault(c, e->place, "%s must be %s, but `%s` is %s%s", role, types_words(c, types), expr_words(c, e),
          type_name(e->type.base), cure);
    return false;
}

sap_strings declared_levels(plan_type type)
{
    return type.base == SAP_YESNO ? (sap_strings){SAP_COUNT(yesno_levels), yesno_levels} : type.levels;
}

static near_miss nearest_level(sap_strings levels, const char *name)
{
    near_miss miss = {.word = name};
    SAP_EACH(level, levels)
        consider(&miss, *level);
    return miss;
}

const expr *level_constant(checker *c, const expr *text, plan_type type, const char *owner)
{
    const sap_strings levels = declared_levels(type);
    const int code = level_code(levels, text->c);
    if (code >= 0)
        return constant_of(c, type, code, text->place);
    const near_miss miss = nearest_level(levels, text->c);
    if (miss.best)
        return refuse(c, text->place, "\"%s\" is not a level of `%s`; did you mean \"%s\"?", text->c, owner,
                      miss.best);
    return refuse(c, text->place, "\"%s\" is not a level of `%s`, whose levels are %s", text->c, owner,
                  quoted_list(c, levels, " and "));
}

expr *with_level_list(checker *c, const char *template, plan_type type, const expr *e, sap_strings levels)
{
    expr *listed = template_of(c, template, type, e->place, e, NULL);
    SAP_EACH(level, levels)
        add_operand(c, listed, text_constant(c, *level, e->place));
    return listed;
}

const expr *as_text(checker *c, const expr *e)
{
    if (e->type.is_broken || held_as(e->type) == HELD_AS_TEXT)
        return e;
    if (!e->type.levels_of)
        return with_level_list(c, "sap_text_of($0, SAP_STRINGS($*))", plain_type(SAP_TEXT), e,
                               declared_levels(e->type));
    expr *text =
        template_of(c, "sap_text_of($0, sap_levels(t, $v))", plain_type(SAP_TEXT), e->place, e, NULL);
    text->variable = e->type.levels_of;
    return text;
}

const expr *as_number(checker *c, const expr *e)
{
    if (held_as(e->type) != HELD_AS_CODE)
        return e;
    return template_of(c, "sap_as_number($0)", plain_type(SAP_NUMBER), e->place, e, NULL);
}

static const expr *recode(checker *c, const expr *e, plan_type type)
{
    expr *recoded = template_of(c, "sap_recode($0, SAP_CODES($*))", type, e->place, e, NULL);
    bool moves = false;
    const sap_strings levels = declared_levels(e->type);
    for (size_t i = 0; i < levels.count; i++) {
        const int code = level_code(declared_levels(type), levels.items[i]);
        moves |= code != (int)i;
        add_operand(c, recoded, constant_of(c, type, code < 0 ? NAN : (double)code, e->place));
    }
    if (moves)
        return recoded;
    const bool is_same = levels.count == type.levels.count && type.base == e->type.base;
    return is_same ? e : template_of(c, "$0", type, e->place, e, NULL);
}

const expr *convert(checker *c, const expr *e, plan_type type)
{
    if (e->type.is_broken || type.is_broken)
        return broken(c, e->place);
    if (e->type.is_missing)
        return constant_of(c, type, NAN, e->place);
    if (held_as(type) == HELD_AS_TEXT)
        return as_text(c, e);
    if (!type.levels.count)
        return e;
    return e->kind == EXPR_TEXT ? level_constant(c, e, type, "the other values") : recode(c, e, type);
}

static bool is_category(plan_type type)
{
    return sap_has_levels(type.base) && type.base != SAP_YESNO && type.base != SAP_PARTIAL_DATE;
}

bool same_levels(plan_type a, plan_type b)
{
    if (a.levels_of != b.levels_of || a.levels.count != b.levels.count)
        return false;
    for (size_t i = 0; i < a.levels.count; i++)
        if (!sap_same(a.levels.items[i], b.levels.items[i]))
            return false;
    return true;
}

/* Whether all that differs is capitals and digits, as in "Grade 3" and "Grade 4", or "Stage I" and "Stage
 * II". */
static bool is_in_series(const char *a, const char *b)
{
    static const char marks[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789<=>+- ";
    while (*a && *a == *b) {
        a++;
        b++;
    }
    return sap_same(a + strspn(a, marks), b + strspn(b, marks));
}

static bool is_slip(sap_strings levels, const char *name)
{
    const near_miss miss = nearest_level(levels, name);
    return miss.best && (miss.distance == 0 || (miss.distance == 1 && !is_in_series(name, miss.best)));
}

/* A text may add a level to a category, as in coalesce(smoker, "Unknown"), unless it looks like a slip. */
static bool may_join(checker *c, const expr *text, exprs values)
{
    SAP_EACH(each, values) {
        const plan_type type = (*each)->type;
        if (!type.levels.count || (*each)->kind == EXPR_CHOICE || level_code(type.levels, text->c) >= 0)
            continue;
        if (is_slip(type.levels, text->c))
            return !level_constant(c, text, type, expr_words(c, *each))->type.is_broken;
    }
    return true;
}

void join_levels(checker *c, strings *all, sap_strings more)
{
    SAP_EACH(level, more)
        if (level_code(AS_LIST(sap_strings, *all), *level) < 0)
            SAP_PUSH(c->arena, *all, *level);
}

/* Declared levels are joined in order of appearance, a variable's before any text's. */
static plan_type common_category(checker *c, exprs values)
{
    const plan_type *first = NULL;
    bool agree = true, all_declared = true, has_texts = false, is_free_text = false;
    strings levels = {0};
    SAP_EACH(each, values) {
        const expr *e = *each;
        has_texts |= e->kind == EXPR_TEXT;
        if (e->type.is_missing || e->kind == EXPR_TEXT)
            continue;
        first = first ? first : &e->type;
        agree &= same_levels(*first, e->type);
        all_declared &= e->type.levels.count > 0;
        is_free_text |= e->type.base == SAP_TEXT;
        if (e->kind != EXPR_CHOICE)
            join_levels(c, &levels, e->type.levels);
    }
    if (!all_declared)
        return agree && !has_texts ? *first : plain_type(is_free_text ? SAP_TEXT : SAP_CATEGORY);
    SAP_EACH(each, values) {
        if ((*each)->kind == EXPR_TEXT && !may_join(c, *each, values))
            return (plan_type){.is_broken = true};
        join_levels(c, &levels,
                    (*each)->kind == EXPR_TEXT ? (sap_strings){1, &(*each)->c} : (*each)->type.levels);
    }
    plan_type type =
        plain_type(first && agree && first->levels.count == levels.count ? first->base : SAP_CATEGORY);
    type.levels = type.base == SAP_ORDINAL && first ? first->levels : AS_LIST(sap_strings, levels);
    return type;
}

int joint_decimals(int a, int b)
{
    return a == SAP_DECIMALS_UNKNOWN || b == SAP_DECIMALS_UNKNOWN ? SAP_DECIMALS_UNKNOWN : a > b ? a : b;
}

void widen_type(plan_type *type, plan_type other)
{
    type->decimals = joint_decimals(type->decimals, other.decimals);
    type->has_competing |= other.has_competing;
    type->has_entry |= other.has_entry;
}

static plan_type common_type(checker *c, exprs values, const char *role)
{
    const unsigned days = SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME);
    const expr *first = NULL;
    plan_type type = {SAP_NUMBER, .is_missing = true};
    SAP_EACH(each, values) {
        const expr *e = *each;
        if (e->type.is_broken)
            return e->type;
        if (e->type.is_missing)
            continue;
        if (!first) {
            first = e;
            type = e->type;
        } else if (e->type.base != type.base && has_type(e, days) && has_type(first, days)) {
            type.base = SAP_DATETIME;
        } else if (e->type.base != type.base && !(is_category(type) && is_category(e->type))) {
            return refuse(c, e->place, "%s must be of one type, but `%s` is %s and `%s` is %s", role,
                          expr_words(c, first), type_name(first->type.base), expr_words(c, e),
                          type_name(e->type.base))
                ->type;
        }
        if (type.base == SAP_PARTIAL_DATE && !same_levels(type, e->type))
            type = plain_type(SAP_PARTIAL_DATE);
        widen_type(&type, e->type);
    }
    return is_category(type) ? common_category(c, values) : type;
}

plan_type unify(checker *c, exprs *values, const char *role)
{
    const plan_type type = common_type(c, *values, role);
    SAP_EACH(each, *values)
        *each = convert(c, *each, type);
    return type;
}
