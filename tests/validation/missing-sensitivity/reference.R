source("../survival-rows.R")
d <- transform(read.csv("../../data/open/btheb.csv"), active = as.numeric(treatment == "BtheB"))
contrast <- "BtheB vs TAU"
scores <- as.matrix(d[c("bdi_2m", "bdi_3m", "bdi_5m")])
n <- nrow(d)
long <- data.frame(d[rep(1:n, each = 3), c("id", "active", "bdi_pre")], visit = factor(rep(1:3, n)), y = c(t(scores)))
terms <- ~ (active + bdi_pre) * visit

# The last visit's contrast under each assumption, and its change for a unit of delta.
# (integer) -> numeric
without <- function(left_out) {
  kept <- setdiff(1:n, left_out)
  fit <- nlme::gls(update(terms, y ~ .), long[long$id %in% d$id[kept] & !is.na(long$y), ],
                   nlme::corSymm(form = ~ as.integer(visit) | id), nlme::varIdent(form = ~ 1 | visit),
                   control = nlme::glsControl(tolerance = 1e-9, msTol = 1e-10))
  covariance <- unclass(nlme::getVarCov(fit, individual = as.character(d$id[kept][complete.cases(scores[kept, ])][1])))
  means <- function(rows) matrix(model.matrix(terms, rows) %*% coef(fit), n, byrow = TRUE)
  own <- means(long); control <- means(transform(long, active = 0))
  last <- t(sapply(1:n, function(i) {
    k <- sum(!is.na(scores[i, ])); seen <- seq_len(k)
    if (k == 3) return(rep(scores[i, 3], 4))
    pull <- function(m) if (k) sum(covariance[3, seen] * solve(covariance[seen, seen], scores[i, seen] - m[i, seen])) else 0
    c(own[i, 3] + pull(own), control[i, 3] + pull(own), control[i, 3] + pull(control),
      control[i, 3] + pull(own) + if (k) own[i, k] - control[i, k] else 0)
  }))
  coef(lm(cbind(last, is.na(scores[, 3]) * d$active) ~ active + bdi_pre, d, subset = kept))["active", ]
}
stopifnot(all(is.na(scores[, 1]) <= is.na(scores[, 2]), is.na(scores[, 2]) <= is.na(scores[, 3])))
fits <- sapply(0:n, without)
# (numeric) -> list
jackknife <- function(x) {
  se <- sqrt((n - 1) * mean((x[-1] - mean(x[-1]))^2))
  list(estimate = x[1], se = se, p = 2 * pnorm(-abs(x[1]) / se))
}
source <- "conditional means from nlme::gls"
for (k in 2:4)
  rows_of(c("", "jump", "copied", "increments")[k], "visits.bdi", "ancova", source = source)(jackknife(fits[k, ]), contrast, tolerance = "abs:2e-4")
add <- rows_of("at_random", "visits.bdi", "ancova", source = source)
deltas <- c(0, 1, 4)
shifted <- lapply(deltas, function(delta) jackknife(fits[1, ] + delta * fits[5, ]))
for (k in 1:3) add(shifted[[k]], contrast, tolerance = "abs:2e-4", within = paste0("delta=", deltas[k]))
add(list(tipping_point = deltas[sapply(shifted, `[[`, "p") >= 0.4][1]), contrast, within = "delta")

set.seed(1)
gone <- is.na(d$bdi_3m)
draws <- replicate(2000, {
  y <- d$bdi_3m
  for (i in split(1:n, d$active)) y[i][gone[i]] <- mice::mice.impute.pmm(y[i], !gone[i], cbind(d$bdi_pre[i]))
  summary(lm(y ~ active + bdi_pre, d))$coefficients["active", 1:2]
})
add <- rows_of("matched", "bdi_3m", "ancova", "delta=0", source = "R mice")
add(list(estimate = mean(draws[1, ])), contrast, tolerance = "abs:0.18")
add(list(se = sqrt(mean(draws[2, ]^2) + var(draws[1, ]))), contrast, tolerance = 0.03)
rows_of("moved", source = "R lm of the shift")(list(value = coef(lm(3 * gone * (drug == "Yes") ~ active + bdi_pre, d))[["active"]]))

filled <- ifelse(gone, predict(lm(bdi_3m ~ active + bdi_pre, d), d), d$bdi_3m)
rows_of("described", "bdi_3m", source = "the mean of infinitely many imputations")(list(mean = mean(filled), n = n), "Total", tolerance = 0.005)
rows_of("unshared", source = "algebra")(list(value = 0), tolerance = "abs:1e-8")

# A subject with no value has no row to take the baseline from.
long <- long[long$id %in% d$id[!is.na(d$bdi_2m)], ]
long$at_risk <- ave(!is.na(long$y), long$id, FUN = function(seen) c(TRUE, head(seen, -1)))
long$chance <- 1
later <- long$at_risk & long$visit != "1"
long$chance[later] <- fitted(glm(!is.na(y) ~ active + bdi_pre + visit, binomial, long[later, ]))
long$weight <- 1 / ave(long$chance, long$id, FUN = cumprod)
rows_of("carried", "filled.bdi", "linear", "visit=5", source = "R glm and lm")(
  list(estimate = coef(lm(y ~ active, long, visit == "3", weight))[["active"]]), contrast, tolerance = 1e-6)
write_expected()
