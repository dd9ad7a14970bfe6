# A small trial with unequal arms, small centres and rare events.
# (study: integer) -> a named list of data frames
make_trial <- function(study) {
  n <- sample(c(18:40, 18:100), 1)
  centres <- sample(2:5, 1)
  d <- data.frame(id = study * 1000 + seq_len(n), study, arm = factor(sample(c(rep(c("A", "B", "C"), 3), sample(c("A", "B", "C"), n - 9, TRUE, runif(3, 1, 3))))),
                  pair = factor(sample(rep(c("A", "B"), length.out = n))),
                  centre = factor(paste0("c", c(1:2, sample(centres, n - 2, TRUE, seq_len(centres)^-1.5)))),
                  age = sample(18:85, n, TRUE), years = round(runif(n, 0.2, 2), 2))
  eta <- rnorm(1, 0, 0.7) * (d$pair == "B") + rnorm(centres, 0, 0.5)[d$centre] + (d$age - 50) * rnorm(1, 0, 0.02)
  d$took <- rbinom(n, 1, ifelse(d$pair == "B", 0.8, 0.15))
  d$score <- round(10 + rnorm(3, 0, 0.6)[d$arm] + d$took + 100 / d$age + rt(n, 5), 3)
  d$event <- rbinom(n, 1, plogis(eta + sample(c(-2.5, -1, 0, 1.5), 1)))
  d$episodes <- rpois(n, d$years * exp(eta + sample(c(-3, -1.5, 1), 1)))
  d$grade <- cut(eta + rlogis(n), c(-Inf, -0.8, 0.8, Inf), paste0("g", 1:3))
  d$days <- 1 + rpois(n, exp(2 - eta / 2))
  list(people = d)
}
