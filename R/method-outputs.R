#' Several responses, and curves
#'
#' [mlabs()] takes a matrix as its response: `mlabs(cbind(a, b) ~ ., data)` or `mlabs(x, Y)` for
#' several responses, and `mlabs(x, Y, along = times)` for a curve in each row. The `family` is
#' `"continuous"`, `"gaussian"`, `"student"` or `"exact"`. Columns of counts need it spelt out,
#' since they could count successes or classes. A row is kept if any of its outputs is known, unless
#' `na.action` drops it.
#'
#' # Several responses
#'
#' Each has its own function, scale, spread and shape, fitted to the rows where it is known. A
#' normal copula joins their noise, with the correlation of the residuals' normal scores. So draws
#' of new responses are correlated, but a gap in one response borrows nothing from another.
#'
#' # Curves
#'
#' The curves are reduced to at most 24 principal components, and each component's score is fitted
#' as a response. Components are kept until under 0.001% of the variance is left, or until what is
#' left is noise from point to point; they are then smoothed by splines. The points may be unevenly
#' spaced, and each counts alike. Gaps are filled from the other curves' components, so each curve
#' should have values over most of the range. Between the points the components are interpolated.
#'
#' What the components miss of the function is part of every draw and band. Bands are normal about
#' the posterior mean. A simultaneous band holds a row's whole curve, at the points asked for.
#' Under `"exact"` nothing is smoothed, and what the components miss of a run is put back near it.
#'
#' # Other tools
#'
#' [mlabs_importance()], [mlabs_effects()], [mlabs_cv()], [mlabs_continue()] and [update()] take
#' these fits. The rest give an error. For them, `fit$components` holds an ordinary fit of each
#' response or score.
#'
#' @param object,x A fit of several outputs.
#' @inheritParams predict.mlabs
#' @inheritParams mlabs_draws
#' @param type A string: `"response"` or `"link"`, which are the same here.
#' @param along A numeric vector: the points of the curves to give, within the fitted range. `NULL`
#'   takes those that were fitted.
#' @param simultaneous `TRUE` or `FALSE`: whether a curve's band holds at all its points at once.
#' @param ndraws A whole number of evenly spaced draws, or `NULL` for all.
#' @param digits A whole number: the significant digits to show.
#' @param ... For `plot()`, graphical parameters. `print()`, `summary()`, `sigma()`, `nobs()` and
#'   `coef()` ignore it. Otherwise it must be empty.
#' @return
#'   * `predict()`, `fitted()` and `residuals()`: a matrix of rows by outputs. With an interval, an
#'     array of rows by outputs by `fit`, `lwr` and `upr`.
#'   * `posterior_epred()`, `posterior_linpred()` and `posterior_predict()`: an array of draws by
#'     rows by outputs.
#'   * `sigma()`: each output's standard deviation of the noise, or scale under `"student"`.
#'   * `coef()`: a matrix of the coefficients of `linear()` by outputs, or `NULL`.
#'   * `summary()`: a list. Its data frame `components` has each one's leave-one-out `error` and
#'     `r_squared`, its `sigma`, and whether it has `converged`. `correlation` is that of the noise.
#'
#'   `plot()` draws observed against fitted responses, or up to six curves with their bands.
#' @examples
#' both <- mlabs(cbind(Ozone, Temp) ~ Wind + Month, airquality, "continuous", iter = 4000, seed = 1)
#' predict(both, airquality[1:2, ], interval = "prediction")
#'
#' times <- seq(0, 1, length.out = 30)
#' runs <- data.frame(rate = seq(1, 3, length.out = 25))
#' decay <- mlabs(runs, exp(-outer(runs$rate, times)), along = times, iter = 2000, seed = 1)
#' predict(decay, data.frame(rate = 2), along = c(0.25, 0.5), interval = "credible")
#' @name mlabs_outputs
NULL

