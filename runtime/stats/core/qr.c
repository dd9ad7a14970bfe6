/* Householder QR without pivoting (Golub and Van Loan, Matrix Computations, chapter 5). The k-th kept column
 * holds R above place k, and from there on a reflector v scaled so that the reflection is I - v v'. */
#include "stats/core/matrix.h"

#include <math.h>

static const double ALIASED = 1e-10;
static const double ROUNDING = 1e-9;

static void reflect(const double *reflector, double *column, size_t from, size_t count)
{
    const double along = sap_dot(reflector + from, column + from, count - from);
    sap_add_scaled(column + from, -along, reflector + from, count - from);
}

/* Returns the diagonal element of R. */
static double make_reflector(double *tail, size_t count, double length)
{
    const double diagonal = -copysign(length, tail[0]);
    tail[0] -= diagonal;
    const double scale = 1 / (sqrt(length) * sqrt(fabs(tail[0])));
    for (size_t i = 0; i < count; i++)
        tail[i] *= scale;
    return diagonal;
}

sap_qr sap_qr_factor(sap_arena *arena, sap_matrix x, const double *scales, const double *lengths)
{
    const size_t n = x.rows, p = x.columns;
    const sap_matrix packed = sap_transpose(arena, x);
    double *own_lengths = SAP_NEW(arena, double, p);
    for (size_t j = 0; j < p; j++) {
        double *column = sap_row(packed, j);
        for (size_t i = 0; scales && i < n; i++)
            column[i] *= scales[i];
        own_lengths[j] = lengths ? lengths[j] : sqrt(sap_dot(column, column, n));
    }

    bool *kept = SAP_NEW(arena, bool, p);
    double *diagonal = SAP_NEW(arena, double, p);
    size_t rank = 0;
    for (size_t j = 0; j < p; j++) {
        double *column = sap_row(packed, j);
        const double left = sqrt(sap_dot(column + rank, column + rank, n - rank));
        kept[j] = left > 0 && left >= ALIASED * own_lengths[j];
        if (!kept[j])
            continue;
        diagonal[j] = make_reflector(column + rank, n - rank, left);
        for (size_t later = j + 1; later < p; later++)
            reflect(column, sap_row(packed, later), rank, n);
        rank++;
    }
    return (sap_qr){rank, kept, own_lengths, packed, diagonal};
}

/* Solves R b = top for the columns before `end`, of which `rank` were kept. Spoils `top`. */
static void back_substitute(const sap_qr *qr, size_t end, size_t rank, double *top, double *b)
{
    for (size_t j = end; j-- > 0;) {
        b[j] = 0;
        if (!qr->kept[j])
            continue;
        rank--;
        b[j] = top[rank] / qr->diagonal[j];
        sap_add_scaled(top, -b[j], sap_row(qr->packed, j), rank);
    }
}

void sap_qr_solve(const sap_qr *qr, double *y, double *coefficients)
{
    const size_t n = qr->packed.columns, p = qr->packed.rows;
    size_t place = 0;
    for (size_t j = 0; j < p; j++)
        if (qr->kept[j])
            reflect(sap_row(qr->packed, j), y, place++, n);
    back_substitute(qr, p, qr->rank, y, coefficients);
    for (size_t i = 0; i < qr->rank; i++)
        y[i] = 0;
    for (size_t j = p; j-- > 0;)
        if (qr->kept[j])
            reflect(sap_row(qr->packed, j), y, --place, n);
}

sap_matrix sap_qr_basis(sap_arena *arena, const sap_qr *qr)
{
    const size_t p = qr->packed.rows;
    const sap_matrix turned = sap_matrix_new(arena, qr->rank, p);
    const sap_matrix units = sap_matrix_new(arena, qr->rank, qr->rank);
    for (size_t k = 0; k < qr->rank; k++) {
        sap_row(units, k)[k] = 1;
        back_substitute(qr, p, qr->rank, sap_row(units, k), sap_row(turned, k));
    }
    return sap_transpose(arena, turned);
}

sap_matrix sap_qr_null_space(sap_arena *arena, const sap_qr *qr)
{
    const size_t p = qr->packed.rows;
    const sap_matrix space = sap_matrix_new(arena, p - qr->rank, p);
    size_t rank = 0;
    for (size_t j = 0; j < p; j++) {
        if (qr->kept[j]) {
            rank++;
            continue;
        }
        double *direction = sap_row(space, j - rank);
        back_substitute(qr, j, rank, SAP_COPY(arena, double, sap_row(qr->packed, j), rank), direction);
        for (size_t k = 0; k < j; k++)
            if (fabs(direction[k]) * qr->lengths[k] <= ROUNDING * qr->lengths[j])
                direction[k] = 0;
        direction[j] = -1;
    }
    return space;
}
