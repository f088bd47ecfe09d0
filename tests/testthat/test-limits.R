d <- toy_data()

expect_limit <- function(code, what) {
  testthat::expect_error(code, paste0(what, ".*the limit is"), class = "mlabs_error_limit")
}

# `seq_len()` takes no memory until it is read, so these frames are refused unread or not at all.
test_that("data past a limit are refused within a small cap on memory", {
  skip_on_cran()
  refusals <- in_new_process(function() {
    stopifnot(mem.maxVSize(400) == 400)
    table <- function(rows, columns) {
      names <- c("y", paste0("v", seq_len(columns)))
      list2DF(stats::setNames(rep(list(seq_len(rows)), columns + 1L), names))
    }
    lapply(list(c(2e8, 1), c(5, 3e5), c(5e7, 100)), function(size) {
      data <- table(size[[1L]], size[[2L]])
      list(
        tryCatch(mlabs(y ~ ., data), error = identity),
        tryCatch(mlabs(data[-1L], data$y), error = identity)
      )
    })
  })
  for (i in 1:3) {
    for (error in refusals[[i]]) {
      expect_limit(stop(error), c("rows", "predictors", "values")[[i]])
    }
  }
})

test_that("too many levels, draws or new rows are refused", {
  rows <- 2L * (limits$levels + 1L)
  many <- data.frame(y = seq_len(rows), code = paste0("c", seq_len(rows / 2L)))
  expect_limit(mlabs(y ~ ., many), "`code` has 10,001 levels")
  expect_mlabs_error(mlabs(y ~ ., d, draws = limits$draws + 1), "`draws`", "100,000")
  fit <- quick_fit(y ~ x, d, iter = 4000, draws = 2000)
  expect_limit(predict(fit, list(x = seq_len(2e8))), "rows")
  expect_limit(link_draws(fit, list(x = matrix(0, 6e5))), "draws times rows")
  expect_limit(simulate(fit, 2e9), "`nsim`")
})

test_that("simulated data have the same limits", {
  expect_limit(sim_friedman(n = 2e9), "rows")
  expect_limit(sim_friedman(n_test = 2e9), "rows")
  expect_limit(sim_friedman(n = 1e6, p = 1e5), "values")
  expect_limit(sim_hwang(n = 2e9), "rows")
})

test_that("reaching the cap on terms gives a warning", {
  expect_warning(
    fit <- quick_fit(y ~ ., d, prior = mlabs_prior(max_terms = 2)),
    "max_terms",
    class = "mlabs_warning_max_terms"
  )
  expect_lte(max(trace_draws(fit)$terms), 2)
})
