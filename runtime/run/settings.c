#include "run/settings.h"

#include "base/parallel.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

const char sap_run_options_help[] =
    "  --data DIR                the folder that holds the data files\n"
    "  --out DIR                 where to write (./out); replaces only an earlier run's folder\n"
    "  --only NAME,...           these outputs, and what they need\n"
    "  --set NAME=VALUE          give an input\n"
    "  --decide NAME=yes:REASON  answer a decision; NAME[KEY,...] for one that has `per:`\n"
    "  --golden DIR              then compare with an approved run, as `sapc diff` does;\n"
    "                            takes --tolerance, --alpha and --partial\n"
    "  --trace RESULT            print the subjects and values behind 'output[selectors].stat', and stop\n"
    "  --why SUBJECT NAME        print how a variable or a population got its value, and stop\n"
    "  --derived small|all|none  the datasets to write to derived/ (small: up to 100,000 rows)\n"
    "  --threads N               how many processors to use (all); results do not depend on it\n"
    "  --blind masked|pooled     arms as A, B, ... in a secret order; or all arms together\n"
    "  --key FILE                the key to that order (else it is random, and not kept), and to the data's "
    "hashes\n"
    "  --new-key FILE            write a random key there, and stop\n"
    "  --decode                  print which arm each letter is under --key, and stop\n"
    "  --shells                  the report's layout with xx.x, without data\n"
    "  --simulate DIR            write synthetic data there, and stop\n"
    "  --rehearse N              run the plan on N synthetic trials, and summarise them; takes --alpha\n"
    "  --shard I/K               rehearse only share I of K, for `sapc merge`\n"
    "  --seed N                  of the synthetic data (the plan's seed)\n"
    "  --plan                    print the source that the program was built from\n"
    "  --version                 print its hashes and library versions\n";

static const uint64_t most_rehearsals = 1000000000, last_second_of_9999 = 253402300799;

/* Options as they were written, before they are read as numbers or choices. */
typedef struct {
    const char *derived, *threads, *seed, *rehearse, *shard, *blind;
    sap_qc_arguments qc;
} written_options;

static bool take_repeated(sap_arguments *arguments, const char *name, sap_words *words)
{
    const char *value = NULL;
    if (!sap_take_value(arguments, name, &value))
        return false;
    SAP_PUSH(arguments->log->arena, *words, value);
    return true;
}

static bool take_only(sap_arguments *arguments, sap_words *only)
{
    const char *value = NULL;
    if (!sap_take_value(arguments, "--only", &value))
        return false;
    const sap_strings names = sap_split_at_commas(arguments->log->arena, value, SIZE_MAX);
    SAP_EACH(name, names)
        SAP_PUSH(arguments->log->arena, *only, *name);
    return true;
}

static bool take_why(sap_arguments *arguments, sap_settings *s)
{
    if (!sap_take_value(arguments, "--why", &s->why_subject))
        return false;
    if (!sap_more_arguments(arguments) || !sap_take_operand(arguments, &s->why_name))
        sap_wrong_call(arguments->log,
                       "--why takes a subject's id and a name, as in --why 1042 per_protocol");
    return true;
}

static bool take_option(sap_arguments *a, sap_settings *s, written_options *written)
{
    return sap_take_flag(a, "--help", &s->help) || sap_take_flag(a, "-h", &s->help) ||
           sap_take_flag(a, "--version", &s->version) || sap_take_flag(a, "--plan", &s->show_plan) ||
           sap_take_flag(a, "--shells", &s->shells) || sap_take_value(a, "--data", &s->data) ||
           sap_take_value(a, "--plan-folder", &s->plan_folder) || sap_take_value(a, "--out", &s->out) ||
           sap_take_value(a, "--golden", &s->golden) || sap_take_value(a, "--simulate", &s->simulate) ||
           take_only(a, &s->only) || take_repeated(a, "--set", &s->sets) ||
           take_repeated(a, "--decide", &s->decisions) || sap_take_value(a, "--derived", &written->derived) ||
           sap_take_value(a, "--threads", &written->threads) || sap_take_value(a, "--seed", &written->seed) ||
           sap_take_value(a, "--rehearse", &written->rehearse) ||
           sap_take_value(a, "--blind", &written->blind) || sap_take_value(a, "--key", &s->key) ||
           sap_take_value(a, "--new-key", &s->new_key) || sap_take_flag(a, "--decode", &s->decode) ||
           sap_take_value(a, "--shard", &written->shard) || sap_take_qc_option(a, &written->qc) ||
           sap_take_value(a, "--trace", &s->trace) || take_why(a, s);
}

static void read_shard(sap_log *log, const char *text, sap_settings *s)
{
    const char *slash = strchr(text, '/');
    if (!slash) {
        sap_wrong_call(log, "--shard takes I/K, such as 3/10 for the third of ten, not `%s`", text);
        return;
    }
    s->shards = sap_whole_argument(log, "the K of --shard I/K", slash + 1, 1, SAP_MOST_SHARDS);
    const char *share = sap_copy_bytes(log->arena, text, (size_t)(slash - text));
    s->shard = sap_whole_argument(log, "the I of --shard I/K", share, 1, s->shards);
}

