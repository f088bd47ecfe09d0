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
