# A year of times in New York, at which the response follows the local hour and the weekend.
local_times <- function(n) {
  when <- as.POSIXct("2024-01-01", tz = "America/New_York") + runif(n, 0, 365 * 86400)
  parts <- as.POSIXlt(when)
  hour <- parts$hour + parts$min / 60
  data.frame(when, f = 3 * sin(pi * hour / 12) - 2 * (parts$wday %in% c(0L, 6L)))
}

calendar_fit <- once(function() {
  withr::local_seed(1L)
  data <- transform(local_times(800L), y = f + rnorm(800L, 0, 0.3), z = runif(800L))
  quick_fit(y ~ when + z, data, iter = 10000)
})

test_that("a time offers its local hour and weekday", {
  withr::local_seed(2L)
  new <- cbind(local_times(500L), z = 0.5)
  # The hour read in UTC, which ignores summer time, would itself err by 0.27.
  expect_lt(root_mean_square(predict(calendar_fit(), new) - new$f), 0.25)
  expect_output(print(calendar_fit()), "when may follow the day, week")
  expect_setequal(mlabs_importance(calendar_fit())$variable, c("when", "z"))
})

test_that("an instant is predicted alike in any zone", {
  new <- cbind(local_times(20L), z = 0.5)
  expected <- predict(calendar_fit(), new)
  attr(new$when, "tzone") <- "Asia/Tokyo"
  withr::local_timezone("Europe/Paris")
  expect_equal(predict(calendar_fit(), new), expected)
})

test_that("a date offers the cycles that the data span, and in which they differ", {
  calendar <- function(when) {
    data <- data.frame(when, y = rnorm(length(when)))
    suppressWarnings(quick_fit(y ~ when, data))$encoding$shapes[1L][[1L]]$calendar
  }
  start <- as.Date("2020-01-01")
  expect_identical(calendar(start + 0:99), "week")
  expect_identical(calendar(start + 7 * 0:99), "year")
  expect_identical(calendar(start + 10 * 0:99), c("week", "year"))
  expect_null(calendar(start + rep(0:5, 5L)))
})

test_that("a late level shift is not carried on as a trend, but a slope is", {
  withr::local_seed(1L)
  data <- data.frame(day = 1:300, noise = rnorm(300L, 0, 0.3))
  ahead <- function(formula) {
    fit <- suppressWarnings(quick_fit(formula, data, iter = 8000))
    diff(predict(fit, data.frame(day = c(300, 400))))
  }
  expect_lt(abs(ahead(I(5 * (day > 270) + noise) ~ day)), 0.5)
  expect_gt(ahead(I(day / 50 + noise) ~ day), 1)
})
