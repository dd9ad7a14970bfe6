source("../margins.R")
d <- transform(cgd_trial(), center = factor(center)); firth <- function(f) generalised(f, d, binomial(), firth = TRUE); stopifnot(d$early[d$treat == "Interferon"] == 0)
s <- want_arms(c("first_months", "early", "crude"), firth(early ~ treat), "treat", margin = 0.8, benefit = "lower")[[1]]
t <- table(d$treat, d$early) + 0.5; agree(s[[1]], t[1, 1] * t[2, 2] / t[1, 2] / t[2, 1])   # in a 2 x 2 table, it adds a half to each cell
m <- firth(early ~ treat + inherit + age)
want_arms(c("first_months", "early", "wald"), m, "treat", margin = 0.8, benefit = "lower", overall = TRUE)
s <- want_arms(c("first_months", "early", "profiled"), m, "treat", margin = 0.8, benefit = "lower", profile = TRUE, overall = TRUE)[[1]]
for (b in log(s[2:3])) agree(2 * (m$top - optim(m$b[-2], function(g) m$value(append(g, b, 1)), control = list(fnscale = -1, reltol = 1e-14, maxit = 5000))$value), qchisq(0.95, 1), 1e-6)
want_arms(c("either", "early", "planned"), m, "treat", profile = TRUE); put(c("either", "early", "planned"), c(fallback = 1))
want_arms(c("either", "infected", "planned"), generalised(infected ~ treat + inherit + age, d, binomial()), "treat"); put(c("either", "infected", "planned"), c(fallback = 0))
want_arms(c("by_centre", "infected", "centres"), firth(infected ~ treat + center), "treat", profile = TRUE, confidence = 0.9)
want_levels(c("consistent", "infected", "profiled"), firth(infected ~ treat * sex + inherit + age), "treat", "sex", profile = TRUE)
finish()
