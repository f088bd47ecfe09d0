# Explains how a column of new data differs from the one seen in training.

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

# Why a column that held numbers, logicals or dates in training may now hold text, or `NULL`.
changed_kind_cause <- function(x, name, trained) {
  if (!is_text(x)) {
    return(NULL)
  }
  shape <- table_shape_fault(stats::setNames(list(x), name))
  if (!is.null(shape)) {
    return(shape)
  }
  values <- distinct_text(x)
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
