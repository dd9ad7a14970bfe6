/* A call's arguments and a block's properties, in the one form in which they are bound. */
#include "check/options/options.h"

written_arguments from_block(checker *c, const properties *block)
{
    written_arguments written = {0};
    SAP_EACH(each, *block)
        SAP_PUSH(c->arena, written, (written_argument){KEY_NAME, each->key, each->items});
    return written;
}

written_arguments from_call(checker *c, const node *call)
{
    written_arguments written = {0};
    if (call->range)
        fault(c, call->range->dataset->place, "`%s` takes no `from` or `over`", call->name.text);
    SAP_EACH(each, call->entries) {
        const bool is_label = each->key_kind == KEY_STRING || each->key_kind == KEY_NUMBER;
        entries one = {0};
        SAP_PUSH(c->arena, one, (entry){.value = each->value, .label = is_label ? each->key.text : NULL});
        SAP_PUSH(c->arena, written, (written_argument){each->key_kind, each->key, one});
    }
    return written;
}

written_argument *find_written(written_arguments written, const char *key)
{
    SAP_EACH(each, written)
        if (each->key_kind == KEY_NAME && sap_same(each->key.text, key))
            return each;
    return NULL;
}

/* `also:` and `without:` are shared by all methods. */
static bool takes_list(const signature *form, const char *name)
{
    for (const option *each = form->options; each && each->name; each++)
        if (sap_same(each->name, name))
            return each->flags & OPTION_LIST || each->type == OPTION_TERMS || each->type == OPTION_MATRIX;
    return has_word("also without candidates", name);
}

static size_t places_without_names(const signature *form, written_arguments written)
{
    size_t places = 0;
    for (const option *each = form->options; each && each->name; each++)
        if (each->flags & OPTION_POSITIONAL && !find_written(written, each->name))
            places += each->flags & OPTION_LIST ? written.count : 1;
    return places;
}

written_arguments join_lists(checker *c, const signature *form, written_arguments written)
{
    written_arguments joined = {0};
    size_t places = places_without_names(form, written);
    bool is_open = false;
    SAP_EACH(each, written) {
        const bool is_named = each->key_kind == KEY_NAME;
        if (is_open && !is_named && !places) {
            SAP_PUSH(c->arena, joined.items[joined.count - 1].items, each->items.items[0]);
            continue;
        }
        places -= !is_named && places;
        is_open = is_named && takes_list(form, each->key.text);
        written_argument own = *each;
        own.items.capacity = own.items.count; /* so that adding to it leaves the original alone */
        SAP_PUSH(c->arena, joined, own);
    }
    return joined;
}
