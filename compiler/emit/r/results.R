key_columns <- function() c("output", "population", "endpoint", "model", "by", "group", "level", "stat")

results_header <- function() paste(c(key_columns(), "value", "display", "tolerance"), collapse = ",")

# A moment is a count of seconds from 1970, of which 1e-9 would be more than one.
moment_tolerance <- function() 1e-13

# Adds rows, as `stat = values`. Each may differ from sapc's by `tolerance` times its size, plus `absolute`.
# A hidden row is for the script alone.
record <- function(key, ..., group = "", level = "", tolerance = 1e-9, absolute = 0, hidden = FALSE) {
  values <- Filter(length, list(...))
  if (!length(values) || !length(group) || !length(level)) return(invisible())
  size <- max(lengths(values), length(group), length(level))
  each <- function(x) rep_len(if (length(x)) x else "", size * length(values))
  flat <- function(convert) unlist(lapply(values, function(x) rep_len(convert(x), size)), use.names = FALSE)
  chunk <- c(
    lapply(setNames(nm = key_columns()[1:5]), function(name) each(key[[name]])),
    list(group = each(as.character(group)), level = each(as.character(level)), stat = rep(names(values), each = size),
         value = flat(function(x) if (is.character(x)) NA_real_ else as.numeric(x)),
         display = flat(function(x) if (is.character(x)) x else NA_character_),
         tolerance = each(tolerance), absolute = each(absolute), hidden = each(hidden))
  )
  if (any(the_run$output$types[as.character(key$endpoint)] %in% c("date", "datetime")))
    chunk$tolerance[which(abs(chunk$value) > 1e6 & chunk$tolerance <= 1e-9)] <- moment_tolerance()
  # What is made from a fitted quantity is no more exact than that; a count is exact still.
  slack <- the_run$slack * (chunk$value != round(chunk$value) & !is.na(chunk$value))
  chunk$tolerance <- chunk$tolerance + 100 * slack
  the_run$chunks[[key$output]] <- c(the_run$chunks[[key$output]], list(chunk))
  the_run$tables[[key$output]] <- NULL
  invisible()
}

bind_chunks <- function(chunks) {
  columns <- setNames(nm = c(key_columns(), "value", "display", "tolerance", "absolute", "hidden"))
  list2DF(lapply(columns, function(name) c(logical(), unlist(lapply(chunks, `[[`, name), use.names = FALSE))))
}

# An output's rows so far, as a data frame.
results_of <- function(output) {
  if (is.null(the_run$tables[[output]])) the_run$tables[[output]] <- bind_chunks(the_run$chunks[[output]])
  the_run$tables[[output]]
}

# Whether a spreadsheet would take the text for a formula. sapc's files then have an apostrophe before it.
looks_like_formula <- function(text) {
  number <- "[+-](\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?%?( [A-Za-z][^(|!]*)?$"
  grepl(paste0("^[' ]*([=@\t\r\n]|(?![+-]+$|[+-]Inf$|", number, ")[+-])"), text, perl = TRUE)
}

outputs_with_gaps <- function() unique(vapply(the_run$gaps, function(gap) gap$key$output, ""))

write_results <- function(path) {
  rows <- bind_chunks(do.call(c, unname(the_run$chunks)))
  rows <- rows[!rows$hidden, ]
  quoted <- function(text) {
    text <- enc2utf8(replace(as.character(text), is.na(text), ""))
    ifelse(nzchar(text), paste0("\"", ifelse(looks_like_formula(text), "'", ""), gsub("\"", "\"\"", text), "\""), "")
  }
  is_absolute <- is.finite(rows$value) & is.finite(rows$absolute) & rows$absolute > 0
  relative <- ifelse(is.finite(rows$tolerance), rows$tolerance, 1e-9)
  tolerance <- ifelse(is_absolute, sprintf("abs:%.3g", rows$absolute + relative * abs(rows$value)),
                      sprintf("%.3g", relative))
  cells <- c(lapply(rows[key_columns()], quoted),
             list(ifelse(is.na(rows$value), "", sprintf("%.17g", rows$value)), quoted(rows$display), tolerance))
  # Rows about the file itself are `absent`, so that a reader that does not know them finds nothing amiss.
  about <- function(stat, name = "", text = "") {
    paste0("(script),,,,,,", quoted(name), ",", stat, ",absent,", quoted(text), ",", recycle0 = TRUE)
  }
  answers <- lapply(c("input", "decision"), function(kind) {
    about(kind, names(the_run$answers[[kind]]), the_run$answers[[kind]])
  })
  writeLines(c(results_header(), about("begin"), unlist(answers),
               about("whole", setdiff(rows$output, outputs_with_gaps())),
               do.call(paste, c(cells, sep = ",", recycle0 = TRUE)), about("end", text = nrow(rows))),
             path, useBytes = TRUE)
  rows
}

