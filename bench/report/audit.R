# The table of the audit.

store <- module("store")

#' A row for each family, for each feature, and for all studies. A gross fault is a band or an
#' effect that is far beyond bad luck.
summary <- function() {
  rows <- store$read("audit")
  rows$gross <- rows$band_z > 3 | pmax(abs(rows$effect_z), abs(rows$group_z), na.rm = TRUE) > 3.3
  by <- function(name) split(rows, factor(rows[[name]], unique(rows[[name]])))
  parts <- c(by("family"), by("feature"), list(all = rows))
  share <- function(of) sprintf("%.0f%%", 100 * vapply(parts, function(own) mean(of(own)), 1))
  data.frame(
    Studies = names(parts), Number = vapply(parts, nrow, 1L),
    `Gross faults` = share(function(own) own$gross),
    `95% bands hold` = share(function(own) own$holds),
    `95% intervals of the effect hold` = share(function(own) abs(own$effect_z) < 1.96),
    check.names = FALSE
  )
}

blocks <- list(audit = function() module("markdown")$table(as.matrix(summary())))
