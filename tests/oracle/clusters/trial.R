# Three arms in 9 to 18 sites of 1 to 20 subjects, with variances that are often zero.
# (study: integer) -> a named list of data frames
make_trial <- function(study) {
  one_of <- function(...) sample(c(...), 1)
  sites <- one_of(9, 13, 18)
  site <- rep(1:sites, c(1, sample(4:20, sites - 1, TRUE)))
  n <- length(site)
  arm <- if (one_of(TRUE, TRUE, FALSE)) site %% 3 + 1 else sample(3, n, TRUE)
  d <- data.frame(id = study * 1000 + 1:n, study, arm = factor(arm, labels = c("A", "B", "C")), site,
                       period = sample(4, n, TRUE), x = round(runif(n, -1, 1), 2))
  link <- 0.3 * (arm == 2) + 0.4 * d$x + rnorm(sites, 0, one_of(0, 0.4, 0.9))[site] + rnorm(4, 0, one_of(0, 0.4))[d$period] +
    rnorm(4 * sites, 0, one_of(0, 0.6))[4 * site + d$period - 4]
  d <- transform(d, y = round(link + rnorm(n), 2), event = rbinom(n, 1, plogis(link + one_of(-1, 0))),
                 episodes = rnbinom(n, one_of(1, 5, 1e6), mu = exp(link + one_of(-0.5, 1.5))),
                 grade = cut(link + rlogis(n), c(-Inf, -1, 0, 1.5, Inf), 1:4, ordered_result = TRUE))
  list(patients = d)
}
