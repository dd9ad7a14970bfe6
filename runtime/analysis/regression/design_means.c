/* Least-squares means and Type III hypotheses (Searle, Speed and Milliken 1980). Each is made by giving every
 * predictor a setting, the values that its columns take; a term's entries are the products of its
 * predictors'. A predictor that is differenced, rather than set, also removes every term that does not hold
 * it. */
#include "analysis/regression/design_matrix.h"

typedef struct {
    double *values;
    bool is_differenced;
    bool is_observed; /* a category averaged as in the rows, jointly with the others like it */
} setting;

bool sap_row_is_untreated(const sap_design_matrix *design, size_t row)
{
    return design->untreated && design->untreated->codes[row] == design->untreated_level;
}

bool sap_row_is_constrained(const sap_design_matrix *design, size_t row)
{
    return design->constrained && design->constrained->codes[row] == design->constrained_level;
}

bool sap_cell_is_constrained(const sap_design_matrix *design, sap_cell cell)
{
    return design->constrained && design->at == design->constrained &&
           cell.at_level == design->constrained_level;
}

bool sap_cell_holds(const sap_design_matrix *design, sap_cell cell, size_t row)
{
    if (cell.at_level != SAP_MISSING && design->at->codes[row] != cell.at_level)
        return false;
    if (!cell.treatment)
        return true;
    if (cell.treatment != design->untreated && sap_row_is_untreated(design, row))
        return false;
    return !cell.treatment->codes || cell.treatment->codes[row] == cell.arm;
}

static void set_level(setting *s, const sap_predictor *p, sap_code level)
{
    for (size_t k = 0; k < p->width; k++)
        s->values[k] = p->level_of[k] == level;
    s->is_observed = false;
}

/* Equal weights on the levels that occur, but for `left_out`, which may be SAP_MISSING. */
static void set_equal(setting *s, const sap_predictor *p, sap_code left_out)
{
    const size_t count = p->width + (left_out == SAP_MISSING || !p->counts[left_out]);
    for (size_t k = 0; k < p->width; k++)
        s->values[k] = p->level_of[k] == left_out ? 0 : 1 / (double)count;
}

/* Categories are weighted equally, without the untreated or the constrained level, and numbers are zero. */
static setting *plain_settings(sap_arena *arena, const sap_design_matrix *design)
{
    setting *settings = SAP_NEW(arena, setting, design->predictors.count);
    for (size_t i = 0; i < design->predictors.count; i++) {
        const sap_predictor *p = &design->predictors.items[i];
        settings[i].values = SAP_NEW(arena, double, p->width);
        if (p->codes)
            set_equal(&settings[i], p,
                      p == design->untreated     ? design->untreated_level
                      : p == design->constrained ? design->constrained_level
                                                 : SAP_MISSING);
    }
    return settings;
}

/* The share of rows that have this column's levels of the term's observed categories. */
static double observed_share(const sap_design_matrix *design, const setting *settings,
                             const sap_design_term *term, size_t column)
{
    if (term->predictors.count == 1 && !term->has_treatment && !design->constrained) {
        const sap_predictor *p = &design->predictors.items[term->predictors.items[0]];
        return (double)p->counts[p->level_of[column - term->first]] / (double)design->row_count;
    }
    size_t rows = 0, matches = 0;
    for (size_t row = 0; row < design->row_count; row++) {
        if ((term->has_treatment && sap_row_is_untreated(design, row)) || sap_row_is_constrained(design, row))
            continue;
        bool match = true;
        for (size_t i = 0; i < term->predictors.count && match; i++) {
            const sap_predictor *p = &design->predictors.items[term->predictors.items[i]];
            if (settings[term->predictors.items[i]].is_observed)
                match = p->codes[row] == p->level_of[sap_place_in_column(design, term, column, i)];
        }
        rows++;
        matches += match;
    }
    return rows ? (double)matches / (double)rows : 0;
}

static bool holds_the_differenced(const sap_design_matrix *design, const setting *settings,
                                  const sap_design_term *term)
{
    for (size_t i = 0; i < design->predictors.count; i++)
        if (settings[i].is_differenced && !sap_term_has(term, i))
            return false;
    return true;
}

static void combine(const sap_design_matrix *design, const setting *settings, double *combination)
{
    SAP_EACH(term, design->terms) {
        if (!holds_the_differenced(design, settings, term))
            continue;
        for (size_t column = term->first; column < term->first + term->width; column++) {
            double product = 1;
            bool has_observed = false;
            for (size_t i = 0; i < term->predictors.count; i++) {
                const setting *s = &settings[term->predictors.items[i]];
                has_observed |= s->is_observed;
                product *= s->is_observed ? 1 : s->values[sap_place_in_column(design, term, column, i)];
            }
            if (has_observed && product != 0)
                product *= observed_share(design, settings, term, column);
            combination[column] = product;
        }
    }
}

