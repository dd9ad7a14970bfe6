/* An estimand's `summary:` may name a measure, and the models of its analyses are then held to it. */
#include "check/outputs/outputs.h"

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
