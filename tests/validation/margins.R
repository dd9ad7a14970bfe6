# What the reference.R of each margins-* case shares.
source("../expect.R")
suppressMessages(library(survival))
agree <- function(a, b, tolerance = 1e-8) if (length(a) != length(b) || !all(abs(a - b) <= tolerance * pmax(abs(b), 1e-3))) { print(rbind(a, b)); stop("two ways disagree") }
save_data <- function(d, name) {
  dir.create("data", showWarnings = FALSE); write.csv(d, file.path("data", name), row.names = FALSE, na = "", quote = FALSE); invisible(d)
}
analysed <- function(f, d, ...) droplevels(d[complete.cases(d[intersect(c(all.vars(f), ...), names(d))]), ])
root <- function(f, from, to) uniroot(f, c(from, to), tol = 1e-13)$root

# A key is c(output, endpoint, model), and then the population if there is one.
put <- function(key, stats, tolerance = 1e-9, source = "R table", ...)
  want(key[1], as.list(stats), endpoint = key[2], model = key[3], population = c(key, "")[4], tolerance = tolerance, source = source, ...)
within_of <- function(x) paste0("abs:", signif(x, 2))
put_p <- function(key, p, tolerance, ...) for (s in names(p)) put(key, p[s], signif(tolerance * max(10, -8 * log(p[[s]])), 2), ...)
# Printed figures, as text, to half their last digit.
put_printed <- function(key, figures, source, ...) for (s in names(figures))
  put(key, figures[s], paste0("abs:", 0.5 * 10^-nchar(sub("^[^.]*\\.?", "", figures[[s]]))), source, ...)
pairs_of <- function(arms, pairwise = FALSE) { p <- if (pairwise) combn(length(arms), 2) else rbind(1, seq_along(arms)[-1])
  setNames(split(p, col(p)), paste(arms[p[2, ]], "vs", arms[p[1, ]])) }

# z_at(x) tests that the true value is x, and is positive when the estimate is above x. NULL if there is no such test.
want_margin <- function(key, lower, upper, z_at, margin, benefit, df = Inf, tolerance = 1e-9, source, ...) {
  if (is.null(margin)) return(invisible())
  above <- if (length(margin) == 2) c(TRUE, FALSE) else benefit == "higher"
  stopifnot(abs(ifelse(above, lower, upper) - margin) > 1e-5)
  put(key, c(margin_met = all(ifelse(above, lower > margin, upper < margin))), source = source, ...)
  if (is.null(z_at)) put(key, c(p_margin = "absent"), source = "the design", ...)
  else put_p(key, c(p_margin = max(pt(sapply(margin, z_at) * ifelse(above, -1, 1), df))), tolerance, source, ...)
}
# One contrast with t or normal limits; e and se are on the log scale for a ratio.
want_wald <- function(key, e, se, df = Inf, ratio = FALSE, tolerance = 1e-9, source, confidence = 0.95, margin = NULL, benefit = NULL, ...) {
  back <- if (ratio) exp else identity; s <- back(e + c(estimate = 0, lower = -1, upper = 1) * qt((1 + confidence) / 2, df) * se)
  put(key, s, if (ratio) 3 * tolerance else within_of(tolerance * (3 * se + abs(e))), source, ...)
  put(key, c(se = se), tolerance, source, ...); if (is.finite(df)) put(key, c(df = df), 10 * tolerance, source, ...)
  put_p(key, c(p = 2 * pt(-abs(e / se), df)), tolerance, source, ...)
  want_margin(key, s[[2]], s[[3]], function(x) (e - if (ratio) log(x) else x) / se, margin, benefit, df, tolerance, source, ...)
  invisible(s)
}

# Fits. Each has coefficients b with covariance V, and df(l) for the combination l. best(b0, N), where there is a
# likelihood, is its greatest log over b0 + N g.
fit_of <- function(f, u, b, V, source, ratio, tolerance, df = function(l) Inf, ...)
  list(rhs = delete.response(terms(f)), used = u, b = unname(b), V = unname(as.matrix(V)), source = source, ratio = ratio, tolerance = tolerance, df = df, ...)
