tie_break_higher <- function(outcome, by = 0) list(outcome = outcome, by = c(by, 0)[1], side = 1)

tie_break_lower <- function(outcome, by = 0) list(outcome = outcome, by = c(by, 0)[1], side = -1)

# For each pair of rows, 1 if the first has the higher value, -1 if the lower, and 0 if that is not known.
pair_scores <- function(x, a, b, by) {
  values <- if (is.matrix(x)) x[, 1] else as.numeric(x)
  gap <- outer(values[a], values[b], `-`)
  slack <- 1e-12 * outer(abs(values[a]), abs(values[b]), pmax)
  is_above <- gap > slack & gap >= by - slack
  is_below <- -gap > slack & -gap >= by - slack
  if (is.matrix(x)) {
    ends_a <- matrix(x[a, 2] == 1, length(a), length(b))
    ends_b <- matrix(x[b, 2] == 1, length(a), length(b), byrow = TRUE)
    is_level <- abs(gap) <= slack & by == 0
    is_above <- ends_b & (is_above | is_level & !ends_a)
    is_below <- ends_a & (is_below | is_level & !ends_b)
  }
  replace(is_above - is_below, is.na(is_above - is_below), 0)
}

method_win_ratio <- function(better = c("higher", "lower"), tie_break = NULL) function(fit) {
  rules <- c(list(list(outcome = fit$endpoint, by = 0, side = if (better == "higher") 1 else -1)), tie_break)
  arms <- split(seq_len(nrow(fit$data)), arm_of(fit))
  put(fit, n = lengths(arms), group = names(arms))
  pairs <- arm_pairs(fit, names(arms))
  fit$store$failed <- TRUE
  for (group in names(pairs)) {
    rows <- arms[pairs[[group]]]
    score <- matrix(0, length(rows[[1]]), length(rows[[2]]))
    for (k in seq_along(rules)) {
      own <- (score == 0) * rules[[k]]$side * pair_scores(fit$data[[rules[[k]]$outcome]], rows[[1]], rows[[2]],
                                                          rules[[k]]$by)
      put(fit, wins = sum(own > 0), losses = sum(own < 0), group = group, level = k)
      score <- score + own
    }
    put_wins(fit, group, score)
  }
}

put_wins <- function(fit, group, score) {
  by_formula("the win ratio")
  se_of <- function(u) sqrt(mean((rowMeans(u) - mean(u))^2) / nrow(u) + mean((colMeans(u) - mean(u))^2) / ncol(u))
  wins <- score > 0
  losses <- score < 0
  put(fit, wins = sum(wins), losses = sum(losses), ties = sum(score == 0), group = group)
  has_both <- any(wins) && any(losses)
  if (has_both) fit$store$failed <- FALSE
  put_wald(fit, group, if (has_both) log(sum(wins) / sum(losses)) else NA_real_,
           se_of(wins / mean(wins) - losses / mean(losses)), is_ratio = TRUE)
  net <- mean(score)
  reach <- if (isTRUE(se_of(score) > 1e-14)) c(0, -1, 1) * se_of(score) * stats::qnorm((1 + fit$confidence) / 2) else
    c(0, NA, NA)
  limits <- pmin(pmax(net + reach, -1), 1)
  odds <- if (isTRUE(net < 1)) (1 + net) / (1 - net) * c(1, exp(2 * reach[-1] / (1 - net^2))) else rep(NA, 3)
  measures <- list(net_benefit = limits, probability = (1 + limits) / 2, win_odds = odds)
  for (stat in names(measures)) {
    for (k in 1:3) {
      put_as(fit, paste0(stat, c("", "_lower", "_upper")[k]), measures[[stat]][k], group = group, within = 1e-14)
    }
  }
}
