test_that("mean and dispersion are recovered, from mostly zeros to thousands", {
  withr::local_seed(1L)
  data <- wave_data(600L)
  data$exposure <- exp(runif(600L, -1, 1))
  for (rate in c(0.5, 10, 3000)) {
    mu <- rate * data$exposure * exp(data$link)
    data$y <- rnbinom(600L, size = 2, mu = mu)
    fit <- quick_fit(y ~ x + offset(log(exposure)), data, family = "negbin", iter = 5000L)
    # A row's information about its link also gives that about the reciprocal of the size.
    information <- mu / (1 + mu / 2)
    expect_lt(wave_error(fit, log(rate)), curve_bound(sqrt(mean(1 / information)), 600))
    expect_near(1 / parameter_median(fit, "size"), 1 / 2, sqrt(2 / sum(information^2)))
  }
  grid <- wave_grid()
  expect_equal(predict(fit, transform(grid, exposure = 3)), 3 * predict(fit, grid))
  bounds <- predict(fit, interval = "prediction", level = 0.8)
  expect_near(interval_coverage(bounds, data$y), 0.8, sqrt(0.8 * 0.2 / 600))
})

test_that("Poisson counts give a large size", {
  withr::local_seed(1L)
  data <- wave_data()
  data$y <- rpois(300L, 50 * exp(data$link))
  fit <- quick_fit(y ~ x, data, family = "negbin", iter = 4000L)
  expect_gt(parameter_median(fit, "size"), 150)
})

test_that("unsuitable counts name their cause", {
  expect_mlabs_error(encode_as("negbin", c(1, -2, 3)), "negative count (-2)")
  expect_mlabs_error(encode_as("negbin", c(1, 2.5, 3)), "not a whole number (2.5)")
  expect_mlabs_error(encode_as("negbin", c(1, 2, 1e16)), "1e15")
})
