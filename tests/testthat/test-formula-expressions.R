d <- toy_data()

expect_same_likelihood <- function(fit, data, rows) {
  testthat::expect_equal(
    log_lik.mlabs(fit, newdata = data[rows, ]), log_lik.mlabs(fit)[, rows, drop = FALSE]
  )
}

test_that("a response is read from the data, and is never among the dot's predictors", {
  plain <- quick_fit(y ~ ., d)
  y <- rev(d$y)
  target <- "y"
  m <- as.matrix(d[-3L])
  formulas <- c(
    get(target) ~ ., eval(as.name(target)) ~ ., d$y ~ ., d[[target]] ~ ., d[, 4] ~ ., m[, "y"] ~ .,
    unlist(d[4]) ~ .
  )
  for (formula in formulas) {
    fit <- quick_fit(formula, d)
    expect_same_draws(fit, plain)
    expect_same_likelihood(fit, transform(d), 5:3)
  }
  outcome <- d$y
  expect_same_draws(quick_fit(outcome ~ ., d), plain)
  expect_identical(quick_fit(exp(outcome) ~ ., d)$design$labels, c("x", "z", "g"))
  expect_mlabs_error(mlabs(get(target) ~ x + y, d), "`y` cannot also")
  expect_mlabs_error(mlabs(get(3) ~ x, d), "name of a column")
})

test_that("indirect predictors, weights and offsets are read from the data", {
  name <- "x"
  other <- "z"
  x <- z <- rev(d$x)
  new <- toy_data(seed = 2L)
  plain <- quick_fit(y ~ x + log(z), d)
  for (formula in c(y ~ get(name) + log(get(other)), y ~ d$x + log(d[["z"]]))) {
    fit <- quick_fit(formula, d)
    expect_identical(predict(fit, new), predict(plain, new))
  }
  fit <- quick_fit(y ~ x, d, weights = get(other), offset = get(other))
  expect_identical(predict(fit, new), predict(quick_fit(y ~ x, d, weights = z, offset = z), new))
})

test_that("values from outside the data are never passed off as those of new rows", {
  held <- list(v = d$z, y = d$y + 1)
  other <- toy_data(seed = 3L)
  expect_mlabs_error(predict(quick_fit(y ~ x + held$v, d), d), "`held$v`", "outside")
  expect_mlabs_error(predict(quick_fit(y ~ x + other$z, d), d), "`other$z`", "outside")
  expect_mlabs_error(predict(quick_fit(d$y ~ d$x), d), "`d$x`", "outside")
  expect_mlabs_error(log_lik.mlabs(quick_fit(held$y ~ x, d), newdata = d), "`held$y`", "outside")
  expect_mlabs_error(log_lik.mlabs(quick_fit(other$y ~ x, d), newdata = d), "`other$y`", "outside")
})

test_that("a computed response means on new rows what it meant in training", {
  k <- 2
  high <- which(d$y > 0.5)
  formulas <- c(
    scale(y) ~ x, I(y / sd(y)) ~ x, log(y + k) ~ x, I(y > median(y)) ~ x, cut(y, 3) ~ x,
    factor(y > 0, labels = c("down", "up")) ~ x
  )
  for (formula in formulas) {
    expect_silent(fit <- quick_fit(formula, d))
    expect_same_likelihood(fit, d, high)
    expect_same_likelihood(fit, d, high[[1L]])
  }
  expect_mlabs_error(log_lik.mlabs(quick_fit(rank(y) ~ x, d), newdata = d[high, ]), "other rows")

  old <- quick_fit(scale(y) ~ x, d)
  old$design$response <- NULL
  expect_mlabs_error(log_lik.mlabs(old, newdata = d[high, ]), "`scale(y)`", "other rows")

  skip_if_not_installed("survival")
  d$status <- 1 + (d$z < 0.7)
  fit <- quick_fit(survival::Surv(exp(y), status) ~ x, d)
  expect_same_likelihood(fit, d, which(d$status == 1))
})

test_that("factor() of a number keeps its levels, and takes their labels", {
  formulas <- c(
    mpg ~ factor(cyl), mpg ~ as.integer(as.factor(cyl)), mpg ~ relevel(factor(cyl), "6"),
    mpg ~ factor(cyl, labels = c("few", "some", "many")), mpg ~ ordered(cyl)
  )
  for (formula in formulas) {
    expect_silent(fit <- quick_fit(formula, mtcars))
    for (cyl in list(8, 8L, "8", factor(8))) {
      expect_equal(predict(fit, data.frame(cyl = cyl)), fitted(fit)[[5L]], ignore_attr = TRUE)
    }
  }
  fit <- quick_fit(mpg ~ factor(cyl) + log(cyl), mtcars)
  expect_mlabs_error(predict(fit, data.frame(cyl = factor(8))), "`cyl`", "numbers")
})

test_that("an ordered level without training rows is unseen", {
  d$g <- ordered(d$g, c("a", "between", "b", "c", "top"))
  fit <- quick_fit(y ~ x + g, d)
  expect_same_draws(fit, quick_fit(y ~ x + g, droplevels(d)))
  for (level in c("between", "top")) {
    new <- transform(d[1L, ], g = ordered(level, levels(g)))
    expect_warning(value <- predict(fit, new), level, class = "mlabs_warning_new_level")
    expect_identical(value, predict(fit, transform(new, g = NA)))
  }
})
