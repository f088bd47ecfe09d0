noisy_rows <- function(n = 200L) {
  data <- data.frame(matrix(runif(5L * n), n))
  data$f <- 2 * sin(5 * data$X1) + 2 * data$X2
  data$y <- data$f + rnorm(n)
  data
}

has_copies <- function(...) {
  !is.null(suppressWarnings(mlabs(..., chains = 1L, iter = 20L, draws = 5L, seed = 1L))$copies)
}

test_that("a bootstrap sample keeps its noise, in shards and when the chains go on", {
  withr::local_seed(1L)
  data <- noisy_rows()[sample(200L, replace = TRUE), ]
  new <- noisy_rows()
  x <- data[1:5]
  fits <- list(
    quick_fit(x, data$y, family = "gaussian", iter = 10000L),
    quick_fit(x, data$y, family = "student", iter = 10000L),
    quick_fit(x, data$y, family = "gaussian", iter = 10000L, shards = 2L),
    quick_fit(x, survival::Surv(exp(pmin(data$y, 3)), data$y < 3), iter = 10000L)
  )
  for (fit in c(fits, list(mlabs_continue(fits[[3L]], iter = 1000L, cores = 1L)))) {
    expect_lt(abs(log(sigma(fit))), 0.35)
    expect_lt(root_mean_square(predict(fit, new, type = "link") - new$f), 0.75)
    expect_length(fitted(fit), 200L)
  }
  expect_identical(fits[[3L]]$shard[fits[[3L]]$copies], fits[[3L]]$shard)
})

test_that("copies keep their say, and add no certainty", {
  data <- toy_data()
  once <- quick_fit(y ~ x + z, data, family = "gaussian")
  often <- quick_fit(y ~ x + z, data[rep(1:60, 8L), ], family = "gaussian")
  width <- function(fit) mean(predict(fit, data, interval = "credible") %*% c(0, -1, 1))
  expect_equal(width(often) / width(once), 1, tolerance = 0.3)

  data$y <- data$y / 10 + c(0, 1)
  tilted <- quick_fit(y ~ z, data[rep(1:60, rep(c(1L, 4L), 30L)), ], family = "gaussian")
  expect_equal(mean(predict(tilted, data)), 0.8, tolerance = 0.1)

  uneven <- data[rep(1:60, rep(c(1L, 4L), 30L)), ]
  classes <- quick_fit(y > 0.5 ~ z, uneven)
  expect_length(unique(classes$copies), 60L)
  expect_equal(mean(predict(classes, data)), 0.8, tolerance = 0.1)
})

test_that("the traced log likelihood is that of all rows", {
  data <- toy_data()[rep(1:60, rep(1:3, 20L)), ]
  for (family in c("gaussian", "poisson", "lognormal", "probit", "logit", "multinomial")) {
    fit <- quick_fit(
      data[1:2], toy_responses(data)[[family]], family = family, weights = 0.5 + data$z,
      prior = mlabs_prior(background = FALSE)
    )
    expect_length(unique(fit$copies), 60L)
    expect_equal(trace_draws(fit)$log_lik, unname(rowSums(log_lik.mlabs(fit))), tolerance = 1e-4)
  }
})

test_that("uneven copies are fitted in every family, but not sought under the paper's prior", {
  data <- toy_data()[c(1:60, rep(1:60, rep(0:2, 20L))), ]
  responses <- toy_responses(data)
  for (family in names(responses)) {
    expect_true(has_copies(data[1:3], responses[[family]], family = family), label = family)
  }
  expect_true(has_copies(data[1:3], round(data$y)))
  successes <- round(5 * plogis(data$y))
  expect_false(has_copies(data[1:3], cbind(successes, 5 - successes), family = binomial()))
  expect_true(has_copies(data[1:60, 1:3], responses$lognormal[1:60], weights = rep(2, 60L)))
  expect_false(has_copies(data[1:3], data$y, prior = mlabs_prior_paper()))
})

test_that("ties that chance explains count in full", {
  withr::local_seed(1L)
  x <- rep(1:30, 4L)
  expect_false(has_copies(x, x + rnorm(120L)))
  expect_false(has_copies(x, round(10 * x + rnorm(120L, 0, 0.4))))
  expect_false(has_copies(x, rpois(120L, 0.2), family = "poisson"))
  expect_false(has_copies(x, runif(120L) < plogis((x - 15) / 3)))
  expect_false(has_copies(x, rbinom(120L, 1L, 0.1) * rexp(120L)))
  expect_false(has_copies(dist ~ speed, cars[c(1:50, 7L), ]))
  table <- expand.grid(a = gl(4L, 1L), b = 1:5)[rep(1:20, 10L), ]
  expect_false(has_copies(table, as.integer(table$a) * sqrt(table$b)))
})

test_that("damaged copies are refused", {
  fit <- quick_fit(y ~ x, toy_data()[rep(1:60, 2L), ])
  fit$copies <- fit$copies[-1L]
  expect_mlabs_error(predict(fit), "damaged", "copies")
})
