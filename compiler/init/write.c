#include "base/decimal.h"
#include "init/init.h"

#include <strings.h>

enum { LINE_WIDTH = 100 };

/* A plan's strings have no escape for control characters. The readers take each for a space. */
static void add_string(sap_text *out, const char *text)
{
    sap_text_add_char(out, '"');
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            sap_text_add_char(out, '\\');
        sap_text_add_char(out, (char)((unsigned char)*text < ' ' ? ' ' : *text));
    }
    sap_text_add_char(out, '"');
}

/* Items in brackets or after a colon, with commas, on as many lines as they need. */
typedef struct {
    sap_text *out;
    const char *opening;
    const char *margin;
    size_t count;
} list;

static sap_text *next_item(list *l)
{
    const char *line = strrchr(sap_text_string(l->out), '\n');
    if (!l->count++)
        sap_text_add(l->out, l->opening);
    else if (line && strlen(line) > LINE_WIDTH - 20)
        sap_text_printf(l->out, ",\n%s", l->margin);
    else
        sap_text_add(l->out, ", ");
    return l->out;
}

static void add_level(sap_text *out, const sap_value_label *level)
{
    const char *code = level->code;
    const size_t digits = code ? strspn(code, "0123456789") : 0;
    if (digits && digits < 10 && !code[digits] && (*code != '0' || digits == 1))
        sap_text_add(out, code);
    else if (code)
        add_string(out, code);
    sap_text_add(out, code ? ": " : "");
    add_string(out, level->label);
}

static const char *type_name(const draft_column *column)
{
    static const char *const names[] = {
        [SAP_NUMBER] = "number", [SAP_DATE] = "date",   [SAP_DATETIME] = "datetime",
        [SAP_TIME] = "time",     [SAP_YESNO] = "yesno", [SAP_CATEGORY] = "category",
        [SAP_TEXT] = "text",     [SAP_ID] = "id",       [SAP_PARTIAL_DATE] = "partial_date"};
    return column->type == SAP_NUMBER && column->whole ? "integer" : names[column->type];
}

static void add_options(list *options, const draft_column *column)
{
    sap_arena *arena = options->out->arena;
    for (size_t i = 0; column->type == SAP_CATEGORY && i < column->levels.count; i++)
        add_level(next_item(options), &column->levels.items[i]);
    if (column->type == SAP_CATEGORY && column->order)
        sap_text_printf(next_item(options), "order: %s", column->order);
    if (column->type == SAP_NUMBER && !column->whole && column->decimals != SAP_DECIMALS_UNKNOWN)
        sap_text_printf(next_item(options), "decimals: %d", column->decimals);
    if (column->type == SAP_NUMBER && column->has_range)
        sap_text_printf(next_item(options), "range: [%s, %s]", sap_shortest(arena, column->lowest),
                        sap_shortest(arena, column->highest));
    if (column->type == SAP_NUMBER && column->decimal)
        sap_text_printf(next_item(options), "decimal: \"%c\"", column->decimal);
    if (column->missing_codes.count) {
        list codes = {.out = next_item(options), .opening = "missing: [", .margin = options->margin};
        SAP_EACH(code, column->missing_codes)
            add_string(next_item(&codes), *code);
        sap_text_add_char(codes.out, ']');
    }
    if (column->type == SAP_YESNO && column->blank_is_no)
        sap_text_add(next_item(options), "blank: no");
    if (strcasecmp(column->name, column->header) != 0) {
        sap_text_add(next_item(options), "column: ");
        add_string(options->out, column->header);
    }
}

static const char *label_of(const draft_column *column)
{
    if (!sap_is_empty(column->label))
        return column->label;
    return strcasecmp(column->name, column->header) != 0 ? column->header : NULL;
}

static void add_label(sap_text *out, const draft_column *column)
{
    if (label_of(column)) {
        sap_text_add_char(out, ' ');
        add_string(out, label_of(column));
    }
}

static void add_column(sap_text *out, const draft_column *column)
{
    if (column->left_out) {
        sap_text_printf(out, "  # %s is left out: %s\n", column->name, column->remark);
        return;
    }
    sap_text_printf(out, "  %s: %s", column->name, type_name(column));
    list options = {.out = out, .opening = "(", .margin = "    "};
    add_options(&options, column);
    sap_text_add(out, options.count ? ")" : "");
    add_label(out, column);
    if (column->remark)
        sap_text_printf(out, "  # %s", column->remark);
    sap_text_add_char(out, '\n');
}

