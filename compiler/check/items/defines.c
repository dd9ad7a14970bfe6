/* A `define` is expanded where it is used: its body is copied, with the arguments in place of the parameters.
 * Trees are substituted, not text, so that each keeps its own precedence. The copy's places remember the
 * arguments, so that whatever is named or quoted from it has them too. */
#include "check/items/items.h"
#include "syntax/limits.h"

static plan_item *define_item(checker *c, const node *n)
{
    if (!n || (n->kind != NODE_CALL && n->kind != NODE_NAME))
        return NULL;
    plan_item *item = look_up(&c->defines, n->name.text);
    return item && (n->kind == NODE_CALL || !item->syntax->parameters.count) ? item : NULL;
}

const declaration *define_used(checker *c, const node *n)
{
    const plan_item *item = define_item(c, n);
    return item ? item->syntax : NULL;
}

static int parameter_number(const declaration *d, const char *name)
{
    for (size_t i = 0; i < d->parameters.count; i++)
        if (sap_same(d->parameters.items[i].text, name))
            return (int)i;
    return -1;
}

static void visit_define(checker *c, plan_item *item);

static void visit_uses(checker *c, plan_item *within, const node *n)
{
    if (!n || !descend(c, n->place))
        return;
    const bool is_parameter = n->kind == NODE_NAME && parameter_number(within->syntax, n->name.text) >= 0;
    plan_item *used = is_parameter ? NULL : define_item(c, n);
    if (is_parameter)
        record_parameter(c, n->name.place, within, parameter_number(within->syntax, n->name.text));
    else if (used)
        record_use(c, (name_use){USE_PERHAPS, n->name.place, .item = used});
    if (used && used->state == ITEM_RESOLVING) {
        fault(c, n->place, "`%s` is defined by itself; a define cannot be recursive", used->name);
        used->is_broken = true;
    } else if (used) {
        visit_define(c, used);
    }
    within->is_broken |= used && used->is_broken;
    visit_uses(c, within, n->left);
    visit_uses(c, within, n->right);
    visit_uses(c, within, n->third);
    SAP_EACH(each, n->entries)
        visit_uses(c, within, each->value);
    if (n->range) {
        visit_uses(c, within, n->range->dataset);
        visit_uses(c, within, n->range->where);
        SAP_EACH(key, n->range->order)
            visit_uses(c, within, *key);
    }
    c->depth--;
}

static bool is_built_in(const char *name)
{
    for (const function_entry *each = function_entries; each->name; each++)
        if (sap_same(each->name, name))
            return !(each->flags & FUNCTION_YIELDS);
    for (const aggregate_entry *each = aggregate_entries; each->name; each++)
        if (sap_same(each->name, name))
            return true;
    return sap_same(name, "time_to_event");
}

static void visit_define(checker *c, plan_item *item)
{
    if (item->state != ITEM_WAITING)
        return;
    const declaration *d = item->syntax;
    item->state = ITEM_RESOLVING;
    for (size_t i = 0; i < d->parameters.count; i++)
        if (parameter_number(d, d->parameters.items[i].text) != (int)i)
            fault(c, d->parameters.items[i].place, "there are two parameters called `%s`",
                  d->parameters.items[i].text);
    if (is_built_in(item->name))
        report_warning(c->found, item->place, "`%s` hides the built-in function of that name", item->name);
    visit_uses(c, item, d->value);
    item->state = ITEM_RESOLVED;
}

void check_defines(checker *c)
{
    SAP_EACH(item, c->defines.in_order)
        visit_define(c, *item);
}

typedef struct {
    checker *c;
    const declaration *define;
    const node **arguments;
    replacements *made;
} substitution;

static const node *argument_for(const substitution *s, const char *name)
{
    const int i = parameter_number(s->define, name);
    return i < 0 ? NULL : s->arguments[i];
}

static const node *substitute(const substitution *s, const node *n);

static const range *substitute_range(const substitution *s, const range *r)
{
    range *copy = SAP_NEW(s->c->arena, range, 1);
    *copy = (range){r->over, substitute(s, r->dataset), substitute(s, r->where), {0}};
    SAP_EACH(key, r->order) {
        const node *substituted = substitute(s, *key);
        SAP_PUSH(s->c->arena, copy->order, substituted);
    }
    return copy;
}

static const node *substitute_operand(const substitution *s, const node *whole, const node *n)
{
    const node *given = n && n->kind == NODE_NAME ? argument_for(s, n->name.text) : NULL;
    if (!given)
        return substitute(s, n);
    const bool brackets = !n->bracketed && whole && needs_brackets(whole, given, n == whole->left);
    SAP_PUSH(s->c->arena, *s->made, (replacement){n->name.place, given->place, brackets});
    return given;
}

