test_that("the event is the second class, however it is written", {
  codings <- list(
    c(0, 1, 1), c(FALSE, TRUE, TRUE), c("no", "yes", "yes"), factor(c(9, 2, 2), c(9, 5, 2))
  )
  for (y in codings) {
    encoded <- encode_as("probit", y)
    expect_identical(encoded$response$y, c(0, 1, 1))
    expect_identical(encoded$levels, as.character(y[1:2]))
  }
})

test_that("shares with weights are successes and failures", {
  expect_identical(
    encode_as("logit", c(1, 0, 7) / c(3, 2, 49), c(3, 2, 49)),
    encode_as("logit", cbind(c(1, 0, 7), c(2, 2, 42)))
  )
})

test_that("successes and failures agree with one row a trial", {
  withr::local_seed(1L)
  data <- wave_data(25L)
  data$trials <- rep(c(0, 1, 5, 20, 90), 5L)
  data$yes <- rbinom(25L, data$trials, pnorm(data$link))
  long <- data[rep(1:25, data$trials), ]
  long$y <- sequence(data$trials) <= long$yes
  for (link in c("probit", "logit")) {
    # Each chain decides on the process for itself, so it takes several to average that out.
    fit <- function(...) mlabs(..., family = link, chains = 4, iter = 1e4, draws = 400, seed = 1)
    bands <- lapply(
      list(fit(cbind(yes, trials - yes) ~ x, data), fit(y ~ x, long)),
      predict, data[data$trials >= 20, ],
      interval = "credible", level = 0.8
    )
    # Miscounted trials would move the ends by several times the band's own half-width.
    half_width <- root_mean_square(bands[[2L]][, "upr"] - bands[[2L]][, "lwr"]) / 2
    expect_lt(root_mean_square(bands[[1L]] - bands[[2L]]) / half_width, 0.8)
  }
})

test_that("rows of very many trials are fitted closely", {
  withr::local_seed(1L)
  data <- wave_data(60L)
  for (link in c("probit", "logit")) {
    data$yes <- rbinom(60L, 1e5, binomial(link)$linkinv(data$link))
    fit <- quick_fit(cbind(yes, 1e5 - yes) ~ x, data, family = link, iter = 4000L)
    expect_lt(wave_error(fit), 0.015)
  }
})

test_that("separated classes give finite, accurate chances", {
  withr::local_seed(1L)
  data <- wave_data(200L)
  grid <- data.frame(x = c(0.1, 0.4, 0.6, 0.9), z = 0.5)
  for (link in c("probit", "logit")) {
    fit <- quick_fit(I(x > 0.5) ~ x + z, data, family = link, iter = 4000L)
    expect_lt(max(abs(predict(fit, grid) - (grid$x > 0.5))), 0.1)
  }
})

test_that("unsuitable binomial responses name their cause", {
  expect_mlabs_error(encode_as("logit", c(1, 2, 1)), "(2)")
  expect_mlabs_error(encode_as("logit", c(0, 0.5, 1)), "(0.5)")
  expect_mlabs_error(encode_as("logit", gl(3L, 1L)), "multinomial")
  expect_mlabs_error(encode_as("logit", cbind(1:3, c(1, -1, 1))), "negative")
  expect_mlabs_error(encode_as("logit", cbind(1:3, 0.5)), "whole number")
  expect_mlabs_error(encode_as("logit", cbind(1:3, 0)), "one observed class")
})

test_that("a row of no trials is dropped, as one of zero weight is", {
  data <- transform(toy_data(), hits = 2 * (y > 0), misses = rep(c(0, 1), 30L))
  fit <- quick_fit(cbind(hits, misses) ~ x, data, family = binomial())
  tried <- data[data$hits + data$misses > 0, ]
  expect_lt(nrow(tried), 60L)
  expect_same_draws(fit, quick_fit(cbind(hits, misses) ~ x, tried, family = binomial()))
  expect_identical(dim(predict(fit, interval = "prediction")), c(nrow(tried), 3L))
})
