# Summaries of the speed results.

store <- module("store")

#' Means over replicates of a speed table, grouped by `keys`. `columns` are the measures, and
#' give a table that has not been recorded its shape.
means <- function(name, keys, columns) {
  rows <- store$read(paste0("speed_", name))
  if (is.null(rows)) {
    names <- c(keys, columns, "replicates")
    return(list2DF(sapply(names, function(name) numeric(), simplify = FALSE)))
  }
  key <- do.call(paste, rows[keys])
  do.call(rbind, lapply(split(rows, factor(key, unique(key))), function(group) {
    data.frame(
      group[1, keys, drop = FALSE], t(colMeans(group[columns])),
      replicates = nrow(group), row.names = NULL
    )
  }))
}

#' The one value of `column` in the row whose keys are given in `...`, or NA.
pick <- function(rows, column, ...) {
  wanted <- list(...)
  for (key in names(wanted)) {
    rows <- rows[rows[[key]] %in% wanted[[key]], ]
  }
  if (nrow(rows) == 1) rows[[column]] else NA_real_
}

small <- function() means("small", c("task", "method", "iter"), c("seconds", "rmse"))
trade <- function() means("trade", c("task", "method", "iter"), c("seconds", "rmse"))
tall <- function() means("tall", c("n", "method"), c("seconds", "rmse", "peak_mb"))
real <- function() means("real", c("task", "n", "method"), c("seconds", "rmse"))
threads <- function() means("threads", c("n", "chains", "cores"), "seconds")
shards <- function() means("shards", c("n", "shards"), c("seconds", "rmse", "cover_f", "cover_y"))
explain <- function() means("explain", "task", c("fit_seconds", "seconds", "error"))
encoding <- function() means("encoding", c("n", "p"), c("seconds", "added_mb"))

moves <- function() {
  rows <- means("moves", "method", c("moves", "seconds"))
  rows$rate <- rows$moves / rows$seconds
  rows
}

#' Effective draws a second.
ess <- function() {
  columns <- c("sigma_pooled", "f_pooled", "sigma_within", "f_within")
  rows <- means("ess", "method", c("seconds", columns))
  rows[columns] <- lapply(rows[columns], `/`, rows$seconds)
  rows
}

#' The seconds of the shortest chain of mlabs from which on the mean error is at most a peer's.
time_to_match <- function(task, peer) {
  rows <- small()
  chains <- rows[rows$task == task & !is.na(rows$iter), ]
  chains <- chains[order(chains$iter), ]
  worst_from_here <- rev(cummax(rev(chains$rmse)))
  chains$seconds[which(worst_from_here <= pick(rows, "rmse", task = task, method = peer))[1]]
}
