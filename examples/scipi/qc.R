# Rscript qc.R DATA_DIR FILE.csv
# Recomputes SCIPI's primary outcome and analysis from the raw files, following the signed document, and then the
# secondary outcomes that take the most deriving. `sapc diff FILE.csv OUT` compares them with a run.
suppressPackageStartupMessages(library(lmerTest))

arguments <- commandArgs(trailingOnly = TRUE)
read <- function(file) read.csv(file.path(arguments[1], file), na.strings = "")
trial <- read("participants.csv")
screening <- read("screening.csv")
central <- read("central_hba1c.csv")
doses <- read("insulin.csv")
pedsql <- read("pedsql.csv")
who <- read("who_lms.csv")
last <- subset(read("visits.csv"), month == 12)
last <- last[match(trial$child, last$child), ]
last$seen <- as.Date(last$seen)
each_child <- function(f) vapply(seq_len(nrow(trial)), f, numeric(1))

trial$arm <- factor(trial$arm, c("MDI", "CSII"))
trial$centre <- factor(screening$site_code[match(trial$screening_number, screening$screening_number)])
age <- as.numeric(as.Date(trial$randomised) - as.Date(trial$born)) / 365.25
trial$stratum <- factor(findInterval(age, c(5, 12)))

# 17.4.1.1 and 18.1: the laboratory's value, else the clinic's.
trial$hba1c_12 <- each_child(function(i) {
  samples <- central[central$child == trial$child[i] & central$month == 12, ]
  if (nrow(samples) > 1) samples <- samples[which(as.Date(samples$taken) >= last$seen[i]), ]
  candidates <- c(samples$result[order(samples$taken)], last$local_mmol[i], 10.929 * (last$local_percent[i] - 2.15))
  candidates[!is.na(candidates)][1]
})

# 17.4.7.1 and 17.4.10.1.
dose_per_kg <- function(days) each_child(function(i) {
  own <- doses[doses$child == trial$child[i], ]
  own <- own[as.numeric(last$seen[i] - as.Date(own$day)) %in% seq_len(days), ]
  if (nrow(own) == 0) NA else mean(tapply(own$units, own$day, sum)) / last$weight[i]
})
trial$insulin <- dose_per_kg(28)
remission <- trial$hba1c_12 / 10.929 + 2.15 + 4 * dose_per_kg(14) <= 9

# 17.4.8.1.
trial$pedsql_parent <- each_child(function(i) {
  answers <- pedsql$answer[pedsql$child == trial$child[i] & pedsql$respondent == "Parent"]
  if (length(answers) == 0 || mean(is.na(answers)) > 0.5) NA else mean(c(100, 75, 50, 25, 0)[answers + 1], na.rm = TRUE)
})

# 17.4.5.1.
bmi_sds <- function(bmi, day) each_child(function(i) {
  chart <- who[who$index == "BMI" & who$gender == trial$sex[i], ]
  months <- as.numeric(as.Date(day[i]) - as.Date(trial$born[i])) / 30.4375
  at <- function(part) approx(chart$age_months, chart[[part]], months)$y
  z <- ((bmi[i] / at("m"))^at("l") - 1) / (at("l") * at("s"))
  curve <- function(k) at("m") * (1 + at("l") * at("s") * k * sign(z))^(1 / at("l"))
  if (isTRUE(abs(z) > 3)) 3 * sign(z) + (bmi[i] - curve(3)) / abs(curve(3) - curve(2)) else z
})
trial$bmi_0 <- bmi_sds(trial$weight_0 / trial$height_0^2, trial$randomised)
trial$bmi_change <- bmi_sds(last$weight / last$height^2, last$seen) - trial$bmi_0

rows <- function(output, endpoint, group, values, tolerance = "1e-9", by = "", model = "") {
  data.frame(output, endpoint, model, by, group, stat = names(values), value = unname(values), tolerance)
}

described <- function(endpoint) do.call(rbind, lapply(levels(trial$arm), function(arm) {
  x <- na.omit(trial[[endpoint]][trial$arm == arm])
  rows("described", endpoint, arm, c(n = length(x), mean = mean(x), sd = sd(x)))
}))

# 17.4.1.2. The tolerance allows for where the two searches for the centre's variance stop.
mixed <- function(output, endpoint, formula, model = "stratified", by = "") {
  control <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10), check.conv.singular = "ignore")
  fit <- coef(summary(lmer(formula, trial, control = control)))["armCSII", ]
  reach <- qt(0.975, fit[["df"]]) * fit[[2]]
  values <- c(estimate = fit[[1]], se = fit[[2]], lower = fit[[1]] - reach, upper = fit[[1]] + reach, p = fit[[5]])
  rows(output, endpoint, "CSII vs MDI", values, "abs:1e-5", by, model)
}

counts <- table(trial$arm, remission)[2:1, c("TRUE", "FALSE")]
risks <- prop.test(counts, correct = FALSE)

write.csv(row.names = FALSE, file = arguments[2], rbind(
  described("hba1c_12"), described("insulin"), described("pedsql_parent"),
  mixed("primary", "hba1c_12", hba1c_12 ~ arm + stratum + (1 | centre)),
  mixed("secondary", "insulin", insulin ~ arm + stratum + (1 | centre)),
  mixed("growth_effect", "growth.sds_change", bmi_change ~ arm + bmi_0 + stratum + (1 | centre), "ancova", "measure=BMI"),
  rows("risks", "remission_12", "CSII vs MDI", 100 * setNames(risks$conf.int, c("lower", "upper")), model = "difference"),
  rows("proportions", "remission_12", "CSII vs MDI", c(p = risks$p.value), model = "association")
))
