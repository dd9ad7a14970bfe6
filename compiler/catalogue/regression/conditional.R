method_conditional_logistic <- function(strata = NULL, adjust = NULL, at = NULL,
                                        margins = c("equal", "observed")) function(fit) {
  y <- outcome_of(fit)
  group <- if (length(strata)) groups_of(fit$data, strata) else subjects_of(fit)
  estimate <- function(x, design) {
    model <- coxph_of(x, list(y = survival::Surv(rep(1, length(y)), y), stratum = group, ties = "exact"))
    if (is.null(model) || !any(y == 1)) return(NULL)
    without_infinite(list(coef = stats::coef(model), vcov = model$var, minus2ll = -2 * model$loglik[2],
                          accuracy = 1e-6), x)
  }
  regress(fit, c(outcome_method(fit, 1), list(estimate = estimate, strata = group)), adjust, at, margins)
}

method_conditional_negative_binomial <- function(adjust = NULL, at = NULL, margins = c("equal", "observed"),
                                                 exposure = NULL) function(fit) {
  fit <- without_zeros(fit, exposure)
  y <- round(outcome_of(fit))
  subject <- subjects_of(fit)
  informs <- stats::ave(y, subject, FUN = function(own) length(own) > 1 && sum(own) > 0) == 1
  shift <- log(exposure_of(fit, exposure))
  estimate <- function(x, design) {
    if (!any(informs)) return(NULL)
    within_subjects(x[informs, , drop = FALSE], y[informs], shift[informs], as.integer(factor(subject[informs])))
  }
  regress(fit, c(outcome_method(fit), list(estimate = estimate)), adjust, at, margins)
}

# Given its total, a subject's counts are Dirichlet-multinomial (Hausman, Hall and Griliches). Without overdispersion
# they are multinomial, which is Poisson regression with a term for each subject; and so is the other limit, where each
# subject's events all fall in one row and count as one.
within_subjects <- function(x, y, shift, subject) {
  by_formula("the conditional negative binomial likelihood")
  totals <- drop(rowsum(y, subject))
  is_concentrated <- all(rowsum(as.numeric(y > 0), subject) == 1)
  limit <- conditional_poisson(x, if (is_concentrated) as.numeric(y > 0) else y, shift, subject)
  # Under separation the likelihood may rise higher towards some other limit.
  deviance <- limit$minus2ll
  if (any(limit$shares <= 1e-300)) {
    limit$minus2ll <- NULL
    limit$rows <- function(fit) leave_out(fit, "the deviance of a separated conditional fit")
  }
  if (is_concentrated || is.null(limit)) return(limit)
  space <- column_space(x)
  found <- in_orthogonal_basis(x[, space$kept, drop = FALSE], function(x, basis) {
    sizes <- function(b) exp(drop(x %*% b) + shift - mean(shift))
    loss <- function(b) {
      all <- drop(rowsum(sizes(b), subject))
      sum(lchoose(all + totals - 1, totals)) - sum(lchoose(sizes(b) + y - 1, y))
    }
    gradient <- function(b) {
      all <- drop(rowsum(sizes(b), subject))
      drop(crossprod(x, sizes(b) * ((digamma(all + totals) - digamma(all))[subject] - digamma(sizes(b) + y) +
                                      digamma(sizes(b)))))
    }
    maximum_of(numeric(ncol(x)), loss, gradient)
  })
  if (!is.null(found) && found$minus2ll < deviance) {
    found$coef <- found$coef - solve(found$basis, replace(0 * found$coef, 1, mean(shift)))
    found$basis <- diag(ncol(x))[, space$kept, drop = FALSE] %*% found$basis
    return(c(found, list(determined = space$estimable, accuracy = 1e-5)))
  }
  # The limit is the maximum if the likelihood falls as overdispersion is let in.
  shares <- limit$shares
  if (sum(y * (y - 1) / shares / drop(rowsum(exp(limit$eta), subject))[subject]) > sum(totals * (totals - 1) /
      rowsum(exp(limit$eta), subject)))
    return(NULL)
  limit
}

