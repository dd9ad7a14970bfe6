source("../expect.R")
noether <- function(p, power, alpha = 0.05, share = 0.5) (qnorm(1 - alpha / 2) + qnorm(power))^2 / (12 * share * (1 - share) * (p - 0.5)^2) # both arms
root <- function(f, range) uniroot(f, range, tol = 1e-13)$root
n <- noether(0.4, 0.9, share = 1 / 3) / 3
want("ranks", c(n_exact = n, total = sum(ceiling(ceiling(c(n, 2 * n)) / 0.9))), source = "Noether's formula")
chance <- pnorm(4 / 10 / sqrt(2)); power <- root(function(x) noether(chance, x) - 214, c(0.1, 0.99))
set.seed(1); stopifnot(abs(power - mean(replicate(20000, wilcox.test(rnorm(107), rnorm(107, 0.4))$p.value < 0.05))) < 0.01)
want("shifted", c(probability = chance, power = power), source = "Noether's formula")
want("least_shift", c(difference = root(function(x) noether(pnorm(x / 10 / sqrt(2)), 0.8) - 834, c(0.1, 9))), source = "Noether's formula")
want("least_chance", list(probability = root(function(x) noether(x, 0.8, 0.01) - 100, c(0.51, 0.99)), difference = "absent"), source = "Noether's formula")
finish()
