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

test_that("the arguments decide whether there is a process, and the data's size does not", {
  process <- function(prior = mlabs_prior(), n = 500L, p = 10L) {
    resolve_prior(prior, p, "gaussian", n = n)$predictors[[1L]]$integrated
  }
  expect_true(process()$optional)
  expect_false(process(mlabs_prior(max_order = 1, background = TRUE))$optional)
  expect_null(process(mlabs_prior(background = FALSE)))
  expect_null(process(mlabs_prior(max_order = 2)))
  expect_null(process(mlabs_prior(degrees = 1)))
  for (size in list(c(3, 1), c(1e6, 1), c(50, 1e4))) {
    expect_identical(process(n = size[[1L]], p = size[[2L]]), process())
  }
})

test_that("the length of a run does not change the prior", {
  data <- joint_data(40L)
  for (y in list(data$y, data$y > 0)) {
    priors <- lapply(c(100L, 12000L), function(iter) quick_fit(data[1:8], y, iter = iter)$prior)
    expect_identical(priors[[1L]], priors[[2L]])
    expect_output(print(priors[[1L]]), "background")
  }
})

test_that("the small difference of two close predictors survives just outside their range", {
  withr::local_seed(1L)
  data <- data.frame(a = runif(200L), gap = rnorm(200L, 0, 0.005))
  data <- transform(data, b = a + gap, y = 200 * gap + rnorm(200L, 0, 0.05))
  fit <- quick_fit(y ~ a + b, data, iter = 20000L)
  new <- data.frame(a = 1.05, b = 1.05 + c(-0.005, 0.005))
  expect_lt(max(abs(predict(fit, new) - c(-1, 1))), 0.5)
})
