test_that("grades recover their cut points, measured from the one nearest the median", {
  withr::local_seed(1L)
  data <- wave_data(600L)
  cuts <- c(-2, -1.5, 0, 1, 2.5)
  data$y <- cut(2 * data$link + rnorm(600L), c(-Inf, cuts, Inf), ordered_result = TRUE)
  fit <- quick_fit(y ~ x + z, data, family = "ordinal", iter = 4000L, draws = 100L)
  # A cut point is measured from another, with a standard error of up to 0.15.
  expect_near(colMeans(parameter_draws(fit)$cut), cuts, 0.15)
  truth <- t(diff(pnorm(outer(c(-Inf, cuts, Inf), 2 * data$link, "-"))))
  expect_lt(root_mean_square(predict(fit) - truth), curve_bound(0.25, 600))
  expect_equal(rowSums(predict(fit)), rep(1, 600L))
  expect_identical(class(predict(fit, type = "class")), class(data$y))
  expect_near(sd(residuals(fit, "quantile")), 1, 1 / sqrt(2 * 600))
})

test_that("a table of grades agrees with polr()", {
  skip_if_not_installed("MASS")
  housing <- MASS::housing
  fit <- quick_fit(Sat ~ Infl, housing, family = "ordinal", weights = Freq, draws = 200L)
  usual <- MASS::polr(Sat ~ Infl, housing, weights = Freq, method = "probit")
  expect_lt(max(abs(predict(fit) - fitted(usual))), 0.015)
})

test_that("grades are a factor's levels or numbers in order, and never text", {
  expect_identical(encode_as("ordinal", c(10, 9, 2.5, 10))$levels, c("2.5", "9", "10"))
  expect_identical(encode_as("ordinal", factor(c("a", "c"), c("c", "b", "a")))$response$y, c(1, 0))
  expect_mlabs_error(encode_as("ordinal", c("low", "high")), "`levels`")
  expect_mlabs_error(encode_as("ordinal", cbind(1:3, 3:1, 2)), "`weights`")
  expect_mlabs_error(encode_as("ordinal", 1:300), "continuous")
})

test_that("a prediction interval of grades is one for each row", {
  fit <- family_fits()$ordinal
  bounds <- predict(fit, interval = "prediction", level = 0.8)
  expect_equal(unname(bounds), unname(predict(fit, type = "quantile", probs = c(0.5, 0.1, 0.9))))
  augmented <- augment.mlabs(fit, interval = "prediction", conf.level = 0.8)
  expect_identical(augmented$.upper, bounds[, "upr"])
  expect_mlabs_error(predict(fit, interval = "prediction", se.fit = TRUE), "`se.fit`")
  expect_mlabs_error(bayes_R2.mlabs(fit), "no distances")
})

test_that("a predictor that favours the middle grade moves the cut points", {
  withr::local_seed(1L)
  data <- data.frame(x = runif(900L), g = c("narrow", "wide"))
  half <- ifelse(data$g == "wide", 1.2, 0.2)
  score <- 2 * data$x - 1
  latent <- score + rnorm(900L)
  data$y <- ordered((latent > -half) + (latent > half))
  fit <- quick_fit(y ~ ., data, family = "ordinal", iter = 10000L, draws = 100L)
  middle <- pnorm(half - score) - pnorm(-half - score)
  # One score would give both groups about 0.42.
  expect_near(tapply(predict(fit)[, 2L] - middle, data$g, mean), c(0, 0), sqrt(0.25 / 450))
  draws <- posterior_predict.mlabs(fit)
  expect_near(mean(draws[, data$g == "wide"] == 2), mean(middle[half > 1]), sqrt(0.25 / 450))
  observed <- cbind(1:900, as.integer(data$y))
  expect_equal(colMeans(exp(log_lik.mlabs(fit))), predict(fit)[observed], ignore_attr = TRUE)
  expect_length(predict(fit, type = "link"), 900L)
  expect_output(print(fit), "cut points vary")
  expect_no_match(capture.output(print(family_fits()$ordinal)), "cut points vary")
})
