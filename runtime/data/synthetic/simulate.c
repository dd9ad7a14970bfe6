/* Each subject of each dataset has a random stream of its own, so that one dataset's draws never move
 * another's. Values are stored as the file would give them back: rounded, and within their range. */
#include "data/synthetic/simulate.h"

#include "base/calendar.h"
#include "base/decimal.h"
#include "base/log.h"
#include "data/columns.h"
#include "data/load.h"
#include "data/read/categories.h"
#include "data/synthetic/drawing.h"
#include "data/synthetic/ordered.h"
#include "data/walk.h"

#include <string.h>

enum { MOST_ROWS = 200000000, UNSTATED_DECIMALS = 4 };

/* How one column is filled: by a draw, as a copy of the subject's value, or as its declaration suggests. */
typedef struct {
    const sap_variable *variable;
    const sap_variable *declared; /* the file's column that it will become; NULL for a latent value */
    const sap_draw *draw;
    const sap_variable *copied;
} filling;

typedef SAP_VECTOR(filling) fillings;

typedef struct {
    sap_trial *t;
    uint64_t seed;
    bool *done; /* by dataset */
} simulator;

const sap_draw *sap_draw_of(const sap_variable *variable)
{
    const sap_simulation *simulation = variable->dataset->simulation;
    for (size_t i = 0; simulation && i < simulation->draws.count; i++)
        if (simulation->draws.items[i].variable == variable)
            return &simulation->draws.items[i];
    return NULL;
}

/* Subjects that are `distinct(...)` of a long file are drawn first, and the file copies their values. */
static filling filling_of(const sap_plan *plan, const sap_variable *variable)
{
    filling f = {variable, variable->field ? variable : NULL, sap_draw_of(variable), NULL};
    for (size_t i = 0; i < plan->subjects->built.count; i++) {
        const sap_variable *built = plan->subjects->built.items[i],
                           *source = plan->subjects->sources.items[i];
        if (built == variable && source->field)
            f.declared = source;
        if (source == variable && !f.draw)
            f.copied = built;
    }
    return f;
}

static fillings fillings_of(sap_trial *t, const sap_dataset *dataset)
{
    fillings list = {0};
    const sap_variables columns = dataset->file ? dataset->file->columns : dataset->built;
    SAP_EACH(column, columns)
        if ((*column)->type != SAP_ID && !sap_draw_of(*column))
            SAP_PUSH(t->scratch, list, filling_of(t->plan, *column));
    for (size_t i = 0; dataset->simulation && i < dataset->simulation->draws.count; i++)
        SAP_PUSH(t->scratch, list, filling_of(t->plan, dataset->simulation->draws.items[i].variable));
    return list;
}

static void make_room(sap_trial *t, const filling *f, size_t count)
{
    sap_column *column = &t->columns[f->variable->index];
    const sap_column *copied = f->copied ? &t->columns[f->copied->index] : NULL;
    const bool has_codes = copied    ? copied->codes != NULL
                           : f->draw ? f->draw->level != NULL
                                     : sap_has_levels(f->variable->type);
    *column = (sap_column){0};
    if (!has_codes) {
        column->numbers = SAP_NEW(t->arena, double, count);
        return;
    }
    column->codes = SAP_NEW(t->arena, sap_code, count);
    if (copied)
        column->levels = copied->levels;
    else
        column->levels = f->draw && f->draw->levels.count
                             ? f->draw->levels
                             : sap_usual_levels(t->arena, f->declared ? f->declared : f->variable);
}

static double as_recorded(const sap_variable *column, double value)
{
    if (!isfinite(value))
        return NAN;
    if (column->type == SAP_DATE || column->type == SAP_PARTIAL_DATE) {
        value = sap_date_of(value);
    } else if (column->type == SAP_DATETIME || column->type == SAP_TIME) {
        value = column->type == SAP_TIME ? sap_time_of(nearbyint(value)) : nearbyint(value);
    } else if (fabs(value) < 1e15) {
        const double scale = sap_powers_of_ten[column->decimals < 0 ? UNSTATED_DECIMALS : column->decimals];
        value = nearbyint(value * scale) / scale + 0.0;
    }
    const sap_numbers range = column->field->range;
    return range.count ? fmin(fmax(value, range.items[0]), range.items[1]) : value;
}

