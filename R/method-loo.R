#' Estimate out-of-sample fit with the loo package
#'
#' `loo::loo()` approximates leave-one-out cross-validation by Pareto-smoothed importance sampling,
#' and `loo::waic()` gives the widely applicable information criterion. Compare the results of
#' several models with [loo::loo_compare()], which warns if their responses differ.
#'
#' Both integrate the Gaussian process out of each row's likelihood, given the other rows. Applied
#' to [log_lik()], which holds the process at its draws, they would be too optimistic. That is not
#' done for shards, for columns of class counts, or where rows were merged. The process's covariance
#' was learned from all the rows, which leaves a little optimism.
#'
#' A flexible model can bend to a single row, which then has a high Pareto k. If many do, or if the
#' fit has shards, whose combined draws only approximate the posterior, use [mlabs_cv()]. A row with
#' a weight is left out whole.
#'
#' @param x A fit made by [mlabs()].
#' @param ... For `loo()`, named arguments of [loo::loo.matrix()]. For `waic()` it must be empty.
#' @return What those functions return.
#' @examplesIf requireNamespace("loo")
#' speed <- mlabs(dist ~ speed, cars, seed = 1)
#' robust <- update(speed, family = "student")
#' loo::loo_compare(loo::loo(speed), loo::loo(robust))
#' @name mlabs_loo
NULL

#' @rdname mlabs_loo
#' @exportS3Method loo::loo
loo.mlabs <- function(x, ...) { # nolint: object_name_linter.
  check_fit(x, "x")
  check_loo_options(...)
  log_lik <- marginal_log_lik(x)
  estimate <- function(..., r_eff = relative_efficiency(log_lik, chain_positions(x))) {
    loo::loo(log_lik, r_eff = r_eff, ...)
  }
  structure(estimate(...), yhash = response_signature(x))
}

#' @rdname mlabs_loo
#' @exportS3Method loo::waic
waic.mlabs <- function(x, ...) { # nolint: object_name_linter.
  check_dots_empty(...)
  structure(loo::waic(marginal_log_lik(check_fit(x, "x"))), yhash = response_signature(x))
}

# loo drops what it does not know, such as a second fit or `newdata`. brms's `pointwise` only
# trades time for memory.
check_loo_options <- function(..., r_eff, save_psis, cores, is_method, pointwise) {
  check_dots_empty(..., known = names(formals()))
}

# What the likelihood is of, whichever family gives it. `loo_compare()` tests it with `all.equal()`.
response_signature <- function(fit) {
  response <- fit$response
  counts <- if (!weights_are_precisions(fit$family)) response$weights
  as.double(c(
    response$y, if (any(response$upper != response$y)) response$upper, if (any(counts != 1)) counts
  ))
}

# Smoothed importance weights that leave out each row, for the draws that `ndraws` chooses.
leave_one_out <- function(fit, ndraws = NULL) {
  check_installed("loo", "to leave rows out")
  log_lik <- log_lik.mlabs(fit, ndraws = ndraws)
  efficiency <- if (is.null(ndraws)) relative_efficiency(log_lik, chain_positions(fit)) else 1
  loo::psis(-log_lik, r_eff = rep_len(efficiency, ncol(log_lik)), cores = 1L)
}

# A row whose likelihood is the same in every draw has no autocorrelation to allow for.
relative_efficiency <- function(log_lik, positions) {
  likelihood <- apply(log_lik[positions, , drop = FALSE], 2L, function(row) exp(row - max(row)))
  dim(likelihood) <- c(dim(positions), ncol(log_lik))
  efficiency <- loo::relative_eff(likelihood, cores = 1L)
  replace(efficiency, !is.finite(efficiency), 1)
}
