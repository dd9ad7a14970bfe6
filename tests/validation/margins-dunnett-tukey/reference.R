source("../margins.R")
d <- transform(open_file("anorexia"), treat = factor(Treat, c("Cont", "CBT", "FT")), start = factor(Prewt >= 82, labels = c("Light", "Heavy")))
fits <- list(anova = linear(Postwt ~ treat, d), ancova = linear(Postwt ~ treat + Prewt, d), robust = linear(Postwt ~ treat + Prewt, d, variance = "HC3"))
confirm <- function(found, m, kind) { set.seed(1)
  r <- summary(multcomp::glht(m$fit, multcomp::mcp(treat = kind), vcov = m$V), test = multcomp::adjusted(abseps = 1e-5, maxpts = 1e6))
  stopifnot(abs(sapply(found, `[[`, "p_adjusted") - r$test$pvalues) < 3e-5) }
for (name in names(fits)) confirm(want_arms(c("to_control", "postwt", name), fits[[name]], "treat", adjusted = TRUE), fits[[name]], "Dunnett")
for (name in c("anova", "ancova")) confirm(want_arms(c("all_pairs", "postwt", name), fits[[name]], "treat", pairwise = TRUE, adjusted = TRUE, confidence = 0.9), fits[[name]], "Tukey")
m <- linear(Postwt ~ treat * start, d); key <- c("each_level", "postwt", "linear")
want_arms(key, m, "treat", adjusted = TRUE); want_levels(key, m, "treat", "start", adjusted = TRUE)
# In equal arms the integration gives the studentised range.
C <- t(combn(3, 2, function(p) diag(3)[p[2], ] - diag(3)[p[1], ])); agree(largest_t(tcrossprod(C))(2.4, 30), ptukey(2.4 * sqrt(2), 3, 30, lower.tail = FALSE), 1e-6)
finish()
