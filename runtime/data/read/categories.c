#include "data/read/categories.h"

#include "base/decimal.h"
#include "data/read/quantities.h"

/* The ways in which a cell can match, the best first. */
enum { EXACT_CODE, EXACT_NAME, CODE_VALUE, NAME_VALUE, FOLDED_CODE, FOLDED_NAME, WAYS, LABELLED = WAYS };

/* NULL if the text has no spelling of that way. */
static const char *spelling(sap_arena *arena, int way, const char *text)
{
    const sap_slice bytes = sap_slice_of(text);
    double number = 0;
    if (way == CODE_VALUE || way == NAME_VALUE)
        return sap_parse_number(bytes.bytes, bytes.length, &number) ? sap_shortest(arena, number) : NULL;
    return way >= FOLDED_CODE ? sap_folded(arena, bytes) : text;
}

static void learn(sap_reading *r, sap_target *target, int first_way, const char *text, sap_code level)
{
    text = sap_tidied(&r->arena, sap_slice_of(text));
    for (int way = first_way; way < WAYS; way += 2) {
        const char *key = spelling(&r->arena, way, text);
        if (!key)
            continue;
        sap_entry *entry = sap_dictionary_add(&target->spellings, way, key, strlen(key));
        entry->value = entry->value == SAP_UNSET || entry->value == level ? level : SAP_UNDECLARED;
    }
}

void sap_learn_spellings(sap_reading *r, sap_target *target)
{
    static const char *const no_and_yes[] = {"No", "Yes", "N", "Y", "False", "True", "0", "1"};
    const sap_strings levels = target->variable->levels, codes = target->field->codes;
    for (size_t i = 0; target->variable->type == SAP_YESNO && i < SAP_COUNT(no_and_yes); i++)
        learn(r, target, EXACT_NAME, no_and_yes[i], (sap_code)(i % 2));
    for (size_t i = 0; i < levels.count; i++)
        learn(r, target, EXACT_NAME, levels.items[i], (sap_code)i);
    for (size_t i = 0; i < codes.count; i++)
        if (codes.items[i])
            learn(r, target, EXACT_CODE, codes.items[i], (sap_code)i);
    SAP_EACH(synonym, target->field->synonyms)
        learn(r, target, EXACT_CODE, synonym->code, synonym->level);
    for (size_t i = 0; i < target->header->value_labels.count; i++) {
        const char *code = target->header->value_labels.items[i].code;
        sap_dictionary_add(&target->spellings, LABELLED, code, strlen(code))->value = (sap_code)i;
    }
}

/* Tries every `step`th way from `way`. */
static sap_code match(const sap_target *target, sap_arena *scratch, const char *text, int way, int step)
{
    for (; way < WAYS; way += step) {
        const char *key = spelling(scratch, way, text);
        const sap_entry *entry = key ? sap_dictionary_find(&target->spellings, way, key, strlen(key)) : NULL;
        if (entry)
            return entry->value;
    }
    return SAP_UNDECLARED;
}

static bool is_declared_exactly(const sap_target *target, sap_slice text)
{
    return sap_dictionary_find(&target->spellings, EXACT_CODE, text.bytes, text.length) ||
           sap_dictionary_find(&target->spellings, EXACT_NAME, text.bytes, text.length);
}

static const char *label_of(const sap_target *target, sap_slice code)
{
    const sap_entry *entry = sap_dictionary_find(&target->spellings, LABELLED, code.bytes, code.length);
    const char *label = entry ? target->header->value_labels.items[entry->value].label : NULL;
    return sap_is_empty(label) || target->variable->type == SAP_ID ? NULL : label;
}

static sap_code found_level(sap_target *target, const char *name, const char *code)
{
    sap_arena *arena = target->levels.arena;
    sap_entry *entry = sap_dictionary_add(&target->levels, 0, name, strlen(name));
    if (entry->value == SAP_UNSET) {
        entry->value = sap_entry_number(&target->levels, entry);
        SAP_PUSH(arena, target->stored,
                 name == code ? entry->bytes : sap_copy_bytes(arena, code, strlen(code)));
    }
    return entry->value;
}

static const char *shown_with_label(sap_arena *arena, const char *text, const char *label)
{
    const char *shown = sap_shown(arena, sap_slice_of(text));
    return label ? sap_format(arena, "%s, labelled %s,", shown, sap_shown(arena, sap_slice_of(label)))
                 : shown;
}

