#' Estimate out-of-sample fit with the loo package
#'
#' `loo::loo()` approximates leave-one-out cross-validation by Pareto-smoothed importance sampling,
#' and `loo::waic()` gives the widely applicable information criterion. Compare the results of
#' several models with [loo::loo_compare()], which warns if their responses differ.
#'
#' Both integrate the Gaussian process out of each row's likelihood, given the other rows. Applied
#' to `log_lik()`, which holds the process at its draws, they would be too optimistic. A row's
#' copies leave the process with it, and a row that counts several classes stays. The process's
#' covariance was learned from all the rows, which leaves a little optimism. For an exact fit it
#' leaves much: refit without each run, as `vignette("emulator")` does.
#'
#' A flexible model can bend to a single row, which then has a high Pareto k. If many do, or if the
#' fit has shards, whose combined draws only approximate the posterior, use [mlabs_cv()]. A row with
#' a weight is left out whole, and so are all rows of a subject of `id`.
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
  check_loo_options(...)
  log_lik <- subject_log_lik(x)
  x <- cause_fits(x)[[1L]]
  estimate <- function(..., r_eff = relative_efficiency(log_lik, chain_positions(x))) {
    loo::loo(log_lik, r_eff = r_eff, ...)
  }
  structure(estimate(...), yhash = response_signature(x))
}

#' @rdname mlabs_loo
#' @exportS3Method loo::waic
waic.mlabs <- function(x, ...) { # nolint: object_name_linter.
  check_dots_empty(...)
  structure(loo::waic(subject_log_lik(x)), yhash = response_signature(cause_fits(x)[[1L]]))
}

# Draws by rows, or by the subjects of `id` in the order in which they first come.
subject_log_lik <- function(fit) {
  check_fit_or_causes(fit, "x")
  log_lik <- Reduce(`+`, lapply(cause_fits(fit), marginal_log_lik))
  id <- fit$frame[["(id)"]]
  if (is.null(id)) log_lik else unname(t(rowsum(t(log_lik), match(id, id))))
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

#' Draws of something at each fitted row, and the importance weights that leave the row out
#'
#' @param fit A checked fit.
#' @param value A function of a list as from `draws_at()` and of the rows' positions: draws by rows.
#' @param ndraws A count, or `NULL` for all.
#' @return The `draws`, their `log_ratios`, and those `smoothed` by `loo::psis()`.
#' @noRd
leave_one_out <- function(fit, value, ndraws = NULL) {
  check_installed("loo", "to leave rows out")
  use <- function(block) list(log_lik = block$log_lik, draws = value(block$draw(), block$rows))
  blocks <- map_left_out(fit, use, ndraws = ndraws)
  join <- function(name) do.call(cbind, lapply(blocks, `[[`, name))
  log_lik <- join("log_lik")
  efficiency <- if (is.null(ndraws)) relative_efficiency(log_lik, chain_positions(fit)) else 1
  smoothed <- loo::psis(-log_lik, r_eff = rep_len(efficiency, ncol(log_lik)), cores = 1L)
  list(draws = join("draws"), log_ratios = -log_lik, smoothed = smoothed)
}

# A row whose likelihood is the same in every draw has no autocorrelation to allow for.
relative_efficiency <- function(log_lik, positions) {
  likelihood <- apply(log_lik[positions, , drop = FALSE], 2L, function(row) exp(row - max(row)))
  dim(likelihood) <- c(dim(positions), ncol(log_lik))
  efficiency <- loo::relative_eff(likelihood, cores = 1L)
  replace(efficiency, !is.finite(efficiency), 1)
}
