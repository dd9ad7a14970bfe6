# What the reference.R of each hazards-* case shares: each method from its formulae, confirmed against an R package.
# A data frame d has id, time, status (0 censored, 1 the event, 2 a competing one), the factor arm, and perhaps entry.
library(survival)
source("../expect.R")

rows <- function(output, endpoint, model, population = "", by = "")
  function(stats, group = "", level = "", tolerance = 1e-8, source = "R survival", ..., within = by)
    want(output, stats, population, endpoint, model, within, group, level, tolerance = tolerance, source = source, ...)
same <- function(a, b, tolerance = 1e-8) stopifnot(isTRUE(all.equal(as.numeric(a), as.numeric(b), tolerance = tolerance)))
save_data <- function(d, name) { dir.create("data", FALSE); write.csv(d, file.path("data", name), row.names = FALSE, na = "") }
pairs_of <- function(arm, pairwise) { all <- combn(levels(arm), 2, simplify = FALSE); if (pairwise) all else all[seq_len(nlevels(arm) - 1)] }
tight <- coxph.control(eps = 1e-12, toler.chol = 1e-13, iter.max = 100)
wald <- function(b, V, i) pchisq(sum(b[i] * solve(V[i, i], b[i])), length(i), lower.tail = FALSE)
p_row <- function(w, name, p, ...) w(setNames(list(p), name), tolerance = if (p < 1e-3) 1e-4 else 1e-5, ...)
versus <- function(p) paste(p[2], "vs", p[1])
zq <- function(confidence) qnorm((1 + confidence) / 2)
chi_rows <- function(w, e, chi, pairwise, source) {
  for (p in pairs_of(e$arm, pairwise)) {
    x <- chi(droplevels(e[e$arm %in% p, ]))
    w(list(statistic = x), versus(p), source = source); w(list(p = pchisq(x, 1, lower.tail = FALSE)), versus(p), tolerance = 1e-6, source = source)
  }
  x <- chi(e); k <- nlevels(e$arm) - 1
  w(list(statistic_overall = x, df_overall = k), source = source); w(list(p_overall = pchisq(x, k, lower.tail = FALSE)), tolerance = 1e-6, source = source)
}
arm_counts <- function(w, e, ...) for (a in levels(e$arm))
  w(list(n = length(unique(e$id[e$arm == a])), events = sum(e$status[e$arm == a] == 1)), a, source = "count", ...)
analysed <- function(w, d, more = NULL, quiet = FALSE) {
  keep <- complete.cases(d[c("time", "status", "arm", more)]); if (!is.null(d[["entry"]])) keep <- keep & d$time > d$entry
  if (!quiet) w(list(excluded = sum(!keep)), source = "count")
  d[keep, ]
}
response <- function(e) if (is.null(e[["entry"]])) Surv(e$time, e$status == 1) else Surv(e$entry, e$time, e$status == 1)
under_way <- function(e, t) e$time >= t & (if (is.null(e[["entry"]])) TRUE else e$entry < t)
before <- function(x, first) c(first, x[-length(x)])