static void add_dataset(sap_text *out, const draft_dataset *dataset)
{
    sap_text_add_char(out, '\n');
    SAP_EACH(remark, dataset->remarks)
        sap_text_printf(out, "# %s\n", *remark);
    if (!dataset->id)
        sap_text_add(out, "# No column seems to identify the subjects. If one does, give it the type id.\n");
    if (dataset->key.count)
        sap_text_add(out, "# guess: the key, which no two of a subject's rows share.\n");
    sap_text_printf(out, "data %s = read(", dataset->name);
    add_string(out, dataset->file);
    list key = {.out = out, .opening = dataset->key.count > 1 ? ", key: [" : ", key: ", .margin = "  "};
    SAP_EACH(column, dataset->key)
        sap_text_add(next_item(&key), (*column)->name);
    sap_text_add(out, key.count > 1 ? "]" : "");
    list errors = {.out = out, .opening = ", missing: [", .margin = "  "};
    SAP_EACH(error, dataset->errors.entries)
        add_string(next_item(&errors), error->bytes);
    sap_text_add(out, errors.count ? "]" : "");
    if (dataset->survey && dataset->survey->separator == ' ')
        sap_text_add(out, ", separator: \" \"");
    if (dataset->catalogue) {
        sap_text_add(out, ", catalogue: ");
        add_string(out, dataset->catalogue);
    }
    sap_text_printf(out, "%s) {\n", dataset->strangers ? ", unknown_subjects: drop" : "");
    if (dataset->row_id)
        sap_text_printf(out, "  %s: id(rows: yes)  # guess: each row is a subject\n", dataset->row_id);
    SAP_EACH(column, dataset->columns)
        add_column(out, column);
    sap_text_add(out, "}\n");
}

static void add_trial(sap_text *out, const draft *d)
{
    sap_text_add(out, "# A first draft, made by `sapc init` from what the files hold. Check each line that "
                      "says \"guess\",\n"
                      "# and the types, levels and decimals, against the protocol.\n\n"
                      "trial draft \"Title of the trial\" {\n  version: \"0.1\"\n  conventions: sas\n");
    sap_text_printf(out, "  subjects: %s  # guess\n", d->subjects ? d->subjects : d->main->name);
    if (d->treatment)
        sap_text_printf(out, "  treatment: %s  # guess\n", d->treatment->name);
    else
        sap_text_add(
            out,
            "  # No column seems to be the subjects' treatment. If one is, name it here with treatment:\n");
    sap_text_add(out, "}\n");
}

static void add_derivation(sap_text *out, const draft *d, const draft_column *column)
{
    sap_text_printf(out, "derive %s", column->name);
    add_label(out, column);
    sap_text_printf(out, " = first(%s from %s by %s)\n", column->name, d->main->name, column->name);
}

static void add_subjects(sap_text *out, const draft *d)
{
    sap_text_printf(
        out,
        "\n# The file has several rows a subject, but no subject has two values of these variables.\n"
        "data %s = distinct(%s from %s)\n",
        d->subjects, d->main->id->name, d->main->name);
    if (d->treatment)
        add_derivation(out, d, d->treatment);
    SAP_EACH(column, d->baseline)
        add_derivation(out, d, *column);
}

static void add_baseline(sap_text *out, const draft *d)
{
    sap_text_printf(out, "\nsummary %s \"Baseline characteristics\" {\n", d->output);
    if (!d->treatment)
        sap_text_add(out, "  treatment: none\n");
    if (d->some_untreated)
        sap_text_add(out, "  without_treatment: drop  # some have none\n");
    list variables = {.out = out, .opening = "  variables: ", .margin = "    "};
    SAP_EACH(column, d->baseline)
        sap_text_add(next_item(&variables), (*column)->name);
    sap_text_add(out, "  # guess\n}\n");
}

const char *draft_text(const draft *d)
{
    sap_text out = {.arena = d->arena};
    add_trial(&out, d);
    SAP_EACH(dataset, d->datasets)
        add_dataset(&out, dataset);
    if (d->subjects)
        add_subjects(&out, d);
    if (d->baseline.count)
        add_baseline(&out, d);
    else
        sap_text_printf(&out,
                        "\n# No column suits a baseline table.\nvalue %s \"Rows read\" = count(over %s)\n",
                        d->output, d->main->name);
    return sap_text_string(&out);
}
