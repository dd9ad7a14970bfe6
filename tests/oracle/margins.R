# Compares margins, score, exact and profile limits, Firth's estimate, splines, Dunnett's and Tukey's adjustments, Brant's test
# and the complier effect with R, on random small trials with small centres and rare events.
#     Rscript tests/oracle/margins.R [TRIALS [FIRST SEED]]        from the project's root, after `make`
# Needs survival, AER, sandwich and mvtnorm. Prints a count of each verdict, and every disagreement.
suppressMessages(library(survival))
options(warn = -1, width = 150)
arguments <- as.integer(commandArgs(TRUE))
seeds <- seq(c(arguments[-1], 1)[1], length.out = c(arguments, 200)[1])
z95 <- qnorm(0.975)

# ---- A trial: (seed: integer) -> data frame
make_trial <- function(seed) {
  set.seed(seed)
  n <- sample(c(18:40, 18:100), 1)
  centres <- sample(2:5, 1)
  d <- data.frame(id = seq_len(n), arm = factor(sample(c(rep(c("A", "B", "C"), 3), sample(c("A", "B", "C"), n - 9, TRUE, runif(3, 1, 3))))),
                  pair = factor(sample(rep(c("A", "B"), length.out = n))),
                  centre = factor(paste0("c", c(1:2, sample(centres, n - 2, TRUE, seq_len(centres)^-1.5)))),
                  age = sample(18:85, n, TRUE), years = round(runif(n, 0.2, 2), 2))
  eta <- rnorm(1, 0, 0.7) * (d$pair == "B") + rnorm(centres, 0, 0.5)[d$centre] + (d$age - 50) * rnorm(1, 0, 0.02)
  d$took <- rbinom(n, 1, ifelse(d$pair == "B", 0.8, 0.15))
  d$score <- round(10 + rnorm(3, 0, 0.6)[d$arm] + d$took + 100 / d$age + rt(n, 5), 3)
  d$event <- rbinom(n, 1, plogis(eta + sample(c(-2.5, -1, 0, 1.5), 1)))
  d$episodes <- rpois(n, d$years * exp(eta + sample(c(-3, -1.5, 1), 1)))
  d$grade <- cut(eta + rlogis(n), c(-Inf, -0.8, 0.8, Inf), paste0("g", 1:3))
  d$days <- 1 + rpois(n, exp(2 - eta / 2))
  d
}

# ---- R's answers. Each is a data frame of group, stat, value, the scale of a difference and, if R has none, why.
answer <- function(values, group = "B vs A", scale = abs(values), why = "")
  data.frame(group, stat = names(values), value = unname(values), scale = unname(pmax(scale, 1e-9)), why)
none <- function(why, stats = c("estimate", "lower", "upper", "p"), ...) answer(setNames(rep(NA, length(stats)), stats), why = why, ...)

# z(x) is the signed statistic for the value x of the link, whose limits are first sought between `from` and `to`.
inverted <- function(estimate, z, from, to, ratio, margin, middle = estimate) {
  side <- function(q, ends, open) if (open) -sign(q) * Inf else uniroot(function(x) z(x) - q, ends, extendInt = "downX", tol = 1e-8)$root
  back <- if (ratio) exp else identity
  limits <- back(c(estimate = if (is.finite(estimate)) estimate else NA, lower = side(z95, c(from, middle), estimate == -Inf), upper = side(-z95, c(middle, to), estimate == Inf)))
  rbind(answer(limits, scale = if (ratio) limits else 1),
        answer(c(p = 2 * pnorm(-abs(z(0))), p_margin = pnorm(z(if (ratio) log(margin) else margin)), margin_met = limits[["upper"]] < margin), scale = 1))
}
# best(x) is the greatest log likelihood at x.
profiled <- function(estimate, best, from, to, ratio = TRUE, margin = 1.5) {
  top <- best(estimate)
  inverted(estimate, function(x) sign(estimate - x) * sqrt(max(0, 2 * (top - best(x)))), from, to, ratio, margin)
}
greatest <- function(f, ends) max(optimize(f, ends, maximum = TRUE, tol = 1e-11)$objective, f(ends[1]), f(ends[2]), na.rm = TRUE)
tables <- function(d) list(x = c(tapply(d$event, d$pair, sum)), n = c(table(d$pair)))
likelihood <- function(t, p) max(-1e9, sum(dbinom(t$x, t$n, pmin(1, pmax(0, p)), log = TRUE)))
other_risk <- function(p, value, ratio) if (ratio) p * exp(value) else p + value
risk_range <- function(value, ratio) if (ratio) c(0, min(1, exp(-value))) else c(max(0, -value), min(1, 1 - value))

