source("../regression.R")
library(survival)
set.seed(7)
centre <- rep(1:70, c(3, rep(c(1, 6, 12), 23))); n <- length(centre)
d <- data.frame(id = 1:n, arm = factor(sample(c("Control", "Active"), n, TRUE), c("Control", "Active")),
                centre = sprintf("C%02d", centre), team = sample(letters[1:4], n, TRUE), size = sample(9, 70, TRUE)[centre],
                age = round(rnorm(n, 60, 10)), rare = rbinom(n, 1, 0.03), weight = round(runif(n, 0.5, 2), 2))
risk <- rnorm(70, 0, 0.4)[centre] + 0.02 * (d$age - 60) - 0.3 * (d$arm == "Active")
d <- transform(d, score = round(50 + 5 * risk + rnorm(n, 0, 5), 1), falls = rnbinom(n, 1, mu = 3 * exp(risk)),
               grade = 1 + findInterval(risk + rlogis(n), c(-1, 1)), days = pmin(ceiling(rexp(n, exp(risk) / 30)), 30))
d$died <- as.integer(d$days < 30 & !d$rare & centre != 1)
d$entered <- floor(d$days * runif(n, 0, 0.5))
write.csv(d, "data/people.csv", quote = FALSE, row.names = FALSE)

# The limit of a fit is the fit without the rows that infinite coefficients set apart.
expect_fit <- function(key, fit, source, covariance = vcov(fit), scale = exp) {
  se <- sqrt(diag(covariance))
  expect(key, c(estimate = scale(coef(fit)[["armActive"]]), se = se[["armActive"]]), source, group = "Active vs Control",
         tolerance = 1e-5)
  expect(key, c(coef = coef(fit)[["age"]], coef_se = se[["age"]]), source, level = "age", tolerance = 1e-5)
}
varies <- function(x, data = d) ave(x, data$centre, FUN = function(v) length(unique(v))) > 1
any_in_centre <- function(x) ave(x, d$centre) > 0

key <- c("scores", "score", "size_first")
fit <- lm(score ~ arm + size + centre + age, d, weights = weight)
expect_fit(key, fit, "R lm", scale = identity)
for (name in grep("^centre", names(coef(fit)), value = TRUE))
  expect(key, c(coef = coef(fit)[[name]], coef_se = sqrt(vcov(fit)[name, name])), "R lm", level = sub("centre", "centre=", name))
key <- c("scores", "score", "size_last")
fit <- lm(score ~ arm + centre + age, d)
expect_fit(key, fit, "R sandwich", sandwich::vcovCL(fit, ~team, type = "HC1"), identity)
expect(key, c(coef = NA), "by definition", level = "size")

common <- subset(d, !rare)
fit <- glm(died ~ arm + centre + age, binomial, common[varies(common$died, common), ], epsilon = 1e-14)
expect_fit(c("deaths", "died", "odds"), fit, "R glm and sandwich", sandwich::vcovHC(fit, "HC0"))
expect(c("deaths", "died", "odds"), c(coef = NA), "by definition", level = "centre=C04")

fit <- MASS::glm.nb(falls ~ arm + centre + age, d[any_in_centre(d$falls), ], epsilon = 1e-12, maxit = 100)
expect_fit(c("counts", "falls", "rates"), fit, "R MASS")

fit <- ordinal::clm(factor(grade) ~ arm + centre + age, data = d[any_in_centre(d$grade > 1) & any_in_centre(d$grade < 3), ])
expect_fit(c("grades", "grade", "graded"), fit, "R ordinal")

with_events <- d[any_in_centre(d$died), ]
tight <- coxph.control(eps = 1e-11, toler.chol = 1e-13, iter.max = 60)
expect_fit(c("times", "death", "hazards"),
           coxph(Surv(days, died) ~ arm + centre + age, subset(with_events, !rare), control = tight), "R survival")
expect_fit(c("times", "death", "weibull"), survreg(Surv(days, died) ~ arm + centre + age, with_events, maxiter = 200), "R survival")
expect_fit(c("entries", "late", "stratified"),
           coxph(Surv(entered, days, died) ~ arm + centre + age + strata(team), with_events, cluster = id, control = tight), "R survival")
write_expected()