# Whether the selectors name the row's level and every part of its `by`, and nothing else but its group.
cells_pick <- function(cells, by, group, level) {
  if (nzchar(level) && !level %in% cells) return(FALSE)
  if (nzchar(level)) cells <- cells[-match(level, cells)]
  while (nzchar(by)) {
    fits <- which(startsWith(paste0(by, "; "), paste0(cells, "; ")))
    if (!length(cells) || !length(fits)) return(FALSE)
    part <- fits[which.max(nchar(cells[fits]))]
    by <- substring(by, nchar(cells[part]) + 3)
    cells <- cells[-part]
  }
  !length(cells) || identical(cells, group)
}

# The rows with these names. With `or_above`, also those that stand for several, and so lack a name.
rows_named <- function(rows, names, or_above = FALSE) {
  for (column in names(Filter(length, names)))
    rows <- rows[rows[[column]] %in% c(names[[column]], if (or_above) ""), ]
  rows
}

rows_picked <- function(rows, cells, by_any_key = FALSE) {
  picks <- function(i) {
    rest <- if (by_any_key) setdiff(cells, c(rows$population[i], rows$endpoint[i], rows$model[i])) else cells
    cells_pick(as.character(rest), rows$by[i], rows$group[i], rows$level[i]) ||
      cells_pick(as.character(cells), rows$by[i], rows$group[i], rows$level[i])
  }
  rows[vapply(seq_len(nrow(rows)), picks, NA), ]
}

# Of rows that stand for a part of an output, those whose part holds the selected one.
rows_around <- function(rows, cells) {
  rows[vapply(strsplit(as.character(rows$by), "; ", fixed = TRUE), function(parts) all(parts %in% cells), NA), ]
}

gaps_in <- function(output, names, in_fits = TRUE) {
  bears <- function(key) {
    key$output == output && all(mapply(function(a, b) !length(a) || !length(b) || a == b, key[names(names)], names))
  }
  unlist(lapply(the_run$gaps, function(gap) if (bears(gap$key) && (in_fits || !gap$is_fitted)) gap$reason))
}

depends_on <- function(output, reason) {
  not_checked(paste0("it needs `", output, "`: ", sub("^it needs `\\w+`: ", "", reason)))
}

# output[selectors].stat. A row that the script does not compute is never taken for a missing one.
result <- function(output, population = NULL, endpoint = NULL, model = NULL, cells = NULL, stat) {
  names <- list(population = population, endpoint = endpoint, model = model)
  all <- results_of(output)
  row <- rows_picked(rows_named(all[all$stat == stat, ], names), cells, output %in% the_run$externals)
  if (nrow(row) > 1) stop("a selection picks several results of `", output, "`")
  if (nrow(row) == 1) {
    inherit_tolerance(row$tolerance + if (isTRUE(row$value != 0)) row$absolute / abs(row$value) else 0)
    return(row$value)
  }
  unrun <- all[all$stat == "skipped" | (all$stat == "failed" & all$value %in% 1), ]
  if (nrow(rows_around(rows_named(unrun, names, or_above = TRUE), cells))) return(NA_real_)
  for (reason in gaps_in(output, names)) depends_on(output, reason)
  if_any <- c("excluded_for", "without_treatment", "rows_without_treatment", "where_missing", "without_level",
              "subjects_without_rows", "spells_without_treatment", "events_without_spell")
  if (stat %in% c(if_any, rows_named(all, names)$stat) || output %in% the_run$externals) return(NA_real_)
  depends_on(output, paste0("the script does not compute its `", stat, "`"))
}

# failed(output[selectors]): of the fits that are selected, or else of those within them, or else of a contrast.
fit_failed <- function(output, population = NULL, endpoint = NULL, model = NULL, cells = NULL) {
  names <- list(population = population, endpoint = endpoint, model = model)
  for (reason in gaps_in(output, names, in_fits = FALSE)) depends_on(output, reason)
  rows <- rows_named(results_of(output), names)
  fits <- rows[rows$stat == "failed", ]
  holds_cells <- vapply(strsplit(as.character(fits$by), "; ", fixed = TRUE), function(parts) all(cells %in% parts), NA)
  answers <- list(rows_picked(fits, cells)$value == 1, fits$value[holds_cells] == 1,
                  is.na(rows_picked(rows[rows$stat == "estimate", ], cells)$value),
                  is.na(rows_picked(rows[rows$stat == "p", ], cells)$value))
  any(c(Filter(length, answers), NA)[[1]])
}
