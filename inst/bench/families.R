# Benchmarks the response families, and adds the scores to results/families.csv. Scores already
# there are kept, so a run resumes where it was stopped. From the top of the repository:
#
#   Rscript inst/bench/families.R --replicates=3
#
#   --suites, --tasks, --methods  comma-separated names; by default all
#   --replicates  a count or a range such as 3:5; the replicate's number seeds its data
#   --drop        remove the chosen scores, of all replicates, and run nothing

source("inst/bench/lib/module.R", chdir = TRUE)
flags <- module("options")
store <- module("store")
suites <- do.call(c, lapply(c("real", "simulated", "distributions"), function(part) {
  module(paste0("families-", part))$suites
}))

all_jobs <- function(given) {
  jobs <- do.call(rbind, lapply(flags$choices(given$suites, names(suites)), function(suite) {
    expand.grid(
      method = names(suites[[suite]]$methods), task = names(suites[[suite]]$tasks), suite = suite,
      replicate = flags$replicates(given$replicates), stringsAsFactors = FALSE
    )
  }))
  jobs <- jobs[jobs$task %in% flags$choices(given$tasks, unique(jobs$task)), ]
  jobs <- jobs[jobs$method %in% flags$choices(given$methods, unique(jobs$method)), ]
  jobs[order(jobs$replicate), c("suite", "task", "replicate", "method")]
}

# Scores, the time to fit and predict among them, are means over the splits.
run_job <- function(job) {
  suite <- suites[[job$suite]]
  method <- suite$methods[[job$method]]
  if (!requireNamespace(method$package, quietly = TRUE)) {
    return(message("Skipping ", job$method, ": ", method$package, " is not installed."))
  }
  set.seed(job$replicate)
  splits <- suite$tasks[[job$task]]()
  seed <- 50000L + job$replicate
  set.seed(seed)
  scores <- colMeans(do.call(rbind, lapply(splits, function(split) {
    time <- system.time(result <- suppressWarnings(method$predict(split)), FALSE)
    c(suite$score(split, result), seconds = time[["user.self"]] + time[["sys.self"]])
  })))
  store$add("families", data.frame(
    job,
    version = as.character(utils::packageVersion(method$package)), seed = seed,
    measure = names(scores), value = scores, row.names = NULL
  ))
}

options(mc.cores = 1)
given <- flags$read(list(
  suites = NULL, tasks = NULL, methods = NULL, replicates = "1", drop = FALSE
))
jobs <- all_jobs(given)
key <- function(rows, columns = names(jobs)) do.call(paste, as.list(rows[columns]))

if (isTRUE(given$drop)) {
  stopifnot("--drop needs --methods" = !is.null(given$methods))
  columns <- c("suite", "task", "method")
  store$remove("families", function(rows) key(rows, columns) %in% key(jobs, columns))
  quit()
}

jobs <- jobs[!key(jobs) %in% key(store$read("families")), ]
message(nrow(jobs), " results to compute.")
for (i in seq_len(nrow(jobs))) {
  tryCatch(run_job(jobs[i, ]), bench_unavailable = function(error) {
    message("Skipping ", jobs$task[[i]], ": ", conditionMessage(error))
  })
}
