#' Summarise a fit
#'
#' @param object A fit made by [mlabs()].
#' @param x A summary.
#' @param ... Ignored.
#' @return An object of class `summary.mlabs`, whose `parameters` is a data frame of posterior
#'   means, standard deviations and 95% intervals.
#' @examples
#' summary(mlabs(dist ~ speed, cars, seed = 1))
#' @export
summary.mlabs <- function(object, ...) {
  check_fit(object, "object")
  describe <- function(draws) {
    c(mean = mean(draws), sd = stats::sd(draws), stats::quantile(draws, c(0.025, 0.975)))
  }
  parameters <- as.data.frame(t(vapply(trace_draws(object), describe, numeric(4L))))
  structure(list(fit = describe_fit(object), parameters = parameters), class = "summary.mlabs")
}

#' @rdname summary.mlabs
#' @export
print.summary.mlabs <- function(x, ...) {
  print_fields(x$fit)
  cat("\n")
  print(x$parameters, digits = 3L)
  invisible(x)
}
