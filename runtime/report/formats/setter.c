#include "report/formats/setter.h"

#include <string.h>

/* Left free on each page, so that a word processor that measures a little differently can break it as we do.
 */
enum { SPARE_ROOM = 10 };

/* The most of a page that repeated footnotes may take. */
static const double footnote_share = 0.45;

double sap_baseline(const sap_type_style *style, double top)
{
    return top + (style->leading + (SAP_FONT_ASCENT - SAP_FONT_DESCENT) * style->font.size) / 2;
}

static const char *numbered(const sap_setter *s, const char *text)
{
    if (!strpbrk(text, SAP_PAGE_MARK SAP_PAGES_MARK))
        return text;
    sap_text out = {.arena = s->arena};
    for (; *text; text++) {
        if (*text == *SAP_PAGE_MARK || *text == *SAP_PAGES_MARK)
            sap_text_printf(&out, "%zu", *text == *SAP_PAGE_MARK ? s->set->count : s->known->count);
        else
            sap_text_add_char(&out, *text);
    }
    return out.bytes;
}

void sap_put_line(const sap_setter *s, const sap_type_style *style, const char *text, sap_point at,
                  sap_anchor anchor)
{
    if (s->canvas && !sap_is_empty(text))
        s->canvas->label(s->canvas, &(sap_label){numbered(s, text),
                                                 {at.x, sap_baseline(style, at.y)},
                                                 style->font,
                                                 anchor,
                                                 .rgb = style->ink});
}

static sap_strings lines_of(const sap_setter *s, const sap_type_style *style, const char *text)
{
    return sap_font_wrap(s->arena, style->font, text, sap_text_width(s->paper));
}

void sap_put_prose_line(sap_setter *s, const sap_type_style *style, const char *line)
{
    sap_put_line(s, style, line, (sap_point){style->centred ? s->paper->width / 2 : s->paper->margin, s->y},
                 style->centred ? SAP_ANCHOR_MIDDLE : SAP_ANCHOR_START);
    s->y += style->leading;
}

/* ---- Heads and feet ---- */

static void put_bold_margin(sap_setter *s, const char *text, uint32_t ink)
{
    sap_type_style style = sap_style_of(s->paper, SAP_ROLE_MARGIN);
    style.font = sap_page_font(s->paper, style.font.size, true);
    style.ink = ink;
    const sap_strings lines = text ? lines_of(s, &style, text) : (sap_strings){0};
    SAP_EACH(line, lines)
        sap_put_prose_line(s, &style, *line);
}

static void put_margin(sap_setter *s, sap_margin_lines lines)
{
    static const sap_anchor anchors[] = {SAP_ANCHOR_START, SAP_ANCHOR_MIDDLE, SAP_ANCHOR_END};
    const sap_type_style style = sap_style_of(s->paper, SAP_ROLE_MARGIN);
    SAP_EACH(line, lines) {
        for (sap_side side = SAP_LEFT; side < SAP_SIDES; side++)
            sap_put_line(s, &style, line->parts[side],
                         (sap_point){s->paper->margin + side * sap_text_width(s->paper) / 2, s->y},
                         anchors[side]);
        s->y += style.leading;
    }
}

void sap_new_page(sap_setter *s, bool continued)
{
    const sap_page *paper = s->paper;
    s->is_open = true;
    s->set->count++;
    if (s->canvas)
        s->canvas->new_page(s->canvas, s->set->count);

    const sap_margin_lines foot = sap_running_foot(s->document, s->display);
    s->y = paper->height - SAP_RUNNING_MARGIN -
           (double)foot.count * sap_style_of(paper, SAP_ROLE_MARGIN).leading;
    s->bottom = fmax(fmin(paper->height - paper->margin, s->y), paper->height * 2 / 3) - SPARE_ROOM;
    put_margin(s, foot);

    s->y = SAP_RUNNING_MARGIN;
    put_margin(s, sap_running_head(s->document, s->display));
    put_bold_margin(s, s->document->notice, SAP_ALERT_INK);
    put_bold_margin(s, continued ? sap_continued_head(s->document, s->display) : NULL, SAP_INK);
    s->y = s->top = fmin(fmax(paper->margin, s->y), paper->height / 3);
}

