#include "catalogue/regression/clusters.h"

#include "sap/mixed.h"

const char *preset_working(const arguments *given, const char *usual)
{
    return argument_count(given, "cluster") ? usual : NULL;
}

/* Quadrature is for one intercept, under a link that keeps every mean in its range. */
static bool needs_laplace(const arguments *given)
{
    const size_t intercepts = argument_count(given, "random");
    const bool has_edge =
        argument_is(given, "link", "identity") || sap_same(arguments_signature(given)->name, "binomial");
    return intercepts > 1 || (intercepts && has_edge);
}

const char *preset_estimation(const arguments *given, const char *usual)
{
    (void)usual;
    return needs_laplace(given) ? "laplace" : NULL;
}

static bool uses_quadrature(const arguments *given)
{
    return argument_count(given, "random") &&
           (!argument_count(given, "estimation") || argument_is(given, "estimation", "quadrature"));
}

const char *preset_points(const arguments *given, const char *usual)
{
    return uses_quadrature(given) ? usual : NULL;
}

/* `limits: profile` and `penalty: firth` need a plain likelihood. */
static void validate_likelihood(validation *v, const arguments *given)
{
    const bool is_robust = argument_count(given, "variance") && !argument_is(given, "variance", "model");
    if (!is_robust && !argument_count(given, "cluster") && !argument_count(given, "random"))
        return;
    if (argument_is(given, "limits", "profile"))
        reject(v, given, "limits",
               "profile limits go with neither a robust variance, `cluster:` nor `random:`; use `wald`");
    else if (argument_is(given, "penalty", "firth"))
        reject(v, given, "penalty",
               "Firth's penalty goes with neither a robust variance, `cluster:` nor `random:`");
}

void validate_variance(validation *v, const arguments *given)
{
    validate_likelihood(v, given);
    const bool is_clustered = argument_count(given, "cluster");
    if (is_clustered && argument_is(given, "variance", "model"))
        reject(v, given, "variance", "`cluster:` implies a robust variance; write `variance: robust`");
    if (is_clustered && argument_is(given, "variance", "hc3"))
        reject(v, given, "variance",
               "`hc3` is for independent rows; with `cluster:` use `mancl_derouen` or `cr2`");
}

static bool is_corrected(const arguments *given)
{
    return argument_is(given, "variance", "cr2") || argument_is(given, "variance", "mancl_derouen");
}

bool has_working_correlation(const arguments *given)
{
    return argument_is(given, "working", "exchangeable") || argument_is(given, "working", "unstructured");
}

static void validate_equations(validation *v, const arguments *given)
{
    const bool is_correlated = has_working_correlation(given);
    if (argument_count(given, "cluster")) {
        if (is_correlated && argument_is(given, "variance", "cr2"))
            reject(v, given, "variance",
                   "`cr2` is for a fit under independence; with `working:` use `mancl_derouen`");
    } else if (is_correlated) {
        reject(v, given, "working", "`working:` is the correlation within clusters; name them in `cluster:`");
    } else if (is_corrected(given)) {
        reject(v, given, "variance", "`%s` is for clusters; name them in `cluster:`",
               argument_text(given, "variance", 0));
    }
}

void validate_intercepts(validation *v, const arguments *given)
{
    if (argument_count(given, "random") > SAP_MOST_RANDOM_INTERCEPTS)
        reject(v, given, "random", "a model can have at most %d random intercepts",
               SAP_MOST_RANDOM_INTERCEPTS);
}

static void validate_estimation(validation *v, const arguments *given)
{
    const bool is_pseudo = argument_is(given, "estimation", "pseudo_likelihood");
    if (uses_quadrature(given) && needs_laplace(given))
        reject(v, given, "random", "%s",
               argument_count(given, "estimation")
                   ? "quadrature is for one intercept under a canonical link; use `estimation: laplace`"
                   : "this method takes one random intercept");
    if (uses_quadrature(given) && !argument_count(given, "points"))
        reject(v, given, "points", "quadrature needs `points:`");
    if (!uses_quadrature(given) && argument_count(given, "points"))
        reject(v, given, "points",
               "`points:` is for the quadrature of one `random:` intercept, which this model does not use");
    if (!argument_count(given, "random") && (is_pseudo || argument_is(given, "estimation", "laplace")))
        reject(v, given, "estimation", "`estimation:` is for a model with `random:`");
    if (is_pseudo && !argument_count(given, "df"))
        reject(v, given, "estimation",
               "pseudo-likelihood needs `df:`, which is `kenward_roger`, `satterthwaite`, `residual` or "
               "`normal`");
    if (!is_pseudo && argument_count(given, "df") && !argument_is(given, "df", "normal"))
        reject(v, given, "df", "these degrees of freedom are for `estimation: pseudo_likelihood`");
    if (argument_is(given, "df", "normal") && is_corrected(given))
        reject(v, given, "df", "`%s` has degrees of freedom of its own", argument_text(given, "variance", 0));
}

static void validate_random_variance(validation *v, const arguments *given)
{
    const bool is_robust = argument_count(given, "cluster") || argument_is(given, "variance", "robust") ||
                           argument_is(given, "variance", "hc0");
    if (argument_is(given, "variance", "hc1") || argument_is(given, "variance", "hc3") || is_corrected(given))
        reject(v, given, "variance", "with `random:` the variance is model, robust or hc0");
    else if (has_working_correlation(given))
        reject(v, given, "working",
               "`working:` and `random:` are two models of the same correlation; choose one");
    else if (is_robust && argument_is(given, "df", "kenward_roger"))
        reject(v, given, "df",
               "Kenward-Roger corrects the model's own variance; with a robust one choose another `df:`");
}

void validate_clusters(validation *v, const arguments *given)
{
    validate_variance(v, given);
    validate_intercepts(v, given);
    validate_estimation(v, given);
    if (argument_is(given, "working", "unstructured") && !argument_count(given, "repeated"))
        reject(v, given, "working",
               "an unstructured correlation is between visits; name them in `repeated:`");
    else if (argument_count(given, "repeated") && !argument_is(given, "working", "unstructured"))
        reject(v, given, "repeated",
               "in this method `repeated:` goes with `cluster:` and `working: unstructured`");
    if (argument_count(given, "random"))
        validate_random_variance(v, given);
    else
        validate_equations(v, given);
}
