/* SAS data sets. Rows deleted in place stay in the file, and ReadStat returns them as data. So two signs of
 * them are looked for first: their count in the row-size subheader, and a flag on the pages that hold them.
 */
#include "data/read/sas.h"
#include "data/read/statfile.h"

/* In the file's header */
enum { AT_WIDE = 32, AT_ALIGNED = 35, AT_ENDIAN = 37, AT_HEADER_SIZE = 196, MARKED = 0x33 };

enum {
    DELETED_ROWS_WORD = 7,
    PAGE_HAS_DELETED_ROWS = 0x80,
    SMALLEST_PAGE = 1024,
    MOST_SUBHEADERS_TRIED = 16
};

typedef struct {
    const sap_reading *reading;
    bool big_endian;
    size_t word;
} data_set;

/* 0 if it cannot be read: damage is for ReadStat to report. */
static uint64_t number_at(const data_set *d, uint64_t offset, size_t size)
{
    unsigned char bytes[8];
    uint64_t number = 0;
    if (offset < d->reading->size && sap_read_bytes(d->reading, offset, bytes, size))
        for (size_t i = 0; i < size; i++)
            number = number << 8 | bytes[d->big_endian ? i : size - 1 - i];
    return number;
}

static bool counts_deleted_rows(const data_set *d, uint64_t first_page)
{
    const size_t word = d->word;
    const uint64_t count = number_at(d, first_page + 4 * word + 4, 2), pointers = first_page + 4 * word + 8;
    for (uint64_t i = 0; i < count && i < MOST_SUBHEADERS_TRIED; i++) {
        const uint64_t subheader = first_page + number_at(d, pointers + i * 3 * word, word);
        if (number_at(d, subheader, 4) == 0xF7F7F7F7 || number_at(d, subheader + word - 4, 4) == 0xF7F7F7F7)
            return number_at(d, subheader + DELETED_ROWS_WORD * word, word) != 0;
    }
    return false;
}

static bool has_deleted_rows(const sap_reading *r)
{
    data_set d = {.reading = r};
    if (number_at(&d, 12, 4) != 0x6081EAC2) /* part of the magic number */
        return false;
    d.big_endian = number_at(&d, AT_ENDIAN, 1) == 0;
    d.word = number_at(&d, AT_WIDE, 1) == MARKED ? 8 : 4;
    const uint64_t sizes = AT_HEADER_SIZE + (number_at(&d, AT_ALIGNED, 1) == MARKED ? 4 : 0);
    const uint64_t first_page = number_at(&d, sizes, 4), page_size = number_at(&d, sizes + 4, 4);
    for (uint64_t page = first_page; page < r->size && page_size >= SMALLEST_PAGE; page += page_size)
        if (number_at(&d, page + 4 * d.word, 2) & PAGE_HAS_DELETED_ROWS)
            return true;
    return counts_deleted_rows(&d, first_page);
}

static void read_sas7bdat(sap_reading *r)
{
    if (has_deleted_rows(r))
        sap_refuse(r, 0,
                   "the data set still holds deleted rows; copy it with a DATA step, or export it as .xpt");
    else
        sap_read_statfile(r, &(sap_statfile_format){.name = "a SAS data set",
                                                    .parse = readstat_parse_sas7bdat,
                                                    .kind_of = sap_sas_kind,
                                                    .epoch = SAP_SAS_EPOCH,
                                                    .is_sas = true});
}

const sap_reader sap_sas7bdat_reader = {read_sas7bdat};
