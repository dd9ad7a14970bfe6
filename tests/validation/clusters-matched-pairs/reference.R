source("../clusters.R")
set.seed(3); n <- 400; s <- data.frame(id = 1:n, arm = factor(rep(c("Control", "Active"), 200), c("Control", "Active")), pair = rep(1:200, each = 2)); s$y <- round(rnorm(200, 0, 2)[s$pair] + rnorm(n), 2); save_data(s, "people.csv")
f <- lme4::lmer(y ~ arm + (1 | pair), s); se <- sqrt(clubSandwich::vcovCR(f, type = "CR0")[2, 2]); stopifnot(abs(se / sqrt(vcov(f)[2, 2]) - 1) < 0.02)
want("primary", c(se = se), "", "y", "mixed", group = "Active vs Control", tolerance = 1e-6, source = "R clubSandwich CR0; agrees with lmer's own"); finish()
