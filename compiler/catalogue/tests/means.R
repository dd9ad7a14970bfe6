# Values that differ only by binary error are the same.
settled <- function(x, size = max(abs(x), 0)) if (size > 0) round(x, 11 - floor(log10(size))) else x

# The endpoint's values in each arm, having recorded their number.
values_by_arm <- function(fit) {
  arms <- split(outcome_of(fit), arm_of(fit))
  put(fit, n = lengths(arms), group = names(arms))
  arms
}

# A t test, which still gives the estimate where the values leave no standard error.
t_test_of <- function(estimate, ...) {
  samples <- Filter(is.numeric, list(...))
  is_flat <- all(vapply(samples, function(x) length(unique(settled(x))) == 1, NA))
  has_df <- if (isFALSE(list(...)$var.equal)) all(lengths(samples) > 1) else any(lengths(samples) > 1)
  test <- if (!is_flat) quietly(stats::t.test(...))
  list(estimate = estimate, se = if (is_flat && has_df) 0 else c(test$stderr, NA)[1], df = c(test$parameter, NA)[[1]])
}

put_one_way <- function(fit, arms, is_pooled) {
  arms <- Filter(length, arms)
  y <- unlist(arms)
  arm <- factor(rep(seq_along(arms), lengths(arms)))
  varies <- vapply(arms, function(x) length(unique(settled(x))) > 1, NA)
  test <- if (length(arms) < 2 || !any(varies)) {
    NULL
  } else if (is_pooled) {
    with(stats::anova(stats::lm(y - mean(y) ~ arm)), list(`F value`[1], Df[1], Df[2], `Pr(>F)`[1]))
  } else if (length(arms) == 2 && all(lengths(arms) > 1)) {
    with(stats::t.test(arms[[1]], arms[[2]]), list(statistic^2, 1, parameter, p.value))
  } else if (all(varies)) {
    with(stats::oneway.test(y ~ arm), list(statistic, parameter[1], parameter[2], p.value))
  }
  if (!is.null(test)) names(test) <- names(no_test())
  put_overall(fit, if (is.null(test)) no_test() else test, 1e-8)
}

method_t_test <- function(variance = c("equal", "unequal"), against = NULL) function(fit) {
  arms <- values_by_arm(fit)
  described <- arms
  if (!is.null(against) && length(fit$treatment)) {
    described$Total <- outcome_of(fit)
    put(fit, n = length(described$Total), group = "Total")
  }
  for (group in names(described)) {
    x <- described[[group]]
    size <- 1e-12 * max(abs(x), 0)
    put(fit, mean = if (fit$is_logged) exp(mean(x)) else mean(x), sd = stats::sd(x), group = group, within = size)
    if (is.null(against)) next
    test <- quietly(stats::t.test(x, mu = if (fit$is_logged) log(against + fit$model$log_shift) else against))
    if (!isTRUE(is.finite(test$statistic))) test <- list(statistic = NA, parameter = NA, p.value = NA)
    put(fit, statistic = test$statistic, df = test$parameter, group = group, within = 1e-9)
    put_p(fit, "p", test$p.value, group = group)
    put_direction(fit, group, test$statistic)
  }
  pairs <- arm_pairs(fit, names(arms))
  for (group in names(pairs)) {
    two <- arms[pairs[[group]]]
    test <- t_test_of(mean(two[[1]]) - mean(two[[2]]), two[[1]], two[[2]], var.equal = variance == "equal")
    put_wald(fit, group, test$estimate, test$se, test$df, accuracy = 1e-8)
  }
  if (length(fit$treatment)) put_one_way(fit, arms, variance == "equal")
}

method_levene <- function(centre = c("mean", "median")) function(fit) {
  middle <- if (centre == "mean") mean else stats::median
  put_one_way(fit, lapply(values_by_arm(fit), function(x) settled(abs(x - middle(x)), max(abs(x), 0))), TRUE)
}

# The rank-sum test of x against y: its z, and the SD of the rank sum.
rank_sum_test <- function(x, y, correct) {
  ranks <- rank(settled(c(x, y)))
  sd <- sqrt(length(x) / length(ranks) * length(y) * stats::var(ranks))
  if (!isTRUE(sd > 0)) return(list(z = NA, p = NA, sd = 0))
  test <- stats::wilcox.test(ranks[seq_along(x)], ranks[-seq_along(x)], exact = FALSE, correct = correct)
  excess <- test$statistic[[1]] - length(x) / 2 * length(y)
  list(z = (excess - correct * sign(excess) / 2) / sd, p = test$p.value, sd = sd)
}

put_z_test <- function(fit, group, z, p = 2 * stats::pnorm(-abs(z))) {
  put(fit, statistic = z, group = group, accuracy = 1e-8, within = 1e-10)
  put_p(fit, "p", p, 1e-8, group = group)
  put_direction(fit, group, z)
}

rank_sum_p_if_exact <- function(x, y) {
  values <- rank(settled(c(x, y)))
  if (length(values) > 400) not_checked("coin is too slow for an exact test of so many")
  if (length(unique(values)) == 1) return(1)
  coin::pvalue(coin::wilcox_test(values ~ factor(rep(1:2, c(length(x), length(y)))), distribution = "exact"))[1]
}

method_wilcoxon <- function(exact = FALSE, correction = FALSE) function(fit) {
  arms <- values_by_arm(fit)
  pairs <- arm_pairs(fit, names(arms))
  for (group in names(pairs)) {
    x <- arms[[pairs[[group]][1]]]
    y <- arms[[pairs[[group]][2]]]
    test <- rank_sum_test(x, y, correction)
    # The limits are Moses's. wilcox.test() finds only approximate roots.
    by_formula("Hodges and Lehmann's estimate and its limits")
    differences <- sort(outer(x, y, `-`))
    k <- floor(length(differences) / 2 - stats::qnorm((1 + fit$confidence) / 2) * test$sd)
    put_interval(fit, group, stats::median(differences),
                 if (k >= 1 && test$sd > 0) c(differences[k], rev(differences)[k]) else c(NA, NA))
    put_z_test(fit, group, test$z, if (exact && length(differences)) rank_sum_p_if_exact(x, y) else test$p)
  }
  test <- quietly(stats::kruskal.test(rank(settled(outcome_of(fit))), arm_of(fit)))
  put_overall(fit, if (isTRUE(is.finite(test$statistic))) list(statistic = test$statistic, df = test$parameter,
                                                               p = test$p.value) else no_test(), 1e-8)
}
