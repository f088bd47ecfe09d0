with_process <- mlabs_prior(background = TRUE)

# Additive terms, so that every interaction is the process's.
process_for_interactions <- mlabs_prior(max_order = 1, oblique = FALSE, background = TRUE)

ripple <- function(data) sin(5 * data$a * data$b) + cos(4 * data$b * data$c)

ripple_data <- function(n, seed = 1L) {
  withr::local_seed(seed)
  data <- data.frame(a = runif(n), b = runif(n), c = runif(n))
  data$y <- ripple(data) + rnorm(n, 0, 0.1)
  data
}

draws_of <- function(fit, newdata, cores = 1L) {
  link_draws(fit, encode_newdata(fit, newdata), cores, link_model(fit))
}

test_that("the process takes up what many predictors do together, with honest intervals", {
  data <- joint_data(300L)
  new <- joint_data(500L, seed = 2L)
  fit <- quick_fit(y ~ ., data, family = "gaussian", iter = 16000L, choices = list(runs = 2))
  expect_true(all(runs_have_process(fit)))
  expect_lt(root_mean_square(predict(fit, new) - new$y), 0.15)
  bounds <- predict(fit, new, interval = "prediction")
  expect_gt(interval_coverage(bounds, new$y), 0.85)
  expect_equal(bounds[, "fit"], predict(fit, new), tolerance = 1e-6)
})

test_that("the process is dropped on noise and where terms are enough, unless it is asked for", {
  withr::local_seed(1L)
  x <- matrix(runif(1500L), 300L)
  noise <- rnorm(300L)
  expect_false(any(runs_have_process(quick_fit(x, noise, iter = 8000L))))
  expect_true(all(runs_have_process(quick_fit(x, noise, prior = with_process, iter = 8000L))))
  step <- quick_fit(x, 10 * (x[, 1L] > 0.5) + noise, iter = 32000L, choices = list(runs = 4))
  expect_lt(mean(runs_have_process(step)), 0.5)
})

test_that("a row's values depend on neither its batch nor the cores, however many rows there are", {
  new <- ripple_data(2500L, seed = 2L)
  few <- c(2500L, 7L, 2049L, 7L)
  for (rows in c(100L, 2500L)) {
    data <- ripple_data(rows)
    fit <- quick_fit(y ~ ., data, prior = process_for_interactions, iter = 400L, draws = 20L)
    expect_same_draws(
      quick_fit(y ~ ., data, prior = process_for_interactions, iter = 400L, draws = 20L, cores = 2),
      fit
    )
    draws <- draws_of(fit, new)
    means <- predict(fit, new, cores = 1)
    expect_lt(root_mean_square(means - ripple(new)), 2 / sqrt(rows))
    expect_equal(colMeans(draws), means, tolerance = 1e-6)
    expect_identical(draws_of(fit, new, 2L), draws)
    expect_identical(predict(fit, new, cores = 2), means)
    expect_identical(draws_of(fit, new[few, ]), draws[, few])
    expect_identical(predict(fit, new[few, ]), means[few])
    expect_identical(predict(fit, new[7L, ]), means[[7L]])
  }
})

test_that("a draw is one function: close rows move together, and distant ones do not", {
  data <- ripple_data(60L)
  fit <- quick_fit(y ~ ., data, prior = process_for_interactions, iter = 4000L, draws = 400L)
  new <- ripple_data(200L, seed = 2L)
  draws <- draws_of(fit, new)
  spread <- apply(draws, 2L, sd)
  nudged <- draws_of(fit, new + 1e-6)
  expect_lt(max(apply(nudged - draws, 2L, sd) / spread), 0.1)
  distant <- as.matrix(dist(new[1:3])) > 0.7
  expect_lt(mean(abs(cor(draws)[distant])), 0.15)
  # Errors of independent rows would cancel in a mean, which would then seem too certain.
  corner <- order(new$a + new$b + new$c)[1:20]
  of_mean <- rowMeans(draws[, corner])
  expect_gt(sd(of_mean), 1.5 * root_mean_square(spread[corner]) / sqrt(20))
  expect_lt(abs(mean(of_mean) - mean(ripple(new)[corner])), 3 * sd(of_mean))
})

