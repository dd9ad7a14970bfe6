# Whether the contrast behind a result goes against its analysis's `benefit:`. A margin's test is one-sided already.
is_against_benefit <- function(output, population = NULL, endpoint = NULL, model = NULL, cells = NULL, stat) {
  owner <- if (grepl("^(pooled|difference|ratio)", stat)) sub("_.*", "", stat) else "estimate"
  rows <- rows_named(results_of(output), list(population = population, endpoint = endpoint, model = model,
                                              stat = paste0("against_", owner)))
  stat != "p_margin" && any(rows_picked(rows, cells)$value == 1)
}

# A procedure is a list of stages. Each has hypotheses, and a `test(p, alpha)` that gives their adjusted p-values and
# critical values, and any steps.
one_stage <- function(hypotheses, test) list(list(hypotheses = hypotheses, test = test))

procedure_unadjusted <- function(hypotheses) {
  one_stage(hypotheses, function(p, alpha) data.frame(adjusted = p, threshold = alpha))
}

procedure_single <- function(hypothesis) procedure_unadjusted(list(hypothesis))

procedure_bonferroni <- function(hypotheses) {
  one_stage(hypotheses,
            function(p, alpha) data.frame(adjusted = stats::p.adjust(p, "bonferroni"), threshold = alpha / length(p)))
}

is_rejected <- function(adjusted, alpha) adjusted <= alpha * (1 + 1e-12)

# A procedure that goes down from the smallest p-value until one is kept, or up from the largest until one is rejected.
in_steps <- function(hypotheses, adjust, share, goes_up) {
  one_stage(hypotheses, function(p, alpha) {
    rank <- rank(p, ties.method = "first")
    step <- if (goes_up) length(p) + 1 - rank else rank
    adjusted <- adjust(p)
    data.frame(adjusted, threshold = alpha * share(rank, length(p)), step,
               decided_at = pmin(step, min(step[is_rejected(adjusted, alpha) == goes_up], Inf)))
  })
}

procedure_holm <- function(hypotheses) {
  in_steps(hypotheses, function(p) stats::p.adjust(p, "holm"), function(i, m) 1 / (m - i + 1), FALSE)
}

procedure_hochberg <- function(hypotheses) {
  in_steps(hypotheses, function(p) stats::p.adjust(p, "hochberg"), function(i, m) 1 / (m - i + 1), TRUE)
}

procedure_benjamini_hochberg <- function(hypotheses, step = c("up", "down")) {
  if (step == "down") by_formula("Benjamini and Hochberg's procedure, stepping down")
  down <- function(p) pmin(1, cummax(sort(p) * length(p) / seq_along(p)))[rank(p, ties.method = "first")]
  in_steps(hypotheses, if (step == "up") function(p) stats::p.adjust(p, "BH") else down, function(i, m) i / m,
           step == "up")
}

# The critical value is alpha over the size of the largest set that Simes's test does not reject.
procedure_hommel <- function(hypotheses) {
  one_stage(hypotheses, function(p, alpha) {
    is_kept <- vapply(seq_along(p),
                      function(size) !is_rejected(min(size * utils::tail(sort(p), size) / seq_len(size)), alpha), NA)
    data.frame(adjusted = stats::p.adjust(p, "hommel"), threshold = alpha / max(1, which(is_kept)))
  })
}

# Bretz, Maurer, Brannath and Posch (2009).
procedure_graph <- function(hypotheses, weights, transitions) {
  by_formula("the graphical procedure")
  one_stage(hypotheses, function(p, alpha) {
    g <- do.call(rbind, transitions)
    found <- data.frame(adjusted = p, threshold = 0, step = 0)
    left <- seq_along(p)
    largest <- 0
    for (step in seq_along(p)) {
      if (is_rejected(largest, alpha)) found[left, c("threshold", "step")] <- list(alpha * weights[left], step)
      ratios <- ifelse(weights > 0, p / weights, Inf)
      j <- left[which.min(ratios[left])]
      found$adjusted[j] <- largest <- min(1, max(largest, ratios[j]))
      left <- setdiff(left, j)
      weights <- weights + weights[j] * g[j, ]
      kept <- 1 - g[, j] * g[j, ]
      g <- (g + g[, j] %o% g[j, ]) * ifelse(kept > 1e-14, 1 / kept, 0)
      diag(g) <- 0
    }
    cbind(found, decided_at = found$step)
  })
}

procedure_sequence <- function(steps) do.call(c, steps)

# Each stage is tested only if all before it are rejected. A p-value that is missing, or shows a harm, counts as 1.
output_multiplicity <- function(procedure, alpha = 0.05) {
  key <- this_output()$key
  force(procedure)
  record(key, alpha = alpha, tolerance = max(1e-9, the_run$inherited))
  tolerance <- max(1e-9, the_run$inherited)
  gate <- 0
  for (stage in procedure) {
    names <- vapply(stage$hypotheses, `[[`, "", "name")
    p <- vapply(stage$hypotheses, function(hypothesis) as.numeric(hypothesis$p), 0)
    is_against <- vapply(stage$hypotheses, function(hypothesis) isTRUE(hypothesis$against > 0), NA)
    found <- stage$test(ifelse(is.na(p) | is_against, 1, pmin(p, 1)), alpha)
    tested <- found$threshold > 0 & is_rejected(gate, alpha)
    adjusted <- pmax(found$adjusted, gate)
    record(key, p = p, p_adjusted = adjusted, threshold = ifelse(tested, found$threshold, NA), level = names,
           tolerance = tolerance)
    record(key, rejected = is_rejected(adjusted, alpha), tested = tested, level = names)
    record(key, step = found$step[tested], decided_at = found$decided_at[tested], level = names[tested])
    gate <- max(adjusted)
  }
}
