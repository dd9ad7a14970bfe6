#include "init/init.h"

#include "base/files.h"
#include "base/parallel.h"
#include "syntax/limits.h"

static const char sas_files[] = "*.sas7bdat *.xpt";

const sap_reader *draft_reader_for(const char *path)
{
    static const struct {
        const char *names;
        const sap_reader *reader;
    } formats[] = {{"*.csv *.tsv *.txt", &sap_delimited_reader},
                   {"*.csv.gz *.tsv.gz *.txt.gz", &sap_gzipped_text_reader},
                   {"*.json *.ndjson *.dsjc", &sap_dataset_json_reader},
                   {"*.sas7bcat", &sap_sas7bcat_reader},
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

static bool is_in(sap_arena *arena, const char *path, const char *folder)
{
    return !path || sap_is_same_file(sap_path_folder(arena, path), folder);
}

static bool all_in(const draft *d, const char *folder)
{
    SAP_EACH(dataset, d->datasets)
        if (!is_in(d->arena, dataset->file, folder) || !is_in(d->arena, dataset->catalogue, folder))
            return false;
    return true;
}

/* A plan is UTF-8, and its strings hold no control characters. */
static const char *name_in_plan(const char *path, bool is_found, sap_log *log)
{
    const char *place = is_found ? NULL : sap_real_path(log->arena, sap_path_folder(log->arena, path));
    const char *name = place ? sap_path(log->arena, place, sap_path_name(path)) : sap_path_name(path);
    if (draft_has_controls(name) || sap_valid_utf8(sap_slice_of(name)) < strlen(name))
        sap_log_error(log, SAP_EXIT_DATA, NULL, 0,
                      "a plan cannot name %s, which has a control character or is not UTF-8; rename it",
                      draft_shown(log->arena, name));
    return name;
}

/* `sapc run` looks in data/ beside the plan, and beside the plan. A file elsewhere is named in full. */
static void name_files(draft *d, const char *folder, sap_log *log)
{
    const bool found = all_in(d, sap_path(d->arena, folder, "data")) || all_in(d, folder);
    SAP_EACH(dataset, d->datasets) {
        char *stem =
            sap_copy_bytes(d->arena, sap_path_name(dataset->file), strlen(sap_path_name(dataset->file)));
        for (int endings = draft_hint(stem, "*.gz") ? 2 : 1; endings--;)
            *strrchr(stem, '.') = '\0';
        dataset->name = stem;
        dataset->file = name_in_plan(dataset->file, found, log);
        if (dataset->catalogue)
            dataset->catalogue = name_in_plan(dataset->catalogue, found, log);
        if (!found)
            SAP_PUSH(d->arena, dataset->remarks,
                     "Once the file is in data/ beside the plan, its name alone will do.");
    }
}

/* What is declared at the top takes no column's name, which would hide it. */
static void name_declarations(draft *d)
{
    sap_dictionary taken = {.arena = d->arena};
    SAP_EACH(dataset, d->datasets)
        SAP_EACH(column, dataset->columns)
            sap_dictionary_add(&taken, 0, column->name, strlen(column->name))->value = 1;
    SAP_EACH(dataset, d->datasets)
        dataset->name = draft_name(&taken, dataset->name);
    if (d->main->row_id)
        d->main->row_id = draft_name(&taken, d->main->row_id);
    if (d->subjects)
        d->subjects = draft_name(&taken, d->subjects);
    d->output = draft_name(&taken, d->baseline.count ? "baseline" : "rows");
}

static draft_dataset export_to_come(sap_arena *arena, draft_columns described)
{
    sap_dictionary taken = {.arena = arena};
    SAP_EACH(column, described)
        column->name = draft_name(&taken, column->header);
    draft_dataset dataset = {
        .name = "export", .file = "export.csv", .columns = described, .id = described.items};
    SAP_PUSH(arena, dataset.remarks,
             "guess: the name of the export of raw data, and that it has one row a record.");
    if (described.count >= LIMIT_LIST) {
        dataset.columns.count = LIMIT_LIST - 1;
        draft_warn(arena, &dataset,
                   "there are more fields than a plan can declare, and only the first are here");
    }
    return dataset;
}

static bool survey_file(sap_reading *survey, const char *path, const sap_label_sets *catalogue, sap_log *log)
{
    const sap_file file = {.name = path, .reader = draft_reader_for(path)};
    *survey = (sap_reading){.file = SAP_COPY(log->arena, sap_file, &file, 1),
                            .threads = sap_processors(),
                            .survey = true,
                            .catalogue = catalogue};
    sap_read_path(survey, path, NULL);
    sap_reading_tell(survey, log);
    return !survey->log.status;
}

/* NULL if there is none. */
static const sap_reading *survey_catalogue(sap_strings files, sap_reading *surveys, sap_log *log)
{
    const sap_reading *catalogue = NULL;
    bool has_sas = false;
    for (size_t i = 0; i < files.count; i++) {
        has_sas |= draft_hint(files.items[i], sas_files) != 0;
        if (draft_reader_for(files.items[i]) != &sap_sas7bcat_reader)
            continue;
        if (catalogue)
            sap_log_error(log, SAP_EXIT_DATA, files.items[i], 0, "give one catalogue of formats at a time");
        else if (survey_file(&surveys[i], files.items[i], NULL, log))
            catalogue = &surveys[i];
    }
    if (catalogue && !has_sas)
        sap_log_error(log, SAP_EXIT_DATA, catalogue->file->name, 0,
                      "a catalogue labels the values of SAS files; name them too");
    return catalogue;
}

static void survey_files(draft *d, sap_strings files, sap_reading *surveys, draft_columns *described,
                         sap_log *log)
{
    const sap_reading *catalogue = survey_catalogue(files, surveys, log);
    for (size_t i = 0; i < files.count; i++) {
        const char *path = files.items[i];
        if (draft_reader_for(path) == &sap_sas7bcat_reader ||
            !survey_file(&surveys[i], path, catalogue ? &catalogue->labels : NULL, log))
            continue;
        draft_dataset dataset = draft_from_survey(d->arena, &surveys[i]);
        dataset.file = path;
        dataset.catalogue = catalogue && draft_hint(path, sas_files) ? catalogue->file->name : NULL;
        if (!redcap_read_dictionary(d->arena, &dataset, described))
            SAP_PUSH(d->arena, d->datasets, dataset);
    }
}

static void require_columns(const draft_dataset *dataset, sap_log *log)
{
    SAP_EACH(column, dataset->columns)
        if (!column->left_out)
            return;
    sap_log_error(log, SAP_EXIT_DATA, dataset->file, 0, "no column can be declared; %s is left out: %s",
                  draft_shown(log->arena, dataset->columns.items[0].header),
                  dataset->columns.items[0].remark);
}

const char *draft_plan(sap_strings files, const char *folder, sap_log *log)
{
    draft d = {.arena = log->arena};
    sap_reading *surveys = SAP_NEW(d.arena, sap_reading, files.count);
    draft_columns described = {0};
    survey_files(&d, files, surveys, &described, log);
    name_files(&d, folder, log);
    SAP_EACH(dataset, d.datasets) {
        redcap_apply(d.arena, described, dataset);
        require_columns(dataset, log);
    }
    if (!d.datasets.count && described.count)
        SAP_PUSH(d.arena, d.datasets, export_to_come(d.arena, described));
    if (!d.datasets.count && !log->status)
        sap_log_error(log, SAP_EXIT_DATA, NULL, 0, "the REDCap dictionary has no fields");
    const char *text = NULL;
    if (!log->status) {
        draft_guess_subjects(&d);
        draft_guess_roles(&d);
        name_declarations(&d);
        text = draft_text(&d);
    }
    for (size_t i = 0; i < files.count; i++) {
        sap_reading_tell(&surveys[i], log);
        sap_reading_free(&surveys[i]);
    }
    return text;
}
