source("../bayesian.R")
set.seed(8); spell <- rep(1:48, sample(6:12, 48, TRUE)); unit <- (spell - 1) %/% 4 + 1; period <- (spell - 1) %% 4 + 1; on <- (unit + period) %% 2; n <- length(spell)
d <- data.frame(id = 1:n, unit = LETTERS[unit], spell = paste0(LETTERS[unit], period), period = factor(period), arm = factor(on, labels = c("Liberal", "Conservative")))
y <- runif(n) < plogis(-0.4 - 0.5 * on + 0.1 * period + rnorm(12, 0, 0.8)[unit] + rnorm(48, 0, 0.8)[spell]); d$delirium <- ifelse(y, "Yes", "No")
d$score <- round(60 + 2.5 * on + period + rnorm(12, 0, 6)[unit] + rnorm(48, 0, 5)[spell] + rnorm(n, 0, 10), 1); save_data(d, "patients.csv")
X <- model.matrix(~ arm + period, d); g <- "Conservative vs Liberal"
rest <- function(key, f) { for (a in levels(d$arm)) put(key, c(n = sum(d$arm == a)), group = a); want_mean(key, "sd", f, f$s1, "JAGS", 400, level = "unit"); want_mean(key, "sd", f, f$s2, "JAGS", 400, level = "spell") }
key <- c("confusion", "", "delirium", "odds"); f <- jags_fit("binomial", y, X, priors(X, c(0, 2), c(0, 1.5)), list(unit, spell), c(3, 1), 60000)
want_posterior(key, g, f, f$b[, 2], "JAGS", thresholds = c(0.6, 1), better = function(r) r < 1); want_standardised(key, f, levels(d$arm), "JAGS"); rest(key, f)
key <- c("life", "", "score", "means"); f <- jags_fit("normal", d$score, X, priors(X, c(60, 30), c(0, 15)), list(unit, spell), c(3, 10))
want_posterior(key, g, f, f$b[, 2], "JAGS", FALSE, c(0, 4), function(x) x > 0, diagnostics = FALSE); rest(key, f); want_mean(key, "sigma", f, f$sigma, "JAGS", 400)
finish()
