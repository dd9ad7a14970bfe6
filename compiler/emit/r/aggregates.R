range_of <- function(env, x, data, where, by, everybody) {
  list(outer = scope_of(env), x = x, data = dataset(as.character(data)), where = where, by = by, everybody = everybody)
}

# What an aggregate ranges over: this subject's rows of a dataset, everybody's, or the values listed.
from <- function(x, data, where = TRUE, by = list()) {
  range_of(parent.frame(), substitute(x), substitute(data), substitute(where), substitute(by), FALSE)
}

over <- function(x, data, where = TRUE, by = list()) {
  range_of(parent.frame(), substitute(x), substitute(data), substitute(where), substitute(by), TRUE)
}

listed <- function(...) list(outer = scope_of(parent.frame()), values = list(...))

# Numbers the different combinations of these columns, as they first occur.
combination_of <- function(columns, size) {
  Reduce(function(group, x) {
    x <- if (is.factor(x)) as.integer(x) else x
    pair <- (group - 1) * size + match(x, x)
    match(pair, pair)
  }, do.call(c, lapply(columns, function(x) if (is.matrix(x)) asplit(x, 2) else list(x))), rep(1, size))
}

# `answer` is given the values that are not missing, each with its `group`, its `keys` and its `row`, and gives one
# answer a group. Outer rows that would ask the same question share a group. `parameter` has a value for each.
aggregated <- function(range, answer, empty = NULL, parameter = 0) {
  outer <- range$outer
  parameter <- stretch(parameter, outer$size)
  summarise <- function(x, group, size, keys, row, parameter) {
    kept <- which(Reduce(`&`, lapply(keys, Negate(is.na)), !is.na(x)))
    group <- structure(as.integer(group[kept]), levels = as.character(seq_len(size)), class = "factor")
    values <- list(x = x[kept], group = group, keys = lapply(keys, `[`, kept), row = row[kept], parameter = parameter)
    list(answer = answer(values), count = tabulate(group, size))
  }
  if (is.null(range$data)) {
    x <- bind_values(lapply(range$values, function(x) {
      stretch(if (is.factor(x) && !all(vapply(range$values, is.factor, NA))) as.numeric(x) else x, outer$size)
    }))
    found <- list(summarise(x, rep_len(seq_len(outer$size), length(x)), outer$size, list(), seq_along(x), parameter))
    question <- seq_len(outer$size)
  } else {
    asked <- lapply(outer_parts(call("list", range$x, range$where, range$by)), evaluate_in, within = outer)
    if (!range$everybody && !is.null(range$data$.id)) asked <- c(asked, list(take(outer$data$.id, outer$rows)))
    same <- combination_of(c(Filter(length, asked), list(parameter)), outer$size)
    first <- which(same == seq_along(same))
    question <- match(same, first)
    found <- each_batch(some_of(outer, first), range$data, range$where, range$everybody, function(pairs, cases) {
      summarise(evaluate_in(pairs, range$x), pairs$outer_rows, length(cases), evaluate_in(pairs, range$by), pairs$rows,
                parameter[first[cases]])
    })
    if (!length(found)) {
      none <- evaluate_in(scope(range$data, integer(), outer, integer(), outer$home), range$x)
      return(summarise(none, integer(), 0, list(), integer(), parameter)$answer)
    }
  }
  x <- bind_values(lapply(found, `[[`, "answer"))[question]
  if (is.null(empty)) x else if_else(unlist(lapply(found, `[[`, "count"))[question] > 0, x, empty)
}

# An ordinary function of each group's values; missing over nothing.
by_group <- function(f) {
  function(v) vapply(split(v$x, v$group), function(x) if (length(x)) f(x) else NA_real_, 0, USE.NAMES = FALSE)
}

counted_in <- function(v, which = TRUE) as.numeric(tabulate(v$group[which], nlevels(v$group)))

# The place of each group's first value, or of its last, in the order of these keys and then of the file.
end_of_groups <- function(v, keys, last, among = seq_along(v$x)) {
  sorted <- among[do.call(order, c(lapply(c(list(v$group), keys, list(v$row)), `[`, among), decreasing = last,
                                   method = "radix"))]
  sorted[match(seq_len(nlevels(v$group)), as.integer(v$group)[sorted])]
}

# A sum that cancels is 0, whatever its binary error.
net_sum <- function(x) if (abs(sum(x)) < 5e-13 * sum(abs(x)) && sum(x) != round(sum(x))) 0 else sum(x)

count_of <- function(range, empty = NULL) aggregated(range, counted_in, empty)

count_distinct_of <- function(range, empty = NULL) {
  aggregated(range, function(v) {
    counted_in(v, combination_of(list(v$group, sort_key(v$x)), length(v$x)) == seq_along(v$x))
  }, empty)
}

sum_of <- function(range, empty = NULL) aggregated(range, by_group(net_sum), empty)

mean_of <- function(range, empty = NULL) aggregated(range, by_group(function(x) net_sum(x) / length(x)), empty)

