# Simulators whose output is a curve. The error is over the standard deviation of the test curves.

method <- module("families", "suites")$method
scores <- module("scores")

# `simulate` takes a matrix of inputs in the unit cube, and the points.
curve_task <- function(inputs, runs, along, simulate) {
  function() {
    draw <- function(count) {
      x <- matrix(stats::runif(count * inputs), count)
      list(x = as.data.frame(x), y = simulate(x, along))
    }
    list(list(train = draw(runs), test = draw(200), along = along))
  }
}

oscillator <- function(x, times) {
  exp(-outer(1 + 3 * x[, 1], times)) * cos(outer(8 + 6 * x[, 2], times) + x[, 3]) * (1 + x[, 4])
}

# The concentration after an oral dose, in a model of one compartment.
dosing <- function(x, hours) {
  absorbed <- 0.6 + 2 * x[, 1]
  cleared <- 0.05 + 0.3 * x[, 2]
  decay <- function(rate) exp(-outer(rate, hours))
  (decay(cleared) - decay(absorbed)) * absorbed / (absorbed - cleared) / (1 + x[, 3])
}

# The infected share in an SIR epidemic, by Euler's method. Two inputs are idle.
epidemic <- function(x, days) {
  infected <- 0.002 + 0.02 * x[, 3]
  susceptible <- 1 - infected
  vapply(diff(c(0, days)), function(step) {
    new <- step * (0.3 + 0.3 * x[, 1]) * susceptible * infected
    susceptible <<- susceptible - new
    infected <<- infected + new - step * (0.08 + 0.1 * x[, 2]) * infected
  }, infected)
}

band_scores <- function(task, fit, lwr, upr) {
  y <- task$test$y
  c(error = scores$rmse(fit, y) / stats::sd(y), covers = mean(lwr <= y & y <= upr))
}

suites <- list(curves = list(
  title = "Curves", replicates = 1,
  tasks = list(
    Oscillator = curve_task(4, 100, seq(0, 1, length.out = 100), oscillator),
    Dosing = curve_task(4, 50, 24 * seq(0.1, 1, length.out = 40)^2, dosing),
    Epidemic = curve_task(5, 200, seq(0.08, 80, length.out = 1000), epidemic)
  ),
  methods = list(
    mlabs = method("mlabs", function(task) {
      fit <- mlabs::mlabs(task$train$x, task$train$y, along = task$along)
      band <- stats::predict(fit, task$test$x, interval = "credible")
      band_scores(task, band[, , "fit"], band[, , "lwr"], band[, , "upr"])
    }),
    BASS = method("BASS", function(task) {
      fit <- BASS::bassPCA(task$train$x, task$train$y, perc.var = 99.99, verbose = FALSE)
      draws <- stats::predict(fit, task$test$x, mcmc.use = seq(1, 1000, by = 10))
      ends <- apply(draws, 2:3, stats::quantile, c(0.025, 0.975))
      band_scores(task, colMeans(draws), ends[1, , ], ends[2, , ])
    })
  ),
  score = scores$over_splits(function(task, result) result)
))
