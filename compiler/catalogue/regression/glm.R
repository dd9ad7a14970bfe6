method_logistic <- function(adjust = NULL, at = NULL, margins = c("equal", "observed"), weights = NULL,
                            variance = c("model", "robust", "hc0", "hc1", "hc3", "cr2", "mancl_derouen"),
                            cluster = NULL, working = c("independent", "exchangeable", "unstructured"),
                            repeated = NULL, random = NULL,
                            estimation = c("quadrature", "laplace", "pseudo_likelihood"), points = 1,
                            df = c("kenward_roger", "satterthwaite", "residual", "normal"), marginal = FALSE,
                            penalty = c("firth"), limits = c("wald", "profile")) function(fit) {
  fit <- without_zeros(fit, weights)
  d <- glm_data(fit, stats::binomial(), weights)
  errors <- errors_of(fit, variance, cluster, working, repeated)
  method <- glm_method(fit, d, errors, limits, random, estimation, points, df)
  if (identical(penalty, "firth")) method$estimate <- estimate_if_firth(d$y, d$w, limits)
  if (marginal) method <- standardised_if_marginal(method, d$y, d$w)
  regress(fit, method, adjust, at, margins)
}

method_binomial <- function(link = c("log", "identity"), adjust = NULL, at = NULL, margins = c("equal", "observed"),
                            weights = NULL, percent = FALSE,
                            variance = c("model", "robust", "hc0", "hc1", "hc3", "cr2", "mancl_derouen"),
                            cluster = NULL, working = c("independent", "exchangeable", "unstructured"),
                            repeated = NULL, random = NULL,
                            estimation = c("laplace", "pseudo_likelihood"),
                            df = c("kenward_roger", "satterthwaite", "residual", "normal"),
                            limits = c("wald", "profile")) function(fit) {
  fit <- without_zeros(fit, weights)
  errors <- errors_of(fit, variance, cluster, working, repeated)
  method <- glm_method(fit, glm_data(fit, stats::binomial(link), weights), errors, limits, random, estimation, 1, df)
  as_fraction <- method$estimate
  if (percent) method$estimate <- function(x, design) {
    found <- as_fraction(x, design)
    if (!is.null(found)) found$basis <- 100 * in_basis(found, diag(ncol(x)))
    found
  }
  regress(fit, method, adjust, at, margins)
}

method_poisson <- function(link = c("log", "identity"), adjust = NULL, at = NULL, margins = c("equal", "observed"),
                           exposure = NULL,
                           variance = c("model", "robust", "hc0", "hc1", "hc3", "cr2", "mancl_derouen"),
                           cluster = NULL, working = c("independent", "exchangeable", "unstructured"),
                           repeated = NULL, random = NULL,
                           estimation = c("quadrature", "laplace", "pseudo_likelihood"), points = 1,
                           df = c("kenward_roger", "satterthwaite", "residual", "normal"),
                           limits = c("wald", "profile")) function(fit) {
  fit <- without_zeros(fit, exposure)
  d <- glm_data(fit, stats::poisson(link), exposure = exposure)
  errors <- errors_of(fit, variance, cluster, working, repeated)
  regress(fit, glm_method(fit, d, errors, limits, random, estimation, points, df), adjust, at, margins)
}

# What every regression of yes/no or counts tells regress() of its outcome.
outcome_method <- function(fit, highest = NA) {
  y <- outcome_of(fit)
  is_counted <- is.logical(fit$data[[fit$endpoint]]) && !anyDuplicated(subjects_of(fit))
  list(is_ratio = TRUE, events = if (is_counted) y, extremes = y %in% highest - (y == 0))
}

exposure_of <- function(fit, exposure) if (is.null(exposure)) rep(1, nrow(fit$data)) else fit$data[[exposure]]

glm_data <- function(fit, family, weights = NULL, exposure = NULL) {
  list(y = round(outcome_of(fit)), w = weights_of(fit, weights), exposure = exposure_of(fit, exposure), family = family)
}

glm_method <- function(fit, d, errors, limits, random, estimation, points, df) {
  plain <- function(x, design) without_separation(x, d, function(x, rows) {
    model <- glm_of(x, d, rows)
    if (is.null(model)) return(NULL)
    found <- list(coef = stats::coef(model), vcov = stats::vcov(model), minus2ll = glm_deviance(model),
                  accuracy = 1e-6)
    if (is.null(design)) return(found)
    if (limits == "profile")
      found <- with_profile(found, x, function(x, offset) glm_deviance(glm_of(x, d, rows, offset)),
                            function(x) glm_of(x, d, rows))
    with_errors(found, model, errors, rows)
  })
  method <- outcome_method(fit, if (d$family$family == "binomial") 1)
  method[c("is_ratio", "estimate", "clusters")] <- list(d$family$link != "identity", plain, errors$named)
  if (!length(random)) return(method)
  if (!is.null(fit$data$.weight)) not_checked("weights for dropout beside random intercepts")
  if (identical(estimation, "pseudo_likelihood"))
    return(working_if_pseudo_likelihood(method, fit, d, errors, random, df))
  intercepts_if_random(method, fit, d, errors, random, if (identical(estimation, "laplace")) 1 else points)
}

