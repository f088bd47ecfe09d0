# The distributions of independent inputs, as rows to judge importance by.

input_rows <- 2L^14L

#' A sample in which each input has its distribution exactly, and the inputs are independent
#'
#' @param fit A checked fit.
#' @param inputs The argument of `mlabs_importance()`.
#' @return A data frame.
#' @noRd
sample_inputs <- function(fit, inputs) {
  needed <- unique(as.character(unlist(inputs_by_label(fit$design))))
  if (!is.list(inputs) || !is_labels(names(inputs)) || anyDuplicated(names(inputs)) > 0L) {
    abort_mlabs("argument", "`inputs` must be a list that names each input once.")
  }
  unknown <- setdiff(names(inputs), needed)
  absent <- setdiff(needed, names(inputs))
  if (length(unknown) + length(absent) > 0L) {
    abort_mlabs(
      "argument", if (length(unknown) > 0L) {
        paste0("The fit has no input ", enumerate(quote_name(unknown)), ". ")
      },
      if (length(absent) > 0L) paste0("`inputs` lacks ", enumerate(quote_name(absent)), ". "),
      "Give a distribution for each of ", enumerate(quote_name(needed), 20L), "."
    )
  }
  count <- min(input_rows, max(4e6 %/% length(needed), 256L))
  chances <- (seq_len(count) - 0.5) / count
  values <- Map(input_quantiles, inputs[needed], needed, trained_inputs(fit)[needed], list(chances))
  with_key(fit$key, list2DF(lapply(values, function(own) own[sample.int(count)])))
}

# The values of one input at these `chances`. `trained` are its values in the fit.
input_quantiles <- function(input, name, trained, chances) {
  refuse <- function(...) abort_mlabs("argument", "In `inputs`, ", quote_name(name), " ", ...)
  if (is.matrix(trained)) {
    refuse("is a matrix. Give a sample of it in `newdata`.")
  }
  numbers <- suppressWarnings(as.numeric(names(input)))
  if (is.function(input)) {
    call_quantiles(input, chances, refuse)
  } else if (is_text(trained) || is.logical(trained)) {
    level_quantiles(input, levels(factor(trained)), chances, refuse)
  } else if (length(numbers) > 0L && !anyNA(numbers)) {
    as.numeric(level_quantiles(input, names(input), chances, refuse))
  } else if (length(input) %in% 1:2 && is_rising(input)) {
    input[[1L]] + (input[[length(input)]] - input[[1L]]) * chances
  } else {
    refuse("must be a range such as c(0, 1), one value, or a quantile function such as qnorm.")
  }
}

is_rising <- function(values) {
  is.numeric(unclass(values)) && all(is.finite(values)) && !is.unsorted(values)
}

call_quantiles <- function(input, chances, refuse) {
  values <- tryCatch(input(chances), error = function(error) {
    refuse("could not be called on probabilities: ", conditionMessage(error))
  })
  is_valid <- if (is_text(values) || is.logical(values)) !anyNA(values) else is_rising(values)
  if (!is_valid || length(values) != length(chances)) {
    refuse("must be a quantile function: a finite value for each probability, which never falls.")
  }
  values
}

level_quantiles <- function(input, levels, chances, refuse) {
  if (is_text(input) || is.logical(input)) {
    input <- stats::setNames(rep(1 / length(input), length(input)), input)
  }
  labels <- names(input) %or% if (length(input) == length(levels)) levels
  are_chances <- is.numeric(input) && isTRUE(all(input >= 0, abs(sum(input) - 1) < 0.011))
  if (!all(are_chances, length(labels) > 0L, labels %in% levels)) {
    refuse(
      "must have chances that add up to 1, named by its levels ",
      enumerate(quote_value(levels), 10L), "."
    )
  }
  labels[findInterval(chances, cumsum(proportions(input))) + 1L]
}

# Independent rows leave a gap at each end, which is seldom six times their mean spacing.
warn_beyond_range <- function(fit, x) {
  trained <- training_matrix(fit)
  numbers <- which(level_counts(fit$design$columns)[seq_len(count_flexible(fit$design))] == 0L)
  periodic <- vapply(Filter(function(own) !own$trend, fit$encoding$shapes), `[[`, 1L, "variable")
  shares <- vapply(setdiff(numbers, periodic + 1L), function(j) {
    ends <- suppressWarnings(range(trained[, j], na.rm = TRUE))
    slack <- diff(ends) * min(6 / nrow(trained), 0.15)
    far <- mean(x[, j] < ends[[1L]] - slack | x[, j] > ends[[2L]] + slack, na.rm = TRUE)
    if (isTRUE(far > 0.001)) mean(x[, j] < ends[[1L]] | x[, j] > ends[[2L]], na.rm = TRUE) else 0
  }, 1)
  names <- fit$design$columns$name[setdiff(numbers, periodic + 1L)]
  if (any(shares > 0)) {
    warn_mlabs(
      "range", "Some inputs reach beyond the range that was fitted: ",
      enumerate(paste(percent(shares), "of", quote_name(names))[shares > 0]), ". There the ",
      "function is held at its value on the edge, so the shares can be far off. Add runs there, ",
      "or narrow the inputs."
    )
  }
}