# ---- Competing risks
life_table <- function(e, u = sort(unique(e$time))) {
  n <- sapply(u, function(t) sum(e$time >= t)); ended <- function(k) sapply(u, function(t) sum(e$time == t & e$status == k))
  d <- ended(1); rival <- ended(2); S <- cumprod(1 - (d + rival) / pmax(n, 1)); S_ <- before(S, 1); F <- cumsum(S_ * d / pmax(n, 1))
  m <- function(x) ifelse(n > 1, x * (n - x) / (n - 1), x)
  data.frame(u, n, d, S, S_, F, F_ = before(F, 0), md = m(d), mc = m(rival))
}
aalen <- function(e, t) {
  l <- life_table(e); l <- l[l$u <= t, ]; if (!nrow(l)) return(c(0, 0))
  r <- ifelse(l$S > 0, (max(l$F) - l$F) / l$S, 0)
  c(max(l$F), sum((l$S_ / l$n)^2 * (l$md * (1 - r)^2 + l$mc * r^2)))
}
gray <- function(e) {
  K <- nlevels(e$arm); score <- numeric(K); V <- matrix(0, K, K)
  for (part in split(e, e$s, drop = TRUE)) {
    u <- sort(unique(part$time)); tables <- lapply(split(part, part$arm), life_table, u); get <- function(v) matrix(sapply(tables, `[[`, v), ncol = K)
    h <- ifelse(get("n") > 0, get("n") / get("S_"), 0); H <- rowSums(h); D <- rowSums(get("d")); R <- h * (1 - get("F_")); F0 <- cumsum(D / H)
    score <- score + colSums(get("d") - D * R / rowSums(R))
    for (k in 1:K) {
      l <- tables[[k]]; a <- h * outer(-h[, k] / H, as.numeric(1:K == k), "+"); step <- a * ifelse(D > 0, D / (H * (1 - before(F0, 0))), 0)
      B <- outer(u, u, "<") %*% step; q <- ifelse(l$S > 0, (1 - F0) / l$S, 0)
      first <- ifelse(l$n > 0, D / (H * h[, k]) * ifelse(D > 1, 1 - (D - 1) / (H * l$S_ - 1), 1), 0); second <- ifelse(l$n > 0, l$mc * (q / h[, k])^2, 0)
      A <- a + (1 - q) * B; V <- V + crossprod(A, first * A) + crossprod(B, second * B)
    }
  }
  sum(score[-1] * solve(V[-1, -1], score[-1]))
}
incidence_rows <- function(w, d, times, strata = NULL, pairwise = FALSE, confidence = 0.95, test = TRUE) {
  e <- analysed(w, d, strata); e$s <- if (is.null(strata)) 1 else interaction(e[strata], drop = TRUE); arm_counts(w, e)
  for (a in levels(e$arm)) {
    x <- e[e$arm == a, ]; last <- max(x$time); w(list(competing = sum(x$status == 2), censored = sum(x$status == 0)), a, source = "count")
    for (t in times) {
      if (t > last && any(x$status[x$time == last] == 0)) {
        w(list(incidence = NA, incidence_se = NA, incidence_lower = NA, incidence_upper = NA), a, t, source = "past the last follow-up"); next
      }
      r <- if (any(x$status == 1)) sapply(cmprsk::timepoints(cmprsk::cuminc(x$time, x$status), min(t, last)), function(m) m["1 1", 1]) else c(0, 0)
      same(r, aalen(x, t)); F <- r[[1]]; se <- sqrt(r[[2]]); limits <- if (F > 0) F^exp(c(-1, 1) * zq(confidence) * se / (F * log(F))) else c(NA, NA)
      w(list(at_risk = sum(x$time >= t)), a, t, source = "count")
      w(list(incidence = F, incidence_se = se, incidence_lower = limits[1], incidence_upper = limits[2]), a, t, source = "R cmprsk::cuminc")
    }
  }
  if (test) chi_rows(w, e, function(x) { v <- cmprsk::cuminc(x$time, x$status, x$arm, x$s)$Tests["1", "stat"]; same(v, gray(x)); v }, pairwise, "R cmprsk::cuminc")
}
# A figure has the numbers at risk at its ticks, and the curve at each event time, of which every fifth is expected.
incidence_figure <- function(w, d, ticks) {
  arm_counts(w, d)
  for (a in levels(d$arm)) {
    x <- d[d$arm == a, ]; for (t in ticks) w(list(at_risk = sum(x$time >= t)), a, t, source = "count")
    u <- sort(unique(x$time[x$status == 1])); fit <- survfit(Surv(time, factor(status, 0:2)) ~ 1, x)
    for (t in u[seq(1, length(u), 5)]) w(list(incidence = summary(fit, times = t)$pstate[, 2]), a, t)
  }
}
# Each row's influence on the estimate b of Fine and Gray's model.
fine_gray_influence <- function(e, X, b) {
  u <- sort(unique(e$time)); own <- match(e$time, u); followed <- outer(e$time, u, ">=")
  Y <- colSums(followed); N <- tabulate(own[e$status == 0], length(u)); G_ <- before(cumprod(1 - N / Y), 1)
  risk <- ifelse(followed, 1, (e$status == 2) * outer(1 / G_[own], G_)) * drop(exp(X %*% b))
  mean_x <- crossprod(risk, X) / colSums(risk); expected <- sweep(risk, 2, tabulate(own[e$status == 1], length(u)) / colSums(risk), "*")
  I <- crossprod(X, rowSums(expected) * X) - crossprod(mean_x, colSums(expected) * mean_x)
  s <- sapply(seq_along(b), function(k) {
    g <- expected * outer(X[, k], mean_x[, k], "-"); Q <- sapply(u, function(v) sum(g[e$time < v, u >= v]))
    (e$status == 1) * (X[, k] - mean_x[own, k]) - rowSums(g) + (e$status == 0) * (Q / Y)[own] - cumsum(Q * N / Y^2)[own]
  })
  s %*% solve(I)
}

