# The kind of variance that a fit has, and its clusters. Weights for dropout imply a sandwich by subject.
errors_of <- function(fit, variance = NULL, cluster = NULL, working = NULL) {
  named <- if (!is.null(cluster)) groups_of(fit$data, cluster)
  clusters <- if (is.null(named) && !is.null(fit$data$.weight)) subjects_of(fit) else named
  kind <- c(variance, "model")[1]
  if (kind == "robust" ||
        (!is.null(clusters) && kind %in% c("model", "hc3"))) kind <- if (conventions() == "stata") "stata" else "hc0"
  list(kind = kind, clusters = clusters, named = named, is_exchangeable = identical(working, "exchangeable"))
}

# What HC0 is multiplied by, with n rows and k coefficients. A single cluster gives no variance.
small_sample_factor <- function(errors, n, k) {
  g <- if (is.null(errors$clusters)) n else length(unique(errors$clusters))
  if (g < 2) NA else switch(errors$kind, stata = g / (g - 1), hc1 = g / (g - 1) * (n - 1) / (n - k), 1)
}

# The sandwich, from the model-based covariance and a row of scores for each row of data.
sandwich_of <- function(bread, scores, errors, rows = TRUE, n = nrow(scores)) {
  sums <- if (is.null(errors$clusters)) scores else rowsum(scores, errors$clusters[rows])
  small_sample_factor(errors, n, ncol(scores)) * bread %*% crossprod(sums) %*% bread
}

# Gives a fit of lm() or glm() the variance that the plan asks for. It was fitted to these `rows` of n.
with_errors <- function(found, model, errors, rows = TRUE, n = stats::nobs(model)) {
  if (errors$kind == "model") return(found)
  if (errors$is_exchangeable) return(equations_if_exchangeable(found, model, errors, rows))
  if (errors$kind == "cr2") return(errors_if_cr2(found, model, errors$clusters[rows]))
  if (errors$kind == "mancl_derouen") return(errors_if_mancl_derouen(found, model, errors$clusters[rows]))
  scores <- scores_of(model)
  if (errors$kind == "hc3") {
    leverage <- stats::hatvalues(model)
    is_alone <- leverage > 1 - 1e-9
    scores <- scores * ifelse(is_alone, 0, 1 / (1 - leverage))
    if (any(is_alone)) found$measured <- column_space(stats::model.matrix(model)[!is_alone, , drop = FALSE])$estimable
  }
  bread <- if (inherits(model, "ivreg")) model$cov.unscaled else chol2inv(qr.R(model$qr))
  found$vcov <- sandwich_of(bread, scores, errors, rows, n)
  found
}

# For glm(), the weights and residuals are the working ones. For ivreg(), the model matrix is the projected one.
scores_of <- function(model) stats::model.matrix(model) * c(model$weights * model$residuals)

# A fit as least squares on its rows scaled by the roots of their working weights.
scaled_rows <- function(model) {
  x <- sqrt(model$weights) * stats::model.matrix(model)
  residuals <- sqrt(model$weights) * model$residuals
  stats::lm(residuals ~ 0 + x, tol = 1e-11)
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
    wald_test(drop(l %*% found$coef), l %*% found$vcov %*% t(l), denominator, denominator / (denominator + nrow(l) - 1))
  }
  found
}

# The clusters, less the rank of the columns that are constant within them.
between_cluster_df <- function(x, clusters) {
  is_constant <- colSums(x != x[match(clusters, clusters), , drop = FALSE]) == 0
  length(unique(clusters)) - qr(x[, is_constant, drop = FALSE])$rank
}

# Mancl and DeRouen's variance, from rows that have been scaled to be independent.
mancl_derouen <- function(x, residuals, clusters) {
  bread <- chol2inv(qr.R(qr(x, tol = 0)))
  scores <- lapply(split(seq_along(residuals), clusters), function(rows) {
    own <- x[rows, , drop = FALSE]
    rest <- eigen(diag(length(rows)) - own %*% bread %*% t(own), symmetric = TRUE)
    crossprod(own,
        rest$vectors %*% (ifelse(rest$values > 1e-9, 1 / rest$values, 0) * crossprod(rest$vectors, residuals[rows])))
  })
  bread %*% tcrossprod(do.call(cbind, scores)) %*% bread
}

errors_if_mancl_derouen <- function(found, model, clusters) {
  x <- stats::model.matrix(model)
  found$vcov <- mancl_derouen(sqrt(model$weights) * x, sqrt(model$weights) * model$residuals, clusters)
  found$df <- between_cluster_df(x, clusters)
  found
}

# Liang and Zeger's equations with one correlation within clusters, by gee.
equations_if_exchangeable <- function(found, model, errors, rows) {
  if (any(stats::weights(model) != 1) || !all(rows)) not_checked("gee takes no weights, and no separated rows")
  order <- order(errors$clusters)
  clusters <- errors$clusters[order]
  x <- stats::model.matrix(model)[order, , drop = FALSE]
  y <- as.numeric(stats::model.response(stats::model.frame(model)))[order]
  shift <- rep_len(c(model$offset, if (is.null(model$offset)) 0), length(y))[order]
  family <- stats::family(model)
  utils::capture.output(solved <- quietly(gee::gee(y ~ 0 + x + offset(shift), id = clusters, family = family,
                                                   b = stats::coef(model),
                                                   corstr = "exchangeable", tol = 1e-10, maxiter = 200)))
  largest <- max(table(clusters))
  if (is.null(solved) || solved$error != 0 || largest < 2) not_checked("gee finds no solution")
  correlation <- solved$working.correlation[1, 2]
  if (correlation >= 1 || correlation <= -1 / (largest - 1)) not_checked("gee's correlation is outside its range")

  eta <- drop(x %*% solved$coefficients) + shift
  mean <- family$linkinv(eta)
  scaled <- cbind(y - mean, family$mu.eta(eta) * x) / sqrt(family$variance(mean))
  size <- stats::ave(y, clusters, FUN = length)
  white <- scaled - (1 - sqrt((1 - correlation) / (1 + (size - 1) * correlation))) * apply(scaled, 2, stats::ave,
                                                                                           clusters)
  found$coef <- solved$coefficients
  found$vcov <- small_sample_factor(errors, nrow(x), ncol(x)) * solved$robust.variance
  if (errors$kind == "mancl_derouen")
    found[c("vcov", "df")] <- list(mancl_derouen(white[, -1, drop = FALSE], white[, 1], clusters),
                                   between_cluster_df(x, clusters))
  found$minus2ll <- NULL
  found$accuracy <- 1e-6
  found$rows <- function(fit) {
    put(fit, correlation = correlation, within = 1e-7)
    if (!inherits(model, "glm")) put(fit, sigma = sqrt(solved$scale), accuracy = 1e-7)
  }
  found
}
