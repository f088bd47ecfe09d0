skip_if_not_installed("parsnip")

engine <- function(mode, ...) {
  parsnip::set_engine(
    parsnip::bart(mode), "mlabs", chains = 2L, iter = 1000L, draws = 40L, cores = 1L, seed = 1L, ...
  )
}

test_that("the parsnip engine gives the predictions of mlabs()", {
  data <- mixed_data()[c("x", "z", "g", "y")]
  fit_with <- function(mode) parsnip::fit(engine(mode), y ~ ., data)
  fitted <- fit_with("regression")
  expected <- predict(quick_fit(y ~ ., data), data, interval = "prediction", level = 0.8)
  expect_equal(predict(fitted, data)$.pred, expected[, "fit"])
  expect_equal(predict(fitted, data, "pred_int", level = 0.8)$.pred_upper, expected[, "upr"])
  expect_true(all(predict(fitted, data, "conf_int", level = 0.8)$.pred_upper < expected[, "upr"]))
  for (labels in list(c("low", "high"), c("low", "mid", "high"))) {
    data$y <- cut(mixed_data()$y, length(labels), labels)
    fitted <- fit_with("classification")
    direct <- quick_fit(y ~ ., data)
    expect_identical(predict(fitted, data)$.pred_class, predict(direct, data, "class"))
    expected <- as.matrix(predict(direct, data))
    expect_equal(predict(fitted, data, "prob")$.pred_high, expected[, ncol(expected)])
  }
})

test_that("frequency weights repeat rows, and importance weights are weights", {
  data <- transform(toy_data(), weights = z)
  times <- rep(1:3, 20L)
  fit_with <- function(weights) {
    parsnip::fit(engine("regression"), y ~ x + weights, data, case_weights = weights)$fit
  }
  expect_same_draws(
    fit_with(hardhat::frequency_weights(times)), quick_fit(y ~ x + z, data[rep(1:60, times), ])
  )
  expect_same_draws(
    fit_with(hardhat::importance_weights(times)), quick_fit(y ~ x + z, data, weights = times)
  )
  counted <- expect_no_warning(class = "mlabs_warning_weights", parsnip::fit(
    engine("classification"), g ~ x, data, case_weights = hardhat::frequency_weights(1000L * times)
  ))
  expect_identical(weights(counted$fit), 1000 * times)
})

test_that("classes have intervals, and a level without rows has no chance", {
  for (rows in list(51:150, 1:150)) {
    fitted <- parsnip::fit(engine("classification"), Species ~ ., iris[rows, ])
    bounds <- predict(fitted, iris, "conf_int", level = 0.8)
    draws <- class_probabilities(predict(fitted$fit, iris), fitted$fit)
    direct <- predict(fitted$fit, iris, interval = "credible", level = 0.8)
    if (length(draws) == 2L) {
      expect_equal(bounds$.pred_upper_virginica, direct[, "upr"])
      expect_equal(bounds$.pred_lower_versicolor, 1 - direct[, "upr"])
      expect_identical(bounds$.pred_upper_setosa, numeric(150L))
    } else {
      expect_equal(bounds$.pred_lower_versicolor, direct[, "versicolor", "lwr"])
    }
    expect_identical(dim(predict(fitted, iris[1L, ], "conf_int")), c(1L, 6L))
    expect_identical(levels(predict(fitted, iris)$.pred_class), levels(iris$Species))
  }
})

test_that("an interval can come with the standard error", {
  data <- toy_data()
  fitted <- parsnip::fit(engine("regression"), y ~ x, data)
  expect_named(predict(fitted, data, "conf_int"), c(".pred_lower", ".pred_upper"))
  expect_equal(
    predict(fitted, data, "conf_int", std_error = TRUE)$.std_error,
    predict(fitted$fit, data, se.fit = TRUE)$se.fit
  )
})

test_that("a workflow passes factors, gaps and case weights as they are", {
  skip_if_not_installed("workflows")
  data <- toy_data()
  data$x[1:3] <- NA
  data$times <- hardhat::frequency_weights(rep(1:2, 30L))
  flow <- workflows::add_case_weights(workflows::workflow(y ~ x + g, engine("regression")), times)
  direct <- quick_fit(y ~ x + g, data[rep(1:60, rep(1:2, 30L)), ])
  expect_equal(predict(parsnip::fit(flow, data), data)$.pred, predict(direct, data))
})

test_that("tune compares priors", {
  skip_if_not_installed("tune")
  skip_if_not_installed("rsample")
  withr::local_seed(1L)
  data <- transform(toy_data(150L), y = 20 * (x - 0.5) * (z - 0.5) + rnorm(150L, 0, 0.1))
  tuned <- tune::tune_grid(
    engine("regression", max_order = tune::tune(), oblique = FALSE), y ~ x + z,
    rsample::vfold_cv(data, 2L), grid = data.frame(max_order = 1:2)
  )
  expect_identical(tune::select_best(tuned, metric = "rmse")$max_order, 2L)
  expect_mlabs_error(mlabs_parsnip_fit(y ~ x, data, prior = mlabs_prior(), max_order = 1), "both")
})

test_that("tune knows the values of the prior's arguments, and needs no grid", {
  skip_if_not_installed("tune")
  skip_if_not_installed("rsample")
  withr::local_seed(1L)
  free <- tune::tune()
  spec <- engine("regression", max_order = !!free, oblique = !!free, background = !!free)
  grid <- dials::grid_regular(hardhat::extract_parameter_set_dials(spec), levels = 4L)
  expect_equal(lapply(grid, function(values) sort(unique(values))), lapply(tuned_values, sort))
  tuned <- tune::tune_grid(spec, y ~ x + z, rsample::vfold_cv(toy_data(), 2L), grid = 3L)
  best <- tune::select_best(tuned, metric = "rmse")
  fit <- parsnip::fit(tune::finalize_model(spec, best), y ~ x, toy_data())$fit
  expect_equal(fit$prior[names(tuned_values)], as.list(best[names(tuned_values)]))
})

test_that("parsnip's quantile mode gives the quantiles of predict()", {
  skip_if_not_installed("parsnip", "1.3.0")
  data <- toy_data()
  spec <- parsnip::set_engine(parsnip::bart(), "mlabs", iter = 1000L, draws = 40L, seed = 1L)
  spec <- parsnip::set_mode(spec, "quantile regression", quantile_levels = c(0.2, 0.8))
  fit <- parsnip::fit(spec, y ~ x, data)
  expect_equal(
    unname(as.matrix(predict(fit, data[1:3, ])$.pred_quantile)),
    unname(predict(fit$fit, data[1:3, ], type = "quantile", probs = c(0.2, 0.8)))
  )
})
