source("../regression.R")
set.seed(41)
cell <- sample(rep(1:5, c(14, 17, 12, 15, 19)))
n <- length(cell)
creams <- c("None", "Mild", "Strong")
d <- data.frame(id = 1:n, cream = factor(creams[cell %/% 2 + 1], creams), times = factor(ifelse(cell %in% c(3, 5), "Twice", "Once")),
                site = factor(sample(c("North", "South", "West"), n, TRUE)), area = round(runif(n, 0.2, 9), 2))
d$score <- round(c(5, 4.5, 4, 4.2, 3)[cell] + d$area / 4 + rnorm(n), 2)
d$itch <- round(3 * log(d$area) - d$area^2 / 8 - cell / 5 + rnorm(n, 0, 0.3), 2)
write.csv(d, "data/people.csv", quote = FALSE, row.names = FALSE)

# Each arm as weights on the cells None, Mild, Strong once a day, then the same twice a day.
weights <- list(cream = list(None = c(2, 0, 0, 0, 0, 0) / 2, Mild = c(0, 1, 0, 0, 1, 0) / 2, Strong = c(0, 0, 1, 0, 0, 1) / 2),
                times = list(Once = c(0, 1, 1, 0, 0, 0) / 2, Twice = c(0, 0, 0, 0, 1, 1) / 2))
arms_of <- function(fit, factor, ...) contrast(means_of(fit, c("cream", "times"), ...), weights[[factor]])
additive <- lm(score ~ cream + times + area, d)
crossed <- update(additive, . ~ . + cream:times)
for (factor in names(weights)) {
  expect_arms(c("factors", "score", "additive"), arms_of(additive, factor), "R lm", factor = factor, untreated = "None")
  expect_arms(c("factors", "score", "crossed"), arms_of(crossed, factor), "R lm", factor = factor, untreated = "None")
  key <- c("sites", "score", "additive")
  by_site <- update(additive, paste(". ~ . + site *", factor))
  for (site in levels(d$site)) expect_arms(key, arms_of(by_site, factor, at = list(site = site)), "R lm", paste0("site=", site))
  # The untreated are in no joint test, so they keep their own effects of site.
  without <- update(additive, if (factor == "cream") . ~ . + site * I(cream == "None") else . ~ . + site)
  expect(key, c(p_interaction = anova(without, by_site)[2, "Pr(>F)"]), "R anova", "site", level = factor)
  expect_arms(c("ignored", "score", "additive"), means_of(additive, factor), "R lm", factor = factor)
}
expect(c("factors", "score", "crossed"), c(p_term = anova(additive, crossed)[2, "Pr(>F)"]), "R anova", level = "cream*times")
expect(c("factors", "score", "additive"), c(n = sum(cell %in% c(2, 4))), "counted", group = "Once")
expect(c("factors", "", ""), c(subjects = sum(cell %in% c(2, 4))), "counted", group = "Once")
expect(c("ignored", "score", "additive"), c(n = sum(d$times == "Once")), "counted", group = "Once")

key <- c("confounded", "score", "linear")
expect(key, setNames(coef(summary(lm(score ~ cream, d)))[2, 1:2], c("estimate", "se")), "R lm", group = "Mild vs None")
expect(key, c(estimate = NA, p = NA), "by definition", group = "Strong vs None")
expect(key, c(p_overall = NA), "by definition")

power <- function(p) if (p == 0) log(d$area) else d$area^p
curve <- function(p, q) lm(itch ~ cream + a + b, transform(d, a = power(p), b = power(q) * log(area)^(p == q)))
powers <- c(-2, -1, -0.5, 0, 0.5, 1, 2, 3)
pairs <- subset(expand.grid(p = powers, q = powers), p <= q)
best <- pairs[which.max(mapply(function(p, q) logLik(curve(p, q)), pairs$p, pairs$q)), ]
first <- max(sapply(powers, function(p) logLik(lm(d$itch ~ d$cream + power(p)))))
stopifnot(2 * (logLik(curve(best$p, best$q)) - first) > qchisq(0.95, 3))
chosen <- transform(d, a = power(best$p), b = power(best$q) * log(area)^(best$p == best$q))
expect_arms(c("curve", "itch", "linear"), means_of(lm(itch ~ cream + a + b, chosen), "cream"), "R lm")
expect(c("curve", "itch", "linear"), c(power1 = best$p, power2 = best$q), "R logLik of every curve", level = "area")
write_expected()
