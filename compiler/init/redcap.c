/* A REDCap data dictionary has a row for each field. It is known by its headers, which differ between the web
 * site's download and the API's. */
#include "base/decimal.h"
#include "init/init.h"
#include "syntax/limits.h"

enum { NAME, FORM, TYPE, LABEL, CHOICES, VALIDATION, LOWEST, HIGHEST, IDENTIFIER, PARTS };

static const char *const headers[PARTS] = {
    "variable*field?name field_name",
    "form?name",
    "field?type",
    "field?label",
    "*choices*",
    "text?validation?type*",
    "text?validation?min",
    "text?validation?max",
    "identifier*",
};

/* Labels may hold HTML. */
static const char *plain_label(sap_arena *arena, sap_slice label)
{
    sap_text plain = {.arena = arena};
    for (size_t i = 0; i < label.length; i++) {
        const char *end = memchr(label.bytes + i, '>', label.length - i);
        const bool is_tag =
            label.bytes[i] == '<' && end && (label.bytes[i + 1] == '/' || label.bytes[i + 1] >= 'a');
        if (is_tag)
            i = (size_t)(end - label.bytes);
        const char c = (char)(is_tag || (unsigned char)label.bytes[i] < ' ' ? ' ' : label.bytes[i]);
        if (c != ' ' || (plain.length && plain.bytes[plain.length - 1] != ' '))
            sap_text_add_char(&plain, c);
    }
    return sap_tidied(arena, sap_slice_of(sap_text_string(&plain)));
}

/* "0, No | 1, Yes, at home" */
static void add_choices(sap_arena *arena, draft_column *column, const char *choices)
{
    column->type = SAP_CATEGORY;
    for (size_t length; *choices && column->levels.count < LIMIT_LIST - 1;
         choices += length + (choices[length] != '\0')) {
        length = strcspn(choices, "|\n");
        const size_t comma = strcspn(choices, ",|\n");
        const char *code = sap_tidied(arena, (sap_slice){choices, comma});
        const char *label =
            comma < length ? plain_label(arena, (sap_slice){choices + comma + 1, length - comma - 1}) : "";
        if (*code)
            draft_add_level(arena, column, code, *label ? label : code);
    }
}

static void take_validation(draft_column *column, const char *const *cells)
{
    const char *kind = cells[VALIDATION];
    if (draft_hint(kind, "date* time time_hh_mm_ss")) {
        column->type = draft_hint(kind, "datetime*") ? SAP_DATETIME : *kind == 'd' ? SAP_DATE : SAP_TIME;
    } else if (draft_hint(kind, "integer int number* float") || draft_hint(cells[TYPE], "calc slider")) {
        column->type = SAP_NUMBER;
        column->whole = draft_hint(kind, "integer int") || sap_same(cells[TYPE], "slider");
        if (draft_hint(kind, "number_[1-9]dp*"))
            column->decimals = kind[strlen("number_")] - '0';
        column->has_range = sap_parse_number(cells[LOWEST], strlen(cells[LOWEST]), &column->lowest) &&
                            sap_parse_number(cells[HIGHEST], strlen(cells[HIGHEST]), &column->highest) &&
                            column->lowest < column->highest;
    }
}

/* An export has a column for each box, named after its code. */
static void add_boxes(sap_arena *arena, draft_column field, const char *choices, draft_columns *described)
{
    draft_column boxes = {0};
    add_choices(arena, &boxes, choices);
    SAP_EACH(choice, boxes.levels) {
        char *code = sap_copy_bytes(arena, choice->code, strlen(choice->code));
        for (char *mark; (mark = strpbrk(code, "-."));)
            *mark = '_';
        draft_column box = field;
        box.type = SAP_YESNO;
        box.header = sap_format(arena, "%s___%s", field.header, code);
        box.label = sap_format(arena, "%s: %s", field.label, choice->label);
        SAP_PUSH(arena, *described, box);
    }
}

static void add_field(sap_arena *arena, const char *const *cells, draft_columns *described)
{
    draft_column column = {.header = cells[NAME],
                           .label = plain_label(arena, sap_slice_of(cells[LABEL])),
                           .type = SAP_TEXT,
                           .decimals = SAP_DECIMALS_UNKNOWN,
                           .left_out = described->count && draft_hint(cells[IDENTIFIER], "y")};
    column.remark = column.left_out ? "marked as identifying a person" : NULL;
    if (!*column.header || sap_same(cells[TYPE], "descriptive"))
        return;
    if (sap_same(cells[TYPE], "checkbox")) {
        add_boxes(arena, column, cells[CHOICES], described);
        return;
    }
    if (draft_hint(cells[TYPE], "radio dropdown select"))
        add_choices(arena, &column, cells[CHOICES]);
    else if (draft_hint(cells[TYPE], "yesno truefalse"))
        column.type = SAP_YESNO;
    else
        take_validation(&column, cells);
    SAP_PUSH(arena, *described, column);
}

