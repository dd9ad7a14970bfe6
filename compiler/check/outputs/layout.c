/* A layout against the results that it is to arrange: its keys, its cells, and the variables that it names.
 */
#include "catalogue/outputs/layouts.h"
#include "check/outputs/outputs.h"
#include "check/results/results.h"

#include <string.h>

#define KEYS "population endpoint arm subjects contrast level statistic model part"

typedef SAP_VECTOR(plan_selection) selections;

static const argument *option_of(const arguments *given, const char *name)
{
    static const argument absent = {0};
    const argument *one = find_argument(given, name);
    return one ? one : &absent;
}

/* Those of a table's parts, or the whole of the output itself. */
static selections shown_by(checker *c, const plan_output *output)
{
    selections shown = {0};
    SAP_EACH(part, option_of(output->arguments, "cells")->items)
        SAP_PUSH(c->arena, shown, *first_item(part->call, "results")->selection);
    if (output->rows)
        SAP_PUSH(c->arena, shown,
                 (plan_selection){.output = (plan_item *)&output->item, .text = output->item.name});
    return shown;
}

/* ---- Keys ---- */

/* The key's one name, however it is written; NULL if there is no such key. */
static const char *key_called(checker *c, selections shown, const char *name, near_miss *miss)
{
    SAP_EACH(selection, shown) {
        const plan_output *output = as_output(selection->output);
        const plan_variables by = by_variables(c, output);
        SAP_EACH(variable, by) {
            consider(miss, (*variable)->item.name);
            if (sap_same((*variable)->item.name, name) ||
                sap_same(variable_reference(c->arena, c->plan, *variable), name))
                return (*variable)->item.name;
        }
        if (sap_same(name, "delta") &&
            argument_count(argument_call(output->arguments, "missing", 0), "delta"))
            return name;
        const argument_item *worst = first_item(output->arguments, "worst");
        if (worst && sap_same(worst->variable->item.name, name))
            return "level";
    }
    const sap_strings keys = split_words(c->arena, KEYS);
    SAP_EACH(key, keys)
        consider(miss, *key);
    return has_word(KEYS, name) ? name : NULL;
}

/* One key may stand for a variable of each part. */
static void record_key(checker *c, selections shown, const node *n)
{
    record_use(c, (name_use){USE_OF_KEYWORD, .place = n->name.place});
    if (n->kind == NODE_MEMBER)
        record_name(c, n->left->name.place, look_up(&c->datasets, n->left->name.text));
    SAP_EACH(selection, shown) {
        const plan_output *output = as_output(selection->output);
        const plan_variables by = by_variables(c, output);
        SAP_EACH(variable, by)
            record_name(c, n->name.place, &(*variable)->item);
        const argument_item *worst = first_item(output->arguments, "worst");
        record_name(c, n->name.place, worst ? &worst->variable->item : NULL);
    }
}

static void check_keys(checker *c, const plan_output *output, selections shown)
{
    static const char *const axes[] = {"down", "across", "pages"};
    strings placed = {0};
    for (size_t i = 0; i < SAP_COUNT(axes); i++)
        SAP_EACH(item, option_of(output->arguments, axes[i])->items) {
            near_miss miss = {.word = item->text};
            const char *key = key_called(c, shown, item->text, &miss);
            record_key(c, shown, item->syntax);
            if (!key)
                fault(c, item->syntax->place, "these results have no key `%s`%s", item->text,
                      miss.best
                          ? suggestion(c->arena, &miss)
                          : sap_format(c->arena, "; a key is a variable of `by:`, a term, a subgroup, or %s",
                                       listed_names(c, split_words(c->arena, KEYS))));
            else if (level_code(AS_LIST(sap_strings, placed), key) >= 0)
                fault(c, item->syntax->place, "`%s` has a place already", item->text);
            else
                SAP_PUSH(c->arena, placed, key);
        }
}

/* ---- Cells ---- */

/* `stats` are alternatives, parted by `|`. An analysis's `events` stand for a count. */
static bool gives_any(checker *c, plan_selection selection, const char *stats)
{
    if (is_external(selection.output))
        return true; /* only its file can tell */
    const bool is_analysis = sap_same(as_output(selection.output)->signature->name, "analysis");
    while (*stats) {
        selection.stat = sap_copy_bytes(c->arena, stats, strcspn(stats, "|"));
        stats += strlen(selection.stat) + (stats[strlen(selection.stat)] != '\0');
        if (is_analysis && has_word("count percent denominator", selection.stat))
            selection.stat = "events";
        if (!sap_same(selection.stat, "subjects") && sources_of(c, &selection).count)
            return true;
    }
    return false;
}

