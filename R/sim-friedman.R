#' Simulate Friedman's regression problems
#'
#' Three test functions with strong interactions, on independent uniform inputs. The defaults are
#' the designs of Park and Lee: 250 training rows and 1,000 test rows.
#'
#' @details
#' Function 1 has its inputs between 0 and 1 and depends on the first five:
#' \deqn{10 \sin(\pi x_1 x_2) + 20 (x_3 - 0.5)^2 + 10 x_4 + 5 x_5.}
#'
#' Functions 2 and 3 depend on four inputs: \eqn{x_1} from 0 to 100, \eqn{x_2} from \eqn{40 \pi}
#' to \eqn{560 \pi}, \eqn{x_3} from 0 to 1 and \eqn{x_4} from 1 to 11. With
#' \eqn{z = x_2 x_3 - 1 / (x_2 x_4)}, function 2 is \eqn{\sqrt{x_1^2 + z^2}} and function 3 is
#' \eqn{\arctan(z / x_1)}.
#'
#' Any further inputs lie between 0 and 1 and have no effect. Inputs and noise come from R's
#' generator: call [set.seed()] first to repeat them.
#'
#' @param which A whole number: 1, 2 or 3.
#' @param n A whole number: how many training rows to draw.
#' @param p A whole number: how many inputs, at least as many as the function depends on. `NULL`
#'   gives 10 for function 1 and 4 for the others.
#' @inheritParams sim_hwang
#' @inherit sim_hwang return
#' @references
#' Park, S. and Lee, J. Multivariate Lévy adaptive B-spline regression. The paper takes the
#' functions from Friedman (1991).
#' @seealso [sim_hwang()] and [sim_imaizumi()] for surfaces.
#' @examples
#' set.seed(1)
#' sim <- sim_friedman(1, p = 20, sigma = 1)
#' line <- lm(y ~ ., sim$train)
#' sqrt(mean((predict(line, sim$test) - sim$truth)^2))
#'
#' # The true function at a point of your own
#' sim_friedman(2, x_test = cbind(50, 1000, 0.5, 6))$truth
#' @export
sim_friedman <- function(which = 1, n = 250, p = NULL, rsnr = 5, sigma = NULL, n_test = 1000,
                         x_test = NULL) {
  design <- friedman_design(check_count(which, "which", max = 3L))
  n <- check_count(n, "n", min = 2L)
  p <- if (is.null(p)) design$p else check_count(p, "p", min = length(design$lower))
  check_data_size(n, p)
  idle <- p - length(design$lower)
  lower <- c(design$lower, rep(0, idle))
  upper <- c(design$upper, rep(1, idle))
  train <- uniform_inputs(n, lower, upper)
  test <- test_inputs(x_test, n_test, lower, upper)
  simulated_data(design$f, train, test, rsnr, sigma)
}

# The function, the ranges of the inputs it depends on, and the usual number of inputs.
friedman_design <- function(which) {
  circuit <- list(lower = c(0, 40 * pi, 0, 1), upper = c(100, 560 * pi, 1, 11), p = 4)
  switch(which,
    list(f = friedman_1, lower = rep(0, 5), upper = rep(1, 5), p = 10),
    c(f = friedman_2, circuit),
    c(f = friedman_3, circuit)
  )
}

friedman_1 <- function(x) {
  10 * sin(pi * x[, 1] * x[, 2]) + 20 * (x[, 3] - 0.5)^2 + 10 * x[, 4] + 5 * x[, 5]
}

friedman_2 <- function(x) sqrt(x[, 1]^2 + reactance(x)^2)

friedman_3 <- function(x) atan(reactance(x) / x[, 1])

reactance <- function(x) x[, 2] * x[, 3] - 1 / (x[, 2] * x[, 4])
