/* Whether a column is numbers, and with which decimal mark. */
#include "base/decimal.h"
#include "data/read/findings.h"
#include "data/read/quantities.h"
#include "init/init.h"

enum { MOST_RECORDED_DECIMALS = 4, MOST_EXACT_DIGITS = 15 };

typedef struct {
    size_t numbers;
    const char *other; /* a value that is not one */
    unsigned kinds;    /* a bit for each sap_numeral */
    bool zero_padded, too_long;
    int decimals;
    double lowest, highest;
} numerals;

enum {
    COMMAS = 1 << SAP_NUMERAL_COMMA | 1 << SAP_NUMERAL_POINT_GROUPS,
    POINTS = 1 << SAP_NUMERAL_POINT | 1 << SAP_NUMERAL_COMMA_GROUPS,
    DOUBTFUL_COMMAS = 1 << SAP_NUMERAL_DOUBTFUL_COMMA,
    DOUBTFUL_POINTS = 1 << SAP_NUMERAL_DOUBTFUL_POINT,
};

static numerals read_numerals(const draft_column *column, char decimal)
{
    numerals n = {.lowest = INFINITY, .highest = -INFINITY};
    for (size_t i = 0; i < column->values.count; i++) {
        const char *value = column->values.items[i];
        double number = 0;
        const sap_numeral numeral = sap_read_numeral(sap_slice_of(value), decimal, &number);
        if (numeral == SAP_NUMERAL_BAD) {
            n.other = value;
            if (i - n.numbers > DRAFT_MOST_OPEN_LEVELS)
                break;
            continue;
        }
        n.numbers++;
        n.kinds |= 1U << numeral;
        n.zero_padded = n.zero_padded || (value[0] == '0' && sap_is_digit(value[1]));
        n.too_long = n.too_long || strspn(value, "0123456789") > MOST_EXACT_DIGITS;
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

bool draft_shows_decimal_commas(const draft_column *column)
{
    const numerals n = read_numerals(column, 0);
    return !n.other && n.kinds & COMMAS;
}

bool draft_is_named_as_code(const draft_column *column)
{
    return draft_hint(column->name,
                      "sex gender race site* centre* center* region country hospital clinic strat*");
}

/* States the mark wherever the readers would be in doubt. False if the file cannot settle it. */
static bool choose_mark(sap_arena *arena, const draft_dataset *dataset, draft_column *column, unsigned kinds)
{
    const char separator = dataset->survey->separator;
    /* A workbook's true numbers, which may be beside text, leave no doubt. */
    if (kinds & DOUBTFUL_POINTS && sap_has_found(column->target, SAP_FOUND_NUMBER_CELL))
        kinds = (kinds & ~(unsigned)DOUBTFUL_POINTS) | 1 << SAP_NUMERAL_POINT;
    const bool needs_stating =
        kinds & (DOUBTFUL_COMMAS | DOUBTFUL_POINTS) || (separator == ',' && kinds & COMMAS);
    if (!needs_stating || (kinds & POINTS && !(kinds & (COMMAS | DOUBTFUL_COMMAS))))
        return true;
    if (kinds & POINTS) {
        column->decimal = '.';
        return !(kinds & COMMAS) && kinds & 1 << SAP_NUMERAL_COMMA_GROUPS;
    }
    if (kinds & DOUBTFUL_COMMAS && !(kinds & COMMAS) && !dataset->has_decimal_commas)
        return false;
    if (kinds & (COMMAS | DOUBTFUL_COMMAS) || (dataset->has_decimal_commas && separator && separator != ','))
        column->decimal = ',';
    else if (dataset->has_decimal_commas || separator == ';')
        column->decimal = '.';
    if (column->decimal)
        draft_remark(arena, column, "guess: the decimal mark is a %s",
                     column->decimal == ',' ? "comma" : "point");
    return true;
}

bool draft_take_number(sap_arena *arena, const draft_dataset *dataset, draft_column *column)
{
    numerals n = read_numerals(column, 0);
    const size_t others = column->values.count - n.numbers;
    if (n.other && (draft_hint(n.other, "n/a n.a. nd null missing unk* - [?]")
                        ? n.numbers >= 2 * others
                        : n.numbers > DRAFT_MOST_LISTED_LEVELS && n.numbers >= 4 * others))
        draft_remark(arena, column,
                     "numbers, but for some such as %s; if those mean missing, list them in missing:",
                     draft_shown(arena, n.other));
    if (n.other || (!n.decimals && (n.zero_padded || n.too_long ||
                                    (draft_is_named_as_code(column) && n.numbers <= DRAFT_MOST_OPEN_LEVELS))))
        return false;
    if (!choose_mark(arena, dataset, column, n.kinds) ||
        (column->decimal && (n = read_numerals(column, column->decimal)).other)) {
        column->remark =
            "numbers whose marks could be decimal or separate thousands; declare a number, with its decimal:";
        return false;
    }
    column->type = SAP_NUMBER;
    column->whole = !n.decimals && fmax(-n.lowest, n.highest) < 1e11;
    column->decimals = n.decimals <= MOST_RECORDED_DECIMALS ? n.decimals : SAP_DECIMALS_UNKNOWN;
    column->lowest = n.lowest;
    column->highest = n.highest;
    if (column->decimals == SAP_DECIMALS_UNKNOWN)
        draft_remark(arena, column, "seems calculated; give the decimals: to show");
    return true;
}