linear <- function(f, d, ratio = FALSE, variance = NULL) {
  u <- analysed(f, d); fit <- lm(f, u); stopifnot(!anyNA(coef(fit)))
  fit_of(f, u, coef(fit), if (is.null(variance)) vcov(fit) else sandwich::vcovHC(fit, variance), if (is.null(variance)) "R lm" else "R lm, sandwich",
         ratio, 1e-8, function(l) fit$df.residual, fit = fit)
}
random_intercept <- function(f, d, ratio = FALSE) {
  u <- analysed(f, d); fit <- do.call(lmerTest::lmer, list(update(f, . ~ . + (1 | id)), u, control = lme4::lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12))))
  fit_of(f, u, lme4::fixef(fit), vcov(fit), "R lmerTest", ratio, 1e-4, function(l) lmerTest::contest1D(fit, l)$df, fit = fit)
}
# Fisher scoring within b + N g, with step halving.
climb <- function(b, N, value, step) {
  stopifnot(is.finite(value(b)))
  if (ncol(N)) for (i in 1:5000) {
    s <- drop(N %*% step(b, N)); while (!isTRUE(value(b + s) >= value(b) - 1e-11)) s <- s / 2
    b <- b + s; if (max(abs(s)) < 1e-11) break
    stopifnot(i < 5000)
  }
  b
}
generalised <- function(f, d, family, robust = FALSE, cluster = NULL, exposure = NULL, firth = FALSE, scale = 1) {
  u <- analysed(f, d, cluster, exposure); X <- model.matrix(f, u); y <- as.numeric(model.response(model.frame(f, u)))
  o <- if (is.null(exposure)) 0 * y else log(u[[exposure]]); mean_at <- function(b) family$linkinv(drop(X %*% b) + o)
  weight <- function(b) family$mu.eta(drop(X %*% b) + o)^2 / family$variance(mean_at(b)); info <- function(b) crossprod(X, X * weight(b))
  value <- function(b) { mu <- mean_at(b); if (!family$validmu(mu)) return(-Inf)
    sum(if (family$family == "poisson") dpois(y, mu, log = TRUE) else dbinom(y, 1, mu, log = TRUE)) + if (firth) c(determinant(info(b))$modulus) / 2 else 0 }
  step <- function(b, N) { mu <- mean_at(b); r <- (y - mu) * family$mu.eta(drop(X %*% b) + o) / family$variance(mu)
    if (firth) r <- r + rowSums((X %*% solve(info(b))) * X) * weight(b) * (0.5 - mu)
    solve(t(N) %*% info(b) %*% N, t(N) %*% crossprod(X, r)) }
  b <- climb(c(family$linkfun(sum(y) / sum(exp(o))), rep(0, ncol(X) - 1)), diag(ncol(X)), value, step)
  fit <- if (firth) do.call(glm, list(f, family, u, method = brglm2::brglmFit, type = "AS_mean", epsilon = 1e-11, maxit = 2000))
         else do.call(glm, list(f, family, u, start = b, offset = o, control = glm.control(1e-14, 200)))
  agree(coef(fit), b, 1e-6); agree(diag(vcov(fit)), diag(solve(info(b))), 1e-6)
  if (!firth) stopifnot(mean_at(b) > 1e-3, family$family == "poisson" | mean_at(b) < 0.999)
  V <- if (!is.null(cluster)) sandwich::vcovCL(fit, factor(u[[cluster]]), type = "HC0", cadjust = FALSE) else if (robust) sandwich::sandwich(fit) else vcov(fit)
  # A restricted maximum must be inside the range; Firth's, which need not be unique, is also sought from zero.
  best <- function(b0, N) { top <- climb(b0, N, value, step); if (family$family == "binomial" && family$link != "logit") stopifnot(abs(mean_at(top) - 0.5) < 0.499)
    if (firth && ncol(N)) agree(value(climb(drop(b0 - N %*% qr.coef(qr(X %*% N), X %*% b0)), N, value, step)), value(top))
    value(top) }
  fit_of(f, u, b, V, if (firth) "R brglm2" else if (robust || length(cluster)) "R glm, sandwich" else "R glm", family$link != "identity", 2e-6,
         fit = fit, scale = scale, top = value(b), value = value, best = best)
}
# The baseline hazard takes the intercept's place, which is held at 0.
cox <- function(f, d, ties, strata = NULL) {
  u <- analysed(f, d, strata); X <- model.matrix(f, u); y <- model.response(model.frame(f, u)); s <- if (is.null(strata)) rep(1, nrow(u)) else u[[strata]]
  control <- coxph.control(1e-11, iter.max = 100, toler.chol = 1e-13); X <- X[, -1, drop = FALSE]
  fit <- coxph(y ~ X + strata(s), ties = ties, control = control)
  best <- function(b0, N) { o <- drop(X %*% b0[-1]); q <- svd(N[-1, , drop = FALSE]); Z <- X %*% q$u[, q$d > 1e-8, drop = FALSE]
    tail(coxph(if (ncol(Z)) y ~ Z + offset(o) + strata(s) else y ~ offset(o) + strata(s), ties = ties, control = control)$loglik, 1) }
  fit_of(f, u, c(0, coef(fit)), rbind(0, cbind(0, vcov(fit))), "R survival::coxph", TRUE, 2e-6, fit = fit, top = fit$loglik[2], best = best)
}
ordinal_fit <- function(f, d) {
  u <- analysed(f, d); fit <- ordinal::clm(f, data = u, control = list(gradTol = 1e-10, relTol = 1e-10)); k <- names(fit$beta)
  fit_of(f, u, c(0, fit$beta), rbind(0, cbind(0, vcov(fit)[k, k])), "R ordinal::clm", TRUE, 2e-6)
}
# A restricted cubic spline spans the same curves as R's natural spline with the outer knots as its boundary.
rcs <- function(x, k) splines::ns(x, knots = k[-c(1, length(k))], Boundary.knots = range(k))
harrell <- function(x, n) unname(quantile(x, list(c(0.1, 0.5, 0.9), c(0.05, 0.35, 0.65, 0.95), c(0.05, 0.275, 0.5, 0.725, 0.95))[[n - 2]], type = 7))

