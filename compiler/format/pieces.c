#include "format/pieces.h"

#include "syntax/limits.h"
#include "syntax/parsing.h"

#include "parser.h"

#include <string.h>

/* A gap holds only space, semicolons, line ends and comments. */
static void read_gap(sap_arena *arena, piece *p)
{
    const char *text = p->gap.file->text;
    for (size_t i = p->gap.begin; i < p->gap.end; i++) {
        p->breaks += text[i] == '\n' || (text[i] == '\r' && text[i + 1] != '\n');
        if (text[i] != '#')
            continue;
        const size_t length = strcspn(text + i, "\r\n");
        size_t kept = length;
        while (strchr(" \t\f", text[i + kept - 1]))
            kept--;
        SAP_PUSH(arena, p->comments, (comment){sap_copy_bytes(arena, text + i, kept), p->breaks});
        p->breaks = 0;
        i += length - 1;
    }
}

pieces read_pieces(const source_file *file, diagnostics *found)
{
    sap_arena *arena = found->arena;
    const size_t errors = found->errors;
    const declarations parsed = parse_source(file, &(size_t){0}, found);
    pieces all = {0};
    if (found->errors > errors)
        return all;
    parsing p = {.arena = arena, .file = file, .found = found, .most_tokens = LIMIT_TOKENS};
    scan(&p);
    join_lines(&p);
    SAP_PUSH(arena, p.tokens, (token){TREE_EOF, {"", {file, file->length, .end = file->length}}});

    const spans names = naming_spans(arena, parsed);
    size_t name = 0, done = 0;
    bool has_ended = true;
    SAP_EACH(each, p.tokens) {
        const span place = each->word.place;
        if (each->kind == END || each->kind == NEXT) {
            has_ended = true;
            continue;
        }
        while (name < names.count && names.items[name].end <= place.begin)
            name++;
        piece next = {each->kind, sap_copy_bytes(arena, file->text + place.begin, place.end - place.begin),
                      .gap = {file, done, .end = place.begin}, .follows_an_end = has_ended,
                      .is_in_a_name = name < names.count && names.items[name].begin < place.begin};
        read_gap(arena, &next);
        SAP_PUSH(arena, all, next);
        has_ended = false;
        done = place.end;
    }
    return all;
}
