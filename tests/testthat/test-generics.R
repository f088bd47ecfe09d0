test_that("simulate() follows the fit in every family, and a seed leaves the generator alone", {
  withr::local_seed(1L)
  state <- .Random.seed
  for (fit in family_fits()) {
    simulated <- simulate(fit, 200, seed = 1)
    expect_identical(dim(simulated), c(60L, 200L))
    expect_identical(simulate(fit, 200, seed = 1), simulated)
    values <- vapply(simulated, as.double, numeric(60L))
    expected <- fitted(fit)
    if (is.matrix(expected)) expected <- drop(expected %*% 1:3)
    expect_gt(cor(rowMeans(values), expected), 0.95)
  }
  expect_identical(.Random.seed, state)
})

test_that("simulated responses have the form of the given ones", {
  data <- transform(toy_data(), hits = rep(0:3, 15L), label = ifelse(y > 0, "up", "down"))
  expect_type(simulate(family_fits()$probit)$sim_1, "logical")
  expect_identical(levels(simulate(family_fits()$multinomial)$sim_1), c("low", "mid", "high"))
  labelled <- simulate(quick_fit(label ~ x, data), seed = 1)$sim_1
  expect_gt(mean(labelled == data$label), 0.8)
  counts <- simulate(quick_fit(cbind(hits, 3 - hits) ~ x, data, family = "logit"))$sim_1
  expect_identical(rowSums(counts), rep(3, 60L))
  data$y[2L] <- NA
  padded <- simulate(quick_fit(y ~ x, data, na.action = na.exclude))
  expect_identical(which(is.na(padded$sim_1)), 2L)
})

test_that("update() changes the formula, the data and the settings", {
  data <- toy_data()
  fit <- quick_fit(y ~ ., data)
  expect_same_draws(update(fit), fit)
  expect_same_draws(update(fit, . ~ . - z), quick_fit(y ~ x + g, data))
  expect_same_draws(update(fit, exp(.) ~ x, seed = 2), quick_fit(exp(y) ~ x, data, seed = 2))
  expect_identical(nobs(update(fit, data = data[1:30, ])), 30L)
  expect_null(update(fit, iter = NULL, evaluate = FALSE)$iter)
  by_xy <- quick_fit(data[1:2], data$y)
  expect_identical(update(by_xy, family = "student")$family, "student")
  expect_mlabs_error(update(by_xy, . ~ x), "no formula")
  expect_mlabs_error(update(fit, data), "formula")
})

test_that("formula() and model.frame() describe what was fitted", {
  data <- mixed_data()
  data$y[4L] <- NA
  fit <- quick_fit(y ~ . + log(x) - z, data, weights = z)
  expect_identical(labels(terms(formula(fit))), c("x", "g", "`w %`", "log(x)"))
  expect_identical(deparse(formula(quick_fit(data[1:2], data$y))), "y ~ x + z")
  frame <- model.frame(fit)
  expect_identical(frame$`log(x)`, log(data$x[-4L]))
  expect_identical(unname(model.response(frame)), data$y[-4L])
  expect_identical(model.weights(frame), data$z[-4L])
})

test_that("tidy(), glance() and augment() agree with the base methods in every family", {
  skip_if_not_installed("generics")
  columns <- function(table, prefix) {
    unname(drop(as.matrix(table[startsWith(names(table), prefix)])))
  }
  for (fit in family_fits()) {
    expect_equal(generics::tidy(fit)$estimate, unname(vapply(trace_draws(fit), mean, 1)))
    expect_identical(generics::glance(fit)[1:4], data.frame(
      family = fit$family, nobs = 60L, chains = 2L, draws = 40L
    ))
    augmented <- generics::augment(fit, interval = "credible")
    expect_equal(columns(augmented, ".fitted"), unname(fitted(fit)))
    expect_equal(columns(augmented, ".resid"), unname(residuals(fit)))
    expect_true(all(columns(augmented, ".lower") <= columns(augmented, ".upper")))
    one <- generics::augment(fit, newdata = mixed_data()[9L, ])
    expect_equal(columns(one, ".fitted"), as.vector(take_rows(fitted(fit), 9L)))
    expect_identical(one$.class, if (!is.null(fit$levels)) predict(fit, type = "class")[9L])
  }
})

test_that("augment() lines up with data from which rows were dropped", {
  skip_if_not_installed("generics")
  data <- toy_data()
  data$y[c(2L, 9L)] <- NA
  fit <- quick_fit(y ~ x, data, na.action = na.exclude)
  expect_equal(generics::augment(fit, data)$.resid, residuals(fit))
  expect_equal(generics::augment(fit)$.fitted, fitted(fit)[-c(2L, 9L)])
  expect_mlabs_error(generics::augment(fit, data[1:5, ]), "`data`")
})
