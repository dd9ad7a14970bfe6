# Gives every file's rows their subjects, who are those of the roster or else of any file, and sorts them so.
link_by_subject <- function(subjects, roster = NULL) {
  the_run$subjects <- subjects
  files <- as.list(the_run$datasets, all.names = TRUE)
  the_run$ids <- guarded({
    ids <- unique(unlist(lapply(if (is.null(roster)) files else files[roster], function(data) needed(data)$.id)))
    natural_order(as.character(ids))
  })
  for (name in names(files)) assign(name, envir = the_run$datasets, guarded({
    data <- needed(files[[name]])
    if (!is.null(data$.id)) {
      id <- factor(data$.id, needed(the_run$ids))
      if (anyNA(id) && !identical(attr(data, "unknown_subjects"), "drop"))
        stop("`", name, "` has rows of unknown subjects")
      if (name == subjects && anyDuplicated(id)) stop("`", name, "` has a subject twice")
      rows <- order(id, na.last = NA)
      data <- new_dataset(length(rows), id[rows], lapply(data[names(data) != ".id"], function(x) {
        if (isTRUE(attr(x, "found")) && anyNA(id)) droplevels(x[rows]) else take(x, rows)
      }))
    }
    data
  }))
}

every_id <- function() factor(needed(the_run$ids), the_run$ids)

every_subject <- function() guarded(new_dataset(length(every_id()), every_id()))

# These rows of a dataset, perhaps with new columns.
rows_from <- function(name, rows, columns = list(), id = dataset(name)$.id[rows]) {
  new_dataset(length(rows), id, columns, list(list(name = name, rows = rows)))
}

rows_where <- function(data, condition) {
  guarded(rows_from(as.character(substitute(data)), which(evaluate_in(scope(needed(data)), substitute(condition)))))
}

# Every combination of the values, with the last changing fastest.
combinations <- function(values) rev(expand.grid(rev(values), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE))

expand_rows <- function(data, values) {
  guarded({
    grid <- combinations(values)
    size <- nrow(needed(data))
    rows_from(as.character(substitute(data)), rep(seq_len(size), each = nrow(grid)), lapply(grid, rep, times = size))
  })
}

# Wide to long.
stack_columns <- function(data, name, labels, value, columns, order = NULL) {
  guarded({
    parts <- evaluate_in(scope(needed(data)), substitute(columns))
    rows <- rep(seq_len(nrow(data)), each = length(labels))
    which_part <- rep(seq_along(labels), times = nrow(data))
    stacked <- take(bind_values(parts), (which_part - 1) * nrow(data) + rows)
    if (!is.null(order)) stacked <- found_levels(stacked, order)
    rows_from(as.character(substitute(data)), rows,
              setNames(list(factor(labels[which_part], labels), stacked), c(name, value)))
  })
}

# Adds a row for each subject and combination of values that has none.
complete_rows <- function(data, values) {
  guarded({
    grid <- combinations(values)
    owners <- if (is.null(needed(data)$.id)) 1L else seq_along(every_id())
    own <- lapply(setNames(nm = names(values)), function(name) column(data, name))
    label <- function(columns) {
      do.call(paste, unname(lapply(columns, function(x) if (is.numeric(x)) signif(x, 13) else x)))
    }
    owner <- rep(owners, each = nrow(grid))
    wanted <- lapply(grid, rep, times = length(owners))
    added <- which(!paste(owner, label(wanted)) %in% paste(owner_of(data), label(own))[complete.cases(list2DF(own))])
    sorted <- order(c(owner_of(data), owner[added]))
    columns <- Map(function(x, new, listed) {
      if (!is.factor(x)) return(c(x, new[added])[sorted])
      all <- union(levels(x), listed)
      in_order <- natural_order(all)
      is_natural <- length(all) > nlevels(x) && identical(intersect(in_order, levels(x)), levels(x))
      factor(c(as.character(x), new[added]), if (is_natural) in_order else all)[sorted]
    }, own, wanted, values)
    id <- if (!is.null(data$.id)) every_id()[c(owner_of(data), owner[added])[sorted]]
    rows_from(as.character(substitute(data)), c(seq_len(nrow(data)), rep(NA, length(added)))[sorted], columns, id)
  })
}

