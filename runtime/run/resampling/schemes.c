#include "run/resampling/schemes.h"

#include "data/columns.h"
#include "data/make.h"
#include "sap/text.h"

#include <string.h>

static bool holds(sap_variables list, const sap_variable *variable)
{
    SAP_EACH(each, list)
        if (*each == variable)
            return true;
    return false;
}

/* ---- The bootstrap ---- */

typedef struct {
    sap_places drawn; /* for each new subject, the old one */
    sap_places named; /* ... and one of the old unit whose place it takes, and whose label it bears */
} draw;

static draw draw_units(const sap_units *units, sap_arena *arena, sap_random *random)
{
    draw d = {0};
    SAP_EACH(stratum, units->strata)
        SAP_EACH(place, *stratum) {
            const uint32_t unit = stratum->items[sap_random_below(random, stratum->count)];
            SAP_EACH(subject, units->members.items[unit]) {
                SAP_PUSH(arena, d.drawn, *subject);
                SAP_PUSH(arena, d.named, units->members.items[*place].items[0]);
            }
        }
    return d;
}

/* Returns the old row of each new one. A reference table is the old one. */
static const uint32_t *draw_table(const sap_trial *old, sap_trial *t, const sap_dataset *dataset,
                                  sap_places drawn)
{
    if (!dataset->has_subjects) {
        t->tables[dataset->index] = old->tables[dataset->index];
        return NULL;
    }
    size_t *first_row = SAP_NEW(t->arena, size_t, drawn.count + 1);
    sap_places from = {0};
    for (size_t i = 0; i < drawn.count; i++) {
        const sap_rows rows = sap_rows_of(old, dataset->index, drawn.items[i]);
        for (size_t row = rows.begin; row < rows.end; row++)
            SAP_PUSH(t->arena, from, (uint32_t)row);
        first_row[i + 1] = from.count;
    }
    t->tables[dataset->index] = (sap_table){.row_count = from.count, .first_row = first_row};
    return from.items;
}

/* For each new row, an old one that has the label which its subject is to bear. */
static const uint32_t *labelled_rows(const sap_trial *old, sap_trial *t, const sap_variable *label,
                                     sap_places named)
{
    const size_t dataset = label->dataset->index;
    const sap_column *column = &old->columns[label->index];
    uint32_t *from = SAP_NEW(t->arena, uint32_t, t->tables[dataset].row_count);
    SAP_EACH_SUBJECT(subject, t) {
        const sap_rows theirs = sap_rows_of(old, dataset, named.items[subject]),
                       own = sap_rows_of(t, dataset, subject);
        uint32_t known = SAP_NO_ROW;
        for (size_t row = theirs.begin; row < theirs.end && known == SAP_NO_ROW; row++)
            if (column->codes ? column->codes[row] != SAP_MISSING : !isnan(column->numbers[row]))
                known = (uint32_t)row;
        for (size_t row = own.begin; row < own.end; row++)
            from[row] = known;
    }
    return from;
}

/* `from` has each drawn dataset's old rows. */
static void draw_column(const sap_scheme *scheme, sap_trial *t, const sap_variable *variable, const draw *d,
                        const uint32_t *const *from)
{
    const sap_column *old = &scheme->original->columns[variable->index];
    const size_t dataset = variable->dataset->index;
    if (!variable->dataset->has_subjects) {
        t->columns[variable->index] = *old;
    } else if (variable->type == SAP_ID && variable->origin == SAP_ORIGIN_BUILT) {
        sap_variable id = *variable; /* of subjects who come from distinct(id ...) */
        id.origin = SAP_ORIGIN_SUBJECT;
        sap_make_variable(t, &id);
    } else if (holds(scheme->value->resampling->labels, variable)) {
        sap_gather_rows(t, variable, old, labelled_rows(scheme->original, t, variable, d->named),
                        t->tables[dataset].row_count);
    } else {
        sap_gather_rows(t, variable, old, from[dataset], t->tables[dataset].row_count)->ascending =
            old->ascending;
    }
}

static void fill_by_drawing(const sap_scheme *scheme, sap_trial *t, sap_random *random)
{
    const sap_trial *old = scheme->original;
    const sap_plan *plan = t->plan;
    const draw d = draw_units(&scheme->units, t->arena, random);
    const char **ids = SAP_NEW(t->arena, const char *, d.drawn.count);
    for (size_t i = 0; i < d.drawn.count; i++)
        ids[i] = i < old->subjects.count ? old->subjects.items[i] : sap_format(t->arena, "\n%zu", i);
    t->subjects = (sap_strings){d.drawn.count, ids};
    SAP_EACH(variable, plan->variables)
        t->columns[variable->index].levels = old->columns[variable->index].levels;

    const uint32_t **from = SAP_NEW(t->arena, const uint32_t *, plan->datasets.count);
    for (size_t i = 0; i < plan->steps.count; i++)
        if (scheme->given[i] && plan->steps.items[i].dataset)
            from[plan->steps.items[i].dataset->index] =
                draw_table(old, t, plan->steps.items[i].dataset, d.drawn);
    for (size_t i = 0; i < plan->steps.count; i++)
        if (scheme->given[i] && plan->steps.items[i].variable)
            draw_column(scheme, t, plan->steps.items[i].variable, &d, from);
}

