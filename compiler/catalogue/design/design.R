# `method` gives the rows. The arguments are rows too, unless a result restates them.
output_design <- function(method) {
  force(method)
  tolerance <- max(1e-7, 10 * the_run$inherited)
  for (stat in names(method)) {
    x <- method[[stat]]
    do.call(record, c(list(this_output()$key, level = if (is.null(names(x))) "" else names(x),
                           tolerance = max(tolerance, attr(x, "tolerance"))),
                      stats::setNames(list(x), stat)))
  }
}

# The arguments that were given, with the `results`. With an argument that is missing or impossible, there is nothing to
# check.
design_rows <- function(arguments, results) {
  arguments <- Filter(function(x) is.numeric(x) || anyNA(x), arguments)
  if (anyNA(unlist(arguments))) not_checked("an argument is missing")
  results <- quietly(Filter(length, results))
  if (is.null(results) || !all(is.finite(unlist(results)))) not_checked("R finds no solution with these arguments")
  utils::modifyList(arguments, results)
}

round_up <- function(x) ceiling(x * (1 - 1e-12))

increasing_root <- function(f, target, from) {
  stats::uniroot(function(x) f(x) - target, from + c(0, 1), extendInt = "upX", tol = 1e-11)$root
}

design_effect_of <- function(cluster_size, icc, cv) {
  if (is.null(cluster_size)) return(1)
  by_formula("the design effect of clusters")
  1 + ((sum(cv)^2 + 1) * cluster_size - 1) * icc
}

size_rows <- function(n, ratio, dropout, cluster_size = NULL, design_effect = 1) {
  arms <- round_up(n * c(1, ratio))
  c(list(n_exact = n, n = arms[1], n_treated = arms[-1], total = sum(round_up(arms / (1 - dropout)))),
    if (!is.null(cluster_size)) list(design_effect = design_effect, clusters = round_up(n / cluster_size)))
}

# Solves for whichever of n, power and the difference is not given. Pairs have no `ratio`.
means_design <- function(difference, sd, n, power, alpha, ratio, distribution, margin = NULL, design_effect = 1) {
  power_at <- function(n, distance) {
    if (distribution == "t" && all(ratio == 1))
      return(stats::power.t.test(n, distance, sd, alpha / 2, type = if (length(ratio)) "two.sample" else "paired",
                                 alternative = "one.sided")$power)
    by_formula("power by the normal approximation, or with unequal arms")
    shift <- distance / sd * sqrt(n / (1 + sum(1 / ratio)))
    df <- n * (1 + sum(ratio)) - 1 - length(ratio)
    if (distribution == "normal") stats::pnorm(shift - stats::qnorm(1 - alpha / 2)) else
      stats::pt(stats::qt(1 - alpha / 2, df), df, shift, lower.tail = FALSE)
  }
  fewest <- if (distribution == "normal") 0 else (2 + length(ratio)) / (1 + sum(ratio))
  if (is.null(difference))
    difference <- sd * increasing_root(function(effect) power_at(n / design_effect, effect * sd), power,
                                       0) - sum(margin)
  distance <- if (is.null(margin)) abs(difference) else difference + margin
  if (is.null(n)) n <- design_effect * if (power_at(fewest, distance) >= power) fewest else
    increasing_root(function(n) power_at(n, distance), power, fewest)
  list(n = n, difference = difference, power = if (is.null(power)) power_at(n / design_effect, distance) else power)
}

method_two_means <- function(difference = NULL, sd, n = NULL, power = NULL, alpha = 0.05, dropout = 0, ratio = 1,
                             distribution = c("t", "normal"),
                             margin = NULL, correlation = NULL, cluster_size = NULL, icc = NULL, cv = NULL) {
  design_rows(as.list(environment()), {
    effect <- design_effect_of(cluster_size, icc, cv)
    solved <- means_design(difference, sd * sqrt(1 - sum(correlation)^2), n, power, alpha, ratio, distribution, margin,
                           effect)
    c(solved[-1], size_rows(solved$n, ratio, dropout, cluster_size, effect))
  })
}

method_paired_means <- function(difference = NULL, sd, n = NULL, power = NULL, alpha = 0.05, dropout = 0,
                                distribution = c("t", "normal")) {
  design_rows(as.list(environment()), {
    solved <- means_design(difference, sd, n, power, alpha, NULL, distribution)
    c(solved[-1], size_rows(solved$n, NULL, dropout))
  })
}

method_two_proportions <- function(control, treated, n = NULL, power = NULL, alpha = 0.05, dropout = 0, margin = NULL,
                                   cluster_size = NULL,
                                   icc = NULL, cv = NULL) {
  design_rows(as.list(environment()), {
    effect <- design_effect_of(cluster_size, icc, cv)
    sd <- sqrt((control * (1 - control) + treated * (1 - treated)) / 2)
    effective <- if (!is.null(n)) n / effect
    solved <- if (is.null(margin)) stats::power.prop.test(effective, control, treated, alpha, power, tol = 1e-11)
              else means_design(treated - control, sd, effective, power, alpha, 1, "normal", margin)
    c(list(power = solved$power, difference = treated - control),
      size_rows(solved$n * effect, 1, dropout, cluster_size, effect))
  })
}

