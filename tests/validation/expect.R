# Collects a case's reference values: its reference.R calls want(), and ends with finish().
.wanted <- list()

# stats: named values. NA means "not estimable"; the string "absent" means that there must be no such row.
# tolerance: relative, or "abs:x". display: named expected texts for some of the stats.
want <- function(output, stats, population = "", endpoint = "", model = "", by = "", group = "", level = "",
                 tolerance = 1e-9, source = "R", display = character()) {
  for (stat in union(names(stats), names(display))) {
    v <- if (stat %in% names(stats)) stats[[stat]] else ""
    stopifnot(length(v) == 1)
    value <- if (is.na(v)) "NE" else if (is.character(v)) v else sprintf("%.15g", as.numeric(v))
    .wanted[[length(.wanted) + 1]] <<- data.frame(
      output, population, endpoint, model, by, group, level = as.character(level), stat, value,
      display = if (stat %in% names(display)) display[[stat]] else "", tolerance = as.character(tolerance), source)
  }
}

# A key wanted more than once (R's value and a printed one) is written once, at the tightest tolerance. Whatever passes
# that must pass the others too.
.merged <- function(same) {
  given <- same[same$value != "", ]; text <- setdiff(same$display, ""); stopifnot(length(text) <= 1)
  v <- suppressWarnings(as.numeric(given$value))
  room <- as.numeric(sub("abs:", "", given$tolerance)) * ifelse(startsWith(given$tolerance, "abs:"), 1, abs(v))
  best <- if (anyNA(v)) 1 else which.min(room)
  stopifnot(if (anyNA(v)) given$value == given$value[1] else abs(v - v[best]) + room[best] <= room * (1 + 1e-9))
  row <- given[best, ]; row$display <- c(text, "")[1]
  row$source <- paste(unique(c(row$source, given$source)), collapse = "; agrees with ")
  row
}

finish <- function() {
  rows <- do.call(rbind, .wanted); key <- do.call(paste, c(unname(rows[1:8]), sep = "\t"))
  for (k in unique(key[duplicated(key)])) rows[match(k, key), ] <- .merged(rows[key == k, ])
  rows <- rows[!duplicated(key), ]
  lines <- lapply(rows, function(x) ifelse(grepl('[",\n]', x), paste0('"', gsub('"', '""', x), '"'), x))
  writeLines(c(paste(names(rows), collapse = ","), do.call(paste, c(unname(lines), sep = ","))), "expected.csv", useBytes = TRUE)
}
