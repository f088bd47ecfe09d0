# The tables of the audit.

md <- module("markdown")
store <- module("store")

# A gross fault is a band or an effect that is far beyond bad luck.
judged <- function() {
  rows <- store$read("audit")
  rows$gross <- rows$band_z > 3 | pmax(abs(rows$effect_z), abs(rows$group_z), na.rm = TRUE) > 3.3
  rows$gam.gross <- rows$gam.band_z > 3 | abs(rows$gam.effect_z) > 3.3
  rows$effect <- abs(rows$effect_z) < 1.96
  rows$gam.effect <- abs(rows$gam.effect_z) < 1.96
  rows
}

#' A row for each feature in the families that `gam()` has, and for each of the other families.
summary <- function() {
  rows <- judged()
  by <- function(rows, name) split(rows, factor(rows[[name]], unique(rows[[name]])))
  both <- !is.na(rows$gam.holds)
  parts <- c(
    by(rows[both, ], "feature"), list(`**All with gam**` = rows[both, ]),
    by(rows[!both, ], "family"), list(`**All**` = rows)
  )
  share <- function(name) {
    vapply(parts, function(own) {
      theirs <- mean(own[[paste0("gam.", name)]])
      theirs <- if (!is.na(theirs)) paste0(" (", md$percent(theirs), ")")
      paste0(md$percent(mean(own[[name]])), theirs)
    }, "")
  }
  data.frame(
    Studies = names(parts), Number = vapply(parts, nrow, 1L), `Gross faults` = share("gross"),
    `95% bands hold` = share("holds"), `95% intervals hold the effect` = share("effect"),
    check.names = FALSE
  )
}

weakest <- function() {
  rows <- judged()
  features <- c(
    plain = "alone", groups = "with groups", weights = "with weights", offset = "with an offset",
    missing = "with missing values", shards = "in shards", copies = "with repeated rows"
  )
  kinds <- paste0("`", rows$family, "` ", features[rows$feature])
  held <- utils::head(sort(tapply(rows$holds, kinds, mean)), 5)
  md$wrap(
    "Bands hold least for ", toString(paste0(names(held), " (", md$percent(held), ")")),
    ", each of ", min(table(kinds)), " studies. They hold under 80% in ", sum(rows$holds < 0.8),
    " single studies of ", nrow(rows), ".",
    if (any(rows$gross)) paste0(" The gross faults are for ", toString(kinds[rows$gross]), ".")
  )
}

blocks <- list(audit = function() md$table(as.matrix(summary())), audit_weakest = weakest)
