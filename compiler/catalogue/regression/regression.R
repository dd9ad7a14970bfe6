# Fits a regression and adds its rows. A `method` is a list:
#   estimate(x, design)  fits a model matrix of full rank. It gives NULL if that fails, or else coef, vcov, accuracy and
#                        perhaps df (a number, or a function of a contrast), test(l), determined(l), minus2ll, added
#                        (names of further coefficients), scales (further parameters) and rows(fit)
#   deviance(x)          for the choice of fractional polynomials, if that is quicker; and perhaps a `quick` one
#   is_ratio, has_means, strata (which absorb the intercept), events and extremes (of each row), clusters
#   arm_rows(), contrast_rows()  which add to the usual ones
regress <- function(fit, method, adjust, at = NULL, margins = "equal", constrained = NULL) {
  treatments <- seq_along(fit$treatment)
  is_crossed <- length(treatments) > 1 && length(c(at, fit$subgroup)) > 0
  fit$store$failed <- TRUE
  fit$store$rows <- nrow(fit$data)
  for (own in if (is_crossed) treatments else list(treatments)) {
    design <- choose_powers(design_of(fit, adjust, at, own[1], margins, constrained), method)
    r <- fit_design(design, method)
    if (is.null(fit$subgroup) && !any(own[1] > 1, na.rm = TRUE)) put_model(fit, r)
    if (isTRUE(fit$only_aic)) return(fit$store$failed <- is.null(r$found))
    for (treatment in if (length(own)) own else list(NULL)) put_treatment(fit, r, treatment)
  }
}

fit_design <- function(design, method) {
  x <- model_matrix(design)
  space <- column_space(x, method$strata)
  found <- if (design$n && length(space$kept) &&
                 !isTRUE(design$is_unsettled)) method$estimate(x[, space$kept, drop = FALSE], design)
  list(design = design, method = method, x = x, space = space, found = found, accuracy = c(found$accuracy, 1e-9)[1])
}

# Weights on the columns of the model matrix as weights on the coefficients that were fitted.
on_coefficients <- function(r, l) cbind(l[, r$space$kept, drop = FALSE], matrix(0, nrow(l), length(r$found$added)))

in_basis <- function(found, l) if (is.null(found$basis)) l else l %*% found$basis

is_determined <- function(found, l) if (is.null(found$determined)) rep(TRUE, nrow(l)) else found$determined(l)

# The estimates and standard errors of combinations of the coefficients.
combinations_of <- function(found, l) {
  known <- ifelse(is_determined(found, l), 1, NA)
  measured <- if (is.null(found$measured)) 1 else ifelse(found$measured(l), 1, NA)
  grid <- emmeans::emmobj(unname(found$coef), found$vcov, seq_len(nrow(l)), in_basis(found, l), df = Inf)
  each <- summary(grid, infer = FALSE)
  list(estimate = known * each$estimate, se = known * measured * replace(each$SE, is.nan(each$SE), 0))
}

df_of <- function(found, l) if (is.function(found$df)) found$df(in_basis(found, l)) else c(found$df, Inf)[1]

# Means or contrasts, given a list of their weights on the model matrix.
estimates_of <- function(r, weights) {
  each <- lapply(weights, function(w) list(estimate = NA_real_, se = NA_real_, df = NA_real_))
  known <- vapply(weights, function(w) !is.null(w) && !is.null(r$found) && r$space$estimable(rbind(w)), NA)
  if (!any(known)) return(each)
  l <- on_coefficients(r, do.call(rbind, weights[known]))
  e <- combinations_of(r$found, l)
  each[known] <- lapply(seq_len(nrow(l)), function(k) {
    list(estimate = e$estimate[[k]], se = e$se[[k]],
         df = if (isTRUE(e$se[k] > 0)) df_of(r$found, l[k, , drop = FALSE]) else NA)
  })
  each
}

# Wald's test that l %*% coef is zero, as chi-square or as F. The statistic may be scaled.
wald_test <- function(l, coef, vcov, df = Inf, scale = 1) {
  joint <- l %*% vcov %*% t(l)
  if (!isTRUE(df > 0 && all(diag(joint) > 0)) || !isTRUE(rcond(stats::cov2cor(joint)) > 1e-12)) return(no_test())
  test <- car::linearHypothesis(NULL, l / sqrt(diag(joint)), coef. = stats::setNames(coef, seq_along(coef)),
                                vcov. = vcov / scale, error.df = df, test = "F")
  list(statistic = test[2, ncol(test) - 1], df = nrow(l), df_denominator = df, p = test[2, ncol(test)])
}