conditional_poisson <- function(x, y, shift, subject) {
  own <- seq_len(ncol(x))
  all <- cbind(x, outer(subject, seq_len(max(subject)), `==`))
  order <- c(setdiff(seq_len(ncol(all)), own), own)
  kept <- order[column_space(all[, order, drop = FALSE])$kept]
  d <- list(y = y, w = rep(1, length(y)), exposure = exp(shift), family = stats::poisson())
  means <- numeric(length(y))
  found <- without_separation(all[, kept, drop = FALSE], d, function(x, rows) {
    model <- glm_of(x, d, rows)
    means[rows] <<- model$fitted.values
    list(coef = stats::coef(model), vcov = stats::vcov(model))
  })
  if (is.null(found)) return(NULL)
  padded <- function(l) cbind(l, matrix(0, nrow(l), max(subject)))
  basis <- in_basis(found, padded(diag(ncol(x)))[, kept, drop = FALSE])
  space <- column_space(all[means > 0, , drop = FALSE])
  totals <- drop(rowsum(y, subject))
  shares <- pmax(means / totals[subject], 1e-300)
  list(coef = found$coef, vcov = found$vcov, basis = basis, determined = function(l) space$estimable(padded(l)),
       accuracy = 1e-6,
       minus2ll = -2 * (sum(lfactorial(totals)) + sum(y * log(shares) - lfactorial(y))), shares = shares,
       eta = drop(x %*% basis %*% found$coef) + shift)
}

# Each pair of arms is compared within the combinations of all the other variables.
method_exact_logistic <- function(strata = NULL, adjust = NULL, at = NULL) function(fit) {
  design <- design_of(fit, adjust, at)
  y <- outcome_of(fit)
  key <- fit$key
  fit$store$failed <- TRUE
  for (i in design$treatments) {
    arm <- design$predictors[[i]]$levels
    within <- if (length(design$at) && design$at != i) design$predictors[[design$at]]
    for (level in c(if (is.null(fit$subgroup)) list(NULL), levels(within$levels))) {
      fit$key <- if (is.null(level)) key else key_by(key, within$name, level)
      rows <- rows_in_cell(design, list(treatment = i, level = level))
      put(fit, n = tapply(subjects_of(fit)[rows], arm[rows], function(id) length(unique(id)), default = 0),
          events = tapply(y[rows], arm[rows], sum, default = 0), group = levels(arm))
      pairs <- arm_pairs(fit, levels(arm))
      for (group in names(pairs)) {
        apart <- c(i, if (any(pairs[[group]] %in% design$untreated)) design$treatments)
        stratum <- groups_of(fit$data, c(strata, vapply(design$predictors[-apart], `[[`, "", "column")))
        own <- rows & arm %in% pairs[[group]]
        found <- exact_odds_ratio(arm[own] == pairs[[group]][1], y[own], stratum[own], fit$confidence)
        if (!is.na(found$p)) fit$store$failed <- FALSE
        put_interval(fit, group, found$estimate, found$limits, accuracy = 1e-7)
        put_p(fit, "p", found$p, 1e-7, group = group)
        put_direction(fit, group, found$estimate - 1)
      }
      if (is.null(level))
        put_p(fit, "p_overall", if (nlevels(arm) == 2) found$p else NA, 1e-7,
              level = if (length(fit$treatment) > 1) design$predictors[[i]]$name else "")
    }
  }
}

# From the law of the later arm's events, given each stratum's margins. mantelhaen.test() finds its roots to only four
# digits, and has no median unbiased estimate.
exact_odds_ratio <- function(is_later, y, stratum, confidence) {
  by_formula("the exact conditional odds ratio")
  logs <- 0
  seen <- sum(y[is_later])
  for (rows in split(seq_along(y), stratum)) {
    m <- sum(is_later[rows])
    support <- max(0, sum(y[rows]) - sum(!is_later[rows])):min(m, sum(y[rows]))
    seen <- seen - support[1]
    sums <- outer(logs, stats::dhyper(support, m, length(rows) - m, sum(y[rows]), log = TRUE), `+`)
    logs <- c(tapply(sums, row(sums) + col(sums), function(x) max(x) + log(sum(exp(x - max(x))))))
  }
  if (length(logs) == 1) return(list(estimate = NA, limits = c(NA, NA), p = NA))
  counts <- seq_along(logs) - 1
  law <- function(log_odds) proportions(exp(logs + counts * log_odds - max(logs + counts * log_odds)))
  solve_for <- function(weights, target) {
    exp(stats::uniroot(function(x) sum(weights * law(x)) - target, c(-60, 60), tol = 1e-12)$root)
  }
  tail <- (1 - confidence) / 2
  list(estimate = if (seen %in% range(counts)) solve_for(counts == seen, 0.5) else solve_for(counts, seen),
       limits = c(if (seen == 0) 0 else solve_for(counts >= seen, tail), if (seen == max(counts)) Inf else
                    solve_for(counts <= seen, tail)),
       p = min(1, sum(law(0)[logs <= logs[seen + 1] + 1e-7])))
}
