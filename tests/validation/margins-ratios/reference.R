source("../margins.R")
d <- colon_trial(); key <- c("hazards", "overall", "cox")
s <- want_arms(key, cox(Surv(time, died) ~ rx + age, d, "breslow", "node4"), "rx", margin = 1.15, benefit = "lower")
want("claimed", list(value = s[["Lev vs Obs"]][["upper"]] < 1.15), source = "R survival::coxph")
want_levels(key, cox(Surv(time, died) ~ rx * sex + age, d, "breslow", "node4"), "rx", "sex", margin = 1.15, benefit = "lower")
want_arms(c("odds", "died", "logistic"), generalised(died ~ rx + node4, d, binomial()), "rx", pairwise = TRUE, margin = 1.2, benefit = "lower")
pairs <- pairs_of(levels(d$rx), TRUE)
for (g in names(pairs)) { r <- fisher.test(table(d$rx, d$died)[pairs[[g]], ])$conf.int; stopifnot(abs(r[2] - 1.2) > 0.02)
  want_margin(c("odds", "died", "exact_logistic"), r[1], r[2], NULL, 1.2, "lower", source = "R fisher.test", group = g) }
for (l in levels(d$sex)) want_arms(c("risks", "died", "poisson"), generalised(died ~ rx + node4, d[d$sex == l, ], poisson(), robust = TRUE), "rx",
                                   by = paste0("sex=", l), margin = c(0.8, 1.25), confidence = 0.9)
finish()
