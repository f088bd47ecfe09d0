skip_if_not_installed("ggeffects", "2.0.0")

predicted <- function(fit, ...) {
  as.data.frame(suppressMessages(ggeffects::predict_response(fit, ..., verbose = FALSE)))
}

test_that("ggeffects predicts for the population, with intervals", {
  for (name in c("gaussian", "poisson", "hurdle")) {
    fit <- grouped_fit(name)
    found <- predicted(fit, "a", ci_level = 0.8)[c("predicted", "conf.low", "conf.high")]
    expected <- predict(fit, typical_rows(), interval = "credible", level = 0.8, re_formula = NA)
    expect_equal(as.matrix(found), expected, ignore_attr = TRUE)
  }
  expect_equal(
    predicted(fit, "a", type = "zi_prob")$predicted,
    predict(fit, typical_rows(), "zero", re_formula = NA)
  )
  fit <- grouped_fit("ordinal")
  expect_equal(predicted(fit, "a")$predicted, c(t(predict(fit, typical_rows(), re_formula = NA))))
  expect_mlabs_error(predicted(fit, "a", interval = "prediction"), "probabilities")
  expect_mlabs_error(predicted(fit, "a", type = "zi_prob"), "\"fixed\"")
})

test_that("ggeffects gives a group its effect only if it is named", {
  fit <- grouped_fit("gaussian")
  found <- predicted(fit, c("a", "id [3]"), type = "random", interval = "prediction")
  expected <- predict(fit, typical_rows(id = 3), interval = "prediction")
  expect_equal(found$conf.high, unname(expected[, "upr"]))
  expect_equal(predicted(fit, "a", type = "random")$predicted, predicted(fit, "a")$predicted)
})

test_that("ggeffects undoes a logarithm, and holds a number that is a level at a level", {
  fit <- grouped_fit("logged")
  expect_equal(predicted(fit, "a")$predicted, exp(predict(fit, typical_rows())))
})

test_that("ggeffects's other margins give the mean over both halves of a hurdle", {
  skip_if_not_installed("emmeans")
  skip_if_not_installed("marginaleffects", "0.25.0")
  fit <- grouped_fit("hurdle")
  draws <- posterior_epred.mlabs(fit, typical_rows(), re_formula = NA)
  found <- predicted(fit, "a", margin = "marginalmeans")
  expect_equal(found$predicted, exp(apply(log(draws), 2L, median)))
  draws <- posterior_epred.mlabs(fit, transform(grouped_rows(), a = "u"))
  expect_equal(predicted(fit, "a", margin = "empirical")$predicted[[1L]], median(rowMeans(draws)))
})
