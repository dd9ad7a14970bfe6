#include "report/formats/painter.h"

#include "report/fonts/typeface.h"

#include <cairo-ft.h>
#include <math.h>
#include <utf8proc.h>

SAP_EMBED_FONT(sap_ideographs_font, "wqy/wqy-microhei.ttc");

typedef struct {
    FT_Face file;
    cairo_font_face_t *face;
} open_typeface;

/* Glyphs that look alike. Cairo takes far longer over many short runs than over one long one. */
typedef struct {
    sap_typeface typeface;
    double size;
    uint32_t rgb;
    SAP_VECTOR(cairo_glyph_t) glyphs;
    SAP_VECTOR(cairo_text_cluster_t) clusters;
    sap_text text;
} glyph_run;

struct sap_painter {
    cairo_t *cairo;
    sap_arena scratch;
    glyph_run waiting;
    open_typeface typefaces[SAP_TYPEFACE_COUNT]; /* each opened when it is first needed */
};

sap_painter *sap_painter_open(sap_arena *arena, cairo_t *cairo)
{
    sap_painter *painter = SAP_NEW(arena, sap_painter, 1);
    painter->cairo = cairo;
    painter->waiting.text.arena = &painter->scratch;
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    return painter;
}

void sap_painter_close(sap_painter *painter)
{
    sap_painter_flush(painter);
    for (size_t i = 0; i < SAP_TYPEFACE_COUNT; i++)
        cairo_font_face_destroy(painter->typefaces[i].face);
    sap_arena_free(&painter->scratch);
}

static void close_library(void *library)
{
    FT_Done_FreeType(library);
}

/* Cairo keeps a face for as long as it likes, so each face owns the FreeType library that opened it. */
static const open_typeface *use_typeface(sap_painter *painter, sap_typeface typeface)
{
    static const cairo_user_data_key_t library_key;
    open_typeface *open = &painter->typefaces[typeface];
    if (open->face)
        return open;
    const sap_font_file file = typeface == SAP_TYPEFACE_IDEOGRAPHS
                                   ? (sap_font_file){sap_ideographs_font, sap_ideographs_font_end}
                                   : sap_typeface_file(typeface);
    const FT_Long size = (FT_Long)((uintptr_t)file.end - (uintptr_t)file.begin);
    FT_Library library = NULL;
    if (FT_Init_FreeType(&library) || FT_New_Memory_Face(library, file.begin, size, 0, &open->file))
        sap_fatal("cannot open a font: out of memory");
    open->face = cairo_ft_font_face_create_for_ft_face(open->file, FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP);
    if (cairo_font_face_set_user_data(open->face, &library_key, library, close_library))
        sap_fatal("cannot open a font: out of memory");
    return open;
}

static void set_paint(cairo_t *cairo, sap_paint paint)
{
    cairo_set_source_rgba(cairo, (paint.rgb >> 16 & 0xFF) / 255.0, (paint.rgb >> 8 & 0xFF) / 255.0,
                          (paint.rgb & 0xFF) / 255.0, paint.opacity);
}

void sap_painter_flush(sap_painter *painter)
{
    glyph_run *run = &painter->waiting;
    if (!run->glyphs.count)
        return;
    set_paint(painter->cairo, (sap_paint){run->rgb, 1});
    cairo_set_font_face(painter->cairo, use_typeface(painter, run->typeface)->face);
    cairo_set_font_size(painter->cairo, run->size);
    cairo_show_text_glyphs(painter->cairo, run->text.bytes, (int)run->text.length, run->glyphs.items,
                           (int)run->glyphs.count, run->clusters.items, (int)run->clusters.count, 0);
    run->glyphs.count = run->clusters.count = run->text.length = 0;
}

