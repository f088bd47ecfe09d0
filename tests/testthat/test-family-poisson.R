terms_only <- mlabs_prior(background = FALSE)

# The share of each chain's updates that were accepted since its weights were last tuned.
acceptance <- function(fit) {
  vapply(fit$chains[[1L]], function(chain) {
    own <- Filter(function(part) part$tag == "approximation", chain$state$parts)[[1L]]
    own$numbers[[3L]] / own$numbers[[2L]]
  }, 1)
}

test_that("the rate is recovered, from mostly zeros to thousands", {
  withr::local_seed(1L)
  data <- wave_data(600L)
  data$exposure <- exp(runif(600L, -1, 1))
  for (case in list(c(0.3, curve_bound(2, 600)), c(10, curve_bound(0.35, 600)), c(3000, 0.01))) {
    data$y <- rpois(600L, case[[1L]] * data$exposure * exp(data$link))
    fit <- quick_fit(y ~ x + offset(log(exposure)), data, family = poisson(), iter = 8000L)
    expect_lt(wave_error(fit, log(case[[1L]])), case[[2L]])
    expect_gt(min(acceptance(fit)), 0.3)
  }
  grid <- wave_grid()
  expect_equal(predict(fit, transform(grid, exposure = 3)), 3 * predict(fit, grid))
  bounds <- predict(fit, interval = "prediction", level = 0.8)
  expect_near(interval_coverage(bounds, data$y), 0.8, sqrt(0.8 * 0.2 / 600))
})

test_that("two groups have their gamma posteriors, given as rows or as weights", {
  cells <- data.frame(g = gl(2L, 2L), y = c(0, 1, 900, 1000), w = c(90, 30, 1, 1))
  exact <- rbind(qgamma(c(0.1, 0.9), 30, 120), qgamma(c(0.1, 0.9), 1900, 2))
  for (data in list(cells, transform(cells[rep(1:4, cells$w), ], w = 1))) {
    fit <- quick_fit(
      y ~ g, data,
      family = "poisson", weights = w, prior = terms_only, iter = 60000L, draws = 2000L
    )
    bands <- predict(fit, cells[c(1L, 3L), ], interval = "credible", level = 0.8)[, -1L]
    # The Monte Carlo error of a decile of 700 effective draws is 2.5% of the band.
    expect_near(bands, exact, 0.025 * (exact[, 2L] - exact[, 1L]))
  }
})

test_that("a jump from single counts to thousands takes few terms", {
  withr::local_seed(1L)
  data <- wave_data()
  data$y <- rpois(300L, 2000 * exp(ifelse(data$z < 0.4, -7, data$link)))
  fit <- quick_fit(y ~ x + z, data, family = poisson(), prior = terms_only, iter = 30000L)
  expect_lt(mean(trace_draws(fit)$terms), 35)
  expect_near(mean(residuals(fit, "pearson")^2), 1, sqrt(2.5 / 300))
})

test_that("a chain moves without a warm-up, goes on, and refuses a damaged approximation", {
  withr::local_seed(1L)
  data <- wave_data()
  data$y <- rpois(300L, 3000 * exp(data$link))
  fit <- quick_fit(y ~ x, data, family = poisson(), prior = terms_only, iter = 8000L, warmup = 0L)
  more <- suppressWarnings(mlabs_continue(fit, iter = 4000L, warmup = 2000L, cores = 1L))
  expect_lt(wave_error(more, log(3000)), 0.01)
  expect_identical(family(more)[c("family", "link")], list(family = "poisson", link = "log"))
  last <- length(fit$chains[[1L]][[1L]]$state$parts)
  fit$chains[[1L]][[1L]]$state$parts[[last]]$numbers[[5L]] <- -1
  expect_mlabs_error(mlabs_continue(fit, cores = 1L), "approximation")
})