is_canonical <- function(family) family$link == c(binomial = "logit", poisson = "log")[[family$family]]

# NULL if it does not converge, or ends at the edge of the range of means. An exposure multiplies the mean.
glm_of <- function(x, d, rows = TRUE, offset = 0, is_strict = TRUE) {
  y <- d$y[rows]
  w <- d$w[rows]
  exposure <- d$exposure[rows]
  is_identity <- d$family$link == "identity"
  if (is_identity) x <- x * exposure
  offset <- if (is_identity) offset * exposure else offset + log(exposure)
  is_free <- is_canonical(d$family)
  level <- d$family$linkfun(sum(y + 0.01 * (mean(y) == 0)) / sum(exposure) * (1 - 0.01 * (mean(y) == 1)))
  start <- if (!is_free && ncol(x)) qr.coef(qr(x, tol = 0), if (is_identity) level * exposure - offset else
                                              level - offset)
  formula <- if (ncol(x)) y ~ 0 + x else y ~ 0
  run <- function(start) {
    quietly(stats::glm(formula, d$family, weights = w, offset = offset, start = start, epsilon = 1e-14, maxit = 500))
  }
  model <- run(start)
  if (is.null(model) || !is_strict) return(model)
  # The covariance is of the last step but one, and the deviance settles before the coefficients do.
  for (again in seq_len(if (is_free) 1 else 20)) if (ncol(x) && !is.null(model)) model <- run(stats::coef(model))
  means <- model$fitted.values
  at_edge <- !is_free &&
    (any(means < 1e-7 * mean(means) & is_identity) || any(means > 1 - 1e-7 & d$family$family == "binomial"))
  if (!is.null(model) && !anyNA(stats::coef(model)) && !at_edge) model
}

glm_deviance <- function(model) {
  if (is.null(model)) return(Inf)
  y <- model$y
  means <- model$fitted.values
  -2 * sum(model$prior.weights * if (model$family$family == "binomial") stats::dbinom(y, 1, means, TRUE) else
             stats::dpois(y, means, TRUE))
}

# Under separation glm() drives some rows' means to their outcomes. The other rows are then fitted alone, and determine
# what they can.
without_separation <- function(x, d, estimate) {
  first <- if (d$family$link != "identity") glm_of(x, d, is_strict = FALSE)
  is_bound <- d$y == 0 | d$family$link == "logit"
  separated <- if (is.null(first)) logical(nrow(x)) else is_bound & abs(d$y - first$fitted.values) < 1e-9
  space <- column_space(x[!separated, , drop = FALSE])
  if (length(space$kept) == ncol(x)) return(estimate(x, rep(TRUE, nrow(x))))
  found <- if (length(space$kept)) estimate(x[!separated, space$kept, drop = FALSE], !separated)
  if (is.null(found)) return(NULL)
  found$basis <- in_basis(found, diag(ncol(x))[, space$kept, drop = FALSE])
  measured <- found$measured
  if (!is.null(measured)) found$measured <- function(l) measured(l[, space$kept, drop = FALSE])
  c(found, list(determined = space$estimable, separated = separated))
}

# Firth's estimate. The standard errors and the deviance are those of the plain likelihood there.
estimate_if_firth <- function(y, w, limits) function(x, design) {
  model <- quietly(stats::glm(y ~ 0 + x, stats::binomial(), weights = w, method = brglm2::brglmFit, type = "AS_mean",
                              epsilon = 1e-11, maxit = 2000, slowit = 0.5))
  if (is.null(model) || !model$converged) not_checked("brglm2 does not converge")
  information <- function(risks) crossprod(x * sqrt(w * risks * (1 - risks)))
  plain <- function(risks) -2 * sum(w * stats::dbinom(y, 1, risks, TRUE))
  risks <- stats::plogis(drop(x %*% stats::coef(model)))
  found <- list(coef = stats::coef(model), vcov = stats::vcov(model), minus2ll = plain(risks), accuracy = 1e-6)
  if (limits == "wald") return(found)
  with_profile(found, x, function(free, offset) {
    penalised <- function(b) {
      risks <- stats::plogis(drop(free %*% b) + offset)
      plain(risks) - c(determinant(information(risks))$modulus)
    }
    if (!ncol(free)) return(penalised(numeric()))
    free <- qr.Q(qr(free))
    stats::nlminb(drop(crossprod(free, -offset)), penalised, control = list(rel.tol = 1e-14))$objective
  })
}
