mean_slope <- function(fit, data) {
  step <- 1e-4 * diff(range(data$x))
  at <- function(shift) predict(fit, data.frame(x = data$x + shift))
  mean(at(step / 2) - at(-step / 2)) / step
}

test_that("the slope at the fitted rows is the line's, with and without ties", {
  withr::local_seed(1L)
  for (x in list(rexp(120L), round(4 * runif(120L)))) {
    data <- data.frame(x = x, y = 2 * x + rnorm(120L, 0, 0.5))
    # Between tied values the data say nothing of the slope, so one draw's can be far off.
    fit <- quick_fit(y ~ x, data, iter = 12000L, draws = 400L)
    expect_equal(mean_slope(fit, data), 2, tolerance = 0.3)
  }
})

test_that("a step between tied values counts in the slope", {
  withr::local_seed(2L)
  data <- data.frame(x = rep(1:8, 15L))
  data$y <- 8 * (data$x > 4) + rnorm(120L, 0, 0.3)
  expect_equal(mean_slope(quick_fit(y ~ x, data, iter = 6000L), data), 1, tolerance = 0.5)
})

test_that("one far value of a predictor does not hide the shape of the rest", {
  withr::local_seed(3L)
  data <- data.frame(x = c(9999, runif(149L)))
  data$y <- sin(6 * data$x) + rnorm(150L, 0, 0.1)
  fit <- quick_fit(y ~ x, data, prior = mlabs_prior(background = FALSE), iter = 6000L)
  expect_lt(root_mean_square(fitted(fit) - sin(6 * data$x)), 0.05)
})
