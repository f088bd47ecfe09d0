skip_if_not_installed("mlr3", "1.0.0")

learner <- function(type, ...) {
  mlr3::lrn(paste0(type, ".mlabs"), chains = 2L, iter = 1000L, draws = 40L, seed = 1L, ...)
}

test_that("regression gives the predictions of mlabs(), with its prior, weights and offset", {
  data <- transform(toy_data(), y = exp(y), w = rep(1:2, 30L))
  task <- mlr3::as_task_regr(data, "y")
  task$set_col_roles("w", "weights_learner")
  task$set_col_roles("z", "offset")
  trained <- learner("regr", family = "gamma", max_order = 1L, predict_type = "se")$train(task)
  direct <- quick_fit(
    data[task$feature_names], data$y, "gamma", data$w,
    offset = data$z, prior = mlabs_prior(max_order = 1L)
  )
  expect_same_draws(trained$model, direct)
  predicted <- trained$predict(task)
  expect_equal(list(predicted$response, predicted$se), unname(predict(direct, se.fit = TRUE)))
  expect_named(trained$importance(), c("x", "g"))
  expect_mlabs_error(mlr3_fit(task, list(prior = mlabs_prior(), oblique = FALSE), NULL), "both")

  task <- mlr3::as_task_regr(toy_data(), "y")
  trained <- learner("regr", predict_type = "quantiles", quantiles = c(0.2, 0.5))
  trained$quantile_response <- 0.5
  expect_equal(
    trained$train(task)$predict(task)$quantiles,
    predict(trained$model, type = "quantile", probs = c(0.2, 0.5)), ignore_attr = TRUE
  )
})

test_that("a class without training rows has no chance", {
  task <- mlr3::tsk("iris")
  predicted <- learner("classif", predict_type = "prob")$train(task, 51:150)$predict(task)
  expect_identical(unname(predicted$prob[, "setosa"]), numeric(150L))
  expect_gt(mean((predicted$response == predicted$truth)[51:150]), 0.9)
})

test_that("both learners pass mlr3's own checks", {
  withr::local_seed(1L)
  checks <- new.env(parent = asNamespace("mlr3"))
  folder <- system.file("testthat", package = "mlr3")
  for (file in list.files(folder, "^helper", full.names = TRUE)) {
    sys.source(file, checks)
  }
  for (type in c("regr", "classif")) {
    checks$expect_learner(learner(type), check_man = FALSE)
    # The full set takes a minute, and starts a second process.
    short <- mlr3::lrn(paste0(type, ".mlabs"), chains = 1L, iter = 300L, draws = 10L)
    expect_true(suppressWarnings(
      checks$run_autotest(short, exclude = "feat_|_multiclass", predict_types = "response")
    ))
  }
})
