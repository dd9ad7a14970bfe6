#include "data/read/quantities.h"

#include "base/decimal.h"

/* One cell on its way to a value. */
typedef struct {
    sap_batch *batch;
    sap_lane *lane;
    const sap_target *target;
    const sap_datum *datum;
} conversion;

bool sap_is_blank_mark(sap_slice text, bool na)
{
    return !text.length || sap_slice_is(text, ".") ||
           (na && (sap_slice_is(text, "NA") || sap_slice_is(text, "NaN")));
}

bool sap_is_missing_code(sap_slice text)
{
    if (text.length != 2 || text.bytes[0] != '.')
        return false;
    const char tag = text.bytes[1];
    return (tag >= 'a' && tag <= 'z') || (tag >= 'A' && tag <= 'Z') || tag == '_';
}

bool sap_lists_text(const sap_target *target, sap_slice text)
{
    for (size_t i = 0; i < target->missing_texts.count; i++)
        if (sap_slice_is(text, target->missing_texts.items[i]))
            return true;
    return false;
}

bool sap_lists_number(const sap_target *target, double number)
{
    for (size_t i = 0; i < target->missing_numbers.count; i++)
        if (sap_nearly_equal(number, target->missing_numbers.items[i]))
            return true;
    return false;
}

/* 31DEC9999, a usual code for no end, is two days short of its true count. Other programs write the true one.
 */
static double with_leap_days(double date)
{
    double day = date / SAP_DAY;
    for (int year = 4000; year <= 8000 && day >= sap_days_from_date(year, 2, 29); year += 4000)
        day++;
    return day <= sap_days_from_date(9999, 12, 31) ? day * SAP_DAY : date;
}

static sap_moment moment_of(const sap_epoch *epoch, sap_datum_kind kind, double number)
{
    const double unit = kind == SAP_DATUM_DATE ? epoch->date_unit : epoch->time_unit;
    /* A fraction of a day is exact only to about a millisecond. */
    const double grain = unit > 1 ? 1e3 : 1e6, span = number * unit;
    const double whole = floor(span), fraction = round((span - whole) * grain) / grain;
    if (kind == SAP_DATUM_TIME)
        return (sap_moment){NAN, span >= 0 && span <= SAP_DAY ? whole + fraction : NAN, false, false};
    const double seconds = epoch->zero + whole + floor(fraction), date = floor(seconds / SAP_DAY) * SAP_DAY;
    if (!(date / SAP_DAY >= sap_days_from_date(0, 1, 1) &&
          date / SAP_DAY <= sap_days_from_date(9999, 12, 31)))
        return (sap_moment){NAN, NAN, false, false};
    const double time = seconds - date + (fraction - floor(fraction));
    return (sap_moment){epoch->drops_leap_days ? with_leap_days(date) : date,
                        kind == SAP_DATUM_DATE && time == 0 ? NAN : time, false, false};
}

bool sap_is_long_time(const sap_reading *r, const sap_datum *datum)
{
    return datum->kind == SAP_DATUM_TIME && isnan(moment_of(&r->epoch, datum->kind, datum->number).time);
}

const char *sap_datum_text(const sap_reading *r, sap_arena *arena, const sap_datum *datum)
{
    if (datum->kind < SAP_DATUM_NUMBER)
        return sap_tidied(arena, datum->text);
    if (datum->kind >= SAP_DATUM_DATE && datum->kind <= SAP_DATUM_TIME) {
        const sap_moment moment = moment_of(&r->epoch, datum->kind, datum->number);
        const sap_type type = isnan(moment.date) ? SAP_TIME : isnan(moment.time) ? SAP_DATE : SAP_DATETIME;
        if (!isnan(sap_moment_as(&moment, type)))
            return sap_moment_text(arena, sap_moment_as(&moment, type), type);
    }
    const double number = datum->number;
    if (number == floor(number) && fabs(number) > 1e15 && fabs(number) < 1e22)
        return sap_format(arena, "%.0f", number);
    return sap_shortest(arena, number);
}

void sap_note_datum(sap_batch *batch, sap_lane *lane, sap_finding_kind kind, const sap_datum *datum)
{
    sap_example *example = sap_batch_note(batch, &lane->findings[kind]);
    if (example)
        example->text =
            sap_shown(&batch->scratch, sap_slice_of(sap_datum_text(batch->reading, &batch->scratch, datum)));
}

/* Returns NaN, which is the value of a cell at fault. */
static double note(const conversion *c, sap_finding_kind kind)
{
    sap_note_datum(c->batch, c->lane, kind, c->datum);
    return NAN;
}

/* ---- Numbers ---- */

static bool is_whole(double number)
{
    return fabs(number - round(number)) <= 1e-9 + 1e-14 * fabs(number);
}

