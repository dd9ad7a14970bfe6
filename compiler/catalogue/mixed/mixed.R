method_mixed <- function(adjust = NULL, at = NULL, margins = c("equal", "observed"), constrained = NULL, random = NULL,
                         slope = NULL,
                         repeated = NULL, covariance = c("unstructured", "compound_symmetry", "ar1", "toeplitz"),
                         variance_by = NULL,
                         df = c("kenward_roger", "satterthwaite", "residual", "normal"),
                         information = c("observed", "expected"),
                         estimation = c("reml", "ml"), weights = NULL, variance = c("model", "robust")) function(fit) {
  m <- list(random = random, slope = slope, repeated = repeated, covariance = covariance, variance_by = variance_by,
            df = df,
            is_expected = information == "expected", is_reml = estimation == "reml", only_aic = isTRUE(fit$only_aic))
  errors <- errors_of(fit, variance)
  if (!is.null(fit$data$.weight)) {
    shared <- Filter(function(name) joins_subjects(fit, name), random)
    if (length(shared)) not_checked("weights for dropout beside a random effect that subjects share")
    varies <- any(fit$data$.weight != fit$data$.weight[match(subjects_of(fit), subjects_of(fit))])
    m[c("random", "slope", if (varies) "repeated")] <- list(NULL)
  }
  fit <- without_zeros(fit, weights)
  if (errors$kind != "model") {
    if (any(vapply(m$random, joins_subjects, NA, fit = fit)))
      not_checked("a sandwich beside a random effect that subjects share")
    errors$clusters <- subjects_of(fit)
    if (m$df == "kenward_roger") m$df <- "satterthwaite"
  }
  m <- c(m, list(y = outcome_of(fit), w = weights_of(fit, weights), groups = groupings_of(fit, m$random),
                 errors = errors,
                 subject = subjects_of(fit), data = fit$data))
  delayedAssign("covariances", covariance_structure(m))
  method <- list(deviance = candidate_deviance(m, function() covariances), has_means = TRUE)
  if (has_one_intercept(m)) method$quick <- list(error = c(1e-3, 1e-3), deviance = function(x) profiled_deviance(m, x))
  method$estimate <- function(x, design) {
    in_orthogonal_basis(x, function(x, basis) mixed_fit(m, function() covariances, x, basis))
  }
  regress(fit, method, adjust, at, margins, constrained)
}

joins_subjects <- function(fit, name) max(groups_of(fit$data, c(name, ".id")), 0) > max(groups_of(fit$data, name), 0)

is_for_lme4 <- function(m) length(m$random) > 0 && is.null(m$repeated) && is.null(m$variance_by)

has_one_intercept <- function(m) {
  is_for_lme4(m) && length(m$groups) == 1 && is.null(m$slope) && anyDuplicated(m$groups[[1]]) > 0
}

mixed_fit <- function(m, covariances, x, basis) {
  if (fits_exactly(qr.resid(qr(x), m$y - m$y[1]), m$y)) return(NULL)
  if (is_confounded(x, m$groups)) not_checked("a variance cannot be told from the rest of the model")
  found <- if (is_for_lme4(m)) lmer_if_random(m, x, !m$only_aic) else structured_fit(m, covariances(), x)
  if (is.null(found)) return(NULL)
  needs_df <- !m$only_aic && m$df %in% c("kenward_roger", "satterthwaite")
  if ((needs_df && is.null(found$rule)) || m$errors$kind != "model") {
    at <- likelihood_at(m, covariances(), x, found$theta)
    if (needs_df && is.null(found$rule)) found <- utils::modifyList(found, covariance_precision(m, covariances(), at))
    bread <- found$vcov
    if (m$errors$kind != "model")
      found$adjusted <- sandwich_of(bread, at$inverse_x * drop(m$y - x %*% found$coef), m$errors)
  }
  if (needs_df) found <- with_small_sample_tests(found, m$df == "kenward_roger")
  else if (m$df == "residual") found$df <- nrow(x) - ncol(x)
  if (!is.null(found$adjusted)) found$vcov <- found$adjusted
  # The restricted likelihood depends on the coding of the fixed effects.
  if (m$is_reml) found$minus2ll <- found$minus2ll - 2 * sum(log(abs(diag(basis))))
  parameters <- length(found$theta) + if (m$is_reml && conventions() == "sas") 0 else ncol(x)
  found$aic <- found$minus2ll + 2 * parameters
  found$rows <- function(fit) {
    put(fit, aic = found$aic, parameters = parameters, within = 1e-6)
    put_variances(fit, m, found$theta, found$accuracy)
  }
  found
}

# `theta` is named by the statistic and the level of each row, as "variance residual".
put_variances <- function(fit, m, theta, accuracy) {
  stats <- sub(" .*", "", names(theta))
  for (stat in unique(stats)) {
    size <- if (stat == "correlation") 1 else max(theta[stats == "variance"])
    put_as(fit, stat, unname(theta[stats == stat]), level = sub("^[a-z]+ ", "", names(theta)[stats == stat]),
           within = accuracy * size)
  }
  if (!"variance residual" %in% names(theta)) return(invisible())
  residual <- theta[["variance residual"]]
  put(fit, sigma = sqrt(residual), accuracy = accuracy)
  if (length(m$random) == 1 && is.null(m$slope))
    put(fit, icc = 1 - residual / (residual + theta[[length(theta)]]), within = accuracy)
}

