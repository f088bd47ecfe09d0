# Checks a fit that may have come from a file. The core checks the parts that only it can read.

format_version <- 3L

#' Stop unless `fit` is a whole fit in a format that this version reads
#'
#' @param fit Anything.
#' @param name A string: the argument's name.
#' @param takes_stripped `TRUE` or `FALSE`: whether the caller needs only what predicts new rows.
#' @noRd
check_fit <- function(fit, name = "fit", takes_stripped = FALSE) {
  if (!inherits(fit, "mlabs") || !is.list(fit)) {
    abort_mlabs(
      "argument", quote_name(name), " must be a fit from mlabs(), not ", kind_of(fit), "."
    )
  }
  version <- fit[["format_version"]]
  if (is_scalar_number(version) && version > format_version) {
    abort_mlabs(
      "format", "The fit has format version ", version, ", and this version of mlabs reads only ",
      "up to version ", format_version, ". Update the package."
    )
  }
  if (is_outputs(fit)) {
    abort_mlabs(
      "outputs", "This takes a fit of one response, and not ",
      if (is_causes(fit)) "of competing risks" else "of several or of curves",
      ". Give it one of `fit$components`, or see ?mlabs_",
      if (is_causes(fit)) "survival" else "outputs", " for what takes them all."
    )
  }
  if (!takes_stripped) {
    check_unstripped(fit)
  }
  part <- remembered(fit, "damage", function() c(damaged_part(unclass(fit), fit_checks), ""))[[1L]]
  if (nzchar(part)) {
    abort_damaged(part)
  }
  invisible(fit)
}

abort_damaged <- function(part) {
  abort_mlabs(
    "damaged", "The fit is damaged: its ", quote_name(part), " has been changed or lost. ",
    "Fit the model again."
  )
}

# The first part that fails its check, or on which the check itself fails; `NULL` if there is none.
damaged_part <- function(fit, checks) {
  part <- NULL
  tryCatch(
    for (part in names(checks)) {
      if (!isTRUE(checks[[part]](fit))) return(part)
    },
    error = function(error) part,
    warning = function(warning) part
  )
}

column_kinds <- c("number", "logical", "factor", "ordered", "date", "time", "duration", "empty")

duration_units <- c("secs", "mins", "hours", "days", "weeks")

is_flags <- function(x, length) is.logical(x) && length(x) == length && !anyNA(x)

is_counts <- function(x, length) {
  is.numeric(x) && length(x) == length && all(is.finite(x) & x >= 0 & x == trunc(x))
}

valid_design <- function(design) {
  variables <- length(design$labels)
  all(
    is_labels(design$labels), variables > 0L, is_flags(design$is_call, variables),
    is_counts(design$widths, variables), is_flags(design$has_offset, 1L),
    is_flags(design$named, 1L), length(design$terms$calls) == sum(design$is_call),
    valid_columns(design$columns, sum(design$widths)), valid_scope(design$locals),
    vapply(c(Filter(length, design[c("terms", "response")]), design$offsets), valid_recipe, NA)
  )
}

valid_recipe <- function(recipe) {
  all(
    is.list(recipe$calls), is_labels(recipe$inputs), is_labels(recipe$labels),
    length(recipe$labels) == length(recipe$calls), valid_scope(recipe$scope),
    length(recipe$types) == length(recipe$inputs), vapply(recipe$types, valid_input_type, NA)
  )
}

valid_input_type <- function(type) {
  all(
    isTRUE(type$kind %in% column_kinds), is.null(type$levels) || is.character(type$levels),
    is.null(type$units) || isTRUE(type$units %in% duration_units)
  )
}

valid_scope <- function(scope) {
  valid_entry <- function(entry) {
    switch(names(entry)[[1L]],
      package = is_labels(entry$package) && length(entry$package) == 1L,
      definition = is.function(as.function(entry$definition)) && valid_scope(entry$scope),
      value = TRUE
    )
  }
  entries <- c(scope$functions, scope$variables)
  length(entries) == sum(nzchar(names(entries))) && all(vapply(entries, valid_entry, NA))
}

valid_columns <- function(columns, count) {
  has_levels <- columns$kind %in% c("factor", "ordered")
  all(
    lengths(columns[c("name", "kind", "levels", "units")]) == count, is_labels(columns$name),
    is.character(columns$kind), columns$kind %in% column_kinds, is.list(columns$levels),
    (lengths(columns$levels) > 0L) == has_levels, vapply(columns$levels[has_levels], is_labels, NA),
    columns$units[columns$kind == "duration"] %in% duration_units
  )
}

valid_frame <- function(fit) {
  frame <- fit$frame
  predictors <- frame_predictors(frame, fit$design)
  all(
    is.data.frame(frame), identical(names(predictors), fit$design$labels),
    vapply(frame, is.atomic, NA), vapply(frame, NROW, 1L) == nrow(frame),
    vapply(predictors, NCOL, 1L) == fit$design$widths,
    fit$design$has_offset == "(offset)" %in% names(frame)
  )
}

is_record <- function(record) {
  is_labels(record$tag) && length(record$tag) == 1L && is_counts(record$predictor, 1L)
}

valid_noise <- function(noise) {
  is_sized <- function(x, length) is.null(x) || (is.double(x) && sum(is.finite(x)) == length)
  is_sized(noise$fine, 2L) && all(noise$fine >= 0) && is_sized(noise$skewed, skewed_numbers)
}

