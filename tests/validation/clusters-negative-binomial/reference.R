source("../clusters.R")
p <- read.csv("../../data/open/epilepsy_patients.csv"); v <- read.csv("../../data/open/epilepsy_visits.csv")
p <- transform(p, id = subject, arm = factor(trt, labels = c("Placebo", "Progabide")), log_base = log(base), seizures = c(tapply(v$y, v$subject, sum))); d <- merge(v, p)
for (m in c("random_subject", "laplace", "clustered"))
  want_rows(c("each_period", "", "visits.y", m), likelihood_fit(y ~ arm + log_base + period, d, "counts", "subject", c(random_subject = 25, laplace = 1, clustered = 0)[[m]]),
            coefs = c("(intercept)", "log_base", "period"))
want_rows(c("in_all", "", "seizures", "robust"), likelihood_fit(seizures ~ arm + log_base, p, "counts", "subject"), coefs = c("(intercept)", "log_base"))
finish()
