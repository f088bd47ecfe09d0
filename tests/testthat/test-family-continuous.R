# The mean follows `x`, and the noise's sd rises twentyfold with `z`.
fanning_data <- function(n) {
  data <- data.frame(x = runif(n), z = runif(n), idle = runif(n))
  data$sd <- 0.05 * 20^data$z
  data$y <- wave(data$x) + data$sd * rnorm(n)
  data
}

fanning_fit <- once(function() {
  quick_fit(y ~ x + z + idle, withr::with_seed(1L, fanning_data(600L)), iter = 20000L, draws = 200L)
})

test_that("the published priors keep normal noise as their default", {
  family_under <- function(prior, ...) quick_fit(y ~ x, toy_data(), prior = prior, ...)$family
  expect_identical(family_under(mlabs_prior()), "continuous")
  expect_identical(family_under(mlabs_prior_paper()), "gaussian")
  expect_identical(family_under(mlabs_prior_paper(), family = "continuous"), "continuous")
})

test_that("intervals cover in the quietest rows and in the noisiest", {
  withr::local_seed(2L)
  fit <- fanning_fit()
  new <- fanning_data(3000L)
  bounds <- predict(fit, new, interval = "prediction", level = 0.9)
  for (fifth in list(new$z < 0.2, new$z > 0.8)) {
    # The width that this coverage implies. 120 fitted rows and 600 new ones leave it 8% unsure.
    width <- qnorm((1 + interval_coverage(bounds[fifth, ], new$y[fifth])) / 2)
    expect_near(log(width), log(qnorm(0.95)), 0.08)
  }
  errors <- log(predict(fit, new, type = "sd") / new$sd)
  expect_lt(median(abs(errors)), curve_bound(sqrt(1 / 2), 600))
  expect_equal(sigma(fit), root_mean_square(predict(fit, type = "sd")), tolerance = 0.1)
  expect_output(print(fit), "Noise: +sd from 0[.]0")
})

test_that("quantiles, draws, densities and residuals are of one distribution", {
  withr::local_seed(3L)
  fit <- fanning_fit()
  new <- data.frame(x = 0.3, z = c(0.1, 0.9), idle = 0.5)
  quantiles <- predict(fit, new, type = "quantile", probs = c(0.05, 0.5, 0.95), weights = c(1, 4))
  expect_identical(colnames(quantiles), c("5%", "50%", "95%"))
  bounds <- predict(fit, new, interval = "prediction", level = 0.9, weights = c(1, 4))
  expect_equal(unname(quantiles[, -2L]), unname(bounds[, -1L]))
  drawn <- posterior_predict.mlabs(fit, new[rep(2L, 100L), ], weights = rep(4, 100L))
  expect_near(mean(drawn < quantiles[2L, 3L]), 0.95, sqrt(0.95 * 0.05 / 2000))
  expect_equal(sd(drawn), predict(fit, new[2L, ], type = "sd", weights = 4), tolerance = 0.03)
  grid <- data.frame(new[1L, ], y = seq(quantiles[1L, 1L], quantiles[1L, 3L], length.out = 200L),
                     row.names = NULL)
  expect_equal(mean(exp(log_lik.mlabs(fit, grid))) * diff(range(grid$y)), 0.9, tolerance = 0.015)
  quiet <- fit$frame$z < 0.5
  for (rows in list(quiet, !quiet)) {
    expect_near(sd(residuals(fit, "quantile")[rows]), 1, 1 / sqrt(2 * sum(rows)))
    expect_near(sd(residuals(fit, "pearson")[rows]) / sigma(fit), 1, 1 / sqrt(sum(rows)))
  }
  table <- coverage_table(fit, seq_len(nobs(fit)))
  expect_near(table$covered, table$level, table$error)
})

test_that("effects and importance can be asked of the spread", {
  fit <- fanning_fit()
  effect <- mlabs_effects(fit, "z", "spread", grid = list(z = c(0.2, 0.8)), rows = 50L)
  expect_equal(effect$fit / (0.05 * 20^c(0.2, 0.8)), c(1, 1), tolerance = 0.25)
  importance <- mlabs_importance(fit, type = "spread", ndraws = 20L)
  expect_identical(importance$variable[[1L]], "z")
  expect_gt(importance$total[[1L]], 0.75)
  expect_identical(mlabs_importance(fit, ndraws = 20L)$variable[[1L]], "x")
  normal <- quick_fit(y ~ x, toy_data(), family = gaussian())
  expect_mlabs_error(mlabs_effects(normal, "x", "spread"), "continuous")
  expect_mlabs_error(mlabs_importance(normal, type = "spread"), "continuous")
})

