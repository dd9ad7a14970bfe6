#include "base/decimal.h"
#include "sap/text.h"
#include "support/suite.h"

#include <stdlib.h>

static void add_digits(sap_text *text, long count, unsigned short seed[3])
{
    while (count--)
        sap_text_add_char(text, (char)('0' + nrand48(seed) % 10));
}

/* Most are short enough for the quick way, and the rest reach past both ends of a double's range. */
static const char *random_numeral(unsigned short seed[3])
{
    static const char *const signs[] = {"", "-", "+"};
    sap_text text = {.arena = arena};
    sap_text_add(&text, signs[nrand48(seed) % 3]);
    const long most = nrand48(seed) % 2 ? 10 : 25, whole = nrand48(seed) % most;
    add_digits(&text, whole, seed);
    if (!whole || nrand48(seed) % 4) {
        sap_text_add_char(&text, '.');
        add_digits(&text, !whole + nrand48(seed) % most, seed);
    }
    const long reach = nrand48(seed) % 2 ? 30 : 340;
    if (nrand48(seed) % 2)
        sap_text_printf(&text, "%c%+ld", "eE"[nrand48(seed) % 2], nrand48(seed) % (2 * reach) - reach);
    return sap_text_string(&text);
}

START_TEST(numbers_are_read_as_strtod_reads_them)
{
    unsigned short seed[] = {3, 1, 4};
    for (int trial = 0; trial < 100000; trial++) {
        const char *text = random_numeral(seed);
        const double want = strtod(text, NULL);
        double got = NAN;
        if (sap_parse_number(text, strlen(text), &got) ? got != want : isfinite(want))
            ck_abort_msg("%s is read as %.17g, not %.17g", text, got, want);
    }
}
END_TEST

START_TEST(what_is_not_wholly_a_finite_decimal_is_refused)
{
    static const char *const texts[] = {"",    "-",   ".",     "e5",   "1e",  "1e+", "1.2.3", "1 2",
                                        "--1", "1,5", "1e999", "0x10", "inf", "nan", "1f"};
    double number = 0;
    for (size_t i = 0; i < SAP_COUNT(texts); i++)
        ck_assert_msg(!sap_parse_number(texts[i], strlen(texts[i]), &number), "%s is read", texts[i]);
}
END_TEST

START_TEST(every_double_comes_back_from_its_text)
{
    unsigned short seed[] = {1, 5, 9};
    for (int trial = 0; trial < 20000; trial++) {
        const long reach = trial % 2 ? 60 : 1020;
        const double number =
            ldexp(erand48(seed) - 0.5 + erand48(seed) * 1e-9, (int)(nrand48(seed) % (2 * reach) - reach));
        if (strtod(sap_shortest(arena, number), NULL) != number)
            ck_abort_msg("%.17g is written as %s", number, sap_shortest(arena, number));
    }
}
END_TEST

START_TEST(a_typed_decimal_is_written_as_it_was_typed)
{
    unsigned short seed[] = {2, 6, 5};
    for (int trial = 0; trial < 20000; trial++) {
        const int places = 1 + trial % 5;
        const char *text =
            sap_format(arena, "%ld.%0*ld", nrand48(seed) % 1000000, places,
                       nrand48(seed) % (long)sap_powers_of_ten[places - 1] * 10 + 1 + trial % 9);
        const double number = strtod(text, NULL);
        if (!sap_same(sap_shortest(arena, number), text))
            ck_abort_msg("%s is written as %s", text, sap_shortest(arena, number));
    }
}
END_TEST

START_TEST(figures_are_written_as_printf_writes_them)
{
    unsigned short seed[] = {3, 5, 8};
    for (int trial = 0; trial < 100000; trial++) {
        const double kinds[] = {erand48(seed) - 0.5 + erand48(seed) * 1e-9,
                                (double)(nrand48(seed) % 1000) / 8, 1 - (double)(nrand48(seed) % 20) * 1e-16};
        const double number = kinds[trial % 3] * pow(10, (double)(nrand48(seed) % 26 - 8));
        const int figures = 1 + trial % 17;
        char text[SAP_SHORTEST_SIZE];
        sap_write_figures(text, number, figures);
        if (!sap_same(text, sap_format(arena, "%.*g", figures, number)))
            ck_abort_msg("%.17g to %d figures is written as %s", number, figures, text);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, figures_are_written_as_printf_writes_them);
    tcase_add_test(tests, numbers_are_read_as_strtod_reads_them);
    tcase_add_test(tests, what_is_not_wholly_a_finite_decimal_is_refused);
    tcase_add_test(tests, every_double_comes_back_from_its_text);
    tcase_add_test(tests, a_typed_decimal_is_written_as_it_was_typed);
}
