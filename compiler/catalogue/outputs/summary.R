combine_arms <- function(arms) arms

# The rows of each arm, of each combination of arms, and of Total.
group_rows <- function(slice, d, combine) {
  groups <- arm_rows(slice, d)
  apart <- fill_untreated(d, slice$treatment, slice$untreated, NA)
  in_any <- function(arms) Reduce(`|`, lapply(apart[slice$treatment], function(arm) as_levels(arm) %in% arms))
  append(groups, lapply(combine, function(arms) d[in_any(arms), , drop = FALSE]), length(groups) - 1)
}

count_subjects <- function(groups) vapply(groups, function(d) length(unique(d$.id)), 0)

# The size of each column of the table. `spells` says who is in an arm that varies within a subject.
record_columns <- function(slice, combine, spells = slice$all_rows) {
  if (is.null(slice$rows$.id) || the_run$subjects == "made.subjects") return(NULL)
  varies <- !all(slice$treatment %in% names(slice$population))
  d <- if (varies) spells[spells$.id %in% slice$population$.id, , drop = FALSE] else slice$population
  sizes <- replace(count_subjects(group_rows(slice, d, combine)), "Total", nrow(slice$population))
  record(slice$key[intersect(c("output", "population"), names(slice$key))], subjects = sizes, group = names(sizes))
  sizes
}

describe_levels <- function(key, x, group, denominator, size) {
  counts <- table(as_levels(x))
  of <- switch(denominator, known = sum(counts), rows = length(x), population = c(size, length(x))[1])
  if (denominator != "known") record(key, denominator = of, group = group)
  record(key, count = c(counts), percent = c(100 * counts / if (of > 0) of else NA), group = group,
         level = names(counts))
}

mean_limits <- function(x, confidence) {
  if (length(x) < 2) return(c(NA, NA))
  mean(x) + c(-1, 1) * qt((1 + confidence) / 2, length(x) - 1) * sd(x) / sqrt(length(x))
}

# The spread of dates is in days, and that of times in minutes.
describe_numbers <- function(key, x, group, type, quantiles, statistics, confidence) {
  x <- x[!is.na(x)]
  unit <- switch(type, date = , datetime = 86400, time = 60, 1)
  noise <- 1e-13 * max(abs(x), 0)
  q <- quantile(x, c(0.5, 0.25, 0.75, 0, 1), names = FALSE, type = quantiles)
  tolerance <- if (unit > 1) 1e-13 else 1e-9
  record(key, mean = mean(x), median = q[1], q1 = q[2], q3 = q[3], min = q[4], max = q[5], group = group,
         tolerance = tolerance, absolute = noise)
  record(key, sd = sd(x) / unit, se = sd(x) / unit / sqrt(length(x)), group = group, absolute = noise / unit)
  limits <- mean_limits(x, confidence)
  if ("mean_limits" %in% statistics)
    record(key, mean_lower = limits[1], mean_upper = limits[2], group = group, tolerance = tolerance, absolute = noise)
  if (unit > 1) return(invisible())
  if ("sum" %in% statistics) record(key, sum = if (length(x)) sum(x) else NA, group = group, absolute = noise)
  if ("cv" %in% statistics)
    record(key, cv = if (isTRUE(abs(mean(x)) > 1e-12 * sd(x))) 100 * sd(x) / mean(x) else NA, group = group,
           absolute = 1e-10)
  if (!"geometric" %in% statistics) return(invisible())
  logs <- if (all(x > 0)) log(x) else numeric()
  limits <- exp(mean_limits(logs, confidence))
  record(key, geometric_mean = exp(mean(logs)), geometric_lower = limits[1], geometric_upper = limits[2],
         geometric_cv = 100 * sqrt(expm1(var(logs))), group = group)
}

describe_variable <- function(slice, name, combine, sizes, denominator, ...) {
  key <- c(slice$key, list(endpoint = name))
  groups <- group_rows(slice, slice$rows[unique(c(name, slice$treatment))], combine)
  for (group in names(groups)) {
    x <- groups[[group]][[name]]
    record(key, n = sum(!is.na(x)), missing = sum(is.na(x)), group = group)
    if (has_levels(x)) describe_levels(key, x, group, denominator, sizes[group])
    else describe_numbers(key, x, group, this_output()$types[[name]], ...)
  }
}

show_cell <- function(label, pattern, variables = NULL) pattern

# A cell of `show:` that has one of the further statistics asks for it too.
further_shown <- function(patterns) {
  marks <- c(sum = "{sum}", cv = "{cv}", mean_limits = "{mean_lower}", mean_limits = "{mean_upper}",
             geometric = "{geometric_")
  names(Filter(function(mark) any(grepl(mark, patterns, fixed = TRUE)), marks))
}

# Describes each variable in each arm, and gives it the first test that suits it.
output_summary <- function(variables, quantiles = c("2", "7"), statistics = c("sum", "cv", "mean_limits", "geometric"),
                           denominator = c("known", "population", "rows"), test = NULL,
                           contrasts = c("control", "pairwise"),
                           confidence = 0.95, combine = NULL, decimals = NULL, show = NULL) {
  output <- this_output()
  for (whole in populations_of(output)) {
    parts <- slices_of(whole, output)
    is_counted <- !length(parts)
    sizes <- if (is_counted) record_columns(whole, combine)
    for (slice in parts) for (name in Filter(function(name) runs(slice, output$when, name), unique(variables))) {
      if (!is_counted) sizes <- record_columns(whole, combine)
      is_counted <- TRUE
      describe_variable(slice, name, combine, sizes, denominator, as.integer(quantiles),
                        c(statistics, further_shown(unlist(show))), confidence)
      if (length(test)) test_variable_if_test(slice, name, test, contrasts, confidence)
    }
  }
}

test_variable_if_test <- function(slice, name, test, ...) {
  is_moment <- this_output()$types[[name]] %in% c("date", "datetime", "time")
  chosen <- Find(function(model) !is_moment && suits(model, slice$rows[[name]]), test)
  if (!is.null(chosen)) run_model(slice, name, chosen, ...)
}
