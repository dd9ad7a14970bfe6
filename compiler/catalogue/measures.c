/* An option has the same effect on the measure in whichever method takes it. */
#include "catalogue/measures.h"

typedef enum { OTHER_QUANTILE, OF_LOGS, OF_ODDS, OF_YESNO, IDENTITY_LINK, CAUSES } cause;

/* In the order in which they apply. */
static const struct {
    cause cause;
    const char *from, *to;
} changes[] = {
    {OTHER_QUANTILE, "median_difference", "quantile_difference"},
    {OF_LOGS, "mean_difference", "geometric_mean_ratio"},
    {OF_LOGS, "median_difference", "median_ratio"},
    {OF_LOGS, "quantile_difference", "quantile_ratio"},
    {OF_LOGS, "location_shift", "location_ratio"},
    {OF_ODDS, "mean_difference", "odds_ratio"},
    {OF_YESNO, "mean_difference", "risk_difference"},
    {OF_YESNO, "rate_ratio", "risk_ratio"},
    {IDENTITY_LINK, "risk_ratio", "risk_difference"},
    {IDENTITY_LINK, "rate_ratio", "rate_difference"},
};

static const char *marginal_measures(const arguments *model)
{
    for (const result_rows *rows = arguments_signature(model)->results; rows->stats; rows++)
        if (has_word(rows->stats, "ratio"))
            return "risk_difference risk_ratio";
    return "risk_difference";
}

given_measures measures_of(const arguments *model, sap_type endpoint)
{
    const bool applies[CAUSES] = {
        [OTHER_QUANTILE] = argument_count(model, "tau") && argument_number(model, "tau", 0) != 0.5,
        [OF_LOGS] = argument_is(model, "transform", "log"),
        [OF_ODDS] = argument_is(model, "family", "binomial") || argument_is(model, "family", "ordinal"),
        [OF_YESNO] = endpoint == SAP_YESNO && !argument_count(model, "exposure"),
        [IDENTITY_LINK] = argument_is(model, "link", "identity"),
    };
    const char *measure = arguments_signature(model)->measure;
    for (size_t i = 0; measure && i < SAP_COUNT(changes); i++)
        if (applies[changes[i].cause] && sap_same(measure, changes[i].from))
            measure = changes[i].to;
    return (given_measures){measure, argument_flag(model, "marginal") ? marginal_measures(model) : ""};
}

const char *scale_of_measure(const char *measure)
{
    if (has_word("mean_difference median_difference", measure))
        return "location_shift";
    return has_word("geometric_mean_ratio median_ratio", measure) ? "location_ratio" : measure;
}
