/* How values are held. Numbers and times are doubles, with NaN for missing; yes/no and categories are codes.
 * Dates and datetimes count seconds from 1970 on the wall clock, times from midnight; durations are seconds.
 */
#ifndef SAP_VALUE_H
#define SAP_VALUE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* A level's position, from 0. Yes/no is a category with the levels No and Yes. */
typedef int32_t sap_code;
enum { SAP_MISSING = -1, SAP_NO = 0, SAP_YES = 1 };
enum { SAP_COMPETING = 2 }; /* a time to event's third code: another event ended it */

enum { SAP_MINUTE = 60, SAP_HOUR = 3600, SAP_DAY = 86400, SAP_WEEK = 604800 };
enum { SAP_MONTH = 2629800, SAP_YEAR = 31557600 };

typedef enum {
    SAP_NUMBER,
    SAP_DATE,
    SAP_DATETIME,
    SAP_TIME,
    SAP_DURATION,
    SAP_YESNO,
    SAP_CATEGORY,
    SAP_ORDINAL,
    SAP_TEXT,
    SAP_ID,
    SAP_TIME_TO_EVENT, /* a number, with a code for the event; both are missing or neither is */
    SAP_PARTIAL_DATE,  /* held as levels, which are the cells as they were recorded */
} sap_type;

typedef struct {
    double time;
    sap_code event;
    double entry; /* it is at risk only after this; 0 for a time that has no entry */
} sap_event_time;

static inline bool sap_has_levels(sap_type type)
{
    return (type >= SAP_YESNO && type <= SAP_ID) || type == SAP_PARTIAL_DATE;
}

/* Most pairs are, which is cheap to see if b is a constant. False if either is missing. */
static inline bool sap_far_apart(double a, double b)
{
    return __builtin_expect(fabs(a - b) > 1e-9 * fabs(b), true);
}

/* The language's equality, for every comparison, cut and rank tie: within 1e-12 of the larger. */
static inline bool sap_nearly_equal(double a, double b)
{
    if (sap_far_apart(a, b))
        return false;
    const double larger = fabs(a) > fabs(b) ? fabs(a) : fabs(b);
    return a == b || (fabs(a - b) <= 1e-12 * larger && larger < INFINITY);
}

#endif
