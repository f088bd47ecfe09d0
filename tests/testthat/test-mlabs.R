d <- toy_data()

test_that("a fit recovers a curve, by formula and by x and y alike", {
  d <- toy_data(200L)
  fit <- quick_fit(y ~ ., d, iter = 5000)
  new <- toy_data(seed = 2L)
  expect_lt(root_mean_square(predict(fit, new) - sin(6 * new$x)), 0.1)
  expect_same_draws(quick_fit(d[1:3], d$y, iter = 5000), fit)
  expect_same_draws(quick_fit(as.matrix(d[1:2]), d$y), quick_fit(y ~ x + z, d))
  expect_same_draws(quick_fit(d$x, d$y), quick_fit(y ~ x, d))
})

test_that("the formula may be named, a string, or without data", {
  fit <- quick_fit(y ~ x + z, d)
  expect_same_draws(quick_fit(data = d, formula = y ~ x + z), fit)
  expect_same_draws(quick_fit(data = d, y ~ x + z), fit)
  expect_same_draws(quick_fit("y ~ x + z", d), fit)
  expect_same_draws(quick_fit(y ~ x + z, as.list(d)), fit)
  expect_same_draws(quick_fit(y ~ x + z, as.matrix(d[c("z", "y", "x")])), fit)
  expect_same_draws(with(d, quick_fit(y ~ x + z)), fit)
})

test_that("the default fit predicts Boston house prices better than lm", {
  skip_if_not_installed("MASS")
  held_out <- seq_len(nrow(MASS::Boston)) %% 5L == 0L
  train <- MASS::Boston[!held_out, ]
  test <- MASS::Boston[held_out, ]
  error <- root_mean_square(predict(mlabs(medv ~ ., train, seed = 1), test) - test$medv)
  expect_lt(error, 4)
  expect_lt(error, root_mean_square(predict(lm(medv ~ ., train), test) - test$medv))
})

test_that("bad settings are refused by name before any random number is drawn", {
  withr::local_seed(1)
  before <- .Random.seed
  expect_mlabs_error(mlabs(y ~ ., d, sead = 1), "`sead`", "Did you mean `seed`")
  expect_mlabs_error(mlabs(d[1:2], d$y, chians = 1), "`chians`", "`chains`")
  expect_mlabs_error(mlabs(y ~ ., d, iter = 100, warmup = 200), "`warmup`", "`iter`")
  expect_mlabs_error(mlabs(y ~ ., d, iter = 100, draws = 1000), "`draws`")
  expect_mlabs_error(mlabs(y ~ ., d, prior = mlabs_prior(degrees = 7)), "`degrees`")
  expect_mlabs_error(mlabs(y ~ ., d, prior = list()), "`prior`")
  expect_mlabs_error(mlabs(y ~ ., d, verbose = NA), "`verbose`")
  expect_mlabs_error(mlabs(y ~ ., d, chains = 0), "`chains`")
  for (name in c("chains", "iter", "warmup", "draws", "cores", "seed", "shards")) {
    for (value in list(1.5, NA, Inf, "4", c(4, 4), 1e12, TRUE)) {
      arguments <- c(list(y ~ ., d), stats::setNames(list(value), name))
      expect_mlabs_error(do.call(mlabs, arguments), quote_name(name))
    }
  }
  expect_identical(.Random.seed, before)
})

test_that("calls of the wrong shape are explained", {
  expect_mlabs_error(mlabs(), "mlabs(formula, data)")
  expect_mlabs_error(mlabs(d), "`y`")
  expect_mlabs_error(mlabs(d, y ~ .), "mlabs(formula, data)")
  expect_mlabs_error(mlabs(~x, d), "response")
  expect_mlabs_error(mlabs(y ~ ., "file.csv"), "`data`")
  expect_mlabs_error(mlabs(NULL, d$y), "`x`")
  expect_mlabs_error(mlabs(d[1:2], d$y[-1]), "`y`", "59", "60")
  expect_mlabs_error(mlabs(d[1:2], as.list(d$y)), "`y`", "vector")
})

