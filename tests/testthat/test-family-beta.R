test_that("shares recover their mean and precision, and reach no end that the data do not", {
  withr::local_seed(1L)
  data <- wave_data()
  for (shift in c(0, -9)) {
    mean <- plogis(data$link + shift)
    precision <- 20 * exp(-shift)
    data$y <- rbeta(300L, precision * mean, precision * (1 - mean))
    fit <- quick_fit(y ~ x + z, data, family = "beta", iter = 6000L)
    expect_lt(wave_error(fit, shift), curve_bound(1 / sqrt(20 / 4), 300))
    expect_near(log(parameter_median(fit, "precision")), log(precision), sqrt(2 / 280))
    expect_named(parameter_draws(fit), "precision")
    expect_identical(predict(fit, type = "zero"), numeric(300L))
  }
})

test_that("exact zeros and ones have their chances, even in a shard that lacks them", {
  withr::local_seed(1L)
  data <- wave_data(500L)
  odds <- cbind(exp(-2 - 2 * data$link), 1, exp(-2 + 2 * data$link))
  side <- max.col(log(odds / rexp(1500L)))
  data$y <- rbeta(500L, 10 * plogis(data$link), 10 * plogis(-data$link))
  data$y[side != 2L] <- side[side != 2L] == 3L
  fit <- quick_fit(y ~ x, data, family = "beta", iter = 4000L, draws = 100L)
  error <- root_mean_square(predict(fit, type = "zero") - odds[, 1L] / rowSums(odds))
  expect_lt(error, curve_bound(0.3, 500))
  drawn <- posterior_predict.mlabs(fit)
  expect_equal(mean(drawn == 1), mean(data$y == 1), tolerance = 0.1)
  expect_equal(mean(drawn), mean(fitted(fit)), tolerance = 0.02)
  expect_equal(sd(residuals(fit, "pearson")), 1, tolerance = 0.1)
  bounds <- predict(fit, data.frame(x = c(0.26, 0.78)), interval = "prediction")
  expect_identical(bounds[cbind(1:2, 3:2)], c(1, 0))

  lone <- replace(data$y[side == 2L], 1L, 0)
  fit <- quick_fit(data$x[side == 2L], lone, family = "beta", shards = 2L)
  expect_named(parameter_draws(fit), c("precision", "logit_zero", "logit_slope"))
  expect_mlabs_error(encode_as("beta", c(0, 1, 0.5, 1)), "binomial()")
  expect_mlabs_error(residuals(fit, "deviance"), "no deviance residuals")
})
