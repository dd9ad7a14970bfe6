/* Each row of one file, the claims, is looked up in the other, which is sorted on the key columns that both
 * have. The claims are the partial file if there is one, else the old. */
#include "results/compare.h"

#include "base/decimal.h"
#include "results/excuses.h"
#include "results/script.h"

#include <stdlib.h>
#include <string.h>

static const double usual_alphas[] = {0.05, 0.01, 0.001};

const sap_comparison_options sap_default_comparison = {
    .tolerance = {.amount = 1e-9},
    .alphas = {SAP_COUNT(usual_alphas), usual_alphas},
};

typedef const sap_results_row *row_pointer;

typedef struct {
    const sap_comparison_options *options;
    sap_text *text;
    const sap_results_file *claims, *other;
    bool claims_are_old;
    bool both_whole;
    bool shared[SAP_KEY_COLUMNS];
    row_pointer *sorted; /* the other's rows */
    bool *matched;       /* of the other's rows, in its own order */
    sap_results_comparison counts;
    sap_excuses excuses;
} comparer;

static int key_order(const comparer *c, const sap_results_row *a, const sap_results_row *b)
{
    int order = 0;
    for (size_t column = 0; column < SAP_KEY_COLUMNS && !order; column++)
        if (c->shared[column])
            order = strcmp(a->cells[column], b->cells[column]);
    return order;
}

static int sort_order(const void *a, const void *b, void *context)
{
    return key_order(context, *(const row_pointer *)a, *(const row_pointer *)b);
}

static row_pointer *sorted_rows(comparer *c, const sap_results_file *file)
{
    row_pointer *sorted = SAP_NEW(c->text->arena, row_pointer, file->rows.count);
    for (size_t i = 0; i < file->rows.count; i++)
        sorted[i] = &file->rows.items[i];
    qsort_r(sorted, file->rows.count, sizeof(row_pointer), sort_order, c);
    return sorted;
}

/* A file without the column `by` or `level` means, where there is a choice, the rows that have none. */
static bool is_plain(const comparer *c, const sap_results_row *row)
{
    return (c->shared[SAP_COLUMN_BY] || !*row->cells[SAP_COLUMN_BY]) &&
           (c->shared[SAP_COLUMN_LEVEL] || !*row->cells[SAP_COLUMN_LEVEL]);
}

typedef struct {
    const sap_results_row *row;
    size_t count;
} found_rows;

