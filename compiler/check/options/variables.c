/* The variables that options name. An expression becomes a hidden variable, one for all
 * the outputs that write it alike. */
#include "check/options/options.h"

static plan_variable *expression_variable(checker *c, const scope *s, const node *n, const expr *e,
                                          sap_type levels)
{
    /* What depends only on the subject is the subject's, and so gives denominators. */
    const frame *root = s->root;
    if (!e->rows_used && root->owner && root->dataset != c->plan->subjects) {
        frame *of_subject = new_frame(c, c->plan->subjects, NULL, false);
        of_subject->owner = root;
        root = of_subject;
    }
    const bool as_levels = levels != SAP_NUMBER;
    SAP_EACH(known, root->dataset->expressions)
        if (same_node((*known)->written, n) && (*known)->type.base == (as_levels ? levels : e->type.base))
            return *known;

    const plan_variable *plain =
        e->kind == EXPR_VARIABLE && !e->variable->item.is_hidden ? e->variable : NULL;
    plan_variable *variable = hidden_variable(c, e, root, plain ? plain->item.name : node_text(c->arena, n));
    variable->written = n;
    if (e->type.base == SAP_YESNO && !plain)
        variable->item.label = condition_in_words(c, s->root->dataset, n);
    if (plain) {
        variable->item.label = plain->item.label;
        variable->reference = variable_reference(c->arena, c->plan, plain);
    }
    if (as_levels) {
        variable->levels_are_numbers = true;
        variable->type = (plan_type){levels, .levels_of = variable, .decimals = SAP_DECIMALS_UNKNOWN};
    }
    SAP_PUSH(c->arena, root->dataset->expressions, variable);
    return variable;
}

/* Where an output needs levels, those of a number are its values. SAP_NUMBER if this option needs none. */
static sap_type levels_for_numbers(const site *at, unsigned types)
{
    if (!at->output || types & TYPES_NUMBER)
        return SAP_NUMBER;
    return types & SAP_TYPE_BIT(SAP_CATEGORY) ? SAP_CATEGORY
           : types & TYPES_ORDINAL            ? SAP_ORDINAL
                                              : SAP_NUMBER;
}

/* A `table` reads no rows of its own, so it may name the variables of any dataset. */
static plan_dataset *rows_for(checker *c, const site *at, const node *n)
{
    const bool may_choose = at->output && sap_same(at->output->signature->name, "table") &&
                            n->kind == NODE_MEMBER && n->left->kind == NODE_NAME;
    plan_dataset *named = may_choose ? as_dataset(look_up(&c->datasets, n->left->name.text)) : NULL;
    return named ? named : at->rows;
}

plan_variable *option_variable(checker *c, const site *at, const node *n, unsigned types, const char *role)
{
    plan_dataset *rows = rows_for(c, at, n);
    if (!rows || !resolve(c, &rows->item))
        return NULL;
    const scope s = row_scope(c, rows);
    const expr *e = check_expression(c, &s, n);
    const sap_type levels = has_type(e, TYPES_NUMBER) ? levels_for_numbers(at, types) : SAP_NUMBER;
    if (levels == SAP_NUMBER && !require_type(c, e, types, role))
        return NULL;
    if (e->kind == EXPR_TEXT) {
        fault(c, n->place, "%s names a variable, which is written without quotes", role);
        return NULL;
    }
    const bool is_plain = e->kind == EXPR_VARIABLE && !e->variable->item.is_hidden && levels == SAP_NUMBER;
    plan_variable *variable = is_plain ? e->variable : expression_variable(c, &s, n, e, levels);
    need(c, at->owner, &variable->item);
    if (at->variables && !holds_variable(*at->variables, variable))
        SAP_PUSH(c->arena, *at->variables, variable);
    return variable;
}

