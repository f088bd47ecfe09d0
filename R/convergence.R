# Whether the chains agree well enough to trust the predictions. This runs after every fit, so it
# looks at few rows and needs no other package. ?summary.mlabs defines the measure.

error_limit <- 0.2

# At most `most` rows, spread over the range of the response.
monitored_rows <- function(fit, most) {
  count <- min(most, nrow(fit$frame))
  sort(order(fit$response$y)[ceiling((seq_len(count) - 0.5) * nrow(fit$frame) / count)])
}

# As `encode_newdata()`, for some rows of a model frame.
encode_frame <- function(fit, frame) {
  fit$frame <- frame
  list(x = training_matrix(fit), offset = frame[["(offset)"]])
}

# Labels each draw with its part of its chain. There are at least four parts if the draws allow.
chain_parts <- function(fit) {
  draws <- chain_draws(fit)
  parts <- ceiling(4 / min(2L, length(draws)))
  chain <- rep(seq_along(draws), draws)
  (chain - 1L) * parts + ceiling(sequence(draws) * parts / draws[chain])
}

#' Draws of the predictions, and the variance of an observation about them
#'
#' Classes and counts are judged on the response scale, since their link is free to wander where the
#' response is all but certain.
#'
#' @param fit A checked fit.
#' @param rows An integer vector of fitted rows.
#' @return `draws`, a matrix of draws by predictions, and `noise`, a variance for each prediction.
#' @noRd
predictions_and_noise <- function(fit, rows) {
  link <- link_draws(fit, encode_frame(fit, frame_rows(fit$frame, rows)), cores = 1L)
  parameters <- parameter_draws(fit)
  weights <- if (is.null(fit$response$weights)) 1 else pmax(fit$response$weights[rows], 1e-300)
  if (!is.null(parameters$sigma)) {
    noise <- if (fit$family == "lognormal") 1 else 1 / weights
    return(list(draws = link / mean(parameters$sigma), noise = rep_len(noise, length(rows))))
  }
  draws <- matrix(get_family(fit$family)$mean(link), nrow(link))
  if (fit$family == "negbin") {
    # On this scale a count's variance is about 1, whatever its mean.
    size <- stats::median(parameters$size)
    return(list(draws = 2 * sqrt(size) * asinh(sqrt(draws / size)), noise = rep(1, length(rows))))
  }
  list(draws = draws, noise = colMeans(draws * (1 - draws)))
}

# The Monte Carlo error of the posterior mean, as a share of the predictive standard deviation.
monte_carlo_error <- function(fit) {
  parts <- chain_parts(fit)
  if (length(parts) < 4L) {
    return(Inf)
  }
  watched <- predictions_and_noise(fit, monitored_rows(fit, 64L))
  means <- colMeans(watched$draws)
  centred <- watched$draws - rep(means, each = length(parts))
  part_means <- rowsum(centred, parts) / rowsum(rep(1, length(parts)), parts)[, 1L]
  error <- mean(part_means^2) / (nrow(part_means) - 1L)
  # Without noise, the chains need only agree to a small share of the signal.
  least <- 0.02^2 * mean((means - mean(means))^2)
  sqrt(error / max(mean(centred^2) + mean(watched$noise), least))
}

is_converged <- function(error) {
  isTRUE(error <= error_limit)
}

# Every chain has made the same number of moves.
count_moves <- function(fit, field = "iter") {
  sum(vapply(fit$chains[[1L]][[1L]]$runs, `[[`, 1, field))
}

convergence_advice <- function(fit, error) {
  usual <- run_length(
    ceiling(nrow(fit$frame) / length(fit$chains)), length(fit$design$columns$name), fit$family,
    length(fit$chains[[1L]]), NULL, NULL
  )
  iter <- signif(min(max(4 * count_moves(fit), usual$iter), 2e9), 1L)
  whole <- function(x) format(x, scientific = FALSE)
  paste0(
    "The predictions cannot be trusted yet: ",
    if (is.finite(error)) {
      paste0(
        "the chains disagree, with a Monte Carlo error of ", ceiling(100 * error), "% of the ",
        "predictive standard deviation (the limit is ", 100 * error_limit, "%)."
      )
    } else {
      "there are too few `draws` to tell whether the chains agree."
    },
    " Run them further with mlabs_continue(fit, iter = ", whole(iter), ", warmup = ",
    whole(iter / 2), if (sum(chain_draws(fit)) < 100L) ", draws = 1000", ")."
  )
}

warn_unless_converged <- function(fit) {
  if (!isFALSE(getOption("mlabs.warn_convergence"))) {
    error <- monte_carlo_error(fit)
    if (!is_converged(error)) warn_mlabs("convergence", convergence_advice(fit, error))
  }
  fit
}
