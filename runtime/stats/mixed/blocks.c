#include "stats/mixed/blocks.h"

#include "stats/mixed/arrangement.h"
#include "stats/mixed/parts.h"
#include "stats/mixed/sparse_sums.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Beyond these a step of the fit would take minutes and gigabytes. */
enum { MAX_OUTER_COLUMNS = 2000, MAX_BLOCK_SIZE = 1000 };

/* ---- Rows to blocks ---- */

size_t sap_blocks_row(const sap_blocks *blocks, size_t row, sap_moment *into)
{
    const sap_mixed_data *data = blocks->data;
    const double root = sqrt(data->weights[row]);
    size_t count = 0;
    for (size_t g = 0; g < data->structure.groupings; g++) {
        if (!blocks->is_outer[g])
            continue;
        const size_t level = data->groupings[g].of_row[row];
        if (data->structure.slope) {
            into[count++] = (sap_moment){2 * level, root};
            into[count++] = (sap_moment){2 * level + 1, root * data->slope[row]};
        } else {
            into[count++] = (sap_moment){blocks->first_column[g] + level, root};
        }
    }
    const double *x = sap_row(data->x, row);
    for (size_t column = 0; column < data->x.columns; column++)
        if (x[column] != 0)
            into[count++] = (sap_moment){blocks->outer + column, root * x[column]};
    into[count++] = (sap_moment){blocks->width - 1, root * data->y[row]};
    return count;
}

static sap_site empty_site(void)
{
    sap_site site = {.series = SAP_NOWHERE};
    for (size_t g = 0; g < SAP_MAX_GROUPINGS; g++)
        site.level[g] = SAP_NOWHERE;
    return site;
}

static void place_outer_columns(sap_arena *arena, sap_blocks *blocks)
{
    const sap_mixed_data *data = blocks->data;
    sap_site *sites = SAP_NEW(arena, sap_site, blocks->outer);
    size_t column = 0;
    for (size_t g = 0; g < data->structure.groupings; g++) {
        blocks->first_column[g] = column;
        for (size_t level = 0; blocks->is_outer[g] && level < data->groupings[g].count; level++)
            for (int is_slope = 0; is_slope <= data->structure.slope; is_slope++) {
                sap_site *site = &sites[column++];
                *site = empty_site();
                site->level[g] = (int32_t)level;
                site->intercept = !is_slope;
                site->slope = is_slope;
            }
    }
    blocks->outer_sites = sites;
}

typedef struct {
    sap_arena *arena;
    sap_blocks *blocks;
    const sap_arrangement *arrangement;
    double *rotation;
    sap_site *sites; /* of all blocks, one after another */
    size_t site_count;
    /* Levels and series are numbered from 0 within each block, so that like blocks have like sites. */
    int32_t *local[SAP_MAX_GROUPINGS];
    int32_t levels_seen[SAP_MAX_GROUPINGS];
    int32_t series_seen;
} builder;

static sap_site site_of_cell(builder *b, const sap_like_rows *cell)
{
    const sap_mixed_data *data = b->blocks->data;
    const size_t row = b->blocks->order[cell->begin];
    sap_site site = empty_site();
    site.group = (int32_t)cell->group;
    for (size_t g = 0; g < data->structure.groupings; g++) {
        if (b->blocks->is_outer[g])
            continue;
        int32_t *local = &b->local[g][data->groupings[g].of_row[row]];
        if (!*local)
            *local = ++b->levels_seen[g];
        site.level[g] = *local - 1;
    }
    const bool in_series = data->structure.series != SAP_SERIES_INDEPENDENT;
    const bool continues =
        in_series && b->series_seen > 0 &&
        data->subjects.of_row[row] == data->subjects.of_row[b->blocks->order[cell->begin - 1]];
    site.series = continues ? b->series_seen - 1 : b->series_seen++;
    site.visit = in_series ? (int32_t)data->visit[row] : 0;
    return site;
}

/* The cell's trend in the slope's variable is a second site, unless that variable is constant there. */
static void add_trend_site(builder *b, sap_like_rows *cell, double mean)
{
    const sap_mixed_data *data = b->blocks->data;
    const size_t *order = b->blocks->order;
    double squares = 0;
    double weight = 0;
    for (size_t i = cell->begin; i < cell->end; i++) {
        const double distance = data->slope[order[i]] - mean;
        squares += data->weights[order[i]] * distance * distance;
        weight += data->weights[order[i]];
    }
    if (squares <= 1e-18 * weight)
        return;
    for (size_t i = cell->begin; i < cell->end; i++)
        b->rotation[2 * order[i] + 1] =
            sqrt(data->weights[order[i]] / squares) * (data->slope[order[i]] - mean);
    sap_site site = b->sites[b->site_count - 1];
    site.intercept = 0;
    site.slope = sqrt(squares);
    site.series = b->series_seen++;
    b->sites[b->site_count++] = site;
    cell->sites++;
}

