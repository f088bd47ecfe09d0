# A coefficient is a difference of means, with an honest standard error, or it comes with a warning.

arm_fit <- function(formula, data, ...) {
  mlabs(formula, data, chains = 2L, iter = 3000L, draws = 300L, cores = 1L, seed = 1L, ...)
}

arm_error <- function(fit) sqrt(vcov(fit)["arm", "arm"])

test_that("a coefficient follows least squares and the sandwich, whatever the noise", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(1000L), arm = rep(c(0, 0, 0, 1), 250L))
  noises <- list(
    responders = rnorm(1000L) + 8 * data$arm * rbinom(1000L, 1L, 0.1),
    uneven = rnorm(1000L, 0, 0.3 + 2 * data$arm), skewed = rlnorm(1000L) * (1 + data$arm)
  )
  for (name in names(noises)) {
    fit <- suppressWarnings(
      arm_fit(y ~ x + linear(arm), transform(data, y = x + noises[[name]])),
      classes = "mlabs_warning_outliers"
    )
    test <- t.test(noises[[name]] ~ data$arm)
    # Both see the same noise, so they differ by the error of f and of the draws alone.
    expect_lt(abs(coef(fit)[["arm"]] - diff(test$estimate)), 0.5 * test$stderr, label = name)
    expect_near(log(arm_error(fit) / test$stderr), 0, 1 / sqrt(2 * 200), label = name)
  }
})

test_that("replicated settings do not widen a standard error, with or without other covariates", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(60L), z = runif(60L), arm = 0:1)[rep(1:60, 6L), ]
  data <- transform(data, age = runif(360L), y = sin(5 * x) + 0.8 * arm + rnorm(360L, 0, 0.5))
  for (formula in c(y ~ x + z + linear(arm), y ~ . + linear(arm))) {
    fit <- expect_silent(arm_fit(formula, data))
    expect_lt(arm_error(fit), 2 * 0.5 / sqrt(90))
    expect_near(coef(fit)[["arm"]], 0.8, arm_error(fit))
  }
})

test_that("rows that share predictors but not their arm are all kept for its control", {
  withr::local_seed(1L)
  x <- cbind(sample(3L, 300L, TRUE), sample(4L, 300L, TRUE))
  expect_identical(find_settings(x, rbinom(300L, 1L, x[, 1L] / 4))$rows, 1:300)
  expect_length(find_settings(x, x[, 1L] * x[, 2L])$rows, 12L)
})

test_that("a column that the flexible part can mimic is named", {
  withr::local_seed(2L)
  data <- transform(toy_data(400L), arm = as.numeric(x > 0.5))
  data$y <- data$x + 0.5 * data$arm + rnorm(400L, 0, 0.3)
  expect_warning(
    fit <- arm_fit(y ~ x + linear(arm), data), "`arm`", class = "mlabs_warning_unidentified"
  )
  expect_null(fit$prior$stated$controls[1L][[1L]])
  data$arm <- as.numeric(data$g == "a")
  expect_warning(quick_fit(y ~ x + g + linear(arm), data), "`arm` is all but fixed")
})

test_that("an effect that may vary has a control, and a summary that warns off its coefficient", {
  withr::local_seed(2L)
  data <- transform(toy_data(400L), arm = rbinom(400L, 1L, 0.1 + 0.8 * x))
  fit <- expect_silent(quick_fit(y ~ linear(arm) + arm + x, data))
  expect_identical(fit$prior$stated$controls[[1L]]$column, "arm")
  expect_output(print(summary(fit)), "shares the effect of `arm`")
})

test_that("an arm without events is named, and one with events is not", {
  skip_if_not_installed("survival")
  withr::local_seed(1L)
  data <- data.frame(x = runif(100L), arm = 0:1, time = rlnorm(100L))
  for (spared in 0:1) {
    data$event <- data$time < 1.5 & data$arm * spared == 0
    data$time[!data$event] <- 1.5
    for (formula in c(event ~ x + linear(arm), survival::Surv(time, event) ~ x + linear(arm))) {
      expect_warning(arm_fit(formula, data), if (spared) "say little about `arm`" else NA)
    }
  }
})

test_that("a vague coefficient that the flexible part shares is said to be shared", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(100L), arm = 0:1)
  data$event <- data$x < 0.7 & data$arm == 0
  expect_warning(arm_fit(event ~ x + arm + linear(arm), data), "flexible part shares the effect")
  expect_warning(arm_fit(event ~ x + linear(arm), data), "are the prior's[.]$")
})
