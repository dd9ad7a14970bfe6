method_ordinal_logistic <- function(adjust = NULL, at = NULL, margins = c("equal", "observed"),
                                    variance = c("model", "robust", "hc0", "hc1"),
                                    cluster = NULL, random = NULL, points = 1, odds_test = FALSE) function(fit) {
  y <- droplevels(as_levels(fit$data[[fit$endpoint]]))
  w <- weights_of(fit)
  errors <- errors_of(fit, variance, cluster)
  if (length(random) && errors$kind != "model") not_checked("ordinal has no sandwich with a random intercept")
  added <- sprintf("(threshold) %s|%s", levels(y)[-nlevels(y)], levels(y)[-1])
  estimate <- function(x, design) {
    if (nlevels(y) < 2) return(NULL)
    found <- if (length(random)) clmm_of(x, y, groups_of(fit$data, random), points, plain_name(random)) else
      clm_of(x, y, w, errors)
    if (odds_test && !is.null(design)) found$rows <- function(fit) put_p(fit, "p_proportional", brant_test(x, y), 1e-6)
    c(found, list(added = added))
  }
  method <- outcome_method(fit)
  method$extremes <- ifelse(as.integer(y) == 1, -1, as.integer(y) == nlevels(y))
  regress(fit, c(method, list(estimate = estimate, strata = rep(1, length(y)), clusters = errors$named)), adjust, at,
          margins)
}

# The package has the thresholds first; here they follow the slopes.
clm_of <- function(x, y, w, errors) {
  y <- as.ordered(y)
  model <- quietly(ordinal::clm(y ~ x, weights = w, control = list(gradTol = 1e-10, relTol = 1e-10, maxIter = 200)))
  vcov <- quietly(solve(model$Hessian, tol = 0))
  if (is.null(vcov) || anyNA(stats::coef(model))) not_checked("ordinal does not converge")
  order <- c(nlevels(y) - 1 + seq_len(ncol(x)), seq_len(nlevels(y) - 1))
  found <- without_infinite(list(coef = stats::coef(model)[order], vcov = vcov[order, order],
                                 minus2ll = -2 * model$logLik, accuracy = 1e-6), x)
  if (errors$kind == "model") return(found)
  model$vcov <- vcov
  found$vcov <- robust_vcov(model, errors)[order, order]
  found
}

clmm_of <- function(x, y, group, points, name) {
  if (!anyDuplicated(group)) not_checked("no group has two rows")
  sizes <- apply(x, 2, stats::sd)
  frame <- data.frame(y = as.ordered(y), x = I(scale(x, FALSE, sizes)), group = factor(group))
  model <- quietly(ordinal::clmm(y ~ x + (1 | group), frame, nAGQ = points,
                                 control = ordinal::clmm.control("ucminf", grtol = 1e-7, gradTol = 1e-9)))
  if (is.null(model)) not_checked("ordinal does not converge")
  variance <- if (model$ST[[1]][1] < 1e-3) 0 else model$ST[[1]][1]^2
  extra <- list(scales = 1, rows = function(fit) {
    put(fit, variance = variance, level = name, accuracy = 5e-4, within = 1e-5)
    put(fit, aic = fit$store$aic, within = 1e-4)
  })
  if (variance == 0) return(c(clm_of(x, y, rep(1, length(y)), list(kind = "model")), extra))
  vcov <- quietly(stats::vcov(model))
  if (is.null(vcov)) not_checked("ordinal does not converge")
  order <- c(nlevels(y) - 1 + seq_len(ncol(x)), seq_len(nlevels(y) - 1))
  c(extra, list(coef = stats::coef(model)[order], vcov = vcov[order, order], minus2ll = -2 * model$logLik,
                basis = diag(c(1 / sizes, rep(1, nlevels(y) - 1))), accuracy = 5e-4))
}

# Brant's test that the logistic regressions at the cuts of the scale have the same slopes.
brant_test <- function(x, y) {
  by_formula("Brant's test")
  x <- cbind(1, x)
  cuts <- seq_len(nlevels(y) - 1)
  fits <- lapply(cuts, function(cut) glm_of(x, list(y = as.numeric(as.integer(y) > cut), w = rep(1, length(y)),
                                                    exposure = rep(1, length(y)), family = stats::binomial())))
  if (length(cuts) < 2 || any(vapply(fits, function(f) is.null(f) || any(abs(f$y - f$fitted.values) < 1e-9), NA)))
    return(NA)
  risks <- lapply(fits, stats::fitted)
  influence <- lapply(risks, function(p) (x %*% solve(crossprod(x * sqrt(p * (1 - p)))))[, -1, drop = FALSE])
  block <- function(a, b) crossprod(influence[[a]], influence[[b]] * risks[[max(a, b)]] * (1 - risks[[min(a, b)]]))
  vcov <- do.call(rbind, lapply(cuts, function(a) do.call(cbind, lapply(cuts, block, a = a))))
  differences <- kronecker(cbind(1, -diag(length(cuts) - 1)), diag(ncol(x) - 1))
  wald_test(differences, unlist(lapply(fits, function(f) stats::coef(f)[-1])), vcov)$p
}
