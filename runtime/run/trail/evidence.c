#include "run/trail/evidence.h"

#include "sap/text.h"

struct sap_witness {
    const sap_trial *t;
    sap_evidence *open;
};

static sap_evidence *add(sap_witness *witness, sap_evidence_list *list, sap_evidence found)
{
    found.within = witness->open;
    sap_evidence *kept = SAP_COPY(witness->t->arena, sap_evidence, &found, 1);
    SAP_PUSH(witness->t->arena, *list, kept);
    return kept;
}

static void add_once(sap_witness *witness, sap_evidence *to, sap_evidence found)
{
    SAP_EACH(each, to->inner)
        if ((*each)->variable == found.variable && (*each)->value == found.value && (*each)->row == found.row)
            return;
    add(witness, &to->inner, found);
}

void sap_witness_begin(sap_witness *witness, sap_part part)
{
    sap_arena *arena = witness->t->arena;
    part.levels.items = SAP_COPY(arena, const char *, part.levels.items, part.levels.count);
    witness->open = add(witness, &witness->open->inner,
                        (sap_evidence){.kind = SAP_SAW_PART, .part = SAP_COPY(arena, sap_part, &part, 1)});
}

void sap_witness_end(sap_witness *witness, sap_seen value)
{
    value.text = value.text ? sap_format(witness->t->arena, "%s", value.text) : NULL;
    witness->open->seen = value;
    witness->open = witness->open->within;
}

void sap_witness_begin_row(sap_witness *witness, size_t dataset, size_t row)
{
    const sap_dataset *of = &witness->t->plan->datasets.items[dataset];
    witness->open =
        add(witness, &witness->open->rows, (sap_evidence){.kind = SAP_SAW_ROW, .row = row, .dataset = of});
}

void sap_witness_end_row(sap_witness *witness)
{
    witness->open = witness->open->within;
}

static bool is_of_row(const sap_trial *t, const sap_evidence *at, const sap_variable *variable, size_t row)
{
    if (variable->dataset == at->dataset)
        return row == at->row;
    /* Over everybody, a row sees its own subject's variables. */
    const sap_rows own = variable->dataset == t->plan->subjects && at->dataset->has_subjects
                             ? sap_rows_of(t, at->dataset->index, row)
                             : (sap_rows){0};
    return own.begin <= at->row && at->row < own.end && at->within->in_range > own.end - own.begin;
}

/* What an aggregate takes from outside its rows is the same in each, so it goes with the aggregate. */
void sap_witness_cell(sap_witness *witness, size_t variable, size_t row)
{
    const sap_variable *read = &witness->t->plan->variables.items[variable];
    sap_evidence *to = witness->open;
    if (to->kind == SAP_SAW_ROW && !is_of_row(witness->t, to, read, row))
        to = to->within;
    add_once(witness, to, (sap_evidence){.kind = SAP_SAW_CELL, .variable = read, .row = row});
}

void sap_witness_value(sap_witness *witness, size_t value)
{
    add_once(witness, witness->open->kind == SAP_SAW_ROW ? witness->open->within : witness->open,
             (sap_evidence){.kind = SAP_SAW_VALUE, .value = &witness->t->plan->values.items[value]});
}

void sap_witness_range(sap_witness *witness, size_t dataset, sap_rows rows)
{
    size_t kept = 0;
    SAP_EACH_ROW(row, rows)
        kept++;
    witness->open->dataset = &witness->t->plan->datasets.items[dataset];
    witness->open->in_range += kept;
    witness->open->filtered += rows.end - rows.begin - kept;
}

void sap_witness_count(sap_witness *witness, size_t count)
{
    sap_evidence *aggregate = witness->open->within;
    witness->open->outcome = count > aggregate->counted ? SAP_ROW_COUNTED : SAP_ROW_MISSING;
    aggregate->counted = count;
}

void sap_witness_choice(sap_witness *witness, size_t row)
{
    SAP_EACH(each, witness->open->rows)
        if ((*each)->row == row && (*each)->outcome == SAP_ROW_COUNTED)
            (*each)->outcome = SAP_ROW_TAKEN;
}

const sap_evidence *sap_gather_evidence(sap_trial *t, const sap_replay *replay, size_t subject, size_t row)
{
    sap_witness witness = {t, SAP_NEW(t->arena, sap_evidence, 1)};
    replay->evaluate(t, &witness, subject, row);
    return witness.open;
}
