source("../regression.R")
library(survival)
set.seed(7)
n <- 240
cell <- sample(5, n, TRUE)
creams <- c("None", "Mild", "Strong")
d <- data.frame(id = 1:n, cream = factor(creams[cell %/% 2 + 1], creams), times = factor(ifelse(cell %in% c(3, 5), "Twice", "Once")),
                dose = sample(c(0, 5, 10, 20), n, TRUE), site = factor(sample(c("North", "South", "West"), n, TRUE)),
                sex = factor(sample(c("F", "M", NA), n, TRUE, c(5, 5, 1))), area = round(runif(n, 0.2, 9), 2), weeks = round(runif(n, 1, 4), 1))
eta <- 1.5 * log(d$area) - d$area^2 / 20 - cell / 5 + d$dose / 40
d$score <- round(eta + rnorm(n), 3)
d$healed <- rbinom(n, 1, plogis(eta))
d$flares <- rnbinom(n, 2, mu = exp(eta) * d$weeks)
d$grade <- cut(eta + rlogis(n), c(-Inf, -1, 0, 1, Inf), paste0("g", 1:4))
write.csv(transform(d, times = ifelse(cell == 1, c("", "Twice", "Once"), as.character(times))), "data/people.csv",
          quote = FALSE, row.names = FALSE, na = "")

# Each method: (terms: text, d: data frame) -> its coefficients, their covariance and its log likelihood.
summarise <- function(fit, V = vcov(fit)) list(b = coef(fit), V = V, loglik = c(logLik(fit)))
form <- function(...) as.formula(paste(...), env = parent.frame())
methods <- list(
  middle = list("score", "R quantreg", function(terms, d) {
    fit <- quantreg::rq(form("score ~", terms), 0.437, d)
    summarise(fit, quantreg::summary.rq(fit, se = "ker", covariance = TRUE)$cov)
  }),
  odds = list("healed", "R glm", function(terms, d) summarise(exact_glm(form("healed ~", terms), binomial, d))),
  matched = list("healed", "R clogit", function(terms, d) summarise(clogit(form("healed ~", terms, "+ strata(site)"), d, eps = 1e-11))),
  rates = list("flares", "R glm", function(terms, d) summarise(exact_glm(form("flares ~ offset(log(weeks)) +", terms), poisson, d))),
  dispersed = list("flares", "R glm.nb", function(terms, d)
    summarise(MASS::glm.nb(form("flares ~ offset(log(weeks)) +", terms), d, control = glm.control(1e-13, 200)))),
  shift = list("grade", "R polr", function(terms, d) {
    fit <- MASS::polr(form("grade ~", terms), d, Hess = TRUE, control = list(reltol = 1e-16, maxit = 5000))
    summarise(fit, vcov(fit)[names(coef(fit)), names(coef(fit))])
  }))

