missing_complete_case <- function() identity

# Weights each row by the inverse of its probability of being observed, from a logistic regression.
missing_inverse_probability <- function(predictors = NULL, order = NULL, model_terms = FALSE) function(fit) {
  if (model_terms) not_checked("weights whose model holds the analysis's own terms")
  factors <- unlist(terms_of(predictors), recursive = FALSE)
  if (any(vapply(factors, function(factor) !is.null(factor$curve), NA)))
    not_checked("weights whose model holds a curve")
  columns <- vapply(factors, `[[`, "", "column")
  observed <- is_known(fit$data[[fit$endpoint]])
  fit$data <- carry_constants(fit, unique(c(fit$model$needs, fit$subgroup, columns)), observed)
  decided <- decided_rows(fit)

  # With `order`, a row is at risk if it is the subject's first, or follows one that was observed.
  subject <- if (is.null(order)) seq_along(observed) else subjects_of(fit)
  visit <- groups_of(fit$data, order)
  sorted <- base::order(subject, visit)
  in_turn <- function(x, f) replace(x, sorted, stats::ave(x[sorted], subject[sorted], FUN = f))
  at_risk <- in_turn(observed, function(seen) c(TRUE, utils::head(seen, -1))) & !decided & !is.na(visit)
  if (any(at_risk & !observed) &&
        any(vapply(columns, function(name) all(is.na(fit$data[[name]][at_risk & !observed])), NA))) return(fail(fit))
  rows <- at_risk & all_known(fit$data, columns)
  dropout <- fit
  dropout[c("data", "subgroup", "kept_out")] <- list(fit$data[rows, , drop = FALSE], NULL, NULL)
  x <- model_matrix(design_of(dropout, predictors))
  model <- quietly(stats::glm.fit(x[, column_space(x)$kept, drop = FALSE], as.numeric(observed[rows]),
                                  family = stats::binomial(),
                                  control = list(epsilon = 1e-14, maxit = 200)))
  chances <- replace(ifelse(decided, 1, NA), rows, model$fitted.values)
  fit$data$.weight <- in_turn(ifelse(observed, 1 / replace(chances, chances > 1 - 1e-10, 1), NA), cumprod)
  fit
}

# A row without the endpoint takes from the subject's other rows a variable that never varies within a subject.
carry_constants <- function(fit, columns, observed) {
  d <- fit$data
  for (name in columns) {
    known <- fit$slice$all_rows[!is.na(fit$slice$all_rows[[name]]), c(".id", name)]
    if (!anyDuplicated(known$.id) || anyDuplicated(unique(known)$.id)) next
    lacking <- !observed & is.na(d[[name]])
    d[[name]][lacking] <- known[[name]][match(d$.id[lacking], known$.id)]
  }
  d
}