/* ---- Footnotes ---- */

static double note_height(const sap_setter *s, size_t panel)
{
    return sap_paragraph_height(s->arena, s->paper, SAP_ROLE_NOTE, s->display->panels.items[panel].text);
}

static void owe(sap_setter *s, size_t panel)
{
    const double height = note_height(s, panel) + (s->owed > 0 ? 0 : SAP_SHEET_SPACE);
    s->is_owed[panel] = s->owed + height <= footnote_share * (s->bottom - s->top);
    s->owed += s->is_owed[panel] ? height : 0;
}

void sap_owe_footnotes(sap_setter *s)
{
    const sap_panels panels = s->display->panels;
    s->is_owed = SAP_NEW(s->arena, bool, panels.count);
    s->owed = 0;
    for (size_t i = 0; s->paper->repeats_footnotes && i < panels.count; i++)
        if (panels.items[i].text && panels.items[i].role == SAP_ROLE_NOTE && !panels.items[i].mark)
            owe(s, i);
}

/* The next footnote, from that panel on, whose mark is in the text and that is not yet owed. */
static bool find_mark(const sap_setter *s, const char *text, size_t *panel)
{
    const sap_panels panels = s->display->panels;
    if (!s->is_owed || !strchr(text, '['))
        return false;
    for (; *panel < panels.count; ++*panel)
        if (panels.items[*panel].mark && !s->is_owed[*panel] && strstr(text, panels.items[*panel].mark))
            return true;
    return false;
}

void sap_owe_marks(sap_setter *s, const char *text)
{
    for (size_t panel = 0; find_mark(s, text, &panel); panel++)
        owe(s, panel);
}

double sap_height_of_marks(const sap_setter *s, const char *text)
{
    double height = 0;
    for (size_t panel = 0; find_mark(s, text, &panel); panel++)
        height += note_height(s, panel);
    return height > 0 && s->owed == 0 ? height + SAP_SHEET_SPACE : height;
}

/* Their room was kept, so they are never carried over. */
static sap_strings pay_footnotes(sap_setter *s)
{
    const sap_type_style style = sap_style_of(s->paper, SAP_ROLE_NOTE);
    SAP_VECTOR(const char *) notes = {0};
    for (size_t i = 0; s->is_owed && i < s->display->panels.count; i++) {
        if (!s->is_owed[i])
            continue;
        SAP_PUSH(s->arena, notes, s->display->panels.items[i].text);
        const sap_strings lines = lines_of(s, &style, s->display->panels.items[i].text);
        SAP_EACH(line, lines)
            sap_put_prose_line(s, &style, *line);
        s->y += style.after;
    }
    return (sap_strings){notes.count, notes.items};
}

/* ---- Filling ---- */

bool sap_page_fits(const sap_setter *s, double height)
{
    return s->y + height + s->owed <= s->bottom + 1e-6;
}

bool sap_page_lacks_room(const sap_setter *s, double height)
{
    return !sap_page_fits(s, height) && s->y > s->top;
}

void sap_make_room(sap_setter *s, double height)
{
    if (sap_page_lacks_room(s, height))
        sap_new_page(s, true);
}

void sap_put_paragraph(sap_setter *s, sap_role role, const char *text)
{
    const sap_type_style style = sap_style_of(s->paper, role);
    const sap_strings lines = lines_of(s, &style, text);
    s->y += style.before;
    SAP_EACH(line, lines) {
        sap_make_room(s, style.leading);
        sap_put_prose_line(s, &style, *line);
    }
    s->y += style.after;
    sap_owe_marks(s, text);
}

void sap_break_page(sap_setter *s, size_t row)
{
    s->place.row = row;
    s->y += row ? SAP_SHEET_SPACE : 0;
    s->place.notes = pay_footnotes(s);
    SAP_PUSH(s->arena, s->set->breaks, s->place);
    sap_new_page(s, true);
    if (s->is_owed)
        sap_owe_footnotes(s);
    if (s->place.heading)
        sap_put_paragraph(s, SAP_ROLE_HEADING, s->place.heading);
}
