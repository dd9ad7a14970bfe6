/* `read(...)` and its columns. */
#include "base/calendar.h"
#include "base/decimal.h"
#include "check/data/data.h"

#include <string.h>
#include <strings.h>

static bool names_type(const node *n, const char *type)
{
    return is_name(n, type) || is_call(n, type);
}

/* `note: "..."` describes the dataset, and `note: text` is a column. */
static bool is_heading(const property *p)
{
    return p->items.items[0].value->kind == NODE_STRING && has_word("section note", p->key.text);
}

static const node *written_type(checker *c, const node *n)
{
    sap_text types = {.arena = c->arena};
    for (const column_entry *each = column_entries; define_used(c, n) && each->form.name; each++)
        sap_text_printf(&types, "%s ", each->form.name);
    return expanded_among(c, n, sap_text_string(&types));
}

static bool is_a_type(const node *n)
{
    for (const column_entry *each = column_entries; each->form.name; each++)
        if (names_type(n, each->form.name))
            return true;
    return false;
}

static void add_column(checker *c, plan_dataset *dataset, const property *p)
{
    const node *type = written_type(c, p->items.items[0].value);
    if (sap_same(p->key.text, "key") && type->kind == NODE_NAME &&
        find_property(&dataset->item.syntax->properties, type->name.text) && !is_a_type(type)) {
        fault(c, p->key.place, "`key:` goes beside the file's name, as in `read(\"file.csv\", key: %s)`",
              type->name.text);
        return;
    }
    const bool is_id = names_type(type, "id");
    plan_variable *column =
        new_variable(c, dataset, p->key.text, p->key.place, is_id ? SAP_ORIGIN_SUBJECT : SAP_ORIGIN_READ);
    column->written = type;
    column->item.label = p->items.items[0].label;
    column->item.whole.end = p->items.items[0].value->place.end;
    if (p->items.count > 1)
        fault(c, p->items.items[1].value->place,
              "a column has one type; put `;` or a new line between columns");
    if (has_word("by where missing", p->key.text))
        fault(c, p->key.place, "`%s` is a reserved word; choose another name, and give `column: \"%s\"`",
              p->key.text, p->key.text);
    if (!enter_once(c, &dataset->variables, &column->item))
        return;
    SAP_PUSH(c->arena, dataset->file->columns, column);
    if (is_id && dataset->id_name)
        fault(c, type->place, "`%s` is the id of this dataset already", dataset->id_name);
    else if (is_id)
        dataset->id_name = p->key.text;
}

void shape_file(checker *c, plan_dataset *dataset)
{
    const declaration *d = dataset->item.syntax;
    dataset->kind = SAP_DATASET_READ;
    dataset->file = SAP_NEW(c->arena, plan_file, 1);
    SAP_EACH(p, d->properties) {
        if (!is_heading(p))
            add_column(c, dataset, p);
        else if (sap_same(p->key.text, "note"))
            dataset->item.note = p->items.items[0].value->name.text;
        else
            dataset->item.section = p->items.items[0].value->name.text;
    }
    dataset->has_subjects = dataset->id_name != NULL;
    dataset->item.is_broken = d->broken;
    if (d->where)
        fault(c, d->where->place,
              "read the file first, and filter it in another dataset: `data b = a where ...`");
    if (!dataset->file->columns.count && !d->broken)
        fault(c, dataset->item.place, "declare the columns to read, as `{ id: id; age: number }`");
}

static bool has_extension(const char *name, const char *extension)
{
    return strlen(name) >= strlen(extension) &&
           strcasecmp(name + strlen(name) - strlen(extension), extension) == 0;
}

static const format_entry *format_of(checker *c, const arguments *given)
{
    const char *name = argument_text(given, "file", 0);
    sap_text known = {.arena = c->arena};
    for (const format_entry *each = format_entries; each->extension; each++) {
        if (has_extension(name, each->extension))
            return each;
        sap_text_printf(&known, "%s\"%s\"",
                        !known.length       ? ""
                        : each[1].extension ? ", "
                                            : " or ",
                        each->extension);
    }
    fault(c, first_item(given, "file")->syntax->place,
          "a file's extension gives its format; save it as one of %s", sap_text_string(&known));
    return NULL;
}

/* R, SAS and Python have other names for the same encodings. */
static const char *usual_name(const char *text)
{
    static const char *const names[][2] = {{"utf8", "utf-8"},          {"utf-8-bom", "utf-8"},
                                           {"utf-8-sig", "utf-8"},     {"latin1", "latin-1"},
                                           {"iso-8859-1", "latin-1"},  {"cp1252", "windows-1252"},
                                           {"wlatin1", "windows-1252"}};
    for (size_t i = 0; i < SAP_COUNT(names); i++)
        if (strcasecmp(text, names[i][0]) == 0)
            return names[i][1];
    return text;
}

