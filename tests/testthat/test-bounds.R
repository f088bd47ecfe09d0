test_that("a response a rounding from its bound is encoded as on it", {
  over <- 0.1 + 0.2 - 0.3
  inner <- c(0.2, 0.5, 0.9)
  expect_on_bounds <- function(family, near, exact) {
    encode <- function(y) get_family(family)$encode(y, NULL, NULL, "y")
    expect_identical(encode(near), encode(exact))
  }
  expect_on_bounds("beta", c(inner, over, -over, 1 - 2e-16, 1 + 3e-16), c(inner, 0, 0, 1, 1))
  expect_on_bounds("logit", c(over, -over, 1 - 2e-16, 1 + 3e-16), c(0, 0, 1, 1))
  expect_on_bounds("poisson", c(-over, over, 3), c(0, 0, 3))
  for (unit in c(1e-30, 1, 1e9)) {
    expect_on_bounds("hurdle", unit * c(inner, over, -over), unit * c(inner, 0, 0))
  }
  expect_identical(resolve_family(NULL, c(over, 1 - 2e-16, 1), "y"), "probit")
  for (family in c("gamma", "lognormal")) {
    expect_mlabs_error(mlabs(1:4, c(inner, over), family = family), "row 4")
  }
})

test_that("tiny values that others lead down to are kept", {
  y <- 10^-(1:20)
  for (family in c("beta", "gamma", "lognormal")) {
    expect_identical(get_family(family)$encode(y, NULL, NULL, "y")$response$y, y)
  }
  expect_identical(resolve_family(NULL, 1e-20 * 1:3, "y"), "continuous")
})
