source("../margins.R")
d <- transform(btheb_trial(), recovered = as.numeric(bdi_2m < 10)); seen <- function(y, u = d) u$bdi_pre[!is.na(u[[y]])]
with_knots <- function(y, k, more = NULL) reformulate(c("treatment", sprintf("rcs(bdi_pre, c(%s))", toString(sprintf("%.17g", k))), more), y)
knots <- list(three = harrell(seen("bdi_5m"), 3), four = harrell(seen("bdi_5m"), 4), five = harrell(seen("bdi_5m"), 5), stated = c(10, 20, 29, 40))
for (name in names(knots)) { k <- knots[[name]]; key <- c("score", "bdi_5m", name); m <- linear(with_knots("bdi_5m", k, if (name == "four") "length"), d)
  want_arms(key, m, "treatment", lsmeans = TRUE); want_term(key, m, "rcs", "bdi_pre"); put(key, c(sigma = sigma(m$fit)), 1e-8, "R lm, splines::ns")
  # Harrell's truncated powers give the same fit.
  x <- m$used$bdi_pre; n <- length(k); cube <- function(j) pmax(0, x - k[j])^3
  B <- sapply(1:(n - 2), function(j) cube(j) - (cube(n - 1) * (k[n] - k[j]) - cube(n) * (k[n - 1] - k[j])) / (k[n] - k[n - 1]))
  agree(fitted(lm(reformulate(c("treatment", "x", "B", if (name == "four") "length"), "bdi_5m"), m$used)), fitted(m$fit)) }
for (l in levels(d$length)) { u <- d[d$length == l, ]
  want_arms(c("apart", "bdi_2m", "three"), linear(with_knots("bdi_2m", harrell(seen("bdi_2m", u), 3)), u), "treatment", by = paste0("length=", l), lsmeans = TRUE) }
m <- generalised(with_knots("recovered", harrell(seen("bdi_2m"), 3)), d, binomial()); key <- c("recovery", "recovered", "logistic")
want_arms(key, m, "treatment"); want_term(key, m, "rcs", "bdi_pre"); put(key, c(minus2ll = -2 * m$top), 1e-8, "R glm, splines::ns")
finish()