static void add_sites(builder *b, sap_like_rows *cell)
{
    const sap_mixed_data *data = b->blocks->data;
    const size_t *order = b->blocks->order;
    const bool has_slope = data->structure.slope && b->arrangement->has_inner;
    double weight = 0;
    double moment = 0;
    for (size_t i = cell->begin; i < cell->end; i++) {
        weight += data->weights[order[i]];
        moment += has_slope ? data->weights[order[i]] * data->slope[order[i]] : 0;
    }
    for (size_t i = cell->begin; i < cell->end; i++)
        b->rotation[2 * order[i]] = sqrt(data->weights[order[i]] / weight);
    sap_site site = site_of_cell(b, cell);
    site.intercept = b->arrangement->has_inner ? sqrt(weight) : 0;
    site.slope = moment / sqrt(weight);
    b->sites[b->site_count++] = site;
    cell->sites = 1;
    if (has_slope)
        add_trend_site(b, cell, moment / weight);
}

static void divide_into_blocks(builder *b)
{
    const sap_mixed_data *data = b->blocks->data;
    const size_t *order = b->blocks->order;
    const size_t *block_of = b->arrangement->blocks.of_row;
    const bool needs_sites = b->arrangement->has_inner || data->structure.series != SAP_SERIES_INDEPENDENT;
    sap_block_of_rows *blocks = SAP_NEW(b->arena, sap_block_of_rows, b->arrangement->blocks.count);
    sap_like_rows *cell = SAP_NEW(b->arena, sap_like_rows, data->x.rows);
    for (size_t i = 0; i < data->x.rows; i = cell++->end) {
        sap_block_of_rows *block = &blocks[block_of[order[i]]];
        if (!block->cells.count++) {
            block->cells.items = cell;
            block->sites = b->sites + b->site_count;
            memset(b->levels_seen, 0, sizeof b->levels_seen);
            b->series_seen = 0;
        }
        *cell = (sap_like_rows){i, i + 1, 0, data->group ? data->group[order[i]] : 0};
        while (cell->end < data->x.rows && block_of[order[cell->end]] == block_of[order[i]] &&
               sap_same_cell(data, b->arrangement, order[i], order[cell->end]))
            cell->end++;
        if (needs_sites)
            add_sites(b, cell);
        block->size += cell->sites;
    }
    b->blocks->blocks.count = b->arrangement->blocks.count;
    b->blocks->blocks.items = blocks;
}

/* ---- Blocks to patterns ---- */

typedef struct {
    sap_arena *arena;
    const sap_blocks *blocks;
    const sap_site *first_site;
    sap_moments *rotated; /* the row of A at each site of each block */
    sap_moment *row;
    accumulator columns, products;
    SAP_VECTOR(sap_pattern) patterns;
} summariser;

static sap_moments row_at(const summariser *s, size_t i)
{
    return (sap_moments){sap_blocks_row(s->blocks, s->blocks->order[i], s->row), s->row};
}

static sap_moments rotate(summariser *s, const sap_like_rows *cell, size_t site)
{
    for (size_t i = cell->begin; i < cell->end; i++) {
        const double coefficient = s->blocks->rotation[2 * s->blocks->order[i] + site];
        const sap_moments row = row_at(s, i);
        for (size_t j = 0; j < row.count; j++)
            accumulate(&s->columns, row.items[j].at, coefficient * row.items[j].sum);
    }
    return take_sums(s->arena, &s->columns);
}

/* Rotates a group's cells. What they leave over is so many independent rows: a pattern of one site. */
static void rotate_group(summariser *s, size_t group)
{
    const size_t width = s->blocks->width;
    size_t copies = 0;
    sap_moments *rotated = s->rotated;
    SAP_EACH(block, s->blocks->blocks)
        SAP_EACH(cell, block->cells) {
            const size_t left_over = cell->group == group ? cell->end - cell->begin - cell->sites : 0;
            for (size_t site = 0; cell->group == group && site < cell->sites; site++) {
                rotated[site] = rotate(s, cell, site);
                if (left_over)
                    accumulate_square(&s->products, width, -1, rotated[site]);
            }
            for (size_t i = cell->begin; left_over && i < cell->end; i++)
                accumulate_square(&s->products, width, 1, row_at(s, i));
            copies += left_over;
            rotated += cell->sites;
        }
    if (!copies)
        return;
    sap_site site = empty_site();
    site.series = 0;
    site.group = (int32_t)group;
    const sap_moments moments = take_sums(s->arena, &s->products);
    SAP_PUSH(s->arena, s->patterns,
             (sap_pattern){1, SAP_COPY(s->arena, sap_site, &site, 1), (double)copies,
                           .moments = SAP_COPY(s->arena, sap_moments, &moments, 1)});
}

