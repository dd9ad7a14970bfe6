/* What each model of an analysis estimates. An estimand's `summary:` may name a measure and hold them to it;
 * a margin, a truth and a pooled estimate are each of one. */
#include "check/outputs/outputs.h"

#include "base/decimal.h"
#include "catalogue/measures.h"

#include <strings.h>

static bool is_worded(checker *c, const char *measure, const char *text)
{
    return strcasecmp(with_spaces(c->arena, measure), text) == 0;
}

static const char *measure_worded(checker *c, const char *text)
{
    const sap_strings all = split_words(c->arena, SUMMARY_MEASURES);
    SAP_EACH(measure, all)
        if (is_worded(c, *measure, text))
            return *measure;
    return NULL;
}

static bool estimates(const plan_model *model)
{
    SAP_EACH(each, model->candidates)
        if ((*each)->arguments->signature->measure)
            return true;
    return false;
}

/* "`cox` gives hazard_ratio", for the first candidate that does not give the measure; else NULL. */
static const char *misfit(checker *c, const plan_output *output, const plan_model *model, const char *wanted)
{
    SAP_EACH(endpoint, output->endpoints) {
        SAP_EACH(each, model->candidates) {
            const given_measures given = measures_of((*each)->arguments, (*endpoint)->type.base);
            if (sap_same(given.estimate, wanted) || has_word(given.also, wanted))
                continue;
            return sap_format(c->arena, "`%s`%s gives %s", (*each)->arguments->signature->name,
                              *each == model ? "" : ", as a branch or fallback,",
                              given.estimate ? sap_format(c->arena, "`%s`", given.estimate)
                                             : "no estimate of a contrast");
        }
    }
    return NULL;
}

void check_models_give_measure(checker *c, const plan_output *output)
{
    const argument_item *summary = first_item(output->estimand->arguments, "summary");
    const char *wanted = summary ? measure_worded(c, summary->text) : NULL;
    if (!wanted || !output->models || !(output->models->option->flags & OPTION_REQUIRED))
        return;
    /* Curves and tests may stand beside a model that estimates. A text in quotes is free, so it only warns.
     */
    bool may_accompany = !summary->is_keyword;
    SAP_EACH(item, output->models->items)
        may_accompany |= estimates(item->model);
    SAP_EACH(item, output->models->items) {
        const char *why =
            may_accompany && !estimates(item->model) ? NULL : misfit(c, output, item->model, wanted);
        if (!why)
            continue;
        const char *message = sap_format(c->arena,
                                         "the estimand `%s` is summarised by `%s`, but %s; change the model, "
                                         "or declare an estimand that is `like:` it with another `summary:`",
                                         output->estimand->item.name, wanted, why);
        if (summary->is_keyword)
            fault(c, item->syntax->place, "%s", message);
        else
            report_warning(c->found, item->syntax->place, "%s", message);
    }
}

/* ---- One model against another ---- */

static const char *measure_in(const plan_output *output, const plan_model *model)
{
    const sap_type endpoint = output->endpoints.count ? output->endpoints.items[0]->type.base : SAP_NUMBER;
    return measures_of(model->arguments, endpoint).estimate;
}

/* The unit of the measure, whom it is of, or the point at which it is taken. */
static const char *qualifier_of(checker *c, const plan_output *output, const plan_model *model)
{
    const arguments *given = model->arguments;
    const char *point = argument_count(given, "time") ? "time" : "tau";
    if (argument_flag(given, "percent"))
        return " in percentage points";
    if (argument_count(given, "received"))
        return " among compliers";
    if (argument_count(given, "time_varying"))
        return argument_is(given, "time_varying", "time") ? " at time 0" : " at time 1";
    if (!argument_count(given, point) ||
        has_word("median_difference median_ratio", measure_in(output, model)))
        return "";
    return sap_format(c->arena, " at %s", sap_shortest(c->arena, argument_number(given, point, 0)));
}

const char *measure_words(checker *c, const plan_output *output, const plan_model *model)
{
    const char *measure = measure_in(output, model);
    return measure ? sap_format(c->arena, "the %s%s", with_spaces(c->arena, measure),
                                qualifier_of(c, output, model))
                   : NULL;
}

bool share_scale(checker *c, const plan_output *output, const plan_model *a, const plan_model *b)
{
    const char *first = measure_in(output, a), *second = measure_in(output, b);
    return !first || !second ||
           (sap_same(scale_of_measure(first), scale_of_measure(second)) &&
            sap_same(qualifier_of(c, output, a), qualifier_of(c, output, b)));
}

static const plan_model *first_giving(const plan_output *output, const char *measures)
{
    SAP_EACH(item, output->models->items)
        SAP_EACH(model, item->model->candidates)
            if (measure_in(output, *model) && has_word(measures, measure_in(output, *model)))
                return *model;
    return NULL;
}

static void warn_of_opposite_ways(checker *c, const plan_output *output)
{
    const plan_model *hazard = first_giving(output, "hazard_ratio subdistribution_hazard_ratio"),
                     *time =
                         first_giving(output, "time_ratio restricted_mean_difference survival_difference");
    if (hazard && time && argument_given(output->arguments, "benefit"))
        report_warning(
            c->found, find_argument(output->arguments, "benefit")->place,
            "%s falls as %s rises, so `benefit:` is the wrong way for one; give `%s` an analysis of its own",
            measure_words(c, output, hazard), measure_words(c, output, time), time->name);
}

/* The truth is of the main model: that of the last `else`, before any fallback. */
void note_measures_of_models(checker *c, const plan_output *output)
{
    if (!output->models)
        return;
    warn_of_opposite_ways(c, output);
    SAP_EACH(item, output->models->items)
        SAP_EACH(model, item->model->candidates) {
            if (argument_flag(output->arguments, "pool") && item->model->candidates.count > 1)
                (*model)->measure = measure_words(c, output, *model);
            if (argument_count(output->arguments, "truth") && !share_scale(c, output, item->model, *model))
                (*model)->why_no_truth = sap_format(c->arena, "the truth is of %s, and `%s` gives %s",
                                                    measure_words(c, output, item->model), (*model)->name,
                                                    measure_words(c, output, *model));
        }
}
