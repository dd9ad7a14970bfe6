/* A column gets the narrowest type that the readers would accept for all of its values. */
#include "base/decimal.h"
#include "data/levels.h"
#include "data/read/quantities.h"
#include "init/init.h"
#include "syntax/limits.h"

#include <stdlib.h>

enum {
    MOST_LISTED_LEVELS = 12,
    MOST_OPEN_LEVELS = 60,
    MOST_RECORDED_DECIMALS = 4,
    LONGEST_LISTED_LEVEL = 80
};

static const char *shown(sap_arena *arena, const char *text)
{
    return sap_shown(arena, sap_slice_of(text));
}

void draft_add_level(sap_arena *arena, draft_column *column, const char *code, const char *label)
{
    for (size_t i = 0; i < column->levels.count; i++) {
        if (code && sap_same(column->levels.items[i].code, code))
            return;
        if (sap_same(column->levels.items[i].label, label))
            label = sap_format(arena, "%s (%s)", label, code ? code : "again");
    }
    SAP_PUSH(arena, column->levels, (sap_value_label){code, label});
}

static bool is_listable(const char *value)
{
    for (const char *c = value; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7F)
            return false;
    return strlen(value) <= LONGEST_LISTED_LEVEL;
}

/* The first number in "Week 12" or "<65", and just below or above it for < and >. NaN if there is none. */
static double position_of(const char *label)
{
    const char *digits = strpbrk(label, "0123456789");
    if (!digits)
        return NAN;
    const double number = strtod(digits - (digits == label + 1 && *label == '-'), NULL);
    if (draft_hint(label, "<* ≤*"))
        return nextafter(number, -INFINITY);
    return draft_hint(label, ">* ≥*") ? nextafter(number, INFINITY) : number;
}

/* "<65", "65-80" and ">80" go in that order. Levels of which any has no number stay as they are. */
static void order_by_position(draft_levels levels)
{
    SAP_EACH(level, levels)
        if (isnan(position_of(level->label)))
            return;
    for (size_t i = 1; i < levels.count; i++) {
        const sap_value_label level = levels.items[i];
        size_t at = i;
        for (; at && position_of(levels.items[at - 1].label) > position_of(level.label); at--)
            levels.items[at] = levels.items[at - 1];
        levels.items[at] = level;
    }
}

void draft_list_levels(sap_arena *arena, draft_column *column)
{
    column->type = SAP_CATEGORY;
    column->blank_is_no = false;
    SAP_EACH(value, column->values)
        if (!is_listable(*value))
            return;
    sap_dictionary listed = {.arena = arena};
    SAP_EACH(value, column->values) {
        const char *key = sap_loosely(arena, *value);
        if (sap_dictionary_find(&listed, 0, key, strlen(key)))
            column->remark =
                sap_format(arena, "guess: %s is another spelling of a level", shown(arena, *value));
        else
            draft_add_level(arena, column, NULL, *value);
        sap_dictionary_add(&listed, 0, key, strlen(key));
    }
    order_by_position(column->levels);
}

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

static bool is_named_as_code(const draft_column *column)
{
    return draft_hint(column->name,
                      "sex gender race site* centre* center* region country hospital clinic strat*");
}

static bool take_yes_no(draft_column *column)
{
    const bool flag = column->missing && all_among(column, "y");
    if (!all_among(column, "y n yes no true false") &&
        (!all_among(column, "0 1") || is_named_as_code(column)))
        return false;
    column->type = SAP_YESNO;
    column->blank_is_no = flag;
    return true;
}

typedef struct {
    size_t numbers;
    const char *other; /* a value that is not one */
    bool zero_padded, has_comma, doubtful_comma, doubtful_point;
    int decimals;
    double lowest, highest;
} numerals;

static numerals read_numerals(const sap_reading *survey, const draft_column *column)
{
    numerals n = {.lowest = INFINITY, .highest = -INFINITY};
    for (size_t i = 0; i < column->values.count; i++) {
        const char *value = column->values.items[i];
        double number = 0;
        const sap_numeral numeral = sap_read_numeral(survey, sap_slice_of(value), &number);
        if (numeral == SAP_NUMERAL_BAD) {
            n.other = value;
            if (i - n.numbers > MOST_OPEN_LEVELS)
                break;
            continue;
        }
        n.numbers++;
        n.zero_padded = n.zero_padded || (value[0] == '0' && sap_is_digit(value[1]));
        n.has_comma = n.has_comma || numeral == SAP_NUMERAL_COMMA;
        n.doubtful_comma = n.doubtful_comma || numeral == SAP_NUMERAL_DOUBTFUL_COMMA;
        n.doubtful_point = n.doubtful_point || numeral == SAP_NUMERAL_DOUBTFUL_POINT;
        /* The readers would take 1e-10 for a zero with some noise. */
        if (number != 0 && fabs(number) < 1e-6)
            n.decimals = MOST_RECORDED_DECIMALS + 1;
        while (sap_exceeds_decimals(number, n.decimals))
            n.decimals++;
        n.lowest = fmin(n.lowest, number);
        n.highest = fmax(n.highest, number);
    }
    return n;
}

