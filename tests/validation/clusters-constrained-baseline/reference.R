source("../clusters.R")
p <- read.csv("../../data/open/btheb.csv"); p$arm <- factor(p$treatment, c("TAU", "BtheB"), c("Usual care", "Beat the Blues")); p$drug <- factor(p$drug)
columns <- c("Baseline" = "bdi_pre", "Month 2" = "bdi_2m", "Month 5" = "bdi_5m", "Month 8" = "bdi_8m")
d <- do.call(rbind, lapply(names(columns), function(v) cbind(p, visit = v, bdi = p[[columns[[v]]]]))); d$visit <- factor(d$visit, names(columns))
out <- sum(is.na(d$bdi)); d <- d[!is.na(d$bdi), ]; d <- d[order(d$id, d$visit), ]; key <- function(m) c("depression", "", "visits.bdi", m)
want_rows(key("unstructured"), mixed_fit(bdi ~ arm * visit + drug, d, NULL, "kenward_roger", "Baseline", "unstructured"), "visit", excluded = out, coefs = "drug=Yes")
want_rows(key("intercept"), mixed_fit(bdi ~ arm * visit, d, "id", "satterthwaite", "Baseline"), "visit", excluded = out, tests = FALSE)
treated <- d$arm != "Usual care"; after <- outer(d$visit, levels(d$visit)[-1], `==`); key <- c("by_drug", "", "visits.bdi", "plain")
wald_p <- function(f, L) { e <- L %*% fixef(f); pchisq(sum(e * solve(L %*% as.matrix(vcov(f)) %*% t(L), e)), nrow(L), lower.tail = FALSE) }
f <- lmer(bdi ~ visit + I(after * treated) + (1 | id), d, control = tight)
want_one(key, c(p_term = wald_p(f, cbind(0, diag(3), diag(3) / 2))), level = "visit", tolerance = 1e-3, source = LMER)
want_one(key, c(p_interaction = wald_p(f, cbind(0, 0, 0, 0, -1, diag(2)))), by = "visit", tolerance = 1e-4, source = LMER)
f <- lmer(bdi ~ visit + I(after * treated) + drug + I(rowSums(after) * treated * (drug == "yes")) + (1 | id), transform(d, drug = tolower(drug)), control = tight)
for (level in 0:1) { l <- c(0, 0, 0, 0, 1, 1, 1, 0, 3 * level) / 3
  want_one(key, c(estimate = sum(l * fixef(f)), se = sqrt(sum(l * vcov(f) %*% l))), by = paste0("drug=", c("No", "Yes")[level + 1]), group = "Beat the Blues vs Usual care", tolerance = 1e-5, source = LMER) }
finish()