test_that("data that cannot be fitted are refused", {
  expect_mlabs_error(mlabs(y ~ ., transform(d, y = 1)), "`y`")
  expect_mlabs_error(mlabs(g ~ x, d[1:20, ]), "`g`")
  expect_mlabs_error(mlabs(y ~ ., transform(d, y = replace(y, 1, Inf))), "`y`")
  expect_mlabs_error(mlabs(y ~ ., d[1:2, ]), "3 rows")
  expect_mlabs_error(mlabs(y ~ ., d[0, ]), "3 rows")
  expect_mlabs_error(mlabs(y ~ ., transform(d, y = NA)), "3 rows", "60 dropped")
  expect_mlabs_error(mlabs(y ~ 1, d), "no predictor")
  expect_mlabs_error(mlabs(y ~ ., d["y"]), "no predictor")
  expect_mlabs_error(mlabs(matrix(0, 60, 0), d$y), "no predictor")
})

test_that("three rows, and more predictors than rows, can be fitted", {
  expect_true(all(is.finite(fitted(quick_fit(y ~ ., d[c(1, 30, 60), ])))))
  wide <- withr::with_seed(2, cbind(d$x, matrix(runif(60 * 100), 60)))
  expect_gt(cor(fitted(quick_fit(wide, d$y, iter = 5000)), d$y), 0.9)
})

test_that("a response without noise and separated classes give accurate predictions", {
  exact <- quick_fit(I(2 * x + 1) ~ x + z, d, iter = 5000)
  expect_lt(root_mean_square(residuals(exact)), 0.02)
  expect_true(all(is.finite(predict(exact, d, interval = "prediction"))))
  for (family in c("probit", "logit")) {
    separated <- quick_fit(x > 0.5 ~ I(x) + z, d, family = family, iter = 5000)
    expect_gt(mean((predict(separated, d) > 0.5) == (d$x > 0.5)), 0.95)
    expect_true(all(is.finite(predict(separated, d, type = "link"))))
  }
})

test_that("every spelling of a binary response gives the probability of the second level", {
  high <- d$y > 0
  reference <- predict(quick_fit(d[1:3], high))
  expect_gt(mean(reference[high]) - mean(reference[!high]), 0.5)
  words <- ifelse(high, "up", "down")
  spellings <- list(high, as.numeric(high), words, factor(ifelse(high, "a", "z"), c("z", "q", "a")))
  labels <- list(c("FALSE", "TRUE"), c("0", "1"), c("down", "up"), c("z", "a"))
  for (i in seq_along(spellings)) {
    fit <- quick_fit(d[1:3], spellings[[i]])
    expect_identical(predict(fit), reference)
    expected <- factor(labels[[i]][1L + (reference > 0.5)], levels(as.factor(spellings[[i]])))
    expect_identical(predict(fit, d, type = "class"), expected)
  }
})

test_that("draws are shared among the chains, and the default fits a short run", {
  expect_identical(chain_draws(quick_fit(y ~ x, d, chains = 3, draws = 10)), c(4L, 3L, 3L))
  expect_identical(chain_draws(mlabs(y ~ x, d, chains = 2, iter = 30, warmup = 10)), c(20L, 20L))
})

test_that("print and the base methods describe the fit", {
  d$y[1:2] <- NA
  fit <- quick_fit(y ~ ., d, weights = c(1, 1, 0, rep(1, 57)), iter = 5000)
  expect_output(print(fit), "57 (2 dropped for missing values, 1 dropped for zero", fixed = TRUE)
  expect_output(print(fit), "3 (x, z, g)", fixed = TRUE)
  expect_identical(nobs(fit), 57L)
  expect_identical(fitted(fit), predict(fit, d[-(1:3), ]))
  expect_equal(residuals(fit), d$y[-(1:3)] - fitted(fit))
  expect_near(sigma(fit), 0.1, 0.1 / sqrt(2 * 50))
  expect_mlabs_error(sigma(quick_fit(y > 0 ~ x, d)), "`sigma`")
})
