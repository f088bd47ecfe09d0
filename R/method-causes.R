# The methods of a fit of competing risks, from those of each cause's hazard.

# What `method` gives for each cause, joined by `join`, with names such as "death:age".
by_cause <- function(fit, method, ..., join = cbind) {
  each <- warning_once(lapply(check_outputs(fit)$components, method, ...))
  if (is.null(join)) each else do.call(join, unname(Map(name_cause, each, names(each))))
}

name_cause <- function(draws, cause) {
  colnames(draws) <- paste0(cause, ":", colnames(draws), recycle0 = TRUE)
  draws
}

# The causes last, but before any interval.
stack_causes <- function(each) {
  values <- stack_outputs(each)
  if (length(dim(values)) == 3L) aperm(values, c(1L, 3L, 2L)) else values
}

# nolint start: object_name_linter, object_length_linter.

#' @rdname mlabs_survival
#' @export
predict.mlabs_causes <- function(object, newdata = NULL, type = "response", interval = "none",
                                 level = 0.95, offset = NULL, ..., se.fit = FALSE, times = NULL,
                                 probs = c(0.1, 0.5, 0.9), re_formula = NULL, ndraws = NULL) {
  check_dots_empty(..., known = names(formals()))
  object$components <- by_cause(object, function(own) {
    thinned(keep_groups(own, re_formula), ndraws)
  }, join = NULL)
  type <- check_prediction_type(type, object)
  type <- check_choice(type, c("response", "link", "quantile", curve_types), "type")
  interval <- check_interval(interval)
  level <- check_level(level)
  check_extras(object, type, interval, check_flag(se.fit, "se.fit"), !missing(probs), times)
  if (!type %in% c("response", "link")) {
    asked <- if (type == "quantile") probs else times
    return(predict_curves(object, newdata, offset, type, asked, interval, level, se.fit))
  }
  if (interval == "prediction" && type == "response" && !se.fit) {
    return(predict_times(object, newdata, offset, level))
  }
  each <- warning_once(lapply(
    object$components, predict.mlabs, newdata, type, interval, level, offset,
    se.fit = se.fit, ndraws = ndraws
  ))
  if (!se.fit) {
    return(stack_causes(each))
  }
  lapply(c(fit = "fit", se.fit = "se.fit"), function(part) stack_causes(lapply(each, `[[`, part)))
}

#' @exportS3Method rstantools::posterior_epred
posterior_epred.mlabs_causes <- function(object, newdata = NULL, offset = NULL, ndraws = NULL, ...,
                                         type = NULL, times = NULL) {
  object$components <- by_cause(object, function(own) {
    thinned(check_draw_options(own, ..., known = c("newdata", "ndraws", "type", "times")), ndraws)
  }, join = NULL)
  if (is.null(type) && is.null(times)) {
    return(stack_outputs(lapply(object$components, posterior_epred.mlabs, newdata, offset)))
  }
  request <- curve_request(object, check_choice(type %or% "incidence", curve_types, "type"), times)
  curve_draws(object, encode_causes(object, newdata, offset), request)
}

#' @exportS3Method rstantools::posterior_linpred
posterior_linpred.mlabs_causes <- function(object, ...) {
  stack_outputs(by_cause(object, posterior_linpred.mlabs, ..., join = NULL))
}

#' @exportS3Method rstantools::posterior_predict
posterior_predict.mlabs_causes <- function(object, ..., seed = NULL) {
  draw <- function() stack_outputs(by_cause(object, posterior_predict.mlabs, ..., join = NULL))
  times <- if (is.null(check_seed(seed))) draw() else with_key(new_key(seed), draw())
  first <- max.col(-matrix(times, ncol = dim(times)[[3L]]), "first")
  shape <- dim(times)[1:2]
  structure(
    times[seq_along(first) + (first - 1L) * length(first)], dim = shape, cause = array(first, shape)
  )
}

#' @exportS3Method rstantools::log_lik
log_lik.mlabs_causes <- function(object, ...) {
  Reduce(`+`, by_cause(object, log_lik.mlabs, ..., join = NULL))
}

#' @export
fitted.mlabs_causes <- function(object, ...) {
  stack_outputs(by_cause(object, fitted.mlabs, ..., join = NULL))
}

#' @export
residuals.mlabs_causes <- function(object, ...) {
  stack_outputs(by_cause(object, residuals.mlabs, ..., join = NULL))
}

#' @export
coef.mlabs_causes <- function(object, ...) {
  coef.mlabs(object)
}

#' @exportS3Method generics::tidy
tidy.mlabs_causes <- function(x, ...) {
  tables <- by_cause(x, tidy.mlabs, ..., join = NULL)
  cause <- rep(names(tables), vapply(tables, nrow, 1L))
  table <- do.call(rbind, unname(tables))
  cbind(replace(table, "term", paste0(cause, ":", table$term)), cause = cause)
}

# nolint end

#' @export
print.mlabs_causes <- function(x, digits = 3, ...) {
  fields <- describe_fit(check_outputs(x)$components[[1L]])
  fields[["Family"]] <- "Competing risks: a hazard for each cause"
  fields[["Events"]] <- toString(paste(vapply(x$components, count_events, ""), names(x$components)))
  fields[["Draws"]] <- format_count(sum(chain_draws(x$components[[1L]])))
  print_fields(fields)
  print_estimates(by_cause(x, stated_draws), check_count(digits, "digits", max = 22L))
  for (cause in names(x$components)) {
    notices <- paste0("For ", cause, ": ", x$components[[cause]][["notices"]], recycle0 = TRUE)
    if (length(notices) > 0L) cat("", strwrap(notices), sep = "\n")
  }
  invisible(x)
}

#' @export
summary.mlabs_causes <- function(object, ...) {
  structure(by_cause(object, summary.mlabs, ..., join = NULL), class = "summary.mlabs_causes")
}

#' @export
print.summary.mlabs_causes <- function(x, ...) {
  for (cause in names(x)) {
    cat(if (cause != names(x)[[1L]]) "\n", "Cause: ", cause, "\n", sep = "")
    print(x[[cause]], ...)
  }
  invisible(x)
}
