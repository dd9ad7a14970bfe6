# The dataset of spells, with the columns that the output uses of it and of its subjects.
spell_rows <- function(name, treatment, at_risk_treatment) {
  output <- this_output()
  spells <- output$subjects[as.integer(dataset(name)$.id), , drop = FALSE]
  own <- if (name == output$dataset) output$rows else output$other
  for (column in names(own)) spells[[column]] <- own[[column]]
  if (!all(treatment %in% names(output$subjects))) spells[[treatment]] <- spells[[at_risk_treatment]]
  spells
}

# Those at risk in a slice: its subjects, or their spells. Each subject's first spell in an arm is a unit for tests.
at_risk_in <- function(slice, spells, combine, exposure) {
  if (is.null(spells)) spells <- slice$members
  spells <- spells[spells$.id %in% slice$members$.id, , drop = FALSE]
  treated <- all_known(fill_untreated(spells, slice$treatment, slice$untreated, 1), slice$treatment)
  record_left_out(slice$key, "spells_without_treatment", sum(!treated))
  spells <- spells[treated, , drop = FALSE]
  groups <- group_rows(slice, spells, combine)
  varying <- setdiff(slice$treatment, names(slice$members))
  unit_name <- function(d) do.call(paste, c(list(as.integer(d$.id)), unname(d[varying])))
  units <- spells[!duplicated(unit_name(spells)), , drop = FALSE]
  record_left_out(slice$key, "events_without_spell", sum(!unit_name(slice$rows) %in% unit_name(units)))
  list(n = replace(count_subjects(groups), "Total", nrow(slice$members)), units = units,
       had = function(events) unit_name(units) %in% unit_name(events),
       exposure = if (length(exposure)) vapply(groups, function(d) sum(d[[exposure]], na.rm = TRUE), 0))
}

# Counts one line of the table, and then the lines under it. `above` is the count of the line that it is under.
tabulate_events <- function(slice, key, events, terms, at_risk, options, above = NULL) {
  groups <- group_rows(slice, events, options$combine)
  groups <- lapply(setNames(nm = names(at_risk$n)), function(name) if (is.null(groups[[name]])) events[0, ] else
                     groups[[name]])
  count <- count_subjects(groups)
  rows <- vapply(groups, nrow, 0)
  of_parent <- options$denominator == "parent"
  record(key, count = count, percent = divide(100 * count, if (of_parent && length(above)) above else at_risk$n),
         events = rows,
         rate = if (length(at_risk$exposure)) divide(options$per * rows, at_risk$exposure), group = names(groups))
  for (group in if (length(options$worst)) names(groups)) {
    graded <- groups[[group]][order(groups[[group]][[options$worst]], decreasing = TRUE), ]
    worst <- c(table(graded[[options$worst]][!duplicated(graded$.id)]))
    record(key, count = worst, percent = divide(100 * worst, (if (of_parent) count else at_risk$n)[[group]]),
           group = group, level = names(worst))
  }
  if (length(options$test)) test_events_if_test(slice, key, events, at_risk, options)
  if (!length(terms)) return(invisible())
  term <- as_levels(events[[terms[1]]])
  named <- replace(as.character(term), is.na(term), "(missing)")
  for (level in unique(c(if (options$unseen) setdiff(levels(term), "(missing)"), named[order(term)]))) {
    tabulate_events(slice, key_by(key, plain_name(terms[1]), level), events[named == level, , drop = FALSE], terms[-1],
                    at_risk, options, count)
  }
}

test_events_if_test <- function(slice, key, events, at_risk, options) {
  slice$rows <- at_risk$units
  slice$untreated_rows <- slice$rows[0, , drop = FALSE] # those are events, and the test is of subjects
  slice$rows[[key$endpoint]] <- at_risk$had(events)
  slice$key <- key[names(key) != "endpoint"]
  for (model in options$test)
    if (suits(model, TRUE)) run_model(slice, key$endpoint, model, options$contrasts, options$confidence)
}

# Counts the subjects who had an event, and the events, for any event and under each path of terms.
output_events <- function(data, terms = NULL, unseen = FALSE, worst = NULL, at_risk = NULL, at_risk_treatment = NULL,
                          exposure = NULL, per = 1, test = NULL, contrasts = c("control", "pairwise"),
                          confidence = 0.95,
                          combine = NULL, denominator = c("at_risk", "parent")) {
  output <- this_output()
  options <- list(unseen = unseen, worst = worst, per = per, test = test, contrasts = contrasts,
                  confidence = confidence,
                  combine = combine, denominator = denominator)
  for (whole in populations_of(output)) {
    spells <- if (length(at_risk)) spell_rows(at_risk, whole$treatment, at_risk_treatment)
    parts <- slices_of(whole, output)
    run <- Filter(function(slice) runs(slice, output$when), parts)
    if (length(run) || !length(parts)) record_columns(whole, combine, spells)
    for (slice in run) {
      key <- c(slice$key, list(endpoint = data))
      risk <- at_risk_in(slice, spells, combine, exposure)
      record(key, n = risk$n, exposure = risk$exposure, group = names(risk$n))
      tabulate_events(slice, key, slice$rows, terms, risk, options)
    }
  }
}
