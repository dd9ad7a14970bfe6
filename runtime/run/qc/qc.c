#include "run/qc/qc.h"

#include "base/decimal.h"
#include "base/files.h"
#include "run/manifest.h"
#include "run/qc/causes.h"
#include "run/qc/derived.h"
#include "run/qc/displays.h"
#include "run/qc/partial.h"
#include "run/qc/verify.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

bool sap_take_qc_option(sap_arguments *arguments, sap_qc_arguments *written)
{
    return sap_take_value(arguments, "--tolerance", &written->tolerance) ||
           sap_take_value(arguments, "--alpha", &written->alpha) ||
           sap_take_flag(arguments, "--partial", &written->partial);
}

static sap_numbers read_alphas(sap_log *log, const char *text)
{
    const sap_strings pieces = sap_split_at_commas(log->arena, text, SIZE_MAX);
    double *alphas = SAP_NEW(log->arena, double, pieces.count);
    for (size_t i = 0; i < pieces.count; i++)
        if (!sap_parse_number(pieces.items[i], strlen(pieces.items[i]), &alphas[i]) || alphas[i] <= 0 ||
            alphas[i] >= 1)
            sap_wrong_call(log, "--alpha takes levels between 0 and 1, such as 0.05,0.025, not `%s`",
                           pieces.items[i]);
    return (sap_numbers){pieces.count, alphas};
}

sap_comparison_options sap_read_qc_options(sap_log *log, const sap_qc_arguments *written)
{
    sap_comparison_options options = sap_default_comparison;
    options.partial = written->partial;
    if (written->tolerance && !sap_parse_tolerance(written->tolerance, &options.tolerance))
        sap_wrong_call(
            log,
            "--tolerance takes a relative one such as 1e-6, or an absolute one such as abs:0.001, not `%s`",
            written->tolerance);
    if (written->alpha)
        options.alphas = read_alphas(log, written->alpha);
    return options;
}

bool sap_qc_read(sap_log *log, const char *path, sap_qc_side *side)
{
    side->is_folder = sap_is_folder(path);
    const char *file = side->is_folder ? sap_path(log->arena, path, "results.csv") : path;
    sap_text bytes = {.arena = log->arena};
    if (!sap_read_whole_file(file, SAP_LARGEST_RESULTS_FILE, &bytes))
        return sap_wrong_call(log, "cannot read %s: %s", file, strerror(errno));
    side->folder = sap_same(sap_path_name(file), "results.csv") ? sap_path_folder(log->arena, file) : NULL;
    if (!sap_results_parse(log->arena, log, file, sap_text_string(&bytes), bytes.length, &side->results))
        return false;
    if (!side->results.is_whole && !side->results.rows.count)
        return sap_wrong_call(log, "%s has no rows, so there is nothing to compare", file);
    return true;
}

/* ---- Comparing ---- */

typedef struct {
    sap_arena *arena;
    const sap_qc_side *old, *new;
    json_t *old_manifest, *new_manifest; /* either may be NULL */
    bool both_folders;
    sap_causes causes;
    sap_comparison_options options;
} review;

/* What the plan or the data could have caused is not put down to the release. A plan can ask for a new
 * statistic too, which only the report would then show. */
static sap_excuse excuse_for(const review *r)
{
    if (!r->causes.old_release)
        return SAP_EXCUSE_NOTHING;
    if (!r->causes.same_plan)
        return r->both_folders ? SAP_EXCUSE_NEW_STATISTICS : SAP_EXCUSE_NOTHING;
    return r->causes.same_data ? SAP_EXCUSE_ALL_BUT_NUMBERS : SAP_EXCUSE_WORDING;
}

/* report.txt speaks for a run that has no displays.tsv, and has the last word, lest that file should lack
 * something that a writer prints. A folder with neither that file nor a manifest is taken for its results
 * alone. */
static sap_display_comparison compare_reports(const review *r)
{
    sap_display_comparison found = {.text = "", .apart = ""};
    if (!r->both_folders)
        return found;
    sap_comparison_options options = r->options;
    options.partial |= r->new->is_part && !r->causes.same_outputs;
    const sap_shown_report old = sap_read_displays(r->arena, r->old->folder),
                           new = sap_read_displays(r->arena, r->new->folder);
    const bool both = old.count && new.count;
    if (both)
        found = sap_compare_displays(r->arena, old, new, &options);
    if (both ? found.differing || *found.apart || options.partial : !r->old_manifest || !r->new_manifest)
        return found;
    const sap_shown_report old_text = sap_read_text_report(r->arena, r->old->folder, !both),
                           new_text = sap_read_text_report(r->arena, r->new->folder, !both);
    if (!old_text.count || !new_text.count)
        return found;
    const sap_display_comparison printed = sap_compare_displays(r->arena, old_text, new_text, &options);
    return both && !printed.differing && !*printed.apart ? found : printed;
}

static void add_reports(sap_text *text, const review *r, const sap_display_comparison *found)
{
    sap_text_add(text, found->text);
    if (found->differing)
        sap_text_printf(text, "%zu display%s.\n", found->differing,
                        found->differing == 1 ? " differs" : "s differ");
    else if (found->compared)
        sap_text_printf(text, "The reports agree%s, in %zu output%s.\n",
                        *found->apart ? " but for the release" : "", found->compared,
                        sap_plural(found->compared));
    else if (r->old->results.is_whole && r->new->results.is_whole)
        sap_text_add(
            text,
            "The reports were not compared: that takes two output folders that show the same output.\n");
}

