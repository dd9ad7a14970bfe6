/* What the files of the `figure` output share. */
#ifndef CATALOGUE_FIGURES_FIGURES_H
#define CATALOGUE_FIGURES_FIGURES_H

#include "catalogue/catalogue.h"

enum { TYPES_DATE = SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME) };

extern const signature plot_kinds[];
extern const option consort_options[];
void validate_consort(validation *v, const arguments *given);

static inline bool is_kind(const arguments *call, const char *kind)
{
    return sap_same(arguments_signature(call)->name, kind);
}

#endif
