# The kind of variance that a fit has, and its clusters. Weights for dropout imply a sandwich by subject.
errors_of <- function(fit, variance = NULL, cluster = NULL, working = NULL, repeated = NULL) {
  named <- if (!is.null(cluster)) groups_of(fit$data, cluster)
  clusters <- if (is.null(named) && !is.null(fit$data$.weight)) subjects_of(fit) else named
  kind <- c(variance, "model")[1]
  if (kind == "robust" ||
        (!is.null(clusters) && kind %in% c("model", "hc3"))) kind <- if (conventions() == "stata") "stata" else "hc0"
  list(kind = kind, clusters = clusters, named = named, working = c(working, "independent")[1],
       repeated = if (!is.null(repeated)) fit$data[repeated])
}

# What HC0 is multiplied by, with n rows and k coefficients. A single cluster gives no variance.
small_sample_factor <- function(errors, n, k) {
  g <- if (is.null(errors$clusters)) n else length(unique(errors$clusters))
  if (g < 2) NA else switch(errors$kind, stata = g / (g - 1), hc1 = g / (g - 1) * (n - 1) / (n - k), 1)
}

# For a model that sandwich does not know: from its covariance, and a row of scores for each row of data.
sandwich_of <- function(bread, scores, errors, rows = TRUE, n = nrow(scores)) {
  by_formula("the sandwich variance of a mixed or negative binomial model")
  sums <- if (is.null(errors$clusters)) scores else rowsum(scores, errors$clusters[rows])
  small_sample_factor(errors, n, ncol(scores)) * bread %*% crossprod(sums) %*% bread
}

# Rows that separation has set aside still count in the small-sample factor.
# Needed with: robust hc0 hc1 hc3 cluster missing_inverse_probability
robust_vcov <- function(model, errors, rows = TRUE) {
  if (length(unique(errors$clusters[rows])) == 1) return(NA * stats::vcov(model))
  vcov_as <- function(kind) {
    sandwich::vcovCL(model, errors$clusters[rows], type = if (kind == "hc1") "HC1" else "HC0", cadjust = kind != "hc0")
  }
  if (all(rows)) vcov_as(errors$kind) else
    small_sample_factor(errors, length(rows), length(stats::coef(model))) * vcov_as("hc0")
}

# Gives a fit of lm(), glm() or ivreg() to these `rows` the variance that the plan asks for.
with_errors <- function(found, model, errors, rows = TRUE) {
  if (errors$kind == "model") return(found)
  if (errors$working == "exchangeable") return(equations_if_exchangeable(found, model, errors, rows))
  if (errors$working == "unstructured") return(equations_if_unstructured(found, model, errors, rows))
  if (errors$kind == "cr2") return(errors_if_cr2(found, model, errors$clusters[rows]))
  if (errors$kind == "mancl_derouen") return(errors_if_mancl_derouen(found, scaled_rows(model), errors$clusters[rows]))
  if (errors$kind == "hc3") return(errors_if_hc3(found, model))
  utils::modifyList(found, list(vcov = robust_vcov(model, errors, rows)))
}

# A row that is fitted exactly, whatever its outcome, measures nothing.
errors_if_hc3 <- function(found, model) {
  is_alone <- stats::hatvalues(model) > 1 - 1e-9
  if (any(is_alone)) found$measured <- column_space(stats::model.matrix(model)[!is_alone, , drop = FALSE])$estimable
  found$vcov <- if (!any(is_alone)) sandwich::vcovHC(model, "HC3") else
    sandwich::vcovHC(model, omega = function(residuals, leverage, df) ifelse(is_alone, 0, residuals / (1 - leverage))^2)
  found
}

# A fit as least squares on its rows scaled by the roots of their working weights.
scaled_rows <- function(model) {
  x <- sqrt(model$weights) * stats::model.matrix(model)
  residuals <- sqrt(model$weights) * model$residuals
  scaled <- stats::lm(residuals ~ 0 + x, tol = 1e-11)
  scaled$unscaled <- stats::model.matrix(model)
  scaled
}

# Bell and McCaffrey's variance and df, with Pustejovsky and Tipton's joint test.
errors_if_cr2 <- function(found, model, clusters) {
  scaled <- scaled_rows(model)
  vcov <- clubSandwich::vcovCR(scaled, clusters, type = "CR2")
  df <- function(l) clubSandwich::Wald_test(scaled, l, vcov, test = "HTZ")$df_denom
  found$vcov <- as.matrix(vcov)
  found$df <- df
  found$test <- function(l) {
    denominator <- c(quietly(df(l)), NA)[1]
    wald_test(l, found$coef, found$vcov, denominator, denominator / (denominator + nrow(l) - 1))
  }
  found
}