static void add_status(sap_arena *arena, const char *form, draft_columns *described)
{
    draft_column column = {.header = sap_format(arena, "%s_complete", form)};
    add_choices(arena, &column, "0, Incomplete | 1, Unverified | 2, Complete");
    if (*form)
        SAP_PUSH(arena, *described, column);
}

bool redcap_read_dictionary(sap_arena *arena, const draft_dataset *dataset, draft_columns *described)
{
    const draft_column *parts[PARTS] = {0};
    for (size_t part = 0; part < PARTS; part++)
        SAP_EACH(column, dataset->columns)
            if (!parts[part] && draft_hint(column->header, headers[part]))
                parts[part] = column;
    if (!parts[NAME] || !parts[FORM] || !parts[TYPE])
        return false;
    const char *form = "";
    for (size_t row = 0; row < dataset->row_count; row++) {
        const char *cells[PARTS];
        for (size_t part = 0; part < PARTS; part++) {
            const sap_code code = parts[part] ? parts[part]->rows[row] : SAP_MISSING;
            cells[part] = code == SAP_MISSING ? "" : parts[part]->values.items[code];
        }
        if (!sap_same(cells[FORM], form))
            add_status(arena, form, described);
        form = cells[FORM];
        add_field(arena, cells, described);
    }
    add_status(arena, form, described);
    return true;
}

static const char *unlisted_value(const draft_column *field, const draft_column *column)
{
    SAP_EACH(value, column->values) {
        bool listed = false;
        SAP_EACH(level, field->levels)
            listed = listed || sap_same(level->code, *value) || sap_same(level->label, *value);
        if (!listed)
            return *value;
    }
    return NULL;
}

static void apply_number(const draft_column *field, draft_column *column)
{
    if (column->type == SAP_YESNO && draft_hint(column->values.items[0], "0 1")) {
        column->type = SAP_NUMBER;
        column->decimals = 0;
        column->highest = 1;
    }
    if (column->type != SAP_NUMBER)
        return;
    column->whole = field->whole && column->decimals == 0;
    if (column->decimals != SAP_DECIMALS_UNKNOWN && field->decimals > column->decimals)
        column->decimals = field->decimals;
    column->has_range =
        field->has_range && column->lowest >= field->lowest && column->highest <= field->highest;
    if (field->has_range && !column->has_range)
        column->remark = "some values are outside the dictionary's range";
    column->lowest = field->lowest;
    column->highest = field->highest;
}

/* REDCap's own codes for a missing value, less those that the field has as choices. */
static const char *missing_codes(sap_arena *arena, const draft_column *field)
{
    static const char *const codes[] = {"NI",  "INV",  "UNK",  "NASK", "ASKU", "NAVU", "NAV", "MSK", "NP",
                                        "OTH", "NINF", "PINF", "UNC",  "DER",  "TRC",  "QS",  "QI"};
    sap_text words = {.arena = arena};
    for (size_t i = 0; i < SAP_COUNT(codes); i++) {
        bool is_choice = false;
        SAP_EACH(level, field->levels)
            is_choice = is_choice || draft_hint(level->code, codes[i]) || draft_hint(level->label, codes[i]);
        if (!is_choice)
            sap_text_printf(&words, "%s%s", words.length ? " " : "", codes[i]);
    }
    return sap_text_string(&words);
}

static void apply_field(sap_arena *arena, const draft_dataset *dataset, const draft_column *field,
                        draft_column *column)
{
    if (field->type != SAP_TEXT)
        draft_take_as_missing(arena, dataset, column, missing_codes(arena, field));
    const char *unlisted = field->levels.count ? unlisted_value(field, column) : NULL;
    if (!column->values.count || (field->levels.count && !unlisted)) {
        const draft_column found = *column;
        *column = *field;
        column->name = found.name;
        column->values = found.values;
        column->target = found.target;
        column->missing_codes = found.missing_codes;
        column->rows = found.rows;
        column->missing = found.missing;
    } else if (unlisted) {
        column->remark =
            sap_format(arena, "the dictionary has no choice %s", sap_shown(arena, sap_slice_of(unlisted)));
    } else if (field->type == SAP_NUMBER) {
        apply_number(field, column);
    }
    const bool is_unread = !field->levels.count && field->type != SAP_TEXT &&
                           (column->type == SAP_TEXT || column->type == SAP_CATEGORY);
    if (is_unread && !column->remark)
        column->remark =
            "some values are not of the dictionary's type; if they mean missing, list them in missing:";
    column->label = field->label;
    column->left_out = field->left_out;
    column->remark = field->left_out ? field->remark : column->remark;
}

void redcap_apply(sap_arena *arena, draft_columns described, draft_dataset *dataset)
{
    SAP_EACH(column, dataset->columns)
        SAP_EACH(field, described)
            if (!column->left_out && strcasecmp(field->header, column->header) == 0) {
                apply_field(arena, dataset, field, column);
                if (field == described.items)
                    dataset->id = column;
                break;
            }
}