# Least-squares means of the arms: categories equally weighted or held at `at`, numbers at their means.
mean_rows <- function(m, treatment, at = list()) {
  v <- intersect(all.vars(m$rhs), names(m$used))
  grid <- expand.grid(lapply(m$used[v], function(x) if (is.factor(x)) factor(levels(x), levels(x)) else mean(x)))
  for (a in names(at)) grid <- grid[grid[[a]] == at[[a]], ]
  X <- model.matrix(m$rhs, grid); t(sapply(levels(m$used[[treatment]]), function(a) colMeans(X[grid[[treatment]] == a, , drop = FALSE])))
}
# Twice the fall in the log likelihood when C b is held at `to`.
deviance_at <- function(m, C, to = 0) { C <- rbind(C); W <- m$V %*% t(C)
  max(0, 2 * (m$top - m$best(drop(m$b - W %*% solve(C %*% W, C %*% m$b - to)), MASS::Null(t(C))))) }
joint_p <- function(m, C, profile = FALSE) { C <- rbind(C); e <- C %*% m$b
  x <- if (profile) deviance_at(m, C) else drop(t(e) %*% solve(C %*% m$V %*% t(C), e)); pf(x / nrow(C), nrow(C), m$df(C[1, ]), lower.tail = FALSE) }
want_term <- function(key, m, pattern, level) put_p(key, c(p_term = joint_p(m, diag(length(m$b))[grep(pattern, colnames(model.matrix(m$rhs, m$used))), ])),
                                                    m$tolerance, m$source, level = level)

# P(max |t| > c) for contrasts with covariance S of rank 2 or 3: the radius exactly, the direction on a fine even grid.
# Confirmed by mvtnorm, which takes whole df.
largest_t <- function(S) {
  e <- eigen(cov2cor(S), symmetric = TRUE); r <- sum(e$values > 1e-9); A <- e$vectors[, 1:r] %*% diag(sqrt(e$values[1:r])); stopifnot(r %in% 2:3)
  n <- if (r == 2) 1e4 else 1e5; i <- (1:n - 0.5) / n; turn <- pi * (3 - sqrt(5)) * 1:n
  U <- if (r == 2) rbind(cos(pi * i), sin(pi * i)) else rbind(i, sqrt(1 - i^2) * cos(turn), sqrt(1 - i^2) * sin(turn))
  reach <- do.call(pmax, as.data.frame(t(abs(A %*% U)))); f <- function(c, df) mean(pf((c / reach)^2 / r, r, df, lower.tail = FALSE))
  set.seed(1); k <- nrow(S)
  stopifnot(abs(f(2.3, 20) - 1 + mvtnorm::pmvt(rep(-2.3, k), rep(2.3, k), df = 20, corr = cov2cor(S), algorithm = mvtnorm::GenzBretz(4e5, 2e-5))) < 2e-4)
  f
}
# The arms and contrasts of a fit, overall or at one level. Returns each contrast's estimate and limits.
want_arms <- function(key, m, treatment, at = list(), by = "", pairwise = FALSE, confidence = 0.95, margin = NULL, benefit = NULL,
                      profile = FALSE, adjusted = FALSE, lsmeans = FALSE, overall = FALSE) {
  L <- mean_rows(m, treatment, at); C <- t(sapply(pairs_of(rownames(L), pairwise), function(p) L[p[2], ] - L[p[1], ]))
  back <- if (m$ratio) exp else identity; scale <- if (is.null(m$scale)) 1 else m$scale; found <- list()
  se_of <- function(l) sqrt(drop(l %*% m$V %*% l))
  if (lsmeans) for (a in rownames(L)) { l <- L[a, ]; se <- se_of(l)
    put(key, sum(l * m$b) + c(lsmean = 0, lsmean_lower = -1, lsmean_upper = 1) * qt((1 + confidence) / 2, m$df(l)) * se,
        within_of(10 * m$tolerance * se), m$source, by = by, group = a) }
  if (adjusted) { beyond <- largest_t(C %*% m$V %*% t(C)); critical <- list() }
  for (g in rownames(C)) { l <- C[g, ]; e <- sum(l * m$b); se <- se_of(l); df <- m$df(l)
    if (profile) {
      z_at <- function(x) sign(e - x) * sqrt(deviance_at(m, l, x)); q <- qnorm((1 + confidence) / 2); from <- paste0(m$source, ", profiled")
      side <- function(way) { far <- q; while (abs(z_at(e + way * far * se)) < q) far <- far * 1.1
        root(function(x) z_at(x) + way * q, min(e, e + way * far * se), max(e, e + way * far * se)) }
      s <- found[[g]] <- scale * back(c(estimate = e, lower = side(-1), upper = side(1)))
      put(key, s, if (m$ratio) 2e-5 else within_of(2e-5 * se * scale), from, by = by, group = g); put(key, c(se = scale * se), m$tolerance, m$source, by = by, group = g)
      put(key, c(statistic = z_at(0)), "abs:1e-05", from, by = by, group = g); put_p(key, c(p = 2 * pnorm(-abs(z_at(0)))), m$tolerance, from, by = by, group = g)
      want_margin(key, s[[2]], s[[3]], function(x) z_at(if (m$ratio) log(x) else x / scale), margin, benefit, Inf, m$tolerance, from, by = by, group = g)
    } else found[[g]] <- want_wald(key, scale * e, scale * se, df, m$ratio, m$tolerance, m$source, confidence, margin, benefit, by = by, group = g)
    if (adjusted) { from <- paste0(m$source, "; integration confirmed by mvtnorm"); d <- as.character(df)
      if (is.null(critical[[d]])) critical[[d]] <- uniroot(function(c) beyond(c, df) - 1 + confidence, c(1.5, 5), tol = 1e-8)$root
      put(key, c(p_adjusted = beyond(abs(e / se), df)), if (m$tolerance < 1e-5) "abs:0.00011" else "abs:0.0003", from, by = by, group = g)
      put(key, back(e + c(adjusted_lower = -1, adjusted_upper = 1) * critical[[d]] * se), if (m$ratio) signif(2e-3 * se, 2) else within_of(2e-3 * se), from, by = by, group = g)
      found[[g]] <- c(found[[g]], p_adjusted = beyond(abs(e / se), df), critical = critical[[d]]) }
  }
  if (overall) put_p(key, c(p_overall = joint_p(m, sweep(L[-1, , drop = FALSE], 2, L[1, ]), profile)), m$tolerance, m$source, by = by)
  invisible(found)
}
# The rows of `at: v` or of a subgroup, from a fit with the interaction.
want_levels <- function(key, m, treatment, v, profile = FALSE, interaction = TRUE, ...) {
  for (l in levels(m$used[[v]])) want_arms(key, m, treatment, setNames(list(l), v), paste0(v, "=", l), profile = profile, ...)
  names <- colnames(model.matrix(m$rhs, m$used)); crossed <- grepl(":", names) & grepl(treatment, names) & grepl(v, names)
  if (interaction) put_p(key, c(p_interaction = joint_p(m, diag(length(m$b))[crossed, ], profile)), m$tolerance, m$source, by = v)
}

