# Reads a response that has several columns: several responses, or a curve in each row.

output_families <- c("continuous", "gaussian", "student", "exact")

#' Put each row's position in the place of a response that has several outputs
#'
#' Rows are then chosen as for any response, and a row with a gap in some outputs is kept.
#'
#' @param variables A list from `formula_frame()` or `xy_frame()`.
#' @param family,along,na_action The user's arguments.
#' @return The `variables`, with any `outputs`: their `values`, and `along`.
#' @noRd
split_off_outputs <- function(variables, family, along, na_action) {
  y <- variables$response
  label <- variables$label
  if (is.null(along) && !has_several_outputs(y, family, label)) {
    return(variables)
  }
  if (!is.null(family) && !resolve_family(family, y, label) %in% output_families) {
    abort_mlabs(
      "argument", "Curves take the `family` ", enumerate(quote_value(output_families)), " alone."
    )
  }
  values <- output_matrix(y, label, variables$rows)
  if (!is.null(along)) {
    check_along(along, ncol(values), label)
    if (!is.null(variables$offset)) {
      abort_mlabs("argument", "Curves take no `offset`. Subtract it from them.")
    }
  }
  keeps_gaps <- is.null(na_action) || identical(na_action, stats::na.pass)
  lacks <- rowSums(is.na(values)) > if (keeps_gaps) ncol(values) - 1L else 0L
  variables$response <- replace(as.double(seq_len(nrow(values))), lacks, NA)
  variables$outputs <- list(values = values, along = if (!is.null(along)) as.double(along))
  variables
}

# Columns of counts may be successes and failures, or of classes, so they need a `family`.
has_several_outputs <- function(y, family, label) {
  if (length(dim(y)) != 2L || ncol(y) < 2L || inherits(y, "Surv")) {
    return(FALSE)
  }
  if (!is.null(family)) {
    return(resolve_family(family, y, label) %in% output_families)
  }
  !(is_count_columns(y) && all(y >= 0 & y == round(y), na.rm = TRUE))
}

output_matrix <- function(y, label, rows) {
  if (length(dim(y)) != 2L || ncol(y) < 2L || inherits(y, "Surv")) {
    abort_response(label, "must be a matrix with a column for each point of `along`.")
  }
  if (nrow(y) != rows) {
    abort_response(
      label, "has ", format_count(nrow(y)), " rows, but the data have ", format_count(rows), ".",
      if (ncol(y) == rows) " It seems to be transposed: use t()."
    )
  }
  columns <- if (is.data.frame(y)) as.list(y) else list(y)
  if (!all(vapply(columns, function(x) is.numeric(x) || all(is.na(x)), NA))) {
    abort_response(label, "has several columns, so they must all be numbers.")
  }
  names <- make.unique(fill_names(colnames(y), paste0("y", seq_len(ncol(y)))))
  values <- matrix(as.double(as.matrix(y)), rows, dimnames = list(NULL, names))
  if (any(is.infinite(values))) {
    at <- which(is.infinite(values), arr.ind = TRUE)[1L, ]
    abort_response(
      label, "is infinite in row ", at[[1L]], " of ", quote_name(names[[at[[2L]]]]),
      ". Set it to NA, or correct it."
    )
  }
  values
}

check_along <- function(along, columns, label) {
  if (!is.numeric(along) || !is.null(dim(along))) {
    abort_mlabs("argument", "`along` must be a numeric vector, not ", kind_of(along), ".")
  }
  if (length(along) != columns) {
    abort_mlabs(
      "argument", "`along` has ", format_count(length(along)), " points, but ", quote_name(label),
      " has ", format_count(columns), " columns. Give one point for each column."
    )
  }
  if (!all(is.finite(along))) {
    abort_mlabs(
      "argument", "`along` holds ", along[!is.finite(along)][[1L]], ". Give each column a finite ",
      "point, or drop the column."
    )
  }
  if (anyDuplicated(along) > 0L) {
    abort_mlabs("argument", "`along` holds ", along[[anyDuplicated(along)]], " more than once.")
  }
}
