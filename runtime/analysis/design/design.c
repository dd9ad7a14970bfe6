/* The compiler has checked the arguments that are constants; results and inputs are checked here. */
#include "sap/design.h"

#include "analysis/outputs/argument_class.h"
#include "base/decimal.h"
#include "base/log.h"
#include "results/store.h"
#include "stats/core/distributions.h"
#include "stats/design/boundaries.h"
#include "stats/design/power.h"

typedef struct {
    sap_trial *trial;
    const sap_output *output;
    sap_recorder out;
    const char *fault; /* why nothing can be calculated */
} calculation;

static calculation begin(sap_trial *t, const sap_output *output)
{
    return (calculation){t, output, sap_recorder_for(t, output), NULL};
}

/* A missing argument is no failure: the result that it names may be undefined. An impossible one is. */
static void require(calculation *c, bool holds, const char *rule)
{
    if (holds || c->fault)
        return;
    c->fault = rule;
    sap_log_error(c->trial->log, SAP_EXIT_INCOMPLETE, SAP_PLACE_OF(c->output),
                  "`%s` cannot be calculated: %s", c->output->heading.name, rule);
}

/* NaN if the plan leaves it out. */
static double number_of(calculation *c, const sap_value *value, const char *name)
{
    const double number = value ? c->trial->values[value->index].number : NAN;
    if (value && isnan(number) && !c->fault)
        c->fault = sap_format(c->trial->arena, "`%s` is missing", name);
    return number;
}

/* The same, recorded for the display. */
static double argument(calculation *c, const sap_value *value, sap_stat stat)
{
    const double number = number_of(c, value, sap_stats[stat].name);
    if (value)
        sap_record_or(sap_as(c->out, sap_argument_class(c->trial->arena, number)), stat, number, c->fault);
    return number;
}

static double argument_between(calculation *c, const sap_value *value, sap_stat stat, double low, double high)
{
    const double number = argument(c, value, stat);
    if (number <= low || number >= high)
        require(c, false,
                sap_format(c->trial->arena, "`%s` is %s, but must be above %g%s", sap_stats[stat].name,
                           sap_shortest(c->trial->arena, number), low,
                           isinf(high) ? "" : sap_format(c->trial->arena, " and below %g", high)));
    return number;
}

static void record(const calculation *c, sap_recorder out, sap_stat stat, double value)
{
    /* A result may restate an argument, as `n` rounded up. */
    sap_record_noted(sap_revising(out), stat, c->fault ? NAN : value, c->fault);
}

/* ---- Sample size ---- */

typedef struct {
    double alpha, dropout, n, power, difference;
    double ratio;                       /* 0 for pairs */
    double margin;                      /* 0 for superiority */
    double cluster_size, design_effect; /* NaN and 1 without clusters */
} size;

static double icc_argument(calculation *c, const sap_design_method *method)
{
    const double icc = argument(c, method->icc, SAP_STAT_ICC);
    require(c, icc >= 0 && icc <= 1, "`icc` must lie from 0 to 1");
    return icc;
}

static double cluster_size_argument(calculation *c, const sap_design_method *method)
{
    const double subjects = argument(c, method->cluster_size, SAP_STAT_CLUSTER_SIZE);
    require(c, subjects >= 1, "`cluster_size` must be at least 1");
    return subjects;
}

/* Eldridge, Ashby and Kerry (2006). */
static double design_effect_of(calculation *c, const sap_design_method *method, double cluster_size)
{
    const double icc = icc_argument(c, method), cv = method->cv ? argument(c, method->cv, SAP_STAT_CV) : 0;
    require(c, cv >= 0, "`cv` must be at least 0");
    return 1 + ((cv * cv + 1) * cluster_size - 1) * icc;
}

static size size_arguments(calculation *c, const sap_design_method *method)
{
    size s = {.alpha = argument_between(c, method->alpha, SAP_STAT_ALPHA, 0, 1)};
    s.dropout = argument(c, method->dropout, SAP_STAT_DROPOUT);
    require(c, s.dropout >= 0 && s.dropout < 1, "`dropout` must be at least 0 and below 1");
    s.n = argument_between(c, method->n, SAP_STAT_N, 0, INFINITY);
    s.power = argument_between(c, method->power, SAP_STAT_POWER, s.alpha / 2, 1);
    s.margin = method->margin ? argument_between(c, method->margin, SAP_STAT_MARGIN, 0, INFINITY) : 0;
    s.cluster_size = method->cluster_size ? cluster_size_argument(c, method) : NAN;
    s.design_effect = method->cluster_size ? design_effect_of(c, method, s.cluster_size) : 1;
    return s;
}

