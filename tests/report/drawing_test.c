/* Measuring, and the painters. */
#include "report/figures/pen.h"
#include "report/formats/palette.h"
#include "report/formats/png.h"
#include "report/formats/svg.h"
#include "support/suite.h"

#include <cairo.h>
#include <expat.h>
#include <stdlib.h>
#include <string.h>

static sap_drawing with_label(const char *text)
{
    sap_drawing drawing = {.arena = arena, .width = 120, .height = 30};
    sap_draw_label(&drawing, (sap_label){text, {10, 20}, .font = {SAP_SANS, 12}});
    return drawing;
}

/* In thousandths of the size, from Adobe's metrics of Helvetica and Times. */
START_TEST(widths_are_those_of_the_standard_fonts)
{
    assert_close(sap_font_width((sap_font){SAP_SANS, 1000}, "Wi 0"), 944 + 222 + 278 + 556, 1e-3);
    assert_close(sap_font_width((sap_font){SAP_SANS_BOLD, 1000}, "Ai"), 722 + 278, 1e-3);
    assert_close(sap_font_width((sap_font){SAP_SERIF, 1000}, "a0"), 444 + 500, 1e-3);
    assert_close(sap_font_width((sap_font){SAP_SANS, 10}, "治疗组"), 30, 1e-12);
}
END_TEST

START_TEST(wrapping_loses_only_spaces)
{
    const char *text = "Time in range (≥3.9 mmol/L),\nchange -1.5 血糖控制时间 Donaudampfschifffahrt";
    const sap_font font = {SAP_SANS, 9};
    for (int width = 10; width < 300; width += 7) {
        const sap_strings lines = sap_font_wrap(arena, font, text, width);
        const char *rest = text;
        SAP_EACH(line, lines) {
            ck_assert_double_le(sap_font_width(font, *line), width + 1e-6);
            ck_assert_int_eq(strncmp(rest, *line, strlen(*line)), 0);
            rest += strlen(*line);
            rest += strspn(rest, " \n");
        }
        ck_assert_str_eq(rest, "");
    }
}
END_TEST

static void keep_text(void *text, const XML_Char *bytes, int length)
{
    sap_text_add_bytes(text, bytes, (size_t)length);
}

START_TEST(svg_is_xml_and_keeps_its_text)
{
    const sap_drawing drawing = with_label("</text>&\"]]> ≥ µ 组\x01\xFF!");
    sap_text svg = {.arena = arena}, read = {.arena = arena};
    sap_drawing_svg(&svg, &drawing);
    XML_Parser parser = XML_ParserCreate("UTF-8");
    XML_SetUserData(parser, &read);
    XML_SetCharacterDataHandler(parser, keep_text);
    ck_assert_int_eq(XML_Parse(parser, svg.bytes, (int)svg.length, 1), XML_STATUS_OK);
    XML_ParserFree(parser);
    ck_assert_ptr_nonnull(strstr(sap_text_string(&read), "</text>&\"]]> ≥ µ 组 \uFFFD!"));
}
END_TEST

static bool same_bytes(sap_png a, sap_png b)
{
    return a.length == b.length && memcmp(a.bytes, b.bytes, a.length) == 0;
}

static sap_png png_of(const char *text)
{
    const sap_drawing drawing = with_label(text);
    return sap_drawing_png(arena, &drawing);
}

/* U+0378 is unassigned, and so shows what a missing character looks like. */
START_TEST(every_script_has_letters_of_its_own)
{
    static const char *const letters[] = {"\u0378", " ", "≥", "µ", "β", "Ж", "✓", "疗", "組", "ひ", "한"};
    sap_png pictures[SAP_COUNT(letters)];
    for (size_t i = 0; i < SAP_COUNT(letters); i++) {
        pictures[i] = png_of(letters[i]);
        ck_assert(same_bytes(pictures[i], png_of(letters[i])));
        for (size_t k = 0; k < i; k++)
            ck_assert_msg(!same_bytes(pictures[i], pictures[k]), "%s looks like %s", letters[i], letters[k]);
    }
}
END_TEST

