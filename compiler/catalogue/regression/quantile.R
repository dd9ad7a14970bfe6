se_sandwich <- function() "nid"

se_kernel <- function() "ker"

se_bootstrap <- function(resamples) "bootstrap"

method_quantile_regression <- function(tau = 0.5, adjust = NULL, at = NULL, margins = c("equal", "observed"), se) function(fit) {
  y <- outcome_of(fit)
  estimate <- function(x, design) {
    model <- quietly(quantreg::rq(y ~ 0 + x, tau))
    if (is.null(model)) return(NULL)
    if (is.null(design)) return(list(minus2ll = 2 * length(y) * log(model$rho)))
    extremes <- function(l) solution_range(x, y, tau, l)
    is_unique <- all(apply(diag(ncol(x)), 1, function(l) diff(extremes(l)) == 0))
    vcov <- if (is_unique && se != "bootstrap") quantile_covariance(model, x, y, se)
    found <- list(coef = stats::coef(model), vcov = vcov, df = length(y) - ncol(x), accuracy = 1e-6, is_unique = is_unique,
                  rows = function(fit) put(fit, objective = model$rho, within = 1e-9))
    if (!is.null(vcov)) return(found)
    leave_out(fit, if (se == "bootstrap") "bootstrap standard errors are sampled" else "standard errors that depend on which of several solutions is taken")
    found[c("vcov", "has_errors")] <- list(diag(NA_real_, ncol(x)), FALSE)
    found$contrast <- function(fit, r, group, l, e) {
      ends <- extremes(drop(l))
      if (fit$is_logged) ends <- exp(ends)
      put(fit, estimate = mean(ends), group = group, within = diff(ends) / 2 + 1e-9 * stats::sd(y))
      if (!is_unique) put(fit, solution_min = ends[1], solution_max = ends[2], group = group, within = 1e-9 * stats::sd(y))
    }
    found
  }
  medians <- function(fit, r, group, cell) put(fit, median = stats::median(y[rows_in_cell(r$design, cell)]), group = group)
  regress(fit, list(estimate = estimate, arm_rows = if (tau == 0.5 && !fit$is_logged) medians), adjust, at, margins)
}

# The least and greatest values of a combination over all the solutions. One far row tilts the loss slightly each way.
solution_range <- function(x, y, tau, l) {
  tilted <- function(side) sum(l * quietly(quantreg::rq.fit.br(rbind(x, side * 1e-6 * l), c(y, 1e3 * max(abs(y), 1)), tau))$coefficients)
  ends <- c(tilted(-1), tilted(1))
  if (abs(diff(ends)) < 1e-9 * stats::sd(y)) rep(mean(ends), 2) else sort(ends)
}

# NULL where ties leave the density, or the solutions on either side of the quantile, undecided.
quantile_covariance <- function(model, x, y, se) {
  if (se == "nid") {
    h <- quantreg::bandwidth.rq(model$tau, length(y))
    while (model$tau - h <= 0 || model$tau + h >= 1) h <- h / 2
    for (tau in model$tau + c(-h, h)) if (any(apply(diag(ncol(x)), 1, function(l) diff(solution_range(x, y, tau, l)) > 0))) return(NULL)
  }
  vcov <- quietly(quantreg::summary.rq(model, se = se, covariance = TRUE)$cov)
  if (all(is.finite(vcov))) vcov
}
