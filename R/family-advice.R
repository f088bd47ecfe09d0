# Points to a better family: when a value is outside the support, and when `print()` sees a sign.

#' Signal an error if any value lies outside the family's support
#'
#' `encode_response()` adds the row and a family that would fit.
#'
#' @param y,wrong A numeric vector, and a logical one that marks such values.
#' @param name,fault,rule Strings: the response's name, what it has, and a sentence on what it may.
#' @noRd
check_support <- function(y, wrong, name, fault, rule) {
  if (any(wrong)) {
    fault <- paste0("The response ", quote_name(name), " ", fault, " (", y[wrong][[1L]], ")")
    error <- new_condition("error", "support", paste0(fault, ". ", rule))
    error[c("fault", "rule", "at")] <- list(fault, rule, which(wrong))
    stop(error)
  }
}

#' A family's `encode()`, with the row of any value that is outside its support
#'
#' @param family A string: the family's name.
#' @param y,weights,offset,name As for `encode()`.
#' @param rows What each row is called. It is read only for an error.
#' @noRd
encode_response <- function(family, y, weights, offset, name, rows) {
  explain <- function(error) {
    at <- unique((error$at - 1L) %% NROW(y) + 1L)
    other <- suitable_family(y, family)
    abort_mlabs(
      "response", error$fault, " in row ", rows[[at[[1L]]]],
      if (length(at) > 1L) paste(" and", format_count(length(at) - 1L), "more"), ". ",
      error$rule, if (!is.null(other)) paste0(" `family = \"", other, "\"` would fit these values.")
    )
  }
  tryCatch(get_family(family)$encode(y, weights, offset, name), mlabs_error_support = explain)
}

encode_frame <- function(family, frame, y = frame[[1L]]) {
  encode_response(
    family, y, frame[["(weights)"]], frame[["(offset)"]], names(frame)[[1L]], row.names(frame)
  )
}

# The narrowest family that takes the response. No other takes columns of counts or censored times.
suitable_family <- function(y, asked) {
  takes <- function(family) {
    is.list(tryCatch(get_family(family)$encode(y, NULL, NULL, ""), mlabs_error = function(e) NULL))
  }
  candidates <- c(
    if (asked %in% c("gamma", "lognormal")) "hurdle", "negbin", "beta", "gamma", "hurdle",
    "continuous"
  )
  Find(takes, candidates)
}

# A line for `print()` where another family plainly suits the response better, or `NULL`.
family_hint <- function(fit) {
  hint <- function(sign, family) paste0(sign, "; try `family = \"", family, "\"`")
  if (fit$family == "multinomial" && is.ordered(fit$frame[[1L]]) && length(fit$levels) > 2L) {
    return(hint("the classes are ordered", "ordinal"))
  }
  y <- fit$response$y
  exactly <- function(value) paste0(round(100 * mean(y == value)), "% of rows are exactly ", value)
  if (fit$family %in% c("poisson", "negbin")) {
    sign <- paste0(exactly(0), ", more than the fit expects")
    return(if (has_excess_zeros(fit)) hint(sign, "hurdle"))
  }
  heap <- if (fit$family %in% c("continuous", "gaussian", "student")) find_heap(y)
  if (!is.null(heap)) {
    hint(exactly(heap), if (max(y) <= 1) "beta" else "hurdle")
  }
}

# The end of the range at which a tenth of the rows lie, and three times as many as at any value
# within it: 0, or 1 for shares.
find_heap <- function(y) {
  ends <- c(0, if (max(y) <= 1) 1)
  inner <- y[!y %in% ends]
  ties <- tabulate(match(inner, unique(inner)))
  heaps <- vapply(ends, function(end) sum(y == end), 1L)
  if (min(y) >= 0 && length(ties) > 2L && max(heaps) >= max(5, 0.1 * length(y), 3 * ties)) {
    ends[[which.max(heaps)]]
  }
}

# Whether the zeros pass those that a fit of counts expects, by 5% of rows and 3 standard errors.
has_excess_zeros <- function(fit) {
  y <- fit$response$y
  if (mean(y == 0) < 0.1 || length(unique(y)) < 3L) {
    return(FALSE)
  }
  rows <- monitored_rows(fit, 300L)
  at <- draws_at(fit, encode_fitted(fit, rows), min(50L, sum(chain_draws(fit))))
  zeros <- new_response(fit$family, numeric(length(rows)), NULL, NULL)
  chances <- colMeans(exp(get_family(fit$family)$log_lik(zeros, at$link, at$parameters)))
  weights <- rep_len(fit$response$weights[rows] %or% 1, length(rows))
  excess <- sum(weights * ((y[rows] == 0) - chances))
  isTRUE(excess > max(0.05 * sum(weights), 3 * sqrt(sum(weights^2 * chances * (1 - chances)))))
}
