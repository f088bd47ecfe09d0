test_that("weights are precisions", {
  withr::local_seed(1L)
  data <- wave_data()
  data$w <- rep(c(1, 100), 150L)
  data$y <- data$link + rnorm(300L, 0, 1 / sqrt(data$w))
  for (family in c("gaussian", "student")) {
    fit <- quick_fit(y ~ x + z, data, family = family, weights = w, iter = 4000L)
    expect_lt(wave_error(fit), curve_bound(0.1, 100))
    expect_near(parameter_median(fit, "sigma"), 1, 1 / sqrt(2 * 250))
    bounds <- predict(fit, data, interval = "prediction", level = 0.8, weights = data$w)
    expect_near(interval_coverage(bounds, data$y), 0.8, sqrt(0.8 * 0.2 / 300))
  }
})

test_that("a response without noise is fitted closely", {
  withr::local_seed(1L)
  data <- wave_data()
  for (family in c("gaussian", "student")) {
    expect_lt(wave_error(quick_fit(link ~ x + z, data, family = family, iter = 4000L)), 0.01)
  }
})

test_that("classes and survival times are not taken for numbers", {
  expect_mlabs_error(encode_as("gaussian", gl(2L, 2L)), "`fat %`", "factor")
  expect_mlabs_error(encode_as("gaussian", cbind(1:3, 1:3)), "2 columns")
  skip_if_not_installed("survival")
  expect_mlabs_error(encode_as("student", survival::Surv(1:3)), "lognormal")
})
