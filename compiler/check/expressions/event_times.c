/* time_to_event(time, event:, competing:, entry:). The type records whether the last two were given. */
#include "check/expressions/forms.h"

enum { TIME, EVENT, COMPETING, ENTRY, PARTS };

static const expr *check_part(checker *c, const scope *s, const node *n, int part, const char *key)
{
    const plan_type type = plain_type(part == EVENT || part == COMPETING ? SAP_YESNO : SAP_NUMBER);
    const expr *e = check_expression(c, s, n);
    if (e->type.is_missing)
        return convert(c, e, type);
    const char *role = part > EVENT ? sap_format(c->arena, "`%s:`", key) : "what `time_to_event` works on";
    return require_type(c, e, SAP_TYPE_BIT(type.base), role) ? e : broken(c, n->place);
}

const expr *check_time_to_event(checker *c, const scope *s, const node *n)
{
    static const char *const keys[PARTS] = {"time", "event", "competing", "entry"};
    const expr *parts[PARTS] = {0};
    bool is_broken = false;
    SAP_EACH(each, n->entries) {
        const int place = (int)(each - n->entries.items);
        const int part = each->key_kind != KEY_NONE ? level_code((sap_strings){PARTS, keys}, each->key.text)
                         : place <= EVENT           ? place
                                                    : -1;
        if (part < 0 || parts[part])
            return refuse(c, each->key_kind == KEY_NONE ? each->value->place : each->key.place,
                          "`time_to_event` takes a time, and `event:`, `competing:` and `entry:` once each");
        parts[part] = check_part(c, s, each->value, part, keys[part]);
        is_broken |= parts[part]->type.is_broken;
    }
    if (!parts[TIME] || !parts[EVENT] || n->range)
        return refuse(c, n->place, "this is written `time_to_event(time, event: ...)`");
    if (is_broken)
        return broken(c, n->place);

    plan_type type = {SAP_TIME_TO_EVENT, .decimals = parts[TIME]->type.decimals,
                      .has_competing = parts[COMPETING] != NULL};
    const expr *ending = parts[COMPETING] ? template_of(c, "sap_ending(t, $0, $1)", plain_type(SAP_YESNO),
                                                        n->place, parts[EVENT], parts[COMPETING])
                                          : parts[EVENT];
    const expr *e = template_of(c, "sap_time_to_event(t, $0, $1)", type, n->place, parts[TIME], ending);
    if (!parts[ENTRY])
        return e;
    type.has_entry = true;
    type.decimals = joint_decimals(type.decimals, parts[ENTRY]->type.decimals);
    return template_of(c, "sap_entering(t, $0, $1)", type, n->place, e, parts[ENTRY]);
}
