# A strategy has acted already, in the steps that derive the endpoint. `acts` marks the values that it decides.
intercurrent_treatment_policy <- function(event, acts, name, handled) list(event = event, acts = acts, name = name)

intercurrent_hypothetical <- function(event, acts, name, handled) list(event = event, acts = acts, name = name)

intercurrent_while_on_treatment <- function(event, acts, name, handled) list(event = event, acts = acts, name = name)

intercurrent_composite <- function(event, acts, name, handled, value = NULL) {
  list(event = event, acts = acts, name = name)
}

count_intercurrent <- function(slice, each) {
  is_yes <- function(x) if (is.logical(x)) x %in% TRUE else !is.na(x)
  is_fixed <- all(slice$treatment %in% names(slice$members))
  rows <- slice$all_rows[slice$all_rows$.id %in% slice$members$.id, , drop = FALSE]
  all <- if (is_fixed && each$event %in% names(slice$members)) slice$members else rows
  count <- count_subjects(arm_rows(slice, all[is_yes(all[[each$event]]), , drop = FALSE]))
  sizes <- replace(count_subjects(arm_rows(slice, if (is_fixed) slice$members else all)), "Total", nrow(slice$members))
  decided <- arm_rows(slice, slice$rows[is_yes(slice$rows[[each$acts]]), , drop = FALSE])
  record(slice$key, count = count, percent = divide(100 * count, sizes), values = vapply(decided, nrow, 0),
         group = names(count), level = each$name)
  if (is.logical(all[[each$event]])) record(slice$key, missing = sum(is.na(all[[each$event]])), level = each$name)
}

# Counts, for each intercurrent event and arm, the subjects who had it and the values that it decides.
output_estimand <- function(endpoint, summary, time = NULL, intercurrent = NULL) {
  for (slice in Filter(function(slice) runs(slice, this_output()$when, endpoint), slices())) {
    record_columns(slice, NULL)
    for (each in intercurrent) count_intercurrent(slice, each)
  }
}