test_that("the process reads factors and gaps", {
  make <- function(n, seed) {
    data <- ripple_data(n, seed)
    data$g <- factor(rep_len(c("p", "q", NA), n))
    data$c[data$c > 0.7] <- NA
    data$f <- sin(4 * data$a) * c(1, -1, 0)[addNA(data$g)] + (2 * data$b - 1) * is.na(data$c)
    data$y <- data$f + withr::with_seed(seed + 10L, rnorm(n, 0, 0.05))
    data
  }
  new <- make(200L, 2L)
  fit <- quick_fit(y ~ a + b + c + g, make(300L, 1L), prior = process_for_interactions)
  errors <- predict(fit, new) - new$f
  expect_lt(root_mean_square(errors), 0.1)
  expect_lt(root_mean_square(errors[is.na(new$c)]), 0.15)
})

test_that("the process trusts a row by its weight", {
  data <- transform(ripple_data(300L), w = rep(c(1, 1e-3), 150L))
  data$y <- ripple(data) + (data$y - ripple(data)) / sqrt(data$w)
  new <- ripple_data(200L, seed = 2L)
  fit <- quick_fit(y ~ a + b + c, data, weights = w, prior = process_for_interactions)
  alike <- quick_fit(y ~ a + b + c, data, family = gaussian(), prior = process_for_interactions)
  error <- function(own) root_mean_square(predict(own, new) - ripple(new))
  # Counted alike, the rows have over twenty times the noise.
  expect_lt(error(fit), 0.5 * error(alike))
  expect_equal(sigma(fit), 0.1, tolerance = 0.25)
})

test_that("each shard has its own process, and the fit is their mean", {
  fit <- quick_fit(
    y ~ ., ripple_data(300L), gaussian(), prior = process_for_interactions, shards = 2L
  )
  # Beyond the range, the rule is applied to the mean.
  fit$prior$extrapolate <- FALSE
  new <- ripple_data(200L, seed = 2L)
  rows <- encode_newdata(fit, new)
  each <- lapply(1:2, function(shard) link_draws(fit, rows, 1L, core_model(fit, shard)))
  expect_equal(draws_of(fit, new), (each[[1L]] + each[[2L]]) / 2)
  expect_lt(root_mean_square(predict(fit, new) - ripple(new)), 0.1)
})

test_that("the process separates two classes, or three, that additive terms cannot", {
  data <- ripple_data(300L)
  new <- ripple_data(300L, seed = 2L)
  twist <- function(data) (data$a - 0.5) * (data$b - 0.5)
  for (breaks in list(c(-1, 0, 1), c(-1, -0.03, 0.03, 1))) {
    fit <- quick_fit(data[1:3], cut(twist(data), breaks), prior = process_for_interactions)
    expect_gt(mean(predict(fit, new, type = "class") == cut(twist(new), breaks)), 0.8)
    drawn <- posterior_linpred.mlabs(fit, TRUE, new)
    expect_equal(colMeans(drawn), predict(fit, new), tolerance = 1e-6)
  }
})

test_that("rows with equal predictors give the chances of their classes", {
  withr::local_seed(1L)
  data <- data.frame(x = rep(0:1, 300L), class = sample(c("a", "b", "c"), 600L, TRUE))
  for (y in list(data$class == "c", data$class)) {
    fit <- quick_fit(data["x"], y, prior = with_process, iter = 4000L)
    expect_lt(max(abs(predict(fit) - 1 / 3)), 0.07)
    found <- rowSums(log_lik.mlabs(fit))
    expect_equal(mean(trace_draws(fit)$log_lik), mean(found), tolerance = 0.01)
  }
})

test_that("thousands of sorted rows at two sites give each site's mean and its standard error", {
  withr::local_seed(1L)
  data <- data.frame(x = rep(0:1, 2000L), y = rnorm(4000L))
  data <- data[order(data$y), ]
  at <- data.frame(x = 0:1)
  for (y in list(data$y, data$y > 0.6)) {
    fit <- quick_fit(data["x"], y, prior = with_process, iter = 4000L, draws = 400L)
    se <- c(tapply(y, data$x, sd)) / sqrt(2000)
    draws <- posterior_epred.mlabs(fit, newdata = at)
    expect_lt(max(abs(colMeans(draws) - tapply(y, data$x, mean)) / se), 1)
    expect_near(log(apply(draws, 2L, sd) / se), 0, se = 0.1)
  }
})