static bool is_drawn(const sap_plan *plan, const sap_resampling *design, const sap_step *step)
{
    if (step->dataset)
        return step->dataset->kind == SAP_DATASET_READ || step->dataset == plan->subjects;
    return step->variable &&
           (step->variable->origin == SAP_ORIGIN_READ || holds(design->carried, step->variable));
}

sap_scheme sap_bootstrap_scheme(sap_trial *t, size_t step)
{
    const sap_plan *plan = t->plan;
    const sap_value *value = plan->steps.items[step].value;
    bool *given = SAP_NEW(t->scratch, bool, plan->steps.count),
         *remade = SAP_NEW(t->scratch, bool, plan->steps.count);
    bool *has_rows = SAP_NEW(t->scratch, bool, plan->datasets.count);
    remade[step] = has_rows[plan->subjects->index] = true;
    for (size_t i = step + 1; i-- > 0;) {
        const sap_step *own = &plan->steps.items[i];
        given[i] = remade[i] && is_drawn(plan, value->resampling, own);
        remade[i] &= !given[i];
        if (given[i] && own->variable)
            has_rows[own->variable->dataset->index] = true;
        SAP_EACH(need, own->needs)
            remade[*need] |= remade[i];
    }
    for (size_t i = 0; i < plan->steps.count; i++)
        given[i] |= plan->steps.items[i].dataset && has_rows[plan->steps.items[i].dataset->index];
    return (sap_scheme){t, value, sap_units_to_draw(t, value), given, remade, fill_by_drawing};
}

/* ---- Re-randomisation ---- */

/* For each subject, one whose arm it takes. */
static const uint32_t *permute_units(const sap_units *units, sap_trial *t, sap_random *random)
{
    uint32_t *from = SAP_NEW(t->arena, uint32_t, t->subjects.count);
    SAP_EACH_SUBJECT(subject, t)
        from[subject] = (uint32_t)subject;
    SAP_EACH(stratum, units->strata) {
        uint32_t *left = SAP_COPY(t->arena, uint32_t, stratum->items, stratum->count);
        for (size_t i = 0; i < stratum->count; i++) {
            const size_t taken = i + sap_random_below(random, stratum->count - i);
            SAP_EACH(subject, units->members.items[stratum->items[i]])
                from[*subject] = units->members.items[left[taken]].items[0];
            left[taken] = left[i];
        }
    }
    return from;
}

/* Whatever does not depend on the arms is shared with the original. */
static void fill_by_permuting(const sap_scheme *scheme, sap_trial *t, sap_random *random)
{
    const sap_trial *old = scheme->original;
    const sap_plan *plan = t->plan;
    t->subjects = old->subjects;
    memcpy(t->tables, old->tables, plan->datasets.count * sizeof *t->tables);
    memcpy(t->values, old->values, plan->values.count * sizeof *t->values);
    SAP_EACH(variable, plan->variables)
        t->columns[variable->index].levels = old->columns[variable->index].levels;
    for (size_t i = 0; i < plan->steps.count; i++)
        if (scheme->given[i] && plan->steps.items[i].variable)
            t->columns[plan->steps.items[i].variable->index] =
                old->columns[plan->steps.items[i].variable->index];
    const uint32_t *from = permute_units(&scheme->units, t, random);
    SAP_EACH(arm, scheme->value->resampling->arms)
        sap_gather_rows(t, *arm, &old->columns[(*arm)->index], from, t->subjects.count);
}

sap_scheme sap_permutation_scheme(sap_trial *t, size_t step)
{
    const sap_plan *plan = t->plan;
    const sap_value *value = plan->steps.items[step].value;
    bool *given = SAP_NEW(t->scratch, bool, plan->steps.count),
         *remade = SAP_NEW(t->scratch, bool, plan->steps.count);
    for (size_t i = 0; i <= step; i++) {
        const sap_step *own = &plan->steps.items[i];
        /* A resample begins without results. */
        given[i] = !own->output && !own->check && !holds(value->resampling->arms, own->variable);
        SAP_EACH(need, own->needs)
            given[i] &= given[*need];
    }
    remade[step] = true;
    for (size_t i = step + 1; i-- > 0;) {
        remade[i] &= !given[i] && !holds(value->resampling->arms, plan->steps.items[i].variable);
        SAP_EACH(need, plan->steps.items[i].needs)
            remade[*need] |= remade[i];
    }
    return (sap_scheme){t, value, sap_units_to_permute(t, value), given, remade, fill_by_permuting};
}