static const node *substitute(const substitution *s, const node *n)
{
    if (!n)
        return NULL;
    if (n->kind == NODE_NAME && argument_for(s, n->name.text))
        return substitute_operand(s, NULL, n);
    s->c->expressions++;
    node *copy = SAP_COPY(s->c->arena, node, n, 1);
    copy->place.arguments = s->made;
    copy->left = substitute_operand(s, n, n->left);
    copy->right = substitute_operand(s, n, n->right);
    copy->third = substitute_operand(s, n, n->third);
    copy->range = n->range ? substitute_range(s, n->range) : NULL;
    copy->entries.items = SAP_COPY(s->c->arena, entry, n->entries.items, n->entries.count);
    SAP_EACH(each, copy->entries)
        each->value = substitute(s, each->value);

    /* In this.x and visits.x, x may be a parameter; in primary.p, p is a statistic. */
    const node *member = n->kind == NODE_MEMBER ? argument_for(s, n->name.text) : NULL;
    if (member && member->kind == NODE_NAME && copy->left->kind == NODE_NAME &&
        (is_name(copy->left, "this") || look_up(&s->c->datasets, copy->left->name.text))) {
        copy->name = member->name;
        record_parameter(s->c, n->name.place, look_up(&s->c->defines, s->define->name.text),
                         parameter_number(s->define, n->name.text));
        SAP_PUSH(s->c->arena, *s->made, (replacement){n->name.place, member->name.place, false});
    }
    return copy;
}

static bool match_arguments(const substitution *s, const node *use)
{
    const size_t count = s->define->parameters.count;
    if (use->entries.count != count || use->range) {
        fault(s->c, use->place, "`%s` takes %zu argument%s%s", use->name.text, count, sap_plural(count),
              use->range ? ", and no `from` or `over`" : "");
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const entry *each = &use->entries.items[i];
        const int at = each->key_kind == KEY_NONE ? (int)i : parameter_number(s->define, each->key.text);
        if (at < 0 || s->arguments[at]) {
            fault(s->c, each->value->place, "`%s` has no parameter left for this argument", use->name.text);
            return false;
        }
        s->arguments[at] = each->value;
        record_parameter(s->c, each->key.place, define_item(s->c, use), at);
    }
    return true;
}

const node *expand_define(checker *c, const node *use)
{
    const plan_item *item = define_item(c, use);
    const substitution s = {c, item->syntax, SAP_NEW(c->arena, const node *, item->syntax->parameters.count),
                            SAP_NEW(c->arena, replacements, 1)};
    record_name(c, use->name.place, item);
    if (c->expressions > LIMIT_EXPRESSIONS) {
        fault(c, use->place, "with its defines expanded, the plan has over %d parts", LIMIT_EXPRESSIONS);
        c->gave_up = true;
    }
    if (!item->is_broken && !c->gave_up && match_arguments(&s, use))
        return substitute(&s, item->syntax->value);
    node *failed = SAP_NEW(c->arena, node, 1);
    *failed = (node){.kind = NODE_BROKEN, .place = use->place};
    return failed;
}

/* Whether the define could be written where one of these words is expected. */
static bool stands_for_keyword(checker *c, const plan_item *define, const char *keywords)
{
    const node *n = define->is_broken ? NULL : define->syntax->value;
    while (n && (n->kind == NODE_LIST || n->kind == NODE_IF || is_operator(n, "+")))
        n = n->kind == NODE_IF     ? n->right
            : n->kind != NODE_LIST ? n->left
            : n->entries.count     ? n->entries.items[0].value
                                   : NULL;
    if (!n || (n->kind == NODE_NAME && parameter_number(define->syntax, n->name.text) >= 0))
        return true;
    const bool is_word = n->kind == NODE_NAME || n->kind == NODE_CALL || n->kind == NODE_NUMBER;
    if (is_word && !n->range && has_word(keywords, n->name.text))
        return true;
    return define_item(c, n) && stands_for_keyword(c, define_item(c, n), keywords);
}

/* A keyword wins over a define of its name, unless that is a plan's own version of it. */
const node *expanded_among(checker *c, const node *n, const char *keywords)
{
    for (const plan_item *define; (define = define_item(c, n)); n = expand_define(c, n))
        if (has_word(keywords, define->name) && !stands_for_keyword(c, define, keywords))
            break;
    return n;
}

const node *expanded(checker *c, const node *n)
{
    return expanded_among(c, n, "");
}