static bool add_derived(sap_text *text, const review *r)
{
    const json_t *outputs = r->both_folders ? json_object_get(r->new_manifest, "outputs") : NULL;
    bool differ = false;
    for (size_t i = 0; i < json_array_size(outputs); i++) {
        const json_t *file = json_array_get(outputs, i);
        const char *name = sap_json_string(file, "name");
        const json_t *earlier = sap_json_named(json_object_get(r->old_manifest, "outputs"), name);
        if (earlier && !json_equal(file, earlier) && sap_same(sap_path_folder(r->arena, name), "derived"))
            differ |= sap_compare_derived(text, r->old->folder, r->new->folder, name, r->options.tolerance);
    }
    return differ;
}

static void explain_release(sap_text *text, const review *r, bool numbers_differ, bool displays_differ)
{
    const char *later = r->options.old_is_later ? r->causes.old_release : r->causes.new_release;
    if (r->options.excuse == SAP_EXCUSE_ALL_BUT_NUMBERS && numbers_differ)
        sap_text_printf(text,
                        "With the same plan and data, a number differs where sapc %s has corrected it: see "
                        "docs/upgrading.md.\n",
                        later);
    else if (r->options.excuse != SAP_EXCUSE_ALL_BUT_NUMBERS && (numbers_differ || displays_differ))
        sap_text_printf(
            text,
            "Some of this may be due to sapc %s: see docs/upgrading.md. To tell, first compare a run of the "
            "approved plan on the approved data.\n",
            later);
}

/* Of a results file that was named by itself, an edit is only remarked on. */
static size_t add_edits(sap_text *text, const sap_qc_side *side, const json_t *manifest)
{
    if (side->is_folder && !manifest && sap_exists(sap_path(text->arena, side->folder, SAP_MANIFEST))) {
        sap_text_printf(text, "%s has been edited: it is no longer a manifest.\n",
                        sap_path(text->arena, side->folder, SAP_MANIFEST));
        return 1;
    }
    const size_t count =
        sap_list_edited_files(text, side->folder, manifest, side->is_folder ? NULL : "results.csv");
    return side->is_folder ? count : 0;
}

static bool compare_all(sap_text *text, review *r)
{
    sap_text edits = {.arena = r->arena};
    size_t edited = add_edits(&edits, r->old, r->old_manifest);
    edited += add_edits(&edits, r->new, r->new_manifest);
    const sap_display_comparison reports = compare_reports(r);
    sap_text scripts = {.arena = r->arena};
    size_t misfits = sap_judge_script(&scripts, &r->old->results, r->new_manifest);
    misfits += sap_judge_script(&scripts, &r->new->results, r->old_manifest);
    r->options.differs_elsewhere = edited || reports.differing || misfits;

    sap_text_printf(text, "old: %s\nnew: %s\n", r->old->results.name, r->new->results.name);
    const sap_results_comparison results =
        sap_results_compare(&r->old->results, &r->new->results, &r->options, text);
    const size_t differences = sap_differences(&results);
    if (r->old->results.is_whole != r->new->results.is_whole)
        sap_add_coverage(text, r->old->results.is_whole ? r->old : r->new, results.claimed);
    sap_text_add(text, sap_text_string(&scripts));
    add_reports(text, r, &reports);
    const bool values_differ = add_derived(text, r);
    if (*results.apart || *reports.apart)
        sap_text_printf(text, "\nPut down to the change from sapc %s to %s, and not counted:\n%s%s\n",
                        r->causes.old_release, r->causes.new_release, results.apart, reports.apart);
    sap_text_add(text, r->causes.text);
    if (r->causes.old_release)
        explain_release(text, r, differences > results.added || values_differ, reports.differing);
    sap_text_add(text, sap_text_string(&edits));
    const bool is_empty = !differences && !results.same && !reports.compared;
    if (is_empty)
        sap_text_add(text, "Nothing was compared, so this is no pass.\n");
    return !differences && !r->options.differs_elsewhere && !is_empty;
}

sap_exit sap_qc_compare(sap_log *log, const sap_qc_side *old, const sap_qc_side *new,
                        const sap_comparison_options *options)
{
    sap_arena *arena = log->arena;
    review r = {arena,
                old,
                new,
                .old_manifest = old->folder ? sap_manifest_read(arena, old->folder) : NULL,
                .new_manifest = new->folder ? sap_manifest_read(arena, new->folder) : NULL,
                .both_folders = old->is_folder &&new->is_folder,
                .options = *options};
    r.causes = sap_find_causes(arena, r.old_manifest, r.new_manifest, new->data);
    r.options.excuse = excuse_for(&r);
    r.options.old_is_later =
        r.causes.old_release && strverscmp(r.causes.old_release, r.causes.new_release) > 0;
    const json_t *earlier = r.options.old_is_later ? r.new_manifest : r.old_manifest;
    r.options.earlier_ran_all =
        r.causes.same_outputs || !json_object_get(json_object_get(earlier, "options"), "only");
    sap_text text = {.arena = arena};
    const bool agree = compare_all(&text, &r);
    json_decref(r.old_manifest);
    json_decref(r.new_manifest);
    fputs(sap_text_string(&text), stdout);
    return agree ? SAP_EXIT_DONE : SAP_EXIT_DIFFERENT;
}
