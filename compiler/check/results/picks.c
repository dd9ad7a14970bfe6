/* Whether a selection picks exactly one row, judged without data. Each of its texts must be the row's group,
 * its level, or a part of its `by`; what only the data can tell is given the benefit of the doubt. */
#include "check/results/results.h"

#include "base/decimal.h"

#include <string.h>

typedef struct {
    checker *c;
    const plan_selection *selection;
    const plan_output *output; /* NULL for a check */
    plan_variables by;
} picker;

/* NULL for a text that only the run knows. */
static const char *text_of(const expr *cell)
{
    return cell->kind == EXPR_TEXT ? cell->c : NULL;
}

/* What follows `name` at the start of the text or after a "; " in it; NULL if it is not there. */
static const char *after_name(const char *text, const char *name)
{
    const size_t length = strlen(name);
    for (const char *part = text; part; part = strstr(part, "; ") ? strstr(part, "; ") + 2 : NULL)
        if (strncmp(part, name, length) == 0 && strchr("=;", part[length]))
            return part + length;
    return NULL;
}

static bool names_level_of(const expr *cell, const plan_variable *variable)
{
    if (!text_of(cell))
        return !cell->variable || sap_same(cell->variable->item.name, variable->item.name);
    const char *rest = after_name(cell->c, variable->item.name);
    const sap_strings levels = declared_levels(variable->type);
    if (!rest || *rest != '=' || !levels.count || sap_same(rest + 1, "(missing)"))
        return rest != NULL;
    SAP_EACH(level, levels)
        if (strncmp(rest + 1, *level, strlen(*level)) == 0 && strchr(";", rest[1 + strlen(*level)]))
            return true;
    return false;
}

static const argument *deltas_of(const picker *p)
{
    const arguments *missing = p->output ? argument_call(p->output->arguments, "missing", 0) : NULL;
    return argument_count(missing, "delta") ? find_argument(missing, "delta") : NULL;
}

/* "delta", or "delta=2" if that is listed. */
static bool names_delta(const picker *p, const expr *cell)
{
    const argument *deltas = deltas_of(p);
    const char *rest = deltas && text_of(cell) ? after_name(cell->c, "delta") : NULL;
    if (!rest || !*rest)
        return rest || (deltas && !text_of(cell) && !cell->variable);
    SAP_EACH(delta, deltas->items)
        if (sap_same(rest + 1, sap_shortest(p->c->arena, delta->number)))
            return true;
    return false;
}

static bool lacks_delta(const picker *p, row_source source)
{
    bool lacks = deltas_of(p) && !source.rows->without_endpoint && !(source.rows->groups & GROUP_WHOLE);
    SAP_EACH(cell, p->selection->cells)
        lacks &= !names_delta(p, *cell);
    return lacks;
}

static bool can_be_by(const picker *p, const expr *cell)
{
    if (names_delta(p, cell))
        return true;
    SAP_EACH(variable, p->by)
        if (names_level_of(cell, *variable))
            return true;
    return false;
}

static bool can_be_level(const expr *cell, row_source source)
{
    if (source.rows->level != LEVEL_OF_ENDPOINT)
        return source.rows->level != LEVEL_NONE && !cell->variable;
    const sap_strings levels = source.endpoint ? declared_levels(source.endpoint->type) : (sap_strings){0};
    return !text_of(cell) || !levels.count || level_code(levels, cell->c) >= 0;
}

typedef struct {
    strings names;
    bool known;
} group_list;

static group_list groups_of(const picker *p, row_source source)
{
    group_list groups = {0};
    groups.known = list_groups(p->c, p->output, source, &groups.names);
    return groups;
}

static bool can_be_group(const expr *cell, group_list groups)
{
    if (!text_of(cell))
        return !cell->variable && (groups.names.count || !groups.known);
    return !groups.known || level_code(AS_LIST(sap_strings, groups.names), cell->c) >= 0;
}

/* A variable of `by:` that none of the cells but these two selects, or NULL. */
static const plan_variable *unselected_by(const picker *p, size_t group, size_t level)
{
    for (size_t v = 0; p->output && v < p->output->by.count; v++) {
        bool selected = false;
        for (size_t i = 0; i < p->selection->cells.count; i++)
            selected |= i != group && i != level &&
                        names_level_of(p->selection->cells.items[i], p->output->by.items[v]);
        if (!selected)
            return p->output->by.items[v];
    }
    return NULL;
}

