# The noise that a fit reports is what new rows will show.

test_that("near copies count once, in numbers and in classes", {
  withr::local_seed(1L)
  rows <- data.frame(matrix(runif(800L), 200L), g = gl(10L, 20L))
  rows$y <- sin(5 * rows$X1) + rnorm(200L, 0, 0.5)
  data <- rows[rep(1:200, 3L), ]
  data[1:4] <- data[1:4] + rnorm(2400L, 0, 1e-4)
  fit <- quick_fit(y ~ ., data)
  expect_length(unique(fit$copies), 200L)
  expect_near(c(sigma(fit), sd(residuals(fit))), 0.5, 0.5 / sqrt(2 * 150))
  expect_length(unique(quick_fit(y > 0 ~ . + (1 | g), data)$copies), 200L)
  data$y <- round(sin(5 * data$X1) + rnorm(600L, 0, 0.5))
  expect_null(quick_fit(y ~ ., data)$copies)
})

test_that("neighbours that agree because the function is flat are no copies", {
  withr::local_seed(1L)
  for (columns in 1:2) {
    x <- matrix(runif(2000L * columns), 2000L)
    y <- floor(6 * x[, 1L])
    expect_null(find_near_copies(x, rep(TRUE, columns), match(y, y)))
  }
})

test_that("classes in groups are copies only if they agree more than their groups do", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(150L), g = gl(15L, 10L))[rep(1:150, 4L), ]
  draw <- function(rows, sd) runif(length(rows)) < pnorm(rnorm(15L, 0, sd)[data$g[rows]])
  data$y <- draw(1:150, 0.5)
  expect_length(unique(quick_fit(y ~ x + (1 | g), data)$copies), 150L)
  data$y <- draw(1:600, 5)
  expect_null(quick_fit(y ~ x + (1 | g), data)$copies)
})

test_that("what a rough process takes of the noise is reported as noise", {
  withr::local_seed(1L)
  rows <- data.frame(a = runif(250L), b = runif(250L), c = runif(250L))
  rows$y <- rows$a + rnorm(250L, 0, 0.5)
  # The responses are disturbed too, so no row is a copy.
  data <- rbind(rows, rows[1:100, ] + rnorm(400L, 0, 0.01))
  prior <- mlabs_prior(background = TRUE)
  fit <- quick_fit(y ~ ., data, family = "gaussian", iter = 6000L, prior = prior)
  expect_lt(mean(parameter_draws(fit)$sigma), 0.2)
  expect_gt(min(sigma(fit), sd(residuals(fit))), 0.25)
  expect_equal(residuals(fit), data$y - fitted(fit), ignore_attr = TRUE)
  expect_gt(interval_coverage(predict(fit, interval = "credible"), data$a), 0.6)
  expect_lt(root_mean_square(predict(fit, data) - data$y), 0.2)
  explained <- mlabs_explain(fit, ndraws = 40L)
  expect_equal(explained$prediction, fitted(fit), tolerance = 1e-4, ignore_attr = TRUE)
})

test_that("skewed amounts have the right quantiles in both tails", {
  withr::local_seed(1L)
  draw <- function(n) transform(data.frame(x = runif(n)), y = rlnorm(n, sin(4 * x), 1.2))
  fit <- quick_fit(y ~ x, draw(1500L), iter = 4000L, draws = 100L)
  new <- draw(1500L)
  probs <- c(0.03, 0.1, 0.5, 0.9, 0.97)
  quantiles <- predict(fit, new, type = "quantile", probs = probs)
  expect_gt(min(quantiles), 0)
  expect_near(colMeans(new$y < quantiles), probs, sqrt(2 * probs * (1 - probs) / 1500))
})
