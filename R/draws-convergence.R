# Which results the chains agree on well enough. This runs after every fit, so it looks at few rows
# and needs no other package. ?summary.mlabs defines the checks.

convergence_limits <- list(
  error = 0.2, between = 0.6, gain = 0.01, gain_in_sd = 0.75, steady = 0.15, unsteady = 0.35,
  rhat = 1.2
)

# The draws that are read for each part of a chain.
judged_draws <- 32L

# At most `most` rows, spread over the range of the response.
monitored_rows <- function(fit, most) {
  count <- min(most, nrow(fit$frame))
  sort(order(fit$response$y)[ceiling((seq_len(count) - 0.5) * nrow(fit$frame) / count)])
}

# Labels each draw with its half of its chain, or with its quarter if there is one chain.
chain_parts <- function(draws) {
  parts <- if (length(draws) == 1L) 4L else 2L
  chain <- rep(seq_along(draws), draws)
  (chain - 1L) * parts + ceiling(sequence(draws) * parts / draws[chain])
}

#' Judge a fit's convergence
#'
#' @param fit A checked fit.
#' @return `mc_error`, `mc_error_f`, `converged`, any `fault` of the predictions in words, and the
#'   R-hat of each `unsettled` parameter.
#' @noRd
judge_convergence <- function(fit, cores = 1L) {
  parts <- chain_parts(chain_draws(fit))
  if (min(tabulate(parts)) < 2L) {
    fault <- "there are too few `draws` to tell whether the chains agree"
    return(list(mc_error = NA_real_, mc_error_f = NA_real_, converged = FALSE, fault = fault))
  }
  rows <- monitored_rows(fit, 64L)
  sizes <- lapply(fit$chains[[1L]], function(chain) vapply(chain$runs, run_draws, 1L))
  chosen <- choose_draws(fit, min(length(parts), judged_draws * max(parts, 8L)))
  watched <- get_family(fit$family)$against_noise(
    link_draws(fit, judged_rows(fit, rows), cores, chosen = chosen), parameter_draws(fit, chosen),
    fit$response$weights[rows]
  )
  spread <- chain_spread(watched$draws, sizes, mean(watched$noise), chosen)
  fault <- if (!isTRUE(spread$error <= convergence_limits$error)) {
    paste0(
      "the chains disagree, with a Monte Carlo error of ", percent(spread$error), " of the ",
      "predictive standard deviation (the limit is ", percent(convergence_limits$error), ")"
    )
  } else if (isTRUE(spread$between > convergence_limits$between) && is_climbing(fit, parts)) {
    "the chains have not met, and their fit to the data was still improving when they stopped"
  }
  unsettled <- unsettled_parameters(fit)
  is_steady <- !isTRUE(spread$error_f > convergence_limits$unsteady)
  list(
    mc_error = spread$error, mc_error_f = spread$error_f, fault = fault, unsettled = unsettled,
    converged = is.null(fault) && is_steady && length(unsettled) == 0L
  )
}

# All draws of an exact fit agree at its runs, so it is judged midway between them.
judged_rows <- function(fit, rows) {
  encoded <- encode_fitted(fit, rows)
  if (is_exact(fit)) {
    numbers <- level_counts(fit$design$columns) == 0L
    others <- encoded$x[c(seq_along(rows)[-1L], 1L), numbers]
    encoded$x[, numbers] <- encoded$x[, numbers] / 2 + others / 2
  }
  encoded
}

# The R-hats that exceed the limit, greatest first, among all that a fit reports besides f.
unsettled_parameters <- function(fit) {
  positions <- chain_positions(fit)
  draws <- parameter_table(fit)
  # The noise of an exact fit only stands for rounding.
  if (is_exact(fit)) draws <- draws[, 0L]
  rhat <- vapply(matrix_columns(draws), function(values) {
    split_rhat(array(values[positions], dim(positions)))
  }, 1)
  names(rhat) <- colnames(draws)
  sort(rhat[which(rhat > convergence_limits$rhat)], decreasing = TRUE)
}

