/* A risk set's sums are held as one matrix: the sum of risk * v v', where v is 1 followed by the covariates.
 * Rows with the same varying covariates form a cohort, whose risks all change with time by the same factor;
 * so a cohort's sums over the fixed covariates grow row by row, and are combined at each event time. */
#include "stats/survival/partial_likelihood.h"

#include "stats/survival/level_terms.h"

#include <string.h>

/* Sums that have lost this much of their size to rows that left are made afresh. */
static const double WORN = 1e-4;

typedef struct {
    const double *varying;
    bool fades;
    sap_matrix sums; /* of its rows now at risk, over the fixed covariates */
    double slope;    /* its log risk for one unit of the function of time */
    double now;      /* its log risk at the time in hand */
    size_t at_risk;
    double peak; /* of its total risk */
} cohort;

struct sap_partial_likelihood {
    sap_arena *arena;
    sap_risk_sets sets;
    sap_hazard_model model;
    size_t width;    /* of v */
    bool means_only; /* the sums keep only their first column */
    SAP_VECTOR(cohort) cohorts;
    size_t *cohort_of;

    double *log_risks; /* of each row's fixed covariates, less the largest */
    sap_matrix at_risk, failing;
    double *v;
    sap_set_record *records; /* filled if not NULL */
};

static sap_matrix new_sums(sap_arena *arena, size_t width, bool means_only)
{
    return sap_matrix_new(arena, width, means_only ? 1 : width);
}

static void add_to_sums(sap_matrix sums, double risk, const double *v)
{
    if (sums.columns == 1)
        sap_add_scaled(sums.cells, risk, v, sums.rows);
    else
        sap_add_outer(sums, risk, v, sums.rows);
}

static size_t find_cohort(sap_arena *arena, sap_partial_likelihood *l, size_t row)
{
    const double *varying = sap_row(l->model.varying, row);
    const bool fades = l->model.fades && l->model.fades[row];
    for (size_t i = 0; i < l->cohorts.count; i++)
        if (l->cohorts.items[i].fades == fades &&
            memcmp(l->cohorts.items[i].varying, varying, l->model.varying.columns * sizeof *varying) == 0)
            return i;
    SAP_PUSH(arena, l->cohorts,
             (cohort){varying, fades, .sums = new_sums(arena, 1 + l->model.fixed.columns, l->means_only)});
    return l->cohorts.count - 1;
}

static sap_partial_likelihood *new_likelihood(sap_arena *arena, sap_risk_sets sets, sap_hazard_model model,
                                              bool means_only)
{
    const size_t width = 1 + model.fixed.columns + model.varying.columns;
    sap_partial_likelihood *l = SAP_NEW(arena, sap_partial_likelihood, 1);
    *l = (sap_partial_likelihood){
        .arena = arena,
        .sets = sets,
        .model = model,
        .width = width,
        .means_only = means_only,
        .cohort_of = SAP_NEW(arena, size_t, model.fixed.rows),
        .log_risks = SAP_NEW(arena, double, model.fixed.rows),
        .at_risk = new_sums(arena, width, means_only),
        .failing = new_sums(arena, width, means_only),
        .v = SAP_NEW(arena, double, width),
    };
    for (size_t row = 0; row < model.fixed.rows; row++)
        l->cohort_of[row] = find_cohort(arena, l, row);
    return l;
}

sap_partial_likelihood *sap_partial_likelihood_new(sap_arena *arena, sap_risk_sets sets,
                                                   sap_hazard_model model)
{
    return new_likelihood(arena, sets, model, false);
}

static void clear(sap_matrix m)
{
    memset(m.cells, 0, m.rows * m.columns * sizeof *m.cells);
}

static double weight_of(const sap_partial_likelihood *l, size_t row)
{
    return l->model.weights ? l->model.weights[row] : 1;
}

