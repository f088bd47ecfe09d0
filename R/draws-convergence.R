# Whether the chains agree well enough to trust the predictions. This runs after every fit, so it
# looks at few rows and needs no other package. ?summary.mlabs defines the checks.

convergence_limits <- list(error = 0.2, between = 0.6, gain = 0.01, gain_in_sd = 0.75)

# At most `most` rows, spread over the range of the response.
monitored_rows <- function(fit, most) {
  count <- min(most, nrow(fit$frame))
  sort(order(fit$response$y)[ceiling((seq_len(count) - 0.5) * nrow(fit$frame) / count)])
}

# Labels each draw with its half of its chain, or with its quarter if there is one chain.
chain_parts <- function(fit) {
  draws <- chain_draws(fit)
  parts <- if (length(draws) == 1L) 4L else 2L
  chain <- rep(seq_along(draws), draws)
  (chain - 1L) * parts + ceiling(sequence(draws) * parts / draws[chain])
}

#' Judge a fit's convergence
#'
#' @param fit A checked fit.
#' @return `mc_error`, `converged`, and if not, the `fault` in words.
#' @noRd
judge_convergence <- function(fit) {
  parts <- chain_parts(fit)
  if (min(tabulate(parts)) < 2L) {
    fault <- "there are too few `draws` to tell whether the chains agree"
    return(list(mc_error = NA_real_, converged = FALSE, fault = fault))
  }
  spread <- prediction_spread(fit, parts)
  fault <- if (!isTRUE(spread$error <= convergence_limits$error)) {
    paste0(
      "the chains disagree, with a Monte Carlo error of ", ceiling(100 * spread$error), "% of the ",
      "predictive standard deviation (the limit is ", 100 * convergence_limits$error, "%)"
    )
  } else if (isTRUE(spread$between > convergence_limits$between) && is_climbing(fit, parts)) {
    "the chains have not met, and their fit to the data was still improving when they stopped"
  }
  list(mc_error = spread$error, converged = is.null(fault), fault = fault)
}

# `error` is the Monte Carlo error of the posterior mean as a share of the predictive standard
# deviation. `between` is the share of the posterior variance that lies between the parts.
prediction_spread <- function(fit, parts) {
  rows <- monitored_rows(fit, 64L)
  watched <- get_family(fit$family)$against_noise(
    link_draws(fit, encode_fitted(fit, rows), cores = 1L), parameter_draws(fit),
    fit$response$weights[rows]
  )
  means <- colMeans(watched$draws)
  centred <- watched$draws - rep(means, each = length(parts))
  count <- max(parts)
  between <- mean((rowsum(centred, parts) / tabulate(parts))^2) * count / (count - 1)
  posterior <- mean(centred^2)
  # Without noise, the chains need only agree to a small share of the signal.
  predictive <- max(posterior + mean(watched$noise), 0.02^2 * mean((means - mean(means))^2))
  list(error = sqrt(between / count / predictive), between = between / posterior)
}

# Chains that have far to go overstate the noise, which hides their disagreement from `error`.
is_climbing <- function(fit, parts) {
  log_lik <- trace_draws(fit)$log_lik
  draws <- chain_draws(fit)
  late <- sequence(draws) > rep(draws, draws) / 2
  gain <- mean(log_lik[late]) - mean(log_lik[!late])
  within <- stats::sd(log_lik - stats::ave(log_lik, parts))
  least <- max(convergence_limits$gain * nrow(fit$frame), convergence_limits$gain_in_sd * within)
  isTRUE(gain > least)
}

convergence_advice <- function(fit, fault) {
  usual <- run_length(
    ceiling(nrow(fit$frame) / length(fit$chains)), length(fit$design$columns$name), fit$family
  )
  iter <- signif(min(max(4 * count_moves(fit), usual$iter), 2e9), 1L)
  whole <- function(x) format(x, scientific = FALSE)
  paste0(
    "The predictions cannot be trusted yet: ", fault, ". Run the chains further with ",
    "mlabs_continue(fit, iter = ", whole(iter), ", warmup = ", whole(iter / 2),
    if (sum(chain_draws(fit)) < 200L) ", draws = 1000", ")."
  )
}

warn_unless_converged <- function(fit) {
  fault <- if (!isFALSE(getOption("mlabs.warn_convergence"))) judge_convergence(fit)$fault
  if (!is.null(fault)) {
    warn_mlabs("convergence", convergence_advice(fit, fault))
  }
  fit
}
