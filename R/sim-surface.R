#' Simulate noisy surfaces in two dimensions
#'
#' Test functions on the unit square, for trying and comparing regression methods. The defaults
#' are the designs of Park and Lee: training inputs on a 30 by 30 grid, and 2,500 test inputs
#' drawn uniformly.
#'
#' @details
#' `sim_hwang()` has two smooth surfaces. With \eqn{r^2 = (x_1 - 0.5)^2 + (x_2 - 0.5)^2}, the
#' radial one is \eqn{24.234 r^2 (0.75 - r^2)}. The complex interaction is
#' \deqn{1.9 (1.35 + \exp(x_1 - x_2) \sin(13 (x_1 - 0.6)^2) \sin(7 x_2)).}
#'
#' `sim_imaizumi()` jumps along a diagonal. It is \eqn{0.2 + x_1^2 + 0.1 x_2} on and above the
#' line \eqn{x_2 = 0.75 - 0.6 x_1}, and \eqn{0.7 + 0.01 |4 x_1 + 10 x_2 - 9|^{1.5}} below it.
#'
#' Inputs and noise come from R's generator: call [set.seed()] first to repeat them.
#'
#' @param which A string: `"radial"` or `"complex"`.
#' @param rsnr A positive number: the root signal-to-noise ratio, which is the standard deviation
#'   of the function over the training inputs divided by that of the noise. `Inf` gives no noise.
#' @param sigma A number: the standard deviation of the Gaussian noise. `NULL` takes it from
#'   `rsnr`.
#' @param grid A whole number: the points on each side of the training grid.
#' @param n_test A whole number: how many test inputs to draw.
#' @param x_test A numeric matrix or data frame of test inputs to use in place of random ones,
#'   with one column an input, in order or named `x1`, `x2` and so on. This evaluates the true
#'   function anywhere: its values are in `truth`.
#' @return A list of:
#'   * `train`, `test`: data frames with the noisy response `y` and the inputs `x1`, `x2`, ...
#'   * `truth`: the function without noise at the rows of `test`.
#'   * `sigma`: the standard deviation of the noise.
#' @references
#' Park, S. and Lee, J. Multivariate Lévy adaptive B-spline regression. The paper takes the smooth
#' surfaces from Hwang and others (1994) and the broken one from Imaizumi and Fukumizu (2019).
#' @seealso [sim_friedman()] for more than two inputs.
#' @examples
#' set.seed(1)
#' sim <- sim_hwang("complex", rsnr = 1)
#' str(sim)
#'
#' # The true surface on a grid of your own
#' side <- seq(0, 1, length.out = 80)
#' height <- sim_imaizumi(x_test = expand.grid(x1 = side, x2 = side))$truth
#' image(side, side, matrix(height, 80), xlab = "x1", ylab = "x2")
#' @export
sim_hwang <- function(which = c("radial", "complex"), rsnr = 5, sigma = NULL, grid = 30,
                      n_test = 2500, x_test = NULL) {
  surfaces <- list(radial = radial_surface, complex = complex_surface)
  f <- surfaces[[check_choice(which, names(surfaces), "which")]]
  simulated_surface(f, rsnr, sigma, grid, n_test, x_test)
}

#' @rdname sim_hwang
#' @export
sim_imaizumi <- function(rsnr = 5, sigma = NULL, grid = 30, n_test = 2500, x_test = NULL) {
  simulated_surface(broken_surface, rsnr, sigma, grid, n_test, x_test)
}

simulated_surface <- function(f, rsnr, sigma, grid, n_test, x_test) {
  grid <- check_count(grid, "grid", min = 2L, max = 10000L)
  side <- seq(0, 1, length.out = grid)
  train <- cbind(rep(side, times = grid), rep(side, each = grid))
  test <- test_inputs(x_test, n_test, lower = c(0, 0), upper = c(1, 1))
  simulated_data(f, train, test, rsnr, sigma)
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