# Every shard has the same chains, runs and numbers of draws, and every run the same trace.
valid_chains <- function(chains, stored) {
  traced <- names(chains[[1L]][[1L]]$runs[[1L]]$trace)
  valid_run <- function(run) {
    all(
      is.list(run[[stored]]), is.list(run$trace), identical(names(run$trace), traced),
      lengths(run$trace) == run_draws(run), run_draws(run) > 0L, vapply(run$trace, is.double, NA),
      is.finite(unlist(run$trace[traced != "log_lik"], use.names = FALSE)),
      is_counts(c(run$iter, run$warmup), 2L), vapply(run$parts, is_record, NA),
      valid_noise(run$noise)
    )
  }
  sizes <- lapply(chains, lapply, function(chain) {
    stopifnot(length(chain$runs) > 0L, vapply(chain$runs, valid_run, NA))
    vapply(chain$runs, run_draws, 1L)
  })
  all(sampler_traces %in% traced) && length(unique(sizes)) == 1L
}

valid_levels <- function(fit) {
  classes <- fit$response$classes
  if (isTRUE(classes > 0L)) {
    return(length(fit$levels) == classes && is.atomic(fit$levels))
  }
  is.null(fit$levels) || (is.atomic(fit$levels) && length(fit$levels) == 2L)
}

valid_prior <- function(fit) {
  valid_predictor <- function(own) is.null(own$integrated) || is_labels(own$integrated$tag)
  all(
    inherits(fit$prior, "mlabs_prior"), is_labels(format(fit$prior)),
    vapply(fit$prior$predictors, valid_predictor, NA)
  )
}

# The rows that were kept, before any were joined.
count_given <- function(fit) {
  max(nrow(fit$frame), length(fit[["joined"]]$rows))
}

valid_na_action <- function(fit) {
  omitted <- unclass(fit$na.action)
  is_counts(fit$dropped, 2L) && is_counts(c(integer(), omitted), length(omitted)) &&
    sum(fit$dropped) <= length(omitted) &&
    all(omitted <= count_given(fit) + length(omitted))
}

is_list_of_lists <- function(x, depth) {
  is.list(x) && (depth == 1L || all(vapply(x, is_list_of_lists, NA, depth - 1L)))
}

valid_joined <- function(fit) {
  rows <- fit[["joined"]]$rows
  length(rows) == NROW(fit[["joined"]]$y) && all(rows %in% seq_len(nrow(fit$frame)))
}

valid_hazard <- function(fit) {
  strata <- lengths(fit$design$columns$levels[strata_column(fit$design)])
  !has_hazard(fit) || all(
    is.double(fit$response$cuts), length(fit$response$cuts) > 1L, diff(fit$response$cuts) > 0,
    !is.null(fit$response$entry), !is.null(fit$response$slack),
    identical(sort(as.integer(fit$response$ranks)), seq_len(sum(strata)))
  )
}

valid_shapes <- function(fit) {
  is_known <- function(own) {
    own$variable %in% (seq_along(fit$design$columns$name) - 1L) && own$direction %in% -1:1 &&
      is.numeric(own$periods) && is.character(own$calendar)
  }
  all(shape_labels(fit$design) %in% fit$design$labels, vapply(fit$encoding$shapes, is_known, NA))
}

# In the order in which they are run: each may rely on those before it.
fit_checks <- list(
  format_version = function(fit) {
    is_scalar_number(fit$format_version) && fit$format_version %in% seq_len(format_version)
  },
  family = function(fit) is_labels(fit$family) && is.list(get_family(fit$family)),
  design = function(fit) valid_design(fit$design),
  frame = valid_frame,
  inputs = function(fit) {
    all(vapply(fit$inputs, function(x) is.atomic(x) && NROW(x) == nrow(fit$frame), NA))
  },
  response = function(fit) {
    by_row <- Filter(Negate(is.null), fit$response[row_fields])
    all(
      identical(fit$response$family, fit$family), is_counts(fit$response$classes, 1L),
      "y" %in% names(by_row), lengths(by_row) == nrow(fit$frame), vapply(by_row, is.double, NA),
      !anyNA(fit$response$y), dim(fit$response$shares) == c(nrow(fit$frame), fit$response$classes)
    )
  },
  joined = valid_joined,
  `response$cuts` = valid_hazard,
  copies = function(fit) {
    copies <- fit[["copies"]]
    is.null(copies) || (is_counts(copies, nrow(fit$frame)) && identical(copies[copies], copies))
  },
  order = function(fit) {
    rows <- seq_len(nrow(fit$frame))
    fit$format_version < 3L || identical(sort(fit[["order"]], na.last = TRUE), rows)
  },
  shapes = valid_shapes,
  adapted = function(fit) is.null(fit[["adapted"]]) || is_list_of_lists(fit$adapted, 3L),
  levels = valid_levels,
  na.action = valid_na_action,
  prior = valid_prior,
  key = function(fit) is_counts(fit$key, 8L),
  chains = function(fit) valid_chains(fit$chains, if (is_format_1(fit)) "terms" else "parts"),
  `design$stated` = function(fit) valid_stated_terms(fit$design),
  `prior$stated` = function(fit) valid_stated(fit),
  wild = function(fit) {
    length(fit$wild) < nrow(fit$frame) && all(fit$wild %in% seq_len(nrow(fit$frame)))
  },
  shard = function(fit) max(fit$shard, 1L) == length(fit$chains)
)