test_that("a response without noise is fitted, and no chain is left far behind", {
  data <- transform(ripple_data(150L), y = exp(sin(9 * a)) + b * c)
  fit <- mlabs(y ~ ., data, seed = 1, draws = 100, choices = list(runs = 1))
  sigmas <- tapply(trace_draws(fit)$sigma, rep(1:4, chain_draws(fit)), mean)
  expect_lt(max(sigmas), 0.01 * sd(data$y))
  expect_lt(max(sigmas) / min(sigmas), 3)
})

test_that("effects and importance show what only the process has found", {
  data <- ripple_data(200L)
  data$y <- data$y - ripple(data) + 8 * (data$a - 0.5) * (data$b - 0.5)
  fit <- quick_fit(y ~ ., data, prior = process_for_interactions)
  effects <- mlabs_effects(fit, c("a", "b"), grid = list(a = c(0.2, 0.8), b = c(0.2, 0.8)))
  expect_equal(effects$fit, 8 * (effects$a - 0.5) * (effects$b - 0.5), tolerance = 0.1)
  found <- mlabs_importance(fit, ndraws = 10L)
  expect_identical(found$variable[[3L]], "c")
  expect_lt(max(abs(found$total - c(1, 1, 0)), found$first_order), 0.05)
  pairs <- mlabs_importance(fit, pairs = TRUE, ndraws = 10L)
  expect_identical(paste(pairs$variable, pairs$partner)[pairs$total > 0.05], "a b")
})

test_that("a continued chain keeps its process, with or without a warm-up", {
  data <- joint_data(80L)
  for (y in list(data$y, data$y > 0)) {
    fit <- quick_fit(data[1:8], y, prior = with_process, iter = 3000L)
    more <- mlabs_continue(fit, iter = 400L, draws = 20L)
    expect_identical(runs_have_process(more), rep(TRUE, 4L))
    expect_gt(cor(fitted(more), fitted(fit)), 0.99)
    # A record starts with its seed, and then has the covariance.
    covariances <- lapply(more$chains[[1L]][[1L]]$runs, function(run) run$parts[[3L]]$numbers[2:14])
    expect_identical(covariances[[2L]], covariances[[1L]])
    expect_true(all(runs_have_process(mlabs_continue(fit, iter = 1000L, warmup = 500L))))
  }
})

test_that("a damaged process, or an unknown part, is an error that says so", {
  fit <- quick_fit(y ~ ., ripple_data(40L), gaussian(), prior = with_process, chains = 1L)
  change <- function(records, field, value) {
    place <- match("process", vapply(records, `[[`, "", "tag"))
    records[[place]][[field]] <- value(records[[place]][[field]])
    records
  }
  harms <- list(
    list("numbers", function(x) x[1:4], "damaged"),
    list("numbers", function(x) replace(x, 3L, NaN), "damaged"),
    list("numbers", function(x) replace(x, 3L, -1), "its process has no covariance"),
    list("predictor", function(x) 1L, "damaged"),
    list("version", function(x) 3L, "`process` of version 3, which may need a later mlabs"),
    list("tag", function(x) "seasons", c("`seasons` of version", "which may need a later mlabs"))
  )
  chain <- fit$chains[[1L]][[1L]]
  for (harm in harms) {
    drawn <- stopped <- fit
    parts <- change(chain$runs[[1L]]$parts, harm[[1L]], harm[[2L]])
    drawn$chains[[1L]][[1L]]$runs[[1L]]$parts <- parts
    expect_mlabs_error(predict(drawn), harm[[3L]])
    stopped$chains[[1L]][[1L]]$state$parts <- change(chain$state$parts, harm[[1L]], harm[[2L]])
    expect_mlabs_error(mlabs_continue(stopped, iter = 100L), harm[[3L]])
  }
})
