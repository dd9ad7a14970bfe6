/* Gives each declaration an item and a place in its namespace, having checked that it has its kind's form. */
#include "check/data/data.h"

typedef enum {
    FORM_UNNAMED = 1 << 0, /* may be */
    FORM_DOTTED = 1 << 1,  /* may be dataset.name */
    FORM_EQUALS = 1 << 2,  /* must have `= ...` */
    FORM_WHERE = 1 << 3,
    FORM_PARAMETERS = 1 << 4,
    FORM_MAY_EQUAL = 1 << 5,
} form_flag;

typedef struct {
    const char *kind;
    unsigned flags;
    const char *example;
    void (*declare)(checker *c, const declaration *d);
    bool is_late; /* waits until the datasets are known */
} declaration_form;

static void adopt(checker *c, plan_item *item, item_kind kind, const declaration *d)
{
    const word name = d->name.text ? d->name : d->kind;
    begin_item(c, item, kind, name.text, name.place);
    item->syntax = d;
    item->whole = d->place;
    item->label = d->label.text;
    SAP_PUSH(c->arena, c->plan->declared, item);
}

static void declare_trial(checker *c, const declaration *d)
{
    if (c->trial)
        fault(c, d->kind.place, "a plan has one `trial`, and it is on %s",
              place_words(c, c->trial->place, d->place));
    else
        c->trial = d;
}

static void declare_rounding(checker *c, const declaration *d)
{
    plan_rounding *rounding = SAP_NEW(c->arena, plan_rounding, 1);
    adopt(c, &rounding->item, ITEM_ROUNDING, d);
    if (d->name.text)
        enter_once(c, &c->roundings, &rounding->item);
    else if (c->plan->rounding)
        fault(c, d->kind.place, "there is an unnamed `rounding` already, on %s; give one of them a name",
              place_words(c, c->plan->rounding->item.place, d->place));
    else
        c->plan->rounding = rounding;
}

static void declare_dataset(checker *c, const declaration *d)
{
    plan_dataset *dataset = SAP_NEW(c->arena, plan_dataset, 1);
    adopt(c, &dataset->item, ITEM_DATASET, d);
    enter_once(c, &c->datasets, &dataset->item);
}

static void declare_plain(checker *c, const declaration *d, plan_item *item, item_kind kind,
                          name_table *table)
{
    adopt(c, item, kind, d);
    item->is_broken = !d->value;
    enter_once(c, table, item);
}

static void declare_define(checker *c, const declaration *d)
{
    declare_plain(c, d, SAP_NEW(c->arena, plan_item, 1), ITEM_DEFINE, &c->defines);
}

static void declare_model(checker *c, const declaration *d)
{
    declared_model *model = SAP_NEW(c->arena, declared_model, 1);
    declare_plain(c, d, &model->item, ITEM_MODEL, &c->models);
}

static plan_dataset *dataset_of(checker *c, const declaration *d)
{
    const node name = {NODE_NAME, d->dataset.place, d->dataset, .depth = 0};
    return dataset_named(c, &name);
}

static void declare_variable(checker *c, const declaration *d)
{
    plan_dataset *dataset = d->dataset.text ? dataset_of(c, d) : c->plan->subjects;
    if (!dataset)
        return;
    plan_variable *variable = SAP_NEW(c->arena, plan_variable, 1);
    *variable = (plan_variable){.dataset = dataset, .origin = SAP_ORIGIN_DERIVED};
    adopt(c, &variable->item, ITEM_VARIABLE, d);
    variable->is_endpoint = sap_same(d->kind.text, "endpoint");
    variable->is_population = sap_same(d->kind.text, "population");
    variable->item.is_broken = !d->value || dataset->item.is_broken;
    if (dataset->kind == SAP_DATASET_SUBJECTS && !variable->item.is_broken) {
        fault(c, d->name.place,
              "`%s` belongs to subjects, so the trial needs `subjects:`, naming a dataset with "
              "one row a subject",
              d->name.text);
        variable->item.is_broken = true;
    }
    enter_once(c, &dataset->variables, &variable->item);
}

/* Outputs, checks and stated values all give the `output` cell of results. */
static void claim_result_name(checker *c, plan_item *item)
{
    const plan_value *value = as_value(look_up(&c->values, item->name));
    if (value && value->kind == SAP_VALUE_STATED)
        enter_once(c, &c->values, item);
    else
        enter_once(c, &c->outputs, item);
}

static void declare_value(checker *c, const declaration *d)
{
    static const char *const kinds[] = {"value", "hypothesis", "input", "decision"};
    plan_value *value = SAP_NEW(c->arena, plan_value, 1);
    adopt(c, &value->item, ITEM_VALUE, d);
    value->kind = (sap_value_kind)level_code((sap_strings){SAP_COUNT(kinds), kinds}, d->kind.text);
    value->item.is_broken = !d->value && value->kind <= SAP_VALUE_HYPOTHESIS;
    const bool clashes = value->kind == SAP_VALUE_STATED && look_up(&c->outputs, d->name.text);
    enter_once(c, clashes ? &c->outputs : &c->values, &value->item);
}

static void declare_check(checker *c, const declaration *d)
{
    plan_check *check = SAP_NEW(c->arena, plan_check, 1);
    adopt(c, &check->item, ITEM_CHECK, d);
    check->dataset = d->dataset.text ? dataset_of(c, d) : NULL;
    check->item.is_broken = !d->value || (d->dataset.text && !check->dataset);
    claim_result_name(c, &check->item);
}