static void add_glyph(sap_painter *painter, const sap_label *label, sap_glyph glyph, sap_point at)
{
    glyph_run *run = &painter->waiting;
    if (glyph.typeface != run->typeface || label->font.size != run->size || label->rgb != run->rgb)
        sap_painter_flush(painter);
    run->typeface = glyph.typeface;
    run->size = label->font.size;
    run->rgb = label->rgb;
    utf8proc_uint8_t bytes[4];
    const utf8proc_ssize_t length = utf8proc_encode_char(glyph.character, bytes);
    sap_text_add_bytes(&run->text, (const char *)bytes, (size_t)length);
    SAP_PUSH(&painter->scratch, run->clusters, (cairo_text_cluster_t){(int)length, 1});
    const FT_UInt index =
        FT_Get_Char_Index(use_typeface(painter, glyph.typeface)->file, (FT_ULong)glyph.character);
    SAP_PUSH(&painter->scratch, run->glyphs, (cairo_glyph_t){index, at.x, at.y});
}

static void add_glyphs(sap_painter *painter, const sap_label *label, sap_point pen)
{
    if (label->anchor != SAP_ANCHOR_START)
        pen.x -= sap_font_width(label->font, label->text) / (label->anchor == SAP_ANCHOR_MIDDLE ? 2 : 1);
    for (const char *rest = label->text; !sap_is_empty(rest);) {
        const sap_glyph glyph = sap_first_glyph(label->font.face, rest);
        add_glyph(painter, label, glyph, pen);
        pen.x += glyph.advance * label->font.size;
        rest += glyph.length;
    }
}

void sap_paint_label(sap_painter *painter, const sap_label *label)
{
    if (!label->upward) {
        add_glyphs(painter, label, label->at);
        return;
    }
    sap_painter_flush(painter);
    cairo_save(painter->cairo);
    cairo_transform(painter->cairo,
                    &(cairo_matrix_t){.yx = -1, .xy = 1, .x0 = label->at.x, .y0 = label->at.y});
    add_glyphs(painter, label, (sap_point){0, 0});
    sap_painter_flush(painter);
    cairo_restore(painter->cairo);
}

static void trace(cairo_t *cairo, const sap_shape *shape)
{
    cairo_new_path(cairo);
    SAP_EACH(point, shape->points) {
        if (isnan(point->x) || isnan(point->y)) {
            if (shape->kind == SAP_SHAPE_POLYGONS)
                cairo_close_path(cairo);
            cairo_new_sub_path(cairo);
        } else if (shape->kind == SAP_SHAPE_CIRCLES) {
            cairo_new_sub_path(cairo);
            cairo_arc(cairo, point->x, point->y, shape->radius, 0, 2 * M_PI);
        } else
            cairo_line_to(cairo, point->x, point->y);
    }
    if (shape->kind == SAP_SHAPE_POLYGONS)
        cairo_close_path(cairo);
}

static void paint_path(cairo_t *cairo, const sap_shape *shape)
{
    const sap_style *style = &shape->style;
    trace(cairo, shape);
    if (style->fill.opacity > 0) {
        set_paint(cairo, style->fill);
        cairo_fill_preserve(cairo);
    }
    if (style->stroke.opacity > 0) {
        const sap_dash_pattern dashes = sap_style_dashes(style);
        cairo_set_dash(cairo, dashes.lengths, dashes.count, 0);
        cairo_set_line_width(cairo, style->width);
        set_paint(cairo, style->stroke);
        cairo_stroke(cairo);
    }
    cairo_new_path(cairo);
}

void sap_paint_drawing(sap_painter *painter, const sap_drawing *drawing, sap_point corner, double scale)
{
    cairo_t *cairo = painter->cairo;
    sap_painter_flush(painter);
    cairo_save(cairo);
    cairo_translate(cairo, corner.x, corner.y);
    cairo_scale(cairo, scale, scale);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_BUTT);
    SAP_EACH(shape, drawing->shapes) {
        if (shape->kind == SAP_SHAPE_LABEL) {
            sap_paint_label(painter, &shape->label);
        } else {
            sap_painter_flush(painter);
            paint_path(cairo, shape);
        }
    }
    sap_painter_flush(painter);
    cairo_restore(cairo);
}