static const double *v_of(const sap_partial_likelihood *l, size_t row, double f)
{
    const size_t fixed = l->model.fixed.columns;
    l->v[0] = 1;
    memcpy(l->v + 1, sap_row(l->model.fixed, row), fixed * sizeof *l->v);
    for (size_t j = 0; j < l->model.varying.columns; j++)
        l->v[1 + fixed + j] = sap_row(l->model.varying, row)[j] * f;
    return l->v;
}

static double log_risk_of(const sap_partial_likelihood *l, size_t row, double shift)
{
    return l->log_risks[row] + (l->cohorts.items[l->cohort_of[row]].now - shift);
}

static void set_coefficients(sap_partial_likelihood *l, const double *at)
{
    const sap_tall x = {l->model.fixed, l->model.levels};
    double largest = -INFINITY;
    for (size_t row = 0; row < x.dense.rows; row++) {
        l->log_risks[row] = sap_tall_dot(x, row, at);
        largest = l->log_risks[row] > largest ? l->log_risks[row] : largest;
    }
    for (size_t row = 0; row < x.dense.rows; row++)
        l->log_risks[row] -= largest;
    SAP_EACH(c, l->cohorts)
        c->slope = sap_dot(c->varying, at + sap_tall_width(x), l->model.varying.columns);
}

/* Sets each cohort's log risk at the set's time, and returns the function of that time. */
static double move_to(sap_partial_likelihood *l, const sap_risk_set *set)
{
    const double f = l->model.varying.columns ? sap_function_of_time(l->model.function, set->time) : 0;
    SAP_EACH(c, l->cohorts)
        c->now = c->slope * f + (c->fades ? log(l->model.fading[l->sets.rows[set->failed]]) : 0);
    return f;
}

static void empty(cohort *c)
{
    clear(c->sums);
    c->at_risk = 0;
    c->peak = 0;
}

static void move_row(sap_partial_likelihood *l, size_t row, bool joins)
{
    cohort *c = &l->cohorts.items[l->cohort_of[row]];
    const double risk = weight_of(l, row) * exp(l->log_risks[row]);
    add_to_sums(c->sums, joins ? risk : -risk, v_of(l, row, 0));
    c->at_risk = joins ? c->at_risk + 1 : c->at_risk - 1;
    c->peak = c->sums.cells[0] > c->peak ? c->sums.cells[0] : c->peak;
    if (!c->at_risk)
        empty(c);
}

static void admit(sap_partial_likelihood *l, const sap_risk_set *set)
{
    bool afresh = set->joined == set->first;
    SAP_EACH(row, set->leaving)
        move_row(l, *row, false);
    SAP_EACH(c, l->cohorts)
        afresh |= c->sums.cells[0] < WORN * c->peak;
    if (afresh)
        SAP_EACH(c, l->cohorts)
            empty(c);
    for (size_t i = afresh ? set->first : set->joined; i < set->end; i++)
        if (i >= set->joined || !sap_is_gone(l->sets, set, l->sets.rows[i]))
            move_row(l, l->sets.rows[i], true);
}

static void add_cohort(sap_matrix total, const cohort *c, double f, double factor)
{
    const size_t fixed = c->sums.rows;
    for (size_t i = 0; i < fixed; i++)
        sap_add_scaled(sap_row(total, i), factor, sap_row(c->sums, i), total.columns == 1 ? 1 : i + 1);
    for (size_t i = fixed; i < total.rows; i++) {
        const double scale = factor * c->varying[i - fixed] * f;
        for (size_t j = 0; j <= i && j < total.columns; j++)
            sap_row(total, i)[j] +=
                scale * (j < fixed ? sap_row(c->sums, j)[0] : c->sums.cells[0] * c->varying[j - fixed] * f);
    }
}

/* Fills `at_risk`, and returns the shift that keeps its factors from overflowing. */
static double combine_cohorts(sap_partial_likelihood *l, double f)
{
    double shift = -INFINITY;
    SAP_EACH(c, l->cohorts)
        if (c->sums.cells[0] > 0 && c->now > shift)
            shift = c->now;
    clear(l->at_risk);
    SAP_EACH(c, l->cohorts)
        if (c->sums.cells[0] > 0)
            add_cohort(l->at_risk, c, f, c->now == shift ? 1 : exp(c->now - shift));
    return shift;
}

