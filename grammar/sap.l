/* Text to tokens. Which line ends count is decided afterwards, in syntax/lines.c. */
%option reentrant noyywrap nounput noinput nodefault never-interactive 8bit warn
%option noyyalloc noyyrealloc noyyfree
%option prefix="plan_" extra-type="parsing *"

%{
#include "syntax/limits.h"
#include "syntax/parsing.h"

#include "parser.h"

#include <stdlib.h>

#define YY_USER_ACTION                                \
    if (yyextra->tokens.count > yyextra->most_tokens) \
        yyterminate();                                \
    yyextra->offset += (size_t)yyleng;
#define YY_FATAL_ERROR(message) ((void)yy_fatal_error, sap_fatal("%s", message))
#define PLACE ((span){yyextra->file, yyextra->offset - (size_t)yyleng, .end = yyextra->offset})
#define ADD(kind, text) SAP_PUSH(yyextra->arena, yyextra->tokens, (token){kind, {text, PLACE}})
#define TAKE(kind) ADD(kind, sap_copy_bytes(yyextra->arena, yytext, (size_t)yyleng))
#define ADVISE(...) report_error(yyextra->found, PLACE, __VA_ARGS__)
%}

digits   [0-9]+
number   ({digits}(\.{digits})?|\.{digits})([eE][+-]?{digits})?
name     [A-Za-z_][A-Za-z0-9_]*
quoted   \"([^"\\\r\n]|\\[^\r\n])*
/* Any character beyond ASCII, but for the no-break space and the byte order mark. */
foreign  [\xC3-\xEE\xF0-\xF4][\x80-\xBF]+|\xC2[\x80-\x9F\xA1-\xBF]|\xEF([\x80-\xBA\xBC-\xBF][\x80-\xBF]|\xBB[\x80-\xBE])
curly    \xE2\x80[\x9C\x9D]

%%

[ \t\f]+|\xC2\xA0|\xEF\xBB\xBF  /* space, no-break space, byte order mark */
#[^\r\n]*
\r\n|\r|\n    ADD(LINE, "\n");
";"           ADD(END, ";");

"and"         ADD(AND, "and");
"or"          ADD(OR, "or");
"not"         ADD(NOT, "not");
"in"          ADD(IN, "in");
"between"     ADD(BETWEEN, "between");
"is"          ADD(IS, "is");
"if"          ADD(IF, "if");
"then"        ADD(THEN, "then");
"else"        ADD(ELSE, "else");
"from"        ADD(FROM, "from");
"over"        ADD(OVER, "over");
"where"       ADD(WHERE, "where");
"by"          ADD(BY, "by");
"yes"         ADD(YES, "yes");
"no"          ADD(NO, "no");
"missing"     ADD(MISSING, "missing");

{name}        {
                if (yyleng > LIMIT_NAME_LENGTH)
                    ADVISE("a name has at most %d characters", LIMIT_NAME_LENGTH);
                TAKE(NAME);
              }
{number}      TAKE(NUMBER);
{quoted}\"    ADD(STRING, string_value(yyextra, PLACE));

"=="|"!="|"<"|"<="|">"|">="  TAKE(COMPARE);
[-+*/^=:,.(){}\[\]]          TAKE(yytext[0]);

 /* Likely slips: each is reported, then read as it was meant. */
"<>"|"~="|"^="|"≠"  ADVISE("write `!=` for \"is not equal to\""); ADD(COMPARE, "!=");
"≤"|"=<"      ADVISE("write `<=`"); ADD(COMPARE, "<=");
"≥"|"=>"      ADVISE("write `>=`"); ADD(COMPARE, ">=");
"&"|"&&"      ADVISE("write `and`"); ADD(AND, "and");
"|"|"||"      ADVISE("write `or`"); ADD(OR, "or");
"!"           ADVISE("write `not`"); ADD(NOT, "not");
"**"          ADVISE("write `^` for a power"); ADD('^', "^");
"%in%"        ADVISE("write `in`, as in `x in [1, 2]`"); ADD(IN, "in");
"−"|"–"       ADVISE("this is a dash; write `-`"); ADD('-', "-");
"%"           ADVISE("there is no `%%`: write the number alone, or `mod(a, b)` for a remainder");
"//"[^\r\n]*|"/*"[^\r\n]*  ADVISE("a comment starts with `#`");

{quoted}\\?   ADVISE("this text has no closing quote on its line"); ADD(FAULT, "");
'[^'\r\n]*'|{curly}([^\r\n\xE2]|\xE2[^\x80\r\n])*{curly}?  {
                ADVISE("text goes in straight double quotes: \"...\"");
                ADD(FAULT, "");
              }
{name}?{foreign}({name}|{digits}|{foreign})*  {
                ADVISE("a name has only A to Z, digits and `_`; give other spellings as a label or as `column:`");
                ADD(FAULT, "");
              }
.             ADVISE("this character has no meaning in a plan"); ADD(FAULT, "");

%%

void *plan_alloc(yy_size_t size, yyscan_t scanner)
{
    return plan_realloc(NULL, size, scanner);
}

void *plan_realloc(void *memory, yy_size_t size, yyscan_t scanner)
{
    (void)scanner;
    memory = realloc(memory, size);
    if (!memory)
        sap_fatal("out of memory");
    return memory;
}

void plan_free(void *memory, yyscan_t scanner)
{
    (void)scanner;
    free(memory);
}

void scan(parsing *p)
{
    yyscan_t scanner;
    plan_lex_init_extra(p, &scanner);
    plan__scan_bytes(p->file->text, (int)p->file->length, scanner);
    plan_lex(scanner);
    plan_lex_destroy(scanner);
}
