# What `print()` says of the noise, and of a family that would suit the response better.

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

# What was learned of the noise, in a line for `print()`.
describe_noise <- function(fit) {
  parameters <- parameter_draws(fit)
  if (mean(parameters$.learned) < 0.5) {
    return("constant and normal")
  }
  spread <- mean_spread(fit, encode_fitted(fit, monitored_rows(fit, 100L)))
  ends <- stats::quantile(spread, c(0.05, 0.95), names = FALSE)
  size <- if (ends[[2L]] < 1.5 * ends[[1L]]) {
    "nearly constant"
  } else {
    paste("sd from", format(ends[[1L]], digits = 2L), "to", format(ends[[2L]], digits = 2L))
  }
  # The moments of a mixture of normals that has variance 1.
  moment <- function(by_part) stats::median(rowSums(parameters$.shares * by_part))
  means <- parameters$.shifts
  variances <- parameters$.widths^2
  skewness <- moment(means^3 + 3 * means * variances)
  kurtosis <- moment(means^4 + 6 * means^2 * variances + 3 * variances^2)
  shape <- c(
    if (abs(skewness) > 0.5) paste("skewed to the", if (skewness > 0) "right" else "left"),
    if (kurtosis > 5 + 1.5 * skewness^2) "heavy-tailed"
  )
  paste(c(size, shape %or% "nearly normal"), collapse = ", ")
}

describe_widths <- function(fit) {
  cuts <- if (fit$family == "ordinal") parameter_draws(fit)
  if (!is.null(cuts$.cut) && mean(rowSums(cuts$.cut != cuts$cut) > 0) > 0.1) {
    "follow no one score, so the cut points vary; compare `family = \"multinomial\"`"
  }
}

count_events <- function(fit) {
  format_count(round(sum((fit$response$weights %or% 1) * is.finite(fit$response$upper))))
}

describe_changes <- function(fit) {
  if (has_hazard(fit) && mean(parameter_draws(fit)$.changing) > 0.9) {
    "some change with time; mlabs_importance(fit, type = \"change\") says which"
  }
}
