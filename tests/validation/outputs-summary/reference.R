source("../tests-rows.R")
set.seed(1)
n <- 42
lose <- function(x, k) replace(x, sample(length(x), k), NA)
people <- data.frame(id = 1:n, arm = factor(lose(rep(c("Placebo", "Low"), n / 2), 2), c("Placebo", "Low", "High")),
                     sex = factor(lose(sample(c("F", "M"), n, TRUE), 3)), smoker = factor(lose(sample(c("No", "Yes"), n, TRUE), 2)),
                     weight = lose(round(rnorm(n, 72, 12), 1), 3), entered = lose(as.Date("2020-01-01") + sample(700, n), 1))
minutes <- sample(300:600, n)
write_data(cbind(people, woke = sprintf("%02d:%02d", minutes %/% 60, minutes %% 60)), "people.csv")
visits <- data.frame(id = rep(1:30, each = 3), week = 1:3, dose = factor(lose(sample(c("Half", "Full"), 90, TRUE), 7), c("Half", "Full")), pulse = lose(rpois(90, 70), 5))
write_data(visits, "visits.csv")

groups <- function(x, arm) c(if (!is.null(arm)) split(x, arm), list(Total = x))
describe <- function(key, x, arm, type = 2) for (group in names(groups(x, arm))) {
  all <- groups(x, arm)[[group]]; v <- all[!is.na(all)]
  expect(key, c(n = length(v), missing = sum(is.na(all))), "count", group = group)
  if (is.factor(x)) for (level in levels(x)) expect(key, c(count = sum(v == level), percent = 100 * mean(v == level)), "R table", group = group, level = level)
  else expect(key, c(mean = mean(v), sd = sd(v), se = sd(v) / sqrt(length(v)), setNames(quantile(v, type = type), c("min", "q1", "median", "q3", "max"))), "R stats", group = group)
}

d <- people[!is.na(people$arm), ]
key <- list(output = "baseline")
expect(key, c(without_treatment = 2), "count")
for (group in names(groups(d$id, d$arm))) expect(key, c(subjects = length(groups(d$id, d$arm)[[group]])), "count", group = group)
for (v in c("weight", "smoker")) describe(c(key, endpoint = v), d[[v]], d$arm)
expect(key, c(p_overall = t.test(weight ~ droplevels(arm), d, var.equal = TRUE)$p.value, excluded = 2 + sum(is.na(d$weight))), "R t.test", endpoint = "weight", model = "t_test")
expect(key, c(p_overall = fisher.test(d$arm, d$smoker)$p.value), "R fisher.test", endpoint = "smoker", model = "fisher")
expect(key, c(p = NA), "an empty arm", endpoint = "smoker", model = "fisher", group = "High vs Placebo")
dates <- sort(d$entered)
expect(key, c(min = "", max = ""), "R range", endpoint = "entered", group = "Total", display = format(range(dates)))
expect(key, c(sd = sd(as.numeric(dates))), "R sd in days", endpoint = "entered", group = "Total")
expect(key, c(sd = sd(minutes[d$id])), "R sd in minutes", endpoint = "woke", group = "Total")

key <- list(output = "crossed", population = "treated")
expect(key, c(where_missing = sum(is.na(d$weight))), "count")
for (v in c("sex", "smoker")) expect(key, c(without_level = sum(is.na(d[[v]]))), "count", by = v)
for (sex in c("F", "M")) for (smoker in c("No", "Yes")) {
  e <- d[which(d$sex == sex & d$smoker == smoker & d$weight > 60), ]
  describe(c(key, endpoint = "weight", by = paste0("sex=", sex, "; smoker=", smoker)), e$weight, e$arm, type = 7)
}
for (v in c("sex", "smoker")) for (level in levels(d[[v]]))
  describe(list(output = "in_turn", population = "treated", endpoint = "weight", by = paste0(v, "=", level)), d$weight[which(d[[v]] == level)], NULL)

key <- list(output = "by_dose")
for (dose in levels(visits$dose)) expect(key, c(subjects = length(unique(visits$id[which(visits$dose == dose)]))), "count", group = dose)
expect(key, c(subjects = n), "count", group = "Total")
late <- visits[visits$week > 1, ]
expect(key, c(rows_without_treatment = sum(is.na(late$dose))), "count")
with(late[!is.na(late$dose), ], describe(c(key, endpoint = "visits.pulse"), pulse, dose))

key <- list(output = "some", population = "treated", endpoint = "weight")
expect(key, c(skipped = 1), "the condition", by = "sex=F")
expect(key, c(n = "absent"), "the condition", by = "sex=F", group = "Total")
expect(key, c(mean = mean(d$weight[which(d$sex == "M")], na.rm = TRUE)), "R stats", by = "sex=M", group = "Total")
builds <- c("Light", "Middle", "Heavy")
positions <- groups(findInterval(d$weight, c(65, 75)) + 1, d$arm)
key <- list(output = "ranked", population = "treated", endpoint = "build")
for (group in c("Placebo", "Low", "Total")) {
  q <- setNames(quantile(positions[[group]], type = 2, na.rm = TRUE), c("min", "q1", "median", "q3", "max"))
  expect(key, q, "R quantile", group = group, display = ifelse(q %% 1 == 0, builds[q], paste(builds[floor(q)], "to", builds[ceiling(q)])))
}
expect(key, c(median = NA), "an empty arm", group = "High")
expect(key, c(median = 2), "the lightest and the heaviest", output = "between_levels", group = "Total", display = "Light to Heavy")
write_expected()
