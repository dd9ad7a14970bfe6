/* The stages of a CONSORT diagram, and the order in which they may come. */
#include "catalogue/figures/figures.h"

// clang-format off
#define STAGE_OPTIONS(condition_flags)                                                                       \
    {"condition", OPTION_VARIABLE, OPTION_POSITIONAL | (condition_flags), "counting those for whom {} is yes",               \
     .types = TYPES_YESNO, .in = "log"},                                                                     \
    {"reason", OPTION_VARIABLE, 0, "with reasons from", .types = TYPES_LEVELS, .in = "log"},               \
    {"log", OPTION_DATASET, .help = "among the rows of"}

#define LEFT_OPTION {"left", OPTION_TEXT, .help = "the others being called"}

#define LABEL_OPTION {"label", OPTION_TEXT, OPTION_POSITIONAL | OPTION_REQUIRED, .help = "called"}
// clang-format on

static const option step_options[] = {LABEL_OPTION, STAGE_OPTIONS(0), LEFT_OPTION, {0}};
static const option randomised_options[] = {
    {"label", OPTION_TEXT, OPTION_POSITIONAL, "called", .preset = "\"Randomised\""},
    STAGE_OPTIONS(0),
    LEFT_OPTION,
    {0}};
static const option among_options[] = {LABEL_OPTION, STAGE_OPTIONS(OPTION_REQUIRED), {0}};
static const option analysed_options[] = {LABEL_OPTION, STAGE_OPTIONS(OPTION_REQUIRED), LEFT_OPTION, {0}};

static const signature stages[] = {
    {"step", "a step", .options = step_options},
    {"randomised", "randomisation", .options = randomised_options},
    {"among", "a count within the stage before", .options = among_options},
    {"analysed", "an analysis set", .options = analysed_options},
    {0},
};

const option consort_options[] = {
    {"stages", OPTION_CALL, OPTION_LIST | OPTION_POSITIONAL, "stage{s}: {}", .variants = stages,
     .prefix = "SAP_STAGE_", .c_type = "sap_stage"},
    {"severity", OPTION_CHOICE, 0, "where counts that do not add up give a", .choices = "warning error",
     .prefix = "SAP_MISMATCH_"},
    {"cluster", OPTION_VARIABLE, 0, "also counting the clusters given by",
     .types = TYPES_NUMBER | TYPES_LEVELS},
    {0},
};

static const char *log_of(const arguments *stage)
{
    return stage && argument_given(stage, "log") ? argument_text(stage, "log", 0) : NULL;
}

/* What is wrong with the stage where it stands, or NULL. */
static const char *misplacement(const arguments *stage, const arguments *before, bool randomised,
                                bool randomised_later)
{
    if (log_of(stage) && (is_kind(stage, "randomised") || is_kind(stage, "analysed")))
        return "only step() and among() can count the rows of a log; this stage counts subjects";
    if (log_of(stage) && before && !log_of(before))
        return "the stages that count a log come before those that count subjects";
    if (is_kind(stage, "randomised") && randomised)
        return "there is one randomised() in a diagram; a later step is step()";
    if (is_kind(stage, "analysed") && randomised_later)
        return "analysed() comes after randomised()";
    if (before && is_kind(before, "analysed") && !is_kind(stage, "analysed"))
        return "only another analysed() can follow analysed()";
    if (is_kind(stage, "among") && (log_of(stage) || randomised_later) &&
        (!before || !sap_same(log_of(stage), log_of(before))))
        return "among() counts within the step before it, and takes the same `log:`";
    if (argument_given(stage, "reason") && !before &&
        (log_of(stage) || randomised_later || is_kind(stage, "randomised")))
        return "nobody leaves before the first step, so it takes no `reason:`; put a step() before it";
    return NULL;
}

void validate_consort(validation *v, const arguments *given)
{
    const size_t count = argument_count(given, "stages");
    size_t randomisation = SIZE_MAX;
    for (size_t i = count; i-- > 0;)
        randomisation = is_kind(argument_call(given, "stages", i), "randomised") ? i : randomisation;
    for (size_t i = 0; i < count; i++) {
        const arguments *stage = argument_call(given, "stages", i);
        const char *label = argument_text(stage, "label", 0);
        const char *fault = misplacement(stage, i ? argument_call(given, "stages", i - 1) : NULL,
                                         randomisation<i, randomisation> i && randomisation < count);
        if (i == 0 && (log_of(stage) || (randomisation < count && is_kind(stage, "step"))))
            no_effect(v, stage, "left", "nobody leaves before the first step");
        bool repeated = randomisation == SIZE_MAX && sap_same(label, "Randomised");
        for (size_t k = 0; k < i; k++)
            repeated |= sap_same(label, argument_text(argument_call(given, "stages", k), "label", 0));
        if (fault)
            reject(v, stage, NULL, "%s", fault);
        else if (repeated || sap_is_empty(label))
            reject(v, stage, "label", "each stage needs a label of its own%s",
                   randomisation == SIZE_MAX ? "; randomisation is written randomised(...)" : "");
        else if (log_of(stage) && (argument_count(validation_output(v), "by") ||
                                   argument_count(validation_output(v), "separately")))
            reject(v, stage, "log",
                   "a log cannot be split by the subjects' variables; leave out the log, or `by:`");
    }
}
