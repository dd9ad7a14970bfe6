# Recomputes the primary endpoint and the primary analysis (sections 2.1 and 4.6) from the raw files.
# Usage: Rscript qc.R DATA_DIR FILE.csv, then: sapc diff FILE.csv OUT
suppressMessages({
  library(nlme)
  library(lme4)
  library(pbkrtest)
})
args <- commandArgs(trailingOnly = TRUE)
read <- function(name) read.csv(file.path(args[1], name), na.strings = "")

people <- read("participants.csv")
visits <- read("visits.csv")
swabs <- read("swabs.csv")

# The total is the sum of the two swabs' logs.
swabs$log <- log10(swabs$cfu + 1)
both <- merge(swabs[swabs$site == 1, ], swabs[swabs$site == 2, ], by = c("id", "hour"))
visits <- merge(visits, data.frame(both[c("id", "hour")], total = both$log.x + both$log.y))
visits$seen <- as.POSIXct(sub("T", " ", visits$seen), tz = "UTC")
start <- with(visits[visits$hour == 0, ], data.frame(id, baseline = total, began = seen))
rows <- merge(merge(visits[visits$hour > 0, ], start), people[c("id", "stratum", "arm")])
rows$time <- as.numeric(difftime(rows$seen, rows$began, units = "hours"))
rows$antiseptic <- factor(sub(" (once|multiple)$", "", rows$arm), c("1% CHG", "2% CHG", "OCT", "SOC"))
rows$multiple <- as.numeric(grepl("multiple", rows$arm))

# ---- Models ----

curve <- function(x, powers) {
  columns <- sapply(powers, function(p) if (p == 0) log(x) else x^p)
  if (length(powers) == 2 && powers[1] == powers[2]) columns[, 2] <- columns[, 2] * log(x)
  scale(columns)
}

# `form` holds the powers of time and of baseline, and whether the model is unstructured or has the interaction.
covariates <- function(d, form) {
  x <- cbind(curve(d$time, form$time), curve(d$baseline + 1, form$baseline), if (form$interaction) scale(d$baseline * d$time))
  `colnames<-`(x, seq_len(ncol(x)))
}

final_fit <- function(d, form) {
  d$x <- covariates(d, form)
  if (!form$unstructured)
    return(lmer(total ~ antiseptic + multiple + x + (1 | id), d, control = lmerControl("bobyqa", optCtrl = list(rhoend = 1e-9))))
  gls(total ~ antiseptic + multiple + x, d, correlation = corSymm(form = ~ visit | id), weights = varIdent(form = ~ 1 | visit))
}

# The search needs hundreds of maximum-likelihood fits, which would take gls minutes. This is iterated generalised
# least squares, on groups of participants who have the same visits.
ml_fit <- function(d, form, patterns) {
  k <- max(d$visit)
  cells <- which(upper.tri(diag(k), diag = TRUE))
  basis <- if (form$unstructured) lapply(cells, function(i) { m <- replace(0 * diag(k), i, 1); pmax(m, t(m)) })
           else list(diag(k), matrix(1, k, k))
  parts <- lapply(patterns, function(p) matrix(sapply(basis, function(b) b[p$visits, p$visits]), ncol = length(basis)))
  z <- cbind(d$total, 1, outer(as.integer(d$antiseptic), 2:4, "=="), d$multiple, covariates(d, form))
  theta <- if (form$unstructured) diag(k)[cells] else c(1, 0)
  deviance <- Inf
  for (step in 1:200) {
    roots <- Map(function(p, g) chol(matrix(g %*% theta, length(p$visits))), patterns, parts)
    white <- do.call(rbind, Map(function(p, r) matrix(backsolve(r, matrix(z[p$rows, ], nrow(r)), transpose = TRUE), ncol = ncol(z)),
                                patterns, roots))
    least <- lm.fit(white[, -1], white[, 1])
    before <- deviance
    deviance <- sum(least$residuals^2) + sum(mapply(function(p, r) 2 * p$n * sum(log(diag(r))), patterns, roots))
    if (abs(before - deviance) < 1e-5) break
    residuals <- z %*% c(1, -least$coefficients)
    sums <- Reduce(`+`, Map(function(p, g, r) {
      w <- chol2inv(r)
      crossprod(g, kronecker(w, w) %*% cbind(c(tcrossprod(matrix(residuals[p$rows], nrow(r)))), p$n * g))
    }, patterns, parts, roots))
    theta <- solve(sums[, -1], sums[, 1])
  }
  c(deviance = deviance, aic = deviance + 2 * (ncol(z) - 1 + length(theta)))
}

