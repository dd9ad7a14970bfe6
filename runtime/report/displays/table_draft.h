/* What the files of the `table` display share. */
#ifndef SAP_REPORT_DISPLAYS_TABLE_DRAFT_H
#define SAP_REPORT_DISPLAYS_TABLE_DRAFT_H

#include "report/displays/cells.h"
#include "report/displays/pick.h"
#include "sap/table.h"

typedef struct {
    sap_report *report;
    sap_arena *arena;
    const sap_table_options *options;
    bool across;      /* by `columns:` */
    bool has_section; /* of its own, so that its methods need not give theirs */
    sap_pivot pivot;
    sap_outline populations, effects, blocks, contrasts, methods, titles;
    bool sizes_differ, has_total;
    bool *show_is_used, *summary_is_used; /* for each of `show:` and of `summaries:` */
} sap_table_draft;

/* One selection as it is being placed. */
typedef struct {
    sap_table_draft *tab;
    sap_pick pick;
    const char *name; /* of its line, if it has one */
    const char *label;
    enum {
        SAP_BLOCK_PLAIN,
        SAP_BLOCK_QUALIFIED,
        SAP_BLOCK_AS_WRITTEN
    } detail; /* of its heading in `columns:` */
} sap_table_source;

/* ---- table_places.c: where a result goes ---- */

const char *sap_table_population(const sap_table_source *s, const sap_key *key);
sap_outline *sap_table_line(const sap_table_source *s, const sap_key *key);

/* Adds to the headings of `columns:` until no two selections would fill one cell. */
void sap_table_tell_apart(sap_table_source *sources, size_t count);

/* With `columns:`, the spanner of the selection's columns; and the rank at which those begin. */
const char *sap_table_block(const sap_table_source *s, const sap_key *key);
double sap_table_block_rank(sap_table_draft *tab, const char *block);

/* ---- table_cells.c: what a line shows. `rows` are of one model, or of none. ---- */

/* NULL if there is no fit. */
const char *sap_table_method(const sap_table_source *s, const sap_fit_record *fit, const sap_key *key);

/* Returns whether a summary described the arms. */
bool sap_table_put_summary(const sap_table_source *s, sap_outline *line, sap_result_list rows);
void sap_table_put_own_arms(const sap_table_source *s, sap_outline *line, sap_result_list rows,
                            const char *block);

/* Each line bears the mark of its method, unless the whole table has one. */
void sap_table_put_effects(const sap_table_source *s, sap_outline *line, sap_result_list rows);

#endif