static void declare_simulation(checker *c, const declaration *d)
{
    SAP_PUSH(c->arena, c->simulations, d);
}

static void declare_style(checker *c, plan_output *style)
{
    if (style->item.syntax->name.text)
        fault(c, style->item.place, "the `style` has no name: a report states what it does differently");
    else if (c->plan->style)
        fault(c, style->item.place, "a plan has one `style`, and it is on %s",
              place_words(c, c->plan->style->item.place, style->item.place));
    else
        c->plan->style = style;
}

static void declare_chapter(checker *c, plan_output *chapter)
{
    chapter->item.is_optional = true;
    if (enter_once(c, &c->chapters, &chapter->item))
        SAP_PUSH(c->arena, c->plan->chapters, chapter);
}

static void declare_output(checker *c, const declaration *d)
{
    plan_output *output = SAP_NEW(c->arena, plan_output, 1);
    adopt(c, &output->item, ITEM_OUTPUT, d);
    output->signature = find_signature(output_families, d->kind.text);
    if (output->signature->display)
        claim_result_name(c, &output->item);
    else if (is_chapter(output->signature))
        declare_chapter(c, output);
    else if (sap_same(d->kind.text, "style"))
        declare_style(c, output);
    else if (enter_once(c, &c->reports, &output->item))
        SAP_PUSH(c->arena, c->plan->reports, output);
}

static const declaration_form forms[] = {
    {"trial", FORM_UNNAMED, "trial name \"Title\" { ... }", declare_trial, false},
    {"rounding", FORM_UNNAMED, "rounding { ... }", declare_rounding, false},
    {"data", FORM_EQUALS | FORM_WHERE, "data name = read(\"file.csv\") { ... }", declare_dataset, false},
    {"define", FORM_EQUALS | FORM_PARAMETERS, "define name(a, b) = ...", declare_define, false},
    {"model", FORM_EQUALS, "model name = method(...)", declare_model, false},
    {"simulate", FORM_MAY_EQUAL, "simulate dataset = rows(n) { ... }", declare_simulation, false},
    {"derive", FORM_EQUALS | FORM_DOTTED, "derive name = ...", declare_variable, true},
    {"endpoint", FORM_EQUALS | FORM_DOTTED, "endpoint name = ...", declare_variable, true},
    {"population", FORM_EQUALS, "population name = condition", declare_variable, true},
    {"value", FORM_EQUALS, "value name = ...", declare_value, true},
    {"hypothesis", FORM_EQUALS, "hypothesis name = analysis.p", declare_value, true},
    {"input", 0, "input name \"Label\" { type: number }", declare_value, true},
    {"decision", 0, "decision name \"Question?\"", declare_value, true},
    {"check", FORM_EQUALS | FORM_DOTTED, "check name = condition", declare_check, true},
};

const char *declaration_kind(size_t i)
{
    return i < SAP_COUNT(forms) ? forms[i].kind : NULL;
}

static bool find_form(checker *c, word kind, declaration_form *form)
{
    near_miss miss = {.word = kind.text};
    for (size_t i = 0; i < SAP_COUNT(forms); i++) {
        *form = forms[i];
        if (sap_same(form->kind, kind.text))
            return true;
        consider(&miss, form->kind);
    }
    const signature *output = find_signature(output_families, kind.text);
    if (output) {
        const unsigned flags =
            (output->body ? FORM_MAY_EQUAL : 0) | (output->display || is_chapter(output) ? 0 : FORM_UNNAMED);
        const char *example =
            sap_format(c->arena, "%s name \"Title\" %s{ ... }", kind.text, output->body ? "= ... " : "");
        *form = (declaration_form){kind.text, flags, example, declare_output, true};
        return true;
    }
    consider_families(&miss, output_families);
    consider(&miss, "include");
    fault(c, kind.place, "there is no kind of declaration called `%s`%s", kind.text,
          suggestion(c->arena, &miss));
    return false;
}

static bool has_form(const declaration *d, unsigned flags)
{
    return (d->name.text || flags & FORM_UNNAMED) && (!d->dataset.text || flags & FORM_DOTTED) &&
           (!d->parameters.count || flags & FORM_PARAMETERS) &&
           (flags & FORM_MAY_EQUAL || (d->value != NULL) == ((flags & FORM_EQUALS) != 0));
}

static void declare(checker *c, const declaration *d, bool late)
{
    declaration_form form;
    if ((late && c->gave_up) || !find_form(c, d->kind, &form) || form.is_late != late)
        return;
    if (!has_form(d, form.flags) && !d->broken)
        fault(c, d->kind.place, "this is written `%s`", form.example);
    else if (d->where && !(form.flags & FORM_WHERE))
        fault(c, d->where->place,
              "`where` goes with a dataset, or inside an aggregate after `from`; here, use "
              "`and` or `if`");
    if (d->name.text || form.flags & FORM_UNNAMED)
        form.declare(c, d);
}

void declare_all(checker *c)
{
    SAP_EACH(d, c->plan->syntax.declarations)
        declare(c, *d, false);
    check_defines(c);
    SAP_EACH(item, c->defines.in_order)
        check_block(c, *item, &plain_signature);
    SAP_EACH(dataset, c->datasets.in_order)
        shape_dataset(c, as_dataset(*dataset));
    find_subjects(c);
    SAP_EACH(d, c->plan->syntax.declarations)
        declare(c, *d, true);
}