# ---- Regressions. A fitter takes the analysed rows and the design matrix, and returns b, V and any whole-model rows.
# at: a subgroup, of whose fit only the rows with a by are kept.
model_rows <- function(w, d, fitter, adjust = NULL, uses = NULL, at = NULL, pairwise = FALSE, confidence = 0.95, tolerance = 1e-6) {
  e <- analysed(w, d, c(adjust, uses, at), quiet = !is.null(at)); f <- reformulate(c("arm", union(adjust, at), if (!is.null(at)) paste0("arm:", at)))
  X <- model.matrix(f, e); term <- c("", labels(terms(f)))[attr(X, "assign") + 1]; fit <- fitter(e, X[, -1, drop = FALSE]); from <- fit$source
  b <- fit$b; V <- as.matrix(fit$V); if (length(b) < ncol(X)) { X <- X[, -1, drop = FALSE]; term <- term[-1] }
  unit <- function(name) as.numeric(colnames(X) == name)
  p_value <- function(name, p, ...) w(setNames(list(p), name), tolerance = tolerance * if (p < 1e-3) 100 else 10, source = from, ...)
  report <- function(i, l, ...) {
    arm_counts(w, e[i, ], ...); effect <- function(a) unit(paste0("arm", a)) + unit(paste0("arm", a, ":", at, l))
    for (p in pairs_of(e$arm, pairwise)) {
      L <- effect(p[2]) - effect(p[1]); x <- sum(L * b); se <- sqrt(drop(L %*% V %*% L)); z <- zq(confidence)
      w(list(estimate = exp(x), se = se, lower = exp(x - z * se), upper = exp(x + z * se)), versus(p), tolerance = tolerance, source = from, ...)
      w(list(statistic = x / se), versus(p), tolerance = paste0("abs:", 10 * tolerance), source = from, ...)
      p_value("p", 2 * pnorm(-abs(x / se)), group = versus(p), ...)
    }
  }
  if (!is.null(at)) {
    for (l in levels(e[[at]])) report(e[[at]] == l, l, within = paste0(at, "=", l))
    return(p_value("p_interaction", wald(b, V, which(term == paste0("arm:", at))), within = at))
  }
  report(TRUE, NULL); p_value("p_overall", wald(b, V, which(term == "arm")))
  for (v in intersect(c("", adjust), term)) {
    i <- which(term == v); level <- if (v == "") "(intercept)" else if (is.factor(e[[v]])) paste0(v, "=", levels(e[[v]])[-1]) else v
    for (j in seq_along(i)) {
      se <- sqrt(V[i[j], i[j]]); w(list(coef = b[i[j]]), level = level[j], tolerance = paste0("abs:", signif(10 * tolerance * se, 1)), source = from)
      w(list(coef_se = se), level = level[j], tolerance = tolerance, source = from)
    }
    if (v != "") p_value("p_term", wald(b, V, i), level = v)
  }
  if (!is.null(fit$more)) fit$more(w)
}
by_fine_gray <- function(cluster = NULL) function(e, X) {
  # Only the order of the times matters. They are moved off 0, where crr would take G(0) for G(0-).
  fit <- cmprsk::crr(e$time + 1, e$status, X, gtol = 1e-10, maxiter = 50); stopifnot(max(abs(solve(fit$inf, fit$score)) / sqrt(diag(fit$var))) < 1e-7)
  s <- fine_gray_influence(e, X, fit$coef); same(crossprod(s), fit$var, 1e-7)
  if (is.null(cluster)) return(list(b = fit$coef, V = fit$var, source = "R cmprsk::crr"))
  # Every row twice, clustered in pairs, must give the variance of the rows taken once.
  twice <- rep(seq_len(nrow(e)), 2); same(crossprod(rowsum(fine_gray_influence(e[twice, ], X[twice, , drop = FALSE], fit$coef), twice)), fit$var, 1e-7)
  list(b = fit$coef, V = crossprod(rowsum(s, e[[cluster]])), source = "R cmprsk::crr, with its scores summed by cluster")
}
stratum <- function(e, strata) if (is.null(strata)) rep(1, nrow(e)) else as.integer(interaction(e[strata], drop = TRUE))
# The rows at risk at each event time, as a data set with one set for each time and stratum.
risk_sets <- function(e, s) {
  sets <- unique(data.frame(t = e$time, s)[e$status == 1, ]); members <- lapply(seq_len(nrow(sets)), function(i) which(under_way(e, sets$t[i]) & s == sets$s[i]))
  set <- rep(seq_along(members), lengths(members)); row <- unlist(members)
  data.frame(set, row, t = sets$t[set], s = sets$s[set], fails = e$time[row] == sets$t[set] & e$status[row] == 1, one = 1)
}
curve_before <- function(e, t) { fit <- survfit(response(e) ~ 1); c(1, fit$surv)[findInterval(t, fit$time, left.open = TRUE) + 1] }
score_test <- function(r, Z, init, ties) coxph(Surv(one, fails) ~ Z + strata(set), r, ties = ties, init = init, control = coxph.control(iter.max = 0))$score
by_cox <- function(ties = "breslow", strata = NULL, cluster = NULL, schoenfeld = FALSE) function(e, X) {
  y <- response(e); s <- stratum(e, strata); fit <- coxph(y ~ X + strata(s), ties = ties, control = tight, x = TRUE); b <- coef(fit); V <- vcov(fit)
  if (!is.null(cluster)) V <- vcov(coxph(y ~ X + strata(s), cluster = e[[cluster]], ties = ties, control = tight))
  list(b = b, V = V, source = "R survival::coxph", more = function(w) {
    w(list(minus2ll = -2 * fit$loglik[2]), source = "R survival::coxph"); if (!schoenfeld) return()
    k <- seq_len(nlevels(e$arm) - 1); A <- X[, k, drop = FALSE]; rest <- X[, -k, drop = FALSE]
    z <- cox.zph(coxph(if (ncol(rest)) y ~ A + rest + strata(s) else y ~ A + strata(s), ties = ties, control = tight, x = TRUE))$table
    r <- risk_sets(e, s); g <- 1 - curve_before(e, r$t)
    same(z[c("A", "GLOBAL"), "chisq"], sapply(list(A, X), function(M) score_test(r, cbind(X[r$row, ], g * M[r$row, ]), c(b, rep(0, ncol(M))), ties)), 1e-6)
    for (i in 1:2) p_row(w, c("p_ph", "p_ph_global")[i], z[c("A", "GLOBAL")[i], "p"], source = "R survival::cox.zph")
  })
}
# With Breslow's ties, the same maximum by EM: the frailties' posterior means and the baseline hazard, in turn.
frailty_by_em <- function(e, X, g, s, theta) {
  r <- risk_sets(e, s); y <- response(e); D <- tapply(e$status == 1, g, sum); z <- rep(1, nlevels(g)); deaths <- tapply(r$fails, r$set, sum); b <- rep(0, ncol(X))
  for (i in 1:2000) {
    offset <- log(z[g]); b <- coef(coxph(y ~ X + offset(offset) + strata(s), ties = "breslow", init = b, control = tight)); risk <- drop(exp(X %*% b))
    step <- deaths / drop(rowsum((risk * z[g])[r$row], r$set)); H <- tapply(step[r$set] * risk[r$row], g[r$row], sum, default = 0)
    old <- z; z <- as.vector((1 / theta + D) / (1 / theta + H)); z <- z / mean(z); if (max(abs(z - old)) < 1e-10) break
  }
  list(b = b, loglik = sum(deaths * log(step)) + sum(log(risk[e$status == 1])) + sum(lgamma(1 / theta + D) - lgamma(1 / theta) + D * log(theta) - (1 / theta + D) * log1p(theta * H)))
}
by_frailty <- function(group, ties = "breslow", strata = NULL) function(e, X) {
  y <- response(e); s <- stratum(e, strata); g <- factor(e[[group]]); k <- seq_len(ncol(X)); D <- tapply(e$status == 1, g, sum)
  at <- function(theta) coxph(y ~ X + frailty(g, theta = theta, sparse = FALSE) + strata(s), ties = ties, control = coxph.control(eps = 1e-11, iter.max = 200))
  marginal <- function(theta) {
    f <- at(theta); v <- 1 / theta; u <- coef(f)[-k]
    f$loglik[2] + v * sum(u - exp(u)) + sum(v + v * log(v) - (v + D) * log(v + D) + lgamma(v + D) - lgamma(v))
  }
  best <- optimize(function(l) marginal(exp(l)), log(c(1e-3, 10)), maximum = TRUE, tol = 1e-7); theta <- exp(best$maximum)
  if (theta < 1.1e-3) {
    fit <- by_cox(ties, strata)(e, X); fit$more <- function(w) w(list(variance = 0), level = group, tolerance = "abs:1e-6", source = "the likelihood falls from 0"); return(fit)
  }
  free <- coxph(y ~ X + frailty(g, eps = 1e-10, sparse = FALSE) + strata(s), ties = ties, control = coxph.control(eps = 1e-10, iter.max = 200, outer.max = 100))
  same(free$history[[1]]$theta, theta, 2e-3); fit <- at(theta)
  if (ties == "breslow") {
    em <- lapply(theta * exp(c(-0.005, 0, 0.005)), function(v) frailty_by_em(e, X, g, s, v)); l <- sapply(em, `[[`, "loglik")
    same(em[[2]]$b, coef(fit)[k], 1e-6); off <- 0.0025 * (l[3] - l[1]) / (l[1] - 2 * l[2] + l[3]); stopifnot(abs(off) < 3e-5)
  }
  u <- coef(fit)[-k]; Z <- cbind(X, model.matrix(~ g - 1))
  information <- apply(coxph.detail(coxph(y ~ Z + strata(s), ties = ties, init = coef(fit), control = coxph.control(iter.max = 0), x = TRUE))$imat, 1:2, sum)
  same(solve(information + diag(c(0 * k, exp(u) / theta)))[k, k], fit$var[k, k], 1e-5)
  list(b = coef(fit)[k], V = fit$var[k, k], source = "R survival::coxph with frailty(sparse = FALSE)",
       more = function(w) w(list(variance = theta), level = group, tolerance = 1e-3, source = "R survival::coxph with frailty(sparse = FALSE)"))
}

