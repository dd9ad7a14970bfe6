/* Values from a declaration alone: valid, and varied enough for a dry run to fit its models. */
#include "data/load.h"
#include "data/synthetic/drawing.h"
#include "sap/text.h"

enum {
    USUAL_SUBJECTS = 240,
    USUAL_VISITS = 4,
    USUAL_TABLE_ROWS = 20,
    FIRST_DAY = 18262, /* 2020-01-01 */
    DAYS_APART = 120,  /* between one date column and the next */
};

static const double share_sought = 0.75, share_with_a_row = 0.75;

static sap_strings known_levels(const sap_variable *column)
{
    static const char *const letters[] = {"A", "B", "C"};
    static const char *const no_yes[] = {"No", "Yes"};
    static const char *const partial_dates[] = {"2019",       "2020-02-14", "2020-06", "2020-09-03",
                                                "2021",       "2021-01-25", "2021-05", "2021-10-12",
                                                "2022-03-08", "2022-07"};
    if (column->type == SAP_YESNO)
        return (sap_strings){SAP_COUNT(no_yes), no_yes};
    if (column->type == SAP_PARTIAL_DATE)
        return (sap_strings){SAP_COUNT(partial_dates), partial_dates};
    if (column->levels.count)
        return column->levels;
    return column->field && column->field->mentioned.count ? column->field->mentioned
                                                           : (sap_strings){SAP_COUNT(letters), letters};
}

/* A plan that names one level of an open category, as in `sex == "F"`, expects there to be others. */
static bool needs_other_level(const sap_variable *column)
{
    return !column->levels.count && known_levels(column).count == 1;
}

sap_strings sap_usual_levels(sap_arena *arena, const sap_variable *column)
{
    const sap_strings known = known_levels(column);
    if (!needs_other_level(column))
        return known;
    const char *const both[] = {known.items[0], sap_same(known.items[0], "Other") ? "Another" : "Other"};
    return (sap_strings){SAP_COUNT(both), SAP_COPY(arena, const char *, both, SAP_COUNT(both))};
}

static sap_numbers range_of(const sap_variable *column)
{
    return column->field ? column->field->range : (sap_numbers){0};
}

/* Those of the numbers that the plan looks for which lie in the column's range. */
static sap_numbers sought_in(const sap_variable *column)
{
    sap_numbers sought = column->field ? column->field->sought : (sap_numbers){0};
    const sap_numbers range = range_of(column);
    for (; range.count && sought.count && sought.items[0] < range.items[0]; sought.count--)
        sought.items++;
    while (range.count && sought.count && sought.items[sought.count - 1] > range.items[1])
        sought.count--;
    return sought;
}

static double step_of(const sap_variable *column)
{
    if (column->type == SAP_NUMBER)
        return 1;
    return column->type == SAP_DATE ? SAP_DAY : SAP_HOUR;
}

/* How many different values a key column takes in one subject. */
static size_t key_values(const sap_variable *column)
{
    if (sap_has_levels(column->type))
        return known_levels(column).count + needs_other_level(column);
    const sap_numbers range = range_of(column);
    const double room =
        range.count ? floor((range.items[1] - range.items[0]) / step_of(column)) + 1 : INFINITY;
    return (size_t)fmax(fmin(room, USUAL_VISITS), (double)sought_in(column).count);
}

/* Without a key, a file may be one of events, which some subjects lack; but not if their arms may be in it.
 */
static bool may_lack_rows(const sap_plan *plan, const sap_dataset *dataset)
{
    const sap_variable *treatment = plan->treatment;
    return dataset->has_subjects && !dataset->file->key.count &&
           (!treatment || (treatment->dataset == plan->subjects && treatment->origin == SAP_ORIGIN_READ));
}

size_t sap_usual_row_count(const sap_plan *plan, sap_drawing *s, const sap_dataset *dataset)
{
    if (dataset == plan->subjects)
        return USUAL_SUBJECTS;
    if (sap_row_numbers_of(dataset))
        return 1;
    if (may_lack_rows(plan, dataset))
        return sap_draw_bernoulli(s, share_with_a_row) == SAP_YES;
    size_t count = dataset->has_subjects || dataset->file->key.count ? 1 : USUAL_TABLE_ROWS;
    SAP_EACH(column, dataset->file->key)
        count = count < USUAL_SUBJECTS ? count * key_values(*column) : count;
    return count;
}

