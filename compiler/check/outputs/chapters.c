/* A report's chapters, and what each holds. A result in prose is a value like any other, so that it is
 * checked, computed and withheld as one. */
#include "check/outputs/outputs.h"

#include <string.h>

/* ---- References in braces ---- */

static span moved(span place, span to)
{
    return (span){to.file, to.begin + place.begin - to.end, .end = to.begin + place.end - to.end};
}

/* A name with selectors and a statistic, as if it had been parsed in its own file, where the offset `to.end`
 * is `to.begin`. NULL for any other expression. */
static const node *in_place(checker *c, const node *n, span to)
{
    if (n->kind != NODE_NAME && n->kind != NODE_MEMBER && n->kind != NODE_INDEX && n->kind != NODE_STRING &&
        n->kind != NODE_NUMBER)
        return NULL;
    node *copy = SAP_COPY(c->arena, node, n, 1);
    copy->place = moved(n->place, to);
    copy->name.place = n->name.text ? moved(n->name.place, to) : copy->place;
    copy->left = n->left ? in_place(c, n->left, to) : NULL;
    copy->entries = (entries){0};
    SAP_EACH(each, n->entries) {
        const node *selector = in_place(c, each->value, to);
        if (!selector)
            return NULL;
        SAP_PUSH(c->arena, copy->entries, (entry){.value = selector});
    }
    return n->left && !copy->left ? NULL : copy;
}

/* With plain quotes, in as many bytes: they were escaped, or single. */
static const char *unquoted(checker *c, span place)
{
    char *text = sap_copy_bytes(c->arena, place.file->text + place.begin, place.end - place.begin);
    const bool is_escaped = strstr(text, "\\\"");
    bool is_open = false;
    for (char *at = text; *at; at++) {
        if (is_escaped && at[0] == '\\' && at[1] == '"') {
            at[0] = is_open ? '"' : ' ';
            *++at = is_open ? ' ' : '"';
            is_open = !is_open;
        } else if (!is_escaped && *at == '\'') {
            *at = '"';
        }
    }
    return text;
}

static const node *parse_reference(checker *c, span place)
{
    diagnostics own = {.arena = c->arena};
    const char *text = unquoted(c, place);
    const size_t lead = strspn(text, " ");
    const entries parsed = text[lead] && !strpbrk(text, "#{") ? parse_items(text, &own) : (entries){0};
    if (own.errors || parsed.count != 1 || parsed.items[0].label)
        return NULL;
    const node *n = parsed.items[0].value;
    const bool is_whole =
        n->place.end - n->place.begin + lead + strspn(text + lead + n->place.end - n->place.begin, " ") ==
        strlen(text);
    return is_whole ? in_place(c, n, (span){place.file, place.begin + lead, .end = n->place.begin}) : NULL;
}

static bool has_fixed_cells(const plan_selection *selection)
{
    SAP_EACH(cell, selection->cells)
        if ((*cell)->kind != EXPR_TEXT)
            return false;
    return true;
}

/* The results that it reads, through other values too: their fallbacks are its own. */
static void add_sources(checker *c, const expr *e, plan_items *seen, plan_phrase *phrase)
{
    if (!e)
        return;
    if (e->kind == EXPR_RESULT && e->selection->stat && has_fixed_cells(e->selection))
        SAP_PUSH(c->arena, phrase->sources, e->selection);
    SAP_EACH(operand, e->operands)
        add_sources(c, *operand, seen, phrase);
    for (size_t i = 0; e->aggregate && i < e->aggregate->values.count; i++)
        add_sources(c, e->aggregate->values.items[i], seen, phrase);
    if (!e->value)
        return;
    SAP_EACH(known, *seen)
        if (*known == &e->value->item)
            return;
    SAP_PUSH(c->arena, *seen, &e->value->item);
    add_sources(c, e->value->body, seen, phrase);
}

static plan_phrase check_reference(checker *c, plan_output *chapter, span place)
{
    const node *n = parse_reference(c, place);
    if (n && n->kind == NODE_NAME && !look_up(&c->values, n->name.text) &&
        as_output(look_up(&c->outputs, n->name.text)))
        return (plan_phrase){.cited = as_output(output_named(c, n))};
    const expr *e =
        n ? check_typed(c, &(scope){0}, n, TYPES_ANY & ~TYPES_TIME_TO_EVENT, "a reference") : NULL;
    if (e && e->type.is_broken)
        return (plan_phrase){0};
    plan_phrase phrase = {0};
    if (e && e->kind == EXPR_RESULT && e->selection->stat)
        phrase = (plan_phrase){.value = hidden_value(c, e), .result = e->selection};
    else if (e && e->value && !e->operands.count && e->value->kind != SAP_VALUE_HYPOTHESIS &&
             !e->value->per.count && !e->value->item.is_hidden)
        phrase.value = e->value;
    if (phrase.value && !phrase.result)
        add_sources(c, e, &(plan_items){0}, &phrase);
    if (phrase.value)
        need(c, &chapter->item, &phrase.value->item);
    else
        fault(c, place,
              "braces hold a result, as {primary['B vs A'].p}, or the name of a value or an output; "
              "declare anything else as a `value`, and write {{ for a brace");
    if (phrase.result && !has_fixed_cells(phrase.result))
        fault(c, place, "a selector here is a name or a text in quotes, not an input");
    return phrase;
}