#' @rdname mlabs_outputs
#' @export
predict.mlabs_outputs <- function(object, newdata = NULL, type = c("response", "link"),
                                  interval = c("none", "credible", "prediction"), level = 0.95,
                                  offset = NULL, weights = NULL, cores = getOption("mc.cores", 2L),
                                  ..., along = NULL, simultaneous = FALSE, ndraws = NULL) {
  check_dots_empty(..., known = names(formals()))
  basis <- check_along_applies(check_outputs(object), along)
  object$components <- lapply(object$components, thinned, ndraws)
  check_choice(type, c("response", "link"), "type")
  interval <- check_interval(interval)
  level <- check_level(level)
  if (check_flag(simultaneous, "simultaneous") && (is.null(basis) || interval == "none")) {
    abort_mlabs("argument", "`simultaneous` needs a fit of curves, and an `interval`.")
  }
  rows <- encode_components(object, newdata, offset, weights, interval == "prediction")
  own_interval <- if (is.null(basis)) interval else "none"
  result <- stack_outputs(Map(
    summarise_rows, object$components, rows,
    MoreArgs = list(interval = own_interval, level = level, cores = check_cores(cores))
  ))
  if (!is.null(basis)) {
    near <- near_runs(object, rows, basis)
    result <- as_curves(result, basis) + near$known
    colnames(result) <- basis$names
  }
  if (interval != "none" && is.null(basis)) {
    result <- aperm(result, c(1L, 3L, 2L))
  } else if (interval != "none") {
    noisy <- interval == "prediction"
    halves <- band_halves(object, rows, basis, near$unknown, noisy, level, simultaneous)
    result <- stack_outputs(list(fit = result, lwr = result - halves, upr = result + halves))
  }
  if (is.null(newdata)) pad_excluded(object, result) else result
}

# Half the width of each row's band at each point. Its random numbers are the fit's own.
# `unknown` is from `near_runs()`.
band_halves <- function(fit, rows, basis, unknown, noisy, level, simultaneous) {
  first <- fit$components[[1L]]
  all <- choose_draws(first, NULL)
  unit <- max(abs(fit$basis$scores))
  errors <- basis_errors(fit, basis) / unit / if (noisy) sqrt(fit$basis$share) else 1
  correlation <- if (noisy) noise_correlation(fit)
  halves <- matrix(0, nrow(rows[[1L]]$x), length(basis$along))
  with_key(fit$key + 1, for (block in row_blocks(first, nrow(halves))) {
    own <- lapply(rows, function(rows) {
      c(subset_encoded(rows, block), list(weights = rows$weights[block]))
    })
    draws <- component_draws(fit, own, all, noisy)
    draws <- draws$mean + if (noisy) correlate_noise(draws$noise, correlation) else 0
    for (i in seq_along(block)) {
      scores <- matrix(draws[, i, ], length(all)) / unit
      scores <- scores - along_rows(colMeans(scores), scores)
      missed <- unknown[[block[[i]]]] * errors
      halves[block[[i]], ] <- unit * half_width(scores, basis$loadings, missed, level, simultaneous)
    }
  })
  halves
}

# From centred draws of one row's `scores`, and of the `errors` at each point.
half_width <- function(scores, loadings, errors, level, simultaneous) {
  variances <- rowSums((loadings %*% crossprod(scores)) * loadings) + colSums(errors^2)
  sds <- sqrt(variances / nrow(scores))
  multiple <- stats::qnorm((1 + level) / 2)
  if (simultaneous && !anyNA(sds)) {
    sizes <- abs(tcrossprod(scores, loadings) + errors) / along_rows(pmax(sds, 1e-300), scores)
    farthest <- sizes[cbind(seq_len(nrow(sizes)), max.col(sizes, "first"))]
    multiple <- max(multiple, stats::quantile(farthest, level, names = FALSE))
  }
  multiple * sds
}

# nolint start: object_name_linter, object_length_linter.

#' @rdname mlabs_outputs
#' @exportS3Method rstantools::posterior_epred
posterior_epred.mlabs_outputs <- function(object, newdata = NULL, offset = NULL, ndraws = NULL, ...,
                                          along = NULL) {
  check_dots_empty(..., known = names(formals()))
  rows <- encode_components(check_outputs(object), newdata, offset)
  output_draws(object, rows, along, ndraws, noisy = FALSE)
}

#' @rdname mlabs_outputs
#' @exportS3Method rstantools::posterior_linpred
posterior_linpred.mlabs_outputs <- function(object, transform = FALSE, ...) {
  check_flag(transform, "transform")
  posterior_epred.mlabs_outputs(object, ...)
}