# The ratio of standardised risks. The delta method's gradient is confirmed numerically.
want_standardised <- function(key, m, treatment, rows = TRUE, by = "", pairwise = FALSE, confidence = 0.95) {
  arms <- levels(m$used[[treatment]]); from <- paste0(m$source, ", delta method")
  X <- lapply(arms, function(a) { u <- m$used; u[[treatment]][] <- a; model.matrix(m$rhs, u)[rows, ] })
  risks <- function(b) sapply(X, function(x) mean(plogis(x %*% b))); r <- risks(m$b); pairs <- pairs_of(arms, pairwise)
  G <- t(sapply(X, function(x) colMeans(x * drop(dlogis(x %*% m$b))))) / r; stopifnot(abs(G - numDeriv::jacobian(function(b) log(risks(b)), m$b)) < 1e-6 * max(abs(G)))
  for (i in seq_along(arms)) put(key, c(risk = r[i]), 2e-6, from, by = by, group = arms[i])
  for (g in names(pairs)) { p <- pairs[[g]]; l <- G[p[2], ] - G[p[1], ]; e <- log(r[p[2]] / r[p[1]]); se <- sqrt(drop(l %*% m$V %*% l))
    put(key, exp(e + c(ratio = 0, ratio_lower = -1, ratio_upper = 1) * qnorm((1 + confidence) / 2) * se), 5e-6, from, by = by, group = g)
    put_p(key, c(ratio_p = 2 * pnorm(-abs(e / se))), 2e-6, from, by = by, group = g) }
}

