#include "report/displays/asides.h"

#include "analysis/best.h"
#include "analysis/ruled_out.h"
#include "report/displays/estimand.h"
#include "report/displays/fits.h"
#include "report/displays/margin.h"
#include "report/displays/statistics.h"
#include "report/model/words.h"

#include <string.h>

/* Whether it is true of each of several fits in its population. */
static bool is_shared_aside(const sap_results *results, sap_result_range rows, const sap_result *aside)
{
    size_t fits = 0, alike = 0;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_result *row = sap_results_at(results, i);
        if (!sap_same(row->key.population, aside->key.population))
            continue;
        fits += row->stat == SAP_STAT_EXCLUDED;
        alike += sap_same(row->key.stat, aside->key.stat) && sap_same(row->note, aside->note);
        if (fits > alike + 1)
            return false;
    }
    return fits > 1 && alike == fits;
}

static bool allows(const char *selected, const char *cell)
{
    return !selected || !*cell || sap_same(selected, cell);
}

static bool bears_on(const sap_report *report, const sap_selection *selection, const sap_result *row)
{
    const sap_key *key = &row->key;
    return sap_is_aside(row) && allows(selection->population, key->population) &&
           allows(selection->endpoint, key->endpoint) && allows(selection->model, key->model) &&
           (row->stat == SAP_STAT_RULED_OUT ||
            !sap_is_ruled_out(sap_report_trial(report)->results, sap_report_arena(report), key));
}

/* A display of another output's results has the rows of each fit on that fit's line, and not here. */
static void note_asides(sap_report *report, const sap_selection *selection, const char *lead, bool of_fits)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_trial *t = sap_report_trial(report);
    const sap_result_range rows = sap_results_of(t->results, selection->output->heading.name);
    const sap_result *shared = NULL;
    for (size_t i = rows.begin; i < rows.end && !sap_report_is_shell(report); i++) {
        const sap_result *row = sap_results_at(t->results, i);
        if (!bears_on(report, selection, row) || (*row->key.model && !of_fits) ||
            (shared && sap_same(shared->key.population, row->key.population) &&
             sap_same(shared->note, row->note)))
            continue;
        sap_key key = row->key;
        if (*key.model && is_shared_aside(t->results, rows, row)) {
            shared = row;
            key.endpoint = "";
        }
        key.by = *key.endpoint ? key.by : NULL;
        const char *part =
            sap_joined(arena, lead, ", ", sap_key_words(arena, t->plan, selection->output, &key));
        sap_report_footnote(
            report, sap_note_sentence(arena, t->plan,
                                      sap_joined(arena, part, ": ", sap_plain_words(report, row->note))));
    }
}

void sap_note_asides(sap_report *report, const sap_output *output)
{
    note_asides(report, &(sap_selection){.output = output}, NULL, true);
}

bool sap_is_from_fit(const sap_key *key, const sap_fit_record *fit)
{
    const size_t length = strlen(fit->key.by);
    return strncmp(key->by, fit->key.by, length) == 0 && (!length || strchr("=;", key->by[length]));
}

static size_t fits_that_say(sap_arena *arena, sap_fit_list all, const char *brief)
{
    size_t count = 0;
    SAP_EACH(fit, all) {
        bool is_said = false;
        SAP_EACH(remark, (*fit)->remarks)
            is_said |= sap_same(sap_brief_remark(arena, *remark), brief);
        count += is_said;
    }
    return count;
}

sap_fit_record sap_with_own_remarks(sap_report *report, sap_fit_list all, const sap_fit_record *fit)
{
    sap_arena *arena = sap_report_arena(report);
    SAP_VECTOR(const char *) kept = {0};
    SAP_EACH(remark, fit->remarks) {
        const char *brief = sap_brief_remark(arena, *remark);
        const size_t alike = sap_report_is_shell(report) ? 0 : fits_that_say(arena, all, brief);
        if (alike > 1 && alike == all.count)
            sap_report_footnote(report, sap_sentence(arena, sap_plain_words(report, brief)));
        else
            SAP_PUSH(arena, kept, alike > 1 ? brief : *remark);
    }
    sap_fit_record own = *fit;
    own.remarks = (sap_strings){kept.count, kept.items};
    return own;
}

const char *sap_fit_facts(const sap_report *report, const sap_fit_record *fit, const sap_key *key,
                          const char *more, bool shows_n)
{
    sap_arena *arena = sap_report_arena(report);
    const char *rule = sap_margin_rule(arena, fit);
    if (sap_report_is_shell(report))
        return rule;
    const bool is_own = sap_is_from_fit(key, fit);
    const char *words = sap_joined(arena, is_own ? sap_fit_words(report, fit, shows_n) : NULL, " ", more);
    words = sap_joined(arena, words, " ",
                       sap_joined(arena, rule, " ", sap_margin_verdicts(report, fit, key->by)));
    static const sap_stat asides[] = {SAP_STAT_SUBJECTS_WITHOUT_ROWS, SAP_STAT_UNPAIRED};
    for (size_t i = 0; is_own && i < SAP_COUNT(asides); i++) {
        const sap_result *aside = sap_beside(report, fit->key, asides[i]);
        if (aside && aside->note && !(shows_n && asides[i] == SAP_STAT_SUBJECTS_WITHOUT_ROWS))
            words = sap_joined(arena, words, " ", sap_sentence(arena, aside->note));
    }
    return sap_is_empty(words) ? NULL : words;
}

const char *sap_restriction_words(sap_arena *arena, const sap_output *output)
{
    return output->where ? sap_format(arena, "Restricted to: %s.", sap_title(&output->where->heading)) : NULL;
}

void sap_note_source(sap_report *report, const sap_selection *selection, const char *lead, bool restriction)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_output *estimand = selection->output->estimand;
    if (estimand)
        sap_report_footnote(report, sap_joined(arena, lead, ". ", sap_estimand_sentence(arena, estimand)));
    sap_note_rows(report, selection, lead, restriction);
}

void sap_note_rows(sap_report *report, const sap_selection *selection, const char *lead, bool restriction)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_output *output = selection->output;
    if (restriction && output->where)
        sap_report_footnote(report, sap_joined(arena, lead, ". ", sap_restriction_words(arena, output)));
    note_asides(report, selection, lead, false);
}
