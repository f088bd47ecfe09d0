# Standardised survival curves: the partial dependence of survival, and of what follows from it.

curve_effect_draws <- 400L

# `arguments` are the others of `mlabs_effects()`.
curve_effects <- function(fit, times, level, arguments) {
  check_timed_fit(fit, "fit", paste0("`type = \"", arguments$type, "\"` needs"))
  variables <- arguments$variables
  last <- max(seen_bounds(cause_fits(fit)[[1L]]$response))
  request <- curve_request(fit, arguments$type, times %or% seq(0, last, length.out = 41L))
  points <- check_count(arguments$points %or% if (length(times) == 1L) 20L else 5L, "points", 2L)
  ndraws <- check_most_draws(arguments$ndraws) %or% curve_effect_draws
  fits <- lapply(cause_fits(fit), function(own) {
    thinned(without_series(own), min(ndraws, sum(chain_draws(own))))
  })
  chosen <- check_variables(variables, fits[[1L]])
  grid <- build_grid(arguments$grid, chosen$observed, points, fits[[1L]]$design$terms$calls)
  # With one key, all causes average over the same rows.
  at_points <- warning_once(lapply(fits, function(own) {
    most <- check_count(arguments$rows, "rows")
    own$key <- fit$key
    rows <- averaged_rows(own, arguments$newdata, most, inputs = chosen$others)
    map_grid_rows(own, chosen, grid, rows, identity)
  }))
  if (is_causes(fit)) fit$components <- fits else fit <- fits[[1L]]
  bands <- lapply(seq_len(nrow(grid)), function(point) {
    draws <- mean_curves(fit, lapply(at_points, `[[`, point), request)
    cbind(colMeans(draws), central_intervals(draws, level))
  })
  bands <- unname(do.call(rbind, bands))
  causes <- curve_causes(fit, request$type)
  values <- c(
    if (!is.null(causes)) list(cause = gl(length(causes), length(request$points), labels = causes)),
    list(time = request$points)
  )
  values <- c(lapply(values, rep_len, nrow(bands)), matrix_columns(bands))
  names(values)[length(values) - 2:0] <- c("fit", "lwr", "upr")
  names(grid) <- make.unique(c(names(values), names(grid)))[-seq_along(values)]
  structure(
    list2DF(c(lapply(grid, rep, each = nrow(bands) / nrow(grid)), values)),
    class = c("mlabs_curve_effects", "data.frame"), variables = variables,
    response = curve_labels[[request$type]]
  )
}

curve_labels <- c(
  survival = "Survival", hazard = "Hazard", cumhaz = "Cumulative hazard",
  incidence = "Cumulative incidence", rmst = "Restricted mean survival"
)

# Draws by points and causes: the mean over some rows, which are taken a few at a time.
mean_curves <- function(fit, rows, request) {
  all <- seq_len(nrow(rows[[1L]]$x))
  sums <- lapply(split(all, all %/% 100L), function(block) {
    draws <- curve_values(fit, lapply(rows, subset_encoded, block), request, summarised = FALSE)
    matrix(rowSums(draws, dims = 3L), nrow(draws))
  })
  Reduce(`+`, sums) / length(all)
}
