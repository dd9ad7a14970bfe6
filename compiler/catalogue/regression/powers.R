# Chooses the powers of each fp() in turn, until none changes.
choose_powers <- function(design, method) {
  curves <- which(vapply(design$predictors, function(p) !is.null(p$powers), NA))
  settled <- 0
  for (i in rep(curves, 20)) {
    if (settled == length(curves) || !design$n) return(design)
    powers <- closed_test(design, method, i)
    settled <- if (identical(powers, design$predictors[[i]]$powers)) settled + 1 else 1
    design$predictors[[i]] <- with_powers(design$predictors[[i]], powers)
  }
  design$is_unsettled <- settled < length(curves)
  design
}

# Royston and Altman's test at 5%: the best two powers against a line, and then against the best single power.
closed_test <- function(design, method, i) {
  grid <- c(-2, -1, -0.5, 0, 0.5, 1, 2, 3)
  pairs <- do.call(c, lapply(seq_along(grid), function(k) lapply(grid[k:8], function(second) c(grid[k], second))))
  candidates <- c(as.list(c(1, setdiff(grid, 1))), pairs)
  matrices <- lapply(candidates, function(powers) {
    design$predictors[[i]] <- with_powers(design$predictors[[i]], powers)
    model_matrix(design)
  })
  deviances <- candidate_deviances(matrices, lengths(candidates), method)
  best <- function(degree) {
    which(lengths(candidates) == degree & deviances <= min(deviances[lengths(candidates) == degree]) + 1e-7)[1]
  }
  added <- ncol(matrices[[9]]) - ncol(matrices[[1]])
  beats <- function(simpler, df) isTRUE(deviances[simpler] - deviances[best(2)] >= stats::qchisq(0.95, df))
  candidates[[if (!beats(1, added + 2)) 1 else if (beats(best(1), added + 1)) best(2) else best(1)]]
}

# Infinite where a candidate cannot be fitted, or is not worth fitting.
candidate_deviances <- function(matrices, degrees, method) {
  full_rank <- function(x) x[, column_space(x, method$strata)$kept, drop = FALSE]
  deviance <- function(k) {
    x <- full_rank(matrices[[k]])
    c(if (is.null(method$deviance)) method$estimate(x, NULL)$minus2ll else method$deviance(x), Inf)[1]
  }
  if (is.null(method$screen)) return(vapply(seq_along(matrices), deviance, 0))

  # Mixed models are slow to fit. So the candidates are ranked with the variances held at one fit's estimates, and
  # only those near the best of their degree are fitted. A slip here could cause a disagreement, but hide none.
  deviances <- rep(Inf, length(matrices))
  anchor <- 1
  for (round in 1:2) {
    held <- method$screen(full_rank(matrices[[anchor]]))
    if (is.null(held)) return(vapply(seq_along(matrices), deviance, 0))
    deviances[anchor] <- held$deviance
    rough <- vapply(matrices, held$of, 0)
    if (round == 1 && rough[1] - min(rough) < stats::qchisq(0.95, 3) - 2) return(deviances)
    anchor <- which.min(rough)
  }
  near <- which(rough <= stats::ave(rough, degrees, FUN = min) + c(1, 0.3)[degrees] & is.infinite(deviances))
  replace(deviances, near, vapply(near, deviance, 0))
}

# The deviance of a model matrix, but for a constant, when `y` has the covariance `v`, or a multiple of it.
held_deviance <- function(y, v, is_scaled = TRUE) {
  root <- Matrix::t(Matrix::chol(Matrix::forceSymmetric(v)))
  white <- as.vector(Matrix::solve(root, y))
  function(x) {
    squares <- sum(stats::.lm.fit(matrix(Matrix::solve(root, x)@x, nrow(x)), white, tol = 1e-10)$residuals^2)
    if (is_scaled) length(y) * log(squares) else squares
  }
}
