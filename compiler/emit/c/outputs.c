/* Outputs, reports and rounding rules. Each function of the runtime is reached through a small
 * one here, which gives it its options; so a program links only what its plan names. */
#include "emit/c/emitter.h"

#include <string.h>

void emit_rounding(emitter *e, const plan_rounding *rounding)
{
    static const char *const kinds[] = {"DECIMALS", "SIGNIFICANT", "RECORDED", "MANUSCRIPT"};
    static const char *const names[] = {"mean",      "sd", "quantile", "percent", "estimate",
                                        "statistic", "p",  "extreme",  "se"};
    const sap_rounding *r = &rounding->rules;
    const sap_rule rules[] = {r->mean,      r->sd, r->quantile, r->percent, r->estimate,
                              r->statistic, r->p,  r->extreme,  r->se};
    initialiser fields = {e->arena, {0}};
    add_item(&fields, ".ties = SAP_TIES_HALF_%s", r->ties == SAP_TIES_HALF_UP ? "UP" : "EVEN");
    add_flag(&fields, "has_extreme", r->has_extreme);
    add_flag(&fields, "has_se", r->has_se);
    for (size_t i = 0; i < SAP_COUNT(rules); i++)
        if (sap_same(names[i], "extreme") ? r->has_extreme : !sap_same(names[i], "se") || r->has_se)
            add_item(&fields, ".%s = {SAP_RULE_%s, %d}", names[i], kinds[rules[i].kind], rules[i].digits);
    if (r->p_above > 0)
        add_item(&fields, ".p_above = %s", c_number(e->arena, r->p_above));
    add_flag(&fields, "bare_zero", r->bare_zero);
    if (rounding->item.syntax)
        quote_source(e, rounding->item.whole);
    else
        write_comment(e, "The plan states no rounding, so these are the defaults.");
    write_code(e, "static const sap_rounding %s = %s;", address_of(e, &rounding->item) + 1, braced(&fields));
    end_paragraph(e);
}

static void add_rows(emitter *e, initialiser *fields, const plan_output *output)
{
    initialiser populations = {e->arena, {0}};
    sap_text name = {.arena = e->arena};
    sap_text_add(&name, "populations");
    SAP_EACH(population, output->populations) {
        sap_text_printf(&name, "_%s", population->member ? population->member->item.name : "everybody");
        initialiser one = {e->arena, {0}};
        add_text(&one, "name", population->member ? population->member->item.name : "");
        add_wording(e, &one, "label", population->member ? population->member->item.label : NULL);
        add_address(e, &one, "member", ITEM_OF(population->member));
        add_variables(e, &one, "treatments", population->treatments);
        add_item(&populations, "%s", braced(&one));
    }
    initialiser scope = {e->arena, {0}};
    add_address(e, &scope, "rounding", &output->rounding->item);
    add_named_list(e, &scope, "populations", "sap_population", name.bytes, &populations);
    add_text(&scope, "untreated", argument_text(output->arguments, "untreated", 0));
    const char *short_name = sap_format(e->arena, "IN%s", name.bytes + strlen("populations"));
    add_item(fields, "%s",
             populations.items.count ? shared_macro(e, short_name, joined(&scope)) : joined(&scope));
    add_address(e, fields, "rows", ITEM_OF(output->rows));
    add_address(e, fields, "where", ITEM_OF(output->where));
    add_variables(e, fields, "by", output->by);
    add_variables(e, fields, "separately", output->separately);
    add_flag(fields, "drop_without_treatment", argument_is(output->arguments, "without_treatment", "drop"));
}

static strings texts_of(const emitter *e, const plan_output *output, const char *name)
{
    strings texts = {0};
    for (size_t i = 0; i < argument_count(output->arguments, name); i++)
        SAP_PUSH(e->arena, texts, argument_text(output->arguments, name, i));
    return texts;
}

static void add_common(emitter *e, initialiser *fields, const plan_output *output)
{
    add_heading(e, fields, &output->item);
    add_text(fields, "number", argument_text(output->arguments, "number", 0));
    add_wordings(e, fields, "subtitles", texts_of(e, output, "subtitle"));
    add_wordings(e, fields, "footnotes", texts_of(e, output, "footnote"));
    if (output->when)
        add_item(fields, ".when = &%s", shared_condition(e, e->stem, output->when));
    add_flag(fields, "required", argument_flag(output->arguments, "required"));
    add_rows(e, fields, output);
    add_address(e, fields, "estimand", ITEM_OF(output->estimand));
    initialiser foreseen = {e->arena, {0}};
    name_set seen = {0};
    SAP_EACH(selection, output->foreseen) {
        const char *fields_of_one = selection_entry(e, *selection, NULL);
        const char **known = meaning_of(e->arena, &seen, fields_of_one);
        if (!*known)
            add_item(&foreseen, "%s", fields_of_one);
        *known = fields_of_one;
    }
    add_list(fields, "foreseen", "sap_selection", &foreseen);
}

