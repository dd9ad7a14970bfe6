source("../margins.R")
d <- colon_trial(); key <- c("hazards", "overall", "cox")
want_arms(key, cox(Surv(time, died) ~ rx, d, "breslow", "node4"), "rx", adjusted = TRUE)
want_levels(key, cox(Surv(time, died) ~ rx * sex, d, "breslow", "node4"), "rx", "sex", adjusted = TRUE)
for (l in levels(d$node4)) { m <- generalised(died ~ rx + age, d[d$node4 == l, ], binomial())
  found <- want_arms(c("odds", "died", "logistic"), m, "rx", by = paste0("node4=", l), pairwise = TRUE, adjusted = TRUE)
  r <- summary(multcomp::glht(m$fit, multcomp::mcp(rx = "Tukey")), test = multcomp::adjusted(abseps = 1e-5, maxpts = 1e6))
  stopifnot(abs(sapply(found, `[[`, "p_adjusted") - r$test$pvalues) < 3e-5) }
finish()
