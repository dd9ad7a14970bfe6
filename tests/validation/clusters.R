# What the reference.R of each clusters-* case shares: fits from the published formulae, each confirmed against an R
# package before a value is written. The treatment is the factor `arm`, and the subject is `id`. A fit has beta, C (its
# covariance), df(l), test(L), its whole-model rows, a tolerance and a source.
source("../expect.R")
suppressMessages({library(Matrix); library(lmerTest)})
agree <- function(a, b, tol, what = "") {
  gap <- max(abs(a - b) / pmax(abs(b), 1e-2)); if (!(gap < tol)) stop(what, " differs by ", gap); invisible(gap)
}
within_abs <- function(x) paste0("abs:", signif(x, 2))
save_data <- function(d, name) { dir.create("data", FALSE); write.csv(d, file.path("data", name), row.names = FALSE, na = "") }
complete <- function(d, ...) droplevels(d[complete.cases(d[unique(unlist(lapply(list(...), all.vars)))]), ])

# ---- Covariance structures: V(theta), its derivatives, and (where not zero) its second derivatives.
indicator <- function(g) t(fac2sparse(factor(g)))
same <- function(g, a = 1, b = a) { Z <- indicator(g); as(tcrossprod(Z * a, Z * b), "generalMatrix") }
linear_in <- function(G, start) list(start = start, V = function(t) Reduce(`+`, Map(`*`, G, t)), G = function(t) G, names = names(G))
intercepts <- function(d, ...) { g <- c(...); linear_in(c(setNames(lapply(d[g], same), if (is.null(names(g))) g else names(g)),
                                                          residual = Diagonal(nrow(d))), rep(1 / (length(g) + 1), length(g) + 1)) }
repeated <- function(d, v, kind, id = "id") {
  pairs <- summary(same(d[[id]])); a <- as.integer(d[[v]])[pairs$i]; b <- as.integer(d[[v]])[pairs$j]; lag <- abs(a - b); k <- nlevels(d[[v]])
  M <- function(x) sparseMatrix(pairs$i, pairs$j, x = as.numeric(x))
  cells <- which(lower.tri(diag(k), TRUE), TRUE)
  switch(kind,
    unstructured = linear_in(lapply(seq_len(nrow(cells)), function(i) M(pmax(a, b) == cells[i, 1] & pmin(a, b) == cells[i, 2])), 1 * (cells[, 1] == cells[, 2])),
    compound_symmetry = linear_in(list(M(lag == 0), M(lag > 0)), c(1, 0)),
    toeplitz = linear_in(setNames(lapply(1:k - 1, function(l) M(lag == l)), c("residual", rep("", k - 1))), c(1, rep(0, k - 1))),
    ar1 = list(start = c(1, 0.3), scale = c(TRUE, FALSE), names = c("residual", ""), V = function(t) M(t[1] * t[2]^lag),
               G = function(t) list(M(t[2]^lag), M(t[1] * lag * t[2]^(lag - 1))),
               GG = function(t, i, j) switch(i + j - 1, M(0 * lag), M(lag * t[2]^(lag - 1)), M(t[1] * lag * (lag - 1) * t[2]^(lag - 2)))))
}

# ---- The linear mixed model, with Kenward and Roger's (1997) P and Q and both information matrices.
lmm <- function(formula, d, cov, reml = TRUE, theta = NULL) {
  X <- model.matrix(formula, d); y <- model.response(model.frame(formula, d)); n <- nrow(X); p <- ncol(X); stopifnot(n == nrow(d))
  at <- function(t) {
    R <- tryCatch(suppressWarnings(chol(forceSymmetric(as(cov$V(t), "CsparseMatrix")))), error = function(e) NULL)
    if (is.null(R)) return(list(minus2ll = Inf))
    Vi <- as(tcrossprod(solve(R)), "generalMatrix"); ViX <- as.matrix(Vi %*% X); Phi <- solve(crossprod(X, ViX))
    beta <- drop(Phi %*% crossprod(ViX, y)); r <- y - drop(X %*% beta); u <- as.vector(Vi %*% r)
    list(theta = t, Vi = Vi, ViX = ViX, Phi = Phi, beta = beta, u = u, minus2ll = 2 * sum(log(diag(R))) + sum(r * u) +
           if (reml) (n - p) * log(2 * pi) - c(determinant(Phi)$modulus) else n * log(2 * pi))
  }
  curve <- function(f) {
    G <- cov$G(f$theta); k <- length(G); B <- cbind(f$ViX, f$u); x <- 1:p
    A <- lapply(G, function(g) as(as(f$Vi %*% g, "CsparseMatrix"), "generalMatrix")); At <- lapply(A, t)
    U <- lapply(G, function(g) as.matrix(g %*% B)); VU <- lapply(U, function(u) as.matrix(f$Vi %*% u)); S <- lapply(U, crossprod, x = B)
    score <- function(g) { s <- as.matrix(crossprod(B, g %*% B)); sum(f$Vi * g) - reml * sum(f$Phi * s[x, x]) - s[p + 1, p + 1] }
    f$P <- lapply(S, function(s) -s[x, x]); f$Q <- matrix(list(), k, k); f$expected <- f$observed <- matrix(0, k, k)
    for (i in 1:k) for (j in 1:i) {
      q <- crossprod(U[[i]], VU[[j]]); f$Q[[i, j]] <- q[x, x]; f$Q[[j, i]] <- t(q[x, x])
      e <- sum(A[[i]] * At[[j]]) + reml * (sum(t(f$Phi %*% f$P[[i]]) * (f$Phi %*% f$P[[j]])) - 2 * sum(f$Phi * q[x, x]))
      o <- 2 * (q[p + 1, p + 1] - sum(S[[i]][x, p + 1] * f$Phi %*% S[[j]][x, p + 1])) - e + if (is.null(cov$GG)) 0 else score(cov$GG(f$theta, i, j))
      f$expected[i, j] <- f$expected[j, i] <- e / 2; f$observed[i, j] <- f$observed[j, i] <- o / 2
    }
    f$gradient <- sapply(G, score) / 2; f
  }
  s2 <- mean(lm.fit(X, y)$residuals^2)
  f <- curve(at(if (!is.null(theta)) theta else cov$start * ifelse(if (is.null(cov$scale)) TRUE else cov$scale, s2, 1)))
  if (is.null(theta)) repeat {
    step <- solve(f$expected, f$gradient); size <- sum(step * f$gradient); if (size < 1e-17) break
    if (size < 0.05) step <- solve(f$observed, f$gradient)
    while ((g <- at(f$theta - step))$minus2ll > f$minus2ll + 1e-8) step <- step / 2
    f <- curve(g)
  }
  c(f, list(formula = formula, d = d, X = X, names = cov$names, reml = reml))
}

