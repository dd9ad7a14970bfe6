/* A column gets the narrowest type that the readers would accept for all of its values. */
#include "data/read/findings.h"
#include "init/init.h"
#include "syntax/limits.h"

/* A number with a label or two, such as 99 for "refused", is still a number. */
static bool take_labels(sap_arena *arena, draft_column *column, const sap_header *header)
{
    if (!header->value_labels.count || column->values.count > LIMIT_LIST / 10)
        return false;
    size_t labelled = 0;
    SAP_EACH(value, column->values) {
        const char *label = NULL;
        SAP_EACH(pair, header->value_labels)
            if (sap_same(pair->code, *value) && *pair->label)
                label = pair->label;
        labelled += label != NULL;
        draft_add_level(arena, column, *value, label ? label : *value);
    }
    if (2 * labelled >= column->values.count) {
        column->type = SAP_CATEGORY;
        return true;
    }
    column->levels.count = 0;
    column->remark = "the file labels some values; if they mean missing, list them in missing:";
    return false;
}

static bool all_among(const draft_column *column, const char *words)
{
    SAP_EACH(value, column->values)
        if (!draft_hint(*value, words))
            return false;
    return true;
}

static bool take_yes_no(draft_column *column)
{
    const bool flag = column->missing && all_among(column, "y");
    if (!all_among(column, "y n yes no true false") &&
        (!all_among(column, "0 1") || draft_is_named_as_code(column)))
        return false;
    column->type = SAP_YESNO;
    column->blank_is_no = flag;
    return true;
}

/* The type that holds every value read in that order, or SAP_TEXT. */
static sap_type moment_type(const draft_column *column, sap_date_order order)
{
    bool dated = true, undated = true, timed = false;
    SAP_EACH(value, column->values) {
        sap_moment moment;
        if (!sap_read_moment(*value, strlen(*value), order, &moment))
            return SAP_TEXT;
        dated = dated && !isnan(moment.date);
        undated = undated && isnan(moment.date);
        timed = timed || !isnan(moment.time);
    }
    return undated ? SAP_TIME : !dated ? SAP_TEXT : timed ? SAP_DATETIME : SAP_DATE;
}

static bool take_moment(draft_column *column)
{
    column->type = moment_type(column, SAP_ORDER_UNKNOWN);
    if (column->type != SAP_TEXT)
        return true;
    const sap_type day_first = moment_type(column, SAP_DAY_FIRST),
                   month_first = moment_type(column, SAP_MONTH_FIRST);
    if (day_first != SAP_TEXT && month_first != SAP_TEXT)
        column->remark = "dates that could have the day or the month first; declare them with their format:";
    else
        column->type = day_first != SAP_TEXT ? day_first : month_first;
    return day_first != SAP_TEXT || month_first != SAP_TEXT;
}

/* A whole date among them, or the name, shows that 2020-03 is a date at all. */
static bool take_partial_date(draft_column *column)
{
    bool has_month = false;
    SAP_EACH(value, column->values) {
        sap_day day;
        if (!sap_read_partial_date(*value, strlen(*value), NULL, &day))
            return false;
        has_month = has_month || (day.month && (day.day || draft_hint(column->name, "*dtc *dt *dat *date*")));
    }
    if (has_month)
        column->type = SAP_PARTIAL_DATE;
    return has_month;
}

static const char *time_unit(const sap_reading *survey)
{
    return survey->epoch.time_unit > 1 ? "days" : survey->epoch.time_unit < 1 ? "milliseconds" : "seconds";
}

static void remark_on_cells(sap_arena *arena, const sap_reading *survey, draft_column *column)
{
    const sap_target *target = column->target;
    if (target->settled.times_are_numbers)
        draft_remark(arena, column, "durations, in %s", time_unit(survey));
    else if (sap_has_found(target, SAP_FOUND_LONG_TIME))
        draft_remark(arena, column, "durations beside plain numbers; give the cells one format");
    if (sap_has_found(target, SAP_FOUND_NA) && (column->type == SAP_CATEGORY || column->type == SAP_TEXT))
        draft_remark(arena, column, "guess: %s is %s", sap_first_found(target, SAP_FOUND_NA)->text,
                     survey->na == SAP_NA_TEXT ? "a value, and not missing" : "missing, and not a value");
}

void draft_choose_type(sap_arena *arena, const draft_dataset *dataset, draft_column *column)
{
    const size_t count = column->values.count, filled = dataset->row_count - column->missing;
    if (!count) {
        column->remark = "empty";
        return;
    }
    /* A workbook's durations would be refused beside its plain numbers. */
    const bool may_be_number =
        column->target->settled.times_are_numbers || !sap_has_found(column->target, SAP_FOUND_LONG_TIME);
    const bool is_typed = take_labels(arena, column, column->target->header) || take_yes_no(column) ||
                          (may_be_number && draft_take_number(arena, dataset, column)) ||
                          take_moment(column) || take_partial_date(column);
    /* Values that hardly repeat may be names or notes, which have no place in a plan. */
    if (!is_typed && !column->remark && 2 * count <= filled + 1) {
        if (count <= DRAFT_MOST_LISTED_LEVELS)
            draft_list_levels(arena, column);
        else if (count <= DRAFT_MOST_OPEN_LEVELS)
            column->type = SAP_CATEGORY;
    }
    remark_on_cells(arena, dataset->survey, column);
}

void draft_take_as_missing(sap_arena *arena, const draft_dataset *dataset, draft_column *column,
                           const char *words)
{
    draft_column rest = {.name = column->name,
                         .header = column->header,
                         .label = column->label,
                         .target = column->target,
                         .type = SAP_TEXT,
                         .decimals = SAP_DECIMALS_UNKNOWN,
                         .rows = column->rows};
    const char **kept = SAP_NEW(arena, const char *, column->values.count);
    sap_code *places = SAP_NEW(arena, sap_code, column->values.count);
    for (size_t i = 0; i < column->values.count; i++) {
        const char *value = column->values.items[i];
        places[i] = draft_hint(value, words) ? SAP_MISSING : (sap_code)rest.values.count;
        if (places[i] == SAP_MISSING)
            SAP_PUSH(arena, rest.missing_codes, value);
        else
            kept[rest.values.count++] = value;
    }
    if (!rest.missing_codes.count)
        return;
    rest.values.items = kept;
    for (size_t row = 0; row < dataset->row_count; row++) {
        rest.rows[row] = rest.rows[row] == SAP_MISSING ? SAP_MISSING : places[rest.rows[row]];
        rest.missing += rest.rows[row] == SAP_MISSING;
    }
    *column = rest;
    draft_choose_type(arena, dataset, column);
}
