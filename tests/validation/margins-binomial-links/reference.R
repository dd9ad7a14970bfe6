source("../margins.R")
d <- colon_trial(); f <- died ~ rx + node4 + age
for (link in c("log", "identity")) {
  name <- c(log = "ratio", identity = "difference")[[link]]; key <- c("death", "died", name); m <- generalised(f, d, binomial(link))
  want_arms(key, m, "rx", pairwise = TRUE, overall = TRUE); put(key, c(minus2ll = -2 * m$top), 1e-8, "R glm"); want_term(key, m, "node4", "node4")
  for (i in 4:5) put(key, c(coef = m$b[i], coef_se = sqrt(m$V[i, i])), 2e-5, "R glm", level = c("node4=Yes", "age")[i - 3])
  for (a in levels(d$rx)) put(key, c(n = sum(d$rx == a), events = sum(d$died[d$rx == a])), group = a)
  want_levels(c("by_sex", "died", name), generalised(update(f, . ~ . + rx * sex), d, binomial(link)), "rx", "sex")
}
want_arms(c("death", "died", "robust_ratio"), generalised(f, d, binomial("log"), robust = TRUE), "rx", pairwise = TRUE, overall = TRUE)
want_arms(c("death", "died", "points"), generalised(f, d, binomial("identity"), robust = TRUE, scale = 100), "rx", pairwise = TRUE, overall = TRUE)
finish()
