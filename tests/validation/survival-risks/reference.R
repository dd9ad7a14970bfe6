# Makes the synthetic data and their reference values: Rscript reference.R [STUDIES [SEED]]
# tests/oracle/survival.sh runs it with many more studies.
library(survival)
source("../survival-rows.R")
arguments <- as.integer(commandArgs(TRUE))
studies <- if (length(arguments) > 0) arguments[1] else 6L
set.seed(if (length(arguments) > 1) arguments[2] else 2L)
arms <- c("A", "B", "C")
pairs <- setNames(combn(arms, 2, simplify = FALSE), c("B vs A", "C vs A", "C vs B"))
tight <- coxph.control(eps = 1e-12, toler.chol = 1e-13, iter.max = 100)

# integer -> data.frame
make_study <- function(study) {
  n <- sample(c(15, 24, 45), 1)
  arm <- factor(rep(arms, n / 3), arms)
  site <- sample(rep(1:5, length.out = n))
  hazard <- sample(c(1, 1, 1, 1, 2, 0.1), 3, TRUE)[arm] * rgamma(5, 1.5, 1.5)[site]
  ends <- cbind(sample(3:9, n, TRUE), rexp(n, hazard / 4), rexp(n, 0.08))
  day <- ceiling(apply(ends, 1, min))
  data.frame(id = study * 100 + 1:n, study, arm, site, age = round(rnorm(n, 60, 10), 1), score = sample(c(NA, 0:5), n, TRUE),
             entered = floor(runif(n)^2 * day), day, status = apply(ends, 1, which.min) - 1)
}

# (data.frame, character) -> matrix
design <- function(d, covariates = NULL) cbind(outer(d$arm, arms[-1], "==") + 0, scale(as.matrix(d[covariates]), scale = FALSE))
# (character, integer) -> numeric
contrast <- function(pair, width) c((arms[-1] == pair[2]) - (arms[-1] == pair[1]), rep(0, width - 2))
# Each row's weight at each event. (data.frame, numeric, vector) -> matrix
at_risk <- function(d, entered = -1, block = rep(1, nrow(d))) {
  event <- d$status == 1
  outer(d$day, d$day[event], ">=") * outer(entered + 0 * d$day, d$day[event], "<") * outer(block, block[event], "==")
}

# Breslow's partial likelihood from its definition, less a penalty, which gives list(value, slope, bend).
# (matrix, logical, matrix, function, numeric) -> list(b, V, value)
penalised_fit <- function(x, event, weights, penalty, b = numeric(ncol(x))) {
  value <- function(b) { eta <- drop(x %*% b); sum(eta[event]) - sum(log(colSums(weights * exp(eta)))) - penalty(b)$value }
  for (i in 1:200) {
    share <- weights * exp(drop(x %*% b))
    share <- share / rep(colSums(share), each = nrow(x))
    expected <- rowSums(share)
    V <- solve(crossprod(x, expected * x) - crossprod(crossprod(share, x)) + diag(penalty(b)$bend, ncol(x)), tol = 0)
    step <- drop(V %*% (crossprod(x, event - expected) - penalty(b)$slope))
    floor <- value(b) - 1e-12
    while (!isTRUE(value(b + step) >= floor)) step <- step / 2
    b <- b + step
    if (max(abs(step)) < 1e-6) break
  }
  list(b = b, V = V, value = value(b))
}

# A package is the reference wherever every coefficient is finite. Elsewhere a contrast that only a fading ridge holds
# is not estimable, and with Breslow's ties the others are the ridge fit's. Returns whether all are finite.
# (function, data.frame, matrix, matrix, function, logical, number) -> logical
hazard_rows <- function(add, d, x, weights, package, breslow = TRUE, tolerance = 1e-6) {
  ridge <- function(size, ...) penalised_fit(x, d$status == 1, weights, function(b) list(value = size * sum(b^2) / 2, slope = size * b, bend = size), ...)
  strong <- ridge(1e-7)
  faint <- ridge(1e-9, strong$b)
  is_regular <- all(diag(faint$V) < 1.1 * diag(strong$V))
  fit <- if (is_regular) package() else faint
  for (group in names(pairs)) {
    l <- contrast(pairs[[group]], ncol(x))
    se <- function(fit) sqrt(drop(l %*% fit$V %*% l))
    if (se(faint) > 1.1 * se(strong)) add(list(estimate = NA), group)
    else if (is_regular) add(list(estimate = exp(sum(l * fit$b)), se = se(fit)), group, tolerance = tolerance)
    else if (breslow) add(list(estimate = exp(sum(l * fit$b))), group, tolerance = 1e-4)
  }
  is_regular
}
# model -> list(b, V)
estimates <- function(model) list(b = coef(model), V = vcov(model))

