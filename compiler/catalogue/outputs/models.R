# A model of the plan. `method` is called when the model is fitted, and gives a function of the fit. A row must have
# every variable in `needs`; `takes` are the types of endpoint.
model <- function(name, method, needs = NULL, takes = NULL, log_shift = NULL, impute = NULL, clusters = NULL,
                  fallback = NULL, fallback_when = NULL, measure = NULL, cannot = NULL, judged_as = NULL,
                  candidates = NULL, keeps_missing = FALSE) {
  call <- substitute(method)
  frame <- parent.frame()
  list(name = name, method = function() eval(call, frame), needs = needs, takes = takes, log_shift = log_shift,
       impute = impute, clusters = clusters, fallback = fallback, fallback_when = fallback_when, measure = measure,
       cannot = cannot, judged_as = judged_as, candidates = candidates, keeps_missing = keeps_missing)
}

# `if a then x else if b then y else z`: conditions and models in turn, and a last model.
model_choice <- function(name, ...) {
  parts <- list(...)
  is_condition <- vapply(parts, is.function, NA)
  list(name = name, conditions = parts[is_condition], branches = parts[!is_condition],
       takes = parts[[length(parts)]]$takes)
}

# Where a rival is itself the best of several, its own rivals after the first are in a later round.
model_best <- function(name, ..., margin = 0, rounds = numeric(...length())) {
  list(name = name, rivals = list(...), margin = margin, rounds = rounds, takes = ..1$takes)
}

# A model that the plan names is stated once, and made where it is used.
state_model <- function(name, model) the_run$models[[name]] <- list(call = substitute(model), frame = parent.frame())

named_model <- function(name) eval(the_run$models[[name]]$call, the_run$models[[name]]$frame)

type_of <- function(x) {
  if (is.matrix(x)) "time_to_event" else if (is.logical(x)) "yesno" else if (is.ordered(x)) "ordinal"
  else if (has_levels(x)) "category" else "number"
}

suits <- function(model, x) is.null(model$takes) || type_of(x) %in% model$takes

# What a method is given: one endpoint in one slice, and what the output asks of it.
new_fit <- function(slice, endpoint, model, asked) {
  c(list(key = c(slice$key, list(endpoint = endpoint, model = model$name)), slice = slice, endpoint = endpoint,
         model = model, treatment = slice$treatment, untreated = slice$untreated, subgroup = NULL, whole = NULL,
         data = fill_untreated(slice$rows, slice$treatment, slice$untreated, 1),
         this = c(slice$this, list(endpoint = endpoint))), asked)
}

# Chooses the model, fits it or its fallbacks, and records the fit that stands.
carry_out <- function(fit) {
  choice <- with_store(fit)
  if (!is.null(fit$model$branches)) fit$model <- choose_branch(choice)
  choice$model <- fit$model
  if (!is.null(fit$model$rivals)) fit$model <- choose_best(choice)
  fit$planned <- fit$model
  fit$fallbacks <- 0
  repeat {
    done <- fit_model(fit)
    fit$stats <- done$stats <- c(fit$stats, list(whole_model_rows(done)))
    if (!falls_back(done)) break
    fit$model <- fit$model$fallback
    fit$fallbacks <- fit$fallbacks + 1
  }
  done$winner <- choice$store$winner
  if (is.null(fit$subgroup)) keep_rows(choice)
  keep_rows(done)
  key <- if (is.null(fit$subgroup)) fit$key else key_by(fit$key, plain_name(fit$subgroup))
  if (!is.null(fit$planned$fallback)) record(key, fallback = fit$fallbacks > 0)
  record(key, failed = done$store$failed, hidden = TRUE)
  done
}

choose_branch <- function(fit) {
  branch <- Position(function(holds) isTRUE(holds(fit$this)), fit$model$conditions,
                     nomatch = length(fit$model$branches))
  put(fit, branch = branch)
  fit$model$branches[[branch]]
}

# The first rival, unless a later one's AIC is lower by more than the margin. They share their complete rows.
choose_best <- function(fit) {
  rivals <- fit$model$rivals
  if (!is.null(fit$whole)) return(rivals[[fit$whole$winner]])
  common <- fit
  common$missing <- NULL
  as_judged <- lapply(rivals, function(rival) if (is.null(rival$judged_as)) rival else rival$judged_as)
  common$data <- fit$data[all_known(fit$data, unique(unlist(lapply(as_judged, `[[`, "needs")))), , drop = FALSE]
  judged <- lapply(as_judged, function(rival) {
    common$model <- rival
    common$model$cannot <- NULL
    common$only_aic <- TRUE
    fit_model(common)$store
  })
  aic <- vapply(judged, function(store) if (store$failed || !isTRUE(is.finite(store$aic))) NA_real_ else store$aic, 0)
  rows <- vapply(judged, function(store) c(store$rows, NA)[1], 0)
  winner_of <- function(entrants, round) {
    if (length(entrants) == 1) return(entrants)
    entrants <- vapply(split(entrants, cumsum(c(TRUE, fit$model$rounds[entrants[-1]] == round))), winner_of, 0,
                       round + 1)
    first <- if (is.null(rivals[[entrants[1]]]$fallback)) c(entrants[!is.na(aic[entrants])], entrants)[1] else
      entrants[1]
    if (!is.na(aic[first])) aic[entrants[which(rows[entrants] != rows[first])]] <<- NA
    better <- entrants[which(aic[entrants] < aic[first] - fit$model$margin - 1e-7)]
    unname(if (length(better)) better[aic[better] <= min(aic[better]) + 1e-7][1] else first)
  }
  fit$store$winner <- winner_of(seq_along(rivals), 0)
  put(fit, chosen = fit$store$winner)
  put(fit, rival_aic = aic, level = seq_along(aic), within = 1e-5)
  rivals[[fit$store$winner]]
}

