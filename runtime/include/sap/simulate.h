/* `simulate` blocks as generated code states them, and the draws that they call. A draw with a missing or
 * impossible parameter is missing. */
#ifndef SAP_SIMULATE_H
#define SAP_SIMULATE_H

#include "sap/expression.h"

/* The random stream of the subject at hand, and what randomisation remembers. */
typedef struct sap_drawing sap_drawing;

/* One function is set. A number drawn for a category whose levels the data decide becomes its level. */
typedef struct {
    const sap_variable *variable;
    double (*number)(sap_trial *t, sap_drawing *s, size_t subject, size_t row);
    sap_code (*level)(sap_trial *t, sap_drawing *s, size_t subject, size_t row);
    sap_strings levels; /* that the codes stand for, where the data decide the variable's */
} sap_draw;

struct sap_simulation {
    SAP_LIST(const sap_dataset *) needs; /* drawn before it, as the subjects are */
    double (*rows)(sap_trial *t, sap_drawing *s, size_t subject, size_t row);
    SAP_LIST(sap_draw) draws; /* each after those that it uses */
    sap_code (*keep)(sap_trial *t, sap_drawing *s, size_t subject, size_t row);
};

/* From 1: within the subject, or among the subjects. */
double sap_draw_row(const sap_drawing *s);

double sap_draw_normal(sap_drawing *s, double mean, double sd);
double sap_draw_uniform(sap_drawing *s, double low, double high);
sap_code sap_draw_bernoulli(sap_drawing *s, double p);
double sap_draw_poisson(sap_drawing *s, double mean);
double sap_draw_negative_binomial(sap_drawing *s, double mean, double dispersion);
double sap_draw_weibull(sap_drawing *s, double shape, double scale);
sap_code sap_draw_level(sap_drawing *s, sap_numbers weights);
double sap_draw_among(sap_drawing *s, sap_numbers values, sap_numbers weights);

/* Permuted blocks, of sizes drawn from `blocks`, within each stratum of the list numbered `list`. Where a
 * subject has several rows, the subject is a stratum too. */
sap_code sap_draw_arm(sap_drawing *s, size_t list, sap_numbers ratio, sap_numbers blocks,
                      sap_numbers stratum);

/* One draw for each cluster, in the list numbered `list`. The first finds the row's cluster. The others then
 * give its value, which is `drawn` if it was new, and missing if any part of the cluster is. */
bool sap_cluster_is_new(sap_drawing *s, size_t list, sap_numbers cluster);
double sap_cluster_number(sap_drawing *s, size_t list, double drawn);
sap_code sap_cluster_level(sap_drawing *s, size_t list, sap_code drawn);

static inline double sap_previous_number(const sap_trial *t, const sap_drawing *s, size_t variable,
                                         size_t row)
{
    return sap_draw_row(s) > 1 ? sap_number(t, variable, row - 1) : NAN;
}

static inline sap_code sap_previous_level(const sap_trial *t, const sap_drawing *s, size_t variable,
                                          size_t row)
{
    return sap_draw_row(s) > 1 ? sap_level(t, variable, row - 1) : SAP_MISSING;
}

/* The level at a position from 1, rounded and held within the levels. */
static inline sap_code sap_level_numbered(double position, double count)
{
    return isnan(position) ? SAP_MISSING : (sap_code)fmin(fmax(round(position), 1), count) - 1;
}

#endif
