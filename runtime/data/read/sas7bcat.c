/* A catalogue of SAS formats. It has no rows, and its reading lends its labels to that of a data set. */
#include "data/read/limits.h"
#include "data/read/statfile.h"

static void read_catalogue(sap_reading *r)
{
    static const sap_statfile_format format = {
        .name = "a SAS format catalogue", .parse = readstat_parse_sas7bcat, .is_sas = true};
    if (r->size > SAP_MOST_CATALOGUE_BYTES)
        sap_refuse(r, 0, "the catalogue is larger than the limit of %llu MiB; copy only the formats needed",
                   SAP_MOST_CATALOGUE_BYTES / SAP_MIB);
    else
        sap_read_labels_alone(r, &format);
    if (!r->labels.count)
        sap_refuse(r, 0, "the catalogue has no value labels that can be read; declare the codes in the plan");
    sap_text_printf(&r->description, "%s, with %zu format%s", format.name, r->labels.sets.count,
                    sap_plural(r->labels.sets.count));
}

const sap_reader sap_sas7bcat_reader = {read_catalogue};
