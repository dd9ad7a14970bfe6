# The product of a model's own weights and any for dropout.
weights_of <- function(fit, weights = NULL) {
  Reduce(`*`, fit$data[c(weights, intersect(".weight", names(fit$data)))], rep(1, nrow(fit$data)))
}

# Whether the residuals are only binary error. Values with more digits than were typed have more of it.
fits_exactly <- function(residuals, y) {
  sum(residuals^2) <= sum(y^2) * (if (all(as.numeric(sprintf("%.15g", y)) == y)) 5e-14 else 1e-12)^2
}

method_linear <- function(adjust = NULL, at = NULL, margins = c("equal", "observed"), weights = NULL,
                          variance = c("model", "robust", "hc0", "hc1", "hc3", "cr2", "mancl_derouen"), cluster = NULL,
                          working = c("independent", "exchangeable", "unstructured"), repeated = NULL) function(fit) {
  fit <- without_zeros(fit, weights)
  y <- outcome_of(fit)
  w <- weights_of(fit, weights)
  errors <- errors_of(fit, variance, cluster, working, repeated)
  if (errors$kind == "stata") errors$kind <- "hc1"
  estimate <- function(x, design) {
    model <- stats::lm(I(y - y[1]) ~ 0 + x, weights = w, tol = 1e-11)
    is_exact <- fits_exactly(model$residuals, y)
    if (is_exact) model$residuals[] <- 0
    sigma <- sqrt(sum(w * model$residuals^2) / model$df.residual)
    found <- list(coef = stats::coef(model), vcov = stats::vcov(model), scales = 1,
                  accuracy = max(1e-7, 1e-14 / rcond(qr.R(model$qr) / rep(sqrt(colSums(x^2)), each = ncol(x)))),
                  df = if (is.null(errors$clusters)) model$df.residual else max(errors$clusters) - 1,
                  minus2ll = if (is_exact) NA else -2 * c(stats::logLik(model)),
                  rows = function(fit) put(fit, sigma = sigma, accuracy = 1e-8))
    if (!is.null(design) && model$df.residual) found <- with_errors(found, model, errors)
    found$coef[1] <- found$coef[1] + y[1]
    found
  }
  regress(fit, list(estimate = estimate, has_means = TRUE, clusters = errors$named), adjust, at, margins)
}

# Two-stage least squares, with the arm as the instrument for the treatment received.
method_instrumental <- function(received, adjust = NULL, variance = c("model", "robust", "hc0", "hc1"),
                                cluster = NULL) function(fit) {
  arm <- arm_of(fit)
  put(fit, n = tapply(subjects_of(fit), arm, function(id) length(unique(id)), default = 0), group = levels(arm))
  design <- design_of(fit, adjust)
  all <- model_matrix(design)
  is_arm <- attr(all, "term") == 2
  others <- all[, !is_arm, drop = FALSE]
  others <- others[, column_space(others)$kept, drop = FALSE]
  instrument <- all[, is_arm]
  y <- outcome_of(fit)
  taken <- as.numeric(fit$data[[received]])
  w <- weights_of(fit)
  errors <- errors_of(fit, variance, cluster)
  if (errors$kind == "stata") errors$kind <- "hc1"
  first <- if (sum(is_arm) == 1) stats::lm(taken ~ 0 + instrument + others, weights = w)
  if (is.null(first) || anyNA(stats::coef(first)) || abs(stats::coef(first)[[1]]) < 1e-12)
    not_checked("the arm does not move the treatment received")
  second <- AER::ivreg(y ~ 0 + taken + others | 0 + instrument + others, weights = w)
  se <- function(model) sqrt(with_errors(list(vcov = stats::vcov(model)), model, errors)$vcov[1, 1])
  df <- if (is.null(errors$clusters)) second$df.residual else max(errors$clusters) - 1
  put_wald(fit, names(arm_pairs(fit, levels(arm))), stats::coef(second)[[1]], se(second), df, accuracy = 1e-7)
  strength <- (stats::coef(first)[[1]] / se(first))^2
  if (strength < 1e15) put(fit, first_stage_f = strength, accuracy = 1e-7)
}
