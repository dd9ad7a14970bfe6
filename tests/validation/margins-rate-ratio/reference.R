source("../margins.R")
d <- cgd_trial()
want_rate_ratio(c("whole_trial", "episodes", "exact"), d$episodes, d$years_followed, d$treat, 100, margin = 0.7, benefit = "lower")
for (l in levels(d$sex)) with(d[d$sex == l, ], want_rate_ratio(c("by_sex", "episodes", "exact"), episodes, years_followed, treat, 100,
                                                               confidence = 0.9, margin = 0.7, benefit = "lower", by = paste0("sex=", l)))
want_rate_ratio(c("first_months", "first_episodes", "rate_ratio"), d$first_episodes, pmin(d$followed, 60), d$treat)
finish()