/* A number that is written in the file's own way, such as 2,5, in the usual one; other text as it is. */
static const char *with_decimal_point(const sap_reading *r, sap_arena *arena, const char *text)
{
    const sap_slice bytes = sap_slice_of(text);
    double number = 0;
    if (sap_parse_number(bytes.bytes, bytes.length, &number))
        return text;
    const sap_numeral numeral =
        sap_read_numeral(bytes, (char)(r->file->decimal ? *r->file->decimal : 0), &number);
    const bool is_plain = numeral >= SAP_NUMERAL_PLAIN && numeral <= SAP_NUMERAL_COMMA;
    return is_plain && !sap_numeral_needs_stating(r, numeral) ? sap_shortest(arena, number) : text;
}

static sap_meaning declared_level(const sap_reading *r, const sap_target *target, sap_arena *scratch,
                                  const char *text, const char *label)
{
    const sap_code by_label = label ? match(target, scratch, label, EXACT_NAME, 2) : SAP_UNDECLARED;
    /* A label outranks the code for yes/no, where 1 and 2 may stand for No and Yes. */
    if (by_label != SAP_UNDECLARED && target->variable->type == SAP_YESNO)
        return (sap_meaning){by_label, NULL};
    sap_code code = match(target, scratch, text, EXACT_CODE, 1);
    if (code == SAP_UNDECLARED)
        code = match(target, scratch, with_decimal_point(r, scratch, text), CODE_VALUE, 1);
    if (code == SAP_UNDECLARED && !target->field->codes.count)
        code = by_label;
    const bool remarkable = code == SAP_UNDECLARED || (by_label != SAP_UNDECLARED && by_label != code);
    return (sap_meaning){code, remarkable ? shown_with_label(scratch, text, label) : NULL};
}

/* A date in the column's own format is held in ISO 8601, since the format does not go with its copies. */
static sap_meaning partial_date(sap_target *target, sap_arena *scratch, const sap_datum *datum,
                                sap_slice text)
{
    const char *format = datum->kind >= SAP_DATUM_DATE ? NULL : target->field->format;
    sap_day day;
    if (datum->kind == SAP_DATUM_PERIOD || !sap_read_partial_date(text.bytes, text.length, format, &day))
        return (sap_meaning){SAP_UNDECLARED, sap_shown(scratch, text)};
    const char *name = format ? sap_day_text(scratch, day) : text.bytes;
    return (sap_meaning){day.year ? found_level(target, name, name) : SAP_MISSING, NULL};
}

static bool is_listed_missing(const sap_target *target, sap_slice text, const char *label)
{
    double number = 0;
    return sap_lists_text(target, text) || (label && sap_lists_text(target, sap_slice_of(label))) ||
           (target->missing_numbers.count && sap_parse_number(text.bytes, text.length, &number) &&
            sap_lists_number(target, number));
}

sap_meaning sap_interpret_level(const sap_reading *r, sap_target *target, sap_arena *scratch,
                                const sap_datum *datum)
{
    const sap_field *field = target->field;
    const sap_slice text = sap_slice_of(sap_datum_text(r, scratch, datum));
    const char *label = label_of(target, text);
    const char *code =
        target->variable->type == SAP_ID ? text.bytes : with_decimal_point(r, scratch, text.bytes);
    if (datum->kind == SAP_DATUM_MISSING_CODE || is_listed_missing(target, text, label) ||
        (code != text.bytes && is_listed_missing(target, sap_slice_of(code), NULL)))
        return (sap_meaning){SAP_MISSING, NULL};
    if (!is_declared_exactly(target, text)) {
        if (!text.length && (field->blank_is_no || field->blank_is_yes))
            return (sap_meaning){field->blank_is_no ? SAP_NO : SAP_YES, NULL};
        if (sap_is_blank_mark(text, datum->kind != SAP_DATUM_QUOTED) || sap_is_missing_code(text))
            return (sap_meaning){SAP_MISSING, NULL};
    }
    if (!sap_data_decide_levels(target->variable))
        return declared_level(r, target, scratch, text.bytes, label);
    if (target->variable->type == SAP_PARTIAL_DATE)
        return partial_date(target, scratch, datum, text);
    if (datum->kind == SAP_DATUM_ERROR && r->survey) {
        /* So that the draft can list it in `missing:`. */
        sap_arena *arena = target->levels.arena;
        SAP_PUSH(arena, target->missing_texts, sap_copy_bytes(arena, text.bytes, text.length));
        return (sap_meaning){SAP_MISSING, NULL};
    }
    if (datum->kind == SAP_DATUM_ERROR)
        return (sap_meaning){SAP_UNDECLARED, sap_shown(scratch, text)};
    return (sap_meaning){found_level(target, label ? label : text.bytes, code), NULL};
}
