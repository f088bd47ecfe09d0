rising_data <- function() {
  data <- toy_data(100L)
  data$y <- 3 * data$x + data$z + (data$y - sin(6 * data$x))
  data
}

band_width <- function(band) unname(band[, "upr"] - band[, "lwr"])

test_that("a trend goes on with damping at both ends, within a growing band", {
  for (prior in both_priors()) {
    fit <- quick_fit(y ~ x + z, rising_data(), prior = prior, iter = 5000L, draws = 400L)
    for (side in c(-1, 1)) {
      new <- data.frame(x = 0.5 + side * c(0.7, 1, 1.5, 2.5), z = 0.5)
      band <- predict(fit, new, interval = "credible")
      truth <- 3 * new$x + 0.5
      expect_true(all(band[, "lwr"] < truth & truth < band[, "upr"]))
      expect_true(all(side * diff(band[, "fit"]) > 0.3))
      expect_gt(side * (truth[[4L]] - band[4L, "fit"]), 1)
      expect_true(all(diff(band_width(band)) > 0))
    }
    far <- predict(fit, data.frame(x = c(100, 1e300), z = 0.5))
    expect_equal(far[[1L]], far[[2L]])
  }
})

test_that("draws are continuous, batches do not matter, and the inside is untouched", {
  data <- rising_data()
  data$z[1:5] <- NA
  edge <- max(data$x)
  new <- data.frame(
    x = c(0.4, edge, edge + 1e-7, 1.5, 1.5, -1, 1.3, NA), z = c(rep(0.5, 4L), 2, 0.2, NA, 3)
  )
  for (prior in both_priors()) {
    fit <- quick_fit(y ~ x + z, data, prior = prior, shards = 2L)
    draws_at <- function(fit, rows) posterior_linpred.mlabs(fit, newdata = new[rows, ])
    draws <- suppressWarnings(draws_at(fit, 1:8))
    expect_lt(max(abs(draws[, 3L] - draws[, 2L])), 1e-4)
    expect_equal(suppressWarnings(vapply(1:8, draws_at, draws[, 1L], fit = fit)), draws)
    expect_equal(unname(suppressWarnings(predict(fit, new))), colMeans(draws), tolerance = 1e-4)
    fit$prior$extrapolate <- NULL
    expect_identical(draws_at(fit, c(1L, 2L, 4L)), draws[, c(1L, 2L, 2L)])
  }
})

test_that("effects beyond the range are the averages of predictions", {
  data <- rising_data()
  rows <- transform(data[1:10, ], z = 1.5 * z)
  grid <- c(-0.5, 0.5, 1.2, 2)
  for (prior in both_priors()) {
    fit <- quick_fit(y > 2 ~ x + z, data, prior = prior)
    effects <- mlabs_effects(fit, "x", grid = list(x = grid), newdata = rows)
    averages <- vapply(grid, function(at) mean(predict(fit, transform(rows, x = at))), 1)
    expect_equal(effects$fit, averages, tolerance = 1e-4)
  }
})

test_that("every family's band grows, and stays finite", {
  data <- transform(rising_data(), y = y - 2)
  responses <- toy_responses(data)
  new <- data.frame(x = c(1, 2, 5, 1e300), z = 0.5)
  for (family in names(responses)) {
    fit <- quick_fit(data[1:2], responses[[family]], family = family, draws = 100L)
    spread <- apply(link_draws(fit, encode_newdata(fit, new)), 2L, sd)
    expect_true(all(diff(spread) > 0), label = family)
    predicted <- suppressWarnings(predict(fit, new), classes = "mlabs_warning_unbounded")
    expect_true(all(is.finite(predicted)), label = family)
  }
})

test_that("a mean that the data do not bound lies within its interval, with a warning", {
  withr::local_seed(2L)
  data <- transform(toy_data(100L), y = rpois(100L, exp(2 * x)))
  fit <- quick_fit(y ~ x + z, data, family = "poisson", draws = 400L)
  expect_silent(predict(fit, data))
  far <- data.frame(x = 1000, z = c(0.5, -1000))
  band <- suppressWarnings(predict(fit, far, interval = "credible"))
  expect_true(all(band[, "lwr"] <= band[, "fit"] & band[, "fit"] <= band[, "upr"]))
  expect_warning(
    means <- bound_means(fit, c(3, 1e22), c(0.5, 0.01), function(chosen) 7),
    "in row 2", class = "mlabs_warning_unbounded"
  )
  expect_identical(means, c(3, 7))
})

test_that("a precise curve stays precise just outside its range", {
  x <- seq(0, 1, length.out = 100L)
  fit <- quick_fit(x, exp(2 * x), iter = 10000L)
  expect_lt(abs(predict(fit, 1.005) - exp(2.01)), 0.1 * (exp(2.01) - exp(2)))
})

test_that("next year of a rising, seasonal series is covered", {
  withr::local_seed(1L)
  data <- data.frame(day = as.Date("2015-01-01") + 14 * (0:155))
  data$y <- (0:155) / 40 + sin(2 * pi * (0:155) / 26) + rnorm(156L, 0, 0.2)
  fit <- quick_fit(y ~ day, data[1:130, ], iter = 10000L, draws = 400L)
  band <- predict(fit, data[131:156, ], interval = "prediction")
  expect_gt(mean(band[, "lwr"] < data$y[131:156] & data$y[131:156] < band[, "upr"]), 0.9)
  expect_lt(max(band_width(band)), 10)
})

test_that("the paper's prior returns to the mean, and LARK stays flat", {
  data <- rising_data()
  new <- data.frame(x = c(11, 20), z = 9)
  found <- predict(quick_fit(y ~ x + z, data, prior = mlabs_prior_paper()), new)
  expect_equal(found[[1L]], mean(data$y))
  found <- predict(quick_fit(y ~ x + z, data, prior = mlabs_prior_lark()), new)
  expect_identical(found[[1L]], found[[2L]])
})
