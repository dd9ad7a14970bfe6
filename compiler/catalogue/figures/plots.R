# The values at each position, in each arm, as visit(key, values, arm, position).
each_cell <- function(view, positions, visit) {
  for (arm in view$arms) Map(visit, split(view$values[[arm]], positions[[arm]]), arm, levels(positions[[arm]]))
}

noise_in <- function(x) 1e-13 * max(abs(x), 0)

plot_box <- function(variables, across = NULL, time_of_day = NULL, every = NULL, quantiles = c("2", "7")) {
  function(...) {
    for (view in figure_views(variables, c(across, time_of_day))) {
      each_cell(view, positions_of(view, across, time_of_day, every), function(x, arm, position) {
        q <- quantile(x, c(0.25, 0.5, 0.75), names = FALSE, type = as.integer(quantiles))
        inside <- x[between(x, q[1] - 1.5 * (q[3] - q[1]), q[3] + 1.5 * (q[3] - q[1]))]
        record(view$key, n = if (nzchar(position)) length(x), mean = mean(x), median = q[2], q1 = q[1], q3 = q[3],
               whisker_lower = min(q[1], inside), whisker_upper = max(q[3], inside),
               outliers = length(x) - length(inside),
               group = arm, level = position, absolute = noise_in(x))
      })
    }
  }
}

# Without `width`, the choice of bins is sapc's own, and R has no second opinion on it.
plot_histogram <- function(variables, width = NULL, show = NULL) {
  function(...) {
    views <- figure_views(variables)
    if (is.null(width)) return(partly_checked(this_output()$key, "sapc chooses the bins, since there is no `width:`"))
    for (view in views) for (arm in view$arms) {
      record(view$key, bin_width = width, group = arm)
      bin <- steps_within(view$values[[arm]], width)
      if (!length(bin)) next
      counts <- tabulate(bin - min(bin) + 1)
      record(view$key, count = counts, percent = 100 * counts / length(bin), group = arm,
             level = shortest(signif(min(bin):max(bin) * width, 14)))
    }
  }
}

plot_qq <- function(variables) {
  function(...) {
    for (view in figure_views(variables)) for (arm in view$arms) {
      q <- quantile(view$values[[arm]], c(0.25, 0.75), names = FALSE)
      record(view$key, qq_intercept = mean(q), qq_slope = diff(q) / diff(qnorm(c(0.25, 0.75))), group = arm,
             absolute = noise_in(q))
    }
  }
}

plot_stacked_bar <- function(variables, across = NULL, time_of_day = NULL, every = NULL, show = NULL) {
  function(...) {
    axis <- c(across, time_of_day)
    for (view in figure_views(variables, axis)) {
      each_cell(view, positions_of(view, across, time_of_day, every), function(x, arm, position) {
        key <- if (length(axis)) key_by(view$key, plain_name(axis), position) else view$key
        counts <- c(table(as_levels(x)))
        if (length(axis)) record(key, n = length(x), group = arm)
        record(key, count = counts, percent = 100 * counts / length(x), group = arm, level = names(counts))
      })
    }
  }
}

plot_bars <- function(variables, across = NULL, time_of_day = NULL, every = NULL, show = NULL) {
  plot_stacked_bar(variables, across, time_of_day, every)
}

# `describe` gives a position's statistics, with its centre first. A subject's rows there count once, by `once`.
plot_trend <- function(variables, across, time_of_day, every, unit, difference, once, describe) {
  function(...) {
    for (view in figure_views(variables, c(across, time_of_day))) {
      positions <- positions_of(view, across, time_of_day, every)
      control <- NULL
      for (arm in view$arms) {
        x <- view$values[[arm]] * if (is.logical(view$values[[arm]])) 100 else 1
        cells <- lapply(split(seq_along(x), positions[[arm]]), function(rows) {
          subjects <- view$subjects[[arm]][rows]
          if (unit == "row" || !anyDuplicated(subjects)) x[rows] else vapply(split(x[rows], subjects), once, 0)
        })
        if (!length(cells)) next
        found <- as.data.frame(do.call(rbind, lapply(unname(cells), describe, is.logical(view$values[[arm]]))))
        do.call(record,
                c(list(view$key, n = lengths(cells), group = arm, level = names(cells), absolute = noise_in(x)), found))
        if (difference && length(control))
          record(view$key, difference = found[[1]] - control, group = paste(arm, "vs", view$arms[1]),
                 level = names(cells), absolute = noise_in(x))
        if (is.null(control)) control <- found[[1]]
      }
    }
  }
}

plot_means <- function(variables, across = NULL, time_of_day = NULL, every = NULL,
                       bars = c("confidence", "se", "sd", "none"),
                       style = NULL, unit = c("subject", "row"), difference = FALSE, confidence = 0.95) {
  plot_trend(variables, across, time_of_day, every, unit, difference, mean, function(x, is_percent) {
    se <- sd(x) / sqrt(length(x))
    reach <- switch(bars, sd = sd(x), se = se, confidence = se * qt((1 + confidence) / 2, length(x) - 1))
    limits <- if (length(reach)) c(lower = mean(x) - reach, upper = mean(x) + reach)
    c(mean = mean(x), sd = sd(x), se = se, if (is_percent) pmin(pmax(limits, 0), 100) else limits)
  })
}

