/* Operators and functions, matched against the catalogue; and the functions that need more than a match. */
#include "base/calendar.h"
#include "check/expressions/forms.h"

#include <ctype.h>
#include <string.h>

static size_t operand_count(const function_entry *f)
{
    size_t count = 0;
    while (count < MOST_OPERANDS && f->operands[count])
        count++;
    return count;
}

static bool fits(const function_entry *f, exprs operands)
{
    if (operand_count(f) != operands.count)
        return false;
    for (size_t i = 0; i < operands.count; i++)
        if (!operands.items[i]->type.is_missing && !has_type(operands.items[i], f->operands[i]))
            return false;
    return true;
}

/* A date stays a date only with a written whole number of days or weeks. */
static bool stays_date(const function_entry *f, exprs operands)
{
    bool has_date = false, has_whole_days = false;
    SAP_EACH(each, operands) {
        has_date |= has_type(*each, SAP_TYPE_BIT(SAP_DATE));
        has_whole_days |=
            has_type(*each, TYPES_DURATION) && (*each)->is_constant && (*each)->type.decimals == 0;
    }
    return f->result == SAP_DATETIME && has_date && has_whole_days;
}

/* So that synthetic data hold numbers in a text that the plan reads as one. */
static void expect_numerals(checker *c, const expr *text)
{
    static const char *const numerals[] = {"<5", "8", "12.5", "21", "34", "55", "89"};
    for (size_t i = 0; has_type(text, SAP_TYPE_BIT(SAP_TEXT)) && i < SAP_COUNT(numerals); i++)
        mention_level(c, text->type.levels_of, numerals[i]);
}

static const expr *apply(checker *c, const scope *s, const function_entry *f, exprs operands, span place)
{
    plan_type type = {stays_date(f, operands) ? SAP_DATE : f->result, .decimals = 0};
    if (f->decimals == DECIMALS_UNKNOWN)
        type.decimals = SAP_DECIMALS_UNKNOWN;
    expr *e = template_of(c, f->c, type, place, NULL, NULL);
    e->is_constant = f->fold != NULL;
    e->relation = sap_same(f->name, "date") && operands.count == 1 ? RELATION_DAY_OF : RELATION_NONE;
    for (size_t i = 0; i < operands.count; i++) {
        const expr *operand = operands.items[i];
        if (!has_type(operand, f->operands[i]))
            operand = convert(c, operand, plain_type((sap_type)__builtin_ctz(f->operands[i])));
        if (f->result == SAP_YESNO && f->flags & FUNCTION_OF_TEXT && operand->kind == EXPR_TEXT)
            mention_level(c, operands.items[0]->type.levels_of, operand->c);
        const bool reads_name = f->flags & FUNCTION_OF_TEXT && sap_has_levels(operand->type.base);
        add_operand(c, e, reads_name ? as_text(c, operand) : with_levels(c, s, operand));
        if (reads_name && f->result == SAP_NUMBER)
            expect_numerals(c, operand);
        e->is_constant &= operand->is_constant;
        if (f->decimals == DECIMALS_OF_OPERANDS && !has_type(operand, TYPES_YESNO))
            e->type.decimals = joint_decimals(e->type.decimals, operand->type.decimals);
    }
    if (e->is_constant && f->fold)
        e->constant = f->fold(operands.items[0]->constant, operands.items[operands.count - 1]->constant);
    e->is_constant &= isfinite(e->constant) != 0;
    return f->result == SAP_TEXT ? made_text(c, s, e) : e;
}

static const expr *refuse_operands(checker *c, const function_entry *table, word name, exprs operands,
                                   span place)
{
    const function_entry *first = table;
    while (!sap_same(first->name, name.text))
        first++;
    for (size_t i = 0; i < operands.count; i++) {
        unsigned types = 0;
        for (const function_entry *f = first; f->name; f++)
            if (sap_same(f->name, name.text) && operand_count(f) == operands.count)
                types |= f->operands[i];
        if (!types)
            return refuse(c, place, "`%s` takes %zu argument%s", name.text, operand_count(first),
                          sap_plural(operand_count(first)));
        const char *role = sap_format(c->arena, "what `%s` works on", name.text);
        if (!isalpha((unsigned char)name.text[0]) && !has_type(operands.items[i], types))
            types &= TYPES_NUMBER | TYPES_DURATION;
        if (!require_type(c, operands.items[i], types, role))
            return broken(c, place);
    }
    const expr *a = operands.items[0];
    const expr *b = operands.items[operands.count - 1];
    const bool lacks_unit =
        (has_type(a, TYPES_NUMBER) || has_type(b, TYPES_NUMBER)) && strchr("+-", name.text[0]);
    return refuse(c, name.place, "`%s` does not work on %s and %s%s", name.text, type_name(a->type.base),
                  type_name(b->type.base),
                  lacks_unit ? "; give the number a unit, as `6 days` or `n * 1 day`" : "");
}