# With `in_part`, what is estimable of the hypothesis is tested. With `by_likelihood`, a profile is used if there is
# one.
test_of <- function(r, l, in_part = FALSE, by_likelihood = FALSE) {
  if (is.null(r$found) || !NROW(l)) return(no_test())
  if (in_part && !all(r$space$estimable(l))) {
    overlap <- qr(r$space$overlap(l))
    l <- crossprod(qr.Q(overlap, complete = TRUE)[, -seq_len(overlap$rank), drop = FALSE], l)
  }
  if (!nrow(l) || !all(r$space$estimable(l))) return(no_test())
  l <- on_coefficients(r, l)
  if (!all(is_determined(r$found, l)) || (!is.null(r$found$measured) && !all(r$found$measured(l)))) return(no_test())
  if (by_likelihood && !is.null(r$found$profile)) return(likelihood_ratio_test(r$found, l))
  l <- in_basis(r$found, l)
  if (!is.null(r$found$test)) return(r$found$test(l))
  wald_test(l, r$found$coef, r$found$vcov, c(r$found$df, Inf)[1])
}

put_overall <- function(fit, test, accuracy = 1e-9, level = "") {
  put_p(fit, "p_overall", test$p, accuracy, level = level)
  put(fit, statistic_overall = test$statistic, level = level, accuracy = 4 * accuracy, within = accuracy)
  put(fit, df_overall = test$df, level = level)
  if (isTRUE(is.finite(test$df_denominator)))
    put(fit, df_denominator = test$df_denominator, level = level, accuracy = 10 * accuracy)
}

# A sandwich says nothing of rows that lie in one cluster.
is_lone <- function(r, rows) length(unique(r$method$clusters[rows])) == 1

has_lone_cell <- function(r, term) {
  if (is.null(r$method$clusters)) return(FALSE)
  levels <- Filter(Negate(is.null), lapply(r$design$predictors[term], `[[`, "levels"))
  any(vapply(split(seq_len(r$design$n), c(levels, list(rep(1, r$design$n))), drop = TRUE), is_lone, NA, r = r))
}

# The rows of one treatment: overall, and at each level of `at` or the subgroup.
put_treatment <- function(fit, r, treatment) {
  design <- r$design
  factor <- if (length(fit$treatment) > 1) design$predictors[[treatment]]$name else ""
  if (is.null(fit$subgroup))
    put_cells(fit, r, list(treatment = treatment), cell_means(design, treatment), factor)
  if (!length(design$at) || design$at %in% treatment) return(invisible())
  at <- design$predictors[[design$at]]
  key <- fit$key
  is_lone <- FALSE
  delayedAssign("means", cell_means(design, treatment, design$at))
  for (level in levels(at$levels)) {
    fit$key <- key_by(key, at$name, level)
    is_lone <- put_cells(fit, r, list(treatment = treatment, level = level), means) || is_lone
  }
  if (is.null(treatment) || isFALSE(r$found$has_errors)) return(invisible())
  fit$key <- key_by(key, at$name)
  term <- Find(function(term) setequal(term, c(treatment, design$at)), design$terms)
  p <- if (is_lone) NA else test_of(r, term_hypothesis(design, term), TRUE, TRUE)$p
  put_p(fit, "p_interaction", p, r$accuracy, level = factor)
  if (!is.null(fit$subgroup) && is.null(at$levels) && !is.na(p)) fit$store$failed <- FALSE
}

# The arms and their contrasts. Returns whether an arm lies in one cluster.
put_cells <- function(fit, r, cell, means, factor = NULL) {
  design <- r$design
  p <- if (!is.null(cell$treatment)) design$predictors[[cell$treatment]]
  arms <- levels(p$levels)
  cells <- if (is.null(arms)) list(Total = cell) else
    sapply(arms, function(arm) c(cell, list(arm = arm)), simplify = FALSE)
  cells <- Map(put_arm, cells, names(cells), MoreArgs = list(fit = fit, r = r, means = function(cell) means(cell)))
  if (isTRUE(r$method$has_means) && (is.null(p) || !is.null(arms))) put_means(fit, r, cells)
  if (is.null(p) && !is.null(r$found)) fit$store$failed <- FALSE
  if (is.null(p) || is_constrained_cell(design, cell)) return(FALSE)

  pairs <- if (is.null(arms)) stats::setNames(list("Total"), p$name) else arm_pairs(fit, arms)
  weights <- function(pair) {
    means <- lapply(cells[pair], `[[`, "weights")
    if (!any(vapply(means, is.null, NA))) Reduce(`-`, means)
  }
  lone <- vapply(cells, `[[`, NA, "is_lone")
  estimates <- estimates_of(r, lapply(pairs, weights))
  for (group in names(pairs)) {
    put_contrast(fit, r, group, weights(pairs[[group]]), estimates[[group]], any(lone[pairs[[group]]]))
    if (!is.null(r$method$contrast_rows) && !is.null(arms)) r$method$contrast_rows(fit, r, group, cells[pairs[[group]]])
  }
  if (!is.null(fit$adjusted))
    put_simultaneous_if_adjusted(fit, r, lapply(Filter(function(pair) !any(lone[pair]), pairs), weights))
  if (is.null(factor)) return(any(lone))
  tested <- Filter(function(arm) !is.null(cells[[arm]]$weights), tested_levels(design, cell$treatment))
  hypothesis <- if (is.null(arms)) rbind(weights("Total")) else
    do.call(rbind, lapply(tested[-1], function(arm) weights(c(arm, tested[1]))))
  test <- test_of(r, hypothesis, by_likelihood = TRUE)
  if (any(lone)) test[c("statistic", "p")] <- NA
  if (isFALSE(r$found$has_errors)) return(FALSE)
  put_overall(fit, test, r$accuracy, factor)
  any(lone)
}

