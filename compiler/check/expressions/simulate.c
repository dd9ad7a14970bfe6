/* `simulate` blocks. A dataset is drawn row by row, each variable after those that it uses. Nothing has been
 * derived at that time, so a derived variable is expanded where it is used. */
#include "check/expressions/forms.h"

static bool is_drawn_whole(const checker *c, const plan_dataset *dataset)
{
    return dataset->file || dataset == c->plan->subjects;
}

plan_variable *latent_variable(const plan_dataset *dataset, const char *name)
{
    return dataset->simulation ? as_variable(look_up(&dataset->simulation->latent, name)) : NULL;
}

static void declare_draw(checker *c, plan_dataset *dataset, const property *p)
{
    plan_variable *variable = find_variable(c, dataset, p->key.text);
    if (variable && variable->origin != SAP_ORIGIN_READ && variable->origin != SAP_ORIGIN_BUILT) {
        fault(c, p->key.place,
              variable->origin == SAP_ORIGIN_SUBJECT
                  ? "`%s` is the id, and ids are made up"
                  : "`%s` is derived, so it is not drawn; give this value another name",
              p->key.text);
        return;
    }
    if (!variable)
        variable = latent_variable(dataset, p->key.text);
    if (!variable) {
        variable = new_variable(c, dataset, p->key.text, p->key.place, SAP_ORIGIN_DERIVED);
        variable->origin = SAP_ORIGIN_BUILT;
        variable->is_latent = variable->item.is_hidden = true;
        finish_item(c, &variable->item);
        enter(c, &dataset->simulation->latent, &variable->item);
    }
    record_name(c, p->key.place, &variable->item);
    if (variable->draw.written)
        fault(c, p->key.place, "`%s` is drawn already, on %s", p->key.text,
              place_words(c, variable->draw.written->place, p->key.place));
    if (p->items.count > 1 || p->items.items[0].label)
        fault(c, p->key.place, "`%s` is drawn by one expression", p->key.text);
    variable->draw.written = p->items.items[0].value;
}

static bool is_draw(checker *c, plan_dataset *dataset, const property *p)
{
    const bool is_heading = has_word("section note", p->key.text) && !find_variable(c, dataset, p->key.text);
    return !is_heading && !sap_same(p->key.text, "where");
}

static void declare_simulation(checker *c, const declaration *d)
{
    const node name = {NODE_NAME, d->name.place, d->name, .depth = 0};
    plan_dataset *dataset = dataset_named(c, &name);
    if (!dataset || d->broken)
        return;
    if (!is_drawn_whole(c, dataset)) {
        fault(c, name.place, "`%s` is derived; simulate the file that it comes from", dataset->item.name);
    } else if (dataset->simulation) {
        fault(c, name.place, "`%s` is simulated already, on %s", dataset->item.name,
              place_words(c, dataset->simulation->syntax->place, d->place));
    } else {
        dataset->simulation = SAP_NEW(c->arena, plan_simulation, 1);
        dataset->simulation->syntax = d;
        SAP_EACH(p, d->properties)
            if (is_draw(c, dataset, p))
                declare_draw(c, dataset, p);
    }
}

static scope drawing_scope(checker *c, plan_dataset *dataset, plan_variable *variable)
{
    scope s = row_scope(c, dataset);
    s.simulating = dataset;
    s.drawing = variable;
    return s;
}

