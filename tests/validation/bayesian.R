# What the reference.R of each bayesian-* case shares. A key is c(output, population, endpoint, model).
source("../expect.R")
agree <- function(a, b, room, what) if (!all(abs(a - b) <= room)) stop(what, ": ", toString(signif(a, 7)), " against ", toString(signif(b, 7)))
within <- function(x) paste0("abs:", signif(x, 3))
save_data <- function(d, name) { dir.create("data", FALSE); write.csv(d, file.path("data", name), row.names = FALSE, na = "") }
put <- function(key, stats, ...) want(key[1], stats, key[2], key[3], key[4], ...)

# ---- JAGS. Each grouping in `groups` is a normal intercept whose SD is half t. Rows alike are fitted together, but for the normal family.
# `prior` has a mean and an SD for each column of X; an ordinal's first is for every threshold. Returns draws of b, u and the SDs.
jags_fit <- function(family, y, X, prior, groups = list(), sd = NULL, draws = 40000, thin = 1) {
  groups <- lapply(groups, function(g) as.integer(factor(g))); G <- seq_along(groups); p <- ncol(X); ordinal <- family == "ordinal"
  cell <- if (family == "normal") seq_along(y) else { text <- do.call(paste, c(data.frame(X), groups)); match(text, unique(text)) }; first <- !duplicated(cell)
  data <- c(list(X = X[first, ], n = max(cell), p = p, prior = prior), setNames(lapply(groups, `[`, first), sprintf("g%d", G)), if (!is.null(sd)) list(sd = sd),
            switch(family, normal = list(y = y), binomial = list(y = c(rowsum(+y, cell)), size = tabulate(cell)), ordinal = list(y = unclass(table(cell, y)), size = tabulate(cell), K = max(y))))
  code <- c("model { for (i in 1:n) { eta[i] <- inprod(X[i,], b)", sprintf("+ u%d[g%d[i]]", G, G),
    switch(family, normal = "y[i] ~ dnorm(eta[i], w) } \n w ~ dscaled.gamma(sd[2], sd[1]) \n sigma <- 1 / sqrt(w)", binomial = "logit(r[i]) <- eta[i] \n y[i] ~ dbin(r[i], size[i]) }",
      ordinal = "below[i, 1] <- 0 \n below[i, K + 1] <- 1 \n for (k in 2:K) { below[i, k] <- ilogit(cut[k - 1] - eta[i]) } \n y[i, 1:K] ~ dmulti(below[i, 2:(K + 1)] - below[i, 1:K], size[i]) }
                 for (k in 2:K) { free[k - 1] ~ dnorm(prior[1, 1], 1 / prior[1, 2]^2) } \n cut <- sort(free) \n b[1] <- 0"),
    sprintf("for (j in %d:p) { b[j] ~ dnorm(prior[j, 1], 1 / prior[j, 2]^2) }", 1 + ordinal),
    gsub("#", "%1$d", if (ordinal) "for (j in 1:max(g#)) { z#[j] ~ dnorm(0, 1) \n u#[j] <- s# * z#[j] } \n s# ~ dt(0, 1 / sd[2]^2, sd[1]) T(0,)"
         else "for (j in 1:max(g#)) { u#[j] ~ dnorm(0, w#) } \n w# ~ dscaled.gamma(sd[2], sd[1]) \n s# <- 1 / sqrt(w#)") |> sprintf(G), "}")
  rjags::load.module("glm", quiet = TRUE)
  chain <- rjags::jags.model(textConnection(paste(code, collapse = "\n")), data, c(list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1), if (ordinal) list(free = seq(-1, 1, length = max(y) - 1))), quiet = TRUE)
  update(chain, 2000, progress.bar = "none")
  s <- rjags::jags.samples(chain, c("b", sprintf("u%d", G), sprintf("s%d", G), if (family == "normal") "sigma"), draws * thin, thin, progress.bar = "none")
  s <- lapply(s, function(a) t(matrix(a, dim(a)[1]))); colnames(s$b) <- colnames(X)
  c(s, list(groups = groups, cell = cell, X = X, ess = function(x) coda::effectiveSize(c(x))[[1]]))
}
# Without random effects: importance sampling from a t at the mode, resampled systematically, and confirmed by JAGS.
importance_fit <- function(family, y, X, prior, draws = 200000) {
  ordinal <- family == "ordinal"; k <- if (ordinal) max(y) - 1 else 1; P <- prior[c(rep(1, k), 2:ncol(X)), ]; level <- if (ordinal) y else y + 1
  text <- do.call(paste, data.frame(X, y)); rows <- which(!duplicated(text)); times <- table(text)[text[rows]]
  density <- function(B) { cut <- cbind(-Inf, B[, 1:k, drop = FALSE] * if (ordinal) 1 else -1, Inf); total <- colSums(dnorm(t(B), P[, 1], P[, 2], log = TRUE)); slopes <- B[, -(1:k), drop = FALSE]
    for (j in seq_along(rows)) { i <- rows[j]; eta <- drop(slopes %*% X[i, -1]); total <- total + times[[j]] * log(pmax(plogis(cut[, level[i] + 1] - eta) - plogis(cut[, level[i]] - eta), 0)) }
    total }
  mode <- optim(c(1:k - (k + 1) / 2, numeric(ncol(X) - 1)), function(b) -max(density(rbind(b)), -1e10), method = "BFGS", hessian = TRUE, control = list(maxit = 500))
  V <- solve(mode$hessian) * 1.2; B <- mvtnorm::rmvt(draws, V, 6, mode$par); w <- density(B) - mvtnorm::dmvt(B, mode$par, V, 6); w <- exp(w - max(w)); w <- w / sum(w)
  B <- B[findInterval((1:draws - 0.5) / draws, cumsum(w)) + 1, ]; b <- cbind(if (ordinal) 0 else B[, 1], B[, -(1:k)]); colnames(b) <- colnames(X); ess <- 0.8 / sum(w^2)
  j <- jags_fit(family, y, X, prior, draws = 4000); agree(mean(b[, 2]), mean(j$b[, 2]), 4.5 * sd(b[, 2]) / sqrt(j$ess(j$b[, 2])), "JAGS"); agree(sd(j$b[, 2]) / sd(b[, 2]), 1, 0.12, "JAGS SD")
  list(b = b, cuts = B[, 1:k], groups = list(), cell = j$cell, X = X, ess = function(x) ess)
}
priors <- function(X, intercept, coefficients, ...) { P <- rbind(intercept, matrix(coefficients, ncol(X) - 1, 2, TRUE)); e <- list(...)
  for (a in names(e)) P[match(paste0("arm", a), colnames(X)), ] <- e[[a]]
  unname(P) }
