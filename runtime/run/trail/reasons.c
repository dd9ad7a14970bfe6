#include "run/trail/reasons.h"

#include "analysis/arms.h"
#include "base/among.h"

#include <string.h>

/* ---- The row at hand ---- */

bool sap_rows_see(const sap_judge *j, const sap_variable *variable)
{
    return variable && (variable->dataset == j->dataset ||
                        (variable->dataset == j->q->t->plan->subjects && j->dataset->has_subjects));
}

static bool sees(const sap_judge *j, const sap_variable *variable)
{
    return variable && sap_rows_see(j, variable) && (j->row != SAP_ABSENT || variable->dataset != j->dataset);
}

static sap_seen seen(const sap_judge *j, const sap_variable *variable)
{
    const sap_column *column = &j->q->t->columns[variable->index];
    return sap_seen_at(column->numbers, column->codes, sap_row_for(variable, j->dataset, j->subject, j->row));
}

static bool lacks(const sap_judge *j, const sap_variable *variable)
{
    return sees(j, variable) && (sap_has_levels(variable->type) ? seen(j, variable).code == SAP_MISSING
                                                                : isnan(seen(j, variable).number));
}

static sap_strings levels_of(const sap_judge *j, const sap_variable *variable)
{
    const sap_sample any = {.trial = j->q->t};
    return sap_sample_levels(&any, variable);
}

/* NULL if it has none here. */
static const char *level_of(const sap_judge *j, const sap_variable *variable)
{
    if (!sees(j, variable) || !sap_has_levels(variable->type) || lacks(j, variable))
        return NULL;
    return levels_of(j, variable).items[seen(j, variable).code];
}

static const char *about(const sap_judge *j, const char *name, const char *what)
{
    return sap_format(j->q->t->scratch, "`%s` %s", sap_plan_words(j->q, name), what);
}

/* ---- Rows of other arms and levels ---- */

static bool group_names(const char *group, const char *arm)
{
    const size_t length = strlen(arm), all = strlen(group);
    return sap_same(group, arm) ||
           (strncmp(group, arm, length) == 0 && strncmp(group + length, " vs ", 4) == 0) ||
           (all >= length + 4 && sap_same(group + all - length, arm) &&
            strncmp(group + all - length - 4, " vs ", 4) == 0);
}

static bool is_untreated(const sap_judge *j, const sap_variable *except)
{
    SAP_EACH(treatment, j->treatments)
        if (*treatment != except && j->output->untreated &&
            sap_same(level_of(j, *treatment), j->output->untreated))
            return true;
    return false;
}

/* The treatment of which the result's group names an arm or two, or NULL. */
static const sap_variable *treatment_named(const sap_judge *j)
{
    SAP_EACH(treatment, j->treatments) {
        const sap_strings arms = levels_of(j, *treatment);
        SAP_EACH(arm, arms)
            if (group_names(j->key->group, *arm) && !sap_same(*arm, "Total"))
                return *treatment;
    }
    return NULL;
}

static bool is_in_any(const sap_judge *j, sap_strings arms)
{
    SAP_EACH(treatment, j->treatments)
        SAP_EACH(arm, arms)
            if (sap_same(level_of(j, *treatment), *arm) && !is_untreated(j, *treatment))
                return true;
    return false;
}

static const char *other_arm(const sap_judge *j)
{
    const sap_combinations combine = sap_combinations_of(j->output);
    for (size_t i = 0; i < combine.sets.count; i++)
        if (sap_same(j->key->group, combine.sets_labels.items[i]))
            return is_in_any(j, combine.sets.items[i].arms) ? NULL : "in another arm";
    const sap_variable *treatment = treatment_named(j);
    const char *arm = level_of(j, treatment);
    const bool is_other =
        treatment && (is_untreated(j, treatment) || (arm && !group_names(j->key->group, arm)));
    return is_other ? "in another arm" : NULL;
}

static const char *other_level(const sap_judge *j, const char *by)
{
    SAP_EACH(variable, j->by) {
        const char *name = (*variable)->heading.name, *level = level_of(j, *variable);
        const char *start = sap_format(j->q->t->scratch, "%s=", name);
        if (level && strstr(by ? by : "", start) &&
            !sap_by_has(by, sap_format(j->q->t->scratch, "%s%s", start, level)))
            return about(j, name, "has another level");
    }
    return NULL;
}

/* ---- Rows that are left out ---- */

const char *sap_strategy_at_work(const sap_judge *j, unsigned kinds)
{
    for (size_t i = 0; j->estimand && j->row != SAP_ABSENT && i < j->estimand->intercurrent.count; i++) {
        const sap_intercurrent *each = &j->estimand->intercurrent.items[i];
        if (kinds >> each->kind & 1 && sees(j, each->acts) && seen(j, each->acts).code != SAP_NO)
            return about(j, each->name,
                         sap_format(j->q->t->scratch, "%s: %s",
                                    lacks(j, each->acts) ? "may have come first" : "came first",
                                    sap_plan_words(j->q, each->handled)));
    }
    return NULL;
}

static const char *not_a_member(const sap_judge *j)
{
    const sap_variable *member = j->population ? j->population->member : NULL;
    if (!member || !sees(j, member) || seen(j, member).code == SAP_YES)
        return NULL;
    return sap_format(j->q->t->scratch, "not in the population `%s`%s", member->heading.name,
                      lacks(j, member) ? ", whose condition is missing" : "");
}

static const char *without_arm(const sap_judge *j)
{
    SAP_EACH(treatment, j->treatments)
        if (lacks(j, *treatment) && !is_untreated(j, *treatment))
            return "no arm";
    return NULL;
}

