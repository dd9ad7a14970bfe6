se_sandwich <- function() "nid"

se_kernel <- function() "ker"

se_bootstrap <- function(resamples) "bootstrap"

# With ties, several solutions may have the least loss, and any of them is right. The rows are those of quantreg's own.
# Each may differ from sapc's by as much as it does under the others.
method_quantile_regression <- function(tau = 0.5, adjust = NULL, at = NULL, margins = c("equal", "observed"),
                                       se) function(fit) {
  y <- outcome_of(fit)
  known <- list()
  solutions_for <- function(x) {
    name <- paste(colnames(x), collapse = " ")
    if (is.null(known[[name]])) known[[name]] <<- quantile_solutions(x, y, tau)
    known[[name]]
  }
  medians <- function(fit, r, group, cell) {
    put(fit, median = stats::median(y[rows_in_cell(r$design, cell)]), group = group)
  }
  under_solution <- function(k, fit) {
    estimate <- function(x, design) {
      if (is.null(design)) return(list(minus2ll = 2 * length(y) * log(quietly(quantreg::rq(y ~ 0 + x, tau))$rho)))
      quantile_fit(fit, x, y, tau, se, solutions_for(x), k)
    }
    regress(fit, list(estimate = estimate, arm_rows = if (tau == 0.5 && !fit$is_logged) medians), adjust, at, margins)
    fit$store
  }
  before <- length(fit$store$chunks)
  under_solution(1, fit)
  others <- lapply(seq_len(max(1, vapply(known, nrow, 0)))[-1], function(k) under_solution(k, with_store(fit)))
  if (length(others)) allow_for_solutions(fit, before, others)
}

# The solution when one far row tilts the loss slightly, so that it favours large values of a combination.
tilted_solution <- function(x, y, tau, l) {
  quietly(quantreg::rq.fit.br(rbind(x, 1e-6 * l), c(y, 1e3 * max(abs(y), 1)), tau))$coefficients
}

# A row for each solution that tilts in many directions reach. The first is quantreg's own.
quantile_solutions <- function(x, y, tau) {
  tilts <- function(directions) t(matrix(apply(directions, 1, tilted_solution, x = x, y = y, tau = tau), ncol(x)))
  distinct <- function(found) {
    found[!duplicated(round(found / max(stats::sd(y), 1e-300, na.rm = TRUE), 8)), , drop = FALSE]
  }
  directions <- outer(1:30, seq_len(ncol(x)), function(i, j) sin(i * j^2 + i^2))
  found <- distinct(rbind(quietly(quantreg::rq.fit.br(x, y, tau))$coefficients,
                          tilts(rbind(directions[1, ], -directions[1, ]))))
  if (nrow(found) == 1) found else
    distinct(rbind(found, tilts(rbind(directions, -directions, diag(ncol(x)), -diag(ncol(x))))))
}

quantile_fit <- function(fit, x, y, tau, se, solutions, k) {
  model <- quietly(quantreg::rq(y ~ 0 + x, tau))
  solution <- solutions[min(k, nrow(solutions)), ]
  model$coefficients[] <- solution * (abs(solution) * apply(abs(x), 2, max) > 1e-12 * max(abs(y)))
  vcov <- if (se != "bootstrap") quantile_covariance(model, x, y, se)
  size <- 1e-9 * max(abs(y))
  found <- list(coef = stats::coef(model), vcov = vcov, df = length(y) - ncol(x), accuracy = 1e-6,
                rows = function(fit) put(fit, objective = model$rho, within = size))
  if (is.null(vcov)) {
    leave_out(fit, if (se == "bootstrap") "bootstrap standard errors are sampled" else
                "standard errors where ties leave the density undecided")
    found[c("vcov", "has_errors")] <- list(diag(NA_real_, ncol(x)), FALSE)
  }
  found$contrast <- function(fit, r, group, l, e) {
    if (is.null(vcov)) put_inference(fit, "estimate", NULL, e$estimate, NA, NA, fit$is_logged, 1e-9, group = group)
    else put_wald(fit, group, e$estimate, e$se, e$df, FALSE, r$accuracy)
    if (nrow(solutions) == 1) return(invisible())
    ends <- vapply(c(-1, 1), function(side) sum(l * tilted_solution(x, y, tau, side * l)), 0)
    if (fit$is_logged) ends <- exp(ends)
    put(fit, solution_min = ends[1], solution_max = ends[2], group = group, within = size)
  }
  found
}

# NULL where ties leave the density, or the solutions on either side of the quantile, undecided.
quantile_covariance <- function(model, x, y, se) {
  if (se == "nid") {
    h <- quantreg::bandwidth.rq(model$tau, length(y))
    while (model$tau - h <= 0 || model$tau + h >= 1) h <- h / 2
    for (tau in model$tau + c(-h, h)) if (nrow(quantile_solutions(x, y, tau)) > 1) return(NULL)
  }
  vcov <- quietly(quantreg::summary.rq(model, se = se, covariance = TRUE)$cov)
  if (all(is.finite(vcov))) vcov
}

# Widens the tolerances of the fit's rows, after the first `before`, to hold those of the other solutions. A few may not
# have been reached, so a fifth is added. A row that moves by more than a tenth, or a p-value that passes a usual level,
# would be checked in name only, and is left out. An estimate stays, since its range is a result too.
allow_for_solutions <- function(fit, before, others) {
  store <- fit$store
  own <- seq_along(store$chunks) > before
  if (any(vapply(others, function(other) length(other$chunks), 0) != sum(own)))
    not_checked("the solutions differ in what they can estimate")
  store$chunks[own] <- Map(function(chunk, i) {
    values <- unlist(chunk$values)
    gaps <- vapply(others, function(other) {
      theirs <- unlist(other$chunks[[i]]$values)
      ifelse(is.na(values) & is.na(theirs), 0, abs(theirs - values))
    }, numeric(length(values)))
    gap <- apply(matrix(gaps, length(values)), 1, max)
    chunk$absolute <- chunk$absolute + 1.2 * gap
    stat <- names(chunk$values)[1]
    crosses <- grepl("^p($|_)", stat) & is_near_level(values, 1.2 * gap)
    keep <- !is.na(gap) & !crosses & (gap <= 1e-9 | gap <= abs(values) / 10 | stat == "estimate" | chunk$hidden)
    if (all(keep)) return(chunk)
    leave_out(fit, "rows that depend on which of several solutions is taken")
    chunk$values <- if (length(chunk$values) == 1) lapply(chunk$values, `[`, keep) else list()
    chunk[c("level", "absolute")] <- lapply(chunk[c("level", "absolute")], function(x) rep_len(x, length(keep))[keep])
    chunk
  }, store$chunks[own], seq_len(sum(own)))
  for (other in if (!is.null(store$contrasts)) others) {
    moved <- (abs(other$contrasts$estimate - store$contrasts$estimate) +
                abs(other$contrasts$se - store$contrasts$se)) / store$contrasts$se
    store$contrasts$accuracy <- pmax(store$contrasts$accuracy, moved, na.rm = TRUE)
  }
}
