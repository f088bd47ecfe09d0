# Errors with a standard deviation of 1, and that `correlation` at a distance of 1.
ar_errors <- function(t, correlation) {
  carry <- function(last, kept) kept * last + sqrt(1 - kept^2) * rnorm(1L)
  Reduce(carry, correlation^diff(t), rnorm(1L), accumulate = TRUE)
}

panel <- function(series, length, correlation = 0.7) {
  t <- seq_len(length)
  one <- function(id) data.frame(id, t, e = ar_errors(t, correlation))
  data <- do.call(rbind, lapply(paste0("s", seq_len(series)), one))
  data$x <- runif(nrow(data))
  data$y <- data$x + data$t / length + data$e
  data
}

panel_fit <- once(function() {
  withr::local_seed(1L)
  quick_fit(y ~ t + linear(x) + ar1(t | id), panel(40L, 20L), gaussian(), iter = 4000, draws = 400)
})

test_that("the correlation and a coefficient agree with generalised least squares", {
  skip_if_not_installed("nlme")
  fit <- panel_fit()
  peer <- nlme::gls(y ~ t + x, fit$frame, nlme::corAR1(form = ~ t | id))
  se <- sqrt(vcov(peer)[["x", "x"]])
  expect_near(summary(fit)$series["cor(ar1)", "mean"], 0.7, sqrt((1 - 0.7^2) / 760))
  expect_near(coef(fit)[["x"]], coef(peer)[["x"]], se / 5)
  expect_near(sqrt(vcov(fit)[[1L]]) / se, 1, 0.06)
  expect_near(sigma(fit) / sigma(peer), 1, 0.02)
  expect_output(print(fit), "ar1(t | id), where one step is 1", fixed = TRUE)
})

test_that("forecasts carry the last error forward, and `re_formula = NA` leaves it out", {
  fit <- panel_fit()
  last <- fit$frame$t == 20
  new <- transform(fit$frame[last, ], t = 21)
  carried <- predict(fit, new) - predict(fit, new[c("t", "x")], re_formula = NA)
  expect_near(coef(lm(carried ~ 0 + residuals(fit)[last])), 0.7, 0.03)
  width <- function(rows) mean(predict(fit, rows, type = "sd"))
  expect_near(width(new) / width(transform(new, id = "other")), sqrt(1 - 0.7^2), 0.03)
  expect_mlabs_error(predict(fit, new[c("t", "x")]), "`id`", "re_formula = NA")
})

test_that("simulated responses have new errors with the fitted correlation", {
  fit <- panel_fit()
  errors <- as.matrix(simulate(fit, 20L, seed = 1L)) - fitted(fit)
  later <- which(fit$frame$t > 1)
  expect_near(cor(c(errors[later, ]), c(errors[later - 1L, ])), 0.7, 0.03)
})

test_that("uneven times, in any order and as dates, give the correlation per step", {
  withr::local_seed(1L)
  days <- sort(sample(1500L, 1000L))
  data <- data.frame(day = as.Date("2020-01-01") + days, y = ar_errors(days, 0.6), x = runif(1000L))
  fit <- quick_fit(y ~ x + ar1(day), data[sample(1000L), ], iter = 3000)
  expect_near(summary(fit)$series["cor(ar1)", "mean"], 0.6, sqrt((1 - 0.6^2) / 660))
  expect_same_draws(quick_fit(y ~ x + ar1(day), data, iter = 3000), fit)
})

test_that("every family that takes ar1() finds the correlation, and has its methods", {
  skip_if_not_installed("survival")
  skip_if_not_installed("loo")
  withr::local_seed(1L)
  data <- transform(panel(4L, 60L, 0.9), z = x)
  responses <- toy_responses(list(y = data$e, z = data$z))
  for (family in setdiff(names(responses), c("multinomial", "hurdle"))) {
    data$y <- responses[[family]]
    fit <- quick_fit(y ~ x + (1 | id) + ar1(t | id), data, family, iter = 2000)
    expect_gt(summary(fit)$series["cor(ar1)", "mean"], 0.5, label = family)
    expect_false(anyNA(predict(fit, transform(data, t = t + 3), interval = "credible")))
    expect_true(all(is.finite(suppressWarnings(loo::loo(fit))$estimates)), label = family)
  }
})

test_that("a fit with ar1() can be saved, continued and updated, and may have one series", {
  withr::local_seed(1L)
  data <- panel(1L, 80L)
  fit <- quick_fit(y ~ t + ar1(t | id), data)
  new <- data.frame(t = 81, id = "s1")
  expect_identical(predict(unserialize(serialize(fit, NULL)), new), predict(fit, new))
  expect_identical(sum(chain_draws(mlabs_continue(fit))), 80L)
  expect_true(has_series(update(fit, . ~ . + x)))
})

test_that("a series that cannot be read is an error, and repeated times have a stated meaning", {
  withr::local_seed(1L)
  data <- panel(3L, 20L)
  expect_warning(quick_fit(y ~ x + ar1(t), data), "share one autocorrelated error")
  expect_mlabs_error(quick_fit(y ~ x + ar1(id), data), "needs a time")
  expect_mlabs_error(quick_fit(y ~ x + ar1(t, id), data), "ar1(t | id)")
  expect_mlabs_error(quick_fit(y ~ x + ar1(t) + ar1(x), data), "second")
  expect_mlabs_error(quick_fit(y ~ x + ar1(t | x), data), "two different times")
  expect_mlabs_error(quick_fit(y ~ x + ar1(t | id), data, shards = 2), "`shards`")
  expect_mlabs_error(quick_fit(id ~ x + ar1(t), data), "multinomial")
})

test_that("without ar1(), plainly correlated errors are pointed out", {
  withr::local_seed(1L)
  expect_warning(
    fit <- quick_fit(y ~ t + x, panel(1L, 400L, 0.8), iter = 4000), "Add ar1[(]t[)]",
    class = "mlabs_warning_autocorrelation"
  )
  expect_output(print(fit), "autocorrelated")
  expect_output(print(summary(fit)), "autocorrelated")
  expect_warning(quick_fit(y ~ t + x + (1 | id), panel(30L, 20L)), "ar1(t | id)", fixed = TRUE)
  expect_no_warning(quick_fit(I(y + 3 * sin(t / 30)) ~ t + x, panel(1L, 400L, 0), iter = 4000))
})

test_that("cross-validation holds out whole groups, or the future", {
  withr::local_seed(1L)
  data <- panel(6L, 20L)
  cv <- function(...) mlabs_cv(y ~ t + x, data, folds = 3, iter = 400, draws = 20, seed = 1, ...)
  expect_true(all(rowSums(table(data$id, cv(groups = id)$folds) > 0L) == 1L))
  expect_equal(c(cv(time = t)$folds), (data$t - 1L) %/% 5L)
  expect_mlabs_error(cv(time = id), "`time`")
  expect_mlabs_error(cv(time = t, groups = id), "only one")
})
