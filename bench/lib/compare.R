# Summaries of the accuracy results. An estimate is c(value, standard error), with the error
# taken over replicates. Methods are compared only on the replicates that both have completed.

scores <- module("scores")
store <- module("store")
tasks <- module("tasks")

paper_file <- file.path(bench_folder, "results", "paper.csv")

task_names <- function(suite) names(tasks$suites[[suite]])

#' A method's values of a measure as a matrix of replicates by tasks. Only replicates that are
#' complete on all those tasks are kept.
values <- function(suite, method, measure, chosen = task_names(suite)) {
  rows <- store$read(suite)
  if (is.null(rows)) {
    return(matrix(numeric(), 0, length(chosen), dimnames = list(NULL, chosen)))
  }
  rows <- rows[rows$method == method & !duplicated(rows[c("task", "replicate", "method")]), ]
  found <- tapply(as.numeric(rows[[measure]]), list(rows$replicate, factor(rows$task, chosen)), c)
  storage.mode(found) <- "double"
  found[stats::complete.cases(found), , drop = FALSE]
}

#' The matrices of `values()` for two methods, on the replicates that they share.
paired <- function(suite, method, base, measure, chosen = task_names(suite)) {
  both <- lapply(c(method, base), values, suite = suite, measure = measure, chosen = chosen)
  shared <- intersect(rownames(both[[1]]), rownames(both[[2]]))
  lapply(both, function(found) found[shared, , drop = FALSE])
}

#' The mean over tasks and replicates.
average <- function(found) c(mean(found), scores$standard_error(rowMeans(found)))

#' The geometric mean over tasks of the ratio of means, with its error by the delta method.
ratio <- function(top, bottom) {
  value <- exp(mean(log(colMeans(top) / colMeans(bottom))))
  relative <- function(found) rowMeans(sweep(found, 2, colMeans(found), "/"))
  c(value, value * scores$standard_error(relative(top) - relative(bottom)))
}

#' A method against a base method: the ratio of errors, or the difference in any other measure.
against <- function(suite, method, base, measure = "rmse", chosen = task_names(suite)) {
  both <- paired(suite, method, base, measure, chosen)
  if (measure == "rmse") ratio(both[[1]], both[[2]]) else average(both[[1]] - both[[2]])
}

#' The paper's figures for one of its methods, all of which it tuned.
paper <- function(chosen, column = "MLABS") {
  rows <- utils::read.csv(paper_file)
  rows <- rows[rows$method == column, ]
  rows$value[match(chosen, rows$task)]
}

#' The ratio of a method's error to the paper's, whose own standard error is not known.
to_paper <- function(suite, method = "mlabs", chosen = task_names(suite), measure = "rmse",
                     column = "MLABS") {
  found <- values(suite, method, measure, chosen)
  ratio(found, sweep(0 * found, 2, paper(chosen, column), "+"))
}

#' Every suite, task, method and measure: its mean, standard error and number of replicates.
summary <- function() {
  measures <- c("rmse", "auc", "log_loss", "cover_f", "cover_y", "seconds")
  summarise <- function(rows, suite) {
    found <- Filter(function(column) !anyNA(column), rows[measures])
    data.frame(
      suite, rows[1, c("task", "method")],
      measure = names(found), replicates = nrow(rows),
      mean = signif(colMeans(found), 4),
      se = signif(vapply(found, scores$standard_error, 0), 2),
      row.names = NULL
    )
  }
  do.call(rbind, lapply(names(tasks$suites), function(suite) {
    rows <- store$read(suite)
    if (!is.null(rows)) {
      groups <- split(rows, ~ method + factor(task, task_names(suite)), drop = TRUE)
      do.call(rbind, lapply(groups, summarise, suite))
    }
  }))
}
