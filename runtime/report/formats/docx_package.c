#include "report/formats/docx_package.h"

#include "report/formats/characters.h"
#include "report/formats/typography.h"
#include "report/model/words.h"

#include <string.h>

#define XML_HEAD "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n"
#define RELATIONS SCHEMAS "officeDocument/2006/relationships"
#define WORD_TYPE "application/vnd.openxmlformats-officedocument.wordprocessingml."
#define NAMESPACES " xmlns:w=\"" SCHEMAS "wordprocessingml/2006/main\" xmlns:r=\"" RELATIONS "\""
#define RELATIONS_HEAD XML_HEAD "<Relationships xmlns=\"" SCHEMAS "package/2006/relationships\">"

static void add_file(sap_docx_package *p, const char *name, const char *content)
{
    sap_zip_add(&p->zip, name, content, strlen(content));
}

void sap_docx_part(sap_docx_package *p, const char *name, const char *kind, const char *element,
                   const char *content)
{
    sap_arena *arena = p->types.arena;
    add_file(p, sap_format(arena, "word/%s.xml", name),
             sap_format(arena, XML_HEAD "<w:%s" NAMESPACES ">%s</w:%s>", element, content, element));
    sap_text_printf(&p->types, "<Override PartName=\"/word/%s.xml\" ContentType=\"" WORD_TYPE "%s+xml\"/>",
                    name, kind);
    sap_text_printf(&p->relations, "<Relationship Id=\"%s\" Type=\"" RELATIONS "/%s\" Target=\"%s.xml\"/>",
                    name, kind, name);
}

void sap_docx_image(sap_docx_package *p, size_t id, sap_png png)
{
    sap_zip_add(&p->zip, sap_format(p->types.arena, "word/media/image%zu.png", id), png.bytes, png.length);
    sap_text_printf(
        &p->relations,
        "<Relationship Id=\"image%zu\" Type=\"" RELATIONS "/image\" Target=\"media/image%zu.png\"/>", id, id);
}

void sap_docx_properties(sap_docx_package *p, const sap_document *document)
{
    sap_text out = {.arena = document->arena};
    sap_text_add(&out, XML_HEAD
                 "<cp:coreProperties xmlns:cp=\"" SCHEMAS "package/2006/metadata/core-properties\" "
                 "xmlns:dc=\"http://purl.org/dc/elements/1.1/\" xmlns:dcterms=\"http://purl.org/dc/terms/\" "
                 "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"><dc:title>");
    sap_add_markup_text(&out, sap_joined(out.arena, document->trial, ": ", document->title), " ");
    sap_text_add(&out, "</dc:title><dc:creator>");
    sap_add_markup_text(&out, sap_printable(out.arena, document->report->trial->plan->author), " ");
    sap_text_printf(
        &out,
        "</dc:creator><dcterms:created xsi:type=\"dcterms:W3CDTF\">%s</dcterms:created></cp:coreProperties>",
        sap_run_time(document));
    add_file(p, "docProps/core.xml", out.bytes);
}

sap_docx_package sap_docx_open(sap_text *out)
{
    const sap_text empty = {.arena = out->arena};
    sap_docx_package p = {{out, .directory = empty}, empty, .relations = empty};
    sap_text_add(&p.types, XML_HEAD
                 "<Types xmlns=\"" SCHEMAS "package/2006/content-types\">"
                 "<Default Extension=\"rels\" "
                 "ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>"
                 "<Default Extension=\"xml\" ContentType=\"application/xml\"/><Default Extension=\"png\" "
                 "ContentType=\"image/png\"/>"
                 "<Override PartName=\"/word/document.xml\" ContentType=\"" WORD_TYPE "document.main+xml\"/>"
                 "<Override PartName=\"/docProps/core.xml\" "
                 "ContentType=\"application/vnd.openxmlformats-package.core-properties+xml\"/>");
    sap_text_add(&p.relations, RELATIONS_HEAD);
    add_file(&p, "_rels/.rels",
             RELATIONS_HEAD "<Relationship Id=\"document\" Type=\"" RELATIONS
                            "/officeDocument\" Target=\"word/document.xml\"/>"
                            "<Relationship Id=\"core\" Type=\"" SCHEMAS
                            "package/2006/relationships/metadata/core-properties\" "
                            "Target=\"docProps/core.xml\"/></Relationships>");
    return p;
}

void sap_docx_begin_body(sap_docx_package *p, sap_text *body)
{
    p->body = sap_zip_begin(body->arena);
    body->outlet = &p->body->outlet;
    sap_text_add(body, XML_HEAD "<w:document" NAMESPACES "><w:body>\n");
}

void sap_docx_close(sap_docx_package *p, sap_text *body)
{
    sap_text_add(body, "</w:body></w:document>\n");
    sap_drain(body);
    sap_zip_end(&p->zip, "word/document.xml", p->body);
    sap_text_add(&p->relations, "</Relationships>");
    add_file(p, "word/_rels/document.xml.rels", p->relations.bytes);
    sap_text_add(&p->types, "</Types>");
    add_file(p, "[Content_Types].xml", p->types.bytes);
    sap_zip_close(&p->zip);
}
