/* Tokens to a syntax tree, and nothing else. The actions are in syntax/build.c. */
%require "3.6"
%define api.pure full
%define api.prefix {tree_}
%define api.value.type union
%define api.location.type {span}
%define parse.error custom
%define parse.lac full
%locations
%param {parsing *p}
%expect 0

%code requires {
#include "syntax/parsing.h"
}

%code provides {
int tree_lex(TREE_STYPE *value, span *place, parsing *p);
void tree_error(const span *place, parsing *p, const char *message);
void report_unexpected(parsing *p, sap_strings expected);
}

%code {
#define YYLLOC_DEFAULT(whole, parts, n) \
    ((whole) = (span){p->file, (n) ? YYRHSLOC(parts, 1).begin : YYRHSLOC(parts, 0).end, .end = YYRHSLOC(parts, n).end})
#define NODE(kind_, place_, ...) make_node(p, (node){.kind = kind_, .place = place_, __VA_ARGS__})
#define NO_ENTRIES ((entries){0})
}

%token <word> NAME "a name" NUMBER "a number" STRING "a text in quotes" COMPARE "a comparison"
%token <word> AND "`and`" OR "`or`" NOT "`not`" WHERE "`where`" BY "`by`" MISSING "`missing`"
%token IN "`in`" BETWEEN "`between`" IS "`is`" IF "`if`" THEN "`then`" ELSE "`else`"
%token FROM "`from`" OVER "`over`" YES "`yes`" NO "`no`"
%token END "the end of the declaration" NEXT "the end of the line"
%token <word> '+' '-' '*' '/' '^'
%token LINE FAULT /* never in a sound plan's tokens */

%type <word> key
%type <const node *> expr or and not comparison answer sum product unary power postfix atom source where
%type <entry> item argument element
%type <entries> items arguments some_arguments elements
%type <const range *> range
%type <nodes> order exprs
%type <bool> scope

%%

plan:
    %empty
  | plan head rest END      { p->current->place.end = @3.end; }
  | plan head error END     { p->current->broken = true; yyerrok; }
  | plan error END          { yyerrok; }
  ;

head:
    NAME                    { begin_declaration(p, $1); }
  ;

rest:
    naming label definition block
  ;

naming:
    %empty
  | name
  | name '.' NAME           { p->current->dataset = p->current->name; p->current->name = $3; }
  | name '(' parameters ')'
  ;

name:
    NAME                    { p->current->name = $1; }
  ;

parameters:
    NAME                    { SAP_PUSH(p->arena, p->current->parameters, $1); }
  | parameters ',' NAME     { SAP_PUSH(p->arena, p->current->parameters, $3); }
  ;

label:
    %empty
  | STRING                  { p->current->label = $1; }
  ;

definition:
    %empty
  | '=' expr where          { p->current->value = $2; p->current->where = $3; }
  ;

where:
    %empty                  { $$ = NULL; }
  | WHERE expr              { $$ = $2; }
  ;

block:
    %empty
  | '{' properties '}'
  ;

properties:
    %empty
  | properties key ':' items NEXT { add_property(p, $2, $4); }
  | properties key error NEXT     { add_broken_property(p, $2); yyerrok; }
  | properties error NEXT         { p->current->broken = true; yyerrok; }
  ;

key: NAME | WHERE | BY | MISSING ;

items:
    item                    { $$ = add_entry(p, NO_ENTRIES, $1); }
  | items ',' item          { $$ = add_entry(p, $1, $3); }
  ;

item:
    expr                    { $$ = (entry){.value = $1}; }
  | expr STRING             { $$ = (entry){.value = $1, .label = $2.text}; }
  ;

expr:
    or
  | IF expr THEN expr ELSE expr { $$ = NODE(NODE_IF, @$, .left = $2, .right = $4, .third = $6); }
  ;

or:
    and
  | or OR and               { $$ = make_operator(p, @$, $2, $1, $3); }
  ;

and:
    not
  | and AND not             { $$ = make_operator(p, @$, $2, $1, $3); }
  ;

not:
    comparison
  | NOT not                 { $$ = make_operator(p, @$, $1, $2, NULL); }
  ;

comparison:
    sum
  | sum COMPARE sum         { $$ = make_operator(p, @$, $2, $1, $3); }
  | sum BETWEEN sum AND sum { $$ = NODE(NODE_BETWEEN, @$, .left = $1, .right = $3, .third = $5); }
  | sum IN postfix          { $$ = NODE(NODE_IN, @$, .left = $1, .right = $3); }
  | sum NOT IN postfix      { $$ = NODE(NODE_IN, @$, .left = $1, .right = $4, .negated = true); }
  | sum IS MISSING          { $$ = NODE(NODE_IS_MISSING, @$, .left = $1); }
  | sum IS NOT MISSING      { $$ = NODE(NODE_IS_MISSING, @$, .left = $1, .negated = true); }
  | sum IS answer           { $$ = NODE(NODE_IS, @$, .left = $1, .right = $3); }
  | sum IS NOT answer       { $$ = NODE(NODE_IS, @$, .left = $1, .right = $4, .negated = true); }
  ;

