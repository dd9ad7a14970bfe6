/* The simulated trial. The whole outcome is drawn first, from the model that its methods assume. A subject's
 * history is the outcome at the visit before, or with one visit, a noisy reading of it. Dropout, rescue and
 * death then hide outcomes by arm, history and covariate, so the truth is the same with and without them. */
#include "calibrate/scenario.h"

typedef struct {
    const char *type;
    const char *draws;  /* of `whole`, and of `score`, which stands for it in the history */
    const char *spoilt; /* what is recorded after an intercurrent event */
} outcome_text;

static const outcome_text outcomes[] = {
    [OUTCOME_NUMBER] = {"number(decimals: 6)", "  score: eta + normal(0, 1)\n", "0.05"},
    [OUTCOME_COUNT] = {"integer", "  whole: poisson(exp(0.4 + eta))\n  score: sqrt(whole) - 1\n", "0"},
    [OUTCOME_ORDINAL] = {"ordinal(\"a\", \"b\", \"c\", \"d\")",
                         "  u: uniform(0, 1); latent: eta + log(u / (1 - u))\n"
                         "  whole: 1 + number(latent > -1) + number(latent > 0) + number(latent > 1)\n"
                         "  score: number(whole) - 2.5\n",
                         "\"a\""},
    [OUTCOME_YESNO] = {"yesno", "  whole: bernoulli(risk)\n  score: 2 * number(whole) - 0.5\n", "no"},
    [OUTCOME_TIME] = {"number(decimals: 6)",
                      "  onset: 0.00001 + exponential(2 * exp(-eta)); closed: uniform(1.5, 4)\n"
                      "  whole: min([onset, closed]); whole_event: onset <= closed\n"
                      "  score: 2 * number(onset < 1) - 0.8\n",
                      NULL},
};

/* What a conditional negative binomial assumes: the predictor sets the size, and the subject the scale. */
static const char DISPERSED_COUNT[] =
    "  whole: negative_binomial(exp(0.8 + eta), exp(of_subject - 0.4 - eta))\n  score: sqrt(whole) - 1\n";

#define SAY(...) sap_text_printf(&s->text, __VA_ARGS__)

static void declare_outcome(scenario *s)
{
    const char *type = outcomes[s->outcome].type;
    SAY("  whole: %s; recorded: %s; history: number(decimals: 4)\n", type, type);
    if (s->outcome == OUTCOME_TIME)
        SAY("  whole_event: yesno; event: yesno; rival_at: %s; struck: %s; rescued: %s\n", type, type, type);
    else
        SAY("  struck: yesno; rescued: yesno\n");
}

static void declare_data(scenario *s)
{
    const char *treated =
        "  arm: category(\"Control\", \"Active\"); received: yesno; x: number(decimals: 4)\n"
        "  other: category(\"Without\", \"With\")\n";
    SAY("data people = read(\"people.csv\") {\n"
        "  id: id; half: yesno; group: category(\"A\", \"B\")\n"
        "  site: integer; period: integer; exposure: integer\n"
        "  whole_w: number(decimals: 4); w: number(decimals: 4)\n%s",
        s->is_crossover ? "" : treated);
    if (s->visits) {
        SAY("}\ndata visits = read(\"visits.csv\", key: visit) {\n"
            "  id: id; visit: category(\"1\", \"2\"%s); day: integer\n%s",
            s->visits == 3 ? ", \"3\"" : "", s->is_crossover ? treated : "");
    }
    declare_outcome(s);
    SAY("}\n");
}

/* Thirteen sites are of unequal sizes, and split 4 to 9. */
static void draw_sites(scenario *s, int subjects)
{
    if (s->sites)
        SAY("  site: ceiling(%d * scale * (row / (%d * scale)) ^ %s)\n", s->sites, subjects,
            s->sites == 13 ? "1.2" : "1");
    else
        SAY("  site: 1\n");
    const char *sd = s->outcome == OUTCOME_NUMBER ? "1.2" : is_rate(s) ? "0.5" : "0.8";
    SAY("  opens: site != previous(site, 0); place: if opens then 0 else previous(place, 0) + 1\n"
        "  of_site: if opens then normal(0, %s) else previous(of_site, 0)\n"
        "  period: 1 + floor(place / %d)\n"
        "  of_period: if period != previous(period, 0) or opens then normal(0, %s) else previous(of_period, "
        "0)\n",
        s->sites ? sd : "0", s->has_large_groups ? 40 : 2, has(s, WITH_PERIODS) ? "0.3" : "0");
}

