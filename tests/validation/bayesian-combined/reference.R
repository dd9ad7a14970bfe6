source("../bayesian.R")
set.seed(1); d <- read.csv("../../data/open/veteran.csv"); d$arm <- factor(d$trt, labels = c("Standard", "Test")); d$prior <- factor(d$prior, labels = c("No", "Yes"))
d$k <- d$karno - mean(d$karno); early <- d$time < 60; stay <- findInterval(d$time, c(30, 90, 200)) + 1; g <- "Test vs Standard"; by <- paste0("prior=", levels(d$prior))
source <- "importance sampling, confirmed by JAGS"; X <- model.matrix(~ arm + k, d); crossed <- model.matrix(~ arm * prior + k, d)
in_subgroup <- function(f, i) f$b[, "armTest"] + (i == 2) * f$b[, "armTest:priorYes"]
risk <- function(f, rows, ...) rowMeans(plogis(f$b[seq(1, nrow(f$b), 4), ] %*% t(model.matrix(~ arm * prior + k, modifyList(d[rows, ], list(...))))))
arm_of <- function(a) factor(a, levels(d$arm))

key <- c("stays", "", "stay", "levels"); alike <- function(r) r > 0.5 & r < 2; fit <- function(X) importance_fit("ordinal", stay, X, priors(X, c(1, 0.7), c(0, 1), Test = c(0.2, 0.5)), 100000)
f <- fit(X); want_posterior(key, g, f, f$b[, 2], source, thresholds = 1, better = alike); want_mean(key, "coef", f, f$b[, 3], source, 2500, level = "karno")
for (j in 1:3) want_mean(key, "coef", f, f$cuts[, j] + mean(d$karno) * f$b[, 3], source, 2500, level = paste("(threshold)", c("Days|Weeks", "Weeks|Months", "Months|Longer")[j]))
nested <- cbind(1, armNo = X[, 2] * (d$prior == "No"), armYes = X[, 2] * (d$prior == "Yes"), prior = d$prior == "Yes", k = d$k)
f <- importance_fit("ordinal", stay, nested, priors(nested, c(1, 0.7), c(0, 1), No = c(0.2, 0.5), Yes = c(0.2, 0.5)), 100000)
for (i in 1:2) want_posterior(key, g, f, f$b[, 1 + i], source, thresholds = 1, better = alike, by = by[i])

key <- c("within", "", "early", "odds"); f <- importance_fit("binomial", early, crossed, priors(crossed, c(0, 2), c(0, 1)), 100000)
for (i in 1:2) { want_posterior(key, g, f, in_subgroup(f, i), source, better = function(r) r < 1, by = by[i])
  risks <- sapply(levels(d$arm), function(a) risk(f, as.integer(d$prior) == i, arm = arm_of(a))); want_mean(key, "difference", f, risks[, 2] - risks[, 1], source, 5000, by = by[i], group = g) }
key[1] <- "both"; want_posterior(key, g, f, (in_subgroup(f, 1) + in_subgroup(f, 2)) / 2, source)
want_posterior(key, "Yes vs No", f, f$b[, "priorYes"] + f$b[, "armTest:priorYes"] / 2, source)
for (a in levels(d$prior)) want_mean(key, "risk", f, risk(f, TRUE, prior = factor(a, levels(d$prior))), source, 5000, group = a)

key[1] <- "dose"; f <- importance_fit("binomial", early, X, priors(X, c(0, 2), c(0, 1)), 100000); want_posterior(key, "karno", f, f$b[, 3], source, better = function(r) r < 1)

s <- d[d$arm == "Standard", ]; y <- s$time < 60; X <- model.matrix(~ I(karno - mean(karno)), s); f <- importance_fit("binomial", y, X, priors(X, c(0, 2), c(0, 1)), 100000)
want_mean(c("alone", "standard", "early", "odds"), "risk", f, rowMeans(plogis(f$b %*% t(X))), source, 5000, group = "Total")
put(c("alone", "standard", "early", "flat"), c(probability_above = pbeta(0.4, 1 + sum(y), 1 + sum(!y), lower.tail = FALSE)), group = "Total", level = 0.4, source = "R pbeta")
for (m in c("odds", "flat")) { key <- c("empty", "standard", "early", m); rule <- "a prior does not stand in for data"
  put(key, c(estimate = NA, lower = NA, probability_better = NA), group = g, source = rule); put(key, c(risk = NA), group = "Test", source = rule) }
key <- c("doubted", "", "early", "odds"); f <- importance_fit("binomial", early, nested, priors(nested, c(0, 2), c(0, 1), No = c(-0.2, 0.3), Yes = c(-0.2, 0.3)), 100000)
for (i in 1:2) { want_posterior(key, g, f, f$b[, 1 + i], source, by = by[i]); rows <- nested[as.integer(d$prior) == i, ]; b <- f$b[seq(1, nrow(f$b), 4), ]
  risks <- sapply(0:1, function(a) { rows[, 1 + i] <- a; rowMeans(plogis(b %*% t(rows))) }); want_mean(key, "difference", f, risks[, 2] - risks[, 1], source, 5000, by = by[i], group = g) }

# A mean and a difference for each cell type, on a grid of the residual SD.
d$cell <- factor(d$celltype); X <- model.matrix(~ 0 + cell + cell:I(+(arm == "Test")), d); centre <- rep(c(60, 2), each = 4); precision <- rep(c(1e-4, 1 / 3), each = 4)^2
grid <- sapply(seq(12, 32, 0.1), function(s) { A <- crossprod(X) / s^2 + diag(precision); r <- d$karno - X %*% centre; z <- crossprod(X, r) / s^2; m <- solve(A, z)
  c(dt(s / 20, 3, log = TRUE) - nrow(d) * log(s) - (determinant(A)$modulus + sum(r^2) / s^2 - sum(z * m)) / 2, (centre + m)[5:8]) })
w <- exp(grid[1, ] - max(grid[1, ])); means <- grid[-1, ] %*% w / sum(w)
for (i in 1:4) { for (name in c("celltype", "reversed")) put(c("by_cell", "", "karno", "firm"), c(estimate = means[i], prior_mean = 2, prior_sd = 3), by = paste0(name, "=", levels(d$cell)[i]), group = g, tolerance = 1e-4, source = "R, on a grid")
  # With 5 coefficients for 8 cells, each holds a fifth of a cell's variance, and a mean over `prior` lacks one of them.
  put(c("two_ways", "", "karno", "firm"), c(prior_mean = 2, prior_sd = 3 * sqrt(4 / 5)), by = paste0("celltype=", levels(d$cell)[i]), group = g, source = "arithmetic") }
put(c("adrift", "", "early", "bayesian"), c(fallback = 1), source = "a sampler that has not mixed fails the fit")
finish()