put_arm <- function(cell, group, fit, r, means) {
  rows <- rows_in_cell(r$design, cell)
  subjects <- subjects_of(fit)
  cell$weights <- if (any(rows)) means(cell)
  cell$is_lone <- is_lone(r, rows)
  put(fit, n = length(unique(subjects[rows])), group = group)
  if (!is.null(r$method$events)) put(fit, events = sum(r$method$events[rows]), group = group)
  if (!is.null(r$method$arm_rows)) r$method$arm_rows(fit, r, group, cell)
  cell
}

put_means <- function(fit, r, cells) {
  Map(function(e, cell, group) {
    put_inference(fit, "lsmean", c("se", "lower", "upper"), e$estimate, if (cell$is_lone) NA else e$se, e$df, FALSE,
                  r$accuracy, group = group)
  }, estimates_of(r, lapply(cells, `[[`, "weights")), cells, names(cells))
}

put_contrast <- function(fit, r, group, weights, e, is_lone) {
  if (!is.na(e$estimate)) fit$store$failed <- FALSE
  if (!is.na(e$estimate) && !is.null(r$found$contrast))
    return(r$found$contrast(fit, r, group, on_coefficients(r, rbind(weights)), e))
  put_wald(fit, group, e$estimate, if (is_lone) NA_real_ else e$se, e$df, isTRUE(r$method$is_ratio), r$accuracy)
}

# The rows of the whole model and of its terms.
put_model <- function(fit, r) {
  found <- r$found
  design <- r$design
  fit$store$aic <- c(found$aic, found$minus2ll + 2 * (length(r$space$kept) + length(found$added) + sum(found$scales)),
                     NA)[1]
  if (isTRUE(fit$only_aic)) return(invisible())
  if (!is.null(found$minus2ll)) put(fit, minus2ll = found$minus2ll, within = max(r$accuracy, 1e-8))
  if (!is.null(found$rows)) found$rows(fit)
  if (!is.null(r$method$extremes)) put(fit, sparse_levels = sparse_levels(design, r$method$extremes))
  if (is.null(found)) return(invisible())
  put_coefficients(fit, r)
  for (term in if (!isFALSE(found$has_errors)) design$terms[-1]) {
    p <- if (has_lone_cell(r, term)) NA else test_of(r, term_hypothesis(design, term), TRUE)$p
    put_p(fit, "p_term", p, r$accuracy, level = term_name(design, term))
  }
  for (p in design$predictors) {
    for (k in seq_along(p$powers)) put_as(fit, paste0("power", k), p$powers[k], level = p$name)
  }
}

# The covariate levels whose outcomes are all at the same end: `extremes` is -1 for the lowest and 1 for the highest.
sparse_levels <- function(design, extremes) {
  covariates <- Filter(function(p) !is.null(p$levels),
                       design$predictors[setdiff(seq_along(design$predictors), design$treatments)])
  sum(vapply(covariates, function(p) sum(abs(tapply(extremes, p$levels, mean)) == 1, na.rm = TRUE), 0))
}

# An aliased column has no coefficient, and nor has a treatment's that is aliased with any.
put_coefficients <- function(fit, r) {
  design <- r$design
  terms <- design$terms[attr(r$x, "term")]
  is_treated <- vapply(terms, has_treatment, NA, design = design)
  names <- c(colnames(r$x), r$found$added)
  fitted <- c(r$space$kept, ncol(r$x) + seq_along(r$found$added))
  e <- lapply(combinations_of(r$found, diag(length(fitted))),
              function(values) values[match(seq_along(names), fitted)])
  e$estimate[which(is_treated & rowSums(abs(r$space$null) > 1e-8) > 0)] <- NA
  shown <- rep(TRUE, length(names))
  shown[1] <- is.null(r$method$strata)
  if (length(design$visit)) shown[which(is_treated & colSums(r$x != 0) == 0)] <- FALSE
  has_errors <- !isFALSE(r$found$has_errors) && !any(vapply(design$terms, has_lone_cell, NA, r = r))
  if (!has_errors && !is.null(r$method$clusters))
    leave_out(fit, "the standard errors of coefficients, where a level lies in one cluster")
  put_inference(fit, "coef", if (has_errors) "se", e$estimate[shown], e$se[shown], Inf, FALSE, r$accuracy,
                level = names[shown])
}
