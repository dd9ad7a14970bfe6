hazard_method <- function(fit, estimate, strata = NULL, clusters = NULL) {
  events <- fit$data[[fit$endpoint]][, 2] == 1
  list(is_ratio = TRUE, events = events, extremes = events - 1, strata = strata, clusters = clusters,
       estimate = function(x, design) if (any(events)) estimate(x, design))
}

method_cox <- function(adjust = NULL, at = NULL, margins = c("equal", "observed"), strata = NULL,
                       ties = c("breslow", "efron"),
                       variance = c("model", "robust"), cluster = NULL, ph_test = c("time", "log_time", "schoenfeld"),
                       time_varying = c("time", "log_time"), limits = c("wald", "profile"),
                       random = NULL) function(fit) {
  errors <- errors_of(fit, variance, cluster)
  d <- list(y = as_surv(fit$data[[fit$endpoint]]), stratum = groups_of(fit$data, strata), w = weights_of(fit),
            ties = ties)
  estimate <- function(x, design) {
    arms <- if (!is.null(design)) do.call(cbind, lapply(design$predictors[design$treatments], `[[`, "x"))
    if (is.null(design) && !is.null(time_varying)) not_checked("fp() beside a hazard ratio that changes with time")
    found <- if (is.null(random)) cox_of(x, d, errors, arms, time_varying) else
      frailty_if_random(x, d, groups_of(fit$data, random), plain_name(random))
    if (is.null(found) || is.null(design)) return(found)
    if (limits == "profile" && !is.null(c(time_varying, random)))
      not_checked("a profile with a frailty, or a hazard ratio that changes with time")
    if (limits == "profile")
      found <- with_profile(found, x, function(x, offset) -2 * utils::tail(coxph_of(x, d, offset)$loglik, 1))
    if (!is.null(ph_test)) found$rows <- function(fit) put_proportional_hazards(fit, x, d, errors, arms, ph_test)
    found
  }
  regress(fit, hazard_method(fit, estimate, d$stratum, errors$named), adjust, at, margins)
}

coxph_of <- function(x, d, shift = numeric(nrow(x)), more = NULL, ...) {
  formula <- stats::reformulate(c(if (ncol(x)) "x", names(more), "strata(stratum)", "offset(shift)"), "y",
                                env = list2env(c(d, list(x = x, shift = shift), stats::setNames(as.list(more),
                                    gsub(".*\\(|\\)", "", names(more)))), parent = asNamespace("survival")))
  run <- function(steps, start = NULL) {
    control <- survival::coxph.control(eps = 1e-11, toler.chol = 1e-14, iter.max = steps)
    arguments <- list(formula, weights = d[["w"]], ties = d$ties, control = control, ...)
    quietly(do.call(survival::coxph, c(arguments, if (length(start)) list(init = start))))
  }
  model <- run(100)
  if (!ncol(x) || (!is.null(model) && (model$iter <= 20 || all(diag(model$var) > 0 & diag(model$var) < 1e10))))
    return(model)
  # An infinite coefficient must stop while its variance can be computed. Where coxph() runs out of steps its variance
  # is wrong, so it is asked for that again.
  stopped <- stats::coef(run(20))
  if (length(stopped)) run(0, replace(stopped, is.na(stopped), 0))
}

# With `varying`, each of the columns `arms` has a further product with that function of time.
cox_of <- function(x, d, errors, arms = NULL, varying = NULL) {
  clusters <- if (errors$kind != "model") c(errors$clusters, if (is.null(errors$clusters)) seq_len(nrow(x)))
  of_time <- if (identical(varying, "log_time")) log else identity
  times <- of_time(d$y[d$y[, "status"] == 1, ncol(d$y) - 1])
  if (!all(is.finite(times))) return(NULL)
  model <- coxph_of(x, d, more = if (!is.null(varying)) list(`tt(arms)` = arms),
                    tt = function(arms, time, ...) arms * of_time(time),
                    cluster = clusters, robust = !is.null(clusters))
  if (is.null(model)) return(NULL)
  found <- list(coef = stats::coef(model), vcov = if (is.null(clusters)) model$var else model$naive.var,
                minus2ll = -2 * model$loglik[2], accuracy = 1e-6,
                added = if (!is.null(varying)) paste0(colnames(arms), "*", varying))
  found <- without_infinite(found, x)
  if (!is.null(clusters)) found$vcov <- small_sample_factor(errors, nrow(x), ncol(x)) * model$var
  found
}

