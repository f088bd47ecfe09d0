# Exact indices of each draw, from the function at every combination of the columns' values.
brute_indices <- function(fit, columns, ndraws) {
  link <- posterior_linpred.mlabs(fit, newdata = expand.grid(columns), ndraws = ndraws)
  inputs <- seq_along(columns)
  outputs <- count_outputs(fit)
  one_draw <- function(values) {
    f <- array(values, c(lengths(columns), outputs))
    # The variance of the mean given these inputs, added over the classes.
    explained <- function(given) {
      means <- matrix(apply(f, c(given, length(dim(f))), mean), ncol = outputs)
      sum(scale(means, scale = FALSE)^2) / nrow(means)
    }
    total <- vapply(inputs, function(v) explained(inputs) - explained(inputs[-v]), 1)
    pair <- sum(total[1:2]) - explained(inputs) + explained(inputs[-(1:2)])
    c(vapply(inputs, explained, 1), total, pair) / explained(inputs)
  }
  apply(link, 1L, one_draw)
}

expect_brute_indices <- function(fit, columns, ndraws = 5L) {
  exact <- brute_indices(fit, columns, ndraws)
  found <- mlabs_importance(fit, newdata = list2DF(columns), level = 0.5, ndraws = ndraws)
  found <- found[match(names(columns), found$variable), ]
  pairs <- mlabs_importance(fit, pairs = TRUE, newdata = list2DF(columns), ndraws = ndraws)
  is_first <- pairs$variable == names(columns)[1L] & pairs$partner == names(columns)[2L]
  pair <- sum(pairs$total[is_first])
  # 4,096 random points would have a standard error of 0.016. Quasi-random ones have a third of it.
  expect_near(c(found$first_order, found$total, pair), rowMeans(exact), 0.016 / 3)
  upper <- apply(exact[-nrow(exact), ], 1L, quantile, 0.75)
  expect_near(c(found$first_order_upr, found$total_upr), upper, 0.016 / 2)
}

test_that("indices equal brute force for every shape of fit", {
  columns <- list(
    x = c(0.1, 0.3, 0.6, 0.9), z = 1:4 / 5, g = c("a", "b", NA, "b"), `w %` = c(0.2, 0.2, 0.5, 0.7)
  )
  for (fit in shape_fits()) {
    expect_brute_indices(fit, columns)
  }
})

test_that("indices equal brute force with oblique factors", {
  for (fit in oblique_fits()) {
    expect_brute_indices(fit, list(a = 1:8 / 9, b = (2:9 / 10)^2, c = 1:8 / 9))
  }
  # A term of one factor reads two predictors only if that factor is oblique.
  pairs <- mlabs_importance(oblique_fits()$single, pairs = TRUE)
  expect_identical(pairs$inclusion[[1L]], 1)
  expect_identical(c(pairs$variable[[1L]], pairs$partner[[1L]]), c("a", "b"))
})

test_that("indices equal brute force with a background", {
  for (fit in background_fits()) {
    expect_brute_indices(fit, list(a = 1:6 / 7, b = 1:6 / 7, g = rep(c("p", "q", "r"), 2L)))
    pairs <- mlabs_importance(fit, pairs = TRUE)
    expect_gt(max(pairs$total), 0.01)
    expect_identical(pairs$inclusion, numeric(3L))
  }
})

test_that("the indices of the Ishigami function are within 0.03 of the exact ones", {
  withr::local_seed(1L)
  even <- seq(-pi, pi, length.out = 600L)
  data <- data.frame(x1 = sample(even), x2 = sample(even), x3 = sample(even))
  data$y <- with(data, sin(x1) * (1 + 0.1 * x3^4) + 7 * sin(x2)^2) + rnorm(600L, 0, 0.2)
  found <- mlabs_importance(quick_fit(y ~ ., data, iter = 20000L), ndraws = 10L)
  found <- found[order(found$variable), ]
  parts <- c(x1 = (1 + 0.1 * pi^4 / 5)^2 / 2, x2 = 49 / 8, x1_x3 = 0.01 * pi^8 * 8 / 225)
  parts <- parts / sum(parts)
  expect_lt(max(abs(found$first_order - c(parts[1:2], 0))), 0.03)
  expect_lt(max(abs(found$total - c(parts[[1L]] + parts[[3L]], parts[2:3]))), 0.03)
  # So few rows may show only half of the interaction, without which `x3` would have no share.
  expect_lt(max(found$observed - found$total), 0.1)
  expect_gt(min(found$observed / found$total), 0.1)
})

test_that("exactly the five true predictors of Friedman 1 matter, and one pair", {
  fit <- mlabs(y ~ ., withr::with_seed(1L, sim_friedman(1))$train, draws = 40, seed = 1)
  found <- mlabs_importance(fit)
  # Half the least true index, which is 0.087 for a predictor and 0.075 for the pair.
  expect_setequal(found$variable[found$total > 0.04], paste0("x", 1:5))
  expect_identical(found$inclusion[1:5], rep(1, 5L))
  expect_lt(mean(found$inclusion[6:10]), 0.8)
  expect_identical(mlabs_importance(fit, cores = 1), found)
  pairs <- mlabs_importance(fit, pairs = TRUE)
  expect_identical(paste(pairs$variable, pairs$partner)[pairs$total > 0.035], "x1 x2")
})

