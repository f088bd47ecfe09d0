#' Posterior predictive checks with the bayesplot package
#'
#' Compares the fitted responses with responses drawn from the posterior predictive distribution.
#' Classes are shown as numbers: 0 and 1, or their positions if there are more than two. Survival
#' times are shown as logarithms, and a censored one is replaced by a draw from the model within its
#' bounds, so that heavy censoring makes the check lenient. `"km_overlay"` takes times and their
#' censoring as they are, and needs the ggfortify package.
#'
#' The `"loo_"` types get their importance weights from the fit, and `"error_binned"` compares the
#' responses with their expected values. Successes in several trials are shown as shares, but for
#' `"bars"` and `"rootogram"`, which count them.
#'
#' @param object A fit made by [mlabs()].
#' @param type,plotfun A string: the name of one of bayesplot's [bayesplot::PPC-overview] functions,
#'   with or without `ppc_`. `NULL` takes `"bars"` for classes and otherwise `"dens_overlay"`.
#' @param ndraws,nreps A whole number: how many sets of responses to draw. `NULL` takes 8 for the
#'   types that give each a panel or a box, 50 for overlays, and otherwise all.
#' @param ... Passed to that function, such as `stat`. Its `group` and `x` may be names of columns
#'   of `model.frame(object)`.
#' @return A ggplot.
#' @examplesIf requireNamespace("bayesplot")
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' bayesplot::pp_check(fit)
#' bayesplot::pp_check(fit, "intervals", x = "speed")
#' @exportS3Method bayesplot::pp_check
pp_check.mlabs <- function(object, type = plotfun, ndraws = nreps, ..., # nolint: object_name.
                           plotfun = NULL, nreps = NULL) {
  check_fit(object, "object")
  observed <- completed_response(object)
  type <- check_ppc_type(type, !is.null(object$levels) && all(is_whole(observed)))
  draw <- call("::", quote(bayesplot), as.name(paste0("ppc_", type)))
  if (is.null(ndraws)) {
    ndraws <- usual_replicates(type, sum(chain_draws(object)))
  }
  arguments <- name_columns(list(...), object)
  leaves_out <- startsWith(type, "loo_") && !any(c("lw", "psis_object") %in% names(arguments))
  left_out <- if (leaves_out) leave_one_out(object, replicator(object), ndraws)
  replicated <- if (type == "error_binned") {
    expected_as_drawn(object, ndraws)
  } else {
    left_out$draws %or% replicate_as_observed(object, ndraws)
  }
  if (startsWith(type, "km_")) {
    arguments$status_y <- event_status(object$response, "Kaplan-Meier curves need")
    observed <- object$response$y
  } else if (has_curves(object)) {
    observed <- log(observed)
    replicated <- log(replicated)
  } else if (grepl("^(bars|rootogram)", type) && is_count_columns(object$frame[[1L]])) {
    trials <- fitted_weights(object) %or% 1
    observed <- round(observed * trials)
    replicated <- round(replicated * along_rows(trials, replicated))
  }
  if (leaves_out) {
    if ("psis_object" %in% names(formals(eval(draw)))) {
      arguments$psis_object <- left_out$smoothed
    } else {
      arguments$lw <- stats::weights(left_out$smoothed)
    }
  }
  call_with_labels(draw, c(list(y = observed, yrep = replicated), arguments), substitute(list(...)))
}

# bayesplot labels a plot with the expressions of its arguments. So each value goes by a name: the
# user's text for it, or else the argument's own.
call_with_labels <- function(draw, values, written) {
  labels <- names(values)
  given <- intersect(labels, c("x", "stat"))
  labels[match(given, labels)] <- vapply(as.list(written)[given], function(expr) {
    if (is.character(expr)) expr[[1L]] else deparse1(expr)
  }, "")
  labels <- make.unique(ifelse(nzchar(labels), substr(labels, 1L, 60L), "value"))
  symbols <- stats::setNames(lapply(labels, as.name), names(values))
  eval(as.call(c(draw, symbols)), stats::setNames(values, labels), globalenv())
}

# The response as the family simulates it, with censored times drawn within their bounds.
completed_response <- function(fit) {
  last <- draws_at(fit, encode_newdata(fit), chosen = sum(chain_draws(fit)))
  get_family(fit$family)$as_simulated(fit$response, last$link, last$parameters)
}

check_ppc_type <- function(type, is_class) {
  if (is.null(type)) {
    return(if (is_class) "bars" else "dens_overlay")
  }
  offered <- sub("^ppc_", "", as.character(bayesplot::available_ppc()))
  check_choice(if (is.character(type)) sub("^ppc_", "", type), offered, "type")
}

# `NULL` stands for all.
usual_replicates <- function(type, total) {
  apart <- c(
    "boxplot", "dens", "dots", "error_binned", "error_hist", "error_scatter", "freqpoly", "hist",
    "scatter"
  )
  if (sub("_grouped$", "", type) %in% apart) {
    min(8L, total)
  } else if (grepl("overlay", type, fixed = TRUE) && !startsWith(type, "loo_")) {
    min(50L, total)
  }
}

name_columns <- function(arguments, fit) {
  for (name in intersect(c("group", "x"), names(arguments))) {
    value <- arguments[[name]]
    if (is.character(value) && length(value) == 1L) {
      if (!value %in% names(fit$frame)) {
        abort_mlabs(
          "argument", quote_name(name), " names ", quote_name(value), ", which is not in the ",
          "model frame. Give its values instead, one for each fitted row."
        )
      }
      arguments[[name]] <- fit$frame[[value]]
    }
  }
  arguments
}

expected_as_drawn <- function(fit, ndraws) {
  check_numeric_fit(fit, "ppc_error_binned")
  # Survival times are compared by their logarithms, whose mean is that of the median.
  posterior_linpred.mlabs(fit, transform = TRUE, ndraws = ndraws)
}
