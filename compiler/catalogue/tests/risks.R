# Each arm's rows and Total's, with the endpoint as `.y`.
groups_with_total <- function(fit) arm_rows(fit$slice, cbind(fit$data, .y = outcome_of(fit)))

proportion_limits <- function(x, n, interval, confidence) {
  if (!n) return(c(NA, NA))
  if (!interval %in% c("wilson", "clopper_pearson")) by_formula(paste("a proportion's limits by", interval))
  tails <- c(1 - confidence, 1 + confidence) / 2
  z <- stats::qnorm(tails)
  wald <- function(p, n) pmin(pmax(p + z * sqrt(p * (1 - p) / n), 0), 1)
  switch(interval, wald = wald(x / n, n), agresti_coull = wald((x + z[1]^2 / 2) / (n + z[1]^2), n + z[1]^2),
         wilson = c(quietly(stats::prop.test(x, n, conf.level = confidence, correct = FALSE))$conf.int),
         clopper_pearson = c(stats::binom.test(x, n, conf.level = confidence)$conf.int),
         jeffreys = ifelse(x == c(0, n), 0:1, stats::qbeta(tails, x + 0.5, n - x + 0.5)))
}

# Twice the smaller tail.
binomial_p <- function(x, n, p) {
  if (n && !is.na(p)) min(1, 2 * stats::pbinom(x, n, p), 2 * stats::pbinom(x - 1, n, p, lower.tail = FALSE)) else NA
}

method_proportion <- function(interval = c("wald", "wilson", "clopper_pearson", "agresti_coull", "jeffreys"),
                              against = NULL) function(fit) {
  groups <- groups_with_total(fit)
  for (group in names(groups)) {
    y <- groups[[group]]$.y
    limits <- proportion_limits(sum(y), length(y), interval, fit$confidence)
    put(fit, n = length(y), events = sum(y), risk = mean(y), risk_lower = limits[1], risk_upper = limits[2],
        group = group, within = 1e-14)
    if (is.null(against)) next
    put_p(fit, "p", binomial_p(sum(y), length(y), against), group = group)
    put_direction(fit, group, mean(y) - against)
  }
}

put_rate <- function(fit, group, y, exposure, per) {
  put(fit, n = length(y), events = sum(y), exposure = sum(exposure),
      rate = if (sum(exposure) > 0) per * sum(y) / sum(exposure) else NA, group = group)
  c(events = round(sum(y)), exposure = sum(exposure))
}

method_rate <- function(exposure, per = 1) function(fit) {
  groups <- groups_with_total(fit)
  for (group in names(groups)) {
    own <- put_rate(fit, group, groups[[group]]$.y, groups[[group]][[exposure]], per)
    limits <- if (own[[2]] > 0) per * stats::poisson.test(own[[1]], own[[2]], own[[1]] / own[[2]],
                                                          conf.level = fit$confidence)$conf.int else c(NA, NA)
    put(fit, rate_lower = limits[1], rate_upper = limits[2], group = group)
  }
}

method_rate_ratio <- function(exposure, per = 1) function(fit) {
  arm <- arm_of(fit)
  arms <- Map(put_rate, list(fit), levels(arm), split(outcome_of(fit), arm), split(fit$data[[exposure]], arm), per)
  pairs <- arm_pairs(fit, levels(arm))
  for (group in names(pairs)) {
    two <- do.call(rbind, arms[match(pairs[[group]], levels(arm))])
    test <- if (all(two[, 2] > 0) && any(two[, 1] > 0)) stats::poisson.test(two[, 1], two[, 2],
                                                                            conf.level = fit$confidence)
    put_interval(fit, group, if (all(two > 0)) test$estimate[[1]] else NA, c(test$conf.int, NA, NA)[1:2])
    put_p(fit, "p", if (is.null(test)) NA else binomial_p(two[1, 1], sum(two[, 1]), two[1, 2] / sum(two[, 2])),
          group = group)
    put_direction(fit, group, test$estimate - 1)
  }
}

# Compares the risks of each pair of arms. `compare(group, s)` is given the strata that have both: the events a and b
# among
# m in the later arm and n in the earlier. It returns Wald's z, if that is its test.
compare_risks <- function(fit, strata, compare) {
  arm <- arm_of(fit)
  y <- outcome_of(fit)
  stratum <- factor(groups_of(fit$data, strata))
  sizes <- table(stratum, arm) + 0
  events <- tapply(y, list(stratum, arm), sum, default = 0)
  put(fit, n = colSums(sizes), events = colSums(events), risk = colSums(events) / colSums(sizes), group = levels(arm))
  pairs <- arm_pairs(fit, levels(arm))
  z <- lapply(names(pairs), function(group) {
    two <- pairs[[group]]
    s <- data.frame(a = events[, two[1]], m = c(sizes[, two[1]]), b = events[, two[2]], n = c(sizes[, two[2]]))
    compare(group, s[s$m > 0 & s$n > 0, ])
  })
  if (nlevels(arm) != 2 || is.null(z[[1]]))
    return(put_overall(fit, if (length(unique(arm)) > 1) cmh_test(arm, y, stratum) else no_test(), 1e-8))
  put_overall(fit, if (is.finite(z[[1]])) list(statistic = z[[1]]^2, df = 1, p = 2 * stats::pnorm(-abs(z[[1]]))) else
                no_test())
}

