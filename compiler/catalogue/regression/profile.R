# Gives a fit profile-likelihood limits and tests. `deviance(x, offset)` refits it with other columns and an offset.
# `as_glm(x)` gives a glm(), whose limits MASS can find.
with_profile <- function(found, x, deviance, as_glm = NULL) {
  found$limits <- function(l, confidence) {
    loadNamespace("MASS")
    # In this basis the contrast is the first coefficient. confint() interpolates, so the steps are short.
    model <- if (!is.null(as_glm)) as_glm(x %*% cbind(t(l) / sum(l^2), qr.Q(qr(t(l)), complete = TRUE)[, -1]))
    if (is.null(model) || !is_canonical(model$family)) return(NULL)
    model$control <- stats::glm.control(1e-10)
    quietly(stats::confint(stats::profile(model, 1, (1 - confidence) / 2, 200, 0.03), 1, confidence))
  }
  least <- deviance(x, numeric(nrow(x)))
  found$profile <- function(l, values) {
    free <- qr.Q(qr(t(l)), complete = TRUE)[, -seq_len(nrow(l)), drop = FALSE]
    nearest <- found$coef + found$vcov %*% t(l) %*% solve(l %*% found$vcov %*% t(l), values - l %*% found$coef)
    rise <- deviance(x %*% free, drop(x %*% (nearest - free %*% crossprod(free, nearest)))) - least
    if (!is.finite(rise)) not_checked("R cannot follow the profile likelihood to the edge of its range")
    max(rise, 0)
  }
  found$contrast <- put_profiled
  found
}

put_profiled <- function(fit, r, group, l, e) {
  l <- in_basis(r$found, l)
  root <- function(value) sign(e$estimate - value) * sqrt(r$found$profile(l, value))
  z <- stats::qnorm((1 + fit$confidence) / 2)
  limit <- function(side) {
    stats::uniroot(function(value) root(value) + side * z, e$estimate + side * z * e$se * c(0.9, 1.1),
                   extendInt = "downX", tol = 1e-9 * e$se)$root
  }
  back <- if (r$method$is_ratio) exp else identity
  limits <- r$found$limits(l, fit$confidence)
  if (length(limits) != 2 || anyNA(limits)) {
    by_formula("the search for profile limits, and Firth's penalty in it")
    limits <- c(limit(-1), limit(1))
  }
  limits <- back(unname(limits))
  put_inference(fit, "estimate", "se", e$estimate, e$se, Inf, r$method$is_ratio, r$accuracy, group = group)
  put(fit, lower = limits[1], upper = limits[2], group = group, accuracy = 1e-5, within = if (r$method$is_ratio) 0 else
        1e-5 * e$se)
  put(fit, statistic = root(0), group = group, within = 1e-5)
  put_p(fit, "p", 2 * stats::pnorm(-abs(root(0))), 1e-5, group = group)
  put_margin(fit, limits, group, function(value) root(if (r$method$is_ratio) log(value) else value), Inf, 1e-5)
  put_direction(fit, group, e$estimate)
}

likelihood_ratio_test <- function(found, l) {
  statistic <- found$profile(in_basis(found, l), numeric(nrow(l)))
  list(statistic = statistic, df = nrow(l), df_denominator = Inf,
       p = stats::pchisq(statistic, nrow(l), lower.tail = FALSE))
}

# Dunnett's or Tukey's single-step p-values and limits.
put_simultaneous_if_adjusted <- function(fit, r, contrasts) {
  family <- Filter(function(e) isTRUE(e$se > 0), estimates_of(r, contrasts))
  if (!length(family)) return(invisible())
  l <- in_basis(r$found, on_coefficients(r, do.call(rbind, contrasts[names(family)])))
  correlation <- stats::cov2cor(l %*% r$found$vcov %*% t(l))
  whole <- function(limit, df) {
    if (nrow(l) == 1) return(2 * stats::pt(limit, df) - 1)
    set.seed(1)
    mvtnorm::pmvt(rep(-limit, nrow(l)), rep(limit, nrow(l)), df = if (is.finite(df)) df else 0, corr = correlation,
                  algorithm = mvtnorm::GenzBretz(2e5, 2e-5))[1]
  }
  grid <- c(0, 0.03, 0.06, seq(0.125, 5, 0.125), seq(5.5, 9, 0.5))
  delayedAssign("normal", stats::splinefun(grid, vapply(grid, whole, 0, df = Inf)))
  within <- function(limit, df) {
    if (df == round(df) || nrow(l) == 1) return(whole(limit, df))
    by_formula("the multivariate t at fractional df, mixed from mvtnorm's normal")
    stats::integrate(function(u) normal(pmin(limit * sqrt(stats::qchisq(u, df) / df), 9)), 0, 1, rel.tol = 1e-6)$value
  }
  is_ratio <- isTRUE(r$method$is_ratio) || fit$is_logged
  for (group in names(family)) {
    e <- family[[group]]
    bracket <- stats::qt(1 - (1 - fit$confidence) / c(1.9, 2.1 * nrow(l)), e$df)
    critical <- stats::uniroot(function(q) within(q, e$df) - fit$confidence, bracket, tol = 1e-5)$root
    limits <- e$estimate + c(-1, 1) * e$se * critical
    error <- 2e-3 * diff(limits) / 2
    if (is_ratio) limits <- exp(limits)
    put(fit, p_adjusted = 1 - within(abs(e$estimate) / e$se, e$df), group = group, within = 2e-4)
    put(fit, adjusted_lower = limits[1], adjusted_upper = limits[2], group = group, accuracy = error * is_ratio,
        within = error * !is_ratio)
  }
}
