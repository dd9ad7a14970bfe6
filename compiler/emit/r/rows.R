take <- function(x, rows) if (is.null(rows)) x else if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]

stretch <- function(x, size) if (NROW(x) == size) x else take(x, rep_len(1L, size))

dataset <- function(name) needed(get(name, the_run$datasets, inherits = FALSE))

subject_data <- function() dataset(the_run$subjects)

dataset_name <- function(data) attr(needed(data), "serial")

is_subject_data <- function(data) dataset_name(data) == dataset_name(subject_data())

just_ids <- function(data) list2DF(data[intersect(".id", names(data))], nrow(data))

# A dataset is a data frame. `.id` is the subject: a factor, whose levels are in the order of the subjects' rows.
# It holds only its own columns. `parents` names each dataset whose columns it sees, with the rows taken from it.
new_dataset <- function(size, id, columns = list(), parents = list(), parts = NULL) {
  data <- list2DF(list(), size)
  data$.id <- id
  for (name in names(columns)) data[[name]] <- columns[[name]]
  the_run$serial <- c(the_run$serial, 0)[1] + 1
  structure(data, serial = the_run$serial, parents = parents, parts = parts)
}

holds_column <- function(data, name) {
  name %in% names(data) ||
    any(vapply(attr(data, "parents"), function(parent) holds_column(dataset(parent$name), name), NA)) ||
    (length(attr(data, "parts")) > 0 &&
       all(vapply(attr(data, "parts"), function(part) holds_column(dataset(part), name), NA)))
}

# A column as these rows see it: their own, or a parent's, or their parts', or their subject's.
column <- function(data, name, rows = NULL) {
  if (name %in% names(needed(data))) {
    if (!is.null(attr(data[[name]], "gap"))) depends_on(name, attr(data[[name]], "gap"))
    inherit_tolerance(attr(data[[name]], "tolerance"))
    return(take(data[[name]], rows))
  }
  for (parent in attr(data, "parents")) {
    above <- dataset(parent$name)
    is_own <- holds_column(above, name) && (!is_subject_data(above) || is.null(data$.id))
    if (is_own) return(column(above, name, take(parent$rows, rows)))
  }
  if (length(attr(data, "parts")) && holds_column(data, name)) return(take(appended_column(data, name), rows))
  if (is.null(data$.id) || is_subject_data(data)) stop("there is no column `", name, "`")
  column(subject_data(), name, as.integer(take(data$.id, rows)))
}

# Values one after another, of any type.
bind_values <- function(parts) {
  if (is.matrix(parts[[1]])) do.call(rbind, parts) else do.call(c, unname(parts))
}

# In an append, a column is that of each part in turn, sorted by subject.
appended_column <- function(data, name) {
  take(bind_values(lapply(attr(data, "parts"), function(part) column(dataset(part), name))), data$.place)
}

# The rows for which an expression is evaluated. In an aggregate, each belongs to one of the `outer` rows.
scope <- function(data, rows = NULL, outer = NULL, outer_rows = NULL, home = the_run$datasets) {
  list(data = data, rows = rows, size = if (is.null(rows)) nrow(data) else length(rows), outer = outer,
       outer_rows = outer_rows, home = home)
}

some_of <- function(within, rows) {
  if (is.null(within$data)) return(within)
  scope(within$data, if (is.null(within$rows)) rows else within$rows[rows], within$outer, within$outer_rows[rows],
        within$home)
}

# The scope of the expression that is being evaluated in `env`; that of the whole trial has one row.
scope_of <- function(env) get0(".scope", env, inherits = FALSE, ifnotfound = list(size = 1, home = env))

evaluate_in <- function(within, expression) {
  env <- new.env(parent = within$home)
  env$.scope <- within
  bind <- function(name) delayedAssign(name, column(within$data, name, within$rows), assign.env = env)
  for (name in if (!is.null(within$data)) setdiff(all.vars(expression), ".this")) {
    is_column <- holds_column(within$data, name) || (!is.null(within$data$.id) && holds_column(subject_data(), name))
    if (is_column) bind(name)
  }
  x <- eval(expression, env)
  if (is.list(x) && !is.data.frame(x)) lapply(x, stretch, within$size) else stretch(x, within$size)
}

# As with(), but the rows also see their parents' and their subjects' columns.
evaluate <- function(data, expression) evaluate_in(scope(needed(data)), substitute(expression))

# A new column. One that cannot be made says why to whatever uses it.
derive <- function(data, expression) {
  the_run$inherited <- 0
  x <- guarded(evaluate_in(scope(needed(data)), substitute(expression)))
  if (inherits(x, "gap")) return(structure(rep(NA, NROW(data)), gap = x$reason))
  structure(x, tolerance = if (is.double(x) && the_run$inherited > 0) the_run$inherited)
}

# Inside an aggregate: the value in the row that is being derived.
this <- function(expression) {
  within <- scope_of(parent.frame())
  take(evaluate_in(within$outer, substitute(expression)), within$outer_rows)
}

# The subject's variable, where the rows have one of the same name.
of_subject <- function(name) {
  within <- scope_of(parent.frame())
  column(subject_data(), as.character(substitute(name)), as.integer(take(within$data$.id, within$rows)))
}

levels_in <- function(data, name) {
  levels(column(dataset(as.character(substitute(data))), as.character(substitute(name)), integer()))
}

# Numbers that sort as the values do, and that are the same where the values differ only by binary error.
sort_key <- function(x) if (is.double(x)) signif(x, 13) else as.integer(x)

owner_of <- function(data) if (is.null(data$.id)) rep(1L, nrow(data)) else as.integer(data$.id)

# The rows that have all these keys, by subject and then by the keys; ties keep the file's order.
sorted_rows <- function(data, keys) {
  do.call(order, c(list(owner_of(data)), unname(lapply(keys, sort_key)), na.last = NA))
}

# previous() and next(): the value in the subject's nearest row on one side, among those that `where` keeps.
neighbour <- function(data, x, by, where, turn) {
  rows <- turn(sorted_rows(data, by))
  latest <- cummax(seq_along(rows) * (stretch(where, nrow(data))[rows] %in% TRUE))
  before <- c(NA, rows)[c(0, latest)[seq_along(rows)] + 1]
  before[which(owner_of(data)[before] != owner_of(data)[rows])] <- NA
  take(x, before[match(seq_len(nrow(data)), rows)])
}

in_previous_row <- function(x, by, where = TRUE) neighbour(scope_of(parent.frame())$data, x, by, where, identity)

in_next_row <- function(x, by, where = TRUE) neighbour(scope_of(parent.frame())$data, x, by, where, rev)
