duration <- function(count, unit) {
  count * c(seconds = 1, minutes = 60, hours = 3600, days = 86400, weeks = 604800, months = 2629800,
            years = 31557600)[[unit]]
}

in_units <- function(seconds, unit) seconds / duration(1, unit)

# Two times are equal within a microsecond.
`%at%` <- function(a, b) abs(a - b) < 1e-6

`%before%` <- function(a, b) b - a >= 1e-6

`%after%` <- function(a, b) a - b >= 1e-6

`%not_before%` <- function(a, b) b - a < 1e-6

`%not_after%` <- function(a, b) a - b < 1e-6

during <- function(x, start, end) as.logical((x %not_before% start) * (x %not_after% end))

at_any <- function(x, ...) Reduce(`|`, lapply(list(...), `%at%`, x))

date_of <- function(x) floor((x + 5e-7) / 86400) * 86400

time_of <- function(x) pmax(x - date_of(x), 0)

calendar <- function(x) {
  day <- as.POSIXlt(.Date(date_of(x) / 86400))
  list(year = day$year + 1900, month = day$mon + 1, day = as.numeric(day$mday))
}

whole_or_missing <- function(x) replace(round(x), !(x %eq% round(x)) %in% TRUE, NA)

# Missing for a day that does not exist.
date_from <- function(year, month, day) {
  text <- paste(whole_or_missing(year), whole_or_missing(month), whole_or_missing(day), sep = "-", recycle0 = TRUE)
  text[!grepl("^[0-9]{1,4}-[0-9]{1,2}-[0-9]{1,2}$", text)] <- NA
  for_each_distinct(text, function(text) 86400 * as.numeric(as.Date(text, "%Y-%m-%d")))
}

last_of_month <- function(year, month) date_from(year + month %/% 12, month %% 12 + 1, 1) - 86400

add_days <- function(date, days) date + 86400 * whole_or_missing(days)

add_months <- function(date, months) {
  day <- calendar(date)
  month <- 12 * day$year + day$month - 1 + whole_or_missing(months)
  pmin(date_from(month %/% 12, month %% 12 + 1, 1) + 86400 * (day$day - 1),
       last_of_month(month %/% 12, month %% 12 + 1))
}

whole_years <- function(from, to) {
  a <- calendar(from)
  b <- calendar(to)
  b$year - a$year - (100 * b$month + b$day < 100 * a$month + a$day)
}

study_day <- function(date, start) {
  days <- (date_of(date) - date_of(start)) / 86400
  days + (days >= 0)
}

# The parts that a pattern's named groups capture, as a list of texts; missing where it does not match.
captured <- function(pattern, text) {
  found <- regexpr(paste0("(?i)^", pattern, "$"), text, perl = TRUE)
  start <- attr(found, "capture.start")
  lapply(setNames(nm = setdiff(colnames(start), "")), function(name) {
    part <- substring(text, start[, name], start[, name] + attr(found, "capture.length")[, name] - 1)
    replace(part, !(found > 0) %in% TRUE, NA)
  })
}

month_number <- function(text) {
  coalesce(as.numeric(match(tolower(substr(text, 1, 3)), tolower(month.abb))), plain_number(text))
}

# The pattern of a column's `format:`. `unknown` is what may stand for a day or a month.
format_pattern <- function(format, unknown = "") {
  parts <- c(YYYY = "(?<year>\\d{4})", YY = "(?<year>\\d\\d)", MMM = paste0("(?<month>[a-z]{3,9}", unknown, ")"),
             MM = paste0("(?<month>\\d\\d?", unknown, ")"), DD = paste0("(?<day>\\d\\d?", unknown, ")"),
             hh = "(?<hour>\\d\\d?)", mm = "(?<minute>\\d\\d?)", ss = "(?<second>\\d\\d?(?:[.,]\\d+)?)",
             "AM/PM" = "(?<half>[ap]m)")
  pieces <- regmatches(format, gregexpr(paste(c(names(parts), "."), collapse = "|"), format, perl = TRUE))[[1]]
  paste(ifelse(pieces %in% names(parts), parts[pieces], ifelse(pieces == " ", " +", paste0("\\Q", pieces, "\\E"))),
        collapse = "")
}

year_number <- function(text) as.numeric(text) + ifelse(nchar(text) > 2, 0, ifelse(as.numeric(text) < 69, 2000, 1900))

day_from_parts <- function(parts) date_from(year_number(parts$year), month_number(parts$month), plain_number(parts$day))