/* How far the true difference lies from the null value, on the side on which the test rejects. */
static double distance_of(calculation *c, const sap_design_method *method, size s)
{
    if (!method->margin)
        return fabs(s.difference);
    require(c, method->n || (s.difference > -s.margin && !sap_nearly_equal(s.difference, -s.margin)),
            "no sample size shows non-inferiority of a treatment that is worse by the `margin` or more");
    return s.difference + s.margin;
}

static double round_up(double x)
{
    return sap_nearly_equal(x, round(x)) ? round(x) : ceil(x);
}

static void record_size(const calculation *c, const sap_design_method *method, size s)
{
    const double control = round_up(s.n), treated = round_up(s.ratio * s.n);
    record(c, c->out, SAP_STAT_N_EXACT, s.n);
    record(c, c->out, SAP_STAT_N, control);
    if (s.ratio != 0)
        record(c, c->out, SAP_STAT_N_TREATED, treated);
    record(c, c->out, SAP_STAT_TOTAL,
           round_up(control / (1 - s.dropout)) + round_up(treated / (1 - s.dropout)));
    record(c, c->out, SAP_STAT_POWER, s.power);
    if (method->kind != SAP_DESIGN_TWO_RANKS || method->sd)
        record(c, sap_as(c->out, sap_argument_class(c->trial->arena, s.difference)), SAP_STAT_DIFFERENCE,
               s.difference);
    if (!method->cluster_size)
        return;
    record(c, c->out, SAP_STAT_DESIGN_EFFECT, s.design_effect);
    record(c, c->out, SAP_STAT_CLUSTERS, round_up(s.n / s.cluster_size));
}

void sap_design_means(sap_trial *t, const sap_output *output, const sap_design_method *method)
{
    calculation c = begin(t, output);
    size s = size_arguments(&c, method);
    s.difference = argument(&c, method->difference, SAP_STAT_DIFFERENCE);
    s.ratio = method->ratio ? argument_between(&c, method->ratio, SAP_STAT_RATIO, 0, INFINITY) : 0;
    const double r =
        method->correlation ? argument_between(&c, method->correlation, SAP_STAT_CORRELATION, -1, 1) : 0;
    const double sd = argument_between(&c, method->sd, SAP_STAT_SD, 0, INFINITY) * sqrt(1 - r * r);
    const double effect = distance_of(&c, method, s) / sd, effective_n = s.n / s.design_effect;
    const sap_means_test test = {s.alpha, s.ratio, method->distribution == SAP_POWER_BY_NORMAL};
    require(&c, method->n || effect != 0, "no sample size detects a `difference` of 0");
    require(&c, !(effective_n < sap_means_smallest_n(test)),
            "`n` leaves the t test less than one degree of freedom");

    if (!c.fault && !method->n)
        s.n = s.design_effect * sap_means_n(test, s.power, effect);
    else if (!c.fault && !method->power)
        s.power = sap_means_power(test, effective_n, effect);
    else if (!c.fault)
        s.difference = sd * sap_means_effect(test, effective_n, s.power) - s.margin;
    record_size(&c, method, s);
}

void sap_design_proportions(sap_trial *t, const sap_output *output, const sap_design_method *method)
{
    calculation c = begin(t, output);
    size s = size_arguments(&c, method);
    const double control = argument(&c, method->control, SAP_STAT_CONTROL),
                 treated = argument(&c, method->treated, SAP_STAT_TREATED);
    require(&c, fmin(control, treated) >= 0 && fmax(control, treated) <= 1,
            "`control` and `treated` must be proportions, from 0 to 1");
    require(&c, method->n || method->margin || !sap_nearly_equal(control, treated),
            "no sample size tells equal proportions apart");
    s.ratio = 1;
    s.difference = treated - control;
    const double distance = distance_of(&c, method, s), effective_n = s.n / s.design_effect;
    const double unpooled = control * (1 - control) + treated * (1 - treated);
    require(&c, !method->margin || (s.margin < 1 && unpooled > 0),
            "the `margin` must be below 1, and `control` or `treated` strictly between 0 and 1");
    if (method->n)
        s.power = method->margin ? sap_normal_power(distance, unpooled, s.alpha, effective_n)
                                 : sap_proportions_power(control, treated, s.alpha, effective_n);
    else
        s.n = s.design_effect * (method->margin ? sap_normal_n(distance, unpooled, s.alpha, s.power)
                                                : sap_proportions_n(control, treated, s.alpha, s.power));
    record_size(&c, method, s);
}