test_that("being missing can be what matters", {
  data <- toy_data(100L)
  data$y <- data$y / 10 + (data$z > 0.5)
  data$w <- ifelse(data$z > 0.5, NA, rev(data$x))
  found <- mlabs_importance(quick_fit(y ~ x + w, data, iter = 4000L))
  expect_gt(min(found[found$variable == "w", c("first_order", "observed")]), 0.75)
})

test_that("one predictor explains everything and has no pairs, in any units", {
  data <- toy_data()
  for (unit in c(1e-200, 1, 1e200)) {
    fit <- quick_fit(data["x"], unit * data$y)
    found <- mlabs_importance(fit)
    expect_equal(c(found$first_order, found$observed), c(1, 1), tolerance = 0.01)
  }
  expect_identical(nrow(mlabs_importance(fit, pairs = TRUE)), 0L)
  expect_output(print(mlabs_importance(fit)), "first_order")
  expect_mlabs_error(mlabs_importance(fit, pairs = "yes"), "`pairs`")
  expect_mlabs_error(mlabs_importance(fit, ndraws = 0), "`ndraws`")
})

test_that("columns that are computed from one variable count as that variable", {
  data <- transform(toy_data(100L), y = y + 3 * x * z + (g == "a"))
  columns <- list(x = c(0.1, 0.3, 0.6, 0.9), z = 1:4 / 5, g = c("a", "b", "c", "b"))
  formulas <- c(
    y ~ x + I(x^2) + z + g, y ~ poly(x, 3) + I(x * z) + g, cut(y, 3) ~ x + z + I(x * (g == "a"))
  )
  for (formula in formulas) {
    fit <- quick_fit(formula, data, prior = mlabs_prior(background = FALSE), draws = 6L)
    expect_brute_indices(fit, columns)
    found <- mlabs_importance(fit)
    expect_setequal(found$variable, names(columns))
    expect_identical(found$inclusion[found$variable == "x"], 1)
  }
  fit <- quick_fit(y ~ poly(x, 2), data, draws = 6L)
  found <- mlabs_importance(fit)
  expect_equal(c(found$first_order, found$observed), c(1, 1), tolerance = 0.01)
  expect_identical(nrow(mlabs_importance(fit, pairs = TRUE)), 0L)
  fit <- quick_fit(y ~ log(x) + z, data, draws = 2L)
  expect_setequal(mlabs_importance(fit)$variable, c("log(x)", "z"))
})

test_that("a background's indices follow the variables too", {
  data <- transform(toy_data(100L), y = y + 3 * x * z)
  fit <- quick_fit(y ~ x + I(x^2) + z + g, data, prior = mlabs_prior(background = TRUE))
  expect_brute_indices(fit, list(x = 1:4 / 5, z = 1:4 / 5, g = c("a", "b", "c", "b")))
})

test_that("the observed share follows the function, and not the predictors' correlation", {
  withr::local_seed(1L)
  data <- data.frame(a = rnorm(400L), b = runif(400L, -2, 2), c = runif(400L, -2, 2))
  data <- transform(data, copy = a + rnorm(400L, 0, 0.3), g = gl(4L, 1L, 400L))
  parts <- with(data, cbind(a = 2 * a, b = b * c, c = b * c, copy = 0, g = c(1, -1, 1, 0)[g]))
  f <- rowSums(parts[, -3L])
  fit <- quick_fit(data, f + rnorm(400L, 0, 0.2), iter = 10000L, draws = 10L)
  found <- mlabs_importance(fit)
  expect_identical(found$variable[c(1L, 5L)], c("a", "copy"))
  expect_lt(max(abs(found$observed - apply(parts, 2L, var)[found$variable] / var(f))), 0.06)
  expect_true(all(found$observed_lwr <= found$observed & found$observed <= found$observed_upr))
  expect_identical(names(found)[c(2:4, 9L)], c("inclusion", "first_order", "total", "observed"))
  expect_output(print(found), "variable +observed +observed_lwr")
})

test_that("the observed share does not read the function away from the rows", {
  data <- transform(toy_data(200L), y = 4 * (x - z)^2 + x)
  fit <- quick_fit(y ~ x + z, data, iter = 6000L, draws = 10L)
  # Where the two are equal, only `x` matters.
  found <- mlabs_importance(fit, newdata = transform(data, z = x))
  expect_lt(max(abs(found$observed - c(1, 0))), 0.15)
  expect_gt(found$total[found$variable == "z"], 0.5)
})

test_that("a hurdle's zeros have an importance and effects of their own", {
  data <- toy_data(150L)
  data$y <- exp(data$y) * (data$z > withr::with_seed(2L, runif(150L, 0.3, 0.7)))
  fit <- quick_fit(y ~ x + z, data, family = "hurdle", iter = 2000L, draws = 10L)
  expect_identical(mlabs_importance(fit)$variable, c("x", "z"))
  found <- mlabs_importance(fit, type = "zero")
  expect_gt(min(found[found$variable == "z", c("total", "observed")]), 0.7)
  effect <- mlabs_effects(fit, "z", "zero", grid = list(z = 0.4))
  expect_equal(effect$fit, mean(predict(fit, transform(data, z = 0.4), type = "zero")))
  expect_labels(plot(effect), "Chance of zero y")
  expect_mlabs_error(mlabs_importance(family_fits()$poisson, type = "zero"), "hurdle")
  expect_true(all(is.finite(mlabs_importance(family_fits()$beta, type = "zero")$observed)))
})
