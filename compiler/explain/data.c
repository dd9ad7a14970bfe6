/* Datasets, variables, populations, values and checks, in words. */
#include "base/calendar.h"
#include "base/decimal.h"
#include "explain/explain.h"

/* A level's first code, and any others. */
static const char *codes_of(const explainer *x, const plan_field *field, size_t level)
{
    const char *codes = field->codes.items[level];
    SAP_EACH(synonym, field->synonyms)
        if ((size_t)synonym->level == level)
            codes = sap_format(x->arena, "%s or %s", codes, synonym->code);
    return codes;
}

/* `field` may give their codes. */
static const char *listed(const explainer *x, sap_strings texts, const plan_field *field)
{
    sap_text text = {.arena = x->arena};
    for (size_t i = 0; i < texts.count; i++) {
        sap_text_printf(&text, "%s\"%s\"", sap_separator(i, texts.count, " or "),
                        md_text(x->arena, texts.items[i]));
        if (field && field->codes.count && !sap_same(codes_of(x, field, i), texts.items[i]))
            sap_text_printf(&text, " (stored as %s)", md_text(x->arena, codes_of(x, field, i)));
    }
    return sap_text_string(&text);
}

static const char *kind_words(sap_type type)
{
    const column_entry *column = column_entries;
    while (column->form.name && column->type != type)
        column++;
    return column->form.name ? column->form.help : type_name(type);
}

const char *type_words(const explainer *x, const plan_variable *variable)
{
    const plan_type type = variable->type;
    sap_text text = {.arena = x->arena};
    const bool is_whole = variable->field && variable->field->whole;
    sap_text_add(&text, is_whole ? "a whole number" : kind_words(type.base));
    if (type.base == SAP_NUMBER && type.decimals == 0 && !is_whole)
        sap_text_add(&text, " recorded without decimals");
    else if (type.base == SAP_NUMBER && type.decimals > 0)
        sap_text_printf(&text, " recorded to %d decimal place%s", type.decimals,
                        sap_plural((size_t)type.decimals));
    if (variable->unit)
        sap_text_printf(&text, ", in %s", md_text(x->arena, variable->unit));
    if (type.levels.count)
        sap_text_printf(&text, ": %s", listed(x, type.levels, variable->field));
    else if (type.levels_of && (type.base == SAP_CATEGORY || type.base == SAP_ORDINAL))
        sap_text_add(&text, ", with the levels that the data have");
    return sap_text_string(&text);
}

static const char *limit_words(const explainer *x, const plan_variable *column, size_t end)
{
    const double limit = column->field->range.items[end];
    return column->type.base == SAP_NUMBER ? sap_shortest(x->arena, limit)
                                           : sap_moment_text(x->arena, limit, column->type.base);
}

static const char *column_words(const explainer *x, const plan_variable *column)
{
    const plan_field *field = column->field;
    sap_text text = {.arena = x->arena};
    sap_text_add(&text, type_words(x, column));
    if (!sap_same(field->header, column->item.name))
        sap_text_printf(&text, "; headed \"%s\"", md_text(x->arena, field->header));
    if (field->numbers_rows)
        sap_text_add(&text, "; not in the file, whose rows are subjects 1, 2 and so on");
    if (field->ordered_by)
        sap_text_printf(&text, "; in the order of %s", md_code(x->arena, field->ordered_by->item.name));
    if (field->range.count)
        sap_text_printf(&text, "; from %s to %s", limit_words(x, column, 0), limit_words(x, column, 1));
    if (field->format)
        sap_text_printf(&text, "; written as %s", md_code(x->arena, field->format));
    if (field->decimal)
        sap_text_printf(&text, "; written with a decimal %s", *field->decimal == ',' ? "comma" : "point");
    if (field->blank_is_no || field->blank_is_yes)
        sap_text_printf(&text, "; a blank is %s", field->blank_is_yes ? "yes" : "no");
    if (field->missing.count)
        sap_text_printf(&text, "; missing when %s", listed(x, AS_LIST(sap_strings, field->missing), NULL));
    return sap_text_string(&text);
}

