source("../margins.R")
d <- cgd_trial()
for (y in c("infected", "early")) {
  want_score(c("stratified", y, "by_centre"), d[[y]], d$treat, d$center, margin = -0.05, benefit = "lower")
  want_score(c("efficacy", y, "ratio"), d[[y]], d$treat, ratio = TRUE, margin = 0.7, benefit = "lower")
}
s <- paste(d$center, d$inherit); stopifnot(any(table(s, d$treat) == 0))
want_score(c("crossed", "infected", "finely"), d$infected, d$treat, s, scale = 100, margin = 5, benefit = "lower", confidence = 0.9)
put(c("stratified", "infected", "by_centre"), c(p = mantelhaen.test(table(d$treat, d$infected, d$center), correct = FALSE)$p.value), 1e-7, "R mantelhaen.test", group = "Interferon vs Placebo")
# With the stratum's size as its weight, the same score gives the figures in the manual of metalite.ae's rate_compare.
n <- cbind(c(26, 24, 26, 24), 25); x <- cbind(5, rep(15, 4)); z <- function(v) score_z(x, n, v, w = rowSums(n))
agree(c(z(0), root(function(v) z(v) - qnorm(0.975), 0, 0.9), root(function(v) z(v) + qnorm(0.975), 0, 0.9)), c(5.712797, 0.2684383, 0.5172779), 5e-6)
finish()
