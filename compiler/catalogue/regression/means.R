# A predictor at one level or value, as a row of its columns.
set_to <- function(p, values) matrix(values, 1, ncol(p$x), dimnames = list(NULL, colnames(p$x)))

# Equal weights on a category's levels, without the extra arm or the constrained visit. A number is at zero.
equal_weights <- function(design) {
  lapply(seq_along(design$predictors), function(i) {
    p <- design$predictors[[i]]
    if (is.null(p$levels)) return(set_to(p, 0))
    apart <- c(if (i %in% design$extra) design$untreated, if (i %in% design$visit) design$constrained)
    set_to(p, colMeans(indicators(p, setdiff(p$seen, apart))))
  })
}

# The rows of one arm, at one level of `at` or at all. A cell is list(treatment, arm, level), each of which may be NULL.
rows_in_cell <- function(design, cell) {
  rows <- if (is.null(cell$level)) rep(TRUE, design$n) else design$predictors[[design$at]]$levels == cell$level
  if (length(cell$treatment) && !cell$treatment %in% design$extra) rows <- rows & !design$is_untreated
  if (is.null(cell$arm)) rows else rows & design$predictors[[cell$treatment]]$levels == cell$arm
}

is_constrained_cell <- function(design, cell) {
  length(design$visit) && design$visit == design$at && identical(cell$level, design$constrained)
}

# The weights on the coefficients that give a cell's least-squares mean; for a dose, its slope. NULL if it is empty.
cell_mean <- function(design, cell) {
  if (!any(rows_in_cell(design, cell[c("treatment", "arm")]))) return(NULL)
  if (!is.null(cell$level) && !cell$level %in% design$predictors[[design$at]]$seen) return(NULL)
  columns <- equal_weights(design)
  dose <- if (is.null(cell$arm)) cell$treatment
  averaged <- integer()
  for (i in seq_along(columns)) {
    p <- design$predictors[[i]]
    if (is.null(p$levels)) columns[[i]] <- set_to(p, if (i %in% dose) 1 else p$centre)
    else if (i %in% cell$treatment) columns[[i]] <- indicators(p, cell$arm)
    else if (i %in% design$at && !is.null(cell$level)) columns[[i]] <- indicators(p, cell$level)
    else if (i %in% design$treatments && any(cell$treatment %in% design$extra) &&
               cell$arm == design$untreated) columns[[i]][] <- 0
    else if (design$margins == "observed") averaged <- c(averaged, i)
  }
  unlist(lapply(design$terms, function(term) {
    is_treated <- has_treatment(design, term)
    rows <- if (any(term %in% averaged)) which(!design$is_constrained & !(is_treated & design$is_untreated)) else 1
    own <- lapply(term, function(i) {
      if (i %in% averaged) design$predictors[[i]]$x[rows, , drop = FALSE] else
        columns[[i]][rep(1, length(rows)), , drop = FALSE]
    })
    colMeans(products(own, 1)) * all(dose %in% term) * !(is_treated && is_constrained_cell(design, cell))
  }))
}

# The levels that a joint test compares: beside two or more other arms, the extra arm is in none.
tested_levels <- function(design, i) {
  seen <- design$predictors[[i]]$seen
  if (i %in% design$extra && length(seen) > 2) setdiff(seen, design$untreated) else seen
}

# The Type III hypothesis of a term: differences in its own predictors, with other categories weighted equally.
term_hypothesis <- function(design, term) {
  steps <- lapply(term, function(i) {
    p <- design$predictors[[i]]
    if (is.null(p$levels)) return(diag(ncol(p$x)))
    levels <- setdiff(tested_levels(design, i), if (i %in% design$visit) design$constrained)
    indicators(p, levels[-1]) - indicators(p, levels[rep(1, length(levels[-1]))])
  })
  rows_for <- function(steps, differenced, is_constrained = FALSE) {
    grid <- rev(expand.grid(lapply(rev(steps), function(step) seq_len(nrow(step)))))
    columns <- lapply(equal_weights(design), function(x) x[rep(1, nrow(grid)), , drop = FALSE])
    for (k in seq_along(term)) columns[[term[k]]][] <- steps[[k]][grid[[k]], ]
    x <- model_matrix(design, columns, rep(is_constrained, nrow(grid)))
    holds <- vapply(design$terms, function(other) all(differenced %in% other), NA)
    x * rep(holds[attr(x, "term")], each = nrow(x))
  }
  hypothesis <- rows_for(steps, term)
  if (!any(design$visit %in% term) || has_treatment(design, term) || !any(design$is_constrained)) return(hypothesis)
  # The constrained visit also differs from the reference in lacking the treatments' effects.
  visit <- design$predictors[[design$visit]]
  at <- function(level) replace(steps, match(design$visit, term), list(indicators(visit, level)))
  others <- setdiff(term, design$visit)
  rbind(rows_for(at(design$constrained), others, TRUE) - rows_for(at(visit$seen[1]), others), hypothesis)
}
