/* What a blinded run puts in place of its treatments. Derivations see the true columns, whose codes are
 * compiled into them; outputs and the report see these, and so cannot tell what they were not shown. */
#ifndef SAP_DATA_MASK_H
#define SAP_DATA_MASK_H

#include "sap/trial.h"

typedef enum { SAP_UNBLINDED, SAP_MASKED, SAP_POOLED } sap_blinding;

enum { SAP_KEY_SIZE = 32 };

typedef struct {
    uint8_t bytes[SAP_KEY_SIZE];
    bool is_kept; /* else it was drawn for this run, and nobody has it */
} sap_mask_key;

typedef struct {
    const char *name, *letter;
} sap_masked_arm;

struct sap_mask {
    sap_blinding blinding;
    sap_mask_key key;
    SAP_VECTOR(sap_masked_arm) arms; /* in the order of their letters */
    SAP_VECTOR(const char *) names;  /* those of the arms' names and codes that would be recognised */
    sap_column *other;               /* by variable: the column that the trial does not hold just now */
    size_t letters_used;
    bool is_worn;
};

/* The HMAC-SHA-256 of the text. */
void sap_mask_digest(const sap_mask_key *key, const char *text, uint8_t digest[SAP_KEY_SIZE]);

/* Gives the trial a mask, and letters to the arms that are known: the trial's treatment's first. */
void sap_mask_begin(sap_trial *t, sap_blinding blinding, sap_mask_key key);

/* For a treatment that has just been made. Pooled, its one level is `Total`. */
void sap_mask_treatment(sap_trial *t, const sap_variable *treatment);

void sap_wear_mask(sap_trial *t, bool worn);

/* Whether a variable that is no treatment has an arm's name in its own name or among its values. */
bool sap_names_an_arm(const sap_trial *t, const sap_variable *variable);

/* Whether a blinded run may not list the variable. */
bool sap_mask_hides(const sap_trial *t, const sap_variable *variable);

/* "B vs A" for "Drug vs Placebo", whichever is which; any other text as it is. */
const char *sap_masked_contrast(const sap_trial *t, const char *text);

static inline sap_strings sap_mask_names(const sap_mask *mask)
{
    return (sap_strings){mask->names.count, mask->names.items};
}

static inline sap_blinding sap_blinding_of(const sap_trial *t)
{
    return t->mask ? t->mask->blinding : SAP_UNBLINDED;
}

#endif
