# Runs tasks on the workers of the user's `future::plan()`.

# 0 unless the user has started a parallel plan, which loads the package.
count_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "uniprocess")) {
    return(0)
  }
  future::nbrOfWorkers()
}

#' Run every task, on workers if there are any
#'
#' @param tasks A list from `plan_tasks()`.
#' @param prepare A function that gives a task its data and the function that does its `work`. It is
#'   called as a worker becomes free, so that few copies exist at a time.
#' @param progress A function of the fraction done, or `NULL`.
#' @noRd
run_tasks <- function(tasks, prepare, progress) {
  if (count_workers() > 0) {
    arguments <- function(i) list(prepare(tasks[[i]]))
    name <- function(i) {
      paste0("chain ", enumerate(tasks[[i]]$chains), " of shard ", tasks[[i]]$shard)
    }
    return(run_on_workers(length(tasks), work_on_task, arguments, name, progress %or% identity))
  }
  lapply(seq_along(tasks), function(i) {
    task <- prepare(tasks[[i]])
    task$work(task, if (!is.null(progress)) function(done) progress((i - 1 + done) / length(tasks)))
  })
}

#' Call `work` on the workers, once for each of `count` sets of arguments
#'
#' @param work A function of the package.
#' @param arguments A function of a position: a list of arguments, to which the `allowance` of
#'   threads is added.
#' @param name A function of a position: what was lost if its worker fails, in words.
#' @param progress A function of the fraction done.
#' @noRd
run_on_workers <- function(count, work, arguments, name, progress = identity) {
  # The data are meant to travel, so future's guard against large globals is lifted unless set.
  old <- options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  on.exit(options(old))
  futures <- results <- vector("list", count)
  workers <- count_workers()
  allowance <- list(allowance = thread_allowance(count))
  on_task <- function(i, code) {
    tryCatch(code, FutureError = function(error) abort_worker(error, name(i)))
  }
  waiting <- seq_len(count)
  # Every running task is polled, so that a dead worker is noticed while the others still work.
  while (length(waiting) > 0L) {
    for (i in waiting[seq_len(min(workers, length(waiting)))]) {
      if (is.null(futures[[i]])) {
        futures[[i]] <- on_task(i, launch_future(work, c(arguments(i), allowance)))
      } else if (on_task(i, future::resolved(futures[[i]], timeout = 0.01))) {
        results[[i]] <- on_task(i, future::value(futures[[i]]))
        futures[i] <- list(NULL)
        waiting <- setdiff(waiting, i)
      }
    }
    progress(1 - length(waiting) / count)
    Sys.sleep(0.01)
  }
  results
}

launch_future <- function(work, arguments) {
  future::future(
    quote(do.call(work, arguments)),
    substitute = FALSE, envir = baseenv(), packages = "mlabs",
    globals = list(work = work, arguments = arguments)
  )
}

work_on_task <- function(task, allowance) {
  task$threads <- worker_threads(task$threads, allowance)
  task$work(task)
}

#' What the plan says of a worker's threads
#'
#' @param tasks A count: how many tasks there are to run.
#' @return `sharing`, the most busy workers that may be on one machine, and `nested`, the number of
#'   workers that the plan's second level gives to each.
#' @noRd
thread_allowance <- function(tasks) {
  levels <- lapply(future::plan("list"), function(level) formals(level)$workers)
  hosts <- levels[[1L]]
  if (inherits(hosts, "cluster")) {
    hosts <- unlist(lapply(hosts, `[[`, "host"))
  }
  list(
    sharing = min(tasks, if (is.character(hosts)) max(table(hosts)) else count_workers()),
    nested = if (length(levels) > 1L && is.numeric(levels[[2L]])) unclass(levels[[2L]]) else 1L
  )
}

# Called on a worker, where future has set `mc.cores` to 1 whatever the machine and the plan.
worker_threads <- function(cores, allowance) {
  old <- options(mc.cores = NULL)
  on.exit(options(old))
  as.integer(min(cores, max(future::availableCores() %/% allowance$sharing, allowance$nested, 1L)))
}

abort_worker <- function(error, lost) {
  abort_mlabs(
    "worker", "A worker failed to return ", lost, ". The future package says:\n",
    conditionMessage(error), "\nIf the worker died, it may have run out of memory. Restart the ",
    "workers with future::plan() and try again."
  )
}