# The rank-normalised split R-hat of Vehtari et al. (2021), for a matrix of iterations by chains.
split_rhat <- function(draws) {
  half <- nrow(draws) %/% 2L
  halves <- matrix(draws[c(seq_len(half), nrow(draws) - half + seq_len(half)), ], half)
  of_ranks <- function(values) {
    z <- matrix(stats::qnorm((rank(values) - 3 / 8) / (length(values) + 1 / 4)), half)
    within <- sum((z - along_rows(colMeans(z), z))^2) / (length(z) - ncol(z))
    sqrt(1 - 1 / half + stats::var(colMeans(z)) / within)
  }
  max(of_ranks(halves), of_ranks(abs(halves - stats::median(draws))))
}

percent <- function(share) {
  paste0(ceiling(round(100 * share, 6L)), "%")
}

#' Measure how far the chains are from agreeing
#'
#' @param values A matrix of draws by rows.
#' @param sizes A list: for each chain, the number of draws in each of its runs.
#' @param noise The variance of an observation about its prediction.
#' @param chosen An integer vector: the positions of the draws that `values` has.
#' @return The Monte Carlo error of the posterior mean as a share of the predictive standard
#'   deviation, `error`, and of the posterior one, `error_f`; and the share of the posterior
#'   variance that lies `between` the parts of the chains.
#' @noRd
chain_spread <- function(values, sizes, noise, chosen = seq_len(nrow(values))) {
  draws <- vapply(sizes, sum, 1)
  means <- colMeans(values)
  centred <- values - rep(means, each = nrow(values))
  posterior <- mean(centred^2)
  # The variance of the mean of all draws, if these groups of them were independent. Those that were
  # not chosen are taken to be worth as much as independent ones.
  of_mean <- function(groups) {
    groups <- match(groups[chosen], sort(unique(groups[chosen])))
    seen <- sum((rowsum(centred, groups) / tabulate(groups))^2) / ncol(values) /
      (max(groups) * max(max(groups) - 1, 1))
    share <- length(chosen) / sum(draws)
    max(seen - posterior * (1 - share) / length(chosen), seen * share)
  }
  parts <- chain_parts(draws)
  by_parts <- of_mean(parts)
  # The chains of a run share its adaptation, whose error shows only between runs.
  runs <- rep(sequence(lengths(sizes)), unlist(sizes))
  by_any <- max(by_parts, of_mean(rep(seq_along(draws), draws)), of_mean(runs))
  # Without noise, the chains need only agree to a small share of the signal.
  signal <- mean((means - mean(means))^2)
  list(
    error = sqrt(by_parts / max(posterior + noise, 0.02^2 * signal)),
    error_f = sqrt(by_any / max(posterior, 0.002^2 * signal, .Machine$double.xmin)),
    between = max(parts) * by_parts / posterior
  )
}

#' Whether a run is so far within the limits that its stored draws need not be read
#'
#' @param results For each run, what the core gave for the chains of one shard.
#' @param fit The fit that they belong to.
#' @noRd
plainly_agree <- function(results, fit) {
  chains <- sequence(lengths(results))
  results <- unlist(results, recursive = FALSE)[order(chains)]
  sizes <- split(vapply(results, `[[`, 1, "watched_draws"), sort(chains))
  draws <- vapply(sizes, sum, 1)
  values <- matrix(unlist(lapply(results, `[[`, "watched")), sum(draws), byrow = TRUE)
  sigma <- unlist(lapply(results, function(chain) chain$trace[["sigma"]]))
  noise <- if (has_noise_scale(fit$family) && length(sigma) > 0L) {
    mean(sigma^2) / max(fit$response$weights, 1)
  } else {
    0
  }
  if (min(draws) < 8L) {
    return(FALSE)
  }
  spread <- chain_spread(values, sizes, noise)
  isTRUE(max(
    spread$error / convergence_limits$error, spread$error_f / convergence_limits$unsteady,
    spread$between / convergence_limits$between
  ) < 0.85)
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
