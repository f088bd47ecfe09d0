d <- toy_data()

test_that("subset picks rows as in lm", {
  expected <- quick_fit(y ~ ., d[d$z > 0.3, ])
  cutoff <- 0.3
  expect_same_draws(quick_fit(y ~ ., d, subset = z > cutoff), expected)
  expect_same_draws(quick_fit(y ~ ., d, subset = d$z > 0.3), expected)
  expect_same_draws(quick_fit(y ~ ., d, subset = which(z > 0.3)), expected)
  expect_same_draws(quick_fit(y ~ ., d, subset = -which(z <= 0.3)), expected)
  expect_same_draws(quick_fit(y ~ ., d, subset = ifelse(z > 0.3, TRUE, NA)), expected)
  expect_same_draws(quick_fit(y ~ ., d, subset = rownames(d)[z > 0.3]), expected)
  expect_same_draws(quick_fit(d[1:3], d$y, subset = d$z > 0.3), expected)
  expect_identical(nobs(quick_fit(y ~ ., d, subset = c(1:60, 1:5))), 65L)
  for (bad in list(c(TRUE, FALSE), 61, c(-1, 2), "nobody", d$g)) {
    expect_mlabs_error(mlabs(y ~ ., d, subset = bad), "`subset`")
  }
  expect_mlabs_error(mlabs(y ~ ., d, subset = nowhere > 1), "`subset`", "nowhere")
})

test_that("a level left out by subset is unseen", {
  fit <- quick_fit(y ~ ., d, subset = g != "c")
  expect_warning(predict(fit, d), "\"c\" in `g`", fixed = TRUE)
})

test_that("a missing response, or a weight of zero, drops its row in every family", {
  skip_if_not_installed("survival")
  w <- rep(0:2, 20)
  kept <- w > 0 & !seq_len(60L) %in% 2:3
  responses <- toy_responses(d)
  for (family in names(responses)) {
    y <- responses[[family]]
    y[2:3] <- NA
    fit <- quick_fit(d[1:3], y, family = family, weights = w)
    expect_identical(nobs(fit), 38L)
    expect_same_draws(fit, quick_fit(d[kept, 1:3], y[kept], family = family, weights = w[kept]))
  }
})

test_that("na.omit and na.exclude act as in lm", {
  d$x[c(2, 9)] <- NA
  d$y[5] <- NA
  complete <- quick_fit(y ~ ., na.omit(d))
  for (action in list(na.omit, na.exclude, "na.exclude")) {
    fit <- quick_fit(y ~ ., d, na.action = action)
    linear <- lm(y ~ ., d, na.action = action)
    expect_same_draws(fit, complete)
    expect_identical(na.action(fit), na.action(linear))
    expect_identical(nobs(fit), nobs(linear))
    expect_identical(is.na(fitted(fit)), unname(is.na(fitted(linear))))
    expect_identical(is.na(residuals(fit)), unname(is.na(residuals(linear))))
    expect_identical(nrow(predict(fit, interval = "credible")), length(fitted(linear)))
  }
  expect_identical(nobs(quick_fit(y ~ ., d, na.action = na.pass)), 59L)
  expect_identical(nobs(quick_fit(y ~ z, d, na.action = na.omit)), 59L)
  expect_mlabs_error(mlabs(y ~ ., d, na.action = na.fail), "`x`", "`y`")
  expect_mlabs_error(mlabs(y ~ ., d, na.action = "na.nothing"), "`na.action`")
  expect_mlabs_error(mlabs(y ~ ., d, na.action = function(f) replace(f, is.na(f), 0)), "drop rows")
})

test_that("weights are found in the data or the caller, and pull the fit", {
  d$w <- rep(c(1, 1e-4), 30)
  d$y <- d$y + 5 * (d$w < 1)
  fit <- quick_fit(y ~ x, d, weights = w, iter = 3000)
  expect_lt(root_mean_square(fitted(fit) - sin(6 * d$x)), 0.5)
  formula <- y ~ x
  wrapper <- function(weights) quick_fit(formula, d, weights = weights, iter = 3000)
  expect_same_draws(wrapper(d$w), fit)
})

test_that("bad weights are refused", {
  ones <- rep(1, 60)
  for (bad in list(-ones, ones[-1], 1, replace(ones, 3, NA), replace(ones, 3, Inf), d$g, "w")) {
    expect_mlabs_error(mlabs(y ~ ., d, weights = bad), "`weights`")
    expect_mlabs_error(mlabs(y ~ ., d, weights = bad, na.action = na.omit), "`weights`")
  }
  expect_mlabs_error(mlabs(y ~ ., d, weights = 0 * ones), "zero weight")
})

test_that("an offset is read from the new data", {
  d$y <- d$y + 10 * d$z
  k <- 10
  fit <- quick_fit(y ~ x + offset(k * z), d, iter = 3000)
  expect_lt(root_mean_square(residuals(fit)), 0.15)
  moved <- transform(d, z = z + 1)
  expect_equal(predict(fit, moved), predict(fit) + 10)
  argument <- quick_fit(y ~ x, d, offset = k * z, iter = 3000)
  expect_identical(predict(argument, moved), predict(fit, moved))
  both <- quick_fit(y ~ x + offset(4 * z), d, offset = 6 * z)
  expect_equal(predict(both, moved), predict(both) + 10)
  expect_mlabs_error(predict(fit, d["x"]), "`z`")
  expect_mlabs_error(predict(fit, transform(d, z = NA_real_)), "`offset`")
})

test_that("an offset that is a bare vector must be given again", {
  for (fit in list(quick_fit(d["x"], d$y, offset = d$z), quick_fit(y ~ x, d, offset = d$z))) {
    expect_mlabs_error(predict(fit, d), "`offset`")
    expect_identical(predict(fit, d, offset = d$z), predict(fit))
  }
})

test_that("bad offsets are refused", {
  for (bad in list(d$z[-1], replace(d$z, 1, -Inf), replace(d$z, 1, Inf), d$g)) {
    expect_mlabs_error(mlabs(y ~ x, d, offset = bad), "`offset`")
  }
  d$z[1] <- NA
  expect_identical(nobs(quick_fit(y ~ x + offset(z), d, na.action = na.omit)), 59L)
})

test_that("weights() follows na.action as in lm", {
  d$y[[2L]] <- NA
  expect_null(weights(quick_fit(y ~ x, d)))
  for (action in c(na.omit, na.exclude)) {
    expect_identical(
      weights(quick_fit(y ~ x, d, weights = z, na.action = action)),
      unname(weights(lm(y ~ x, d, weights = z, na.action = action)))
    )
  }
})