test_that("plain noise is found to be so, and results have the Gaussian family's shapes", {
  data <- toy_data(200L)
  fit <- quick_fit(y ~ x + z, data, iter = 10000L)
  expect_output(print(fit), "Noise: +constant and normal")
  expect_identical(mlabs_importance(fit, type = "spread")$total, c(0, 0))
  normal <- quick_fit(y ~ x + z, data, family = gaussian())
  expect_identical(dimnames(as.matrix(fit)), dimnames(as.matrix(normal)))
  expect_identical(dim(posterior_epred.mlabs(fit)), dim(posterior_epred.mlabs(normal)))
})

test_that("skewed costs keep their mean, and have no negative bound", {
  withr::local_seed(4L)
  data <- data.frame(x = runif(600L))
  data$y <- exp(2 * data$x) * rlnorm(600L, -0.32, 0.8)
  fit <- quick_fit(y ~ x, data, iter = 20000L, draws = 200L)
  new <- data.frame(x = c(0.2, 0.8))
  # A row's relative sd is 0.95, and the rows count unequally. The median is 27% lower.
  expect_near(mean(fitted(fit) / exp(2 * data$x)), 1, 0.95 / sqrt(450))
  expect_near(predict(fit, new) / exp(2 * new$x), 1, 0.95 / sqrt(150))
  quantiles <- predict(fit, new, type = "quantile", probs = c(0.001, 0.5))
  expect_gte(min(quantiles), 0)
  expect_near(mean(quantiles[, 2L] / exp(2 * new$x - 0.32)), 1, 1 / sqrt(300))
  expect_output(print(fit), "skewed to the right")
})

test_that("under strong skew the mean follows no single row, and its interval is not too narrow", {
  withr::local_seed(5L)
  data <- data.frame(x = runif(400L), z = runif(400L))
  data$y <- 2 * rlnorm(400L, -0.72, 1.2)
  # Nearly as far out as a row can be without being set aside.
  data$y[[1L]] <- min(120, 4 * max(data$y[-1L]))
  fit <- quick_fit(y ~ x + z, data, iter = 12000L, draws = 200L)
  expect_null(fit$wild)
  expect_lt(max(fitted(fit)), 6)
  by_chain <- matrix(rowMeans(posterior_epred.mlabs(fit)), ncol = 2L)
  # The plain mean's standard error is 0.18, and a robust mean's is about 0.11.
  expect_gt(min(apply(by_chain, 2L, sd)), 0.055)
})

test_that("only a skewed response that is mostly noise gets many weak terms", {
  withr::local_seed(6L)
  x <- data.frame(x = runif(300L))
  terms <- function(y) {
    quick_fit(x, y, iter = 200L)$prior$predictors[[1L]]$components[[1L]]$count_shape
  }
  expect_identical(terms(exp(x$x) * rlnorm(300L)), 10)
  expect_identical(terms(exp(12 * x$x) * rlnorm(300L, 0, 0.3)), 2)
  expect_identical(terms(x$x + rnorm(300L)), 2)
})

test_that("a learned noise goes on after saving, on shards, and in other units", {
  fit <- fanning_fit()
  longer <- mlabs_continue(fit, iter = 1000L, draws = 20L, cores = 1L)
  expect_true(all(parameter_draws(longer)$.learned == 1))
  expect_equal(mean(trace_draws(longer)$sigma[101:110]), sigma(fit), tolerance = 0.15)
  data <- transform(fit$frame, y = 1e100 * y)
  sharded <- quick_fit(y ~ x + z, data, iter = 10000L, shards = 2L)
  sds <- predict(sharded, data.frame(x = 0.5, z = c(0.2, 0.8)), type = "sd") / 1e100
  expect_equal(sds / (0.05 * 20^c(0.2, 0.8)), c(1, 1), tolerance = 0.3)
})

test_that("a wild row is set aside and named, or with normal noise warned of", {
  data <- toy_data(100L)
  # A row at the end of a predictor's range would be accounted for.
  data[7L, c("x", "z", "y")] <- c(0.5, 0.5, 999)
  fit <- quick_fit(y ~ x + z, data)
  expect_lt(max(abs(fitted(fit))), 1.5)
  expect_output(print(fit), "row 7 (999)", fixed = TRUE)
  expect_warning(
    quick_fit(y ~ x + z, data, family = gaussian()), "row 7 [(]999[)]", class = "mlabs_warning_wild"
  )
})

test_that("a far response is not wild if a predictor, offset or weight accounts for it", {
  data <- toy_data(100L)
  data[7:8, c("x", "y")] <- list(c(0.4, 0.6), 999)
  data$own <- seq_len(100L) %in% 7:8
  expect_identical(quick_fit(y ~ x, data)$wild, 7:8)
  expect_null(quick_fit(y ~ x + own, data)$wild)
  expect_null(quick_fit(y ~ I(x + own), data)$wild)
  expect_null(quick_fit(y ~ x + offset(999 * own), data)$wild)
  expect_null(quick_fit(y ~ x, data, weights = 1e-6^own)$wild)
})
