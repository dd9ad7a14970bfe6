/* Calls and blocks, bound to the catalogue's signatures; and models. */
#ifndef CHECK_OPTIONS_OPTIONS_H
#define CHECK_OPTIONS_OPTIONS_H

#include "check/expressions/expressions.h"

typedef struct {
    key_kind key_kind;
    word key;
    entries items;
} written_argument;

typedef SAP_VECTOR(written_argument) written_arguments;

/* ---- written.c, arguments.c ---- */

written_arguments from_block(checker *c, const properties *block);
written_arguments from_call(checker *c, const node *call);
written_argument *find_written(written_arguments written, const char *key); /* NULL if absent */
/* With `key: a, b` in a call as one argument, wherever `b` has no other place. */
written_arguments join_lists(checker *c, const signature *form, written_arguments written);
/* `shared` is NULL, or option lists that end with NULL. */
arguments *bind_arguments(checker *c, const signature *form, const option *const *shared,
                          written_arguments written, span place);
void resolve_argument(checker *c, const site *at, arguments *given, argument *one);
void resolve_arguments(checker *c, const site *at, arguments *given); /* those that are left */
void validate_arguments(checker *c, const site *at, arguments *given);
/* All three steps, for a call or for a declaration's block; the latter also fills the item's heading. */
arguments *check_call_arguments(checker *c, const site *at, const signature *form, const node *call);
arguments *check_block(checker *c, plan_item *item, const signature *form);
void take_heading(plan_item *item, const arguments *given);

/* ---- options.c ---- */

bool resolve_item(checker *c, const site *at, const option *form, argument_item *item);
const node *meant_for(checker *c, const option *form, const node *n); /* expanded, but for its keywords */
const signature *variant_for(const option *form, const node *n);
sap_strings variant_names(checker *c, const option *form);
const char *listed_names(checker *c, sap_strings names); /* "`a`, `b` or `c`" */
bool is_none(checker *c, const site *at, const node *n); /* the word that empties an option */

/* ---- variables.c, terms.c ---- */

plan_variable *option_variable(checker *c, const site *at, const node *n, unsigned types, const char *role);
plan_variable *endpoint_variable(checker *c, const site *at, const node *n, unsigned types, const char *role);
bool check_names_exist(checker *c, const node *n); /* in any dataset: for a model that has no rows yet */
bool resolve_terms(checker *c, const site *at, argument *one);
const node *repeated_factor(checker *c, const node *n); /* of `x * x * x`; NULL if its factors differ */

/* ---- hypotheses.c ---- */

/* Also warns if what it reads is no p-value. */
void find_direction(checker *c, plan_value *hypothesis);

/* ---- recipes.c, models.c ---- */

/* A method, and its options as written. */
typedef struct recipe {
    const signature *method;
    const plan_item *named; /* the last model that it was made from */
    written_arguments written;
    span place;
    SAP_VECTOR(struct recipe *) alternatives; /* the `then` branches, where this is the last `else` */
    const node *chosen_when;
    bool is_named_choice;
    SAP_VECTOR(struct recipe *) rivals; /* of best(...), where this is a copy of the first */
    written_arguments contest;
    const arguments **checked;     /* `contest`, once an output has used it; shared by all copies */
    const struct recipe *fallback; /* where `without:` has changed the one that is written */
    /* Of a rival. */
    const char *title;
    size_t round;
    const struct recipe *judged; /* what it was before winner(...), which no later option changes */
} recipe;

typedef SAP_VECTOR(recipe *) recipes;

/* An ITEM_MODEL. */
typedef struct {
    plan_item item;
    recipe read; /* once it is resolved */
} declared_model;

const node *meant_as_model(checker *c, const node *n);
bool takes_option(const signature *method, const char *name);
bool read_declared(checker *c, declared_model *model);
bool read_recipe(checker *c, const node *n, const plan_item *within, recipe *made);

void check_model_declaration(checker *c, plan_item *item);
const plan_model *check_model(checker *c, const site *at, const node *n);
plan_model *make_one_model(checker *c, const site *outer, const recipe *made); /* NULL if it is faulty */
void rename_model(plan_model *model, const char *name); /* and all whose results go under its name */
void overlay(checker *c, recipe *made, written_arguments written);
recipes fitted_parts(checker *c, recipe *made); /* itself, its branches and their rivals */
void overlay_parts(checker *c, recipes parts, written_arguments written);

/* ---- without.c ---- */

void drop_terms(checker *c, recipes parts, const written_argument *without);

/* ---- rivals.c, best.c ---- */

bool read_best(checker *c, const node *n, const plan_item *within, recipe *made);
bool read_winner(checker *c, const node *n, const plan_item *within, recipe *made);
bool add_rivals(checker *c, const site *at, const recipe *made, plan_model *whole);

/* ---- candidates.c ---- */

/* To the model's `adjust:` and to its description. */
bool add_candidates(checker *c, const site *at, plan_model *model, arguments *given);

/* ---- each.c ---- */

const node *find_each(checker *c, const node *n); /* the first each(...) in it, or NULL */
/* What an item of a list stands for: itself, unless it holds each(...). A model that is made by changing a
 * part has that part as its `key`, and in words as its `variant`. */
entries each_of(checker *c, const site *at, const option *form, entry item);
const node *with_part(checker *c, const node *n, const node *old,
                      const node *part); /* for each `old` in it */
void name_variant(checker *c, const entry *made, argument_item *item);

#endif