/* The row's place in the cross of the key's columns, the first of which may run on; -1 if it is no key. */
static double place_in_key(const sap_variable *column, size_t row)
{
    const sap_variables key = column->dataset->file ? column->dataset->file->key : (sap_variables){0};
    for (size_t i = key.count; i-- > 0;) {
        const size_t values = key_values(key.items[i]);
        if (key.items[i] == column)
            return (double)(i || sap_has_levels(column->type) ? row % values : row);
        row /= values;
    }
    return -1;
}

/* Columns that are declared later hold later dates, as an end follows a start. */
static double usual_start(const sap_trial *t, const sap_variable *column, size_t subject)
{
    if (range_of(column).count)
        return column->type == SAP_NUMBER ? ceil(range_of(column).items[0]) : range_of(column).items[0];
    if (column->type == SAP_NUMBER || column->type == SAP_TIME)
        return column->type == SAP_NUMBER ? 1 : 8 * SAP_HOUR;
    double earlier = column->dataset == t->plan->subjects ? 0 : 1;
    for (size_t i = 0; column->dataset->file && column->dataset->file->columns.items[i] != column; i++)
        earlier += column->dataset->file->columns.items[i]->type == column->type;
    return (FIRST_DAY + 3 * (double)subject + DAYS_APART * earlier) * SAP_DAY;
}

/* The numbers that the plan looks for come first; then the usual ones that are not among them. */
static double key_value(const sap_trial *t, const sap_variable *column, size_t subject, size_t place)
{
    const sap_numbers sought = sought_in(column);
    if (place < sought.count)
        return sought.items[place];
    const double start = usual_start(t, column, subject);
    double value = start + (double)(place - sought.count) * step_of(column);
    SAP_EACH(taken, sought)
        if (*taken >= start && *taken <= value && *taken == floor(*taken))
            value += step_of(column);
    return value;
}

/* Arms go in turn, and those of a second treatment more slowly, so that the two are crossed. */
static size_t turn_of(const sap_trial *t, const sap_variable *column, size_t subject)
{
    const sap_file *file = column->dataset->file;
    size_t period = 1;
    for (size_t i = 0; file && file->columns.items[i] != column; i++) {
        const sap_variable *earlier = file->columns.items[i];
        const size_t arms = earlier->is_treatment ? t->columns[earlier->index].levels.count : 0;
        period *= arms && period * arms < USUAL_SUBJECTS / 4 ? arms : 1;
    }
    return subject / period;
}

static double usual_level(const sap_trial *t, sap_drawing *s, const sap_variable *column, size_t subject)
{
    const size_t count = t->columns[column->index].levels.count;
    if (column->is_treatment)
        return (double)((turn_of(t, column, subject) + (column->dataset == t->plan->subjects ? 0 : s->row)) %
                        count);
    if (needs_other_level(column))
        return sap_draw_bernoulli(s, share_sought) != SAP_YES;
    return column->type == SAP_YESNO ? sap_draw_bernoulli(s, 0.7)
                                     : (double)sap_random_below(&s->random, count);
}

double sap_draw_usual(const sap_trial *t, sap_drawing *s, const sap_variable *column, size_t subject)
{
    const double place = column->dataset == t->plan->subjects ? -1 : place_in_key(column, s->row);
    if (sap_has_levels(column->type))
        return place >= 0 ? place : usual_level(t, s, column, subject);
    if (place >= 0)
        return key_value(t, column, subject, (size_t)place);
    const sap_numbers sought = sought_in(column);
    if (sought.count && sap_draw_bernoulli(s, share_sought) == SAP_YES)
        return sought.items[sap_random_below(&s->random, sought.count)];
    const sap_numbers range = range_of(column);
    if (range.count)
        return (sap_draw_uniform(s, range.items[0], range.items[1]) +
                sap_draw_uniform(s, range.items[0], range.items[1])) /
               2;
    if (column->type == SAP_TIME)
        return sap_draw_uniform(s, 0, SAP_DAY - 1);
    if (column->type != SAP_NUMBER)
        return usual_start(t, column, subject) + sap_draw_uniform(s, 0, DAYS_APART * SAP_DAY);
    return column->field && column->field->whole ? 1 + sap_draw_negative_binomial(s, 20, 0.3)
                                                 : 50 * exp(sap_draw_normal(s, 0, 0.2));
}
