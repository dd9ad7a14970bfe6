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
    sap_set_page page = {.marks.arena = s.arena};
    s.set = &set;
    s.page = &page;
    for (size_t i = 0; i < count; i++)
        sap_put_display(&s, displays[i], joins || i);
    const trial_run run = {set.pages.count,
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
    if (!s->page || !s->paper->is_shared)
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

/* A line that waits for the number of its display's page. */
typedef struct {
    size_t display;
    sap_set_page *page;
    sap_box box;
    double words_end;
} entry;

typedef SAP_VECTOR(entry) entries;

static entry put_entry(sap_setter *s, size_t display)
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
    const entry made = {display,
                        s->page,
                        {left, top, right, s->y},
                        left + sap_font_width(style.font, lines.items[lines.count - 1])};
    s->y += SAP_ENTRY_SPACE;
    return made;
}

static void finish_entry(sap_setter s, const entry *e, size_t page)
{
    const sap_type_style style = sap_style_of(s.paper, SAP_ROLE_BODY);
    const char *number = sap_format(s.arena, "%zu", page);
    const double last = e->box.bottom - style.leading, dots = sap_baseline(&style, last);
    s.page = e->page;
    sap_put_line(&s, &style, number, (sap_point){e->box.right, last}, SAP_ANCHOR_END);
    sap_draw_line(&s.page->marks, (sap_point){e->words_end + 4, dots},
                  (sap_point){e->box.right - sap_font_width(style.font, number) - 4, dots},
                  (sap_style){.stroke = {SAP_INK, 1}, .width = 0.7, .dash = SAP_DOTTED});
    SAP_PUSH(s.arena, s.page->links, (sap_link){e->box, page});
}

/* Nothing joins its last page. */
static entries put_contents(sap_setter *s)
{
    entries made = {0};
    sap_put_display(s, sap_contents_display(s->arena), false);
    s->y += SAP_SHEET_SPACE;
    for (size_t i = 0; i < s->document->displays.count; i++)
        if (s->document->displays.items[i]->title)
            SAP_PUSH(s->arena, made, put_entry(s, i));
    s->page = NULL;
    return made;
}

sap_pages sap_set_pages(sap_arena *arena, const sap_document *document)
{
    const size_t count = document->displays.count, opening = sap_displays_before_contents(document);
    size_t *first_pages = SAP_NEW(arena, size_t, count);
    bool *joins = SAP_NEW(arena, bool, count);
    sap_pages set = {.first_pages = first_pages, .joins = joins};
    sap_setter s = {arena, document, &document->page, .set = &set};
    entries contents = {0};
    if (document->cover)
        sap_put_display(&s, document->cover, false);
    for (size_t i = 0; i <= count; i++) {
        if (document->cover && i == opening)
            contents = put_contents(&s);
        if (i == count)
            break;
        joins[i] = may_join(&s, i);
        first_pages[i] = set.pages.count + !joins[i];
        sap_put_display(&s, document->displays.items[i], joins[i]);
    }
    SAP_EACH(e, contents)
        finish_entry(s, e, first_pages[e->display]);
    sap_number_pages(arena, &set);
    return set;
}
