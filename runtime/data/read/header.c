#include "data/read/header.h"

#include "data/read/columns.h"
#include "data/read/limits.h"
#include "data/read/quantities.h"

enum { SURVEYED_ROWS = 30 };

sap_header_search sap_header_search_start(sap_reading *r)
{
    sap_header_search search = {.reading = r, .wanted = {.arena = &r->arena}};
    SAP_EACH(target, r->targets) {
        const char *name = sap_folded(&r->arena, sap_slice_of(target->name));
        sap_dictionary_add(&search.wanted, 0, name, strlen(name));
    }
    return search;
}

static bool is_word(sap_slice text)
{
    double number = 0;
    text = sap_trimmed(text);
    return text.length && !sap_read_numeral(text, 0, &number);
}

/* A wanted name's value is the last offer that had it, so that it counts once. */
static bool is_newly_wanted(sap_header_search *search, sap_slice text)
{
    sap_arena *arena = &search->reading->arena;
    const sap_mark mark = sap_arena_mark(arena);
    const char *name = text.length ? sap_folded(arena, text) : "";
    const sap_entry *entry = sap_dictionary_find(&search->wanted, 0, name, strlen(name));
    sap_arena_release(arena, mark);
    if (!entry || entry->value == (sap_code)search->offers)
        return false;
    search->wanted.entries.items[sap_entry_number(&search->wanted, entry)].value = (sap_code)search->offers;
    return true;
}

static sap_headers headers_of(sap_arena *arena, sap_slices row)
{
    sap_header *headers = SAP_NEW(arena, sap_header, row.count);
    for (size_t i = 0; i < row.count; i++)
        headers[i].name = row.items[i].length ? sap_tidied(arena, row.items[i]) : "";
    return (sap_headers){row.count, headers};
}

void sap_header_offer(sap_header_search *search, sap_slices row, sap_row_place place)
{
    sap_reading *r = search->reading;
    sap_header_row offered = {.place = place, .rows_above = search->filled_offers};
    size_t score = 0;
    search->offers++;
    SAP_EACH(text, row) {
        offered.words += is_word(*text);
        offered.filled += sap_trimmed(*text).length != 0;
        score += !r->survey && is_newly_wanted(search, *text);
    }
    search->filled_offers += offered.filled != 0;
    /* Failing any declared column, the row that looks most like a header is the one to show. */
    score = score ? SAP_MOST_ROW_BYTES + score : search->score > SAP_MOST_ROW_BYTES ? 0 : offered.words;
    if (r->survey ? !offered.filled : score <= search->score)
        return;
    offered.cells = headers_of(&r->arena, row);
    if (r->survey) {
        SAP_PUSH(&r->arena, search->surveyed, offered);
    } else {
        search->score = score;
        search->best = offered;
    }
}

/* Unlike a header, it has numbers or dates, or a cell that another row has in the same column. */
static bool seems_data(const sap_header_search *search, const sap_header_row *row)
{
    for (size_t i = 0; i < row->cells.count; i++) {
        const char *cell = row->cells.items[i].name;
        sap_moment moment;
        if (sap_read_moment(cell, strlen(cell), SAP_DAY_FIRST, &moment))
            return true;
        SAP_EACH(other, search->surveyed)
            if (*cell && other != row && other->place.line > search->best.place.line &&
                i < other->cells.count && sap_same(other->cells.items[i].name, cell))
                return true;
    }
    return row->words < row->filled;
}

/* A row gives way to a wider one that is not data; and a lone cell, or a row half as wide, to one of mostly
 * words. */
void sap_header_search_end(sap_header_search *search)
{
    const sap_header_row *best = &search->best;
    SAP_EACH(row, search->surveyed) {
        const bool after_title =
            best->filled <= 1 || (2 * best->filled < row->filled && 2 * row->words > row->filled);
        if (row->words && row->filled > best->filled && (after_title || !seems_data(search, row)))
            search->best = *row;
    }
}

bool sap_header_is_whole(const sap_header_search *search)
{
    const size_t wanted = search->wanted.entries.count;
    return !search->reading->survey && search->score &&
           (!wanted || search->score == SAP_MOST_ROW_BYTES + wanted);
}

size_t sap_header_search_rows(const sap_reading *r)
{
    return r->survey ? SURVEYED_ROWS : SAP_MOST_TITLE_ROWS + 1;
}

bool sap_bind_header(const sap_header_search *search)
{
    sap_reading *r = search->reading;
    r->rows_above = search->best.rows_above;
    if (sap_bind_columns(r, search->best.cells, search->best.place.line))
        return true;
    _Static_assert(SAP_MOST_TITLE_ROWS == 1000, "the message below names the limit");
    if (search->offers >= sap_header_search_rows(r))
        SAP_DATA_FAULT(r, 0, "if the header is past the limit of the first %s rows, remove the rows above it",
                       r->survey ? sap_format(&r->arena, "%d", SURVEYED_ROWS) : "1,001");
    return false;
}