# Miettinen and Nurminen (1985). x and n have a row for each stratum, and the earlier arm first. The risks that are most
# likely under each hypothesis come from the closed forms, and are confirmed by a direct search.
likeliest <- function(x, n, value, ratio) {
  N <- sum(n); s <- sum(x); other <- function(p) pmin(1, pmax(0, if (ratio) p * value else p + value))
  if (ratio) { B <- n[2] * value + x[2] + n[1] + x[1] * value; p <- 2 * s / (B + sqrt(max(0, B^2 - 4 * N * value * s))) }
  else { L2 <- (n[2] + 2 * n[1]) * value - N - s; L1 <- (n[1] * value - N - 2 * x[1]) * value + s; L0 <- x[1] * value * (1 - value)
    q <- L2^3 / (3 * N)^3 - L1 * L2 / (6 * N^2) + L0 / (2 * N); w <- (if (q < 0) -1 else 1) * sqrt(L2^2 / (3 * N)^2 - L1 / (3 * N))
    p <- 2 * w * cos((pi + acos(max(-1, min(1, q / w^3)))) / 3) - L2 / (3 * N) }
  ends <- if (ratio) c(0, min(1, 1 / value)) else c(max(0, -value), min(1, 1 - value)); p <- min(ends[2], max(ends[1], p))
  stopifnot(abs(p - optimize(function(p) sum(dbinom(x, n, c(p, other(p)), log = TRUE)), ends, maximum = TRUE, tol = 1e-11)$maximum) < 1e-6)
  c(p, other(p))
}
score_z <- function(x, n, value, ratio = FALSE, w = n[, 1] * n[, 2] / rowSums(n)) {
  v <- sapply(seq_len(nrow(n)), function(i) { p <- likeliest(x[i, ], n[i, ], value, ratio); N <- sum(n[i, ])
    sum(p * (1 - p) / n[i, ] * c(if (ratio) value^2 else 1, 1)) * N / (N - 1) })
  r <- x / n; sum(w * if (ratio) r[, 2] - value * r[, 1] else r[, 2] - r[, 1] - value) / sqrt(sum(w^2 * v))
}
want_score <- function(key, y, arm, stratum = 0 * y, ratio = FALSE, scale = 1, pairwise = FALSE, confidence = 0.95, margin = NULL, benefit = NULL, by = "") {
  pairs <- pairs_of(levels(arm), pairwise); q <- qnorm((1 + confidence) / 2); from <- "Miettinen and Nurminen's formula, confirmed by direct search"; found <- list()
  for (a in levels(arm)) put(key, c(n = sum(arm == a), events = sum(y[arm == a])), by = by, group = a)
  for (g in names(pairs)) {
    n <- unclass(table(stratum, arm))[, pairs[[g]], drop = FALSE]; x <- unclass(xtabs(y ~ stratum + arm))[, pairs[[g]], drop = FALSE]
    both <- n[, 1] > 0 & n[, 2] > 0; n <- unname(n[both, , drop = FALSE]); x <- unname(x[both, , drop = FALSE]); r <- x / n
    z_at <- function(v) score_z(x, n, v / scale, ratio); z <- z_at(as.numeric(ratio))
    s <- if (ratio) c(estimate = if (all(x > 0)) r[2] / r[1] else NA, lower = if (x[2] == 0) 0 else exp(root(function(v) z_at(exp(v)) - q, -9, 9)),
                      upper = if (x[1] == 0) Inf else exp(root(function(v) z_at(exp(v)) + q, -9, 9)))
         else c(estimate = scale * weighted.mean(r[, 2] - r[, 1], n[, 1] * n[, 2] / rowSums(n)),
                lower = root(function(v) z_at(v) - q, -0.99 * scale, 0.99 * scale), upper = root(function(v) z_at(v) + q, -0.99 * scale, 0.99 * scale))
    # With no difference, the score test is Mantel and Haenszel's.
    N <- rowSums(n); t <- rowSums(x); agree(z, sum(x[, 2] - n[, 2] * t / N) / sqrt(sum(n[, 1] * n[, 2] * t * (N - t) / N^2 / (N - 1))), 1e-6)
    put(key, s, if (ratio) 5e-7 else within_of(1e-7 * scale), from, by = by, group = g); put(key, c(statistic = z), "abs:1e-06", from, by = by, group = g)
    put_p(key, c(p = 2 * pnorm(-abs(z))), 2e-7, from, by = by, group = g); put(key, c(se = "absent"), source = "the design", by = by, group = g)
    want_margin(key, s[[2]], s[[3]], z_at, margin, benefit, Inf, 2e-7, from, by = by, group = g); found[[g]] <- s
  }
  invisible(found)
}

twice_the_tail <- function(x, n, p) min(1, 2 * min(binom.test(x, n, p, "less")$p.value, binom.test(x, n, p, "greater")$p.value))
want_rate_ratio <- function(key, y, time, arm, per = 1, pairwise = FALSE, confidence = 0.95, margin = NULL, benefit = NULL, by = "") {
  x <- tapply(y, arm, sum); t <- tapply(time, arm, sum); pairs <- pairs_of(levels(arm), pairwise)
  for (a in levels(arm)) put(key, c(n = sum(arm == a), events = x[[a]], exposure = t[[a]], rate = per * x[[a]] / t[[a]]), by = by, group = a)
  for (g in names(pairs)) { i <- rev(pairs[[g]]); r <- poisson.test(x[i], t[i], conf.level = confidence)
    put(key, c(estimate = if (all(x[i] > 0)) r$estimate[[1]] else NA, lower = r$conf.int[1], upper = r$conf.int[2],
               p = twice_the_tail(x[[i[1]]], sum(x[i]), t[[i[1]]] / sum(t[i]))), 1e-7, "R poisson.test, binom.test", by = by, group = g)
    want_margin(key, r$conf.int[1], r$conf.int[2], NULL, margin, benefit, source = "R poisson.test", by = by, group = g) }
}
with_total <- function(y, arm) c(if (!is.null(arm)) split(y[!is.na(y)], arm[!is.na(y)]), list(Total = y[!is.na(y)]))
want_binomial_test <- function(key, y, arm, against, ...) { s <- with_total(y, arm)
  for (g in names(s)) put(key, c(n = length(s[[g]]), events = sum(s[[g]]), p = twice_the_tail(sum(s[[g]]), length(s[[g]]), against)), 1e-8, "R binom.test, one-sided, doubled", group = g, ...) }
want_one_t <- function(key, y, arm, against, ...) { s <- with_total(y, arm)
  for (g in names(s)) { r <- t.test(s[[g]], mu = against); put(key, c(statistic = r$statistic[[1]], df = r$parameter[[1]], p = r$p.value), 1e-8, "R t.test", group = g, ...) } }
want_t_test <- function(key, y, arm, equal, ratio = FALSE, ...) { pairs <- pairs_of(levels(arm)); s <- split(y, arm)
  for (g in names(pairs)) { r <- t.test(s[[pairs[[g]][2]]], s[[pairs[[g]][1]]], var.equal = equal)
    want_wald(key, -diff(r$estimate)[[1]], r$stderr, r$parameter[[1]], ratio, 1e-9, "R t.test", group = g, ...) } }