# The clusters, less the rank of the columns that are constant within them.
between_cluster_df <- function(x, clusters) {
  is_constant <- colSums(x != x[match(clusters, clusters), , drop = FALSE]) == 0
  length(unique(clusters)) - qr(x[, is_constant, drop = FALSE])$rank
}

# Mancl and DeRouen's variance is CR3, of least squares on rows that have been scaled to be independent.
errors_if_mancl_derouen <- function(found, scaled, clusters, x = scaled$unscaled) {
  vcov <- quietly(clubSandwich::vcovCR(scaled, clusters, type = "CR3"))
  if (is.null(vcov)) not_checked("clubSandwich has no CR3 where one cluster alone determines a coefficient")
  utils::modifyList(found, list(vcov = as.matrix(vcov), df = between_cluster_df(x, clusters)))
}

# Estimating equations with a correlation for each pair of visits, by geepack. A row of `zcor` says whose a pair's is.
equations_if_unstructured <- function(found, model, errors, rows) {
  if (any(stats::weights(model) != 1) || !all(rows) || errors$kind == "mancl_derouen")
    not_checked("an unstructured working correlation with weights, separated rows or Mancl and DeRouen's variance")
  visit <- droplevels(as_levels(errors$repeated[[1]]))
  labels <- sprintf("%s=%s", plain_name(names(errors$repeated)), levels(visit))
  pairs_in <- function(visits) if (length(visits) > 1) utils::combn(labels[visits], 2, paste, collapse = ", ")
  d <- in_cluster_order(model, errors$clusters, order(errors$clusters, visit))
  pairs <- unlist(lapply(split(as.integer(visit)[d$order], d$clusters), pairs_in))
  seen <- intersect(pairs_in(seq_along(labels)), pairs)
  solved <- quietly(geepack::geese.fit(d$x, d$y, d$clusters, d$shift, family = stats::family(model),
                                       corstr = "userdefined", zcor = outer(pairs, seen, `==`) + 0,
                                       b = stats::coef(model), control = geepack::geese.control(1e-10, 200)))
  if (is.null(solved) || solved$error != 0 || any(abs(solved$alpha) >= 1)) not_checked("geepack finds no solution")
  list(coef = solved$beta, vcov = small_sample_factor(errors, nrow(d$x), ncol(d$x)) * solved$vbeta, df = found$df,
       accuracy = 1e-6, rows = function(fit) put(fit, correlation = solved$alpha, level = seen, within = 1e-7))
}

in_cluster_order <- function(model, clusters, order) {
  y <- as.numeric(stats::model.response(stats::model.frame(model)))
  list(order = order, clusters = clusters[order], x = stats::model.matrix(model)[order, , drop = FALSE], y = y[order],
       shift = rep_len(c(model$offset, if (is.null(model$offset)) 0), length(y))[order])
}

# Estimating equations with an exchangeable correlation within clusters, by gee.
equations_if_exchangeable <- function(found, model, errors, rows) {
  if (any(stats::weights(model) != 1) || !all(rows)) not_checked("gee takes no weights, and no separated rows")
  d <- in_cluster_order(model, errors$clusters, order(errors$clusters))
  clusters <- d$clusters
  x <- d$x
  y <- d$y
  shift <- d$shift
  family <- stats::family(model)
  utils::capture.output(solved <- quietly(gee::gee(y ~ 0 + x + offset(shift), id = clusters, family = family,
                                                   b = stats::coef(model),
                                                   corstr = "exchangeable", tol = 1e-10, maxiter = 200)))
  largest <- max(table(clusters))
  if (is.null(solved) || solved$error != 0 || largest < 2) not_checked("gee finds no solution")
  correlation <- solved$working.correlation[1, 2]
  if (correlation >= 1 || correlation <= -1 / (largest - 1)) not_checked("gee's correlation is outside its range")

  found$coef <- solved$coefficients
  found$vcov <- small_sample_factor(errors, nrow(x), ncol(x)) * solved$robust.variance
  if (errors$kind == "mancl_derouen") {
    by_formula("the scaling of correlated rows, for Mancl and DeRouen's variance")
    eta <- drop(x %*% solved$coefficients) + shift
    scaled <- cbind(y - family$linkinv(eta), family$mu.eta(eta) * x) / sqrt(family$variance(family$linkinv(eta)))
    shrink <- 1 - sqrt((1 - correlation) / (1 + (stats::ave(y, clusters, FUN = length) - 1) * correlation))
    white <- scaled - shrink * apply(scaled, 2, stats::ave, clusters)
    found <- errors_if_mancl_derouen(found, stats::lm(white[, 1] ~ 0 + white[, -1]), clusters, x)
  }
  found$minus2ll <- NULL
  found$accuracy <- 1e-6
  found$rows <- function(fit) {
    put(fit, correlation = correlation, within = 1e-7)
    if (!inherits(model, "glm")) put(fit, sigma = sqrt(solved$scale), accuracy = 1e-7)
  }
  found
}
