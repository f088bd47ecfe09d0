# Checks a fit of several outputs, which may have come from a file.

is_outputs <- function(fit) {
  inherits(fit, "mlabs_outputs")
}

is_causes <- function(fit) {
  inherits(fit, "mlabs_causes")
}

cause_fits <- function(fit) {
  if (is_causes(fit)) fit$components else list(fit)
}

is_curves <- function(fit) {
  !is.null(fit[["along"]])
}

# As `check_fit()`.
check_outputs <- function(fit) {
  if (!is.list(fit) || !is.list(fit[["components"]]) || length(fit$components) == 0L) {
    abort_damaged("components")
  }
  lapply(fit$components, check_fit)
  part <- damaged_part(unclass(fit), output_checks)
  if (!is.null(part)) {
    abort_damaged(part)
  }
  invisible(fit)
}

check_any_fit <- function(fit) {
  if (is_outputs(fit)) check_outputs(fit) else check_fit(fit)
}

# As `check_fit()`, which refuses several outputs, but for several causes too.
check_fit_or_causes <- function(fit, name) {
  if (is_causes(fit)) check_outputs(fit) else check_fit(fit, name)
}

output_checks <- list(
  frame = function(fit) {
    is.data.frame(fit$frame) && is.matrix(fit$frame[[1L]]) && is.double(fit$frame[[1L]])
  },
  components = function(fit) {
    draws <- vapply(fit$components, function(own) {
      sum(vapply(shard_runs(own$chains[[1L]]), run_draws, 1L))
    }, 1L)
    count <- ncol(if (is_curves(fit)) fit$basis$loadings else fit$frame[[1L]])
    causes <- attr(fit$frame[[1L]], "states")
    all(draws == draws[[1L]]) && length(names(draws)) == length(draws) &&
      if (is.null(causes)) length(draws) == count else all(names(draws) %in% causes)
  },
  basis = function(fit) {
    basis <- fit$basis
    !is_curves(fit) || all(
      is.finite(unlist(basis)), length(fit$along) == ncol(fit$frame[[1L]]),
      basis$along %in% fit$along, lengths(basis[c("along", "center")]) == nrow(basis$loadings),
      identical(dim(basis$scores), c(nrow(fit$frame), ncol(basis$loadings))), basis$share <= 1
    )
  }
)

# A fit of one output with the call and formula of the whole, for what reads only those.
as_one_output <- function(fit) {
  if (!is_outputs(fit)) {
    return(fit)
  }
  replace(check_outputs(fit)$components[[1L]], c("call", "formula"), fit[c("call", "formula")])
}
