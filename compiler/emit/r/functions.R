# Two numbers are equal if they differ by at most 1e-12 of the larger.
`%eq%` <- function(a, b) a == b | (abs(a - b) <= 1e-12 * pmax(abs(a), abs(b)) & abs(a - b) < Inf)

`%lt%` <- function(a, b) a < b & !a %eq% b

`%le%` <- function(a, b) a < b | a %eq% b

`%gt%` <- function(a, b) b %lt% a

`%ge%` <- function(a, b) b %le% a

# Binary error is no difference: equal numbers differ by 0, and 1000.1 - 1000 is 0.1.
`%-%` <- function(a, b) {
  difference <- a - b
  size <- rep_len(abs(a), length(difference))
  close <- which(abs(difference) < 0.01 * size & difference != round(difference))
  if (!length(close)) return(difference)
  decimal <- round(difference[close], 12 - floor(log10(size[close])))
  is_error <- abs(decimal - difference[close]) <= 2 * .Machine$double.eps * size[close]
  difference[close[is_error]] <- decimal[is_error]
  difference[close[abs(difference[close]) <= 1e-12 * size[close]]] <- 0
  difference
}

`%+%` <- function(a, b) a %-% -b

# Missing if any of the three is.
between <- function(x, low, high) as.logical((x %ge% low) * (x %le% high))

among <- function(x, ...) Reduce(`|`, lapply(list(...), function(each) if (is.numeric(x)) x %eq% each else x == each))

# An undefined result is missing.
finite <- function(x) replace(x, !is.finite(x), NA)

divide <- function(a, b) a / replace(b, b == 0, NA)

raise <- function(a, b) finite(a^b + 0 * a + 0 * b)

near_whole <- function(x) if_else(x %eq% round(x), round(x), x)

modulo <- function(a, b) {
  is_whole <- a == round(a) & b == round(b)
  if_else(!is_whole & divide(a, b) %eq% round(a / b), 0, finite(a %% b))
}

# Rounds the decimal of 12 significant digits, so that 2.675 is a tie.
round_decimal <- function(x, decimals) {
  scaled <- signif(abs(x) * 10^decimals, 12)
  whole <- if (the_run$ties == "half_even") round(scaled) else floor(scaled + 0.5)
  sign(x) * whole / 10^decimals + 0
}

# Cole (1990).
lms_z <- function(x, l, m, s) {
  log_ratio <- finite(log(divide(x, m)))
  divide(if_else(l == 0, log_ratio, expm1(l * log_ratio) / l), s)
}

# WHO (2006): beyond 3 SD, it goes on in steps of the distance from 2 to 3 SD.
who_z <- function(x, l, m, s) {
  z <- lms_z(x, l, m, s)
  at <- function(sds) m * if_else(l == 0, exp(s * sds), (1 + l * s * sds)^(1 / l))
  cases(z > 3, 3 + (x - at(3)) / (at(3) - at(2)), z < -3, -3 + (x - at(-3)) / (at(-2) - at(-3)), otherwise = z)
}

# The answer after the first condition that is yes. A missing condition before it gives missing.
cases <- function(..., otherwise) {
  parts <- lapply(list(..., otherwise), function(x) if (is.factor(x)) as.character(x) else x)
  size <- if (all(vapply(parts, NROW, 0) > 0)) max(vapply(parts, NROW, 0)) else 0
  answer <- stretch(parts[[length(parts)]], size)
  for (i in rev(seq(1, length(parts) - 1, by = 2))) {
    holds <- stretch(parts[[i]], size)
    cells <- function(rows) if (is.matrix(answer)) rep(rows, ncol(answer)) else rows
    answer[cells(holds %in% TRUE)] <- take(stretch(parts[[i + 1]], size), holds %in% TRUE)
    answer[cells(is.na(holds))] <- NA
  }
  answer
}

if_else <- function(condition, yes, no) cases(condition, yes, otherwise = no)

coalesce <- function(...) Reduce(function(a, b) if_else(is.na(if (is.matrix(a)) a[, 1] else a), b, a), list(...))

# A break belongs to the level above it.
cut_at <- function(x, breaks, levels) factor(levels[1 + Reduce(`+`, lapply(breaks, `%le%`, x))], levels)

level_name <- function(x) if (is.logical(x)) c("No", "Yes")[x + 1] else as.character(x)

level_valued <- function(x, levels) {
  place <- function(each) match(TRUE, each %eq% as.numeric(levels))
  factor(levels[for_each_distinct(x, function(x) vapply(x, place, 0L))], levels)
}

cross <- function(slow, fast) {
  names_of <- function(x) if (is.logical(x)) c("No", "Yes") else levels(x)
  levels <- paste(rep(names_of(slow), each = length(names_of(fast))), names_of(fast), sep = ", ", recycle0 = TRUE)
  place <- function(x) match(level_name(x), names_of(x))
  factor(levels[(place(slow) - 1) * length(names_of(fast)) + place(fast)], levels)
}

# A time to event is a matrix. Its event is 1, or 0 if censored, or 2 for a competing event.
time_to_event <- function(time, event) {
  size <- if (length(time) && length(event)) max(length(time), length(event)) else 0
  x <- cbind(time = stretch(as.numeric(time), size), event = stretch(as.numeric(event), size), entry = rep(0, size))
  x[!(x[, "time"] >= 0 & x[, "event"] >= 0) %in% TRUE, ] <- NA
  x
}

time_part <- function(x) unname(x[, "time"])

event_part <- function(x) unname(x[, "event"])

entry_part <- function(x) unname(x[, "entry"])

event_or_competing <- function(event, competing) {
  if (any(event & competing, na.rm = TRUE)) stop("a subject has both the event and the competing one")
  cases(event %in% TRUE | competing %in% FALSE, as.numeric(event), competing, 2, otherwise = NA_real_)
}

entering <- function(x, entry) {
  x <- stretch(x, if (nrow(x) == 1) length(entry) else nrow(x))
  x[, "entry"] <- entry
  x[!(entry_part(x) %lt% time_part(x)) %in% TRUE, ] <- NA
  x
}