/* Noether (1987). A difference is a shift between normal laws. */
void sap_design_ranks(sap_trial *t, const sap_output *output, const sap_design_method *method)
{
    calculation c = begin(t, output);
    size s = size_arguments(&c, method);
    s.difference = argument(&c, method->difference, SAP_STAT_DIFFERENCE);
    s.ratio = argument_between(&c, method->ratio, SAP_STAT_RATIO, 0, INFINITY);
    const double spread = sqrt(2) * argument_between(&c, method->sd, SAP_STAT_SD, 0, INFINITY);
    const double variance = (1 + s.ratio) / (12 * s.ratio);
    double chance = method->difference
                        ? sap_normal_lower(s.difference / spread)
                        : argument_between(&c, method->probability, SAP_STAT_PROBABILITY, 0, 1);
    require(&c, method->n || chance != 0.5, "no sample size tells equal arms apart");
    if (!method->n) {
        s.n = sap_normal_n(fabs(chance - 0.5), variance, s.alpha, s.power);
    } else if (!method->power) {
        s.power = sap_normal_power(fabs(chance - 0.5), variance, s.alpha, s.n);
    } else {
        chance = 0.5 + sqrt(sap_normal_n(1, variance, s.alpha, s.power) / s.n);
        require(&c, chance < 1, "`n` is too small for any effect to have this `power`");
        s.difference = c.fault ? NAN : spread * sap_normal_inverse(chance);
    }
    if (!method->probability)
        record(&c, sap_as(c.out, SAP_AS_FIGURES), SAP_STAT_PROBABILITY, chance);
    record_size(&c, method, s);
}

/* Schoenfeld (1983). */
void sap_design_hazards(sap_trial *t, const sap_output *output, const sap_design_method *method)
{
    calculation c = begin(t, output);
    const double alpha = argument_between(&c, method->alpha, SAP_STAT_ALPHA, 0, 1);
    const double effect =
        fabs(log(argument_between(&c, method->hazard_ratio, SAP_STAT_HAZARD_RATIO, 0, INFINITY)));
    const double ratio = argument_between(&c, method->ratio, SAP_STAT_RATIO, 0, INFINITY);
    const double variance = (1 + ratio) * (1 + ratio) / ratio;
    double events = argument_between(&c, method->events, SAP_STAT_EVENTS, 0, INFINITY);
    double power = argument_between(&c, method->power, SAP_STAT_POWER, alpha / 2, 1);
    require(&c, method->events || effect != 0, "no number of events detects a `hazard_ratio` of 1");
    if (method->events)
        power = sap_normal_power(effect, variance, alpha, events);
    else
        events = sap_normal_n(effect, variance, alpha, power);
    record(&c, c.out, SAP_STAT_EVENTS_EXACT, events);
    record(&c, c.out, SAP_STAT_EVENTS, round_up(events));
    record(&c, c.out, SAP_STAT_POWER, power);
}

