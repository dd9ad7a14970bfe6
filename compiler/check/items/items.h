/* The checker's ground floor. Items are declared first, then resolved on demand, depth first: the order in
 * which they finish is an order in which they can be made, and meeting one that is still being resolved is a
 * cycle. After a mistake a broken value stands in, so that checking goes on. */
#ifndef CHECK_ITEMS_ITEMS_H
#define CHECK_ITEMS_ITEMS_H

#include "base/dictionary.h"
#include "check/uses.h"

typedef struct checker checker;

/* The only way from a lower room to a higher one: check.c fills these in. */
typedef struct {
    void (*resolve)(checker *c, plan_item *item);
    void (*shape)(checker *c, plan_dataset *dataset);
} resolvers;

struct checker {
    sap_arena *arena;
    diagnostics *found;
    checked_plan *plan;
    resolvers resolvers;
    plan_uses *uses; /* NULL, unless an editor asks */
    name_table datasets, models, defines, roundings, reports, chapters;
    name_table outputs; /* with checks, which also have results */
    name_table values;
    const declaration *trial;
    declarations simulations;

    plan_items resolving; /* a stack */
    plan_items resolved;
    int depth;
    size_t expressions;
    const node *expanding; /* the outermost use of a define */
    size_t expansion_began;
    bool trial_is_faulty;
    bool gave_up; /* at a limit */
    size_t randomisations;

    sap_dictionary preset_texts; /* each is parsed once; they are numbered as `presets` is */
    SAP_VECTOR(entries) presets;
};

/* Where arguments are resolved. */
typedef struct {
    plan_item *owner;
    plan_output *output;
    plan_dataset *rows;
    bool names_only;           /* a model by itself: its variables are not known until it is used */
    plan_variables *variables; /* gathers a model's */
} site;

struct validation {
    checker *c;
    const site *at;
};

/* ---- items.c ---- */

void fault(checker *c, span place, const char *format, ...) SAP_PRINTF(3, 4);
const char *place_words(checker *c, span place, span seen_from); /* "line 4", "line 4 of rules.sap" */
plan_item *look_up(const name_table *table, const char *name);
void enter(checker *c, name_table *table, plan_item *item);
bool enter_once(checker *c, name_table *table, plan_item *item); /* false, reported, for a repeat */
void consider_table(near_miss *miss, const name_table *table);
void begin_item(checker *c, plan_item *item, item_kind kind, const char *name, span place);
void finish_item(checker *c, plan_item *item); /* for one that is complete when it is made */
bool resolve(checker *c, plan_item *item);     /* false if it is broken or in a cycle */
bool need(checker *c, plan_item *item, plan_item *needed);
void need_all_of(checker *c, plan_item *item, const expr *e);
bool descend(checker *c, span place); /* false at the limit; else the caller lowers c->depth again */
void order_steps(checker *c);

/* ---- lookup.c ---- */

const signature *find_signature(const signature *const *families, const char *name);
void consider_families(near_miss *miss, const signature *const *families);
plan_dataset *dataset_named(checker *c, const node *name); /* shaped; NULL, reported, if there is none */
bool shape_dataset(checker *c, plan_dataset *dataset);
bool inherits_variables(const plan_dataset *dataset);
bool descends_from(const plan_dataset *dataset, const plan_dataset *ancestor); /* or is it */
plan_dataset *file_of(plan_dataset *dataset); /* the read one that it is or filters, or NULL */
plan_variable *new_variable(checker *c, plan_dataset *dataset, const char *name, span place,
                            sap_origin origin);
plan_variable *find_variable(checker *c, plan_dataset *dataset, const char *name);
plan_variable *find_in_parents(checker *c, const plan_dataset *dataset,
                               const char *name); /* a join has two */
plan_variables find_in_parts(checker *c, const plan_dataset *dataset, const char *name);
plan_variable *subjects_original(const checker *c,
                                 plan_variable *variable); /* that it only repeats, or NULL */
bool is_of_one_type(checker *c, plan_variables variables);
/* What it has without a derivation. An append's or a join's are then always made. */
plan_variables list_columns(checker *c, plan_dataset *dataset);
void consider_variables(near_miss *miss, const plan_dataset *dataset);
int level_code(sap_strings levels, const char *name); /* -1 if absent */
bool holds_variable(plan_variables list, const plan_variable *variable);
plan_item *output_named(checker *c, const node *n); /* or a check; NULL, reported, if there is none */

/* ---- defines.c ---- */

void check_defines(checker *c);
const declaration *define_used(checker *c, const node *n); /* NULL if it is not the use of one */
const node *expand_define(checker *c, const node *use);
const node *expanded(checker *c, const node *n); /* with defines at its head replaced */
/* The same, where the language expects one of `keywords`, which are separated by spaces. */
const node *expanded_among(checker *c, const node *n, const char *keywords);

/* ---- uses.c ---- */

/* Whatever finds an item by a name that the plan wrote says so, or an editor cannot follow or rename it. */
void record_name(checker *c, span place, const plan_item *item); /* the item may be NULL */
void record_perhaps(checker *c, word name);                      /* any variable, value or define so called */
void record_parameter(checker *c, span place, const plan_item *define, int number);
void record_use(checker *c, name_use use);
void record_declarations(checker *c);

/* ---- questions.c ---- */

const node *syntax_of(const arguments *given, const char *name); /* NULL if absent */

#endif