static void draw_treatment(scenario *s)
{
    if (s->is_crossover || !s->sites || has(s, WITH_ARMS_IN_SITES))
        SAY("  arm: randomise(blocks: [2])\n");
    else
        SAY("  arm: 1 + number(%s)\n",
            s->sites == 13 ? "mod(site, 13) in [2, 5, 8, 11]" : "mod(site, 2) == 0");
    SAY("  active: number(arm == \"Active\"); received: active == 1 and bernoulli(0.9)\n"
        "  x: uniform(0.5, 4); other: choose(\"Without\", \"With\")\n");
}

/* A log risk must stay below 0, even in the group whose intercept is highest. */
static const char *risk_of(const scenario *s)
{
    if (!s->has_log_risk)
        return "expit(eta - 1.2)";
    return s->sites || s->visits ? "min([1, exp(eta / 4 - 1.7)])" : "min([1, exp(eta / 2 - 1.5)])";
}

/* The curve is then steep, and kept out of the history, which would make up for what a straight line misses.
 */
static bool imputes_for_fp(const scenario *s)
{
    return has(s, WITH_IMPUTATION) && sap_same(s->of[COVARIATE]->options, "fp(x)");
}

static void draw_whole_outcome(scenario *s)
{
    const bool is_number = s->outcome == OUTCOME_NUMBER;
    SAY("  eta: effect * active%s + of_site + of_period + of_subject",
        has(s, WITH_SUBGROUPS) ? " * (if group == \"A\" then 0.6 else 1.4)" : "");
    if (has(s, WITH_SECOND_FACTOR))
        SAY(" + effect / 2 * number(other == \"With\")");
    if (has(s, WITH_CURVE))
        SAY(" + %s * (1 / x - 0.6) + %s * whole_w",
            !is_number          ? "0.6"
            : imputes_for_fp(s) ? "9"
                                : "3",
            is_number ? "0.4" : "0.15");
    SAY("\n");
    if (s->outcome == OUTCOME_YESNO)
        SAY("  risk: %s\n", risk_of(s));
    SAY("%s", s->is_crossover && s->outcome == OUTCOME_COUNT ? DISPERSED_COUNT : outcomes[s->outcome].draws);
    if (is_number)
        SAY("  whole: %s\n", has(s, WITH_LOGS) ? "exp(score)" : "score");
    if (s->visits)
        SAY("  history: previous(score, 0)\n");
    else
        SAY("  history: %s%s + normal(0, 1)\n", is_number && imputes_for_fp(s) ? "score - eta" : "score",
            is_number ? " - of_site" : "");
}

/* Dropout follows the history only where something in the analysis claims to allow for that. */
static void draw_losses(scenario *s)
{
    const bool is_time = s->outcome == OUTCOME_TIME;
    const bool loses = (has(s, WITH_DROPOUT) && !loses_covariate(s)) || (has(s, WITH_RESCUE) && !is_time);
    const bool by_history = has(s, WITH_WEIGHTS) || (has(s, WITH_IMPUTATION) && !loses_covariate(s)) ||
                            (has(s, WITH_LIKELIHOOD) && !is_time);
    SAY("  leaves: %sbernoulli(expit(-1.1 + active * (0.3%s%s)))\n", loses ? "" : "no and ",
        !by_history           ? ""
        : has(s, WITH_DONORS) ? " + 0.25 * history"
                              : " + 0.5 * history",
        has(s, WITH_CURVE) && !has(s, WITH_DONORS) ? " + 1.5 * number(x < 0.9)" : "");
    SAY("  lost: %s\n", s->visits ? "row > 1 and (previous(lost, no) or leaves)" : "leaves");
    if (has(s, WITH_UNTIMED_ROWS))
        SAY("  dies: row == 2 and bernoulli(expit(-1.5 + active * score))\n");
    else
        SAY("  dies: %snot lost and bernoulli(0.1 + 0.2 * active)\n",
            has(s, WITH_COMPOSITE) ? "" : "no and ");
}