# df is satterthwaite, kenward_roger, expected (Kenward-Roger on the expected information), residual or normal.
inference <- function(f, df) {
  f$df <- df; f$C <- f$Phi; if (is.null(f$Q)) return(f)
  f$W <- solve(if (df == "expected") f$expected else f$observed); k <- seq_along(f$P)
  if (df %in% c("kenward_roger", "expected")) for (i in k) for (j in k)
    f$C <- f$C + 2 * f$W[i, j] * f$Phi %*% (f$Q[[i, j]] - f$P[[i]] %*% f$Phi %*% f$P[[j]]) %*% f$Phi
  f
}
one_df <- function(f, l) {
  if (is.numeric(f$df)) return(f$df)
  if (f$df == "normal") return(Inf); if (f$df == "residual") return(nrow(f$X) - ncol(f$X))
  v <- drop(f$Phi %*% l); g <- sapply(f$P, function(P) sum(v * P %*% v)); 2 * sum(l * v)^2 / sum(g * f$W %*% g)
}
estimate <- function(f, l, confidence = 0.95) {
  e <- sum(l * f$beta); se <- sqrt(sum(l * f$C %*% l)); df <- one_df(f, l); h <- qt((1 + confidence) / 2, df) * se
  c(estimate = e, se = se, lower = e - h, upper = e + h, statistic = e / se, df = df, p = 2 * pt(-abs(e / se), df))
}
joint <- function(f, L) {
  q <- nrow(L); e <- L %*% f$beta; F <- sum(e * solve(L %*% f$C %*% t(L), e)) / q
  if (q == 1 || is.numeric(f$df) || f$df %in% c("normal", "residual")) m <- one_df(f, L[1, ])
  else if (f$df == "satterthwaite") {                      # Fai and Cornelius 1996
    nu <- apply(t(eigen(L %*% f$Phi %*% t(L), TRUE)$vectors) %*% L, 1, one_df, f = f); E <- sum((nu / (nu - 2))[nu > 2]); m <- 2 * E / (E - q)
  } else {                                                 # Kenward and Roger 1997, section 4
    M <- lapply(f$P, function(P) t(L) %*% solve(L %*% f$Phi %*% t(L), L) %*% f$Phi %*% P %*% f$Phi); tr <- sapply(M, function(m) sum(diag(m)))
    A1 <- sum(f$W * outer(tr, tr)); A2 <- sum(f$W * crossprod(sapply(M, c), sapply(M, function(m) c(t(m)))))
    B <- (A1 + 6 * A2) / (2 * q); g <- ((q + 1) * A1 - (q + 4) * A2) / ((q + 2) * A2); cs <- c(g, q - g, q + 2 - g) / (3 * q + 2 * (1 - g))
    E <- 1 / (1 - A2 / q); V <- 2 / q * (1 + cs[1] * B) / ((1 - cs[2] * B)^2 * (1 - cs[3] * B))
    m <- 4 + (q + 2) / (q * V / (2 * E^2) - 1); F <- F * m / (E * (m - 2))
  }
  c(F = F, df = m, p = pf(F, q, m, lower.tail = FALSE))
}

# Rows of LS-mean coefficients for each combination of `vars`, the first varying fastest.
margins <- function(f, vars) {
  tt <- delete.response(terms(f$formula))
  grid <- expand.grid(lapply(f$d[all.vars(tt)], function(x) if (is.factor(x)) factor(levels(x), levels(x)) else mean(x)))
  key <- interaction(grid[vars]); rowsum(model.matrix(tt, grid), key) / c(table(key))
}
type3 <- function(f, vars, basis = function(k) cbind(-1, diag(k - 1))) {
  if (!all(sapply(f$d[vars], is.factor))) {
    which <- match(paste(vars, collapse = ":"), attr(terms(f$formula), "term.labels")); stopifnot(!is.na(which))
    return(diag(ncol(f$X))[attr(f$X, "assign") == which, , drop = FALSE])
  }
  Reduce(function(a, b) kronecker(b, a), lapply(f$d[vars], function(x) basis(nlevels(x)))) %*% margins(f, vars)
}

# Stops unless an lmer or gls fit gives the same answers; with lmer, also lmerTest's and pbkrtest's tests.
tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10), calc.derivs = FALSE)
tight_gls <- nlme::glsControl(tolerance = 1e-10, msTol = 1e-12, msMaxIter = 500, apVar = FALSE)
confirm <- function(f, peer, arm = "arm", kr = f$reml) {
  merMod <- inherits(peer, "merMod"); se <- sqrt(diag(f$Phi))
  stopifnot(max(abs(f$beta - if (merMod) fixef(peer) else coef(peer)) / se) < 5e-4, abs(f$minus2ll + 2 * c(logLik(peer))) < 1e-5)
  if (merMod || f$reml) agree(se, sqrt(diag(as.matrix(vcov(peer)))), 5e-4, "se")
  if (merMod) for (how in c("satterthwaite", if (kr) "expected")) {
    L <- type3(f, arm); a <- contestMD(peer, L, ddf = if (how == "expected") "Kenward-Roger" else "Satterthwaite")
    agree(joint(inference(f, how), L)[1:2], c(a$`F value`, a$DenDF), 2e-4, how)
    if (how == "expected") agree(diag(inference(f, how)$C), diag(as.matrix(pbkrtest::vcovAdj(peer))), 1e-4, "vcovAdj")
  }
  f
}
by_gls <- function(formula, d, v, kind, reml = TRUE) {
  d$.t <- as.integer(d[[v]]); d$.v <- d[[v]]; o <- ~ .t | id
  cor <- switch(kind, unstructured = nlme::corSymm(form = o), compound_symmetry = nlme::corCompSymm(form = o), ar1 = nlme::corAR1(form = o),
                toeplitz = nlme::corARMA(form = o, p = nlevels(d[[v]]) - 1))
  confirm(lmm(formula, d, repeated(d, v, kind), reml), nlme::gls(formula, d[order(d$id, d$.t), ], cor, if (kind == "unstructured") nlme::varIdent(form = ~ 1 | .v),
                                                                 method = if (reml) "REML" else "ML", control = tight_gls))
}

