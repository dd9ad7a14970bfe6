# Gives a fit profile-likelihood limits and tests. `deviance(x, offset)` refits it with other columns and an offset.
with_profile <- function(found, x, deviance) {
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
  limits <- back(c(limit(-1), limit(1)))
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

# Dunnett's or Tukey's single-step p-values and limits. mvtnorm takes only whole df, so t is mixed from the normal.
put_simultaneous_if_adjusted <- function(fit, r, contrasts) {
  family <- Filter(function(e) isTRUE(e$se > 0), lapply(contrasts, estimate_of, r = r))
  if (!length(family)) return(invisible())
  l <- in_basis(r$found, on_coefficients(r, do.call(rbind, contrasts[names(family)])))
  correlation <- stats::cov2cor(l %*% r$found$vcov %*% t(l))
  normal <- function(limit) {
    if (nrow(l) == 1) return(2 * stats::pnorm(limit) - 1)
    set.seed(1)
    mvtnorm::pmvnorm(rep(-limit, nrow(l)), rep(limit, nrow(l)), corr = correlation,
                     algorithm = mvtnorm::GenzBretz(2e5, 2e-5))[1]
  }
  grid <- c(0, 0.03, 0.06, seq(0.125, 5, 0.125), seq(5.5, 9, 0.5))
  curve <- stats::splinefun(grid, vapply(grid, normal, 0))
  within <- function(limit, df) {
    if (is.infinite(df)) return(normal(limit))
    stats::integrate(function(u) curve(pmin(limit * sqrt(stats::qchisq(u, df) / df), 9)), 0, 1, rel.tol = 1e-6)$value
  }
  is_ratio <- isTRUE(r$method$is_ratio) || fit$is_logged
  for (group in names(family)) {
    e <- family[[group]]
    limits <- e$estimate + c(-1, 1) * e$se * stats::uniroot(function(q) within(q, e$df) - fit$confidence,
                                                            c(0.01, 1000), tol = 1e-7)$root
    error <- 2e-3 * diff(limits) / 2
    if (is_ratio) limits <- exp(limits)
    put(fit, p_adjusted = 1 - within(abs(e$estimate) / e$se, e$df), group = group, within = 2e-4)
    put(fit, adjusted_lower = limits[1], adjusted_upper = limits[2], group = group, accuracy = error * is_ratio,
        within = error * !is_ratio)
  }
}