# A subgroup's fit has no rows for the whole model to be judged by, and then goes the way that the whole went.
falls_back <- function(fit) {
  if (is.null(fit$model$fallback)) return(FALSE)
  if (fit$store$failed || is.null(fit$model$fallback_when)) return(fit$store$failed)
  stats <- if (is.null(fit$whole)) whole_model_rows(fit) else lapply(do.call(c, fit$whole$stats), function(value) NA)
  answer <- fit$model$fallback_when(c(fit$this, list(fit = stats)))
  if (is.na(answer) && !is.null(fit$whole)) fit$whole$fallbacks > fit$fallbacks else isTRUE(answer)
}

fit_model <- function(fit) {
  fit <- with_store(fit)
  model <- fit$model
  if (!suits(model, fit$data[[fit$endpoint]])) return(fail(fit))
  if (any(c("fit", if (!is.null(fit$subgroup)) "subgroups") %in% model$cannot)) {
    leave_out(fit, "the model that was chosen cannot do what the analysis asks")
    return(fail(fit))
  }
  method <- model$method()
  fit <- admit_candidates(fit)
  exclude(fit, "the treatment", nrow(fit$slice$untreated_rows))
  if (!is.null(model$impute)) fit <- impute_medians(fit)
  fit$is_logged <- !is.null(model$log_shift)
  if (fit$is_logged) fit <- take_logs(fit)
  if (is.function(fit$missing)) fit <- fit$missing(fit)
  fit <- complete_cases(fit)
  if (!fit$store$failed) method(fit)
  put(fit, excluded = fit$store$excluded)
  if (!is.null(fit$data$.weight))
    put(fit, weight_min = min(fit$data$.weight), weight_max = max(fit$data$.weight), accuracy = 1e-6)
  fit
}

candidate <- function(column, enters) list(column = column, enters = enters)

# A candidate whose condition is not yes leaves the model's terms, and costs no row.
admit_candidates <- function(fit) {
  for (each in fit$model$candidates) {
    enters <- isTRUE(each$enters(fit$this))
    put(fit, entered = enters, level = plain_name(each$column))
    if (!enters) fit$kept_out <- c(fit$kept_out, each$column)
  }
  fit$model["needs"] <- list(setdiff(fit$model$needs, fit$kept_out))
  fit
}

exclude <- function(fit, cause, count) {
  if (count > 0) put(fit, excluded_for = count, level = cause)
  fit$store$excluded <- fit$store$excluded + count
}

# Leaves out the rows that are not marked, and counts them.
keep_only <- function(fit, keep, cause) {
  exclude(fit, cause, sum(!keep))
  if (!all(keep)) fit$data <- fit$data[keep, , drop = FALSE]
  fit
}

complete_cases <- function(fit) {
  for (name in c(if (!fit$model$keeps_missing) c(fit$endpoint, fit$model$needs), fit$subgroup))
    fit <- keep_only(fit, is_known(fit$data[[name]]), plain_name(name))
  if (is.null(fit$data$.weight)) fit else keep_only(fit, !is.na(fit$data$.weight), "the weight")
}

# A weight or an exposure of zero leaves its row out.
without_zeros <- function(fit, name) {
  if (is.null(name)) fit else keep_only(fit, fit$data[[name]] > 0, paste0(plain_name(name), "=0"))
}

take_logs <- function(fit) {
  shifted <- fit$data[[fit$endpoint]] + fit$model$log_shift
  fit$data[[fit$endpoint]] <- log(ifelse(shifted > 0, shifted, NA_real_))
  keep_only(fit, is.na(shifted) | shifted > 0, sprintf("log(%s)", plain_name(fit$endpoint)))
}

# The rows whose value an estimand's composite strategy has set.
decided_rows <- function(fit) {
  acts <- lapply(fit$data[this_output()$composite], `%in%`, TRUE)
  Reduce(`|`, acts, FALSE) & is_known(fit$data[[fit$endpoint]])
}

impute_medians <- function(fit) {
  y <- fit$data[[fit$endpoint]]
  medians <- stats::ave(replace(y, decided_rows(fit), NA), groups_of(fit$data, fit$treatment),
                        FUN = function(seen) stats::median(seen, na.rm = TRUE))
  put(fit, imputed = sum(is.na(y) & !is.na(medians)))
  fit$data[[fit$endpoint]] <- ifelse(is.na(y), medians, y)
  fit
}
