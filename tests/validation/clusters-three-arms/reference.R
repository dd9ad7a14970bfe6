source("../clusters.R")
set.seed(1809); g <- rep(1:18, sample(10:40, 18)); n <- length(g); pick <- function(...) factor(runif(n) < 0.5, labels = c(...))
d <- data.frame(id = 1:n, village = factor(sprintf("V%02d", g)), net = factor(rep(1:3, 6)[g], labels = c("Standard", "Synergist", "Dual")), district = factor(g > 9, labels = c("East", "West")),
                sex = pick("Female", "Male"), iron = pick("Placebo", "Iron"), followed = round(runif(n, 0.4, 2), 2))
d$episodes_seen <- rpois(n, d$followed * c(1.6, 1.25, 0.9)[d$net] * exp(rnorm(18, 0, 0.3))[g])
d$haemoglobin <- round(10.5 + rnorm(18, 0, 0.5)[g] + (d$iron == "Iron") * rnorm(18, 0.4, 0.3)[g] + rnorm(n, 0, 1.2), 1); save_data(d, "children.csv"); d$arm <- d$net
for (m in c("bell", "mancl")) {
  fit <- function(F) marginal_fit(F, d, "village", poisson(), if (m == "bell") "cr2" else "mancl_derouen", m == "mancl", d$followed)
  want_rows(c("malaria", "", "episodes_seen", m), fit(episodes_seen ~ arm), pairwise = TRUE)
  for (s in c("district", "sex")) want_rows(c("subgroups", "", "episodes_seen", m), fit(reformulate(paste("arm *", s), "episodes_seen")), s, only_by = TRUE)
}
d$arm <- d$iron; f <- marginal_fit(haemoglobin ~ arm + village, d, "village", gaussian(), "cr2"); f$linear <- FALSE   # the arms' means are not compared
want_rows(c("anaemia", "", "haemoglobin", "linear"), f)
finish()