/* `group` and `level` are positions among the cells; one past the end is none. */
static bool roles_fit(const picker *p, row_source source, group_list groups, size_t group, size_t level)
{
    const exprs cells = p->selection->cells;
    const level_kind kind = source.rows->level;
    if (level == cells.count ? kind == LEVEL_ANY || kind == LEVEL_OF_ENDPOINT
                             : level == group || !can_be_level(cells.items[level], source))
        return false;
    if (group < cells.count && !can_be_group(cells.items[group], groups))
        return false;
    for (size_t i = 0; i < cells.count; i++)
        if (i != group && i != level && (source.rows->without_endpoint || !can_be_by(p, cells.items[i])))
            return false;
    return source.rows->without_endpoint || (!unselected_by(p, group, level) && !lacks_delta(p, source));
}

/* How many of the source's rows are picked: 0, 1, or 2 for more. */
static int rows_picked(const picker *p, row_source source)
{
    const group_list groups = groups_of(p, source);
    const size_t none = p->selection->cells.count;
    for (size_t group = 0; group <= none; group++) {
        for (size_t level = 0; level <= none; level++) {
            if (!roles_fit(p, source, groups, group, level))
                continue;
            if (group < none || source.rows->groups & GROUP_WHOLE)
                return 1;
            if (!groups.known)
                return source.rows->groups & GROUP_ARMS ? 2 : 1;
            return groups.names.count > 1 ? 2 : (int)groups.names.count;
        }
    }
    return 0;
}

static void consider_cells(const picker *p, row_sources sources, near_miss *miss)
{
    SAP_EACH(variable, p->by) {
        const sap_strings levels = declared_levels((*variable)->type);
        consider(miss, (*variable)->item.name);
        SAP_EACH(level, levels) {
            const char *part = sap_format(p->c->arena, "%s=%s", (*variable)->item.name, *level);
            consider(miss, part);
            if (sap_same(*level, miss->word))
                *miss = (near_miss){miss->word, part, 0};
        }
    }
    SAP_EACH(source, sources) {
        const group_list groups = groups_of(p, *source);
        const sap_strings levels =
            source->endpoint ? declared_levels(source->endpoint->type) : (sap_strings){0};
        SAP_EACH(name, groups.names)
            consider(miss, *name);
        for (size_t i = 0; source->rows->level == LEVEL_OF_ENDPOINT && i < levels.count; i++)
            consider(miss, levels.items[i]);
    }
}

/* A level that could be anything is not taken for a `name=Level` whose level is wrong. */
static bool cell_exists(const picker *p, row_sources sources, const expr *cell)
{
    bool exists = can_be_by(p, cell);
    SAP_EACH(source, sources) {
        const bool is_free = source->rows->level == LEVEL_ANY || source->rows->level == LEVEL_OPTIONAL;
        exists |= can_be_group(cell, groups_of(p, *source)) ||
                  (can_be_level(cell, *source) && (p->selection->stat || !is_free));
    }
    if (exists && !is_cursor_word(text_of(cell)))
        return true;
    near_miss miss = {.word = text_of(cell) ? cell->c : expr_words(p->c, cell)};
    consider_cells(p, sources, &miss);
    const group_list groups = groups_of(p, sources.items[sources.count - 1]);
    const char *cure = miss.best ? sap_format(p->c->arena, "; did you mean \"%s\"?", miss.best) : "";
    if (!miss.best && p->selection->stat && groups.names.count)
        cure = sap_format(p->c->arena, "; its groups are %s",
                          quoted_list(p->c, AS_LIST(sap_strings, groups.names), " and "));
    fault(p->c, cell->place, "\"%s\" is no group, level or `name=Level` of %s`%s`%s", miss.word,
          p->selection->stat ? sap_format(p->c->arena, "`%s` in ", p->selection->stat) : "",
          p->selection->output->name, cure);
    return false;
}

static void refuse_stat(checker *c, const plan_selection *selection)
{
    const char *lacking = option_lacking(as_output(selection->output), selection->stat);
    if (lacking) {
        fault(c, selection->stat_place, "`%s` has no result `%s` unless its `%s:` asks for it",
              selection->output->name, selection->stat, lacking);
        return;
    }
    plan_selection any = *selection;
    any.stat = NULL;
    const row_sources sources = sources_of(c, &any);
    near_miss miss = {.word = selection->stat};
    strings known = {0};
    SAP_EACH(source, sources) {
        const sap_strings stats = split_words(c->arena, source->rows->stats);
        SAP_EACH(stat, stats) {
            consider(&miss, *stat);
            if (level_code(AS_LIST(sap_strings, known), *stat) < 0)
                SAP_PUSH(c->arena, known, *stat);
        }
    }
    sap_text has = {.arena = c->arena};
    SAP_EACH(stat, known)
        sap_text_printf(&has, "%s%s", has.length ? " " : "; it has: ", *stat);
    fault(c, selection->stat_place, "`%s` has no result `%s`%s", selection->output->name, miss.word,
          miss.best ? suggestion(c->arena, &miss) : sap_text_string(&has));
}