# (function, data.frame) -> NULL
incidence_rows <- function(add, d) {
  for (arm in arms) for (day in c(2, 6)) {
    own <- d[d$arm == arm, ]
    last <- max(own$day)
    at <- if (day > last && any(own$status[own$day == last] == 0)) c(NA, NA) else if (!any(own$status == 1)) c(0, 0) else
      sapply(cmprsk::timepoints(cmprsk::cuminc(own$day, own$status), min(day, last)), function(m) m["1 1", 1])
    add(list(incidence = at[[1]], incidence_se = sqrt(abs(at[[2]]))), arm, day, tolerance = "abs:1e-7")
  }
  # cuminc gives -1 where the variance is singular, and stops where it is infinite.
  gray <- function(d) {
    statistic <- if (!any(d$status == 1)) -1 else
      tryCatch(cmprsk::cuminc(d$day, d$status, as.character(d$arm), d$age > 60)$Tests["1", "stat"], error = function(e) -1)
    if (statistic < 0) NA else statistic
  }
  for (group in names(pairs)) add(list(statistic = gray(d[d$arm %in% pairs[[group]], ])), group, tolerance = "abs:1e-7")
  if (!is.na(gray(d))) add(list(statistic_overall = gray(d)), tolerance = "abs:1e-7")
}

# (function, data.frame) -> NULL
fine_gray_rows <- function(add, d) {
  x <- design(d, "age")
  followed <- with(survfit(Surv(day, status == 0) ~ 1, d), c(1, surv)[match(d$day, time)])
  weights <- pmax(at_risk(d), (1 - at_risk(d)) * (d$status == 2) * outer(1 / followed, followed[d$status == 1]))
  hazard_rows(add, d, x, weights, function() with(cmprsk::crr(d$day, d$status, x, gtol = 1e-12, maxiter = 100), list(b = coef, V = var)), tolerance = 1e-5)
}

# `read` takes an arm's curve, and gives a value and its standard error. (function, data.frame, number, function) -> NULL
difference_rows <- function(add, d, until, read) {
  values <- sapply(split(d, d$arm), function(own) {
    curve <- survfit(Surv(day, status == 1) ~ 1, own)
    if (until > max(own$day) && min(curve$surv) > 0) c(NA, NA) else unname(read(curve))
  })
  for (group in names(pairs))
    add(list(estimate = diff(values[1, pairs[[group]]]), se = sqrt(sum(values[2, pairs[[group]]]^2))), group, tolerance = "abs:1e-9")
}

# (function, data.frame) -> NULL
schoenfeld_rows <- function(add, d) {
  x <- design(d, "age")
  treatment <- x[, 1:2]
  model <- suppressWarnings(coxph(Surv(day, status == 1) ~ treatment + age, d, ties = "efron", control = tight, x = TRUE))
  if (!hazard_rows(add, d, x, at_risk(d), function() estimates(model), breslow = FALSE)) return()
  p <- tryCatch(cox.zph(model)$table[c("treatment", "GLOBAL"), "p"], error = function(e) NULL)
  if (!is.null(p)) add(list(p_ph = p[[1]], p_ph_global = p[[2]]), tolerance = 1e-5)
}

# The variance maximises the marginal likelihood, and coxph gives the fit at that variance.
# (function, data.frame) -> NULL
frailty_rows <- function(add, d) {
  x <- design(d)
  hazard_rows(add, d, x, at_risk(d), breslow = FALSE, tolerance = 1e-4, function() {
    events <- tapply(d$status == 1, d$site, sum)
    weights <- at_risk(d)
    marginal <- function(variance) {
      shape <- 1 / variance
      penalty <- function(b) { w <- b[-(1:2)]; list(value = shape * sum(expm1(w) - w), slope = c(0, 0, shape * expm1(w)), bend = c(0, 0, shape * exp(w))) }
      penalised_fit(cbind(x, outer(d$site, 1:5, "==")), d$status == 1, weights, penalty)$value +
        sum(shape * log(shape) - (shape + events) * log(shape + events) + lgamma(shape + events) - lgamma(shape))
    }
    variance <- optimize(function(root) marginal(root^2), c(0.01, 6), maximum = TRUE, tol = 1e-6)$maximum^2
    if (variance < 2e-4) variance <- 0
    add(list(variance = variance), level = "site", tolerance = "abs:2e-4")
    if (variance == 0) return(estimates(coxph(Surv(day, status == 1) ~ x, d, ties = "breslow", control = tight)))
    model <- coxph(Surv(day, status == 1) ~ x + frailty(site, theta = variance, sparse = FALSE), d, ties = "breslow", control = tight)
    list(b = coef(model)[1:2], V = model$var[1:2, 1:2])
  })
}

