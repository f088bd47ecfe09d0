times <- seq(0, 1, length.out = 40L)^1.5

decay <- function(x, at = times) exp(-outer(1 + 2 * x$rate, at)) * x$height

decay_inputs <- function(n, seed) {
  withr::local_seed(seed)
  data.frame(rate = runif(n), height = runif(n, 1, 2), idle = runif(n))
}

runs <- decay_inputs(50L, 1L)
new <- decay_inputs(60L, 2L)

decay_fit <- once(function() {
  quick_fit(runs, decay(runs), along = times, iter = 3000L, draws = 100L)
})

test_that("curves are predicted at their own points and between them", {
  fit <- decay_fit()
  for (at in list(NULL, c(0.77, 0.013, 0.5))) {
    truth <- decay(new, at %or% times)
    expect_lt(root_mean_square(predict(fit, new, along = at) - truth), 0.02 * sd(truth))
  }
  drawn <- posterior_epred.mlabs_outputs(fit, new)
  expect_equal(colMeans(drawn), predict(fit, new), tolerance = 1e-5)
  expect_mlabs_error(predict(fit, new, along = 1.1), "from 0 to 1")
})

test_that("neither the order of the rows nor that of the points matters", {
  shuffled <- quick_fit(
    runs[50:1, ], decay(runs)[50:1, ], along = times, iter = 3000L, draws = 100L
  )
  expect_equal(predict(shuffled, new), predict(decay_fit(), new))
  expect_equal(
    curve_basis(decay(runs)[, 40:1], rev(times))$center, decay_fit()$basis$center
  )
})

test_that("noisy curves with gaps have honest bands", {
  withr::local_seed(3L)
  noisy <- function(x) decay(x) + rnorm(40L * nrow(x), 0, 0.1)
  curves <- replace(noisy(runs), runif(2000L) < 0.2, NA)
  curves[, 7L] <- NA
  fit <- quick_fit(runs, curves, along = times, iter = 2000L, draws = 200L)
  expect_lt(root_mean_square(predict(fit, new) - decay(new)), 2 * curve_bound(0.1, 1560))
  expect_near(mean(sigma(fit)), 0.1, 0.004)
  holds <- function(truth, ...) {
    band <- predict(fit, new, level = 0.8, ...)
    band[, , "lwr"] <= truth & truth <= band[, , "upr"]
  }
  expect_near(mean(holds(noisy(new), interval = "prediction")), 0.8, 0.02)
  whole <- apply(holds(noisy(new), interval = "prediction", simultaneous = TRUE), 1L, all)
  expect_near(mean(whole), 0.8, sqrt(0.16 / 60 + 0.16 / 50))
  expect_gt(mean(holds(decay(new), interval = "credible")), 0.5)
  drawn <- posterior_predict.mlabs_outputs(fit, new[1:5, ])
  expect_near(mean(apply(drawn, 2:3, sd)), 0.1, 0.005)
})

test_that("importance and effects follow the curve", {
  fit <- decay_fit()
  along <- mlabs_importance(fit, along = c(0, 1))
  total <- tapply(along$total, along[c("variable", "along")], sum)
  # At the start only the height matters, and at the end the rate has most of the variance.
  expect_gt(total["height", "0"], 0.85)
  expect_gt(total["rate", "1"], 0.7)
  expect_lt(max(total["idle", ], total["rate", "0"]), 0.01)
  expect_identical(mlabs_importance(fit, ndraws = 10L)$variable[[3L]], "idle")
  effects <- mlabs_effects(fit, "height", grid = list(height = c(1.2, 1.8)), along = c(0, 1))
  expect_equal(effects$fit, c(outer(c(1, mean(exp(-1 - 2 * runs$rate))), c(1.2, 1.8))),
    tolerance = 0.02
  )
  withr::local_pdf(NULL)
  for (shown in list(fit, along, effects)) expect_identical(plot(shown), shown)
})

test_that("curves are cross-validated and continued", {
  data <- runs
  data$curve <- decay(runs)
  cv <- mlabs_cv(curve ~ ., data, along = times, folds = 2L, iter = 1000L, draws = 40L, seed = 1L)
  expect_lt(cv$summary$rmse, 0.1 * sd(data$curve))
  longer <- mlabs_continue(decay_fit(), iter = 200L, draws = 20L)
  expect_identical(dim(posterior_epred.mlabs_outputs(longer, new)), c(120L, 60L, 40L))
  expect_output(print(summary(longer)), "Curves of 40 points")
})

test_that("a wrong `along` is named", {
  curves <- decay(runs)
  expect_mlabs_error(mlabs(runs, curves, along = times[-1L]), "39 points", "40 columns")
  expect_mlabs_error(mlabs(runs, curves, along = replace(times, 3L, NA)), "`along` holds NA")
  expect_mlabs_error(mlabs(runs, curves, along = round(times)), "more than once")
  expect_mlabs_error(mlabs(runs, curves, along = as.character(times)), "numeric")
  expect_mlabs_error(mlabs(runs, curves[, 1L], along = 1), "must be a matrix")
  expect_mlabs_error(mlabs(runs, curves, "poisson", along = times), "`family`")
  expect_mlabs_error(mlabs(runs, 0 * curves, along = times), "all the same")
})
