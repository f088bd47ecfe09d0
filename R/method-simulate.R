#' Simulate responses from a fit
#'
#' Each simulation takes one posterior draw at random and adds the family's noise, so that the
#' simulations carry the uncertainty of the fit as well.
#'
#' # Groups
#'
#' By default each group keeps its own effects. `re_formula = NA` sets them to zero, as in
#' [predict.mlabs()]. `new_groups = TRUE` draws new effects for every group in every simulation,
#' from that draw's standard deviations and correlations. The rows of one group share them. This is
#' what lme4 does by default and under `re.form = NA`, so that spelling alone gives a message.
#' For the errors of `ar1()`, see [mlabs_series].
#'
#' @inheritParams mlabs_draws
#' @param object A fit made by [mlabs()].
#' @param nsim A whole number: how many sets of responses to draw.
#' @param seed A whole number, which leaves R's generator untouched, or `NULL` to draw from it.
#' @param newdata A data frame or matrix, or `NULL` for the rows that were fitted.
#' @param ... Must be empty, but for `re_formula` or `re.form` as in [predict.mlabs()].
#' @param new_groups `TRUE` or `FALSE`: whether to draw new effects for the groups. With a formula
#'   as `re_formula`, the groupings that it names keep their own.
#' @return A data frame with a row for each row of the data, a column for each simulation, and the
#'   attribute `seed` that [simulate()] describes. Responses have the form that they were given in:
#'   numbers, logicals, a factor for classes, or a matrix of counts. Survival times
#'   are never censored.
#' @examples
#' fit <- mlabs(dist ~ speed, cars, seed = 1)
#' head(simulate(fit, 3, seed = 1))
#'
#' # The same experiment on other chicks
#' chicks <- mlabs(weight ~ Time + (Time | Chick), ChickWeight, iter = 2000, seed = 1)
#' head(simulate(chicks, 3, seed = 1, new_groups = TRUE))
#' @importFrom stats simulate
#' @export
simulate.mlabs <- function(object, nsim = 1, seed = NULL, newdata = NULL, offset = NULL,
                           weights = NULL, ..., new_groups = FALSE) {
  if ("use.u" %in% ...names()) {
    abort_mlabs("argument", "In place of lme4's `use.u = FALSE`, give `new_groups = TRUE`.")
  }
  object <- check_draw_options(check_fit(object, "object"), ..., known = names(formals()))
  nsim <- check_count(nsim, "nsim")
  if (missing(new_groups) && "re.form" %in% ...names()) {
    note_zeroed_groups(object)
  }
  encode <- if (check_flag(new_groups, "new_groups")) encode_new_groups else encode_observations
  if (new_groups) {
    object <- without_series(object)
  }
  rows <- encode(object, newdata, offset, weights)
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

note_zeroed_groups <- function(fit) {
  if (length(fit[["left_out"]]) > 0L) {
    message(
      "`re.form` sets the effects of the groups that it leaves out to zero. To draw new ones, as ",
      "lme4 does, add `new_groups = TRUE`. `new_groups = FALSE` silences this message."
    )
  }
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
  chosen <- sample.int(sum(chain_draws(fit)), nsim, replace = TRUE)
  draws <- draws_at(fit, rows, chosen = chosen)
  if (!is.null(rows$new_groups)) {
    draws$link <- draws$link + new_group_draws(fit, rows, chosen)
  }
  is_left_out <- drops_series(fit_for_rows(fit, rows))
  if (is_left_out && rows$fitted && (series_is_noise(fit) || !is.null(rows$new_groups))) {
    errors <- new_series_draws(fit, chosen)
    draws$link[seq_along(errors)] <- draws$link[seq_along(errors)] + errors
    draws$parameters <- parameter_draws(replace(fit, "smoothed", FALSE), chosen)
  }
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
