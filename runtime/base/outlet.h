/* A file is written as it is made, so that a long one is never whole in memory. */
#ifndef SAP_BASE_OUTLET_H
#define SAP_BASE_OUTLET_H

#include "sap/text.h"

/* The state of whatever takes the bytes begins with this. */
typedef struct sap_outlet sap_outlet;
struct sap_outlet {
    void (*take)(sap_outlet *outlet, const char *bytes, size_t length);
};

/* Hands the text to its outlet, and empties it. */
void sap_drain(sap_text *text);

/* The same, if it has an outlet and has grown long. */
void sap_drain_if_long(sap_text *text);

/* A file yet to be made. Several are made at once, so `write` allocates only in the arena of `out`. */
typedef struct {
    const char *name; /* within its folder: "report.txt", "figures/survival.svg" */
    void (*write)(sap_text *out, const void *source);
    const void *source;
} sap_file_recipe;

typedef SAP_VECTOR(sap_file_recipe) sap_file_recipes;

#endif
