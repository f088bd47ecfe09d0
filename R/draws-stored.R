# Reads the draws of a checked fit. They are ordered by chain, and within a chain by run. Draw d
# of a sharded fit combines draw d of every shard.

# The number of draws in each chain.
chain_draws <- function(fit) {
  vapply(fit$chains[[1L]], function(chain) sum(vapply(chain$runs, run_draws, 1L)), 1L)
}

# In the mean chain.
count_moves <- function(fit, field = "iter") {
  chains <- unlist(fit$chains, recursive = FALSE)
  round(sum(vapply(shard_runs(chains), `[[`, 1, field)) / length(chains))
}

#' The draws of f, as the core reads them
#'
#' @param fit A checked fit.
#' @param shards An integer vector: the shards to average.
#' @noRd
core_model <- function(fit, shards = seq_along(fit$chains)) {
  remembered_model(fit, model_name(fit, shards), function() describe_model(fit, shards))
}

model_name <- function(fit, ...) {
  flags <- c(is_smoothed(fit) && has_fine_variation(fit), drops_series(fit))
  paste(c("model", flags, ...), collapse = " ")
}

describe_model <- function(fit, shards = seq_along(fit$chains)) {
  fit <- as_current_format(fit)
  runs <- lapply(seq_along(shards), function(place) {
    runs <- shard_runs(fit$chains[[shards[[place]]]])
    draws <- vapply(runs, run_draws, 1L)
    describe <- function(run, draws, first) {
      fine <- if (is_smoothed(fit)) run$noise$fine[1L]
      parts <- Filter(function(part) part$tag != "series" || !drops_series(fit), run$parts)
      list(parts = parts, draws = draws, first = first, shard = place - 1L, fine = fine %or% 0)
    }
    Map(describe, runs, draws, cumsum(draws) - draws)
  })
  runs <- unlist(runs, recursive = FALSE)
  seen <- if (has_process_draws(runs)) {
    lapply(shards, shard_data, fit = fit, x = training_matrix(fit))
  }
  list(
    encoding = fit$encoding, clamp = fit$prior$clamp, draws = sum(chain_draws(fit)),
    extrapolate = isTRUE(fit$prior$extrapolate), predictors = count_predictors(fit), runs = runs,
    skips_shifts = isTRUE(fit$prior$skips_shifts),
    stated = fit$prior$stated, shards = lapply(seen, `[[`, "x"), rows = lapply(seen, `[[`, "rows")
  )
}

# As `core_model()`, with only the predictors that make up the link.
link_model <- function(fit) {
  links <- count_outputs(fit, "link")
  if (count_predictors(fit) == links) {
    return(core_model(fit))
  }
  remembered_model(fit, model_name(fit, "link"), function() {
    model <- replace(describe_model(fit), "predictors", links)
    model$runs <- lapply(model$runs, function(run) {
      run$parts <- Filter(function(part) !isTRUE(part$predictor >= links), run$parts)
      run
    })
    model
  })
}

# The process, and the errors of `ar1()`, are rebuilt from the rows that they were fitted to.
has_process_draws <- function(runs) {
  tags <- unlist(lapply(runs, function(run) lapply(run$parts, `[[`, "tag")))
  any(c("process", "series") %in% tags)
}

#' The traced quantities: a named list with a value per draw in each element
#'
#' Across shards, terms and log likelihoods add, noise variances are pooled, and the rest are
#' averaged. `sigma` includes any fine variation, unless `hidden` ones are wanted of a sharp fit.
#'
#' @inheritParams core_model
#' @param hidden `TRUE` or `FALSE`: whether to include those that only the package reads, whose
#'   names start with a dot.
#' @noRd
trace_draws <- function(fit, shards = seq_along(fit$chains), hidden = FALSE) {
  runs <- unlist(lapply(fit$chains[shards], shard_runs), recursive = FALSE)
  is_sharp <- hidden && !is_smoothed(fit)
  precision <- if (series_is_noise(fit)) mean_precision(fit) else 0
  traces <- if (is_sharp) lapply(runs, `[[`, "trace") else lapply(runs, smoothed_trace, precision)
  names <- names(traces[[1L]])
  names <- names[hidden | !startsWith(names, ".")]
  lapply(stats::setNames(nm = names), function(name) {
    values <- unlist(lapply(traces, `[[`, name))
    if (length(shards) == 1L) {
      return(values)
    }
    by_shard <- matrix(values, ncol = length(shards))
    switch(name,
      log_lik = ,
      terms = rowSums(by_shard),
      sigma = pool_deviations(by_shard),
      rowMeans(by_shard)
    )
  })
}

