trial_data <- function() {
  withr::local_seed(1L)
  data.frame(x = runif(60L), n = 20, s = rbinom(60L, 20L, 0.5))
}

test_that("new rows have their own trials", {
  skip_if_not_installed("rstantools")
  withr::local_seed(1L)
  fit <- quick_fit(cbind(s, n - s) ~ x, trial_data(), family = "logit")
  new <- data.frame(x = 0.5, n = c(1000, 100, 0, NA))
  for (rows in list(new, transform(new, s = 0), transform(new, s = NA))) {
    drawn <- rstantools::posterior_predict(fit, rows)
    expect_equal(colMeans(drawn), predict(fit, new) * new$n, tolerance = 0.03)
  }
  expect_equal(unname(rowSums(simulate(fit, newdata = new)$sim_1)), new$n)
  bounds <- predict(fit, new, interval = "prediction")
  given <- predict(fit, new[1:2, ], interval = "prediction", weights = c(1000, 100))
  expect_identical(bounds[1:2, ], given)
  expect_identical(unname(is.na(bounds[3L, ])), c(FALSE, TRUE, TRUE))
  errors <- rstantools::predictive_error(fit, data.frame(x = 0.5, n = 1000, s = 900))
  expect_equal(mean(errors), 900 - 1000 * bounds[[1L, "fit"]], tolerance = 0.03)
  expect_warning(predict(fit, new["x"], interval = "prediction"), "1 trial")
  expect_mlabs_error(simulate(fit, newdata = data.frame(x = 0, n = 2.5)), "trials", "2.5")
})

test_that("new shares have the trials of their own column", {
  skip_if_not_installed("rstantools")
  data <- trial_data()
  fit <- quick_fit(s / n ~ x, data, family = "logit", weights = n)
  expect_equal(predict(fit, data, interval = "prediction"), predict(fit, interval = "prediction"))
  expect_equal(rstantools::log_lik(fit, data[1:3, ]), rstantools::log_lik(fit)[, 1:3])
})

test_that("two rows of many trials are enough", {
  data <- data.frame(arm = c("a", "b"), s = c(100, 300), n = 1000)
  long <- data.frame(arm = c("a", "b"), y = c(TRUE, FALSE), n = 1)
  for (family in c("probit", "logit")) {
    fit <- quick_fit(cbind(s, n - s) ~ arm, data, family = family, iter = 4000L)
    expect_equal(predict(fit), c(0.1, 0.3), tolerance = 0.05)
  }
  fit <- quick_fit(s / n ~ arm, data, family = "logit", weights = n, iter = 4000L)
  expect_equal(predict(fit), c(0.1, 0.3), tolerance = 0.05)
  expect_output(print(summary(fit)), "Rows: +2")
  expect_mlabs_error(mlabs(y ~ arm, long, weights = n), "At least 3")
  expect_mlabs_error(mlabs(s ~ arm, data, weights = n), "At least 3")
})

