d <- transform(toy_data(), time = rep(c(1, 2, 5, 10), 15L))
d$n <- d$time * rep(c(0, 2, 3), 20L)

test_that("a hurdle without exposure is zero in every kind of prediction", {
  for (unit in c(1, 0.37)) {
    fit <- quick_fit(I(unit * n) ~ x + offset(log(time)), d, family = "hurdle", iter = 200L)
    new <- data.frame(x = 0.5, time = c(0, NA, 2))
    expect_identical(predict(fit, new), c(0, NA, predict(fit, new[3L, ])))
    expect_identical(predict(fit, new, type = "zero")[1:2], c(1, NA))
    expect_identical(predict(fit, new, type = "link")[1:2], c(-Inf, NA))
    zeros <- c(
      predict(fit, new, interval = "prediction")[1L, ], predict(fit, new, type = "sd")[[1L]],
      predict(fit, new, type = "quantile")[1L, ], predict(fit, new, se.fit = TRUE)$se.fit[[1L]],
      posterior_epred.mlabs(fit, new)[, 1L], posterior_predict.mlabs(fit, new)[, 1L]
    )
    expect_identical(unique(unname(zeros)), 0)
  }
})

test_that("a bad offset or weight is named by its row", {
  row.names(d) <- paste0("r", 1:60)
  formula <- n ~ x + offset(log(time))
  with_time <- function(value) transform(d, time = replace(time, 41L, value))
  expect_mlabs_error(mlabs(formula, with_time(0), subset = 30:60), "row r41", "no exposure")
  expect_mlabs_error(mlabs(formula, with_time(Inf)), "row r41")
  expect_warning(quick_fit(formula, with_time(NA), iter = 100L), "row r41")
  for (weight in c(NA, -1)) {
    expect_mlabs_error(mlabs(n ~ x, with_time(weight), weights = time), "`weights`", "row r41")
  }
})

test_that("an exposure that was not logged is noticed, and one that was is not", {
  fit <- function(formula, family) quick_fit(formula, d, family = family, iter = 100L)
  d$size <- log(1000 * d$time)
  for (family in c("poisson", "negbin", "hurdle")) {
    expect_warning(fit(n ~ x + offset(time), family), class = "mlabs_warning_offset")
    expect_silent(fit(n ~ x + offset(size), family))
  }
  expect_warning(
    quick_fit(d["x"], d$time * exp(d$y), offset = d$time, family = "gamma", iter = 100L),
    class = "mlabs_warning_offset"
  )
  expect_warning(fit(I(time + n %% 2) ~ offset(time / 10) + x, "poisson"), "logarithm")
  expect_silent(fit(round(9 * z) ~ x + offset(log(9 * time)), "poisson"))
  expect_silent(fit(n ~ x + offset(time), "gaussian"))
})
