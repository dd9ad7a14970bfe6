#include "data/notices.h"

#include "base/log.h"

static const char *const meanings[SAP_NOTICE_KINDS] = {
    "division by zero gives a missing value",
    "the log of a number that is not positive gives a missing value",
    "a function outside its domain, or an overflow, gives a missing value",
    "different values tie in the order, so the file's order decides",
    "`any` or `all` meets no rows at all; say what that means with `empty:`",
    "a value that is not among the listed levels becomes missing",
    "a negative time to event becomes missing",
    "a value is passed over, because what it is ordered `by` is missing",
    "a text that is not a number gives a missing value",
    "`if` or `case` on a missing condition gives a missing value; to go on, write `(condition) is yes`",
    "there is no such day, so the date is missing",
    "a time to event whose `entry:` is not before its time is never at risk, and becomes missing",
    "`event:` and `competing:` are both yes; make them exclusive, as in `competing: died and not relapsed`",
};

_Static_assert(SAP_NOTICE_BOTH_EVENTS == 1 << (SAP_NOTICE_KINDS - 1), "each notice has a meaning");

void sap_roll_add(sap_roll *roll, size_t subject)
{
    if (roll->rows++ && roll->last == subject)
        return;
    if (roll->subjects < SAP_SUBJECTS_NAMED)
        roll->named[roll->subjects] = subject;
    roll->subjects++;
    roll->last = subject;
}

void sap_roll_join(sap_roll *roll, const sap_roll *later)
{
    for (size_t i = 0; i < later->subjects && roll->subjects + i < SAP_SUBJECTS_NAMED; i++)
        roll->named[roll->subjects + i] = later->named[i];
    if (later->rows)
        roll->last = later->last;
    roll->rows += later->rows;
    roll->subjects += later->subjects;
}

const char *sap_roll_names(const sap_roll *roll, const sap_trial *t)
{
    const size_t named = roll->subjects < SAP_SUBJECTS_NAMED ? roll->subjects : SAP_SUBJECTS_NAMED;
    const size_t others = roll->subjects - named;
    sap_text text = {.arena = t->arena};
    sap_text_printf(&text, "subject%s ", sap_plural(roll->subjects));
    for (size_t i = 0; i < named; i++)
        sap_text_printf(&text, "%s%s", sap_separator(i, named + (others > 0), " and "),
                        t->subjects.items[roll->named[i]]);
    if (others)
        sap_text_printf(&text, " and %zu more", others);
    return sap_text_string(&text);
}

void sap_notices_add(sap_notices *notices, unsigned met, size_t subject)
{
    for (size_t kind = 0; kind < SAP_NOTICE_KINDS; kind++)
        if (met & (1U << kind))
            sap_roll_add(&notices->of_kind[kind], subject);
}

static const char *extent(const sap_roll *roll, const sap_trial *t, const sap_dataset *dataset)
{
    if (!dataset)
        return "";
    const char *unit = dataset == t->plan->subjects ? "subject" : "row";
    const char *count = sap_format(t->arena, " for %zu %s%s", roll->rows, unit, sap_plural(roll->rows));
    return dataset->has_subjects ? sap_format(t->arena, "%s (%s)", count, sap_roll_names(roll, t)) : count;
}

/* A few missing conditions are ordinary missing data. Many are more likely an event that did not happen. */
static bool is_worth_saying(const sap_roll *roll, size_t kind, const sap_trial *t, const sap_dataset *dataset)
{
    if (1U << kind != SAP_NOTICE_UNDECIDED || !roll->rows || !dataset)
        return roll->rows > 0;
    const sap_rows rows = sap_all_rows(t, dataset->index);
    size_t all = 0;
    SAP_EACH_ROW(row, rows)
        all++;
    return 4 * roll->rows > all;
}

void sap_notices_warn(const sap_notices *notices, const sap_trial *t, const sap_heading *heading,
                      const sap_dataset *dataset)
{
    for (size_t kind = 0; kind < SAP_NOTICE_KINDS; kind++) {
        const sap_roll *roll = &notices->of_kind[kind];
        if (1U << kind == SAP_NOTICE_BOTH_EVENTS && roll->rows)
            sap_log_error(t->log, SAP_EXIT_DATA, heading->file, (size_t)heading->line, "in `%s`%s: %s",
                          heading->name, extent(roll, t, dataset), meanings[kind]);
        else if (is_worth_saying(roll, kind, t, dataset))
            sap_log_warning(t->log, heading->file, (size_t)heading->line, "in `%s`%s: %s", heading->name,
                            extent(roll, t, dataset), meanings[kind]);
    }
}

void sap_notices_flush(sap_trial *t, const sap_heading *heading)
{
    if (!t->notices)
        return;
    sap_notices notices = {0};
    sap_notices_collect(&notices, t, 0);
    sap_notices_warn(&notices, t, heading, NULL);
}
