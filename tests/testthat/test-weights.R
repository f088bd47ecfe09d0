counted_fit <- function(...) {
  call <- sys.call()
  call[[1L]] <- quote(quick_fit)
  call[c("iter", "draws")] <- list(4000L, 200L)
  eval.parent(call)
}

test_that("fractional weights give the weighted chances and means", {
  withr::local_seed(1L)
  data <- data.frame(x = rep(0:1, 300L), class = sample(c("a", "b", "c"), 600L, TRUE))
  data$w <- c(a = 0.3, b = 0.9, c = 1.8)[data$class]
  data$count <- rpois(600L, 10 * data$w)
  shares <- c(tapply(data$w, data$class, sum) / sum(data$w))
  for (family in c("probit", "logit")) {
    fit <- counted_fit(class == "c" ~ x, data, family = family, weights = w)
    expect_equal(mean(predict(fit)), shares[["c"]], tolerance = 0.03)
  }
  fit <- counted_fit(class ~ x, data, weights = w)
  expect_equal(colMeans(predict(fit)), shares, tolerance = 0.04)
  fit <- counted_fit(count ~ x, data, family = "negbin", weights = w)
  expect_equal(mean(predict(fit)), weighted.mean(data$count, data$w), tolerance = 0.03)
})

test_that("fractional weights of censored times agree with survreg()", {
  skip_if_not_installed("survival")
  withr::local_seed(1L)
  time <- rlnorm(600L)
  data <- data.frame(x = rep(0:1, 300L), w = ifelse(time < 1.5, 1.4, 0.4))
  data$y <- survival::Surv(pmin(time, 1.5), time < 1.5)
  # The weights bend the times away from a log-normal shape.
  fit <- suppressWarnings(counted_fit(y ~ x, data, weights = w), classes = "mlabs_warning_misfit")
  reference <- survival::survreg(y ~ 1, data, weights = w, dist = "lognormal")
  expect_lt(abs(mean(predict(fit, type = "link")) - coef(reference)[[1L]]), 0.03)
  expect_equal(sigma(fit), reference$scale, tolerance = 0.03)
})

test_that("fractional weights are not trials", {
  data <- transform(toy_data(), w = z + 0.5, hits = rep(0:2, 20L))
  fit <- quick_fit(y > 0 ~ x, data, weights = w)
  expect_type(simulate(fit, seed = 1L)$sim_1, "logical")
  expect_setequal(predict(fit, interval = "prediction")[, -1L], 0:1)
  expect_equal(residuals(fit), (data$y > 0) - fitted(fit))
  fit <- quick_fit(cbind(hits, 4 - hits) ~ x, data, family = "logit", weights = w)
  expect_equal(unname(rowSums(simulate(fit, seed = 1L)$sim_1)), rep(4, 60L))
})

test_that("weights far from counts get a warning, unless they are precisions or trials", {
  data <- toy_data()
  for (w in list(round(5000 * data$z) + 1, 40 * data$z, rep(1 / 60, 60L))) {
    expect_warning(quick_fit(y > 0 ~ x, data, weights = w), class = "mlabs_warning_weights")
    expect_no_warning(quick_fit(y ~ x, data, weights = w), class = "mlabs_warning_weights")
  }
  expect_no_warning(
    quick_fit(round(z, 2L) ~ x, data, family = "logit", weights = rep(5000, 60L)),
    class = "mlabs_warning_weights"
  )
  expect_no_warning(
    quick_fit(Admit ~ Gender + Dept, as.data.frame(UCBAdmissions), weights = Freq),
    class = "mlabs_warning_weights"
  )
})

test_that("a weight that is assumed for new rows is named", {
  data <- toy_data()
  fit <- quick_fit(y ~ x, data, weights = rep(0.01, 60L))
  expect_warning(assumed <- predict(fit, data, interval = "prediction"), "weight of 1.*0.01")
  expect_identical(assumed, predict(fit, data, interval = "prediction", weights = rep(1, 60L)))
  expect_warning(simulate(fit, newdata = data), "weight of 1")
  expect_no_warning(predict(fit, data, interval = "credible"))
  expect_no_warning(predict(fit, interval = "prediction"))
})

test_that("frequency weights are repeated rows", {
  skip_if_not_installed("hardhat")
  data <- toy_data()
  times <- rep(0:2, 20L)
  expect_same_draws(
    quick_fit(y ~ x, data, weights = hardhat::frequency_weights(times)),
    quick_fit(y ~ x, data[rep(1:60, times), ])
  )
})
