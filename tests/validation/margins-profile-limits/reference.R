source("../margins.R")
d <- transform(subset(colon_trial(), age < 50), lived = time / 365.25); f <- died ~ rx + node4
fits <- list(odds = generalised(f, d, binomial()), ratio = generalised(died ~ rx, d, binomial("log")), difference = generalised(f, d, binomial("identity")),
             rates = generalised(f, d, poisson(), exposure = "lived"))
for (name in names(fits)) { m <- fits[[name]]; key <- c("death", "died", name, "young")
  s <- want_arms(key, m, "rx", pairwise = TRUE, profile = TRUE, overall = TRUE)
  if (name %in% c("odds", "rates")) { agree(s[[2]][2:3], exp(suppressMessages(confint(m$fit, 3))), 1e-3); want_term(key, m, "node4", "node4")
    put(key, c(p_overall = drop1(m$fit, test = "LRT")["rx", "Pr(>Chi)"]), 1e-5, "R drop1") } }
key <- c("survival", "overall", "hazards", "young"); m <- cox(Surv(time, died) ~ rx + age, d, "efron", "node4"); wider <- cox(Surv(time, died) ~ rx * sex + age, d, "efron", "node4")
want_arms(key, m, "rx", profile = TRUE, overall = TRUE, margin = 1.5, benefit = "lower"); want_levels(key, wider, "rx", "sex", profile = TRUE, margin = 1.5, benefit = "lower")
put(key, c(p_interaction = anova(coxph(Surv(time, died) ~ age + rx * sex + strata(node4), d))["rx:sex", 4]), 1e-5, "R anova.coxph", by = "sex")
want_levels(c("by_sex", "died", "odds", "young"), generalised(died ~ rx * sex + node4, d, binomial()), "rx", "sex", profile = TRUE, confidence = 0.99)
finish()
