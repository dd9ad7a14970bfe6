/* A fingerprint of all that decides an item of a checked plan. It is taken of what the checker resolved,
 * through everything that the item is made from, and not of how that was written: so it is the same if a
 * default is spelled out, an expression moves into a define, or a variable on the way is renamed. */
#ifndef AMENDMENT_FINGERPRINTS_H
#define AMENDMENT_FINGERPRINTS_H

#include "check/plan.h"

typedef uint64_t fingerprint;

/* Each takes in those before it. */
typedef enum {
    OF_RESULTS, /* the values */
    OF_LABELS,  /* labels, units and rounding: what a table of the results shows of them */
    OF_DISPLAY, /* an output's own layout, number and footnotes */
    OF_BLINDING,
    ASPECTS,
} aspect;

typedef struct {
    sap_arena *arena;
    const checked_plan *plan;
    fingerprint (*known)[ASPECTS]; /* by item; 0 until it is */
} printer;

printer new_printer(sap_arena *arena, const checked_plan *plan);
fingerprint item_print(const printer *p, const plan_item *item, aspect of); /* the item may be NULL */

/* ---- What fingerprints.c, outputs.c and rounding.c share ---- */

void mix(fingerprint *print, uint64_t more);
void mix_text(fingerprint *print, const char *text);
void mix_number(fingerprint *print, double number);
void mix_words(const printer *p, fingerprint *print, const char *code); /* whatever its spaces and brackets */
void mix_syntax(const printer *p, fingerprint *print, const node *n);   /* with the defines that it names */
void mix_settings(const printer *p, fingerprint *print, unsigned reads); /* trial_setting */
void mix_expression(const printer *p, fingerprint *print, const expr *e);

/* Of the output's rows that a selection can pick; of all if that is NULL. */
fingerprint output_print(const printer *p, const plan_output *output, const plan_selection *only, aspect of);
fingerprint selection_print(const printer *p, const plan_selection *selection, aspect of);

/* Of only those rules that the item has statistics for. */
fingerprint rounding_print(const printer *p, const plan_item *item);

/* Of a call of the catalogue, as far as results depend on it. It may be NULL. */
fingerprint call_print(const printer *p, const arguments *given);

#endif
