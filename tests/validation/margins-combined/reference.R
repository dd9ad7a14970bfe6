source("../margins.R")
set.seed(8); n <- 231; d <- data.frame(id = 1:n, arm = factor(rep(c("Placebo", "Active"), c(77, 154)), c("Placebo", "Active")), site = gl(2, 1, n, c("North", "South")))
d$response <- rep(c(1, 0, 1, 0), c(12, 65, 36, 118)); d$alive <- rep(c(1, 0, NA), c(63, 165, 3)); d$rare <- as.numeric(d$id %in% c(1, 2, 4, 6, 8, 10, 12, 79, 80, 82, 84, 86))
d$score <- round(rnorm(n, 20.5, 4), 1); d$later <- ifelse(d$id %% 4 == 0, NA, round(d$score + rnorm(n), 1)); save_data(d, "people.csv")
p <- data.frame(id = rep(1:14, each = 2), period = 1:2, given = c("Reference", "Test", "Test", "Reference"))
p$level <- round(exp(3 + rnorm(14)[p$id] + 0.05 * (p$given == "Test") + rnorm(28, 0, 0.15)), 2); p <- save_data(p[-5, ], "doses.csv")
g <- "Active vs Placebo"; sas <- "SAS in CAMIS, model-transcribed"

key <- function(model) c("differences", "response", model)
want_score(key("score"), d$response, d$arm, margin = -0.036, benefit = "higher"); put_printed(key("score"), c(lower = "-0.0361", upper = "0.1775"), sas, group = g)
put_printed(key("newcombe"), c(lower = "-0.0361", upper = "0.1751"), sas, group = g); put(key("newcombe"), list(margin_met = 0, p_margin = "absent"), group = g)
put(key("fisher"), c(margin_met = NA), source = "it has no limits", group = g)
key <- c("ratios", "response", "risk_ratio")
want_score(key, d$response, d$arm, ratio = TRUE, margin = 0.84, benefit = "higher"); put_printed(key, c(lower = "0.8482", upper = "2.7322"), sas, group = g)
key <- c("one_risk", "alive", "proportion"); want_binomial_test(key, d$alive, NULL, 0.19)
put_printed(key, c(risk = "0.2763", risk_lower = "0.2193", risk_upper = "0.3392", p = "0.0019"), "SAS in CAMIS", group = "Total")
want_one_t(c("one_mean", "score", "t_test"), d$score, NULL, 20); want_one_t(c("each_mean", "score", "t_test"), log(d$score + 1), d$arm, log(21))

fit <- lm(log(level) ~ given + factor(id) + period, p); s <- coef(summary(fit))[2, ]
want_wald(c("crossover", "doses.level", "linear"), s[[1]], s[[2]], fit$df.residual, TRUE, 1e-8, "R lm", 0.9, c(0.8, 1.25), group = "Test vs Reference")
s <- sapply(split(d, d$site), function(u) coef(summary(lm(score ~ arm, u)))[2, 1:2]); w <- s[2, ]^-2; z <- (weighted.mean(s[1, ], w) - 1) * sqrt(sum(w))
put(c("across", "score", "linear"), c(p_margin = pnorm(z), margin_met = z < qnorm(0.025)), 1e-8, "R lm, by inverse variance", by = "site", group = g)
put(c("other_scale", "score", "linear"), c(p_margin = NA, margin_met = NA), source = "the fallback gives a ratio", group = g)

# The risks are a, a + b, a + c and a + b + c: for a given b, the sites' likelihoods part, and each is searched between its edges.
site_best <- function(u, b) { f <- function(a) sum(dbinom(u$rare, 1, pmin(1, pmax(0, a + b * (u$arm == "Active"))), log = TRUE)); ends <- c(max(0, -b), min(1, 1 - b))
  max(optimize(f, ends, maximum = TRUE, tol = 1e-12)$objective, f(ends[1])) }
profile <- function(b) sum(sapply(split(d, d$site), site_best, b)); top <- optimize(profile, c(-0.3, 0.3), maximum = TRUE, tol = 1e-11)
fall <- function(b) 2 * (top$objective - profile(b)) - qchisq(0.999, 1)
put(c("edge", "rare", "binomial"), c(lower = root(fall, -0.5, top$maximum), upper = root(fall, top$maximum, 0.5)), 1e-5, "a direct search", group = g)

s <- predict(lm(score ~ arm, d), d[1, ], se.fit = TRUE); v <- n - 2
put(c("whole", "score", "linear"), c(lsmean_lower = s$fit[[1]] - qt(0.975, v * (v + 1) / (v + 3)) * s$se.fit), 1e-8, "R lm", group = "Placebo")
e <- log(36 / 154 / (12 / 77)); se <- sqrt(1 / 36 - 1 / 154 + 1 / 12 - 1 / 77)
put(c("risks", "response", "logistic"), c(ratio = exp(e), ratio_upper = exp(e + qnorm(0.975) * se), ratio_p = 2 * pnorm(-e / se)), 1e-7, "the 2 x 2 table", group = g)
put(c("tipped", "later", "linear"), c(tipping_point = 100), source = "the margin is met without a delta, though p is large", by = "delta", group = g)
finish()