static void explain_file(explainer *x, const plan_dataset *dataset)
{
    const plan_file *file = dataset->file;
    say(x, "\n%s is read from %s", item_title(x, &dataset->item), md_code(x->arena, file->name));
    if (file->catalogue)
        say(x, ", with the value labels of %s", md_code(x->arena, file->catalogue));
    if (!dataset->has_subjects)
        say(x, ", a table that belongs to no subject");
    if (file->key.count)
        say(x, ", with one row for each %s%s", dataset->has_subjects ? "subject and " : "",
            variable_names(x, file->key));
    say(x, ".");
    if (file->missing.count)
        say(x, " %s is a missing value.", listed(x, AS_LIST(sap_strings, file->missing), NULL));
    if (file->drop_unknown_subjects)
        say(x, " Rows of unknown subjects are left out.");
    say(x, "%s\n", item_remarks(x, &dataset->item));
    md_table_head(&x->out, MD_CELLS("Column", "Holds"));
    SAP_EACH(column, file->columns)
        md_table_row(&x->out, MD_CELLS(item_title(x, &(*column)->item), column_words(x, *column)));
}

static void explain_derived(explainer *x, const plan_dataset *dataset)
{
    static const char *const made[] = {
        [SAP_DATASET_EXPAND] = "each row of %s, once for each listed value",
        [SAP_DATASET_STACK] = "each row of %s, once for each of the values that are stacked",
        [SAP_DATASET_COMPLETE] =
            "the rows of %s, and a row of missing values wherever a listed one is absent",
        [SAP_DATASET_DISTINCT] = "a row for each subject and distinct value in %s",
        [SAP_DATASET_EPISODES] = "a row for each longest run of rows of %s that meet the condition",
        [SAP_DATASET_APPEND] = "the rows of %s in turn, with the variables that they share",
        [SAP_DATASET_JOIN] =
            "a row for each pair of rows of %s that meets the condition, within any one subject",
    };
    const char *parent = md_code(x->arena, dataset->parent->item.name);
    for (size_t i = 1; i < dataset->parts.count; i++)
        parent = sap_format(x->arena, "%s%s%s", parent, sap_separator(i, dataset->parts.count, " and "),
                            md_code(x->arena, dataset->parts.items[i]->item.name));
    const node *where = dataset->item.syntax->where;
    say(x, "\n%s has ", item_title(x, &dataset->item));
    if (dataset->kind != SAP_DATASET_WHERE) {
        say(x, made[dataset->kind], parent);
        say(x, ": %s", definition_of(x, &dataset->item));
    } else {
        say(x, "the rows of %s%s%s", parent, where ? " where " : "",
            where ? md_code(x->arena, span_text(x->arena, where->place)) : "");
    }
    say(x, ".%s\n", item_remarks(x, &dataset->item));
}

void explain_data(explainer *x)
{
    x->heading = "Data";
    SAP_EACH(item, x->plan->declared) {
        const plan_dataset *dataset = as_dataset(*item);
        if (dataset && dataset->file)
            explain_file(x, dataset);
        else if (dataset)
            explain_derived(x, dataset);
    }
}

static bool is_declared_as(const plan_item *item, const char *kind)
{
    return item->syntax && sap_same(item->syntax->kind.text, kind);
}

static void explain_population(explainer *x, const plan_item *item)
{
    const property *treatment = find_property(&item->syntax->properties, "treatment");
    say(x, "- %s: ", item_title(x, item));
    if (item->syntax->value->kind == NODE_YES)
        say(x, "every subject.");
    else
        say(x, "the subjects for whom %s. Any for whom that is missing are left out, and counted.",
            definition_of(x, item));
    if (treatment)
        say(x, " Its arms are given by %s.",
            md_code(x->arena, span_text(x->arena, treatment->items.items[0].value->place)));
    say(x, "%s\n", item_remarks(x, item));
}

