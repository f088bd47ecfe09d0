# The vignettes' tables, from the benchmarks' summary and the figures that the paper prints.

read <- function(file) utils::read.csv(system.file("bench", file, package = "mlabs"))
measured <- read("summary.csv")
printed <- read("paper.csv")

labels <- c(
  mlabs = "mlabs", mlabs_paper = "Paper's prior", mlabs_searched = "Paper's prior, searched",
  BASS = "BASS", earth = "earth", BART = "BART"
)

decimals <- function(x, places = 2) formatC(x, places, format = "f")

digits <- function(x, count) {
  sub("[.]$", "", formatC(signif(x, count), count, format = "fg", flag = "#"))
}

rows_of <- function(suite, method) {
  measured[measured$suite == suite & measured$method == method, ]
}

means <- function(suite, method) {
  rows <- rows_of(suite, method)
  stats::setNames(rows$mean, rows$task)
}

replicates <- function(...) min(rows_of(...)$replicates)

#' A sentence on the tasks in which a method has fewer replicates than mlabs, if there are any.
fewer <- function(suite, method) {
  rows <- rows_of(suite, method)
  rows <- rows[rows$replicates < replicates(suite, "mlabs"), ]
  counts <- paste(rows$replicates, "on", rows$task, collapse = " and ")
  if (nrow(rows) > 0) paste0(labels[[method]], " is slow, so has fewer replicates: ", counts, ".")
}

#' The figures that the paper prints under one of its headings.
quoted <- function(suite, heading) {
  rows <- printed[printed$method == heading, ]
  rows$value[match(names(means(suite, "mlabs")), rows$task)]
}

#' Means and any standard errors, after the paper's figures under `headings`.
side_by_side <- function(suite, methods, headings) {
  ours <- lapply(methods, function(method) {
    rows <- rows_of(suite, method)
    paste0(digits(rows$mean, 3), ifelse(is.na(rows$se), "", paste0(" (", digits(rows$se, 1), ")")))
  })
  theirs <- lapply(headings, function(heading) as.character(quoted(suite, heading)))
  knitr::kable(
    do.call(cbind, c(list(names(means(suite, "mlabs"))), theirs, ours)),
    col.names = unname(c("", paste(headings, "(paper)"), labels[methods]))
  )
}

ratios <- function(suite, method, heading = "MLABS") {
  found <- means(suite, method) / quoted(suite, heading)
  c(found, `*Geometric mean*` = exp(mean(log(found))))
}

#' The geometric mean of a method's RMSE over the paper's, as text.
to_paper <- function(...) decimals(utils::tail(ratios(...), 1))

#' Each method's RMSE over the paper's under the matching one of `headings`.
over_paper <- function(suite, methods, headings) {
  found <- mapply(ratios, method = methods, heading = headings, MoreArgs = list(suite = suite))
  knitr::kable(decimals(found), col.names = unname(labels[methods]))
}
