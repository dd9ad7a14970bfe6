# A column of an output: `reference` names it in the results, and `name` in a `by` cell.
variable <- function(reference, data = NULL, column = NULL, name = NULL, type = NULL) {
  list(reference = reference, data = data, column = as.character(substitute(column)), name = name, type = type)
}

# An output's rows and its subjects, with the columns that it uses. Those of another dataset are kept apart.
analysis_data <- function(data, ...) {
  own <- as.character(substitute(data))
  frames <- list(rows = just_ids(needed(data)), subjects = just_ids(subject_data()), other = list())
  names <- types <- character()
  for (v in lapply(list(...), function(v) if (is.character(v)) variable(v) else v)) {
    is_qualified <- is.null(v$data) && startsWith(v$reference, paste0(own, "."))
    if (is_qualified) v$name <- substring(v$reference, nchar(own) + 2)
    if (is.null(v$data)) v[c("data", "column")] <- if (is_qualified) list(data, v$name) else
      list(subject_data(), v$reference)
    x <- column(v$data, v$column)
    if (identical(v$type, "ordinal")) x <- factor(x, levels(x), ordered = TRUE)
    part <- if (is_subject_data(v$data)) "subjects" else if (dataset_name(v$data) == dataset_name(data)) "rows" else
      "other"
    in_rows <- if (part == "subjects" && !is.null(data$.id)) take(x, as.integer(data$.id)) else if (part == "rows") x
    if (!is.null(in_rows) && !is.null(frames$rows[[v$reference]]) && !identical(in_rows, frames$rows[[v$reference]]))
      not_checked(paste0("it uses two variables that are both called `", v$reference, "`"))
    if (!is.null(in_rows)) frames$rows[[v$reference]] <- in_rows
    frames[[part]][[v$reference]] <- x
    names[v$reference] <- c(v$name, v$reference)[1]
    types[v$reference] <- c(v$type, "")[1]
  }
  is_yesno <- vapply(frames$rows, is.logical, NA)
  c(frames, list(dataset = own, names = names, types = types, is_yesno = setNames(is_yesno, names[names(is_yesno)])))
}

# One output. `only_if` is judged once; `when` is left to the output, which judges it for each combination.
output <- function(name, data = NULL, ..., only_if = TRUE, results) {
  key <- list(output = name)
  attempt(key, {
    if (isTRUE(only_if)) {
      the_run$inherited <- 0
      the_run$output <- c(list(key = key), data, list(...))
      the_run$slack <- the_run$inherited
      force(results)
    } else {
      record(key, skipped = 1)
    }
  })
  the_run$slack <- 0
}

this_output <- function() the_run$output

plain_name <- function(column) if (column %in% names(this_output()$names)) this_output()$names[[column]] else column
