# Runs the accuracy benchmarks and adds one row for each task, replicate and method to
# results/<suite>.csv. Rows already there are kept, so a run resumes where it was stopped.
# From the top of the repository:
#
#   Rscript inst/bench/run.R --suites=simulation --methods=mlabs,ranger --replicates=20
#
#   --suites, --tasks, --methods  comma-separated names; by default all suites, and the usual
#                                 methods of each. The method "ablation" stands for all variants
#                                 of the default with one ingredient switched off
#   --replicates  a count or a range such as 3:5; the replicate's number seeds its data
#   --data        the folder of the paper's real data sets
#   --part        such as 1/2 and 2/2, to share the work among processes
#   --drop        remove the chosen methods' rows, of all replicates, and run nothing

source("inst/bench/lib/module.R", chdir = TRUE)
flags <- module("options")
store <- module("store")
tasks <- module("tasks")
methods <- module("methods")
scores <- module("scores")

usual_methods <- function(suite) {
  extra <- switch(suite,
    simulation = c("mlabs_paper", "mlabs_lark", "mlabs_lark_all", "mlabs_short"),
    factors = "mlabs_one_hot",
    simple = c("mean", "lm"),
    missing = c("mlabs_impute", "mlabs_drop_rows")
  )
  c("mlabs", extra, "ranger", "earth", "earth_degree2", "dbarts", "BART", "BASS", "SoftBart")
}

suite_jobs <- function(suite, given) {
  chosen <- flags$choices(given$methods, c(names(methods$all), "ablation"), usual_methods(suite))
  if ("ablation" %in% chosen) {
    chosen <- union(setdiff(chosen, "ablation"), names(methods$variants$without))
  }
  every_task <- unlist(lapply(tasks$suites, names))
  expand.grid(
    method = chosen,
    task = intersect(names(tasks$suites[[suite]]), flags$choices(given$tasks, every_task)),
    suite = suite,
    replicate = flags$replicates(given$replicates),
    stringsAsFactors = FALSE
  )
}

# Replicates come in order, so that a run cut short leaves balanced results.
own_jobs <- function(jobs, part) {
  part <- as.integer(strsplit(part, "/", fixed = TRUE)[[1]])
  stopifnot("--part must be like 1/2" = length(part) == 2 && part[[1]] %in% seq_len(part[[2]]))
  jobs <- jobs[order(jobs$replicate), ]
  turn <- match(jobs$task, unique(jobs$task)) + jobs$replicate
  jobs[turn %% part[[2]] == part[[1]] - 1, ]
}

is_recorded <- function(jobs) {
  key <- function(rows) paste(rows$task, rows$replicate, rows$method)
  recorded <- lapply(unique(jobs$suite), function(suite) paste(suite, key(store$read(suite))))
  paste(jobs$suite, key(jobs)) %in% unlist(recorded)
}

run_job <- function(job, folder) {
  method <- methods$all[[job$method]]
  splits <- tasks$splits(job$suite, job$task, job$replicate, folder)
  if (is.factor(splits[[1]]$train$y) && !method$binary) {
    return(message("Skipping ", job$method, " on ", job$task, ": it is for numeric responses."))
  }
  splits <- lapply(splits, method$prepare)
  seed <- 50000L + job$replicate
  set.seed(seed)
  time <- system.time(results <- suppressWarnings(lapply(splits, method$predict)), FALSE)
  if (job$suite == "simulation" && !is.null(method$intervals)) {
    results <- Map(method$intervals, splits, results)
  }
  store$add(job$suite, data.frame(
    job[c("task", "replicate", "method")],
    version = methods$version(job$method),
    seed = seed,
    seconds = round((time[["user.self"]] + time[["sys.self"]]) / length(splits), 3),
    scores$replicate_scores(splits, results)
  ))
}

# Gives TRUE unless the job failed.
attempt <- function(job, folder) {
  label <- paste(job$method, "on", job$task, "replicate", job$replicate)
  tryCatch(
    {
      run_job(job, folder)
      TRUE
    },
    error = function(error) {
      skipped <- inherits(error, "bench_unavailable")
      message(if (skipped) "Skipping " else "FAILED: ", label, ": ", conditionMessage(error))
      skipped
    }
  )
}

options(mc.cores = 1)
given <- flags$read(list(
  suites = NULL, tasks = NULL, methods = NULL, replicates = "5", data = NULL, part = "1/1",
  drop = FALSE
))
suites <- flags$choices(given$suites, names(tasks$suites))
jobs <- do.call(rbind, lapply(suites, suite_jobs, given))

if (isTRUE(given$drop)) {
  stopifnot("--drop needs --methods" = !is.null(given$methods))
  for (suite in suites) {
    store$remove(suite, function(rows) rows$method %in% jobs$method & rows$task %in% jobs$task)
  }
  quit()
}

jobs <- own_jobs(jobs[jobs$method %in% methods$installed(unique(jobs$method)), ], given$part)
jobs <- jobs[!is_recorded(jobs), ]
message(nrow(jobs), " results to compute.")
succeeded <- vapply(seq_len(nrow(jobs)), function(i) attempt(jobs[i, ], given$data), NA)
quit(status = if (all(succeeded)) 0 else 1)