random_names <- function(m) {
  groups <- vapply(m$random, plain_name, "", USE.NAMES = FALSE)
  c(sprintf("variance %s", groups),
    if (!is.null(m$slope)) sprintf("%s %s: %s", c("covariance", "variance"), groups, plain_name(m$slope)))
}

lmer_formula <- function(m) {
  stats::reformulate(c("0", "x", sprintf("(%s | %s)", if (is.null(m$slope)) "1" else "time", names(m$groups))), "y")
}

# Random effects alone, by lme4. The small-sample corrections are lmerTest's and pbkrtest's, where they have them.
lmer_if_random <- function(m, x, is_final = TRUE) {
  if (!all(vapply(m$groups, anyDuplicated, 0L) > 0)) not_checked("a variance cannot be told from the residual one")
  fixed <- qr.coef(qr(x), m$y)
  # lmerTest's numerical derivatives fail on a very small or large scale.
  unit <- stats::sd(m$y - x %*% fixed)
  frame <- data.frame(y = drop(m$y - x %*% fixed) / unit, x = I(x), w = m$w, m$groups)
  if (!is.null(m$slope)) frame$time <- m$data[[m$slope]]
  formula <- lmer_formula(m)
  control <- lme4::lmerControl("bobyqa", calc.derivs = FALSE, check.nobs.vs.nRE = "ignore", check.rankX = "ignore",
                               check.scaleX = "ignore",
                               optCtrl = list(rhobeg = 0.2, rhoend = if (is_final) 1e-10 else 1e-5, maxfun = 1e5))
  arguments <- list(formula, frame, REML = m$is_reml, weights = frame$w, control = control)
  model <- quietly(do.call(lme4::lmer, arguments))
  if (is.null(model)) not_checked("lme4 does not converge")
  shared <- unlist(lapply(lme4::VarCorr(model)[names(m$groups)], function(v) v[upper.tri(v, diag = TRUE)]))
  theta <- stats::setNames(unit^2 * c(stats::sigma(model)^2, shared), c("variance residual", random_names(m)))
  theta[abs(theta) < 1e-10 * theta[1] & is.null(m$slope)] <- 0
  found <- list(coef = fixed + unit * lme4::fixef(model), vcov = unit^2 * as.matrix(stats::vcov(model)), theta = theta,
                minus2ll = 2 * (nrow(x) - m$is_reml * ncol(x)) * log(unit) - 2 * c(stats::logLik(model)),
                accuracy = if (length(theta) > 2) 5e-5 else 1e-5)
  if (!is_final || !m$df %in% c("kenward_roger", "satterthwaite")) return(found)
  is_singular <- lme4::isSingular(model, 1e-4)
  if (is_singular && !is.null(m$slope))
    not_checked("degrees of freedom where the intercept and slope are perfectly correlated")
  if (m$df == "satterthwaite" && !m$is_expected && !is_singular) return(c(found, precision_if_satterthwaite(model)))
  if (m$df == "kenward_roger" && m$is_expected && !is_singular && all(m$w == 1))
    return(c(found, precision_if_kenward_roger(model, unit)))
  found
}

# How a mixed model fits each candidate for a fractional polynomial: by maximum likelihood. With one random intercept,
# lmer()'s own steps are called, to set up the groups only once. nlme would take hours, so scoring steps stand in.
candidate_deviance <- function(m, covariances) {
  m$is_reml <- FALSE
  last <- NULL
  delayedAssign("parts", lme4::lFormula(y ~ 1 + (1 | g1), data.frame(y = m$y - mean(m$y), m$groups), weights = m$w))
  function(x) {
    x <- qr.Q(qr(x, tol = 0))
    if (has_one_intercept(m)) {
      deviance <- lme4::mkLmerDevfun(parts$fr, x, parts$reTrms, REML = FALSE)
      return(min(deviance(0), stats::optimize(function(u) deviance(u / (1 - u)), c(0, 1), tol = 1e-6)$objective))
    }
    if (is_for_lme4(m)) return(lmer_if_random(m, x, is_final = FALSE)$minus2ll)
    by_formula("the fits of fp()'s candidates with correlated or unequally variable residuals")
    found <- refined(m, covariances(), x, if (is.null(last)) rough_start(m, covariances(), x) else last, 1e-6)
    if (!is.null(found)) last <<- found$theta
    found$minus2ll
  }
}

# The same least deviance but for a constant, from the groups' sums. It is a function of the ratio of the variances.
profiled_deviance <- function(m, x) {
  by_formula("the ranking of fp()'s candidates, after an output's first mixed model")
  z <- qr.Q(qr(sqrt(m$w) * cbind(x, m$y - mean(m$y)), tol = 0))
  sums <- rowsum(sqrt(m$w) * z, m$groups[[1]])
  sizes <- drop(rowsum(m$w, m$groups[[1]]))
  deviance <- function(ratio) {
    left <- chol(diag(ncol(z)) - crossprod(sums * sqrt(ratio / (1 + ratio * sizes))))[ncol(z), ncol(z)]
    2 * nrow(z) * log(left * abs(sum(z[, ncol(z)] * sqrt(m$w) * (m$y - mean(m$y))))) + sum(log1p(ratio * sizes))
  }
  min(deviance(0), stats::optimize(function(u) deviance((u / (1 - u))^2), c(0, 1), tol = 1e-6)$objective)
}