binomial_rows <- function(d, ratio) {
  t <- tables(d); r <- t$x / t$n
  if (any(r %in% 0:1)) return(none("a risk of 0 or 1"))
  best <- function(x) greatest(function(p) likelihood(t, c(p, other_risk(p, x, ratio))), risk_range(x, ratio))
  if (ratio) profiled(log(r[[2]] / r[[1]]), best, -9, 9) else profiled(r[[2]] - r[[1]], best, -0.999, 0.999, FALSE, 0.2)
}

# Miettinen and Nurminen's statistic, with the restricted risks by direct search.
score_rows <- function(strata, ratio) {
  ts <- Filter(function(t) all(t$n > 0), lapply(strata, tables))
  w <- sapply(ts, function(t) prod(t$n) / sum(t$n)); r <- sapply(ts, function(t) t$x / t$n)
  if (ratio && all(r == 0)) return(none("no events"))
  z <- function(x) {
    slope <- if (ratio) exp(x) else 1; ends <- risk_range(x, ratio)
    v <- sapply(ts, function(t) {
      f <- function(p) likelihood(t, c(p, other_risk(p, x, ratio))); tried <- c(ends, optimize(f, ends, maximum = TRUE, tol = 1e-12)$maximum)
      p <- tried[which.max(sapply(tried, f))]; p <- c(p, other_risk(p, x, ratio))
      sum(p * (1 - p) / t$n * c(slope^2, 1)) * sum(t$n) / (sum(t$n) - 1) })
    sum(w * (r[2, ] - other_risk(r[1, ], x, ratio))) / sqrt(max(0, sum(w^2 * v)))
  }
  e <- if (ratio) log(r[2] / r[1]) else weighted.mean(r[2, ] - r[1, ], w)
  rows <- if (ratio) inverted(e, function(x) if (x == e) 0 else z(x), -12, 12, TRUE, 1.5, max(-11, min(11, e)))
          else inverted(e, function(x) if (x == e) 0 else z(x), -0.9999, 0.9999, FALSE, 0.2)
  if (all(sapply(ts, function(t) sum(t$x) %in% c(0, sum(t$n))))) rows$value[rows$stat == "p"] <- NA
  rows
}

glm_rows <- function(X, y, family, offset = 0) {
  fit <- function(X, o) glm.fit(X, y, family = family, offset = o + offset + 0 * y, control = list(epsilon = 1e-12, maxit = 40))
  whole <- fit(X, 0); e <- whole$coefficients[[2]]; se <- sqrt(summary.glm(whole)$cov.unscaled[2, 2])
  if (se > 100) return(none("R diverges"))
  profiled(e, function(x) -fit(X[, -2, drop = FALSE], x * X[, 2])$deviance / 2, e - 5 * se, e + 5 * se)
}

# By a general optimiser, with the penalised score as its gradient.
firth_rows <- function(d) {
  X <- cbind(1, d$pair == "B", (d$age - 50) / 20); y <- d$event
  at <- function(b) { eta <- drop(X %*% b); p <- plogis(eta); w <- dlogis(eta); list(eta = eta, p = p, w = w, I = crossprod(X, X * w)) }
  value <- function(b) with(at(b), max(-1e9, sum(plogis((2 * y - 1) * eta, log.p = TRUE)) + determinant(I)$modulus / 2))
  score <- function(b) with(at(b), drop(crossprod(X, y - p + w * rowSums(X %*% solve(I, tol = 0) * X) * (0.5 - p))))
  climb <- function(start, free) nlminb(start[free], function(g) -value(replace(start, free, g)), function(g) -score(replace(start, free, g))[free], control = list(rel.tol = 1e-14))
  b <- climb(c(0, 0, 0), 1:3)$par; se <- sqrt(solve(at(b)$I)[2, 2])
  best <- function(x) -min(sapply(list(b, b - c(x - b[2], 0, 0)), function(start) climb(replace(start, 2, x), c(1, 3))$objective))
  rbind(profiled(b[2], best, b[2] - 6 * se, b[2] + 6 * se), answer(c(se = se)))
}

