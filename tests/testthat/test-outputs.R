pair_data <- function(n = 300L) {
  withr::local_seed(1L)
  data <- data.frame(x = runif(n), z = runif(n), arm = 0:1)
  noise <- rnorm(n)
  data$a <- sin(5 * data$x) + 0.3 * noise
  data$b <- 1000 * (data$z + data$arm + 0.3 * (0.8 * noise + 0.6 * rnorm(n)))
  data$a[1:30] <- NA
  data$b[25:60] <- NA
  data
}

pair_fit <- once(function() {
  quick_fit(cbind(a, b) ~ x + z + linear(arm), pair_data(), iter = 3000L, draws = 400L)
})

test_that("responses keep their own scales and gaps", {
  data <- pair_data()
  fit <- pair_fit()
  expect_identical(nobs(fit), 294L)
  expect_identical(vapply(fit$components, nobs, 1L), c(a = 270L, b = 264L))
  found <- predict(fit, data)
  expect_identical(colnames(found), c("a", "b"))
  expect_lt(root_mean_square(found[, "a"] - sin(5 * data$x)), curve_bound(0.3, 270))
  expect_lt(root_mean_square(found[, "b"] / 1000 - data$z - data$arm), curve_bound(0.3, 264))
  expect_near(sigma(fit) / c(1, 1000), 0.3, 0.3 / sqrt(2 * 264))
  expect_near(coef(fit)["arm", ] / c(1, 1000), 0:1, 0.6 / sqrt(264))
  expect_equal(fitted(fit), found[-(25:30), ])
  expect_equal(residuals(fit), as.matrix(data[-(25:30), c("a", "b")]) - fitted(fit),
    ignore_attr = TRUE
  )
  band <- predict(fit, data, interval = "prediction")
  expect_equal(band[, "b", ], predict(fit$components$b, data, interval = "prediction"))
  omitted <- quick_fit(cbind(a, b) ~ x, data, na.action = na.exclude, iter = 200L)
  expect_identical(which(is.na(fitted(omitted)[, "a"])), 1:60)
})

test_that("draws of new responses have their noise's correlation", {
  fit <- pair_fit()
  new <- pair_data()[101:120, ]
  means <- posterior_epred.mlabs_outputs(fit, new)
  expect_equal(colMeans(means), predict(fit, new), tolerance = 1e-6)
  noise <- matrix(posterior_predict.mlabs_outputs(fit, new, seed = 1L) - means, ncol = 2L)
  expect_near(atanh(cor(noise)[1L, 2L]), atanh(0.8), 1 / sqrt(240))
  expect_near(apply(noise, 2L, sd) / sigma(fit), 1, 0.02)
  expect_identical(dim(posterior_predict.mlabs_outputs(fit, new, ndraws = 1L)), c(1L, 20L, 2L))
  expect_output(print(summary(fit)), "Correlation of the noise")
})

test_that("the tools take several responses, or say that they cannot", {
  fit <- pair_fit()
  importance <- mlabs_importance(fit, ndraws = 10L)
  expect_identical(importance$variable[!duplicated(importance$response)], c("x", "arm"))
  effects <- mlabs_effects(fit, "z", grid = list(z = c(0.2, 0.8)))
  expect_near(diff(effects$fit[effects$response == "b"]), 600, 70)
  withr::local_pdf(NULL)
  for (shown in list(fit, importance, effects)) expect_identical(plot(shown), shown)
  scores <- mlabs_cv(cbind(a, b) ~ ., pair_data(), folds = 2L, iter = 1000L, draws = 40L)$summary
  expect_near(log(c(scores$rmse_a, scores$rmse_b / 1000) / 0.32), 0, 0.05)
  longer <- mlabs_continue(unserialize(serialize(fit, NULL)), iter = 200L, draws = 20L)
  expect_identical(dim(posterior_epred.mlabs_outputs(longer)), c(420L, 294L, 2L))
  expect_null(coef(update(fit, . ~ x, iter = 200L, draws = 20L)))
  for (tool in list(mlabs_explain, vcov, simulate, as.matrix)) {
    expect_mlabs_error(tool(fit), "one response", "fit$components")
  }
  fit$components$b <- NULL
  expect_mlabs_error(predict(fit), "damaged", "`components`")
})

test_that("a matrix of counts keeps its meaning, and one of the wrong kind is named", {
  data <- data.frame(x = runif(30L), s = rpois(30L, 3), f = rpois(30L, 3) + 1)
  short <- function(...) mlabs(..., iter = 100L, draws = 8L, cores = 1L)
  expect_mlabs_error(short(cbind(s, f) ~ x, data), "binomial()", "\"continuous\"")
  expect_identical(short(cbind(s, f) ~ x, data, binomial())$family, "logit")
  expect_s3_class(short(data["x"], data[-1L], "gaussian"), "mlabs_outputs")
  expect_mlabs_error(short(data["x"], t(data)), "transposed")
  expect_mlabs_error(short(data["x"], cbind(data, id = "a")), "all be numbers")
  expect_mlabs_error(short(data["x"], cbind(data$x, b = Inf)), "infinite in row 1 of `b`")
  expect_mlabs_error(short(data["x"], cbind(data$x, b = NA)), "3 rows", "`b`")
  expect_mlabs_error(predict(pair_fit(), along = 1), "only for a fit of curves")
})
