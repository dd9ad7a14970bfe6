/* In a raw export a box is a column FIELD___CODE, and each form's columns end with its status, FORM_complete.
 * The plan need not declare the rest of a form, so the file is read once more for them. */
#include "data/read/forms.h"

#include <strings.h>

typedef struct {
    size_t status;      /* its place in the file */
    size_t first, last; /* its targets in the second reading */
} form;

typedef SAP_VECTOR(form) forms;

static bool is_box(const char *header)
{
    return *header && strstr(header + 1, "___");
}

static bool is_status(const char *header)
{
    static const char ending[] = "_complete";
    return strlen(header) > strlen(ending) &&
           strcasecmp(header + strlen(header) - strlen(ending), ending) == 0;
}

/* The place of the status of the form on which the target is a box; or SAP_ABSENT. `blank:` overrules. */
static size_t status_of(const sap_reading *r, const sap_target *target)
{
    if (!target->header || target == r->id || !is_box(target->header->name) || target->field->blank_is_no ||
        target->field->blank_is_yes)
        return SAP_ABSENT;
    for (size_t place = target->place; place < r->headers.count; place++)
        if (is_status(r->headers.items[place].name))
            return place;
    return SAP_ABSENT;
}

/* The record's id comes first, and it and REDCap's own columns are filled whatever the form. */
static sap_variables declare_forms(sap_reading *r, forms *found)
{
    bool *wanted = SAP_NEW(&r->arena, bool, r->headers.count);
    SAP_EACH(target, r->targets)
        if (status_of(r, target) != SAP_ABSENT)
            wanted[status_of(r, target)] = true;
    SAP_VECTOR(const sap_variable *) columns = {0};
    for (size_t status = 1, start = 1; status < r->headers.count; status++) {
        if (!is_status(r->headers.items[status].name))
            continue;
        const size_t first = columns.count;
        for (size_t place = start; wanted[status] && place <= status; place++) {
            const sap_variable column = {.heading.name = r->headers.items[place].name, .type = SAP_TEXT};
            if (*column.heading.name && strncasecmp(column.heading.name, "redcap_", strlen("redcap_")) != 0)
                SAP_PUSH(&r->arena, columns, SAP_COPY(&r->arena, sap_variable, &column, 1));
        }
        if (columns.count > first)
            SAP_PUSH(&r->arena, *found, (form){status, first, columns.count - 1});
        start = status + 1;
    }
    return (sap_variables){columns.count, columns.items};
}

/* It is not marked as unverified or complete, no box is ticked and no field has a value. */
static bool is_unfilled(const sap_reading *whole, const form *f, size_t row)
{
    for (size_t i = f->first; i <= f->last; i++) {
        const sap_target *field = &whole->targets.items[i];
        const sap_code code = ((const sap_code *)field->values.items)[row];
        if (code != SAP_MISSING &&
            !((i == f->last || is_box(field->name)) && sap_same(field->stored.items[code], "0")))
            return false;
    }
    return true;
}

/* True if it had a value. */
static bool blank(sap_target *box, size_t row)
{
    bool had = false;
    if (sap_has_levels(box->variable->type)) {
        sap_code *codes = box->values.items;
        had = codes[row] != SAP_MISSING;
        codes[row] = SAP_MISSING;
    } else {
        double *numbers = box->values.items;
        had = !isnan(numbers[row]);
        numbers[row] = NAN;
    }
    box->missing += had;
    box->rises = 0;
    return had;
}

static void blank_form(sap_reading *r, const sap_reading *whole, const form *f)
{
    SAP_VECTOR(sap_target *) boxes = {0};
    SAP_EACH(target, r->targets)
        if (status_of(r, target) == f->status)
            SAP_PUSH(&r->arena, boxes, target);
    size_t rows = 0;
    for (size_t row = 0; row < r->row_count; row++) {
        if (!is_unfilled(whole, f, row))
            continue;
        bool had = false;
        SAP_EACH(box, boxes)
            had |= blank(*box, row);
        rows += had;
    }
    if (rows)
        sap_log_warning(
            &r->log, r->file->name, 0,
            "column `%s`: in %zu row%s the REDCap form that ends with `%s` was never filled in, so its "
            "checkboxes are missing; blank: no reads them as No",
            boxes.items[0]->name, rows, sap_plural(rows), r->headers.items[f->status].name);
}

void sap_blank_unfilled_forms(sap_reading *r)
{
    if (r->survey || r->reads_forms || r->refused || !r->row_count)
        return;
    forms found = {0};
    sap_file file = *r->file;
    file.columns = declare_forms(r, &found);
    if (!found.count)
        return;
    file.key = (sap_variables){0};
    file.missing = (sap_strings){0};
    sap_reading whole = {.file = &file,
                         .descriptor = r->descriptor,
                         .size = r->size,
                         .threads = r->threads,
                         .reads_forms = true};
    sap_read_file(&whole);
    bool is_sound = !whole.refused && whole.row_count == r->row_count;
    SAP_EACH(target, whole.targets)
        is_sound = is_sound && target->header;
    for (size_t i = 0; is_sound && i < found.count; i++)
        blank_form(r, &whole, &found.items[i]);
    if (!is_sound)
        sap_log_warning(&r->log, r->file->name, 0,
                        "the file has REDCap's checkboxes, but its forms cannot be told apart, so a box on a "
                        "form that was "
                        "never filled in is No; check that no header is repeated");
    sap_reading_free(&whole);
}
