#include "calibrate/cover.h"

#include "stats/core/random.h"

enum { MOST_COST = 3 }; /* of a case, once levels are added to its pair */

typedef struct {
    factor first, second;
    size_t of_first, of_second;
} pair;

typedef SAP_VECTOR(pair) pairs;

typedef struct {
    const workshop *w;
    sap_random random;
    bool *held[FACTORS][FACTORS]; /* for first < second, by both levels */
} coverer;

static bool *is_held(const coverer *c, pair p)
{
    return &c->held[p.first][p.second][p.of_first * c->w->factors.of[p.second].count + p.of_second];
}

static pair pair_in(combination chosen, factor a, factor b)
{
    return a < b ? (pair){a, b, chosen.at[a], chosen.at[b]} : (pair){b, a, chosen.at[b], chosen.at[a]};
}

static bool is_set_apart(const level *l)
{
    return l->features & WITH_UNTIMED_ROWS;
}

/* A "none" makes a pair only with a method, and a covariate only with that or with missing data. */
static void add_pairs(coverer *c, factor a, factor b, pairs *all)
{
    const levels *of = c->w->factors.of;
    c->held[a][b] = SAP_NEW(c->w->arena, bool, of[a].count *of[b].count);
    if (b == COVARIATE && a != METHOD && a != MISSING)
        return;
    for (size_t i = a != METHOD; i < of[a].count; i++)
        for (size_t j = a != METHOD; j < of[b].count; j++)
            if (!is_set_apart(&of[a].items[i]) && !is_set_apart(&of[b].items[j]))
                SAP_PUSH(c->w->arena, *all, (pair){a, b, i, j});
}

/* The methods' pairs come first, since their cases hold most of the others. */
static pairs shuffled_pairs(coverer *c)
{
    pairs all = {0};
    for (factor a = METHOD; a < FACTORS; a++) {
        const size_t first = all.count;
        for (factor b = a + 1; b < FACTORS; b++)
            add_pairs(c, a, b, &all);
        for (size_t i = all.count; i > first + 1; i--) {
            pair *other = &all.items[first + sap_random_below(&c->random, i - first)];
            const pair last = all.items[i - 1];
            all.items[i - 1] = *other;
            *other = last;
        }
    }
    return all;
}

/* The pair by itself, or with the first method that takes it. Returns the refusal, if none does. */
static const char *place(coverer *c, pair p, combination *chosen)
{
    const size_t methods = p.first == METHOD ? 1 : c->w->factors.of[METHOD].count;
    const char *reason = NULL;
    for (size_t i = 0; i < methods; i++) {
        *chosen = (combination){.at[METHOD] = i};
        chosen->at[p.first] = p.of_first;
        chosen->at[p.second] = p.of_second;
        const char *refusal = refusal_of(c->w, *chosen);
        if (!refusal)
            return NULL;
        if (!reason || sap_same(level_in(&c->w->factors, *chosen, METHOD)->name, "linear"))
            reason = refusal;
    }
    return reason;
}

static size_t new_pairs(const coverer *c, combination chosen, factor f)
{
    size_t count = 0;
    for (factor other = METHOD; other < FACTORS; other++)
        if (other != f && (other == METHOD || (chosen.at[other] && chosen.at[f])))
            count += !*is_held(c, pair_in(chosen, f, other));
    return count;
}

static bool is_affordable(const coverer *c, combination chosen, factor added)
{
    const level *l = level_in(&c->w->factors, chosen, added);
    return !is_set_apart(l) && (cost_of(&c->w->factors, chosen) <= MOST_COST || (!l->cost && !l->sites));
}

/* A refused pair is never held, so it is tried in each case: a wrapper may let it through. */
static void add_best_level(coverer *c, combination *chosen, factor f)
{
    const size_t count = c->w->factors.of[f].count, start = sap_random_below(&c->random, count);
    size_t most = new_pairs(c, *chosen, f);
    combination tried = *chosen;
    for (size_t i = 0; i < count; i++) {
        tried.at[f] = (start + i) % count;
        const size_t gain = new_pairs(c, tried, f);
        if (gain > most && is_affordable(c, tried, f) && !refusal_of(c->w, tried)) {
            most = gain;
            *chosen = tried;
        }
    }
}

static void pack(coverer *c, pair p, combination *chosen)
{
    for (factor f = METHOD + 1; f < FACTORS; f++)
        if (f != p.first && f != p.second)
            add_best_level(c, chosen, f);
    for (factor a = METHOD; a < FACTORS; a++)
        for (factor b = a + 1; b < FACTORS; b++)
            *is_held(c, pair_in(*chosen, a, b)) = true;
}

covering cover_pairs(const workshop *w, size_t most)
{
    coverer c = {w, .random = sap_random_stream(w->seed)};
    covering found = {.refusals.arena = w->arena};
    const pairs all = shuffled_pairs(&c);
    for (size_t i = 0; i < all.count && found.cases.count < most; i++) {
        const pair p = all.items[i];
        combination chosen = {0};
        if (*is_held(&c, p))
            continue;
        const char *refusal = place(&c, p, &chosen);
        if (refusal) {
            const level *first = &w->factors.of[p.first].items[p.of_first];
            if (first->method && !p.of_second)
                sap_fatal("`%s` is refused by itself, so it is not calibrated: %s", first->name, refusal);
            found.pairs_refused++;
            sap_text_printf(&found.refusals, "%s + %s: %s\n", first->name,
                            w->factors.of[p.second].items[p.of_second].name, refusal);
            continue;
        }
        pack(&c, p, &chosen);
        SAP_PUSH(w->arena, found.cases, chosen);
    }
    SAP_EACH(p, all)
        found.pairs_held += *is_held(&c, *p);
    return found;
}
