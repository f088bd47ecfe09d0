d <- toy_data()

test_that("a formula that would expand too far is refused before it is expanded", {
  product <- paste0("X", 1:40, collapse = " * ")
  wide <- data.frame(matrix(d$x, 60L, 40L), d)
  terms <- c("linear(%s)", "linear(x, %s)", "(%s | g)", "(%s || g)", "(1 | %s)")
  for (formula in paste("y ~", sprintf(terms, product))) {
    expect_error(mlabs(formula, wide), class = "mlabs_error_limit")
  }
  sum <- paste0("(", paste0("X", 1:40, collapse = " + "), ")")
  expect_mlabs_error(mlabs(paste0("y ~ linear(", sum, "^20)"), wide), "linear()")
  for (side in c(product, paste0(sum, "^20"), ".^20")) {
    fit <- quick_fit(paste("y ~", side), wide, iter = 100L)
    expect_error(terms(fit), class = "mlabs_error_limit")
  }
})

test_that("a formula that removes the intercept is told that it is kept", {
  plain <- expect_silent(quick_fit(y ~ linear(g) - 1 + 1, d, iter = 100L))
  for (formula in c(y ~ 0 + linear(g), y ~ linear(g) - 1, y ~ -1 + linear(g), y ~ linear(g) + 0)) {
    expect_warning(fit <- quick_fit(formula, d, iter = 100L), "intercept is kept")
    expect_identical(coef(fit), coef(plain))
  }
  expect_mlabs_error(mlabs(y ~ linear(0 + g), d), "intercept")
  expect_silent(quick_fit(y ~ x + (0 + z | g), d, iter = 100L))
})