seconds_from_parts <- function(parts) {
  part <- function(name) if (is.null(parts[[name]])) 0 else as.numeric(sub("^$", "0", chartr(",", ".", parts[[name]])))
  half <- tolower(substr(if (is.null(parts$half)) "" else parts$half, 1, 1))
  hour <- if_else(half %in% c("a", "p"), part("hour") %% 12 + 12 * (half %in% "p"), part("hour"))
  3600 * hour + 60 * part("minute") + part("second")
}

# Dates that can be read in one way only; or else with the day or the month first, whichever fits them all.
read_days <- function(text) {
  patterns <- c("(?<year>\\d{4})[-/.](?<month>\\d\\d?)[-/.](?<day>\\d\\d?)",
                "(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)",
                "(?<day>\\d\\d?)[-/. ]*(?<month>[a-z]{3,9})[-/., ]*(?<year>\\d{4})",
                "(?<year>\\d{4})[-/. ]*(?<month>[a-z]{3,9})[-/. ]*(?<day>\\d\\d?)",
                "(?<month>[a-z]{3,9})[-/. ]*(?<day>\\d\\d?)[-/., ]+(?<year>\\d{4})")
  days <- do.call(coalesce, lapply(patterns, function(pattern) day_from_parts(captured(pattern, text))))
  parts <- captured("(?<day>\\d\\d?)[-/.](?<month>\\d\\d?)[-/.](?<year>\\d{4})", text)
  orders <- list(day_from_parts(parts), day_from_parts(setNames(parts, c("month", "day", "year"))))
  fitting <- unique(Filter(function(read) !anyNA(read[!is.na(parts$year)]), orders))
  if (length(fitting) == 1) coalesce(days, fitting[[1]]) else days
}

# A date, a time of day, or both, in seconds. An offset from UTC is not applied.
moment <- function(text, format = NULL) {
  if (!is.null(format)) {
    parts <- captured(format_pattern(format), text)
    seconds <- if (is.null(parts$hour)) 0 else seconds_from_parts(parts)
    return(seconds + if (is.null(parts$year)) 0 else day_from_parts(parts))
  }
  at <- regexpr("(?i)(?:^|(?<=[\\dT ]T|\\d\\d\\d\\d:| ))\\d\\d?:\\d\\d", text, perl = TRUE)
  at[at < 0] <- 1000
  clock <- paste0("(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d(?:[.,]\\d+)?))?",
                  " *(?<half>[ap]m)? *(?:Z|UTC|[+-]\\d\\d(?::?\\d\\d)?)?")
  or_zero <- function(read) function(part) replace(read(part), !nzchar(part), 0)
  for_each_distinct(substring(text, 1, at - 1),
                    or_zero(function(day) read_days(sub("(?<=\\d)[Tt:, ]+$", "", day, perl = TRUE)))) +
    for_each_distinct(substring(text, at), or_zero(function(time) seconds_from_parts(captured(clock, time))))
}

# The year, month and day of dates that may lack the last, or the last two.
partial_date <- function(text, format = NULL) {
  text <- as.character(text)
  unknown <- "|un|unk|uk|nk|xx|xxx"
  patterns <- if (!is.null(format)) format_pattern(format, unknown) else c(
    paste0("(?<year>\\d{4})(?:[-/](?<month>\\d\\d?|-", unknown, ")(?:[-/](?<day>\\d\\d?|-", unknown,
           ")(?:[T ].*)?)?)?-*"),
    paste0("(?:(?<day>\\d\\d?", unknown, ")[-/ ]*)?(?<month>[a-z]{2,9})[-/ ]*(?<year>\\d{4})"),
    paste0("(?:(?<day>un|unk|uk|nk|xx)[-/. ])?(?<month>\\d\\d?)[-/. ](?<year>\\d{4})")
  )
  day <- calendar(if (is.null(format)) moment(replace(text, !grepl("\\d{4}", text), NA)) else
                    rep(NA_real_, length(text)))
  for (pattern in patterns) {
    parts <- captured(pattern, text)
    open <- is.na(day$year) & !is.na(parts$year)
    day$year[open] <- year_number(parts$year[open])
    if (!is.null(parts$month)) day$month[open] <- month_number(parts$month[open])
    if (!is.null(parts$day)) day$day[open] <- plain_number(parts$day[open])
  }
  day$day[is.na(day$month)] <- NA
  day
}

earliest_day <- function(text) {
  day <- partial_date(text)
  date_from(day$year, coalesce(day$month, 1), coalesce(day$day, 1))
}

latest_day <- function(text) {
  day <- partial_date(text)
  coalesce(date_from(day$year, day$month, day$day), last_of_month(day$year, coalesce(day$month, 12)))
}

nearest_day <- function(text, to) pmin(pmax(earliest_day(text), coalesce(date_of(to), -Inf)), latest_day(text))