void sap_design_stepped_wedge(sap_trial *t, const sap_output *output, const sap_design_method *method)
{
    calculation c = begin(t, output);
    const double alpha = argument_between(&c, method->alpha, SAP_STAT_ALPHA, 0, 1);
    const double difference = argument(&c, method->difference, SAP_STAT_DIFFERENCE);
    const double sd = argument_between(&c, method->sd, SAP_STAT_SD, 0, INFINITY);
    sap_stepped_wedge w = {.steps = argument_between(&c, method->steps, SAP_STAT_STEPS, 1, INFINITY)};
    w.clusters = argument_between(&c, method->clusters, SAP_STAT_CLUSTERS, 0, INFINITY);
    w.cluster_size = cluster_size_argument(&c, method);
    w.icc = icc_argument(&c, method);
    w.period_correlation = argument(&c, method->period_correlation, SAP_STAT_PERIOD_CORRELATION);
    require(&c, w.steps == round(w.steps) && w.clusters == round(w.clusters),
            "`steps` and `clusters` are whole numbers");
    require(&c, w.icc < 1 && w.period_correlation >= 0 && w.period_correlation <= 1,
            "`icc` must be below 1, and `period_correlation` from 0 to 1");
    record(&c, c.out, SAP_STAT_POWER,
           sap_normal_power(fabs(difference) / sd, sap_stepped_wedge_variance(w), alpha, 1));
    record(&c, c.out, SAP_STAT_TOTAL, round_up(w.steps * w.clusters * (w.steps + 1) * w.cluster_size));
}

/* ---- Monitoring ---- */

static sap_numbers looks_of(calculation *c, const sap_design_method *method)
{
    const size_t count = method->looks.count;
    double *looks = SAP_NEW(c->trial->arena, double, count);
    for (size_t i = 0; i < count; i++) {
        looks[i] = number_of(c, method->looks.items[i], "looks");
        looks[i] = sap_nearly_equal(looks[i], 1) ? 1 : looks[i];
        require(c, (looks[i] < 1 || i + 1 == count) && sap_looks_are_apart(i ? looks[i - 1] : 0, looks[i]),
                "`looks` must rise from above 0 in steps of 0.0001 or more, and all but the last be below 1");
    }
    require(c, method->spending || looks[count - 1] == 1,
            "without `spending`, the last of the `looks` must be 1");
    return (sap_numbers){count, looks};
}

void sap_design_boundaries(sap_trial *t, const sap_output *output, const sap_design_method *method)
{
    calculation c = begin(t, output);
    const double alpha = argument_between(&c, method->alpha, SAP_STAT_ALPHA, 0, 1);
    const sap_numbers looks = looks_of(&c, method);
    const double *bounds = c.fault            ? NULL
                           : method->spending ? sap_spending_bounds(t->arena, looks, method->shape, alpha)
                                              : sap_classical_bounds(t->arena, looks, method->shape, alpha);
    require(&c, !bounds || !isnan(bounds[looks.count - 1]), "the looks before the last spend all of `alpha`");
    for (size_t i = 0; i < looks.count; i++) {
        const sap_recorder out = sap_at_number(c.out, (double)(i + 1));
        const double z = bounds ? bounds[i] : NAN;
        record(&c, out, SAP_STAT_INFORMATION, looks.items[i]);
        record(&c, out, SAP_STAT_Z, z);
        /* Shown as a p-value, an early bound would be "<0.001", which no result can be compared with. */
        record(&c, out, SAP_STAT_NOMINAL_P, 2 * sap_normal_upper(z));
    }
}

void sap_design_conditional_power(sap_trial *t, const sap_output *output, const sap_design_method *method)
{
    calculation c = begin(t, output);
    const double alpha = argument_between(&c, method->alpha, SAP_STAT_ALPHA, 0, 1);
    const double z = argument(&c, method->z, SAP_STAT_Z) * (method->benefit == SAP_BENEFIT_LOWER ? -1 : 1);
    const double information = argument(&c, method->information, SAP_STAT_INFORMATION);
    const double drift = method->drift ? argument(&c, method->drift, SAP_STAT_DRIFT) : z / sqrt(information);
    const double critical = fabs(method->critical ? argument(&c, method->critical, SAP_STAT_CRITICAL)
                                                  : sap_normal_inverse(alpha / 2));
    require(&c, information > 0 && (information < 1 || sap_nearly_equal(information, 1)),
            "`information` must be a fraction above 0 and at most 1");
    record(&c, c.out, SAP_STAT_POWER, sap_conditional_power_of(z, information, drift, critical));
    record(&c, c.out, SAP_STAT_DRIFT, drift);
    record(&c, c.out, SAP_STAT_CRITICAL, critical);
}

void sap_design(sap_trial *t, const sap_output *output, const sap_design_options *options)
{
    options->method->run(t, output, options->method);
}
