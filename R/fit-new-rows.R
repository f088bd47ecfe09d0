# Joins new rows to those of a fit.

#' The fitted rows and then those of `newdata`
#'
#' @param fit A checked fit, of one output or of several.
#' @param newdata A data frame or matrix.
#' @param given A list with the new rows' `y`, `weights`, `offset` and `id`, any of which may be
#'   `NULL`.
#' @return A list as from `select_rows()`.
#' @noRd
with_new_rows <- function(fit, newdata, given) {
  one <- replace(as_one_output(fit), "frame", fit["frame"])
  design <- one$design
  columns <- if (is.list(newdata) || is.matrix(newdata)) as_columns(newdata, "newdata")
  newdata <- as_new_columns(newdata, design)
  # This says what is wrong with the new predictors. New levels are not.
  encoded <- suppressWarnings(
    encode_newdata(without_strata(one), newdata, given$offset), classes = "mlabs_warning_new_level"
  )
  count <- nrow(encoded$x)
  if (count == 0L) {
    abort_mlabs("data", "`newdata` has no rows to add.")
  }
  old <- frame_rows(fit$frame, fit[["joined"]]$rows %or% seq_len(nrow(fit$frame)))
  argument <- function(name) added_argument(fit, name, given[[name]], columns, count)
  stack <- function(old, new) Map(stack_column, old, new, names(old))
  inputs <- lapply(added_inputs(fit), take_rows, fit[["joined"]]$rows %or% TRUE)
  y <- added_response(one, columns, given$y, count)
  variables <- list(
    response = stack_column(fit[["joined"]]$y %or% old[[1L]], y, names(old)[[1L]]),
    label = names(old)[[1L]], rows = nrow(old) + count, design = design,
    predictors = stack(frame_predictors(old, design), added_predictors(newdata, design)),
    offset = if (design$has_offset) c(old[["(offset)"]], encoded$offset),
    inputs = stack(inputs, new_columns(names(inputs), newdata))
  )
  if (!design$has_offset && !is.null(given$offset)) {
    abort_mlabs("argument", "The fit has no `offset`, so the new rows can have none.")
  }
  if (is_outputs(fit) && !is_causes(fit)) {
    variables <- split_off_outputs(variables, fit$family, fit[["along"]], NULL)
  }
  weights <- argument("weights")
  id <- argument("id")
  rows <- select_rows(
    variables, added_names(fit, old, newdata, count),
    if (!is.null(weights)) c(old[["(weights)"]] %or% rep(1, nrow(old)), weights), NULL, NULL,
    if (!is.null(id)) stack_column(old[["(id)"]] %or% -seq_len(nrow(old)), id, "id")
  )
  omitted <- c(unclass(fit$na.action), unclass(rows$na.action) + length(fit$na.action))
  rows["na.action"] <- list(if (length(omitted) > 0L) {
    structure(omitted, class = oldClass(fit$na.action) %or% "omit")
  })
  replace(rows, "dropped", list(rows$dropped + fit$dropped))
}

without_strata <- function(fit) {
  fit$design$stated$strata$label <- NULL
  fit
}

# The inputs of transformations. A component has them only for its own rows.
added_inputs <- function(fit) {
  has_all_rows <- function(own) nrow(own$frame) == nrow(fit$frame)
  if (is_outputs(fit)) Find(has_all_rows, fit$components)[["inputs"]] else fit[["inputs"]]
}

added_names <- function(fit, old, newdata, count) {
  before <- attr(old, "row.names")
  own <- row_names(newdata)
  if (is.character(own) || is.character(before)) {
    return(make.unique(as.character(c(before, own %or% seq_len(count)))))
  }
  last <- max(before, nrow(old) + length(fit$na.action))
  c(before, if (all(own > last) && length(own) == count) own else last + seq_len(count))
}

