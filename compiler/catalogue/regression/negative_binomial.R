method_negative_binomial <- function(adjust = NULL, at = NULL, margins = c("equal", "observed"), exposure = NULL,
                                     variance = c("model", "robust", "hc0", "hc1"), cluster = NULL, random = NULL,
                                     points = 1, information = c("observed", "expected")) function(fit) {
  fit <- without_zeros(fit, exposure)
  errors <- errors_of(fit, variance, cluster)
  if (length(random) && (points > 1 || errors$kind != "model"))
    not_checked("glmmTMB has no quadrature beyond `points: 1`, and no sandwich")
  d <- glm_data(fit, stats::poisson(), exposure = exposure)
  estimate <- function(x, design) without_separation(x, d, function(x, rows) {
    in_orthogonal_basis(x, function(x, basis) {
      if (length(random)) return(overdispersed_if_random(x, d, rows, groupings_of(fit, random), random))
      negative_binomial_of(x, d, rows, errors, information == "observed" || errors$kind != "model")
    })
  })
  regress(fit, c(outcome_method(fit), list(estimate = estimate, clusters = errors$named)), adjust, at, margins)
}

negative_binomial_of <- function(x, d, rows, errors, is_observed) {
  y <- d$y[rows]
  w <- d$w[rows]
  shift <- log(d$exposure[rows])
  poisson <- glm_of(x, d, rows)
  if (is.null(poisson)) return(NULL)
  found <- list(coef = stats::coef(poisson), vcov = stats::vcov(poisson), minus2ll = glm_deviance(poisson),
                accuracy = 1e-6, scales = 1,
                rows = function(fit) put(fit, dispersion = dispersion, accuracy = 1e-6, within = 1e-8))
  dispersion <- 0
  if (sum(w * ((y - poisson$fitted.values)^2 - y)) <= 0) return(with_errors(found, poisson, errors, rows))
  model <- quietly(MASS::glm.nb(y ~ 0 + x + offset(shift), weights = w, control = stats::glm.control(1e-13, 100)))
  if (!is_observed && isTRUE(model$converged) && is.null(model$th.warn)) {
    dispersion <- 1 / model$theta
    return(utils::modifyList(found, list(coef = model$coef, vcov = stats::vcov(model), minus2ll = -model$twologlik)))
  }

  # glm.nb() takes the dispersion as known, so the observed information is found from the likelihood itself.
  by_formula("the negative binomial's information, and the last steps from glm.nb()'s estimates")
  k <- ncol(x) + 1
  means <- function(b) exp(drop(x %*% b[-k]) + shift)
  loss <- function(b) -sum(w * stats::dnbinom(y, exp(b[k]), mu = means(b), log = TRUE))
  scores <- function(b) {
    size <- exp(b[k])
    mu <- means(b)
    w * size * cbind(x * (y - mu) / (size + mu), digamma(y + size) - digamma(size) - log1p(mu / size) +
                       (mu - y) / (size + mu))
  }
  starts <- c(list(c(found$coef, 0)), if (!is.null(model)) list(c(stats::coef(model), log(model$theta))))
  best <- maximum_of(starts[[which.min(vapply(starts, loss, 0))]], loss, function(b) -colSums(scores(b)))
  if (is.null(best)) not_checked("the dispersion's likelihood is too flat for R to find its maximum")
  dispersion <- exp(-best$coef[[k]])
  mu <- means(best$coef)
  if (!is_observed) best$vcov[-k, -k] <- solve(crossprod(x * sqrt(w * mu / (1 + dispersion * mu))))
  if (errors$kind != "model") best$vcov <- sandwich_of(best$vcov, scores(best$coef), errors, rows, length(rows))
  utils::modifyList(found, best)
}

# With random intercepts, by Laplace's approximation.
overdispersed_if_random <- function(x, d, rows, groups, random) {
  frame <- data.frame(y = d$y[rows], x = I(x), w = d$w[rows], shift = log(d$exposure[rows]), lapply(groups, `[`, rows))
  model <- quietly(glmmTMB::glmmTMB(with_intercepts(groups), frame, glmmTMB::nbinom2(), weights = frame$w))
  if (!isTRUE(model$sdr$pdHess) || stats::sigma(model) > 1e4) not_checked("glmmTMB finds no maximum inside its range")
  found <- list(coef = glmmTMB::fixef(model)$cond, vcov = stats::vcov(model)$cond, accuracy = 2e-4,
                minus2ll = -2 * c(stats::logLik(model)), scales = 1 + length(groups))
  c(found, rows = function(fit) {
    put(fit, dispersion = 1 / stats::sigma(model), accuracy = found$accuracy, within = 1e-5)
    put_intercepts(fit, d, random, unlist(glmmTMB::VarCorr(model)$cond[names(groups)]))
    put(fit, aic = fit$store$aic, within = 1e-5)
  })
}

# Minimises minus a log likelihood by nlminb(), and then by Newton's steps, which go further. NULL without a minimum.
maximum_of <- function(start, loss, gradient) quietly({
  b <- stats::nlminb(start, loss, gradient, control = list(iter.max = 500, eval.max = 1000))$par
  for (step in 1:3) {
    vcov <- chol2inv(chol(stats::optimHess(b, loss, gradient, control = list(ndeps = rep(1e-4, length(b))))))
    move <- drop(vcov %*% gradient(b))
    b <- b - move
  }
  if (max(abs(move)) < 1e-5) list(coef = b, vcov = vcov, minus2ll = 2 * loss(b))
})
