d <- toy_data()
brief <- function(formula) {
  mlabs(formula, d, "gaussian", chains = 1, iter = 20, draws = 4, cores = 1, seed = 1)
}
fit <- local({
  large <- runif(1e5)
  power <- 3
  knots <- 4
  raise <- function(x) x^power
  middle <- function(x) median(x)
  halve <- function(x) x / 2
  shift <- function(x) x + 1
  brief(halve(y) ~ raise(x) + I(z - middle(z)) + splines::ns(z, knots) + offset(shift(z)))
})

test_that("update() and formula() find the formula's own functions and constants", {
  raise <- function(x) stop("another function of the same name")
  again <- update(unserialize(serialize(fit, NULL)), . ~ . + g)
  expect_identical(again$frame[names(fit$frame)], fit$frame[names(fit$frame)])
  expect_same_draws(update(again, . ~ . - g), fit)
  expect_same_draws(eval(update(fit, evaluate = FALSE)), fit)
  expect_equal(model.frame(formula(fit), d)[["raise(x)"]], d$x^3)
  expect_equal(model.response(model.frame(terms(fit), d)), d$y / 2, ignore_attr = TRUE)
})

test_that("they do not hide the caller's own, from the formula or from other arguments", {
  knots <- 2
  expect_identical(ncol(update(fit)$frame[["splines::ns(z, knots)"]]), 2L)
  halve <- function(n) n / 4
  expect_identical(count_moves(update(fit, iter = halve(80))), 20)
})

test_that("a fit without its locals falls back on those that prediction needs", {
  old <- local({
    twice <- function(x) 2 * x
    brief(y ~ twice(x))
  })
  old$design$locals <- NULL
  expect_equal(update(old, . ~ . + z)$frame[["twice(x)"]], 2 * d$x)
})

test_that("no environment or large vector is kept for update()", {
  wasteful <- local({
    large <- runif(1e5)
    state <- new.env()
    centre <- function(x) mean(x) + 0 * large[[1L]]
    spread <- function(x) sd(x) + length(state)
    brief(y ~ I((x - centre(x)) / spread(x)))
  })
  expect_null(wasteful$design$locals)
  for (one in list(wasteful, fit, update(fit))) {
    bytes <- serialize(one, NULL, refhook = function(reference) stop("holds an environment"))
    expect_lt(length(bytes), 1e5)
  }
})