/* The first statistic that the cell needs and the selection lacks, or NULL. */
static const char *lacked_by(checker *c, plan_selection selection, const arguments *cell)
{
    const char *model = argument_text(cell, "model", 0);
    selection.model = model ? model : selection.model;
    const sap_strings needed = split_words(c->arena, stats_needed(c->arena, cell));
    SAP_EACH(stats, needed)
        if (!gives_any(c, selection, *stats))
            return sap_copy_bytes(c->arena, *stats, strcspn(*stats, "|"));
    return NULL;
}

static void check_cell(checker *c, const plan_selection *selection, const argument_item *cell)
{
    const char *lacked = lacked_by(c, *selection, cell->call), *model = argument_text(cell->call, "model", 0);
    if (model)
        record_name(c, syntax_of(cell->call, "model")->name.place, look_up(&c->models, model));
    if (lacked)
        fault(c, cell->syntax->place, "this cell shows `%s`, and `%s` has no such result%s", lacked,
              selection->text, model ? sap_format(c->arena, " of a model `%s`", model) : "");
}

static bool compares(checker *c, const arguments *cell)
{
    const sap_strings needed = split_words(c->arena, stats_needed(c->arena, cell));
    SAP_EACH(stat, needed)
        if (has_word("estimate lower upper statistic df p p_overall p|p_overall", *stat))
            return true;
    return false;
}

static void check_parts(checker *c, const site *at, const plan_output *output, selections shown)
{
    const argument *parts = option_of(output->arguments, "cells");
    bool uses_show = false;
    for (size_t i = 0; i < parts->items.count; i++) {
        const argument *own = option_of(parts->items.items[i].call, "show");
        uses_show |= !own->items.count && !shown.items[i].stat;
        if (own->items.count && shown.items[i].stat)
            fault(c, own->place, "`%s` names its statistic, and so takes no cells", shown.items[i].text);
        SAP_EACH(cell, own->items)
            check_cell(c, &shown.items[i], cell);
    }
    if (!uses_show)
        no_effect(&(validation){c, at}, output->arguments, "show", "each part has its own cells");
}

/* The first thing that only the general table does, or NULL. */
static const node *general_option(checker *c, const arguments *given)
{
    static const char *const options[] = {"down", "across", "pages", "indent", "hide_zeros"};
    for (size_t i = 0; i < SAP_COUNT(options); i++) {
        const argument_item *item = first_item(given, options[i]);
        if (item && item->number != SAP_NO)
            return item->syntax;
    }
    SAP_EACH(cell, option_of(given, "show")->items)
        if (cell->label || compares(c, cell->call))
            return cell->syntax;
    return NULL;
}

/* ---- Variables ---- */

static void check_among(checker *c, const arguments *given, const char *name, const char *list, size_t from)
{
    const argument *all = option_of(given, list);
    SAP_EACH(item, option_of(given, name)->items) {
        size_t at = 0;
        while (at < all->items.count && all->items.items[at].variable != item->variable)
            at++;
        if (at == all->items.count || at < from)
            fault(c, item->syntax->place, "`%s:` takes %sone of `%s:`", name,
                  from ? "any but the first " : "", list);
    }
}

static void check_decimals(checker *c, const site *at, const plan_output *output)
{
    const argument_item *decimals = first_item(output->arguments, "decimals");
    bool has_number = false;
    SAP_EACH(endpoint, output->endpoints)
        has_number |= (*endpoint)->type.base == SAP_NUMBER;
    if (decimals && decimals->type != SAP_NUMBER && !holds_variable(output->by, decimals->variable))
        fault(c, decimals->syntax->place, "`decimals:` is a number, or one of the variables of `by:`");
    if (decimals && !has_number)
        no_effect(&(validation){c, at}, output->arguments, "decimals", "no variable is a number");
}

void check_layout(checker *c, const site *at, const plan_output *output)
{
    const arguments *given = output->arguments;
    const char *kind = output->signature->name;
    if (sap_same(kind, "listing")) {
        check_among(c, given, "joined", "columns", 1);
        check_among(c, given, "repeat_to", "columns", 0);
    }
    if (has_word("summary analysis", kind))
        check_decimals(c, at, output);
    if (!has_word("summary events table", kind))
        return;
    const selections shown = shown_by(c, output);
    const node *general = general_option(c, given);
    if (!shown.count) {
        if (general)
            fault(c, general->place, "this needs the table's outputs in `cells:`");
        return;
    }
    check_keys(c, output, shown);
    check_among(c, given, "indent", "variables", 1);
    if (general && argument_given(given, "arms_below"))
        fault(c, general->place, "this cannot be combined with `arms_below:`");
    if (!output->rows) {
        check_parts(c, at, output, shown);
        return;
    }
    SAP_EACH(cell, option_of(given, "show")->items)
        if (compares(c, cell->call))
            check_cell(c, shown.items, cell);
}