# A sampled p is held to five of its standard errors around the exact one.
want_sampled <- function(key, y, arm, n, by = "") {
  one <- function(t, stat, group) { p <- fisher.test(t[, colSums(t) > 0], workspace = 2e7)$p.value; se <- sqrt(p * (1 - p) / n); stopifnot(p * n > 100, p < 0.99)
    put(key, setNames(p, stat), within_of(5.2 * se + 1 / n), "R fisher.test, exact", by = by, group = group)
    put(key, c(monte_carlo_se = se), signif(0.002 + 3 * se * abs(1 - 2 * p) / (p * (1 - p)), 2), "R fisher.test, exact", by = by, group = group) }
  t <- table(arm, y); pairs <- pairs_of(levels(arm)); one(t, "p_overall", ""); for (g in names(pairs)) one(t[pairs[[g]], ], "p", g)
}

# Brant (1990): a logistic fit at each cut, and the Wald test that their slopes are equal. Confirmed with the covariance
# built another way, from each row's multinomial covariance of the stacked indicators.
brant <- function(f, d) {
  u <- analysed(f, d); X <- model.matrix(f, u); y <- as.integer(model.response(model.frame(f, u))); J <- max(y) - 1; k <- ncol(X)
  fits <- lapply(1:J, function(j) glm.fit(X, y > j, family = binomial(), control = glm.control(1e-14, 100))); P <- sapply(fits, `[[`, "fitted.values")
  stopifnot(P > 1e-5, P < 1 - 1e-5); at <- function(j) (j - 1) * k + 1:k; V <- B <- M <- matrix(0, J * k, J * k)
  inverse <- lapply(1:J, function(j) solve(crossprod(X, X * P[, j] * (1 - P[, j]))))
  for (j in 1:J) for (l in 1:J) V[at(j), at(l)] <- inverse[[j]] %*% crossprod(X, X * P[, max(j, l)] * (1 - P[, min(j, l)])) %*% inverse[[l]]
  for (i in seq_along(y)) { xx <- tcrossprod(X[i, ]); above <- outer(1:J, 1:(J + 1), "<"); cell <- -diff(c(1, P[i, ], 0))
    S <- above %*% (diag(cell) - tcrossprod(cell)) %*% t(above); M <- M + S %x% xx; B <- B + diag(diag(S)) %x% xx }
  agree(c(V), c(solve(B, t(solve(B, M)))), 1e-6)
  D <- cbind(1, -diag(J - 1)) %x% diag(k)[-1, , drop = FALSE]; e <- D %*% unlist(lapply(fits, `[[`, "coefficients"))
  x <- drop(t(e) %*% solve(D %*% V %*% t(D), e)); c(statistic = x, df = nrow(D), p = pchisq(x, nrow(D), lower.tail = FALSE))
}
want_brant <- function(key, f, d, treatment, by = "") { want_arms(key, ordinal_fit(f, d), treatment, by = by)
  put_p(key, c(p_proportional = brant(f, d)[["p"]]), 2e-6, "Brant's formula on R glm, confirmed by stacked equations", by = by) }

want_instrumental <- function(key, d, y, x, treatment, adjust = NULL, variance = NULL, cluster = NULL, by = "", ...) {
  u <- droplevels(d[complete.cases(d[c(y, x, adjust, cluster)]), ]); u[[x]] <- as.numeric(u[[x]]); u[[y]] <- as.numeric(u[[y]]); arms <- levels(u[[treatment]])
  fit <- do.call(AER::ivreg, list(as.formula(paste(y, "~", paste(c(x, adjust), collapse = "+"), "|", paste(c(treatment, adjust), collapse = "+"))), data = u))
  first <- lm(reformulate(c(treatment, adjust), x), u); from <- "R AER::ivreg, sandwich"
  V <- function(m) if (!is.null(cluster)) sandwich::vcovCL(m, factor(u[[cluster]]), type = if (is.null(variance)) "HC0" else variance, cadjust = identical(variance, "HC1"))
                   else if (is.null(variance)) vcov(m) else sandwich::vcovHC(m, type = variance)
  agree(coef(fit)[[2]], coef(lm(reformulate(c(treatment, adjust), y), u))[[2]] / coef(first)[[2]])
  if (identical(variance, "HC0")) { X <- model.matrix(reformulate(c(x, adjust)), u); Z <- model.matrix(first); A <- solve(crossprod(Z, X))
    agree(V(fit)[2, 2], (A %*% crossprod(Z * drop(u[[y]] - X %*% coef(fit))) %*% t(A))[2, 2]) }
  want_wald(key, coef(fit)[[2]], sqrt(V(fit)[2, 2]), if (is.null(cluster)) fit$df.residual else length(unique(u[[cluster]])) - 1, FALSE, 1e-8, from,
            by = by, group = paste(arms[2], "vs", arms[1]), ...)
  put(key, c(first_stage_f = coef(first)[[2]]^2 / V(first)[2, 2]), 1e-8, "R lm, sandwich", by = by); put(key, c(excluded = nrow(d) - nrow(u)), by = by)
  for (a in arms) put(key, c(n = sum(u[[treatment]] == a), lsmean = "absent"), by = by, group = a)
}

