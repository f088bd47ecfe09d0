skip_without_marginaleffects <- function() {
  skip_if_not_installed("marginaleffects", "0.25.0")
  skip_if_not_installed("collapse")
}

skip_without_emmeans <- function() {
  skip_if_not_installed("emmeans")
  skip_if_not_installed("coda")
}

# Draws by rows and classes.
fitted_draws <- function(fit, rows, transform = TRUE) {
  draws <- posterior_linpred.mlabs(fit, transform, rows)
  matrix(draws, nrow(draws))
}

# A family's draws of the mean difference between two sets of rows, by classes.
mean_differences <- function(fit, high, low) {
  change <- fitted_draws(fit, high) - fitted_draws(fit, low)
  t(rowsum(t(change), gl(count_outputs(fit), nrow(high)))) / nrow(high)
}

expect_quantiles <- function(found, draws) {
  expected <- t(apply(draws, 2L, quantile, c(0.5, 0.025, 0.975)))
  found <- as.matrix(as.data.frame(found)[c("estimate", "conf.low", "conf.high")])
  expect_equal(found, expected, ignore_attr = TRUE, tolerance = 1e-6)
}

test_that("marginaleffects summarises the posterior draws of every family", {
  skip_without_marginaleffects()
  rows <- mixed_data()[c(1L, 25L, 50L), ]
  for (fit in family_fits()) {
    expect_quantiles(marginaleffects::predictions(fit, rows), fitted_draws(fit, rows))
    found <- marginaleffects::avg_comparisons(fit, rows, variables = list(x = c(0.2, 0.7)))
    expect_quantiles(found, mean_differences(fit, replace(rows, "x", 0.7), replace(rows, "x", 0.2)))
  }
  fit <- family_fits()$poisson
  found <- marginaleffects::predictions(fit, rows, type = "link")
  expect_quantiles(found, fitted_draws(fit, rows, FALSE))
  expect_error(marginaleffects::predictions(fit, type = "spread"), "`type` must be one of")
  expect_mlabs_error(marginaleffects::predictions(fit, vcov = "HC3"), "posterior draws")
})

test_that("marginaleffects moves the user's variables, and draws its plots", {
  skip_without_marginaleffects()
  data <- transform(toy_data(), y = exp(y), e = z + 1)
  fit <- quick_fit(log(y) ~ poly(x, 2) + g + offset(log(e)), data)
  found <- marginaleffects::avg_slopes(fit, variables = "x", eps = 0.01)
  moved <- function(by) transform(data, x = x + by)
  expect_quantiles(found, 100 * mean_differences(fit, moved(0.005), moved(-0.005)))
  skip_if_not_installed("ggplot2")
  plots <- list(
    marginaleffects::plot_predictions(fit, condition = c("x", "g")),
    marginaleffects::plot_slopes(fit, variables = "x", condition = "g"),
    marginaleffects::plot_comparisons(fit, variables = "g", condition = "x")
  )
  for (plot in plots) {
    expect_true(all(plot$data$conf.low <= plot$data$conf.high))
  }
})

test_that("emmeans gets the draws at its grid in every family", {
  skip_without_emmeans()
  at <- list(x = c(0.2, 0.7), z = 0.5, g = "a", `w %` = 0.5)
  for (fit in family_fits()) {
    expected <- apply(fitted_draws(fit, expand.grid(at)), 2L, median)
    mode <- if (fit$family == "ordinal") "prob"
    found <- summary(emmeans::ref_grid(fit, at = at, mode = mode), type = "response")
    expect_equal(found[[attr(found, "estName")]], expected, tolerance = 1e-3)
  }
  # There are more points than draws.
  at$x <- seq(0.1, 0.9, length.out = 50L)
  found <- summary(emmeans::ref_grid(family_fits()$gaussian, at = at))
  expected <- fitted_draws(family_fits()$gaussian, expand.grid(at))
  expect_equal(found$prediction, apply(expected, 2L, median))
})