plot_medians <- function(variables, across = NULL, time_of_day = NULL, every = NULL,
                         bars = c("quartiles", "range", "none"),
                         style = NULL, unit = c("subject", "row"), difference = FALSE, quantiles = c("2", "7")) {
  p <- c(median = 0.5, switch(bars, quartiles = c(lower = 0.25, upper = 0.75), range = c(lower = 0, upper = 1)))
  plot_trend(variables, across, time_of_day, every, unit, difference, median, function(x, is_percent) {
    setNames(quantile(x, p, type = as.integer(quantiles)), names(p))
  })
}

plot_acf <- function(variables, across, lags = NULL, differences = 0, residuals = NULL, confidence = 0.95) {
  function(...) {
    for (view in figure_views(variables, across, armless_slices())) {
      for (rows in split(seq_along(view$subjects$Total), if (is.null(this_output()$rows$.id)) 1 else
                           view$subjects$Total)) {
        x <- view$values$Total[rows[order(view$places$Total[rows])]]
        for (i in seq_len(differences)) x <- x[-1] %-% x[-length(x)]
        subject <- if (is.null(this_output()$rows$.id)) "all" else the_run$ids[view$subjects$Total[rows[1]]]
        record_autocorrelations(key_by(view$key, "subject", subject), x, lags, residuals, confidence)
      }
    }
  }
}

record_autocorrelations <- function(key, x, lags, order, confidence) {
  n <- length(x)
  record(key, n = n, mean = mean(x), bound = divide(qnorm((1 + confidence) / 2), sqrt(n)), absolute = noise_in(x))
  lags <- min(n - 1, c(lags, floor(10 * log10(n)))[1])
  if (lags < 1 || sd(x) == 0 || isTRUE(order >= n)) return(partly_checked(key, "a series is too short or constant"))
  record(key, acf = acf(x, lags, plot = FALSE)$acf[-1], pacf = c(pacf(x, lags, plot = FALSE)$acf),
         level = seq_len(lags), absolute = 1e-9)
  if (length(order))
    record(key, ar = ar.yw(x, aic = FALSE, order.max = order)$ar, level = seq_len(order), absolute = 1e-9)
}

# The counts of a curve of a time to event, and its height at each time when a subject's follow-up ends.
plot_curves <- function(variables, times, band, heights) {
  function(x_range) {
    views <- figure_views(variables)
    for (view in views) for (arm in view$arms) {
      x <- view$values[[arm]]
      if (any(entry_part(x) != 0)) not_checked("the script does not draw curves with late entry")
      longest <- if (length(x_range)) max(x_range[2], 0) else max(0, unlist(lapply(views, function(other) {
        if (other$name == view$name) lapply(other$values, time_part)
      })))
      step <- if (longest > 0) round_step(longest / 10) else 1
      ticks <- if (length(times)) times else signif(0:steps_within(longest, step) * step, 14)
      record(view$key, events = sum(event_part(x) == 1), group = arm)
      record(view$key, at_risk = vapply(ticks, function(tick) sum(time_part(x) %ge% tick), 0), group = arm,
             level = shortest(ticks))
      if (!nrow(x)) next
      curve <- heights(time_part(x), event_part(x))
      level <- shortest(curve$time)
      do.call(record, c(list(view$key, group = arm, level = level, absolute = 1e-12), curve[c(1, if (band) 2:3)]))
      record(view$key, censored = curve$censored[curve$censored > 0], group = arm, level = level[curve$censored > 0])
    }
  }
}

plot_kaplan_meier <- function(variables, times = NULL, show = c("survival", "incidence"), band = FALSE,
                              censoring = NULL,
                              interval = c("log_log", "log", "plain"), confidence = 0.95, quote = NULL) {
  plot_curves(variables, times, band, function(time, event) {
    fit <- survival::survfit(survival::Surv(time, event == 1) ~ 1, conf.type = sub("_", "-", interval),
                             conf.int = confidence)
    limit <- function(x) replace(x, fit$surv %in% c(0, 1), NA)
    heights <- if (show == "survival") list(survival = fit$surv, lower = limit(fit$lower), upper = limit(fit$upper))
    else list(incidence = 1 - fit$surv, lower = 1 - limit(fit$upper), upper = 1 - limit(fit$lower))
    c(heights, list(time = fit$time, censored = fit$n.censor))
  })
}

plot_cumulative_incidence <- function(variables, times = NULL, band = FALSE, censoring = NULL,
                                      interval = c("log_log"), confidence = 0.95, quote = NULL) {
  plot_curves(variables, times, band, function(time, event) {
    counts <- survival::survfit(survival::Surv(time, event == 0) ~ 1)
    curve <- if (any(event == 1)) cmprsk::cuminc(time, event)[["1 1"]] else list(time = 0, est = 0, var = 0)
    steps <- findInterval(counts$time * (1 + 1e-12), curve$time)
    risk <- curve$est[steps]
    by_formula("the limits of a cumulative incidence, from cmprsk's variance")
    power <- exp(qnorm((1 + confidence) / 2) * sqrt(curve$var[steps]) / abs(risk * log(risk)))
    inside <- if_else(risk > 0 & risk %lt% 1, risk, NA_real_)
    list(incidence = risk, lower = inside^power, upper = inside^(1 / power), time = counts$time,
         censored = counts$n.event)
  })
}
