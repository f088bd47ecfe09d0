# The exact family, and Sobol indices for stated inputs.

design_of <- function(runs, inputs) {
  data.frame(replicate(inputs, (sample.int(runs) - runif(runs)) / runs))
}

exact_fit <- function(x, y, ...) {
  suppressWarnings(
    mlabs(x, y, "exact", ..., draws = 200L, cores = 1L), classes = "mlabs_warning_convergence"
  )
}

ripple <- function(x) sin(9 * x$X1) * (1 + x$X2) + abs(x$X2 - 0.4)
runs <- withr::with_seed(1L, design_of(25L, 2L))
emulator <- withr::with_seed(1L, exact_fit(runs, ripple(runs)))

test_that("the fit passes through its runs, and its band closes at them and beside them", {
  for (shift in c(0, 1e-7)) {
    band <- predict(emulator, runs + shift, interval = "credible")
    expect_lt(max(abs(band - ripple(runs))), 1e-3)
  }
  expect_lt(max(abs(residuals(emulator))), 1e-3)
  between <- predict(emulator, data.frame(X1 = 0.5, X2 = 1:9 / 10), interval = "prediction")
  expect_gt(max(between[, "upr"] - between[, "lwr"]), 0.03)
})

test_that("bands between ten runs hold", {
  withr::local_seed(1L)
  new <- data.frame(X1 = ppoints(50L))
  shapes <- c(function(x) exp(2 * x), function(x) abs(x - 0.37), function(x) x + sin(25 * x) / 4)
  held <- vapply(rep(shapes, 3L), function(f) {
    x <- setNames(design_of(10L, 1L), "X1")
    interval_coverage(predict(exact_fit(x, f(x$X1)), new, interval = "credible"), f(new$X1))
  }, 1)
  # A design's errors go together, so its coverage has a standard deviation of up to 0.15.
  expect_gt(mean(held), 0.95 - 4.5 * 0.15 / 3)
})

test_that("repeated and nearly equal runs may agree, and are named if they do not", {
  withr::local_seed(1L)
  x <- rbind(runs, runs[1:2, ], runs[3L, ] + 1e-12, runs[4L, ] + 1e-8, runs[5L, ] + 1e-5)
  row.names(x) <- NULL
  fit <- exact_fit(x, ripple(x))
  expect_lt(max(abs(predict(fit, x) - ripple(x))), 1e-3)
  new <- design_of(200L, 2L)
  error <- function(fit) root_mean_square(predict(fit, new) - ripple(new))
  expect_lt(error(fit), 3 * error(emulator))
  expect_mlabs_error(exact_fit(x, ripple(x) + (1:30 == 27L)), "rows 2, 27", "\"continuous\"")
})

test_that("a full grid with a factor and a weak input is fitted exactly", {
  withr::local_seed(1L)
  x <- expand.grid(a = 1:6 / 6, weak = 1:3, kind = c("u", "v"))
  y <- sin(5 * x$a) * as.integer(x$kind) + 0.01 * sin(40 * x$a * x$weak)
  expect_lt(max(abs(predict(exact_fit(x, y), x) - y)), 2e-3)
})

test_that("a function that the terms fit by themselves is no trouble", {
  withr::local_seed(1L)
  for (y in list(runs$X1 + runs$X2, 1 * (runs$X1 > 0.5))) {
    expect_lt(max(abs(fitted(exact_fit(runs, y)) - y)), 1e-3)
  }
})

test_that("what would keep the fit from its runs is refused", {
  runs$y <- ripple(runs)
  expect_mlabs_error(mlabs(y ~ linear(X1) + X2, runs, "exact"), "linear()")
  expect_mlabs_error(mlabs(y ~ increasing(X1) + X2, runs, "exact"), "increasing()")
  expect_mlabs_error(mlabs(y ~ ., runs, "exact", weights = X1), "`weights`")
  expect_mlabs_error(mlabs(y ~ ., runs, "exact", prior = mlabs_prior_paper()), "background")
})

test_that("curves pass through their runs too", {
  withr::local_seed(1L)
  x <- design_of(10L, 2L)
  times <- ppoints(30L)
  curves <- abs(outer(x$X1, times, "-")) * (1 + x$X2)
  fit <- exact_fit(x, curves, along = times, iter = 600L)
  expect_lt(max(abs(predict(fit, x, interval = "credible") - c(curves))), 1e-3)
  expect_lt(max(abs(posterior_epred.mlabs_outputs(fit, x, ndraws = 1L)[1L, , ] - curves)), 1e-3)
  inputs <- list(X1 = c(0.2, 0.8), X2 = 0.5)
  found <- mlabs_importance(fit, inputs = inputs, along = 0.1)
  expect_equal(found$total, c(1, 0), tolerance = 1e-6)
})

test_that("Sobol indices of stated inputs are right, within intervals that hold integration", {
  withr::local_seed(1L)
  x <- 4 * design_of(80L, 3L) - 2
  x$kind <- c("a", "b")
  fit <- exact_fit(x, x$X1 + x$X1 * x$X2 + x$X1 * x$X2 * x$X3 + (x$kind == "b"))
  inputs <- list(
    X1 = c(-1, 1), X2 = function(p) qnorm(p, 0, 0.5), X3 = c(-1.5, 1.5), kind = c(b = 0.2, a = 0.8)
  )
  parts <- c(X1 = 1 / 3, X1X2 = 1 / 12, X1X2X3 = 1 / 16, kind = 0.16)
  shares <- function(...) sum(parts[c(...)]) / sum(parts)
  expect_held <- function(found, index, truth) {
    se <- (found[[paste0(index, "_upr")]] - found[[paste0(index, "_lwr")]]) / 3.92
    expect_near(found[[index]], truth, pmax(se, 1e-6))
    expect_lt(max(se), 0.03)
  }
  found <- mlabs_importance(fit, inputs = inputs)
  found <- found[match(names(x), found$variable), ]
  expect_held(found, "first_order", c(shares(1L), 0, 0, shares(4L)))
  expect_held(found, "total", c(shares(1:3), shares(2:3), shares(3L), shares(4L)))
  pairs <- mlabs_importance(fit, pairs = TRUE, inputs = inputs, ndraws = 64L)
  expect_held(pairs, "second_order", (pairs$variable == "X1" & pairs$partner == "X2") * shares(2L))
})

test_that("inputs are checked", {
  given <- function(...) mlabs_importance(emulator, inputs = list(...), ndraws = 4L)
  expect_mlabs_error(given(X1 = 0:1), "lacks `X2`")
  expect_mlabs_error(given(X1 = 0:1, x2 = 0:1), "no input `x2`")
  expect_mlabs_error(given(X1 = 0:1, X2 = 1:0), "`X2` must be a range")
  expect_mlabs_error(given(X1 = 0:1, X2 = rnorm), "`X2` must be a quantile function")
  expect_mlabs_error(given(X1 = 0:1, X2 = qbeta), "`X2` could not be called")
  expect_no_warning(given(X1 = 0:1, X2 = qunif))
  expect_warning(given(X1 = c(0, 2), X2 = 0:1), "of `X1`", class = "mlabs_warning_range")
})
