# The covariance of a mixed model's rows. Its cells are the pairs of rows, i and j, that may be correlated:
#   parameters     for each, under its name, the cells that it bears on
#   cells(theta)   their covariances
#   matrix(cells)  the whole, as a sparse matrix
covariance_structure <- function(m) {
  n <- length(m$y)
  links <- c(list(if (is.null(m$repeated)) seq_len(n) else m$subject), m$groups)
  if (sum(unlist(lapply(links, tabulate))^2) > 1e7) not_checked("the groups are too large for R to form the covariance")
  pattern <- methods::as(Reduce(`+`, lapply(links,
      function(group) Matrix::crossprod(Matrix::fac2sparse(group), Matrix::fac2sparse(group)))), "generalMatrix")
  dimnames(pattern) <- list(NULL, NULL)
  i <- pattern@i + 1
  j <- rep(seq_len(n), diff(pattern@p))
  residual <- residual_structure(m, i, j, links[[1]][i] == links[[1]][j])
  shared <- lapply(m$groups, function(group) as.numeric(group[i] == group[j]))
  if (!is.null(m$slope)) {
    time <- m$data[[m$slope]]
    shared <- c(shared, list(shared[[1]] * (time[i] + time[j]), shared[[1]] * time[i] * time[j]))
  }
  shared <- matrix(as.numeric(unlist(shared)), length(i), dimnames = list(NULL, random_names(m)))
  own <- seq_along(residual$parameters)
  cells <- function(theta) residual$cells(theta[own]) / sqrt(m$w[i] * m$w[j]) + drop(shared %*% theta[-own])
  names <- c(names(residual$parameters), colnames(shared))
  slopes <- function(theta) {
    steps <- 1e-5 * ifelse(startsWith(names, "correlation"), 1, if (residual$is_linear) 1e5 else theta[1])
    vapply(seq_along(theta), function(k) (cells(replace(theta, k, theta[k] + steps[k])) -
        cells(replace(theta, k, theta[k] - steps[k]))) / (2 * steps[k]), numeric(length(i)))
  }
  constant <- if (residual$is_linear) slopes(numeric(length(names)))
  list(i = i, j = j, names = names, residual = residual, cells = cells, is_linear = residual$is_linear,
       is_held = isTRUE(m$has_unit_scale) & seq_along(names) == 1,
       is_bounded = seq_along(names) > length(own) & startsWith(names, "variance"),
       slopes = function(theta) if (is.null(constant)) slopes(theta) else constant,
       matrix = function(cells) {
         pattern@x <- cells
         pattern
       })
}

# The residuals' part. A variance for each level of `variance_by` has covariances of its own, unless it varies within
# subjects: correlations are then shared.
residual_structure <- function(m, i, j, is_series) {
  label <- function(column, rows) {
    if (!is.null(column)) sprintf("%s=%s", plain_name(column), as_levels(m$data[[column]])[rows])
  }
  name <- function(stat, ...) {
    parts <- Filter(length, list(...))
    rep_len(if (length(parts)) sprintf("%s residual: %s", stat, do.call(paste, c(parts, sep = ", "))) else
              paste(stat, "residual"), length(i))
  }
  group <- groups_of(m$data, m$variance_by)
  visit <- if (is.null(m$repeated)) rep(1, length(m$y)) else as.integer(as_levels(m$data[[m$repeated]]))
  lag <- abs(visit[i] - visit[j])
  is_shared <- any(is_series & group[i] != group[j])
  kind <- if (is.null(m$repeated)) "compound_symmetry" else m$covariance
  is_linear <- !is_shared && kind != "ar1"
  by_group <- if (!is_shared) label(m$variance_by, i)
  first <- visit[i] < visit[j]
  pair <- switch(kind, unstructured = paste(label(m$repeated, ifelse(first, i, j)),
                                            label(m$repeated, ifelse(first, j, i)), sep = ", "),
                 toeplitz = sprintf("lag=%d", lag))
  of_cell <- ifelse(i == j, name("variance", label(m$variance_by, i),
                                 if (kind == "unstructured" && !is_shared) label(m$repeated, i)),
                    name(if (is_linear) "covariance" else "correlation", by_group, pair))
  of_cell[!is_series] <- NA
  names <- unique(of_cell[is_series][order((i != j)[is_series])])
  place <- match(of_cell, names, length(names) + 1)
  diagonal <- place[i == j]
  power <- if (kind == "ar1") pmax(lag, 1) else rep(1, length(i))
  cells <- function(theta) {
    values <- c(theta, 0, use.names = FALSE)[place]
    if (is_linear) values else ifelse(i == j, 1, values^power) * sqrt(theta[diagonal[i]] * theta[diagonal[j]])
  }
  list(parameters = split(seq_along(i), factor(of_cell, names)), cells = cells, is_linear = is_linear,
       is_shared = is_shared,
       visit = visit, group = group, power = power)
}

