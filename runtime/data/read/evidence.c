#include "data/read/evidence.h"

#include "data/read/categories.h"
#include "data/read/findings.h"

static bool shows_decimal_comma(const sap_target *target)
{
    return sap_has_found(target, SAP_FOUND_DECIMAL_COMMA) || sap_has_found(target, SAP_FOUND_THOUSANDS_POINT);
}

static bool shows_decimal_point(const sap_target *target)
{
    return target->has_decimal_point || sap_has_found(target, SAP_FOUND_THOUSANDS_COMMA);
}

/* Only a thousands mark settles another: people who type by hand mix their decimal marks. */
static char decimal_mark(const sap_target *target)
{
    if (sap_has_found(target, SAP_FOUND_DOUBTFUL_COMMA) && sap_has_found(target, SAP_FOUND_THOUSANDS_COMMA) &&
        !shows_decimal_comma(target))
        return '.';
    if (sap_has_found(target, SAP_FOUND_DOUBTFUL_POINT) && sap_has_found(target, SAP_FOUND_THOUSANDS_POINT) &&
        !shows_decimal_point(target))
        return ',';
    return 0;
}

static bool settle_column(sap_target *target)
{
    const sap_settled before = target->settled;
    sap_settled *now = &target->settled;
    if (sap_has_found(target, SAP_FOUND_MONTH_FIRST) && sap_has_found(target, SAP_FOUND_EITHER_ORDER) &&
        !sap_has_found(target, SAP_FOUND_DAY_FIRST))
        now->order = SAP_MONTH_FIRST;
    if (!now->decimal)
        now->decimal = decimal_mark(target);
    now->whole_seconds |=
        sap_has_found(target, SAP_FOUND_DRIFT) && !sap_has_found(target, SAP_FOUND_SUBSECOND);
    now->times_are_numbers |=
        sap_has_found(target, SAP_FOUND_LONG_TIME) && !sap_has_found(target, SAP_FOUND_NUMBER_CELL);
    return now->order != before.order || now->decimal != before.decimal ||
           now->whole_seconds != before.whole_seconds || now->times_are_numbers != before.times_are_numbers;
}

bool sap_settle(sap_reading *r)
{
    if (r->refused)
        return false;
    bool again = r->signs.cut && r->signs.whole && !r->signs.invalid;
    if (again) {
        r->is_utf8 = true;
        r->not_utf8 = false;
    }
    SAP_EACH(target, r->targets)
        again |= settle_column(target);
    return again;
}

static void judge_date_order(sap_reading *r, const sap_target *target)
{
    const sap_example *day = sap_first_found(target, SAP_FOUND_DAY_FIRST),
                      *month = sap_first_found(target, SAP_FOUND_MONTH_FIRST);
    const sap_example *either = sap_first_found(target, SAP_FOUND_EITHER_ORDER);
    if (day && month) {
        SAP_DATA_FAULT(
            r, month->line,
            "%s: %s has the month first, but %s in row %zu has the day first; correct one, and give format:",
            sap_place_of(r, target, month), month->text, day->text, day->line);
    } else if (day || month) {
        sap_log_info(&r->log, r->file->name, (day ? day : month)->line,
                     "column `%s`: dates are read %s first, as %s must be", target->name,
                     day ? "day" : "month", (day ? day : month)->text);
    } else if (either) {
        const char *mark = either->text + 1 + strspn(either->text + 1, "0123456789");
        const char *time = strchr(either->text, ':') ? " hh:mm:ss" : "";
        SAP_DATA_FAULT(r, either->line,
                       "%s: %s, like all its dates, could have the day or the month first; give format: "
                       "\"DD%cMM%cYYYY%s\" or format: \"MM%cDD%cYYYY%s\"",
                       sap_place_of(r, target, either), either->text, *mark, *mark, time, *mark, *mark, time);
    }
}

static bool file_shows(const sap_reading *r, bool (*shows)(const sap_target *))
{
    SAP_EACH(target, r->targets)
        if (shows(target))
            return true;
    return false;
}

