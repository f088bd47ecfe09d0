d <- transform(toy_data(), treated = rep(0:1, 30L))
fit <- quick_fit(I(100 * y) ~ x + z + treated, d, gaussian())

test_that("a map has the fitted rows, and a key whose labels stand at their colours", {
  map <- mlabs_effects(fit, c("x", "z"), points = 6, cores = 1)
  points <- drawn(plot(map), "C_plotXY")
  expect_equal(points[[length(points)]][[1L]][c("x", "y")], list(x = d$x, y = d$z))
  key <- Find(function(call) call[[1L]] == 4L, drawn(plot(map), "C_axis"))
  expect_gt(length(key[[3L]]), 1L)
  expect_equal(
    (as.double(key[[3L]]) - min(map$fit)) / diff(range(map$fit)),
    (key[[2L]] - min(d$z)) / diff(range(d$z))
  )
})

test_that("a predictor of 0 and 1 is two points with intervals", {
  effect <- mlabs_effects(fit, "treated", cores = 1)
  expect_length(drawn(plot(effect), "C_polygon"), 0L)
  bars <- drawn(plot(effect), "C_segments")[[1L]]
  expect_equal(unname(bars[c(2L, 4L)]), list(effect$lwr, effect$upr))
  between <- mlabs_effects(fit, "treated", grid = list(treated = 0:2 / 2), cores = 1)
  expect_length(drawn(plot(between), "C_polygon"), 1L)
  pair <- mlabs_effects(fit, c("treated", "x"), points = 6, cores = 1)
  expect_length(drawn(plot(pair), "C_polygon"), 2L)
})

test_that("the room for a legend has no ticks, unless the limits are the user's", {
  pair <- mlabs_effects(fit, c("treated", "x"), points = 6, cores = 1)
  pair[c("fit", "lwr", "upr")] <- list(0.5, 0, 1)
  top <- function(...) {
    axis <- Find(function(call) call[[1L]] == 2L, drawn(plot(pair, ...), "C_axis"))
    axis$yaxp[[2L]]
  }
  expect_identical(top(), 1)
  expect_null(top(ylim = c(0, 2)))
})