static int compare_sites(const sap_block_of_rows *a, const sap_block_of_rows *b)
{
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return sap_compare_sites(a->sites, b->sites, a->size);
}

/* Ties keep their order, so that sums do not depend on the C library's sort. */
static int compare_blocks(const void *left, const void *right)
{
    const sap_block_of_rows *a = left;
    const sap_block_of_rows *b = right;
    const int order = compare_sites(a, b);
    return order ? order : (a->cells.items > b->cells.items) - (a->cells.items < b->cells.items);
}

static void add_pattern(summariser *s, const sap_block_of_rows *alike, size_t copies)
{
    const size_t size = alike->size;
    sap_moments *moments = SAP_NEW(s->arena, sap_moments, size * (size + 1) / 2);
    const sap_moments **blocks = SAP_NEW(s->arena, const sap_moments *, copies);
    for (size_t copy = 0; copy < copies; copy++)
        blocks[copy] = s->rotated + (alike[copy].sites - s->first_site);
    SAP_PUSH(s->arena, s->patterns, (sap_pattern){size, alike->sites, (double)copies, moments, blocks, NULL});
    for (size_t a = 0; a < size; a++)
        for (size_t b = 0; b <= a; b++) {
            for (size_t copy = 0; copy < copies; copy++) {
                const sap_moments *rows = blocks[copy];
                if (a == b)
                    accumulate_square(&s->products, s->blocks->width, 1, rows[a]);
                else
                    accumulate_product(&s->products, s->blocks->width, rows[a], rows[b]);
            }
            *moments++ = take_sums(s->arena, &s->products);
        }
}

static void summarise(sap_arena *arena, sap_blocks *blocks, const sap_site *sites, size_t site_count)
{
    const size_t width = blocks->width;
    summariser s = {.arena = arena,
                    .blocks = blocks,
                    .first_site = sites,
                    .rotated = SAP_NEW(arena, sap_moments, site_count),
                    .row = SAP_NEW(arena, sap_moment, width),
                    .columns = accumulator_new(arena, width),
                    .products = accumulator_new(arena, width * width)};
    for (size_t group = 0; group < blocks->data->structure.groups; group++)
        rotate_group(&s, group);

    const size_t count = site_count ? blocks->blocks.count : 0;
    sap_block_of_rows *sorted = SAP_COPY(arena, sap_block_of_rows, blocks->blocks.items, count);
    qsort(sorted, count, sizeof *sorted, compare_blocks);
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && compare_sites(&sorted[begin], &sorted[end]) == 0)
            end++;
        add_pattern(&s, &sorted[begin], end - begin);
    }
    blocks->patterns.count = s.patterns.count;
    blocks->patterns.items = s.patterns.items;
    sap_find_parts(arena, blocks, s.patterns.items);
}

bool sap_blocks_of(sap_arena *arena, const sap_mixed_data *data, sap_blocks *blocks)
{
    const sap_arrangement arrangement = sap_cheapest_arrangement(arena, data);
    if (arrangement.outer_columns > MAX_OUTER_COLUMNS)
        return false;
    builder b = {.arena = arena,
                 .blocks = blocks,
                 .arrangement = &arrangement,
                 .rotation = SAP_NEW(arena, double, 2 * data->x.rows),
                 .sites = SAP_NEW(arena, sap_site, data->x.rows)};
    *blocks = (sap_blocks){.data = data,
                           .outer = arrangement.outer_columns,
                           .width = arrangement.outer_columns + data->x.columns + 1,
                           .order = arrangement.order,
                           .rotation = b.rotation};
    memcpy(blocks->is_outer, arrangement.is_outer, sizeof blocks->is_outer);
    for (size_t g = 0; g < data->structure.groupings; g++)
        b.local[g] = SAP_NEW(arena, int32_t, data->groupings[g].count);
    place_outer_columns(arena, blocks);
    divide_into_blocks(&b);
    SAP_EACH(block, blocks->blocks)
        if (block->size > MAX_BLOCK_SIZE)
            return false;
    summarise(arena, blocks, b.sites, b.site_count);
    return true;
}