/* One denominator of the likelihood, raised to `weight`: the risk set less `gone` of those failing. */
static double add_denominator(sap_partial_likelihood *l, double gone, double weight, double *score,
                              sap_matrix information)
{
    const double total = l->at_risk.cells[0] - gone * l->failing.cells[0];
    double *mean = l->v;
    mean[0] = 1;
    for (size_t i = 1; i < l->width; i++) {
        const double *all = sap_row(l->at_risk, i), *failing = sap_row(l->failing, i);
        mean[i] = (all[0] - gone * failing[0]) / total;
        score[i - 1] -= weight * mean[i];
        for (size_t j = 1; information.cells && j <= i; j++)
            sap_row(information, i - 1)[j - 1] +=
                weight * ((all[j] - gone * failing[j]) / total - mean[i] * mean[j]);
    }
    return total;
}

static double add_risk_set(sap_partial_likelihood *l, const sap_risk_set *set, double *score,
                           sap_matrix information)
{
    const double f = move_to(l, set);
    const size_t parts = l->model.ties == SAP_COX_EFRON ? set->end - set->failed : 1;
    admit(l, set);
    const double shift = combine_cohorts(l, f);

    double value = 0, weight = 0;
    clear(l->failing);
    for (size_t i = set->failed; i < set->end; i++) {
        const size_t row = l->sets.rows[i];
        const double w = weight_of(l, row), log_risk = log_risk_of(l, row, shift), *v = v_of(l, row, f);
        weight += w / (double)parts;
        value += w * log_risk;
        sap_add_scaled(score, w, v + 1, l->width - 1);
        if (parts > 1)
            add_to_sums(l->failing, w * exp(log_risk), v);
    }
    for (size_t part = 0; part < parts; part++) {
        const double gone = (double)part / (double)parts,
                     total = add_denominator(l, gone, weight, score, information);
        value -= weight * log(total);
        if (l->records) {
            sap_set_record *record = &l->records[set - l->sets.items];
            record->shift = shift;
            record->bends[0] += weight / total / total;
            record->bends[1] += gone * weight / total / total;
            record->bends[2] += gone * gone * weight / total / total;
            sap_add_scaled(record->mean, 1 / (double)parts, l->v, l->width);
            sap_add_scaled(record->hazard, weight / total, l->v, l->width);
            sap_add_scaled(record->spared, gone * weight / total, l->v, l->width);
            SAP_EACH(c, l->cohorts)
                for (size_t j = 0; c->fades && c->at_risk && j < c->sums.rows; j++)
                    record->faded[j] += weight / total * exp(c->now - shift) * sap_row(c->sums, j)[0];
        }
    }
    return value;
}

/* Fills `records`, if they are given. The score and information are those of the covariates in v. */
static double add_risk_sets(sap_partial_likelihood *l, const double *at, sap_set_record *records,
                            double *score, sap_matrix information)
{
    set_coefficients(l, at);
    l->records = records;
    double value = 0;
    SAP_EACH(set, l->sets)
        value += add_risk_set(l, set, score, information);
    l->records = NULL;
    return value;
}

static sap_set_record *new_records(sap_arena *arena, const sap_partial_likelihood *l)
{
    sap_set_record *records = SAP_NEW(arena, sap_set_record, l->sets.count);
    for (size_t i = 0; i < l->sets.count; i++) {
        double *room = SAP_NEW(arena, double, 4 * l->width);
        records[i] =
            (sap_set_record){room, room + l->width, room + 2 * l->width, .faded = room + 3 * l->width};
    }
    return records;
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    sap_partial_likelihood *l = context;
    const size_t levels = l->model.levels.count;
    const sap_mark mark = sap_arena_mark(l->arena);
    sap_set_record *records = levels ? new_records(l->arena, l) : NULL;
    const double value = add_risk_sets(l, at, records, score + levels, sap_corner(information, levels));
    if (levels)
        sap_add_level_terms(l->arena, l->sets, &l->model, l->log_risks, records, score, information);
    sap_arena_release(l->arena, mark);
    return value;
}