static cairo_status_t give_bytes(void *png, unsigned char *bytes, unsigned length)
{
    sap_png *rest = png;
    memcpy(bytes, rest->bytes, length);
    rest->bytes += length;
    return CAIRO_STATUS_SUCCESS;
}

static sap_box ink_of(const sap_drawing *drawing)
{
    sap_png png = sap_drawing_png(arena, drawing);
    const double scale = drawing->width / png.width;
    cairo_surface_t *surface = cairo_image_surface_create_from_png_stream(give_bytes, &png);
    const unsigned char *pixels = cairo_image_surface_get_data(surface);
    const size_t stride = (size_t)cairo_image_surface_get_stride(surface);
    sap_box ink = {INFINITY, INFINITY, 0, 0};
    for (int y = 0; y < png.height; y++)
        for (int x = 0; x < png.width; x++)
            if (pixels[(size_t)y * stride + 4 * (size_t)x + 1] < 128)
                ink = (sap_box){fmin(ink.left, x * scale), fmin(ink.top, y * scale),
                                fmax(ink.right, x * scale), fmax(ink.bottom, y * scale)};
    cairo_surface_destroy(surface);
    return ink;
}

/* The tests of layout rest on this. */
START_TEST(a_label_is_painted_where_it_is_measured)
{
    sap_drawing drawing = {.arena = arena, .width = 200, .height = 200};
    const sap_label label = {"Hg≥治pЖ", {100, 100}, {SAP_SANS, 12}, (sap_anchor)(_i % 3), .upward = _i / 3};
    sap_draw_label(&drawing, label);
    const sap_box ink = ink_of(&drawing), box = sap_label_box(&label);
    const double margins[] = {ink.left - box.left, ink.top - box.top, box.right - ink.right,
                              box.bottom - ink.bottom};
    for (size_t i = 0; i < SAP_COUNT(margins); i++)
        ck_assert_msg(margins[i] > -1 && margins[i] < 2, "margin %zu is %g", i, margins[i]);
}
END_TEST

/* Half the picture is white, a quarter is one ink, and the rest has more colours than a palette can. */
START_TEST(a_palette_keeps_the_inks_and_comes_near_the_rest)
{
    enum { SIDE = 256, COUNT = SIDE * SIDE };
    uint32_t *rgb = SAP_NEW(arena, uint32_t, COUNT);
    for (uint32_t i = 0; i < COUNT; i++)
        rgb[i] = i < COUNT / 2 ? 0xFFFFFF : i < 3 * COUNT / 4 ? 0xD55E00 : i * 2654435761U >> 8;
    const sap_palette *palette = sap_palette_for(arena, (sap_pixels){rgb, SIDE, SIDE});
    unsigned char *places = SAP_NEW(arena, unsigned char, COUNT);
    sap_palette_apply(palette, rgb, COUNT, places);
    int worst[2] = {0, 0};
    for (size_t i = 0; i < COUNT; i++)
        for (int c = 0; c < 3; c++) {
            const int error = abs(palette->colours[places[i]][c] - (int)(rgb[i] >> (16 - 8 * c) & 0xFF));
            int *own = &worst[i >= 3 * COUNT / 4];
            *own = error > *own ? error : *own;
        }
    ck_assert_int_eq(worst[0], 0);
    ck_assert_int_lt(worst[1], 80);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, widths_are_those_of_the_standard_fonts);
    tcase_add_test(tests, wrapping_loses_only_spaces);
    tcase_add_test(tests, svg_is_xml_and_keeps_its_text);
    tcase_add_test(tests, every_script_has_letters_of_its_own);
    tcase_add_loop_test(tests, a_label_is_painted_where_it_is_measured, 0, 6);
    tcase_add_test(tests, a_palette_keeps_the_inks_and_comes_near_the_rest);
}