bool sap_exceeds_decimals(double number, int decimals)
{
    return decimals >= 0 && decimals < (int)SAP_COUNT(sap_powers_of_ten) && fabs(number) < 1e15 &&
           !is_whole(number * sap_powers_of_ten[decimals]);
}

static double checked_number(const conversion *c, double number)
{
    const sap_target *target = c->target;
    if (!isfinite(number))
        return note(c, SAP_FOUND_UNREADABLE);
    if (sap_lists_number(target, number))
        return NAN;
    if (target->field->whole && !is_whole(number))
        return note(c, SAP_FOUND_FRACTION);
    if ((number < target->lowest && !sap_nearly_equal(number, target->lowest)) ||
        (number > target->highest && !sap_nearly_equal(number, target->highest)))
        return note(c, SAP_FOUND_OUT_OF_RANGE);
    if (sap_exceeds_decimals(number, target->variable->decimals))
        note(c, SAP_FOUND_MORE_DECIMALS);
    return target->field->whole ? round(number) : number;
}

static double number_from_text(const conversion *c, sap_slice text)
{
    static const sap_finding_kind findings[] = {
        [SAP_NUMERAL_COMMA] = SAP_FOUND_DECIMAL_COMMA,
        [SAP_NUMERAL_DOUBTFUL_COMMA] = SAP_FOUND_DOUBTFUL_COMMA,
        [SAP_NUMERAL_DOUBTFUL_POINT] = SAP_FOUND_DOUBTFUL_POINT,
        [SAP_NUMERAL_GROUPED] = SAP_FOUND_THOUSANDS,
        [SAP_NUMERAL_COMMA_GROUPS] = SAP_FOUND_THOUSANDS_COMMA,
        [SAP_NUMERAL_POINT_GROUPS] = SAP_FOUND_THOUSANDS_POINT,
    };
    const sap_reading *r = c->batch->reading;
    double number = 0;
    const sap_numeral numeral = sap_read_numeral(text, c->target->settled.decimal, &number);
    if (numeral == SAP_NUMERAL_BAD ||
        (numeral != SAP_NUMERAL_DOUBTFUL_COMMA && sap_numeral_needs_stating(r, numeral)))
        return note(c, SAP_FOUND_UNREADABLE);
    if (r->is_workbook && number != 0)
        note(c, SAP_FOUND_NUMBER_CELL);
    c->lane->has_decimal_point |= numeral == SAP_NUMERAL_POINT;
    if (numeral > SAP_NUMERAL_POINT && (numeral != SAP_NUMERAL_DOUBTFUL_POINT || sap_doubts_points(r)))
        note(c, findings[numeral]);
    if (numeral == SAP_NUMERAL_COMMA_GROUPS || numeral == SAP_NUMERAL_POINT_GROUPS)
        note(c, SAP_FOUND_THOUSANDS);
    /* It will be settled or refused, and meanwhile breaks no rule. */
    if (numeral == SAP_NUMERAL_DOUBTFUL_COMMA && r->separator == ',')
        return NAN;
    return checked_number(c, number);
}

static double number_from_binary(const conversion *c)
{
    const sap_datum *datum = c->datum;
    if (!c->batch->reading->is_workbook)
        return checked_number(c, datum->number);
    if (datum->kind != SAP_DATUM_NUMBER && datum->kind != SAP_DATUM_TIME)
        return note(c, SAP_FOUND_UNREADABLE);
    if (datum->number != 0 && !sap_lists_number(c->target, datum->number))
        note(c, datum->kind == SAP_DATUM_TIME ? SAP_FOUND_TIME_CELL : SAP_FOUND_NUMBER_CELL);
    return checked_number(c, datum->number);
}

/* ---- Dates and times ---- */

static double checked_moment(const conversion *c, const sap_moment *moment)
{
    const sap_target *target = c->target;
    const double seconds = sap_moment_as(moment, target->variable->type);
    if (isnan(seconds))
        return note(c, SAP_FOUND_UNREADABLE);
    for (size_t i = 0; i < target->missing_moments.count; i++)
        if (seconds == target->missing_moments.items[i])
            return NAN;
    if (seconds < target->lowest || seconds > target->highest)
        return note(c, SAP_FOUND_OUT_OF_RANGE);
    if (target->variable->type == SAP_DATE && moment->time > 0)
        note(c, SAP_FOUND_TIME_IN_DATE);
    if (moment->has_offset)
        note(c, SAP_FOUND_OFFSET);
    return seconds;
}