static found_rows find(const comparer *c, const sap_results_row *claim)
{
    size_t low = 0;
    for (size_t high = c->other->rows.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (key_order(c, c->sorted[middle], claim) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    found_rows all = {0}, plain = {0};
    for (; low < c->other->rows.count && key_order(c, c->sorted[low], claim) == 0; low++) {
        all = (found_rows){c->sorted[low], all.count + 1};
        if (is_plain(c, c->sorted[low])) {
            plain = (found_rows){c->sorted[low], plain.count + 1};
            c->matched[plain.row - c->other->rows.items] = true;
        }
    }
    return plain.count ? plain : all;
}

/* Another program may write the level 100000 as 1e+05, or 0.5 as 0.50. */
static found_rows find_loosely(const comparer *c, const sap_results_row *claim)
{
    const found_rows found = find(c, claim);
    const char *level = claim->cells[SAP_COLUMN_LEVEL];
    double number = 0;
    if (found.count || c->both_whole || !sap_parse_number(level, strlen(level), &number))
        return found;
    sap_results_row respelt = *claim;
    respelt.cells[SAP_COLUMN_LEVEL] = sap_shortest(c->text->arena, number);
    return find(c, &respelt);
}

/* ---- Judging a pair ---- */

bool sap_is_within(double a, double b, sap_tolerance tolerance)
{
    if (!isfinite(a) || !isfinite(b))
        return a == b || (isnan(a) && isnan(b));
    if (tolerance.is_absolute)
        return fabs(a - b) <= tolerance.amount;
    /* Nothing is relatively close to zero, so there rounding noise is allowed for. */
    const double noise = (a == 0 || b == 0) && tolerance.amount > 0 ? 1e-12 : 0;
    return fabs(a - b) <= tolerance.amount * fmax(fabs(a), fabs(b)) + noise;
}

static bool values_differ(const comparer *c, const sap_results_row *old, const sap_results_row *new)
{
    /* In a run's own file, a row with only a display holds a text, and so neither a number nor NE. */
    const sap_results_row *found = c->claims_are_old ? new : old, *claimed = c->claims_are_old ? old : new;
    if (c->other->is_whole && found->claim == SAP_CLAIM_TEXT && claimed->claim == SAP_CLAIM_VALUE)
        return !sap_same(found->cells[SAP_COLUMN_DISPLAY], claimed->cells[SAP_COLUMN_DISPLAY]);
    if (old->claim != SAP_CLAIM_VALUE || new->claim != SAP_CLAIM_VALUE)
        return false;
    const sap_results_row *stating = old->has_tolerance ? old : new;
    return !sap_is_within(old->value, new->value,
                          stating->has_tolerance ? stating->tolerance : c->options->tolerance);
}

static bool texts_differ(const comparer *c, const sap_results_row *old, const sap_results_row *new,
                         size_t column)
{
    const bool stated = c->both_whole || (*old->cells[column] && *new->cells[column]);
    return stated && !sap_same(old->cells[column], new->cells[column]);
}

/* The value rounded to as many decimals as the display has. */
static const char *rounded_like(const comparer *c, const char *display, double value)
{
    const char *point = strchr(display, '.');
    return sap_round_text(c->text->arena, value, point ? (int)strlen(point + 1) : 0, SAP_TIES_HALF_UP);
}

/* Where one row has only a display and the other only a value, the first must be the second rounded. */
static bool text_belies_value(const comparer *c, const sap_results_row *text, const sap_results_row *bare)
{
    const char *display = text->cells[SAP_COLUMN_DISPLAY];
    return text->claim == SAP_CLAIM_TEXT && !*bare->cells[SAP_COLUMN_DISPLAY] &&
           !sap_same(display, isnan(bare->value) ? "NE" : rounded_like(c, display, bare->value));
}

/* Whether a bare value would change the other row's display, where that is simply its value rounded. */
static bool would_show(const comparer *c, const sap_results_row *shown, const sap_results_row *bare)
{
    const char *display = shown->cells[SAP_COLUMN_DISPLAY];
    if (!*display || *bare->cells[SAP_COLUMN_DISPLAY])
        return false;
    if (isnan(shown->value) != isnan(bare->value))
        return true;
    return sap_same(display, rounded_like(c, display, shown->value)) &&
           !sap_same(display, rounded_like(c, display, bare->value));
}

bool sap_is_significant(double p, double alpha)
{
    return p <= alpha || sap_nearly_equal(p, alpha);
}

/* The mark for a change of significance, or NULL. */
static const char *crossing(const comparer *c, const sap_results_row *old, const sap_results_row *new)
{
    const sap_stat stat = sap_stat_called(old->cells[SAP_COLUMN_STAT]);
    if (old->claim != SAP_CLAIM_VALUE || new->claim != SAP_CLAIM_VALUE)
        return NULL;
    if (stat == SAP_STAT_REJECTED && (old->value == 1) != (new->value == 1))
        return "changes a rejection";
    SAP_EACH(alpha, c->options->alphas)
        if (sap_stats[stat].role == SAP_IS_P &&
            sap_is_significant(old->value, *alpha) != sap_is_significant(new->value, *alpha))
            return sap_format(c->text->arena, "crosses %s", sap_shortest(c->text->arena, *alpha));
    return NULL;
}

/* ---- Printing ---- */

static void start_line(const comparer *c, const char *verdict, const sap_results_row *row)
{
    sap_text_printf(c->text, "%-10s", verdict);
    for (size_t column = 0; column < SAP_KEY_COLUMNS; column++) {
        sap_add_one_line(c->text, row->cells[column]);
        if (column == SAP_COLUMN_STAT)
            sap_text_add(c->text, ": ");
        else if (*row->cells[column])
            sap_text_add(c->text, " | ");
    }
}

static void add_result(const comparer *c, const sap_results_row *row)
{
    const char *value = row->cells[SAP_COLUMN_VALUE], *display = row->cells[SAP_COLUMN_DISPLAY];
    if (row->claim == SAP_CLAIM_VALUE && isnan(row->value))
        value = "NE";
    sap_add_one_line(c->text, value);
    if (*display && !sap_same(display, value))
        sap_add_one_line(c->text, sap_format(c->text->arena, *value ? " (%s)" : "%s", display));
}

static void report_lone_row(comparer *c, const sap_results_row *row, bool is_old)
{
    if (c->both_whole && is_old == c->options->old_is_later && sap_excuse_row(&c->excuses, row))
        return;
    ++*(is_old ? &c->counts.removed : &c->counts.added);
    start_line(c, is_old ? "removed" : "added", row);
    add_result(c, row);
    sap_text_add_char(c->text, '\n');
}

static void compare_rows(comparer *c, const sap_results_row *old, const sap_results_row *new)
{
    const bool moved = values_differ(c, old, new);
    const bool displayed = texts_differ(c, old, new, SAP_COLUMN_DISPLAY) || text_belies_value(c, old, new) ||
                           text_belies_value(c, new, old) ||
                           (moved && (would_show(c, old, new) || would_show(c, new, old)));
    const bool noted = c->both_whole && texts_differ(c, old, new, SAP_COLUMN_NOTE);
    const char *crossed = crossing(c, old, new);
    if (!moved && !crossed && ((!displayed && !noted) || sap_excuse_wording(&c->excuses, old, new))) {
        c->counts.same++;
        return;
    }
    c->counts.changed++;
    c->counts.displayed += displayed;
    c->counts.crossings += crossed != NULL;
    start_line(c, "changed", c->claims_are_old ? new : old);
    add_result(c, old);
    sap_text_add(c->text, " -> ");
    add_result(c, new);
    if (noted)
        sap_add_one_line(c->text, sap_format(c->text->arena, "; note \"%s\" -> \"%s\"",
                                             old->cells[SAP_COLUMN_NOTE], new->cells[SAP_COLUMN_NOTE]));
    if (displayed)
        sap_text_add(c->text, "  [reaches the printed table]");
    if (crossed)
        sap_text_printf(c->text, "  [%s]", crossed);
    sap_text_add_char(c->text, '\n');
}

static void judge_claim(comparer *c, const sap_results_row *claim)
{
    const found_rows found = find_loosely(c, claim);
    const bool expected = claim->claim != SAP_CLAIM_ABSENT;
    const bool there = found.count && found.row->claim != SAP_CLAIM_ABSENT;
    if (found.count)
        c->matched[found.row - c->other->rows.items] = true;
    if (!expected && !there) {
        c->counts.same++;
    } else if (!there) {
        report_lone_row(c, claim, c->claims_are_old);
    } else if (!expected) {
        report_lone_row(c, found.row, !c->claims_are_old);
    } else if (found.count > 1) {
        c->counts.ambiguous++;
        start_line(c, "ambiguous", claim);
        sap_text_printf(c->text, "line %zu of %s matches %zu rows of %s\n", claim->line, c->claims->name,
                        found.count, c->other->name);
    } else {
        compare_rows(c, c->claims_are_old ? claim : found.row, c->claims_are_old ? found.row : claim);
    }
}

/* A key that is twice among the claims. A QC programmer may check one row of a run in two ways. */
static void judge_repeats(comparer *c)
{
    if (!c->claims->is_whole && c->other->is_whole)
        return;
    const row_pointer *sorted = sorted_rows(c, c->claims);
    for (size_t i = 1; i < c->claims->rows.count; i++) {
        if (key_order(c, sorted[i - 1], sorted[i]) != 0 || find(c, sorted[i]).count > 1)
            continue;
        c->counts.ambiguous++;
        start_line(c, "ambiguous", sorted[i]);
        sap_text_printf(c->text, "lines %zu and %zu of %s have the same key\n", sorted[i - 1]->line,
                        sorted[i]->line, c->claims->name);
    }
}

size_t sap_differences(const sap_results_comparison *comparison)
{
    return comparison->changed + comparison->added + comparison->removed + comparison->ambiguous;
}

static void summarise(const comparer *c)
{
    const sap_results_comparison *n = &c->counts;
    if (sap_differences(n) || c->options->differs_elsewhere || !n->same)
        sap_text_printf(c->text, "%zu changed, %zu added, %zu removed, %zu the same", n->changed, n->added,
                        n->removed, n->same);
    else
        sap_text_printf(c->text, "No differences in %zu result%s", n->same, sap_plural(n->same));
    sap_text_printf(c->text, " (displayed text exactly; values to %s tolerance of %g%s).\n",
                    c->options->tolerance.is_absolute ? "an absolute" : "a relative",
                    c->options->tolerance.amount,
                    c->claims->has[SAP_COLUMN_TOLERANCE] ? ", or a row's own" : "");
    if (n->changed)
        sap_text_printf(
            c->text, "Of the changes, %zu reach%s the printed table and %zu cross%s a significance level.\n",
            n->displayed, n->displayed == 1 ? "es" : "", n->crossings, n->crossings == 1 ? "es" : "");
    if (n->ambiguous)
        sap_text_printf(c->text,
                        "%zu could not be compared: remove repeated rows, or give %s the key columns that "
                        "tell them apart.\n",
                        n->ambiguous, c->claims->name);
    if (n->unchecked)
        sap_text_printf(c->text, "%s holds only some results: %zu other%s not compared.\n", c->claims->name,
                        n->unchecked, n->unchecked == 1 ? " was" : "s were");
}

static size_t key_columns(const sap_results_file *file)
{
    size_t count = 0;
    for (size_t column = 0; column < SAP_KEY_COLUMNS; column++)
        count += file->has[column];
    return count;
}

static bool old_makes_the_claims(const sap_results_file *old, const sap_results_file *new, bool partial)
{
    if (old->is_whole != new->is_whole)
        return new->is_whole;
    if (key_columns(old) != key_columns(new))
        return key_columns(old) < key_columns(new);
    return !partial || old->rows.count <= new->rows.count;
}

sap_results_comparison sap_results_compare(const sap_results_file *old, const sap_results_file *new,
                                           const sap_comparison_options *options, sap_text *text)
{
    comparer c = {.options = options, .text = text};
    c.claims_are_old = old_makes_the_claims(old, new, options->partial);
    c.claims = c.claims_are_old ? old : new;
    c.other = c.claims_are_old ? new : old;
    c.both_whole = old->is_whole && new->is_whole && !options->partial;
    for (size_t column = 0; column < SAP_KEY_COLUMNS; column++)
        c.shared[column] = old->has[column] && new->has[column];

    const size_t count = c.other->rows.count;
    c.matched = SAP_NEW(text->arena, bool, count);
    c.sorted = sorted_rows(&c, c.other);
    c.excuses = sap_excuses_new(text->arena, options, options->old_is_later ? new : old);

    SAP_EACH(claim, c.claims->rows)
        judge_claim(&c, claim);
    judge_repeats(&c);
    const bool partial = options->partial || old->is_whole != new->is_whole;
    const bool *is_lost = sap_lost_rows(text->arena, c.claims, c.other, c.matched);
    for (size_t i = 0; i < count; i++)
        if (!c.matched[i] && partial && !is_lost[i])
            c.counts.unchecked++;
        else if (!c.matched[i] && c.other->rows.items[i].claim != SAP_CLAIM_ABSENT)
            report_lone_row(&c, &c.other->rows.items[i], !c.claims_are_old);
    summarise(&c);
    c.counts.claimed = c.matched;
    c.counts.apart = sap_excuses_text(&c.excuses);
    return c.counts;
}
