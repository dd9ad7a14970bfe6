# The terms of a formula such as ~ age + fp(weight) + arm:sex, each as a list of its factors.
terms_of <- function(formula) {
  parts <- function(e, operator) {
    if (is.call(e) && identical(e[[1]], as.name(operator))) c(parts(e[[2]], operator), parts(e[[3]], operator)) else
      list(e)
  }
  as_factor <- function(e) {
    if (!is.call(e)) return(list(column = as.character(e)))
    c(list(column = as.character(e[[2]]), curve = as.character(e[[1]])), lapply(as.list(e)[-(1:2)], eval, baseenv()))
  }
  if (is.null(formula)) list() else lapply(parts(formula[[2]], "+"), function(term) lapply(parts(term, ":"), as_factor))
}

# A variable as columns `x`, named as in the results. A category's reference is its first level that occurs.
predictor <- function(d, factor, last = NULL) {
  values <- d[[factor$column]]
  p <- c(factor, list(name = plain_name(factor$column), values = values))
  if (has_levels(values)) {
    p$levels <- as_levels(values)
    p$seen <- levels(droplevels(p$levels))
    if (length(p$seen) > 1 && identical(p$seen[1], last)) p$seen[1:2] <- p$seen[2:1]
    p$x <- indicators(p, p$levels)
  } else if (identical(factor$curve, "fp")) {
    p <- with_powers(p, 1)
  } else if (identical(factor$curve, "spline")) {
    p <- with_spline(p)
  } else {
    p$x <- matrix(as.numeric(values), ncol = 1, dimnames = list(NULL, p$name))
    p$centre <- colMeans(p$x)
  }
  p
}

indicators <- function(p, levels) {
  x <- outer(as.character(levels), p$seen[-1], `==`) + 0
  colnames(x) <- sprintf("%s=%s", p$name, p$seen[-1])
  x
}

# A fractional polynomial: power 0 is the log, and a repeated power is multiplied by the log.
with_powers <- function(p, powers) {
  shift <- c(p$shift, 0)[1]
  x <- p$values + shift
  sum <- if (shift == 0) p$name else sprintf("%s%+g", p$name, shift)
  base <- if (shift == 0) sum else sprintf("(%s)", sum)
  p$x <- matrix(unlist(lapply(powers, function(power) if (power == 0) log(x) else x^power)), ncol = length(powers))
  names <- ifelse(powers == 0, sprintf("log(%s)", sum), ifelse(powers == 1, base, sprintf("%s^%g", base, powers)))
  if (anyDuplicated(powers)) {
    p$x[, 2] <- p$x[, 2] * log(x)
    names[2] <- sprintf("%s log(%s)", names[2], sum)
  }
  colnames(p$x) <- names
  p$powers <- powers
  p$centre <- colMeans(p$x)
  p
}

# A restricted cubic spline in Harrell's basis. `knots` is their number, or `at` their places.
with_spline <- function(p) {
  by_formula("the basis of a spline")
  outer <- if (identical(p$knots, 3)) 0.1 else 0.05
  knots <- p[["at"]]
  if (is.null(knots))
    knots <- unique(stats::quantile(p$values, seq(outer, 1 - outer, length.out = p$knots), names = FALSE))
  k <- length(knots)
  inner <- knots[seq_len(max(k - 2, 0))]
  basis <- function(x) {
    cube <- function(knot) pmax(x - knot, 0)^3
    term <- function(knot) {
      beyond <- (cube(knots[k - 1]) * (knots[k] - knot) - cube(knots[k]) * (knots[k - 1] - knot)) /
        (knots[k] - knots[k - 1])
      (cube(knot) - beyond) / (knots[k] - knots[1])^2
    }
    matrix(c(x, unlist(lapply(inner, term))), ncol = 1 + length(inner),
           dimnames = list(NULL, c(p$name, sprintf("(%s%+.10g)^3", p$name, 0 - inner))))
  }
  p$x <- basis(p$values)
  p$centre <- drop(basis(mean(p$values)))
  p
}

# Where populations have their own treatments with the same arms, any of them in a term means the one at hand.
treatment_meant <- function(fit, column) {
  for (others in if (is.list(this_output()$treatment) && !column %in% fit$treatment) this_output()$treatment) {
    own <- fit$treatment[match(column, others)]
    if (!is.na(own) && identical(levels(fit$data[[own]]), levels(fit$data[[column]]))) return(own)
  }
  column
}

