# Short runs before a fit, from which its prior learns what the flexible variables can predict.

#' Fit normal noise and terms alone, briefly
#'
#' @param fit A fit without draws, for its design, encoding and key.
#' @param x,y Some rows of the training matrix, and a number for each.
#' @param prior The user's prior.
#' @param moves,draws Counts.
#' @param monotonicity A string: `"kept"`, or `"unread"` for terms that follow no monotone variable.
#' @param stated The stated parts of the prior, as from `state_parts()`, or `NULL`.
#' @return The run, with its `gain` in log likelihood over a constant; `NULL` if `y` is one.
#' @noRd
pilot_run <- function(fit, x, y, prior, moves, draws, monotonicity = "kept", stated = NULL) {
  if (length(y) < 3L || all(y == y[[1L]])) {
    return(NULL)
  }
  y <- (y - y[[1L]]) / max(abs(y - y[[1L]]))
  y <- (y - mean(y)) / stats::sd(y)
  prior <- resolve_prior(prior, count_flexible(fit$design), "gaussian", n = length(y))
  prior$predictors[[1L]]$integrated <- NULL
  prior$predictors[[1L]]$monotonicity <- monotonicity
  prior$stated <- stated
  run <- list(warmup = moves %/% 2, sampling = moves - moves %/% 2, draws = draws)
  chains <- list(list(stream = 0))
  task <- c(
    adaptation_request(list(prior = prior, key = fit$key), chains, run),
    list(encoding = fit$encoding, threads = 1L)
  )
  task$data <- list(x = x, response = new_response("gaussian", y, NULL, NULL))
  chains[[1L]]$state <- core_adapt_chains(task)$states[[1L]]
  task$control <- sampling_plan(chains, run$sampling, draws, fit$key)
  run <- core_sample_chains(task)[[1L]]
  c(run, gain = mean(run$trace$log_lik) - sum(stats::dnorm(y, log = TRUE)))
}

# The least skewness and the most variance explained; the pilot's rows and moves; and the rate of
# the gamma prior on the coefficients' precision.
weak_signal <- list(skewness = 2, explained = 0.25, rows = 2000L, moves = 4000L, rate = 0.3)

# A very skewed response that is mostly noise says as little about f as a class does, and a few
# strong terms would follow its largest values. So it too gets many weak ones.
has_weak_signal <- function(fit, x, prior) {
  if (fit$family != "continuous" || prior$kind != "default" || count_flexible(fit$design) == 0L) {
    return(FALSE)
  }
  rows <- setdiff(seq_len(nrow(x)), fit$wild)
  y <- fit$response$y - fit$response$offset %or% 0
  if (!isTRUE(abs(skewness_of(y[rows])) > weak_signal$skewness)) {
    return(FALSE)
  }
  rows <- utils::head(rows, weak_signal$rows)
  scores <- stats::qnorm((rank(y[rows]) - 0.5) / length(rows))
  pilot <- pilot_run(fit, x[rows, , drop = FALSE], scores, prior, weak_signal$moves, 10L)
  !is.null(pilot) && -expm1(-2 * pilot$gain / length(rows)) < weak_signal$explained
}

skewness_of <- function(y) {
  y <- y / max(abs(y))
  mean((y - mean(y))^3) / mean((y - mean(y))^2)^1.5
}
