# Fits each model to each endpoint, in each slice of the data.
output_analysis <- function(endpoint, model, contrasts = c("control", "pairwise"), confidence = 0.95,
                            subgroups = NULL, pool = FALSE, missing = NULL, benefit = c("lower", "higher"),
                            margin = NULL, adjusted = c("dunnett", "tukey"), truth = NULL, decimals = NULL) {
  output <- this_output()
  asked <- list(contrasts = contrasts, confidence = confidence, missing = missing, benefit = benefit,
                margin = margin, adjusted = adjusted, subgroups = subgroups, truth = truth)
  for (whole in populations_of(output)) {
    parts <- slices_of(whole, output)
    is_counted <- FALSE
    for (name in endpoint) {
      run <- Filter(function(slice) runs(slice, output$when, name), parts)
      if (length(run) && !is_counted) record_subjects(whole)
      is_counted <- is_counted || length(run) > 0
      for (each in model) {
        fits <- lapply(run, function(slice) do.call(analyse_slice, c(list(slice, name, each), asked)))
        if (isTRUE(pool) && length(fits)) pool_levels(fits, new_fit(whole, name, each, asked), output$by)
      }
    }
  }
}

# The fit, and one more for each subgroup. NULL if it is not checked.
analyse_slice <- function(slice, endpoint, model, ..., subgroups = NULL) {
  fit <- new_fit(slice, endpoint, model, list(...))
  whole <- attempt(fit$key, carry_out(fit))
  if (!is.null(slice$rows$.id))
    record_left_out(fit$key, "subjects_without_rows", nrow(slice$members) - length(unique(slice$rows$.id)))
  if (!is.null(whole) && !"truth" %in% whole$model$cannot && length(fit$truth) %in% c(1, NROW(whole$store$contrasts)))
    record(fit$key, truth = fit$truth, group = whole$store$contrasts$group)
  for (name in if (!is.null(whole)) subgroups) {
    fit[c("subgroup", "whole")] <- list(name, whole)
    attempt(key_by(fit$key, plain_name(name)), carry_out(fit))
  }
  whole
}

# A `test:` of a summary or a table of events.
run_model <- function(slice, endpoint, model, contrasts = "control", confidence = 0.95) {
  fit <- new_fit(slice, endpoint, model, list(contrasts = contrasts, confidence = confidence))
  attempt(fit$key, carry_out(fit))
}

# Whether the levels share subjects, or clusters that each lie in one arm.
levels_overlap <- function(fits) {
  rows <- do.call(rbind, Map(function(fit, i) cbind(fit$slice$rows, .level = rep(i, nrow(fit$slice$rows))), fits,
                             seq_along(fits)))
  spans <- function(name, across) any(tapply(across, rows[[name]], function(x) length(unique(x))) > 1, na.rm = TRUE)
  clusters <- unique(unlist(lapply(fits, function(fit) c(fit$planned$clusters, fit$model$clusters))))
  arms <- groups_of(rows, fits[[1]]$treatment)
  (!is.null(rows$.id) && spans(".id", rows$.level)) ||
    any(vapply(clusters, function(name) spans(name, rows$.level) && !spans(name, arms), NA))
}

# The fixed-effect mean of each contrast across the levels of `by`, with Cochran's Q.
pool_levels <- function(fits, across, by) {
  across$key <- key_by(across$key, plain_name(by))
  attempt(across$key, {
    if (any(vapply(fits, is.null, NA))) not_checked("a level that it pools is not checked")
    found <- do.call(rbind, lapply(fits, function(fit) cbind(fit$store$contrasts,
        measure = rep(c(fit$model$measure, "")[1], NROW(fit$store$contrasts)))))
    if (is.null(found$se)) not_checked("the levels have no standard errors to pool")
    overlap <- levels_overlap(fits)
    across <- with_store(across)
    for (group in unique(found$group)) {
      each <- found[found$group == group & is.finite(found$estimate) & is.finite(found$se) & found$se > 0, ]
      if (overlap || nrow(unique(each[c("measure", "is_ratio")])) > 1) each <- each[0, ]
      put_if_pool(across, each, group)
    }
    keep_rows(across)
  })
}

put_if_pool <- function(fit, each, group) {
  model <- if (nrow(each)) metafor::rma(each$estimate, sei = each$se, method = "FE")
  mean <- c(model$beta, NA)[1]
  se <- c(model$se, NA)[1]
  accuracy <- 10 * max(each$accuracy, 1e-9)
  limits <- put_inference(fit, "pooled", c("se", "lower", "upper", "p"), mean, se, Inf, any(each$is_ratio), accuracy,
                          group = group)
  put_margin(fit, limits, group, function(value) (mean - if (any(each$is_ratio)) log(value) else value) / se, Inf,
             accuracy)
  put_direction(fit, group, mean, "pooled")
  df <- nrow(each) - 1
  q <- if (df > 0) model$QE else NA
  put(fit, levels_pooled = nrow(each), group = group)
  put(fit, q = q, i2 = if (df > 0) model$I2 else NA, group = group, accuracy = accuracy,
      within = 100 * accuracy)
  put_p(fit, "p_heterogeneity", if (df > 0) model$QEp else NA, accuracy, group = group)
}
