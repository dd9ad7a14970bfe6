# Adds each arm's standardised risk to a logistic regression, with their differences and ratios by the delta method.
standardised_if_marginal <- function(method, y, w) {
  by_formula("standardised risks")
  gradient_se <- function(r, gradient) sqrt(drop(gradient %*% r$found$vcov %*% gradient))
  method$arm_rows <- function(fit, r, group, cell) {
    risk <- standardised_risk(r, cell, y, w)
    se <- if (is.na(risk$value) || cell$is_lone) NA else gradient_se(r, risk$gradient)
    put(fit, risk = risk$value, risk_se = se, group = group, accuracy = r$accuracy)
  }
  method$contrast_rows <- function(fit, r, group, cells) {
    risks <- lapply(cells, standardised_risk, r = r, y = y, w = w)
    for (is_ratio in c(FALSE, TRUE)) {
      each <- lapply(risks, function(risk) if (is_ratio) list(value = log(risk$value),
                                                              gradient = risk$gradient / risk$value) else risk)
      gap <- Map(`-`, each[[1]], each[[2]])
      is_known <- is.finite(gap$value)
      se <- if (is_known && !cells[[1]]$is_lone && !cells[[2]]$is_lone) gradient_se(r, gap$gradient) else NA
      df <- if (!isTRUE(se > 0)) NA else if (is.function(r$found$df)) r$found$df(rbind(gap$gradient)) else
        c(r$found$df, Inf)[1]
      put_inference(fit, if (is_ratio) "ratio" else "difference", c("se", "lower", "upper", "p"),
                    if (is_known) gap$value else NA, se, df,
                    is_ratio, r$accuracy, group = group)
      put_direction(fit, group, gap$value, if (is_ratio) "ratio" else "difference")
    }
  }
  method
}

# The rows over which an arm's risk is averaged, as the model matrix that they would have in it. For a treated arm of a
# factorial trial, the extra arm's rows take the other treatments' levels in the proportions of the treated.
rows_as_if <- function(design, cell, w) {
  own <- which(rows_in_cell(design, cell[c("treatment", "level")]))
  rows <- data.frame(row = own, like = own, share = w[own] / sum(w[own]))
  is_extra <- any(cell$treatment %in% design$extra)
  others <- setdiff(design$treatments, cell$treatment)
  outside <- design$is_untreated[own]
  if (is_extra && cell$arm != design$untreated && any(outside)) {
    regimen <- interaction(lapply(design$predictors[others], function(p) p$levels[own[!outside]]), drop = TRUE)
    shares <- tapply(rows$share[!outside], regimen, sum) / sum(rows$share[!outside])
    like <- own[!outside][match(levels(regimen), regimen)]
    rows <- rbind(rows[!outside, ], data.frame(row = own[outside], like = rep(like, each = sum(outside)),
                                               share = c(outer(rows$share[outside], shares))))
  }
  columns <- lapply(seq_along(design$predictors),
                    function(i) design$predictors[[i]]$x[if (i %in% others) rows$like else rows$row, , drop = FALSE])
  if (!is.null(cell$arm))
    columns[[cell$treatment]] <- indicators(design$predictors[[cell$treatment]], rep(cell$arm, nrow(rows)))
  if (is_extra && cell$arm == design$untreated) columns[others] <- lapply(columns[others], `*`, 0)
  c(rows, list(x = model_matrix(design, columns, design$is_constrained[rows$row])))
}

# The risk, and its gradient in the fitted parameters. Random intercepts are integrated out.
standardised_risk <- function(r, cell, y, w) {
  found <- r$found
  unknown <- list(value = NA_real_, gradient = NA_real_)
  if (is.null(found) || !any(rows_in_cell(r$design, cell))) return(unknown)
  rows <- rows_as_if(r$design, cell, w)
  is_known <- function(x) r$space$estimable(x) & is_determined(found, on_coefficients(r, x))
  known <- is_known(rows$x)
  # A separated row keeps its risk of 0 or 1 in any arm that is finitely far away.
  if (!all(known) && (is.null(found$separated) ||
      !all(known | found$separated[rows$row] & is_known(rows$x - r$x[rows$row, , drop = FALSE])))) return(unknown)
  l <- in_basis(found, on_coefficients(r, rows$x[known, , drop = FALSE]))
  sds <- found$coef[found$sds]
  sd <- sqrt(sum(sds^2))
  z <- if (sd > 0) seq(-8, 8, 0.2 / max(1, sd / 2)) else 0
  mass <- outer(rows$share[known], stats::dnorm(z) / sum(stats::dnorm(z)))
  eta <- outer(drop(l %*% found$coef), sd * z, `+`)
  gradient <- drop(rowSums(mass * stats::dlogis(eta)) %*% l)
  if (sd > 0) gradient[found$sds] <- sum((mass * stats::dlogis(eta)) %*% z) * sds / sd
  list(value = sum(mass * stats::plogis(eta)) + sum((rows$share * y[rows$row])[!known]), gradient = gradient)
}
