test_that("bad settings of LARK are refused by name", {
  for (kernel in list("cauchy", character(), NA, NA_character_, 1, c("haar", "haar"), "")) {
    expect_mlabs_error(mlabs_prior_lark(kernel), "`kernel`", "\"laplace\"")
  }
  for (width in list(0, NA_real_, Inf, numeric(), "1", c(1, 500))) {
    expect_mlabs_error(mlabs_prior_lark(width = width), "`width`")
  }
  expect_mlabs_error(mlabs_prior_lark(max_order = 0), "`max_order`")
  expect_mlabs_error(mlabs_prior_lark(a = -1), "`a`")
  expect_mlabs_error(mlabs_prior_lark(b = 1:2), "`b`")
  expect_mlabs_error(mlabs_prior_lark(max_terms = 0), "`max_terms`")
  expect_mlabs_error(mlabs_prior_lark(kernels = "haar"), "Did you mean `kernel`")
  expect_mlabs_error(mlabs_prior_lark("haar", "laplace"), "unnamed")
})

test_that("LARK prints its settings", {
  prior <- mlabs_prior_lark(c("lap", "haar"), max_order = 12, width = 0.2)
  expect_identical(format(prior), "LARK (laplace, haar kernels; widths about 0.2; order up to 12)")
  expect_output(print(quick_fit(y ~ x, toy_data(), prior = mlabs_prior_lark())), "LARK")
})

test_that("a fit of one term is the kernel's formula", {
  formulas <- list(
    gaussian = function(u) exp(-u^2 / 2), laplace = function(u) exp(-abs(u)),
    haar = function(u) as.double(abs(u) <= 1)
  )
  withr::local_seed(1L)
  data <- data.frame(x = seq(10, 30, length.out = 200L))
  for (kernel in names(formulas)) {
    truth <- 2 * formulas[[kernel]]((data$x - 18) / 3)
    data$y <- truth + rnorm(200L, 0, 0.01)
    errors <- vapply(names(formulas), function(fitted_kernel) {
      prior <- mlabs_prior_lark(fitted_kernel, max_terms = 1)
      fit <- suppressWarnings(quick_fit(y ~ x, data, prior = prior, iter = 20000L))
      root_mean_square(fitted(fit) - truth)
    }, 1)
    expect_lt(errors[[kernel]], 0.01)
    expect_gt(min(errors[names(errors) != kernel]), 0.04)
  }
})

test_that("several kinds together fit a jump beside a smooth hill", {
  data <- toy_data(300L)
  truth <- (data$x > 0.5) + exp(-20 * (data$z - 0.5)^2)
  data$y <- truth + (data$y - sin(6 * data$x))
  error <- function(kernel) {
    fit <- quick_fit(y ~ x + z, data, prior = mlabs_prior_lark(kernel), iter = 6000L)
    root_mean_square(fitted(fit) - truth)
  }
  expect_lt(error(c("gaussian", "haar")), 0.85 * min(error("gaussian"), error("haar")))
})

test_that("one term can be a product over more than ten variables", {
  withr::local_seed(1L)
  x <- matrix(runif(12L * 800L), ncol = 12L)
  truth <- exp(-2 * rowSums((x - 0.5)^2))
  data <- data.frame(x, y = truth + rnorm(800L, 0, 0.01))
  error <- function(...) {
    prior <- mlabs_prior_lark(..., max_terms = 1)
    fit <- suppressWarnings(quick_fit(y ~ ., data[1:400, ], prior = prior, iter = 20000L))
    root_mean_square(predict(fit, data[-(1:400), ]) - truth[-(1:400)])
  }
  expect_lt(error(), 0.008)
  expect_gt(error(max_order = 10), 0.015)
})

test_that("LARK fits every family", {
  data <- toy_data(150L)
  responses <- toy_responses(data)
  for (family in names(responses)) {
    data$response <- responses[[family]]
    fit <- quick_fit(response ~ x + z, data, family = family, prior = mlabs_prior_lark())
    link <- as.matrix(predict(fit, data, type = "link"))
    expect_gt(cor(link[, ncol(link)], sin(6 * data$x)), 0.8, label = family)
  }
})

test_that("LARK takes factors and gaps, and its fits are saved, continued and explained", {
  data <- toy_data(200L)
  data$y <- data$y + (data$g == "b")
  data$x[1:20 * 10] <- NA
  data$y[1:20 * 10] <- 3
  prior <- mlabs_prior_lark(c("gaussian", "laplace", "haar"))
  fit <- quick_fit(y ~ x + z + g, data, prior = prior, iter = 6000L)
  new <- data.frame(x = c(0.25, 0.25, 0.75, NA), z = 0.5, g = c("a", "b", "a", "a"))
  expect_lt(max(abs(predict(fit, new) - c(1, 2, -1, 3))), 0.2)

  file <- withr::local_tempfile()
  saveRDS(fit, file)
  expect_identical(predict(readRDS(file), new), predict(fit, new))
  more <- mlabs_continue(readRDS(file), iter = 40L, draws = 20L)
  expect_gt(sum(chain_draws(more)), sum(chain_draws(fit)))
  expect_lt(max(abs(predict(more, new) - predict(fit, new))), 0.05)

  expect_identical(mlabs_importance(fit)$variable, c("x", "g", "z"))
  effect <- mlabs_effects(fit, "x")
  expect_gt(cor(effect$fit, sin(6 * effect$x), use = "complete.obs"), 0.99)
})