# Noether's formula: the probability less a half is a difference in means, with a variance of 1/12.
method_two_ranks <- function(probability = NULL, difference = NULL, sd = NULL, n = NULL, power = NULL, alpha = 0.05,
                             dropout = 0, ratio = 1) {
  design_rows(as.list(environment()), {
    chance <- if (is.null(difference)) probability else stats::pnorm(difference / sd / sqrt(2))
    solved <- means_design(if (!is.null(chance)) chance - 0.5, sqrt(1 / 12), n, power, alpha, ratio, "normal")
    chance <- solved$difference + 0.5
    c(list(power = solved$power, probability = chance, difference = sd * sqrt(2) * stats::qnorm(chance)),
      size_rows(solved$n, ratio, dropout))
  })
}

# Schoenfeld's formula: the log hazard ratio is a difference in means of events, with a variance of 1.
method_two_hazards <- function(hazard_ratio, events = NULL, power = NULL, alpha = 0.05, ratio = 1) {
  design_rows(as.list(environment()), {
    solved <- means_design(log(hazard_ratio), 1, if (!is.null(events)) events / (1 + ratio), power, alpha, ratio,
                           "normal")
    list(events_exact = solved$n * (1 + ratio), events = round_up(solved$n * (1 + ratio)), power = solved$power)
  })
}

# Generalised least squares on the clusters' means in each period.
method_stepped_wedge <- function(steps, clusters, cluster_size, difference, sd, icc, period_correlation = 1,
                                 alpha = 0.05) {
  by_formula("the power of a stepped wedge")
  design_rows(as.list(environment()), {
    v <- icc * period_correlation + diag(icc * (1 - period_correlation) + (1 - icc) / cluster_size, steps + 1)
    information <- Reduce(`+`, lapply(seq_len(steps), function(step) {
      x <- cbind(seq_len(steps + 1) > step, diag(steps + 1))
      clusters * crossprod(x, solve(v, x))
    }))
    list(power = stats::pnorm(abs(difference) / sd / sqrt(solve(information)[1, 1]) - stats::qnorm(1 - alpha / 2)),
         total = round_up(steps * clusters * (steps + 1) * cluster_size))
  })
}

# The chance, with no effect, that the last of these bounds is the first to be crossed.
first_crossing <- function(bounds, looks) {
  k <- length(bounds)
  if (k == 1) return(2 * stats::pnorm(-bounds))
  correlation <- sqrt(outer(looks[1:k], looks[1:k], pmin) / outer(looks[1:k], looks[1:k], pmax))
  set.seed(1)
  2 * mvtnorm::pmvnorm(c(-bounds[-k], -Inf), c(bounds[-k], -bounds[k]), corr = correlation,
                       algorithm = mvtnorm::GenzBretz(1e5, 0, 1e-5))[1]
}

method_boundaries <- function(looks, shape = c("obrien_fleming", "pocock", "haybittle_peto"), spending = FALSE,
                              alpha = 0.05, dropout = NULL) {
  by_formula("the search for stopping boundaries, over mvtnorm's probabilities")
  if (length(looks) > 10) not_checked("mvtnorm is too slow with so many looks")
  design_rows(list(alpha = alpha, information = looks), {
    k <- length(looks)
    crossing <- function(bounds) sum(vapply(seq_along(bounds), function(i) first_crossing(bounds[1:i], looks), 0))
    bound_for <- function(chance, target) {
      stats::uniroot(function(z) log(chance(z) / target), stats::qnorm(target / 2, lower.tail = FALSE) + c(-0.3, 0.3),
                     extendInt = "downX", tol = 1e-7)$root
    }
    spent <- if (shape == "pocock") alpha * log(1 + (exp(1) - 1) * pmin(looks, 1)) else
      4 * stats::pnorm(stats::qnorm(alpha / 4) / sqrt(pmin(looks, 1)))
    outline <- function(z) {
      switch(shape, obrien_fleming = z / sqrt(looks), pocock = rep(z, k), haybittle_peto = c(rep(3, k - 1), z))
    }
    z <- if (!spending) outline(bound_for(function(z) crossing(outline(z)), alpha))
    for (share in if (spending) diff(c(0, spent))) {
      z <- c(z, bound_for(function(last) first_crossing(c(z, last), looks), share))
    }
    by_look <- function(x, tolerance) structure(x, names = seq_len(k), tolerance = tolerance)
    list(information = by_look(looks, 0), z = by_look(z, 3e-5),
         nominal_p = by_look(2 * stats::pnorm(-z), 3e-5 * (1 + max(z)^2)))
  })
}

method_conditional_power <- function(z, information, drift = NULL, critical = NULL, benefit = c("higher", "lower"),
                                     alpha = 0.05, dropout = NULL) {
  by_formula("conditional power")
  design_rows(list(z = z, information = information, drift = drift, critical = critical, alpha = alpha), {
    good <- if (identical(benefit, "lower")) -z else z
    expected <- c(drift, good / sqrt(information))[1]
    bound <- abs(c(critical, stats::qnorm(alpha / 2))[1])
    left <- max(1 - information, 0)
    list(power = stats::pnorm(bound, good * sqrt(information) + expected * left, sqrt(left), lower.tail = FALSE),
         drift = expected, critical = bound)
  })
}
