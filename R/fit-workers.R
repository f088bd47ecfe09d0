# Runs tasks on the workers of the user's `future::plan()`.

# 0 unless the user has started a parallel plan, which loads the package.
count_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "uniprocess")) {
    return(0)
  }
  future::nbrOfWorkers()
}

#' Run every task on a worker
#'
#' @param tasks A list from `plan_tasks()`.
#' @param prepare A function that gives a task its data. It is called as a worker becomes free, so
#'   that few copies exist at a time.
#' @param progress A function of the fraction done.
#' @noRd
run_on_workers <- function(tasks, prepare, progress) {
  # The data are meant to travel, so future's guard against large globals is lifted unless set.
  old <- options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  on.exit(options(old))
  workers <- count_workers()
  on_task <- function(i, code) {
    tryCatch(code, FutureError = function(error) abort_worker(tasks[[i]], error))
  }
  futures <- results <- vector("list", length(tasks))
  waiting <- seq_along(tasks)
  # Every running task is polled, so that a dead worker is noticed while the others still work.
  while (length(waiting) > 0L) {
    for (i in waiting[seq_len(min(workers, length(waiting)))]) {
      if (is.null(futures[[i]])) {
        futures[[i]] <- on_task(i, launch_task(prepare(tasks[[i]])))
      } else if (on_task(i, future::resolved(futures[[i]], timeout = 0.01))) {
        results[[i]] <- on_task(i, future::value(futures[[i]]))
        futures[i] <- list(NULL)
        waiting <- setdiff(waiting, i)
      }
    }
    progress(1 - length(waiting) / length(tasks))
    Sys.sleep(0.01)
  }
  results
}

launch_task <- function(task) {
  future::future(
    quote(work(task)),
    substitute = FALSE, envir = baseenv(), globals = list(work = work_on_task, task = task),
    packages = "mlabs"
  )
}

# A worker uses no more threads than its plan allots it.
work_on_task <- function(task) {
  task$control$threads <- min(task$control$threads, future::availableCores())
  run_task(task)
}

abort_worker <- function(task, error) {
  abort_mlabs(
    "worker", "A worker failed before it returned chain ", enumerate(task$chains), " of shard ",
    task$shard, ", so there is no fit. It may have run out of memory. Restart the workers with ",
    "future::plan() and try again.\n", conditionMessage(error)
  )
}
