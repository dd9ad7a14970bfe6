source("../clusters.R")
set.seed(1405); size <- c(85, 40, 62, 25, 70, 33, 55, 48, 20, 66, 38, 52, 29, 57); g <- rep(1:14, size); n <- length(g)
d <- data.frame(id = 1:n, centre = g, arm = factor(runif(n) < 0.5, labels = c("Standard", "Early")), gestation = factor(runif(n) < 0.3, labels = c("28 weeks or more", "Under 28 weeks")))
early <- d$arm == "Early"; small <- d$gestation == "Under 28 weeks"
d$sepsis <- runif(n) < 0.22 * 0.75^early * 1.6^small * exp(rnorm(14, 0, 0.35))[g]
d$line <- runif(n) < 0.8^early * 1.3^small * runif(14, 0.2, 0.6)[g] | g == 1
d$oxygen <- runif(n) < ifelse(small, 0.94, 0.45 * 0.55^early) * runif(14, 0.9, 1.1)[g] | small & !early; save_data(d, "babies.csv")
log_link <- binomial("log"); key <- function(e) c("primary", "", e, "ladder"); shown <- c("(intercept)", "gestation=Under 28 weeks")
want_rows(key("sepsis"), laplace_fit(sepsis ~ arm + gestation, d, "centre", log_link), coefs = shown); want_one(key("sepsis"), c(fallback = 0))
want_rows(c("by_gestation", "", "sepsis", "ladder"), laplace_fit(sepsis ~ arm * gestation, d, "centre", log_link), "gestation", only_by = TRUE)
confirm_edge(line ~ arm + gestation, d, "centre", log_link)
want_rows(key("line"), marginal_fit(line ~ arm + gestation, d, "centre", log_link), coefs = shown)
confirm_edge(oxygen ~ arm + gestation, d, "centre", log_link); confirm_fixed_edge(oxygen ~ arm + gestation, d, log_link)
want_rows(key("oxygen"), marginal_fit(oxygen ~ arm + gestation, d, "centre", poisson()), coefs = shown)
for (e in c("line", "oxygen")) { want_one(key(e), c(fallback = 1)); want_one(key(e), c(variance = "absent"), level = "centre") }
finish()
