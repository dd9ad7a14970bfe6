#include "data/mask.h"

#include "base/among.h"
#include "base/mentions.h"

#include <nettle/hmac.h>
#include <stdlib.h>
#include <string.h>

static sap_strings true_levels(const sap_trial *t, const sap_variable *treatment)
{
    static const char *const no_yes[] = {"No", "Yes"};
    if (treatment->type == SAP_YESNO)
        return (sap_strings){2, no_yes};
    return treatment->levels.count ? treatment->levels : t->columns[treatment->index].levels;
}

static size_t place_of(const sap_mask *mask, const char *name)
{
    size_t i = 0;
    while (i < mask->arms.count && !sap_same(mask->arms.items[i].name, name))
        i++;
    return i;
}

static bool is_true_name(const sap_trial *t, const char *letter)
{
    SAP_EACH(variable, t->plan->variables)
        if (variable->is_treatment && sap_is_among(true_levels(t, variable), letter))
            return true;
    return false;
}

/* Where the arms are called A and B, a reader would take the masks for the arms; they are then C and D. */
static const char *next_letter(const sap_trial *t)
{
    const char *letter;
    do
        letter = sap_letters(t->arena, 'A', t->mask->letters_used++);
    while (is_true_name(t, letter));
    return letter;
}

void sap_mask_digest(const sap_mask_key *key, const char *text, uint8_t digest[SAP_KEY_SIZE])
{
    struct hmac_sha256_ctx context;
    hmac_sha256_set_key(&context, SAP_KEY_SIZE, key->bytes);
    hmac_sha256_update(&context, strlen(text), (const uint8_t *)text);
    hmac_sha256_digest(&context, SHA256_DIGEST_SIZE, digest);
}

typedef struct {
    uint8_t rank[SHA256_DIGEST_SIZE];
    const char *name;
} ranked_arm;

static int by_rank(const void *a, const void *b)
{
    return memcmp(((const ranked_arm *)a)->rank, ((const ranked_arm *)b)->rank, SHA256_DIGEST_SIZE);
}

/* The order depends on the key and the names alone: not on the declaration, nor on the data. */
static void give_letters(const sap_trial *t, const sap_variable *treatment)
{
    sap_mask *mask = t->mask;
    const sap_strings levels = true_levels(t, treatment);
    ranked_arm *ranked = SAP_NEW(t->arena, ranked_arm, levels.count + 1);
    size_t count = 0;
    SAP_EACH(level, levels) {
        if (place_of(mask, *level) < mask->arms.count)
            continue;
        sap_mask_digest(&mask->key, *level, ranked[count].rank);
        ranked[count++].name = *level;
        if (sap_is_telling_name(*level))
            SAP_PUSH(t->arena, mask->names, *level);
    }
    qsort(ranked, count, sizeof *ranked, by_rank);
    for (size_t i = 0; i < count; i++) {
        const sap_masked_arm arm = {ranked[i].name, next_letter(t)};
        SAP_PUSH(t->arena, mask->arms, arm);
    }
}

void sap_mask_begin(sap_trial *t, sap_blinding blinding, sap_mask_key key)
{
    const sap_plan *plan = t->plan;
    t->mask = SAP_NEW(t->arena, sap_mask, 1);
    *t->mask = (sap_mask){blinding, key, .other = SAP_NEW(t->arena, sap_column, plan->variables.count)};
    SAP_EACH(name, plan->arm_names)
        SAP_PUSH(t->arena, t->mask->names, *name);
    if (plan->treatment)
        give_letters(t, plan->treatment);
    SAP_EACH(variable, plan->variables)
        if (variable->is_treatment)
            give_letters(t, variable);
    SAP_EACH(variable, plan->variables)
        if (variable->is_treatment && t->columns[variable->index].codes)
            sap_mask_treatment(t, variable);
}

/* The masked levels, and in `recoded` the masked code of each true one. */
static sap_strings masked_levels(const sap_trial *t, sap_strings levels, sap_code *recoded)
{
    static const char *const total[] = {"Total"};
    if (t->mask->blinding == SAP_POOLED)
        return (sap_strings){1, total};
    const char **letters = SAP_NEW(t->arena, const char *, levels.count);
    size_t count = 0;
    SAP_EACH(arm, t->mask->arms)
        for (size_t code = 0; code < levels.count; code++)
            if (sap_same(levels.items[code], arm->name)) {
                recoded[code] = (sap_code)count;
                letters[count++] = arm->letter;
            }
    return (sap_strings){count, letters};
}

void sap_mask_treatment(sap_trial *t, const sap_variable *treatment)
{
    const sap_code *codes = t->columns[treatment->index].codes;
    sap_column *masked = &t->mask->other[treatment->index];
    if (!sap_has_levels(treatment->type) || !codes || masked->codes)
        return;
    give_letters(t, treatment);
    const sap_strings levels = true_levels(t, treatment);
    const size_t rows = t->tables[treatment->dataset->index].row_count;
    sap_code *recoded = SAP_NEW(t->arena, sap_code, levels.count);
    masked->levels = masked_levels(t, levels, recoded);
    masked->codes = SAP_NEW(t->arena, sap_code, rows + 1);
    for (size_t row = 0; row < rows; row++)
        masked->codes[row] = codes[row] == SAP_MISSING ? SAP_MISSING : recoded[codes[row]];
}

void sap_wear_mask(sap_trial *t, bool worn)
{
    sap_mask *mask = t->mask;
    for (size_t i = 0; mask->is_worn != worn && i < t->plan->variables.count; i++) {
        const sap_column held = t->columns[i];
        if (mask->other[i].codes) {
            t->columns[i] = mask->other[i];
            mask->other[i] = held;
        }
    }
    mask->is_worn = worn;
}

bool sap_names_an_arm(const sap_trial *t, const sap_variable *variable)
{
    if (variable->is_treatment || variable->is_harmless || variable->type == SAP_ID)
        return false;
    if (variable->origin == SAP_ORIGIN_INHERITED)
        return sap_names_an_arm(t, variable->source);
    if (!variable->hidden && sap_mentions(variable->heading.name, sap_mask_names(t->mask)))
        return true;
    const sap_strings levels = t->columns[variable->index].levels;
    SAP_EACH(level, levels)
        if (sap_mentions(*level, sap_mask_names(t->mask)))
            return true;
    return false;
}

bool sap_mask_hides(const sap_trial *t, const sap_variable *variable)
{
    return t->mask && (variable->reveals_treatment || sap_names_an_arm(t, variable) ||
                       (variable->is_treatment && t->mask->blinding == SAP_POOLED));
}

const char *sap_masked_contrast(const sap_trial *t, const char *text)
{
    const sap_mask *mask = t->mask;
    for (const char *vs = strstr(text, " vs "); vs; vs = strstr(vs + 1, " vs ")) {
        const size_t one = place_of(mask, sap_copy_bytes(t->arena, text, (size_t)(vs - text))),
                     other = place_of(mask, vs + strlen(" vs "));
        if (one < mask->arms.count && other < mask->arms.count)
            return sap_format(t->arena, "%s vs %s", mask->arms.items[one > other ? one : other].letter,
                              mask->arms.items[one > other ? other : one].letter);
    }
    return text;
}
