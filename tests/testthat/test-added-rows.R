# `mlabs_continue(newdata = )`. test-family-table.R tries it in every family.

add_rows <- function(fit, newdata, ...) {
  suppressWarnings(
    mlabs_continue(fit, newdata = newdata, ..., cores = 1L), classes = "mlabs_warning_convergence"
  )
}

test_that("added rows give the posterior of all rows, for a share of the moves", {
  withr::local_seed(1L)
  d <- data.frame(x = runif(400L), z = runif(400L), arm = 0:1)
  truth <- function(d) sin(5 * d$x) + 0.5 * d$arm
  d$y <- rnorm(400L, truth(d), 0.3)
  fit <- function(rows) {
    mlabs(y ~ linear(arm) + x + z, d[rows, ], gaussian(), draws = 400L, cores = 1L)
  }
  first <- fit(1:320)
  before <- unserialize(serialize(first, NULL))
  longer <- add_rows(first, d[321:400, ])
  whole <- fit(1:400)
  expect_identical(first, before)
  expect_equal(model.frame(longer), model.frame(whole))
  expect_lt(count_moves(longer), 0.5 * count_moves(whole))
  expect_lt(root_mean_square(predict(longer) - truth(d)), curve_bound(0.3, 400L))
  # Each has an effective size of 50 or more.
  expect_near(coef(longer), coef(whole), sqrt(2 * c(vcov(whole)) / 50))
  expect_identical(add_rows(first, d[321:400, ])$chains, longer$chains)
  expect_warning(update(longer, evaluate = FALSE), "without the rows that were added")
})

test_that("new rows may bring levels, groups, gaps and a wider range", {
  withr::local_seed(1L)
  draw <- function(n, most, kinds, groups) {
    d <- data.frame(x = runif(n, 0, most), kind = sample(kinds, n, TRUE), z = runif(n, 1, 2))
    d$id <- sample(groups, n, TRUE)
    cbind(d, y = rnorm(n, sin(2 * d$x) + 2 * (d$kind == "c") + (d$id == 9L), 0.2))
  }
  old <- transform(draw(150L, 1, c("a", "b"), 1:6), kind = factor(kind))
  new <- draw(150L, 3, c("b", "c"), 5:9)
  new$z[1:20] <- NA
  new$y[[150L]] <- NA
  fit <- add_rows(quick_fit(y ~ x + kind + log(z) + (1 | id), old, iter = 4000L), new)
  expect_identical(c(nobs(fit), fit$dropped[["missing"]]), c(299L, 1L))
  expect_identical(c(unclass(fit$na.action)), c(`300` = 300L))
  at <- data.frame(x = 2.5, kind = "c", z = 1.5, id = 9L)
  found <- predict(fit, at, se.fit = TRUE)
  expect_near(found$fit, sin(5) + 3, found$se.fit)
  expect_lt(found$se.fit, 0.25)
})

test_that("the response, weights and offset of new rows are found, or asked for", {
  d <- transform(toy_data(60L), w = 1:2, e = 2, count = rep(0:5, 10L))
  fit <- quick_fit(count ~ x + offset(log(e)), d[1:50, ], family = "poisson", weights = w)
  longer <- add_rows(fit, d[51:60, ])
  expect_equal(weights(longer), d$w)
  expect_equal(longer$response$offset, log(d$e))
  expect_mlabs_error(add_rows(fit, d[51:60, c("x", "e", "w")]), "must hold the response")
  expect_mlabs_error(add_rows(fit, d[51:60, c("x", "e", "count")]), "`weights`")
  expect_mlabs_error(add_rows(fit, transform(d[51:60, ], count = -1)), "negative count")
  expect_mlabs_error(add_rows(fit, d[0L, ]), "no rows")
  expect_mlabs_error(mlabs_continue(fit, y = 1), "needs `newdata`")
  plain <- quick_fit(as.matrix(d[1:50, c("x", "z")]), d$y[1:50])
  expect_equal(add_rows(plain, d[51:60, c("x", "z")], y = d$y[51:60])$response$y, d$y)
  expect_equal(add_rows(plain, d[51:60, ])$response$y, d$y)
})

test_that("a new class, curves and causes can have rows added", {
  withr::local_seed(1L)
  two <- quick_fit(Species ~ ., iris[1:100, ], family = "multinomial")
  expect_identical(add_rows(two, iris[101:150, ])$levels, levels(iris$Species))
  x <- data.frame(a = ppoints(12L))
  curves <- exp(-outer(x$a, 1:8))
  fit <- quick_fit(x[1:9, , drop = FALSE], curves[1:9, ], family = "exact", along = 1:8)
  fit <- add_rows(fit, x[10:12, , drop = FALSE], y = curves[10:12, ])
  expect_lt(max(abs(predict(fit, x) - curves)), 1e-3)
  skip_if_not_installed("survival")
  d <- data.frame(x = runif(90L), t = rexp(90L), e = gl(3L, 1L, 90L), s = gl(3L, 30L))
  risks <- quick_fit(survival::Surv(t, e) ~ x + strata(s), d[1:60, ])
  risks <- add_rows(risks, d[61:90, ])
  expect_true(all(predict(risks, d[90L, ], "incidence", times = 1) > 0))
})
