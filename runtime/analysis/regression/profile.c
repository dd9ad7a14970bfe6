#include "analysis/regression/profile.h"

#include "analysis/margin.h"
#include "stats/core/distributions.h"

static const char *const NOT_FOUND = "the search along the profile likelihood did not converge";

typedef struct {
    const sap_regression *r;
    const double *combination;
} profiled;

static double signed_root(double value, const void *context)
{
    const profiled *p = context;
    const sap_regression *r = p->r;
    return sap_signed_root(r->fit->arena, &r->found.profile, r->found.covariance, p->combination,
                           r->method->is_ratio ? log(value) : value);
}

void sap_profile_contrast(const sap_regression *r, sap_recorder out, const double *contrast)
{
    if (!r->found.profile.likelihood.evaluate)
        return;
    const bool is_ratio = r->method->is_ratio;
    const profiled p = {r, sap_in_covariance_space(r, contrast)};
    const sap_limits limits = sap_profile_limits(r->fit->arena, &r->found.profile, r->found.covariance,
                                                 p.combination, sap_t_critical(r->fit->confidence, INFINITY));
    const double z = sap_without_rounding_error(signed_root(is_ratio, &p), 1);
    out = sap_revising(out);
    sap_record_limits(out, SAP_STAT_ESTIMATE, sap_unlogged(limits, is_ratio), NOT_FOUND);
    sap_record_or(out, SAP_STAT_STATISTIC, z, NOT_FOUND);
    sap_record_or(out, SAP_STAT_P, sap_t_two_sided(z, INFINITY), NOT_FOUND);
    sap_record_margin_test(r->fit, out, (sap_value_test){signed_root, &p, INFINITY, NOT_FOUND});
}

void sap_profile_test(const sap_regression *r, sap_joint_test *test, const char **note)
{
    if (!r->found.profile.likelihood.evaluate || isnan(test->p))
        return;
    test->statistic = sap_likelihood_ratio(r->fit->arena, &r->found.profile, r->found.covariance, test->rows);
    test->p = sap_chi_square_upper(test->statistic, test->df1);
    *note = isnan(test->p) ? NOT_FOUND : *note;
}
