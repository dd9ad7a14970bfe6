# Compares the models for clusters with glmmTMB, ordinal, gee and clubSandwich on seeded synthetic trials. From the
# project's root, after make:
#     Rscript tests/oracle/clusters.R [TRIALS [SEED [FOLDER]]]
# The trials have three arms in 9 to 18 sites of 1 to 20 subjects, and variances that are often zero. R fits one of the
# slow models and three of the quick ones to each trial, in turn. Exits with 1 on a disagreement.
arguments <- commandArgs(TRUE)
trials <- if (length(arguments) > 0) as.integer(arguments[1]) else 200L
set.seed(if (length(arguments) > 1) as.integer(arguments[2]) else 1L)
folder <- if (length(arguments) > 2) arguments[3] else tempfile()

# integer -> a row for each subject, in order of site
make_trial <- function(study) {
  one_of <- function(...) sample(c(...), 1)
  sites <- one_of(9, 13, 18)
  site <- rep(1:sites, c(1, sample(4:20, sites - 1, TRUE)))
  n <- length(site)
  arm <- if (one_of(TRUE, TRUE, FALSE)) site %% 3 + 1 else sample(3, n, TRUE)
  d <- data.frame(id = study * 1000 + 1:n, study, arm = factor(arm, labels = c("A", "B", "C")), site,
                  period = sample(4, n, TRUE), x = round(runif(n, -1, 1), 2))
  link <- 0.3 * (arm == 2) + 0.4 * d$x + rnorm(sites, 0, one_of(0, 0.4, 0.9))[site] + rnorm(4, 0, one_of(0, 0.4))[d$period] +
    rnorm(4 * sites, 0, one_of(0, 0.6))[4 * site + d$period - 4]
  transform(d, y = round(link + rnorm(n), 2), event = rbinom(n, 1, plogis(link + one_of(-1, 0))),
            episodes = rnbinom(n, one_of(1, 5, 1e6), mu = exp(link + one_of(-0.5, 1.5))),
            grade = cut(link + rlogis(n), c(-Inf, -1, 0, 1.5, Inf), 1:4, ordered_result = TRUE))
}

# list of trials -> results.csv as a data frame
run_sapc <- function(made) {
  dir.create(folder, FALSE)
  write.csv(do.call(rbind, made), file.path(folder, "patients.csv"), row.names = FALSE)
  out <- file.path(folder, "out")
  stopifnot(system2("build/sapc", c("run", "tests/oracle/clusters.sap", "--data", folder, "--out", out), stderr = FALSE) %in% c(0, 4))
  read.csv(file.path(out, "results.csv"))
}

# Each peer takes a trial, and gives what it has of minus2ll, the estimate of B against A, its se and df, and the joint
# test. It stops where the model has no solution.
terms_for <- function(outcome, ...) reformulate(c("arm", "x", ...), outcome)
start_for <- function(d, outcome, family) c(family$linkfun(mean(d[[outcome]])), 0, 0, 0)
in_range <- function(mean, family) stopifnot(mean > 1e-5, family$family != "binomial" | mean < 1 - 1e-5)

by_glm <- function(d, family) {
  fit <- glm(event ~ arm + x, family, d, start = start_for(d, "event", family), control = glm.control(1e-14, 2000))
  in_range(fitted(fit), family)
  c(minus2ll = deviance(fit), estimate = coef(fit)[[2]], se = sqrt(vcov(fit)[2, 2]))
}

by_sandwich <- function(d, outcome, family, type) {
  fit <- glm(terms_for(outcome), family, d, control = glm.control(1e-13, 100))
  root <- sqrt(fit$weights)
  scaled <- lm(I(root * (predict(fit) + residuals(fit, "working"))) ~ 0 + I(root * model.matrix(fit)))
  covariance <- clubSandwich::vcovCR(scaled, d$site, type)
  found <- c(estimate = coef(fit)[[2]], se = sqrt(covariance[2, 2]))
  if (type == "CR3") return(found)
  htz <- function(rows) clubSandwich::Wald_test(scaled, diag(4)[rows, , drop = FALSE], covariance, test = "HTZ")
  c(found, df = htz(2)$df_denom, p_overall = htz(2:3)$p_val)
}

# A correlation that the largest site cannot have is held at zero.
by_gee <- function(d, outcome, family, working = "exchangeable") {
  capture.output(fit <- do.call(gee::gee, list(terms_for(outcome), quote(site), d, family = family, corstr = working,
                                               tol = 1e-10, maxiter = 500)))
  if (1 + (max(table(d$site)) - 1) * fit$working.correlation[1, 2] <= 0) return(by_gee(d, outcome, family, "independence"))
  stopifnot(fit$error == 0)
  c(estimate = coef(fit)[[2]], se = sqrt(fit$robust.variance[2, 2]))
}

# Under the log link glmmTMB can stop from one start and not another. Near a dispersion of zero its likelihood is
# rounding error, so the Poisson fit stands in.
by_tmb <- function(d, outcome, family, ...) {
  formula <- terms_for(outcome, sprintf("(1 | %s)", c(...)))
  from <- function(sd) glmmTMB::glmmTMB(formula, d, family, start = list(beta = start_for(d, outcome, family), theta = rep(log(sd), ...length())))
  fit <- tryCatch(from(0.2), error = function(e) from(0.1))
  if (family$family == "nbinom2" && sigma(fit) > 1e8) return(by_tmb(d, outcome, poisson(), ...))
  if (family$family == "binomial" && family$link == "log") in_range(exp(predict(fit)), family)
  c(minus2ll = 2 * fit$fit$objective, estimate = fit$fit$par[[2]], se = sqrt(fit$sdr$cov.fixed[2, 2]))
}

