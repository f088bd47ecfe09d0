# Draws of the linear predictor at chosen rows, for the methods that return or summarise them.

# The positions of `ndraws` evenly spaced draws. By default they are those of `thinned()`, or all.
choose_draws <- function(fit, ndraws = NULL, name = "ndraws") {
  if (is.null(ndraws) && !is.null(fit[["chosen"]])) {
    return(fit[["chosen"]])
  }
  total <- sum(chain_draws(fit))
  count <- if (is.null(ndraws)) total else check_count(ndraws, name, max = total)
  floor((seq_len(count) - 1) * total / count) + 1
}

# A fit whose summaries read so many of its draws, or all.
thinned <- function(fit, ndraws) {
  fit$chosen <- if (!is.null(ndraws)) choose_draws(fit, ndraws)
  fit
}

#' Some draws of the linear predictor and of the family's parameters
#'
#' Rows go in blocks, so that memory follows the result.
#'
#' @param fit A checked fit.
#' @param rows A list from `encode_newdata()`.
#' @param ndraws A count, or `NULL` for all.
#' @param chosen An integer vector: the positions of the draws.
#' @return `link`, shaped as by `link_draws()` with the classes centred and named, and `parameters`.
#' @noRd
draws_at <- function(fit, rows, ndraws = NULL, chosen = choose_draws(fit, ndraws)) {
  fit <- fit_for_rows(fit, rows)
  model <- core_model(fit)
  shape <- c(length(chosen), nrow(rows$x), model$predictors)
  check_limit(
    prod(shape), "matrix_cells", "values to return (draws times rows)",
    "Use fewer draws, or fewer rows at a time."
  )
  link <- array(0, shape)
  for (block in row_blocks(fit, nrow(rows$x))) {
    link[, block, ] <- link_array(fit, subset_encoded(rows, block), model, chosen)
  }
  if (model$predictors == 1L) {
    dim(link) <- shape[1:2]
  } else if (count_outputs(fit, "link") > 1L) {
    link <- link - as.vector(rowMeans(link, dims = 2L))
    dimnames(link) <- list(NULL, NULL, as.character(fit$levels))
  }
  list(link = with_strata(link, fit, rows$x), parameters = parameter_draws(fit, chosen))
}

#' Draws on the scale of the link or of the response: draws by rows, and by classes
#'
#' @param fit A checked fit.
#' @param draws A list from `draws_at()`.
#' @param scale `"link"`, `"response"`, `"spread"` or `"zero"`.
#' @noRd
on_scale <- function(fit, draws, scale) {
  link <- draws$link
  if (scale %in% c("spread", "zero")) {
    return(get_family(fit$family)[[scale]](link, draws$parameters))
  }
  if (scale == "response") {
    return(name_classes(get_family(fit$family)$mean(link, draws$parameters), fit))
  }
  if (count_predictors(fit) > count_outputs(fit, "link")) matrix(link[, , 1L], nrow(link)) else link
}

name_classes <- function(draws, fit) {
  # With no rows the core cannot say how many outputs there are.
  if (length(draws) == 0L) {
    dim(draws) <- c(dim(draws)[1:2], if (count_outputs(fit) > 1L) count_outputs(fit))
  }
  if (length(dim(draws)) == 3L) {
    dimnames(draws) <- list(NULL, NULL, as.character(fit$levels))
  }
  draws
}

# Groups of rows whose draws take about 32 MB.
row_blocks <- function(fit, count) {
  width <- max(count_predictors(fit), count_outputs(fit))
  size <- ceiling(4e6 / (sum(chain_draws(fit)) * width))
  unname(split(seq_len(count), (seq_len(count) - 1L) %/% as.integer(size)))
}

subset_encoded <- function(rows, chosen) {
  list(x = rows$x[chosen, , drop = FALSE], offset = rows$offset[chosen], fitted = rows$fitted)
}