put_proportional_hazards <- function(fit, x, d, errors, arms, ph_test) {
  if (ph_test != "schoenfeld") {
    second <- cox_of(x, d, errors, arms, ph_test)
    slopes <- diag(ncol(x) + ncol(arms))[-seq_len(ncol(x)), , drop = FALSE]
    is_known <- !is.null(second) && all(second$determined(slopes))
    return(put_p(fit, "p_ph", if (is_known) wald_test(slopes, second$coef, second$vcov)$p else NA, 1e-6))
  }
  is_arm <- colnames(x) %in% colnames(arms)
  model <- if (is.null(fit$data$.weight)) coxph_of(x[, is_arm, drop = FALSE], d,
                                                   more = if (!all(is_arm)) list(others = x[, !is_arm, drop = FALSE]))
  tests <- if (!is.null(model)) quietly(survival::cox.zph(model, "km")$table[c("x", "GLOBAL"), "p"])
  if (!is.null(model) && (is.null(tests) || max(abs(stats::coef(model))) > 15))
    return(leave_out(fit, "cox.zph() has no test beside an infinite coefficient"))
  put_p(fit, "p_ph", c(tests, NA)[1], 1e-6)
  put_p(fit, "p_ph_global", c(tests, NA, NA)[2], 1e-6)
}

# A gamma frailty, whose variance maximises the marginal likelihood that coxph() reports at each value.
frailty_if_random <- function(x, d, group, name) {
  by_formula("the search for a frailty's variance, over coxph()'s fits")
  if (max(group) > 300) not_checked("coxph() is too slow with a frailty of so many levels")
  at <- function(variance) {
    formula <- stats::as.formula(bquote(y ~ x + strata(stratum) +
                                          frailty.gamma(group, sparse = FALSE, theta = .(variance))))
    environment(formula) <- list2env(c(d, list(x = x, group = group)), parent = asNamespace("survival"))
    quietly(survival::coxph(formula, ties = d$ties,
                            control = survival::coxph.control(eps = 1e-11, toler.chol = 1e-14, iter.max = 100)))
  }
  marginal <- function(model) c(model$history[[1]]$c.loglik, -Inf)[1]
  best <- stats::optimize(function(sd) marginal(at(sd^2)), c(0.005, 5), maximum = TRUE, tol = 1e-7)
  found <- cox_of(x, d, list(kind = "model"))
  variance <- if (-2 * best$objective < found$minus2ll) best$maximum^2 else 0
  if (variance > 24) not_checked("the frailty's variance is too large for coxph()")
  if (variance > 0) {
    model <- at(variance)
    own <- seq_len(ncol(x))
    found <- without_infinite(list(coef = stats::coef(model)[own], vcov = model$var[own, own, drop = FALSE],
                                   minus2ll = -2 * best$objective, accuracy = 1e-4), x)
  }
  c(found, list(rows = function(fit) put(fit, variance = variance, level = name, accuracy = 1e-4, within = 1e-5)))
}

method_fine_gray <- function(adjust = NULL, at = NULL, margins = c("equal", "observed")) function(fit) {
  if (!is.null(fit$data$.weight)) not_checked("cmprsk takes no weights")
  y <- fit$data[[fit$endpoint]]
  estimate <- function(x, design) in_orthogonal_basis(scale(x, scale = FALSE), function(x, basis) {
    model <- quietly(cmprsk::crr(y[, 1], y[, 2], x, gtol = 1e-11, maxiter = 100))
    if (is.null(model) || max(model$invinf) > 1e3) not_checked("cmprsk cannot fit a monotone likelihood")
    list(coef = model$coef, vcov = model$var, minus2ll = -2 * model$loglik, accuracy = 1e-6)
  })
  regress(fit, hazard_method(fit, estimate, rep(1, nrow(y))), adjust, at, margins)
}

method_accelerated_failure <- function(distribution = c("weibull", "exponential", "log_normal", "log_logistic"),
                                       adjust = NULL, at = NULL,
                                       margins = c("equal", "observed")) function(fit) {
  fit <- keep_only(fit, fit$data[[fit$endpoint]][, 1] > 0, paste0(plain_name(fit$endpoint), "=0"))
  y <- as_surv(fit$data[[fit$endpoint]])
  estimate <- function(x, design) {
    model <- quietly(survival::survreg(y ~ 0 + x, dist = sub("_", "", distribution), rel.tolerance = 1e-12,
                                       toler.chol = 1e-15, maxiter = 200))
    if (is.null(model) || model$scale < 1e-6) return(NULL)
    own <- seq_len(ncol(x))
    without_infinite(has_intercept = TRUE, x = x, list(
      coef = stats::coef(model), vcov = model$var[own, own, drop = FALSE], minus2ll = -2 * model$loglik[2],
                                                       scales = distribution != "exponential",
      accuracy = 1e-6, rows = function(fit) put(fit, scale = model$scale, aic = fit$store$aic, accuracy = 1e-7)))
  }
  regress(fit, hazard_method(fit, estimate), adjust, at, margins)
}
