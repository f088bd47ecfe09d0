sim_friedman <- function(which = 1, n = 250, p = NULL, rsnr = 5, sigma = NULL, n_test = 1000) {
  design <- friedman_design(which)
  if (is.null(p)) p <- design$p
  idle <- p - length(design$lower)
  lower <- c(design$lower, rep(0, idle))
  upper <- c(design$upper, rep(1, idle))
  train <- uniform_inputs(n, lower, upper)
  test <- uniform_inputs(n_test, lower, upper)
  simulated_data(design$f, train, test, rsnr, sigma)
}

# The function, the ranges of the inputs it depends on, and the usual number of inputs.
friedman_design <- function(which) {
  circuit <- list(lower = c(0, 40 * pi, 0, 1), upper = c(100, 560 * pi, 1, 11), p = 4)
  switch(which,
    list(f = friedman_1, lower = rep(0, 5), upper = rep(1, 5), p = 10),
    c(f = friedman_2, circuit),
    c(f = friedman_3, circuit)
  )
}

friedman_1 <- function(x) {
  10 * sin(pi * x[, 1] * x[, 2]) + 20 * (x[, 3] - 0.5)^2 + 10 * x[, 4] + 5 * x[, 5]
}

friedman_2 <- function(x) sqrt(x[, 1]^2 + reactance(x)^2)

friedman_3 <- function(x) atan(reactance(x) / x[, 1])

reactance <- function(x) x[, 2] * x[, 3] - 1 / (x[, 2] * x[, 4])
