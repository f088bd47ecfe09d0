d <- withr::with_seed(2, transform(
  toy_data(90L), arm = sample(c("new", "control"), 90L, TRUE), year = 2000 + 10 * runif(90L),
  grade = ordered(sample(3L, 90L, TRUE)), sick = runif(90L) > 0.5
))
d$y <- d$y + 0.3 * (d$arm == "new")
trial <- quick_fit(y ~ linear(arm) + x + z, d, iter = 3000, draws = 200)

test_that("with nothing flexible, the coefficients are lm's, under its names", {
  d$summed <- `contrasts<-`(d$g, value = contr.sum(3L))
  sides <- c("arm * year + grade + sick + poly(x, 2)", "summed / x", "log(z) + arm:x")
  far <- transform(d, x = x + 5, year = 1900)
  for (side in sides) {
    exact <- lm(paste("y ~", side), d)
    fit <- quick_fit(paste0("y ~ linear(", side, ")"), d, gaussian(), iter = 4000, draws = 1000)
    expect_named(coef(fit), names(coef(exact)))
    expect_identical(dimnames(confint(fit)), dimnames(confint(exact)))
    errors <- sqrt(diag(vcov(exact)))
    # Monte Carlo errors, for an effective sample of half the draws.
    expect_near(coef(fit), coef(exact), errors / sqrt(500))
    expect_near(sqrt(diag(vcov(fit))), errors, errors / sqrt(1000))
    columns <- model.matrix(delete.response(terms(exact)), far, exact$contrasts)
    expect_equal(predict(fit, far), as.vector(columns %*% coef(fit)))
  }
})

test_that("a linear variable moves every prediction by its coefficient alone", {
  d$z[1:20] <- NA
  fit <- quick_fit(y ~ linear(arm + year) + x + z, d, prior = mlabs_prior(background = TRUE))
  at <- function(...) link_draws(fit, encode_newdata(fit, transform(d, x = 2 * x, ...)))[, , 1L]
  change <- at(arm = "new", year = 3000) - at(arm = "control", year = 2000)
  expected <- as.matrix(fit)[, c("armnew", "year")] %*% c(1, 1000)
  expect_equal(change, matrix(expected, 40L, 90L))
})

test_that("every report has the coefficient, and fits without one keep their shapes", {
  expect_named(coef(trial), "armnew")
  expect_near(coef(trial), 0.3, 0.1 * sqrt(4 / 80))
  expect_identical(colnames(confint(trial, "armnew", 0.9)), c("5 %", "95 %"))
  expect_equal(summary(trial)$coefficients$mean, unname(coef(trial)))
  expect_output(print(trial), "armnew")
  expect_output(print(summary(trial)), "Coefficients")
  expect_equal(diff(mlabs_effects(trial, "arm", grid = list(arm = c("control", "new")))$fit),
               unname(coef(trial)))
  expect_mlabs_error(confint(trial, "arm"), "`armnew`")
  plain <- quick_fit(y ~ x, d)
  expect_null(coef(plain))
  expect_null(summary(plain)$coefficients)
  expect_mlabs_error(confint(plain), "linear()")
  skip_if_not_installed("generics")
  expect_identical(generics::tidy(trial)$term, c("armnew", generics::tidy(plain)$term))
})

test_that("shrinking weak confounders away does not leak them into the effect", {
  errors <- vapply(1:8, function(seed) {
    withr::local_seed(seed)
    data <- data.frame(matrix(rnorm(1200L), 200L))
    score <- rowSums(data)
    data$arm <- rbinom(200L, 1L, plogis(0.7 * score))
    data$y <- 0.12 * score + rnorm(200L)
    coef(quick_fit(y ~ linear(arm) + ., data, gaussian(), iter = 3000)) - coef(lm(y ~ ., data))[[8]]
  }, 1)
  expect_lt(abs(mean(errors)), 0.1)
  expect_length(trial$prior$stated$controls, 0L)
})

test_that("the dot leaves a linear variable out, also after update()", {
  fit <- quick_fit(y ~ linear(arm) + ., d[c("y", "arm", "x", "z")], iter = 3000, draws = 200)
  expect_same_draws(fit, trial)
  expect_same_draws(update(fit, . ~ .), trial)
  expect_null(coef(update(trial, . ~ . - linear(arm))))
  expect_named(model.frame(terms(fit), d), c("y", "arm", "x", "z"))
  expect_named(coef(quick_fit(y ~ x + linear(arm + arm:x), d)), c("armnew", "armnew:x"))
  linear <- function(v) v^2
  expect_same_draws(quick_fit(y ~ linear(x), d), quick_fit(y ~ I(x^2), d))
})

test_that("what cannot be a coefficient is named", {
  for (formula in c(y ~ linear(), y ~ linear(x^2), y ~ linear(x / 10), y ~ linear(x - z))) {
    expect_mlabs_error(mlabs(formula, d), "I()")
  }
  expect_mlabs_error(mlabs(y ~ linear(arm) * x, d), "linear(a * b)")
  expect_mlabs_error(mlabs(y ~ linear(s(x)), d), "cannot stand inside")
  expect_mlabs_error(mlabs(y ~ linear(y), d), "cannot also be a predictor")
  expect_mlabs_error(mlabs(y ~ linear(I(x == max(x))), d, shards = 2), "fewer shards")
  expect_warning(fit <- quick_fit(y ~ linear(x + I(2 * x)) + z, d), "`I(2 * x)`", fixed = TRUE)
  expect_named(coef(fit), "x")
  d$arm[1:2] <- c(NA, "")
  expect_warning(fit <- quick_fit(y ~ linear(arm) + x, d), "Rows with no `arm` are dropped")
  expect_identical(nobs(fit), 88L)
  expect_true(all(is.finite(predict(fit, d))))
})