static void fill(sap_trial *t, sap_drawing *s, const filling *f, size_t subject, size_t row)
{
    sap_column *column = &t->columns[f->variable->index];
    if (column->numbers) {
        const double value = f->copied ? sap_number(t, f->copied->index, subject)
                             : f->draw ? f->draw->number(t, s, subject, row)
                                       : sap_draw_usual(t, s, f->variable, subject);
        column->numbers[row] = f->declared ? as_recorded(f->declared, value) : value;
        return;
    }
    sap_code code = f->copied ? sap_level(t, f->copied->index, subject)
                    : f->draw ? f->draw->level(t, s, subject, row)
                              : (sap_code)sap_draw_usual(t, s, f->variable, subject);
    if (code == SAP_MISSING && f->declared &&
        (f->declared->field->blank_is_no || f->declared->field->blank_is_yes))
        code = f->declared->field->blank_is_yes;
    column->codes[row] = code;
}

/* Where a file's rows are the subjects, every file must call them by those numbers. */
static bool number_subjects(sap_trial *t, size_t count)
{
    bool by_rows = false;
    SAP_EACH(dataset, t->plan->datasets)
        by_rows |= sap_row_numbers_of(dataset) != NULL;
    if (!by_rows)
        return false;
    const char **ids = SAP_NEW(t->arena, const char *, count);
    for (size_t subject = 0; subject < count; subject++)
        ids[subject] = sap_format(t->arena, "%zu", subject + 1);
    t->subjects = (sap_strings){count, ids};
    return true;
}

static void name_subjects(sap_trial *t, size_t count)
{
    if (number_subjects(t, count))
        return;
    size_t digits = 3;
    while (sap_powers_of_ten[digits] <= (double)count)
        digits++;
    const char **ids = SAP_NEW(t->arena, const char *, count);
    char *letters = SAP_NEW(t->arena, char, count *(digits + 2));
    for (size_t subject = 0; subject < count; subject++, letters += digits + 2) {
        letters[0] = 'S';
        for (size_t place = digits, rest = subject + 1; place > 0; place--, rest /= 10)
            letters[place] = (char)('0' + rest % 10);
        ids[subject] = letters;
    }
    t->subjects = (sap_strings){count, ids};
}

static double row_count(const simulator *sim, const sap_dataset *dataset, sap_drawing *s, size_t subject)
{
    const sap_simulation *simulation = dataset->simulation;
    const double count = simulation && simulation->rows
                             ? simulation->rows(sim->t, s, subject, subject)
                             : (double)sap_usual_row_count(sim->t->plan, s, dataset);
    const double least = dataset == sim->t->plan->roster && dataset != sim->t->plan->subjects;
    return count > least ? sap_floor(count) : least;
}

/* The first row of each owner and of the one after the last: a subject's, or the whole of a reference
 * table's. NULL if there would be too many. */
static size_t *count_rows(const simulator *sim, const sap_dataset *dataset, uint64_t seed, size_t *owners)
{
    sap_trial *t = sim->t;
    const bool of_subjects = dataset == t->plan->subjects;
    sap_drawing s = {sap_random_stream(sap_key_text(seed, "rows")), .arena = t->scratch};
    double total = of_subjects ? row_count(sim, dataset, &s, 0) : 0;
    if (of_subjects && total <= MOST_ROWS)
        name_subjects(t, (size_t)total);
    *owners = dataset->has_subjects ? t->subjects.count : 1;
    size_t *first_row = SAP_NEW(t->arena, size_t, *owners + 1);
    for (size_t owner = 0; owner < *owners && total <= MOST_ROWS; owner++) {
        s.row = owner;
        total += of_subjects ? 0 : row_count(sim, dataset, &s, owner);
        first_row[owner + 1] = of_subjects ? owner + 1 : (size_t)fmin(total, MOST_ROWS);
    }
    if (total <= MOST_ROWS)
        return first_row;
    sap_log_error(t->log, SAP_EXIT_USAGE, SAP_PLACE_OF(dataset), "`%s` would be simulated with over %d rows",
                  dataset->heading.name, MOST_ROWS);
    return NULL;
}

static void drop_rows(sap_trial *t, fillings list, const bool *kept, size_t *first_row, size_t owners)
{
    size_t count = 0;
    for (size_t owner = 0, row = 0; owner < owners; owner++) {
        for (; row < first_row[owner + 1]; row++) {
            for (size_t i = 0; kept[row] && i < list.count; i++) {
                const sap_column *column = &t->columns[list.items[i].variable->index];
                if (column->numbers)
                    column->numbers[count] = column->numbers[row];
                else
                    column->codes[count] = column->codes[row];
            }
            count += kept[row];
        }
        first_row[owner + 1] = count;
    }
}

