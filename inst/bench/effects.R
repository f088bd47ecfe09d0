# Benchmarks linear terms and groups, and adds the scores to results/effects_<suite>.csv. Scores
# already there are kept, so a run resumes where it was stopped. From the top of the repository:
#
#   Rscript inst/bench/effects.R --python=python3
#
#   --suites, --tasks, --methods  comma-separated names; by default all
#   --replicates  a count or a range such as 3:5, in place of each suite's own
#   --python      a Python that has gpboost; without it that peer is skipped
#   --drop        remove the scores of the chosen suites and methods, and run nothing

source("inst/bench/lib/module.R", chdir = TRUE)
flags <- module("options")
store <- module("store")
suites <- module("effects-suites")$suites

given <- flags$read(list(
  suites = NULL, tasks = NULL, methods = NULL, replicates = NULL, python = "", drop = FALSE
))
options(mc.cores = 1, mlabs.bench_python = given$python)
chosen <- function(part, own) {
  known <- unique(unlist(lapply(suites, function(suite) names(suite[[part]]))))
  intersect(names(own[[part]]), flags$choices(given[[part]], known))
}

run_suite <- function(suite, table) {
  methods <- Filter(function(name) {
    found <- suite$methods[[name]]$is_installed()
    if (!found) message("Skipping ", name, ": it is not installed.")
    found
  }, chosen("methods", suite))
  jobs <- expand.grid(
    method = methods, task = chosen("tasks", suite),
    replicate = flags$replicates(c(given$replicates, suite$replicates)[[1]]),
    stringsAsFactors = FALSE
  )
  key <- function(rows) paste(rows$method, rows$task, rows$replicate)
  jobs <- jobs[!key(jobs) %in% key(store$read(table)), ]
  message(table, ": ", nrow(jobs), " results to compute.")
  for (job in split(jobs, seq_len(nrow(jobs)))) {
    set.seed(job$replicate)
    task <- suite$tasks[[job$task]]()
    run <- suite$methods[[job$method]]$run
    time <- system.time(scores <- suppressMessages(suppressWarnings(run(task))), FALSE)
    store$add(table, data.frame(job, as.list(scores), seconds = sum(time[-3], na.rm = TRUE)))
  }
}

for (name in flags$choices(given$suites, names(suites))) {
  table <- paste0("effects_", name)
  if (isTRUE(given$drop)) {
    store$remove(table, function(rows) rows$method %in% chosen("methods", suites[[name]]))
  } else {
    run_suite(suites[[name]], table)
  }
}
