#include "sap/cox.h"

#include "analysis/survival/hazards.h"
#include "stats/survival/subdistribution.h"

typedef struct {
    sap_arena *arena;
    sap_errors errors;
    sap_follow_up follow_up;
} fine_gray;

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    const fine_gray *model = context;
    const sap_cox_fit fitted =
        sap_fit_subdistribution(model->arena, &model->follow_up, design->x, !selecting);
    sap_adopt_hazards(model->arena, &fitted, selecting ? NULL : &model->errors, found);
}

void sap_fine_gray(sap_fit *fit, const sap_fine_gray_options *options)
{
    fine_gray model = {fit->arena,
                       .follow_up = sap_follow_up_of(&fit->sample, fit->endpoint, (sap_variables){0})};
    sap_errors_resolve(fit, &(sap_error_options){SAP_SE_HC0, .cluster = options->cluster}, &model.errors);
    const sap_estimator method = {
        .context = &model,
        .effect = "Subdistribution hazard ratio",
        .absorbed = &(sap_groups){1, model.follow_up.strata},
        .estimate = estimate,
    };
    sap_regress_times(fit, &options->regression, method);
}
