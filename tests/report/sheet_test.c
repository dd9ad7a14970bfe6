#include "report/formats/sheet.h"
#include "stats/core/random.h"
#include "support/suite.h"

#include <string.h>

static double count_bytes(const sap_ruler *ruler, const char *line, bool bold)
{
    (void)ruler, (void)bold;
    return (double)strlen(line);
}

static sap_ruler ruler_of(double room)
{
    return (sap_ruler){count_bytes, .room = room, .gap = 2, .step = 2, .whole = true};
}

static const char *some_words(sap_random *state, size_t most)
{
    sap_text text = {.arena = arena};
    for (size_t words = 1 + sap_random_below(state, most); words--;)
        sap_text_printf(&text, "%0*d%s",
                        (int)(1 + sap_random_below(state, sap_random_below(state, 20) ? 9 : 200)), 0,
                        words ? " " : "");
    return text.bytes;
}

static sap_grid some_grid(sap_random *state)
{
    sap_grid grid = {.arena = arena, .stub = 1};
    const char *spanner = NULL;
    sap_grid_text_column(&grid, some_words(state, 3));
    for (size_t columns = sap_random_below(state, 30); columns--;) {
        spanner = sap_random_below(state, 3) ? spanner : some_words(state, 4);
        sap_grid_add_column(&grid, (sap_grid_column){spanner, some_words(state, 3),
                                                     .align = (sap_align)sap_random_below(state, 2)});
    }
    for (size_t rows = 1 + sap_random_below(state, 6); rows--;) {
        sap_grid_add_row(&grid, SAP_ROW_PLAIN, sap_random_below(state, 4), some_words(state, 20));
        for (size_t column = 1; column < grid.columns.count; column++)
            sap_grid_add_cell(&grid, some_words(state, grid.columns.items[column].align ? 2 : 30));
    }
    return grid;
}

/* Returns the column after its last. */
static size_t check_sheet(const sap_grid *grid, const sap_sheet *sheet, size_t first, double room)
{
    ck_assert_double_le(sheet->width, room);
    ck_assert_uint_eq(sheet->rows.count, sheet->header_rows + grid->rows.count);
    for (size_t r = 0; r < grid->rows.count; r++) {
        const sap_sheet_row placed = sap_placed_row(arena, sheet, sheet->header_rows + r), *row = &placed;
        ck_assert_uint_eq(row->cells.count, sheet->widths.count);
        for (size_t c = 0; c < row->cells.count; c++) {
            const sap_sheet_cell *cell = &row->cells.items[c];
            ck_assert_ptr_eq(cell->text, sap_grid_cell(&grid->rows.items[r], c ? first + c - 1 : 0));
            ck_assert_double_ge(cell->indent, 0);
            ck_assert_double_le(cell->indent + (cell->is_number ? (double)strlen(cell->text) : 1),
                                cell->width - 2);
        }
    }
    return first + sheet->widths.count - 1;
}

START_TEST(any_grid_fits_with_every_cell_once_and_the_stub_on_each_sheet)
{
    sap_random state = sap_random_stream(1);
    for (int trial = 0; trial < 200; trial++) {
        const sap_grid grid = some_grid(&state);
        const sap_ruler ruler = ruler_of(60 + (double)sap_random_below(&state, 100));
        const sap_sheets sheets = sap_lay_out(arena, &grid, &ruler);
        size_t next = 1;
        SAP_EACH(sheet, sheets)
            next = check_sheet(&grid, sheet, next, ruler.room);
        ck_assert_uint_eq(next, grid.columns.count);
    }
}
END_TEST

START_TEST(first_numbers_line_up_on_their_points)
{
    static const struct {
        const char *text;
        double before;
    } cells[] = {{"1234.5 (6.7)", 4}, {"-0.25", 2},  {"<0.001", 2}, {"86", 2},
                 {"7 (8.1)", 1},      {"18, 85", 2}, {"3/12", 1}};
    sap_grid grid = {.arena = arena, .stub = 1};
    sap_grid_text_column(&grid, "");
    sap_grid_number_column(&grid, "Arm");
    for (size_t i = 0; i < SAP_COUNT(cells); i++) {
        sap_grid_add_row(&grid, SAP_ROW_PLAIN, 0, "x");
        sap_grid_add_cell(&grid, cells[i].text);
    }
    const sap_ruler ruler = ruler_of(80);
    const sap_sheet sheet = sap_lay_out(arena, &grid, &ruler).items[0];
    for (size_t i = 0; i < SAP_COUNT(cells); i++)
        ck_assert_double_eq(sap_placed_row(arena, &sheet, 1 + i).cells.items[1].indent + cells[i].before, 4);
}
END_TEST

START_TEST(a_split_keeps_the_columns_of_a_spanner_together)
{
    sap_grid grid = {.arena = arena, .stub = 1};
    sap_grid_text_column(&grid, "Term");
    sap_grid_add_row(&grid, SAP_ROW_PLAIN, 0, "Term");
    for (int column = 0; column < 4; column++) {
        sap_grid_add_column(&grid, (sap_grid_column){column < 2 ? "A" : "B", "n", .align = SAP_ALIGN_NUMBER});
        sap_grid_add_cell(&grid, "1234567890");
    }
    const sap_ruler ruler = ruler_of(45); /* the stub and three columns would fit */
    const sap_sheets sheets = sap_lay_out(arena, &grid, &ruler);
    ck_assert_uint_eq(sheets.count, 2);
    ck_assert_uint_eq(sheets.items[0].widths.count, 3);
    ck_assert_str_eq(sheets.items[1].rows.items[0].cells.items[1].text, "B");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, any_grid_fits_with_every_cell_once_and_the_stub_on_each_sheet);
    tcase_add_test(tests, first_numbers_line_up_on_their_points);
    tcase_add_test(tests, a_split_keeps_the_columns_of_a_spanner_together);
}