# Normal imputation of the endpoint alone, pooled with Barnard and Rubin's df, repeated to measure the Monte Carlo error.
want_imputed <- function(key, f, imputation, d, m, margin, benefit, group, confidence = 0.95, repeats = 200) {
  y <- d[[all.vars(f)[1]]]; seen <- !is.na(y); X <- model.matrix(f[-2], d); Z <- model.matrix(imputation, d); o <- lm.fit(Z[seen, ], y[seen])
  R <- t(chol(solve(crossprod(Z[seen, ])))); q <- qr(X); v <- nrow(X) - ncol(X); above <- if (length(margin) == 2) c(TRUE, FALSE) else benefit == "higher"; set.seed(7)
  once <- function() { s <- sqrt(sum(o$residuals^2) / rchisq(m, o$df.residual)); B <- o$coefficients + t(t(R %*% matrix(rnorm(ncol(Z) * m), ncol(Z))) * s)
    Y <- matrix(y, length(y), m); Y[!seen, ] <- Z[!seen, ] %*% B + t(matrix(rnorm(sum(!seen) * m), m) * s)
    p <- mice::pool.scalar(qr.coef(q, Y)[2, ], colSums(qr.resid(q, Y)^2) / v * solve(crossprod(X))[2, 2], nrow(X), ncol(X)); se <- sqrt(p$t)
    c(p$qbar + c(estimate = 0, lower = -1, upper = 1) * qt((1 + confidence) / 2, p$df) * se, se = se, p_margin = max(pt((p$qbar - margin) / se * ifelse(above, -1, 1), p$df))) }
  r <- replicate(repeats, once()); from <- "normal draws, R mice::pool.scalar"
  for (s in rownames(r)) put(key, setNames(mean(r[s, ]), s), within_of(5.5 * sd(r[s, ])), from, group = group)
  met <- max(r["p_margin", ]) < (1 - confidence) / 2; stopifnot(abs(mean(r["p_margin", ]) - (1 - confidence) / 2) > 6 * sd(r["p_margin", ]))
  put(key, c(margin_met = met), source = from, group = group)
}

# Designs.
up <- function(x) ceiling(round(x, 9))
want_size <- function(output, n, power, ratio, dropout, source, ...) {
  want(output, list(n = up(n), n_treated = up(ratio * n), total = sum(up(up(c(1, ratio) * n) / (1 - dropout)))), source = source)
  want(output, list(n_exact = n, power = power, ...), tolerance = 1e-6, source = source); invisible(n)
}
design_means <- function(output, sd, difference = NULL, margin = 0, correlation = 0, n = NULL, power = NULL, ratio = 1, alpha = 0.05, normal = FALSE, dropout = 0) {
  s <- sd * sqrt(1 - correlation^2)
  f <- function(n, d) { shift <- (d + margin) / s / sqrt((1 + 1 / ratio) / n); df <- n * (1 + ratio) - 2
    if (normal) pnorm(shift - qnorm(1 - alpha / 2)) else pt(qt(1 - alpha / 2, df), df, shift, lower.tail = FALSE) }
  if (is.null(n)) n <- root(function(x) f(x, difference) - power, 2, 1e5)
  else if (is.null(power)) power <- f(n, difference) else difference <- root(function(x) f(n, x) - power, -margin, 5 * s)
  agree(rpact::getSampleSizeMeans(alpha = alpha / 2, beta = 1 - power, thetaH0 = -margin, alternative = difference, stDev = s,
                                  allocationRatioPlanned = ratio, normalApproximation = normal)$nFixed2, n, 1e-5)
  want_size(output, n, power, ratio, dropout, "formula, confirmed by R rpact", difference = difference)
}
# Blackwelder (1982); confirmed as the test of two normal means with the same variances.
design_proportions <- function(output, control, treated, margin, n = NULL, power = NULL, alpha = 0.05, dropout = 0) {
  v <- control * (1 - control) + treated * (1 - treated); gap <- treated - control + margin
  if (is.null(n)) n <- v * (qnorm(1 - alpha / 2) + qnorm(power))^2 / gap^2 else power <- pnorm(gap * sqrt(n / v) - qnorm(1 - alpha / 2))
  agree(pwr::pwr.norm.test(gap / sqrt(v), n, alpha / 2, alternative = "greater")$power, power)
  want_size(output, n, power, 1, dropout, "Blackwelder's formula, confirmed by R pwr")
}
design_hazards <- function(output, hazard_ratio, events = NULL, power = NULL, ratio = 1, alpha = 0.05) {
  if (is.null(power)) power <- pnorm(abs(log(hazard_ratio)) * sqrt(events * ratio) / (1 + ratio) - qnorm(1 - alpha / 2))
  e <- rpact::getSampleSizeSurvival(alpha = alpha / 2, beta = 1 - power, hazardRatio = hazard_ratio, pi2 = 0.2, allocationRatioPlanned = ratio)$eventsFixed
  if (!is.null(events)) { agree(e, events, 1e-7); e <- events }
  want(output, list(events = up(e)), source = "R rpact"); want(output, list(events_exact = e, power = power), tolerance = 1e-6, source = "R rpact")
}
# rpact's bounds, with the chance of crossing them confirmed by mvtnorm.
design_bounds <- function(output, looks, shape, alpha = 0.05) {
  k <- length(looks); t <- pmin(1, looks)
  spent <- switch(shape, obrien_fleming = 4 * pnorm(qnorm(alpha / 4) / sqrt(t)), pocock = alpha * log(1 + (exp(1) - 1) * t)); if (length(spent)) spent[k] <- alpha
  common <- list(informationRates = looks / looks[k], alpha = alpha, sided = 2, tolerance = 1e-10)
  z <- do.call(rpact::getDesignGroupSequential, c(common, if (is.null(spent)) list(typeOfDesign = "HP") else list(typeOfDesign = "asUser", userAlphaSpending = spent)))$criticalValues
  agree(1 - c(mvtnorm::pmvnorm(-z, z, corr = sqrt(outer(looks, looks, pmin) / outer(looks, looks, pmax)), algorithm = mvtnorm::Miwa(2048))), alpha, 2e-5)
  for (i in 1:k) { want(output, list(information = looks[i]), level = i, source = "the plan")
    want(output, list(z = z[i]), level = i, tolerance = "abs:1e-4", source = "R rpact"); want(output, list(nominal_p = 2 * pnorm(-z[i])), level = i, tolerance = 5e-4, source = "R rpact") }
}

