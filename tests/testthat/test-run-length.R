test_that("a given length or warm-up is kept, and the other follows it", {
  expect_identical(run_length(250, 10, "gaussian", 900L, 10L), list(iter = 900L, warmup = 10L))
  expect_identical(run_length(250, 10, "gaussian", iter = 1000L)$warmup, 400L)
  usual <- run_length(250, 10, "gaussian")
  later <- run_length(250, 10, "gaussian", warmup = 1000000L)
  expect_identical(later$iter - later$warmup, usual$iter - usual$warmup)
})

test_that("the default length leaves room for the default draws at any size", {
  for (n in c(3, 250, 1e4, 1e6, 1e9)) {
    for (family in c("gaussian", "multinomial")) {
      run <- run_length(n, 1, family)
      expect_gte(run$iter - run$warmup, 250L)
      expect_gt(run_length(n, 1000, family)$iter, run$iter)
    }
  }
})

test_that("one chain on tall data is the same on one thread and two", {
  data <- withr::with_seed(1L, sim_friedman(1, n = 20000))
  fits <- lapply(1:2, function(cores) {
    quick_fit(y ~ ., data$train, chains = 1L, iter = 3000L, warmup = 2800L, cores = cores)
  })
  expect_same_draws(fits[[1L]], fits[[2L]])
  expect_lt(root_mean_square(predict(fits[[1L]], data$test) - data$truth), 0.6)
})
