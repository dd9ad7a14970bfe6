/* What holds the displays: a `report`, its chapters, and the house `style`. */
#include "catalogue/declarations.h"

#include <string.h>

static const option rtf_options[] = {
    {"each_output", OPTION_FLAG, OPTION_PLAIN_DEFAULT, .help = "with a file for each output as well"},
    {0},
};

static const signature formats[] = {
    {"text", .help = "plain text, which is always written"},
    {"html", .help = "HTML, which is always written"},
    {"rtf", "Rich Text Format", rtf_options, .function = "sap_write_rtf"},
    {"docx", "a Word document", .function = "sap_write_docx"},
    {"pdf", "PDF", .function = "sap_write_pdf"},
    {"ars", "JSON in the CDISC Analysis Results Standard", .function = "sap_write_ars"},
    {0},
};

// clang-format off
#define STYLE_OPTIONS                                                                                          \
    {"formats", OPTION_CALL, OPTION_LIST, "format{s}: {}", .variants = formats, .prefix = "SAP_FORMAT_",       \
     .c_type = "sap_format_options"},                                                                          \
    {"paper", OPTION_CHOICE, OPTION_NO_DEFAULT, "paper: {}", .choices = "a4 letter", .prefix = "SAP_PAPER_"},  \
    {"orientation", OPTION_CHOICE, OPTION_NO_DEFAULT, "orientation: {}", .choices = "landscape portrait",      \
     .prefix = "SAP_ORIENTATION_"},                                                                            \
    {"font", OPTION_CHOICE, OPTION_NO_DEFAULT, "font: {}", .choices = "sans serif mono",                       \
     .prefix = "SAP_FAMILY_"},                                                                                 \
    {"font_size", OPTION_NUMBER, 0, "font size: {} points", .low = 6, .high = 14},                             \
    {"header", OPTION_TEXT, OPTION_LIST, .help = "header line{s}: {}"},                                        \
    {"footer", OPTION_TEXT, OPTION_LIST, .help = "footer line{s}: {}"},                                        \
    {"title", OPTION_TEXT, OPTION_LIST, .help = "title line{s}: {}"},                                          \
    {"footnotes", OPTION_CHOICE, OPTION_NO_DEFAULT, "a display's footnotes are on: {}",                        \
     .choices = "last_page every_page", .prefix = "SAP_FOOTNOTES_"},                                           \
    {"pages", OPTION_CHOICE, OPTION_NO_DEFAULT, "the displays' pages are {}", .choices = "separate shared",    \
     .prefix = "SAP_PAGES_"}
// clang-format on

static const option style_options[] = {STYLE_OPTIONS, {0}};

static const option report_options[] = {
    STYLE_OPTIONS,
    {"outputs", OPTION_OUTPUT, OPTION_LIST | OPTION_UNCOMPUTED, .help = "it holds"},
    {"without", OPTION_OUTPUT, OPTION_LIST | OPTION_UNCOMPUTED, .help = "it leaves out"},
    {"chapters", OPTION_SYNTAX, OPTION_LIST | OPTION_INTERNAL, .help = "chapter{s}: {}"},
    {"appendices", OPTION_FLAG, OPTION_PLAIN_DEFAULT, .help = "with the values, checks and decisions"},
    {0},
};

static const option chapter_options[] = {
    {"holds", OPTION_SYNTAX, OPTION_LIST | OPTION_INTERNAL | OPTION_REQUIRED, .help = "it holds"},
    {0},
};

enum { MOST_LINES = 4, MOST_PARTS = 3 };

#define TITLE_FIELDS "trial report version author number title population source"

static void validate_line(validation *v, const arguments *given, const char *name, const char *line)
{
    const bool is_title = sap_same(name, "title");
    const char *fields = is_title ? TITLE_FIELDS : TITLE_FIELDS " page pages date hashes";
    size_t parts = 1;
    for (const char *at = line; *at; at++) {
        parts += *at == '\t';
        if (*at != '{')
            continue;
        const size_t length = strcspn(at + 1, "}");
        const char *field = sap_copy_bytes(validation_arena(v), at + 1, length);
        if (!at[1 + length] || !length || strchr(field, ' ') || !has_word(fields, field))
            reject(v, given, name, "`%s:` has no field `%.*s`; in braces it takes one of: %s", name,
                   (int)length + 2, at, fields);
    }
    if (parts > (is_title ? 1 : MOST_PARTS))
        reject(v, given, name, "%s",
               is_title ? "a title line is centred, and takes no \\t"
                        : "a line has at most three parts, divided by \\t: left, centre and right");
}

static bool has_field(const arguments *given, const char *name, const char *field)
{
    for (size_t i = 0; i < argument_count(given, name); i++)
        if (strstr(argument_text(given, name, i), field))
            return true;
    return false;
}

static void validate_style(validation *v, const arguments *given)
{
    static const char *const names[] = {"header", "footer", "title"};
    for (size_t k = 0; k < SAP_COUNT(names); k++) {
        if (argument_count(given, names[k]) > MOST_LINES)
            reject(v, given, names[k], "`%s:` has at most %d lines", names[k], MOST_LINES);
        for (size_t i = 0; i < argument_count(given, names[k]); i++)
            validate_line(v, given, names[k], argument_text(given, names[k], i));
    }
    if (argument_count(given, "title") && !has_field(given, "title", "{title}"))
        reject(v, given, "title", "one of these lines must hold `{title}`");
    for (size_t i = 0; i < argument_count(given, "formats"); i++) {
        const signature *format = arguments_signature(argument_call(given, "formats", i));
        for (size_t j = 0; j < i; j++)
            if (arguments_signature(argument_call(given, "formats", j)) == format)
                reject(v, given, "formats", "the format `%s` is named twice", format->name);
    }
}

static void validate_report(validation *v, const arguments *given)
{
    if (argument_given(given, "outputs") && argument_given(given, "without"))
        reject(v, given, "without",
               "name either the `outputs:` of this report or those that it is `without:`");
    if (argument_given(given, "outputs") && argument_given(given, "chapters"))
        reject(v, given, "outputs", "a report with `chapters:` has the outputs that they hold");
    validate_style(v, given);
}

const signature document_outputs[] = {
    {"report", "a report", report_options, .header = "sap/report.h", .c_type = "sap_report_options",
     .validate = validate_report},
    {"style", "the house style", style_options, .header = "sap/report.h", .c_type = "sap_report_options",
     .validate = validate_style},
    {"chapter", "a chapter", chapter_options, .header = "sap/report.h"},
    {"appendix", "an appendix", chapter_options, .header = "sap/report.h"},
    {0},
};