# Writes a fit's rows. key: output, population, endpoint, model. terms: level = the variables of its Type III test.
# only_by keeps just the rows with a `by` (subgroups); ratio is for a log or logit link.
want_fit <- function(key, f, df, source, excluded = 0, at = NULL, arm = "arm", pairwise = FALSE, confidence = 0.95, terms = list(), coefs = character(),
                     only_by = FALSE, lsmeans = !ratio, ratio = FALSE, factor_level = "", whole = TRUE, tol = 1e-4) {
  f <- inference(f, df); arms <- levels(f$d[[arm]]); k <- length(arms)
  row <- function(stats, tolerance, ...) want(key[1], stats, key[2], key[3], key[4], ..., tolerance = tolerance, source = source)
  near <- function(stats, se, ...) for (s in names(stats)) row(stats[s], within_abs(tol * max(se, min(abs(stats[[s]]), 3 * se))), ...)
  p_tol <- function(p) signif(2 * tol * max(1, qnorm(p / 2)^2), 2)
  test <- function(stat, vars, ...) {
    p <- joint(f, type3(f, vars))[["p"]]; if (p < 1e-12) return(row(setNames(0, stat), "abs:1e-11", ...))
    # Satterthwaite's joint df depends a little on the basis of the hypothesis: allow the usual ones.
    others <- sapply(list(function(k) cbind(diag(k - 1), -1), function(k) t(contr.helmert(k)), function(k) t(contr.poly(k)),
                          function(k) t(contr.sum(k))[, c(k, 1:(k - 1)), drop = FALSE] + 0, function(k) (diag(k) - 1 / k)[-k, , drop = FALSE]),
                     function(b) joint(f, type3(f, vars, b))[["p"]])
    row(setNames(p, stat), signif(p_tol(p) + 2 * max(abs(others / p - 1)), 2), ...)
  }
  arms_at <- function(M, rows, by) {
    for (i in 1:k) {
      row(c(n = length(unique(f$d$id[rows & f$d[[arm]] == arms[i]]))), 1e-9, by = by, group = arms[i])
      if (lsmeans) { e <- estimate(f, M[i, ]); near(c(lsmean = e[[1]]), e[[2]], by = by, group = arms[i]); row(c(lsmean_se = e[[2]]), tol, by = by, group = arms[i]) }
    }
    for (i in if (pairwise) 1:(k - 1) else 1) for (j in (i + 1):k) {
      e <- estimate(f, M[j, ] - M[i, ], confidence); g <- paste(arms[j], "vs", arms[i]); x <- e[c("estimate", "lower", "upper")]
      if (ratio) row(exp(x), 2 * tol, by = by, group = g) else near(x, 2 * e[["se"]], by = by, group = g)
      row(e["se"], tol, by = by, group = g); near(e["statistic"], 2, by = by, group = g)
      row(if (is.finite(e[["df"]])) e["df"] else c(df = "absent"), if (is.numeric(df) || df == "residual") 1e-9 else 5 * tol, by = by, group = g)
      row(e["p"], p_tol(e[["p"]]), by = by, group = g)
    }
  }
  if (!is.null(at)) {
    M <- margins(f, c(arm, at[[1]])); name <- if (is.null(names(at))) at else names(at); lv <- levels(f$d[[at[[1]]]])
    for (l in seq_along(lv)) arms_at(M[(l - 1) * k + 1:k, ], f$d[[at[[1]]]] == lv[l], paste0(name, "=", lv[l]))
    test("p_interaction", c(arm, at[[1]]), by = name)
  }
  if (only_by) return(invisible(f))
  arms_at(margins(f, arm), TRUE, ""); test("p_overall", arm, level = factor_level)
  if (!whole) return(invisible(f))
  row(c(excluded = excluded), 1e-9); if (!is.null(f$minus2ll)) row(c(minus2ll = f$minus2ll), "abs:1e-3")
  for (i in which(nzchar(f$names))) row(c(variance = f$theta[[i]]), 5 * tol, level = f$names[i])
  for (t in names(terms)) test("p_term", terms[[t]], level = t)
  for (t in coefs) {
    i <- match(if (t == "(intercept)") "(Intercept)" else sub("=", "", t), colnames(f$X)); se <- sqrt(f$C[i, i])
    near(c(coef = f$beta[[i]]), 2 * se, level = t); row(c(coef_se = se), tol, level = t)
  }
  invisible(f)
}
LMER <- "formula; agrees with R lme4, lmerTest, pbkrtest"
GLS <- "formula; fit agrees with R nlme::gls"

# ---- Logistic and Poisson with one random intercept: Gauss-Hermite quadrature about each group's mode, and the
# observed information of that likelihood in the coefficients and the SD together. Confirmed against glmer.
glmm <- function(formula, d, group, family, points, offset = 0, name = group) {
  X <- model.matrix(formula, d); y <- as.numeric(model.response(model.frame(formula, d))); g <- as.integer(factor(d[[group]])); p <- ncol(X)
  fam <- get(family)(); gh <- statmod::gauss.quad.prob(points, "normal"); d$.o <- offset
  density <- if (family == "binomial") function(e) plogis((2 * y - 1) * e, log.p = TRUE) else function(e) y * e - exp(e) - lgamma(y + 1)
  peer <- suppressWarnings(do.call(glmer, list(update(formula, paste(". ~ . + offset(.o) + (1 |", group, ")")), d, family, nAGQ = points,
                control = glmerControl("bobyqa", tolPwrss = 1e-12, optCtrl = list(rhoend = 1e-9)))))
  start <- c(fixef(peer), getME(peer, "theta")); u0 <- as.vector(getME(peer, "u"))
  nll <- function(par) {
    eta <- drop(X %*% par[1:p]) + offset; s <- par[p + 1]; u <- u0
    repeat { mu <- fam$linkinv(eta + s * u[g]); h <- 1 + s^2 * c(rowsum(fam$variance(mu), g)); step <- (s * c(rowsum(y - mu, g)) - u) / h
             if (max(abs(step)) < 1e-12) break; u <- u + pmax(pmin(step, 0.5), -0.5) }
    U <- u + outer(1 / sqrt(h), gh$nodes); l <- rowsum(density(eta + s * U[g, , drop = FALSE]), g) - U^2 / 2 + rep(gh$nodes^2 / 2 + log(gh$weights), each = length(u))
    top <- l[, (points + 1) %/% 2]; -sum(top + log(rowSums(exp(l - top))) - log(h) / 2)
  }
  unit <- c(sqrt(diag(as.matrix(vcov(peer)))), 0.1); scaled <- function(z) nll(start + (z - 1) * unit); z <- rep(1, p + 1)
  H <- numDeriv::hessian(scaled, z, method.args = list(r = 3)); for (i in 1:2) z <- z - solve(H, numDeriv::grad(scaled, z, method.args = list(d = 0.01, r = 2)))
  par <- start + (z - 1) * unit; C <- solve(H) * outer(unit, unit); stopifnot(max(abs(z - 1)) < 1e-3); agree(sqrt(diag(C))[1:p], unit[1:p], 2e-3, "glmer se")
  if (family == "binomial" || points == 1) stopifnot(abs(nll(par) + c(logLik(peer))) < 1e-4)
  else stopifnot(abs(2 * nll(par) + 2 * sum(dpois(y, y, TRUE)) + 2 * c(logLik(peer))) < 1e-4)   # glmer drops the saturated term here
  list(beta = par[1:p], Phi = C[1:p, 1:p], par = par, full = C, theta = par[[p + 1]]^2, names = name, minus2ll = 2 * nll(par), formula = formula, d = d, X = X)
}
GLMER <- "formula; agrees with R lme4::glmer"
quietly <- function(x) { capture.output(r <- suppressMessages(suppressWarnings(x))); r }
response <- function(formula, d) as.numeric(model.response(model.frame(formula, d)))
crossed <- function(d, g) as.integer(interaction(d[strsplit(g, "*", fixed = TRUE)[[1]]], drop = TRUE))
with_df <- function(f, df = Inf) {
  f$df <- function(l) df
  f$test <- function(L) { e <- L %*% f$beta; pf(sum(e * solve(L %*% f$C %*% t(L), e)) / nrow(L), nrow(L), df, lower.tail = FALSE) }
  f
}
whole_row <- function(stat, value, level = "", tolerance = NULL) list(list(stat = stat, value = value, level = level, tolerance = tolerance))
variance_rows <- function(v) do.call(c, lapply(names(v), function(g) whole_row("variance", v[[g]], g, if (v[[g]] == 0) "abs:1e-6" else 1e-3)))

