/* Each output in words: what it is, who is in it, and every option as it was resolved. */
#include "explain/explain.h"

static const char *condition_words(const explainer *x, const plan_condition *condition)
{
    return sap_format(x->arena, "%s%s", md_code(x->arena, condition->text),
                      condition->uses ? " (judged case by case)" : "");
}

static void explain_fallbacks(explainer *x, int depth, const plan_model *model)
{
    SAP_EACH(rival, model->rivals) {
        say(x, "%*s- %s: %s.\n", 2 * depth, "", md_text(x->arena, (*rival)->label),
            md_text(x->arena, (*rival)->description));
        explain_fallbacks(x, depth + 1, *rival);
    }
    for (; model->fallback && !model->rivals.count; model = model->fallback) {
        say(x, "%*s- Where %s fails", 2 * depth, "", md_code(x->arena, model->name));
        if (model->fallback_when)
            say(x, ", or where %s", condition_words(x, model->fallback_when));
        say(x, ", %s is used instead: %s.\n", md_code(x->arena, model->fallback->name),
            md_text(x->arena, model->fallback->description));
    }
}

/* The description is the one that the report prints under the results. */
static void explain_model(explainer *x, const option *form, const plan_model *model)
{
    const plan_item named = {.name = model->name, .label = model->label};
    say_point(x, 0,
              sap_format(x->arena, "%s %s: %s", form->help, item_title(x, &named),
                         md_text(x->arena, model->description)),
              ".");
    SAP_EACH(alternative, model->alternatives) {
        say(x, "  - %s %s, it is instead %s.\n",
            alternative == model->alternatives.items ? "Where" : "Otherwise, where",
            condition_words(x, (*alternative)->chosen_when), md_text(x->arena, (*alternative)->description));
        explain_fallbacks(x, 2, *alternative);
    }
    explain_fallbacks(x, 1, model);
}

/* The call after the output's `=`, or NULL. */
static const arguments *body_of(const plan_output *output)
{
    const char *body = output->signature->body;
    return body ? argument_call(output->arguments, body, 0) : NULL;
}

/* It then has that output's subjects, and none of its own. */
static bool shows_another_output(const plan_output *output)
{
    const arguments *body = body_of(output);
    const option *first = body ? body->signature->options : NULL;
    return first && (first->type == OPTION_SELECTION || first->type == OPTION_OUTPUT);
}

static bool names_its_rows(const plan_output *output)
{
    SAP_EACH(one, output->arguments->list)
        if (one->option->type == OPTION_DATASET && one->option->flags & OPTION_GIVES_ROWS && one->items.count)
            return true;
    return false;
}

static void explain_populations(explainer *x, const plan_output *output)
{
    const bool is_list = output->populations.count > 1;
    if (is_list)
        say(x, "- Populations, each in turn:\n");
    SAP_EACH(population, output->populations)
        say(x, "%s %s, %s%s.\n", is_list ? "  -" : "- Population:",
            population->member ? item_title(x, &population->member->item) : "all subjects",
            population->treatments.count ? "with arms given by " : "not divided into arms",
            variable_names(x, population->treatments));
    explain_argument(x, 0, output->arguments, find_argument(output->arguments, "untreated"));
    if (argument_is(output->arguments, "without_treatment", "drop"))
        say(x, "- Subjects without a treatment are left out, and counted.\n");
}

static void explain_frame(explainer *x, const plan_output *output)
{
    if (output->estimand)
        say(x, "- Estimand: %s, whose strategies act on the data.\n", item_title(x, &output->estimand->item));
    if (!output->rows || shows_another_output(output))
        return;
    if (output->rows->has_subjects)
        explain_populations(x, output);
    if (output->rows != x->plan->subjects && !names_its_rows(output))
        say(x, "- Rows: those of %s.\n", item_title(x, &output->rows->item));
    if (output->where)
        say(x, "- Restricted to: %s.\n", md_code(x->arena, output->where->item.name));
    if (output->by.count)
        say(x, "- Repeated within each %s of %s.\n", output->by.count > 1 ? "combination" : "level",
            variable_names(x, output->by));
    if (output->separately.count)
        say(x, "- Repeated within each level of %s%s.\n", variable_names(x, output->separately),
            output->separately.count > 1 ? ", one variable at a time" : "");
}

