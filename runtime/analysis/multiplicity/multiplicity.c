#include "analysis/multiplicity/procedure.h"

#include "analysis/outputs/argument_class.h"
#include "base/decimal.h"
#include "base/log.h"
#include "results/store.h"
#include "stats/multiplicity/multiplicity.h"

static void add_stages(sap_arena *arena, sap_stages *stages, const sap_procedure *procedure)
{
    SAP_EACH(step, procedure->steps)
        add_stages(arena, stages, step);
    if (procedure->kind == SAP_PROCEDURE_SINGLE)
        SAP_PUSH(arena, *stages, (sap_procedure){procedure->kind, .hypotheses = {1, &procedure->hypothesis}});
    else if (procedure->kind != SAP_PROCEDURE_SEQUENCE)
        SAP_PUSH(arena, *stages, *procedure);
}

sap_stages sap_stages_of(sap_arena *arena, const sap_procedure *procedure)
{
    sap_stages stages = {0};
    add_stages(arena, &stages, procedure);
    return stages;
}

static void test_family(const sap_procedure *stage, sap_family family, sap_ruling *rulings)
{
    switch (stage->kind) {
    case SAP_PROCEDURE_BONFERRONI:
        sap_test_bonferroni(family, rulings);
        break;
    case SAP_PROCEDURE_HOLM:
        sap_test_holm(family, rulings);
        break;
    case SAP_PROCEDURE_HOCHBERG:
        sap_test_hochberg(family, rulings);
        break;
    case SAP_PROCEDURE_HOMMEL:
        sap_test_hommel(family, rulings);
        break;
    case SAP_PROCEDURE_BENJAMINI_HOCHBERG:
        (stage->step == SAP_STEP_UP ? sap_test_discovery_up : sap_test_discovery_down)(family, rulings);
        break;
    case SAP_PROCEDURE_GRAPH:
        sap_test_graph(family, stage->weights.items, stage->transitions.items, rulings);
        break;
    case SAP_PROCEDURE_UNADJUSTED:
    case SAP_PROCEDURE_SINGLE:
    case SAP_PROCEDURE_SEQUENCE:
        sap_test_unadjusted(family, rulings);
        break;
    }
}

unsigned sap_hypothesis_direction(const sap_trial *t, const sap_value *hypothesis)
{
    const double bits =
        hypothesis->direction && !t->mask ? t->values[hypothesis->direction->index].number : 0;
    return isnan(bits) ? 0 : (unsigned)bits;
}

/* A two-sided p-value is twice the one-sided one for a benefit, and that is at least 1 for a harm. */
static const double *p_values_of(sap_trial *t, const sap_procedure *stage)
{
    double *p = SAP_NEW(t->scratch, double, stage->hypotheses.count);
    for (size_t i = 0; i < stage->hypotheses.count; i++) {
        const sap_heading *hypothesis = &stage->hypotheses.items[i]->heading;
        const double value = t->values[stage->hypotheses.items[i]->index].number;
        if (value < 0 || (value > 1 && !sap_nearly_equal(value, 1)))
            sap_log_error(t->log, SAP_EXIT_USAGE, hypothesis->file, (size_t)hypothesis->line,
                          "hypothesis `%s` is %s, but a p-value lies between 0 and 1", hypothesis->name,
                          sap_shortest(t->scratch, value));
        const unsigned direction = sap_hypothesis_direction(t, stage->hypotheses.items[i]);
        if (direction == SAP_NOT_TO_BENEFIT && value < 1)
            sap_log_warning(
                t->log, hypothesis->file, (size_t)hypothesis->line,
                "hypothesis `%s` cannot be rejected: its analysis has `benefit:`, and its test shows "
                "no direction",
                hypothesis->name);
        p[i] = value >= 0 && value < 1 && !(direction & SAP_NOT_TO_BENEFIT) ? value : 1;
    }
    return p;
}

static void record_ruling(const sap_trial *t, sap_recorder out, const sap_value *hypothesis,
                          sap_ruling ruling, double alpha)
{
    const double p = t->values[hypothesis->index].number;
    const bool is_against = sap_hypothesis_direction(t, hypothesis) & SAP_NOT_TO_BENEFIT;
    const char *note = isnan(p)         ? "missing, and counted as 1"
                       : !ruling.tested ? "nominal: the procedure did not reach it"
                       : is_against     ? "not in the direction of benefit, and counted as 1"
                                        : NULL;
    sap_record_noted(out, SAP_STAT_P, p, note);
    sap_record(out, SAP_STAT_P_ADJUSTED, ruling.adjusted);
    sap_record(out, SAP_STAT_REJECTED, sap_rejects(ruling.adjusted, alpha));
    sap_record(out, SAP_STAT_TESTED, ruling.tested);
    sap_record_noted(out, SAP_STAT_THRESHOLD, ruling.tested ? ruling.threshold : NAN,
                     ruling.tested ? NULL : "not tested");
    if (ruling.tested && ruling.step) {
        sap_record(out, SAP_STAT_STEP, (double)ruling.step);
        sap_record(out, SAP_STAT_DECIDED_AT, (double)ruling.decided_at);
    }
}

static void test_stages(sap_trial *t, sap_recorder out, sap_stages stages, double alpha)
{
    size_t count = 0, done = 0;
    SAP_EACH(stage, stages)
        count += stage->hypotheses.count;
    sap_ruling *rulings = SAP_NEW(t->scratch, sap_ruling, count);
    SAP_EACH(stage, stages) {
        const sap_family family = {t->scratch, stage->hypotheses.count, p_values_of(t, stage), alpha};
        test_family(stage, family, rulings + done);
        sap_apply_gate(rulings, done, done + family.count, alpha);
        SAP_EACH(hypothesis, stage->hypotheses)
            record_ruling(t, sap_at_level(out, (*hypothesis)->heading.name), *hypothesis, rulings[done++],
                          alpha);
    }
}

void sap_multiplicity(sap_trial *t, const sap_output *output, const sap_multiplicity_options *options)
{
    const double alpha = t->values[options->alpha->index].number;
    if (!(alpha > 0 && alpha < 1)) {
        sap_log_error(t->log, SAP_EXIT_USAGE, SAP_PLACE_OF(output),
                      "`alpha` of `%s` is %s, but must lie between 0 and 1", output->heading.name,
                      isnan(alpha) ? "missing" : sap_shortest(t->arena, alpha));
        return;
    }
    const sap_recorder out = sap_recorder_for(t, output);
    const sap_mark mark = sap_arena_mark(t->scratch);
    sap_record(sap_as(out, sap_argument_class(t->scratch, alpha)), SAP_STAT_ALPHA, alpha);
    test_stages(t, out, sap_stages_of(t->scratch, options->procedure), alpha);
    sap_arena_release(t->scratch, mark);
}