static void draw_dataset(const simulator *sim, const sap_dataset *dataset)
{
    sap_trial *t = sim->t;
    sap_order_searched(t);
    const uint64_t seed = sap_key_text(sim->seed, dataset->heading.name);
    size_t owners = 0;
    size_t *first_row = count_rows(sim, dataset, seed, &owners);
    if (!first_row)
        return;
    const fillings list = fillings_of(t, dataset);
    SAP_EACH(f, list)
        make_room(t, f, first_row[owners]);
    const sap_simulation *simulation = dataset->simulation;
    bool *kept = simulation && simulation->keep ? SAP_NEW(t->scratch, bool, first_row[owners]) : NULL;

    const bool of_subjects = dataset == t->plan->subjects;
    sap_drawing s = {.arena = t->arena};
    for (size_t owner = 0; owner < owners; owner++) {
        s.random = sap_random_stream(sap_key_number(seed, owner));
        s.blocks.count = of_subjects ? s.blocks.count : 0;
        for (size_t row = first_row[owner]; row < first_row[owner + 1]; row++) {
            s.row = of_subjects ? owner : row - first_row[owner];
            SAP_EACH(f, list)
                fill(t, &s, f, owner, row);
            if (kept)
                kept[row] = simulation->keep(t, &s, owner, row) == SAP_YES;
        }
    }
    if (kept)
        drop_rows(t, list, kept, first_row, owners);
    t->tables[dataset->index] =
        (sap_table){first_row[owners], dataset->has_subjects ? first_row : NULL, .kept = NULL};
    SAP_EACH(f, list) {
        sap_column *column = &t->columns[f->variable->index];
        column->ascending = column->numbers && sap_numbers_ascend(column->numbers, first_row, owners);
    }
}

static void simulate_dataset(const simulator *sim, const sap_dataset *dataset)
{
    if (sim->done[dataset->index])
        return;
    sim->done[dataset->index] = true;
    if (dataset->has_subjects)
        simulate_dataset(sim, sim->t->plan->subjects);
    for (size_t i = 0; dataset->simulation && i < dataset->simulation->needs.count; i++)
        simulate_dataset(sim, dataset->simulation->needs.items[i]);
    if (!sap_log_stopped(sim->t->log))
        draw_dataset(sim, dataset);
}

/* The levels become those that reading the file would find. */
static void settle_levels(sap_trial *t, const sap_variable *variable)
{
    sap_column *column = &t->columns[variable->index];
    const size_t count = t->tables[variable->dataset->index].row_count;
    const sap_column drawn = *column;
    *column = (sap_column){.codes = SAP_NEW(t->arena, sap_code, count)};
    if (drawn.numbers && variable->type != SAP_PARTIAL_DATE) {
        sap_code_numbers(t, column, drawn.numbers, count);
        return;
    }
    const char **texts = SAP_NEW(t->scratch, const char *, count);
    for (size_t row = 0; row < count; row++)
        texts[row] = drawn.numbers ? sap_moment_text(t->scratch, drawn.numbers[row], SAP_DATE)
                                   : sap_text_of(drawn.codes[row], drawn.levels);
    sap_code_texts(t, variable, texts, count);
}

void sap_simulate(sap_trial *t, uint64_t seed)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    const simulator sim = {t, seed, SAP_NEW(t->scratch, bool, t->plan->datasets.count)};
    SAP_EACH(dataset, t->plan->datasets)
        if (dataset->file)
            simulate_dataset(&sim, dataset);
    SAP_EACH(variable, t->plan->variables)
        if (variable->origin == SAP_ORIGIN_READ && sap_data_decide_levels(variable) &&
            !sap_log_stopped(t->log))
            settle_levels(t, variable);
    SAP_EACH(variable, t->plan->variables)
        if (variable->field && variable->field->ordered_by && !sap_log_stopped(t->log))
            sap_match_levels_to_order(t, variable);
    SAP_EACH(variable, t->plan->variables)
        if (!sap_log_stopped(t->log))
            sap_order_levels_by_column(t, variable, t->log);
    t->notices = 0;
    sap_arena_release(t->scratch, mark);
}
