# The least step of each draw along the rows, which are paths of `length` rows each.
least_step <- function(fit, rows, length) {
  draws <- link_draws(fit, encode_newdata(keep_groups(fit, NA), rows))
  draws <- if (is.matrix(draws)) draws else draws[, , 1L]
  min(diff(matrix(t(draws), length)))
}

paths <- function(x = seq(-1, 2, 0.05)) {
  expand.grid(x = x, z = c(-2, 0.1, 0.7, 3, NA), g = c("a", "c"))
}

test_that("every draw is monotone in every family, beyond the range too", {
  skip_if_not_installed("survival")
  data <- toy_data(120L)
  data$y <- data$x * (1 + data$z) - 0.8 + data$y / 4
  data$x[1:6] <- NA
  responses <- toy_responses(data)
  for (family in setdiff(names(responses), c("multinomial", "hurdle"))) {
    data$y <- responses[[family]]
    fit <- suppressWarnings(quick_fit(y ~ increasing(x) + ., data, family))
    expect_gte(least_step(fit, paths(), 61L), -1e-9, label = family)
    expect_gt(diff(predict(fit, paths(c(0.1, 0.9))[5:6, ], type = "link")), 0, label = family)
  }
})

test_that("monotone draws hold beside groups, shards, another shape and the matrix interface", {
  data <- toy_data(200L)
  data$id <- rep_len(1:10, 200L)
  falling <- paths(seq(2, -1, -0.05))
  fits <- suppressWarnings(list(
    quick_fit(y ~ decreasing(x) + z + g + (1 | id), data),
    quick_fit(y ~ decreasing(x) + increasing(z) + g, data, shards = 2),
    quick_fit(data[1:3], data$y, shapes = ~ decreasing(x)),
    mlabs_continue(quick_fit(y ~ decreasing(x) + z + g, data, prior = both_priors()[[2L]]))
  ))
  for (fit in fits) expect_gte(least_step(fit, falling, 61L), -1e-9)
})

test_that("the chance of passing each grade rises in every draw", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(400L), z = runif(400L))
  data$y <- cut(rnorm(400L, data$x, 0.2 + 2 * data$x), c(-Inf, -0.5, 0.5, 1.5, Inf), letters[1:4])
  fit <- suppressWarnings(quick_fit(y ~ increasing(x) + z, data, "ordinal", iter = 4000))
  rows <- encode_newdata(fit, data.frame(x = 0:20 / 20, z = 0.5))
  chances <- on_scale(fit, draws_at(fit, rows), "response")
  for (grade in 2:4) {
    above <- rowSums(chances[, , grade:4, drop = FALSE], dims = 2L)
    expect_gte(min(diff(t(above))), -1e-9)
  }
})

test_that("dates and ordered factors can be monotone", {
  data <- toy_data(100L)
  data$x <- as.Date("2020-01-01") + round(900 * data$x)
  data$g <- as.ordered(data$g)
  fit <- suppressWarnings(quick_fit(y ~ decreasing(x) + increasing(g), data))
  expect_gte(least_step(fit, data.frame(x = max(data$x) + 50 - 1:1000, g = "b"), 1000L), -1e-9)
  expect_gte(least_step(fit, data.frame(x = data$x[[1L]], g = c("a", "b", "c")), 3L), -1e-9)
})

test_that("a monotone variable keeps its interaction", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(300L), g = gl(2L, 150L))
  data$y <- 2 * data$x * (data$g == 2) + rnorm(300L, 0, 0.1)
  fit <- expect_no_warning(quick_fit(y ~ increasing(x) + g, data, iter = 6000))
  expect_lt(root_mean_square(fitted(fit) - 2 * data$x * (data$g == 2)), curve_bound(0.1, 300L))
})

test_that("a shape that cannot hold is an error that names its cause", {
  data <- toy_data()
  expect_mlabs_error(quick_fit(y ~ increasing(g), data), "`g`", "unordered")
  expect_mlabs_error(quick_fit(y ~ cyclic(g, 3), data), "`g`", "categories")
  expect_mlabs_error(quick_fit(y ~ increasing(x) + decreasing(x), data), "x", "shape")
  expect_mlabs_error(quick_fit(y ~ increasing(x) + cyclic(x, 1), data), "x", "shape")
  expect_mlabs_error(quick_fit(g ~ increasing(x), data), "multinomial")
  expect_mlabs_error(quick_fit(y ~ mo(x), data), "increasing(")
  for (period in list(0, -1, NA, "day", 1:2, Inf)) {
    expect_mlabs_error(quick_fit(y ~ cyclic(x, period), data), "period")
  }
  for (shapes in list("x", ~x, y ~ increasing(x), ~ increasing(w), ~ increasing(x) + ar1(z))) {
    expect_mlabs_error(quick_fit(data[1:2], data$y, shapes = shapes), "`shapes`")
  }
})

test_that("data that contradict a constraint are pointed out", {
  data <- toy_data(200L)
  expect_warning(fit <- quick_fit(y ~ increasing(x), data), "falls with `x`",
                 class = "mlabs_warning_shape")
  expect_output(print(fit), "contradict")
  expect_output(print(summary(fit)), "contradict")
  expect_no_warning(quick_fit(y ~ x + increasing(z), data, iter = 4000))
})

test_that("a cycle joins smoothly, and new values are read modulo its period", {
  withr::local_seed(1L)
  data <- data.frame(hour = runif(300L, 0, 24))
  data$y <- sin(pi * data$hour / 12) + rnorm(300L, 0, 0.2)
  for (prior in both_priors()) {
    fit <- quick_fit(y ~ cyclic(hour, 24), data, iter = 4000, prior = prior)
    draws <- function(hour) link_draws(fit, encode_newdata(fit, data.frame(hour)))
    expect_equal(draws(c(-24, 29, 2400.5)), draws(c(0, 5, 0.5)), tolerance = 1e-4)
    expect_equal(draws(24 - 1e-5), draws(1e-5), tolerance = 0.01)
    expect_lt(root_mean_square(fitted(fit) - sin(pi * data$hour / 12)), curve_bound(0.2, 300L))
  }
})

test_that("the shapes of mgcv and scam are honoured", {
  data <- toy_data()
  fit <- function(formula) suppressWarnings(quick_fit(formula, data))
  expect_same_draws(fit(y ~ s(x, bs = "mpi") + z), fit(y ~ increasing(x) + z))
  expect_same_draws(fit(y ~ s(x, bs = "mpd") + z), fit(y ~ decreasing(x) + z))
  expect_same_draws(fit(y ~ s(x, bs = "cc")), fit(y ~ cyclic(x, diff(range(data$x)))))
})