static void resolve_draw(checker *c, plan_variable *variable)
{
    plan_draw *draw = &variable->draw;
    if (draw->state != ITEM_WAITING || !descend(c, draw->written->place))
        return;
    draw->state = ITEM_RESOLVING;
    const scope s = drawing_scope(c, variable->dataset, variable);
    const expr *body = check_typed(c, &s, draw->written, TYPES_ANY & ~TYPES_TIME_TO_EVENT, "what is drawn");
    body = resolve(c, &variable->item) ? fit_to_column(c, variable, body) : broken(c, body->place);
    draw->formula = (formula){body, s.root};
    draw->state = ITEM_RESOLVED;
    c->depth--;
    if (variable->is_latent) {
        variable->type = body->type;
        variable->item.is_used = true;
    }
    const expr *early = draw->looked_at;
    if (early && !body->type.is_broken &&
        (held_as(early->type) != held_as(body->type) || !same_levels(early->type, body->type) ||
         (variable->is_latent && early->type.base != body->type.base)))
        fault(c, early->place,
              "`%s` is %s, which is not known here; give its value before the first row, as "
              "`previous(%s, ...)`",
              variable->item.name, type_name(body->type.base), variable->item.name);
    SAP_PUSH(c->arena, variable->dataset->simulation->draws, variable);
}

static void check_row_count(checker *c, plan_dataset *dataset, const node *n)
{
    n = expanded(c, n);
    if (!is_call(n, "rows")) {
        if (n->kind != NODE_BROKEN)
            fault(c, n->place, "this is written `rows(n)`");
        return;
    }
    if (!takes_plain_arguments(c, n, 1, 1, "rows(n)"))
        return;
    const bool of_subject = dataset->has_subjects && dataset != c->plan->subjects;
    scope s = of_subject ? drawing_scope(c, c->plan->subjects, NULL) : (scope){0};
    s.simulating = dataset;
    s.draws_count = true;
    dataset->simulation->rows =
        (formula){check_typed(c, &s, n->entries.items[0].value, TYPES_NUMBER, "the number of rows"), s.root};
}

static void check_kept_rows(checker *c, plan_dataset *dataset, const property *where)
{
    scope s = drawing_scope(c, dataset, NULL);
    s.draws_count = true;
    const expr *body = check_typed(c, &s, where->items.items[0].value, TYPES_YESNO, "a condition");
    dataset->simulation->keep = (formula){body, s.root};
    if (dataset == c->plan->subjects || dataset == c->plan->roster)
        fault(c, where->key.place, "the rows of `%s` give the subjects, so all are kept", dataset->item.name);
}

static bool resolve_simulation(checker *c, plan_dataset *dataset, span place)
{
    plan_simulation *simulation = dataset->simulation;
    if (simulation && simulation->state == ITEM_RESOLVING) {
        fault(c, place, "the rows of `%s` are not all drawn by now; `previous(x)` sees the row before",
              dataset->item.name);
        return false;
    }
    if (!simulation || simulation->state == ITEM_RESOLVED || !descend(c, place))
        return true;
    simulation->state = ITEM_RESOLVING;
    if (dataset->has_subjects && dataset != c->plan->subjects)
        resolve_simulation(c, c->plan->subjects, place);
    const declaration *d = simulation->syntax;
    if (d->value)
        check_row_count(c, dataset, d->value);
    SAP_EACH(p, d->properties) {
        plan_variable *variable = visible_variable(c, &(scope){.simulating = dataset}, dataset, p->key.text);
        if (variable && variable->draw.written)
            resolve_draw(c, variable);
    }
    if (find_property(&d->properties, "where"))
        check_kept_rows(c, dataset, find_property(&d->properties, "where"));
    simulation->state = ITEM_RESOLVED;
    c->depth--;
    return true;
}

bool simulate_first(checker *c, const scope *s, plan_dataset *dataset, span place)
{
    if (!is_drawn_whole(c, dataset)) {
        fault(c, place,
              "a simulation can range over files, but `%s` is derived; use `where` in the aggregate",
              dataset->item.name);
        return false;
    }
    if (dataset->has_subjects && c->plan->subjects->simulation &&
        !resolve_simulation(c, c->plan->subjects, place))
        return false;
    SAP_PUSH(c->arena, s->simulating->simulation->needs, dataset);
    return resolve_simulation(c, dataset, place);
}

