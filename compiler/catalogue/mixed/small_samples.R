# A `rule` gives the denominator df of a hypothesis, and the scale of its F.
precision_if_satterthwaite <- function(model) {
  tested <- quietly(lmerTest::as_lmerModLmerTest(model))
  if (is.null(tested)) return(NULL)
  list(rule = function(l) {
    each <- function(l) lmerTest::contest1D(tested, l)$df
    df <- if (nrow(l) == 1) each(l) else lmerTest::contestMD(tested, l, eps = 0)$DenDF
    list(df = if (nrow(l) > 1 && df <= 2) fai_cornelius(l, tested@vcov_beta, each) else df, scale = 1)
  })
}

# KRmodcomp() would adjust the covariance anew for each test, so its last step is called directly.
precision_if_kenward_roger <- function(model, unit) {
  vcov <- as.matrix(stats::vcov(model))
  adjusted <- pbkrtest::vcovAdj(model)
  list(adjusted = unit^2 * as.matrix(adjusted), rule = function(l) {
    if (nrow(l) == 1) return(list(df = pbkrtest::Lb_ddf(l, vcov, adjusted), scale = 1))
    test <- utils::getFromNamespace(".KR_adjust", "pbkrtest")(adjusted, vcov, l, lme4::fixef(model), 0)
    list(df = if (isTRUE(test$F.scaling > 0)) test$ddf else NA, scale = test$F.scaling)
  })
}

with_small_sample_tests <- function(found, is_kenward_roger) {
  rule <- if (is.null(found$rule)) rule_from_papers(found, is_kenward_roger) else found$rule
  used <- if (is.null(found$adjusted)) found$vcov else found$adjusted
  found$df <- function(l) rule(l)$df
  found$test <- function(l) {
    f <- quietly(rule(l))
    wald_test(l, found$coef, used, f$df, f$scale)
  }
  found
}

# The df of a joint test, from `df_of` each of its independent parts.
fai_cornelius <- function(l, vcov, df_of) {
  by_formula("Fai and Cornelius's df for a joint test")
  each <- apply(crossprod(eigen(l %*% vcov %*% t(l), symmetric = TRUE)$vectors, l), 1, function(row) df_of(rbind(row)))
  mean <- sum((each / (each - 2))[each > 2])
  if (mean > nrow(l)) 2 * mean / (mean - nrow(l)) else min(each)
}

# Satterthwaite's df for a contrast, and for a joint test Kenward and Roger's scaled F or Fai and Cornelius's df.
# `slopes` are the derivatives of `vcov` by the covariance parameters, and `theta_vcov` is the covariance of those.
rule_from_papers <- function(found, is_kenward_roger) {
  by_formula(if (is_kenward_roger) "Kenward and Roger's standard errors and df" else "Satterthwaite's df")
  vcov <- found$vcov
  form <- function(l, v) l %*% v %*% t(l)
  df <- function(l) {
    gradient <- vapply(found$slopes, form, 0, l = l)
    2 * drop(form(l, vcov))^2 / drop(gradient %*% found$theta_vcov %*% gradient)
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
  function(l) {
    if (nrow(l) > 1 && is_kenward_roger) return(kenward_roger(l))
    list(df = if (nrow(l) == 1) df(l) else fai_cornelius(l, vcov, df), scale = 1)
  }
}

# What the small-sample tests need, for a structure or an information that lmerTest and pbkrtest lack; and Kenward and
# Roger's covariance, without second derivatives. A variance at zero is held there.
covariance_precision <- function(m, covariances, at) {
  free <- which(!covariances$is_held & (!covariances$is_bounded | at$theta > 0))
  slopes <- covariances$slopes(at$theta)[, free, drop = FALSE]
  derivatives <- lapply(seq_along(free), function(k) covariances$matrix(slopes[, k]))
  root <- t(chol(at$vcov))
  white <- at$inverse_x %*% root
  moved <- lapply(derivatives, function(g) as.matrix(g %*% white))
  p <- lapply(moved, crossprod, x = white)
  weighted <- lapply(moved, function(b) as.matrix(at$inverse %*% b))
  flat <- function(matrices) do.call(cbind, lapply(matrices, c))

  information <- crossprod(slopes,
      flat(lapply(derivatives, function(g) at_cells(covariances, at$inverse %*% g %*% at$inverse)))) / 2
  if (m$is_reml) information <- information - crossprod(flat(moved), flat(weighted)) + crossprod(flat(p)) / 2
  if (!m$is_expected)
    information <- 2 * average_information(covariances, at, slopes) - information - curvature(m, covariances, at)[free,
                                                                                                                  free]
  sizes <- sqrt(diag(information))
  w <- solve(information / outer(sizes, sizes)) / outer(sizes, sizes)
  mixture <- function(matrices, k) Reduce(`+`, Map(`*`, matrices, w[, k]))
  bias <- Reduce(`+`,
      lapply(seq_along(free), function(k) crossprod(moved[[k]], mixture(weighted, k)) - p[[k]] %*% mixture(p, k)))
  list(slopes = lapply(p, function(each) root %*% each %*% t(root)), theta_vcov = w,
       adjusted = if (m$df == "kenward_roger") at$vcov + 2 * root %*% bias %*% t(root))
}

# The part of the Hessian that comes from the second derivatives of the covariance.
curvature <- function(m, covariances, at) {
  count <- length(at$theta)
  if (covariances$is_linear) return(matrix(0, count, count))
  scores <- cell_scores(m, covariances, at)
  steps <- 1e-4 * ifelse(startsWith(covariances$names, "correlation"), 1, at$theta[1])
  score_at <- function(k, side) {
    drop(crossprod(covariances$slopes(replace(at$theta, k, at$theta[k] + side * steps[k])), scores))
  }
  vapply(seq_len(count), function(k) (score_at(k, 1) - score_at(k, -1)) / (2 * steps[k]), numeric(count))
}