/* Contrasts need a model that compares arms, and a confidence level any model. */
static bool is_idle(const plan_output *output, const option *form)
{
    if (!output->models)
        return false;
    bool compares = false;
    SAP_EACH(item, output->models->items)
        SAP_EACH(population, output->populations)
            compares |= population->treatments.count && !model_describes(item->model);
    return sap_same(form->name, "contrasts")
               ? !compares
               : sap_same(form->name, "confidence") && !output->models->items.count;
}

static void explain_options(explainer *x, const plan_output *output)
{
    for (const option *form = output->signature->options; form->name; form++) {
        const argument *one = find_argument(output->arguments, form->name);
        if (sap_same(form->name, output->signature->body)) {
            explain_call(x, 0, body_of(output));
        } else if (form->type == OPTION_MODEL) {
            SAP_EACH(item, one->items)
                explain_model(x, form, item->model);
            if (one->items.count > 1 && form->flags & OPTION_FIRST_THAT_SUITS)
                say(x, "- Each variable gets the first of these that suits its type.\n");
        } else if (!is_idle(output, form)) {
            explain_argument(x, 0, output->arguments, one);
        }
    }
}

void explain_output(explainer *x, const plan_output *output)
{
    const plan_item *item = &output->item;
    const char *number = argument_text(output->arguments, "number", 0);
    const arguments *body = body_of(output);
    if (item->syntax->name.text)
        say(x, "\n### %s\n\n%s is %s",
            md_text(x->arena, sap_is_empty(item->label) ? item->name : item->label),
            md_code(x->arena, item->name), output->signature->help);
    else if (output == x->plan->style)
        say(x, "\n### House style\n\nEvery report has this style, but for what it states itself");
    else
        say(x, "\n### %s\n\nThis is the main report",
            item->label ? md_text(x->arena, item->label) : "Main report");
    say(x, "%s%s.", body ? " " : "", body ? body->signature->help : "");
    if (number)
        say(x, " It is numbered %s.", md_text(x->arena, number));
    say(x, "%s\n\n", item_remarks(x, item));
    if (output->when)
        say(x, "- Run only when %s.%s\n", condition_words(x, output->when),
            argument_flag(output->arguments, "required") ? " If it is not run, that is a failure." : "");
    explain_frame(x, output);
    explain_options(x, output);
    if (output->rounding != x->plan->rounding)
        say(x, "- Rounded by the rules %s.\n", item_title(x, &output->rounding->item));
    for (size_t i = 0; i < argument_count(output->arguments, "footnote"); i++)
        say(x, "- Footnote: %s\n", md_text(x->arena, argument_text(output->arguments, "footnote", i)));
}

static void explain_chapter(explainer *x, const plan_output *chapter)
{
    say(x, "\n### %s\n\n%s is %s.%s It holds:\n\n",
        md_text(x->arena, chapter->item.label ? chapter->item.label : chapter->item.name),
        md_code(x->arena, chapter->item.name), chapter->signature->help, item_remarks(x, &chapter->item));
    SAP_EACH(passage, chapter->passages)
        say(x, "- %s\n", passage->shown ? item_title(x, passage->shown) : md_text(x->arena, passage->text));
}

void explain_outputs(explainer *x)
{
    x->heading = "Outputs";
    SAP_EACH(item, x->plan->declared)
        if (as_output(*item) && as_output(*item)->signature->display)
            explain_output(x, as_output(*item));
    x->heading = "Reports";
    if (x->plan->style)
        explain_output(x, x->plan->style);
    SAP_EACH(report, x->plan->reports)
        explain_output(x, *report);
    SAP_EACH(chapter, x->plan->chapters)
        explain_chapter(x, *chapter);
}
