test_that("each family's quantiles, sd and quantile residuals agree with its simulations", {
  skip_if_not_installed("survival")
  withr::local_seed(1L)
  data <- toy_data()
  responses <- toy_responses(data)
  for (name in names(responses)) {
    data$y <- responses[[name]]
    fit <- quick_fit(y ~ x, data, family = name)
    if (name == "ordinal") next
    if (name == "multinomial") {
      expect_mlabs_error(predict(fit, type = "quantile"), "classes")
      expect_mlabs_error(predict(fit, type = "sd"), "classes")
      expect_mlabs_error(residuals(fit, "quantile"), "classes")
      next
    }
    new <- data.frame(x = 0.5)
    drawn <- posterior_predict.mlabs(fit, new[rep(1L, 500L), , drop = FALSE])
    expect_equal(predict(fit, new, type = "sd") / sd(drawn), 1, tolerance = 0.1, label = name)
    upper <- c(predict(fit, new, type = "quantile", probs = 0.8))
    expect_lt(mean(drawn < upper), 0.82, label = name)
    expect_gt(mean(drawn <= upper), 0.78, label = name)
    scores <- residuals(fit, "quantile")
    expect_identical(is.na(scores), is.na(residuals(fit)), label = name)
    expect_lt(abs(mean(scores, na.rm = TRUE)), 0.45, label = name)
    expect_identical(residuals(fit, "quantile"), scores)
  }
})

test_that("quantiles and sd follow excluded rows, no rows and unknown offsets", {
  data <- toy_data()
  data$y[2L] <- NA
  fit <- quick_fit(y ~ x + offset(z), data, na.action = na.exclude)
  expect_identical(which(is.na(predict(fit, type = "sd"))), 2L)
  expect_identical(which(is.na(predict(fit, type = "quantile", probs = 0.5))), 2L)
  expect_identical(dim(predict(fit, data[0L, ], type = "quantile")), c(0L, 3L))
  expect_identical(predict(fit, data[0L, ], type = "sd"), numeric())
  unknown <- suppressWarnings(predict(fit, data.frame(x = 0.5, z = c(NA, 1)), type = "quantile"))
  expect_identical(unname(rowSums(is.na(unknown))), c(3, 0))
})

test_that("requests that make no sense are refused by name", {
  fit <- quick_fit(y ~ x, toy_data())
  for (probs in list(0, 1, 50, NA, "a", numeric(), NULL)) {
    expect_mlabs_error(predict(fit, type = "quantile", probs = probs), "`probs`")
  }
  expect_mlabs_error(predict(fit, probs = 0.5), "`probs`", "quantile")
  expect_mlabs_error(predict(fit, type = "sd", interval = "credible"), "`interval`")
  expect_mlabs_error(predict(fit, type = "quantile", se.fit = TRUE), "`se.fit`")
})