static bool take_number(sap_arena *arena, const sap_reading *survey, draft_column *column)
{
    const numerals n = read_numerals(survey, column);
    if (n.other && n.numbers > MOST_LISTED_LEVELS && n.numbers >= 4 * (column->values.count - n.numbers))
        column->remark = sap_format(
            arena, "numbers, but for some such as %s; if those mean missing, list them in missing:",
            shown(arena, n.other));
    if (n.other ||
        (!n.decimals && (n.zero_padded || (is_named_as_code(column) && n.numbers <= MOST_OPEN_LEVELS))))
        return false;
    if (n.doubtful_comma && !n.has_comma) {
        column->remark =
            "numbers whose comma could be decimal or mark thousands; give the file decimal: to read them";
        return false;
    }
    column->type = SAP_NUMBER;
    column->whole = !n.decimals && fmax(-n.lowest, n.highest) < 1e11;
    column->decimals = n.decimals <= MOST_RECORDED_DECIMALS ? n.decimals : SAP_DECIMALS_UNKNOWN;
    column->lowest = n.lowest;
    column->highest = n.highest;
    if (column->decimals == SAP_DECIMALS_UNKNOWN)
        column->remark = "seems calculated; give the decimals: to show";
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

static void choose_type(sap_arena *arena, const sap_reading *survey, draft_column *column,
                        const sap_header *header)
{
    const size_t count = column->values.count, filled = survey->row_count - column->missing;
    if (!count) {
        column->remark = "empty";
        return;
    }
    if (take_labels(arena, column, header) || take_yes_no(column) || take_number(arena, survey, column) ||
        take_moment(column))
        return;
    /* Values that hardly repeat may be names or notes, which have no place in a plan. */
    if (column->remark || 2 * count > filled + 1)
        return;
    if (count <= MOST_LISTED_LEVELS)
        draft_list_levels(arena, column);
    else if (count <= MOST_OPEN_LEVELS)
        column->type = SAP_CATEGORY;
}

static draft_column column_of(sap_arena *arena, const sap_reading *survey, const sap_target *target)
{
    const size_t count = target->levels.entries.count;
    const char **values = SAP_COPY(arena, const char *, target->stored.items, count);
    const sap_code *places = sap_sort_levels(arena, values, count);
    sap_code *rows = target->values.items;
    for (size_t row = 0; row < survey->row_count; row++)
        if (rows[row] != SAP_MISSING)
            rows[row] = places[rows[row]];
    return (draft_column){.header = target->name,
                          .label = target->header->label,
                          .type = SAP_TEXT,
                          .decimals = SAP_DECIMALS_UNKNOWN,
                          .values = {count, values},
                          .rows = rows,
                          .missing = target->missing};
}

/* Where some columns plainly have decimal commas, the plan says so for those that leave it in doubt. */
static const char *decimal_to_state(const sap_reading *survey, draft_columns columns)
{
    bool commas = false, doubts = false;
    SAP_EACH(column, columns) {
        const numerals n = read_numerals(survey, column);
        commas = commas || (!n.other && n.has_comma);
        doubts = doubts || (!n.other && ((n.doubtful_comma && !n.has_comma) || n.doubtful_point));
    }
    return commas && doubts ? "," : NULL;
}

static void leave_out_twins(sap_arena *arena, draft_columns columns)
{
    sap_dictionary seen = {.arena = arena};
    for (size_t i = 0; i < columns.count; i++) {
        const char *key = sap_folded(arena, sap_slice_of(columns.items[i].header));
        sap_entry *first = sap_dictionary_add(&seen, 0, key, strlen(key));
        if (first->value != SAP_UNSET) {
            columns.items[i].left_out = columns.items[first->value].left_out = true;
            columns.items[i].remark = columns.items[first->value].remark =
                "two columns have this header; rename one";
        }
        first->value = (sap_code)i;
    }
}

draft_dataset draft_from_survey(sap_arena *arena, sap_reading *survey)
{
    draft_dataset dataset = {.row_count = survey->row_count, .errors.arena = arena};
    SAP_EACH(target, survey->targets) {
        for (size_t i = 0; i < target->missing_texts.count; i++) {
            const char *error = target->missing_texts.items[i];
            sap_dictionary_add(&dataset.errors, 0, error, strlen(error));
        }
        if (target->header && dataset.columns.count == LIMIT_LIST)
            dataset.remark =
                "The file has more columns than a plan can declare, and only the first are here.";
        else if (target->header)
            SAP_PUSH(arena, dataset.columns, column_of(arena, survey, target));
    }
    sap_file *file = SAP_COPY(arena, sap_file, survey->file, 1);
    file->decimal = dataset.decimal = decimal_to_state(survey, dataset.columns);
    survey->file = file;

    sap_dictionary names = {.arena = arena};
    draft_column *column = dataset.columns.items;
    for (size_t i = 0, done = 0; done < dataset.columns.count; i++) {
        const sap_header *header = survey->targets.items[i].header;
        if (!header)
            continue;
        column[done].name = draft_name(&names, header->name);
        choose_type(arena, survey, &column[done++], header);
    }
    leave_out_twins(arena, dataset.columns);
    return dataset;
}