# The closed test of mfp, at 5%, for one variable.
choose_powers <- function(fit, form, name) {
  grid <- c(-2, -1, -0.5, 0, 0.5, 1, 2, 3)
  deviance <- function(powers) fit(replace(form, name, list(powers)))[["deviance"]]
  pairs <- c(combn(grid, 2, simplify = FALSE), lapply(grid, rep, 2))
  second <- sapply(pairs, deviance)
  if (deviance(1) - min(second) < qchisq(0.95, 3)) return(1)
  first <- sapply(grid, deviance)
  if (min(first) - min(second) < qchisq(0.95, 2)) grid[which.min(first)] else pairs[[which.min(second)]]
}

settle <- function(fit, unstructured = FALSE, interaction = FALSE) {
  form <- list(time = 1, baseline = 1, unstructured = unstructured, interaction = interaction)
  repeat {
    before <- form
    for (name in c("time", "baseline")) form[[name]] <- choose_powers(fit, form, name)
    if (identical(form, before)) return(form)
  }
}

# A richer model is used if it lowers the AIC by more than 10, with time and baseline as lines.
chosen_model <- function(d) {
  d <- d[order(d$id, d$hour), ]
  d$visit <- as.integer(factor(d$hour))
  attended <- ave(d$visit, d$id, FUN = function(v) sum(2^v))
  patterns <- lapply(split(seq_len(nrow(d)), attended),
                     function(rows) list(rows = rows, visits = unique(d$visit[rows]), n = length(unique(d$id[rows]))))
  fit <- function(form) ml_fit(d, form, patterns)
  aic <- function(unstructured, interaction)
    fit(list(time = 1, baseline = 1, unstructured = unstructured, interaction = interaction))[["aic"]]
  better <- function(interaction) {
    both <- c(aic(FALSE, interaction), aic(TRUE, interaction))
    unstructured <- both[1] - both[2] > 10
    list(unstructured = unstructured, interaction = interaction, aic = both[1 + unstructured])
  }
  plain <- better(FALSE)
  richer <- better(TRUE)
  winner <- if (plain$aic - richer$aic > 10) richer else plain
  final_fit(d, settle(fit, winner$unstructured, winner$interaction))
}

# ---- Results ----

# Weights on 2% CHG, OCT, SOC and multiple applications. An antiseptic is averaged over the two frequencies.
arms <- rbind("1% CHG" = c(0, 0, 0, 0.5), "2% CHG" = c(1, 0, 0, 0.5), "OCT" = c(0, 1, 0, 0.5), "SOC" = c(0, 0, 1, 0))
contrasts <- list("Multiple vs Once" = c(0, 0, 0, 1))
for (pair in combn(rownames(arms), 2, simplify = FALSE))
  contrasts[[paste(pair[2], "vs", pair[1])]] <- arms[pair[2], ] - arms[pair[1], ]

# pbkrtest has no Kenward-Roger correction for an unstructured covariance, so then only estimates are checked.
comparisons <- function(model) {
  is_mixed <- inherits(model, "lmerMod")
  beta <- if (is_mixed) fixef(model) else coef(model)
  adjusted <- if (is_mixed) vcovAdj(model)
  do.call(rbind, lapply(names(contrasts), function(group) {
    weights <- c(0, contrasts[[group]], rep(0, length(beta) - 5))
    found <- c(estimate = sum(weights * beta))
    if (is_mixed) {
      se <- sqrt(drop(weights %*% as.matrix(adjusted) %*% weights))
      df <- Lb_ddf(weights, vcov(model), adjusted)
      half <- qt(0.975, df) * se
      found <- c(found, se = se, df = df, lower = found[[1]] - half, upper = found[[1]] + half,
                 p = 2 * pt(-abs(found[[1]] / se), df))
    }
    data.frame(output = "primary", endpoint = "later.load", by = "", group, stat = names(found), value = found,
               tolerance = ifelse(names(found) %in% c("df", "p"), "1e-4", if (is_mixed) "abs:1e-5" else "abs:1e-3"))
  }))
}

described <- function(stratum) {
  d <- visits[visits$id %in% people$id[people$stratum == stratum], ]
  do.call(rbind, lapply(split(d, d$hour), function(at) {
    data.frame(output = "observed_load", endpoint = "swab_visits.load", by = paste0("visit=", at$hour[1]),
               group = "Total", stat = c("n", "mean", "sd"), value = c(nrow(at), mean(at$total), sd(at$total)),
               tolerance = "1e-9")
  }))
}

populations <- c(Maternal = "mothers", Neonatal = "neonates")
results <- lapply(names(populations), function(stratum) {
  model <- chosen_model(rows[rows$stratum == stratum, ])
  data.frame(population = populations[[stratum]], rbind(described(stratum), comparisons(model)))
})
write.csv(do.call(rbind, results), args[2], row.names = FALSE)
