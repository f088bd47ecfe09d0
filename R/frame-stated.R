# The columns that `lm()` would make of the stated terms, as products that the core can evaluate.

# A coefficient is of a variable as it was observed, so no value is filled in for it.
lacks_stated <- function(frame, labels, dropped) {
  gaps <- lapply(.subset(frame, labels), function(x) missing_response(x) & !dropped)
  lacks <- Reduce(`|`, gaps, FALSE)
  if (any(lacks)) {
    warn_mlabs(
      "data", "Rows with no ", enumerate(quote_name(labels[vapply(gaps, any, NA)])), " are ",
      "dropped, since linear terms, groups, ar1() and strata() need a value: ",
      format_count(sum(lacks)), "."
    )
  }
  lacks
}

#' The columns of a model matrix, but for its intercept
#'
#' @param model A list from `expand_terms()`.
#' @param design,frame Those of a fit.
#' @return A list with each column's `name` and `factors`. A factor has a `variable` of the core,
#'   from 0, and the `values` of its levels if it has any.
#' @noRd
model_columns <- function(model, design, frame) {
  coding <- model$coding
  at <- lapply(match(model$labels, design$labels), function(j) which(label_of_column(design) == j))
  levels <- Map(linear_levels, at, .subset(frame, model$labels), list(design$columns))
  # Without an intercept, the first categorical predictor keeps all its levels.
  first <- which(coding > 0L & lengths(levels) > 0L)[1L]
  if (!model$intercept && !is.na(first)) {
    coding[[first]] <- 2L
  }
  widths <- pmax(lengths(levels) - (coding == 1L), lengths(at))^(coding > 0L)
  check_limit(
    sum(apply(widths, 2L, prod)), "stated", "columns in linear() or a group's term",
    "A factor with many levels is better given as a group, as in (1 | id)."
  )
  of_variable <- function(i, term) {
    if (is.null(levels[[i]])) {
      suffixes <- substring(design$columns$name[at[[i]]], nchar(model$labels[[i]]) + 1L)
      return(Map(new_column, paste0(model$names[[i]], suffixes), at[[i]]))
    }
    table <- level_table(frame[[model$labels[[i]]]], levels[[i]], coding[i, term] == 2L)
    names <- paste0(model$names[[i]], colnames(table) %or% seq_len(ncol(table)), recycle0 = TRUE)
    Map(new_column, names, rep(at[[i]], ncol(table)), matrix_columns(unname(table)))
  }
  of_term <- function(term) {
    Reduce(cross_columns, lapply(which(coding[, term] > 0L), of_variable, term))
  }
  as.list(unname(do.call(c, lapply(seq_len(ncol(coding)), of_term))))
}

new_column <- function(name, at, values = NULL) {
  list(name = name, factors = list(list(variable = at - 1L, values = values)))
}

cross_columns <- function(left, right) {
  Map(function(a, b) {
    list(name = paste0(a$name, ":", b$name), factors = c(a$factors, b$factors))
  }, rep(left, length(right)), rep(right, each = length(left)))
}

# A variable's levels in the core's order, or `NULL` for numbers.
linear_levels <- function(at, x, columns) {
  if (length(at) != 1L) {
    return(NULL)
  }
  if (columns$kind[[at]] != "logical") {
    return(columns$levels[[at]])
  }
  values <- as.character(unique(x))
  values <- values[order(toupper(trimws(values)))]
  if (anyDuplicated(toupper(trimws(values))) == 0L) values
}

# Levels by columns: a categorical predictor's contrasts, or with `full` each level's indicator.
level_table <- function(x, levels, full) {
  if (!is.factor(x) || nlevels(x) != length(levels)) {
    x <- factor(x)
  }
  table <- if (full) {
    structure(diag(nlevels(x)), dimnames = list(NULL, levels(x)))
  } else if (nlevels(x) > 1L) {
    stats::contrasts(x)
  } else {
    matrix(1, dimnames = list(NULL, ""))
  }
  table[match(levels, levels(x)), , drop = FALSE]
}

# Rows by columns, from the core's matrix of the fitted rows.
column_values <- function(columns, x) {
  of_factor <- function(factor) {
    codes <- x[, factor$variable + 1L]
    if (is.null(factor$values)) codes else factor$values[codes - min(codes) + 1]
  }
  of_column <- function(column) Reduce(`*`, lapply(column$factors, of_factor), rep(1, nrow(x)))
  check_limit(
    as.double(nrow(x)) * length(columns), "matrix_cells", "values in the linear columns",
    "Use fewer rows, or fewer columns."
  )
  values <- matrix(vapply(columns, of_column, numeric(nrow(x))), nrow(x))
  for (j in which(!is.finite(colSums(values)))) {
    abort_mlabs("data", quote_name(columns[[j]]$name), " is too large to fit. Change its units.")
  }
  values
}

column_names <- function(columns) {
  vapply(columns, `[[`, "", "name")
}
