# Points to a better family when a value of the response is outside the support.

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

# The narrowest family that takes the response. No other takes columns of counts.
suitable_family <- function(y, asked) {
  takes <- function(family) {
    is.list(tryCatch(get_family(family)$encode(y, NULL, NULL, ""), mlabs_error = function(e) NULL))
  }
  candidates <- c(
    if (inherits(y, "Surv")) c("hazard", "censored"),
    if (asked %in% c("gamma", "lognormal")) "hurdle", "negbin", "beta", "gamma", "hurdle",
    "continuous"
  )
  Find(takes, candidates)
}