static const expr *match(checker *c, const scope *s, const function_entry *table, word name, exprs operands,
                         span place)
{
    SAP_EACH(each, operands)
        if ((*each)->type.is_broken)
            return broken(c, place);
    for (const function_entry *f = table; f->name; f++)
        if (sap_same(f->name, name.text) && fits(f, operands))
            return apply(c, s, f, operands, place);
    return refuse_operands(c, table, name, operands, place);
}

const expr *check_operator(checker *c, const scope *s, const node *n)
{
    const expr *both[2] = {check_expression(c, s, n->left)};
    if (n->right) {
        both[0] = as_wanted(c, both[0], TYPES_NUMBER);
        both[1] = as_wanted(c, check_expression(c, s, n->right), TYPES_NUMBER);
    }
    if (n->right && is_operator(n, "-") && has_inner_row(s) && is_same_cell(both[0], both[1]))
        report_warning(c->found, n->place, "this is always zero; the row being derived is `this.%s`",
                       both[0]->variable->item.name);
    return match(c, s, function_entries, n->name, (exprs){n->right ? 2 : 1, 2, both}, n->place);
}

static const function_entry *find_entry(const function_entry *table, const char *name, near_miss *miss)
{
    for (const function_entry *f = table; f->name; f++) {
        if (sap_same(f->name, name))
            return f;
        consider(miss, f->name);
    }
    return NULL;
}

static const expr *check_entry_call(checker *c, const scope *s, const node *n, const function_entry *table,
                                    const function_entry *first)
{
    const size_t count = n->entries.count;
    if (!count || count > MOST_OPERANDS)
        return refuse(c, n->place, "`%s` takes %zu argument%s", first->name, operand_count(first),
                      sap_plural(operand_count(first)));
    const expr *operands[MOST_OPERANDS] = {0};
    for (size_t i = 0; i < count; i++) {
        const entry *each = &n->entries.items[i];
        const int at = each->key_kind == KEY_NONE
                           ? (int)i
                           : level_code((sap_strings){count, first->keys}, each->key.text);
        if (at < 0 || operands[at])
            return refuse(c, each->key_kind == KEY_NONE ? each->value->place : each->key.place,
                          "`%s` has no such argument, or is given it twice", first->name);
        operands[at] = check_expression(c, s, each->value);
    }
    return match(c, s, table, n->name, (exprs){count, count, operands}, n->place);
}

bool takes_plain_arguments(checker *c, const node *n, size_t least, size_t most, const char *form)
{
    bool plain = !n->range && n->entries.count >= least && n->entries.count <= most;
    SAP_EACH(each, n->entries)
        plain &= each->key_kind == KEY_NONE;
    if (!plain)
        fault(c, n->place, "this is written `%s`", form);
    return plain;
}

const expr *first_known(checker *c, exprs values, span place, const char *role)
{
    expr *e = new_expr(c, EXPR_COALESCE, unify(c, &values, role), place);
    SAP_EACH(each, values)
        add_operand(c, e, *each);
    return e;
}

static const expr *check_coalesce(checker *c, const scope *s, const node *n)
{
    if (!takes_plain_arguments(c, n, 1, SIZE_MAX, "coalesce(a, b, ...)"))
        return broken(c, n->place);
    exprs values = {0};
    SAP_EACH(each, n->entries) {
        const expr *value = check_expression(c, s, each->value);
        SAP_PUSH(c->arena, values, value);
    }
    return first_known(c, values, n->place, "the values of `coalesce`");
}

static const expr *check_round(checker *c, const scope *s, const node *n)
{
    const bool has_places = n->entries.count == 2;
    const bool is_named = has_places && sap_same(n->entries.items[1].key.text, "decimals") && !n->range;
    if (!is_named && !takes_plain_arguments(c, n, 1, 2, "round(x, decimals)"))
        return broken(c, n->place);
    const expr *x = check_typed(c, s, n->entries.items[0].value, TYPES_NUMBER, "what is rounded");
    const node *places = has_places ? n->entries.items[1].value : NULL;
    double decimals = 0;
    if (places && !check_constant(c, places, TYPES_NUMBER, "the number of decimals", &decimals))
        return broken(c, n->place);
    if (places && (decimals != floor(decimals) || fabs(decimals) > 15))
        return refuse(c, places->place, "give the number of decimal places: round(x, 1) rounds to 0.1");
    const char *template = sap_format(c->arena, "sap_rounded(t, $0, %d)", (int)decimals);
    return template_of(c, template, (plan_type){SAP_NUMBER, .decimals = (int)fmax(decimals, 0)}, n->place, x,
                       NULL);
}