for (model in names(methods)) {
  endpoint <- methods[[model]][[1]]; source <- methods[[model]][[2]]; fit_to <- methods[[model]][[3]]
  # polr's Hessian is numerical.
  tolerance <- if (model == "shift") 1e-3 else 1e-6
  is_ratio <- model != "middle"

  # `weights` names the coefficients that the contrast sums.
  expect_sum <- function(output, fit, weights, group, by = "", name = model) {
    L <- setNames(0 * fit$b, names(fit$b)); L[names(weights)] <- weights
    estimate <- sum(L * fit$b)
    expect(c(paste0(output, "_", endpoint), endpoint, name), c(estimate = if (is_ratio) exp(estimate) else estimate, se = sqrt(drop(L %*% fit$V %*% L))),
           source, by, group, tolerance = tolerance)
  }
  expect_interaction <- function(output, fit, d, level = "") {
    at <- grep(":", names(fit$b))
    # The untreated are in no joint test, which leaves Strong against Mild.
    L <- if (level == "cream") rbind(c(-1, 1)) else diag(length(at))
    b <- L %*% fit$b[at]
    wald <- drop(t(b) %*% solve(L %*% fit$V[at, at] %*% t(L), b))
    p <- pf(wald / nrow(L), nrow(L), if (is_ratio) Inf else nrow(d) - length(fit$b), lower.tail = FALSE)
    expect(c(paste0(output, "_", endpoint), endpoint, model), c(p_interaction = p), source, "sex", level = level, tolerance = tolerance)
  }
  known <- subset(d, !is.na(sex))

  # A cream is averaged over once and twice a day; the untreated are not.
  fit <- fit_to("cream + times + area", d)
  expect_sum("factors", fit, c(creamMild = 1, timesTwice = 0.5), "Mild vs None")
  expect_sum("factors", fit, c(timesTwice = 1), "Twice vs Once")
  fit <- fit_to("cream * sex + times + area", known)
  expect_sum("factors", fit, c(creamStrong = 1, `creamStrong:sexM` = 1, timesTwice = 0.5), "Strong vs None", "sex=M")
  expect_interaction("factors", fit, known, "cream")
  fit <- fit_to("cream + times * sex + area", known)
  expect_sum("factors", fit, c(timesTwice = 1, `timesTwice:sexM` = 1), "Twice vs Once", "sex=M")
  expect_interaction("factors", fit, known, "times")

  expect_sum("dose", fit_to("dose + area", d), c(dose = 1), "dose")
  fit <- fit_to("dose * sex + area", known)
  expect_sum("dose", fit, c(dose = 1, `dose:sexM` = 1), "dose", "sex=M")
  expect_interaction("dose", fit, known)

  if (model == "middle") next
  powers <- c(-2, -1, -0.5, 0, 0.5, 1, 2, 3)
  column <- function(p) if (p == 0) log(d$area) else d$area^p
  curve <- function(p) {
    d$x <- scale(cbind(column(p[1]), if (length(p) > 1) column(p[2]) * log(d$area)^(p[1] == p[2])))
    fit_to("cream + x", d)
  }
  sets <- list(as.list(powers), c(lapply(powers, rep, 2), combn(powers, 2, simplify = FALSE)))
  logliks <- lapply(sets, sapply, function(p) tryCatch(curve(p)$loglik, error = function(...) -Inf))
  gains <- 2 * (max(logliks[[2]]) - c(logliks[[1]][powers == 1], max(logliks[[1]])))
  degree <- sum(cumprod(gains > qchisq(0.95, 3:2)))
  chosen <- if (degree == 0) 1 else sets[[degree]][[which.max(logliks[[degree]])]]
  name <- paste0("curved_", model)
  expect_sum("curve", curve(chosen), c(creamStrong = 1), "Strong vs None", name = name)
  expect(c(paste0("curve_", endpoint), endpoint, name), setNames(chosen, paste0("power", seq_along(chosen))), source, level = "area")
}

# The exact method conditions on the other factor, except against the untreated, who have no level of it.
expect_exact <- function(rows, arm, other, group, by = "") {
  counts <- table(droplevels(rows[[arm]]), rows$healed, interaction(rows[c("site", other)], drop = TRUE))
  expect(c("factors_healed", "healed", "exact"), c(p = mantelhaen.test(counts, exact = TRUE)$p.value), "R mantelhaen.test", by, group)
}
expect_exact(subset(d, cream != "Strong"), "cream", NULL, "Mild vs None")
expect_exact(subset(d, cream != "None"), "times", "cream", "Twice vs Once")
expect_exact(subset(d, cream != "Mild" & sex == "M"), "cream", NULL, "Strong vs None", "sex=M")
expect(c("factors_healed", "healed", "odds"), c(excluded = sum(is.na(d$sex))), "counted", "sex")
expect(c("factors_healed", "healed", "odds"), c(events = sum(subset(d, sex == "M" & cream != "None" & times == "Once")$healed)), "counted", "sex=M", "Once")
write_expected()
