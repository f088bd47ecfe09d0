# Short runs before a fit, from which its prior learns what the flexible variables can predict.

#' Fit normal noise and terms alone, briefly
#'
#' @param fit A fit without draws, for its design, encoding and key.
#' @param x,y Some rows of the training matrix, and a number for each.
#' @param prior The user's prior.
#' @param moves,draws Counts.
#' @return The run, with its `gain` in log likelihood over a constant; `NULL` if `y` is one.
#' @noRd
pilot_run <- function(fit, x, y, prior, moves, draws) {
  if (length(y) < 3L || all(y == y[[1L]])) {
    return(NULL)
  }
  y <- (y - y[[1L]]) / max(abs(y - y[[1L]]))
  y <- (y - mean(y)) / stats::sd(y)
  prior <- resolve_prior(prior, count_flexible(fit$design), "gaussian", n = length(y))
  prior$predictors[[1L]]$integrated <- NULL
  stage <- list(
    family = "gaussian", prior = prior, encoding = fit$encoding, key = fit$key,
    response = new_response("gaussian", y, NULL, NULL),
    chains = list(list(list(stream = 0L, state = NULL, runs = list())))
  )
  plan <- list(warmup = moves %/% 2, sampling = moves - moves %/% 2, draws = draws)
  run <- suppressWarnings(run_chains(stage, plan, 1L, FALSE, x))$chains[[1L]][[1L]]$runs[[1L]]
  c(run, gain = mean(run$trace$log_lik) - sum(stats::dnorm(y, log = TRUE)))
}

faint_signal <- list(skewness = 2, explained = 0.25, rows = 2000L, moves = 4000L)

# A very skewed response that is mostly noise says as little about f as a class does, and a few
# strong terms would follow its largest values. So it too gets many weak ones.
soften_if_faint <- function(fit, x, prior) {
  if (fit$family != "continuous" || prior$kind != "default" || count_flexible(fit$design) == 0L) {
    return(fit)
  }
  rows <- setdiff(seq_len(nrow(x)), fit$wild)
  y <- fit$response$y - fit$response$offset %or% 0
  if (!isTRUE(abs(skewness_of(y[rows])) > faint_signal$skewness)) {
    return(fit)
  }
  rows <- rows[sort(utils::head(with_key(fit$key, sample.int(length(rows))), faint_signal$rows))]
  scores <- stats::qnorm((rank(y[rows]) - 0.5) / length(rows))
  pilot <- pilot_run(fit, x[rows, , drop = FALSE], scores, prior, faint_signal$moves, 10L)
  if (!is.null(pilot) && -expm1(-2 * pilot$gain / length(rows)) < faint_signal$explained) {
    terms <- fit$prior$predictors[[1L]]$components[[1L]]
    fit$prior$predictors[[1L]]$components[[1L]] <- many_weak_terms(terms, 0.3)
  }
  fit
}

skewness_of <- function(y) {
  y <- y / max(abs(y))
  mean((y - mean(y))^3) / mean((y - mean(y))^2)^1.5
}
