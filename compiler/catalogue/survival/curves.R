# A time to event as survival wants it. A competing event is censoring.
as_surv <- function(x) {
  if (has_entry(x)) survival::Surv(x[, 3], x[, 1], x[, 2] == 1) else survival::Surv(x[, 1], x[, 2] == 1)
}

has_entry <- function(x) any(x[, 3] != 0)

# The rows of each arm.
times_by_arm <- function(fit) {
  lapply(split(seq_len(nrow(fit$data)), arm_of(fit)), function(rows) fit$data[[fit$endpoint]][rows, , drop = FALSE])
}

put_follow_up <- function(fit) {
  arm <- arm_of(fit)
  put(fit, n = tapply(subjects_of(fit), arm, function(id) length(unique(id)), default = 0),
      events = tapply(fit$data[[fit$endpoint]][, 2] == 1, arm, sum, default = 0), group = levels(arm))
}

is_at_or_after <- function(a, b) a >= b - 1e-12 * abs(b)

at_risk <- function(x, times) {
  vapply(times, function(time) sum(is_at_or_after(x[, 1], time) & if (has_entry(x)) !is_at_or_after(x[, 3], time) else
                                     TRUE), 0)
}

curve_of <- function(x, interval = "plain", confidence = 0.95) {
  if (nrow(x)) survival::survfit(as_surv(x) ~ 1, conf.type = sub("_", "-", interval), conf.int = confidence)
}

# The curve at these times. It is unknown past the last follow-up, unless it has reached 0.
survival_at <- function(curve, times) {
  steps <- findInterval(times * (1 + 1e-12), c(curve$time, numeric())) + 1
  survival <- c(1, curve$surv)[steps]
  survival[if (is.null(curve)) TRUE else !is_at_or_after(max(curve$time), times) & survival > 0] <- NA
  inside <- ifelse(survival > 0 & survival < 1, 1, NA)
  list(survival = survival, se = ifelse(survival > 0, survival * c(0, curve$std.err)[steps], NA),
       lower = inside * c(NA, curve$lower)[steps], upper = inside * c(NA, curve$upper)[steps])
}

# A quantile with Brookmeyer and Crowley's limits. They are the first and last times that a test does not reject, which
# quantile() may miss where a limit's curve turns back or lies flat on the level.
survival_quantile <- function(curve, p, flat_end) {
  if (is.null(curve)) return(rep(NA_real_, 3))
  found <- unlist(stats::quantile(curve, p), use.names = FALSE)
  if (flat_end == "not_estimable" && abs(min(curve$surv) - (1 - p)) < 1e-9) found[1] <- NA
  steps <- which(curve$n.event > 0 & curve$surv > 0)
  last_above <- max(0, steps[curve$upper[steps] >= 1 - p])
  ends <- curve$time[c(steps[curve$lower[steps] <= 1 - p][1], steps[steps > last_above][1])]
  if (isTRUE(all.equal(as.numeric(found[2:3]), as.numeric(ends), tolerance = 0))) return(found)
  by_formula("the limits of a survival quantile, where a limit's curve turns back")
  c(found[1], ends)
}

method_kaplan_meier <- function(times = NULL, interval = c("log_log", "log", "plain"),
                                flat_end = c("not_estimable", "midpoint")) function(fit) {
  put_follow_up(fit)
  all <- fit$data[[fit$endpoint]]
  # A spell that the subject's next one carries on is not censored.
  carried <- if (has_entry(all)) paste(subjects_of(fit), signif(all[, 1], 12)) %in% paste(subjects_of(fit),
      signif(all[, 3], 12)) else FALSE
  put(fit, censored = tapply(all[, 2] != 1 & !(carried & all[, 2] == 0), arm_of(fit), sum, default = 0),
      group = levels(arm_of(fit)))
  arms <- times_by_arm(fit)
  for (group in names(arms)) {
    curve <- curve_of(arms[[group]], interval, fit$confidence)
    for (stat in c("median", "q1", "q3")) {
      values <- survival_quantile(curve, c(median = 0.5, q1 = 0.25, q3 = 0.75)[[stat]], flat_end)
      for (k in 1:3) put_as(fit, paste0(stat, c("", "_lower", "_upper")[k]), values[k], group = group)
    }
    if (!length(times)) next
    at <- survival_at(curve, times)
    put(fit, at_risk = at_risk(arms[[group]], times), survival = at$survival, survival_se = at$se,
        survival_lower = at$lower,
        survival_upper = at$upper, group = group, level = times)
  }
}

# Tests each pair of arms, and all of them. `test(rows, arm)` gives a chi-square statistic and its df, or NULL.
put_rank_tests <- function(fit, test) {
  arm <- arm_of(fit)
  among <- function(arms) {
    rows <- which(arm %in% arms)
    found <- if (length(unique(arm[rows])) > 1) test(rows, droplevels(arm[rows]))
    if (isTRUE(found$df > 0 & is.finite(found$statistic))) c(found,
        p = stats::pchisq(found$statistic, found$df, lower.tail = FALSE)) else no_test()
  }
  pairs <- arm_pairs(fit, levels(arm))
  for (group in names(pairs)) {
    found <- among(pairs[[group]])
    put(fit, statistic = found$statistic, group = group, accuracy = 1e-8, within = 1e-12)
    put_p(fit, "p", found$p, 1e-8, group = group)
    put_direction(fit, group, found$lean)
  }
  put_overall(fit, among(levels(arm))[c("statistic", "df", "p")], 1e-8)
}

