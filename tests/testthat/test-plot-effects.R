d <- transform(toy_data(), treated = rep(0:1, 30L))
fit <- quick_fit(I(100 * y) ~ x + z + treated, d, gaussian())

# The arguments of each call that a plot makes of one graphics routine.
drawn <- function(code, routine) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1L]], function(entry) as.list(entry[[2L]]))
  lapply(Filter(function(call) identical(call[[1L]]$name, routine), calls), `[`, -1L)
}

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
