source("../expect.R"); library(nlme)
d <- read.csv("../../data/open/epilepsy_patients.csv"); v <- merge(read.csv("../../data/open/epilepsy_visits.csv"), d)
d$total <- c(tapply(v$y, v$subject, sum)[as.character(d$subject)]); d$score <- log(d$total + 1); d$root <- sqrt(d$total)
contrast <- "progabide vs placebo"
contest <- function(output, endpoint, model, fits, chosen, estimate = NULL) {
  for (i in seq_along(fits)) want(output, c(rival_aic = fits[[i]]), endpoint = endpoint, model = model, level = i, tolerance = 1e-6, source = "R AIC")
  want(output, c(chosen = chosen), endpoint = endpoint, model = model, source = "R AIC")
  if (length(estimate)) want(output, c(estimate = unname(estimate)), endpoint = endpoint, model = model, group = contrast, tolerance = 1e-6, source = "R")
}
three <- function(d) list(lm(score ~ trt, d), lm(score ~ trt + log(base), d), lm(score ~ trt + log(base) + age, d))
f <- three(d); aic <- sapply(f, AIC)
contest("won", "score", "chosen", aic, which.min(aic), coef(f[[which.min(aic)]])[2])
contest("kept", "score", "best", aic[1:2], 1, coef(f[[1]])[2])
some <- sapply(three(d[d$base <= 60, ]), AIC)[2:3]; stopifnot(some[2] > some[1] - 2)
contest("same_rows", "score", "best", some, 1, coef(f[[2]])[2])
seen <- sapply(three(d[d$age <= 35, ]), AIC); contest("imputed", "gappy", "chosen", seen, which.min(seen))
nb <- MASS::glm.nb(total ~ trt + log(base), d, control = glm.control(1e-12, 100))
contest("counts", "total", "best", c(AIC(glm(total ~ trt + log(base), poisson, d)), AIC(nb)), 2, exp(coef(nb)[2]))
contest("handed", "total", "best", c(AIC(glm(total ~ trt, poisson, d)), AIC(glm(total ~ trt + log(base), poisson, d))), 2, exp(coef(nb)[2]))
v$logged <- log(v$y + 1); fit <- function(terms, method) lme(terms, v, ~ 1 | subject, method = method)
free <- gls(logged ~ trt, v, corSymm(form = ~ period | subject), varIdent(form = ~ 1 | period))
reml <- c(AIC(fit(logged ~ trt, "REML")), AIC(free)) - 4 # as in SAS, the two coefficients are not counted
contest("shapes", "periods.logged", "best", reml, which.min(reml))
contest("terms", "periods.logged", "best", c(AIC(fit(logged ~ trt, "ML")), AIC(fit(logged ~ trt + log(base), "ML"))), 2, fixef(fit(logged ~ trt + log(base), "REML"))[2])

d$older <- d$age > 28; v$age[v$base > 60] <- NA
four <- c(f[1:2], lapply(f[1:2], update, . ~ . + older, data = d)); aic <- sapply(four, AIC); stopifnot(aic[4] > aic[2] - 2)
contest("rounds", "score", "best", aic, 2, coef(f[[2]])[2])
loose <- function(terms, method) gls(terms, v, corSymm(form = ~ period | subject), varIdent(form = ~ 1 | period), method = method, na.action = na.omit)
aic <- unlist(lapply(c(logged ~ trt, logged ~ trt + log(base)), function(terms) c(AIC(fit(terms, "ML")), AIC(loose(terms, "ML")))))
stopifnot(which.min(aic) == 3)
contest("curved", "periods.logged", "best", aic, 3, fixef(lme(logged ~ trt + log(base) + age, v, ~ 1 | subject, na.action = na.omit))[2])
less <- function(output, model, terms) want(output, c(estimate = coef(lm(terms, d))[[2]]), endpoint = "score", model = model, group = contrast, source = "R lm")
less("less_one", "full", score ~ trt + log(base) * older)
less("less_product", "full", score ~ trt + (log(base) + age) * older)
less("less_everywhere", "ladder", score ~ trt + log(base))
less("less_candidate", "screened", score ~ trt + log(base))
less("less_each", "plain_start", score ~ trt + age); less("less_each", "plain_age", score ~ trt + log(base))
less("less_curves", "bent", score ~ trt + log(base) + older); less("less_square", "linear", score ~ trt + age)
want("less_grouping", c(estimate = fixef(fit(logged ~ trt, "REML"))[[2]], se = sqrt(vcov(fit(logged ~ trt, "REML"))[2, 2])), endpoint = "periods.logged", model = "grouped", group = contrast, tolerance = 1e-5, source = "R lme")
contest("varied", "score", "settled", c(AIC(f[[1]]), AIC(lm(score ~ trt + log(base + 1), d))), 2, coef(lm(score ~ trt + log(base + 1) + older + log(base), d))[2])
contest("less_judged", "score", "best", c(AIC(lm(score ~ trt + age, d)), AIC(f[[3]])), 2, coef(f[[2]])[2])

d$start <- log(d$base); p <- c()
for (y in c("score", "root")) for (x in c("age", "start")) p[paste("added", y, "plain", x, "p", sep = "_")] <- coef(summary(lm(d[[y]] ~ d$trt + d[[x]])))[2, 4]
for (name in names(p)) want("family", c(p = p[[name]], p_adjusted = p.adjust(p, "holm")[[name]]), level = name, source = "R lm, p.adjust")
for (y in c("score", "root")) want("doubled", c(estimate = 2 * coef(lm(d[[y]] ~ d$trt))[[2]]), endpoint = paste(y, "* 2"), model = "plain", group = contrast, source = "R lm")

d$some_ages <- ifelse(d$base > 60, NA, d$age); d$older <- d$age > 28
enters <- sapply(d[c("base", "age", "some_ages")], function(x) t.test(x ~ d$trt, var.equal = TRUE)$p.value < 0.45); stopifnot(sum(enters) == 1)
for (x in names(enters)) want("entered", c(entered = enters[[x]]), endpoint = "score", model = "rebalanced", level = x, source = "R t.test")
adjusted <- function(output, model, terms, rows = c("estimate", "se")) want(output, setNames(coef(summary(lm(reformulate(c("trt", terms), "score"), d)))[2, 1:2], rows),
  endpoint = "score", model = model, group = contrast, source = "R lm")
chosen <- names(which(enters))
adjusted("entered", "rebalanced", chosen); adjusted("second", "linear", chosen); adjusted("filled", "rebalanced", chosen)
adjusted("nobody", "rebalanced", NULL); adjusted("no_curves", "linear", NULL)
want("entered", c(p_interaction = coef(summary(lm(reformulate(c("trt * older", chosen), "score"), d)))["trtprogabide:olderTRUE", 4]),
  endpoint = "score", model = "rebalanced", by = "older", source = "R lm")
finish()
