skip_if_not_installed("survival")

veteran_fit <- once(function() {
  quick_fit(survival::Surv(time, status) ~ karno, survival::veteran, iter = 3000L, draws = 200L)
})

test_that("curves fall within their bands, near those of a linear model", {
  new <- data.frame(karno = c(40, 80))
  times <- c(0, 20, 60, 200)
  curves <- survival::survfit(veteran_fit(), new, times = rev(times))
  linear <- survival::survreg(survival::Surv(time, status) ~ karno, survival::veteran,
    dist = "lognormal"
  )
  expected <- outer(times, predict(linear, new, type = "lp"), plnorm, linear$scale, FALSE)
  expect_identical(curves$time, times)
  expect_lt(max(abs(curves$surv - expected)), 0.08)
  expect_true(all((curves$lower < curves$surv & curves$surv < curves$upper)[-1L, ]))
})

test_that("the band crosses one half at the credible interval of the median time", {
  fit <- veteran_fit()
  new <- data.frame(karno = 60)
  median <- predict(fit, new, interval = "credible", level = 0.8)
  curve <- survival::survfit(fit, new, times = median[, c("lwr", "upr")], conf.int = 0.8)
  expect_equal(c(curve$lower[[1L]], curve$upper[[2L]]), c(0.5, 0.5), tolerance = 1e-3)
})

test_that("survival's methods read the curves, and the risk table is Kaplan and Meier's", {
  curves <- survival::survfit(veteran_fit(), data.frame(karno = c(40, 80)))
  counts <- c("n", "time", "n.risk", "n.event", "n.censor")
  plain <- survival::survfit(survival::Surv(time, status) ~ 1, survival::veteran)
  expect_equal(unclass(curves)[counts], unclass(plain)[counts])
  expect_equal(c(summary(curves, times = 100)$surv), curves$surv[curves$time == 100, ])
  expect_equal(curves[2L]$upper, curves$upper[, 2L])
  expect_output(print(curves), "median")
  withr::local_pdf(NULL)
  expect_equal(plot(curves, conf.int = TRUE)$y, curves$surv[length(curves$time), ])
})

test_that("curves need a survival fit, rows and valid times", {
  fit <- veteran_fit()
  expect_mlabs_error(survival::survfit(quick_fit(y ~ x, toy_data()), toy_data()), "lognormal")
  expect_mlabs_error(survival::survfit(fit), "`newdata`")
  expect_mlabs_error(survival::survfit(fit, data.frame(karno = 1), times = -1), "`times`")
})

test_that("the cumulative hazard has a band, and a table of the curves names their rows", {
  new <- data.frame(karno = c(40, 80), arm = c("a", "b"))
  curves <- survival::survfit(veteran_fit(), new, times = c(20, 60))
  expect_equal(curves$std.chaz, curves$std.err / curves$surv, tolerance = 0.1)
  withr::local_pdf(NULL)
  expect_equal(plot(curves, fun = "cumhaz", conf.int = TRUE)$y, -log(curves$surv[2L, ]))
  expect_equal(plot(curves, conf.int = 0.5)$y, curves$surv[2L, ])
  skip_if_not_installed("survival", "3.7")
  table <- summary(curves, data.frame = TRUE)
  expect_identical(table$arm, rep(new$arm, each = 2L))
  expect_equal(table$surv, c(curves$surv))
})

test_that("se.fit and conf.type leave out what they do for a Cox model", {
  fit <- veteran_fit()
  cox <- survival::coxph(survival::Surv(time, status) ~ karno, survival::veteran)
  curve <- function(model, ...) survival::survfit(model, data.frame(karno = 60), ...)
  parts <- c("surv", "std.err", "lower", "upper")
  for (options in list(list(se.fit = FALSE), list(conf.type = "none"), list(conf.type = "plain"))) {
    found <- do.call(curve, c(list(fit), options))
    expected <- intersect(parts, names(do.call(curve, c(list(cox), options))))
    expect_identical(unclass(found)[intersect(parts, names(found))], unclass(curve(fit))[expected])
    expect_identical(summary(found, times = 50)$surv, summary(curve(fit), times = 50)$surv)
  }
  expect_mlabs_error(curve(fit, conf.type = "wide"), "`conf.type`")
})