method_log_rank <- function(strata = NULL, rho = 0, gamma = 0) function(fit) {
  put_follow_up(fit)
  x <- fit$data[[fit$endpoint]]
  stratum <- groups_of(fit$data, strata)
  put_rank_tests(fit, function(rows, arm) {
    strata <- survival::strata
    own <- stratum[rows]
    found <- if (gamma == 0 && !has_entry(x)) quietly(survival::survdiff(as_surv(x[rows, , drop = FALSE]) ~ arm +
                                                                           strata(own), rho = rho))
    if (is.null(found)) found <- weighted_log_rank(x[rows, , drop = FALSE], arm, own, rho, gamma)
    excess <- rowSums(as.matrix(found$obs - found$exp))
    test <- quadratic_form(excess, found$var)
    list(statistic = c(found$chisq, test$statistic)[1], df = test$df, lean = excess[[length(excess)]])
  })
}

# The chi-square statistic of a score, on as many df as its covariance has rank.
quadratic_form <- function(score, variance) {
  axes <- eigen(variance, symmetric = TRUE)
  used <- axes$values > max(1e-10 * max(axes$values), 1e-20)
  list(statistic = sum(crossprod(axes$vectors[, used, drop = FALSE], score)^2 / axes$values[used]), df = sum(used))
}

# Fleming and Harrington's test with late entry or `gamma`, which survdiff() lacks.
weighted_log_rank <- function(x, arm, stratum, rho, gamma) {
  by_formula("a log-rank test that survdiff() lacks")
  found <- list(obs = numeric(nlevels(arm)), exp = 0, var = diag(0, nlevels(arm)))
  for (rows in split(seq_along(arm), stratum)) {
    survival <- 1
    for (time in sort(unique(signif(x[rows, 1][x[rows, 2] == 1], 13)))) {
      risk <- vapply(split(rows, arm[rows]), function(own) at_risk(x[own, , drop = FALSE], time), 0)
      events <- tabulate(arm[rows][x[rows, 2] == 1 & signif(x[rows, 1], 13) == time], nlevels(arm))
      weight <- survival^rho * (1 - survival)^gamma
      share <- risk / sum(risk)
      found$obs <- found$obs + weight * events
      found$exp <- found$exp + weight * sum(events) * share
      found$var <- found$var + weight^2 * sum(events) * (sum(risk) - sum(events)) / max(sum(risk) - 1, 1) *
        (diag(share) - share %o% share)
      survival <- survival * (1 - sum(events) / sum(risk))
    }
  }
  found
}

method_cumulative_incidence <- function(times = NULL, strata = NULL) function(fit) {
  put_follow_up(fit)
  arms <- times_by_arm(fit)
  for (group in names(arms)) {
    x <- arms[[group]]
    put(fit, competing = sum(x[, 2] == 2), censored = sum(x[, 2] == 0), group = group)
    if (!length(times)) next
    risk <- variance <- rep(if (nrow(x)) 0 else NA, length(times))
    if (any(x[, 2] == 1)) {
      curve <- cmprsk::cuminc(x[, 1], x[, 2])[["1 1"]]
      steps <- findInterval(times * (1 + 1e-12), curve$time)
      risk <- curve$est[steps]
      variance <- curve$var[steps]
    }
    if (nrow(x) && any(x[x[, 1] == max(x[, 1]), 2] == 0)) risk[!is_at_or_after(max(x[, 1]), times)] <- NA
    se <- ifelse(is.na(risk), NA, sqrt(variance))
    by_formula("the limits of a cumulative incidence, from cmprsk's variance")
    spread <- ifelse(risk > 0 & risk < 1 - 1e-12,
                     exp(stats::qnorm((1 + fit$confidence) / 2) * se / abs(risk * log(risk))), NA)
    put(fit, at_risk = at_risk(x, times), incidence = risk, incidence_se = se,
        incidence_lower = ifelse(is.na(spread), NA, risk^spread),
        incidence_upper = ifelse(is.na(spread), NA, risk^(1 / spread)), group = group, level = times,
        within = 1e-8 * (risk %in% 1))
  }
  x <- fit$data[[fit$endpoint]]
  stratum <- groups_of(fit$data, strata)
  if (length(arms) > 1) put_rank_tests(fit, function(rows, arm) {
    tests <- if (any(x[rows, 2] == 1)) quietly(cmprsk::cuminc(x[rows, 1], x[rows, 2], arm, stratum[rows])$Tests)
    if (isTRUE(tests["1", "stat"] >= 0)) list(statistic = tests["1", "stat"], df = tests["1", "df"])
  })
}

# Wald differences between the arms in a number that `read(x, group)` takes from each, with its standard error.
compare_curves <- function(fit, read) {
  arms <- times_by_arm(fit)
  each <- Map(read, arms, names(arms))
  pairs <- arm_pairs(fit, names(arms))
  fit$store$failed <- TRUE
  for (group in names(pairs)) {
    two <- do.call(rbind, each[pairs[[group]]])
    put_wald(fit, group, two[[1, 1]] - two[[2, 1]], sqrt(sum(two[, 2]^2)))
    if (!anyNA(two[, 1])) fit$store$failed <- FALSE
  }
}

method_restricted_mean <- function(tau) function(fit) {
  put_follow_up(fit)
  compare_curves(fit, function(x, group) {
    curve <- curve_of(x)
    mean <- if (is.na(survival_at(curve, tau)$survival)) c(NA_real_, NA_real_) else
      if (tau <= min(curve$time)) c(tau, 0)
            else unname(summary(curve, rmean = tau)$table[c("rmean", "se(rmean)")])
    put_inference(fit, "rmean", c("se", "lower", "upper"), mean[1], mean[2], Inf, FALSE, 1e-9, group = group)
    mean
  })
}

method_survival_difference <- function(time) function(fit) {
  compare_curves(fit, function(x, group) {
    at <- survival_at(curve_of(x), time)
    put(fit, n = nrow(x), survival = at$survival, survival_se = at$se, group = group)
    c(at$survival, at$se)
  })
}
