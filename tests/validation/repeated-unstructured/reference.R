source("../bayesian.R"); set.seed(1)
p <- read.csv("../../data/open/btheb.csv"); p$arm <- factor(p$treatment, c("TAU", "BtheB")); months <- paste("Month", c(2, 3, 5))
d <- do.call(rbind, lapply(1:3, function(k) cbind(p, k, visit = months[k], bdi = p[[c("bdi_2m", "bdi_3m", "bdi_5m")[k]]])))
d <- d[!is.na(d$bdi) & (d$k != 2 | d$bdi_pre < 15 | d$bdi_pre > 20), ]; d$id <- match(d$id, p$id); d <- d[order(d$id, d$k), ]; d$halved <- +(d$bdi <= d$bdi_pre / 2)
g <- "Beat the Blues vs Usual care"; pairs <- combn(3, 2); pair_names <- sprintf("visit=%s, visit=%s", months[pairs[1, ]], months[pairs[2, ]])

# A row of zcor for each pair of a subject's rows says which correlation is theirs.
zcor <- do.call(rbind, lapply(split(d$k, d$id), function(k) if (length(k) > 1) diag(3)[colSums(combn(k, 2)) - 2, , drop = FALSE]))
equations <- function(key, formula, family, out = exp) {
  f <- geepack::geeglm(formula, family, d, id = id, corstr = "userdefined", zcor = zcor, control = geepack::geese.control(epsilon = 1e-12, maxit = 200))
  put(key, c(estimate = out(coef(f)[[2]]), se = sqrt(f$geese$vbeta[2, 2])), group = g, tolerance = 1e-6, source = "R geepack")
  for (i in 1:3) put(key, c(correlation = f$geese$alpha[[i]]), level = pair_names[i], tolerance = 1e-6, source = "R geepack")
  put(key, list(minus2ll = "absent"))
}
equations(c("response", "", "visits.halved", "odds"), halved ~ arm + visit + bdi_pre, binomial())
equations(c("response", "", "visits.halved", "relative"), halved ~ arm + visit, binomial("log"))
equations(c("depression", "", "visits.bdi", "scores"), bdi ~ arm + visit + bdi_pre, gaussian(), identity)

# Importance sampling of the covariance's log-Cholesky factor, under the closed form of its prior. The coefficients are integrated out.
d <- d[d$drug == "Yes", ]; X <- model.matrix(~ arm + visit + I(bdi_pre - mean(bdi_pre)), d); Z <- cbind(X, d$bdi); df <- 4; A <- 3
means <- c(15, -1, 0, 0, 0); sds <- c(10, 3, 4, 4, 4); subjects <- split(seq_len(nrow(d)), d$id)
patterns <- lapply(split(subjects, sapply(subjects, function(r) toString(d$k[r]))), function(s)
  list(k = d$k[s[[1]]], n = length(s), sums = Reduce(`+`, lapply(s, function(r) t(Z[r, , drop = FALSE] %x% Z[r, , drop = FALSE])))))
at <- function(theta) {
  L <- diag(exp(theta[1:3])); L[lower.tri(L)] <- theta[4:6]; S <- tcrossprod(L); M <- 0
  value <- -(df + 6) * sum(theta[1:3]) - (df + 3) / 2 * sum(log(df * diag(chol2inv(t(L))) + 1 / A^2)) + sum(4:2 * theta[1:3])
  for (s in patterns) { R <- chol(S[s$k, s$k]); M <- M + s$sums %*% c(chol2inv(R)); value <- value - s$n * sum(log(diag(R))) }
  M <- matrix(M, 6); R <- chol(M[1:5, 1:5] + diag(1 / sds^2)); u <- backsolve(R, M[1:5, 6] + means / sds^2, transpose = TRUE)
  c(value - sum(log(diag(R))) - (M[6, 6] - sum(u^2)) / 2, backsolve(R, u + rnorm(5))[2], sqrt(diag(S)), cov2cor(S)[t(pairs)])
}
mode <- optim(c(2, 2, 2, 5, 5, 2), function(theta) -at(theta)[1], method = "BFGS", hessian = TRUE); V <- 1.2 * solve(mode$hessian); n <- 40000
theta <- mvtnorm::rmvt(n, V, 10, mode$par); draws <- t(apply(theta, 1, at)); w <- draws[, 1] - mvtnorm::dmvt(theta, mode$par, V, 10); w <- exp(w - max(w)); w <- w / sum(w)
draws <- draws[findInterval((1:n - 0.5) / n, cumsum(w)) + 1, ]; f <- list(ess = function(x) 0.8 / sum(w^2))
key <- c("belief", "treated", "visits.bdi", "posterior"); source <- "importance sampling in R"
want_posterior(key, g, f, draws[, 2], source, FALSE, -2)
put(key, c(prior_mean = -1, prior_sd = 3), group = g, source = "as stated")
for (i in 1:3) { want_mean(key, "sd", f, draws[, 2 + i], source, 2000, level = paste0("residual: visit=", months[i]))
  want_mean(key, "correlation", f, draws[, 5 + i], source, 2000, level = paste("residual:", pair_names[i])) }
finish()
