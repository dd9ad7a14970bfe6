# Each subject's later treatment less the earlier. With a period, `second` and `first` are the period differences of
# those who had the later treatment second and first.
pairs_of <- function(fit, period) {
  arm <- arm_of(fit)
  subject <- subjects_of(fit)
  y <- outcome_of(fit)
  later <- which(as.integer(arm) == 2 & subject %in% subject[as.integer(arm) == 1])
  earlier <- which(as.integer(arm) == 1)[match(subject[later], subject[as.integer(arm) == 1])]
  differences <- settled(y[later] - y[earlier], max(abs(y), 0))
  is_second <- groups_of(fit$data, period)[later] == 2
  put(fit, n = rep(length(later), nlevels(arm)), group = levels(arm))
  put(fit, unpaired = length(y) - 2 * length(later))
  list(differences = differences, exact = y[later] - y[earlier], second = differences[is_second],
       first = -differences[!is_second],
       group = names(arm_pairs(fit, levels(arm))), is_enough = length(later) > 0 &&
         (is.null(period) || (any(is_second) && !all(is_second))))
}

put_paired_p <- function(fit, pairs, p, lean) {
  put_p(fit, "p", p, 1e-8, group = pairs$group)
  put_p(fit, "p_overall", p, 1e-8)
  put_direction(fit, pairs$group, lean)
}

method_paired_t <- function(period = NULL) function(fit) {
  pairs <- pairs_of(fit, period)
  test <- if (is.null(period)) t_test_of(mean(pairs$exact), pairs$differences)
          else t_test_of((mean(pairs$second) - mean(pairs$first)) / 2, pairs$second / 2, pairs$first / 2,
                         var.equal = TRUE)
  put_wald(fit, pairs$group, test$estimate, test$se, test$df, accuracy = 1e-8)
  put_p(fit, "p_overall", 2 * stats::pt(-abs(test$estimate / test$se), test$df), 1e-8)
}

# The median difference, between the narrowest symmetric order statistics that cover it often enough.
put_median_difference <- function(fit, pairs) {
  by_formula("the limits of a median difference")
  sorted <- sort(pairs$exact)
  k <- sum(stats::pbinom(seq_along(sorted) - 1, length(sorted), 0.5) <= (1 - fit$confidence) / 2 * (1 + 1e-12))
  put_interval(fit, pairs$group, stats::median(sorted), if (k >= 1) c(sorted[k], rev(sorted)[k]) else c(NA, NA))
}

# How many are above and below the centre: in all, or with a period, in each sequence.
sides_of <- function(pairs, period, centre = 0) {
  sides <- function(x) c(sum(x > centre), sum(x < centre))
  if (is.null(period)) sides(pairs$differences) else rbind(sides(pairs$second), sides(pairs$first))
}

lean_of <- function(sides) if (is.matrix(sides)) sides[1] * sides[4] - sides[2] * sides[3] else sides[1] - sides[2]

exact_sides_p <- function(sides) {
  if (is.matrix(sides)) stats::fisher.test(sides, conf.int = FALSE)$p.value else
    if (sum(sides)) stats::binom.test(sides)$p.value else 1
}

method_sign_test <- function(period = NULL) function(fit) {
  pairs <- pairs_of(fit, period)
  put_median_difference(fit, pairs)
  sides <- sides_of(pairs, period, if (is.null(period)) 0 else stats::median(c(pairs$second, pairs$first)))
  put_paired_p(fit, pairs, if (pairs$is_enough) exact_sides_p(sides) else NA, lean_of(sides))
}

signed_rank_p_if_exact <- function(ranks) {
  if (length(ranks) > 400) not_checked("coin is too slow for an exact test of so many")
  if (length(ranks) < 2) 1 else
    coin::pvalue(coin::wilcoxsign_test(ranks ~ numeric(length(ranks)), distribution = "exact"))[1]
}

method_signed_rank <- function(period = NULL, exact = FALSE, median = FALSE) function(fit) {
  pairs <- pairs_of(fit, period)
  if (median) put_median_difference(fit, pairs)
  moved <- pairs$differences[pairs$differences != 0]
  ranks <- sign(moved) * rank(abs(moved))
  test <- if (!pairs$is_enough) list(z = NA, p = NA) else
    if (!is.null(period)) rank_sum_test(pairs$second, pairs$first, FALSE)
          else list(z = sum(ranks) / sqrt(sum(ranks^2)),
                    p = c(quietly(stats::wilcox.test(ranks, exact = FALSE, correct = FALSE)$p.value), NA)[1])
  if (exact && pairs$is_enough) test$p <- if (is.null(period)) signed_rank_p_if_exact(ranks) else
    rank_sum_p_if_exact(pairs$second, pairs$first)
  put(fit, statistic = test$z, group = pairs$group, within = 1e-10)
  put_paired_p(fit, pairs, test$p, test$z)
}

method_mcnemar <- function(period = NULL, exact = FALSE, correction = FALSE) function(fit) {
  pairs <- pairs_of(fit, period)
  sides <- sides_of(pairs, period)
  test <- if (!pairs$is_enough) no_test() else if (!is.null(period)) pearson_test(sides, correction)
          else as_test(stats::mcnemar.test(matrix(c(0, sides, 0), 2), correct = correction))
  put(fit, statistic = test$statistic, df = test$df, group = pairs$group, within = 1e-12)
  put_paired_p(fit, pairs, if (exact && pairs$is_enough) exact_sides_p(sides) else test$p, lean_of(sides))
}
