# A fit keeps its rows apart until it stands, since it may give way to a fallback.
with_store <- function(fit) {
  fit$store <- list2env(list(chunks = list(), failed = FALSE, excluded = 0))
  fit
}

# Adds rows, as `stat = values`. Each may differ from sapc's by `accuracy` times its size, plus `within`.
put <- function(fit, ..., group = "", level = "", accuracy = 1e-9, within = 0, hidden = FALSE) {
  if (is.numeric(level)) level <- vapply(level, format, "", digits = 15, scientific = FALSE)
  chunk <- list(key = fit$key, values = list(...), group = group, level = level, tolerance = accuracy,
                absolute = within, hidden = hidden)
  fit$store$chunks[[length(fit$store$chunks) + 1]] <- chunk
}

put_as <- function(fit, stat, value, ...) do.call(put, c(list(fit), stats::setNames(list(value), stat), list(...)))

# An error in a test statistic is magnified in the tail.
put_p <- function(fit, stat, p, accuracy = 1e-9, ...) {
  put_as(fit, stat, p, accuracy = accuracy * (2 - 4 * log(pmax(p, 1e-300))), within = 1e-300, ...)
}

# `sapc diff` takes a p-value that passes one of these for a difference, whatever its tolerance.
is_near_level <- function(p, within) rowSums(abs(outer(p, c(0.001, 0.01, 0.05), `-`)) < within, na.rm = TRUE) > 0

# Says why some rows of a fit are not checked, and lets the others stand.
leave_out <- function(fit, reason) fit$store$gaps <- union(fit$store$gaps, reason)

fail <- function(fit) {
  fit$store$failed <- TRUE
  fit
}

whole_model_rows <- function(fit) {
  is_whole <- function(chunk) identical(chunk$key, fit$key) && identical(c(chunk$group, chunk$level), c("", ""))
  if (is.null(fit$subgroup)) do.call(c, lapply(Filter(is_whole, fit$store$chunks), `[[`, "values")) else list()
}

# Of a subgroup's fit, only the rows within the subgroup are kept, and the count of those left out.
keep_rows <- function(fit) {
  for (chunk in fit$store$chunks) {
    if (!is.null(fit$subgroup) && identical(chunk$key, fit$key)) {
      if (!any(names(chunk$values) %in% c("excluded", "excluded_for"))) next
      chunk$key <- key_by(chunk$key, plain_name(fit$subgroup))
    }
    do.call(record, c(list(chunk$key), chunk$values, chunk[c("group", "level", "tolerance", "absolute", "hidden")]))
  }
  for (reason in fit$store$gaps) partly_checked(fit$key, reason, is_fitted = TRUE)
}

# An estimate on the link scale with those of its se, limits, df and test that are named. Returns the limits.
put_inference <- function(fit, stat, parts, estimate, se, df, is_ratio, accuracy, ...) {
  se[is.na(estimate) | !is.finite(se)] <- NA
  df <- rep_len(df, length(estimate))
  df[is.na(se) | se == 0 | !df > 0] <- NA
  name <- function(part) if (stat == "estimate") part else paste(stat, part, sep = "_")
  add <- function(stat, x, within) {
    if (is_ratio) put_as(fit, stat, exp(x), accuracy = 1e-9 + within, ...) else
      put_as(fit, stat, x, within = within, ...)
  }
  unit <- accuracy * ifelse(is.na(df), 1 + abs(estimate), se) + 1e-13 * max(abs(estimate), 0, na.rm = TRUE)
  reach <- se * stats::qt((1 + fit$confidence) / 2, df)
  statistic <- ifelse(is.na(df), NA, estimate / se)
  add(stat, estimate, unit)
  if ("se" %in% parts) put_as(fit, name("se"), se, accuracy = accuracy, within = 1e-12 * abs(estimate), ...)
  if ("lower" %in% parts) add(name("lower"), estimate - reach, unit + 2 * accuracy * reach)
  if ("upper" %in% parts) add(name("upper"), estimate + reach, unit + 2 * accuracy * reach)
  if ("statistic" %in% parts) put(fit, statistic = statistic, accuracy = accuracy, within = accuracy, ...)
  if ("df" %in% parts && all(is.finite(df))) put(fit, df = df, accuracy = 10 * accuracy, ...)
  if ("p" %in% parts) put_p(fit, name("p"), 2 * stats::pt(-abs(statistic), df), accuracy, ...)
  limits <- estimate + c(-reach, reach)
  if (is_ratio) exp(limits) else limits
}