cox_rows <- function(d) {
  if (!any(d$event == 1)) return(none("no events"))
  y <- Surv(d$days, d$event); X <- cbind(d$pair == "B", d$age - 50)
  fit <- function(X, o) coxph.fit(X, y, NULL, o, NULL, coxph.control(1e-11, 1e-13, 40), NULL, "efron", NULL)
  whole <- fit(X, NULL); e <- whole$coefficients[[1]]; se <- sqrt(whole$var[1, 1])
  if (is.na(e) || se > 100 || se == 0) return(none("R diverges"))
  profiled(e, function(x) fit(X[, 2, drop = FALSE], x * X[, 1])$loglik[2], e - 5 * se, e + 5 * se)
}

twice_the_tail <- function(x, n, p) min(1, 2 * pbinom(x, n, p), 2 * pbinom(x - 1, n, p, FALSE))
exact_rows <- function(d) {
  x <- rev(tapply(d$episodes, d$pair, sum)); t <- rev(tapply(d$years, d$pair, sum))
  if (!sum(x)) return(none("no events"))
  r <- poisson.test(x, t)
  answer(c(estimate = if (all(x > 0)) r$estimate[[1]] else NA, lower = r$conf.int[1], upper = r$conf.int[2],
           p = twice_the_tail(x[[1]], sum(x), t[[1]] / sum(t)), margin_met = r$conf.int[2] < 1.5))
}

curved_rows <- function(d) {
  knots <- quantile(d$age, c(0.05, 0.35, 0.65, 0.95))
  fit <- lm(score ~ arm + splines::ns(age, knots = knots[2:3], Boundary.knots = knots[c(1, 4)]), d); df <- fit$df.residual
  means <- predict(fit, data.frame(arm = "A", age = mean(d$age)), interval = "confidence")
  beyond <- function(t) 1 - mvtnorm::pmvt(-c(t, t), c(t, t), df = df, corr = cov2cor(vcov(fit)[2:3, 2:3]))[1]
  critical <- uniroot(function(t) beyond(t) - 0.05, c(1.9, 3), tol = 1e-7)$root
  rbind(answer(setNames(c(means), c("lsmean", "lsmean_lower", "lsmean_upper")), "A"), do.call(rbind, lapply(2:3, function(j) {
    s <- unname(coef(summary(fit))[j, ])
    answer(c(estimate = s[1], adjusted_upper = s[1] + critical * s[2], p_adjusted = beyond(abs(s[3])), p_margin = pt((s[1] - 0.5) / s[2], df),
             margin_met = confint(fit)[j, 2] < 0.5), paste(levels(d$arm)[j], "vs A"), c(s[2], 10 * s[2], 1, 1, 1)) })))
}

# The contrasts span a plane, so the chance is an integral over one angle.
pair_rows <- function(d) {
  fit <- lm(score ~ 0 + arm, d); C <- rbind("B vs A" = c(-1, 1, 0), "C vs A" = c(-1, 0, 1), "C vs B" = c(0, -1, 1)); df <- fit$df.residual
  S <- C %*% vcov(fit) %*% t(C); e <- drop(C %*% coef(fit)); se <- sqrt(diag(S)); plane <- eigen(cov2cor(S)); angle <- pi * (1:2000 - 0.5) / 2000
  reach <- do.call(pmax, as.data.frame(abs(cbind(cos(angle), sin(angle)) %*% (t(plane$vectors[, 1:2]) * sqrt(plane$values[1:2])))))
  do.call(rbind, lapply(rownames(C), function(g) answer(c(p_adjusted = mean(pf((e[[g]] / se[[g]] / reach)^2 / 2, 2, df, lower.tail = FALSE)),
    p_margin = pt((abs(e[[g]]) - 1) / se[[g]], df), margin_met = abs(e[[g]]) + qt(0.975, df) * se[[g]] < 1), g, 1)))
}

