# Fits mlabs at its defaults to tasks of TabArena, and adds its losses to bench/results/arena.csv
# beside the published ones. Rows already there are kept, so a run resumes where it was stopped.
#
#   Rscript bench/arena.R --data=tabarena
#
#   --data        a folder with a folder for each task, named number__*, two__* or many__*, that
#                 holds train.csv and test.csv, perhaps compressed, with the response as `y`; and
#                 scores.csv, with a row for each `task`, whether its split is `confirmed`, and a
#                 column of losses for each published method
#   --replicates  a count or a range; each is one seed of the fit

source("bench/lib/module.R")
flags <- module("options")
scores <- module("scores")
store <- module("store")
published <- names(module("arena", "report")$methods)

losses <- list(
  number = scores$rmse, many = scores$log_loss,
  two = function(chance, y) 1 - scores$auc(chance, as.integer(y) == 2)
)

run_task <- function(folder, kind, seed) {
  parts <- lapply(c(train = "^train[.]csv", test = "^test[.]csv"), function(pattern) {
    utils::read.csv(list.files(folder, pattern, full.names = TRUE), na.strings = c("", "NA"))
  })
  if (kind != "number") {
    classes <- sort(unique(parts$train$y))
    for (part in names(parts)) parts[[part]]$y <- factor(parts[[part]]$y, classes)
  }
  time <- system.time(suppressWarnings({
    found <- stats::predict(mlabs::mlabs(y ~ ., parts$train, seed = seed), parts$test)
  }))
  data.frame(mlabs = losses[[kind]](found, parts$test$y), seconds = sum(time[1:2]))
}

given <- flags$read(list(data = "tabarena", replicates = "2"))
options(mc.cores = 1)
tasks <- utils::read.csv(file.path(given$data, "scores.csv"))
module("speed")$record_machine("arena")

for (replicate in flags$replicates(given$replicates)) {
  done <- store$read("arena")
  for (row in which(!tasks$task %in% done$task[done$replicate == replicate])) {
    task <- tasks$task[[row]]
    found <- run_task(file.path(given$data, task), sub("__.*", "", task), 50000L + replicate)
    store$update("arena", keys = c("task", "replicate"), data.frame(
      tasks[row, c("task", "confirmed")], replicate,
      version = format(utils::packageVersion("mlabs")), found, tasks[row, published]
    ))
  }
}
