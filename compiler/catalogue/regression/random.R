# Whether the fixed effects absorb a grouping, or two groupings are the same: a variance then cannot be estimated.
is_confounded <- function(x, groups) {
  is_absorbed <- function(group) max(abs(qr.resid(qr(x), sin(group)))) < 1e-8
  any(vapply(groups, is_absorbed, NA)) || anyDuplicated(lapply(groups, function(group) match(group, group))) > 0
}

groupings_of <- function(fit, random) {
  stats::setNames(lapply(random, groups_of, d = fit$data), sprintf("g%d", seq_along(random)))
}

put_intercepts <- function(fit, d, random, variances) {
  put(fit, variance = variances, level = vapply(random, plain_name, ""), accuracy = 1e-4, within = 1e-5)
  if (d$family$link == "logit" && length(random) == 1) put(fit, icc = variances / (variances + pi^2 / 3), within = 1e-5)
}

# Gives a logistic or Poisson regression random intercepts, fitted by lme4::glmer().
intercepts_if_random <- function(method, fit, d, errors, random, points) {
  if (!is_canonical(d$family)) not_checked("under this link, lme4's approximation has the expected information")
  groups <- groupings_of(fit, random)
  if (!length(d$y)) return(method)
  if (d$family$family == "binomial" && !all(vapply(groups, anyDuplicated, 0L) > 0)) not_checked("no group has two rows")
  if (errors$kind != "model" && (length(groups) > 1 || points < 7))
    not_checked("lme4 has no sandwich under Laplace's approximation")
  if (is.null(errors$clusters)) errors$clusters <- groups[[1]]
  if (errors$kind != "model") method$clusters <- errors$clusters
  estimate <- function(x, design) without_separation(x, d, function(x, rows) in_orthogonal_basis(x, function(x, basis) {
    own <- lapply(groups, `[`, rows)
    if (is_confounded(x, own)) not_checked("a variance cannot be told from the rest of the model")
    found <- glmer_of(x, d, rows, own, points, !is.null(design))
    if (is.null(found) || is.null(design)) return(found)
    if (errors$kind != "model")
      found$vcov <- sandwich_of(found$vcov, group_scores(found, x, d, rows, own[[1]]), errors, rows, length(rows))
    found$rows <- function(fit) {
      put_intercepts(fit, d, random, found$variances)
      put(fit, aic = fit$store$aic, within = 1e-5)
    }
    found
  }))
  method$estimate <- estimate
  delayedAssign("parts", lme4::glFormula(y ~ offset(shift) + (1 | g1), family = d$family, weights = d$w,
                                         data.frame(y = d$y, shift = log(d$exposure), groups)))
  if (length(groups) == 1) method$quick <- list(error = c(1, 0.3), deviance = function(x) quietly({
    GHrule <- lme4::GHrule # the function that lme4 makes looks for it here
    deviance <- lme4::mkGlmerDevfun(parts$fr, qr.Q(qr(x)), parts$reTrms, d$family, nAGQ = 0)
    stats::optimize(function(u) deviance(u / (1 - u)), c(0, 0.95), tol = 0.005)$objective
  }))
  method
}

with_intercepts <- function(groups) {
  stats::reformulate(c("0", "x", "offset(shift)", sprintf("(1 | %s)", names(groups))), "y", env = parent.frame())
}

# The SDs that are not zero follow the coefficients, at the places `sds`. The covariance is from the Hessian in them
# all.
glmer_of <- function(x, d, rows, groups, points, with_vcov) {
  frame <- data.frame(y = d$y[rows], x = I(x), w = d$w[rows], shift = log(d$exposure[rows]), groups)
  if (d$family$family == "binomial" &&
        any(vapply(groups, function(group) all(frame$y == frame$y[match(group, group)]), NA))) return(NULL)
  formula <- with_intercepts(groups)
  control <- lme4::glmerControl("bobyqa", tolPwrss = 1e-12, calc.derivs = with_vcov, check.nobs.vs.nlev = "ignore",
                                check.nobs.vs.nRE = "ignore",
                                optCtrl = list(rhobeg = 0.2, rhoend = if (with_vcov) 1e-7 else 1e-4, maxfun = 1e5))
  model <- quietly(do.call(lme4::glmer,
                           list(formula, frame, d$family, weights = frame$w, nAGQ = points, control = control)))
  if (is.null(model)) not_checked("lme4 does not converge")
  theta <- lme4::getME(model, "theta")
  sds <- theta * (theta > 1e-3)
  names(sds) <- names(lme4::getME(model, "cnms"))
  # With several points, glmer() reports the deviance from the saturated model.
  saturated <- if (d$family$family == "poisson" && points > 1) -2 *
    sum(frame$w * stats::dpois(frame$y, frame$y, TRUE)) else 0
  free <- c(length(sds) + seq_len(ncol(x)), which(sds > 0))
  found <- list(coef = c(lme4::fixef(model), sds[sds > 0]), sds = ncol(x) + seq_len(sum(sds > 0)),
                variances = sds[names(groups)]^2,
                minus2ll = saturated - 2 * c(stats::logLik(model)), scales = length(groups),
                accuracy = if (points > 1) 1e-4 else 2e-3,
                eta = stats::predict(model), modes = lme4::getME(model, "u"))
  if (with_vcov) found$vcov <- if (points == 1 && any(sds > 0)) laplace_vcov(found, frame, d$family, groups) else
    2 * solve(model@optinfo$derivs$Hessian[free, free])
  found
}