complier_rows <- function(d) {
  fit <- AER::ivreg(score ~ took + age | pair + age, data = d); first <- lm(took ~ pair + age, d)
  se <- sqrt(sandwich::vcovHC(fit, "HC1")[2, 2]); e <- coef(fit)[[2]]
  rows <- answer(c(estimate = e, se = se, p = 2 * pt(-abs(e / se), fit$df.residual)), scale = c(se, se, 1))
  rbind(rows, answer(c(first_stage_f = if (sigma(first) < 1e-10) Inf else coef(first)[[2]]^2 / sandwich::vcovHC(first, "HC1")[2, 2]), ""))
}

brant_rows <- function(d) {
  if (any(table(d$grade) == 0)) return(none("two levels", "p_proportional", group = ""))
  X <- cbind(1, d$pair == "B", d$age - 50)
  fits <- lapply(1:2, function(j) glm.fit(X, as.integer(d$grade) > j, family = binomial(), control = list(epsilon = 1e-12, maxit = 40)))
  P <- sapply(fits, `[[`, "fitted.values"); V <- lapply(1:2, function(j) solve(crossprod(X, X * P[, j] * (1 - P[, j])), tol = 0))
  if (max(abs(unlist(V))) > 1e4) return(none("R diverges", "p_proportional", group = ""))
  shared <- V[[1]] %*% crossprod(X, X * P[, 2] * (1 - P[, 1])) %*% V[[2]]; W <- (V[[1]] + V[[2]] - shared - t(shared))[-1, -1]
  if (min(eigen(W)$values) <= 0) return(none("Brant's covariance is not positive", "p_proportional", group = ""))
  e <- (fits[[1]]$coefficients - fits[[2]]$coefficients)[-1]
  answer(c(p_proportional = pchisq(drop(e %*% solve(W, e)), 2, lower.tail = FALSE)), "", 1)
}

answers <- function(d) list(
  curved = curved_rows(d), all_pairs = pair_rows(d), compliers = complier_rows(d), firth = firth_rows(d),
  odds = glm_rows(model.matrix(~ pair + centre, d), d$event, binomial()), ratio = binomial_rows(d, TRUE), difference = binomial_rows(d, FALSE),
  score_ratio = score_rows(list(d), TRUE), stratified = score_rows(split(d, d$centre), FALSE), hazards = cox_rows(d), exact = exact_rows(d),
  rates = glm_rows(model.matrix(~ pair, d), d$episodes, poisson(), log(d$years)), brant = brant_rows(d),
  one_risk = answer(c(p = twice_the_tail(sum(d$event), nrow(d), 0.3)), "Total"))

# ---- The comparison.
scratch <- tempfile(); dir.create(scratch)
program <- file.path(scratch, "program")
stopifnot(system2("build/sapc", c("build", "tests/oracle/margins.sap", "-o", program)) == 0)

compare <- function(seed) {
  d <- make_trial(seed)
  write.csv(d, file.path(scratch, "people.csv"), row.names = FALSE)
  stopifnot(system2(program, c("--data", scratch, "--out", file.path(scratch, "out")), FALSE, FALSE) %in% c(0, 4))
  ours <- read.csv(file.path(scratch, "out", "results.csv"), colClasses = "character")
  theirs <- withCallingHandlers(answers(d), error = function(e) message("in trial ", seed))
  theirs <- do.call(rbind, lapply(names(theirs), function(model) cbind(seed, model, theirs[[model]])))
  key <- function(rows) do.call(paste, rows[c("model", "group", "stat")])
  at <- match(key(theirs), key(ours))
  stopifnot(!anyNA(at))
  cbind(theirs, ours = as.numeric(ours$value[at]), note = ours$note[at])
}

rows <- do.call(rbind, lapply(seeds, compare))
rows$gap <- abs(rows$ours - rows$value) / rows$scale
rows$verdict <- with(rows, ifelse(is.na(value), ifelse(is.na(ours), paste("NE:", ifelse(why == "", "0, infinite or undefined", why)), "DIFFERS"),
                                  ifelse(!is.na(ours) & (ours == value | !is.na(gap) & gap < 1e-4), "agrees", "DIFFERS")))
print(table(rows$model, rows$verdict == "agrees"))
print(table(rows$verdict))
differing <- rows[rows$verdict == "DIFFERS", ]
print(transform(differing[!duplicated(differing[c("seed", "model")]), c("seed", "model", "group", "stat", "value", "ours", "why", "note")],
                note = substr(note, 1, 45)), row.names = FALSE, digits = 6)
quit(status = nrow(differing) > 0)
