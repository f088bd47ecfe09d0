#' Summarise a fit and check its convergence
#'
#' The summary leads with how well each row is predicted from the others. Rows leave the Gaussian
#' process exactly, and the rest of the model by truncated importance sampling, at up to 2,000 rows
#' that are spread over the response. That is a little optimistic where terms bend to single rows;
#' [mlabs_cv()] is not.
#'
#' Terms are born and die as a chain runs, so their coefficients cannot be compared between chains.
#' The summary covers what can: the log likelihood, the number of terms, the scale `phi` of the
#' coefficients, the family's parameters, and the linear predictor `f` at a fixed set of rows.
#'
#' # R-hat and the convergence warning
#'
#' `rhat`, `ess_bulk` and `ess_tail` are the rank-normalised diagnostics of [posterior::rhat()] and
#' its relatives. They are `NA` unless the posterior package is installed. Chains often settle on
#' different sets of terms that predict about equally well, so R-hat is often above the 1.01 that is
#' asked of parametric models. The ends of credible intervals are then rough, but the average of the
#' chains may still predict well.
#'
#' Each chain is cut in two (a single chain in four), and the parts' mean predictions are compared
#' at up to 64 fitted rows. The summary ends by saying which results can be trusted, and what to run
#' for the rest. [mlabs()] and [mlabs_continue()] give a warning of class
#' `mlabs_warning_convergence` on any of four findings:
#'
#' * The chains disagree. `mc_error` is the Monte Carlo error of the posterior mean, divided by the
#'   predictive standard deviation. That counts the posterior's spread and the noise, and is taken
#'   to be at least 2% of the spread of the predictions. The limit is 0.2, which adds 2% to the root
#'   mean squared error.
#' * The chains are still climbing. Over 60% of the predictions' posterior variance lies between the
#'   parts, and from the first half of the draws to the second the log likelihood gains more than
#'   0.01 a row and more than 0.75 of its standard deviation within a part.
#' * Credible intervals and effects would shift with the seed. `mc_error_f` is the Monte Carlo error
#'   divided by the posterior standard deviation, taken to be at least 0.2% of the spread of the
#'   predictions. It compares whole chains and whole runs too. The summary remarks on it from 0.15,
#'   and the warning comes from 0.35. More runs help more than longer ones.
#' * The chains differ on a coefficient, a standard deviation or correlation between groups, `sigma`
#'   or another parameter of the family: its R-hat is over 1.2. The log likelihood, the number of
#'   terms and `phi` describe the sampler's state, and do not count.
#'
#' No such check can see a feature that every chain has missed.
#' `options(mlabs.warn_convergence = FALSE)` turns the warning off.
#'
#' @param object A fit made by [mlabs()].
#' @param level A number between 0 and 1: the probability in the equal-tailed intervals.
#' @param x A summary.
#' @param digits A whole number: the significant digits to show.
#' @param ... Ignored.
#' @return An object of class `summary.mlabs`, with these elements:
#'   * `parameters`: a data frame with a row for each traced quantity, and columns `mean`, `sd`,
#'     `lwr`, `upr`, `rhat`, `ess_bulk` and `ess_tail`.
#'   * `f`: the same for the linear predictor at up to 20 rows, which are numbered as in
#'     `model.frame(object)` and spread over the range of the response.
#'   * `coefficients`: the same for those of [coef.mlabs()], if there are any.
#'   * `groups`: the same for the standard deviations and correlations between groups, if there
#'     are any. `sd(1 | id)` is that of the intercepts.
#'   * `series`: the same for the correlation and size of the errors of `ar1()`, if there are any.
#'     See [mlabs_series].
#'   * `mc_error`, `mc_error_f` and `converged`: the Monte Carlo errors as defined below, and
#'     `FALSE` if the fit earns the warning.
#'   * `adaptation`: the gist of what the fit chose from its data, in words. See [mlabs_choices].
#'   * `loo`: the leave-one-out `error` and `r_squared`, and how many `rows` they are of. The error
#'     is a root mean square, or for classes the share that is misclassified; their R-squared is
#'     that of the Brier score. Survival times are logged, and censored ones drawn within their
#'     bounds. A hazard is scored by its partial likelihood: see [mlabs_survival].
#' @seealso [plot.mlabs()] for traces, and [mlabs_draws] for the draws themselves.
#' @examples
#' summary(mlabs(dist ~ speed, cars, seed = 1))
#' @export
summary.mlabs <- function(object, level = 0.95, ...) {
  check_fit(object, "object")
  level <- check_level(level)
  verdict <- judge_convergence(object)
  loo <- left_out_scores(object)
  stated <- list(
    coefficients = coefficient_draws(object), groups = deviation_draws(object),
    series = series_draws(object)
  )
  structure(
    c(list(
      fit = describe_fit(object),
      parameters = describe_draws(object, do.call(cbind, trace_draws(object)), level),
      f = describe_draws(object, monitored_draws(object), level),
      mc_error = verdict$mc_error, converged = verdict$converged,
      advice = convergence_advice(object, verdict), mc_error_f = verdict$mc_error_f
    ), lapply(Filter(ncol, stated), describe_draws, fit = object, level = level),
    list(
      adaptation = describe_choices(fit_choices(object)), loo = loo,
      notes = c(
        loo = describe_left_out(object, loo), coefficients = describe_shared(object),
        exact = if (is_exact(object)) optimism_note, object[["notices"]]
      )
    )),
    class = "summary.mlabs"
  )
}

