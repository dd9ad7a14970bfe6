# The arms of each treatment are the levels of a factor; yes/no has two.
as_levels <- function(x) if (is.logical(x)) factor(x, c(FALSE, TRUE), c("No", "Yes")) else as.factor(x)

has_levels <- function(x) is.factor(x) || is.logical(x) || is.character(x)

is_known <- function(x) if (is.matrix(x)) !is.na(x[, 1]) & !is.na(x[, 2]) else !is.na(x)

all_known <- function(d, columns) Reduce(`&`, lapply(d[columns], is_known), rep(TRUE, nrow(d)))

# Numbers the combinations of these columns that occur.
groups_of <- function(d, columns) {
  group <- rep(1, nrow(d))
  for (x in d[columns]) {
    code <- as.integer(as.factor(x))
    pair <- group * (max(code, 0, na.rm = TRUE) + 1) + code
    group <- match(pair, sort(unique(pair)))
  }
  group
}

# Adds `name=level` to a key's `by`, or the name alone for a statistic across the levels.
key_by <- function(key, name, level = NULL) {
  part <- paste(c(name, level), collapse = "=")
  key$by <- paste(c(key$by[nzchar(key$by)], part), collapse = "; ")
  key
}

# In a factorial trial, puts the extra arm at one level of every other treatment: the first, or none (NA).
fill_untreated <- function(d, treatment, untreated, level) {
  if (is.null(untreated)) return(d)
  treatment <- intersect(treatment, names(d))
  outside <- Reduce(`|`, lapply(d[treatment], `%in%`, untreated), FALSE)
  for (name in treatment) {
    d[[name]] <- as_levels(d[[name]])
    d[[name]][outside & !d[[name]] %in% untreated] <- levels(d[[name]])[as.integer(level)]
  }
  d
}

# The rows of each arm, and then all of them as Total.
arm_rows <- function(slice, d = slice$rows) {
  apart <- fill_untreated(d, slice$treatment, slice$untreated, NA)
  arms <- lapply(Filter(has_levels, apart[slice$treatment]), function(arm) split(d, as_levels(arm)))
  c(do.call(c, unname(arms)), list(Total = d))
}

record_left_out <- function(key, stat, count) {
  if (count > 0) do.call(record, c(list(key), stats::setNames(list(count), stat)))
}

# An output's rows in one population, less those that `where` or a missing treatment leaves out.
population_slice <- function(output, population) {
  key <- output$key
  key$population <- population
  treatment <- if (is.list(output$treatment)) output$treatment[[population]] else output$treatment
  has_arm <- function(d) all_known(fill_untreated(d, treatment, output$untreated, 1), intersect(treatment, names(d)))
  members <- output$subjects
  if (!is.null(population)) members <- members[members[[population]] %in% TRUE, , drop = FALSE]
  rows <- output$rows
  if (!is.null(rows$.id)) rows <- rows[rows$.id %in% members$.id, , drop = FALSE]
  all_rows <- rows

  lacking <- !has_arm(members)
  if (any(lacking) && !identical(output$without_treatment, "drop")) stop("a subject of the population has no treatment")
  record_left_out(key, "without_treatment", sum(lacking))
  members <- members[!lacking, , drop = FALSE]
  if (!is.null(output$where)) {
    record_left_out(key, "where_missing", sum(is.na(rows[[output$where]])))
    rows <- rows[rows[[output$where]] %in% TRUE, , drop = FALSE]
  }
  treated <- has_arm(rows)
  is_counted <- if (any(lacking)) rows$.id %in% members$.id else TRUE
  record_left_out(key, "rows_without_treatment", sum(!treated & is_counted))
  for (name in c(output$by, output$separately)) {
    among <- if (name %in% names(members)) members else rows
    record_left_out(key_by(key, plain_name(name)), "without_level", sum(is.na(among[[name]])))
  }
  list(key = key, rows = rows[treated, , drop = FALSE], untreated_rows = rows[!treated, , drop = FALSE],
       all_rows = all_rows, members = members, population = members, treatment = treatment,
       untreated = output$untreated, this = list(population = population, by = list()))
}

# A slice for each combination of these variables' levels, empty ones too.
split_slice <- function(slice, by) {
  if (!length(by)) return(list(slice))
  name <- by[1]
  at <- function(d, level) if (name %in% names(d)) d[as_levels(d[[name]]) %in% level, , drop = FALSE] else d
  do.call(c, lapply(levels(as_levels(slice$rows[[name]])), function(level) {
    for (part in c("rows", "untreated_rows", "members")) slice[[part]] <- at(slice[[part]], level)
    slice$key <- key_by(slice$key, plain_name(name), level)
    slice$this$by[[plain_name(name)]] <- level
    split_slice(slice, by[-1])
  }))
}

populations_of <- function(output) {
  lapply(if (length(output$population)) output$population else list(NULL), population_slice, output = output)
}

slices_of <- function(whole, output) {
  if (!length(output$separately)) return(split_slice(whole, output$by))
  do.call(c, lapply(output$separately, function(name) split_slice(whole, c(output$by, name))))
}

# An output is repeated for each population, and each level of `by` and `separately`.
slices <- function(output = this_output()) do.call(c, lapply(populations_of(output), slices_of, output))

# The size of each arm and of the population.
record_subjects <- function(slice) {
  if (is.null(slice$rows$.id)) return(invisible())
  key <- slice$key
  key$by <- NULL
  varies <- !all(slice$treatment %in% names(slice$population))
  own <- slice$all_rows[slice$all_rows$.id %in% slice$population$.id, , drop = FALSE]
  sizes <- vapply(arm_rows(slice, if (varies) own else slice$population), function(d) length(unique(d$.id)), 0)
  sizes[["Total"]] <- nrow(slice$population)
  record(key, subjects = sizes, group = names(sizes))
}

# Judges a `when` that uses `this.` for one slice and endpoint.
runs <- function(slice, when, endpoint = NULL) {
  if (is.null(when) || isTRUE(when(c(slice$this, list(endpoint = endpoint))))) return(TRUE)
  record(c(slice$key, list(endpoint = endpoint)), skipped = 1)
  FALSE
}
