/* The names, rows and cautions of a mixed model's covariance parameters. */
#include "analysis/mixed/model.h"

#include "sap/text.h"

const char *sap_mixed_failure(sap_mixed_status status)
{
    static const char *const REASONS[] = {
        [SAP_MIXED_CONVERGED] = NULL,
        [SAP_MIXED_EXACT_FIT] = "the fixed effects fit exactly, which leaves no variance to estimate",
        [SAP_MIXED_TOO_LARGE] = "the covariance has too many visits or crossed levels to be fitted",
        [SAP_MIXED_SINGULAR] =
            ("the fit did not converge: the covariance matrix tends to a singular one, so the "
             "data do not support this structure"),
        [SAP_MIXED_NOT_CONVERGED] = "the fit did not converge",
    };
    return REASONS[status];
}

static void add_level(sap_text *name, const sap_mixed_model *m, const sap_variable *variable, int code)
{
    if (variable && code != SAP_NOWHERE)
        sap_text_printf(name, "%s%s=%s", name->length ? ", " : "", variable->heading.name,
                        sap_sample_levels(&m->fit->sample, variable).items[code]);
}

/* "centre", "id: time", "residual" or "residual: arm=A, visit=1, visit=2". */
static const char *name_of(const sap_mixed_model *m, const sap_parameter *p)
{
    const sap_mixed_options *o = m->options;
    sap_text detail = {.arena = m->fit->arena};
    add_level(&detail, m, o->variance_by, p->group);
    add_level(&detail, m, o->repeated, p->earlier_visit);
    add_level(&detail, m, o->repeated, p->visit);
    if (p->lag != SAP_NOWHERE)
        sap_text_printf(&detail, "%slag=%d", detail.length ? ", " : "", p->lag);
    if (p->role == SAP_ROLE_SLOPE || p->role == SAP_ROLE_INTERCEPT_SLOPE)
        sap_text_add(&detail, o->slope->heading.name);
    const char *owner = p->grouping == SAP_NOWHERE ? "residual" : o->random.items[p->grouping]->heading.name;
    return detail.length ? sap_format(m->fit->arena, "%s: %s", owner, sap_text_string(&detail)) : owner;
}

static sap_stat stat_of(const sap_parameter *p)
{
    if (p->role == SAP_ROLE_COVARIANCE || p->role == SAP_ROLE_INTERCEPT_SLOPE)
        return SAP_STAT_COVARIANCE;
    return p->role == SAP_ROLE_CORRELATION ? SAP_STAT_CORRELATION : SAP_STAT_VARIANCE;
}

static void add_caution(sap_text *cautions, const sap_mixed_model *m, sap_parameter_state state,
                        const char *what)
{
    size_t count = 0;
    for (size_t i = 0; i < m->found.parameters.count; i++) {
        const sap_parameter *p = &m->found.parameters.items[i];
        if (m->found.states[i] == state && !count++)
            sap_text_printf(cautions, "%sthe %s of `%s` ", cautions->length ? "; " : "",
                            sap_stats[stat_of(p)].name, name_of(m, p));
    }
    if (count > 1)
        sap_text_printf(cautions, "(like %zu more) ", count - 1);
    if (count)
        sap_text_add(cautions, what);
}

const char *sap_mixed_caution(const sap_mixed_model *m)
{
    sap_text cautions = {.arena = m->fit->arena};
    add_caution(&cautions, m, SAP_PARAMETER_AT_ZERO, "is estimated at zero");
    if (m->found.slope_is_singular && !cautions.length)
        sap_text_add(&cautions, "the random intercept and slope are perfectly correlated");
    add_caution(&cautions, m, SAP_PARAMETER_UNIDENTIFIED, "cannot be told from the rest of the model");
    return cautions.length ? sap_text_string(&cautions) : NULL;
}

static void record_parameter(const sap_regression *r, sap_recorder out, size_t i)
{
    const sap_mixed_model *m = r->method->context;
    const sap_parameter *p = &m->found.parameters.items[i];
    out = sap_at_level(out, name_of(m, p));
    if (r->found.failure)
        sap_record_noted(out, stat_of(p), NAN, r->found.failure);
    else if (m->found.states[i] == SAP_PARAMETER_UNIDENTIFIED)
        sap_record_noted(out, stat_of(p), NAN, "cannot be told from the rest of the model");
    else if (m->found.states[i] != SAP_PARAMETER_UNUSED)
        sap_record_noted(out, stat_of(p), m->found.theta[i],
                         m->found.states[i] == SAP_PARAMETER_AT_ZERO ? "held at zero" : NULL);
}

/* Of a fit whose first parameter is the residual variance, and whose last is the intercept's. */
static double share_of_intercept(const sap_mixed_fit *fit)
{
    const size_t last = fit->parameters.count - 1;
    return fit->states[last] == SAP_PARAMETER_UNIDENTIFIED
               ? NAN
               : fit->theta[last] / (fit->theta[0] + fit->theta[last]);
}

void sap_record_variances(const sap_regression *r, sap_recorder out)
{
    const sap_mixed_model *m = r->method->context;
    const sap_mixed_options *o = m->options;
    for (size_t i = 0; i < m->found.parameters.count; i++)
        record_parameter(r, out, i);
    const bool has_one_residual =
        !o->variance_by && !(o->repeated && o->covariance == SAP_COVARIANCE_UNSTRUCTURED);
    if (has_one_residual)
        sap_record_if_fitted(r, sap_on_model_scale(r->fit, out), SAP_STAT_SIGMA,
                             m->found.theta ? sqrt(m->found.theta[0]) : NAN);
    if (has_one_residual && o->random.count == 1 && !o->slope)
        sap_record_if_fitted(r, out, SAP_STAT_ICC, m->found.theta ? share_of_intercept(&m->found) : NAN);

    /* The catalogue declares READS_IF_SAS for this. */
    const bool counts_coefficients =
        o->estimation == SAP_ESTIMATION_ML || r->fit->sample.trial->plan->conventions != SAP_CONVENTIONS_SAS;
    const double parameters = (double)(m->found.identified + (counts_coefficients ? r->design.x.columns : 0));
    sap_record_if_fitted(r, out, SAP_STAT_PARAMETERS, parameters);
    sap_record_if_fitted(r, out, SAP_STAT_AIC, m->found.minus2ll + 2 * parameters);
}
