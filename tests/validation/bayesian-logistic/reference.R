source("../bayesian.R")
set.seed(1); d <- read.csv("../../data/open/veteran.csv"); d$arm <- factor(d$trt, labels = c("Standard", "Test")); d$celltype <- factor(d$celltype, c("squamous", "smallcell", "adeno", "large"))
X <- model.matrix(~ arm + I(karno - mean(karno)) + celltype, d); g <- "Test vs Standard"; source <- "importance sampling, confirmed by JAGS"
fits <- list(vague = importance_fit("binomial", d$time < 60, X, priors(X, c(-1, 1), c(0, 2.5))), sceptical = importance_fit("binomial", d$time < 60, X, priors(X, c(-1, 1), c(0, 2.5), Test = c(0, 0.35))))
one <- function(o, m, limit, confidence) { key <- c(o, "", "early", m); f <- fits[[m]]; for (a in levels(d$arm)) put(key, c(n = sum(d$arm == a)), group = a); put(key, c(excluded = 0))
  want_posterior(key, g, f, f$b[, 2], source, thresholds = c(1, 2), better = function(r) r < limit, confidence = confidence); want_standardised(key, f, levels(d$arm), source, confidence)
  want_mean(key, "coef", f, f$b[, 3], source, 1000, level = "karno") }
one("early_loss", "vague", 1, 0.95); one("early_loss", "sceptical", 1, 0.95); one("no_worse", "vague", 3, 0.9)
want("enough_draws", c(value = 1), source = "the design: an error of 1% of the SD takes 10,000")
s <- d[d$celltype == "smallcell", ]; y <- s$time >= 365; stopifnot(!any(y[s$arm == "Test"])); X <- model.matrix(~ arm, s); f <- importance_fit("binomial", y, X, priors(X, c(0, 2.5), c(0, 2)))
grid <- expand.grid(a = seq(-12, 4, 0.05), b = seq(-14, 8, 0.05)); n <- table(s$arm)
w <- with(grid, dnorm(a, 0, 2.5) * dnorm(b, 0, 2) * dbinom(sum(y), n[1], plogis(a)) * dbinom(0, n[2], plogis(a + b))); agree(mean(f$b[, 2]), weighted.mean(grid$b, w), 0.012, "grid")
want_posterior(c("survivors", "small_cell", "one_year", "crude"), g, f, f$b[, 2], "importance sampling, confirmed by JAGS and a grid", thresholds = c(0.25, 1))
finish()