/* ---- Paragraphs ---- */

static void add_words(checker *c, plan_passage *passage, sap_text *said)
{
    if (said->length)
        SAP_PUSH(c->arena, passage->prose, (plan_phrase){.words = said->bytes});
    *said = (sap_text){.arena = c->arena};
}

/* Reads the source, and not the text's value, so that a mistake in braces is shown where it is. */
static void add_text(checker *c, plan_output *chapter, plan_passage *passage, span quoted)
{
    const char *source = quoted.file->text;
    sap_text said = {.arena = c->arena};
    sap_text_add(&said, passage->prose.count ? " " : "");
    for (size_t at = quoted.begin + 1, end = quoted.end - 1; at < end; at++) {
        const bool is_doubled = strchr("{}", source[at]) && source[at + 1] == source[at];
        if (is_doubled || source[at] == '\\') {
            at++;
            sap_text_add_char(&said, (char)(source[at] == 't' ? ' ' : source[at]));
        } else if (source[at] != '{') {
            sap_text_add_char(&said, source[at]);
        } else {
            const char *close = memchr(source + at, '}', end - at);
            if (!close) {
                fault(c, (span){quoted.file, at, .end = at + 1},
                      "this `{` is never closed; write {{ for a brace");
                return;
            }
            add_words(c, passage, &said);
            const span inside = {quoted.file, at + 1, .end = (size_t)(close - source)};
            const plan_phrase phrase = check_reference(c, chapter, inside);
            SAP_PUSH(c->arena, passage->prose, phrase);
            at = inside.end;
        }
    }
    add_words(c, passage, &said);
}

/* Texts joined by `+` are one paragraph. */
static void add_prose(checker *c, plan_output *chapter, plan_passage *passage, const node *n)
{
    n = expanded(c, n);
    if (is_operator(n, "+") && n->right && descend(c, n->place)) {
        add_prose(c, chapter, passage, n->left);
        add_prose(c, chapter, passage, n->right);
        c->depth--;
    } else if (n->kind == NODE_STRING) {
        add_text(c, chapter, passage, n->name.place);
        passage->text =
            passage->text ? sap_format(c->arena, "%s %s", passage->text, n->name.text) : n->name.text;
    } else if (n->kind != NODE_BROKEN) {
        fault(c, n->place, "a chapter holds outputs and checks, by name, and texts in quotes");
    }
}

void resolve_passages(checker *c, plan_output *chapter)
{
    SAP_EACH(item, find_argument(chapter->arguments, "holds")->items) {
        plan_passage passage = {0};
        if (item->syntax->kind == NODE_NAME)
            passage.shown = output_named(c, item->syntax);
        else
            add_prose(c, chapter, &passage, item->syntax);
        if (passage.shown)
            resolve(c, passage.shown);
        if (passage.shown || passage.prose.count)
            SAP_PUSH(c->arena, chapter->passages, passage);
    }
}

/* ---- A report's chapters ---- */

static plan_output *chapter_named(checker *c, const node *n)
{
    near_miss miss = {.word = node_text(c->arena, n)};
    plan_item *named = n->kind == NODE_NAME ? look_up(&c->chapters, miss.word) : NULL;
    record_name(c, n->name.place, named);
    consider_table(&miss, &c->chapters);
    if (!named)
        fault(c, n->place, "there is no `chapter` or `appendix` called `%s`%s", miss.word,
              suggestion(c->arena, &miss));
    return as_output(named);
}

/* Whether the item is now in the table for the first time. */
static bool is_new(checker *c, name_table *seen, plan_item *item)
{
    const bool is_absent = !look_up(seen, item->name);
    if (is_absent)
        enter(c, seen, item);
    return is_absent;
}

void resolve_chapters(checker *c, plan_output *report)
{
    const argument *without = find_argument(report->arguments, "without");
    name_table listed = {0}, shown = {0}, left_out = {0};
    SAP_EACH(item, without->items)
        is_new(c, &left_out, &item->output->item);
    SAP_EACH(item, find_argument(report->arguments, "chapters")->items) {
        const span place = item->syntax->place;
        plan_output *chapter = chapter_named(c, item->syntax);
        if (!chapter || !need(c, &report->item, &chapter->item))
            continue;
        if (!is_new(c, &listed, &chapter->item)) {
            fault(c, place, "`%s` is listed twice", chapter->item.name);
            continue;
        }
        SAP_PUSH(c->arena, report->chapters, chapter);
        SAP_EACH(passage, chapter->passages) {
            if (passage->shown && !is_new(c, &shown, passage->shown))
                fault(c, place, "this report would show `%s` twice", passage->shown->name);
            if (passage->shown && look_up(&left_out, passage->shown->name))
                fault(c, place, "`%s` holds `%s`, which this report is `without:`", chapter->item.name,
                      passage->shown->name);
        }
    }
    if (report->chapters.count && without->given && report->item.syntax->name.text)
        fault(c, without->place, "a named report with `chapters:` has only the outputs that they hold");
}

void warn_of_idle_chapters(checker *c)
{
    SAP_EACH(chapter, c->plan->chapters)
        if (!(*chapter)->item.is_used)
            report_warning(c->found, (*chapter)->item.place, "no report has `%s` among its `chapters:`",
                           (*chapter)->item.name);
}