test_that("classes can be counted in columns", {
  skip_if_not_installed("rstantools")
  withr::local_seed(1L)
  data <- data.frame(x = rep(0:1, 20L))
  chances <- rbind(c(a = 0.6, b = 0.3, c = 0.1), c(0.2, 0.3, 0.5))[data$x + 1L, ]
  counts <- t(apply(chances, 1L, rmultinom, n = 1L, size = 50L))
  data[c("a", "b", "c")] <- counts
  fit <- quick_fit(
    cbind(a, b, c) ~ x, rbind(data, 0), family = "multinomial", iter = 10000L, draws = 400L
  )
  expect_equal(predict(fit), chances, tolerance = 0.08)
  expect_equal(residuals(fit), counts / 50 - predict(fit))
  by_row <- rstantools::log_lik(fit)
  drawn <- rstantools::posterior_epred(fit)[3L, 2L, ]
  expect_equal(by_row[3L, 2L], dmultinom(counts[2L, ], prob = drawn, log = TRUE))
  expect_equal(mean(rowSums(by_row)), mean(trace_draws(fit)$log_lik), tolerance = 0.025)
  terms_only <- quick_fit(
    cbind(a, b, c) ~ x, data, family = "multinomial", prior = mlabs_prior(background = FALSE)
  )
  found <- rowSums(rstantools::log_lik(terms_only))
  expect_equal(found, trace_draws(terms_only)$log_lik, tolerance = 1e-4)
  expect_equal(rstantools::log_lik(fit, data[2L, ]), by_row[, 2L, drop = FALSE])
  new <- data.frame(x = 0, a = 1000, b = 0, c = 0)
  drawn <- rstantools::posterior_predict(fit, new)
  expect_equal(colMeans(drawn), 1000 * predict(fit, new), tolerance = 0.03)
  expect_equal(rowSums(simulate(fit, 2L)$sim_2), rep(50, 40L))
  expect_identical(dim(predict(mlabs_continue(fit, 500L, cores = 1L))), c(40L, 3L))
  sharded <- quick_fit(cbind(a, b, c) ~ x, data, family = "multinomial", shards = 2L)
  expect_equal(predict(sharded), chances, tolerance = 0.1)
  expect_mlabs_error(mlabs(cbind(a, b, c) ~ x, data), "multinomial")
  expect_mlabs_error(mlabs(cbind(a, b, -c) ~ x, data, family = "multinomial"), "negative")
})

test_that("predicted and simulated classes keep the response's levels", {
  for (rows in list(51:150, 1:150)) {
    data <- iris[rows, ]
    data$Species <- factor(data$Species, c("other", levels(iris$Species)), ordered = TRUE)
    fit <- quick_fit(Species ~ ., data)
    expect_gt(mean(predict(fit, type = "class") == data$Species), 0.9)
    expect_identical(levels(simulate(fit, seed = 1L)$sim_1), levels(data$Species))
  }
})

test_that("a mark for a missing value is not silently a class", {
  data <- toy_data()
  with_class <- function(class) replace(ifelse(data$y > 0, "yes", "no"), 1L, class)
  for (marker in c("#N/A", "n/a", "NULL", "?", "#DIV/0!")) {
    expect_warning(quick_fit(data["x"], with_class(marker)), marker, fixed = TRUE)
  }
  expect_mlabs_error(mlabs(data["x"], with_class("#N/A"), family = "logit"), "#N/A")
  for (classes in list(c("none", "some"), c("-", "+"), c("\u662f", "\u5426"))) {
    expect_no_warning(check_class_markers(classes, "y"))
  }
})

test_that("the expected survival time is the mean", {
  skip_if_not_installed("rstantools")
  fit <- quick_fit(exp(y + 3 * z) ~ x, toy_data(), family = "lognormal")
  link <- rstantools::posterior_linpred(fit)[5L, 2L]
  density <- function(time) time * dlnorm(time, link, parameter_draws(fit)$sigma[[5L]])
  expected <- integrate(density, 0, Inf)$value
  expect_equal(rstantools::posterior_epred(fit)[5L, 2L], expected, tolerance = 1e-4)
})

test_that("a row with no exposure, or an unknown one, does not stop the others", {
  data <- transform(toy_data(), t = 1 + z, y = round(exp(1 + y)))
  fit <- quick_fit(y ~ x + offset(log(t)), data, family = "negbin")
  new <- data.frame(x = 0.5, t = c(2, 0, NA))
  for (interval in c("credible", "prediction")) {
    alone <- predict(fit, new[1L, ], interval = interval)
    expect_identical(predict(fit, new, interval = interval), rbind(alone, 0, NA))
  }
  expect_identical(predict(fit, new, type = "link")[-1L], c(-Inf, NA))
  expect_identical(expect_no_warning(simulate(fit, newdata = new))$sim_1[-1L], c(0, NA))
  expect_equal(mlabs_effects(fit, "x", newdata = new), mlabs_effects(fit, "x", newdata = new[1L, ]))

  more <- rbind(data, transform(data[1:2, ], t = c(0, NA), y = 0))
  expect_warning(refit <- quick_fit(y ~ x + offset(log(t)), more, family = "negbin"), "`offset`")
  expect_same_draws(refit, fit)
})
