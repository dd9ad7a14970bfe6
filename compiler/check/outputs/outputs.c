/* An output: its properties, with those of the one that it is `like:`; its rows; and then its options. */
#include "check/outputs/outputs.h"

#include "catalogue/glossary.h"

static void add_body(checker *c, const plan_output *output, written_arguments *written)
{
    const node *value = output->item.syntax->value;
    entries body = {0};
    SAP_PUSH(c->arena, body, (entry){.value = value});
    SAP_PUSH(c->arena, *written, (written_argument){KEY_NAME, {output->signature->body, value->place}, body});
}

static bool has_body(const plan_output *output)
{
    return output->item.syntax->value && output->signature->body;
}

/* From another kind of output, only what the two kinds share, which is all but a kind's own options. */
static bool is_passed_on(const plan_output *from, const arguments *taken, const char *key)
{
    if (has_word("number subtitle section when like", key))
        return false;
    if (from->signature == taken->signature)
        return true;
    if (sap_same(key, "untreated") && sap_same(taken->signature->name, "figure"))
        return false;
    const argument *one = find_argument(taken, key);
    return one && (one->option->flags & OPTION_INTERNAL || has_word("contrasts confidence quantiles", key));
}

/* False if the chain of `like:` is broken. */
static bool inherit(checker *c, const plan_output *output, written_arguments *written)
{
    const signature *form = output->signature;
    const arguments *taken =
        bind_arguments(c, form, shared_options(form), (written_arguments){0}, output->item.place);
    const plan_output *from = output;
    for (size_t steps = 0; form->display; steps++) {
        const property *like = find_property(&from->item.syntax->properties, "like");
        if (!like)
            break;
        const node *name = expanded(c, like->items.items[0].value);
        const plan_item *named = output_named(c, name);
        from = as_output(named);
        if (named && !from)
            fault(c, name->place, "`%s` is not an output", named->name);
        if (from == output)
            fault(c, output->item.place, "`%s` is like itself", output->item.name);
        if (!from || from == output || from->item.syntax->broken || steps > c->outputs.in_order.count)
            return false;
        SAP_EACH(each, from->item.syntax->properties)
            if (is_passed_on(from, taken, each->key.text) && !find_written(*written, each->key.text))
                SAP_PUSH(c->arena, *written, (written_argument){KEY_NAME, each->key, each->items});
        const char *body = from->signature->body;
        if (has_body(from) && is_passed_on(from, taken, body) && !find_written(*written, body))
            add_body(c, from, written);
    }
    return true;
}

/* The first `dataset.name` outside an aggregate. */
static plan_dataset *dataset_in(checker *c, const node *n)
{
    if (!n || !descend(c, n->place))
        return NULL;
    n = expanded(c, n);
    plan_dataset *found = NULL;
    if (n->kind == NODE_MEMBER && n->left->kind == NODE_NAME) {
        found = as_dataset(look_up(&c->datasets, n->left->name.text));
        found = found == c->plan->subjects ? NULL : found;
    } else if (!n->range) {
        const node *const parts[] = {n->left, n->right, n->third};
        for (size_t i = 0; i < SAP_COUNT(parts) && !found; i++)
            found = dataset_in(c, parts[i]);
        for (size_t i = 0; i < n->entries.count && !found; i++)
            found = dataset_in(c, n->entries.items[i].value);
    }
    c->depth--;
    return found;
}

/* False if a dataset is named that there is not. */
static bool find_rows(checker *c, const arguments *given, plan_dataset **rows)
{
    SAP_EACH(one, given->list) {
        const option *form = one->option;
        SAP_EACH(each, one->written) {
            const node *n = meant_for(c, form, each->value);
            const signature *variant =
                sap_same(form->name, given->signature->body) ? variant_for(form, n) : NULL;
            if (*rows)
                return true;
            if (variant && !find_rows(c, bind_arguments(c, variant, NULL, from_call(c, n), n->place), rows))
                return false;
            if (!(form->flags & OPTION_GIVES_ROWS))
                continue;
            *rows = form->type == OPTION_DATASET ? dataset_named(c, n) : dataset_in(c, n);
            if (form->type == OPTION_DATASET && !*rows)
                return false;
        }
    }
    return true;
}

