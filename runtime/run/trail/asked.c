/* `output[selectors].stat` from the command line. The results are known by now, so they say what a name
 * means. */
#include "run/trail/inquiry.h"

#include <string.h>

enum { MOST_SUGGESTED = 20 };

typedef struct {
    const sap_results *store;
    sap_arena *arena;
    sap_result_range rows;
    sap_selection selection;
    sap_words cells;
} reading;

static const char *past_space(const char *at)
{
    return at + strspn(at, " \t");
}

/* An endpoint of rows may go without its dataset. */
static bool names_endpoint(const char *word, const char *endpoint)
{
    const char *dot = strchr(endpoint, '.');
    return sap_same(word, endpoint) || (dot && sap_same(word, dot + 1));
}

/* A word that is no population, endpoint or model is taken as if it were in quotes. */
static void take_word(reading *r, const char *word)
{
    sap_selection *s = &r->selection;
    for (size_t i = r->rows.begin; i < r->rows.end; i++) {
        const sap_key *key = &sap_results_at(r->store, i)->key;
        if (!s->endpoint && names_endpoint(word, key->endpoint))
            s->endpoint = key->endpoint;
        else if (!s->population && sap_same(word, key->population))
            s->population = word;
        else if (!s->model && sap_same(word, key->model))
            s->model = word;
        else
            continue;
        return;
    }
    SAP_PUSH(r->arena, r->cells, word);
}

/* Each returns where it ends, or NULL if the text is malformed. */
static const char *read_quoted(reading *r, const char *at)
{
    sap_text text = {.arena = r->arena};
    for (at++; *at && *at != '"'; at++) {
        at += *at == '\\' && at[1];
        sap_text_add_char(&text, *at);
    }
    SAP_PUSH(r->arena, r->cells, sap_text_string(&text));
    return *at ? at + 1 : NULL;
}

static const char *read_word(reading *r, const char *at)
{
    const char *end = at;
    for (int depth = 0; *end && (depth || !strchr(",]", *end)); end++)
        depth += (*end == '(' || *end == '[') - (*end == ')' || *end == ']');
    size_t length = (size_t)(end - at);
    while (length && at[length - 1] == ' ')
        length--;
    if (length)
        take_word(r, sap_copy_bytes(r->arena, at, length));
    return length ? end : NULL;
}

static bool read_selection(reading *r, const char *at)
{
    for (bool more = *at == '['; more; more = *at++ == ',', at -= more) {
        at = past_space(at + 1);
        at = *at == '"' ? read_quoted(r, at) : read_word(r, at);
        at = at ? past_space(at) : "";
        if (*at != ',' && *at != ']')
            return false;
    }
    r->selection.cells = (sap_strings){r->cells.count, r->cells.items};
    r->selection.stat = *at == '.' ? at + 1 : NULL;
    return !*at || r->selection.stat;
}

static void add_selector(sap_text *text, const char *cell, bool is_quoted)
{
    if (sap_is_empty(cell))
        return;
    sap_text_printf(text, "%s%s", text->length ? ", " : "", is_quoted ? "\"" : "");
    for (; *cell; cell++)
        sap_text_printf(text, "%s%c", is_quoted && strchr("\"\\", *cell) ? "\\" : "", *cell);
    sap_text_add(text, is_quoted ? "\"" : "");
}

const char *sap_selection_text(sap_arena *arena, const sap_key *key)
{
    sap_text selectors = {.arena = arena};
    const char *const cells[] = {key->population, key->endpoint, key->model, key->by, key->group, key->level};
    for (size_t i = 0; i < SAP_COUNT(cells); i++)
        add_selector(&selectors, cells[i], i >= 3);
    return selectors.length ? sap_format(arena, "%s[%s].%s", key->output, selectors.bytes, key->stat)
                            : sap_format(arena, "%s.%s", key->output, key->stat);
}

/* How much of what was asked the row has. */
static size_t likeness(const sap_selection *s, const sap_key *key)
{
    size_t score = (s->endpoint && sap_same(s->endpoint, key->endpoint)) +
                   (s->population && sap_same(s->population, key->population)) +
                   (s->model && sap_same(s->model, key->model)) + 2U * sap_same(s->stat, key->stat);
    SAP_EACH(cell, s->cells)
        score += sap_same(*cell, key->group) || sap_same(*cell, key->level) || sap_by_has(key->by, *cell);
    return score;
}

static sap_result_list most_like(const reading *r)
{
    sap_result_list rows = {0};
    size_t best = 0;
    for (size_t i = r->rows.begin; i < r->rows.end; i++) {
        const sap_result *row = sap_results_at(r->store, i);
        const size_t score = likeness(&r->selection, &row->key);
        rows.count = score > best ? 0 : rows.count;
        best = score > best ? score : best;
        if (score == best)
            SAP_PUSH(r->arena, rows, row);
    }
    return rows;
}

static void suggest(const sap_inquiry *q, sap_result_list rows)
{
    for (size_t i = 0; i < rows.count && i < MOST_SUGGESTED; i++)
        sap_tell(1, "%s", sap_selection_text(q->arena, &rows.items[i]->key));
    if (rows.count > MOST_SUGGESTED)
        sap_tell(1, "and %zu more", rows.count - MOST_SUGGESTED);
}

/* The row that says why the whole output has no others, or NULL. */
static const sap_result *excuse_of(const sap_results *store, const char *output)
{
    const sap_result *withheld = sap_results_get(store, (sap_key){.output = output}, SAP_STAT_WITHHELD);
    return withheld ? withheld : sap_results_get(store, (sap_key){.output = output}, SAP_STAT_SKIPPED);
}

static bool are_tests_of_first(sap_result_list rows)
{
    for (size_t i = 1; i < rows.count; i++) {
        sap_key key = rows.items[i]->key;
        key.model = "";
        if (!sap_same_key(&key, &rows.items[0]->key))
            return false;
    }
    return true;
}

const sap_result *sap_result_asked(const sap_inquiry *q, const char *output, const char *text)
{
    sap_log *log = q->t->log;
    reading r = {q->t->results, q->arena, .rows = sap_results_of(q->t->results, output)};
    if (!read_selection(&r, past_space(text + strlen(output)))) {
        sap_wrong_call(
            log, "--trace takes 'output[selectors].stat', such as 'primary[\"B vs A\"].p', not `%s`", text);
        return NULL;
    }
    if (excuse_of(r.store, output))
        return excuse_of(r.store, output);
    sap_result_list rows = {0};
    for (size_t i = r.rows.begin; i < r.rows.end; i++)
        if (sap_selection_matches(&r.selection, &sap_results_at(r.store, i)->key))
            SAP_PUSH(q->arena, rows, sap_results_at(r.store, i));
    /* As in a plan, an output's own row, such as a summary's `n`, comes before a test's of that name. */
    if (rows.count == 1 || (rows.count && are_tests_of_first(rows)))
        return rows.items[0];
    if (r.rows.begin == r.rows.end)
        sap_wrong_call(log, "--trace: `%s` has no results of its own; trace the output that it shows",
                       output);
    else if (rows.count)
        sap_wrong_call(log, "--trace: %s picks %zu results; name one of these", text, rows.count);
    else
        sap_wrong_call(log, "--trace: %s picks no result; the nearest are these", text);
    suggest(q, rows.count ? rows : most_like(&r));
    return NULL;
}
