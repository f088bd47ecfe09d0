# Finds the text predictors that are dates or times.

#' Read as dates the predictors that are text, if all their values spell one
#'
#' @param variables A list as from `formula_frame()` or `xy_frame()`.
#' @return The same list. Its design gains `prototypes`: see docs/format.md.
#' @noRd
read_text_dates <- function(variables) {
  design <- variables$design
  predictors <- variables$predictors
  stated <- setdiff(stated_labels(design), design$stated$series$time)
  is_flexible <- !design$is_call & !design$labels %in% stated
  needs_prototype <- vapply(predictors, inherits, NA, "POSIXt") |
    design$labels %in% grouping_labels(design)
  prototypes <- lapply(predictors[needs_prototype], prototype_of)
  for (j in which(is_flexible & vapply(predictors, is.character, NA))) {
    name <- design$labels[[j]]
    read <- text_as_dates(predictors[[j]])
    if (!is.null(read) && recipes_agree(variables, name, read$value)) {
      variables$predictors[[j]] <- read$value
      prototypes[[name]] <- structure(prototype_of(read$value), text = read$text)
    }
  }
  variables$design$prototypes <- if (length(prototypes) > 0L) prototypes
  variables
}

# The `value` of a column of dates, and whether its `text` was "zoned" or "clock"; or `NULL`.
text_as_dates <- function(x) {
  if (!is.null(dim(x)) || !all(grepl("^([0-9]{4}|NA$)", first_values(x)))) {
    return(NULL)
  }
  read <- parse_dates(as.character(x))
  # Account codes such as "4000.01.02" have the form of dates, but not their years.
  year <- 1970 + stats::median(read$seconds, na.rm = TRUE) / (365.25 * 86400)
  if (!any(read$is_stray) && isTRUE(year > 1500 && year < 2500)) {
    list(
      value = from_seconds(read$seconds, if (any(read$has_time)) "time" else "date", "UTC"),
      text = if (any(read$has_zone)) "zoned" else "clock"
    )
  }
}

# Effects compute the formula's transformations from the dates that the fit holds, so one such as
# `substr(day, 6, 7)` must make the same of them as of the text.
recipes_agree <- function(variables, name, dates) {
  text <- c(variables$predictors, variables$inputs)
  agrees <- function(recipe) {
    follow <- function(data) evaluate_quietly(follow_recipe(recipe, data, variables$rows))
    !name %in% recipe$inputs ||
      isTRUE(all.equal(follow(text), follow(replace(text, name, list(dates)))))
  }
  all(vapply(c(list(variables$design$terms), variables$design$offsets), agrees, NA))
}
