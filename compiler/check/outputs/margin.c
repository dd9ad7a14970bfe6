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
    const bool is_zero = margin->items.count == 1 && margin->items.items[0].number == 0;
    SAP_EACH(item, output->models->items)
        SAP_EACH(model, item->model->candidates) {
            const scale own = scale_of(c, *model);
            if (!own || own == scale_of(c, meant) || (is_zero && own != SCALE_RATIO))
                continue;
            (*model)->why_no_margin =
                sap_format(c->arena, "the margin is %s, and `%s` gives %s", scale_words[scale_of(c, meant)],
                           (*model)->name, scale_words[own]);
            if (*model == item->model)
                fault(c, margin->place, "%s; give it an analysis of its own", (*model)->why_no_margin);
            else
                report_warning(c->found, margin->place, "%s, so it is not judged where that model is used",
                               (*model)->why_no_margin);
        }
}
