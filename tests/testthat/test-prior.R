# Eight predictors that matter only together, which additive terms cannot fit.
joint_data <- function(n, seed = 1L) {
  withr::local_seed(seed)
  x <- matrix(rnorm(8L * n), n)
  data.frame(x, y = rowMeans(x[, 1:4]) * rowSums(x[, 5:8]) + rnorm(n, 0, 0.05))
}

has_background_draws <- function(fit) {
  any(vapply(shard_runs(fit$chains[[1L]]), function(run) length(run$terms$background) > 0L, NA))
}

test_that("bad settings of a prior are refused by name", {
  expect_mlabs_error(mlabs_prior(degrees = 7), "`degrees`")
  expect_mlabs_error(mlabs_prior(degrees = c(1, 1)), "`degrees`")
  expect_mlabs_error(mlabs_prior(max_order = 0), "`max_order`")
  expect_mlabs_error(mlabs_prior(oblique = NA), "`oblique`")
  expect_mlabs_error(mlabs_prior(background = "yes"), "`background`")
  expect_mlabs_error(mlabs_prior(backgruond = TRUE), "backgruond")
  expect_mlabs_error(mlabs_prior_paper(expansion = -1), "`expansion`")
  expect_mlabs_error(mlabs_prior_paper(knots = "even"), "`knots`")
  expect_mlabs_error(mlabs_prior_paper(phi = 0), "`phi`")
  expect_mlabs_error(mlabs_prior_labs(0:1, a = 1:3), "`a`", "each degree")
})

test_that("a prior prints its settings", {
  expect_output(print(mlabs_prior(1:2, 2, background = TRUE)), "1, 2; order up to 2.*background")
  expect_output(print(mlabs_prior_paper(knots = "uniform")), "uniform knots, expansion 1")
  expect_output(print(mlabs_prior_labs(3)), "LABS [(]degrees 3")
})

test_that("every prior and every single degree fits a curve", {
  data <- toy_data(150L)
  priors <- c(
    lapply(0:3, mlabs_prior),
    list(mlabs_prior_paper(), mlabs_prior_paper(knots = "uniform"), mlabs_prior_labs())
  )
  for (prior in priors) {
    fit <- quick_fit(y ~ x + z, data, prior = prior, iter = 6000L)
    expect_lt(root_mean_square(fitted(fit) - sin(6 * data$x)), 0.09)
  }
})

test_that("the arguments restrict the model", {
  data <- joint_data(100L)
  additive <- quick_fit(y ~ ., data, prior = mlabs_prior(0:3, 1, FALSE), iter = 10000L)
  expect_identical(nrow(mlabs_importance(additive, pairs = TRUE)), 0L)
  steps <- quick_fit(y ~ ., data, prior = mlabs_prior(0, oblique = FALSE), iter = 10000L)
  nudged <- predict(steps, data + 1e-9) - predict(steps, data + 2e-9)
  expect_identical(stats::median(abs(nudged)), 0)
})

test_that("the background is there by default only where it can earn its cost", {
  wanted <- function(prior = mlabs_prior(), n = 500L, p = 10L, iter = 20000L) {
    !is.null(resolve_prior(prior, n, p, "gaussian", iter)$process)
  }
  expect_true(wanted())
  expect_true(wanted(mlabs_prior(background = TRUE), n = 1e6, p = 1L, iter = 10L))
  expect_false(wanted(mlabs_prior(background = FALSE)))
  expect_false(wanted(mlabs_prior(max_order = 2)))
  expect_false(wanted(p = 4L))
  expect_false(wanted(n = 4001L))
  expect_false(wanted(p = 2001L))
  expect_false(wanted(iter = 9999L))
})

test_that("the background takes up what many predictors do together, with honest intervals", {
  data <- joint_data(300L)
  new <- joint_data(500L, seed = 2L)
  fits <- lapply(c(FALSE, TRUE), function(background) {
    prior <- mlabs_prior(0:3, 1, FALSE, background = background)
    quick_fit(y ~ ., data, prior = prior, iter = 8000L)
  })
  errors <- vapply(fits, function(fit) root_mean_square(predict(fit, new) - new$y), 1)
  expect_lt(errors[[2L]], 0.8 * errors[[1L]])
  bounds <- predict(fits[[2L]], new, interval = "prediction")
  expect_gt(mean(bounds[, "lwr"] < new$y & new$y < bounds[, "upr"]), 0.85)
  expect_equal(bounds[, "fit"], predict(fits[[2L]], new))
})

test_that("the data switch the background off where terms are enough", {
  data <- withr::with_seed(1L, sim_friedman(1, rsnr = 50))
  fit <- quick_fit(y ~ ., data$train, iter = 20000L)
  expect_output(print(fit$prior), "background")
  expect_false(has_background_draws(fit))
})

test_that("a chain with a background goes on from where it stopped", {
  prior <- mlabs_prior(background = TRUE)
  fit <- quick_fit(y ~ ., joint_data(80L), prior = prior, iter = 3000L)
  more <- suppressWarnings(mlabs_continue(fit, iter = 40L, draws = 20L))
  expect_true(has_background_draws(fit))
  expect_gt(cor(fitted(more), fitted(fit)), 0.99)
  expect_true(all(vapply(more$chains[[1L]], function(chain) {
    length(chain$runs[[2L]]$terms$background) > 0L
  }, NA)))
})

test_that("beyond the training range predictions stay flat, but not under the paper's prior", {
  data <- transform(toy_data(100L), y = 3 * x * z + y / 10)
  new <- data.frame(x = c(max(data$x), 2, 1e300), z = 0.5)
  for (prior in both_priors()) {
    found <- predict(quick_fit(y ~ x + z, data, prior = prior), new)
    expect_identical(found, rep(found[[1L]], 3L))
  }
  found <- predict(quick_fit(y ~ x + z, data, prior = mlabs_prior_paper()), new + 9)
  expect_equal(found[[2L]], mean(data$y))
})

test_that("the small difference of two close predictors survives just outside their range", {
  withr::local_seed(1L)
  data <- data.frame(a = runif(200L), gap = rnorm(200L, 0, 0.005))
  data <- transform(data, b = a + gap, y = 200 * gap + rnorm(200L, 0, 0.05))
  fit <- quick_fit(y ~ a + b, data, iter = 20000L)
  new <- data.frame(a = 1.05, b = 1.05 + c(-0.005, 0.005))
  expect_lt(max(abs(predict(fit, new) - c(-1, 1))), 0.4)
})
