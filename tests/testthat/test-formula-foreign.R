d <- transform(toy_data(), n = 20, s = round(20 * x), a = x > 0.5, b = z > 0.5)

test_that("a smooth stands for its variables", {
  plain <- quick_fit(y ~ x + z + g, d)
  k <- 5
  formulas <- c(
    y ~ s(x) + s(z, k = k, bs = "cr") + g, y ~ te(x, z) + g, y ~ mgcv::s(x, z, by = g),
    y ~ s(x, 4) + ti(x, z):g, y ~ t2(x, z, k = c(3, 3)) + g + s(s) - s
  )
  for (formula in formulas) {
    fit <- quick_fit(formula, d)
    expect_same_draws(fit, plain)
    expect_identical(predict(fit, d[1:3, ]), predict(plain, d[1:3, ]))
  }
  expect_same_draws(quick_fit(y ~ s(x - z) + s(log(z)), d), quick_fit(y ~ I(x - z) + log(z), d))
  expect_mlabs_error(mlabs(y ~ s(), d), "no variable")
})

test_that("the user's own function keeps its meaning, whatever its name", {
  s <- strata <- function(v) v^2
  expect_same_draws(quick_fit(y ~ s(x) + strata(z), d), quick_fit(y ~ I(x^2) + I(z^2), d))
})

test_that("other spellings of groups are refused with what to write", {
  formulas <- c(
    y ~ x | g, y ~ x + s(g, bs = "re"), y ~ x + frailty(g), y ~ cs(0 + x | g), y ~ x + Error(g)
  )
  for (formula in formulas) {
    expect_mlabs_error(mlabs(formula, d), "(1 | id)")
  }
  for (formula in c(y ~ x + strata(g), y ~ x + survival::strata(g), y ~ x + cluster(g))) {
    expect_mlabs_error(mlabs(formula, d), "ordinary predictor")
  }
  expect_mlabs_error(mlabs(y ~ x + stats::lag(z), d), "would not shift")
  expect_mlabs_error(mlabs(mvbind(y, z) ~ x, d), "one at a time")
})

test_that("a bar is a logical or only inside a function", {
  expect_mlabs_error(mlabs(y ~ x + (a | b), d), "I(a | b)")
  expect_mlabs_error(mlabs((a | b) ~ x, d), "I(a | b)")
  expect_mlabs_error(mlabs(s | trials(n) ~ x, d), "cbind(s, n - s)")
  expect_mlabs_error(mlabs(y | weights(z) + cens(a) ~ x, d), "weights = z", "Surv(y, event)")
  expect_mlabs_error(mlabs(y | se(x + z) ~ x, d), "1/(x + z)^2")
  expect_mlabs_error(mlabs(s | rate(n) ~ x, d), "offset(log(n))")
  expect_same_draws(quick_fit(y ~ I(a | b), d), quick_fit(y ~ o, transform(d, o = a | b)))
})

test_that("an offset may name its package", {
  expect_same_draws(quick_fit(y ~ x + stats::offset(z), d), quick_fit(y ~ x + offset(z), d))
})
