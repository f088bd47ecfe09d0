# The draws of what the formula states, under the names that users know.

# The sampler traces them as the elements of these vectors.
stated_traces <- c(".linear", ".groups", ".series")

is_stated_trace <- function(names) {
  sub("[[][0-9]+[]]$", "", names) %in% stated_traces
}

# Draws by elements, with no column if the fit has none.
stated_trace <- function(fit, name) {
  trace <- trace_draws(fit, hidden = TRUE)
  own <- trace[startsWith(names(trace), paste0(name, "["))]
  matrix(as.double(unlist(own, use.names = FALSE)), sum(chain_draws(fit)))
}

# The names for each predictor in turn. Its own name goes before them, unless it alone is the link.
by_predictor <- function(fit, names) {
  owners <- paste0(names(fit_predictors(fit))[seq_along(fit$prior$stated$scales)], ":")
  owners[seq_along(owners) == 1L & count_outputs(fit, "link") == 1L] <- ""
  paste0(rep(owners, each = length(names)), names, recycle0 = TRUE)
}

# Draws by named coefficients. The intercept means something only if f has no flexible part, and
# no baseline beside it.
coefficient_draws <- function(fit) {
  draws <- stated_trace(fit, ".linear")
  if (ncol(draws) == 0L) {
    return(draws)
  }
  names <- c("(Intercept)", column_names(fit$prior$stated$linear))
  shown <- seq_along(names) > 1L | (fit$design$stated$flexible == 0L && !has_hazard(fit))
  if (count_outputs(fit, "link") == 1L) {
    names <- by_predictor(fit, names)
  } else {
    first <- seq_along(names)
    draws <- draws[, -first, drop = FALSE] - as.vector(draws[, first])
    names <- paste0(rep(fit$levels[-1L], each = length(names)), ":", names)
  }
  colnames(draws) <- names
  draws[, shown, drop = FALSE]
}

#' What each of the groups' standard deviations and correlations is of
#'
#' @param fit A checked fit with groups.
#' @return A data frame, in the order of the trace. `grouping` counts the groupings of each
#'   predictor in turn, and `group` names them. `first` and `second` name columns of one `block`;
#'   a standard deviation has no `second`.
#' @noRd
deviation_layout <- function(fit) {
  groups <- fit$prior$stated$groups
  labels <- by_predictor(fit, column_names(groups))
  do.call(rbind, Map(function(grouping, label, place) {
    names <- column_names(grouping$columns)
    block <- vapply(grouping$columns, `[[`, 1, "block")
    pairs <- which(upper.tri(diag(length(block))) & outer(block, block, "=="), arr.ind = TRUE)
    first <- c(seq_along(names), pairs[, 1L])
    data.frame(
      grouping = place, group = label, block = block[first], first = names[first],
      second = names[c(rep(NA_integer_, length(names)), pairs[, 2L])]
    )
  }, unname(groups), labels, seq_along(labels)))
}

# Draws by the groups' standard deviations and correlations, named as in `sd(day | id)`.
deviation_draws <- function(fit) {
  draws <- stated_trace(fit, ".groups")
  if (ncol(draws) > 0L) {
    layout <- deviation_layout(fit)
    layout <- layout[layout$grouping <= length(fit$prior$stated$groups), ]
    first <- sub("^[(]Intercept[)]$", "1", layout$first)
    inside <- ifelse(
      is.na(layout$second), paste0("sd(", first), paste0("cor(", first, ", ", layout$second)
    )
    colnames(draws) <- by_predictor(fit, paste0(inside, " | ", layout$group, ")"))
  }
  draws
}

stated_draws <- function(fit) {
  cbind(coefficient_draws(fit), deviation_draws(fit), series_draws(fit))
}

# All that a summary describes but f: draws by named quantities.
reported_draws <- function(fit) {
  traced <- do.call(cbind, trace_draws(fit))
  stated <- stated_draws(fit)
  names <- make.unique(c(colnames(traced), colnames(stated)))[-seq_len(ncol(traced))]
  cbind(structure(stated, dimnames = list(NULL, names)), traced)
}

# The same, without the sampler's traces.
parameter_table <- function(fit) {
  draws <- reported_draws(fit)
  draws[, !colnames(draws) %in% sampler_traces, drop = FALSE]
}

# What each column of `parameter_table()` is, in insight's words.
parameter_kinds <- function(fit) {
  counts <- c(ncol(coefficient_draws(fit)), ncol(deviation_draws(fit)))
  rep(c("conditional", "random", "auxiliary"), c(counts, ncol(parameter_table(fit)) - sum(counts)))
}
