# Chooses the powers of each fp() in turn, until none changes.
choose_powers <- function(design, method) {
  curves <- which(vapply(design$predictors, function(p) !is.null(p$powers), NA))
  # Mixed models are slow, so only an output's first one has a full fit of every candidate.
  output <- this_output()$key$output
  if (length(curves) && !is.null(method$quick) && !output %in% the_run$searched) {
    the_run$searched <- c(the_run$searched, output)
    method$quick <- NULL
  }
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
  by_formula("the closed test that chooses among the fitted candidates of fp()")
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

# Every candidate is fitted, with variances of its own; one that cannot be has an infinite deviance. After a `quick` fit
# of each, those within its `error` of their degree's best have the full one.
candidate_deviances <- function(matrices, degrees, method) {
  matrices <- lapply(matrices, function(x) x[, column_space(x, method$strata)$kept, drop = FALSE])
  of_each <- function(deviance, matrices) vapply(matrices, function(x) c(deviance(x), Inf)[1], 0)
  full <- if (is.null(method$deviance)) function(x) method$estimate(x, NULL)$minus2ll else method$deviance
  if (is.null(method$quick)) return(of_each(full, matrices))
  rough <- of_each(method$quick$deviance, matrices)
  if (all(is.finite(rough)) && rough[1] - min(rough) < stats::qchisq(0.95, 3) - 2 * method$quick$error[1]) return(rough)
  near <- rough <= stats::ave(rough, degrees, FUN = min) + method$quick$error[degrees] | is.infinite(rough)
  near[1] <- TRUE
  replace(rep(Inf, length(matrices)), near, of_each(full, matrices[near]))
}