#' @rdname summary.mlabs
#' @export
print.summary.mlabs <- function(x, digits = 3, ...) {
  digits <- check_count(digits, "digits", max = 22L)
  print_fields(x$fit)
  cat("\n", x$notes[["loo"]], "\n", sep = "")
  headings <- c(
    coefficients = "Coefficients:\n", groups = "Groups:\n", series = "Autocorrelation:\n",
    parameters = ""
  )
  for (name in intersect(names(headings), names(x))) {
    cat("\n", headings[[name]], sep = "")
    shown <- x[[name]]
    shown[1:4] <- lapply(shown[1:4], function(values) vapply(values, format, "", digits = digits))
    shown[5:7] <- Map(round, shown[5:7], c(2L, 0L, 0L))
    print(shown)
  }
  verdict <- if (is.null(x$advice)) {
    paste0(
      "The chains agree well enough for predictions, intervals and effects: the Monte Carlo error ",
      "is ", percent(x$mc_error_f), " of the posterior standard deviation."
    )
  }
  remarks <- c(x$adaptation, describe_mixing(x$f), verdict, x$advice, x$notes[-1L])
  cat("", strwrap(remarks), sep = "\n")
  invisible(x)
}

optimism_note <- paste(
  "Without noise the terms cannot forget a run, so the leave-one-out error may be far too small.",
  "mlabs_cv() fits again without each fold."
)

describe_shared <- function(fit) {
  columns <- fit$prior$stated$linear
  shared <- column_names(columns[are_also_flexible(columns, fit$design)])
  if (length(shared) > 0L) {
    paste0(
      "The flexible part shares the effect of ", enumerate(quote_name(shared)), ", so the ",
      "coefficient alone means little. Compare predictions, as vignette(\"effects\") shows."
    )
  }
}

describe_mixing <- function(f) {
  if (all(is.na(f$rhat))) {
    return("R-hat and ESS need the package posterior, and several draws in each chain.")
  }
  pair <- function(values, worst, digits) {
    both <- c(stats::median(values, na.rm = TRUE), worst(values, na.rm = TRUE))
    paste(formatC(both, digits, format = "f"), c("(median),", "(worst)"), collapse = " ")
  }
  paste0(
    "f at fixed rows: R-hat ", pair(f$rhat, max, 2L),
    if (!all(is.na(f$ess_bulk))) paste0("; bulk ESS ", pair(f$ess_bulk, min, 0L)), "."
  )
}

#' Summarise each column of a matrix of draws
#'
#' @param fit A checked fit.
#' @param draws A matrix of all its draws by named quantities.
#' @param level A probability.
#' @noRd
describe_draws <- function(fit, draws, level) {
  positions <- chain_positions(fit)
  has_posterior <- requireNamespace("posterior", quietly = TRUE)
  describe <- function(values) {
    by_chain <- array(values[positions], dim(positions))
    # posterior warns when it caps an effective sample size, which asks nothing of the user.
    mixing <- if (has_posterior) {
      suppressWarnings(
        c(posterior::rhat(by_chain), posterior::ess_bulk(by_chain), posterior::ess_tail(by_chain))
      )
    } else {
      rep(NA_real_, 3L)
    }
    c(mean(values), stats::sd(values), interval_ends(values, level), mixing)
  }
  table <- as.data.frame(t(apply(draws, 2L, describe)))
  stats::setNames(table, c("mean", "sd", "lwr", "upr", "rhat", "ess_bulk", "ess_tail"))
}
