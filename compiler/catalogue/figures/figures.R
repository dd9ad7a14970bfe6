# A figure's rows are those of its plot, which is a function. Of its axes, only the end of x can bear on them.
output_figure <- function(plot, x_range = NULL, y_range = NULL, x_scale = NULL, y_scale = NULL, x_lines = NULL,
                          y_lines = NULL, x_label = NULL, y_label = NULL) {
  plot(x_range)
}

# Each row's arm. Several treatments, or a dose, give the combinations that occur.
figure_arms <- function(d, treatment) {
  if (!length(treatment)) return(factor(rep("Total", nrow(d)), "Total"))
  if (length(treatment) == 1 && has_levels(d[[treatment]])) return(as_levels(d[[treatment]]))
  names <- do.call(paste,
      c(unname(lapply(d[treatment], function(x) if (is.numeric(x)) shortest(x) else level_name(x))), sep = " + "))
  factor(names, unique(names[do.call(order, c(unname(d[treatment]), na.last = NA))]))
}

armless_slices <- function() slices(replace(this_output(), "treatment", NULL))

# One for each slice and variable: its `values`, and their `places` along the axis, each split by arm.
figure_views <- function(variables, across = NULL, parts = slices()) {
  views <- list()
  for (slice in parts) for (name in Filter(function(name) runs(slice, this_output()$when, name), variables)) {
    key <- c(slice$key, list(endpoint = name))
    kept <- which(all_known(slice$rows, c(name, across)))
    arm <- figure_arms(slice$rows, slice$treatment)[kept]
    record(key, excluded = nrow(slice$rows) - length(kept))
    record(key, n = c(table(arm)), group = levels(arm))
    by_arm <- function(x) lapply(split(kept, arm), take, x = x)
    views <- c(views, list(list(
      key = key, name = name, arms = levels(arm), values = by_arm(slice$rows[[name]]),
      places = if (length(across)) by_arm(slice$rows[[across]]),
      subjects = by_arm(if (is.null(slice$rows$.id)) seq_len(nrow(slice$rows)) else as.integer(slice$rows$.id))
    )))
  }
  views
}

steps_within <- function(x, step) floor(near_whole(x / step))

# The least of 1, 2 or 5 times a power of ten that is at least this.
round_step <- function(least) {
  steps <- signif(c(1, 2, 5, 10) * 10^floor(log10(least)), 1)
  steps[steps %ge% least][1]
}

# For each arm, its rows' positions along the axis: a factor, with the same levels in every arm.
positions_of <- function(view, across, time_of_day, every) {
  if (is.null(view$places)) return(lapply(view$subjects, function(rows) factor(rep("", length(rows)), "")))
  if (has_levels(view$places[[1]])) return(lapply(view$places, as_levels))
  type <- if (length(time_of_day)) "time" else this_output()$types[[across]]
  every <- c(every, if (length(time_of_day)) 3600)[1]
  starts <- lapply(view$places, function(x) {
    if (length(time_of_day)) x <- x %% 86400
    for_each_distinct(x, function(x) if (is.null(every)) x else signif(steps_within(x, every) * every, 14))
  })
  at <- sort(unique(unlist(starts, use.names = FALSE)))
  at <- at[!duplicated(signif(at, 13))]
  names <- if (nzchar(type)) chartr(" ", "T",
      moment_text(at, if (type == "date" && any(at %% 86400 != 0)) "datetime" else type)) else shortest(at)
  if (type == "date") names <- sub("T00:00:00", "", names)
  lapply(starts, function(x) structure(match(signif(x, 13), signif(at, 13)), levels = names, class = "factor"))
}

# ---- Plots of the data as they are ----

plot_ecdf <- function(variables, reverse = FALSE) function(...) figure_views(variables)

plot_waterfall <- function(variables, panels = NULL) function(...) figure_views(variables)

plot_profiles <- function(variables, across = NULL, time_of_day = NULL, panels = NULL, gap = NULL) {
  function(...) {
    for (view in figure_views(variables, c(across, time_of_day)))
      record(view$key, subjects = lengths(lapply(view$subjects, unique)), group = view$arms)
  }
}

plot_scatter <- function(variables, against, line = c("none", "identity", "fitted"), panels = NULL) {
  function(...) {
    for (view in figure_views(variables, against)) for (arm in if (line == "fitted") view$arms) {
      x <- view$places[[arm]]
      y <- view$values[[arm]]
      slope <- if (length(unique(x)) > 1) coef(lm(y ~ I(x - mean(x))))[[2]] else NA
      record(view$key, intercept = mean(y) - slope * mean(x), group = arm, absolute = 1e-10 * max(abs(y), 0))
      record(view$key, slope = slope, group = arm, absolute = 1e-12 * sd(y) / sd(x))
    }
  }
}

plot_recruitment <- function(variables, target = NULL, opens = NULL, closes = NULL) {
  function(...) {
    for (view in figure_views(variables, parts = armless_slices())) {
      daily <- table(moment_text(date_of(view$values$Total), "date"))
      record(view$key, cumulative = cumsum(daily), group = "Total", level = names(daily))
      record(view$key, target = target, group = "Total")
    }
  }
}

# ---- Plots of other outputs' results, which add no rows ----

plot_forest <- function(results, overall = FALSE, benefit = NULL, axes = NULL) function(...) NULL

plot_ls_means <- function(results, difference = FALSE) function(...) NULL

plot_accept <- function(results) function(...) NULL

plot_tipping_point <- function(results) function(...) NULL

plot_boundaries <- function(design, observed = NULL, information = NULL) {
  function(...) {
    for (look in seq_along(observed)) {
      fraction <- if (length(information)) information[look] else
        result(design, cells = as.character(look), stat = "information")
      record(this_output()$key, z = observed[look], information = fraction, level = look,
             tolerance = max(1e-9, 10 * the_run$inherited))
    }
  }
}
