# Quantiles, standard deviations and chances of new responses, from the draws.

check_ordered_response <- function(fit, type) {
  ordered <- get_family(fit$family)$ordered
  if (count_outputs(fit) > 1L && (!ordered || type == "sd")) {
    abort_mlabs(
      "argument", "`type = \"", type, "\"` needs numbers, and this fit's response is one of many ",
      if (ordered) "grades, which have an order but no distances." else "classes."
    )
  }
}

check_probs <- function(probs) {
  if (!is.numeric(probs) || length(probs) == 0L || !isTRUE(all(abs(probs - 0.5) < 0.499751))) {
    abort_mlabs("argument", "`probs` must be one or more numbers from 0.00025 to 0.99975.")
  }
  as.double(probs)
}

#' `predict()` for the types `"quantile"` and `"sd"`
#'
#' @param fit A checked fit.
#' @param rows A list from `encode_observations()`.
#' @inheritParams predict.mlabs
#' @noRd
describe_responses <- function(fit, rows, type, probs) {
  check_ordered_response(fit, type)
  family <- get_family(fit$family)
  weights <- if (family$weights == "trials") check_trials(rows$weights) else rows$weights
  weights <- rep_len(if (family$weights == "counts") 1 else weights %or% 1, nrow(rows$x))
  unknown <- c(which(is.na(weights) | weights == 0), which(is.na(rows$offset)))
  weights[unknown] <- 1
  if (type == "sd") {
    sds <- map_row_blocks(fit, rows, function(at, block) response_sds(family, at, weights[block]))
    return(replace(c(sds), unknown, NA))
  }
  probs <- check_probs(probs)
  quantiles <- map_row_blocks(fit, rows, function(at, block) {
    family$quantiles(at$link, at$parameters, weights[block], probs)
  }, length(probs))
  quantiles[unknown, ] <- NA
  structure(quantiles, dimnames = list(NULL, paste0(signif(100 * probs, 10L), "%")))
}

check_models_zeros <- function(fit) {
  if (!get_family(fit$family)$models_zeros) {
    abort_mlabs(
      "argument", "`type = \"zero\"` needs a fit with `family = \"hurdle\"` or `\"beta\"`, and ",
      "this one is ", quote_value(fit$family), "."
    )
  }
}

# The mean of the noise's variance over the draws, plus the variance of their means.
response_sds <- function(family, at, weights) {
  if (is.null(family$noise_sd)) {
    abort_mlabs("argument", "This family has no `type = \"sd\"`. Use `type = \"quantile\"`.")
  }
  means <- family$expected(at$link, at$parameters)
  gaps <- means - along_rows(colMeans(means), means)
  noise <- family$noise_sd(at$link, at$parameters) / along_rows(sqrt(weights), means)
  # Measured against the greatest, the squares neither overflow nor vanish.
  unit <- pmax(apply(noise + abs(gaps), 2L, max), .Machine$double.xmin)
  units <- along_rows(unit, means)
  unit * sqrt(colMeans((noise / units)^2 + (gaps / units)^2))
}

#' The chance that a new response at each fitted row is below the one seen
#'
#' Where the family has no closed form it is the rank among simulated responses, with ties broken
#' by the fit's own key. A censored time gives `NA`.
#'
#' @param fit A checked fit.
#' @param chosen An integer vector: the positions of the rows.
#' @noRd
response_chances <- function(fit, chosen = seq_len(nrow(fit$frame))) {
  check_ordered_response(fit, "quantile")
  family <- get_family(fit$family)
  chances <- function(at, block) {
    response <- subset_response(fit$response, chosen[block])
    exact <- colMeans(family$chance_below(response, at$link, at$parameters))
    if (!anyNA(exact)) {
      return(exact)
    }
    drawn <- family$simulate(at$link, at$parameters, fitted_weights(fit)[chosen[block]])
    seen <- if (family$ordered) response$y + 1 else family$observed(response)
    gaps <- drawn - along_rows(seen, drawn)
    (colSums(gaps < 0) + stats::runif(ncol(gaps)) * (colSums(gaps == 0) + 1)) / (nrow(gaps) + 1)
  }
  c(with_key(fit$key, map_row_blocks(fit, encode_fitted(fit, chosen), chances)))
}

quantile_residuals <- function(fit, chosen = seq_len(nrow(fit$frame))) {
  stats::qnorm(pmin(pmax(response_chances(fit, chosen), 1e-15), 1 - 1e-15))
}

#' The posterior mean of the noise's standard deviation, for a weight of 1
#'
#' @param fit A checked fit that has a spread.
#' @param rows A list from `encode_newdata()`.
#' @noRd
mean_spread <- function(fit, rows) {
  c(map_row_blocks(fit, rows, function(at, block) colMeans(on_scale(fit, at, "spread"))))
}