# ---- Curves and their tests
# Kaplan-Meier with delayed entry, at given times, with log-log limits.
entry_curve_rows <- function(w, d, times) {
  e <- analysed(w, d); arm_counts(w, e)
  for (a in levels(e$arm)) for (t in times) {
    x <- e[e$arm == a, ]; s <- summary(survfit(response(x) ~ 1, conf.type = "log-log"), times = t); stopifnot(s$surv > 0, s$surv < 1)
    w(list(at_risk = sum(under_way(x, t))), a, t, source = "count")
    w(list(survival = s$surv, survival_se = s$std.err, survival_lower = s$lower, survival_upper = s$upper), a, t, source = "R survival::survfit")
  }
}
# By the hypergeometric sums, and again as the exact conditional score test of arm times weight.
weighted_rows <- function(w, d, rho = 0, gamma = 0, strata = NULL, pairwise = FALSE) {
  e <- analysed(w, d, strata); arm_counts(w, e); plain <- gamma == 0 && is.null(e[["entry"]])
  chi_rows(w, e, function(x) {
    s <- stratum(x, strata); r <- risk_sets(x, s); S <- numeric(nrow(r)); for (k in unique(r$s)) S[r$s == k] <- curve_before(x[s == k, ], r$t[r$s == k])
    Z <- S^rho * (1 - S)^gamma * model.matrix(~ arm, x)[r$row, -1, drop = FALSE]
    n <- tabulate(r$set)[r$set]; D <- rowsum(+r$fails, r$set)[r$set]; centred <- Z - rowsum(Z, r$set)[r$set, ] / n
    U <- colSums(centred * r$fails); value <- sum(U * solve(crossprod(centred, centred * D * (n - D) / (n * pmax(n - 1, 1))), U))
    same(value, score_test(r, Z, rep(0, ncol(Z)), "exact"), 1e-7)
    if (plain) same(value, survdiff(response(x) ~ x$arm + strata(s), rho = rho)$chisq)
    value
  }, pairwise, if (plain) "R survival::survdiff" else "hypergeometric sums; agrees with the exact score test of R survival::coxph")
}