# The linear predictor at the rows that `summary()` watches, with a named column for each value.
monitored_draws <- function(fit) {
  rows <- watched_rows(fit)
  link <- on_scale(fit, draws_at(fit, encode_fitted(fit, rows)), "link")
  matrix(link, nrow(link), dimnames = list(NULL, link_names(fit, rows)))
}

watched_rows <- function(fit) {
  monitored_rows(fit, 20L)
}

link_names <- function(fit, rows) {
  classes <- if (count_outputs(fit, "link") > 1L) paste0(",", seq_along(fit$levels)) else ""
  paste0("f[", rows, rep(classes, each = length(rows)), "]")
}

# The positions of the draws as iterations by chains, every chain cut to the shortest.
chain_positions <- function(fit) {
  draws <- chain_draws(fit)
  outer(seq_len(min(draws)) - min(draws), cumsum(draws), "+")
}

#' New responses: draws by rows, and by classes if each class has a column of counts
#'
#' Where the response was given as counts, so are these.
#'
#' @param fit A checked fit.
#' @param draws A list from `draws_at()`.
#' @param weights The `weights` from `encode_observations()`.
#' @noRd
draw_responses <- function(fit, draws, weights) {
  if (!is.null(fit$response$shares)) {
    return(draw_class_counts(draws$link, weights))
  }
  values <- get_family(fit$family)$simulate(draws$link, draws$parameters, weights)
  if (is_count_columns(fit$frame[[1L]])) round(values * along_rows(weights, values)) else values
}

# New responses at the fitted rows, on the scale of the family's `as_simulated()`.
replicate_as_observed <- function(fit, ndraws) {
  replicator(fit)(draws_at(fit, encode_newdata(fit), ndraws), seq_len(nrow(fit$frame)))
}

# A function that draws those from a list as from `draws_at()`, at the positions of its rows.
replicator <- function(fit) {
  if (!is.null(fit$response$shares)) {
    abort_mlabs(
      "argument", "Columns of class counts have no single value a row to check. Pass one class of ",
      "posterior_predict() and its column of counts to a `ppc_` function of bayesplot."
    )
  }
  weights <- fitted_weights(fit)
  function(at, rows) get_family(fit$family)$simulate(at$link, at$parameters, weights[rows])
}

#' Joins what `summarise` makes of each block of rows
#'
#' @param fit A checked fit.
#' @param rows A list from `encode_newdata()`.
#' @param summarise A function of a list from `draws_at()` and of the block's positions. It gives
#'   `width` numbers for each row, one row after another.
#' @param width A count.
#' @return A matrix with `width` columns.
#' @noRd
map_row_blocks <- function(fit, rows, summarise, width = 1L) {
  values <- lapply(row_blocks(fit, nrow(rows$x)), function(block) {
    summarise(draws_at(fit, subset_encoded(rows, block)), block)
  })
  matrix(as.double(unlist(values)), ncol = width, byrow = TRUE)
}

# The core's `fit`, `lwr` and `upr`. A new row's band holds whether fine variation is f or noise.
summarise_draws_at <- function(fit, x, request) {
  ask <- function(fit) {
    chosen <- choose_draws(fit)
    draws <- list(draws = chosen - 1, parameters = parameter_draws(fit, chosen))
    core_summarise(core_model(fit), x, c(list(family = fit$family), draws, request))
  }
  summary <- ask(fit)
  if (has_log_link(fit, request$scale)) {
    summary$fit <- bound_means(fit, summary$fit, summary$exceeding, function(chosen) {
      rows <- subset_encoded(list(x = x, offset = request$offset), chosen)
      map_row_blocks(fit, rows, function(at, block) {
        apply(on_scale(fit, at, "response"), 2L, stats::median)
      })
    }, request$offset)
  }
  if (request$interval == "credible" && !is_smoothed(fit) && has_fine_variation(fit)) {
    band <- ask(smoothed(fit))
    summary[c("lwr", "upr")] <- list(pmin(band$lwr, summary$lwr), pmax(band$upr, summary$upr))
  }
  summary
}
