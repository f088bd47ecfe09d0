# Wall time and memory of fits, and a description of the machine they were taken on.

methods <- module("methods")
scores <- module("scores")

#' Wall seconds, finer than system.time() resolves them.
seconds <- function(action) {
  start <- Sys.time()
  force(action)
  as.numeric(Sys.time() - start, units = "secs")
}

#' A field of this process's memory in MB: "VmRSS" now, "VmHWM" at its peak. NA off Linux.
resident_mb <- function(field) {
  if (!file.exists("/proc/self/status")) {
    return(NA_real_)
  }
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
}

#' Runs a method once on a few rows, so that loading its package is not timed.
warm_up <- function(name) {
  data <- data.frame(y = sin(1:30), x1 = 1:30, x2 = cos(1:30))
  brief <- switch(name,
    mlabs = list(iter = 400, warmup = 200, draws = 100),
    BASS = list(nmcmc = 200, nburn = 100),
    SoftBart = list(opts = SoftBart::Opts(num_burn = 5, num_save = 5))
  )
  split <- list(train = data, test = data)
  invisible(suppressWarnings(do.call(methods$all[[name]]$predict, c(list(split), brief))))
}

#' One row: the time of fit plus prediction, and the error. `...` goes to the method.
fit_and_predict <- function(name, split, replicate, ...) {
  method <- methods$all[[name]]
  split <- method$prepare(split)
  set.seed(50000L + replicate)
  time <- seconds(result <- suppressWarnings(method$predict(split, ...)))
  data.frame(
    replicate = replicate, method = name, version = methods$version(name),
    seconds = time, rmse = scores$rmse(result$fit, scores$target(split))
  )
}

#' Calls the function `name` of the module `from` in a new R process, so that peak memory is
#' that call's alone.
in_new_process <- function(from, name, ...) {
  call <- function(from, name, arguments) {
    loader <- new.env()
    source("inst/bench/lib/module.R", local = loader, chdir = TRUE)
    options(mc.cores = 1)
    do.call(loader$module(from)[[name]], arguments)
  }
  callr::r(call, list(from, name, list(...)))
}

machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  field <- function(name) sub(".*: ", "", grep(paste0("^", name, "\\s*:"), info, value = TRUE)[1])
  data.frame(
    cpu = sprintf(
      "%s (family %s model %s)", field("model name"), field("cpu family"), field("model")
    ),
    cores = parallel::detectCores(),
    system = paste(utils::osVersion, R.version$arch),
    r = as.character(getRversion()),
    simd = bridge("wrap__simd_name")
  )
}

#' The value of a routine of the Rust library that the package does not export.
bridge <- function(routine) {
  result <- .Call(utils::getFromNamespace(routine, "mlabs"))
  if (!is.null(result$error)) stop(result$message, call. = FALSE)
  result$value
}