sap_likelihood sap_partial_likelihood_function(sap_partial_likelihood *likelihood)
{
    return (sap_likelihood){likelihood->model.levels.count + likelihood->width - 1, likelihood, evaluate};
}

void sap_partial_likelihood_of_set(sap_partial_likelihood *likelihood, const double *at, size_t set,
                                   double *score, sap_matrix information)
{
    if (set == 0)
        set_coefficients(likelihood, at);
    (void)add_risk_set(likelihood, &likelihood->sets.items[set], score, information);
}

/* ---- Each row's score ---- */

/* score += scale * (v - mean), where `weighted` is some total followed by the total times the mean. */
static void add_deviation(double *score, double scale, const double *v, const double *weighted, size_t width)
{
    for (size_t j = 1; j < width; j++)
        score[j - 1] += scale * (v[j] * weighted[0] - weighted[j]);
}

/* Adds one time's hazard to a cohort's running total. The cohort's varying covariates are taken from the mean
 * here, since they will have changed by the time that a row leaves. */
static void expose(const sap_partial_likelihood *l, const cohort *c, double f, const sap_set_record *record,
                   double *total)
{
    const double factor = exp(c->now - record->shift);
    sap_add_scaled(total, factor, record->hazard, l->width);
    sap_add_scaled(total + c->sums.rows, -factor * record->hazard[0] * f, c->varying,
                   l->model.varying.columns);
}

/* A row's score loses its cohort's exposure up to its time, and gets back that before its entry. */
static void add_exposure(const sap_partial_likelihood *l, size_t row, double sign, sap_matrix exposure,
                         sap_matrix scores)
{
    add_deviation(sap_row(scores, row), sign * weight_of(l, row) * exp(l->log_risks[row]), v_of(l, row, 0),
                  sap_row(exposure, l->cohort_of[row]), l->width);
}

sap_matrix sap_partial_likelihood_scores(sap_arena *arena, sap_risk_sets sets, sap_hazard_model model,
                                         const double *at, sap_matrix faded)
{
    sap_partial_likelihood *l = new_likelihood(arena, sets, model, true);
    sap_set_record *records = new_records(arena, l);
    (void)add_risk_sets(l, at, records, SAP_NEW(arena, double, l->width), (sap_matrix){0});
    const sap_matrix scores = sap_matrix_new(arena, l->model.fixed.rows, l->width - 1);
    const sap_matrix exposure = sap_matrix_new(arena, l->cohorts.count, l->width);
    for (size_t k = l->sets.count; k-- > 0;) {
        const sap_risk_set *set = &l->sets.items[k];
        const double f = move_to(l, set);
        for (size_t c = 0; c < l->cohorts.count; c++)
            expose(l, &l->cohorts.items[c], f, &records[k], sap_row(exposure, c));
        if (faded.cells)
            add_deviation(sap_row(faded, l->sets.rows[set->failed]), -1, records[k].mean, records[k].faded,
                          l->width);
        SAP_EACH(row, set->leaving)
            add_exposure(l, *row, 1, exposure, scores);
        for (size_t i = set->joined; i < set->end; i++) {
            const size_t row = l->sets.rows[i];
            const double w = weight_of(l, row);
            double *score = sap_row(scores, row);
            add_exposure(l, row, -1, exposure, scores);
            if (i < set->failed)
                continue;
            const double *v = v_of(l, row, f);
            add_deviation(score, w, v, records[k].mean, l->width);
            add_deviation(score, w * exp(log_risk_of(l, row, records[k].shift)), v, records[k].spared,
                          l->width);
        }
        if (set->joined == set->first)
            clear(exposure);
    }
    return scores;
}