added_response <- function(fit, newdata, y, count) {
  label <- names(fit$frame)[[1L]]
  outputs <- if (!inherits(fit$frame[[1L]], "Surv")) colnames(fit$frame[[1L]])
  if (is.null(y) && any(response_inputs(fit) %in% names(newdata))) {
    y <- follow_response(fit, newdata, count)
  } else if (is.null(y) && length(outputs) > 0L && all(outputs %in% names(newdata))) {
    y <- list2DF(as.list(newdata)[outputs])
  } else if (is.null(y)) {
    abort_mlabs("data", "`newdata` must hold the response ", quote_name(label), ", or give `y`.")
  }
  check_response(if (is.data.frame(y) && length(y) > 1L) as.matrix(y) else y, label, count)
}

added_predictors <- function(newdata, design) {
  variables <- new_predictors(newdata, design)
  single <- which(design$widths == 1L & !design$labels %in% grouping_labels(design))
  columns <- as_trained_columns(split_variables(variables), design)
  replace(variables, single, columns[match(single, label_of_column(design))])
}

# The new rows' `weights` or `id`: as given, or else from the columns that gave the fit's own.
added_argument <- function(fit, name, value, newdata, count) {
  expr <- fit$call[[name]]
  expr <- if (is_label(expr)) as.name(expr) else expr
  inputs <- if (is.language(expr)) all.vars(expr)
  if (is.null(value) && length(inputs) > 0L && all(inputs %in% names(newdata))) {
    value <- evaluate_quietly(eval(expr, newdata, globalenv()))
  }
  if (is.null(value) && !is.null(fit$frame[[paste0("(", name, ")")]])) {
    abort_mlabs("argument", "The fit has ", quote_name(name), ", so give it for the new rows too.")
  }
  if (name == "id") check_ids(value, count) else check_row_numbers(value, name, count)
}

# A column with the values of new rows after its own.
stack_column <- function(old, new, name) {
  if (is_all_missing(new) || (is_all_missing(old) && !is.factor(old))) {
    known <- if (is_all_missing(new)) old else new
    place <- if (is_all_missing(new)) seq_len(NROW(old)) else NROW(old) + seq_len(NROW(new))
    return(take_rows(known, match(seq_len(NROW(old) + NROW(new)), place)))
  }
  if (NCOL(new) != NCOL(old) || !identical(attr(new, "type"), attr(old, "type"))) {
    abort_mlabs("data", quote_name(name), " must be of the same kind in `newdata` as in training.")
  }
  if (is.matrix(old)) {
    return(stack_matrices(old, new))
  }
  if (is.factor(old)) stack_factors(old, new, name) else c(old, as_kind_of(new, old, name))
}

as_kind_of <- function(new, old, name) {
  if (is_text(new) && !is_text(old) && !is.logical(old)) {
    abort_mlabs("data", quote_name(name), " holds text in `newdata`, but held none in training.")
  }
  if (is_text(old) || is_text(new)) as.character(new) else new
}

stack_matrices <- function(old, new) {
  states <- union(attr(old, "states"), attr(new, "states"))
  values <- unclass(new)
  if (length(states) > 0L) {
    status <- values[, ncol(values)]
    values[, ncol(values)] <- c(0, match(attr(new, "states"), states))[status + 1]
  }
  structure(like_surv(rbind(unclass(old), values), old), states = states)
}

stack_factors <- function(old, new, name) {
  unseen <- setdiff(text_values(new), c(levels(old), NA))
  levels <- c(levels(old), unseen)
  if (is.ordered(old) && length(unseen) > 0L) {
    if (!is.ordered(new) || !identical(intersect(levels(new), levels(old)), levels(old))) {
      abort_mlabs(
        "data", quote_name(name), " is ordered, and has the new level ",
        enumerate(quote_value(unseen)), ". Give it as an ordered factor with all the levels."
      )
    }
    levels <- levels(new)
  }
  both <- factor(c(as.character(old), text_values(new)), levels, ordered = is.ordered(old))
  structure(both, contrasts = if (length(unseen) == 0L) attr(old, "contrasts"))
}