# Mantel and Haenszel's estimate, by metafor. Its variance is Sato's for a difference, Greenland and Robins's for a risk
# ratio, and Robins, Breslow and Greenland's for an odds ratio. Without strata those are the usual ones.
# Needed with: wald method_odds_ratio
put_mantel_haenszel <- function(fit, group, s, measure, unit = 1) {
  model <- if (nrow(s)) quietly(metafor::rma.mh(ai = s$a, n1i = s$m, ci = s$b, n2i = s$n, measure = measure,
                                                drop00 = FALSE))
  estimate <- if (isTRUE(is.finite(model$beta))) unit * c(model$beta) else NA_real_
  se <- if (isTRUE(model$se > 1e-8)) unit * model$se else 0
  put_wald(fit, group, estimate, se, Inf, measure != "RD")
  estimate / se
}

# Miettinen and Nurminen's score statistic, given the later arm's risk as a function of the earlier's under the
# hypothesis.
# `slope` is its derivative. The risks are the most likely ones under that constraint.
constrained_risks <- function(s, later, slope, range) {
  vapply(seq_len(nrow(s)), function(k) {
    part <- function(x, n, p) (if (x > 0) x / p else 0) - (if (x < n) (n - x) / (1 - p) else 0)
    score <- function(p) slope * part(s$a[k], s$m[k], later(p)) + part(s$b[k], s$n[k], p)
    ends <- range + c(1, -1) * 1e-13 * diff(range)
    if (score(ends[1]) <= 0) range[1] else if (score(ends[2]) >= 0) range[2] else
      stats::uniroot(score, ends, tol = 1e-16)$root
  }, 0)
}

difference_score <- function(s, difference) {
  p <- constrained_risks(s, function(p) p + difference, 1, c(max(0, -difference), min(1, 1 - difference)))
  with(s, {
    weight <- m * n / (m + n)
    variance <- ((p + difference) * (1 - p - difference) / m + p * (1 - p) / n) * (m + n) / (m + n - 1)
    sum(weight * (a / m - b / n - difference)) / sqrt(sum(weight^2 * variance))
  })
}

ratio_score <- function(s, ratio) {
  p <- constrained_risks(s, function(p) ratio * p, ratio, c(0, min(1, 1 / ratio)))
  with(s, (a / m - ratio * b / n) /
         sqrt((ratio * p * (1 - ratio * p) / m + ratio^2 * p * (1 - p) / n) * (m + n) / (m + n - 1)))
}

# Where a falling score meets z and -z, on either side of `centre`; or the `edges`, if it does not within `range`.
score_limits <- function(score, centre, range, edges, confidence) {
  by_formula("Miettinen and Nurminen's limits and test")
  z <- stats::qnorm((1 + confidence) / 2) * c(1, -1)
  vapply(1:2, function(k) {
    gap <- function(value) replace(score(value), is.na(score(value)), 0) - z[k]
    if (gap(range[k]) * z[k] <= 0) edges[k] else stats::uniroot(gap, sort(c(range[k], centre)), tol = 1e-13)$root
  }, 0)
}

method_risk_difference <- function(interval = c("wald", "newcombe", "miettinen_nurminen"), strata = NULL,
                                   percent = FALSE) function(fit) {
  unit <- if (percent) 100 else 1
  compare_risks(fit, strata, function(group, s) with(s, {
    if (interval == "wald") return(put_mantel_haenszel(fit, group, s, "RD", unit))
    estimate <- stats::weighted.mean(a / m - b / n, m * n / (m + n))
    if (!nrow(s)) {
      put_interval(fit, group, NA, c(NA, NA))
    } else if (interval == "newcombe") {
      by_formula("Newcombe's limits, from prop.test()'s")
      later <- proportion_limits(a, m, "wilson", fit$confidence) - a / m
      earlier <- proportion_limits(b, n, "wilson", fit$confidence) - b / n
      put_interval(fit, group, unit * estimate, unit * (estimate + c(-1, 1) * sqrt(later^2 + rev(earlier)^2)))
    } else {
      edge <- 1 - 1e-10
      score <- function(value) difference_score(s, max(-edge, min(edge, value)))
      limits <- score_limits(score, estimate, c(-edge, edge), c(-1, 1), fit$confidence)
      put_interval(fit, group, unit * estimate, unit * limits, function(value) score(value / unit), 1e-7)
      put_z_test(fit, group, score(0))
    }
    NULL
  }))
}

method_risk_ratio <- function(interval = c("wald", "miettinen_nurminen"), strata = NULL) function(fit) {
  compare_risks(fit, strata, function(group, s) with(s, {
    if (interval == "wald") return(put_mantel_haenszel(fit, group, s, "RR"))
    above <- sum(a * n / (m + n))
    below <- sum(b * m / (m + n))
    score <- function(value) if (above + below > 0) ratio_score(s, value) else NA
    limits <- if (above + below > 0) exp(score_limits(function(x) score(exp(x)), max(-25, min(25, log(above / below))),
                                                      c(-25, 25), c(-Inf, Inf), fit$confidence))
    put_interval(fit, group, if (above * below > 0) above / below else NA, c(limits, NA, NA)[1:2], score, 1e-7)
    put_z_test(fit, group, score(1))
    NULL
  }))
}

method_odds_ratio <- function(strata = NULL) function(fit) {
  compare_risks(fit, strata, function(group, s) put_mantel_haenszel(fit, group, s, "OR"))
}
