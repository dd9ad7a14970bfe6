/* A file and its declared columns, as a call of read_data(). */
#include "emit/r/emitter.h"

#include <string.h>

/* The first option that the plan gives and that is not among these; NULL if there is none. */
static const char *unknown_option(const node *call, const char *known)
{
    for (size_t i = 0; call && call->kind == NODE_CALL && i < call->entries.count; i++) {
        const entry *each = &call->entries.items[i];
        if (each->key_kind == KEY_NAME && !has_word(known, each->key.text))
            return each->key.text;
    }
    return NULL;
}

static const char *kind_of(const plan_variable *column)
{
    switch (column->type.base) {
    case SAP_ID:
        return "id";
    case SAP_NUMBER:
        return "number";
    case SAP_YESNO:
        return "yesno";
    case SAP_DATE:
        return "date";
    case SAP_DATETIME:
        return "datetime";
    case SAP_TIME:
        return "time";
    case SAP_PARTIAL_DATE:
        return "partial_date";
    case SAP_TEXT:
        return "text";
    default:
        return "category";
    }
}

static void add_levels(r_emitter *e, strings *list, const plan_variable *column)
{
    const plan_field *field = column->field;
    strings levels = {0}, codes = field->codes;
    if (column->type.base == SAP_YESNO)
        return;
    SAP_EACH(level, column->type.levels)
        SAP_PUSH(e->arena, levels, *level);
    codes.items = SAP_COPY(e->arena, const char *, codes.items, codes.count);
    codes.capacity = codes.count;
    SAP_EACH(synonym, field->synonyms) {
        SAP_PUSH(e->arena, levels, column->type.levels.items[synonym->level]);
        SAP_PUSH(e->arena, codes, synonym->code);
    }
    r_add_named(e, list, "levels", r_strings(e, AS_LIST(sap_strings, levels)));
    r_add_named(e, list, "codes", r_strings(e, AS_LIST(sap_strings, codes)));
    if (field->ordered_by)
        r_add_text(e, list, "order_by", field->ordered_by->item.name);
    else if (column->is_treatment && column->type.levels_of)
        r_add_text(e, list, "order", "control first");
}

static const char *column_entry_of(r_emitter *e, const plan_variable *column)
{
    const plan_field *field = column->field;
    const char *unknown =
        unknown_option(column->written, "column missing rows decimals range unit decimal order blank format");
    if (unknown)
        return r_not_checked(e, "the script does not honour a column's `%s:`", unknown);
    strings list = {0};
    r_add(e, &list, "%s", r_string(e, field->header));
    add_levels(e, &list, column);
    r_add_named(e, &list, "missing", r_strings(e, AS_LIST(sap_strings, field->missing)));
    r_add_text(e, &list, "format", field->format);
    r_add_text(e, &list, "decimal", field->decimal);
    r_add_named(e, &list, "blank", field->blank_is_no ? "FALSE" : field->blank_is_yes ? "TRUE" : NULL);
    r_add_named(e, &list, "rows", field->numbers_rows ? "TRUE" : NULL);
    return r_list(e, sap_format(e->arena, "%s_column", kind_of(column)), list);
}

/* sap_xpt_reader is xpt_file() in R. */
static const char *source_of(r_emitter *e, const plan_file *file)
{
    const char *reader = file->format->reader + strlen("sap_");
    const char *function =
        sap_format(e->arena, "%.*s_file", (int)(strlen(reader) - strlen("_reader")), reader);
    const char *const options[][2] = {{"encoding", file->encoding},
                                      {"separator", file->separator},
                                      {"sheet", file->sheet},
                                      {"catalogue", file->catalogue}};
    if (!r_definition_of(&e->library, function))
        return r_not_checked(e, "the script cannot read %s", file->name);
    strings list = {0};
    r_add(e, &list, "%s", r_string(e, file->name));
    for (size_t i = 0; i < SAP_COUNT(options); i++) {
        if (options[i][1] && !r_parameter(&e->library, function, options[i][0]))
            return r_not_checked(e, "the script does not honour `%s:` for %s", options[i][0], file->name);
        r_add_text(e, &list, options[i][0], options[i][1]);
    }
    return r_list(e, function, list);
}

const char *r_read(r_emitter *e, const plan_dataset *dataset)
{
    const plan_file *file = dataset->file;
    const char *unknown =
        unknown_option(dataset->item.syntax->value,
                       "file key missing encoding separator decimal sheet catalogue unknown_subjects");
    strings list = {0}, columns = {0};
    SAP_EACH(column, file->columns)
        r_add_named(e, &columns, (*column)->item.name, column_entry_of(e, *column));
    r_add(e, &list, "%s",
          unknown ? r_not_checked(e, "the script does not honour `%s:` of `read`", unknown)
                  : source_of(e, file));
    r_add_named(e, &list, "missing", r_strings(e, AS_LIST(sap_strings, file->missing)));
    r_add_text(e, &list, "decimal", file->decimal);
    r_add_text(e, &list, "unknown_subjects", file->drop_unknown_subjects ? "drop" : NULL);
    r_add_named(e, &list, "columns", r_list(e, "list", columns));
    return r_list(e, "read_data", list);
}