# ---- Writes a fit's rows. at: the variable of `at:` or of a subgroup, named as in the plan if that differs.
want_rows <- function(key, f, at = NULL, only_by = FALSE, by = NULL, pairwise = FALSE, confidence = 0.95, coefs = character(), excluded = 0, tests = TRUE) {
  arms <- levels(f$d$arm); k <- length(arms); tol <- f$tol; y <- f$d[[all.vars(f$formula)[1]]]
  row <- function(s, tolerance, inner = NULL, ...) want(key[1], s, key[2], key[3], key[4], by = paste(c(by, inner), collapse = "; "), ..., tolerance = tolerance, source = f$source)
  test <- function(stat, L, ...) if (tests) { p <- f$test(L); row(setNames(p, stat), signif(4 * tol * max(1, qnorm(p / 2)^2), 2), ...) }
  se_of <- function(l) sqrt(sum(l * f$C %*% l)); step <- cbind(-1, diag(k - 1))
  arms_at <- function(M, rows, inner = NULL, contrasts = TRUE) {
    for (i in 1:k) {
      here <- rows & f$d$arm == arms[i]; row(c(n = length(unique(f$d$id[here]))), 1e-9, inner, group = arms[i])
      if (is.logical(y) && !anyDuplicated(f$d$id) && !isTRUE(f$linear)) row(c(events = sum(y[here])), 1e-9, inner, group = arms[i])
      if (isTRUE(f$linear)) { row(c(lsmean = sum(M[i, ] * f$beta)), within_abs(2 * tol * se_of(M[i, ])), inner, group = arms[i]); row(c(lsmean_se = se_of(M[i, ])), tol, inner, group = arms[i]) }
    }
    for (i in if (pairwise) 1:(k - 1) else 1) for (j in (i + 1):k) {
      g <- paste(arms[j], "vs", arms[i]); if (!contrasts) { row(c(estimate = "absent", p = "absent"), 1e-9, inner, group = g); next }
      l <- M[j, ] - M[i, ]; e <- sum(l * f$beta); se <- se_of(l); df <- f$df(l); h <- qt((1 + confidence) / 2, df) * se; p <- 2 * pt(-abs(e / se), df)
      x <- c(estimate = e, lower = e - h, upper = e + h)
      if (f$ratio) row(exp(x), signif(4 * tol * max(se, 0.25), 2), inner, group = g) else row(x, within_abs(4 * tol * se), inner, group = g)
      row(c(se = se), tol, inner, group = g); row(c(statistic = e / se), within_abs(2 * tol * max(1, abs(e / se))), inner, group = g)
      row(if (is.finite(df)) c(df = df) else c(df = "absent"), 5 * tol, inner, group = g); row(c(p = p), signif(4 * tol * max(1, qnorm(p / 2)^2), 2), inner, group = g)
    }
  }
  overall <- margins(f, "arm")
  if (!is.null(at)) {
    M <- margins(f, c("arm", at[[1]])); name <- if (is.null(names(at))) at else names(at); lv <- levels(f$d[[at[[1]]]]); free <- !lv %in% f$constrained
    for (l in seq_along(lv)) arms_at(M[(l - 1) * k + 1:k, ], f$d[[at[[1]]]] == lv[l], paste0(name, "=", lv[l]), free[l])
    M <- M[rep(free, each = k), ]; overall <- kronecker(t(rep(1 / sum(free), sum(free))), diag(k)) %*% M
    if (sum(free) > 1) test("p_interaction", kronecker(cbind(-1, diag(sum(free) - 1)), step) %*% M, name)
  }
  if (only_by) return(invisible(f))
  arms_at(overall, TRUE); test("p_overall", step %*% overall); row(c(excluded = excluded), 1e-9)
  for (w in f$whole) row(setNames(list(w$value), w$stat), if (is.null(w$tolerance)) 5 * tol else w$tolerance, level = w$level)
  for (t in coefs) {
    if (startsWith(t, "(threshold)")) x <- f$thresholds[, t]
    else { i <- match(if (t == "(intercept)") "(Intercept)" else sub("=", "", t), names(f$beta)); x <- c(f$beta[[i]], sqrt(f$C[i, i])) }
    row(c(coef = x[[1]]), within_abs(4 * tol * x[[2]]), level = t); row(c(coef_se = x[[2]]), tol, level = t)
  }
  invisible(f)
}
want_one <- function(key, stats, ..., source = "the definition") want(key[1], stats, key[2], key[3], key[4], ..., source = source)