/* The option's text, if it is one of those allowed; NULL if it is not given. */
static const char *one_of(checker *c, const arguments *given, const char *name, sap_strings allowed)
{
    const argument_item *item = first_item(given, name);
    if (!item)
        return NULL;
    SAP_EACH(each, allowed)
        if (strcasecmp(*each, usual_name(item->text)) == 0)
            return *each;
    fault(c, item->syntax->place, "`%s:` is one of %s", name, quoted_list(c, allowed, " or "));
    return NULL;
}

static const char *decimal_mark(checker *c, const arguments *given)
{
    static const char *const marks[] = {".", ","};
    return one_of(c, given, "decimal", (sap_strings){SAP_COUNT(marks), marks});
}

static void read_text_options(checker *c, plan_file *file, const arguments *given)
{
    static const char *const encodings[] = {"utf-8",    "utf-16",       "utf-16le",
                                            "utf-16be", "windows-1252", "latin-1"};
    static const char *const separators[] = {",", ";", "|", "\t", " "};
    static const char *const particular[] = {"encoding", "separator", "decimal", "sheet", "catalogue"};
    file->encoding = one_of(c, given, "encoding", (sap_strings){SAP_COUNT(encodings), encodings});
    file->separator = one_of(c, given, "separator", (sap_strings){SAP_COUNT(separators), separators});
    file->decimal = decimal_mark(c, given);
    file->sheet = argument_text(given, "sheet", 0);
    file->catalogue = argument_text(given, "catalogue", 0);
    if (file->catalogue && !has_extension(file->catalogue, ".sas7bcat"))
        fault(c, find_argument(given, "catalogue")->place,
              "`catalogue:` names a file of SAS formats, as \"formats.sas7bcat\"");
    for (size_t i = 0; file->format && i < SAP_COUNT(particular); i++)
        if (argument_given(given, particular[i]) && !has_word(file->format->options, particular[i]))
            fault(c, find_argument(given, particular[i])->place, "a %s file takes no `%s:`",
                  file->format->extension, particular[i]);
}

static void read_key(checker *c, plan_dataset *dataset, const argument *key)
{
    SAP_EACH(item, key->items) {
        const node *n = item->syntax;
        near_miss miss = {.word = n->kind == NODE_NAME ? n->name.text : node_text(c->arena, n)};
        plan_variable *column = as_variable(look_up(&dataset->variables, miss.word));
        record_name(c, n->name.place, ITEM_OF(column));
        consider_table(&miss, &dataset->variables);
        if (column && column->origin == SAP_ORIGIN_READ)
            SAP_PUSH(c->arena, dataset->file->key, column);
        else if (!column || column->origin != SAP_ORIGIN_SUBJECT)
            fault(c, n->place, "the key `%s` is not a column of this file%s", miss.word,
                  column ? "" : suggestion(c->arena, &miss));
        else if (key->items.count == 1)
            fault(c, n->place, "`key:` lists what is unique within a subject, so the id is not in it");
    }
}

static strings codes_from(checker *c, const argument *given)
{
    strings codes = {0};
    SAP_EACH(item, given->items) {
        double number = 0;
        if (item->syntax->kind == NODE_STRING)
            SAP_PUSH(c->arena, codes, item->syntax->name.text);
        else if (check_constant(c, item->syntax, TYPES_NUMBER, "a missing code, if not a text,", &number))
            SAP_PUSH(c->arena, codes, sap_shortest(c->arena, number));
    }
    return codes;
}

void resolve_file(checker *c, plan_dataset *dataset)
{
    plan_file *file = dataset->file;
    const site at = {.owner = &dataset->item};
    const arguments *given = check_call_arguments(c, &at, &read_signature, dataset->item.syntax->value);
    file->name = argument_text(given, "file", 0);
    file->format = file->name ? format_of(c, given) : NULL;
    file->missing = codes_from(c, find_argument(given, "missing"));
    file->drop_unknown_subjects = argument_is(given, "unknown_subjects", "drop");
    read_text_options(c, file, given);
    read_key(c, dataset, find_argument(given, "key"));
    if (file->drop_unknown_subjects && (!dataset->has_subjects || dataset == c->plan->roster))
        fault(c, find_argument(given, "unknown_subjects")->place, "this file can have no unknown subjects");
}

static bool same_code(const char *a, const char *b)
{
    double x = 0;
    double y = 0;
    return sap_same(a, b) ||
           (sap_parse_number(a, strlen(a), &x) && sap_parse_number(b, strlen(b), &y) && x == y);
}