# An arm without events has an infinite time, and the limit is the fit without it. So has the scale no maximum if each
# arm's events are all at its last time. (function, data.frame, character) -> NULL
time_ratio_rows <- function(add, d, distribution) {
  d <- droplevels(d[d$arm %in% d$arm[d$status == 1], ])
  is_exact <- distribution != "exponential" && all((d$day == ave(d$day, d$arm, FUN = max))[d$status == 1])
  model <- if (nlevels(d$arm) > 1 && !is_exact)
    survreg(Surv(day, status == 1) ~ 0 + arm, d, dist = sub("_", "", distribution), control = survreg.control(rel.tolerance = 1e-13, maxiter = 200))
  for (group in names(pairs)) {
    ends <- paste0("arm", pairs[[group]])
    if (!all(ends %in% names(coef(model)))) add(list(estimate = NA), group)
    else add(list(estimate = exp(diff(coef(model)[ends])), se = sqrt(sum(vcov(model)[ends, ends] * c(1, -1, -1, 1)))), group, tolerance = 1e-6)
  }
  if (!is.null(model)) add(list(scale = model$scale, minus2ll = -2 * model$loglik[2]), tolerance = 1e-6)
}

# Every pair, straight from the rules. (function, data.frame) -> NULL
win_rows <- function(add, d) {
  outlasts <- outer(1:nrow(d), 1:nrow(d), function(i, j) d$status[j] == 1 & (d$day[i] > d$day[j] | d$day[i] == d$day[j] & d$status[i] != 1))
  beats <- outlasts | !t(outlasts) & outer(d$score, d$score, function(a, b) (b - a >= 2) %in% TRUE)
  for (group in names(pairs)) {
    own <- d$arm == pairs[[group]][2]
    other <- d$arm == pairs[[group]][1]
    won <- beats[own, other]
    lost <- t(beats[other, own])
    influence <- won / mean(won) - lost / mean(lost)
    add(list(wins = sum(won), losses = sum(lost), net_benefit = mean(won) - mean(lost), estimate = if (any(won) && any(lost)) sum(won) / sum(lost) else NA,
             se = sqrt(sum(rowSums(influence)^2, colSums(influence)^2)) / length(won)), group, tolerance = "abs:1e-9")
  }
}

# (function, data.frame) -> NULL
late_curve_rows <- function(add, d) {
  for (arm in arms) {
    own <- d[d$arm == arm, ]
    survival <- summary(survfit(Surv(entered, day, status == 1) ~ 1, own), times = 3, extend = TRUE)$surv
    add(list(at_risk = sum(own$entered < 3 & own$day >= 3), survival = if (max(own$day) < 3 && survival > 0) NA else survival), arm, 3)
  }
}

# The hypergeometric sums. (function, data.frame) -> NULL
weighted_rows <- function(add, d) {
  for (group in names(pairs)) {
    sums <- c(0, 0)
    for (own in split(d[d$arm %in% pairs[[group]], ], ~ age > 60)) {
      survival <- 1
      for (day in sort(unique(own$day[own$status == 1]))) {
        set <- own$entered < day & own$day >= day
        fails <- own$day[set] == day & own$status[set] == 1
        later <- own$arm[set] == pairs[[group]][2]
        weight <- survival * sqrt(1 - survival)
        if (sum(set) > 1) sums <- sums + c(weight * sum(fails * (later - mean(later))), weight^2 * var(later) * sum(fails) * (1 - mean(fails)))
        survival <- survival * (1 - mean(fails))
      }
    }
    add(list(statistic = if (sums[2] > 0) sums[1]^2 / sums[2] else NA), group, tolerance = "abs:1e-9")
  }
}

patients <- do.call(rbind, lapply(seq_len(studies), make_study))
dir.create("data", FALSE)
write.csv(patients, "data/patients.csv", row.names = FALSE, quote = FALSE, na = "")
for (d in split(patients, patients$study)) {
  if (!any(d$status == 1)) next
  each <- function(model, ...) rows_of("each", "relapse", model, paste0("study=", d$study[1]), ...)
  delayed <- function(model, ...) rows_of("delayed", "late", model, paste0("study=", d$study[1]), ...)
  incidence_rows(each("incidence", "R cmprsk"), d)
  fine_gray_rows(each("subdistribution", "R cmprsk"), d)
  difference_rows(each("area"), d, 4.5, function(curve) if (min(curve$time) > 4.5) c(4.5, 0) else summary(curve, rmean = 4.5)$table[c("rmean", "se(rmean)")])
  difference_rows(each("milestone"), d, 3, function(curve) unlist(summary(curve, times = 3, extend = TRUE)[c("surv", "std.err")]))
  schoenfeld_rows(each("tested"), d)
  frailty_rows(each("frail"), d)
  for (distribution in c("weibull", "exponential", "log_normal", "log_logistic")) time_ratio_rows(each(distribution), d, distribution)
  win_rows(each("wins", "every pair"), d)
  late_curve_rows(delayed("curves"), d)
  weighted_rows(delayed("weighted", "hypergeometric sums"), d)
  x <- design(d, "age")
  y <- Surv(d$entered, d$day, d$status == 1)
  hazard_rows(delayed("plain"), d, x, at_risk(d, d$entered), function() estimates(coxph(y ~ x, ties = "breslow", control = tight)))
  hazard_rows(delayed("robust"), d, x, at_risk(d, d$entered, d$age > 60), breslow = FALSE,
              function() estimates(coxph(y ~ x + strata(d$age > 60), cluster = d$site, ties = "efron", control = tight)))
}
write_expected()