static void explain_define(explainer *x, const plan_item *item)
{
    const words parameters = item->syntax->parameters;
    sap_text use = {.arena = x->arena};
    sap_text_add(&use, item->name);
    for (size_t i = 0; i < parameters.count; i++)
        sap_text_printf(&use, "%s%s%s", i ? ", " : "(", parameters.items[i].text,
                        i + 1 == parameters.count ? ")" : "");
    say(x, "- %s stands for %s.%s\n", md_code(x->arena, use.bytes), definition_of(x, item),
        item_remarks(x, item));
}

static void explain_derivation(explainer *x, const plan_item *item)
{
    const plan_variable *variable = as_variable(item);
    say(x, "- %s is %s. For each %s, it is %s.%s\n", item_title(x, item), type_words(x, variable),
        variable->dataset == x->plan->subjects
            ? "subject"
            : sap_format(x->arena, "row of %s", md_code(x->arena, variable->dataset->item.name)),
        definition_of(x, item), item_remarks(x, item));
}

static void explain_each(explainer *x, const char *heading, const char *kind,
                         void (*explain)(explainer *x, const plan_item *item))
{
    x->heading = heading;
    SAP_EACH(item, x->plan->declared)
        if (is_declared_as(*item, kind))
            explain(x, *item);
}

void explain_variables(explainer *x)
{
    explain_each(x, "Populations", "population", explain_population);
    explain_each(x, "Definitions", "define", explain_define);
    explain_each(x, "Derived variables", "derive", explain_derivation);
    explain_each(x, "Endpoints", "endpoint", explain_derivation);
}

static void explain_answer(explainer *x, const plan_item *item)
{
    const plan_value *value = as_value(item);
    const property *preset = find_property(&item->syntax->properties, "default");
    say(x, "- %s is %s, %s when the program is run", item_title(x, item),
        value->whole ? "a whole number" : kind_words(value->type.base),
        value->kind == SAP_VALUE_INPUT ? "given" : "answered with a reason");
    for (size_t i = 0; i < value->per.count; i++)
        say(x, "%s%s", i ? sap_separator(i, value->per.count, " and ") : ", separately for each ",
            md_code(x->arena, value->per.items[i]));
    if (preset)
        say(x, ". Its default is %s",
            md_code(x->arena, span_text(x->arena, preset->items.items[0].value->place)));
    say(x, ".%s\n", item_remarks(x, item));
}

static void explain_value(explainer *x, const plan_item *item)
{
    say(x, "- %s %s %s.%s%s\n", item_title(x, item),
        as_value(item)->kind == SAP_VALUE_HYPOTHESIS ? "has the p-value" : "is", definition_of(x, item),
        as_value(item)->either_direction ? " A masked run takes it from the masked contrast." : "",
        item_remarks(x, item));
    const arguments *resampling = as_value(item)->resampling;
    if (resampling) {
        explain_argument(x, 1, resampling, find_argument(resampling, "limits"));
        explain_argument(x, 1, resampling, find_argument(resampling, "test"));
    }
}

static void explain_check(explainer *x, const plan_item *item)
{
    const plan_check *check = as_check(item);
    say(x, "- %s claims that %s", item_title(x, item), definition_of(x, item));
    if (check->dataset == x->plan->subjects)
        say(x, " for each subject");
    else if (check->dataset)
        say(x, " in each row of %s", md_code(x->arena, check->dataset->item.name));
    say(x, ". A failure %s.%s\n", check->is_error ? "stops the run" : "is reported", item_remarks(x, item));
}

void explain_values(explainer *x)
{
    explain_each(x, "Inputs", "input", explain_answer);
    explain_each(x, "Decisions", "decision", explain_answer);
    explain_each(x, "Values", "value", explain_value);
    explain_each(x, "Checks", "check", explain_check);
    explain_each(x, "Hypotheses", "hypothesis", explain_value);
}
