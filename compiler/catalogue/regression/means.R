# The rows of one arm, at one level of `at` or at all. A cell is list(treatment, arm, level), each of which may be NULL.
rows_in_cell <- function(design, cell) {
  rows <- if (is.null(cell$level)) rep(TRUE, design$n) else design$predictors[[design$at]]$levels == cell$level
  if (length(cell$treatment) && !cell$treatment %in% design$extra) rows <- rows & !design$is_untreated
  if (is.null(cell$arm)) rows else rows & design$predictors[[cell$treatment]]$levels == cell$arm
}

is_constrained_cell <- function(design, cell) {
  length(design$visit) && design$visit == design$at && identical(cell$level, design$constrained)
}

# emmeans's reference grid. `settings` has a matrix for each predictor, with a row of its columns for each level or
# value that it takes in the grid. The grid's factors, p1, p2, ..., number those rows.
reference_grid <- function(design, settings, alter = function(columns, grid) columns) {
  levels <- stats::setNames(lapply(settings, function(x) seq_len(nrow(x))), sprintf("p%d", seq_along(settings)))
  if (!length(levels)) levels <- list(p1 = 1)
  grid <- expand.grid(levels)
  columns <- alter(Map(function(x, rows) x[rows, , drop = FALSE], settings, grid[seq_along(settings)]), grid)
  is_constrained <- if (is.null(design$visit)) logical(nrow(grid)) else
    rownames(columns[[design$visit]]) == design$constrained
  x <- model_matrix(design, columns, is_constrained)
  emmeans::emmobj(numeric(ncol(x)), diag(ncol(x)), levels, x)
}

at_levels <- function(p, levels) `rownames<-`(indicators(p, levels), levels)

at_values <- function(p, values) matrix(values, ncol = ncol(p$x), dimnames = list(NULL, colnames(p$x)))

# Equal weights go to a category's levels without the extra arm or the constrained visit.
averaged_levels <- function(design, i) {
  seen <- design$predictors[[i]]$seen
  levels <- setdiff(seen, c(if (i %in% design$extra) design$untreated, if (i %in% design$visit) design$constrained))
  if (length(levels)) levels else seen
}

# The grid for the means of a treatment, within the levels of the predictor `by`. A dose is at 0 and 1.
settings_for_means <- function(design, treatment, by) {
  is_observed <- design$margins == "observed"
  settings <- Map(function(p, i) {
    if (is.null(p$levels)) return(at_values(p, if (i %in% treatment) 0:1 else p$centre))
    at_levels(p, if (is_observed || i %in% c(treatment, by)) p$seen else averaged_levels(design, i))
  }, design$predictors, seq_along(design$predictors))
  if (prod(vapply(settings, nrow, 0)) <= 5000) return(settings)
  by_formula("the average over covariates whose levels are too many for emmeans's grid")
  for (i in setdiff(seq_along(settings), c(treatment, by, design$visit, design$treatments,
                                           unlist(design$terms[lengths(design$terms) > 1])))) {
    p <- design$predictors[[i]]
    if (!is.null(p$levels))
      settings[[i]] <- at_values(p, colMeans(if (is_observed) p$x[!design$is_constrained, , drop = FALSE] else
                                               settings[[i]]))
  }
  settings
}

# A function of a cell, which gives the weights on the coefficients of its least-squares mean; for a dose, of its slope.
cell_means <- function(design, treatment, by = NULL) {
  settings <- settings_for_means(design, treatment, by)
  grid <- reference_grid(design, settings, function(columns, grid) {
    # The extra arm has none of the other treatments.
    for (i in if (any(treatment %in% design$extra)) setdiff(design$treatments, c(treatment, by)))
      columns[[i]][rownames(columns[[treatment]]) == design$untreated, ] <- 0
    columns
  })
  averaged <- setdiff(which(vapply(settings, nrow, 0) > 1), c(treatment, by))
  means_over <- function(rows) {
    weights <- if (design$margins == "equal" || !length(averaged)) "equal" else
      as.numeric(table(lapply(design$predictors[averaged], function(p) factor(p$levels[rows], p$seen))))
    emmeans::emmeans(grid, if (length(c(treatment, by))) sprintf("p%d", c(treatment, by)) else "1",
                     weights = weights)@linfct
  }
  means <- means_over(!design$is_constrained)
  if (design$margins == "observed" && any(design$is_untreated)) {
    treated <- vapply(design$terms, has_treatment, NA, design = design)[attr(model_matrix(design), "term")]
    means[, treated] <- means_over(!design$is_constrained & !design$is_untreated)[, treated]
  }
  function(cell) {
    arms <- if (is.null(treatment)) 1 else nrow(settings[[treatment]])
    before <- if (is.null(by)) 0 else arms * (match(cell$level, rownames(settings[[by]])) - 1)
    if (is.null(treatment)) means[before + 1, ]
    else if (is.null(cell$arm)) means[before + 2, ] - means[before + 1, ]
    else means[before + match(cell$arm, rownames(settings[[treatment]])), ]
  }
}

# The levels that a joint test compares: beside two or more other arms, the extra arm is in none.
tested_levels <- function(design, i) {
  seen <- design$predictors[[i]]$seen
  if (i %in% design$extra && length(seen) > 2) setdiff(seen, design$untreated) else seen
}

# A term's Type III hypothesis, as emmeans::joint_tests() forms it: the interaction contrasts of its predictors, with
# the categories that it is crossed with weighted equally, and other numbers at zero.
term_hypothesis <- function(design, term) {
  crossed <- unlist(Filter(function(other) any(term %in% other), design$terms))
  has_constrained <- !has_treatment(design, term) && any(design$is_constrained)
  settings <- Map(function(p, i) {
    if (is.null(p$levels)) return(at_values(p, if (i %in% term) rbind(0, diag(ncol(p$x))) else 0))
    if (!i %in% term) return(at_levels(p, utils::head(averaged_levels(design, i), if (i %in% crossed) Inf else 1)))
    at_levels(p, setdiff(tested_levels(design, i), if (i %in% design$visit && !has_constrained) design$constrained))
  }, design$predictors, seq_along(design$predictors))
  if (any(vapply(settings[term], nrow, 0) < 2)) return(NULL)
  means <- emmeans::emmeans(reference_grid(design, settings), sprintf("p%d", term))
  emmeans::contrast(means, interaction = "trt.vs.ctrl")@linfct
}
