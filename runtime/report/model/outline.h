/* A tree of names, each found at once among its siblings and kept in the order in which it first came. It
 * groups results, and it is the lines and the columns of a pivot. A zeroed one is an empty root. */
#ifndef SAP_REPORT_MODEL_OUTLINE_H
#define SAP_REPORT_MODEL_OUTLINE_H

#include "results/store.h"

typedef struct sap_outline sap_outline;
typedef struct sap_pivot_item sap_pivot_item;
struct sap_outline {
    const char *name;
    size_t position; /* among its siblings */
    SAP_VECTOR(sap_outline *) children;
    sap_result_list rows;
    sap_pivot_item *item;

    struct sap_dictionary *names;
    SAP_VECTOR(sap_outline *) by_position; /* since `children` may be sorted */
};

/* The child of that name, made if need be. The name is not copied. */
sap_outline *sap_outline_child(sap_arena *arena, sap_outline *parent, const char *name);

/* NULL if there is none, or no parent. */
sap_outline *sap_outline_find(const sap_outline *parent, const char *name);

#endif
