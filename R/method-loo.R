#' Estimate out-of-sample fit with the loo package
#'
#' `loo::loo()` approximates leave-one-out cross-validation by Pareto-smoothed importance sampling,
#' and `loo::waic()` gives the widely applicable information criterion. Compare the results of
#' several models with [loo::loo_compare()].
#'
#' A flexible model can bend to a single row, which then has a high Pareto k. If many do, or if the
#' fit has shards, whose combined draws only approximate the posterior, use [mlabs_cv()]. A row with
#' a weight is left out whole.
#'
#' @param x A fit made by [mlabs()].
#' @param ... Passed to [loo::loo.matrix()] or [loo::waic.matrix()].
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
  log_lik <- log_lik.mlabs(x)
  if ("r_eff" %in% ...names()) {
    return(loo::loo(log_lik, ...))
  }
  loo::loo(log_lik, r_eff = relative_efficiency(log_lik, chain_positions(x)), ...)
}

#' @rdname mlabs_loo
#' @exportS3Method loo::waic
waic.mlabs <- function(x, ...) { # nolint: object_name_linter.
  loo::waic(log_lik.mlabs(check_fit(x, "x")), ...)
}

# A row whose likelihood is the same in every draw has no autocorrelation to allow for.
relative_efficiency <- function(log_lik, positions) {
  likelihood <- apply(log_lik[positions, , drop = FALSE], 2L, function(row) exp(row - max(row)))
  dim(likelihood) <- c(dim(positions), ncol(log_lik))
  efficiency <- loo::relative_eff(likelihood, cores = 1L)
  replace(efficiency, !is.finite(efficiency), 1)
}
