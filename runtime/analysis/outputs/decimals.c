#include "analysis/outputs/decimals.h"

#include "sap/rounding.h"

/* Values with more than the first were calculated. */
enum { MOST_SEEN = 4, MOST_GIVEN = 12 };

static int decimals_seen(const sap_sample *sample, const sap_variable *variable)
{
    const double *values = sap_sample_numbers(sample, variable);
    int most = 0;
    for (size_t i = 0; i < sample->count; i++)
        while (most < MOST_SEEN && fabs(sap_round(values[i], most, SAP_TIES_HALF_UP) - values[i]) > 1e-9)
            most++;
    return most;
}

/* NULL where it is missing throughout. */
static const int *decimals_given(const sap_sample *sample, const sap_variable *variable)
{
    const double *values = sap_sample_numbers(sample, variable);
    double most = NAN;
    for (size_t i = 0; i < sample->count; i++)
        most = fmax(most, values[i]);
    if (isnan(most))
        return NULL;
    const int whole = (int)fmin(fmax(ceil(most), 0), MOST_GIVEN);
    return SAP_COPY(sample->arena, int, &whole, 1);
}

sap_slices sap_set_decimals(sap_slices slices, const sap_variable *decimals, sap_variables endpoints)
{
    const sap_variable *measured = NULL;
    SAP_EACH(endpoint, endpoints)
        measured = measured || (*endpoint)->type != SAP_NUMBER ? measured : *endpoint;
    if (!decimals || !slices.count || !measured)
        return slices;
    const sap_sample *any = &slices.items->sample;
    sap_slice *all = SAP_COPY(any->arena, sap_slice, slices.items, slices.count);
    const bool is_given = decimals->type == SAP_NUMBER;
    int *of_level = is_given ? NULL : SAP_NEW(any->arena, int, sap_sample_levels(any, decimals).count);
    for (sap_slice *slice = all; slice < all + slices.count; slice++) {
        if (is_given)
            slice->out.decimals = decimals_given(&slice->sample, decimals);
        for (size_t i = 0; of_level && i < slice->this.by.count; i++) {
            if (slice->this.by.items[i] != decimals)
                continue;
            int *most = &of_level[slice->this.by_levels[i]];
            const int seen = decimals_seen(&slice->sample, measured);
            *most = seen > *most ? seen : *most;
            slice->out.decimals = most;
        }
    }
    return (sap_slices){slices.count, all};
}
