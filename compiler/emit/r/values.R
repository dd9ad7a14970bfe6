# A value or a column is no more exact than the fits that it is made from.
inherit_tolerance <- function(tolerance) the_run$inherited <- max(the_run$inherited, tolerance, na.rm = TRUE)

keep_value <- function(name, code) {
  the_run$inherited <- 0
  x <- guarded(code)
  the_run$values[[name]] <- list(x = x, tolerance = the_run$inherited)
}

value <- function(name) {
  kept <- the_run$values[[name]]
  if (inherits(kept$x, "gap")) depends_on(name, kept$x$reason)
  inherit_tolerance(kept$tolerance)
  kept$x
}

state_hypothesis <- function(name, p) keep_value(name, p)

state_value <- function(name, code, unit = "seconds", is_moment = FALSE, resampled = FALSE) {
  kept <- keep_value(name, code)
  key <- list(output = name)
  attempt(key, {
    x <- if (is.numeric(needed(kept$x))) in_units(kept$x, unit) else kept$x
    tolerance <- if (is_moment && kept$tolerance <= 1e-9) moment_tolerance() else max(1e-9, 10 * kept$tolerance)
    record(key, value = if (is.factor(x)) as.character(x) else x, tolerance = tolerance)
    if (resampled) partly_checked(key, "its limits and its test are sampled")
  })
}

count_failures <- function(name, holds) {
  attempt(list(output = name), record(list(output = name), failures = sum(!holds, na.rm = TRUE)))
}

ask_input <- function(name, type, default = NA) {
  text <- the_run$set[[name]]
  given <- if (length(text)) switch(type,
    number = , integer = plain_number(text),
    yesno = c(TRUE, FALSE)[match(tolower(text), c("yes", "no"))],
    text = text,
    moment(text)
  )
  if (anyNA(given) || (type == "integer" && isTRUE(given != round(c(given, 0)[1]))))
    wrong_call("the input `", name, "` takes a value of type ", type, ", not `", text, "`")
  kept <- keep_value(name, if (length(given)) given else if (type == "text") as.character(default) else default)
  note_answer("input", name, kept$x, type)
}

# The results file says which inputs and decisions were used, in the words of a run's manifest.
note_answer <- function(kind, name, x, type = "yesno") {
  text <- guarded(if (is.na(needed(x))) "" else switch(type,
    number = , integer = shortest(x),
    yesno = if (x) "yes" else "no",
    text = x,
    chartr(" ", "T", moment_text(x, type))
  ))
  if (is.character(text)) the_run$answers[[kind]] <- replace(c(character(), the_run$answers[[kind]]), name, text)
  invisible(x)
}

decision_given <- function(name) if (name %in% names(the_run$decide)) tolower(the_run$decide[[name]]) == "yes"

ask_decision <- function(name, default = NA, per = NULL) {
  if (is.null(per) && any(startsWith(as.character(names(the_run$decide)), paste0(name, "["))))
    wrong_call("the decision `", name, "` has no `per:`")
  the_run$per[name] <- list(per)
  kept <- keep_value(name, c(decision_given(name), default)[1])
  if (is.null(per)) note_answer("decision", name, kept$x)
}

# The answer that was given for this case, or else for the nearest wider one.
decided_for <- function(name, this) {
  keys <- unlist(lapply(the_run$per[[name]], function(per) {
    if (per %in% c("endpoint", "population")) this[[per]] else this$by[[sub(".*\\.", "", per)]]
  }))
  scopes <- Reduce(function(a, b) paste(a, b, sep = ","), gsub(" *, *", ",", keys), accumulate = TRUE)
  answer <- c(unlist(lapply(paste0(name, "[", rev(scopes), "]"), decision_given)), value(name))[1]
  note_answer("decision", paste0(name, if (length(keys)) paste0("[", toString(keys), "]")), answer)
}

is_case <- function(this, population = this$population, endpoint = this$endpoint) {
  identical(this$population, population) && identical(this$endpoint, endpoint)
}

first_case <- function(applies, answer, ...) {
  if (missing(answer)) applies else if (applies) answer else first_case(...)
}

case_level <- function(this, name, levels) {
  level <- c(this$by[[name]], NA)[1]
  if (identical(levels, c("No", "Yes")) && isTRUE(the_run$output$is_yesno[name])) level == "Yes" else
    factor(level, levels)
}

# this.STAT: a whole-model row of the first fit.
first_fit <- function(this, stat) {
  if (!stat %in% names(this$fit)) not_checked(paste0("the script does not compute `this.", stat, "`"))
  this$fit[[stat]]
}
