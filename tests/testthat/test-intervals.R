skip_if_not_installed("rstantools")

test_that("posterior_interval() has the ends of summary()", {
  for (fit in family_fits()[c("student", "multinomial")]) {
    table <- with(summary(fit, level = 0.9), rbind(parameters, f))
    expected <- as.matrix(table[c("lwr", "upr")])
    colnames(expected) <- c("5%", "95%")
    expect_equal(rstantools::posterior_interval(fit), expected)
    expect_equal(rstantools::posterior_interval(fit, pars = "phi"), expected["phi", , drop = FALSE])
  }
  expect_mlabs_error(rstantools::posterior_interval(fit, prob = 90), "`prob`")
  expect_mlabs_error(rstantools::posterior_interval(fit, pars = "sigma"), "`pars`")
})

test_that("quantities are chosen as in rstanarm", {
  fit <- family_fits()$student
  all <- as.matrix(fit)
  chosen <- c("sigma", grep("^f", colnames(all), value = TRUE))
  expect_identical(as.matrix(fit, pars = "sigma", regex_pars = c("^f", "^sig")), all[, chosen])
  expect_identical(as.array(fit, pars = "phi"), as.array(fit)[, , "phi", drop = FALSE])
  expect_identical(
    rstantools::posterior_interval(fit, type = "central", regex_pars = "^f"),
    rstantools::posterior_interval(fit)[chosen[-1L], ]
  )
  for (pattern in list("^none", "(", NA_character_, 1)) {
    expect_mlabs_error(as.matrix(fit, regex_pars = pattern), "`regex_pars`")
  }
  expect_mlabs_error(rstantools::posterior_interval(fit, type = "hpd"), "`type`")
  expect_identical(rstantools::bayes_R2(fit, re.form = NULL), rstantools::bayes_R2(fit))
})

test_that("predictive_interval() is near the exact interval", {
  fit <- quick_fit(y ~ x, toy_data(), iter = 10000L, draws = 2000L)
  new <- data.frame(x = c(0.2, 0.7))
  drawn <- rstantools::predictive_interval(fit, 0.8, new, seed = 1)
  exact <- predict(fit, new, interval = "prediction", level = 0.8)
  expect_identical(colnames(drawn), c("10%", "90%"))
  # A decile of n draws has a standard error of 1.7 sd / sqrt(n), and the exact one has some too.
  expect_near(drawn, exact[, -1L], 2 * sigma(fit) / sqrt(2000))
  expect_mlabs_error(rstantools::predictive_interval(family_fits()$multinomial), "multinomial")
})

test_that("predictive_error() is the response less its draws, on their scale", {
  data <- transform(toy_data(), hits = rep(0:3, 15L))
  fit <- quick_fit(y ~ x, data)
  drawn <- rstantools::posterior_predict(fit, data[3:1, ], seed = 1)
  expect_equal(
    rstantools::predictive_error(fit, data[3:1, ], seed = 1),
    rstantools::predictive_error(drawn, data$y[3:1])
  )
  trials <- quick_fit(cbind(hits, 3 - hits) ~ x, data, family = "logit")
  expect_lt(abs(mean(rstantools::predictive_error(trials, seed = 1))), 0.15)
  expect_lt(abs(mean(rstantools::predictive_error(trials, data, seed = 1))), 0.15)
  times <- family_fits()$lognormal
  expect_identical(is.na(rstantools::predictive_error(times)[1L, ]), is.na(residuals(times)))
})

test_that("bayes_R2() is rstantools' own, and counts rows by their weights", {
  for (fit in family_fits()[c("gaussian", "probit", "negbin")]) {
    expected <- rstantools::bayes_R2(rstantools::posterior_epred(fit), 1 * model.frame(fit)$y)
    expect_equal(rstantools::bayes_R2(fit), expected)
  }
  data <- transform(toy_data(), w = rep(1:3, 20L))
  fit <- quick_fit(y > 0 ~ x, data, weights = w)
  long <- data[rep(1:60, data$w), ]
  expected <- rstantools::bayes_R2(rstantools::posterior_epred(fit, long), 1 * (long$y > 0))
  expect_equal(rstantools::bayes_R2(fit), expected)
  times <- quick_fit(exp(y) ~ x, data, "lognormal", iter = 5000L)
  expect_equal(median(rstantools::bayes_R2(times)), 1 - 0.01 / var(data$y), tolerance = 0.02)
})

test_that("the loo_ methods predict each row without it", {
  skip_if_not_installed("loo")
  withr::local_seed(1L)
  data <- toy_data()
  fit <- quick_fit(y ~ x, data, iter = 10000L, draws = 1000L)
  left_out <- suppressWarnings(rstantools::loo_linpred(fit))$value
  expect_gt(mean(abs(data$y - left_out) > abs(residuals(fit))), 0.8)
  expect_lt(root_mean_square(suppressWarnings(rstantools::loo_predict(fit))$value - left_out), 0.02)
  ends <- suppressWarnings(rstantools::loo_predictive_interval(fit, 0.5))
  expect_equal(mean(ends[, "75%"] - ends[, "25%"]), 2 * qnorm(0.75) * sigma(fit), tolerance = 0.15)
  expect_identical(rstantools::nsamples(fit), 1000L)
  expect_identical(rstantools::prior_summary(fit)[names(fit$prior)], fit$prior[names(fit$prior)])
})