# The open trials, with the names that the plans give them.
open_file <- function(name, folder = "../../data") read.csv(file.path(folder, "open", paste0(name, ".csv")), na.strings = "")
colon_trial <- function(...) { d <- open_file("colon_patients", ...); e <- open_file("colon_events", ...); e <- e[e$event == "death", ]; e <- e[match(d$id, e$id), ]
  transform(d, rx = factor(rx, c("Obs", "Lev", "Lev+5FU")), sex = factor(sex, 0:1, c("Female", "Male")), node4 = factor(node4, 0:1, c("No", "Yes")),
            differ = factor(differ, 1:3, c("Well", "Moderate", "Poor")), time = e$time, died = e$status) }
cgd_trial <- function(...) { d <- open_file("cgd_patients", ...); e <- open_file("cgd_infections", ...); count <- function(i) as.vector(table(factor(i, d$id)))
  transform(d, treat = factor(treat, c("placebo", "rIFN-g"), c("Placebo", "Interferon")), inherit = factor(inherit, c("X-linked", "autosomal")),
            sex = factor(sex, c("male", "female")), episodes = count(e$id), infected = as.numeric(count(e$id) > 0), first_episodes = count(e$id[e$day <= 60]),
            early = as.numeric(count(e$id[e$day <= 60]) > 0), years_followed = followed / 365.25) }
btheb_trial <- function(...) transform(open_file("btheb", ...), treatment = factor(treatment, c("TAU", "BtheB")), length = factor(length, c("<6m", ">6m"), c("Short", "Long")))

# Cluster designs.
cluster_size <- function(output, m, icc, cv = 0, difference = NULL, sd = NULL, control = NULL, treated = NULL, n = NULL, power = NULL, alpha = 0.05, dropout = 0, ratio = 1, normal = FALSE) {
  effect <- 1 + ((cv^2 + 1) * m - 1) * icc; alone <- if (!is.null(n)) n / effect
  sizes <- m * (1 + c(-cv, cv)); agree(effect, sum(sizes * (1 + (sizes - 1) * icc)) / sum(sizes), 1e-12)   # the variance of a mean over two such clusters
  if (is.null(sd)) { r <- power.prop.test(alone, control, treated, alpha, power, tol = 1e-12); source <- "R power.prop.test" }
  else if (normal) { r <- list(n = (1 + 1 / ratio) * (sd * (qnorm(1 - alpha / 2) + qnorm(power)) / difference)^2, power = power); source <- "normal formula"
    agree(pnorm(abs(difference) / sd / sqrt(1 / r$n + 1 / (ratio * r$n)) - qnorm(1 - alpha / 2)), power, 1e-12) }
  else { stopifnot(ratio == 1); r <- power.t.test(alone, difference, sd, alpha, power, tol = 1e-12); source <- "R power.t.test" }
  n <- r$n * effect; source <- paste(source, "and the design effect")
  want(output, c(n_exact = n, power = r$power, difference = r$delta), tolerance = 1e-6, source = source)
  want(output, c(design_effect = effect, n = up(n), n_treated = up(ratio * n), clusters = up(n / m), total = sum(up(up(c(1, ratio) * n) / (1 - dropout)))), source = source)
}
stepped_wedge <- function(output, steps, clusters, m, difference, sd, icc, r = 1, alpha = 0.05) {
  T <- steps + 1; X <- 1 * outer(rep(1:steps, each = clusters), 1:T, `<`); I <- nrow(X); t2 <- sd^2 * icc * r; s2 <- sd^2 * (icc * (1 - r) + (1 - icc) / m)
  U <- sum(X); W <- sum(colSums(X)^2); V <- sum(rowSums(X)^2); v <- I * s2 * (s2 + T * t2) / ((I * U - W) * s2 + (U^2 + I * T * U - T * W - I * V) * t2)
  agree(solve(Reduce(`+`, lapply(1:I, function(i) { D <- cbind(X[i, ], diag(T)); crossprod(D, solve(t2 + s2 * diag(T), D)) })))[1, 1] / v, 1, 1e-9)
  want(output, c(power = pnorm(abs(difference) / sqrt(v) - qnorm(1 - alpha / 2))), tolerance = 1e-8, source = "Hussey and Hughes (2007); agrees with generalised least squares")
}
