as_test <- function(test) {
  if (isTRUE(is.finite(test$statistic))) list(statistic = test$statistic[[1]], df = test$parameter[[1]],
                                              p = test$p.value) else no_test()
}

observed_part <- function(counts) counts[rowSums(counts) > 0, colSums(counts) > 0, drop = FALSE]

pearson_test <- function(counts, correct) {
  counts <- observed_part(counts)
  if (min(dim(counts)) < 2) no_test() else as_test(quietly(stats::chisq.test(counts, correct = correct)))
}

# fisher.test() takes hours, or gives up, where very many tables have the same margins (by Good's estimate). The p-value
# is then simulated, and is good only to `within`.
fisher_test <- function(counts) {
  counts <- observed_part(counts)
  if (min(dim(counts)) < 2) return(list(p = 1))
  ways <- function(totals, cells) sum(lchoose(totals + cells - 1, cells - 1))
  tables <- ways(rowSums(counts), ncol(counts)) +
    ways(colSums(counts), nrow(counts)) - ways(sum(counts), length(counts))
  p <- if (tables < log(1e10)) quietly(stats::fisher.test(counts, conf.int = FALSE, workspace = 2e6)$p.value)
  if (!is.null(p)) return(list(p = p))
  set.seed(1)
  p <- stats::fisher.test(counts, simulate.p.value = TRUE, B = 1e5)$p.value
  list(p = p, within = 5 * sqrt(p * (1 - p) / 1e5) + 1e-4)
}

put_table_p <- function(fit, stat, found, accuracy, ...) {
  if (is.null(found$within)) put_p(fit, stat, found$p, accuracy, ...)
  else if (is_near_level(found$p, found$within)) leave_out(fit,
                                                           "a simulated p-value is too near a level of significance")
  else put_as(fit, stat, found$p, within = found$within, ...)
}

# Tests each pair of arms and all of them, given `test(rows)`. A test without a statistic has only its p.
put_table_tests <- function(fit, test, accuracy = 1e-8, has_statistic = TRUE) {
  arm <- arm_of(fit)
  put(fit, n = c(table(arm)), group = levels(arm))
  among <- function(arms) {
    rows <- arm %in% arms
    if (length(unique(arm[rows])) > 1) test(rows) else if (has_statistic) no_test() else list(p = NA)
  }
  pairs <- arm_pairs(fit, levels(arm))
  for (group in names(pairs)) {
    found <- among(pairs[[group]])
    if (!is.null(found$df)) put(fit, statistic = found$statistic, df = found$df, group = group, within = 1e-10)
    put_table_p(fit, "p", found, accuracy, group = group)
    put_direction(fit, group, found$lean)
  }
  if (length(pairs) != 1) found <- among(levels(arm))
  if (is.null(found$df)) put_table_p(fit, "p_overall", found, accuracy) else put_overall(fit, found, accuracy)
}

counts_of <- function(fit, rows) {
  unclass(table(droplevels(arm_of(fit)[rows]), as_levels(fit$data[[fit$endpoint]])[rows]))
}

# Only a table of two ordered levels has a direction.
with_lean <- function(test, fit, counts) {
  is_ordered <- type_of(fit$data[[fit$endpoint]]) %in% c("yesno", "ordinal")
  c(test, if (is_ordered && identical(dim(counts), c(2L, 2L))) list(lean = lean_of(counts + 0)))
}

method_chi_square <- function(correction = FALSE, fisher_below = NULL) function(fit) {
  put_table_tests(fit, accuracy = 1e-7, function(rows) {
    counts <- counts_of(fit, rows)
    seen <- observed_part(counts)
    least <- if (ncol(seen) < 2) 0 else min(rowSums(seen)) * min(colSums(seen)) / sum(seen)
    is_sparse <- isTRUE(least < fisher_below * (1 - 1e-12))
    with_lean(if (is_sparse) fisher_test(counts) else pearson_test(counts, correction), fit, counts)
  })
}

method_fisher <- function() function(fit) {
  put_table_tests(fit, function(rows) with_lean(fisher_test(counts_of(fit, rows)), fit, counts_of(fit, rows)),
                  1e-7, has_statistic = FALSE)
}

# The generalised Cochran-Mantel-Haenszel test, by coin. Levels are reversed, so that the first score is the last's.
cmh_test <- function(arm, y, stratum, statistic = "general", scores = "table") {
  rows <- stats::ave(seq_along(arm), stratum, FUN = length) > 1
  coded <- function(x, is_scored) {
    x <- as.numeric(x)[rows]
    if (!is_scored) factor(-x) else if (scores == "table") x - mean(x) else
      stats::ave(settled(x), stratum[rows], FUN = function(own) rank(own) / (length(own) + 1))
  }
  d <- data.frame(a = coded(arm, statistic == "correlation"), b = coded(y, statistic != "general"),
                  stratum = factor(stratum[rows]))
  varies <- function(x) tapply(as.numeric(x), d$stratum, function(own) any(own != own[1]))
  if (!any(varies(d$a) & varies(d$b))) return(no_test())
  test <- coin::independence_test(b ~ a | stratum, d, teststat = "quadratic")
  found <- list(statistic = c(coin::statistic(test)), df = test@statistic@df)
  c(found, list(p = stats::pchisq(found$statistic, found$df, lower.tail = FALSE),
                lean = if (!is.factor(d$b) || is.logical(y)) coin::statistic(test, "centered")[1]))
}

method_cmh <- function(strata = NULL, statistic = c("general", "mean_score", "correlation"),
                       scores = c("table", "modified_ridit")) function(fit) {
  stratum <- groups_of(fit$data, strata)
  y <- fit$data[[fit$endpoint]]
  if (is.character(y)) y <- as_levels(y)
  put_table_tests(fit, function(rows) cmh_test(arm_of(fit)[rows], y[rows], stratum[rows], statistic, scores))
}