# The root mean square of each row, scaled so that extreme units cannot overflow.
pool_deviations <- function(by_shard) {
  largest <- max(by_shard)
  largest * sqrt(rowMeans((by_shard / largest)^2))
}

# The family's own traces: `sigma`, say, or `cut[1]` and `cut[2]` for the elements of a vector.
parameter_traces <- function(fit, hidden = FALSE) {
  trace <- trace_draws(fit, hidden = hidden)
  trace[!names(trace) %in% sampler_traces & !is_stated_trace(names(trace))]
}

# The draws of each parameter. Those of a vector are a matrix, draws by elements.
parameter_draws <- function(fit, chosen = NULL) {
  all <- remembered(fit, paste("parameters", is_smoothed(fit)), function() read_parameters(fit))
  if (is.null(chosen)) all else lapply(all, take_rows, chosen)
}

read_parameters <- function(fit) {
  trace <- parameter_traces(fit, hidden = TRUE)
  owners <- sub("[[][0-9]+[]]$", "", names(trace))
  draws <- lapply(stats::setNames(nm = unique(owners)), function(name) {
    if (name %in% names(trace)) trace[[name]] else unname(do.call(cbind, trace[owners == name]))
  })
  # Mixtures cannot be averaged, and every shard has seen a fair sample of the noise.
  skewed <- noise_by_draw(shard_runs(fit$chains[[1L]]), "skewed", skewed_numbers)
  cuts <- fit$response$cuts
  draws$.cuts <- if (!is.null(cuts)) matrix(cuts, sum(chain_draws(fit)), length(cuts), byrow = TRUE)
  c(draws, if (any(skewed != 0)) list(.skewed = skewed))
}

#' Draws of the linear predictor
#'
#' @param fit A checked fit.
#' @param rows A list from `encode_newdata()`. Its offset is added.
#' @param cores A count of threads.
#' @param model A list from `core_model()`.
#' @param chosen An integer vector: the positions of the draws, in ascending order.
#' @return A matrix of draws by rows, or an array of draws by rows by predictors.
#' @noRd
link_draws <- function(fit, rows = encode_newdata(fit), cores = default_cores(),
                       model = core_model(fit), chosen = seq_len(model$draws)) {
  shape <- c(length(chosen), nrow(rows$x), if (model$predictors > 1L) model$predictors)
  check_limit(
    prod(shape), "matrix_cells", "values to return (draws times rows)", "Use fewer rows at a time."
  )
  request <- list(draws = chosen - 1, threads = cores)
  link <- if (nrow(rows$x) > 0L) core_link_draws(model, rows$x, request) else numeric()
  if (!is.null(rows$offset)) {
    link <- link + offset_draws(fit, rows, model, length(chosen))
  }
  dim(link) <- shape
  link
}

# Some of those draws, always as an array of draws by rows by predictors.
link_array <- function(fit, rows, model, chosen, cores = default_cores()) {
  distinct <- sort(unique(chosen))
  link <- link_draws(fit, rows, cores, model, distinct)
  dim(link) <- c(length(distinct), nrow(rows$x), model$predictors)
  if (identical(distinct, chosen)) link else link[match(chosen, distinct), , , drop = FALSE]
}

# The rows' offsets, shaped to be added to their draws. Only predictors in the link have one.
offset_draws <- function(fit, rows, model, draws = model$draws) {
  if (is.null(rows$offset)) {
    return(0)
  }
  # Without exposure a hurdle's response is zero, whatever the probit of a positive value says.
  shut <- ifelse(fit$family == "hurdle" & rows$offset %in% -Inf, -Inf, 0)
  others <- rep(shut, model$predictors - count_outputs(fit, "link"))
  rep(c(rows$offset, others), each = draws)
}
