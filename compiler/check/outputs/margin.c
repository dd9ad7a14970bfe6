/* A margin is a value of `estimate`, so it is on one scale, which every model that it judges must share. */
#include "check/outputs/outputs.h"

typedef enum { SCALE_NONE, SCALE_DIFFERENCE, SCALE_POINTS, SCALE_RATIO } scale;

static const char *const scale_words[] = {
    [SCALE_DIFFERENCE] = "a difference",
    [SCALE_POINTS] = "a difference in percentage points",
    [SCALE_RATIO] = "a ratio",
};

static bool lists_limits(const result_rows *rows)
{
    for (; rows && rows->stats; rows++)
        if (rows->groups & GROUP_CONTRASTS && has_word(rows->stats, "lower"))
            return true;
    return false;
}

static scale scale_of(checker *c, const plan_model *model)
{
    const signature *method = model->arguments->signature;
    if (!lists_limits(method->results) && !lists_limits(method->more_results))
        return SCALE_NONE;
    if (model->log_transform || traits_of(c, model) & TRAIT_RATIO)
        return SCALE_RATIO;
    return argument_flag(model->arguments, "percent") ? SCALE_POINTS : SCALE_DIFFERENCE;
}

/* The first that has limits; a fallback or a branch only if no main model has. */
static const plan_model *model_meant(checker *c, const plan_output *output)
{
    const plan_model *other = NULL;
    SAP_EACH(item, output->models->items) {
        if (scale_of(c, item->model))
            return item->model;
        SAP_EACH(model, item->model->candidates)
            other = other || !scale_of(c, *model) ? other : *model;
    }
    return other;
}

static void check_range(checker *c, const argument *margin, const plan_model *model)
{
    const scale meant = scale_of(c, model);
    const bool is_of_risks = meant == SCALE_DIFFERENCE && model->endpoint_types == TYPES_YESNO;
    SAP_EACH(item, margin->items) {
        if (meant == SCALE_RATIO && item->number <= 0) {
            fault(c, margin->place, "`%s` gives a ratio, so its margin is a ratio too, above 0", model->name);
            return;
        }
        if (is_of_risks && fabs(item->number) >= 1) {
            fault(c, margin->place,
                  "`%s` gives a difference in risk, which lies between -1 and 1; `percent: yes` puts it in "
                  "percentage points",
                  model->name);
            return;
        }
    }
}

/* No effect is the same value of two measures, except that a hazard and a time go opposite ways. */
static bool suits_both(checker *c, const plan_output *output, const argument *margin, const plan_model *a,
                       const plan_model *b)
{
    const bool is_ratio = scale_of(c, a) == SCALE_RATIO;
    if (is_ratio != (scale_of(c, b) == SCALE_RATIO))
        return false;
    const bool is_no_effect = margin->items.count == 1 && margin->items.items[0].number == is_ratio;
    const bool is_of_times = a->endpoint_types & SAP_TYPE_BIT(SAP_TIME_TO_EVENT);
    return (is_no_effect && !(is_ratio && is_of_times)) || share_scale(c, output, a, b);
}

static const char *misfit(checker *c, const plan_output *output, const plan_model *meant,
                          const plan_model *model)
{
    const scale theirs = scale_of(c, meant), own = scale_of(c, model);
    return sap_format(c->arena, "the margin is %s, and `%s` gives %s",
                      own == theirs ? sap_format(c->arena, "of %s", measure_words(c, output, meant))
                                    : scale_words[theirs],
                      model->name, own == theirs ? measure_words(c, output, model) : scale_words[own]);
}

/* A model that the plan lists has its own heading, so the margin is judged if it can be. */
static void check_main_model(checker *c, const plan_output *output, const argument *margin,
                             const plan_model *meant, const plan_model *model)
{
    if (suits_both(c, output, margin, meant, model))
        return;
    if (scale_of(c, model) != scale_of(c, meant))
        fault(c, margin->place, "%s; give it an analysis of its own", misfit(c, output, meant, model));
    else
        report_warning(c->found, margin->place,
                       "one margin is held against both %s and %s; give `%s` an analysis of its own",
                       measure_words(c, output, meant), measure_words(c, output, model), model->name);
}

void check_margin_suits_models(checker *c, const plan_output *output)
{
    const argument *margin = find_argument(output->arguments, "margin");
    if (!output->models || !margin || !margin->items.count)
        return;
    const plan_model *meant = model_meant(c, output);
    bool has_arms = false;
    SAP_EACH(population, output->populations)
        has_arms |= population->treatments.count > 0;
    if (!meant || !has_arms) {
        fault(c, margin->place,
              "a margin is held against the limits of a contrast, and no model here gives any");
        return;
    }
    check_range(c, margin, meant);
    SAP_EACH(item, output->models->items) {
        const plan_model *lead = scale_of(c, item->model) ? item->model : meant;
        check_main_model(c, output, margin, meant, lead);
        SAP_EACH(model, item->model->candidates) {
            if (*model == item->model || !scale_of(c, *model) || suits_both(c, output, margin, lead, *model))
                continue;
            (*model)->why_no_margin = misfit(c, output, lead, *model);
            report_warning(c->found, margin->place, "%s, so it is not judged where that model is used",
                           (*model)->why_no_margin);
        }
    }
}
