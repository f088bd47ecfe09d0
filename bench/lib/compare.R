# Compares the recorded results. Methods meet only on the replicates that all of them have run.

store <- module("store")
suites <- module("suites")$all

labels <- c(
  mlabs = "mlabs", catboost = "CatBoost", lightgbm = "LightGBM", ranger = "ranger",
  dbarts = "dbarts", gp = "Gaussian process", glmnet = "lasso", mean = "the mean",
  tw = "Tweedie gam"
)

#' Methods' names for a reader.
label <- function(methods) unname(ifelse(methods %in% names(labels), labels[methods], methods))

is_peer <- function(methods) !startsWith(methods, "mlabs")

geometric_mean <- function(values) exp(mean(log(values), na.rm = TRUE))

#' A suite's rows. Its two Gaussian processes are one method, `gp`, and `loss` is the first that
#' a row has of RMSE, log loss, CRPS and the share of discordant pairs.
recorded <- function(suite) {
  rows <- store$read(suite)
  if (is.null(rows)) {
    stop("The suite ", suite, " has no results; run bench/run.R first.", call. = FALSE)
  }
  rows$method[rows$method %in% c("DiceKriging", "kernlab")] <- "gp"
  losses <- rows[intersect(c("rmse", "log_loss", "crps", "discordance"), names(rows))]
  first_known <- function(first, other) ifelse(is.na(first), other, first)
  rows$loss <- Reduce(first_known, losses, rep(NA_real_, nrow(rows)))
  rows
}

#' Of each task's rows, those of the replicates that all its methods have.
shared <- function(rows) {
  methods <- stats::ave(rows$method, rows$task, FUN = function(own) length(unique(own)))
  present <- stats::ave(rows$method, rows$task, rows$replicate, FUN = length)
  rows[methods == present, ]
}

#' A measure's means as a matrix of tasks by methods. By default all of a suite's methods meet.
means <- function(suite, measure = "loss", rows = shared(recorded(suite))) {
  tasks <- intersect(names(suites[[suite]]$tasks), rows$task)
  tapply(rows[[measure]], list(factor(rows$task, tasks), rows$method), mean)
}

#' The same for some methods alone, which may share more replicates.
means_of <- function(suite, methods, measure = "loss") {
  rows <- recorded(suite)
  means(suite, measure, shared(rows[rows$method %in% methods, ]))
}

#' The geometric mean of mlabs's value over a method's, on the tasks that both have.
ratio <- function(found, method) {
  if (method %in% colnames(found)) geometric_mean(found[, "mlabs"] / found[, method]) else NA
}

#' For each task the `peer` with the least value, and mlabs's `ratio` to it.
against_best <- function(found) {
  theirs <- found[, is_peer(colnames(found)), drop = FALSE]
  best <- apply(theirs, 1, function(values) c(which.min(values), NA)[[1]])
  data.frame(
    task = rownames(found), peer = colnames(theirs)[best],
    ratio = found[, "mlabs"] / theirs[cbind(seq_along(best), best)], row.names = NULL
  )
}

#' The suites in which mlabs's loss meets a peer's.
contests <- setdiff(
  names(suites),
  c(
    "search", "mixed", "treatment", "varying", "curves", "monotone", "trends", "forecasts",
    "hazards", "trials", "emulators", "sensitivity", "optima"
  )
)

#' The paper's figures under one of its headings, all of which it tuned.
paper <- function(tasks, heading = "MLABS") {
  rows <- utils::read.csv("inst/bench/paper.csv")
  rows <- rows[rows$method == heading, ]
  rows$value[match(tasks, rows$task)]
}

#' What the vignettes read: for the paper's studies, each task's mean and its standard error, for
#' the methods that have the most replicates.
summary <- function() {
  studies <- c("simulation", "search", "sweep", "regression", "classification")
  do.call(rbind, lapply(studies, function(suite) {
    rows <- recorded(suite)
    tabled <- names(suites[[suite]]$more)
    rows <- rows[is.null(tabled) | rows$method %in% tabled, ]
    rows$value <- if (suite == "classification") rows$auc else rows$rmse
    groups <- split(rows, ~ method + factor(task, names(suites[[suite]]$tasks)), drop = TRUE)
    do.call(rbind, lapply(groups, function(own) {
      data.frame(
        suite, own[1, c("task", "method")], replicates = nrow(own),
        mean = signif(mean(own$value), 4), se = signif(stats::sd(own$value) / sqrt(nrow(own)), 2)
      )
    }))
  }))
}
