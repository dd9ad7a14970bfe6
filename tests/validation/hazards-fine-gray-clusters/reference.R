source("../hazards.R")
set.seed(4101); ward <- rep(1:36, sample(6:16, 36, TRUE)); n <- length(ward); arms <- c("Usual", "Daily", "Twice daily"); states <- c("Fit", "Vulnerable", "Frail")
d <- data.frame(id = 1:n, ward, arm = factor(arms[ward %% 3 + 1], arms), age = round(rnorm(n, 76, 8)), frailty = factor(sample(states, n, TRUE), states))
ends <- cbind(runif(n, 1, 28), rexp(n, 0.08 * exp(rnorm(36, 0, 0.5)[ward] + 0.2 * (as.integer(d$arm) - as.integer(d$frailty)))), rexp(n, 0.03 * exp((d$age - 76) / 15)))
d$time <- ceiling(apply(ends, 1, min)); d$status <- apply(ends, 1, which.min) - 1; d$frailty[c(7, 120, 255)] <- NA
save_data(with(d, data.frame(id, ward, arm, age, frailty, day = time, outcome = c("In hospital", "Discharged", "Died")[status + 1])), "patients.csv")
model_rows(rows("going_home", "discharge", "independent"), d, by_fine_gray(), c("age", "frailty"), pairwise = TRUE)
model_rows(rows("going_home", "discharge", "clustered"), d, by_fine_gray("ward"), c("age", "frailty"), pairwise = TRUE)
finish()
