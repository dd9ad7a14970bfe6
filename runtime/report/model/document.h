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
    SAP_ROLE_CHAPTER,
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
    sap_png png; /* made only if a format needs it */
} sap_picture;

/* A grid, a picture, or else a paragraph. */
typedef struct {
    sap_role role;
    const char *text;
    sap_grid *grid;
    sap_picture *picture;
    bool starts_page;
    const char *mark; /* of a note that cells refer to: "[a]" */
} sap_panel;

typedef SAP_VECTOR(sap_panel) sap_panels;

/* One numbered table, listing or figure, from its title to its last footnote; or some of a chapter's prose.
 */
typedef struct sap_display {
    const sap_output *output; /* NULL for a cover or an appendix */
    const char *name;         /* letters, digits, _ and - */
    const char *number;       /* "Table 3" */
    const char *title;        /* NULL for prose that only carries a chapter on */
    const char *population;   /* "Population: Safety", or NULL */
    const char *source;       /* where the plan asks for it */
    sap_panels panels;
    SAP_VECTOR(size_t) results; /* the positions of those that it prints */

    /* Its place in one document. */
    bool is_prose, opens_chapter, is_in_chapter;
    const struct sap_display *lead; /* the opening of its chapter, if it comes next */
} sap_display;

typedef SAP_VECTOR(const sap_display *) sap_displays;

/* Lengths are in points. */
typedef struct {
    double width, height, margin;
    sap_face face;
    double font_size;
    bool repeats_footnotes;
    bool is_shared;  /* by several displays, if they are short */
    bool is_running; /* no page is kept for the title, or begun for a chapter: as in a digest */
} sap_page;

/* One set of displays, to be written in several formats. */
struct sap_document {
    sap_arena *arena;
    sap_report *report;
    const char *suffix; /* of its files' names: "", "-open" */
    const char *trial;
    const char *title;
    const char *notice;         /* for the head of every page, or NULL */
    const char *stamp;          /* for the foot: author, date and hashes */
    sap_report_options options; /* with all that it takes from the main report and the style */
    sap_page page;
    const sap_display *cover;         /* NULL where there is no cover and no list of contents */
    const sap_display *undated_cover; /* the same from run to run */
    sap_displays displays;
    sap_file_recipes *files;
};

struct sap_report {
    sap_arena *arena;
    sap_trial *trial;
    sap_report_facts facts;
    const sap_report_options *options; /* for whose pages its figures are drawn */
    const sap_report *full;            /* of which it is a digest; or itself */
    sap_displays displays;
    sap_displays appendices;
    const char **numbers; /* of each of the plan's outputs that it can show */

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

/* Its label, or else its condition in words; and a row that begins with that. */
const char *sap_check_title(const sap_report *report, const sap_check *check);
void sap_add_check_row(sap_report *report, sap_grid *grid, const sap_check *check);

bool sap_check_is_judged(const sap_check *check, const sap_result *failures);

/* The `failures` row of a check that failed, else NULL. */
const sap_result *sap_check_failures(const sap_report *report, const sap_check *check);

/* The plan's unnamed `report`, or the defaults. */
const sap_report_options *sap_main_report(const sap_plan *plan);
bool sap_report_includes(const sap_report_options *options, const sap_output *output);
sap_page sap_page_for(const sap_plan *plan, const sap_report_options *options);

/* A named report with chapters is read without the full one, so it has displays of its own. */
bool sap_is_digest(const sap_report_options *options);
sap_report *sap_digest_of(const sap_report *full, const sap_report_options *options);

/* Among the plan's outputs. */
size_t sap_output_position(const sap_plan *plan, const sap_output *output);

/* Whether a chapter of the report shows the step's output or check, or quotes its value. */
bool sap_chapters_need(const sap_report_options *options, const sap_step *step);

/* Gives the document its displays: in its chapters, with their prose, and under its own titles. */
void sap_add_contents(sap_document *document);

/* Add to the open display: a paragraph; and the verdicts on checks, as one table. */
void sap_add_prose(const sap_document *document, const sap_passage *passage);
void sap_add_findings(sap_report *report, const sap_passage *first, size_t count);

/* How many displays come before the list of contents: in a digest, those of its first chapter. */
size_t sap_displays_before_contents(const sap_document *document);

/* As the contents list it; NULL if they do not. */
const char *sap_contents_entry(sap_arena *arena, const sap_display *display);

/* What every page must say, such as that the data are synthetic; or NULL. */
const char *sap_report_notice(const sap_report *report);

/* Sets both covers, the notice and the stamp of a document that has its displays. */
void sap_add_cover(sap_document *document, const sap_report_options *options);

/* "2026-01-31 09:30 UTC"; and "Plan hash 0123456789ab. Data hash ...", or less. */
const char *sap_run_date(const sap_report *report);
const char *sap_run_hashes(const sap_report *report);

/* "2026-01-31T09:30:00Z" */
const char *sap_run_time(const sap_document *document);

/* It is given a copy of the document, whose arena is that of `out`. */
typedef void sap_document_writer(sap_text *out, const sap_document *document);

/* Adds a file to be written: of that name; or report<suffix>.<extension>. */
void sap_add_document_file(const sap_document *document, const char *name, sap_document_writer *write);
void sap_add_format(const sap_document *document, const char *extension, sap_document_writer *write);

void sap_write_text(sap_text *out, const sap_document *document);
void sap_write_html(sap_text *out, const sap_document *document);

#endif