# The likelihood at given covariance parameters, restricted or not, with generalised least squares for the coefficients.
likelihood_at <- function(m, covariances, x, theta) {
  root <- quietly(Matrix::chol(Matrix::forceSymmetric(covariances$matrix(covariances$cells(theta)))))
  if (is.null(root) || anyNA(root@x)) return(NULL)
  inverse <- methods::as(Matrix::tcrossprod(Matrix::solve(root)), "generalMatrix")
  inverse_x <- as.matrix(inverse %*% x)
  information <- crossprod(x, inverse_x)
  vcov <- quietly(chol2inv(chol(information)))
  if (is.null(vcov)) return(NULL)
  coef <- drop(vcov %*% crossprod(inverse_x, m$y))
  residuals <- m$y - drop(x %*% coef)
  pull <- as.vector(inverse %*% residuals)
  minus2ll <- 2 * sum(log(Matrix::diag(root))) + sum(pull * residuals) + (nrow(x) - m$is_reml * ncol(x)) * log(2 * pi) +
    m$is_reml * c(determinant(information)$modulus)
  list(theta = theta, coef = coef, vcov = vcov, minus2ll = minus2ll, inverse = inverse, inverse_x = inverse_x,
       pull = pull)
}

# A sparse matrix's values at the cells.
at_cells <- function(covariances, a) {
  if (identical(a@i + 1, covariances$i)) a@x else a[cbind(covariances$i, covariances$j)]
}

# The derivative of the log likelihood by each cell.
cell_scores <- function(m, covariances, at) {
  i <- covariances$i
  j <- covariances$j
  fitted <- if (m$is_reml) rowSums((at$inverse_x %*% at$vcov)[i, , drop = FALSE] * at$inverse_x[j, , drop = FALSE]) else
    0
  (at$pull[i] * at$pull[j] - at_cells(covariances, at$inverse) + fitted) / 2
}

# The mean of the observed and the expected information (Gilmour, Thompson and Cullis).
average_information <- function(covariances, at, slopes) {
  working <- rowsum(slopes * at$pull[covariances$j], covariances$i)
  shared <- crossprod(at$inverse_x, working)
  (crossprod(working, as.matrix(at$inverse %*% working)) - crossprod(shared, at$vcov %*% shared)) / 2
}

# Independent rows with the variance of the least-squares residuals, shared equally with any random effects.
rough_start <- function(m, covariances, x) {
  theta <- stats::setNames(mean(m$w * qr.resid(qr(x), m$y)^2) / (1 + length(m$random)) *
                             startsWith(covariances$names, "variance"), covariances$names)
  if (!is.null(m$slope)) theta[length(theta)] <- theta[length(theta)] / mean(m$data[[m$slope]]^2)
  theta
}

# Scoring steps from `theta`, until one would gain less than `gain`. NULL if there is no maximum.
refined <- function(m, covariances, x, theta, gain) {
  at <- likelihood_at(m, covariances, x, theta)
  for (iteration in if (!is.null(at)) 1:500) {
    slopes <- covariances$slopes(at$theta)
    score <- drop(crossprod(slopes, cell_scores(m, covariances, at)))
    free <- !covariances$is_held & (!covariances$is_bounded | at$theta > 0 | score > 0)
    if (!any(free)) return(at)
    information <- average_information(covariances, at, slopes[, free, drop = FALSE])
    sizes <- sqrt(pmax(diag(information), 0))
    step <- quietly(replace(0 * score, free,
                            solve(information / outer(sizes, sizes), score[free] / sizes, tol = 1e-13) / sizes))
    if (is.null(step) || anyNA(step)) return(NULL)
    if (sum(step * score) < gain) return(at)
    for (halving in 0:30) {
      theta <- at$theta + step / 2^halving
      tried <- likelihood_at(m, covariances, x, ifelse(covariances$is_bounded, pmax(theta, 0), theta))
      if (!is.null(tried) && tried$minus2ll <= at$minus2ll + 1e-10) break
    }
    if (halving == 30) return(NULL)
    at <- tried
  }
}

# Correlated or unequally variable residuals. nlme stops at about four digits, so scoring steps take its estimates on.
structured_fit <- function(m, covariances, x) {
  if (length(m$random) && !is.null(m$repeated) &&
        m$covariance %in% c("unstructured", "compound_symmetry", "toeplitz") &&
      any(vapply(m$groups, function(group) identical(match(group, group), match(m$subject, m$subject)), NA)))
    not_checked("a variance cannot be told from the rest of the model")
  start <- nlme_estimates(m, covariances, x)
  by_formula(if (is.null(start)) "the whole fit of a covariance that nlme lacks or cannot fit" else
               "the last digits of nlme's fit, by scoring steps")
  found <- refined(m, covariances, x, if (is.null(start)) rough_start(m, covariances, x) else start, 1e-13)
  if (is.null(found) && !is.null(start)) not_checked("nlme stops where the likelihood has no clear maximum")
  may_be_singular <- !is.null(m$variance_by) || m$covariance %in% c("unstructured", "toeplitz")
  if (is.null(found)) return(if (!may_be_singular) not_checked("nlme does not converge"))
  if (!is.null(attr(start, "minus2ll")) && abs(attr(start, "minus2ll") - found$minus2ll) > 0.05)
    not_checked("nlme does not converge")
  names(found$theta) <- covariances$names
  c(found[c("theta", "coef", "vcov", "minus2ll")], list(accuracy = 1e-5))
}

