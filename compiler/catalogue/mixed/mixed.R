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
  method <- c(likelihood_search(m, function() covariances), list(has_means = TRUE))
  method$estimate <- function(x, design) {
    in_orthogonal_basis(x, function(x, basis) mixed_fit(m, function() covariances, x, basis))
  }
  regress(fit, method, adjust, at, margins, constrained)
}

joins_subjects <- function(fit, name) max(groups_of(fit$data, c(name, ".id")), 0) > max(groups_of(fit$data, name), 0)

is_for_lme4 <- function(m) length(m$random) > 0 && is.null(m$repeated) && is.null(m$variance_by)

mixed_fit <- function(m, covariances, x, basis) {
  if (fits_exactly(qr.resid(qr(x), m$y - m$y[1]), m$y)) return(NULL)
  if (is_confounded(x, m$groups)) not_checked("a variance cannot be told from the rest of the model")
  found <- if (is_for_lme4(m)) lmer_if_random(m, x, !m$only_aic) else structured_fit(m, covariances(), x)
  if (is.null(found)) return(NULL)
  needs_df <- !m$only_aic && m$df %in% c("kenward_roger", "satterthwaite")
  if ((needs_df && is.null(found$slopes)) || m$errors$kind != "model") {
    at <- likelihood_at(m, covariances(), x, found$theta)
    if (needs_df && is.null(found$slopes)) found <- utils::modifyList(found, covariance_precision(m, covariances(), at))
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

# Random effects alone, by lme4. The small-sample corrections are lmerTest's and pbkrtest's, where they have them.
lmer_if_random <- function(m, x, is_final = TRUE) {
  if (!all(vapply(m$groups, anyDuplicated, 0L) > 0)) not_checked("a variance cannot be told from the residual one")
  fixed <- qr.coef(qr(x), m$y)
  frame <- data.frame(y = drop(m$y - x %*% fixed), x = I(x), w = m$w, m$groups)
  if (!is.null(m$slope)) frame$time <- m$data[[m$slope]]
  formula <- stats::reformulate(c("0", "x",
                                  sprintf("(%s | %s)", if (is.null(m$slope)) "1" else "time", names(m$groups))), "y")
  control <- lme4::lmerControl("bobyqa", calc.derivs = FALSE, check.nobs.vs.nRE = "ignore", check.rankX = "ignore",
                               check.scaleX = "ignore",
                               optCtrl = list(rhobeg = 0.2, rhoend = if (is_final) 1e-10 else 1e-5, maxfun = 1e5))
  arguments <- list(formula, frame, REML = m$is_reml, weights = frame$w, control = control)
  model <- quietly(do.call(lme4::lmer, arguments))
  if (is.null(model)) not_checked("lme4 does not converge")
  shared <- unlist(lapply(lme4::VarCorr(model)[names(m$groups)], function(v) v[upper.tri(v, diag = TRUE)]))
  theta <- stats::setNames(c(stats::sigma(model)^2, shared), c("variance residual", random_names(m)))
  theta[abs(theta) < 1e-10 * theta[1] & is.null(m$slope)] <- 0
  found <- list(coef = fixed + lme4::fixef(model), vcov = stats::sigma(model)^2 * chol2inv(lme4::getME(model, "RX")),
                theta = theta,
                minus2ll = -2 * c(stats::logLik(model)), accuracy = if (length(theta) > 2) 5e-5 else 1e-5)
  if (!is_final || !m$df %in% c("kenward_roger", "satterthwaite")) return(found)
  is_singular <- lme4::isSingular(model, 1e-4)
  if (is_singular && !is.null(m$slope))
    not_checked("degrees of freedom where the intercept and slope are perfectly correlated")
  if (m$df == "satterthwaite" && !m$is_expected && !is_singular) return(c(found, precision_if_satterthwaite(model)))
  if (m$df == "kenward_roger" && m$is_expected && !is_singular && all(m$w == 1))
    return(c(found, precision_if_kenward_roger(model)))
  found
}

precision_if_satterthwaite <- function(model) {
  tested <- quietly(lmerTest::as_lmerModLmerTest(model))
  if (!is.null(tested)) list(slopes = tested@Jac_list, theta_vcov = tested@vcov_varpar)
}

precision_if_kenward_roger <- function(model) {
  vcov <- as.matrix(stats::vcov(model))
  adjusted <- pbkrtest::vcovAdj(model)
  list(adjusted = as.matrix(adjusted), theta_vcov = as.matrix(attr(adjusted, "W")),
       slopes = lapply(attr(adjusted, "P"), function(p) -vcov %*% as.matrix(p) %*% vcov))
}

# Satterthwaite's df for a contrast, and for a joint test Kenward and Roger's scaled F or Fai and Cornelius's df.
# `slopes` are the derivatives of `vcov` by the covariance parameters, and `theta_vcov` is the covariance of those.
with_small_sample_tests <- function(found, is_kenward_roger) {
  vcov <- found$vcov
  used <- if (is.null(found$adjusted)) vcov else found$adjusted
  form <- function(l, v) l %*% v %*% t(l)
  df <- function(l) {
    gradient <- vapply(found$slopes, form, 0, l = l)
    2 * drop(form(l, vcov))^2 / drop(gradient %*% found$theta_vcov %*% gradient)
  }
  fai_cornelius <- function(l) {
    each <- apply(crossprod(eigen(form(l, vcov), symmetric = TRUE)$vectors, l), 1, function(row) df(rbind(row)))
    mean <- sum((each / (each - 2))[each > 2])
    list(df = if (mean > nrow(l)) 2 * mean / (mean - nrow(l)) else min(each), scale = 1)
  }
  kenward_roger <- function(l) {
    q <- nrow(l)
    white <- backsolve(chol(form(l, vcov)), l, transpose = TRUE)
    changes <- vapply(found$slopes, function(slope) c(form(white, slope)), numeric(q^2))
    traces <- colSums(changes * c(diag(q)))
    a1 <- drop(traces %*% found$theta_vcov %*% traces)
    a2 <- sum(crossprod(changes) * found$theta_vcov)
    b <- (a1 + 6 * a2) / (2 * q)
    g <- ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
    c <- c(g, q - g, q + 2 - g) / (3 * q + 2 * (1 - g))
    expectation <- 1 / (1 - a2 / q)
    variance <- 2 / q * (1 + c[1] * b) / ((1 - c[2] * b)^2 * (1 - c[3] * b))
    df <- 4 + (q + 2) / (q * variance / (2 * expectation^2) - 1)
    scale <- df / (expectation * (df - 2))
    if (abs(1 - a2 / q) < 1e-4) list(df = 2, scale = 1) else list(df = if (scale > 0) df else NA, scale = scale)
  }
  found$df <- df
  found$test <- function(l) {
    f <- if (nrow(l) == 1) list(df = df(l), scale = 1) else if (is_kenward_roger) kenward_roger(l) else fai_cornelius(l)
    wald_test(drop(l %*% found$coef), form(l, used), f$df, f$scale)
  }
  found
}

# How a mixed model judges the candidates for a fractional polynomial: by maximum likelihood, each from the last
# estimates.
likelihood_search <- function(m, covariances) {
  m$is_reml <- FALSE
  last <- NULL
  maximise <- function(x) {
    x <- qr.Q(qr(x, tol = 0))
    if (is_for_lme4(m)) return(lmer_if_random(m, x, is_final = FALSE))
    found <- refined(m, covariances(), x, if (is.null(last)) rough_start(m, covariances(), x) else last, 1e-6)
    if (!is.null(found)) last <<- found$theta
    found
  }
  list(deviance = function(x) maximise(x)$minus2ll, screen = function(x) {
    found <- maximise(x)
    if (!is.null(found))
      list(deviance = found$minus2ll, of = held_deviance(m$y, covariances()$matrix(covariances()$cells(found$theta))))
  })
}
