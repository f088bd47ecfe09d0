test_that("a value outside the support is named by its row, with a family that would fit", {
  cases <- list(
    list("gamma", 0, "hurdle"), list("gamma", -1, "continuous"), list("lognormal", 0, "hurdle"),
    list("beta", 1.5, "gamma"), list("beta", -0.1, "continuous"), list("hurdle", -2, "continuous"),
    list("poisson", 0.25, "beta"), list("negbin", -1, "continuous"), list("logit", 0.25, "beta")
  )
  for (case in cases) {
    data <- data.frame(x = 1:6, y = c(NA, 1, 1, case[[2L]], 0.5, 0.75), row.names = letters[1:6])
    expect_mlabs_error(
      mlabs(y ~ x, data, case[[1L]]),
      paste0("(", case[[2L]], ") in row d"), paste0("`family = \"", case[[3L]], "\"` would fit")
    )
  }
  expect_mlabs_error(mlabs(1:4, c(20, 35, 0.5, 80), "beta"), "row 1 and 2 more", "by 100")
  expect_mlabs_error(mlabs(1:3, cbind(1:3, c(1, -1, 2)), "logit"), "in row 2.")
  expect_mlabs_error(mlabs_cv(dist - 2 ~ speed, cars, family = "gamma"), "in row 1.", "hurdle")
  fit <- quick_fit(dist ~ speed, cars, family = "gamma")
  expect_mlabs_error(log_lik.mlabs(fit, data.frame(speed = 9, dist = 1:0)), "row 2 of `newdata`")
})

test_that("print() names a family that plainly fits better, and is otherwise silent", {
  withr::local_seed(1L)
  x <- runif(200L)
  hint <- function(y, ...) grep("Hint", capture.output(quick_fit(x, y, ...)), value = TRUE)
  # With more zeros, a negative binomial of small size would explain most of them.
  kept <- seq_len(200L) %% 5L > 0L
  expect_match(hint(cut(x, 3L, ordered_result = TRUE)), "ordinal")
  expect_match(hint(rexp(200L) * kept), "exactly 0.*hurdle")
  expect_match(hint(pmin(2 * runif(200L), 1)), "exactly 1.*beta")
  expect_match(hint(rpois(200L, 15) * kept, family = "negbin"), "hurdle")
  expect_length(hint(cut(x, 3L)), 0L)
  expect_length(hint(rnorm(200L) * kept), 0L)
  expect_length(hint(rpois(200L, 2)), 0L)
  expect_length(hint(rpois(200L, 0.4), family = "poisson"), 0L)
  expect_length(hint(rexp(200L) * kept, family = "hurdle"), 0L)
})