test_that("emmeans follows offsets, levels of numbers and a transformed response", {
  skip_without_emmeans()
  data <- transform(toy_data(), y = exp(y), e = z + 1, k = as.integer(g))
  data$x[[4L]] <- NA
  fit <- quick_fit(log(y) ~ x + factor(k) + offset(log(e)), data)
  grid <- data.frame(x = mean(data$x, na.rm = TRUE), k = 1:3, e = mean(data$e))
  medians <- function(grid) apply(fitted_draws(fit, grid), 2L, median)
  expect_equal(summary(emmeans::emmeans(fit, "k"))$emmean, medians(grid))
  expect_equal(summary(emmeans::emmeans(fit, "k", mode = "response"))$emmean, medians(grid))
  found <- summary(emmeans::emmeans(fit, "k", offset = 0, type = "response"))
  expect_equal(found$response, exp(medians(transform(grid, e = 1))), tolerance = 1e-3)
  expect_mlabs_error(emmeans::emmeans(fit, "k", mode = "latent"), "`mode`")
})

test_that("insight reads the predictions of every family", {
  skip_if_not_installed("insight", "1.0.0")
  for (fit in family_fits()) {
    found <- summary(insight::get_predicted(fit, ci = 0.8))
    expected <- predict(fit, interval = "credible", level = 0.8)
    expect_equal(c(found$Predicted, found$CI_low, found$CI_high), c(expected))
    expect_true(insight::model_info(fit)$is_bayesian)
  }
  fit <- family_fits()$gaussian
  expect_equal(colMeans(insight::get_parameters(fit)), c(sigma = sigma(fit)))
  expect_identical(insight::find_predictors(fit, flatten = TRUE), c("x", "z", "g", "w %"))
})

test_that("insight gets the fitted rows as they were given", {
  skip_if_not_installed("insight", "1.0.0")
  data <- transform(toy_data(), y = replace(exp(y), 3L, NA), k = as.integer(g))
  fit <- quick_fit(log(y) ~ sqrt(x) + factor(k), data, weights = z)
  expect_equal(insight::get_data(fit), data[-3L, c("y", "x", "k", "z")])
  grid <- insight::get_datagrid(fit, by = "k")
  expected <- predict(fit, data.frame(x = mean(data$x[-3L]), k = 1:3))
  expect_equal(as.vector(insight::get_predicted(fit, grid)), expected, tolerance = 0.01)
})

test_that("a linear effect is the same contrast in every package, whatever the groups", {
  skip_without_marginaleffects()
  skip_without_emmeans()
  data <- transform(toy_data(), id = rep(1:6, 10L), arm = gl(2L, 1L, 60L))
  fit <- quick_fit(y ~ x + linear(arm) + (z | id), data, gaussian())
  draws <- as.matrix(fit, pars = "arm2")
  expect_quantiles(marginaleffects::avg_comparisons(fit, variables = "arm"), draws)
  means <- emmeans::emmeans(fit, "arm")
  expect_named(emmeans::ref_grid(fit)@levels, c("x", "arm"))
  expect_equal(diff(summary(means, point.est = mean)$emmean), unname(coef(fit)))
  population <- suppressWarnings(marginaleffects::predictions(fit, re_formula = NA))
  expect_quantiles(population, posterior_linpred.mlabs(fit, re_formula = NA))
  expect_identical(
    insight::find_predictors(fit, "all"), list(conditional = c("x", "arm"), random = "id")
  )
  expect_identical(insight::find_parameters(fit)$conditional, "arm2")
  expect_identical(insight::find_random(fit), list(random = "id"))
  expect_identical(insight::get_random(fit), data["id"])
  expect_identical(insight::find_random_slopes(fit), list(random = "z"))
  expect_identical(insight::find_terms(fit)$conditional, c("x", "arm"))
  predicted <- function(...) as.vector(insight::get_predicted(fit, ...))
  expect_equal(predicted(), predict(fit))
  expect_equal(predicted(include_random = FALSE), predict(fit, re_formula = NA))
  grid <- insight::get_datagrid(fit, by = "arm")
  expect_equal(predicted(grid), predict(fit, grid, re_formula = NA))
})
