/* The report between the displays that fill it and the writers that read it. All of its text is valid UTF-8
 * with no control character but the line end. */
#ifndef SAP_REPORT_MODEL_DOCUMENT_H
#define SAP_REPORT_MODEL_DOCUMENT_H

#include "report/formats/png.h"
#include "report/model/display.h"
#include "report/model/drawing.h"
#include "report/model/outline.h"
#include "report/report.h"
#include "sap/report.h"

typedef enum {
    SAP_ROLE_COVER,
    SAP_ROLE_TITLE,
    SAP_ROLE_SUBTITLE,
    SAP_ROLE_NOTICE,
    SAP_ROLE_HEADING,
    SAP_ROLE_CAPTION,
    SAP_ROLE_BODY,
    SAP_ROLE_NOTE,
    SAP_ROLE_MARGIN,
} sap_role;

typedef struct {
    const sap_drawing *drawing;
    const char *file;
    sap_png png; /* made when a writer first needs it */
} sap_picture;

/* A grid, a picture, or else a paragraph. */
typedef struct {
    sap_role role;
    const char *text;
    sap_grid *grid;
    sap_picture *picture;
    bool starts_page;
} sap_panel;

typedef SAP_VECTOR(sap_panel) sap_panels;

/* One numbered table, listing or figure, from its title to its last footnote. */
typedef struct {
    const sap_output *output; /* NULL for a cover or an appendix */
    const char *name;         /* letters, digits, _ and - */
    const char *number;       /* "Table 3" */
    const char *title;
    const char *population; /* "Population: Safety", or NULL */
    const char *source;     /* where the plan asks for it */
    sap_panels panels;
} sap_display;

typedef SAP_VECTOR(const sap_display *) sap_displays;

/* Lengths are in points. */
typedef struct {
    double width, height, margin;
    bool serif;
    double font_size;
} sap_page;

typedef SAP_VECTOR(sap_report_file) sap_file_list;

/* One set of displays, to be written in several formats. */
struct sap_document {
    sap_arena *arena;
    sap_report *report;
    const char *suffix; /* of its files' names: "", "-open" */
    const char *trial;
    const char *title;
    const char *notice; /* for the head of every page, or NULL */
    const char *stamp;  /* for the foot: author, date and hashes */
    sap_page page;
    const sap_display *cover;         /* NULL where there is no cover and no list of contents */
    const sap_display *undated_cover; /* the same from run to run */
    sap_displays displays;
    sap_file_list *files;
};

struct sap_report {
    sap_arena *arena;
    sap_trial *trial;
    sap_report_facts facts;
    sap_displays displays;
    sap_displays appendices;

    /* The display that is being filled. */
    struct {
        sap_display *display;
        sap_outline populations, footnotes, marks;
        size_t drawings;
        bool shows_ne;
    } open;
};

/* A display is opened, filled through display.h, and closed, which adds its titles and its notes. */
sap_display *sap_display_open(sap_report *report, const char *name, const char *number, const char *title);
void sap_display_close(sap_report *report);

/* "Table 3. Baseline" */
const char *sap_display_heading(sap_arena *arena, const sap_display *display);

void sap_add_paragraph(sap_arena *arena, sap_panels *panels, sap_role role, const char *text);
void sap_add_grid(sap_arena *arena, sap_panels *panels, sap_grid *grid);

/* Values, checks, and decisions and inputs. */
void sap_add_appendices(sap_report *report);

/* The `failures` row of a check that failed, else NULL. */
const sap_result *sap_check_failures(const sap_report *report, const sap_check *check);

/* The plan's unnamed `report`, or the defaults. */
const sap_report_options *sap_main_report(const sap_plan *plan);
bool sap_report_includes(const sap_report_options *options, const sap_output *output);
sap_page sap_page_for(const sap_plan *plan, const sap_report_options *options);

/* What every page must say, such as that the data are synthetic; or NULL. */
const char *sap_report_notice(const sap_report *report);

/* Sets both covers, the notice and the stamp of a document that has its displays. */
void sap_add_cover(sap_document *document, const sap_report_options *options);

/* "2026-01-31T09:30:00Z" */
const char *sap_run_time(const sap_document *document);

/* Adds the file report<suffix>.<extension>. */
void sap_document_file(const sap_document *document, const char *extension, const sap_text *content);

void sap_write_text(const sap_document *document);
void sap_write_html(const sap_document *document);

#endif
