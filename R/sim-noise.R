# The step that all test functions share: from inputs and a true function to noisy data.

# `train` and `test` are input matrices, and `f` maps such a matrix to the true values.
simulated_data <- function(f, train, test, rsnr, sigma) {
  check_noise(rsnr, sigma)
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
  draws <- stats::runif(as.double(n) * length(lower), rep(lower, each = n), rep(upper, each = n))
  matrix(draws, n, length(lower))
}

# The inputs at which to test: the user's, checked, or random ones within the given bounds.
test_inputs <- function(x_test, n_test, lower, upper) {
  n_test <- check_count(n_test, "n_test", min = 0L)
  if (is.null(x_test)) {
    check_data_size(n_test, length(lower))
    return(uniform_inputs(n_test, lower, upper))
  }
  names <- paste0("x", seq_along(lower))
  if (length(dim(x_test)) == 2L && all(names %in% colnames(x_test))) {
    x_test <- as.data.frame(x_test)[names]
  }
  if (is.data.frame(x_test) && all(vapply(x_test, is.numeric, NA))) {
    x_test <- data.matrix(x_test)
  }
  if (!is_finite_matrix(x_test) || ncol(x_test) != length(names)) {
    abort_mlabs(
      "argument", "`x_test` must be a matrix or data frame of finite numbers with ",
      length(names), " columns, or with columns named `x1` to `x", length(names), "`."
    )
  }
  unname(x_test)
}

is_finite_matrix <- function(x) {
  is.matrix(x) && is.numeric(x) && all(is.finite(x))
}

check_noise <- function(rsnr, sigma) {
  if (!identical(rsnr, Inf) && !(is_scalar_number(rsnr) && rsnr > 0)) {
    abort_mlabs("argument", "`rsnr` must be one positive number, or Inf for no noise.")
  }
  if (!is.null(sigma) && !(is_scalar_number(sigma) && sigma >= 0)) {
    abort_mlabs("argument", "`sigma` must be NULL or one number that is not negative.")
  }
}
