source("../clusters.R")
set.seed(1302); size <- c(18, 44, 27, 9, 35, 21, 50, 16, 30, 24, 39, 13, 32); g <- rep(1:13, size); n <- length(g)
d <- data.frame(id = 1:n, home = LETTERS[g], arm = factor(c(1, 2, 1, 2, 2, 1, 1, 2, 1, 2, 2, 1, 1)[g], labels = c("Usual care", "Programme")), frail = factor(runif(n) < 0.4, labels = c("No", "Yes")))
d$fell <- runif(n) < plogis(-0.6 - 0.6 * (d$arm == "Programme") + 0.7 * (d$frail == "Yes") + rnorm(13, 0, 0.6)[g]) & g != 4; save_data(d, "residents.csv")
F <- fell ~ arm + frail; key <- function(m) c("primary", "", "fell", m); put <- function(m, f) want_rows(key(m), f, coefs = "frail=Yes")
f <- glmm(F, d, "home", "binomial", 25); want_fit(key("quadrature"), f, "normal", GLMER, ratio = TRUE, tol = 2e-4)
want_one(key("quadrature"), c(icc = f$theta / (f$theta + pi^2 / 3)), tolerance = 1e-3, source = GLMER)
for (m in c("pseudo", "pseudo_satterthwaite", "pseudo_normal")) {
  f <- pseudo_fit(F, d, "home", binomial(), if (m == "pseudo") "kenward_roger" else sub("pseudo_", "", m)); f$source <- "formula; agrees with R metafor::rma.mv on the working response"
  f$whole <- c(f$whole, whole_row("icc", f$theta / (f$theta + pi^2 / 3), tolerance = 1e-3)); put(m, f)
}
peer <- metafor::rma.mv(f$z, 1 / f$w, mods = ~ arm + frail, random = ~ 1 | home, data = d, sparse = TRUE); agree(c(f$beta, f$theta, sqrt(diag(f$C))), c(coef(peer), peer$sigma2, peer$se), 1e-4, "rma.mv")
put("bell", marginal_fit(F, d, "home", binomial(), "cr2"))
put("gee", marginal_fit(F, d, "home", binomial(), "mancl_derouen", TRUE))
put("relative", marginal_fit(F, d, "home", binomial("log"), "cr2"))
put("absolute", marginal_fit(F, d, "home", binomial("identity"), "mancl_derouen", TRUE))
finish()
