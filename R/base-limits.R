# The stated limits, which ?mlabs_inputs lists. Each is checked before the memory is asked for.

limits <- list(
  rows = 1e8,
  columns = 2e5,
  cells = 2e9,
  levels = 1e4,
  stated = 500,
  groups = 1e6,
  slopes = 20,
  draws = 1e5,
  chains = 256,
  shards = 1e4,
  cores = 1024,
  matrix_cells = 1e9
)

#' Refuse a size that is past its limit
#'
#' @param size A number.
#' @param limit A string: the name of an element of `limits`.
#' @param what A string: the things counted, in the plural.
#' @param advice A string: what to do instead.
#' @noRd
check_limit <- function(size, limit, what, advice) {
  if (size > limits[[limit]]) {
    abort_mlabs(
      "limit", "There are ", format_count(size), " ", what, ", and the limit is ",
      format_count(limits[[limit]]), ". ", advice
    )
  }
}

check_data_size <- function(rows, columns) {
  check_limit(rows, "rows", "rows", "Use fewer rows at a time.")
  check_limit(columns, "columns", "predictors", "Screen the predictors first.")
  check_limit(
    as.double(rows) * columns, "cells", "values (rows times predictors)",
    "Use fewer rows at a time, or fewer predictors."
  )
}

abort_memory <- function(cause) {
  abort_mlabs(
    "memory", cause, " Use fewer rows at a time, fewer `draws` or fewer `cores`. A fit also needs ",
    "less with `shards`, or without the prior's `background`."
  )
}

check_cores <- function(cores) {
  check_count(cores, "cores", max = limits$cores)
}

default_cores <- function() {
  check_cores(getOption("mc.cores", 2L))
}
