# Applies the diagnosis of training data to new data, where training shows what to expect.

#' Warn of doubtful columns in new data
#'
#' @param fit A checked fit.
#' @param newdata A list from `as_new_columns()` that has every column that the fit reads.
#' @param predictors A list from `new_variables()`.
#' @noRd
diagnose_newdata <- function(fit, newdata, predictors) {
  design <- fit$design
  inputs <- new_columns(setdiff(design$terms$inputs, design$labels), newdata)
  columns <- c(inputs, stats::setNames(predictors, design$columns$name))
  empty <- Filter(is_all_missing, columns[!names(columns) %in% grouping_inputs(design)])
  trained <- if (length(empty) > 0L) {
    c(fit$inputs, split_variables(frame_predictors(fit$frame, design)))
  }
  surprising <- as.logical(Map(is_surprising_gap, empty, trained[names(empty)]))
  warn_faults(c(
    if (any(surprising)) shifted_column_fault(newdata),
    empty_faults(empty[surprising], "every row of `newdata`"),
    early_date_faults(columns),
    long_key_faults(as.list(newdata), design)
  ))
}

# Warns of blank rows among others, and gives the positions of those that were a line of spaces.
diagnose_blank_rows <- function(newdata) {
  blank <- if (length(newdata) > 1L) blank_rows(newdata)
  if (length(blank) %in% c(0L, nrow(newdata))) {
    return(NULL)
  }
  warn_mlabs(
    "data", "`newdata` holds nothing in ", name_rows(newdata, seq_len(nrow(newdata)) %in% blank),
    ". A line of only spaces or separators in a file is no row of data: remove it."
  )
  blank[grepl("[ \t]", as.character(newdata[[1L]][blank]), useBytes = TRUE)]
}

# The variables that the formula reads, at the fitted rows, as far as the fit holds them.
trained_inputs <- function(fit) {
  c(frame_predictors(fit$frame, fit$design)[!fit$design$is_call], fit$inputs)
}

# A gap in a single row is ordinary, unless a date failed to be read. So is a run of gaps in a
# column that often had them.
is_surprising_gap <- function(x, trained) {
  gaps <- is.na(if (is_text(trained)) text_values(trained) else trained)
  share <- sum(gaps) / max(length(gaps), 1L)
  (NROW(x) > 1L || inherits(x, c("Date", "POSIXt"))) && share^NROW(x) < 0.01
}

#' Name the levels that were not seen in training, and the likely cause
#'
#' @param new,levels Character vectors: the unseen values, and those of training.
#' @param name A string: the column's name.
#' @noRd
describe_unseen <- function(new, levels, name) {
  paste0(enumerate(quote_value(new)), " in ", quote_name(name), respelling(new, levels))
}

respelling <- function(new, levels) {
  for (value in utils::head(new, 20L)) {
    twins <- find_twins(c(value, levels), foldable = TRUE, of = 1L)
    if (!is.null(twins)) {
      return(paste0(
        " (", quote_value(value), " differs from the level ", quote_value(twins$values[[2L]]),
        " only in ", twins$difference, ": make them agree, for instance with ", twins$tool, ")"
      ))
    }
  }
  NULL
}

# "007" and "7" may be two groups, or one that lost its zeros in a file.
renumbering <- function(new, levels) {
  bare <- function(x) replace_text(group_keys(x), "(?<![^:])0+(?=[0-9])|[.]0+(?![^:])", "")
  twins <- match(bare(new), bare(levels))
  first <- which(!is.na(twins))[1L]
  if (!is.na(first)) {
    paste0(
      " (", quote_value(new[[first]]), " differs from the level ",
      quote_value(levels[[twins[[first]]]]), " only in zeros: make them agree if they are one)"
    )
  }
}

# A transformation such as `as.numeric(g)` or `g == "a"` hides a new level from the encoding.
warn_hidden_levels <- function(fit, newdata) {
  recipe <- fit$design$terms
  trained <- trained_inputs(fit)
  read <- inputs_by_call(recipe)[!recipe$labels %in% grouping_labels(fit$design)]
  trained <- trained[intersect(unlist(read), names(trained))]
  as_levels <- level_inputs(recipe$calls)
  unseen <- unlist(Map(function(x, new, name) {
    categorical <- is.factor(x) || name %in% as_levels
    if (!categorical && !is_text(x)) {
      return(NULL)
    }
    levels <- stats::na.omit(text_values(unique(x)))
    new <- setdiff(text_values(unique(new)), c(levels, NA))
    if (length(new) > 0L && (categorical || !is.null(respelling(new, levels)))) {
      describe_unseen(new, levels, name)
    }
  }, trained, new_columns(names(trained), newdata), names(trained)))
  if (length(unseen) > 0L) {
    warn_mlabs(
      "new_level", "The formula transforms levels that were not seen in training: ",
      paste(unseen, collapse = "; "), "."
    )
  }
}

# Why a column that held numbers, logicals or dates in training may now hold text, or `NULL`.
changed_kind_cause <- function(x, name, trained) {
  if (!is_text(x)) {
    return(NULL)
  }
  shape <- table_shape_fault(stats::setNames(list(x), name))
  if (!is.null(shape)) {
    return(shape)
  }
  values <- text_values(unique(x))
  values <- values[!is.na(values)]
  plain <- searchable(values)
  fault <- switch(trained,
    number = paste0(
      "holds numbers as text", number_fault_cause(values, plain, looks_like_number(plain))
    ),
    logical = paste0("holds text", stray_cause(values[!vapply(values, is_logical_text, NA)])),
    date = ,
    time = date_fault(values, values, plain) %or%
      paste0("holds text", stray_cause(values[parse_dates(values)$is_stray]))
  )
  if (!is.null(fault)) paste("It", fault)
}
