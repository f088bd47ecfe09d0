#' See what a fit chose from its data, and fix it by hand
#'
#' A fit has a few *runs*. In each, the chains first warm up together, and make every choice that
#' depends on the data: this is *adaptation*. All chains then sample the one model that was chosen.
#' The draws of the runs are pooled, so a close choice goes one way in some runs and the other way
#' in the rest. `rstantools::prior_summary()` shows the priors and the choices, and [summary()] the
#' gist.
#'
#' The `choices` argument of [mlabs()] is a list that fixes any of them, for all runs:
#'
#' | Name | Value | By default |
#' |---|---|---|
#' | `copies` | Whether equal rows are copies of one observation | See [mlabs()] |
#' | `wild` | The fitted rows to set aside, by number; `integer()` for none | See [mlabs_families] |
#' | `weak_signal` | Whether the mean has many weak terms | See [mlabs_families] |
#' | `controls` | The names of the linear columns that get a control | See [mlabs_terms] |
#' | `noise` | `"normal"`, `"mixture"` or `"skewed"` | See [mlabs_families] |
#' | `process` | A list with an element for each process | See [mlabs_prior()] |
#' | `runs` | Their number | See [mlabs()] |
#'
#' `wild`, `weak_signal` and `noise` are for the continuous family. A model has one process, one for
#' each half of a hurdle, or with `background = TRUE` one for each class, of which the first decides
#' for all. Its element is `FALSE` to leave it out, or its covariance: the five `variances` of its
#' Matérn functions, and the `relevances` of its features in the order in which `prior_summary()`
#' names them. For the continuous and Gaussian families the variances are multiples of the noise's.
#' `mlabs_prior(background = TRUE)` keeps the process and learns its covariance, and `iter` and
#' `warmup` fix the length of the chains.
#'
#' @param object A fit made by [mlabs()].
#' @param x The value of `prior_summary()`.
#' @param ... Must be empty for `prior_summary()`, and is ignored by `print()`.
#' @return The fit's prior, with one more element. `choices` has a list for each run, and each of
#'   its shards, that can be given to [mlabs()]. A fit made by mlabs 0.2.0 or earlier has none.
#' @examplesIf requireNamespace("rstantools")
#' fit <- mlabs(Ozone ~ Wind + Temp, airquality, draws = 200, seed = 1)
#' chosen <- rstantools::prior_summary(fit)
#' chosen
#' update(fit, choices = chosen$choices[[1]])
#' update(fit, choices = list(noise = "normal", process = list(FALSE)))
#' @name mlabs_choices
#' @exportS3Method rstantools::prior_summary
prior_summary.mlabs <- function(object, ...) { # nolint: object_name_linter.
  check_dots_empty(...)
  prior <- check_fit(object, "object")$prior
  prior$choices <- fit_choices(object)
  labels <- names(fit_predictors(object))
  structure(prior, labels = labels, class = c("prior_summary.mlabs", "mlabs_prior"))
}

fit_choices <- function(fit) {
  shared <- list(copies = !is.null(fit[["copies"]]), runs = length(fit[["adapted"]]))
  if (fit$family == "continuous") {
    shared$wild <- c(fit$wild, integer())
    shared$weak_signal <- isTRUE(fit$prior$weak_signal)
  }
  if (length(fit$prior$stated$linear) > 0L) {
    shared$controls <- c(unlist(lapply(fit$prior$stated$controls, `[[`, "column")), character())
  }
  lapply(unlist(fit[["adapted"]], recursive = FALSE), c, shared)
}

#' @rdname mlabs_choices
#' @export
print.prior_summary.mlabs <- function(x, ...) {
  NextMethod()
  labels <- if (length(x$predictors) > 1L) paste0(" (", attr(x, "labels"), ")") else ""
  priors <- vapply(x$predictors, describe_predictor_prior, "")
  lines <- c(paste0("Function", labels, ": ", priors, recycle0 = TRUE), describe_choices(x$choices))
  for (run in seq_along(x$choices)) {
    own <- x$choices[[run]]
    process <- vapply(own$process, describe_covariance, "")
    noise <- paste(own$noise, "noise", recycle0 = TRUE)
    lines <- c(lines, paste0(run, ". ", paste(c(noise, process), collapse = "; "), recycle0 = TRUE))
  }
  writeLines(strwrap(lines[!endsWith(lines, ". ")], exdent = 2L))
  invisible(x)
}

describe_predictor_prior <- function(predictor) {
  call <- function(name, ...) paste0(name, "(", toString(signif(c(...), 3L)), ")")
  terms <- predictor$components[[1L]]
  phi <- switch(terms$phi$kind,
    fixed = paste("phi =", terms$phi$value),
    half_range = "phi = half the response's range",
    half_cauchy = paste("phi ~", call("half-Cauchy", terms$phi$scale), "up to", terms$phi$most),
    gamma_precision = paste("1 / phi^2 ~", call("Gamma", terms$phi$shape, terms$phi$rate))
  )
  count <- paste("mean number of terms ~", call("Gamma", terms$count_shape, terms$count_rate))
  process <- predictor$integrated
  paste(collapse = "; ", c(
    if (predictor$max_terms > 0L) c(count, paste("coefficients ~ N(0, phi^2),", phi)),
    paste0("intercept ~ N(0, ", predictor$intercept_sd, "^2)", recycle0 = TRUE),
    if (!is.null(process)) paste("sd of the process ~", call("half-Cauchy", process$scale))
  ))
}

describe_covariance <- function(covariance) {
  if (isFALSE(covariance)) {
    return("no process")
  }
  used <- names(sort(covariance$relevances[covariance$relevances > 0], decreasing = TRUE))
  paste("a process of variance", signif(sum(covariance$variances), 2L), "in", enumerate(used, 4L))
}

# The gist of a list from `fit_choices()`, in a few sentences.
describe_choices <- function(choices) {
  if (length(choices) == 0L) {
    return(NULL)
  }
  first <- choices[[1L]]
  how_often <- function(what, flags) paste(what, "in", sum(flags), "of", length(flags))
  noise <- unlist(lapply(choices, `[[`, "noise"))
  process <- vapply(choices, function(own) any(vapply(own$process, is.list, NA)), NA)
  parts <- c(
    paste(first$runs, if (first$runs == 1L) "run" else "runs"),
    if (length(choices) > first$runs) paste(length(choices), "adaptations over all shards"),
    if (length(first$process) > 0L) how_often("a Gaussian process", process),
    if (length(noise) > 0L) how_often("a learned spread and shape of the noise", noise != "normal"),
    if (any(noise == "skewed")) how_often("quasi-likelihood for skew", noise == "skewed"),
    if (first$copies) "copies of rows merged",
    if (length(first$wild) > 0L) paste("wild rows set aside:", length(first$wild)),
    if (isTRUE(first$weak_signal)) "many weak terms for a weak signal",
    if (length(first$controls) > 0L) paste("controls for", enumerate(quote_name(first$controls)))
  )
  paste0("Adaptation chose ", paste(parts, collapse = "; "), ".")
}