static plan_variables variables_of(checker *c, const site *at, const char *name)
{
    argument *one = find_argument(at->output->arguments, name);
    resolve_argument(c, at, at->output->arguments, one);
    plan_variables list = {0};
    SAP_EACH(item, one->items) {
        if (holds_variable(list, item->variable) || holds_variable(at->output->by, item->variable))
            fault(c, item->syntax->place, "`%s` is listed twice", item->variable->item.name);
        SAP_PUSH(c->arena, list, item->variable);
    }
    return list;
}

/* What models and conditions may ask about comes first: populations, arms, levels and endpoints. */
static void resolve_frame(checker *c, site *at, plan_output *output)
{
    arguments *given = output->arguments;
    plan_dataset *rows = NULL;
    if (find_rows(c, given, &rows))
        output->rows = rows ? rows : c->plan->subjects;
    at->rows = output->rows && need(c, &output->item, &output->rows->item) ? output->rows : NULL;
    given->is_faulty |= !at->rows;
    resolve_populations(c, at, output);
    const plan_variables where = variables_of(c, at, "where");
    output->where = where.count ? where.items[0] : NULL;
    output->by = variables_of(c, at, "by");
    output->separately = variables_of(c, at, "separately");
    SAP_EACH(one, given->list)
        if (one->option->flags & OPTION_ENDPOINTS)
            resolve_argument(c, at, given, one);
}

/* Without `columns:`, a listing shows its dataset's own, which an append or a join must first make. */
static void need_listed_columns(checker *c, plan_output *output)
{
    if (!sap_same(output->signature->name, "listing") || argument_count(output->arguments, "columns"))
        return;
    const plan_variables columns = list_columns(c, output->rows);
    SAP_EACH(column, columns)
        if ((*column)->dataset->parts.count)
            need(c, &output->item, &(*column)->item);
}

static const plan_rounding *rounding_of(checker *c, const node *n)
{
    plan_item *named = n && n->kind == NODE_NAME ? look_up(&c->roundings, n->name.text) : NULL;
    if (named) {
        record_name(c, n->name.place, named);
        return as_rounding(named);
    }
    if (n) {
        near_miss miss = {.word = node_text(c->arena, n)};
        consider_table(&miss, &c->roundings);
        fault(c, n->place, "there is no `rounding` called `%s`%s", miss.word, suggestion(c->arena, &miss));
    }
    return c->plan->rounding;
}

void resolve_output(checker *c, plan_output *output)
{
    const signature *form = output->signature;
    written_arguments written = from_block(c, &output->item.syntax->properties);
    if (has_body(output))
        add_body(c, output, &written);
    const bool is_whole =
        inherit(c, output, &written) && adopt_estimand(c, output, &written) && !output->item.syntax->broken;
    arguments *given = bind_arguments(c, form, shared_options(form), written, output->item.place);
    given->is_partial |= !is_whole;
    given->is_faulty |= !is_whole;
    output->arguments = given;

    site at = {.owner = &output->item, .output = output, .rows = c->plan->subjects};
    if (form->traits & TRAIT_READS_DATA)
        resolve_frame(c, &at, output);
    resolve_arguments(c, &at, given);
    SAP_EACH(one, given->list)
        if (one->option->type == OPTION_MODEL)
            output->models = one;
    take_heading(&output->item, given);
    output->rounding = rounding_of(c, syntax_of(given, "rounding"));
    if (syntax_of(given, "when"))
        output->when = check_condition(c, output, NULL, condition_of(given, "when"));

    if (is_chapter(form))
        resolve_passages(c, output);
    else if (sap_same(form->name, "report"))
        resolve_chapters(c, output);

    validate_arguments(c, &at, given);
    if (!given->is_faulty && output->rows && !output->rows->has_subjects)
        no_effect(&(validation){c, &at}, given,
                  argument_is(given, "denominator", "population") ? "population denominator" : "population",
                  "the rows of a reference table are no subject's");
    check_models_suit_demands(c, output);
    if (!given->is_faulty) {
        check_output_fits(c, &at, output);
        check_margin_suits_models(c, output);
        note_measures_of_models(c, output);
        check_layout(c, &at, output);
        need_listed_columns(c, output);
        if (is_estimand(output))
            make_estimand_act(c, output);
        else if (output->estimand)
            filter_by_estimand(c, output);
    }
    output->item.is_broken |= given->is_faulty;
}
