#include "stats/survival/incidence.h"

#include "stats/core/descriptive.h"

/* The variance of a count of tied events among n. */
static double tied_variance(double count, double n)
{
    return n > 1 ? count * (n - count) / (n - 1) : count;
}

/* The variance is a quadratic in the incidence yet to come, so its slope and curvature are carried along. */
const sap_incidence *sap_incidences(sap_arena *arena, sap_survival_curve curve)
{
    sap_incidence *steps = SAP_NEW(arena, sap_incidence, curve.count), now = {0};
    double spared = 1, slope = 0, curvature = 0;
    bool any_competing = false;
    SAP_EACH(step, curve) {
        const double n = (double)step->at_risk, events = (double)step->events,
                     rivals = (double)step->competing, share = spared / n, rise = share * events;
        const double own = share * share * tied_variance(events, n),
                     others = share * share * tied_variance(rivals, n);
        now.incidence += rise;
        now.variance = fmax(0, now.variance + rise * (2 * slope + rise * curvature)) + own;
        slope += rise * curvature;
        spared *= (n - events - rivals) / n;
        any_competing |= rivals > 0;
        if (spared > 0) {
            slope -= own / spared;
            curvature += (own + others) / (spared * spared);
        } else if (!any_competing) {
            now = (sap_incidence){1, own};
        }
        steps[step - curve.items] = now;
    }
    return steps;
}

sap_incidence sap_incidence_at(sap_survival_curve curve, const sap_incidence *steps, double time)
{
    const size_t next = sap_step_from(curve, time);
    if (next == curve.count && (!next || curve.items[next - 1].censored > curve.items[next - 1].competing))
        return (sap_incidence){NAN, NAN};
    const size_t passed = next + (next < curve.count && sap_nearly_equal(curve.items[next].time, time));
    return passed ? steps[passed - 1] : (sap_incidence){0};
}

sap_survival_estimate sap_incidence_limits(sap_incidence at, sap_survival_interval interval, double z)
{
    const sap_survival_step like = {.survival = at.incidence,
                                    .greenwood = at.variance / (at.incidence * at.incidence)};
    return sap_survival_limits(like, interval, z);
}

/* ---- Gray's test ---- */

/* One arm at one time. */
typedef struct {
    double n, events, rivals;
    double spared_before, spared, incidence_before;
    double size; /* n over spared_before: those who would be followed, had no event happened */
} arm_state;

/* One time of a stratum at which two arms or more are at risk. */
typedef struct {
    const arm_state *arms;
    double size, events;
    double pooled_before, pooled; /* the incidence, if it is the same in each arm */
} moment;

typedef SAP_VECTOR(moment) moments;
typedef SAP_VECTOR(size_t) row_list;

/* Fills in the time's totals and adds to the excesses. `now` has its counts, and becomes the next time's. */
static moment pass_time(sap_arena *arena, arm_state *now, size_t arm_count, double pooled, double *excess)
{
    moment m = {.pooled_before = pooled};
    double susceptible = 0;
    for (arm_state *a = now; a < now + arm_count; a++) {
        a->size = a->n > 0 ? a->n / a->spared_before : 0;
        a->spared = a->n > 0 ? a->spared_before * (a->n - a->events - a->rivals) / a->n : 0;
        m.size += a->size;
        m.events += a->events;
        susceptible += a->size * (1 - a->incidence_before);
    }
    m.pooled = pooled + m.events / m.size;
    m.arms = SAP_COPY(arena, arm_state, now, arm_count);
    for (arm_state *a = now; a < now + arm_count; a++) {
        excess[a - now] += a->events - m.events * a->size * (1 - a->incidence_before) / susceptible;
        a->incidence_before += a->n > 0 ? a->events / a->size : 0;
        a->spared_before = a->spared;
        a->events = a->rivals = 0;
    }
    return m;
}

/* `rows` are one stratum's, in order of time. */
static moments follow(sap_arena *arena, const sap_follow_up *f, row_list rows, const sap_code *arms,
                      size_t arm_count, double *excess)
{
    arm_state *now = SAP_NEW(arena, arm_state, arm_count);
    size_t present = 0;
    SAP_EACH(row, rows) {
        present += now[arms[*row]].n++ == 0;
        now[arms[*row]].spared_before = 1;
    }
    moments all = {0};
    for (size_t begin = 0, end = 0; present > 1; begin = end) {
        const double time = f->times[rows.items[begin]];
        for (; end < rows.count && sap_nearly_equal(f->times[rows.items[end]], time); end++) {
            now[arms[rows.items[end]]].events += f->events[rows.items[end]] == SAP_YES;
            now[arms[rows.items[end]]].rivals += f->events[rows.items[end]] == SAP_COMPETING;
        }
        const moment m =
            pass_time(arena, now, arm_count, all.count ? all.items[all.count - 1].pooled : 0, excess);
        SAP_PUSH(arena, all, m);
        for (size_t i = begin; i < end; i++)
            present -= --now[arms[rows.items[i]]].n == 0;
    }
    return all;
}

/* Adds what arm k's events at one time bring to the variance. `later` is how the excesses at later times
 * depend on that arm, and this time's part is added to it. `v` is room for one number an arm. */
static void add_arm(const moment *m, size_t k, double *later, double *v, sap_matrix variance)
{
    const arm_state *a = &m->arms[k];
    const double q = a->spared > 0 ? (1 - m->pooled) / a->spared : 0;
    sap_add_outer(variance, tied_variance(a->rivals, a->n) * q * q / (a->size * a->size), later,
                  variance.rows);
    if (m->events == 0)
        return;
    const double left = sap_nearly_equal(m->pooled_before, 1) ? NAN : 1 - m->pooled_before;
    for (size_t i = 0; i < variance.rows; i++) {
        const double direct = m->arms[i].size * ((i == k) - a->size / m->size);
        v[i] = direct + (1 - q) * later[i];
        later[i] += direct * m->events / (m->size * left);
    }
    const double ties = m->events > 1 ? 1 - (m->events - 1) / (m->size * a->spared_before - 1) : 1;
    sap_add_outer(variance, ties * m->events / (m->size * a->size), v, variance.rows);
}

sap_log_rank_result sap_gray_test(sap_arena *arena, const sap_follow_up *follow_up, const sap_code *arms,
                                  size_t arm_count)
{
    row_list *strata = SAP_NEW(arena, row_list, follow_up->stratum_count);
    const size_t *order = sap_order_of(arena, follow_up->times, follow_up->count);
    for (size_t i = 0; i < follow_up->count; i++)
        if (arms[order[i]] != SAP_MISSING)
            SAP_PUSH(arena, strata[follow_up->strata[order[i]]], order[i]);

    double *excess = SAP_NEW(arena, double, arm_count), *room = SAP_NEW(arena, double, arm_count);
    const sap_matrix variance = sap_matrix_new(arena, arm_count, arm_count);
    for (size_t stratum = 0; stratum < follow_up->stratum_count; stratum++) {
        const moments all = follow(arena, follow_up, strata[stratum], arms, arm_count, excess);
        const sap_matrix later = sap_matrix_new(arena, arm_count, arm_count);
        for (size_t i = all.count; i-- > 0;)
            for (size_t k = 0; k < arm_count; k++)
                if (all.items[i].arms[k].n > 0)
                    add_arm(&all.items[i], k, sap_row(later, k), room, variance);
    }
    return sap_test_excesses(arena, excess, variance);
}
