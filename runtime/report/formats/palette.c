#include "report/formats/palette.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t number;
    uint64_t pixels, sums[3];
    unsigned char mean[3];
} bin;

typedef SAP_VECTOR(bin) bins;

static size_t bin_of(uint32_t rgb)
{
    return (rgb >> 9 & 0x7C00) | (rgb >> 6 & 0x3E0) | (rgb >> 3 & 0x1F);
}

static int commonest_first(const void *first, const void *second)
{
    const bin *a = first, *b = second;
    if (a->pixels != b->pixels)
        return a->pixels > b->pixels ? -1 : 1;
    return (a->number > b->number) - (a->number < b->number);
}

static bins bins_in_use(sap_arena *arena, sap_pixels image)
{
    bins used = {0, SAP_COLOUR_BINS, SAP_NEW(arena, bin, SAP_COLOUR_BINS)};
    const size_t count = image.width * image.height;
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        const uint32_t rgb = image.rgb[begin];
        while (end < count && image.rgb[end] == rgb)
            end++;
        bin *own = &used.items[bin_of(rgb)];
        own->pixels += end - begin;
        for (int c = 0; c < 3; c++)
            own->sums[c] += (end - begin) * (rgb >> (16 - 8 * c) & 0xFF);
    }
    for (size_t number = 0; number < SAP_COLOUR_BINS; number++) {
        bin own = used.items[number];
        if (!own.pixels)
            continue;
        own.number = number;
        for (int c = 0; c < 3; c++)
            own.mean[c] = (unsigned char)((own.sums[c] + own.pixels / 2) / own.pixels);
        used.items[used.count++] = own;
    }
    qsort(used.items, used.count, sizeof(bin), commonest_first);
    return used;
}

static int distance(const unsigned char a[3], const unsigned char b[3])
{
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2]);
}

/* A bin gets a colour of its own unless one within `tolerance` has been chosen. False if they run out. */
static bool choose(sap_palette *palette, bins used, int tolerance)
{
    palette->count = 0;
    SAP_EACH(own, used) {
        size_t best = palette->count;
        int least = tolerance;
        for (size_t i = 0; i < palette->count; i++) {
            const int apart = distance(own->mean, palette->colours[i]);
            best = apart < least ? i : best;
            least = apart < least ? apart : least;
        }
        if (best == SAP_MOST_COLOURS)
            return false;
        if (best == palette->count)
            memcpy(palette->colours[palette->count++], own->mean, sizeof own->mean);
        palette->nearest[own->number] = (unsigned char)best;
    }
    return true;
}

const sap_palette *sap_palette_for(sap_arena *arena, sap_pixels image)
{
    sap_palette *palette = SAP_NEW(arena, sap_palette, 1);
    const bins used = bins_in_use(arena, image);
    int tolerance = 16;
    while (!choose(palette, used, tolerance))
        tolerance += tolerance / 4;
    return palette;
}

void sap_palette_apply(const sap_palette *palette, const uint32_t *rgb, size_t count, unsigned char *places)
{
    for (size_t i = 0; i < count; i++)
        places[i] = palette->nearest[bin_of(rgb[i])];
}
