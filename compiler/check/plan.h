/* The checked plan: names resolved, types known, defaults filled in, and everything in an order in which it
 * can be made. The checker writes it; the emitter and `explain` only read it. */
#ifndef CHECK_PLAN_H
#define CHECK_PLAN_H

#include "base/dictionary.h"
#include "check/plan_arguments.h"

/* ---- Items: whatever has a name or is a step ---- */

typedef enum {
    ITEM_DATASET,
    ITEM_VARIABLE,
    ITEM_VALUE,
    ITEM_CHECK,
    ITEM_OUTPUT,
    ITEM_MODEL,
    ITEM_DEFINE,
    ITEM_ROUNDING,
} item_kind;

typedef enum { ITEM_WAITING, ITEM_RESOLVING, ITEM_RESOLVED } item_state;

/* The first member of each kind's struct. */
struct plan_item {
    item_kind kind;
    size_t id; /* unique, and below the plan's `item_count` */
    const char *name, *label, *section, *note;
    const declaration *syntax; /* NULL for one that the compiler made */
    span place;                /* of its name */
    span whole;
    item_state state;
    bool is_broken;
    bool is_hidden;
    bool is_optional; /* made only if something needs it */
    bool is_used;
    bool reveals_treatment; /* a blinded run withholds it */
    bool compares_arms;     /* a pooled one does */
    bool rests_on_arm_name; /* a blinded run finds an arm in the name or levels of it, or of what it needs */
    plan_items needs;
};

typedef enum { WITHHELD_NEVER, WITHHELD_IF_POOLED, WITHHELD_IF_BLIND } withholding;

static inline withholding withholding_of(const plan_item *item)
{
    if (item->reveals_treatment || item->rests_on_arm_name)
        return WITHHELD_IF_BLIND;
    return item->compares_arms ? WITHHELD_IF_POOLED : WITHHELD_NEVER;
}

typedef struct {
    sap_dictionary places; /* of each name in `in_order` */
    plan_items in_order;
} name_table;

typedef struct {
    const char *header;
    strings codes, missing;
    const char *format, *decimal;
    bool whole, blank_is_no, blank_is_yes;
    numbers range;
    SAP_VECTOR(sap_synonym) synonyms;
    plan_variable *ordered_by;
    bool numbers_rows;
} plan_field;

/* How a `simulate` block draws a variable. */
typedef struct {
    const node *written;
    item_state state;
    formula formula;       /* gives a number or a code */
    const expr *looked_at; /* a `previous` of it, met before its type was known */
} plan_draw;

struct plan_variable {
    plan_item item;
    plan_dataset *dataset;
    const char *reference; /* if not its name with its dataset's */
    plan_type type;
    const char *unit;
    sap_origin origin;
    bool is_endpoint, is_population;
    bool is_searched;         /* some aggregate walks along it, or skips by it */
    bool is_treatment;        /* gives an output its arms, or hands its levels on to one that does */
    bool is_harmless;         /* in the trial's `not_unblinding:` */
    bool looks_ahead;         /* `next`, rather than `previous` */
    bool is_latent;           /* of a simulation: not in the file */
    bool levels_are_numbers;  /* its formula gives a number, to become a level */
    plan_variable *treatment; /* a population's own */
    const plan_field *field;
    const node *written; /* a column's type; a hidden variable's expression */
    formula formula;
    plan_variable *source, *among;
    plan_variables order;
    plan_variables parts;   /* an appended one's */
    plan_variables crossed; /* its levels are the combinations of theirs */
    plan_draw draw;
    strings mentioned; /* levels that the plan names, where the data decide them */
    numbers sought;    /* numbers that the plan tests it for, ascending */
};

typedef struct {
    const char *name;
    const format_entry *format;
    plan_variables columns, key;
    strings missing;
    const char *encoding, *separator, *decimal, *sheet, *catalogue;
    bool drop_unknown_subjects;
} plan_file;

typedef struct {
    plan_variable *variable, *source;
    numbers values;
    strings names;
} plan_spread;

typedef struct {
    const declaration *syntax;
    item_state state;
    name_table latent;
    formula rows, keep;
    plan_variables draws;             /* each after those that it uses */
    SAP_VECTOR(plan_dataset *) needs; /* simulated before it */
} plan_simulation;

typedef struct {
    plan_variable *second;
    sap_join_relation relation;
    plan_variable *first;
} join_bound;

/* Bounds that hold together; and alternatives, of which one holds. */
typedef SAP_VECTOR(join_bound) join_bounds;
typedef SAP_VECTOR(join_bounds) join_alternatives;

struct plan_dataset {
    plan_item item;
    item_state shape; /* its kind, parent and names are known before its conditions are checked */
    sap_dataset_kind kind;
    bool has_subjects;
    const char *id_name;
    name_table variables;
    plan_variables expressions; /* the hidden variables that outputs share */
    plan_file *file;
    plan_simulation *simulation;
    plan_dataset *parent;
    formula condition;
    SAP_VECTOR(plan_spread) spreads;
    plan_variables sources, built;
    double gap;
    SAP_VECTOR(plan_dataset *) parts; /* of append and join; the first is the parent */
    plan_variables columns;           /* see list_columns */
    const frame *partner;             /* in a join's condition: the row of the second part */
    join_alternatives alternatives;
};

struct plan_value {
    plan_item item;
    sap_value_kind kind;
    plan_type type;
    bool whole;
    bool shapes_simulation; /* an input that a `simulate` block uses */
    bool either_direction;  /* it may read a masked contrast, whichever way round that is */
    const expr *body;       /* or the default; may be NULL */
    const char *default_text;
    strings per;
    plan_value *direction; /* of a hypothesis that reads contrasts */

