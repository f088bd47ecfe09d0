test_that("predict() takes other packages' spellings", {
  fit <- quick_fit(y > 0 ~ x, toy_data())
  expect_identical(predict(fit, type = "prob"), predict(fit))
  expect_identical(predict(fit, type = "lp"), predict(fit, type = "link"))
  for (interval in c("confidence", "confid", "conf", "c")) {
    expect_identical(predict(fit, interval = interval), predict(fit, interval = "credible"))
  }
  expect_identical(predict(fit, na.action = na.pass), predict(fit))
  expect_mlabs_error(predict(fit, na.action = na.omit), "`na.action`")
  expect_mlabs_error(predict(fit, type = "class", se.fit = TRUE), "`se.fit`")
})

test_that("se.fit is the posterior standard deviation", {
  skip_if_not_installed("rstantools")
  data <- toy_data()
  for (y in list(data$y, data$y > 0, data$g)) {
    fit <- quick_fit(data["x"], y)
    for (type in c("response", "link")) {
      found <- predict(fit, data[1:4, ], type, se.fit = TRUE)
      draws <- rstantools::posterior_linpred(fit, type == "response", data[1:4, ])
      expect_identical(found$fit, predict(fit, data[1:4, ], type))
      expect_equal(found$se.fit, apply(draws, seq_along(dim(draws))[-1L], sd))
    }
  }
})

test_that("geom_smooth() draws the credible band", {
  skip_if_not_installed("ggplot2")
  settings <- list(chains = 2L, iter = 1000L, draws = 40L, cores = 1L, seed = 1L)
  layer <- ggplot2::geom_smooth(
    method = mlabs, formula = y ~ x, method.args = settings, level = 0.8
  )
  band <- ggplot2::layer_data(ggplot2::ggplot(toy_data(), ggplot2::aes(x, y)) + layer)
  expected <- predict(quick_fit(y ~ x, toy_data()), band["x"], interval = "credible", level = 0.8)
  expect_equal(as.matrix(band[c("y", "ymin", "ymax")]), expected, ignore_attr = TRUE)
})
