/* Which displays share a page, and where the contents stand. */
#include "report/formats/setter.h"

/* How many more pages some displays would need, and whether even the first title would be on the next. */
typedef struct {
    size_t pages;
    bool starts_late;
} trial_run;

static trial_run try_displays(sap_setter s, const sap_display *const *displays, size_t count, bool joins)
{
    const sap_mark mark = sap_arena_mark(s.arena);
    sap_pages set = {0};
    s.set = &set;
    for (size_t i = 0; i < count; i++)
        sap_put_display(&s, displays[i], joins || i);
    const trial_run run = {set.count,
                           set.breaks.count && set.breaks.items[0].panel == displays[0]->panels.items};
    sap_arena_release(s.arena, mark);
    return run;
}

static double share_used(const sap_setter *s)
{
    return (s->y - s->top) / (s->bottom - s->top);
}

/* A chapter runs on if its opening is whole on this page; a brief one needs its first display too. */
static bool chapter_may_join(const sap_setter *s, size_t index)
{
    const sap_displays all = s->document->displays;
    const bool is_brief = all.items[index]->panels.count <= 2 && index + 1 < all.count;
    return s->paper->is_running && share_used(s) < 0.8 &&
           !try_displays(*s, &all.items[index], 1 + is_brief, true).pages;
}

/* A display is divided between pages only if it must be, or would leave a chapter's title alone. */
static bool may_join(const sap_setter *s, size_t index)
{
    const sap_display *const *place = &s->document->displays.items[index], *display = *place;
    if (!s->is_open || !s->paper->is_shared)
        return false;
    if (display->opens_chapter)
        return !index || chapter_may_join(s, index);
    const trial_run joined = try_displays(*s, place, 1, true);
    if (joined.starts_late || !joined.pages || display->is_prose)
        return !joined.starts_late;
    return (display->lead && share_used(s) < 0.25) ||
           (share_used(s) < 0.6 && try_displays(*s, place, 1, false).pages > 1);
}

/* ---- Contents ---- */

/* The number of its page, and the dots that lead there. */
static void finish_entry(const sap_setter *s, sap_box box, double words_end, size_t page)
{
    const sap_type_style style = sap_style_of(s->paper, SAP_ROLE_BODY);
    const char *number = sap_format(s->arena, "%zu", page);
    const double last = box.bottom - style.leading, dots = sap_baseline(&style, last);
    sap_put_line(s, &style, number, (sap_point){box.right, last}, SAP_ANCHOR_END);
    s->canvas->line(s->canvas, (sap_point){words_end + 4, dots},
                    (sap_point){box.right - sap_font_width(style.font, number) - 4, dots},
                    (sap_style){.stroke = {SAP_INK, 1}, .width = 0.7, .dash = SAP_DOTTED});
    s->canvas->link(s->canvas, box, page);
}

static void put_entry(sap_setter *s, size_t display)
{
    const sap_type_style style = sap_style_of(s->paper, SAP_ROLE_BODY);
    const double left = s->paper->margin, right = s->paper->width - left;
    const sap_strings lines = sap_font_wrap(
        s->arena, style.font, sap_contents_entry(s->arena, s->document->displays.items[display]),
        right - left - SAP_PAGE_NUMBER_ROOM);
    sap_make_room(s, (double)lines.count * style.leading);
    const double top = s->y;
    SAP_EACH(line, lines)
        sap_put_prose_line(s, &style, *line);
    if (s->canvas)
        finish_entry(s, (sap_box){left, top, right, s->y},
                     left + sap_font_width(style.font, lines.items[lines.count - 1]),
                     s->known->first_pages[display]);
    s->y += SAP_ENTRY_SPACE;
}

static void put_contents(sap_setter *s)
{
    sap_put_display(s, sap_contents_display(s->arena), false);
    s->y += SAP_SHEET_SPACE;
    for (size_t i = 0; i < s->document->displays.count; i++)
        if (s->document->displays.items[i]->title)
            put_entry(s, i);
    s->is_open = false;
}

static sap_pages set_pages(sap_arena *arena, const sap_document *document, const sap_pages *known,
                           sap_canvas *canvas)
{
    const size_t count = document->displays.count, opening = sap_displays_before_contents(document);
    size_t *first_pages = SAP_NEW(arena, size_t, count);
    bool *joins = SAP_NEW(arena, bool, count);
    sap_pages set = {.first_pages = first_pages, .joins = joins};
    sap_arena scratch = {0};
    sap_setter s = {arena, &scratch, document, &document->page, &set, canvas, .known = known};
    if (document->cover)
        sap_put_display(&s, document->cover, false);
    for (size_t i = 0; i <= count; i++) {
        if (document->cover && i == opening)
            put_contents(&s);
        if (i == count)
            break;
        joins[i] = known ? known->joins[i] : may_join(&s, i);
        first_pages[i] = set.count + !joins[i];
        sap_put_display(&s, document->displays.items[i], joins[i]);
    }
    sap_arena_free(&scratch);
    return set;
}

sap_pages sap_set_pages(sap_arena *arena, const sap_document *document)
{
    return set_pages(arena, document, NULL, NULL);
}

void sap_paint_pages(const sap_document *document, const sap_pages *known, sap_canvas *canvas)
{
    sap_arena arena = {0};
    set_pages(&arena, document, known, canvas);
    sap_arena_free(&arena);
}