# ---- Estimating equations, and sandwiches on the rows scaled to unit working covariance.
marginal_fit <- function(formula, d, cluster, family, variance = "robust", exchangeable = FALSE, exposure = 1) {
  d$.g <- crossed(d, cluster); d$.o <- log(exposure); d <- d[order(d$.g), ]; g <- d$.g; G <- max(g); size <- tabulate(g)
  X <- model.matrix(formula, d); y <- response(formula, d); N <- nrow(X); k <- ncol(X); linear <- family$family == "gaussian"; stopifnot(N == nrow(d))
  plain <- glm.fit(X, y, offset = d$.o, family = family, start = c(family$linkfun(sum(y) / sum(exp(d$.o))), rep(0, k - 1)), control = glm.control(1e-13, 500))
  beta <- plain$coefficients; alpha <- 0
  for (i in 1:999) {
    eta <- drop(X %*% beta) + d$.o; mu <- family$linkinv(eta); s <- sqrt(family$variance(mu)); r <- (y - mu) / s; D <- X * family$mu.eta(eta)
    if (exchangeable) alpha <- (sum(rowsum(r, g)^2) - sum(r^2)) / 2 / (sum(choose(size, 2)) - k) / (sum(r^2) / (N - k))
    whiten <- function(A) (A - (rowsum(A, g) * (1 - sqrt((1 - alpha) / (1 + (size - 1) * alpha))) / size)[g, , drop = FALSE]) / sqrt(1 - alpha)
    U <- whiten(D / s); e <- drop(whiten(cbind(r))); move <- qr.solve(U, e); if (max(abs(move)) < 1e-12) break; beta <- beta + move
  }
  stopifnot(i < 999, family$family != "binomial" || all(mu > 0.002 & mu < 0.97))
  z <- drop(U %*% beta) + e; scaled <- lm(z ~ 0 + U); type <- c(robust = "CR0", cr2 = "CR2", mancl_derouen = "CR3")[[variance]]
  V <- clubSandwich::vcovCR(scaled, g, type); C <- as.matrix(V); B <- solve(crossprod(U)); rows <- split(1:N, g)
  root <- function(i) { v <- eigen(diag(length(i)) - U[i, , drop = FALSE] %*% B %*% t(U[i, , drop = FALSE]), TRUE); v$vectors %*% (t(v$vectors) * ifelse(v$values > 1e-9, abs(v$values)^-0.5, 0)) }
  A <- if (variance == "cr2") lapply(rows, root)
  scores <- sapply(1:G, function(j) { i <- rows[[j]]; if (variance == "cr2") return(crossprod(U[i, , drop = FALSE], A[[j]] %*% e[i]))
    DV <- t(D[i, , drop = FALSE]) %*% solve(outer(s[i], s[i]) * (alpha + (1 - alpha) * diag(length(i)))); res <- (y - mu)[i]
    DV %*% if (variance == "robust") res else solve(diag(length(i)) - D[i, , drop = FALSE] %*% B %*% DV, res) })
  agree(sqrt(diag(C)), sqrt(diag(B %*% tcrossprod(scores) %*% B)), 1e-7, "sandwich")
  f <- list(formula = formula, d = d, beta = beta, C = C, linear = linear, ratio = family$link != "identity", tol = if (exchangeable) 5e-6 else 1e-6,
            source = "R glm; clubSandwich on the Pearson scale")
  if (exchangeable) {
    d$.y <- y; peer <- quietly(do.call(gee::gee, list(update(formula, .y ~ . + offset(.o)), id = quote(.g), data = d, b = plain$coefficients, family = family,
                                                      corstr = "exchangeable", tol = 1e-10, maxiter = 500)))
    agree(c(beta, alpha), c(coef(peer), peer$working.correlation[1, 2]), 1e-6, "gee")
    if (variance == "robust") agree(sqrt(diag(C)), sqrt(diag(peer$robust.variance)), 1e-6, "gee se")
    f$whole <- c(whole_row("correlation", alpha), whole_row("minus2ll", "absent")); f$source <- "R gee; clubSandwich"
  }
  if (variance == "robust") return(with_df(f, if (linear) G - 1 else Inf))
  if (variance == "mancl_derouen") return(with_df(f, G - qr(X[, apply(X, 2, function(x) all(x == x[match(g, g)])), drop = FALSE])$rank))
  htz <- function(L) clubSandwich::Wald_test(scaled, unname(L), V, test = "HTZ")
  f$test <- function(L) htz(L)$p_val
  f$df <- function(l) {                                     # Bell and McCaffrey (2002), theorem 4
    P <- sapply(1:G, function(j) replace(numeric(N), rows[[j]], A[[j]] %*% U[rows[[j]], , drop = FALSE] %*% B %*% l)); Q <- crossprod(P - U %*% (B %*% crossprod(U, P)))
    df <- htz(t(l))$df_denom; agree(df, sum(diag(Q))^2 / sum(Q^2), 1e-6, "df"); df
  }
  f
}
want_risks <- function(key, f) {
  arms <- levels(f$d$arm); Xs <- lapply(arms, function(a) { e <- f$d; e$arm[] <- a; model.matrix(f$formula, e) })
  risks <- function(b) sapply(Xs, function(X) mean(plogis(X %*% b))); r <- risks(f$beta); J <- t(sapply(Xs, function(X) colMeans(X * dlogis(drop(X %*% f$beta)))))
  agree(J, numDeriv::jacobian(risks, f$beta), 1e-6); V <- J %*% f$C %*% t(J); source <- "delta method on the R gee fit"
  for (i in 1:2) want_one(key, c(risk = r[i], risk_se = sqrt(V[i, i])), group = arms[i], tolerance = 1e-5, source = source)
  want_one(key, c(difference = r[2] - r[1], difference_se = sqrt(V[1, 1] + V[2, 2] - 2 * V[1, 2])), group = paste(arms[2], "vs", arms[1]), tolerance = 2e-5, source = source)
}

