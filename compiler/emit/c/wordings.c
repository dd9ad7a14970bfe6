/* The plan's own words where they name an arm. Each such text is an array that a blinded run overwrites
 * before it starts, so that no report, figure or message can show it. */
#include "emit/c/emitter.h"

#include "base/mentions.h"

#include <string.h>

static bool is_taken(const wordings *list, const char *blinded)
{
    SAP_EACH(other, *list)
        if (sap_same(other->blinded, blinded))
            return true;
    return false;
}

const char *c_wording(const emitter *e, const char *text)
{
    const char *plain = sap_without_mentions(e->arena, text, AS_LIST(sap_strings, e->plan->arm_names));
    if (plain == text)
        return c_string(e->arena, text);
    size_t i = 0;
    while (i < e->wordings->count && !sap_same(e->wordings->items[i].text, text))
        i++;
    if (i == e->wordings->count) {
        /* A label may identify a row of results, so two that differ must still differ. */
        const char *blinded = plain;
        for (size_t copy = 2; is_taken(e->wordings, blinded); copy++)
            blinded = sap_format(e->arena, "%s (%zu)", plain, copy);
        SAP_PUSH(e->arena, *e->wordings, (wording){text, blinded});
    }
    return sap_format(e->arena, "wording_%zu", i + 1);
}

void add_wording(const emitter *e, initialiser *list, const char *field, const char *text)
{
    if (text)
        add_item(list, ".%s = %s", field, c_wording(e, text));
}

void add_wordings(const emitter *e, initialiser *list, const char *field, strings texts)
{
    initialiser items = {e->arena, {0}};
    SAP_EACH(text, texts)
        add_item(&items, "%s", c_wording(e, *text));
    add_list(list, field, "const char *", &items);
}

void list_wordings(const emitter *e, initialiser *plan)
{
    initialiser items = {e->arena, {0}};
    for (size_t i = 0; i < e->wordings->count; i++)
        add_item(&items, "{wording_%zu, %s}", i + 1, c_string(e->arena, e->wordings->items[i].blinded));
    add_strings(plan, "arm_names", AS_LIST(sap_strings, e->plan->arm_names));
    add_list(plan, "wordings", "sap_wording", &items);
}

void declare_wordings(const emitter *e, sap_text *program)
{
    if (e->wordings->count)
        sap_text_add(program, "\n/* Texts that name an arm, which a blinded run overwrites. */\n");
    for (size_t i = 0; i < e->wordings->count; i++) {
        const wording *each = &e->wordings->items[i];
        const size_t plain = strlen(each->text), blinded = strlen(each->blinded);
        lay_out(program, sap_format(e->arena, "static char wording_%zu[%zu] = %s;", i + 1,
                                    (plain > blinded ? plain : blinded) + 1, c_string(e->arena, each->text)));
    }
}
