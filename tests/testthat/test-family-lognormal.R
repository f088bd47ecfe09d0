skip_if_not_installed("survival")

test_that("each kind of censoring becomes bounds", {
  bounds <- function(...) {
    unname(encode_as("lognormal", survival::Surv(...))$response[c("y", "upper")])
  }
  expect_identical(bounds(1:2, c(1, 0)), list(c(1, 2), c(1, Inf)))
  expect_identical(bounds(1:2, c(1, 0), type = "left"), list(c(1, 0), c(1, 2)))
  expect_identical(
    bounds(c(1, NA, 3, 4, 0), c(1, 2, NA, 5, 6), type = "interval2"),
    list(c(1, 0, 3, 4, 0), c(1, 2, Inf, 5, 6))
  )
})

test_that("the median time and its spread are recovered under each kind of censoring", {
  withr::local_seed(1L)
  data <- wave_data(500L)
  time <- exp(data$link + rnorm(500L, 0, 0.5))
  limit <- exp(rnorm(500L))
  responses <- list(
    survival::Surv(pmin(time, limit), time <= limit),
    survival::Surv(pmax(time, limit), time >= limit, type = "left"),
    survival::Surv(floor(2 * time) / 2, ceiling(2 * time) / 2, type = "interval2")
  )
  for (y in responses) {
    data$y <- y
    fit <- quick_fit(y ~ x, data, iter = 4000L)
    expect_identical(fit$family, "lognormal")
    # About half of the rows are censored, and they count for little.
    expect_lt(root_mean_square(log(predict(fit, data)) - data$link), curve_bound(0.5, 200))
    expect_near(parameter_median(fit, "sigma"), 0.5, 0.5 / sqrt(2 * 200))
  }
})

test_that("the likelihood stays finite far in the tails", {
  bounds <- new_response("lognormal", exp(c(50, -Inf, 50)), NULL, NULL, exp(c(Inf, -50, 51)))
  found <- get_family("lognormal")$log_lik(bounds, matrix(0, 1L, 3L), list(sigma = 1))
  expect_equal(c(found), rep(pnorm(-50, log.p = TRUE), 3L))
})

test_that("unsuitable times name their cause", {
  encode <- function(...) encode_as("lognormal", survival::Surv(...))
  expect_mlabs_error(encode(0:2, c(1, 1, 0)), "time of zero")
  expect_mlabs_error(encode(0:2, c(0, 1, 1)), "time of zero")
  expect_mlabs_error(encode(c(-1, 1, 2)), "negative time (-1)")
  expect_mlabs_error(encode(1:3, c(0, 0, 0)), "every row censored on the right")
  expect_mlabs_error(encode(1:3, c(0, 0, 0), type = "left"), "every row censored on the left")
  expect_mlabs_error(encode(1:3, 2:4, c(1, 0, 1)), "counting", "late entry")
})
