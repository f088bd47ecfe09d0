# Survival and what follows from it, for the families of times. A `request` has the `type`, its
# rising `points`, which are times or probabilities, and the `start` up to which all have survived.

curve_types <- c("survival", "hazard", "cumhaz", "incidence", "rmst")

has_curves <- function(fit) {
  isTRUE(fit[["family"]] %in% c("lognormal", "hazard"))
}

check_times <- function(times) {
  if (!is.numeric(times) || length(times) == 0L || !all(is.finite(times) & times >= 0)) {
    abort_mlabs("argument", "`times` must be finite numbers that are not negative.")
  }
  as.double(times)
}

# `order` leads from its points back to those that were asked for.
curve_request <- function(fit, type, asked, start = NULL) {
  if (!has_curves(fit)) {
    abort_mlabs(
      "argument", "`type = \"", type, "\"` needs a fit with `family = \"hazard\"` or ",
      "`\"lognormal\"`, and this one is ", quote_value(fit$family), "."
    )
  }
  asked <- if (type == "quantile") check_probs(asked) else check_times(asked)
  points <- sort(unique(asked))
  if (type != "quantile") warn_beyond_follow_up(fit, points)
  names <- if (type == "quantile") paste0(signif(100 * asked, 10L), "%") else as.character(asked)
  list(type = type, points = points, start = start, order = match(asked, points), names = names)
}

warn_beyond_follow_up <- function(fit, times) {
  last <- max(cause_fits(fit)[[1L]]$response$cuts, -Inf)
  if (has_hazard(fit) && any(times > last * (1 + 1e-9), na.rm = TRUE)) {
    warn_mlabs(
      "follow_up", "Follow-up ends at time ", format(last, digits = 6L), ". Beyond it each hazard ",
      "is assumed to stay at its last value, and the intervals do not allow for any other course."
    )
  }
}

# The names of the causes that a type tells apart, or `NULL`.
curve_causes <- function(fit, type) {
  if (type %in% c("hazard", "cumhaz", "incidence")) names(fit[["components"]])
}

#' The draws at some rows, or their summaries
#'
#' @param fit A checked fit of times.
#' @param rows A list with the encoded rows of each of its `cause_fits()`.
#' @param request A list from `curve_request()`.
#' @param summarised `TRUE` or `FALSE`.
#' @param level A probability, or `NULL` for no interval.
#' @return An array of the draws, or of their mean, sd and two quantiles, by points by causes by
#'   rows. The quantile of a new time stands in for the mean of its draws.
#' @noRd
curve_values <- function(fit, rows, request, summarised = TRUE, level = NULL) {
  fits <- cause_fits(fit)
  count <- nrow(rows[[1L]]$x)
  shape <- c(
    if (summarised) 4L else length(choose_draws(fits[[1L]])), length(request$points),
    max(length(curve_causes(fit, request$type)), 1L), count
  )
  check_limit(prod(shape), "matrix_cells", "values to return", "Use fewer rows, draws or `times`.")
  read <- if (has_hazard(fit)) hazard_curves else lognormal_curves
  values <- lapply(row_blocks(fits[[1L]], count), function(block) {
    at <- Map(function(own, rows) draws_at(own, subset_encoded(rows, block)), fits, rows)
    read(at, request, summarised, level)
  })
  values <- as.double(unlist(values))
  array(replace(values, is.na(values), NA), shape)
}

hazard_curves <- function(at, request, summarised, level) {
  link <- at[[1L]]$link
  core_survival_values(unlist(lapply(at, `[[`, "link"), use.names = FALSE), list(
    draws = nrow(link), rows = ncol(link), type = request$type, points = request$points,
    causes = lapply(unname(at), function(own) list(family = "hazard", parameters = own$parameters)),
    start = request$start %or% at[[1L]]$parameters$.cuts[[1L]], summarised = summarised,
    level = level
  ))
}

lognormal_curves <- function(at, request, summarised, level) {
  link <- at[[1L]]$link
  parameters <- at[[1L]]$parameters
  sigma <- parameters$sigma
  start <- request$start %or% 0
  log_survival <- function(time) stats::plnorm(time, link, sigma, FALSE, TRUE)
  total <- function(time) log_survival(start) - log_survival(max(time, start))
  at_point <- switch(request$type,
    survival = function(time) exp(-total(time)),
    incidence = function(time) -expm1(-total(time)),
    cumhaz = total,
    hazard = function(time) exp(stats::dlnorm(time, link, sigma, TRUE) - log_survival(time)),
    quantile = function(p) stats::qlnorm(p, link, sigma),
    rmst = function(time) {
      before <- link + sigma^2 / 2 + stats::plnorm(time, link + sigma^2, sigma, log.p = TRUE)
      exp(before) + time * exp(log_survival(time))
    }
  )
  describe <- function(point) {
    draws <- matrix(at_point(point), nrow(link))
    if (!summarised) {
      return(draws)
    }
    center <- if (request$type == "quantile") {
      get_family("lognormal")$quantiles(link, parameters, NULL, point)
    } else {
      colMeans(draws)
    }
    ends <- if (is.null(level)) c(NA, NA) else t(central_intervals(draws, level))
    rbind(center, apply(draws, 2L, stats::sd), matrix(ends, 2L, ncol(draws)))
  }
  aperm(simplify2array(lapply(request$points, describe), except = NULL), c(1L, 3L, 2L))
}

# The encoded rows of each cause.
encode_causes <- function(fit, newdata, offset = NULL) {
  warning_once(lapply(cause_fits(fit), encode_newdata, newdata, offset))
}

# From `curve_values()`: rows by points, then by any causes, and last by what it has first.
arrange_curves <- function(values, fit, request) {
  causes <- curve_causes(fit, request$type)
  values <- aperm(values[, request$order, , , drop = FALSE], c(4L, 2L, 3L, 1L))
  kept <- c(TRUE, TRUE, !is.null(causes), TRUE)
  array(values, dim(values)[kept], list(NULL, request$names, causes, NULL)[kept])
}

# A hazard's draws of `type` at `times`, as draws by rows by times, and by any causes.
curve_draws <- function(fit, rows, request) {
  values <- arrange_curves(curve_values(fit, rows, request, summarised = FALSE), fit, request)
  last <- length(dim(values))
  aperm(values, c(last, seq_len(last - 1L)))
}
