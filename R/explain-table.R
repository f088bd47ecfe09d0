# An explanation as a matrix, a data frame or a printed table.

#' @rdname mlabs_explain
#' @param x A list from `mlabs_explain()`.
#' @param class For a multinomial fit, the name or number of a class. `NULL` takes the first.
#' @param row.names,optional,... Ignored.
#' @export
as.matrix.mlabs_explanation <- function(x, class = NULL, ...) {
  one_class(x, class)$values
}

#' @rdname mlabs_explain
#' @export
as.data.frame.mlabs_explanation <- function(x, row.names = NULL, # nolint: object_name_linter.
                                            optional = FALSE, ...) {
  axes <- dimnames(x$values)
  axes[[1L]] <- seq_along(axes[[1L]])
  names(axes) <- c("row", "variable", "class")[seq_along(axes)]
  table <- expand.grid(axes, KEEP.OUT.ATTRS = FALSE)
  cbind(table, value = c(x$values), lwr = c(x$lwr), upr = c(x$upr))
}

#' @export
print.mlabs_explanation <- function(x, digits = 3, class = NULL, ...) {
  digits <- check_count(digits, "digits", max = 22L)
  shown <- one_class(x, class)
  count <- nrow(shown$values)
  cat(
    "Shapley values of ", format_count(count), if (count == 1L) " row" else " rows", ": ",
    attr(shown, "response"), "\nBaseline ", format(shown$baseline, digits = digits),
    if (count == 1L) c(", prediction ", format(shown$prediction, digits = digits)), "\n\n",
    sep = ""
  )
  first <- utils::head(by_size(shown$values, attr(x, "counts")), 20L)
  decimals <- digits - floor(log10(max(abs(shown$values[is.finite(shown$values)]), 1e-300)))
  if (count == 1L) {
    table <- cbind(value = shown$values[1L, ], lwr = shown$lwr[1L, ], upr = shown$upr[1L, ])
    table <- data.frame(
      at = format_cells(shown$data)[first], round(table[first, , drop = FALSE], decimals)
    )
  } else {
    table <- round(shown$values[seq_len(min(count, 6L)), first, drop = FALSE], decimals)
  }
  print(table, digits = digits, ...)
  left <- c(rows = count - 6L, predictors = ncol(shown$values) - length(first))
  if (any(left > 0L)) {
    more <- paste(format_count(left), "more", names(left))[left > 0L]
    cat("and ", paste(more, collapse = " and "), "\n", sep = "")
  }
  invisible(x)
}

# The explanation of one class, shaped as that of a fit with none.
one_class <- function(x, class) {
  classes <- names(x$baseline)
  if (is.null(classes)) {
    if (!is.null(class)) {
      abort_mlabs("argument", "`class` is only for the explanation of a multinomial fit.")
    }
    return(x)
  }
  k <- check_position(class %or% 1L, classes, "class")
  for (field in c("values", "lwr", "upr")) {
    x[[field]] <- array(x[[field]][, , k], dim(x$data), dimnames(x$data))
  }
  x[c("baseline", "prediction")] <- list(x$baseline[[k]], unname(x$prediction[, k]))
  structure(x, response = paste(attr(x, "response"), "=", classes[[k]]))
}

check_position <- function(x, names, name) {
  if (is.numeric(x)) {
    return(check_count(x, name, max = length(names)))
  }
  position <- if (is_text(x) && length(x) == 1L) match(x, names) else NA
  if (is.na(position)) {
    abort_mlabs(
      "argument", quote_name(name), " must be a number, or one of ", enumerate(quote_value(names)),
      "."
    )
  }
  position
}

# The columns' positions, that of the greatest mean size first.
by_size <- function(values, counts = NULL) {
  order(-colMeans(abs(values) * (counts %or% 1), na.rm = TRUE))
}

# The first row of a data frame, as short strings.
format_cells <- function(data) {
  vapply(data, function(x) strtrim(format(x[1L], digits = 4L), 24L), "")
}
