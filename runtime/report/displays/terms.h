/* The names that results give a model's terms and variance parameters, as a reader should see them. */
#ifndef SAP_REPORT_DISPLAYS_TERMS_H
#define SAP_REPORT_DISPLAYS_TERMS_H

#include "report/model/words.h"

/* "arm=B*sex=Female" is the level "B × Female" of the term "arm*sex". */
typedef struct {
    const char *name, *label, *level;
    const sap_variable *levels_of; /* one whose levels the data decide, if any is */
} sap_term_words;

sap_term_words sap_read_term(sap_arena *arena, sap_variables expected, const char *text);

/* "residual: visit=1, visit=2" is "Residual: Visit 1, Visit 2". */
const char *sap_parameter_label(sap_arena *arena, sap_variables expected, const char *name);

#endif