# ---- Laplace's approximation, with the observed curvature of the rows. `possible` is whether every fitted mean is in range.
laplace <- function(X, y, offset, groups, family, beta, sd) {
  Z <- do.call(cbind, Map(function(g, s) s * outer(g, 1:max(g), `==`), groups, sd)); fixed <- drop(X %*% beta) + offset; u <- numeric(ncol(Z))
  rows <- switch(paste(family$family, family$link),          # log density, slope and curvature
    "binomial logit" = function(e) cbind(plogis((2 * y - 1) * e, log.p = TRUE), y - plogis(e), dlogis(e)),
    "binomial log" = function(e) { m <- ifelse(y == 1, 0, exp(e)); cbind(y * e + log1p(-m), y - m / (1 - m), m / (1 - m)^2) },
    "binomial identity" = function(e) { m <- ifelse(y == 1, e, 1 - e); cbind(log(m), (2 * y - 1) / m, 1 / m^2) },
    "poisson log" = function(e) cbind(dpois(y, exp(e), TRUE), y - exp(e), exp(e)),
    "poisson identity" = function(e) cbind(dpois(y, e, TRUE), y / e - 1, y / e^2))
  at <- function(u) suppressWarnings(rows(fixed + drop(Z %*% u))); value <- function(u) sum(at(u)[, 1]) - sum(u^2) / 2
  if (!is.finite(value(u))) return(list(minus2ll = Inf, possible = FALSE))
  for (i in 1:200) {
    r <- at(u); H <- crossprod(Z * sqrt(r[, 3])) + diag(length(u)); move <- drop(solve(H, crossprod(Z, r[, 2]) - u)); if (max(abs(move)) < 1e-10) break
    while (!isTRUE(value(u + move) > value(u) - 1e-9)) move <- move / 2; u <- u + move
  }
  mu <- family$linkinv(fixed + drop(Z %*% u))
  list(minus2ll = c(determinant(H)$modulus) - 2 * value(u), mu = mu, possible = all(mu > 0 & (family$family == "poisson" | mu < 1)))
}
# glmmTMB's fit, taken to convergence by Newton steps. zero: the groupings whose variance is at zero, which is confirmed.
laplace_fit <- function(formula, d, random, family, exposure = 1, zero = character()) {
  X <- model.matrix(formula, d); y <- response(formula, d); k <- ncol(X); groups <- sapply(random, crossed, d = d, simplify = FALSE); live <- setdiff(random, zero)
  e <- cbind(d, .y = y, .o = log(exposure)); for (i in seq_along(live)) e[[paste0(".r", i)]] <- factor(groups[[live[i]]])
  full <- update(formula, paste(".y ~ . + offset(.o) +", paste0("(1 | .r", seq_along(live), ")", collapse = " + ")))
  start <- list(beta = c(family$linkfun(sum(y) / sum(exp(e$.o))), rep(0, k - 1)), theta = rep(log(if (family$link == "identity") 0.1 * mean(y) else 0.2), length(live)))
  by_hand <- family$family == "binomial" && family$link == "identity"       # which glmmTMB 1.1.5 does not fit
  if (by_hand) {
    nll <- function(p) laplace(X, y, 0, groups, family, p[1:k], exp(p[k + 1]))$minus2ll / 2; par <- unname(quietly(nlminb(unlist(start), nll, scale = c(rep(30, k), 3)))$par)
    near <- function(p) function(v) nll(p + (v - 1) * c(rep(0.02, k), 0.2)); unit <- c(rep(0.02, k), 0.2)
    slope <- function(p) numDeriv::grad(near(p), 1 + 0 * p, method.args = list(d = 0.02, r = 3)) / unit
    curve <- function(p) numDeriv::hessian(near(p), 1 + 0 * p, method.args = list(r = 3)) / outer(unit, unit)
    again <- function(p) -sum(sapply(split(seq_along(y), groups[[1]]), function(i) {   # each group alone, with a numerical curvature
      m <- drop(X[i, ] %*% p[1:k]); h <- function(u) sum(dbinom(y[i], 1, m + u, TRUE)) + dnorm(u, 0, exp(p[k + 1]), TRUE)
      u <- optimize(h, c(-min(m), 1 - max(m)), maximum = TRUE, tol = 1e-11)$maximum
      h(u) + log(2 * pi / -c(numDeriv::hessian(function(v) h(u + (v - 1) / 10), 1)) / 100) / 2 }))
  } else {
    peer <- quietly(glmmTMB::glmmTMB(full, e, family, start = start)); par <- unname(peer$fit$par); again <- peer$obj$fn
    slope <- function(p) c(peer$obj$gr(p)); curve <- function(p) numDeriv::jacobian(slope, p, method.args = list(r = 2, d = 1e-3, eps = 1e-5))
  }
  H <- curve(par); for (i in 1:3) par <- par - solve(H, slope(par)); H <- curve(par); C <- solve((H + t(H)) / 2); stopifnot(abs(C %*% slope(par)) < 1e-6 * sqrt(diag(C)))
  beta <- setNames(par[1:k], colnames(X)); sd <- setNames(numeric(length(random)), random); sd[live] <- exp(par[-(1:k)]); message("SDs: ", toString(signif(sd, 3))); stopifnot(sd[live] > 0.01)
  own <- laplace(X, y, e$.o, groups, family, beta, sd); stopifnot(abs(own$minus2ll - 2 * again(par)) < 1e-5, own$possible)
  for (z in zero) for (s in c(0.02, 0.1, 0.3)) stopifnot(laplace(X, y, e$.o, groups, family, beta, replace(sd, z, s))$minus2ll > own$minus2ll + s^2)
  canonical <- paste(family$family, family$link) %in% c("binomial logit", "poisson log")
  if (!canonical) stopifnot(own$mu > 0.01, family$family == "poisson" | own$mu < 0.93)
  icc <- if (length(random) > 1 || family$link != "logit") "absent" else sd[[1]]^2 / (sd[[1]]^2 + pi^2 / 3)
  with_df(list(formula = formula, d = d, beta = beta, C = C[1:k, 1:k], ratio = family$link != "identity", tol = 2e-4, source = if (by_hand) "formula, two ways" else "R glmmTMB; agrees with the formula",
               whole = c(variance_rows(sd^2), whole_row("minus2ll", own$minus2ll, tolerance = "abs:1e-3"), whole_row("icc", icc))))
}
# Stops unless the likelihood of one intercept rises with its SD all the way to where a fitted risk leaves its range.
confirm_edge <- function(formula, d, random, family, sds = seq(0.005, 0.6, 0.005)) {
  X <- model.matrix(formula, d); y <- response(formula, d); groups <- list(crossed(d, random)); beta <- c(family$linkfun(mean(y)), rep(0, ncol(X) - 1)); last <- Inf
  for (s in sds) {
    best <- quietly(nlminb(beta, function(b) laplace(X, y, 0, groups, family, b, s)$minus2ll)); beta <- best$par; stopifnot(best$objective < last - 0.05); last <- best$objective
    if (!laplace(X, y, 0, groups, family, beta, s)$possible) return(message("a risk leaves its range by an SD of ", s))
  }
  stop("no edge")
}
# Stops unless the binomial likelihood, which is concave, is greatest with a risk at 0 or 1.
confirm_fixed_edge <- function(formula, d, family) {
  X <- model.matrix(formula, d); y <- response(formula, d); one <- list(rep(1L, nrow(X)))
  best <- quietly(nlminb(c(family$linkfun(mean(y)), rep(0, ncol(X) - 1)), function(b) laplace(X, y, 0, one, family, b, 0)$minus2ll))
  mu <- family$linkinv(X %*% best$par); message("unconstrained risks: ", toString(signif(range(mu), 3))); stopifnot(max(mu) > 1.02 || family$link == "identity" && min(mu) < -0.02)
}