static void add_adapter(emitter *e, initialiser *fields, const signature *kind, bool displays)
{
    const char *verb = displays ? "display" : "compute", *first = displays ? "report" : "t";
    const char *body = sap_format(
        e->arena, "(%s *%s, const sap_output *output) {\n    %s(%s, output, output->options);\n}",
        displays ? "sap_report" : "sap_trial", first, displays ? kind->display : kind->function, first);
    const char *name = sap_format(e->arena, "%s_%s", verb, kind->name);
    add_item(fields, ".%s = %s", verb, write_shared(e, (definition){"static void ", name, .after = body}));
}

/* The fields that all outputs of a kind have alike. */
static const char *kind_entry(emitter *e, const signature *kind)
{
    initialiser fields = {e->arena, {0}};
    use_header(e, kind->header);
    add_text(&fields, "kind", kind->name);
    if (kind->function)
        add_adapter(e, &fields, kind, false);
    add_adapter(e, &fields, kind, true);
    const char *name = shared_macro(e, sap_format(e->arena, "KIND_%s", kind->name), joined(&fields));
    end_paragraph(e);
    return name;
}

void emit_output(emitter *e, const plan_output *output)
{
    initialiser options = {e->arena, {0}}, fields = {e->arena, {0}};
    e->stem = stem_of(e, &output->item);
    add_item(&fields, "%s", kind_entry(e, output->signature));
    add_options(e, &options, output->arguments);
    add_common(e, &fields, output);
    if (output->item.syntax->value) /* otherwise its heading says the same */
        quote_source(e, without_block(output->item.syntax));
    add_item(&fields, "WITH(%s, %s)", output->signature->c_type,
             options.items.count ? joined(&options) : "0");
    write_code(e, "OUTPUT(%s, %s);", e->stem, joined(&fields));
    end_paragraph(e);
}

static const char *phrase_entry(emitter *e, const plan_phrase *phrase)
{
    if (phrase->words)
        return sap_format(e->arena, "{WORDS(%s)}", c_wording(e, phrase->words));
    if (phrase->value && phrase->result)
        return sap_format(e->arena, "{QUOTES(%s, %s)}", stem_of(e, &phrase->value->item),
                          shared_selection(e, phrase->result));
    initialiser fields = {e->arena, {0}};
    add_address(e, &fields, "cited", ITEM_OF(phrase->cited));
    add_address(e, &fields, "value", ITEM_OF(phrase->value));
    initialiser sources = {e->arena, {0}};
    SAP_EACH(source, phrase->sources)
        add_item(&sources, "%s", shared_selection(e, *source));
    add_list(&fields, "sources", "const sap_selection *", &sources);
    return braced(&fields);
}

void emit_chapter(emitter *e, const plan_output *chapter)
{
    initialiser fields = {e->arena, {0}}, passages = {e->arena, {0}};
    e->stem = stem_of(e, &chapter->item);
    use_header(e, chapter->signature->header);
    SAP_EACH(passage, chapter->passages) {
        initialiser one = {e->arena, {0}}, prose = {e->arena, {0}};
        for (size_t i = 0; i < passage->prose.count; i++) {
            plan_phrase phrase = passage->prose.items[i];
            while (phrase.words && i + 1 < passage->prose.count && passage->prose.items[i + 1].words)
                phrase.words = sap_format(e->arena, "%s%s", phrase.words, passage->prose.items[++i].words);
            add_item(&prose, "%s", phrase_entry(e, &phrase));
        }
        add_address(e, &one, as_check(passage->shown) ? "check" : "output", passage->shown);
        add_list(&one, "prose", "sap_phrase", &prose);
        if (as_output(passage->shown) && one.items.count == 1)
            add_item(&passages, "SHOWS(%s)", address_of(e, passage->shown) + 1);
        else
            add_item(&passages, "%s", braced(&one));
    }
    add_heading(e, &fields, &chapter->item);
    add_flag(&fields, "is_appendix", sap_same(chapter->signature->name, "appendix"));
    add_list(&fields, "passages", "sap_passage", &passages);
    write_code(e, "static const sap_chapter chapter_%s = %s;", e->stem, braced(&fields));
    end_paragraph(e);
}

void emit_report(emitter *e, const plan_output *report)
{
    initialiser fields = {e->arena, {0}};
    e->stem = stem_of(e, &report->item);
    use_header(e, report->signature->header);
    add_heading(e, &fields, &report->item);
    add_options(e, &fields, report->arguments);
    initialiser chapters = {e->arena, {0}};
    SAP_EACH(chapter, report->chapters)
        add_item(&chapters, "&chapter_%s", stem_of(e, &(*chapter)->item));
    add_list(&fields, "chapters", "const sap_chapter *", &chapters);
    write_code(e, "static const %s report_%s = %s;", report->signature->c_type, e->stem, braced(&fields));
    end_paragraph(e);
}