static const char *fails_where(const sap_judge *j)
{
    const sap_variable *where = j->output->where;
    if (!where || !sees(j, where) || seen(j, where).code == SAP_YES)
        return NULL;
    const char *strategy = sap_strategy_at_work(j, 1U << SAP_STRATEGY_WHILE_ON_TREATMENT);
    return strategy ? strategy
                    : about(j, sap_format(j->q->t->scratch, "where: %s", where->heading.name),
                            lacks(j, where) ? "is missing" : "is no");
}

static const char *without_level(const sap_judge *j)
{
    SAP_EACH(variable, j->by)
        if (lacks(j, *variable))
            return about(j, (*variable)->heading.name, "is missing");
    return NULL;
}

static const char *without_endpoint(const sap_judge *j)
{
    if (j->basis->is_logged && sees(j, j->endpoint) && seen(j, j->endpoint).number <= 0)
        return about(j, j->endpoint->heading.name, "is not positive, so it has no log");
    if (!lacks(j, j->endpoint))
        return NULL;
    const char *strategy = j->estimand && !lacks(j, j->estimand->endpoint)
                               ? sap_strategy_at_work(j, ~(1U << SAP_STRATEGY_TREATMENT_POLICY))
                               : NULL;
    return strategy ? strategy : about(j, j->endpoint->heading.name, "is missing");
}

static const char *without_variable(const sap_judge *j)
{
    SAP_EACH(variable, j->basis->offer.variables)
        if (lacks(j, *variable))
            return about(j, (*variable)->heading.name, "is missing");
    return NULL;
}

static const char *without_rows(const sap_judge *j)
{
    return j->row == SAP_ABSENT ? sap_format(j->q->t->scratch, "no row in `%s`", j->dataset->heading.name)
                                : NULL;
}

/* In the order in which a run applies them. */
static const char *reason_left_out(const sap_judge *j)
{
    static const char *(*const reasons[])(const sap_judge *j) = {
        not_a_member,     without_arm,      fails_where,  without_rows,
        without_endpoint, without_variable, without_level};
    for (size_t i = 0; i < SAP_COUNT(reasons); i++) {
        /* An offer for one statistic, such as a denominator, answers to nothing but the population. */
        const char *reason = j->basis->offer.stat && reasons[i] != not_a_member && reasons[i] != without_rows
                                 ? NULL
                                 : reasons[i](j);
        if (reason)
            return reason;
    }
    if (j->basis->offer.why_not)
        return j->basis->offer.why_not;
    return without_arm(j) ? without_arm(j)
           : j->is_fit    ? "the method does not use it"
                          : "in another part of the output";
}

/* ---- Verdicts ---- */

static bool has_level(const sap_judge *j, const sap_variable *variable, const char *level)
{
    return sap_rows_see(j, variable) && sap_is_among(levels_of(j, variable), level);
}

bool sap_counts_level(const sap_judge *j)
{
    return !j->is_fit && sap_is_empty(j->basis->key.level) && has_level(j, j->endpoint, j->key->level);
}

/* A slice is offered whole: an arm's description takes the rows of that arm that have a value. */
static sap_verdict within_description(const sap_judge *j)
{
    const char *reason = treatment_named(j) ? without_arm(j) : NULL;
    if (!reason && sap_is_empty(j->basis->key.endpoint))
        reason = without_level(j) ? without_level(j) : without_endpoint(j);
    if (reason)
        return (sap_verdict){SAP_LEFT_OUT, reason};
    if (sap_counts_level(j) && !sap_same(level_of(j, j->endpoint), j->key->level))
        return (sap_verdict){SAP_BESIDE, lacks(j, j->endpoint)
                                             ? "in the denominator, with a level that is imputed"
                                             : "in the denominator, with another level"};
    return (sap_verdict){SAP_INCLUDED, NULL};
}

sap_verdict sap_verdict_of(const sap_judge *j, bool is_in, bool is_kept)
{
    if (!is_kept)
        return (sap_verdict){SAP_ELSEWHERE, sap_format(j->q->t->scratch, "not among the rows that `%s` keeps",
                                                       j->dataset->heading.name)};
    const char *other = other_arm(j) ? other_arm(j) : other_level(j, j->key->by);
    if (j->is_fit && is_in && other)
        return (sap_verdict){SAP_BESIDE,
                             sap_format(j->q->t->scratch, "given to the same fit, but %s", other)};
    if (j->is_fit && is_in)
        return (sap_verdict){SAP_INCLUDED, NULL};
    other = j->is_fit ? other_level(j, j->basis->key.by) : other;
    if (other)
        return (sap_verdict){SAP_ELSEWHERE, other};
    return is_in ? within_description(j) : (sap_verdict){SAP_LEFT_OUT, reason_left_out(j)};
}

sap_verdict sap_within_denominator(const sap_judge *j, sap_verdict v, bool is_in)
{
    if (j->denominator == SAP_DENOMINATOR_KNOWN || v.standing <= SAP_BESIDE)
        return v;
    const sap_variable *treatment = treatment_named(j);
    if (not_a_member(j) || other_arm(j) || (treatment && !level_of(j, treatment)))
        return v;
    const bool is_of_subjects = j->denominator == SAP_DENOMINATOR_POPULATION && j->dataset->has_subjects;
    if (is_of_subjects ? j->is_counted : !is_in)
        return v;
    if (sap_key_is(j->key, SAP_STAT_DENOMINATOR))
        return (sap_verdict){SAP_INCLUDED, NULL};
    return (sap_verdict){SAP_BESIDE, sap_format(j->q->t->scratch, "in the denominator (%s)", v.reason)};
}
