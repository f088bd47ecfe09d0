sim_hwang <- function(which = c("radial", "complex"), rsnr = 5) {
  f <- switch(which, radial = radial_surface, complex = complex_surface)
  simulated_surface(f, rsnr)
}
sim_imaizumi <- function(rsnr = 5) simulated_surface(broken_surface, rsnr)
simulated_surface <- function(f, rsnr) {
  side <- seq(0, 1, length.out = 30)
  train <- cbind(rep(side, times = 30), rep(side, each = 30))
  test <- uniform_inputs(2500, c(0, 0), c(1, 1))
  simulated_data(f, train, test, rsnr, NULL)
}

radial_surface <- function(x) {
  radius2 <- (x[, 1] - 0.5)^2 + (x[, 2] - 0.5)^2
  24.234 * radius2 * (0.75 - radius2)
}

complex_surface <- function(x) {
  1.9 * (1.35 + exp(x[, 1] - x[, 2]) * sin(13 * (x[, 1] - 0.6)^2) * sin(7 * x[, 2]))
}

broken_surface <- function(x) {
  above <- x[, 2] >= 0.75 - 0.6 * x[, 1]
  value <- 0.7 + 0.01 * abs(4 * x[, 1] + 10 * x[, 2] - 9)^1.5
  value[above] <- 0.2 + x[above, 1]^2 + 0.1 * x[above, 2]
  value
}
