test_that("a value that only the held-out rows have is scored", {
  d <- toy_data()
  loss <- function(y, family) {
    d$y <- y
    cv <- mlabs_cv(
      y ~ x, d, mlabs_prior(background = FALSE), folds = rep(1:2, 30L), family = family,
      chains = 1, iter = 300, draws = 20, cores = 1, seed = 1
    )
    cv$scores$log_loss
  }
  expect_true(all(is.finite(loss(c(0, 1, plogis(d$y[-(1:2)])), "beta"))))
  expect_true(all(is.finite(loss(c(2.5, 0, 0, round(exp(1 + d$y[-(1:3)]))), "hurdle"))))
})