/* Until the column's order is settled, a date such as 03/04/2019 is taken day first if it can be. */
static bool read_in_any_order(const conversion *c, sap_slice text, sap_moment *moment)
{
    sap_moment other;
    const bool day_first = sap_read_moment(text.bytes, text.length, SAP_DAY_FIRST, moment);
    if (day_first && (!moment->needed_order || c->target->variable->type == SAP_TIME))
        return true;
    const bool month_first = sap_read_moment(text.bytes, text.length, SAP_MONTH_FIRST, &other);
    if (month_first && (!day_first || c->target->settled.order == SAP_MONTH_FIRST))
        *moment = other;
    if (day_first && month_first)
        note(c, SAP_FOUND_EITHER_ORDER);
    else if ((day_first || month_first) && c->target->variable->type != SAP_TIME)
        note(c, day_first ? SAP_FOUND_DAY_FIRST : SAP_FOUND_MONTH_FIRST);
    return day_first || month_first;
}

/* ISO 8601 is understood beside a format, unless the format too starts with the year. */
static bool read_in_format(const char *format, sap_slice text, sap_moment *moment)
{
    return sap_read_formatted_moment(text.bytes, text.length, format, moment) ||
           (strncmp(format, "YYYY-D", 6) != 0 && text.length >= 10 && text.bytes[4] == '-' &&
            sap_read_moment(text.bytes, text.length, SAP_ORDER_UNKNOWN, moment));
}

static double moment_from_text(const conversion *c, sap_slice text)
{
    const char *format = c->target->field->format;
    sap_moment moment;
    if (format ? !read_in_format(format, text, &moment) : !read_in_any_order(c, text, &moment))
        return note(c, SAP_FOUND_UNREADABLE);
    if (c->batch->reading->is_workbook &&
        (format ? strchr("DM", *format) && !strstr(format, "MMM") : moment.needed_order))
        note(c, SAP_FOUND_DATE_TEXT);
    return checked_moment(c, &moment);
}

/* Times that are filled down a sheet drift from the second that it shows, so that midnight falls on the day
 * before. Returns the number of days to read. */
static double without_drift(const conversion *c, double days)
{
    const double seconds = days * SAP_DAY, off = fabs(seconds - round(seconds));
    if (off < 0.0005 || c->batch->reading->shows_subseconds)
        return days;
    note(c, off <= 0.05 || fmod(round(seconds), SAP_MINUTE) == 0 ? SAP_FOUND_DRIFT : SAP_FOUND_SUBSECOND);
    return c->target->settled.whole_seconds ? round(seconds) / SAP_DAY : days;
}

static double moment_from_binary(const conversion *c)
{
    sap_datum_kind kind = c->datum->kind;
    const double number = c->datum->number;
    if (sap_lists_number(c->target, number))
        return NAN;
    if (kind == SAP_DATUM_PERIOD)
        return note(c, SAP_FOUND_PERIOD);
    if (kind < SAP_DATUM_DATE) {
        const sap_type type = c->target->variable->type;
        const char *format = c->target->field->format;
        char digits[SAP_SHORTEST_SIZE];
        const sap_slice text = {digits, sap_write_shortest(digits, number)};
        /* As a count, 20190304 would be no likely date in any format. */
        const bool spells_date = type == SAP_DATE && number >= 18000101 && number <= 99991231;
        if (format ? !strpbrk(format, "/-.: ") : spells_date)
            return moment_from_text(c, text);
        kind = type == SAP_DATE ? SAP_DATUM_DATE : type == SAP_TIME ? SAP_DATUM_TIME : SAP_DATUM_DATETIME;
        /* Another program's count of days, taken for SPSS's seconds, falls in 1582. */
        if (moment_of(&c->batch->reading->epoch, kind, number).date <
            (double)sap_days_from_date(1800, 1, 1) * SAP_DAY)
            return note(c, SAP_FOUND_UNREADABLE);
        note(c, SAP_FOUND_BARE_NUMBER);
    }
    const sap_reading *r = c->batch->reading;
    if (r->is_workbook && kind != SAP_DATUM_TIME)
        note(c, SAP_FOUND_DATE_CELL);
    const sap_moment moment = moment_of(&r->epoch, kind, r->is_workbook ? without_drift(c, number) : number);
    return checked_moment(c, &moment);
}

double sap_convert_quantity(sap_batch *batch, sap_lane *lane, const sap_datum *datum)
{
    const conversion c = {batch, lane, lane->target, datum};
    const bool is_number = c.target->variable->type == SAP_NUMBER;
    if (datum->kind >= SAP_DATUM_NUMBER) {
        if (isnan(datum->number))
            return NAN;
        return is_number ? number_from_binary(&c) : moment_from_binary(&c);
    }
    /* Where every cell is quoted, so is NA; and here it can mean nothing else. */
    const sap_slice text = sap_trimmed(datum->text);
    if (sap_is_blank_mark(text, true) || sap_is_missing_code(text) || sap_lists_text(c.target, text))
        return NAN;
    return is_number ? number_from_text(&c, text) : moment_from_text(&c, text);
}
