/* Which axis each key takes, and where in it. Those that the plan names come in its order, and the others
 * fall in among them. */
#include "report/layout/draft.h"

static const char *const words[] = {
    [SAP_KEY_PART] = "part",
    [SAP_KEY_POPULATION] = "population",
    [SAP_KEY_ENDPOINT] = "endpoint",
    [SAP_KEY_MODEL] = "model",
    [SAP_KEY_ARM] = "arm",
    [SAP_KEY_SUBJECTS] = "subjects",
    [SAP_KEY_CONTRAST] = "contrast",
    [SAP_KEY_LEVEL] = "level",
    [SAP_KEY_STATISTIC] = "statistic",
};

const sap_placed_key *sap_key_of_kind(const sap_part *source, sap_key_kind kind)
{
    SAP_EACH(key, source->keys)
        if (key->kind == kind)
            return key;
    return NULL;
}

const sap_placed_key *sap_key_of_variable(const sap_part *source, const sap_variable *variable)
{
    SAP_EACH(key, source->keys)
        if (variable && key->variable && sap_same(key->variable->heading.name, variable->heading.name))
            return key;
    return NULL;
}

static bool is_called(const sap_variable *variable, const char *name)
{
    return variable && (sap_same(variable->heading.name, name) || sap_same(variable->reference, name));
}

static sap_placed_key key_for(const sap_part *source, const sap_variable *variable)
{
    const sap_output *output = source->output;
    const bool slices = variable == &sap_delta || sap_variable_called(output->by, variable->reference) ||
                        sap_variable_called(output->separately, variable->reference);
    return (sap_placed_key){slices ? SAP_KEY_BY : SAP_KEY_WITHIN, .variable = variable};
}

/* A variable comes before a key's own word. False if this source has no such key. */
static bool find_key(const sap_part *source, const char *name, sap_placed_key *key)
{
    SAP_EACH(variable, source->pick.expected)
        if (is_called(*variable, name)) {
            *key = key_for(source, *variable);
            return true;
        }
    const bool is_grade = source->events && is_called(source->events->worst, name);
    for (size_t kind = 0; kind < SAP_COUNT(words); kind++)
        if (words[kind] && sap_same(words[kind], is_grade ? "level" : name)) {
            *key = (sap_placed_key){.kind = (sap_key_kind)kind};
            return true;
        }
    return false;
}

/* Down the lines, each heading opens a column of labels. */
static void add_named(sap_part *source, sap_axis axis, sap_strings names, sap_strings headings)
{
    size_t headed = 0;
    for (size_t i = 0; i < names.count; i++) {
        const char *heading = i < headings.count ? headings.items[i] : NULL;
        headed += heading != NULL;
        sap_placed_key key;
        if (!find_key(source, names.items[i], &key))
            continue;
        SAP_PUSH(source->layout->arena, source->keys,
                 (sap_placed_key){key.kind, key.variable, axis, true, heading, headed ? headed - 1 : 0});
    }
}

static bool comes_before(const sap_placed_key *key, const sap_placed_key *other)
{
    if (key->kind == SAP_KEY_ARM && key->axis == SAP_ACROSS)
        return other->kind > SAP_KEY_POPULATION;
    if (key->kind == SAP_KEY_STATISTIC || key->kind == SAP_KEY_CONTRAST)
        return key->kind == SAP_KEY_CONTRAST && other->kind > SAP_KEY_CONTRAST;
    return other->kind > key->kind;
}

static void add_usual(sap_part *source, sap_placed_key key, sap_axis axis)
{
    if (key.variable ? sap_key_of_variable(source, key.variable) : sap_key_of_kind(source, key.kind))
        return;
    key.axis = axis;
    size_t at = 0;
    for (; at < source->keys.count; at++) {
        const sap_placed_key *other = &source->keys.items[at];
        if (other->axis == axis && comes_before(&key, other))
            break;
        key.stub = other->axis == axis ? other->stub : key.stub;
    }
    SAP_PUSH(source->layout->arena, source->keys, key);
    for (size_t i = source->keys.count - 1; i > at; i--)
        source->keys.items[i] = source->keys.items[i - 1];
    source->keys.items[at] = key;
}

static sap_axis add_kind(sap_part *source, sap_key_kind kind, sap_axis axis)
{
    add_usual(source, (sap_placed_key){.kind = kind}, axis);
    return sap_key_of_kind(source, kind)->axis;
}

void sap_place_keys(sap_part *source)
{
    const sap_layout *layout = source->layout;
    const sap_axes *axes = layout->axes;
    add_named(source, SAP_DOWN, axes->down, axes->down_labels);
    add_named(source, SAP_ACROSS, axes->across, axes->across_labels);
    add_named(source, SAP_PAGES, axes->pages, (sap_strings){0});

    add_kind(source, SAP_KEY_PART, SAP_DOWN);
    add_kind(source, SAP_KEY_POPULATION, layout->is_own ? SAP_PAGES : SAP_DOWN);
    SAP_EACH(variable, source->pick.expected)
        add_usual(source, key_for(source, *variable), SAP_DOWN);
    add_kind(source, SAP_KEY_ENDPOINT, SAP_DOWN);
    add_kind(source, SAP_KEY_DENOMINATOR, SAP_DOWN);
    if (source->events)
        add_kind(source, SAP_KEY_WITHIN, SAP_DOWN);
    add_kind(source, SAP_KEY_MODEL, SAP_DOWN);
    const sap_axis arms = add_kind(source, SAP_KEY_ARM, SAP_ACROSS);
    const sap_axis levels = add_kind(source, SAP_KEY_LEVEL, SAP_DOWN);
    const bool lies_across = levels == SAP_ACROSS || arms == SAP_DOWN || (source->events && layout->is_own);
    const sap_axis statistics = add_kind(source, SAP_KEY_STATISTIC, lies_across ? SAP_ACROSS : SAP_DOWN);
    add_kind(source, SAP_KEY_CONTRAST, statistics == SAP_DOWN && !layout->is_own ? SAP_DOWN : SAP_ACROSS);
}