static picker picker_for(checker *c, const plan_selection *selection)
{
    return (picker){c, selection, as_output(selection->output),
                    by_variables(c, as_output(selection->output))};
}

void record_cells(checker *c, const plan_selection *selection)
{
    if (!c->uses || is_external(selection->output))
        return;
    const picker p = picker_for(c, selection);
    SAP_EACH(each, selection->cells) {
        const expr *cell = *each;
        if (!text_of(cell))
            continue;
        record_use(c, (name_use){USE_OF_CELL, .place = cell->place});
        SAP_EACH(variable, p.by) {
            const char *name = (*variable)->item.name, *rest = after_name(cell->c, name);
            const size_t end = rest ? cell->place.begin + 1 + (size_t)(rest - cell->c) : 0;
            if (rest)
                record_name(c, (span){cell->place.file, end - strlen(name), .end = end}, &(*variable)->item);
        }
    }
}

bool check_cells_exist(checker *c, const plan_selection *selection)
{
    if (!has_known_rows(c, selection->output))
        return true;
    const picker p = picker_for(c, selection);
    const row_sources sources = sources_of(c, selection);
    if (!sources.count && selection->stat)
        refuse_stat(c, selection);
    bool sound = sources.count || !selection->stat;
    for (size_t i = 0; sources.count && i < selection->cells.count; i++)
        sound &= cell_exists(&p, sources, selection->cells.items[i]);
    return sound;
}

static const char *why_none(const picker *p, row_source source)
{
    const plan_variable *by = unselected_by(p, SIZE_MAX, SIZE_MAX);
    const sap_strings levels = by ? declared_levels(by->type) : (sap_strings){0};
    if (by && !source.rows->without_endpoint)
        return sap_format(p->c->arena, "it is given for each `%s`; select one, as \"%s=%s\"", by->item.name,
                          by->item.name, levels.count ? levels.items[0] : "...");
    if (lacks_delta(p, source))
        return "it is given under `delta`; select one, as \"delta=0\", or \"delta\" for the tipping point";
    if (source.rows->level == LEVEL_ANY || source.rows->level == LEVEL_OF_ENDPOINT)
        return "it is given for each level; select one, in quotes";
    return source.rows->groups == GROUP_CONTRASTS && !p->selection->cells.count
               ? "it compares arms, and there are none"
               : "no row has all these selectors";
}

static const char *why_several(const picker *p, row_source a, row_source b)
{
    sap_arena *arena = p->c->arena;
    if (a.population != b.population)
        return sap_format(arena, "a population, such as `%s`", a.population->member->item.name);
    if (a.endpoint != b.endpoint)
        return sap_format(arena, "an endpoint, such as `%s`",
                          (a.endpoint ? a.endpoint : b.endpoint)->item.name);
    if (a.model != b.model)
        return sap_format(arena, "a model, such as `%s`", (a.model ? a.model : b.model)->name);
    const group_list groups = groups_of(p, a);
    return groups.known ? sap_format(arena, "a group: %s",
                                     quoted_list(p->c, AS_LIST(sap_strings, groups.names), " or "))
                        : "an arm, in quotes";
}

bool check_picks_one(checker *c, plan_selection *selection, span place)
{
    if (!check_cells_exist(c, selection))
        return false;
    if (!has_known_rows(c, selection->output))
        return true;
    const picker p = picker_for(c, selection);
    const row_sources sources = sources_of(c, selection);
    const row_source *picked = NULL;
    SAP_EACH(source, sources) {
        /* An output's own row, such as a summary's `n`, comes before a test's of that name. */
        if (picked && !picked->model && source->model)
            continue;
        const int count = rows_picked(&p, *source);
        const bool is_other =
            picked && (picked->population != source->population || picked->endpoint != source->endpoint ||
                       picked->model != source->model);
        if (count > 1 || (count && is_other)) {
            fault(c, place, "`%s` picks more than one result of `%s`; select %s", selection->text,
                  selection->output->name, why_several(&p, is_other ? *picked : *source, *source));
            return false;
        }
        picked = count ? source : picked;
    }
    if (!picked)
        fault(c, place, "`%s` picks no result: %s", selection->text, why_none(&p, sources.items[0]));
    else if (!picked->model && p.output && p.output->models && p.output->models->items.count)
        selection->model = "";
    return picked != NULL;
}
