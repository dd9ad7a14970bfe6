# `f` of each different value, for speed.
for_each_distinct <- function(x, f) {
  distinct <- unique(x)
  take(f(distinct), match(x, distinct))
}

# The number that a text is; missing if it is anything more.
plain_number <- function(text) {
  as.numeric(replace(text, !grepl("^[+-]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][+-]?[0-9]+)?$", text), NA))
}

# The fewest digits that give the number back.
shortest <- function(x) {
  text <- sprintf("%.15g", x + 0)
  for (digits in 16:17) {
    longer <- which(plain_number(text) != x)
    text[longer] <- sprintf("%.*g", digits, x[longer])
  }
  small <- which(abs(x) >= 1e-5 & abs(x) < 1e-4)
  text[small] <- vapply(x[small], format, "", digits = 15, scientific = FALSE)
  replace(text, is.na(x), NA)
}

# By value if all are numbers; else by code point, but with runs of digits by value.
natural_order <- function(names) {
  if (!anyNA(plain_number(names))) return(names[order(plain_number(names), names, method = "radix")])
  padded <- gsub("0*([0-9]{40})(?![0-9])", "\\1", gsub("([0-9]+)", paste0(strrep("0", 40), "\\1"), names), perl = TRUE)
  names[order(padded, names, method = "radix")]
}

sorted_levels <- function(names, order) {
  if (order == "day") {
    day <- partial_date(names)
    return(names[base::order(day$year, day$month, day$day, names, na.last = FALSE, method = "radix")])
  }
  names <- natural_order(names)
  if (order == "control first" && anyNA(plain_number(names))) union(sort(names, method = "radix")[1], names) else names
}

# The decimal of up to ten digits that a number equals, if there is one.
number_name <- function(x) shortest(if_else(x != round(x) & x %eq% signif(x, 10), signif(x, 10), x))

# Equal numbers share the shortest of their names.
shared_names <- function(x) {
  sorted <- sort(unique(x))
  if (!length(sorted)) return(as.character(x))
  group <- cumsum(c(TRUE, !sorted[-1] %eq% sorted[-length(sorted)]))
  names <- number_name(sorted)
  best <- order(group, nchar(names))
  names[best[!duplicated(group[best])]][group[match(x, sorted)]]
}

# A category whose levels are the texts or the numbers found.
found_levels <- function(x, order = "natural") {
  if (is.numeric(x)) x <- shared_names(x)
  x <- as.character(x)
  factor(x, sorted_levels(setdiff(x, c(NA, "")), order))
}

number_in <- function(text) plain_number(trimws(sub("^(<=|>=|<|>|\u2264|\u2265)", "", text)))

# R leaves German's sharp s as it is, and does not know the sigma that ends a Greek word.
upper_case <- function(text) toupper(gsub("\u00df", "SS", text, fixed = TRUE))

lower_case <- function(text) tolower(gsub("(?<=\\p{L})\u03a3(?!\\p{L})", "\u03c2", text, perl = TRUE))

not_empty <- function(text) replace(text, !nzchar(text), NA)

part_of_text <- function(text, start, length) {
  first <- ceiling(near_whole(start))
  not_empty(substring(text, first, first + floor(near_whole(length)) - 1))
}

contains_text <- function(text, part) {
  as.logical(mapply(function(a, b) if (is.na(a) || is.na(b)) NA else grepl(b, a, fixed = TRUE), text,
                    part[length(text) > 0]))
}

join_texts <- function(..., with) {
  Reduce(function(a, b) cases(is.na(a), b, is.na(b), a, otherwise = paste0(a, coalesce(with, ""), b)), list(...))
}

# To its recorded decimals; where they are not known, to six figures or all of its whole digits.
number_text <- function(x, decimals = NULL) {
  if (is.null(decimals)) return(shortest(round_decimal(x, pmax(5 - floor(log10(abs(x) + (x == 0))), 0))))
  replace(sprintf("%.*f", decimals, round_decimal(x, decimals)), is.na(x), NA)
}

moment_text <- function(x, type) {
  text <- format(.POSIXct(x, "UTC"), c(date = "%Y-%m-%d", datetime = "%Y-%m-%d %H:%M:%S", time = "%H:%M:%S")[[type]])
  if (any(x != round(x), na.rm = TRUE)) not_checked("the script does not write fractions of a second")
  text
}
