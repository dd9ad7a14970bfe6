/* The commands, with their help. */
#ifndef COMMANDS_TABLE_H
#define COMMANDS_TABLE_H

#include "commands/commands.h"

#include <stdio.h>

typedef struct {
    const char *name, *operands, *purpose;
    const char *options; /* lines of a term, two spaces and its meaning, or of more words; may be NULL */
    sap_exit (*run)(sap_arguments arguments);
} command;

extern const command commands[]; /* ends with a zeroed entry */
extern const char exit_statuses[];

const command *find_command(const char *name);
void print_usage(FILE *stream);
void print_command(const command *chosen);

/* manual.c */
void print_manual(sap_arena *arena);
void print_completion(sap_arena *arena);

/* new.c */
sap_strings starter_kinds(sap_arena *arena);

#endif
