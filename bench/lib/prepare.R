# What a user would do to a split for a method that takes neither factors nor gaps.

#' Replaces each unordered factor by one indicator column a level.
one_hot <- function(split) {
  expand <- function(data) {
    columns <- lapply(data[-1], function(column) {
      if (!is.factor(column) || is.ordered(column)) {
        return(as.numeric(column))
      }
      diag(nlevels(column))[as.integer(column), , drop = FALSE]
    })
    data.frame(y = data$y, columns)
  }
  split[c("train", "test")] <- lapply(split[c("train", "test")], expand)
  split
}

#' Gives a factor's gaps a level. Fills a number's with the training median and, if `indicators`,
#' adds a column that marks them.
impute <- function(split, indicators = TRUE) {
  for (name in names(which(vapply(rbind(split$train, split$test), anyNA, NA)))) {
    is_number <- is.numeric(split$train[[name]])
    filler <- if (is_number) stats::median(split$train[[name]], na.rm = TRUE) else "(missing)"
    for (part in c("train", "test")) {
      column <- split[[part]][[name]]
      gaps <- is.na(column)
      if (!is_number) levels(column) <- c(levels(column), filler)
      split[[part]][[name]] <- replace(column, gaps, filler)
      if (indicators && is_number) split[[part]][[paste0(name, "_missing")]] <- as.numeric(gaps)
    }
  }
  split
}

#' Drops incomplete training rows. Test rows must all be predicted, so they are imputed.
drop_rows <- function(split) {
  complete <- stats::complete.cases(split$train)
  split <- impute(split, indicators = FALSE)
  split$train <- split$train[complete, ]
  split
}

#' Drops the predictors that are constant in the training rows.
drop_constant <- function(split) {
  varies <- vapply(split$train, function(column) length(unique(column)) > 1, NA)
  split[c("train", "test")] <- lapply(split[c("train", "test")], `[`, varies)
  split
}

#' Numbers alone, none of them constant.
numeric_only <- function(split) drop_constant(one_hot(split))
