# Rscript qc.R DATA_DIR FILE.csv
# Recomputes REACT's efficacy outcomes, their analyses and the multiplicity procedure from the raw files.
# Section numbers are those of the trial's document. Compare with: sapc diff FILE.csv OUT
arguments <- commandArgs(trailingOnly = TRUE)
form <- function(file) read.csv(file.path(arguments[1], file), na.strings = "")
instant <- function(text) as.numeric(as.POSIXct(sub("T", " ", text), tz = "UTC", format = "%Y-%m-%d %H:%M:%S"))
yes <- function(x) x %in% c("Y", "Yes", "1", "TRUE")

babies <- form("babies.csv")
babies <- babies[yes(babies$was_randomised) & !yes(babies$ineligible), ]   # 8.2.1, 18
babies$cgm <- as.numeric(babies$arm == "CGM")
babies$very_preterm <- babies$gestation_weeks < 26
by_baby <- function(x, rows) split(x, factor(rows$baby, babies$baby))

# 6.4, 9.2
sensor <- form("sensor.csv")
sensor$time <- instant(sensor$time)
sensor <- sensor[sensor$baby %in% babies$baby & !is.na(sensor$reading), ]
sensor <- sensor[order(sensor$baby, sensor$time), ]
owner <- match(sensor$baby, babies$baby)
sensor$glucose <- sensor$reading / ifelse(babies$sensor_unit[owner] == "mg/dL", 18, 1)
age <- sensor$time - instant(babies$born)[owner]
early <- sensor[age >= 0 & age < 6 * 86400, ]
outcome <- function(f) sapply(by_baby(early$glucose, early), function(g) if (length(g)) f(g) else NA)

babies$in_target <- outcome(function(g) 100 * mean(g >= 2.6 & g <= 10))
babies$mean_glucose <- outcome(mean)
babies$in_tight_target <- outcome(function(g) 100 * mean(g >= 4 & g <= 8))
babies$time_high <- outcome(function(g) 100 * mean(g > 15))
babies$conditional_sd <- sapply(by_baby(early, early), function(own) {
  if (!nrow(own)) return(NA)
  grid <- replace(NA, 1 + round((own$time - own$time[1]) / 300), own$glucose)
  sqrt(arima(grid, order = c(2, 1, 0), method = "ML")$sigma2)
})

# 8.2.2, 9.2.5
times <- by_baby(sensor$time, sensor)
chart <- form("chart.csv")
charted <- sapply(by_baby(!is.na(chart$charted), chart), sum)
worn <- (instant(babies$removed) - instant(babies$inserted)) / 3600
tags <- form("tamper_tags.csv")
seen <- mapply(function(baby, from, to) sum(times[[baby]] >= from & times[[baby]] <= to),
               tags$baby, instant(tags$opened), instant(tags$closed))
complied <- ifelse(babies$cgm == 1, !is.na(worn) & 100 * charted >= 80 * worn, !babies$baby %in% tags$baby[seen > 12])
per_protocol <- complied & !(lengths(times) / 12 < 24 & yes(babies$chair_excludes))

# 10.1, 10.2. R's search for an ARIMA fit stops early, so what depends on it has a wider tolerance.
rows <- function(output, population, endpoint, group, values, level = "", tolerance = 1e-9)
  data.frame(output, population, endpoint, group, level, stat = names(values), value = unname(values), tolerance)

regress <- function(output, endpoint, population = "full", keep = TRUE, logged = FALSE) {
  data <- babies[keep, ]
  data$y <- if (logged) log(data[[endpoint]]) else data[[endpoint]]
  fit <- lm(y ~ cgm + very_preterm + factor(centre), data)
  effect <- coef(summary(fit))["cgm", ]
  shown <- (if (logged) exp else identity)(c(effect[[1]], confint(fit)["cgm", ]))
  rows(output, population, endpoint, "CGM vs Standard", tolerance = if (logged) 1e-4 else 1e-9,
       c(estimate = shown[[1]], lower = shown[[2]], upper = shown[[3]], se = effect[[2]], p = effect[[4]], df = fit$df.residual))
}

describe <- function(arm) {
  x <- na.omit(babies$in_target[babies$arm == arm])
  rows("glucose_control", "full", "in_target", arm,
       c(n = length(x), mean = mean(x), sd = sd(x), median = median(x), min = min(x), max = max(x)))
}

ranked <- list(
  target = regress("primary", "in_target"),
  level = regress("secondary", "mean_glucose"),
  tight_target = regress("secondary", "in_tight_target"),
  variation = regress("variability", "conditional_sd", logged = TRUE),
  high = regress("secondary", "time_high"))

# 8.7
p <- sapply(ranked, function(result) result$value[result$stat == "p"])
first <- p.adjust(p[1:3], "BH") <= 0.05
rejected <- as.numeric(c(first, all(first) * cumprod(p[4:5] <= 0.05)))

write.csv(row.names = FALSE, file = arguments[2], rbind(
  describe("Standard"), describe("CGM"),
  do.call(rbind, ranked),
  regress("primary", "in_target", "per_protocol", per_protocol),
  rows("efficacy", "", "", "", setNames(rejected, rep("rejected", 5)), level = names(p)),
  rows("planned", "", "", "", c(power = power.t.test(100, 10, 22)$power))))   # 7
