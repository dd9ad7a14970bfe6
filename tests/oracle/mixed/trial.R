# Variances at zero, dropout, centres of one, and a crossover. Outcomes are scaled by 1e-6 to 1e6 about a distant mean.
# (study: integer) -> a named list of data frames
make_trial <- function(study) {
  n <- sample(c(30, 36, 60), 1)
  spread <- function(...) sample(c(...), 1)
  patients <- data.frame(id = study * 100 + 1:n, study, arm = factor(sample(rep(c("A", "B", "C"), n / 3))),
                         centre = c(1:2, sample(3:7, n - 2, TRUE, (1:5)^2)), base = round(rnorm(n, 50, 10), 2))
  who <- rep(1:n, each = 4)
  visits <- cbind(patients[who, ], visit = 1:4, assessor = sample(5, 4 * n, TRUE),
                  time = round(0:3 + runif(4 * n, 0, 0.5), 2), weight = round(runif(4 * n, 0.5, 3), 2))
  own <- rnorm(n, 0, spread(0, 0.3, 1, 5))
  shared <- rnorm(7, 0, spread(0, 0.5, 2))[visits$centre]
  serial <- c(t(matrix(rnorm(4 * n), n) %*% chol(toeplitz(spread(-0.3, 0, 0.6)^(0:3)))))
  visits$y <- 0.3 * (visits$arm == "B") + visits$base / 20 + own[who] + shared + serial +
    rnorm(5, 0, spread(0, 1))[visits$assessor] + rnorm(n, 0, spread(0, 0.2, 1))[who] * visits$time
  link <- rnorm(n, 0, spread(0, 0.5, 1.5))[who] + shared / 3 + visits$time / 5
  visits$event <- rbinom(4 * n, 1, plogis(link - 0.5))
  visits$episodes <- rpois(4 * n, exp(link + spread(-1, 2)))
  seen <- visits$visit <= sample(4, n, TRUE, c(1, 1, 1, 9))[who] & (visits$visit == 1 | runif(4 * n) > 0.08)

  periods <- data.frame(id = rep(patients$id[1:30], each = 2), period = factor(1:2), drug = factor(c("A", "B", "B", "A")))
  periods$y <- rep(own[1:30], each = 2) + (periods$drug == "B") / 2 + rnorm(60)
  scale <- spread(1e-6, 1, 1e6)
  rescaled <- function(d) transform(d, y = sprintf("%.17g", (y + 1e4) * scale))
  list(patients = patients, visits = rescaled(visits[seen, ]), periods = rescaled(periods[runif(60) > 0.1, ]))
}