answer:
    YES                     { $$ = NODE(NODE_YES, @$); }
  | NO                      { $$ = NODE(NODE_NO, @$); }
  ;

sum:
    product
  | sum '+' product         { $$ = make_operator(p, @$, $2, $1, $3); }
  | sum '-' product         { $$ = make_operator(p, @$, $2, $1, $3); }
  ;

product:
    unary
  | product '*' unary       { $$ = make_operator(p, @$, $2, $1, $3); }
  | product '/' unary       { $$ = make_operator(p, @$, $2, $1, $3); }
  ;

unary:
    power
  | '-' unary               { $$ = make_operator(p, @$, $1, $2, NULL); }
  ;

power:
    postfix
  | postfix '^' unary       { $$ = make_operator(p, @$, $2, $1, $3); }
  ;

postfix:
    atom
  | postfix '.' key          { $$ = NODE(NODE_MEMBER, @$, .left = $1, .name = $3); }
  | postfix '[' elements ']' { $$ = NODE(NODE_INDEX, @$, .left = $1, .entries = $3); }
  ;

atom:
    NAME                    { $$ = NODE(NODE_NAME, @$, .name = $1); }
  | NUMBER                  { $$ = make_number(p, $1); }
  | NUMBER NAME             { $$ = NODE(NODE_DURATION, @$, .name = $2, .number = make_number(p, $1)->number); }
  | STRING                  { $$ = NODE(NODE_STRING, @$, .name = $1); }
  | answer
  | MISSING                 { $$ = NODE(NODE_MISSING, @$); }
  | '[' elements ']'        { $$ = NODE(NODE_LIST, @$, .entries = $2); }
  | '(' expr ')'            { node inner = *$2; inner.place = @$; inner.bracketed = true; $$ = make_node(p, inner); }
  | NAME '(' arguments range ')' { $$ = NODE(NODE_CALL, @$, .name = $1, .entries = $3, .range = $4); }
  ;

elements:
    element                 { $$ = add_entry(p, NO_ENTRIES, $1); }
  | elements ',' element    { $$ = add_entry(p, $1, $3); }
  ;

element:
    expr                    { $$ = (entry){.value = $1}; }
  ;

arguments:
    %empty                  { $$ = NO_ENTRIES; }
  | some_arguments
  ;

some_arguments:
    argument                    { $$ = add_entry(p, NO_ENTRIES, $1); }
  | some_arguments ',' argument { $$ = add_entry(p, $1, $3); }
  ;

argument:
    element
  | key ':' expr            { $$ = (entry){KEY_NAME, $1, .value = $3}; }
  | STRING ':' expr         { $$ = (entry){KEY_STRING, $1, .value = $3}; }
  | NUMBER ':' expr         { $$ = (entry){KEY_NUMBER, $1, .value = $3}; }
  | '-' NUMBER ':' expr     {
        const word key = {sap_format(p->arena, "-%s", $2.text), {p->file, @1.begin, .end = @2.end}};
        $$ = (entry){KEY_NUMBER, key, .value = $4};
    }
  ;

range:
    %empty                   { $$ = NULL; }
  | scope source where order { $$ = SAP_COPY(p->arena, range, (&(range){$1, $2, $3, $4}), 1); }
  ;

scope:
    FROM                    { $$ = false; }
  | OVER                    { $$ = true; }
  ;

source:
    NAME                    { $$ = NODE(NODE_NAME, @$, .name = $1); }
  | source '.' NAME         { $$ = NODE(NODE_MEMBER, @$, .left = $1, .name = $3); }
  ;

order:
    %empty                  { $$ = (nodes){0}; }
  | BY exprs                { $$ = $2; }
  ;

exprs:
    expr                    { $$ = (nodes){0}; SAP_PUSH(p->arena, $$, $1); }
  | exprs ',' expr          { $$ = $1; SAP_PUSH(p->arena, $$, $3); }
  ;

%%

static int yyreport_syntax_error(const yypcontext_t *context, parsing *p)
{
    yysymbol_kind_t kinds[YYNTOKENS];
    const char *names[YYNTOKENS];
    const int count = yypcontext_expected_tokens(context, kinds, YYNTOKENS);
    for (int i = 0; i < count; i++)
        names[i] = yysymbol_name(kinds[i]);
    report_unexpected(p, (sap_strings){count > 0 ? (size_t)count : 0, names});
    return 0;
}
