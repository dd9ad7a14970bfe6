/* Where the search starts, and which parameters the data can determine. */
#include "stats/mixed/search_state.h"

#include <math.h>
#include <string.h>

static const double ALIASED = 1e-9;

void sap_mixed_drop_dependent(sap_arena *arena, sap_matrix m, const double *scale, bool *marked,
                              sap_matrix null_space)
{
    const sap_matrix factor = sap_matrix_new(arena, m.rows, m.rows);
    for (size_t i = 0; i < m.rows; i++) {
        if (!marked[i])
            continue;
        const sap_matrix earlier = {i, m.rows, factor.cells};
        double *row = memcpy(sap_row(factor, i), sap_row(m, i), i * sizeof(double));
        sap_cholesky_forward(earlier, row);
        const double pivot = sap_row(m, i)[i] - sap_dot(row, row, i);
        marked[i] = pivot > ALIASED * scale[i];
        row[i] = marked[i] ? sqrt(pivot) : 0;
        if (!marked[i]) {
            sap_add_scaled(sap_row(null_space, i), -1, sap_row(m, i), i);
            sap_cholesky_solve(earlier, sap_row(null_space, i));
            sap_row(null_space, i)[i] = 1;
        }
    }
}

double *sap_mixed_diagonal(sap_arena *arena, sap_matrix m)
{
    double *diagonal = SAP_NEW(arena, double, m.rows);
    for (size_t i = 0; i < m.rows; i++)
        diagonal[i] = sap_row(m, i)[i];
    return diagonal;
}

/* The size that each parameter's information would have if the fixed effects took none of it. */
static double *whole_information(const search *s, const sap_mixed_point *point)
{
    sap_mixed_point unrestricted = *point;
    unrestricted.absorbed = sap_matrix_new(s->arena, point->absorbed.rows, point->absorbed.rows);
    return sap_mixed_diagonal(s->arena,
                              sap_mixed_slopes_of(s->arena, &unrestricted, SAP_ROUGH_HESSIANS).expected);
}

static void note_unidentified(search *s, size_t i, const double *direction, const sap_matrix *sensitivity)
{
    s->best.states[i] = SAP_PARAMETER_UNIDENTIFIED;
    s->fixed[i] = !(has_slope(s) && is_random(s, i));
    s->slope_aliased |= !s->fixed[i];
    const sap_matrix change = sap_matrix_new(s->arena, sensitivity->rows, sensitivity->rows);
    for (size_t j = 0; j <= i; j++) {
        sap_add_scaled(change.cells, direction[j], sensitivity[j].cells, change.rows * change.rows);
        if (!s->fixed[i] && fabs(direction[j]) > sqrt(ALIASED))
            s->best.states[j] = SAP_PARAMETER_UNIDENTIFIED;
    }
    if (is_variance(s, i))
        SAP_PUSH(s->arena, s->best.undetermined, change);
}

/* Judged by the restricted information, under ML too, where there are no random effects. */
bool sap_mixed_start(search *s)
{
    const bool is_ar1 = s->blocks->data->structure.series == SAP_SERIES_AR1;
    bool *identified = SAP_NEW(s->arena, bool, s->count);
    for (size_t i = 0; i < s->count; i++) {
        const sap_role role = s->parameters.items[i].role;
        s->theta[i] = role == SAP_ROLE_VARIANCE ? 1 : role == SAP_ROLE_CORRELATION && is_ar1 ? 0.5 : 0;
        identified[i] = !s->fixed[i];
    }
    sap_mixed_point point = evaluate(s, true, s->theta);
    if (!isfinite(point.minus2ll))
        return false;
    sap_mixed_invert(s->arena, &point);
    const sap_mixed_slopes slopes = sap_mixed_differentiate(s->arena, &point);
    const double *whole = whole_information(s, &point);
    const sap_matrix null_space = sap_matrix_new(s->arena, s->count, s->count);
    sap_mixed_drop_dependent(s->arena, slopes.expected, whole, identified, null_space);

    const sap_matrix *sensitivity = NULL;
    for (size_t i = 0; i < s->count; i++) {
        s->best.identified += identified[i];
        if (whole[i] == 0 && !is_random(s, i)) {
            s->best.states[i] = SAP_PARAMETER_UNUSED;
            s->fixed[i] = true;
        } else if (!identified[i] && !s->fixed[i]) {
            sensitivity = sensitivity ? sensitivity : sap_mixed_sensitivity(s->arena, &point, &slopes);
            note_unidentified(s, i, sap_row(null_space, i), sensitivity);
        }
    }
    for (size_t i = 0; i < s->count; i++)
        if (is_random(s, i) && is_variance(s, i) && !s->fixed[i])
            s->theta[i] = 0.5;
    return true;
}