effect <- function(f, arm) if (paste0("arm", arm) %in% colnames(f$b)) f$b[, paste0("arm", arm)] else 0

# A quantile of x, and how far five Monte Carlo errors of its rank move it. `spread` is the sum of one over each sample's size.
band <- function(x, p, spread) { q <- quantile(x, pmin(1, pmax(0, p + c(0, -5, 5) * sqrt(p * (1 - p) * spread))), type = 1, names = FALSE); c(q[1], max(abs(q - q[1])) * 1.01 + 1e-9) }
# The stopping rule gives a contrast's mean 10,000 effective draws. Half as many are assumed for its spread and tails, and fewer for all else.
want_posterior <- function(key, group, f, x, source, ratio = TRUE, thresholds = NULL, better = NULL, confidence = 0.95, by = "", diagnostics = TRUE) {
  row <- function(stats, tolerance, ...) put(key, stats, by = by, group = group, tolerance = tolerance, source = paste0(source, "; five Monte Carlo errors"), ...)
  ess <- f$ess(x); stopifnot(ess > 8000); spread <- 1 / 5000 + 1 / ess; out <- if (ratio) exp else identity
  place <- function(name, v) row(setNames(out(v[1]), name), if (ratio) signif(expm1(v[2]), 3) else within(v[2]))
  chance <- function(name, p, ...) row(setNames(p, name), within(5 * sqrt(p * (1 - p) * spread) + 0.001), ...)
  place("estimate", c(mean(x), 5 * sd(x) * sqrt(1e-4 + 1 / ess))); row(c(se = sd(x)), signif(2.5 * sd(scale(x)^2) * sqrt(spread), 3))
  place("lower", band(x, (1 - confidence) / 2, spread)); place("upper", band(x, (1 + confidence) / 2, spread)); row(list(p = "absent"), 0)
  for (t in thresholds) chance("probability_above", mean(out(x) > t), level = t)
  if (is.null(better)) row(list(probability_better = "absent"), 0) else chance("probability_better", mean(better(out(x))))
  if (diagnostics) { put(key, c(r_hat = 1), by = by, group = group, tolerance = "abs:0.05", source = "chains that have mixed")
    put(key, c(monte_carlo_se = 0.0054 * sd(x)), by = by, group = group, tolerance = 1, source = "the design: under 1% of the SD") }
}
want_mean <- function(key, stat, f, x, source, effective, ...)
  put(key, setNames(mean(x), stat), tolerance = within(5 * sd(x) * sqrt(1 / effective + 1 / f$ess(x))), source = paste0(source, "; five Monte Carlo errors"), ...)