# Under Laplace's approximation lme4's Hessian is good to only two or three digits. glmmTMB's is exact, in log SDs.
laplace_vcov <- function(found, frame, family, groups) {
  sds <- found$coef[found$sds]
  model <- quietly(glmmTMB::glmmTMB(with_intercepts(groups[names(sds)]), frame, family, weights = frame$w,
                                    start = list(beta = found$coef[-found$sds], theta = log(sds))))
  if (!isTRUE(model$sdr$pdHess)) not_checked("glmmTMB finds no maximum inside its range")
  model$sdr$cov.fixed * tcrossprod(c(rep(1, ncol(frame$x)), sds))
}

# Each row's share of its group's score: the score given the intercept, averaged over the intercept's posterior.
group_scores <- function(found, x, d, rows, group) {
  y <- d$y[rows]
  w <- d$w[rows]
  group <- as.integer(factor(group))
  fixed <- drop(x %*% found$coef[seq_len(ncol(x))]) + log(d$exposure[rows])
  if (!length(found$sds)) return(x * w * (y - d$family$linkinv(fixed)))
  sd <- found$coef[[found$sds]]
  spread <- 1 / sqrt(1 + sd^2 * drop(rowsum(w * d$family$mu.eta(found$eta), group)))
  u <- as.vector(found$modes) + outer(spread, seq(-10, 10, 0.25))
  means <- d$family$linkinv(fixed + sd * u[group, , drop = FALSE])
  density <- stats::dnorm(u, log = TRUE) -
    rowsum(matrix(d$family$dev.resids(rep(y, ncol(u)), c(means), rep(w, ncol(u))), length(y)), group) / 2
  posterior <- proportions(exp(density - apply(density, 1, max)), 1)[group, , drop = FALSE]
  cbind(x * rowSums(posterior * w * (y - means)), rowSums(posterior * w * (y - means) * u[group, , drop = FALSE]))
}

# Restricted pseudo-likelihood: a linear mixed model of the working response with its scale held at 1, repeated until it
# settles. MASS::glmmPQL() does this only by ML, with the scale free.
working_if_pseudo_likelihood <- function(method, fit, d, errors, random, df) {
  by_formula("the whole fit by pseudo-likelihood")
  if (errors$kind != "model") not_checked("a sandwich under pseudo-likelihood")
  method$estimate <- function(all, design) without_separation(all, d, function(x, rows) {
    if (is.null(design)) not_checked("fp() under pseudo-likelihood")
    groups <- lapply(groupings_of(fit, random), `[`, rows)
    if (is_confounded(x, groups) || !all(vapply(groups, anyDuplicated, 0L) > 0))
      not_checked("a variance cannot be told from the rest of the model")
    m <- list(random = random, groups = groups, data = fit$data[rows, , drop = FALSE], df = df, is_reml = TRUE,
              is_expected = FALSE, has_unit_scale = TRUE)
    found <- in_orthogonal_basis(x, function(x, basis) pseudo_likelihood(m, x, d, rows))
    if (df != "normal" && is.null(found$df)) found$df <- nrow(all) - ncol(all)
    c(found, list(accuracy = 1e-5, rows = function(fit) put_intercepts(fit, d, random, found$variances)))
  })
  method
}

pseudo_likelihood <- function(m, x, d, rows) {
  family <- d$family
  exposure <- d$exposure[rows]
  start <- glm_of(x, d, rows)
  eta <- if (!is.null(start)) drop(x %*% stats::coef(start))
  theta <- c(1, rep(0.1 * mean(family$variance(start$fitted.values) / family$mu.eta(eta)^2) / 4, length(m$groups)))
  for (iteration in if (!is.null(start)) 1:200) {
    means <- exposure * family$linkinv(eta)
    slope <- exposure * family$mu.eta(eta)
    if (!family$validmu(means)) break
    m[c("y", "w")] <- list(eta + (d$y[rows] - means) / slope, d$w[rows] * slope^2 / family$variance(means))
    covariances <- covariance_structure(m)
    at <- refined(m, covariances, x, theta, 1e-13)
    if (is.null(at)) break
    theta <- at$theta
    move <- m$y - at$pull / m$w - eta
    eta <- eta + if (is_canonical(family)) move else move * 0.7
    if (max(abs(move) * sqrt(m$w)) > 1e-8) next
    found <- list(coef = at$coef, vcov = at$vcov, variances = theta[-1])
    if (!m$df %in% c("kenward_roger", "satterthwaite") || !any(theta[-1] > 0)) return(found)
    found <- with_small_sample_tests(c(found, covariance_precision(m, covariances, at)), m$df == "kenward_roger")
    return(utils::modifyList(found, list(vcov = if (is.null(found$adjusted)) found$vcov else found$adjusted)))
  }
  not_checked("R's pseudo-likelihood does not settle")
}