    const arguments *resampling;          /* its block, if that has `limits:` or `test:` */
    plan_variables arms, carried, labels; /* see sap_resampling */
    bool is_selected;                     /* the plan reads one of those results */
};

typedef struct {
    plan_item item;
    bool is_error;
    bool is_selected; /* the plan reads its result */
    plan_dataset *dataset;
    formula claim;
    const char *in_words; /* of one without a label */
} plan_check;

typedef struct {
    plan_item item;
    sap_rounding rules;
} plan_rounding;

struct plan_model {
    const char *name, *label;
    span place;
    const declaration *syntax; /* of the named model, if there is one */
    const arguments *arguments;
    const char *description;
    plan_variables variables;
    unsigned endpoint_types; /* the method's, less those that `only:` rules out */
    bool log_transform;
    double log_shift;
    bool imputes_median;
    const plan_model *fallback;
    const plan_condition *fallback_when;
    /* Of `if a then x else if b then y else z`: this is z, and x, then y, come before it. */
    SAP_VECTOR(plan_model *) alternatives;
    const plan_condition *chosen_when; /* of an alternative */
    /* Of best(x, y): these are x and y, and this is a copy of x that is never fitted. */
    SAP_VECTOR(plan_model *) rivals;
    const arguments *contest;            /* its `by:` and `margin:` */
    const plan_model *judged_as;         /* of a rival whose own AIC is not the one compared */
    size_t round;                        /* of a rival: see sap_model */
    SAP_VECTOR(plan_model *) candidates; /* all that may be fitted: this, its alternatives and fallbacks */
    const char *why_no_fit, *why_no_subgroups, *why_no_margin; /* where it cannot do what its output asks */
    const char *why_no_truth;
    const char *measure; /* in words; only where `pool:` may meet several models */
    const char *lacks;   /* of a fallback: options of the planned model, in words */
};

typedef struct {
    plan_variable *member; /* NULL for every subject */
    plan_variables treatments;
} plan_population;

/* Part of a paragraph: words, the number of a display, or a value, which may be no more than a result. */
typedef struct {
    const char *words;
    plan_output *cited;
    plan_value *value;
    const plan_selection *result;
    SAP_VECTOR(const plan_selection *) sources; /* the results that any other value is computed from */
} plan_phrase;

/* Part of a chapter: an output or a check, or else a paragraph. */
typedef struct {
    plan_item *shown;
    const char *text; /* as written */
    SAP_VECTOR(plan_phrase) prose;
} plan_passage;

struct plan_output {
    plan_item item;
    const signature *signature;
    arguments *arguments;
    const plan_rounding *rounding;
    const plan_condition *when;
    SAP_VECTOR(const plan_selection *) foreseen; /* the fits of which the plan asks failed(...) */
    plan_dataset *rows;
    SAP_VECTOR(plan_population) populations;
    plan_variable *where;
    plan_variables by, separately;
    plan_variables endpoints;
    const argument *models; /* NULL if it takes none */
    plan_output *estimand;
    plan_variable *outcome, *kept;      /* an estimand's: its endpoint after its strategies, and its rows */
    SAP_VECTOR(plan_output *) chapters; /* a report's */
    SAP_VECTOR(plan_passage) passages;  /* a chapter's */
};

struct checked_plan {
    plan_syntax syntax;
    plan_item trial;
    const char *version, *author;
    uint64_t seed;
    sap_conventions conventions;
    plan_dataset *subjects, *roster;
    plan_variable *treatment;
    plan_variables treatments; /* all that are */
    strings arm_names;         /* their levels and stored codes, where those would be recognised */
    plan_variables unblinding, not_unblinding;
    plan_rounding *rounding;

    size_t item_count;
    plan_items declared; /* in the plan's order */
    plan_items steps;    /* each after those that it needs */
    SAP_VECTOR(plan_output *) reports, chapters;
    plan_output *style;
};

/* The item of a dataset, a variable, a value or an output that may be NULL. */
#define ITEM_OF(thing) ((thing) ? &(thing)->item : NULL)

static inline plan_dataset *as_dataset(const plan_item *item)
{
    return item && item->kind == ITEM_DATASET ? (plan_dataset *)item : NULL;
}

static inline plan_variable *as_variable(const plan_item *item)
{
    return item && item->kind == ITEM_VARIABLE ? (plan_variable *)item : NULL;
}

static inline plan_value *as_value(const plan_item *item)
{
    return item && item->kind == ITEM_VALUE ? (plan_value *)item : NULL;
}

static inline plan_check *as_check(const plan_item *item)
{
    return item && item->kind == ITEM_CHECK ? (plan_check *)item : NULL;
}

static inline plan_output *as_output(const plan_item *item)
{
    return item && item->kind == ITEM_OUTPUT ? (plan_output *)item : NULL;
}

static inline plan_rounding *as_rounding(const plan_item *item)
{
    return item && item->kind == ITEM_ROUNDING ? (plan_rounding *)item : NULL;
}

/* A `report`, a chapter or the style is declared like an output, but is no step and has no display. */
static inline bool is_report(const plan_item *item)
{
    return item->kind == ITEM_OUTPUT && !((const plan_output *)item)->signature->display;
}

static inline bool is_chapter(const signature *form)
{
    return has_word("chapter appendix", form->name);
}

static inline bool is_external(const plan_item *item)
{
    return as_output(item) && sap_same(as_output(item)->signature->name, "external");
}

static inline bool is_estimand(const plan_output *output)
{
    return sap_same(output->signature->name, "estimand");
}

/* Whether it, and its fallbacks, describe each arm without comparing them. */
bool model_describes(const plan_model *model);

/* As an output names it: "age", "visits.score". */
const char *variable_reference(sap_arena *arena, const checked_plan *plan, const plan_variable *variable);

#endif
