/* sapc help [NAME]... */
#include "explain/help.h"
#include "commands/table.h"
#include "syntax/diagnostics.h"

static void explain_word(const char *name, sap_log *log)
{
    const command *chosen = find_command(name);
    const char *text = help_on(log->arena, name);
    if (chosen)
        print_command(chosen);
    if (text)
        printf("%s%s", chosen ? "\n" : "", text);
    if (chosen || text)
        return;
    near_miss miss = {.word = name};
    const sap_strings names = help_names(log->arena);
    for (const command *each = commands; each->name; each++)
        consider(&miss, each->name);
    SAP_EACH(each, names)
        consider(&miss, *each);
    sap_wrong_call(log, "`%s` is no command, and no word of the language%s", name,
                   miss.best ? suggestion(log->arena, &miss) : "; `sapc help` lists them");
}

sap_exit command_help(sap_arguments given)
{
    sap_arena *arena = given.log->arena;
    if (!sap_more_arguments(&given)) {
        print_usage(stdout);
        printf("\nFor `sapc help NAME`, these list the language's words:\n%s", help_overview(arena));
    }
    for (bool is_first = true, taken = false; sap_more_arguments(&given); is_first = false, taken = false) {
        const char *name = NULL;
        fputs(is_first ? "" : "\n", stdout);
        if (sap_take_flag(&given, "--reference", &taken))
            fputs(reference_page(arena), stdout);
        else if (sap_take_flag(&given, "--man", &taken))
            print_manual(arena);
        else if (sap_take_flag(&given, "--completion", &taken))
            print_completion(arena);
        else if (sap_take_operand(&given, &name))
            explain_word(name, given.log);
        else
            sap_refuse_argument(&given);
    }
    return given.log->status;
}