# gls() needs a quarter of the time if it starts near the maximum.
unstructured_start <- function(m, covariances, x) {
  near <- refined(m, covariances, x, rough_start(m, covariances, x), 1e-6)
  if (is.null(near)) return(NULL)
  visit <- factor(covariances$residual$visit)
  v <- tapply(covariances$cells(near$theta), list(visit[covariances$i], visit[covariances$j]), mean)
  if (!is.null(quietly(chol(v)))) list(r = stats::cov2cor(v)[lower.tri(v)], sds = sqrt(diag(v) / v[1])[-1])
}

# The covariance parameters by gls() or lme(). NULL if that fails, or has no such model: crossed random effects, or a
# covariance matrix for each group.
nlme_estimates <- function(m, covariances, x) {
  residual <- covariances$residual
  has_series <- !is.null(m$repeated)
  groups <- m$groups[order(vapply(m$groups, max, 0))]
  nesting <- c(groups, if (has_series) list(subject = m$subject))
  is_nested <- all(vapply(seq_along(nesting)[-1],
                          function(k) all(nesting[[k - 1]] == nesting[[k - 1]][match(nesting[[k]], nesting[[k]])]), NA))
  if (!is_nested || (has_series && !is.null(m$variance_by) && !residual$is_shared)) return(NULL)
  is_unstructured <- has_series && m$covariance == "unstructured"
  frame <- data.frame(c(nesting, list(y = qr.resid(qr(x), m$y), x = I(x), spread = 1 / m$w,
                                      visit = if (is_unstructured) as.integer(factor(residual$visit)) else
                                        residual$visit,
                                      level = if (is_unstructured && !residual$is_shared) residual$visit else
                                        residual$group)))
  frame$time <- if (!is.null(m$slope)) m$data[[m$slope]]
  form <- if (has_series) stats::as.formula(paste("~ visit |", paste(names(nesting), collapse = "/")))
  start <- if (is_unstructured && !length(groups) && !residual$is_shared) unstructured_start(m, covariances, x)
  correlation <- if (has_series) switch(m$covariance, unstructured = nlme::corSymm(c(numeric(), start$r), form),
                                        compound_symmetry = nlme::corCompSymm(form = form),
                                        ar1 = nlme::corAR1(0.1, form),
                                        toeplitz = quietly(nlme::corARMA(form = form, p = diff(range(frame$visit)))))
  spreads <- c(if (length(unique(frame$level)) > 1) list(nlme::varIdent(c(numeric(), start$sds), ~ 1 | level)),
               if (any(m$w != 1)) list(nlme::varFixed(~ spread)))
  arguments <- list(y ~ 0 + x, data = frame, correlation = correlation, method = if (m$is_reml) "REML" else "ML",
                    weights = if (length(spreads) > 1) do.call(nlme::varComb, spreads) else
                      if (length(spreads)) spreads[[1]], control = list(apVar = FALSE, msMaxIter = 500))
  if (length(groups)) arguments$random <- lapply(groups, function(group) if (is.null(m$slope)) ~ 1 else ~ time)
  model <- quietly(do.call(if (length(groups)) nlme::lme else nlme::gls, arguments))
  if (is.null(model)) return(NULL)

  sds <- attr(model$residuals, "std")
  if (length(groups)) sds[do.call(order, unname(nesting))] <- sds
  sds <- sds * sqrt(m$w)
  blocks <- if (has_series) nlme::corMatrix(model$modelStruct$corStruct)
  own <- vapply(residual$parameters, function(cells) {
    cell <- cells[which.min(residual$power[cells])]
    rows <- c(covariances$i[cell], covariances$j[cell])
    if (rows[1] == rows[2]) return(sds[rows[1]]^2)
    places <- match(rows, which(m$subject == m$subject[rows[1]]))
    r <- blocks[[paste(vapply(nesting, `[`, 0, rows[1]), collapse = "/")]][places[1], places[2]]
    if (residual$is_linear) r * prod(sds[rows]) else sign(r) * abs(r)^(1 / residual$power[cell])
  }, 0)
  shared <- if (length(groups)) lapply(as.matrix(model$modelStruct$reStruct)[names(m$groups)],
                                       function(v) model$sigma^2 * v[upper.tri(v, diag = TRUE)])
  structure(c(own, unlist(shared)), minus2ll = -2 * model$logLik)
}
