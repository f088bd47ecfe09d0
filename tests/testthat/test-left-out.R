test_that("the integral over the process is that of a sharp likelihood and of a flat one", {
  normals <- list(mean = c(0, 1, 0), sd = c(2, 1, 0), own_mean = c(3, 0, 0), own_sd = c(0.01, 3, 0))
  link <- matrix(c(9, 9, 0.5), 1L)
  found <- integrate_link(link, normals, function(link) {
    stats::dnorm(link, c(3, 0, 0), c(0.01, 3, 1), log = TRUE)
  })
  expected <- dnorm(c(3, 1, 0.5), 0, sqrt(c(4.0001, 10, 1)), log = TRUE)
  expect_lt(max(abs(found - expected)), 0.03)
})

test_that("loo() agrees with held-out rows where the process bends to each fitted row", {
  skip_if_not_installed("loo")
  withr::local_seed(1L)
  x <- matrix(runif(7800L), ncol = 6L)
  f <- 3 * sin(2 * rowSums(x[, 1:5])) * cos(2 * (x[, 1L] - x[, 2L] + x[, 6L]))
  data <- data.frame(x, y = f + rnorm(1300L, 0, 0.1), shift = rep(c(0, 5), 650L))
  data$y <- data$y + data$shift
  fit <- quick_fit(
    y ~ . - shift + offset(shift), data[1:300, ], family = gaussian(), iter = 6000L, draws = 400L
  )
  new <- data[-(1:300), ]
  link <- posterior_epred.mlabs(fit, new)
  held_out <- mean(dnorm(new$y, colMeans(link), sqrt(apply(link, 2L, var) + sigma(fit)^2), TRUE))
  each_row <- function(x) suppressWarnings(loo::loo(x))$estimates[[1L]] / 300
  # The log density of a row has an sd of about 0.85.
  expect_near(each_row(fit), held_out, 0.85 * sqrt(1 / 300 + 1 / 1000))
  expect_gt(each_row(log_lik.mlabs(fit)) - held_out, 0.3)

  error <- root_mean_square(colMeans(link) - new$y)
  left_out <- suppressWarnings(list(loo_predict.mlabs(fit), loo_linpred.mlabs(fit)))
  errors <- vapply(left_out, function(own) root_mean_square(own$value - data$y[1:300]), 1)
  # Errors with a kurtosis of 5.
  expect_near(log(c(errors, summary(fit)$loo[["error"]]) / error), 0, sqrt(1 / 300 + 1 / 1000))
  expect_lt(root_mean_square(predict(fit, data[1:300, ]) - data$y[1:300]), 0.6 * error)
})

test_that("a row leaves the process of its own shard, and its copies leave with it", {
  data <- joint_data(400L)
  new <- joint_data(1000L, seed = 2L)
  fits <- list(
    quick_fit(y ~ ., data, shards = 2L, iter = 4000L),
    quick_fit(y ~ ., data[rep(1:200, 2L), ], iter = 4000L)
  )
  for (fit in fits) {
    error <- root_mean_square(predict(fit, new) - new$y)
    # Products of normals have errors with a kurtosis of about 13.
    expect_near(log(summary(fit)$loo[["error"]] / error), 0, sqrt(3 / 200 + 3 / 1000))
  }
})

test_that("the rows of a shard without a process keep their likelihood", {
  prior <- mlabs_prior(background = TRUE)
  fit <- quick_fit(y ~ x, toy_data(), "gaussian", shards = 2L, prior = prior)
  fit$chains[[2L]] <- lapply(fit$chains[[2L]], function(chain) {
    chain$runs[[1L]]$parts <- Filter(function(part) part$tag != "process", chain$runs[[1L]]$parts)
    chain
  })
  change <- colSums(abs(marginal_log_lik(fit) - log_lik.mlabs(fit, toy_data())))
  expect_identical(change > 1e-4, fit$shard == 1L)
})

test_that("a summary leads with leave-one-out scores in every family", {
  for (fit in shape_fits()) {
    summary <- summary(fit)
    expect_true(all(is.finite(summary$loo)) && summary$loo[["r_squared"]] < 1)
    expect_output(print(summary), "\nLeave-one-out .*R-squared.*log_lik")
  }
  withr::local_seed(2L)
  data <- transform(toy_data(400L), event = runif(400L) < ifelse(x > 0.5, 0.9, 0.1))
  scores <- summary(quick_fit(event ~ x, data))$loo
  expect_near(scores[1:2], c(0.1, 0.64), c(0.015, 0.05))
})
