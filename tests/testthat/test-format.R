# Fits saved by the first release, with the predictions that it gave: see tools/make-fixture.R.
saved <- readRDS(test_path("fixtures", "format-1.rds"))

test_that("fits of format version 1 predict as they did when they were saved", {
  expect_setequal(vapply(saved$fits, `[[`, "", "family"), setdiff(names(family_list()), "poisson"))
  for (fit in saved$fits[c("background", "multinomial")]) {
    expect_gt(length(fit$chains[[1L]][[1L]]$runs[[1L]]$terms$background), 0L)
  }
  for (name in names(saved$fits)) {
    expect_identical(saved$fits[[name]]$format_version, 1L)
    expect_equal(
      predict(saved$fits[[name]], saved$newdata, interval = "credible"), saved$predictions[[name]],
      tolerance = 1e-6, label = name
    )
  }
})

test_that("fits of format version 1 can be summarised, explained and continued", {
  for (fit in saved$fits) {
    expect_output(print(summary(fit)), "log_lik")
    expect_setequal(mlabs_importance(fit, ndraws = 2L)$variable, fit$design$columns$name)
    effect <- mlabs_effects(fit, fit$design$columns$name[[1L]], points = 3L)
    expect_true(all(is.finite(effect$fit)))
    longer <- mlabs_continue(fit, iter = 100L, draws = 4L)
    expect_identical(sum(chain_draws(longer)), sum(chain_draws(fit)) + 4L)
    expect_gt(cor(c(fitted(longer)), c(fitted(fit)), use = "complete.obs"), 0.9)
  }
})
