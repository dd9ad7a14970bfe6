/* The answers that one thread has found during one step: see sap_recall. */
#ifndef SAP_DATA_MEMORY_H
#define SAP_DATA_MEMORY_H

#include "base/dictionary.h"
#include "sap/trial.h"

typedef struct {
    double answer;
    unsigned notices; /* every row that takes the answer is warned of alike */
} sap_remembered;

/* It starts zeroed, and ends when its arena is freed. */
struct sap_memory {
    sap_arena arena;
    sap_dictionary questions; /* the value is a place in `answers` */
    SAP_VECTOR(sap_remembered) answers;
};

#endif