static sap_derived_choice read_derived(sap_log *log, const char *text)
{
    if (sap_same(text, "all"))
        return SAP_DERIVED_ALL;
    if (sap_same(text, "none"))
        return SAP_DERIVED_NONE;
    if (text && !sap_same(text, "small"))
        sap_wrong_call(log, "--derived takes small, all or none, not `%s`", text);
    return SAP_DERIVED_SMALL;
}

const char *sap_blinding_name(sap_blinding blinding)
{
    static const char *const names[] = {[SAP_MASKED] = "masked", [SAP_POOLED] = "pooled"};
    return names[blinding];
}

static sap_blinding read_blinding(sap_log *log, const char *text)
{
    for (sap_blinding blinding = SAP_MASKED; blinding <= SAP_POOLED; blinding++)
        if (sap_same(text, sap_blinding_name(blinding)))
            return blinding;
    if (text)
        sap_wrong_call(log, "--blind takes masked or pooled, not `%s`", text);
    return SAP_UNBLINDED;
}

static const char *conflict_of_blinding(const sap_settings *s, const written_options *written)
{
    const bool is_synthetic = s->simulate || written->rehearse;
    const bool runs = is_synthetic || s->shells || s->golden || s->out || s->only.count;
    if (s->new_key && (runs || written->blind || s->key || s->decode))
        return "--new-key only makes a key; then give it to a run as --key FILE";
    if (s->decode && (runs || !s->key || s->blinding == SAP_POOLED))
        return "--decode needs --key FILE, and only prints the arms; it writes no results";
    if (s->key && !s->decode && !s->blinding)
        return "--key is for --blind and --decode";
    if (s->blinding && is_synthetic)
        return "--simulate and --rehearse see no real data, so they take no --blind";
    if (s->blinding && written->derived && !sap_same(written->derived, "none"))
        return "a blinded run writes no derived/, where each subject's values could tell the arms";
    if (s->blinding == SAP_MASKED && s->golden && !s->key)
        return "without --key the letters differ from run to run, so --golden could not agree";
    return NULL;
}

/* An option that would have no effect is refused, since its user expects one. */
static const char *conflict(const sap_settings *s, const written_options *written)
{
    const int modes = s->shells + (s->simulate != NULL) + (written->rehearse != NULL);
    if (modes > 1)
        return "give only one of --shells, --simulate and --rehearse";
    if (s->trace && s->why_name)
        return "give only one of --trace and --why";
    if ((s->trace || s->why_name) &&
        (modes || s->out || s->golden || s->only.count || written->derived || s->decode || s->new_key))
        return "--trace and --why print their answer and write nothing; beside them, give only --data, "
               "--set, --decide, --threads, --blind and --key";
    if (written->shard && !written->rehearse)
        return "--shard needs --rehearse N";
    if (written->seed && !modes)
        return "--seed is for --simulate and --rehearse; an analysis takes its seed from the plan's `seed:`";
    if (s->data && written->rehearse)
        return "--rehearse makes its own data, so it takes no --data";
    if (s->golden && (s->shells || s->simulate || written->shard))
        return "--golden needs results to compare, which --shells, --simulate and --shard do not give";
    if (!s->golden &&
        (written->qc.tolerance || written->qc.partial || (written->qc.alpha && !written->rehearse)))
        return "--tolerance, --partial and --alpha need --golden";
    return conflict_of_blinding(s, written);
}

int64_t sap_time_of_run(sap_log *log)
{
    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    if (sap_is_empty(epoch))
        return time(NULL);
    return (int64_t)sap_whole_argument(log, "SOURCE_DATE_EPOCH", epoch, 0, last_second_of_9999);
}

bool sap_read_settings(sap_arguments arguments, uint64_t plan_seed, sap_settings *settings,
                       const char **operand)
{
    sap_log *log = arguments.log;
    written_options written = {0};
    *settings = (sap_settings){.seed = plan_seed};
    while (sap_more_arguments(&arguments))
        if (!take_option(&arguments, settings, &written) &&
            !(operand && sap_take_operand(&arguments, operand)))
            sap_refuse_argument(&arguments);
    settings->blinding = read_blinding(log, written.blind);
    if (sap_log_stopped(log))
        return false;
    if (conflict(settings, &written))
        return sap_wrong_call(log, "%s", conflict(settings, &written));

    settings->out = settings->out ? settings->out : "out";
    settings->comparison = sap_read_qc_options(log, &written.qc);
    settings->blinding = settings->decode ? SAP_MASKED : settings->blinding;
    settings->derived = settings->blinding ? SAP_DERIVED_NONE : read_derived(log, written.derived);
    settings->threads = written.threads
                            ? sap_whole_argument(log, "--threads", written.threads, 1, SAP_MOST_THREADS)
                            : sap_processors();
    if (written.seed)
        settings->seed = sap_whole_argument(log, "--seed", written.seed, 0, INT64_MAX);
    if (written.rehearse)
        settings->rehearsals = sap_whole_argument(log, "--rehearse", written.rehearse, 1, most_rehearsals);
    if (written.shard)
        read_shard(log, written.shard, settings);
    settings->time = sap_time_of_run(log);
    return !sap_log_stopped(log);
}