# ---- The linear mixed model above as a fit. `keep` marks the columns that a constraint leaves.
as_fit <- function(m, df, formula = m$formula, keep = TRUE) {
  m <- inference(m, df); names <- colnames(model.matrix(formula, m$d)); E <- diag(length(names))[, keep, drop = FALSE]
  list(formula = formula, d = m$d, beta = setNames(drop(E %*% m$beta), names), C = E %*% m$C %*% t(E), ratio = FALSE, linear = TRUE, tol = 1e-4,
       df = function(l) one_df(m, drop(l %*% E)), test = function(L) joint(m, L %*% E)[["p"]], source = LMER,
       whole = c(variance_rows(setNames(m$theta, m$names)[nzchar(m$names)]), whole_row("minus2ll", m$minus2ll, tolerance = "abs:1e-3")))
}
mixed_fit <- function(formula, d, random = NULL, df, constrained = NULL, repeated = NULL) {
  X <- model.matrix(formula, d); keep <- is.null(constrained) | !colnames(X) %in% paste0("arm", levels(d$arm)); d$.X <- X[, keep]; short <- update(formula, . ~ 0 + .X)
  columns <- setNames(paste0(".r", seq_along(random)), random); for (g in random) d[[columns[[g]]]] <- crossed(d, g)
  if (!is.null(constrained)) stopifnot(levels(d$visit)[1] == constrained)
  if (!is.null(repeated)) m <- by_gls(short, d, "visit", repeated) else {
    m <- lmm(short, d, intercepts(d, columns)); peer <- do.call(lmer, list(update(short, paste(". ~ . +", paste0("(1 | ", columns, ")", collapse = " + "))), d, control = tight))
    l <- as.numeric(seq_along(m$beta) == max(grep("arm", colnames(d$.X)))); agree(estimate(inference(m, "satterthwaite"), l)[c(1, 2, 6)], unlist(contest1D(peer, l)[1:3]), 5e-4, "lmerTest")
    stopifnot(abs(m$minus2ll + 2 * c(logLik(peer))) < 1e-5, m$theta > 0)
    if (df == "kenward_roger") agree(diag(inference(m, "expected")$C), diag(as.matrix(pbkrtest::vcovAdj(peer))), 1e-4, "pbkrtest")
  }
  f <- as_fit(m, df, formula, keep); f$constrained <- constrained; if (!is.null(repeated)) f$source <- GLS
  f$whole <- c(f$whole, whole_row("icc", if (length(random) == 1) m$theta[[1]] / sum(m$theta) else "absent")); f
}

# ---- Restricted pseudo-likelihood. The fixed point is found through Henderson's equations, and confirmed on the whole
# covariance matrix of the working response.
pseudo_fit <- function(formula, d, random, family, df, exposure = 1) {
  X <- model.matrix(formula, d); y <- response(formula, d); o <- log(exposure); groups <- lapply(random, crossed, d = d); x <- 1:ncol(X)
  Z <- do.call(cbind, lapply(groups, function(g) 1 * outer(g, 1:max(g), `==`))); part <- rep(seq_along(groups), sapply(groups, max)); A <- Matrix(cbind(X, Z), sparse = TRUE)
  eta <- family$linkfun(sum(y) / sum(exp(o + 0 * y))) + 0 * y; theta <- rep(0.05, length(groups))
  for (i in 1:5000) {
    mu <- family$linkinv(eta + o); slope <- family$mu.eta(eta + o); w <- slope^2 / family$variance(mu); z <- eta + (y - mu) / slope
    S <- solve(as.matrix(crossprod(A * sqrt(w))) + diag(c(0 * x, 1 / theta[part]))); b <- drop(S %*% as.vector(crossprod(A, w * z)))
    new <- c(rowsum(b[-x]^2, part) / rowsum(1 - diag(S)[-x] / theta[part], part)); moved <- as.vector(A %*% b) - eta; eta <- eta + moved / if (i < 5) 2 else 1
    if (max(abs(moved), abs(new / theta - 1)) < 1e-11) break; if (i > 5) theta <- new; stopifnot(theta > 1e-4)
  }
  G <- lapply(groups, same); d$.z <- z; D <- Diagonal(x = 1 / w)
  m <- lmm(update(formula, .z ~ .), d, list(V = function(t) D + Reduce(`+`, Map(`*`, G, t)), G = function(t) G, names = random), theta = theta)
  stopifnot(i < 5000, abs(solve(m$observed, m$gradient) / theta) < 1e-7); agree(m$beta, b[x], 1e-7, "pseudo-likelihood")
  f <- as_fit(m, df, formula); f$linear <- FALSE; f$ratio <- family$link != "identity"; f$source <- "formula, two ways"; f$z <- z; f$w <- w; f$theta <- theta
  f$whole <- c(variance_rows(setNames(theta, random)), whole_row("minus2ll", "absent")); f
}

