# The tables of the benchmark of linear terms and groups.

md <- module("markdown")
store <- module("store")

#' A row for each task and method, with `summarise()` of its scores and the number of replicates.
summary_table <- function(suite, summarise) {
  rows <- store$read(paste0("effects_", suite))
  if (is.null(rows)) {
    return(md$table(NULL))
  }
  in_order <- lapply(rows[c("method", "task")], function(x) factor(x, unique(x)))
  md$table(do.call(rbind, lapply(split(rows, in_order, drop = TRUE), function(own) {
    data.frame(
      own[1, c("task", "method")], as.list(summarise(own)), seconds = mean(own$seconds),
      replicates = nrow(own), check.names = FALSE
    )
  })))
}

blocks <- list(
  effects_mixed = function() {
    summary_table("mixed", function(own) {
      gaps <- c(own$gap.arm, own$gap.dose)
      widths <- md$fixed(range(own$width.arm, own$width.dose))
      c(
        `mean gap` = md$fixed(mean(gaps)), `largest gap` = md$fixed(max(gaps)),
        widths = paste(widths, collapse = " to ")
      )
    })
  },
  effects_curved = function() summary_table("curved", function(own) c(RMSE = mean(own$rmse))),
  effects_intervals = function() {
    summary_table("intervals", function(own) {
      c(
        bias = md$fixed(mean(own$error), 3, "+"), coverage = md$percent(mean(own$covers)),
        power = md$percent(mean(own$finds))
      )
    })
  }
)