want_standardised <- function(key, f, arms, source, confidence = 0.95) {
  rows <- which(!duplicated(f$cell)); share <- tabulate(f$cell) / length(f$cell); other <- !startsWith(colnames(f$X), "arm")
  eta <- f$b[, other, drop = FALSE] %*% t(f$X[rows, other, drop = FALSE]); for (g in seq_along(f$groups)) eta <- eta + f[[paste0("u", g)]][, f$groups[[g]][rows]]
  risk <- sapply(arms, function(a) plogis(eta + effect(f, a)) %*% share)
  for (a in arms) want_mean(key, "risk", f, risk[, a], source, 2500, group = a)
  for (a in arms[-1]) { x <- risk[, a] - risk[, 1]; g <- paste(a, "vs", arms[1]); want_mean(key, "difference", f, x, source, 5000, group = g)
    for (s in c(-1, 1)) { v <- band(x, (1 + s * confidence) / 2, 1 / 4000 + 1 / f$ess(x))
      put(key, setNames(v[1], if (s < 0) "difference_lower" else "difference_upper"), group = g, tolerance = within(v[2]), source = paste0(source, "; five Monte Carlo errors")) } }
}

# ---- Beta posteriors. P(second - first > t) is integrated over each arm's risk in turn, and the two must agree.
want_beta <- function(key, y, arm, prior, thresholds = NULL, better = NULL, confidence = 0.95, by = "", pairwise = FALSE) {
  n <- c(table(arm)); e <- c(tapply(y, arm, sum)); a <- prior[1] + e; b <- prior[2] + n - e; arms <- levels(arm); tails <- (1 + c(-1, 1) * confidence) / 2
  for (i in arms) { put(key, c(n = n[[i]], events = e[[i]], risk = a[[i]] / (a[[i]] + b[[i]])), by = by, group = i, source = "the beta posterior")
    put(key, setNames(qbeta(tails, a[i], b[i]), c("risk_lower", "risk_upper")), by = by, group = i, tolerance = 1e-7, source = "R qbeta") }
  for (i in if (pairwise) seq_along(arms[-1]) else 1) for (j in (i + 1):length(arms)) {
    over <- function(i, j, t) { ends <- pbeta(c(-t, 1 - t), a[i], b[i])
      ends[1] + integrate(function(u) pbeta(qbeta(u, a[i], b[i]) + t, a[j], b[j], lower.tail = FALSE), ends[1], ends[2], rel.tol = 1e-9, abs.tol = 1e-10, subdivisions = 2000, stop.on.error = FALSE)$value }
    above <- function(t) { p <- over(i, j, t); agree(p, 1 - over(j, i, -t), 1e-7, "the other order"); p }
    limits <- sapply(tails, function(p) uniroot(function(t) 1 - over(i, j, t) - p, c(-0.99, 0.99), tol = 1e-11)$root); agree(sapply(limits, above), 1 - tails, 1e-7, "limits")
    row <- function(stats, ...) put(key, stats, by = by, group = paste(arms[j], "vs", arms[i]), tolerance = "abs:1e-5", source = "R integrate, over either arm", ...)
    row(list(estimate = a[[j]] / (a[[j]] + b[[j]]) - a[[i]] / (a[[i]] + b[[i]]), lower = limits[1], upper = limits[2], p = "absent"))
    for (t in thresholds) row(c(probability_above = above(t)), level = t)
    if (!is.null(better)) row(c(probability_better = better(above)))
  }
}
