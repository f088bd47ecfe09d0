# The vignettes' tables, from the results that the benchmarks recorded.

source(system.file("bench/lib/module.R", package = "mlabs"), local = TRUE, chdir = TRUE)
md <- module("markdown")
store <- module("store")
tasks <- module("tasks")
timings <- module("timings")

means <- store$read("summary")
quoted <- utils::read.csv(system.file("bench/results/paper.csv", package = "mlabs"))

labels <- c(
  mlabs = "mlabs", mlabs_paper = "Paper's prior", BASS = "BASS", earth_degree2 = "earth",
  BART = "BART", dbarts = "dbarts", SoftBart = "SoftBart", ranger = "ranger"
)

show <- function(rows) knitr::asis_output(paste(c("", md$table(rows), ""), collapse = "\n"))

task_labels <- function(chosen) {
  text <- sub("_rsnr", ", RSNR ", sub("_p([0-9])", ", p = \\1", chosen))
  text <- sub("^(friedman|variance)", "\\1 ", sub("^nonsmooth", "non-smooth", text))
  text <- sub("^(wdbc|gbsg|pbc)$", "\\U\\1", text, perl = TRUE)
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

#' A method's `mean`, `se` and `replicates` on each of the tasks; NA where it has not been run.
measured <- function(method, chosen, measure) {
  rows <- means[means$method == method & means$measure == measure, ]
  rows[match(chosen, rows$task), ]
}

#' The labelled methods that have results in a suite.
run_on <- function(suite) intersect(names(labels), means$method[means$suite == suite])

#' The sweep's means of a measure, with each task's number of predictors as `p`.
swept <- function(measure) {
  rows <- means[means$suite == "sweep" & means$measure == measure, ]
  rows$p <- as.numeric(sub(".*_p", "", rows$task))
  rows[rows$method %in% names(labels), ]
}

#' The figures that the paper prints under one of its headings.
published <- function(heading, chosen) {
  rows <- quoted[quoted$method == heading, ]
  rows$value[match(chosen, rows$task)]
}

count_range <- function(counts) {
  if (all(is.na(counts))) "0" else paste(unique(range(counts, na.rm = TRUE)), collapse = " to ")
}

#' Means with standard errors, after the paper's figures under `headings`.
side_by_side <- function(chosen, methods, measure = "rmse", headings = "MLABS") {
  theirs <- lapply(headings, function(heading) c(published(heading, chosen), "", ""))
  ours <- lapply(methods, function(method) {
    found <- measured(method, chosen, measure)
    cells <- apply(found[c("mean", "se")], 1, md$estimate, format_error = function(error) {
      md$number(error, 1)
    })
    seconds <- stats::median(measured(method, chosen, "seconds")$mean, na.rm = TRUE)
    c(cells, count_range(found$replicates), md$number(seconds, 2))
  })
  columns <- c(list(c(task_labels(chosen), "*Replicates*", "*Seconds*")), theirs, ours)
  names(columns) <- c("Task", sprintf("%s (paper)", headings), labels[methods])
  show(do.call(cbind, columns))
}

#' Each method's RMSE here over the paper's under the matching one of `headings`.
over_paper <- function(chosen, methods, headings) {
  ratios <- mapply(function(method, heading) {
    measured(method, chosen, "rmse")$mean / published(heading, chosen)
  }, methods, headings)
  rownames(ratios) <- chosen
  ratios
}

show_ratios <- function(ratios) {
  cells <- md$fixed(rbind(ratios, exp(colMeans(log(ratios)))))
  colnames(cells) <- labels[colnames(ratios)]
  show(cbind(Task = c(task_labels(rownames(ratios)), "*Geometric mean*"), cells))
}

#' One measure of a suite of the families' benchmark, as means over each method's replicates.
family_table <- function(suite, measure) {
  rows <- store$read("families")
  rows <- rows[rows$suite == suite & rows$measure == measure, ]
  if (NROW(rows) == 0) {
    return(show(NULL))
  }
  by <- list(rows$task, factor(rows$method, union(intersect("mlabs", rows$method), rows$method)))
  values <- tapply(rows$value, by, mean)
  counts <- apply(tapply(rows$value, by, length), 2, count_range)
  cells <- rbind(array(md$number(values), dim(values), dimnames(values)), counts)
  show(cbind(Task = c(task_labels(rownames(values)), "*Replicates*"), cells))
}

speed <- module("report-speed")$blocks

#' A block of the speed report.
speed_table <- function(name) knitr::asis_output(paste(c("", speed[[name]](), ""), collapse = "\n"))