#' @rdname mlabs_outputs
#' @exportS3Method rstantools::posterior_predict
posterior_predict.mlabs_outputs <- function(object, newdata = NULL, offset = NULL, weights = NULL,
                                            ndraws = NULL, ..., seed = NULL, along = NULL) {
  check_dots_empty(..., known = names(formals()))
  rows <- encode_components(check_outputs(object), newdata, offset, weights, observations = TRUE)
  noisy <- function() output_draws(object, rows, along, ndraws, noisy = TRUE)
  if (is.null(check_seed(seed))) noisy() else with_key(new_key(seed), noisy())
}

# nolint end

#' @rdname mlabs_outputs
#' @export
fitted.mlabs_outputs <- function(object, ...) {
  check_dots_empty(...)
  predict.mlabs_outputs(object)
}

#' @rdname mlabs_outputs
#' @export
residuals.mlabs_outputs <- function(object, ...) {
  fitted <- fitted.mlabs_outputs(object, ...)
  pad_excluded(object, object$frame[[1L]]) - fitted
}

#' @rdname mlabs_outputs
#' @export
nobs.mlabs_outputs <- function(object, ...) {
  nrow(check_outputs(object)$frame)
}

#' @rdname mlabs_outputs
#' @export
sigma.mlabs_outputs <- function(object, ...) {
  own <- vapply(check_outputs(object)$components, sigma.mlabs, 1)
  if (!is_curves(object)) {
    return(own)
  }
  basis <- basis_at(object)
  scaled <- basis$loadings * along_rows(own, basis$loadings)
  variances <- rowSums((scaled %*% noise_correlation(object)) * scaled) +
    (1 - object$basis$share) * colMeans(basis$rest^2)
  stats::setNames(sqrt(variances), basis$names)
}

#' @rdname mlabs_outputs
#' @export
coef.mlabs_outputs <- function(object, ...) {
  each <- lapply(check_outputs(object)$components, coef.mlabs)
  names <- unique(unlist(lapply(each, names)))
  if (length(names) == 0L) {
    return(NULL)
  }
  table <- stack_outputs(lapply(each, function(own) as.double(own[names])[seq_along(names)]))
  if (is_curves(object)) {
    basis <- basis_at(object)
    table <- tcrossprod(table, basis$loadings) + outer(names == "(Intercept)", basis$center)
    colnames(table) <- basis$names
  }
  rownames(table) <- names
  table
}

#' @rdname mlabs_outputs
#' @export
print.mlabs_outputs <- function(x, ...) {
  print_fields(describe_outputs(check_outputs(x)))
  invisible(x)
}

describe_outputs <- function(fit) {
  fields <- describe_fit(fit$components[[1L]])
  fields[["Response"]] <- if (is_curves(fit)) {
    paste0(
      "Curves of ", format_count(length(fit$along)), " points from ", format(min(fit$along)),
      " to ", format(max(fit$along)), "; components: ", length(fit$components)
    )
  } else {
    enumerate(names(fit$components), 6L)
  }
  fields[["Rows"]] <- paste0(format_count(nrow(fit$frame)), describe_dropped(fit$dropped))
  fields[["Draws"]] <- format_count(sum(chain_draws(fit$components[[1L]])))
  fields
}

#' @rdname mlabs_outputs
#' @export
summary.mlabs_outputs <- function(object, ...) {
  describe <- function(own) {
    scores <- as.list(left_out_scores(own)[c("error", "r_squared")])
    data.frame(scores, sigma = sigma.mlabs(own), converged = judge_convergence(own)$converged)
  }
  components <- do.call(rbind, lapply(check_outputs(object)$components, describe))
  structure(list(
    fit = describe_outputs(object), components = components,
    correlation = noise_correlation(object), is_curves = is_curves(object)
  ), class = "summary.mlabs_outputs")
}

#' @rdname mlabs_outputs
#' @export
print.summary.mlabs_outputs <- function(x, digits = 3, ...) {
  digits <- check_count(digits, "digits", max = 22L)
  print_fields(x$fit)
  cat("\nLeave-one-out error and R-squared of each ", if (x$is_curves) "component" else "response",
    ":\n", sep = ""
  )
  print(x$components, digits = digits)
  if (!x$is_curves) {
    cat("\nCorrelation of the noise:\n")
    print(round(x$correlation, 2L))
  }
  invisible(x)
}
