# The parsnip engine, which ?mlabs_caret describes.

#' The functions through which parsnip fits a model, and tune finds a parameter's values
#'
#' They are exported for those packages to call. See [mlabs_caret()] for how to use the engine.
#'
#' @param formula A formula.
#' @param data A data frame.
#' @param weights Case weights as parsnip passes them, or `NULL`: integers for frequency weights,
#'   and doubles for importance weights.
#' @param ... Passed to [mlabs()].
#' @param max_order,oblique,background As in [mlabs_prior()], or `NULL`. They stand in for `prior`,
#'   a name that tune cannot set, since it begins those of other arguments of `parsnip::bart()`.
#' @param values A named list of one vector: an argument of the prior, and the values to try.
#' @return A fit, as from [mlabs()]; and a parameter of the dials package.
#' @keywords internal
#' @export
mlabs_parsnip_fit <- function(formula, data, weights = NULL, ..., max_order = NULL,
                              oblique = NULL, background = NULL) {
  call <- as.call(c(quote(mlabs::mlabs), formula = formula, data = quote(data), list(...)))
  tuned <- Filter(Negate(is.null), mget(names(tuned_values)))
  if (length(tuned) > 0L) {
    check_prior_unset(...names(), names(tuned))
    call$prior <- as.call(c(quote(mlabs::mlabs_prior), tuned))
  }
  are_frequencies <- is.integer(weights)
  # Classes take a table's large counts as they are, which is faster than repeating their rows.
  if (are_frequencies &&
        (isTRUE(mean(weights) <= 5) || !is_text(eval(formula[[2L]], data, environment(formula))))) {
    weights <- hardhat::frequency_weights(weights)
  }
  # Under a name that no column has, since columns are looked at first.
  name <- make.unique(c(names(data), "weights"))[[length(data) + 1L]]
  call$weights <- if (!is.null(weights)) as.name(name)
  arguments <- stats::setNames(list(data, weights), c("data", name))
  withCallingHandlers(
    eval(call, arguments, baseenv()),
    mlabs_warning_weights = function(warning) if (are_frequencies) invokeRestart("muffleWarning")
  )
}

check_prior_unset <- function(given, parts) {
  if ("prior" %in% given) {
    abort_mlabs("argument", "Give `prior`, or ", enumerate(quote_name(parts)), ", but not both.")
  }
}

# The arguments of the prior that are worth tuning.
tuned_values <- list(max_order = 1:4, oblique = c(TRUE, FALSE), background = c(TRUE, FALSE))

#' @rdname mlabs_parsnip_fit
#' @export
mlabs_parsnip_param <- function(values) {
  check_installed("dials", "to tune the prior")
  name <- check_choice(names(values), names(tuned_values), "names(values)")
  labels <- c(
    max_order = "Most Factors in a Term", oblique = "Oblique Factors",
    background = "Gaussian Process"
  )
  values <- values[[1L]]
  if (is.logical(values)) {
    return(dials::new_qual_param("logical", values, label = labels[name]))
  }
  dials::new_quant_param("integer", range(values), c(TRUE, TRUE), label = labels[name])
}

register_parsnip <- function() {
  if ("mlabs" %in% parsnip::get_from_env("bart")$engine) {
    return(invisible())
  }
  types <- parsnip_predictions()
  # Older versions of parsnip lack the mode.
  if ("quantile regression" %in% parsnip::get_from_env("modes")) {
    parsnip::set_model_mode("bart", "quantile regression")
  } else {
    types[["quantile regression"]] <- NULL
  }
  for (mode in names(types)) {
    parsnip::set_model_engine("bart", mode, "mlabs")
    parsnip::set_dependency("bart", "mlabs", "mlabs", mode = mode)
    parsnip::set_fit("bart", mode, "mlabs", list(
      interface = "formula", protect = c("formula", "data", "weights"),
      func = c(pkg = "mlabs", fun = "mlabs_parsnip_fit"), defaults = list(verbose = FALSE)
    ))
    parsnip::set_encoding("bart", mode, "mlabs", list(
      predictor_indicators = "none", compute_intercept = FALSE, remove_intercept = FALSE,
      allow_sparse_x = FALSE
    ))
    for (type in names(types[[mode]])) {
      parsnip::set_pred("bart", mode, "mlabs", type, types[[mode]][[type]])
    }
  }
  for (name in names(tuned_values)) {
    values <- list(pkg = "mlabs", fun = "mlabs_parsnip_param", values = tuned_values[name])
    # parsnip strips an engine argument that has the second name.
    parsnip::set_model_arg("bart", "mlabs", name, paste0("prior_", name), values, FALSE)
  }
}

parsnip_predictions <- function() {
  prediction <- function(..., post = NULL) {
    list(
      pre = NULL, post = post, func = c(fun = "predict"),
      args = list(object = quote(object$fit), newdata = quote(new_data), ...)
    )
  }
  list(
    regression = list(
      numeric = prediction(), raw = prediction(),
      conf_int = prediction(
        interval = "credible", level = quote(level), se.fit = quote(std_error), post = bounds_table
      ),
      pred_int = prediction(interval = "prediction", level = quote(level), post = bounds_table)
    ),
    `quantile regression` = list(
      quantile = prediction(
        type = "quantile", probs = quote(object$spec$quantile_levels),
        post = function(result, object) {
          quantiles <- getExportedValue("hardhat", "quantile_pred")
          tibble::tibble(.pred_quantile = quantiles(unname(result), object$spec$quantile_levels))
        }
      ),
      raw = prediction()
    ),
    classification = list(
      class = prediction(type = "class"), raw = prediction(),
      conf_int = prediction(interval = "credible", level = quote(level), post = class_intervals),
      prob = prediction(post = function(result, object) {
        tibble::as_tibble(class_probabilities(result, object$fit, object$lvl)[object$lvl])
      })
    )
  )
}

bounds_table <- function(result, object) {
  bounds <- if (is.list(result)) result$fit else result
  tibble::tibble(
    .pred_lower = unname(bounds[, "lwr"]), .pred_upper = unname(bounds[, "upr"]),
    .std_error = if (is.list(result)) result$se.fit
  )
}

# Two columns for each level of the response. One without training rows has a chance of 0.
class_intervals <- function(result, object) {
  columns <- lapply(match(object$lvl, object$fit$levels), function(k) {
    lapply(c("lwr", "upr"), function(end) {
      if (is.na(k)) {
        numeric(nrow(result))
      } else if (!is.matrix(result)) {
        unname(result[, k, end])
      } else {
        unname(if (k == 2L) result[, end] else 1 - result[, setdiff(c("lwr", "upr"), end)])
      }
    })
  })
  names <- paste0(c(".pred_lower_", ".pred_upper_"), rep(object$lvl, each = 2L))
  tibble::as_tibble(stats::setNames(unlist(columns, recursive = FALSE), names))
}
