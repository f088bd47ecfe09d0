test_that("amounts recover their mean and their spread, in any units", {
  withr::local_seed(1L)
  data <- wave_data()
  for (shape in c(0.3, 4, 1e4)) {
    data$y <- 1e-20 * rgamma(300L, shape, shape / exp(data$link))
    fit <- quick_fit(y ~ x + z, data, family = Gamma("log"), iter = 6000L)
    expect_lt(wave_error(fit, log(1e-20)), curve_bound(1 / sqrt(shape), 300))
    expect_near(sigma(fit) * sqrt(shape), 1, 1 / sqrt(2 * 300))
  }
})

test_that("a weight is the number of amounts in an average, as in glm()", {
  withr::local_seed(1L)
  data <- data.frame(g = gl(2L, 100L), w = rep(c(1, 30), 100L))
  data$y <- rgamma(200L, 2 * data$w, 2 * data$w / c(1, 5)[data$g])
  fit <- quick_fit(y ~ g, data, family = "gamma", weights = w, iter = 4000L, draws = 400L)
  usual <- glm(y ~ g, Gamma("log"), data, weights = w)
  expect_equal(sigma(fit), sqrt(deviance(usual) / df.residual(usual)), tolerance = 0.03)
  expect_equal(residuals(fit, "deviance"), unname(residuals(usual)), tolerance = 0.04)
  errors <- function(model) unname(predict(model, data[100:101, ], "link", se.fit = TRUE)$se.fit)
  expect_equal(errors(fit) / summary(usual)$coefficients[[1L, 2L]], c(1, 1), tolerance = 0.3)
})