# ---- Win ratio. A rule takes the rows of the two arms, and gives 1, -1 or 0 for each pair.
longer <- function(time, status) function(a, b) {
  outlasts <- function(x, y) outer(x[[time]], y[[time]], ">") | outer(x[[time]], y[[time]], "==") & x[[status]] != 1
  sweep(outlasts(a, b), 2, b[[status]] == 1, "&") - t(sweep(outlasts(b, a), 2, a[[status]] == 1, "&"))
}
higher <- function(v, by = 0) function(a, b) { gap <- round(outer(as.numeric(a[[v]]), as.numeric(b[[v]]), "-"), 9); sign(gap) * (abs(gap) >= by) }
reversed <- function(rule) function(a, b) -rule(a, b)
lower <- function(...) reversed(higher(...))
# The variance comes from each subject's shares, and again from the numerical derivative in each subject's weight.
win_rows <- function(w, d, rules, pairwise = FALSE, confidence = 0.95) {
  for (a in levels(d$arm)) w(list(n = sum(d$arm == a)), a, source = "count")
  for (p in pairs_of(d$arm, pairwise)) {
    a <- d[d$arm == p[2], ]; b <- d[d$arm == p[1], ]; result <- matrix(0, nrow(a), nrow(b)); g <- versus(p); z <- zq(confidence) * c(0, -1, 1)
    for (k in seq_along(rules)) {
      new <- rules[[k]](a, b); new[is.na(new) | result != 0] <- 0; result <- result + new
      w(list(wins = sum(new > 0), losses = sum(new < 0)), g, k, source = "count of pairs")
    }
    won <- result > 0; lost <- result < 0; W <- mean(won); L <- mean(lost); P <- (1 + W - L) / 2
    w(list(wins = sum(won), losses = sum(lost), ties = sum(result == 0)), g, source = "count of pairs")
    spread <- function(f) { m <- cbind(f(won), f(lost)); cov(m) * (nrow(m) - 1) / nrow(m)^2 }; V <- spread(rowMeans) + spread(colMeans)
    se_of <- function(gradient) sqrt(drop(gradient %*% V %*% gradient)); se <- se_of(c(1 / W, -1 / L)); net <- se_of(c(1, -1))
    weighted <- function(x) { i <- seq_len(nrow(a)); m <- sapply(list(won, lost), function(M) x[i] %*% M %*% x[-i]) / (sum(x[i]) * sum(x[-i]))
      c(if (W * L > 0) log(m[1] / m[2]) else 0, m[1] - m[2], qlogis((1 + m[1] - m[2]) / 2)) }
    won <- won + 0; lost <- lost + 0; odds <- net / (2 * P * (1 - P))
    same(sqrt(rowSums(numDeriv::jacobian(weighted, rep(1, nrow(a) + nrow(b)), method.args = list(r = 2))^2)), c(if (W * L > 0) se else 0, net, odds), 1e-6)
    from <- "U-statistic formula; agrees with the infinitesimal jackknife"; three <- function(name, x) w(setNames(as.list(x), paste0(name, c("", "_lower", "_upper"))), g, source = from)
    if (W * L > 0) {
      w(setNames(as.list(c(W / L * exp(z * se), se, log(W / L) / se)), c("estimate", "lower", "upper", "se", "statistic")), g, source = from)
      w(list(p = 2 * pnorm(-abs(log(W / L) / se))), g, tolerance = 1e-6, source = from)
    } else w(list(estimate = NA, lower = NA, upper = NA, p = NA), g, source = "no wins or no losses")
    stopifnot(abs(W - L + z * net) < 1)
    three("net_benefit", W - L + z * net); three("probability", P + z * net / 2); three("win_odds", P / (1 - P) * exp(z * odds))
  }
}

