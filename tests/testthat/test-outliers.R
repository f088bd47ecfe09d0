test_that("gross outliers are pointed out, and a long tail is not", {
  withr::local_seed(1L)
  d <- data.frame(x = runif(300L), z = runif(300L))
  d$y <- rnorm(300L, sin(5 * d$x), 0.3)
  for (signs in list(1, c(-1, 1))) {
    d$spoilt <- d$y + 15 * signs * (seq_len(300L) <= 16L)
    expect_warning(
      quick_fit(spoilt ~ x + z, d, iter = 3000L), "\"student\"", class = "mlabs_warning_outliers"
    )
  }
  d$skewed <- d$y + rlnorm(300L)
  expect_null(quick_fit(skewed ~ x + z, d, iter = 3000L)$notices)
})