# The predictors and terms of a fit: the treatments, `adjust`, and `at` and the subgroup crossed with one treatment.
# A term is the places of its predictors.
design_of <- function(fit, adjust, at = NULL, crossed = 1, margins = "equal", constrained = NULL) {
  factors <- list()
  place <- function(factor) {
    factor$column <- treatment_meant(fit, factor$column)
    if (!any(vapply(factors, identical, NA, factor))) factors[[length(factors) + 1]] <<- factor
    Position(function(known) identical(known, factor), factors)
  }
  terms <- c(lapply(fit$treatment, function(column) place(list(column = column))),
             lapply(Filter(function(term) !term[[1]]$column %in% fit$kept_out, terms_of(adjust)),
                    function(term) unique(vapply(term, place, 0L))))
  crossings <- integer()
  for (column in c(at, fit$subgroup)) {
    known <- Filter(function(factor) factor$column == column, factors)
    crossings <- c(crossings, place(if (length(known)) known[[length(known)]] else list(column = column)))
    terms <- c(terms, list(utils::tail(crossings, 1)),
               if (length(fit$treatment)) list(unique(c(crossed, utils::tail(crossings, 1)))))
  }
  terms <- c(list(integer()), terms[!duplicated(lapply(terms, function(term) sort(as.integer(term))))])
  visit <- if (!is.null(constrained)) crossings[1]
  design <- list(
    predictors = lapply(seq_along(factors),
                        function(i) predictor(fit$data, factors[[i]], if (i %in% visit) constrained)),
    terms = terms[order(lengths(terms))], treatments = seq_along(fit$treatment), at = utils::tail(crossings, 1),
    n = nrow(fit$data), margins = margins, visit = visit, constrained = constrained, untreated = fit$untreated)
  design$is_constrained <- if (is.null(visit)) logical(design$n) else design$predictors[[visit]]$levels == constrained
  has_extra_arm <- function(i) {
    length(fit$treatment) > 1 && any(levels(design$predictors[[i]]$levels) %in% fit$untreated)
  }
  design$extra <- Filter(has_extra_arm, design$treatments)
  design$is_untreated <- if (length(design$extra)) design$predictors[[design$extra]]$levels == fit$untreated else
    logical(design$n)
  design
}

has_treatment <- function(design, term) any(term %in% design$treatments)

term_name <- function(design, term) paste(vapply(design$predictors[term], `[[`, "", "name"), collapse = "*")

# Every product of one column from each of these matrices.
products <- function(matrices, rows) {
  if (!length(matrices)) return(matrix(1, rows, 1, dimnames = list(NULL, "(intercept)")))
  Reduce(function(a, b) {
    left <- rep(seq_len(ncol(a)), each = ncol(b))
    right <- rep(seq_len(ncol(b)), ncol(a))
    x <- a[, left, drop = FALSE] * b[, right, drop = FALSE]
    colnames(x) <- sprintf("%s*%s", colnames(a)[left], colnames(b)[right])
    x
  }, matrices)
}

# The model matrix, as observed or with other `columns` for the predictors. Treatment has no effect where constrained.
model_matrix <- function(design, columns = lapply(design$predictors, `[[`, "x"),
                         is_constrained = design$is_constrained) {
  blocks <- lapply(design$terms, function(term) {
    x <- products(columns[term], length(is_constrained))
    if (has_treatment(design, term)) x * !is_constrained else x
  })
  structure(do.call(cbind, blocks), term = rep(seq_along(blocks), vapply(blocks, ncol, 0L)))
}

# The columns that are not aliased with earlier ones, or with strata; and a test of whether combinations of the
# coefficients are estimable.
column_space <- function(x, strata = NULL) {
  sizes <- sqrt(colSums(x^2))
  sizes[sizes == 0] <- 1
  if (!is.null(strata)) x <- x - x[match(strata, strata), , drop = FALSE]
  x <- x / rep(sizes, each = nrow(x))
  decomposed <- if (nrow(x)) qr(x, tol = 1e-10)
  kept <- sort(decomposed$pivot[seq_len(c(decomposed$rank, 0)[1])])
  aliased <- setdiff(seq_len(ncol(x)), kept)
  null <- diag(ncol(x))[, aliased, drop = FALSE]
  if (length(kept) && length(aliased)) null[kept, ] <- -qr.coef(decomposed, x[, aliased, drop = FALSE])[kept, ]
  overlap <- function(l) {
    l <- l / rep(sizes, each = nrow(l))
    found <- l %*% null
    found * (abs(found) > 1e-8 * sqrt(rowSums(l^2)) %o% sqrt(colSums(null^2)))
  }
  list(kept = as.integer(kept), null = null, overlap = overlap, estimable = function(l) rowSums(overlap(l) != 0) == 0)
}

# Fits on orthogonal columns, which optimisers handle better than powers and products. The `basis` leads back.
in_orthogonal_basis <- function(x, estimate) {
  basis <- backsolve(qr.R(qr(x, tol = 0)), diag(sqrt(nrow(x)), ncol(x)))
  found <- estimate(x %*% basis, basis)
  if (is.null(found)) return(NULL)
  found$basis <- diag(1, ncol(x) + length(found$added), length(found$coef))
  found$basis[seq_len(ncol(x)), seq_len(ncol(x))] <- basis
  found
}

# Where a likelihood rises without end, a package stops at a coefficient with an enormous variance. A combination that
# shares in one is not determined. `x` has the columns of the coefficients.
without_infinite <- function(found, x, has_intercept = FALSE) {
  lost <- is.na(found$coef)
  found$coef[lost] <- 0
  found$vcov[lost, ] <- found$vcov[, lost] <- 0
  own <- seq_len(ncol(x))
  usual <- diag(length(lost))
  usual[own, own] <- chol2inv(qr.R(qr(if (has_intercept) x else scale(x, scale = FALSE), tol = 0)))
  excess <- found$vcov - 1e6 * usual
  found$determined <- function(l) rowSums((l %*% excess) * l) <= 0 & drop(abs(l) %*% lost) < 1e-10
  found
}
