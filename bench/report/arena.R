# mlabs beside the published results of TabArena.

compare <- module("compare")
md <- module("markdown")
store <- module("store")

methods <- c(
  catboost = "CatBoost", catboost_tuned = "CatBoost, tuned", realmlp_tuned = "RealMLP, tuned",
  autogluon = "AutoGluon", tabicl2 = "TabICL 2", tabpfn3 = "TabPFN-3"
)
kinds <- c(number = "Numbers", two = "Two classes", many = "Many classes")

# Each task's mean losses over the seeds.
by_task <- function() {
  rows <- store$read("arena")
  stats::aggregate(rows[c("mlabs", "seconds", "confirmed", names(methods))], rows["task"], mean)
}

standings <- function() {
  rows <- by_task()
  parts <- split(rows, factor(sub("__.*", "", rows$task), names(kinds), kinds))
  table <- vapply(parts, function(own) {
    md$fixed(apply(own[c("mlabs", names(methods))] / own$catboost, 2, compare$geometric_mean))
  }, character(1 + length(methods)))
  colnames(table) <- paste0(kinds, " (", vapply(parts, nrow, 1L), ")")
  wins <- colSums(rows$mlabs < rows[names(methods)])
  md$table(cbind(
    `Loss over default CatBoost's` = c("**mlabs**", methods), table,
    `mlabs is better on` = c("", paste(wins, "of", nrow(rows)))
  ))
}

details <- function() {
  rows <- by_task()
  name <- sub(".*__", "", rows$task)
  over <- rows$mlabs / rows$tabpfn3
  worst <- utils::head(order(-over), 4)
  md$wrap(
    "mlabs is farthest behind TabPFN-3 on ",
    toString(paste0(name[worst], " (", md$fixed(over[worst]), " times its loss)")),
    ". Its median time is ", md$number(stats::median(rows$seconds), 2), " seconds on one thread. ",
    "The splits that are unconfirmed are those of ", toString(name[rows$confirmed == 0]), "."
  )
}

blocks <- list(arena = standings, arena_details = details)
