/* sapc init FILE... [-o PLAN] */
#include "init/init.h"

#include "base/files.h"
#include "base/parallel.h"
#include "commands/commands.h"
#include "syntax/limits.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

typedef SAP_VECTOR(const char *) paths;

static const sap_reader *reader_for(const char *path)
{
    static const struct {
        const char *names;
        const sap_reader *reader;
    } formats[] = {{"*.csv *.tsv *.txt", &sap_delimited_reader},
                   {"*.xpt", &sap_xpt_reader},
                   {"*.xlsx", &sap_xlsx_reader},
                   {"*.sas7bdat", &sap_sas7bdat_reader},
                   {"*.dta", &sap_dta_reader},
                   {"*.sav *.zsav", &sap_sav_reader}};
    for (size_t i = 0; i < SAP_COUNT(formats); i++)
        if (draft_hint(path, formats[i].names))
            return formats[i].reader;
    return NULL;
}

/* Where the plan will be: beside the file that standard output has been sent to, or else here. */
static const char *plan_folder(sap_arena *arena, const char *output)
{
    const char *sent_to = output ? output : sap_real_path(arena, "/proc/self/fd/1");
    return sent_to && strncmp(sent_to, "/dev/", 5) != 0 ? sap_path_folder(arena, sent_to) : ".";
}

static bool all_in(sap_arena *arena, const draft *d, const char *folder)
{
    SAP_EACH(dataset, d->datasets)
        if (!sap_is_same_file(sap_path_folder(arena, dataset->file), folder))
            return false;
    return true;
}

/* `sapc run` looks in data/ beside the plan, and beside the plan. A file elsewhere is named in full. */
static void name_files(draft *d, const char *folder)
{
    const bool found = all_in(d->arena, d, sap_path(d->arena, folder, "data")) || all_in(d->arena, d, folder);
    sap_dictionary taken = {.arena = d->arena};
    SAP_EACH(dataset, d->datasets) {
        const char *name = sap_path_name(dataset->file);
        const char *place = found ? NULL : sap_real_path(d->arena, sap_path_folder(d->arena, dataset->file));
        dataset->name =
            draft_name(&taken, sap_copy_bytes(d->arena, name, (size_t)(strrchr(name, '.') - name)));
        dataset->file = place ? sap_path(d->arena, place, name) : name;
        if (place && !dataset->remark)
            dataset->remark = "Once the file is in data/ beside the plan, its name alone will do.";
    }
}

static draft_dataset export_to_come(sap_arena *arena, draft_columns described)
{
    sap_dictionary taken = {.arena = arena};
    SAP_EACH(column, described)
        column->name = draft_name(&taken, column->header);
    described.count = described.count < LIMIT_LIST ? described.count : LIMIT_LIST;
    return (draft_dataset){.name = "export",
                           .file = "export.csv",
                           .remark =
                               "guess: the name of the export of raw data, and that it has one row a record.",
                           .columns = described,
                           .id = described.items};
}

static void survey_files(draft *d, paths files, sap_reading *surveys, draft_columns *described, sap_log *log)
{
    for (size_t i = 0; i < files.count; i++) {
        const sap_file file = {.name = files.items[i], .reader = reader_for(files.items[i])};
        surveys[i] = (sap_reading){
            .file = SAP_COPY(d->arena, sap_file, &file, 1), .threads = sap_processors(), .survey = true};
        sap_read_path(&surveys[i], file.name, NULL);
        sap_reading_tell(&surveys[i], log);
        if (surveys[i].log.status)
            continue;
        draft_dataset dataset = draft_from_survey(d->arena, &surveys[i]);
        dataset.file = file.name;
        if (!redcap_read_dictionary(d->arena, &dataset, described))
            SAP_PUSH(d->arena, d->datasets, dataset);
    }
}

static void write_plan(const char *text, const char *output, sap_log *log)
{
    if (!output) {
        fputs(text, stdout);
        return;
    }
    const int file = open(output, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) {
        sap_wrong_call(log, "cannot write %s: %s", output, strerror(errno));
        return;
    }
    const bool written = sap_write_fully(file, text, strlen(text));
    if (close(file) == 0 && written) {
        printf("Drafted %s. Check its guesses, and try it with `sapc run %s`.\n", output, output);
        return;
    }
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0, "cannot write %s: %s", output, strerror(errno));
    unlink(output);
}

static void draft_plan(paths files, const char *output, sap_log *log)
{
    draft d = {.arena = log->arena};
    sap_reading *surveys = SAP_NEW(d.arena, sap_reading, files.count);
    draft_columns described = {0};
    survey_files(&d, files, surveys, &described, log);
    name_files(&d, plan_folder(d.arena, output));
    SAP_EACH(dataset, d.datasets)
        redcap_apply(d.arena, described, dataset);
    if (!d.datasets.count && described.count)
        SAP_PUSH(d.arena, d.datasets, export_to_come(d.arena, described));
    if (!d.datasets.count && !log->status)
        sap_log_error(log, SAP_EXIT_DATA, NULL, 0, "the REDCap dictionary has no fields");
    if (!log->status) {
        draft_guess_roles(&d);
        write_plan(draft_text(&d), output, log);
    }
    for (size_t i = 0; i < files.count; i++)
        sap_reading_free(&surveys[i]);
}

sap_exit command_init(sap_arguments arguments)
{
    sap_log *log = arguments.log;
    const char *output = NULL;
    paths files = {0};
    while (sap_more_arguments(&arguments)) {
        const char *file = NULL;
        if (!sap_take_value(&arguments, "-o", &output) && !sap_take_operand(&arguments, &file))
            sap_refuse_argument(&arguments);
        if (file && !reader_for(file))
            sap_wrong_call(log,
                           "%s is not a data file: sapc reads .csv, .tsv, .txt, .xlsx, .xpt, .sas7bdat, "
                           ".dta, .sav and .zsav",
                           file);
        else if (file)
            SAP_PUSH(log->arena, files, file);
    }
    if (!log->status && !files.count)
        sap_wrong_call(log, "name the data files, as in `sapc init adsl.xpt -o plan.sap`");
    if (!log->status && output && sap_exists(output))
        sap_wrong_call(log, "%s is there already; remove it, or choose another name", output);
    if (!log->status)
        draft_plan(files, output, log);
    return log->status;
}
