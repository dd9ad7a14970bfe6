is_call_of <- function(expression, names) is.call(expression) && as.character(expression[[1]])[1] %in% names

unbracketed <- function(expression) if (is_call_of(expression, "(")) unbracketed(expression[[2]]) else expression

conjuncts <- function(condition) {
  condition <- unbracketed(condition)
  if (is_call_of(condition, "&")) c(conjuncts(condition[[2]]), conjuncts(condition[[3]])) else c(condition)
}

# The parts of an aggregate's expression that this() takes from the row around it.
outer_parts <- function(expression, depth = 0) {
  if (!is.call(expression)) return(list())
  if (is_call_of(expression, "this") && depth == 0) return(list(expression[[2]]))
  depth <- depth + is_call_of(expression, c("from", "over")) - is_call_of(expression, "this")
  do.call(c, c(list(list()), lapply(unname(as.list(expression)), outer_parts, depth)))
}

is_inner <- function(expression) !length(outer_parts(expression))

# The expression as the outer row would write it; NULL if it uses the inner row.
as_outer <- function(expression) {
  expression <- unbracketed(expression)
  if (is_call_of(expression, "this")) expression[[2]] else if (!length(all.vars(expression))) expression
}

# What `low <= term <= high` says about an expression of the inner row alone, as list(inner, low, high).
solve_bounds <- function(term, low, high) {
  term <- unbracketed(term)
  if (is_inner(term)) return(if (length(all.vars(term))) list(inner = term, low = low, high = high))
  if (is_call_of(term, "abs")) return(solve_bounds(term[[2]], call("-", high), high))
  if (is_call_of(term, "in_units"))
    return(solve_bounds(term[[2]], call("duration", low, term[[3]]), call("duration", high, term[[3]])))
  if (!is_call_of(term, c("-", "%-%")) || length(term) != 3) return(NULL)
  left <- as_outer(term[[2]])
  right <- as_outer(term[[3]])
  if (!is.null(right)) return(solve_bounds(term[[2]], call("+", right, low), call("+", right, high)))
  if (!is.null(left)) solve_bounds(term[[3]], call("-", left, high), call("-", left, low))
}

bounds_of <- function(condition) {
  if (!is.call(condition) || length(condition) < 3) return(NULL)
  sides <- lapply(as.list(condition)[-1], as_outer)
  if (is_call_of(condition, c("between", "during")))
    return(if (!any(vapply(sides[2:3], is.null, NA))) solve_bounds(condition[[2]], sides[[2]], sides[[3]]))
  is_equal <- is_call_of(condition, c("==", "%eq%", "%at%"))
  is_below <- is_call_of(condition, c("%lt%", "%le%", "%before%", "%not_after%"))
  is_above <- is_call_of(condition, c("%gt%", "%ge%", "%after%", "%not_before%"))
  outer <- if (is.null(sides[[2]])) 1 else 2
  if (!(is_equal || is_below || is_above) || is.null(sides[[outer]])) return(NULL)
  is_ceiling <- is_below == (outer == 2)
  solve_bounds(condition[[4 - outer]], if (is_equal || !is_ceiling) sides[[outer]] else -Inf,
               if (is_equal || is_ceiling) sides[[outer]] else Inf)
}

# For each outer row, a stretch of the sorted inner rows: those of its subject whose `key` is within its bounds.
stretches <- function(rows, owner, key, outer_owner, low, high) {
  values <- sort(unique(key))
  place <- owner * (length(values) + 1) + match(key, values)
  sorted <- order(place, na.last = NA)
  ends <- function(rank) findInterval(outer_owner * (length(values) + 1) + rank, place[sorted])
  before <- ends(findInterval(low - 1e-5 - 1e-11 * abs(low), values))
  count <- pmax(ends(findInterval(high + 1e-5 + 1e-11 * abs(high), values)) - before, 0)
  list(rows = rows[sorted], first = ifelse(is.na(before), 1, before + 1), count = ifelse(is.na(count), 0, count))
}

# The fewest candidates that any one inner expression's bounds leave. They only save time: `where` still decides.
narrowest <- function(outer, data, rows, conditions, everybody) {
  by_subject <- !everybody && !is.null(data$.id)
  if (by_subject && is.null(outer$data$.id)) not_checked("it takes a subject's rows inside a reference table")
  owner <- if (by_subject) as.integer(data$.id)[rows] else rep(1, length(rows))
  outer_owner <- if (by_subject) as.integer(take(outer$data$.id, outer$rows)) else rep(1, outer$size)
  counts <- tabulate(owner, max(outer_owner, owner, 1))
  best <- list(rows = rows, first = (cumsum(counts) - counts + 1)[outer_owner], count = counts[outer_owner])
  bounds <- Filter(length, lapply(conditions, bounds_of))
  for (inner in unique(lapply(bounds, `[[`, "inner"))) {
    key <- evaluate_in(scope(data, rows, home = outer$home), inner)
    names <- if (!is.numeric(key) && !is.logical(key)) unique(as.character(key))
    as_key <- function(x) if (is.null(names)) as.numeric(x) else match(as.character(x), names)
    own <- Filter(function(bound) identical(bound$inner, inner), bounds)
    limit <- function(side, tightest) {
      x <- do.call(tightest, lapply(own, function(bound) as_key(evaluate_in(outer, bound[[side]]))))
      pmax(pmin(x, 1e300), -1e300)
    }
    found <- stretches(rows, owner, as_key(key), outer_owner, limit("low", pmax), limit("high", pmin))
    if (sum(as.numeric(found$count)) < sum(as.numeric(best$count))) best <- found
  }
  best
}

# Pairs each outer row with its subject's rows of `data`, or with everybody's, for which `where` is yes. It gives
# them to `visit` in batches that fit in memory, with the numbers of the batch's outer rows.
each_batch <- function(outer, data, where, everybody, visit) {
  conditions <- conjuncts(where)
  is_own <- vapply(conditions, is_inner, NA)
  rows <- seq_len(nrow(data))
  for (condition in conditions[is_own]) {
    rows <- rows[which(evaluate_in(scope(data, rows, home = outer$home), condition))]
  }
  found <- narrowest(outer, data, rows, conditions[!is_own], everybody)
  lapply(unname(split(seq_len(outer$size), as.integer(cumsum(as.numeric(found$count)) %/% 4e6))), function(cases) {
    pairs <- scope(data, found$rows[sequence(found$count[cases], found$first[cases])], some_of(outer, cases),
                   rep(seq_along(cases), found$count[cases]), outer$home)
    for (condition in conditions[!is_own]) pairs <- some_of(pairs, which(evaluate_in(pairs, condition)))
    visit(pairs, cases)
  })
}
