/* The columns of a design, and their names. */
#include "analysis/regression/design_matrix.h"

#include "sap/text.h"

static sap_code code_of(const sap_design_matrix *design, const sap_predictor *p, size_t row, size_t like,
                        sap_cell as_if)
{
    if (!as_if.treatment || !p->is_treatment)
        return p->codes[row];
    if (p == as_if.treatment)
        return as_if.arm;
    return as_if.treatment == design->untreated && as_if.arm == design->untreated_level ? 0 : p->codes[like];
}

static void term_columns(const sap_design_matrix *design, const sap_design_term *term, size_t row,
                         size_t like, sap_cell as_if, double *product)
{
    /* A Kronecker product, grown in place from the back. */
    if (!term->width)
        return;
    product[0] = !(term->has_treatment && sap_row_is_constrained(design, row));
    size_t width = 1;
    SAP_EACH(place, term->predictors) {
        const sap_predictor *p = &design->predictors.items[*place];
        const sap_code code = p->codes ? code_of(design, p, row, like, as_if) : SAP_MISSING;
        for (size_t i = width; i-- > 0;)
            for (size_t k = p->width; k-- > 0;)
                product[i * p->width + k] =
                    product[i] * (p->codes ? (double)(code == p->level_of[k]) : p->values[k][row]);
        width *= p->width;
    }
}

void sap_row_in_arm(const sap_design_matrix *design, sap_cell cell, size_t row, size_t like, double *columns)
{
    SAP_EACH(term, design->terms)
        term_columns(design, term, row, like, cell, columns + term->first);
}

static size_t lay_out(sap_design_matrix *design)
{
    size_t width = 0;
    SAP_EACH(term, design->terms) {
        term->first = width;
        term->width = 1;
        SAP_EACH(place, term->predictors)
            term->width *= design->predictors.items[*place].width;
        width += term->width;
    }
    return width;
}

sap_design_matrix sap_design_copy(sap_arena *arena, const sap_design_matrix *design)
{
    sap_design_matrix copy = *design;
    const sap_predictor *old = design->predictors.items;
    copy.predictors.items = SAP_COPY(arena, sap_predictor, old, design->predictors.count);
    copy.predictors.capacity = copy.predictors.count;
    copy.terms.items = SAP_COPY(arena, sap_design_term, design->terms.items, design->terms.count);
    copy.terms.capacity = copy.terms.count;
    copy.at = design->at ? copy.predictors.items + (design->at - old) : NULL;
    copy.untreated = design->untreated ? copy.predictors.items + (design->untreated - old) : NULL;
    copy.constrained = design->constrained ? copy.predictors.items + (design->constrained - old) : NULL;
    return copy;
}

sap_matrix sap_design_columns(sap_arena *arena, sap_design_matrix *design, const sap_design_term *apart)
{
    const size_t width = lay_out(design);
    const sap_matrix columns = sap_matrix_new(arena, design->row_count, width - (apart ? apart->width : 0));
    double *next = columns.cells;
    for (size_t row = 0; row < columns.rows; row++)
        SAP_EACH(term, design->terms)
            if (term != apart) {
                term_columns(design, term, row, row, (sap_cell){0}, next);
                next += term->width;
            }
    return columns;
}

double *sap_kept_part(sap_arena *arena, const sap_design_matrix *design, const double *combination,
                      size_t padding)
{
    double *part = SAP_NEW(arena, double, design->x.columns + padding);
    for (size_t j = 0; j < design->x.columns; j++)
        part[j] = combination[design->column_of[j]];
    return part;
}

const sap_design_term *sap_term_of_column(const sap_design_matrix *design, size_t column)
{
    const sap_design_term *term = design->terms.items;
    while (column >= term->first + term->width)
        term++;
    return term;
}

size_t sap_place_in_column(const sap_design_matrix *design, const sap_design_term *term, size_t column,
                           size_t i)
{
    size_t place = column - term->first;
    for (size_t later = term->predictors.count - 1; later > i; later--)
        place /= design->predictors.items[term->predictors.items[later]].width;
    return place % design->predictors.items[term->predictors.items[i]].width;
}

bool sap_column_is_constrained(const sap_design_matrix *design, size_t column)
{
    const sap_design_term *term = sap_term_of_column(design, column);
    for (size_t i = 0; i < term->predictors.count; i++) {
        const sap_predictor *p = &design->predictors.items[term->predictors.items[i]];
        if (p == design->constrained)
            return p->level_of[sap_place_in_column(design, term, column, i)] == design->constrained_level;
    }
    return false;
}

const char *sap_term_name(sap_arena *arena, const sap_design_matrix *design, const sap_design_term *term)
{
    if (term->predictors.count == 1)
        return design->predictors.items[term->predictors.items[0]].name;
    sap_text name = {.arena = arena};
    SAP_EACH(place, term->predictors) {
        sap_text_add(&name, name.length ? "*" : "");
        sap_text_add(&name, design->predictors.items[*place].name);
    }
    return name.length ? sap_text_string(&name) : "(intercept)";
}

static void name_power(sap_text *name, const sap_predictor *p, size_t k)
{
    const char *sum =
        p->factor.shift != 0 ? sap_format(name->arena, "%s%+g", p->name, p->factor.shift) : p->name;
    if (p->powers[k] == 0)
        sap_text_printf(name, "log(%s)", sum);
    else
        sap_text_printf(name, p->factor.shift != 0 ? "(%s)" : "%s", sum);
    if (p->powers[k] != 0 && p->powers[k] != 1)
        sap_text_printf(name, "^%g", p->powers[k]);
    if (k > 0 && p->powers[k] == p->powers[0])
        sap_text_printf(name, " log(%s)", sum);
}

const char *sap_column_name(sap_arena *arena, const sap_design_matrix *design, size_t column)
{
    const sap_design_term *term = sap_term_of_column(design, column);
    sap_text name = {.arena = arena};
    for (size_t i = 0; i < term->predictors.count; i++) {
        const sap_predictor *p = &design->predictors.items[term->predictors.items[i]];
        const size_t k = sap_place_in_column(design, term, column, i);
        sap_text_add(&name, i ? "*" : "");
        if (p->factor.is_fp)
            name_power(&name, p, k);
        else if (p->knots.count && k)
            sap_text_printf(&name, "(%s%+.10g)^3", p->name, 0 - p->knots.items[k - 1]);
        else
            sap_text_add(&name, p->name);
        if (p->codes) {
            sap_text_add_char(&name, '=');
            sap_text_add(&name, p->levels.items[p->level_of[k]]);
        }
    }
    return name.length ? sap_text_string(&name) : "(intercept)";
}