by_clmm <- function(d) {
  fit <- ordinal::clmm(grade ~ arm + x + (1 | site), data = transform(d, site = factor(site)), nAGQ = 5)
  se <- tryCatch(sqrt(vcov(fit)["armB", "armB"]), error = function(e) NA)
  c(minus2ll = -2 * c(logLik(fit)), estimate = coef(fit)[["armB"]], se = se)
}

# No package fixes the scale, so this is REML on the working response from Henderson's equations.
by_pseudo_likelihood <- function(d) {
  x <- model.matrix(~ arm + x, d)
  z <- outer(d$site, unique(d$site), `==`)
  eta <- predict(glm(event ~ arm + x, binomial, d))
  for (step in 1:200) {
    weight <- dlogis(eta)
    response <- eta + (d$event - plogis(eta)) / weight
    at <- function(sd) {
      a <- cbind(x, sd * z)
      equations <- crossprod(a * sqrt(weight)) + diag(rep(0:1, c(4, ncol(z))))
      b <- solve(equations, crossprod(a, weight * response))
      list(loss = c(determinant(equations)$modulus) - sum(weight * response * a %*% b), eta = c(a %*% b), b = b, equations = equations)
    }
    best <- at(optimize(function(sd) at(sd)$loss, c(0, 4), tol = 1e-8)$minimum)
    if (max(abs(best$eta - eta)) < 1e-6) return(c(estimate = best$b[2], se = sqrt(solve(best$equations)[2, 2])))
    eta <- best$eta
  }
  stop("no convergence")
}

slow <- list(
  nested = function(d) by_tmb(d, "event", binomial(), "site", "site:period"),
  random_ratio = function(d) by_tmb(d, "event", binomial("log"), "site"),
  crossed = function(d) by_tmb(d, "episodes", poisson(), "site", "period"),
  dispersed = function(d) by_tmb(d, "episodes", glmmTMB::nbinom2(), "site"),
  graded = by_clmm)
quick <- list(
  bell = function(d) by_sandwich(d, "y", gaussian(), "CR2"),
  mancl = function(d) by_sandwich(d, "y", gaussian(), "CR3"),
  bell_odds = function(d) by_sandwich(d, "event", binomial(), "CR2"),
  gee = function(d) by_gee(d, "y", gaussian()),
  gee_odds = function(d) by_gee(d, "event", binomial()),
  gee_rate = function(d) by_gee(d, "episodes", poisson()),
  ratio = function(d) by_glm(d, binomial("log")),
  difference = function(d) by_glm(d, binomial("identity")),
  pseudo = by_pseudo_likelihood)
peers <- c(slow, quick)

# The gaps for one model in one trial: absolute in minus2ll and p, in standard errors for the estimate, else relative.
compare <- function(model, d, results) {
  rows <- results[results$model == model & results$group %in% c("", "B vs A") & results$level == "", ]
  ours <- setNames(rows$value, rows$stat)
  if (!model %in% c("bell", "mancl", "gee", "difference")) ours["estimate"] <- log(ours["estimate"])
  theirs <- tryCatch(suppressWarnings(suppressMessages(peers[[model]](d))), error = function(e) c(estimate = NA))
  stats <- c("minus2ll", "estimate", "se", "df", "p_overall")
  gaps <- (ours[stats] - theirs[stats]) / c(1, ours["se"], ours["se"], ours["df"], 1)
  verdict <- if (is.na(ours["estimate"])) if (is.na(theirs["estimate"])) "neither fits" else "only R fits"
    else if (is.na(theirs["estimate"])) "only sapc fits"
    else if (isTRUE(gaps[1] < -1e-4)) "sapc higher"
    else if (all(abs(gaps) < c(1e-4, 2e-3, 2e-3, 1e-5, 1e-5), na.rm = TRUE)) "agree" else "DIFFER"
  data.frame(model, study = d$study[1], verdict, at_bound = any(grepl("at zero|is zero", rows$note)), t(setNames(gaps, stats)))
}

made <- lapply(seq_len(trials), make_trial)
results <- run_sapc(made)
found <- do.call(rbind, lapply(seq_along(made), function(i) {
  models <- c(names(slow)[i %% length(slow) + 1], names(quick)[(3 * i + 0:2) %% length(quick) + 1])
  do.call(rbind, lapply(models, compare, d = made[[i]], results = results[results$by == paste0("study=", i), ]))
}))
options(width = 150)
contrasts <- results[results$group == "B vs A" & results$stat == "estimate", ]
failed <- contrasts[is.na(contrasts$value), ]
cat("sapc gave no estimate in", nrow(failed), "of", nrow(contrasts), "fits.\n")
print(table(paste0(failed$model, ": ", sub(";.*", "", failed$note)), dnn = NULL) |> cbind())
print(table(found$model, found$verdict))
cat(nrow(found), "fits,", sum(found$at_bound), "with a variance at zero. Largest gaps among those that agree:\n")
print(sapply(found[found$verdict == "agree", 5:9], function(gap) max(abs(gap), na.rm = TRUE)), digits = 2)
unusual <- !found$verdict %in% c("agree", "neither fits")
if (any(unusual)) print(found[unusual, ], digits = 2, row.names = FALSE)
quit(status = any(found$verdict %in% c("DIFFER", "only R fits")))
