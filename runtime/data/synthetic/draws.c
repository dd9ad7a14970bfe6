#include "data/synthetic/drawing.h"

#include <string.h>

double sap_draw_row(const sap_drawing *s)
{
    return (double)s->row + 1;
}

double sap_draw_normal(sap_drawing *s, double mean, double sd)
{
    const double z = sap_random_normal(&s->random);
    return sd >= 0 ? mean + sd * z : NAN;
}

double sap_draw_uniform(sap_drawing *s, double low, double high)
{
    return low + (high - low) * sap_random_uniform(&s->random);
}

sap_code sap_draw_bernoulli(sap_drawing *s, double p)
{
    const double u = sap_random_uniform(&s->random);
    return isnan(p) ? SAP_MISSING : u < p;
}

double sap_draw_poisson(sap_drawing *s, double mean)
{
    return sap_random_poisson(&s->random, mean);
}

/* A gamma mixture, with variance mean + dispersion mean^2. */
double sap_draw_negative_binomial(sap_drawing *s, double mean, double dispersion)
{
    const double frailty = dispersion == 0 ? 1 : dispersion * sap_random_gamma(&s->random, 1 / dispersion);
    return sap_random_poisson(&s->random, mean * frailty);
}

double sap_draw_weibull(sap_drawing *s, double shape, double scale)
{
    const double unit = sap_random_exponential(&s->random);
    return shape > 0 && scale >= 0 ? scale * pow(unit, 1 / shape) : NAN;
}

sap_code sap_draw_level(sap_drawing *s, sap_numbers weights)
{
    double total = 0;
    SAP_EACH(weight, weights)
        total += *weight >= 0 ? *weight : NAN;
    double left = total * sap_random_uniform(&s->random);
    if (!(total > 0 && isfinite(total)))
        return SAP_MISSING;
    size_t level = 0;
    while (level + 1 < weights.count && left >= weights.items[level])
        left -= weights.items[level++];
    return (sap_code)level;
}

double sap_draw_among(sap_drawing *s, sap_numbers values, sap_numbers weights)
{
    const sap_code level = sap_draw_level(s, weights);
    return level == SAP_MISSING ? NAN : values.items[level];
}

static uint64_t key_with(uint64_t key, double value)
{
    uint64_t bits = UINT64_MAX;
    if (!isnan(value))
        memcpy(&bits, &value, sizeof bits);
    return sap_key_number(key, bits);
}

static sap_open_block *block_of(sap_drawing *s, size_t list, sap_numbers stratum, size_t arms)
{
    uint64_t key = list;
    SAP_EACH(value, stratum)
        key = key_with(key, *value);
    SAP_EACH(block, s->blocks)
        if (block->key == key)
            return block;
    SAP_PUSH(s->arena, s->blocks, (sap_open_block){key, 0, SAP_NEW(s->arena, size_t, arms)});
    return &s->blocks.items[s->blocks.count - 1];
}

sap_code sap_draw_arm(sap_drawing *s, size_t list, sap_numbers ratio, sap_numbers blocks, sap_numbers stratum)
{
    sap_open_block *block = block_of(s, list, stratum, ratio.count);
    if (!block->left) {
        double whole = 0;
        SAP_EACH(share, ratio)
            whole += *share;
        const double size = blocks.items[sap_random_below(&s->random, blocks.count)];
        for (size_t arm = 0; arm < ratio.count; arm++)
            block->left_in_arm[arm] = (size_t)(size / whole * ratio.items[arm]);
        block->left = (size_t)size;
    }
    size_t place = sap_random_below(&s->random, block->left--), arm = 0;
    while (place >= block->left_in_arm[arm])
        place -= block->left_in_arm[arm++];
    block->left_in_arm[arm]--;
    return (sap_code)arm;
}

bool sap_cluster_is_new(sap_drawing *s, size_t list, sap_numbers cluster)
{
    while (s->shared.count <= list)
        SAP_PUSH(s->arena, s->shared, (sap_cluster_draws){.clusters.arena = s->arena});
    sap_cluster_draws *draws = &s->shared.items[list];
    draws->current = SAP_MISSING;
    uint64_t key = 0;
    SAP_EACH(part, cluster) {
        if (isnan(*part))
            return false;
        key = key_with(key, *part + 0.0);
    }
    const sap_entry *entry = sap_dictionary_add(&draws->clusters, 0, (const char *)&key, sizeof key);
    draws->current = sap_entry_number(&draws->clusters, entry);
    return (size_t)draws->current == draws->values.count;
}

double sap_cluster_number(sap_drawing *s, size_t list, double drawn)
{
    sap_cluster_draws *draws = &s->shared.items[list];
    if (draws->current == SAP_MISSING)
        return NAN;
    if ((size_t)draws->current == draws->values.count)
        SAP_PUSH(s->arena, draws->values, drawn);
    return draws->values.items[draws->current];
}

sap_code sap_cluster_level(sap_drawing *s, size_t list, sap_code drawn)
{
    const double code = sap_cluster_number(s, list, drawn);
    return isnan(code) ? SAP_MISSING : (sap_code)code;
}
