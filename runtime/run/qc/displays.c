#include "run/qc/displays.h"

#include "base/decimal.h"

#include <string.h>

/* Of a display's marks, and of what is listed apart. Any other difference is always printed. */
enum { MOST_LISTED = 10 };

/* The differences of one display that are printed together. */
typedef struct {
    sap_text text;
    size_t count, listed;
} findings;

typedef struct {
    sap_arena *arena;
    const sap_comparison_options *options;
    const sap_shown_display *old, *new;
    sap_lines left_out; /* the titles, in quotes, of the outputs that the new report was not asked for */
    findings words, marks, apart;

    /* What the lines before `passed`, on the new side, say of the last of them. */
    size_t passed;
    const char *columns, *label;
    sap_lines rows; /* the newest, after those under which it is indented */
} comparer;

static bool is_row(const char *line)
{
    return sap_line_is(line, "row") || sap_line_is(line, "group") || sap_line_is(line, "alert");
}

static bool is_position(const char *line)
{
    return sap_line_is(line, "point") || sap_line_is(line, "place");
}

static bool is_mark(const char *line)
{
    return is_position(line) || sap_line_is(line, "marks") || sap_line_is(line, "gap");
}

/* A place is given in hundredths of a point, and may have been rounded the other way. */
static bool is_same_position(const comparer *c, sap_lines old, sap_lines new)
{
    const double grain = sap_same(old.items[0], "place") ? 0.011 : 1e-12;
    bool same = old.count == new.count;
    for (size_t i = 1; same && i < old.count; i++) {
        double a = 0, b = 0;
        same = sap_same(old.items[i], new.items[i]) ||
               (sap_parse_number(old.items[i], strlen(old.items[i]), &a) &&
                sap_parse_number(new.items[i], strlen(new.items[i]), &b) &&
                (fabs(a - b) <= grain || sap_is_within(a, b, c->options->tolerance)));
    }
    return same;
}

/* ---- Saying where, and what ---- */

static size_t indent_of(const char *row)
{
    row += strcspn(row, "\t");
    return *row ? strspn(row + 1, " ") : 0;
}

static void pass_lines_up_to(comparer *c, size_t position)
{
    for (; c->passed <= position; c->passed++) {
        const char *line = c->new->lines.items[c->passed];
        if (sap_line_is(line, "columns"))
            c->columns = line;
        if (!sap_line_is(line, "place"))
            c->label = sap_line_is(line, "label") ? line : NULL;
        if (!is_row(line))
            continue;
        while (c->rows.count && indent_of(c->rows.items[c->rows.count - 1]) >= indent_of(line))
            c->rows.count--;
        SAP_PUSH(c->arena, c->rows, line);
    }
}

/* As the name of a place: without its indent or its line ends. */
static const char *field(const comparer *c, const char *line, size_t position)
{
    const sap_lines fields = sap_fields_of(c->arena, line);
    const char *text = position < fields.count ? fields.items[position] : "";
    for (const char *end; (end = strstr(text, "\\n"));)
        text = sap_format(c->arena, "%.*s %s", (int)(end - text), text, end + 2);
    return text + strspn(text, " ");
}

static const char *content_of(const comparer *c, sap_lines fields)
{
    const bool position = is_position(fields.items[0]);
    sap_text text = {.arena = c->arena};
    sap_text_add(&text, position ? "(" : "\"");
    for (size_t i = 1; i < fields.count; i++)
        sap_text_printf(&text, "%s%s", i == 1 ? "" : position ? ", " : " | ", fields.items[i]);
    sap_text_add(&text, position ? ")" : "\"");
    return sap_text_string(&text);
}

static void add_cell_changes(const comparer *c, sap_text *text, sap_lines old, sap_lines new)
{
    const bool names_row = is_row(new.items[0]);
    for (size_t i = 1; i < new.count; i++) {
        if (sap_same(old.items[i], new.items[i]))
            continue;
        sap_text_add(text, "  changed   ");
        for (size_t k = 0; names_row && k < c->rows.count; k++)
            sap_text_printf(text, "%s | ", field(c, c->rows.items[k], 1));
        sap_text_add(text, names_row ? field(c, c->columns, i) : "column");
        sap_text_printf(text, ": \"%s\" -> \"%s\"\n", old.items[i], new.items[i]);
    }
}

static void describe(const comparer *c, sap_text *text, sap_lines old, sap_lines new)
{
    const sap_lines either = new.count ? new : old;
    const char *kind = either.items[0];
    const bool by_cell =
        old.count == new.count &&new.count > 2 &&
        (sap_same(kind, "columns") || (is_row(kind) && sap_same(old.items[1], new.items[1])));
    if (by_cell) {
        add_cell_changes(c, text, old, new);
        return;
    }
    sap_text_printf(text, "  %-10s%s", !old.count ? "added" : new.count ? "changed" : "removed", kind);
    if (sap_same(kind, "place") && new.count && c->label)
        sap_text_printf(text, " of \"%s\"", field(c, c->label, 1));
    if (old.count > 1 && new.count > 1)
        sap_text_printf(text, ": %s -> %s", content_of(c, old), content_of(c, new));
    else if (either.count > 1)
        sap_text_printf(text, ": %s", content_of(c, either));
    sap_text_add_char(text, '\n');
}

/* ---- Judging ---- */

/* Results do not vouch for what listings and figures take straight from the data. */
static bool shows_data(const comparer *c, const char *line)
{
    return is_mark(line) || sap_line_is(line, "figure") ||
           (is_row(line) && strncmp(c->new->title, "Listing", strlen("Listing")) == 0);
}