# One contrast, by Wald or t. Under `transform: log` it is a ratio.
put_wald <- function(fit, group, estimate, se, df = Inf, is_ratio = FALSE, accuracy = 1e-9) {
  is_ratio <- is_ratio || fit$is_logged
  parts <- c("se", "lower", "upper", "statistic", "df", "p")
  limits <- put_inference(fit, "estimate", parts, estimate, se, df, is_ratio, accuracy, group = group)
  statistic <- function(value) if (anyNA(limits)) NA else (estimate - if (is_ratio) log(value) else value) / se
  put_margin(fit, limits, group, statistic, df, accuracy)
  put_direction(fit, group, estimate)
  if (identical(fit$key$by, fit$slice$key$by))
    fit$store$contrasts <- rbind(fit$store$contrasts,
        list2DF(list(group = group, estimate = estimate, se = se, is_ratio = is_ratio, accuracy = accuracy)))
}

# One contrast whose limits are not Wald's. `statistic` tests a value of it, if anything does.
put_interval <- function(fit, group, estimate, limits, statistic = NULL, accuracy = 1e-9) {
  values <- c(estimate, limits)
  within <- 1e-12 * max(abs(values[is.finite(values)]), 0)
  if (fit$is_logged) values <- exp(values)
  put(fit, estimate = values[1], lower = values[2], upper = values[3], group = group, accuracy = accuracy,
      within = within)
  put_margin(fit, values[2:3], group, statistic, Inf, accuracy)
}

# Which way a contrast goes, for a hypothesis that must show a benefit.
put_direction <- function(fit, group, lean, stat = "estimate") {
  if (is.null(fit$benefit)) return(invisible())
  put_as(fit, paste0("against_", stat), !isTRUE(if (fit$benefit == "higher") lean > 0 else lean < 0), group = group,
         hidden = TRUE)
}

no_test <- function() list(statistic = NA, df = NA, df_denominator = NA, p = NA)

# Whether the limits clear the margin, and the one-sided test against it.
put_margin <- function(fit, limits, group, statistic = NULL, df = Inf, accuracy = 1e-9) {
  margin <- fit$margin
  if (!length(margin)) return(invisible())
  if ("margin" %in% fit$model$cannot) return(put(fit, margin_met = NA, group = group))
  side <- if (length(margin) == 2) c(1, -1) else if (fit$benefit == "higher") 1 else -1
  gap <- side * (ifelse(side > 0, limits[1], limits[2]) - margin)
  put(fit, margin_met = if (anyNA(limits)) NA else all(gap > 1e-12 * abs(margin)), group = group)
  if (is.null(statistic)) return(invisible())
  weakest <- min(side * vapply(margin, function(value) as.numeric(statistic(value)), 0))
  put_p(fit, "p_margin", if (is.na(weakest)) NA else stats::pt(weakest, df, lower.tail = FALSE), accuracy,
        group = group)
}

# The pairs of arms to compare, as c(later, earlier), under the names of their contrasts.
arm_pairs <- function(fit, arms) {
  if (length(arms) < 2) return(list())
  pairs <- lapply(utils::combn(arms, 2, simplify = FALSE), rev)
  if (fit$contrasts != "pairwise") pairs <- pairs[seq_len(length(arms) - 1)]
  stats::setNames(pairs, vapply(pairs, paste, "", collapse = " vs "))
}

arm_of <- function(fit) {
  if (length(fit$treatment)) as_levels(fit$data[[fit$treatment[1]]]) else factor(rep("Total", nrow(fit$data)), "Total")
}

# The endpoint as numbers: yes/no is 1 or 0, and levels are 1, 2, ...
outcome_of <- function(fit) as.numeric(fit$data[[fit$endpoint]])

subjects_of <- function(fit) if (is.null(fit$data$.id)) seq_len(nrow(fit$data)) else groups_of(fit$data, ".id")

# The result of a package's function, or NULL if it gives up. Its warnings are for the caller to judge by the result.
quietly <- function(code) tryCatch(suppressMessages(suppressWarnings(code)), error = function(e) NULL)