changes <- function(x) c(TRUE, x[-1] != x[-length(x)])[seq_along(x)]

distinct_rows <- function(data, columns) {
  guarded({
    keys <- evaluate_in(scope(needed(data)), substitute(columns))
    rows <- sorted_rows(data, keys)
    is_new <- Reduce(`|`, lapply(c(list(owner_of(data)), keys), function(x) changes(sort_key(x[rows]))))
    new_dataset(sum(is_new), data$.id[rows[is_new]], lapply(keys, take, rows[is_new]))
  })
}

# The longest runs of a subject's rows that meet the condition, and are at most `gap` apart.
episodes <- function(data, condition, by, gap) {
  guarded({
    time <- evaluate_in(scope(needed(data)), substitute(by))
    rows <- sorted_rows(data, list(time))
    holds <- evaluate_in(scope(data), substitute(condition))[rows] %in% TRUE
    time <- time[rows]
    is_late <- (time %gt% (c(Inf, time)[seq_along(time)] + gap)) %in% TRUE
    run <- cumsum(changes(holds) | changes(owner_of(data)[rows]) | is_late)[holds]
    first <- which(holds)[!duplicated(run)]
    last <- which(holds)[!duplicated(run, fromLast = TRUE)]
    new_dataset(length(first), data$.id[rows[first]],
                list(start = time[first], end = time[last], rows = as.numeric(last - first + 1)))
  })
}

append_rows <- function(...) {
  guarded({
    id <- do.call(c, lapply(list(...), function(part) needed(part)$.id))
    place <- if (is.null(id)) seq_len(sum(vapply(list(...), nrow, 0))) else order(id)
    new_dataset(length(place), id[place], list(.place = place),
                parts = as.character(as.list(substitute(list(...)))[-1]))
  })
}

# An appended category. Where any part declares levels, they come part by part; else they go as one file's would.
united_levels <- function(name, declared, order = "natural") {
  data <- scope_of(parent.frame())$data
  x <- appended_column(data, name)
  parts <- lapply(attr(data, "parts"), function(part) levels(column(dataset(part), name, integer())))
  if (any(declared)) return(x)
  parts <- Filter(length, parts)
  natural <- sorted_levels(levels(x), order)
  recorded <- the_run$level_keys[names(the_run$level_keys) == name]
  keys <- lapply(parts, function(own) Find(function(keys) identical(intersect(names(keys), own), own), recorded)[own])
  is_natural <- vapply(parts, function(own) identical(own, sorted_levels(own, order)), NA)
  if (all(is_natural & !lengths(keys))) return(factor(x, natural))
  if (!all(lengths(keys))) return(x)
  # The parts have one numbering if it agrees on a level in common, or puts the names in their natural order.
  known <- Filter(Negate(is.na), unlist(unname(keys)))
  by_key <- levels(x)[order(known[levels(x)])]
  is_one <- all(known %eq% known[names(known)]) && (anyDuplicated(unlist(parts)) || identical(by_key, natural))
  if (is_one) factor(x, by_key) else x
}

# The pairs of one subject's rows for which `on` is yes. In it, this() is the row of the first dataset.
join_rows <- function(first, second, on) {
  guarded({
    found <- each_batch(scope(needed(first)), needed(second), substitute(on), FALSE, function(pairs, cases) {
      cbind(cases[pairs$outer_rows], pairs$rows)
    })
    found <- do.call(rbind, c(list(matrix(0L, 0, 2)), found))
    found <- found[order(found[, 1], found[, 2]), , drop = FALSE]
    new_dataset(nrow(found), first$.id[found[, 1]], parents = list(
      list(name = as.character(substitute(first)), rows = found[, 1]),
      list(name = as.character(substitute(second)), rows = found[, 2])
    ))
  })
}
