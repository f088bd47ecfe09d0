# Runs the accuracy benchmarks, and adds a row for each task, replicate and method to
# bench/results/<suite>.csv. Rows already there are kept, so a run resumes where it was stopped.
#
#   Rscript bench/run.R --suites=simulation --methods=mlabs,ranger
#
#   --suites, --tasks, --methods  comma-separated names; by default all
#   --replicates  a count or a range such as 3:5, in place of each suite's own
#   --data        the folder of the paper's real data sets
#   --python      a Python that has gpboost
#   --part        such as 1/2 and 2/2, to share the work among processes
#   --drop        remove the chosen methods' rows, of all replicates, and run nothing

source("bench/lib/module.R")
datasets <- module("datasets")
flags <- module("options")
store <- module("store")
suites <- module("suites")$all

suite_jobs <- function(name, given) {
  suite <- suites[[name]]
  chosen <- function(part) {
    known <- unique(unlist(lapply(suites, function(other) names(other[[part]]))))
    intersect(names(suite[[part]]), flags$choices(given[[part]], known))
  }
  do.call(rbind, lapply(chosen("methods"), function(method) {
    count <- max(suite$replicates, suite$more[method], na.rm = TRUE)
    replicate <- flags$replicates(c(given$replicates, count)[[1]])
    expand.grid(suite = name, task = chosen("tasks"), replicate, method, stringsAsFactors = FALSE)
  }))
}

# Replicates come in order, so that a run cut short leaves balanced results.
own_jobs <- function(jobs, part) {
  part <- as.integer(strsplit(part, "/", fixed = TRUE)[[1]])
  stopifnot("--part must be like 1/2" = length(part) == 2 && part[[1]] %in% seq_len(part[[2]]))
  task <- match(paste(jobs$suite, jobs$task), unique(paste(jobs$suite, jobs$task)))
  own <- (task + jobs$replicate) %% part[[2]] == part[[1]] - 1
  jobs[own, ][order(jobs$replicate[own], task[own]), ]
}

is_recorded <- function(jobs) {
  key <- function(rows) paste(rows$task, rows$replicate, rows$method)
  recorded <- lapply(unique(jobs$suite), function(suite) paste(suite, key(store$read(suite))))
  paste(jobs$suite, key(jobs)) %in% unlist(recorded)
}

# The replicate's number seeds the data, and that number plus 50,000 the fits.
run_job <- function(job) {
  suite <- suites[[job$suite]]
  method <- suite$methods[[job$method]]
  if (!requireNamespace(method$package, quietly = TRUE)) {
    datasets$unavailable("the package ", method$package, " is not installed")
  }
  set.seed(job$replicate)
  splits <- suite$tasks[[job$task]]()
  if (!is.null(method$takes) && !method$takes(splits[[1]]$train$y)) {
    return(NULL)
  }
  splits <- lapply(splits, c(method$prepare, identity)[[1]])
  set.seed(50000L + job$replicate)
  time <- system.time(results <- lapply(splits, method$predict), FALSE)
  if (job$method %in% suite$describes) {
    further <- lapply(Map(method$describe, splits, results), as.list)
    results <- Map(utils::modifyList, results, further)
  }
  store$update(job$suite, keys = c("task", "replicate", "method"), data.frame(
    job[c("task", "replicate", "method")],
    version = format(utils::packageVersion(method$package)),
    seconds = signif(sum(time[-3], na.rm = TRUE) / length(splits), 3),
    suite$score(splits, results)
  ))
}

# Gives why the job was not done, or NULL.
attempt <- function(job) {
  tryCatch(
    {
      suppressMessages(suppressWarnings(run_job(job)))
      NULL
    },
    bench_unavailable = function(error) paste0("Skipped ", job$method, ": ", error$message, "."),
    error = function(error) {
      paste0("FAILED: ", toString(job), ": ", conditionMessage(error))
    }
  )
}

given <- flags$read(list(
  suites = NULL, tasks = NULL, methods = NULL, replicates = NULL, data = "paper-data", python = "",
  part = "1/1", drop = FALSE
))
options(mc.cores = 1, bench.data = given$data, bench.python = given$python)
jobs <- do.call(rbind, lapply(flags$choices(given$suites, names(suites)), suite_jobs, given))
stopifnot("No suite has those tasks and methods" = NROW(jobs) > 0)
names(jobs) <- c("suite", "task", "replicate", "method")

if (isTRUE(given$drop)) {
  stopifnot("--drop needs --methods" = !is.null(given$methods))
  for (own in Filter(function(own) !is.null(store$read(own$suite[[1]])), split(jobs, jobs$suite))) {
    store$rewrite(own$suite[[1]], function(rows) {
      rows[!(rows$method %in% own$method & rows$task %in% own$task), ]
    })
  }
  quit()
}

jobs <- own_jobs(jobs, given$part)
jobs <- jobs[!is_recorded(jobs), ]
for (suite in unique(jobs$suite[jobs$method == "mlabs"])) module("speed")$record_machine(suite)
problems <- unique(unlist(lapply(seq_len(nrow(jobs)), function(i) attempt(jobs[i, ]))))
for (problem in problems) message(problem)
quit(status = as.integer(any(grepl("^FAILED", problems))))
