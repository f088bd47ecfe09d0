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

#' Fills gaps with the training median and, if `indicators`, adds a column that marks them.
impute <- function(split, indicators = TRUE) {
  for (name in names(which(vapply(rbind(split$train, split$test), anyNA, NA)))) {
    centre <- stats::median(split$train[[name]], na.rm = TRUE)
    for (part in c("train", "test")) {
      gaps <- is.na(split[[part]][[name]])
      split[[part]][[name]][gaps] <- centre
      if (indicators) split[[part]][[paste0(name, "_missing")]] <- as.numeric(gaps)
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