/* A drawn category has the levels of its draw until the whole trial is drawn. */
static const expr *drawn_at(checker *c, plan_variable *variable, const frame *at, span place)
{
    expr *e = SAP_COPY(c->arena, expr, variable_at(c, variable, at, place), 1);
    if (variable->draw.state == ITEM_RESOLVED &&
        (variable->type.levels_of || variable->draw.formula.body->type.is_broken))
        e->type = variable->draw.formula.body->type;
    e->type.is_missing = false;
    return e;
}

static const expr *expand_derived(checker *c, const scope *s, const plan_variable *variable, const frame *at,
                                  span place)
{
    const frame *own =
        variable->dataset == at->dataset ? at : new_frame(c, variable->dataset, s->frame, false);
    const scope inner = {.frame = own, .root = own, .simulating = s->simulating};
    expr *e = SAP_COPY(c->arena, expr, check_expression(c, &inner, variable->item.syntax->value), 1);
    e->place = place;
    return e;
}

const expr *simulated_variable(checker *c, const scope *s, plan_variable *variable, const frame *at,
                               span place)
{
    if (!resolve(c, &variable->item))
        return broken(c, place);
    if (variable->origin == SAP_ORIGIN_DERIVED)
        return expand_derived(c, s, variable, at, place);
    if (variable->origin == SAP_ORIGIN_SUBJECT)
        return refuse(c, place,
                      "ids are made up after the draws; in the subjects' block, `row` numbers them");
    if (variable->draw.state == ITEM_RESOLVING)
        return refuse(c, place,
                      "the draw of `%s` depends on itself; `previous(%s)` is its value in the row before",
                      variable->item.name, variable->item.name);
    if (variable->draw.written)
        resolve_draw(c, variable);
    return drawn_at(c, variable, at, place);
}

const expr *simulated_previous(checker *c, const scope *s, const node *n)
{
    if (n->range || !s->drawing || s->frame != s->root)
        return refuse(c, n->place, "in a simulation this is written `previous(x)`, outside any aggregate");
    if (!takes_plain_arguments(c, n, 1, 2, "previous(x)` or `previous(x, value before the first row)"))
        return broken(c, n->place);
    const node *name = expanded(c, n->entries.items[0].value);
    plan_variable *variable =
        name->kind == NODE_NAME ? visible_variable(c, s, s->simulating, name->name.text) : NULL;
    record_name(c, name->name.place, ITEM_OF(variable));
    if (!variable || (variable->origin != SAP_ORIGIN_READ && variable->origin != SAP_ORIGIN_BUILT))
        return refuse(c, name->place, "`previous` takes a column of `%s`, or a value drawn with them",
                      s->simulating->item.name);
    if (!resolve(c, &variable->item))
        return broken(c, n->place);

    const expr *before = n->entries.count == 2 ? check_expression(c, s, n->entries.items[1].value) : NULL;
    const bool is_early = variable->draw.written && variable->draw.state != ITEM_RESOLVED;
    const plan_type type = is_early && variable->is_latent && before
                               ? before->type
                               : drawn_at(c, variable, s->root, n->place)->type;
    expr *e = template_of(c,
                          held_as(type) == HELD_AS_CODE ? "sap_previous_level(t, s, $v, row)"
                                                        : "sap_previous_number(t, s, $v, row)",
                          type, n->place, NULL, NULL);
    e->variable = variable;
    e->rows_used = 1;
    if (is_early)
        variable->draw.looked_at = e;
    if (!before)
        return e;
    exprs conditions = {0}, results = {0};
    SAP_PUSH(c->arena, conditions,
             template_of(c, "sap_draw_row(s) == 1", plain_type(SAP_YESNO), n->place, NULL, NULL));
    SAP_PUSH(c->arena, results, before);
    SAP_PUSH(c->arena, results, e);
    return choice_of(c, conditions, results, n->place, "the values of `previous`");
}

void check_simulations(checker *c)
{
    SAP_EACH(d, c->simulations)
        declare_simulation(c, *d);
    SAP_EACH(dataset, c->datasets.in_order) {
        const span place = (*dataset)->place;
        resolve_simulation(c, as_dataset(*dataset), place);
    }
}
