#ifndef SAP_BASE_VERSION_H
#define SAP_BASE_VERSION_H

#define SAP_VERSION "0.2.0"

#endif