static void clear_treatments(const sap_design_matrix *design, double *combination)
{
    SAP_EACH(term, design->terms)
        for (size_t k = 0; term->has_treatment && k < term->width; k++)
            combination[term->first + k] = 0;
}

static bool is_absent(const sap_design_matrix *design, sap_cell cell)
{
    if (cell.at_level != SAP_MISSING && !design->at->counts[cell.at_level])
        return true;
    for (size_t row = 0; row < design->row_count; row++)
        if (sap_cell_holds(design, (sap_cell){cell.treatment, cell.arm, SAP_MISSING}, row))
            return false;
    return true;
}

double *sap_cell_mean(sap_arena *arena, const sap_design_matrix *design, sap_cell cell)
{
    if (is_absent(design, cell))
        return NULL;
    const bool of_untreated =
        design->untreated && cell.treatment == design->untreated && cell.arm == design->untreated_level;
    setting *settings = plain_settings(arena, design);
    for (size_t i = 0; i < design->predictors.count; i++) {
        const sap_predictor *p = &design->predictors.items[i];
        setting *s = &settings[i];
        if (!p->codes) {
            s->is_differenced = p == cell.treatment;
            for (size_t k = 0; k < p->width; k++)
                s->values[k] = s->is_differenced ? 1 : p->means[k];
        } else if (p == cell.treatment) {
            set_level(s, p, cell.arm);
        } else if (p == design->at && cell.at_level != SAP_MISSING) {
            set_level(s, p, cell.at_level);
        } else if (p->is_treatment && of_untreated) {
            set_level(s, p, 0);
        } else {
            s->is_observed = design->margins == SAP_MARGINS_OBSERVED;
        }
    }
    double *combination = SAP_NEW(arena, double, design->full.columns);
    combine(design, settings, combination);
    if (sap_cell_is_constrained(design, cell))
        clear_treatments(design, combination);
    return combination;
}

sap_code sap_arm_outside_tests(const sap_design_matrix *design, const sap_predictor *p)
{
    const bool has_others = p == design->untreated && p->width > 1 && p->counts[design->untreated_level];
    return has_others ? design->untreated_level : SAP_MISSING;
}

/* Sets a predictor to the difference that its column stands for. False if that would bring in the untreated:
 * if they are the reference, the next arm takes their place. */
static bool set_difference(const sap_design_matrix *design, const sap_predictor *p, size_t column, setting *s)
{
    s->is_differenced = true;
    for (size_t k = 0; k < p->width; k++)
        s->values[k] = k == column;
    const sap_code outside = sap_arm_outside_tests(design, p);
    if (outside == SAP_MISSING || outside > p->level_of[0])
        return outside == SAP_MISSING || p->level_of[column] != outside;
    if (outside < p->level_of[0])
        s->values[0] = -1;
    return column != 0;
}

/* The constrained level also differs from the reference in lacking the treatments' effects. */
static void combine_constrained(sap_arena *arena, const sap_design_matrix *design, setting *settings,
                                double *row)
{
    setting *own = &settings[design->constrained - design->predictors.items];
    own->is_differenced = false;
    combine(design, settings, row);
    clear_treatments(design, row);
    double *reference = SAP_NEW(arena, double, design->full.columns);
    set_level(own, design->constrained, SAP_MISSING);
    combine(design, settings, reference);
    sap_add_scaled(row, -1, reference, design->full.columns);
}

sap_matrix sap_term_hypothesis(sap_arena *arena, const sap_design_matrix *design, const sap_design_term *term)
{
    sap_matrix hypothesis = sap_matrix_new(arena, term->width, design->full.columns);
    hypothesis.rows = 0;
    setting *settings = plain_settings(arena, design);
    for (size_t column = term->first; column < term->first + term->width; column++) {
        bool is_tested = true;
        for (size_t i = 0; i < term->predictors.count; i++) {
            const size_t place = term->predictors.items[i];
            is_tested &= set_difference(design, &design->predictors.items[place],
                                        sap_place_in_column(design, term, column, i), &settings[place]);
        }
        if (is_tested && !sap_column_is_constrained(design, column))
            combine(design, settings, sap_row(hypothesis, hypothesis.rows++));
        else if (is_tested && !term->has_treatment)
            combine_constrained(arena, design, settings, sap_row(hypothesis, hypothesis.rows++));
    }
    return hypothesis;
}
