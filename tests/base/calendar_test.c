#include "base/calendar.h"
#include "sap/text.h"
#include "support/suite.h"

#include <stdlib.h>
#include <time.h>

/* In the years 1000 to 9999, which strftime writes with four digits. */
static time_t random_time(unsigned short seed[3])
{
    return (time_t)(-30610224000.0 + erand48(seed) * 284012524800.0);
}

static const char *written(time_t time, const char *layout)
{
    struct tm parts;
    char text[64];
    return sap_copy_bytes(arena, text, strftime(text, sizeof text, layout, gmtime_r(&time, &parts)));
}

START_TEST(each_spelling_is_read_as_libc_wrote_it)
{
    static const struct {
        const char *layout;
        time_t grain;
        sap_date_order order;
        const char *format;
    } spellings[] = {
        {"%Y-%m-%d", .grain = SAP_DAY},
        {"%Y-%m-%dT%H:%M:%SZ", .grain = 1},
        {"%Y-%m-%d %H:%M", .grain = SAP_MINUTE},
        {"%Y%m%dT%H%M%S", .grain = 1},
        {"%d%^b%Y:%H:%M:%S", .grain = 1},
        {"%-d %b %Y", .grain = SAP_DAY},
        {"%B %-d, %Y %-I:%M %p", .grain = SAP_MINUTE},
        {"%d.%m.%Y %H:%M:%S", 1, .order = SAP_DAY_FIRST},
        {"%-m/%-d/%Y %I:%M:%S %p", 1, .order = SAP_MONTH_FIRST},
        {"%H:%M on %d/%m/%Y", SAP_MINUTE, .format = "hh:mm on DD/MM/YYYY"},
        {"%m%d%Y", SAP_DAY, .format = "MMDDYYYY"},
    };
    unsigned short seed[] = {2, 7, 1};
    for (size_t trial = 0; trial < 40000; trial++) {
        const size_t i = trial % SAP_COUNT(spellings);
        const time_t time = random_time(seed) / spellings[i].grain * spellings[i].grain;
        const char *text = written(time, spellings[i].layout), *format = spellings[i].format;
        sap_moment moment;
        const bool read = format ? sap_read_formatted_moment(text, strlen(text), format, &moment)
                                 : sap_read_moment(text, strlen(text), spellings[i].order, &moment);
        if (!read || sap_moment_as(&moment, SAP_DATETIME) != (double)time)
            ck_abort_msg("%s is not read as %lld", text, (long long)time);
    }
}
END_TEST

START_TEST(moments_are_written_as_libc_writes_them)
{
    unsigned short seed[] = {8, 2, 8};
    for (int trial = 0; trial < 20000; trial++) {
        const time_t time = random_time(seed);
        const char *got = sap_moment_text(arena, (double)time, SAP_DATETIME), *want = written(time, "%FT%T");
        if (!sap_same(got, want))
            ck_abort_msg("%s is written as %s", want, got);
    }
}
END_TEST

/* The calendar repeats after 400 years. */
START_TEST(a_date_exists_if_timegm_leaves_it_alone)
{
    for (int i = 0; i < 400 * 12 * 4; i++) {
        const int year = 1800 + i / 48, month = 1 + i / 4 % 12, day = 28 + i % 4;
        struct tm parts = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
        const time_t days = timegm(&parts) / SAP_DAY;
        if (sap_is_date(year, month, day)
                ? parts.tm_mday != day || sap_days_from_date(year, month, day) != days
                : parts.tm_mday == day)
            ck_abort_msg("%d-%d-%d is misjudged", year, month, day);
    }
}
END_TEST

START_TEST(what_could_be_misread_is_not_read)
{
    static const char *const texts[] = {"03/04/2019", "2019-02-29",       "04MAR19",          "2019-03",
                                        "43528",      "2019-03-04T25:00", "2019-03-04 10:60", "2019-03-04x"};
    double seconds = 0;
    for (size_t i = 0; i < SAP_COUNT(texts); i++)
        ck_assert_msg(!sap_parse_moment(texts[i], strlen(texts[i]), SAP_DATETIME, &seconds), "%s is read",
                      texts[i]);
}
END_TEST

START_TEST(partial_dates_keep_what_is_known)
{
    /* The cell, its format, and what is known of it: nothing without a year, and NULL if it is refused. */
    static const char *const cases[][3] = {
        {"2020", NULL, "2020"},
        {"2020-03-UN", NULL, "2020-03"},
        {"un-mar-2020", NULL, "2020-03"},
        {"UNUNK2020", NULL, "2020"},
        {"UNNOV2020", NULL, "2020-11"},
        {"2020---15", NULL, "2020"},
        {"03-UNK-2020", NULL, "2020"},
        {"2020-03--T10:00", NULL, "2020-03"},
        {"2020-02-29T23", NULL, "2020-02-29"},
        {"--02-29", NULL, ""},
        {"UN-UNK-UNKN", NULL, ""},
        {"03/UN/2020", "MM/DD/YYYY", "2020-03"},
        {"03/UN/2020", NULL, NULL},
        {"UN-MAR-20", NULL, NULL},
        {"03/04/2020", NULL, NULL},
        {"2020-13", NULL, NULL},
        {"2021-02-29", NULL, NULL},
        {"2020-03-00", NULL, NULL},
        {"--02-30", NULL, NULL},
        {"9999", NULL, NULL},
        {"2020-05-13", "YYYY-DD-MM", NULL},
    };
    for (size_t i = 0; i < SAP_COUNT(cases); i++) {
        sap_day day;
        const bool is_read = sap_read_partial_date(cases[i][0], strlen(cases[i][0]), cases[i][1], &day);
        ck_assert_msg(is_read == (cases[i][2] != NULL), "%s is misjudged", cases[i][0]);
        if (is_read)
            ck_assert_str_eq(day.year ? sap_day_text(arena, day) : "", cases[i][2]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_spelling_is_read_as_libc_wrote_it);
    tcase_add_test(tests, moments_are_written_as_libc_writes_them);
    tcase_add_test(tests, a_date_exists_if_timegm_leaves_it_alone);
    tcase_add_test(tests, partial_dates_keep_what_is_known);
    tcase_add_test(tests, what_could_be_misread_is_not_read);
}
