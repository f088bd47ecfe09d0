# Rows whose true link is `wave(x)`; `z` is noise.
wave <- function(x) sin(6 * x)

wave_data <- function(n = 300L) {
  data <- data.frame(x = runif(n), z = runif(n))
  data$link <- wave(data$x)
  data
}

wave_grid <- function() {
  data.frame(x = seq(0.05, 0.95, length.out = 30L), z = 0.5, exposure = 1)
}

# The error of a fit's link, on the grid, against the wave moved up by `shift`.
wave_error <- function(fit, shift = 0) {
  grid <- wave_grid()
  root_mean_square(predict(fit, grid, type = "link") - shift - wave(grid$x))
}

parameter_median <- function(fit, name) {
  median(parameter_draws(fit)[[name]])
}

interval_coverage <- function(interval, y) {
  mean(interval[, "lwr"] <= y & y <= interval[, "upr"])
}

encode_as <- function(family, y, weights = NULL, offset = NULL) {
  get_family(family)$encode(y, weights, offset, "fat %")
}