sd_of <- function(range, empty = NULL) {
  aggregated(range, by_group(function(x) if (length(x) > 1 && min(x) %eq% max(x)) 0 else sd(x)), empty)
}

quantile_of <- function(range, p, empty = NULL) {
  aggregated(range, function(v) {
    one <- function(x, p) {
      if (!length(x) || !isTRUE(p >= 0 && p <= 1)) return(NA_real_)
      q <- quantile(x, near_whole(p * length(x)) / length(x), names = FALSE, type = if (conventions() == "r") 7 else 2)
      if (abs(q) < 1e-12 * min(abs(x))) 0 else q
    }
    as.numeric(mapply(one, split(v$x, v$group), v$parameter, USE.NAMES = FALSE))
  }, empty, p)
}

median_of <- function(range, empty = NULL) quantile_of(range, 0.5, empty)

min_of <- function(range, empty = NULL) aggregated(range, function(v) v$x[end_of_groups(v, list(v$x), FALSE)], empty)

max_of <- function(range, empty = NULL) aggregated(range, function(v) v$x[end_of_groups(v, list(v$x), TRUE)], empty)

any_of <- function(range, empty = NULL) aggregated(range, function(v) counted_in(v, v$x) > 0, empty)

all_of <- function(range, empty = NULL) aggregated(range, function(v) counted_in(v, !v$x) == 0, empty)

percent_of <- function(range, empty = NULL) {
  aggregated(range, function(v) divide(100 * counted_in(v, v$x), counted_in(v)), empty)
}

first_of <- function(range, empty = NULL) {
  aggregated(range, function(v) v$x[end_of_groups(v, lapply(v$keys, sort_key), FALSE)], empty)
}

last_of <- function(range, empty = NULL) {
  aggregated(range, function(v) v$x[end_of_groups(v, lapply(v$keys, sort_key), TRUE)], empty)
}

# Along the line between the nearest rows on each side.
interpolate_of <- function(range, at, empty = NULL) {
  aggregated(range, function(v) {
    x <- c(v$keys, list(numeric()))[[1]]
    below <- end_of_groups(v, list(x), TRUE, which(x %le% v$parameter[v$group]))
    above <- end_of_groups(v, list(x), FALSE, which(x %ge% v$parameter[v$group]))
    share <- (v$parameter - x[below]) / (x[above] - x[below])
    if_else(x[below] %eq% x[above], v$x[above], v$x[below] %+% (share * (v$x[above] - v$x[below])))
  }, empty, at)
}

# By exact maximum likelihood. arima() gives up where the Hessian is singular, so optim() then climbs its likelihood.
innovation_sd <- function(series, p, d, q) {
  if (sum(!is.na(series)) - d <= p + q + (d == 0) + 1) return(NA_real_)
  has_mean <- d == 0
  if (d > 0 && !anyNA(series)) {
    series <- diff(series, differences = d)
    d <- 0
  }
  fit <- function(..., method = "ML") {
    model <- arima(series, c(p, d, q), include.mean = has_mean, method = method, kappa = 1e9, ...)
    # So near a unit root arima() drops the first value from its likelihood, which gives a false peak.
    if (makeARIMA(model$model$phi, model$model$theta, numeric())$Pn[1, 1] >= 1e4) stop("not stationary")
    model
  }
  # From a start at zero, a persistent autoregression overshoots to where the likelihood is flat.
  found <- tryCatch(fit(method = if (q) "ML" else "CSS-ML",
                        optim.control = list(reltol = 1e-12, maxit = 500)), error = function(e) {
    stationary <- function(free) Reduce(function(ar, partial) c(ar - partial * rev(ar), partial), tanh(free), numeric())
    at <- function(free) fit(fixed = c(stationary(head(free, p)), free[seq_along(free) > p]), transform.pars = FALSE)
    start <- c(rep(0, p + q), if (has_mean) mean(series, na.rm = TRUE))
    deviance <- function(free) tryCatch(min(-at(free)$loglik, 1e100, na.rm = TRUE), error = function(e) 1e100)
    sizes <- c(rep(0.05, p + q), if (has_mean) sd(series, na.rm = TRUE) / 2)
    at(optim(start, deviance, method = "BFGS",
             control = list(reltol = 1e-14, maxit = 500, parscale = sizes))$par)
  })
  sqrt(found$sigma2)
}

# With `every`, the steps between two values are missing.
arima_sd_of <- function(range, p, d, q, every = Inf, empty = NULL) {
  inherit_tolerance(1e-6)
  aggregated(range, function(v) {
    vapply(split(seq_along(v$x), v$group), function(rows) {
      if (!length(rows)) return(NA_real_)
      rows <- rows[do.call(order, lapply(c(v$keys, list(v$row)), `[`, rows))]
      at <- cumsum(c(1, pmax(1, floor(diff(as.numeric(v$keys[[1]][rows])) / every + 0.5))))
      if (max(at) > 1000 * length(rows)) return(NA_real_)
      innovation_sd(replace(rep(NA_real_, max(at)), at, v$x[rows]), p, d, q)
    }, 0, USE.NAMES = FALSE)
  }, empty)
}