static const expr *check_moment(checker *c, const node *n, const node *text, sap_type type)
{
    static const char *const examples[] = {
        [SAP_DATE] = "2019-01-31", [SAP_DATETIME] = "2019-01-31 07:30", [SAP_TIME] = "07:30"};
    double seconds = 0;
    if (!sap_parse_moment(text->name.text, strlen(text->name.text), type, &seconds))
        return refuse(c, text->place, "this is not %s; write it as \"%s\"", type_name(type), examples[type]);
    expr *e = SAP_COPY(c->arena, expr, constant_of(c, plain_type(type), seconds, n->place), 1);
    e->c = sap_moment_text(c->arena, seconds, type);
    return e;
}

typedef struct {
    const char *name;
    const expr *(*check)(checker *c, const scope *s, const node *n);
    bool is_draw;
} special_form;

static const special_form special_forms[] = {
    {"coalesce", check_coalesce, false}, {"round", check_round, false},
    {"cut", check_cut, false},           {"case", check_case, false},
    {"category", check_category, false}, {"ordinal", check_category, false},
    {"failed", check_failed, false},     {"previous", check_previous, false},
    {"cross", check_cross, false},       {"next", check_previous, false},
    {"text", check_text, false},         {"time_to_event", check_time_to_event, false},
    {"join", check_joined_text, false},  {"steps", refuse_list, false},
    {"choose", check_choose, true},      {"randomise", check_randomise, true},
};

const char *special_function(size_t i, bool *is_draw)
{
    *is_draw = i < SAP_COUNT(special_forms) && special_forms[i].is_draw;
    return i < SAP_COUNT(special_forms) ? special_forms[i].name : NULL;
}

static const expr *unknown_function(checker *c, const node *n, near_miss *miss)
{
    near_miss own = {.word = miss->word};
    consider_table(&own, &c->defines);
    if (own.best && (!miss->best || own.distance <= miss->distance))
        *miss = own;
    if (find_signature(method_families, n->name.text))
        return refuse(c, n->name.place, "`%s` is a method, for a `model`; it gives no value", n->name.text);
    if (sap_same(n->name.text, "each"))
        return refuse(c, n->name.place, "`each` makes a list, so it goes in an option that takes one");
    if (sap_same(n->name.text, "fp") || sap_same(n->name.text, "spline"))
        return refuse(c, n->name.place, "`%s` goes only among a model's terms", n->name.text);
    return refuse(c, n->name.place, "there is no function `%s`%s", n->name.text, suggestion(c->arena, miss));
}

const expr *check_call(checker *c, const scope *s, const node *n)
{
    near_miss miss = {.word = n->name.text};
    record_use(c, (name_use){USE_OF_FUNCTION, .place = n->name.place});
    const function_entry *draw = find_entry(draw_entries, miss.word, &(near_miss){.word = miss.word});
    if (may_draw(s) && cluster_of_draw(n) && (draw || is_call(n, "choose") || is_call(n, "randomise")))
        return check_cluster_draw(c, s, n);
    bool is_draw = draw != NULL;
    for (size_t i = 0; i < SAP_COUNT(special_forms); i++) {
        const special_form *form = &special_forms[i];
        if (sap_same(form->name, miss.word) && (may_draw(s) || !form->is_draw))
            return form->check(c, s, n);
        is_draw |= sap_same(form->name, miss.word);
        consider(&miss, form->name);
    }
    if (is_draw && !may_draw(s))
        return refuse(c, n->name.place, "`%s` draws a random value, which only a `simulate` block may do",
                      miss.word);
    for (const aggregate_entry *a = aggregate_entries; a->name; a++) {
        if (sap_same(a->name, miss.word))
            return check_aggregate(c, s, n);
        consider(&miss, a->name);
    }
    const function_entry *f = draw ? draw : find_entry(function_entries, miss.word, &miss);
    if (!f)
        return unknown_function(c, n, &miss);
    if (n->range)
        return refuse(c, n->name.place, "`%s` is not an aggregate, so it takes no `from` or `over`",
                      miss.word);
    const node *only = n->entries.count == 1 ? expanded(c, n->entries.items[0].value) : NULL;
    if (only && only->kind == NODE_STRING && has_word("date datetime time", f->name))
        return check_moment(c, n, only, f->result);
    return check_entry_call(c, s, n, draw ? draw_entries : function_entries, f);
}
