#include "run/trail/fates.h"

#include "run/trail/reasons.h"

static sap_fate *fate_for(sap_judge *j, sap_verdict v)
{
    SAP_EACH(fate, j->found.fates)
        if (fate->standing == v.standing && sap_same(fate->reason, v.reason))
            return fate;
    SAP_PUSH(j->q->arena, j->found.fates,
             (sap_fate){v.standing, .reason = v.reason ? sap_format(j->q->arena, "%s", v.reason) : NULL});
    return &j->found.fates.items[j->found.fates.count - 1];
}

static void judge_row(sap_judge *j, size_t place, bool is_kept)
{
    const sap_mark mark = sap_arena_mark(j->q->t->scratch);
    const bool is_in = place != SAP_ABSENT;
    const sap_verdict v = sap_within_denominator(j, sap_verdict_of(j, is_in, is_kept), is_in);
    j->is_counted |= v.standing <= SAP_BESIDE;
    const char *remark = v.standing <= SAP_BESIDE && j->endpoint ? sap_strategy_at_work(j, ~0U) : NULL;
    sap_fate *fate = fate_for(j, v);
    SAP_PUSH(
        j->q->arena, fate->rows,
        (sap_traced_row){j->subject, j->row, place, remark ? sap_format(j->q->arena, "%s", remark) : NULL});
    sap_arena_release(j->q->t->scratch, mark);
}

/* Whether any of the subject's rows in the sample, which begin at `next`, gives the result a value. */
static bool gives_value(sap_judge *j, size_t next)
{
    const sap_sample *sample = &j->basis->sample;
    const sap_mark mark = sap_arena_mark(j->q->t->scratch);
    bool gives = false;
    for (; !gives && next < sample->count && sample->subjects[next] == j->subject; next++) {
        j->row = sample->rows[next];
        gives = sap_verdict_of(j, true, true).standing <= SAP_BESIDE;
    }
    sap_arena_release(j->q->t->scratch, mark);
    return gives;
}

/* ---- What the key names ---- */

static void add_column(sap_judge *j, const sap_variable *variable)
{
    SAP_EACH(known, j->found.columns)
        if (*known == variable)
            return;
    if (variable && (!variable->dataset || sap_rows_see(j, variable)) && !sap_is_secret(j->q, variable))
        SAP_PUSH(j->q->arena, j->found.columns, variable);
}

static void find_variables(sap_judge *j, const sap_step *step)
{
    SAP_EACH(need, step->needs) {
        const sap_variable *variable = j->q->t->plan->steps.items[*need].variable;
        if (!sap_rows_see(j, variable))
            continue;
        /* An estimand's outcome has the name of the endpoint that it stands in for. */
        if (sap_same(variable->reference, j->key->endpoint) && (!j->endpoint || variable->hidden))
            j->endpoint = variable;
        if (sap_has_levels(variable->type) && sap_by_has(j->key->by, variable->heading.name))
            SAP_PUSH(j->q->arena, j->by, variable);
    }
    SAP_EACH(treatment, j->treatments)
        add_column(j, *treatment);
    SAP_EACH(variable, j->by)
        add_column(j, *variable);
    add_column(j, j->endpoint);
    SAP_EACH(variable, j->basis->offer.variables)
        add_column(j, *variable);
}

static sap_judge judge_for(const sap_inquiry *q, const sap_step *step, const sap_key *key,
                           const sap_basis *basis)
{
    static const sap_output plain = {0};
    const sap_output *output = step->output ? step->output : &plain;
    sap_judge j = {q, output, key, basis, basis->sample.dataset, .is_fit = !sap_is_empty(key->model)};
    SAP_EACH(population, output->populations)
        if (sap_same(population->name, key->population))
            j.population = population;
    j.treatments =
        basis->offer.treatments.count || !j.population ? basis->offer.treatments : j.population->treatments;
    const sap_output *estimand = sap_same(output->kind, "estimand") ? output : output->estimand;
    j.estimand = estimand ? estimand->options : NULL;
    if (output->options && sap_same(output->kind, "summary") &&
        (sap_key_is(key, SAP_STAT_PERCENT) || sap_key_is(key, SAP_STAT_DENOMINATOR)))
        j.denominator = ((const sap_summary_options *)output->options)->denominator;
    find_variables(&j, step);
    j.found.spans_level = *key->level && sap_is_empty(basis->key.level) && !sap_counts_level(&j);
    return j;
}

sap_fates sap_find_fates(const sap_inquiry *q, const sap_step *step, const sap_key *key,
                         const sap_basis *basis)
{
    sap_judge j = judge_for(q, step, key, basis);
    fate_for(&j, (sap_verdict){SAP_INCLUDED, NULL});
    const sap_sample *sample = &basis->sample;
    size_t next = 0;
    for (j.subject = 0; j.subject < (j.dataset->has_subjects ? q->t->subjects.count : 1); j.subject++) {
        const sap_rows rows = sap_rows_of(q->t, j.dataset->index, j.subject);
        j.is_counted = j.denominator == SAP_DENOMINATOR_POPULATION && gives_value(&j, next);
        for (j.row = rows.begin; j.row < rows.end; j.row++) {
            const bool is_in = next < sample->count && sample->rows[next] == j.row;
            judge_row(&j, is_in ? next : SAP_ABSENT, !rows.kept || rows.kept[j.row]);
            next += is_in;
        }
        j.row = SAP_ABSENT;
        if (rows.begin == rows.end && j.dataset->has_subjects)
            judge_row(&j, SAP_ABSENT, true);
    }
    return j.found;
}
