#include "stats/bayesian/sampler.h"

#include "stats/bayesian/warm_up.h"

enum { BURN_IN = 64 };

typedef struct {
    sap_walker walker;
    double *sum; /* of the parameters, over every draw that was ever kept */
    size_t summed;
} chain;

typedef struct {
    const sap_hierarchy *model;
    const sap_linear_forms *risks;
    sap_tuning tuning;
    chain chains[SAP_CHAINS];
} sampler;

static void draw(void *context, size_t number, size_t iterations, const sap_sampled *into, size_t column)
{
    sampler *s = context;
    const sap_hierarchy *h = s->model;
    chain own = s->chains[number]; /* so that threads seldom write to a line of cache in common */
    while (own.walker.iterations < BURN_IN)
        sap_walk(&own.walker, &s->tuning);
    for (size_t i = 0; i < iterations; i++)
        sap_walk(&own.walker, &s->tuning);
    const double *parameters = own.walker.here.parameters;
    for (size_t j = 0; j < h->fixed; j++)
        sap_row(into->fixed, j)[column] = parameters[h->effects + j];
    for (size_t g = 0; g < h->sds; g++)
        sap_row(into->log_sds, g)[column] = own.walker.whitening.log_sds[g];
    for (size_t i = 0; i < into->derived.rows; i++)
        sap_row(into->derived, i)[column] = sap_standard_risk_at(s->risks[i], parameters);
    sap_add_scaled(own.sum, 1, parameters, h->size);
    own.summed++;
    s->chains[number] = own;
}

sap_sampled sap_sample_hierarchy(sap_arena *arena, const sap_hierarchy *h, size_t risk_count,
                                 const sap_linear_forms *risks, const sap_sampling *sampling)
{
    sap_approximation approximation;
    if (!sap_approximation_new(arena, h, &approximation))
        return (sap_sampled){.status = SAP_TOO_DENSE};
    sap_progress_say(sampling->progress, sampling->doing, 0, 0);
    sap_walker pilot = sap_walker_new(arena, &approximation, sap_key_text(sampling->seed, "warm-up"));
    sampler s = {h, risks, .tuning = sap_warm_up(arena, &approximation, &pilot)};
    for (size_t i = 0; i < SAP_CHAINS; i++) {
        s.chains[i] = (chain){sap_walker_new(arena, &approximation, sap_key_number(sampling->seed, i)),
                              .sum = SAP_NEW(arena, double, h->size)};
        sap_walker_scatter(&s.chains[i].walker, &pilot, &s.tuning);
    }
    sap_sampled found =
        sap_run_chains(arena, sampling, &(sap_chains){h->fixed, h->sds, risk_count, &s, draw});
    found.mean = SAP_NEW(arena, double, h->size);
    for (size_t i = 0; i < SAP_CHAINS; i++)
        sap_add_scaled(found.mean, 1 / (double)(SAP_CHAINS * s.chains[i].summed), s.chains[i].sum, h->size);
    return found;
}
