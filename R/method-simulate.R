#' Simulate responses from a fit
#'
#' Each simulation takes one posterior draw at random and adds the family's noise, so that the
#' simulations carry the uncertainty of the fit as well.
#'
#' @inheritParams mlabs_draws
#' @param object A fit made by [mlabs()].
#' @param nsim A whole number: how many sets of responses to draw.
#' @param seed A whole number, which leaves R's generator untouched, or `NULL` to draw from it.
#' @param newdata A data frame or matrix, or `NULL` for the rows that were fitted.
#' @param ... Must be empty, but for `re_formula` or `re.form` as in [predict.mlabs()].
#' @return A data frame with a row for each row of the data, a column for each simulation, and the
#'   attribute `seed` that [simulate()] describes. Responses have the form that they were given in:
#'   numbers, logicals, a factor for classes, or a matrix of counts. Survival times
#'   are never censored.
#' @examples
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' head(simulate(fit, 3, seed = 1))
#' @importFrom stats simulate
#' @export
simulate.mlabs <- function(object, nsim = 1, seed = NULL, newdata = NULL, offset = NULL,
                           weights = NULL, ...) {
  object <- check_draw_options(check_fit(object, "object"), ..., known = names(formals()))
  nsim <- check_count(nsim, "nsim")
  rows <- encode_observations(object, newdata, offset, weights)
  check_limit(
    as.double(nsim) * nrow(rows$x), "matrix_cells", "values to return (`nsim` times rows)",
    "Use a smaller `nsim`, or fewer rows at a time."
  )
  if (is.null(check_seed(seed))) {
    if (!exists(".Random.seed", globalenv(), inherits = FALSE)) {
      stats::runif(1L)
    }
    seed <- get(".Random.seed", globalenv())
    columns <- simulate_columns(object, rows, nsim)
  } else {
    columns <- with_key(new_key(seed), {
      attr(seed, "kind") <- as.list(RNGkind())
      simulate_columns(object, rows, nsim)
    })
  }
  if (is.null(newdata)) {
    columns <- lapply(columns, pad_excluded, fit = object)
  }
  names(columns) <- paste0("sim_", seq_len(nsim))
  labels <- if (is.null(newdata)) padded_row_names(object) else row_names(newdata)
  if (is.null(labels) || anyDuplicated(labels) > 0L) {
    labels <- .set_row_names(NROW(columns[[1L]]))
  }
  structure(new_frame(columns, labels), seed = seed)
}

# The names of the rows that `pad_excluded()` gives.
padded_row_names <- function(fit) {
  labels <- pad_excluded(fit, attr(fit$frame, "row.names"))
  if (inherits(fit$na.action, "exclude")) {
    labels[fit$na.action] <- as.vector(names(fit$na.action), typeof(labels))
  }
  labels
}

simulate_columns <- function(fit, rows, nsim) {
  draws <- draws_at(fit, rows, chosen = sample.int(sum(chain_draws(fit)), nsim, replace = TRUE))
  if (!is.null(fit$response$shares)) {
    return(asplit(draw_responses(fit, draws, rows$weights), 1L))
  }
  values <- get_family(fit$family)$simulate(draws$link, draws$parameters, rows$weights)
  lapply(seq_len(nsim), function(i) as_given_response(fit, values[i, ], rows$weights))
}

# From the numbers that a family simulates. A share of several trials has no class label.
as_given_response <- function(fit, values, trials) {
  given <- fit$frame[[1L]]
  if (count_outputs(fit) > 1L) {
    return(as_classes(values, fit))
  }
  if (!is.null(fit$levels) && is.matrix(given)) {
    counts <- round(cbind(values, 1 - values) * if (is.null(trials)) 1 else trials)
    return(structure(counts, dimnames = list(NULL, colnames(given))))
  }
  if (!has_class_labels(fit) || any(trials != 1)) {
    return(values)
  }
  if (is.logical(given)) values == 1 else as_classes(values + 1, fit)
}