# ---- Ordinal and negative binomial likelihoods, with or without one random intercept, by adaptive quadrature.
# The parameters are the coefficients (thresholds first, for an ordinal), then log k, then the SD.
likelihood_fit <- function(formula, d, kind, group, points = 0, robust = points == 0, exposure = 1, factor = FALSE) {
  X <- model.matrix(formula, d); y <- response(formula, d); g <- crossed(d, group); G <- max(g); o <- log(exposure); ordinal <- kind == "ordinal"
  e <- cbind(d, .g = factor(g), .o = o); cuts <- if (ordinal) seq_len(max(y) - 1); U <- if (ordinal) X[, -1, drop = FALSE] else X; x <- length(cuts) + 1:ncol(U)
  mixed <- update(formula, . ~ . + (1 | .g)); environment(mixed) <- environment(formula) <- environment()
  if (ordinal) {
    peer <- if (points) quietly(ordinal::clmm(mixed, e, nAGQ = points, Hess = FALSE)) else ordinal::clm(formula, data = e, control = list(gradTol = 1e-10))
    start <- c(coef(peer), if (points) peer$ST[[1]]); source <- paste("formula; agrees with R", if (points) "ordinal::clmm" else "ordinal::clm")
  } else if (points) {
    peer <- quietly(glmmTMB::glmmTMB(update(mixed, . ~ . + offset(.o)), e, glmmTMB::nbinom2)); p <- peer$fit$par
    start <- c(p[x], -p[["betad"]], exp(p[["theta"]])); source <- if (points == 1) "formula; agrees with R glmmTMB" else "formula; agrees with R integrate"
  } else { peer <- MASS::glm.nb(update(formula, . ~ . + offset(.o)), e, control = glm.control(1e-11, 200)); start <- c(coef(peer), -log(peer$theta)); source <- "formula; agrees with R MASS::glm.nb" }
  density <- function(eta, par, derivatives = FALSE, v = y) {
    if (ordinal) { t <- c(-Inf, par[cuts], Inf); a <- plogis(t[v + 1] - eta); b <- plogis(t[v] - eta)
      if (derivatives) list(a + b - 1, a * (1 - a) + b * (1 - b)) else log(pmax(a - b, 1e-300)) }
    else { k <- exp(par[max(x) + 1]); m <- exp(eta)
      if (derivatives) list((v - m) / (1 + k * m), m * (1 + k * v) / (1 + k * m)^2) else lgamma(v + 1 / k) - lgamma(1 / k) - lgamma(v + 1) + v * log(k * m) - (v + 1 / k) * log1p(k * m) }
  }
  gh <- if (points) statmod::gauss.quad.prob(points, "normal"); u0 <- numeric(G)
  by_group <- function(par) {
    eta <- drop(U %*% par[x]) + o; if (!points) return(c(rowsum(density(eta, par), g))); s <- par[length(par)]; u <- u0
    for (i in 1:200) { r <- density(eta + s * u[g], par, TRUE); h <- 1 + s^2 * c(rowsum(r[[2]], g)); move <- (s * c(rowsum(r[[1]], g)) - u) / h
      if (max(abs(move)) < 1e-12) break; u <- u + pmax(pmin(move, 0.3), -0.3) }
    u0 <<- u; N <- u + outer(1 / sqrt(h), gh$nodes); l <- rowsum(matrix(density(eta + s * N[g, , drop = FALSE], par), nrow(X)), g) - N^2 / 2 + rep(gh$nodes^2 / 2 + log(gh$weights), each = G)
    top <- l[, (points + 1) %/% 2]; top + log(rowSums(exp(l - top))) - log(h) / 2
  }
  start <- unname(start); unit <- c(rep(0.3, length(cuts)), 0.3 / pmax(sqrt(colMeans(U^2)), 1), rep(0.3, length(start) - max(x))); z <- rep(1, length(start))
  each <- function(z) by_group(start + (z - 1) * unit); total <- function(z) -sum(each(z)); curve <- function(z) numDeriv::hessian(function(v) total(z + v - 1), 1 + 0 * z, method.args = list(r = 3))
  slope <- function(z) numDeriv::jacobian(function(v) each(z + v - 1), 1 + 0 * z, method.args = list(d = 0.01, r = 3)); H <- curve(z)
  for (i in 1:30) { move <- solve(H, colSums(slope(z))); z <- z + move; if (max(abs(move)) < 1e-8) break }
  stopifnot(i < 30); par <- start + (z - 1) * unit; C <- solve(curve(z)); minus2ll <- 2 * total(z); s <- par[length(par)]
  if (ordinal || points < 2) stopifnot(abs(z - 1) < 0.01 * sqrt(diag(C)), abs(minus2ll + 2 * c(logLik(peer))) < 1e-3)
  if (points > 20) stopifnot(abs(minus2ll + 2 * sum(sapply(1:G, function(j) { i <- g == j; eta <- (drop(U %*% par[x]) + o)[i]; top <- sum(density(eta + s * u0[j], par, v = y[i]))
    top + log(integrate(Vectorize(function(u) exp(sum(density(eta + s * u, par, v = y[i])) - top) * dnorm(u)), u0[j] - 7, u0[j] + 7, rel.tol = 1e-10)$value) }))) < 1e-5)
  if (robust) C <- C %*% crossprod(slope(z)) %*% C * if (factor) G / (G - 1) else 1
  C <- C * outer(unit, unit)
  if (!points && ordinal) {                                   # the sandwich again, from the analytic scores and clm's Hessian
    t <- c(-Inf, par[cuts], Inf); eta <- drop(U %*% par[x]); a <- t[y + 1] - eta; b <- t[y] - eta
    S <- rowsum(cbind(outer(y, cuts, `==`) * dlogis(a) - outer(y - 1, cuts, `==`) * dlogis(b), U * (dlogis(b) - dlogis(a))) / (plogis(a) - plogis(b)), g)
    agree(sqrt(diag(C)), sqrt(diag(vcov(peer) %*% crossprod(S) %*% vcov(peer)) * if (factor) G / (G - 1) else 1), 1e-6, "sandwich")
  } else if (!points) {                                       # and from the analytic scores in 1 / k
    score <- function(p) { m <- exp(drop(U %*% p[x]) + o); r <- p[length(p)]
      rowsum(cbind(U * (y - m) * r / (r + m), digamma(y + r) - digamma(r) + log(r / (r + m)) + (m - y) / (r + m)), g) }
    p <- c(par[x], exp(-s)); B <- solve(numDeriv::jacobian(function(p) colSums(score(p)), p))
    agree(sqrt(diag(C))[x], sqrt(diag(B %*% crossprod(score(p)) %*% t(B)) * if (factor) G / (G - 1) else 1)[x], 1e-6, "sandwich")
  }
  E <- diag(ncol(X))[, colnames(X) %in% colnames(U), drop = FALSE]; lv <- levels(d[[all.vars(formula)[1]]])
  f <- list(formula = formula, d = d, beta = setNames(drop(E %*% par[x]), colnames(X)), C = E %*% C[x, x] %*% t(E), ratio = TRUE, tol = if (points) 2e-4 else 5e-6, source = source,
            whole = c(whole_row("minus2ll", minus2ll, tolerance = "abs:1e-3"), if (points) variance_rows(setNames(s^2, group)), if (!ordinal) whole_row("dispersion", exp(par[max(x) + 1]))))
  if (ordinal) f$thresholds <- matrix(rbind(par[cuts], sqrt(diag(C))[cuts]), 2, dimnames = list(NULL, paste0("(threshold) ", lv[cuts], "|", lv[cuts + 1])))
  with_df(f)
}

# ---- Strata, for conditional logistic regression.
conditional_fit <- function(formula, d, strata) {
  X <- model.matrix(formula, d); y <- response(formula, d); s <- crossed(d, strata); U <- X[, -1, drop = FALSE]; suppressMessages(library(survival))
  m <- clogit(y ~ U + strata(s), control = coxph.control(1e-11)); with_df(list(formula = formula, d = d, beta = setNames(c(0, coef(m)), colnames(X)),
    C = as.matrix(bdiag(0, vcov(m))), ratio = TRUE, tol = 1e-6, source = "R survival::clogit"))
}

# ---- A box of a flow diagram.
want_box <- function(output, label, d, counted, cluster, groups = c(levels(d$arm), "Total")) for (a in groups) {
  i <- counted & (a == "Total" | d$arm %in% a); want(output, c(count = sum(i), clusters = length(unique(crossed(d, cluster)[i]))), group = a, level = label, source = "counted in R")
}
