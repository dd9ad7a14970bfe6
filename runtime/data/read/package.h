/* A zip file of XML parts, as a workbook is. Parts are streamed, never held whole. */
#ifndef SAP_DATA_READ_PACKAGE_H
#define SAP_DATA_READ_PACKAGE_H

#include "data/read/reading.h"

typedef struct sap_package sap_package;

/* NULL if the file has been refused. */
sap_package *sap_package_open(sap_reading *r);
void sap_package_close(sap_package *package);

/* Embedded first in the state of whatever reads a part. Names come without their prefix. */
typedef struct sap_xml sap_xml;
struct sap_xml {
    void (*start)(sap_xml *xml, const char *name, const char **attributes);
    void (*end)(sap_xml *xml, const char *name); /* may be NULL */
    sap_text *text;                              /* while set, characters are added to it */
    bool done;                                   /* set to read no further */
};

/* The name may be NULL. */
bool sap_package_has(sap_package *package, const char *part);

/* False if the file has been refused. */
bool sap_package_read(sap_package *package, const char *part, sap_xml *xml);

/* NULL if it is not there. */
const char *sap_xml_attribute(const char **attributes, const char *name);

#endif