static void read_levels(checker *c, plan_variable *column, plan_field *field, const argument *given)
{
    strings levels = {0}, codes = {0};
    bool has_codes = false;
    SAP_EACH(item, given->items) {
        const node *n = item->syntax;
        double number = 0;
        const char *name = n->name.text;
        if (n->kind != NODE_STRING) {
            const bool is_number = n->kind == NODE_NUMBER || n->kind == NODE_OPERATOR;
            if (!is_number)
                fault(c, n->place, "a level is a text in quotes, as `\"Placebo\"` or `1: \"Placebo\"`");
            if (!is_number || !check_constant(c, n, TYPES_NUMBER, "a level", &number))
                continue;
            name = sap_shortest(c->arena, number);
            has_codes = true;
        }
        const char *code = item->label ? item->label : name;
        has_codes |= item->label != NULL;
        const int earlier = item->label ? level_code(AS_LIST(sap_strings, levels), name) : -1;
        if (earlier < 0 && !add_level(c, &levels, name, n->place))
            continue;
        SAP_EACH(other, codes)
            if (same_code(*other, code) && (item->label || sap_same(*other, code)))
                fault(c, n->place,
                      earlier < 0 ? "the code %s stands for two levels" : "the code %s is listed twice",
                      code);
        SAP_PUSH(c->arena, codes, code);
        if (earlier < 0)
            SAP_PUSH(c->arena, field->codes, code);
        else
            SAP_PUSH(c->arena, field->synonyms, (sap_synonym){code, earlier});
    }
    column->type.levels = AS_LIST(sap_strings, levels);
    if (!has_codes)
        field->codes.count = 0;
}

static void read_order(checker *c, plan_variable *column, plan_field *field, const node *n)
{
    plan_variable *other =
        n->kind == NODE_NAME ? as_variable(look_up(&column->dataset->variables, n->name.text)) : NULL;
    record_name(c, n->name.place, ITEM_OF(other));
    if (column->type.levels.count)
        fault(c, n->place, "the levels are listed, so they have their order");
    else if (!other || other->origin != SAP_ORIGIN_READ || other == column)
        fault(c, n->place, "`order:` names another column of this file; declare it too");
    else if (need(c, &column->item, &other->item) && other->type.levels_of)
        fault(c, n->place,
              "`%s` is ordered by its spelling; declare it as a number or a date, or list its levels",
              other->item.name);
    else
        field->ordered_by = other;
}

static void read_row_numbers(checker *c, const plan_variable *column, const arguments *given)
{
    const span place = find_argument(given, "rows")->place;
    if (argument_given(given, "column") || argument_given(given, "missing"))
        fault(c, place, "with `rows: yes` the id is not read, so it takes no `column:` or `missing:`");
    else if (column->dataset->file->columns.count < 2)
        fault(c, place, "declare a column that is in the file too, by which to find its rows");
}

static void read_range(checker *c, const plan_variable *column, plan_field *field, const argument *given)
{
    if (!given || !given->given)
        return;
    bool fits = given->items.count == 2 && given->items.items[0].number <= given->items.items[1].number;
    SAP_EACH(end, given->items) {
        fits &=
            end->type == column->type.base || (end->type == SAP_DATE && column->type.base == SAP_DATETIME);
        SAP_PUSH(c->arena, field->range, end->number);
    }
    if (!fits && given->items.count)
        fault(c, given->place, "a range is `[lowest, highest]`, each %s", type_name(column->type.base));
}

static const column_entry *column_type(checker *c, const node *n)
{
    if (n->kind == NODE_BROKEN)
        return NULL;
    near_miss miss = {.word = n->kind == NODE_NAME || n->kind == NODE_CALL ? n->name.text : ""};
    for (const column_entry *each = column_entries; each->form.name; each++) {
        if (names_type(n, each->form.name))
            return each;
        consider(&miss, each->form.name);
    }
    fault(c, n->place,
          "a column's type is id, number, integer, category, ordinal, yesno, text, date, partial_date, "
          "datetime or time%s",
          suggestion(c->arena, &miss));
    return NULL;
}

void resolve_column(checker *c, plan_variable *column)
{
    const column_entry *kind = column_type(c, column->written);
    column->item.is_broken = !kind;
    if (!kind)
        return;
    const site at = {.owner = &column->item};
    const arguments *given = check_call_arguments(c, &at, &kind->form, column->written);
    plan_field *field = SAP_NEW(c->arena, plan_field, 1);
    column->field = field;
    column->type = plain_type(kind->type);
    column->unit = argument_text(given, "unit", 0);
    field->header = argument_count(given, "column") ? argument_text(given, "column", 0) : column->item.name;
    field->missing = codes_from(c, find_argument(given, "missing"));
    field->format = argument_text(given, "format", 0);
    field->decimal = decimal_mark(c, given);
    field->whole = sap_same(kind->form.name, "integer");
    field->blank_is_yes = argument_flag(given, "blank");
    field->blank_is_no = argument_given(given, "blank") && !field->blank_is_yes;
    read_range(c, column, field, find_argument(given, "range"));

    if (field->whole)
        column->type.decimals = 0;
    if (argument_count(given, "decimals"))
        column->type.decimals = (int)argument_number(given, "decimals", 0);
    if (find_argument(given, "levels"))
        read_levels(c, column, field, find_argument(given, "levels"));
    if (syntax_of(given, "order"))
        read_order(c, column, field, syntax_of(given, "order"));
    field->numbers_rows = argument_flag(given, "rows");
    if (field->numbers_rows)
        read_row_numbers(c, column, given);
    if (held_as(column->type) == HELD_AS_TEXT)
        column->type.levels_of = column;
    const char *wrong = field->format ? sap_moment_format_fault(field->format, kind->type) : NULL;
    if (wrong)
        fault(c, first_item(given, "format")->syntax->place, "this format cannot be read: %s", wrong);
}
