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

# The moves for all controls, and the fewest and most for one; the rows and draws of each; and the
# least gain in log likelihood.
control_run <- list(moves = 48000, fewest = 400, most = 8000, rows = 4000L, draws = 4L, gain = 3)

# A few draws of what the flexible variables predict of each linear column, where that is anything.
fit_controls <- function(fit, x, columns, values, prior) {
  design <- fit$design
  inputs <- inputs_by_label(design)[label_of_column(design)]
  flexible <- unlist(inputs[seq_len(count_flexible(design))])
  # A column that the terms can compute for themselves has no part that they do not predict.
  has_own_part <- function(column) {
    !all(unlist(inputs[vapply(column$factors, `[[`, 1L, "variable") + 1L]) %in% flexible)
  }
  wanted <- which(vapply(columns, has_own_part, NA) & length(flexible) > 0L)
  fixed <- fit[["choices"]]$controls
  if (!all(fixed %in% column_names(columns[wanted]))) {
    abort_choice("controls", "names a column that is not in linear(), or that can have no control.")
  }
  wanted <- wanted[is.null(fixed) | column_names(columns[wanted]) %in% fixed]
  moves <- control_run$moves %/% max(length(wanted), 1L)
  moves <- min(max(moves, control_run$fewest), control_run$most)
  controls <- lapply(wanted, function(j) {
    rows <- seq_len(nrow(x))
    # What a whole group shares counts once, or any covariate that tells groups apart predicts it.
    shared <- function(codes) {
      own <- columns[[j]]$factors
      any(vapply(own, function(factor) is_constant_within(x[, factor$variable + 1L], codes), NA))
    }
    codes <- Find(shared, grouping_codes(x, design))
    if (!is.null(codes)) {
      rows <- rows[!duplicated(codes[rows])]
    }
    rows <- utils::head(rows, control_run$rows)
    run <- pilot_run(fit, x[rows, , drop = FALSE], values[rows, j], prior, moves, control_run$draws)
    if (isTRUE(run$gain > if (is.null(fixed)) control_run$gain else -Inf)) {
      list(parts = run$parts, draws = run_draws(run), column = columns[[j]]$name)
    }
  })
  Filter(length, controls)
}