/* The dataset that the plan means: the one before the dot, or else the subjects' if they have the name. */
static const plan_dataset *dataset_meant(checker *c, const node *n)
{
    if (n->kind == NODE_MEMBER && n->left->kind == NODE_NAME)
        return as_dataset(look_up(&c->datasets, n->left->name.text));
    return n->kind == NODE_NAME && find_variable(c, c->plan->subjects, n->name.text) ? c->plan->subjects
                                                                                     : NULL;
}

/* An endpoint has a value in each row, so `long.age` is the rows' copy of the subject's. */
static plan_variable *copy_in_rows(checker *c, const site *at, plan_variable *variable)
{
    if (!variable || variable->dataset == at->rows || variable->item.is_hidden)
        return variable;
    plan_variable *copy = find_variable(c, at->rows, variable->item.name);
    return copy && (copy->origin == SAP_ORIGIN_INHERITED || subjects_original(c, copy)) &&
                   need(c, at->owner, &copy->item)
               ? copy
               : variable;
}

static plan_variable *estimand_outcome(checker *c, plan_output *output, const plan_variable *endpoint,
                                       span place)
{
    const plan_output *estimand = output->estimand;
    if (endpoint != estimand->endpoints.items[0]) {
        fault(c, place, "the estimand `%s` is about `%s`, not `%s`", estimand->item.name,
              estimand->endpoints.items[0]->item.name, endpoint->item.name);
        return NULL;
    }
    return need(c, &output->item, &estimand->outcome->item) ? estimand->outcome : NULL;
}

plan_variable *endpoint_variable(checker *c, const site *at, const node *n, unsigned types, const char *role)
{
    const plan_dataset *meant = dataset_meant(c, expanded(c, n));
    const bool is_foreign = meant && meant != at->rows;
    plan_variable *variable = is_foreign ? NULL : copy_in_rows(c, at, option_variable(c, at, n, types, role));
    if (is_foreign || (variable && variable->dataset != at->rows)) {
        fault(c, n->place,
              "the rows of this output are those of `%s`, but `%s` is of `%s`; give it an output of its "
              "own, which `like:` makes short",
              at->rows->item.name, node_text(c->arena, n), (variable ? variable->dataset : meant)->item.name);
        return NULL;
    }
    if (variable && at->output->estimand)
        variable = estimand_outcome(c, at->output, variable, n->place);
    if (variable && holds_variable(at->output->endpoints, variable))
        fault(c, n->place, "`%s` is listed twice", node_text(c->arena, n));
    else if (variable)
        SAP_PUSH(c->arena, at->output->endpoints, variable);
    return variable;
}

static bool is_known_anywhere(checker *c, const node *n)
{
    near_miss miss = {.word = n->name.text};
    bool known = is_name(n, "none") || look_up(&c->values, miss.word) ||
                 find_variable(c, c->plan->subjects, miss.word);
    SAP_EACH(dataset, c->datasets.in_order)
        known |= (*dataset)->is_broken || look_up(&as_dataset(*dataset)->variables, miss.word);
    record_perhaps(c, n->name);
    for (size_t i = 0; !known && i < c->datasets.in_order.count; i++)
        consider_table(&miss, &as_dataset(c->datasets.in_order.items[i])->variables);
    if (!known && !c->plan->subjects->item.is_broken)
        fault(c, n->place, "there is no variable or value `%s`%s", miss.word, suggestion(c->arena, &miss));
    return known;
}

bool check_names_exist(checker *c, const node *n)
{
    if (!n || !descend(c, n->place))
        return true;
    n = expanded(c, n);
    bool sound = n->kind != NODE_NAME || is_known_anywhere(c, n);
    if (n->kind == NODE_OPERATOR || n->kind == NODE_LIST ||
        (n->kind == NODE_CALL && !n->range && !is_call(n, "failed"))) {
        sound &= check_names_exist(c, n->left);
        sound &= check_names_exist(c, n->right);
        SAP_EACH(each, n->entries)
            sound &= check_names_exist(c, each->value);
    }
    c->depth--;
    return sound;
}
