test_that("B-splines equal splineDesign for every degree, with tied knots and end points", {
  withr::local_seed(1)
  for (degree in 0:3) {
    for (case in 1:60) {
      pool <- if (case %% 2L == 0L) runif(degree + 2L) else c(0.1, 0.4, 0.5, 0.9)
      knots <- sort(sample(pool, degree + 2L, replace = case %% 2L == 1L))
      if (knots[[1L]] == knots[[degree + 2L]]) next
      x <- c(runif(37, -0.1, 1.1), knots)
      expected <- splines::splineDesign(knots, x, ord = degree + 1L, outer.ok = TRUE)[, 1L]
      expect_lt(max(abs(core_bspline(x, knots) - expected)), 1e-10)
    }
  }
})

test_that("the portable loops can be forced, and agree with this processor's", {
  d <- toy_data(200L)
  fit <- quick_fit(y ~ ., d, iter = 3000)
  portable <- in_new_process(function(fit, d) {
    list(
      name = asNamespace("mlabs")$core_simd_name(), same_fit = predict(fit, d, interval = "cred"),
      own_fit = predict(mlabs(y ~ ., d, iter = 3000, draws = 100, seed = 1))
    )
  }, fit, d, env = c(MLABS_KERNEL = "portable"))
  expect_identical(portable$name, "portable")
  expect_equal(portable$same_fit, predict(fit, d, interval = "credible"), tolerance = 1e-10)
  expect_lt(root_mean_square(portable$own_fit - sin(6 * d$x)), 0.05)
})

test_that("errors from the core become classed conditions with their text unchanged", {
  error <- expect_error(
    core_value(list(error = "numerical", message = "100%s %n lost")),
    class = "mlabs_error_numerical"
  )
  expect_identical(conditionMessage(error), "100%s %n lost.")
  expect_error(core_encode("text", 0L), class = "mlabs_error")
  expect_error(core_encode(matrix(1, 3, 2), 0L), class = "mlabs_error")
})

test_that("the portable loops fit and predict every family, with a background", {
  skip_if_not_installed("survival")
  d <- toy_data(120L)
  fit_all <- function(x, responses) {
    Map(function(y, family) {
      prior <- mlabs::mlabs_prior(background = TRUE)
      fit <- suppressWarnings(
        mlabs::mlabs(x, y, family, prior = prior, chains = 2, iter = 1000, draws = 20, seed = 1)
      )
      list(fit = fit, fitted = stats::fitted(fit))
    }, responses, names(responses))
  }
  portable <- in_new_process(fit_all, d[1:3], toy_responses(d), env = c(MLABS_KERNEL = "portable"))
  for (family in names(toy_responses(d))) {
    fit <- portable[[family]]$fit
    expect_equal(fitted(fit), portable[[family]]$fitted, tolerance = 1e-6)
    link <- as.matrix(predict(fit, type = "link"))
    expect_gt(cor(link[, ncol(link)], sin(6 * d$x)), 0.8, label = family)
  }
})
