/* What the two files of routes share. */
#ifndef SAP_REPORT_LAYOUT_ROUTER_H
#define SAP_REPORT_LAYOUT_ROUTER_H

#include "report/layout/draft.h"

typedef struct {
    const sap_fact *fact;
    const sap_part *source;
    sap_layout *layout;
    sap_arena *arena;
    sap_by_parts parts;
    const sap_placed_key *arm, *contrast, *statistic;
    const sap_placed_key *key; /* at hand */
    sap_route *routes;
    double rank;
    bool has_level, has_stand_in; /* so far; a stand-in is "Overall" or "Any event" */
} sap_router;

/* A step along that axis; and one for the key at hand, under its heading. */
sap_step_to *sap_step_along(sap_router *r, sap_axis axis, const char *kin, const char *name,
                            const char *label);
sap_step_to *sap_key_step(sap_router *r, const char *kin, const char *label);

/* The same, placed among its kin as it first came. */
sap_step_to *sap_ordered_step(sap_router *r, const char *kin, const char *label);

/* The place of a value among those of its key: as declared, else as it came. */
double sap_place_among(const sap_router *r, const char *kin, sap_strings declared, const char *value);
sap_strings sap_key_levels(const sap_router *r, const sap_variable *variable);

/* A part's label speaks for what is the same throughout it. */
bool sap_shows_key(const sap_router *r, bool varies_in_part, const sap_outline *in_table);

void sap_step_to_endpoint(sap_router *r);
void sap_step_to_by(sap_router *r);

#endif
