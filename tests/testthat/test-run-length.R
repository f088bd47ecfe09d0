moves <- function(fit) c(count_moves(fit, "warmup"), count_moves(fit))

test_that("a given length or warm-up is kept, and the other follows it", {
  run <- function(...) moves(mlabs(y ~ ., toy_data(), chains = 1, draws = 20, seed = 1, ...))
  expect_identical(run(iter = 900, warmup = 10), c(10, 900))
  expect_identical(run(iter = 1000), c(400, 1000))
  later <- run(warmup = 500)
  expect_identical(later[[1L]], 500)
  expect_gte(later[[2L]], 520)
})

test_that("the default length follows the data's difficulty, and not the cores", {
  data <- withr::with_seed(1L, sim_friedman(1, n = 100, rsnr = 10))$train
  fit <- function(y, cores = 1) {
    mlabs(data[2:6], y,
      prior = mlabs_prior(background = FALSE), chains = 2, draws = 100, cores = cores, seed = 1
    )
  }
  hard <- fit(data$y)
  expect_gt(count_moves(hard), 1.5 * count_moves(fit(withr::with_seed(1L, rnorm(100)))))
  expect_same_draws(hard, fit(data$y, cores = 2))
  expect_identical(chain_draws(hard), c(50L, 50L))
})

test_that("every family runs at the default length, in several runs", {
  data <- toy_data(40L)
  responses <- toy_responses(data)
  for (family in names(responses)) {
    fit <- mlabs(data["x"], responses[[family]],
      family = family, prior = mlabs_prior(background = FALSE), chains = 1, draws = 30, seed = 1
    )
    expect_true(all(is.finite(trace_draws(fit)$log_lik)), label = family)
  }
})

test_that("a prior with no intercept starts from no column at all", {
  fit <- mlabs(y ~ x, toy_data(), prior = mlabs_prior_paper(0:3, 1, 1), chains = 1, seed = 1)
  expect_gt(cor(fitted(fit), toy_data()$y), 0.5)
})

test_that("several runs make the default chains agree better than one run of as many moves", {
  data <- withr::with_seed(1L, sim_friedman(1, n = 150))$train
  fit <- function(...) {
    mlabs(y ~ ., data, gaussian(), prior = mlabs_prior(background = FALSE), seed = 1, ...)
  }
  default <- fit()
  error <- function(fit) judge_convergence(fit)$mc_error_f
  expect_lt(error(default), 0.8 * error(fit(iter = count_moves(default))))
})

test_that("progress never goes back, and ends with a fit of an unknown number of runs", {
  seen <- numeric()
  old <- new_progress
  withr::defer(utils::assignInNamespace("new_progress", old, "mlabs"))
  utils::assignInNamespace("new_progress", ns = "mlabs", function(...) {
    list(update = function(fraction) seen <<- c(seen, fraction), close = function() NULL)
  })
  data <- withr::with_seed(1L, sim_friedman(1, n = 1000))$train
  mlabs(y ~ ., data, cores = 1, seed = 1, verbose = TRUE, choices = list(runs = 2))
  expect_false(is.unsorted(c(0, seen, 1)))
  expect_gt(max(seen), 0.5)
})

test_that("one chain on tall data is the same on one thread and two", {
  data <- withr::with_seed(1L, sim_friedman(1, n = 20000))
  fits <- lapply(1:2, function(cores) {
    quick_fit(y ~ ., data$train, chains = 1L, iter = 3000L, warmup = 2800L, cores = cores)
  })
  expect_same_draws(fits[[1L]], fits[[2L]])
  expect_lt(root_mean_square(predict(fits[[1L]], data$test) - data$truth), 0.6)
})