static void draw_recorded_time(scenario *s)
{
    SAY("  rescued: if bernoulli(%s) then uniform(0.1, 2) else missing\n"
        "  struck: if dies and whole_event then whole else missing\n"
        "  rival_at: %s\n"
        "  spared: (rescued is not missing and rescued < whole) or struck is not missing\n"
        "  recorded: if lost then missing else if spared then closed else min([whole, rival_at])\n"
        "  event: whole_event and not spared and whole < rival_at\n",
        has(s, WITH_RESCUE) ? "0.1 + 0.3 * active" : "0", has(s, WITH_COMPETING) ? "exponential(6)" : "100");
}

static void draw_outcome(scenario *s)
{
    draw_whole_outcome(s);
    draw_losses(s);
    if (s->outcome == OUTCOME_TIME)
        draw_recorded_time(s);
    else
        SAY("  struck: dies; rescued: %s\n"
            "  recorded: if struck or rescued then %s else if lost then missing else whole\n",
            has(s, WITH_RESCUE) ? "lost" : "no", outcomes[s->outcome].spoilt);
}

/* A count or a hazard that is analysed a visit at a time has no room for a subject's own effect. */
static const char *subject_sd(const scenario *s)
{
    if (!s->visits || (is_rate(s) && has(s, WITH_VISITS_APART)))
        return "0";
    return is_rate(s) ? "0.5" : "1.3";
}

/* A yes/no crossover learns only from the third of its subjects who have both outcomes. */
static int subject_count(const scenario *s)
{
    if (s->has_large_groups)
        return s->sites * (has(s, WITH_PERIODS) ? 80 : 40);
    if (s->sites)
        return 320;
    if (s->is_crossover && s->outcome == OUTCOME_YESNO)
        return has(s, WITH_VISITS_APART) ? 1600 : 800;
    return has(s, WITH_JACKKNIFE) ? 80 : s->visits ? 160 : 300;
}

void write_trial(scenario *s)
{
    const int subjects = subject_count(s);
    SAY("# Synthetic data.\ntrial calibration { subjects: people }\n"
        "input effect { type: number; default: 0 }\ninput scale { type: number; default: 1 }\n"
        "input truth_1 { type: number; default: 0 }\ninput truth_2 { type: number; default: 0 }\n"
        "define expit(z) = 1 / (1 + exp(-z))\n");
    declare_data(s);
    SAY("simulate people = rows(%d * scale) {\n", subjects);
    draw_sites(s, subjects);
    SAY("  half: bernoulli(0.5); group: choose(\"A\", \"B\"); exposure: 1\n"
        "  of_subject: normal(0, %s); whole_w: normal(0, 1)\n  w: if bernoulli(%s) then missing else "
        "whole_w\n",
        subject_sd(s), loses_covariate(s) ? "0.25" : "0");
    if (!s->is_crossover)
        draw_treatment(s);
    if (s->visits)
        SAY("}\nsimulate visits = rows(%d) {\n  visit: row; day: row\n", s->visits);
    if (s->is_crossover)
        draw_treatment(s);
    draw_outcome(s);
    SAY("}\n");

    const char *rows = s->visits ? "visits." : "";
    if (s->outcome == OUTCOME_TIME && has(s, WITH_LATE_ENTRY))
        SAY("derive %sentered = x / 8%s\n"
            "endpoint %soutcome = time_to_event(entered + recorded, event: event, entry: entered)\n"
            "endpoint %swhole_outcome = time_to_event(entered + whole, event: whole_event, entry: entered)\n",
            rows,
            s->visits ? " + 5 * number(visit == \"2\") + 10 * number(visit != \"1\" and visit != \"2\")" : "",
            rows, rows);
    else if (s->outcome == OUTCOME_TIME)
        SAY("endpoint %soutcome = time_to_event(recorded, event: event%s)\n"
            "endpoint %swhole_outcome = time_to_event(%s)\n",
            rows, has(s, WITH_COMPETING) ? ", competing: rival_at < whole and not event" : "", rows,
            has(s, WITH_COMPETING) ? "min([whole, rival_at]), event: whole_event and whole < rival_at, "
                                     "competing: rival_at < whole"
                                   : "whole, event: whole_event");
    else
        SAY("endpoint %soutcome = recorded\nendpoint %swhole_outcome = whole\n", rows, rows);
}
