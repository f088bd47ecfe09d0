# The step that all test functions share: from inputs and a true function to noisy data.

# `train` and `test` are input matrices, and `f` maps such a matrix to the true values.
simulated_data <- function(f, train, test, rsnr, sigma) {
  signal <- f(train)
  truth <- f(test)
  if (is.null(sigma)) {
    sigma <- stats::sd(signal) / rsnr
  }
  observe <- function(x, mean) {
    dimnames(x) <- list(NULL, paste0("x", seq_len(ncol(x))))
    data.frame(y = mean + sigma * stats::rnorm(length(mean)), x)
  }
  list(train = observe(train, signal), test = observe(test, truth), truth = truth, sigma = sigma)
}

uniform_inputs <- function(n, lower, upper) {
  draws <- stats::runif(n * length(lower), rep(lower, each = n), rep(upper, each = n))
  matrix(draws, n, length(lower))
}
