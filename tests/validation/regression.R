# Shared by the reference.R of the regression cases. Each is run in its own folder, and writes expected.csv.
suppressMessages(library(emmeans))
options(warn = -1)
collected <- list()

open_data <- function(name) read.csv(file.path("../../data/open", name), stringsAsFactors = TRUE)

# key: output, endpoint, model. values: named numbers, NA for not estimable.
expect <- function(key, values, source, by = "", group = "", level = "", tolerance = 1e-6) {
  collected[[length(collected) + 1]] <<- data.frame(
    output = key[1], population = "", endpoint = key[2], model = key[3], by, group, level, stat = names(values),
    value = ifelse(is.na(values), "NE", sprintf("%.12g", values)), display = "", tolerance, source)
}
write_expected <- function() write.csv(do.call(rbind, collected), "expected.csv", quote = FALSE, row.names = FALSE)

# From an emmeans grid of one treatment: its means, each arm against the first, and their joint test.
expect_arms <- function(key, grid, source, by = "", ratio = FALSE, means = !ratio, factor = "", untreated = "", ...) {
  arms <- as.character(grid@grid[[1]])
  source <- paste(source, "and emmeans")
  m <- summary(grid)
  if (means) for (i in seq_along(arms)) expect(key, c(lsmean = m[[attr(m, "estName")]][i], lsmean_se = m$SE[i]), source, by, arms[i], ...)
  contrasts <- contrast(grid, "trt.vs.ctrl1", adjust = "none", by = NULL)
  s <- summary(contrasts, infer = TRUE)
  for (i in seq_len(nrow(s))) {
    ends <- c(estimate = s$estimate[i], setNames(unlist(s[i, attr(s, "clNames")]), c("lower", "upper")))
    expect(key, c(if (ratio) exp(ends) else ends, se = s$SE[i], p = s$p.value[i]), source, by, paste(arms[i + 1], "vs", arms[1]), ...)
  }
  # With one contrast, its own p: emmeans's joint test ignores degrees of freedom that the caller set.
  overall <- if (nrow(s) == 1) s$p.value else test(contrasts, joint = TRUE)$p.value
  if (untreated %in% arms) overall <- test(contrast(grid[which(arms != untreated)], "trt.vs.ctrl1", by = NULL), joint = TRUE)$p.value
  if (by == "") expect(key, c(p_overall = overall), source, level = factor, ...)
}
means_of <- function(fit, ...) suppressMessages(emmeans(fit, ..., cov.keep = character(), nesting = NULL))

# For a fit that emmeans does not know: one contrast from its coefficient.
expect_ratio <- function(key, group, b, se, source, ...)
  expect(key, c(estimate = exp(b[[1]]), se = se[[1]], p = 2 * pnorm(-abs(b / se))[[1]]), source, group = group, ...)

# Run twice, so that the working weights are those of the solution.
exact_glm <- function(f, family, data, start = NULL, ...) {
  for (pass in 1:2) {
    fit <- do.call(glm, list(f, family, data, start = start, control = glm.control(1e-15, 500), ...))
    start <- coef(fit)
  }
  fit
}
