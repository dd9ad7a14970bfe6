/* The layout of `sapc fmt`, as one edit. */
#include "editor/places.h"
#include "editor/requests.h"
#include "format/format.h"

json_t *answer_formatting(request *r)
{
    const char *text = format_source(r->file, &(diagnostics){.arena = r->arena});
    if (!text || sap_same(text, r->file->text))
        return json_array();
    return json_pack("[{soss}]", "range", range_of((span){r->file, .end = r->file->length}), "newText", text);
}
