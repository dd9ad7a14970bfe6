/* The input is a cell, and after a line end a format. What is read, as a date or as a number, must come back
 * the same from the text that sapc writes for it. */
#include "base/calendar.h"
#include "base/decimal.h"
#include "fuzz/fuzz.h"
#include "sap/text.h"

static void require_return(sap_arena *arena, const sap_moment *moment)
{
    for (sap_type type = SAP_DATE; type <= SAP_TIME; type++) {
        const double seconds = sap_moment_as(moment, type);
        if (isnan(seconds) || seconds >= sap_days_from_date(10000, 1, 1) * (double)SAP_DAY)
            continue;
        const char *text = sap_moment_text(arena, seconds, type);
        double again = NAN;
        REQUIRE(sap_parse_moment(text, strlen(text), type, &again));
        REQUIRE(fabs(again - seconds) < 1e-4);
    }
}

/* A whole date is the same day as a partial one, and what is known of any partial date exists. */
static void require_partial_return(sap_arena *arena, const char *cell, size_t length, const char *format)
{
    sap_day day, again;
    if (!sap_read_partial_date(cell, length, format, &day))
        return;
    REQUIRE((day.year || !day.month) && (day.month || !day.day));
    if (!day.year)
        return;
    REQUIRE(sap_is_date(day.year, day.month ? day.month : 1, day.day ? day.day : 1));
    const char *text = sap_day_text(arena, day);
    REQUIRE(sap_read_partial_date(text, strlen(text), NULL, &again));
    REQUIRE(again.year == day.year && again.month == day.month && again.day == day.day);
    double seconds = 0;
    if (!format && sap_parse_moment(cell, length, SAP_DATE, &seconds))
        REQUIRE(sap_same(sap_moment_text(arena, seconds, SAP_DATE), text));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!size)
        return 0;
    sap_arena arena = {0};
    const char *line_end = memchr(data, '\n', size);
    const size_t length = line_end ? (size_t)(line_end - (const char *)data) : size;
    const char *cell = SAP_COPY(&arena, char, data, length);
    sap_moment moment;
    for (sap_date_order order = SAP_ORDER_UNKNOWN; order <= SAP_MONTH_FIRST; order++)
        if (sap_read_moment(cell, length, order, &moment))
            require_return(&arena, &moment);

    const char *format = line_end ? sap_copy_bytes(&arena, line_end + 1, size - length - 1) : "";
    if ((!sap_moment_format_fault(format, SAP_DATETIME) || !sap_moment_format_fault(format, SAP_TIME)) &&
        sap_read_formatted_moment(cell, length, format, &moment))
        require_return(&arena, &moment);

    require_partial_return(&arena, cell, length, NULL);
    if (!sap_moment_format_fault(format, SAP_PARTIAL_DATE))
        require_partial_return(&arena, cell, length, format);

    double number = 0;
    if (sap_parse_number(cell, length, &number)) {
        REQUIRE(number == strtod(sap_copy_bytes(&arena, cell, length), NULL));
        REQUIRE(number == strtod(sap_shortest(&arena, number), NULL));
    }
    sap_arena_free(&arena);
    return 0;
}