static void judge_decimal_marks(sap_reading *r, const sap_target *target, bool file_has_commas,
                                bool file_has_points)
{
    static const char doubt[] = "could be decimal or separate thousands; give the file or the column "
                                "decimal: \",\" or decimal: \".\"";
    const sap_example *decimal = sap_first_found(target, SAP_FOUND_DECIMAL_COMMA);
    const sap_example *comma = sap_first_found(target, SAP_FOUND_DOUBTFUL_COMMA),
                      *point = sap_first_found(target, SAP_FOUND_DOUBTFUL_POINT);
    if (decimal)
        sap_log_info(&r->log, r->file->name, decimal->line,
                     "column `%s`: the decimal mark is a comma, as in %s", target->name, decimal->text);
    if (shows_decimal_comma(target) && !sap_has_found(target, SAP_FOUND_THOUSANDS_COMMA))
        comma = NULL;
    if (shows_decimal_point(target) && !shows_decimal_comma(target))
        point = NULL;
    /* Between commas, a quoted "1,2" is as likely to be a list as a number. */
    const bool refuses = comma || (file_has_commas && r->separator != ',');
    const sap_example *example = comma ? comma : point;
    if (example && refuses)
        SAP_DATA_FAULT(r, example->line, "%s: the mark in %s %s", sap_place_of(r, target, example),
                       example->text, doubt);
    else if (example && (file_has_commas || (r->separator == ';' && !file_has_points)))
        sap_log_warning(&r->log, r->file->name, example->line,
                        "column `%s`: %s is read as a decimal, but its mark %s", target->name, example->text,
                        doubt);
}

static void judge_cell_types(sap_reading *r, const sap_target *target)
{
    const sap_example *time = sap_first_found(target, SAP_FOUND_TIME_CELL),
                      *number = sap_first_found(target, SAP_FOUND_NUMBER_CELL);
    if (time && number)
        SAP_DATA_FAULT(
            r, time->line,
            "%s: %s is a time, which counts days, but %s in row %zu is a number; give the cells one format",
            sap_place_of(r, target, time), time->text, number->text, number->line);
    else if (time)
        sap_log_info(&r->log, r->file->name, time->line, "column `%s`: times are read as numbers of days",
                     target->name);
    const sap_example *text = sap_first_found(target, SAP_FOUND_DATE_TEXT),
                      *date = sap_first_found(target, SAP_FOUND_DATE_CELL);
    if (text && date)
        sap_log_warning(
            &r->log, r->file->name, text->line,
            "column `%s`: %s is text, but %s in row %zu is a date; a spreadsheet that converts only some "
            "dates has often swapped their days and months, so check them against the source",
            target->name, text->text, date->text, date->line);
    const sap_example *drift = sap_first_found(target, SAP_FOUND_DRIFT);
    if (target->settled.whole_seconds && drift)
        sap_log_info(&r->log, r->file->name, drift->line,
                     "column `%s`: times such as %s are read to the second, as the sheet shows them",
                     target->name, drift->text);
}

static void judge_na(sap_reading *r, const sap_target *target)
{
    const sap_example *na = sap_first_found(target, SAP_FOUND_NA);
    if (!na || r->survey)
        return;
    const bool is_value = r->na == SAP_NA_TEXT && sap_data_decide_levels(target->variable);
    sap_log_warning(&r->log, r->file->name, na->line,
                    "column `%s`: the text %s is read as %s; list it in missing:, or declare it as a level",
                    target->name, na->text, is_value ? "a value" : "missing");
}

/* Nothing tells one code page from another for certain, but a person can. Declared levels that match are
 * proof. */
static void judge_code_page(sap_reading *r)
{
    const sap_target *column = NULL;
    sap_slice example = {0};
    bool is_odd = false;
    SAP_EACH(target, r->targets)
        SAP_EACH(level, target->levels.entries) {
            const sap_slice text = {level->bytes, level->length};
            if (is_odd || sap_is_ascii(text))
                continue;
            is_odd = !sap_looks_western(text);
            if (is_odd || !column) {
                column = target;
                example = text;
            }
        }
    if (column)
        (is_odd ? sap_log_warning : sap_log_info)(
            &r->log, r->file->name, 0,
            "column `%s`: the text is not UTF-8, and as Windows-1252 it reads %s; if that is right, give "
            "encoding: \"windows-1252\", and if not, save the file as UTF-8",
            column->name, sap_shown(&r->arena, example));
}

void sap_judge_evidence(sap_reading *r)
{
    const bool commas = r->decimal_commas || file_shows(r, shows_decimal_comma),
               points = file_shows(r, shows_decimal_point);
    SAP_EACH(target, r->targets) {
        judge_date_order(r, target);
        judge_decimal_marks(r, target, commas, points);
        judge_cell_types(r, target);
        judge_na(r, target);
    }
    if (r->not_utf8 && !r->states_code_page)
        judge_code_page(r);
}
