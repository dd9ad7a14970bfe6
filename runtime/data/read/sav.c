#include "data/read/statfile.h"

static sap_datum_kind kind_of(const char *format)
{
    static const struct {
        const char *name;
        sap_datum_kind kind;
    } formats[] = {
        {"DATE", SAP_DATUM_DATE},       {"ADATE", SAP_DATUM_DATE}, {"EDATE", SAP_DATUM_DATE},
        {"JDATE", SAP_DATUM_DATE},      {"SDATE", SAP_DATUM_DATE}, {"QYR", SAP_DATUM_DATE},
        {"MOYR", SAP_DATUM_DATE},       {"WKYR", SAP_DATUM_DATE},  {"DATETIME", SAP_DATUM_DATETIME},
        {"YMDHMS", SAP_DATUM_DATETIME}, {"TIME", SAP_DATUM_TIME},  {"DTIME", SAP_DATUM_TIME},
        {"MTIME", SAP_DATUM_TIME}};
    const sap_slice name = {format, strcspn(format, "0123456789.")};
    for (size_t i = 0; i < SAP_COUNT(formats); i++)
        if (sap_slice_is(name, formats[i].name))
            return formats[i].kind;
    return SAP_DATUM_NUMBER;
}

static void read_sav(sap_reading *r)
{
    const sap_epoch epoch = {(double)sap_days_from_date(1582, 10, 14) * SAP_DAY, 1, 1, false};
    sap_read_statfile(
        r, &(sap_statfile_format){
               .name = "an SPSS file", .parse = readstat_parse_sav, .kind_of = kind_of, .epoch = epoch});
}

const sap_reader sap_sav_reader = {read_sav};
