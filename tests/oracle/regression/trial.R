# A small trial with small centres, rare events and ties.
# (study: integer) -> a named list of data frames
make_trial <- function(study) {
  arms <- c("A", "B", "C")
  n <- sample(c(18:40, 18:150), 1)
  centres <- sample(2:7, 1)
  d <- data.frame(
    id = study * 1000 + seq_len(n), study, arm = factor(sample(rep(arms, length.out = n))),
    centre = factor(paste0("c", c(1:2, sample(centres, n - 2, TRUE, seq_len(centres)^-1.5)))),
    sex = factor(c("F", "M", sample(c("F", "M"), n - 2, TRUE, c(2, 1)))), age = sample(18:85, n, TRUE),
    weight = round(runif(n, 0.3, 3), 2), years = round(runif(n, 0.2, 2), 2))
  effect <- rnorm(3, 0, 0.6)
  eta <- effect[d$arm] + rnorm(centres, 0, 0.5)[d$centre] + (d$age - 50) * rnorm(1, 0, 0.02)
  d$score <- round(10 + eta + sample(c(0, 0, 150), 1) / d$age + rt(n, 5), 3)
  d$event <- rbinom(n, 1, plogis(eta + sample(c(-2.5, -1, 0, 1), 1)))
  d$episodes <- rnbinom(n, sample(c(0.5, 2, 100), 1), mu = d$years * exp(eta + sample(c(-1.5, 0, 2), 1)))
  d$grade <- cut(2 * eta + rlogis(n), c(-Inf, sort(rnorm(3, 0, 2)), Inf), paste0("g", 1:4))
  d$days <- rpois(n, exp(1 + eta / 2))
  m <- sample(6:min(n, 40), 1)
  p <- data.frame(id = rep(d$id[1:m], each = 3), period = factor(paste0("P", 1:3)),
                  given = factor(c(replicate(m, sample(arms)))), weeks = round(runif(3 * m, 1, 4), 2))
  own <- effect[p$given] + rep(rnorm(m), each = 3)
  p$level <- round(own + rnorm(3 * m), 3)
  p$met <- rbinom(3 * m, 1, plogis(own))
  p$lows <- rnbinom(3 * m, sample(c(1, 3, 30), 1), mu = p$weeks * exp(own / 2))
  list(people = d, periods = p[-sample(3 * m, 2), ])
}
