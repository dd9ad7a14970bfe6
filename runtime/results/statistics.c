#include "results/statistics.h"

#include <string.h>

#define STAT(constant, name, class, role, owner, pooling, ...) \
    {name, SAP_AS_##class, SAP_IS_##role, SAP_STAT_##owner, SAP_POOLS_BY_##pooling, .heading = __VA_ARGS__},
#define PLAIN(constant, name, class, ...) {name, SAP_AS_##class, .role = SAP_IS_##__VA_ARGS__},
#define PLACE(where) .placing = SAP_PLACE_##where
#define UNDER(other) .column = SAP_STAT_##other
#define REHEARSED(tally) .rehearsed = (tally)
#define UNDIRECTED .undirected = true
#define LOGGED .is_logged = true
#define OF_RESIDUALS .of_residuals = true

const sap_stat_entry sap_stats[SAP_STATS_END] = {
    {"", .class = SAP_AS_ESTIMATE},
#include "results/statistics.def"
};

sap_stat sap_stat_called(const char *name)
{
    for (sap_stat stat = SAP_STAT_NONE; name && stat < SAP_STATS_END; stat++)
        if (*name == *sap_stats[stat].name && strcmp(name, sap_stats[stat].name) == 0)
            return stat;
    return SAP_STAT_NONE;
}

sap_stat sap_companion(sap_stat owner, sap_stat_role role)
{
    for (sap_stat stat = SAP_STAT_NONE; owner && stat < SAP_STATS_END; stat++)
        if (sap_stats[stat].owner == owner && sap_stats[stat].role == role)
            return stat;
    return SAP_STAT_NONE;
}

sap_stat sap_test_of(sap_stat stat)
{
    const sap_stat estimate = sap_stats[stat].owner ? sap_stats[stat].owner : stat;
    if (sap_stats[estimate].role != SAP_IS_ESTIMATE)
        return SAP_STAT_NONE;
    return sap_stats[stat].role == SAP_IS_P ? stat : sap_companion(estimate, SAP_IS_P);
}

bool sap_is_conclusion(sap_stat stat)
{
    return sap_stats[stat].rehearsed && sap_stats[stat].class != SAP_AS_YESNO;
}
