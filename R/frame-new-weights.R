# The weight of a new observation: its precision, or its number of trials.

# As `encode_newdata()`, with the `weights` of new observations at the rows.
encode_observations <- function(fit, newdata, offset, weights) {
  rows <- encode_newdata(fit, newdata, offset)
  count <- nrow(rows$x)
  rows$weights <- if (!is.null(weights)) {
    check_new_weights(weights, count)
  } else if (is.null(newdata)) {
    fitted_weights(fit)
  } else if (is_count_columns(fit$frame[[1L]])) {
    new_totals(fit, newdata, count)
  } else {
    new_weights(fit, newdata, count)
  }
  rows
}

check_new_weights <- function(weights, rows) {
  weights <- check_row_numbers(weights, "weights", rows)
  if (!all(is.finite(weights) & weights > 0)) {
    abort_mlabs("argument", "The `weights` of new observations must be positive and finite.")
  }
  weights
}

# Fractional weights say how much a row matters, and not how many trials it has.
fitted_weights <- function(fit) {
  y <- fit$frame[[1L]]
  if (is.null(fit$levels) || are_counts(fit$frame[["(weights)"]] %or% 1)) {
    fit$response$weights
  } else if (is_count_columns(y)) {
    unname(round(rowSums(y)))
  } else if (is_shares(y, fit$family)) {
    pmax(round(fit$response$weights), 1)
  }
}

# The `weights` of new rows that were given none. `NULL` stands for 1.
new_weights <- function(fit, newdata, rows) {
  fitted <- fit$frame[["(weights)"]]
  if (rows == 0L || all(fitted == 1)) {
    return(NULL)
  }
  if (weights_are_precisions(fit$family)) {
    warn_mlabs(
      "weights", "Each new row is assumed to have a weight of 1, where the fitted rows' weights ",
      "average ", format(signif(mean(fitted), 3L)), ". Give the new rows' `weights`."
    )
    return(NULL)
  }
  if (!is_shares(fit$frame[[1L]], fit$family)) {
    return(NULL)
  }
  expr <- fit$call[["weights"]]
  newdata <- as_new_columns(newdata, fit$design)
  inputs <- if (is.language(expr)) all.vars(expr)
  has_inputs <- length(inputs) > 0L && all(inputs %in% names(newdata))
  found_trials(if (has_inputs) evaluate_quietly(eval(expr, newdata, globalenv())), rows)
}

# The totals of a response of counts. A column that they do not depend on may be absent or NA, as
# `s` may in `cbind(s, n - s)`: it is tried at two values.
new_totals <- function(fit, newdata, rows) {
  inputs <- fit$design$response$inputs %or% response_inputs(fit)
  newdata <- as.list(as_new_columns(newdata, fit$design))
  totals_at <- function(value) {
    for (name in inputs) {
      column <- newdata[[name]] %or% rep(NA, rows)
      newdata[[name]] <- if (is.atomic(column)) replace(column, is.na(column), value) else column
    }
    y <- evaluate_quietly(follow_response(fit, newdata, rows))
    if (is_count_columns(y) && nrow(y) == rows) unname(rowSums(y)) else rep(NA_real_, rows)
  }
  totals <- totals_at(0)
  found_trials(ifelse(abs(totals - totals_at(1)) < 1e-7, totals, NA), rows)
}

found_trials <- function(trials, rows) {
  if (is.numeric(trials) && length(trials) == rows && !all(is.na(trials))) {
    return(as.double(trials))
  }
  if (rows > 0L) {
    warn_mlabs(
      "weights", "Each new row is assumed to have 1 trial, since `newdata` does not say how many ",
      "it has. Add the columns that gave the fitted rows' trials, or give the trials as `weights`."
    )
  }
  NULL
}
