# Seeded random data frames, and changes to them that must change nothing.

random_data <- function(seed) {
  withr::local_seed(seed)
  n <- sample(30:80, 1L)
  makers <- list(
    function() rnorm(n), function() rpois(n, 3), function() runif(n) > 0.5,
    function() factor(sample(letters[1:5], n, TRUE)), function() sample(c("u", "v"), n, TRUE),
    function() ordered(sample(1:4, n, TRUE)), function() as.Date("2020-01-01") + sample(400, n)
  )
  with_gaps <- function(make) replace(make(), runif(n) < sample(c(0, 0.2), 1L), NA)
  columns <- c(list(runif(n)), lapply(sample(makers, sample(2:6, 1L), TRUE), with_gaps))
  data <- list2DF(stats::setNames(columns, paste0("v", seq_along(columns))))
  data$y <- sin(5 * data$v1) + xtfrm(addNA(factor(data$v2))) %% 2 + rnorm(n, 0, 0.2)
  data
}

shuffle_levels <- function(data) {
  unordered <- vapply(data, function(x) is.factor(x) && !is.ordered(x), NA)
  data[unordered] <- lapply(data[unordered], function(x) factor(x, sample(c(levels(x), "unused"))))
  data
}

test_that("the order of new rows, columns and levels changes no prediction", {
  for (seed in 1:8) {
    data <- random_data(seed)
    withr::local_seed(seed)
    fit <- quick_fit(y ~ ., data, prior = both_priors()[[1L + seed %% 2L]])
    expected <- predict(fit, data, interval = "prediction")
    rows <- sample(nrow(data), sample(nrow(data), 1L), replace = TRUE)
    new <- shuffle_levels(droplevels(data[rows, sample(ncol(data))]))
    expect_equal(predict(fit, new, interval = "prediction"), expected[rows, , drop = FALSE])
  }
})

test_that("the order and spelling of training levels change no draw", {
  for (seed in 1:8) {
    data <- random_data(seed)
    withr::local_seed(seed)
    changed <- shuffle_levels(data)
    for (j in which(vapply(changed, is.factor, NA))) {
      levels(changed[[j]]) <- paste0("level ", sample(nlevels(changed[[j]])), "th")
    }
    run <- function(data) quick_fit(y ~ ., data, prior = both_priors()[[1L + seed %% 2L]])
    expect_same_draws(run(changed), run(data))
  }
})

# Powers of two rescale without rounding, so that the chains cannot drift apart.
test_that("a change of units changes only the units of the predictions", {
  for (seed in 1:8) {
    data <- random_data(seed)
    withr::local_seed(seed)
    changed <- data
    for (j in which(vapply(data, is.numeric, NA))) {
      changed[[j]] <- data[[j]] * 2^sample(-200:200, 1L)
    }
    factor <- changed$y[[1L]] / data$y[[1L]]
    run <- function(data) {
      fit <- quick_fit(y ~ ., data, prior = both_priors()[[1L + seed %% 2L]])
      predict(fit, data, interval = "prediction")
    }
    expect_equal(run(changed) / factor, run(data))
  }
})

test_that("a change of origin changes the fit by no more than Monte Carlo error", {
  data <- toy_data()
  moved <- transform(data, x = 1e6 - 1.8 * x, y = 273.15 + y / 3)
  run <- function(data) fitted(quick_fit(y ~ ., data, iter = 10000, draws = 200))
  expect_lt(root_mean_square(3 * (run(moved) - 273.15) - run(data)), 0.03)
})

test_that("encoding keeps every value and every gap", {
  for (seed in 1:15) {
    data <- random_data(seed)
    described <- describe_columns(data)
    x <- encode_columns(data, described, nrow(data))
    for (j in seq_along(data)) {
      levels <- described$levels[[j]]
      if (is.null(levels)) {
        expect_identical(x[, j], as.double(data[[j]]))
      } else {
        expect_identical(levels[x[, j]], as.character(data[[j]]))
      }
    }
  }
})

test_that("the order of the rows changes no draw, in any family", {
  data <- random_data(1L)
  data <- transform(data, x = round(v1, 1L), z = v1^2, id = rep_len(1:7, nrow(data)), w = 1 + v1)
  rows <- withr::with_seed(1L, sample(nrow(data)))
  responses <- toy_responses(transform(data, y = y - 0.5))
  for (family in names(responses)) {
    data$y <- responses[[family]]
    run <- function(data) quick_fit(y ~ x + v2 + v3, data, family, prior = both_priors()[[2L]])
    fits <- list(run(data), run(data[rows, ]))
    expect_same_draws(fits[[2L]], fits[[1L]])
    expect_equal(log_lik.mlabs(fits[[2L]]), log_lik.mlabs(fits[[1L]])[, rows], ignore_attr = TRUE)
  }
})

test_that("nor does it with groups, linear terms, weights, shards, copies or a wild row", {
  data <- transform(toy_data(120L), id = rep(letters[1:24], 5L), w = 1 + z, t = x + z > 1)
  wild <- with_wild_row(data)
  runs <- list(
    function(rows) quick_fit(y ~ x + g + linear(t) + (z | id), data[rows, ], weights = w),
    function(rows) quick_fit(y ~ x + g + (1 | id), data[rows, ], shards = 2L),
    function(rows) quick_fit(y ~ x + z, data[rep(1:60, 2L)[rows], ]),
    function(rows) quick_fit(y ~ x + z, wild[rows, ]),
    function(rows) quick_fit(x > 0.5 ~ id + g, data[rows, ])
  )
  rows <- withr::with_seed(1L, sample(120L))
  for (run in runs) {
    fits <- list(run(1:120), run(rows))
    expect_same_draws(fits[[2L]], fits[[1L]])
    expect_equal(fitted(fits[[2L]]), fitted(fits[[1L]])[rows], ignore_attr = TRUE)
  }
  expect_identical(runs[[4L]](rows)$wild, which.max(wild$y[rows]))
})