static findings *findings_for(comparer *c, const char *line)
{
    const sap_excuse excuse = c->options->excuse;
    if (excuse == SAP_EXCUSE_ALL_BUT_NUMBERS || (excuse == SAP_EXCUSE_WORDING && !shows_data(c, line)))
        return &c->apart;
    return is_mark(line) ? &c->marks : &c->words;
}

/* In part of a report, a footnote goes with the output that it cites. */
static bool cites_what_is_left_out(const comparer *c, sap_lines line)
{
    SAP_EACH(title, c->left_out)
        if (line.count == 2 && sap_same(line.items[0], "footnote") && strstr(line.items[1], *title))
            return true;
    return false;
}

static void judge(comparer *c, sap_line_pair pair, bool lists_places)
{
    const sap_lines old = sap_fields_of(c->arena, sap_line_at(c->old->lines, pair.old)),
                    new = sap_fields_of(c->arena, sap_line_at(c->new->lines, pair.new));
    if ((!old.count && !new.count) || (!new.count &&cites_what_is_left_out(c, old)))
        return;
    const char *kind = (new.count ? new : old).items[0];
    if (old.count && new.count && is_position(kind) && is_same_position(c, old, new))
        return;
    if (new.count)
        pass_lines_up_to(c, pair.new);
    findings *found = findings_for(c, kind);
    found->count++;
    if (found != &c->words && (found->listed == MOST_LISTED || (sap_same(kind, "place") && !lists_places)))
        return;
    found->listed++;
    describe(c, &found->text, old, new);
}

static const char *heading_of(sap_arena *arena, const sap_shown_display *display)
{
    const bool title_names_it = strncmp(display->title, display->name, strlen(display->name)) == 0;
    return title_names_it ? display->title : sap_format(arena, "%s (%s)", display->title, display->name);
}

static void add_findings(sap_text *text, const findings *found, const char *others)
{
    sap_text_add(text, sap_text_string(&found->text));
    if (found->count > found->listed)
        sap_text_printf(text, "  and %zu more, %s\n", found->count - found->listed, others);
}

/* Nearly any change shifts places on the page, so they are listed only where nothing else differs. */
static bool only_places_differ(const comparer *c, sap_line_pairs pairs)
{
    SAP_EACH(pair, pairs)
        if (!sap_line_is(pair->new == SAP_NO_LINE ? c->old->lines.items[pair->old]
                                                  : c->new->lines.items[pair->new],
                         "place"))
            return false;
    return true;
}

static bool compare_display(comparer c, sap_text *text, sap_text *apart)
{
    c.words.text.arena = c.marks.text.arena = c.apart.text.arena = c.arena;
    const sap_line_pairs pairs = sap_differing_lines(c.arena, c.old->lines, c.new->lines);
    const bool lists_places = only_places_differ(&c, pairs);
    SAP_EACH(pair, pairs)
        judge(&c, *pair, lists_places);
    if (c.apart.count) {
        sap_text_printf(apart, "%s\n", heading_of(c.arena, c.new));
        add_findings(apart, &c.apart, "of wording or layout");
    }
    if (!c.words.count && !c.marks.count)
        return false;
    sap_text_printf(text, "%s\n", heading_of(c.arena, c.new));
    add_findings(text, &c.words, "");
    add_findings(text, &c.marks, "of marks and their places on the page");
    return true;
}

/* For each new display, the first old one of its name that is not yet `taken`, or NULL. */
static const sap_shown_display **find_partners(sap_arena *arena, sap_shown_report old, sap_shown_report new,
                                               bool *taken)
{
    const sap_shown_display **partners = SAP_NEW(arena, const sap_shown_display *, new.count);
    for (size_t n = 0; n < new.count; n++)
        for (size_t o = 0; o < old.count && !partners[n]; o++)
            if (!taken[o] && sap_same(old.items[o].name, new.items[n].name)) {
                taken[o] = true;
                partners[n] = &old.items[o];
            }
    return partners;
}

sap_display_comparison sap_compare_displays(sap_arena *arena, sap_shown_report old, sap_shown_report new,
                                            const sap_comparison_options *options)
{
    sap_display_comparison outcome = {0};
    sap_text text = {.arena = arena}, apart = {.arena = arena};
    const bool is_excused = options->excuse >= SAP_EXCUSE_WORDING;
    bool *taken = SAP_NEW(arena, bool, old.count);
    const sap_shown_display **partners = find_partners(arena, old, new, taken);
    comparer c = {arena, .options = options};
    for (size_t i = 0; i < old.count; i++) {
        const char *title = strstr(old.items[i].title, ". ");
        if (!taken[i] && options->partial && title) {
            SAP_PUSH(arena, c.left_out, sap_format(arena, "\"%s\"", title + 2));
        } else if (!taken[i] && !options->partial) {
            sap_text_printf(is_excused ? &apart : &text, "removed   %s\n", heading_of(arena, &old.items[i]));
            outcome.differing += !is_excused;
        }
    }
    for (size_t i = 0; i < new.count; i++) {
        c.old = partners[i];
        c.new = &new.items[i];
        if (c.old && (c.new->is_output || !options->partial)) {
            outcome.compared += c.new->is_output;
            outcome.differing += compare_display(c, &text, &apart);
        } else if (!options->partial) {
            sap_text_printf(is_excused ? &apart : &text, "added     %s\n", heading_of(arena, c.new));
            outcome.differing += !is_excused;
        }
    }
    outcome.text = sap_text_string(&text);
    outcome.apart = sap_text_string(&apart);
    return outcome;
}
