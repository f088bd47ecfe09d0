# Wall time and memory. Each section gives the rows of one replicate.

datasets <- module("datasets")
scores <- module("scores")
store <- module("store")
variants <- module("variants")
methods <- c(variants$methods["mlabs"], module("peers")$methods)

seconds <- function(action) system.time(action)[["elapsed"]]

friedman <- function(n, replicate) {
  set.seed(replicate)
  split <- mlabs::sim_friedman(1, n = n)
  set.seed(50000L + replicate)
  split
}

# The value of a routine of the Rust library that the package does not export.
bridge <- function(routine) {
  result <- .Call(utils::getFromNamespace(routine, "mlabs"))
  if (!is.null(result$error)) stop(result$message, call. = FALSE)
  result$value
}

# A field of one of Linux's files in /proc, or NA.
system_field <- function(file, name) {
  lines <- if (file.exists(file)) readLines(file)
  trimws(sub("[^:]*:", "", grep(paste0("^", name, "\\s*:"), lines, value = TRUE)[1]))
}

#' Records the hardware on which the times of `runs` are taken.
record_machine <- function(runs) {
  cpu <- vapply(c("model name", "cpu family", "model"), system_field, "", file = "/proc/cpuinfo")
  store$update("machine", keys = "runs", data.frame(
    runs, cpu = sprintf("%s (family %s model %s)", cpu[[1]], cpu[[2]], cpu[[3]]),
    cores = parallel::detectCores(), system = paste(utils::osVersion, R.version$arch),
    r = format(getRversion()), simd = bridge("wrap__simd_name")
  ))
}

#' A fit and its predictions, with the peak memory of the process, which holds R and the data too.
timed_fit <- function(name, n, replicate) {
  loadNamespace(methods[[name]]$package)
  split <- methods[[name]]$prepare(friedman(n, replicate))
  time <- seconds(result <- methods[[name]]$predict(split))
  data.frame(
    n = as.integer(n), method = name, seconds = time, rmse = scores$rmse(result$fit, split$truth),
    peak_mb = peak_mb()
  )
}

peak_mb <- function() {
  as.numeric(sub(" kB", "", system_field("/proc/self/status", "VmHWM"))) * 1024 / 1e6
}

# The value of this module's function `name`.
in_new_process <- function(..., name) {
  callr::r(args = list(name, list(...)), func = function(name, arguments) {
    loader <- new.env()
    sys.source("bench/lib/module.R", loader)
    suppressWarnings(do.call(loader$module("speed")[[name]], arguments))
  })
}

# The most rows that each method is given.
most_rows <- c(
  mlabs = 1e6, catboost = 1e6, lightgbm = 1e6, ranger = 1e4, dbarts = 1e4, BART = 1e3, BASS = 1e3
)

rows <- function(replicate) {
  installed <- Filter(x = names(most_rows), function(name) {
    found <- nzchar(system.file(package = methods[[name]]$package))
    if (!found) message("Skipped ", name, ": it is not installed.")
    found
  })
  runs <- expand.grid(name = installed, n = 10^(2:6), stringsAsFactors = FALSE)
  runs <- runs[runs$n <= most_rows[runs$name], ]
  do.call(rbind, unname(Map(in_new_process, runs$name, runs$n, replicate, name = "timed_fit")))
}

threads <- function(replicate) {
  runs <- expand.grid(cores = 1:2, n = as.integer(c(1e3, 1e4, 1e5)))
  runs$seconds <- mapply(runs$cores, runs$n, FUN = function(cores, n) {
    split <- friedman(n, replicate)
    seconds(methods$mlabs$predict(split, cores = cores))
  })
  runs
}

# The shards run in turn, so `seconds` is their total work.
shards <- function(replicate) {
  do.call(rbind, lapply(c(1L, 4L), function(shards) {
    split <- friedman(20000, replicate)
    time <- seconds(result <- methods$mlabs$predict(split, shards = shards))
    found <- scores$usual(list(split), list(c(result, variants$intervals(split, result))))
    data.frame(shards, seconds = time, found[c("rmse", "cover_f")])
  }))
}

# The mean time of a call, over enough of them for the clock, after a first one.
repeated <- function(action) {
  calls <- ceiling(0.5 / max(seconds(action()), 0.005))
  seconds(for (call in seq_len(calls)) action()) / calls
}

# CatBoost's time to score one row, or NA.
catboost_row <- function(data, row) {
  if (!nzchar(system.file(package = "catboost"))) {
    message("Skipped catboost: it is not installed.")
    return(NA_real_)
  }
  pool <- function(rows, ...) {
    catboost::catboost.load_pool(list2DF(lapply(rows[names(rows) != "y"], as.double)), ...)
  }
  model <- catboost::catboost.train(pool(data, label = data$y), params = list(
    thread_count = 1, logging_level = "Silent", allow_writing_files = FALSE
  ))
  repeated(function() catboost::catboost.predict(model, pool(row), thread_count = 1))
}

# What it costs to use a fit that has a Gaussian process.
use <- function(replicate) {
  set.seed(replicate)
  boston <- datasets$packaged("MASS", "Boston")
  names(boston)[names(boston) == "medv"] <- "y"
  wave <- data.frame(matrix(stats::runif(8 * 4000), ncol = 8))
  wave$y <- sin(2 * rowSums(wave)) + stats::rnorm(4000, 0, 0.1)
  splits <- list(
    Boston = list(boston, boston[rep_len(seq_len(nrow(boston)), 1000), ]),
    Wave = list(wave[1:3000, ], wave[3001:4000, ])
  )
  do.call(rbind, unname(Map(names(splits), splits, f = function(data, split) {
    new <- split[[2]]
    row <- new[1, ]
    time <- seconds(fit <- mlabs::mlabs(y ~ ., split[[1]], seed = replicate))
    score <- function(...) repeated(function() stats::predict(fit, ...))
    data.frame(
      data, n = nrow(split[[1]]), fit = time, first = seconds(stats::predict(fit, row)),
      one = score(row), catboost = catboost_row(split[[1]], row), many = score(new),
      intervals = score(new, interval = "prediction"),
      thinned = score(new, interval = "prediction", ndraws = 100),
      explain = seconds(mlabs::mlabs_explain(fit, new))
    )
  })))
}

#' A fit of 100,000 times to an event, or of as many counts with the same link.
timed_events <- function(family, replicate) {
  data <- friedman(1e5, replicate)$train
  rate <- exp(as.vector(scale(data$y)) / 2)
  data$y <- if (family == "poisson") {
    stats::rpois(1e5, rate)
  } else {
    time <- sqrt(stats::rexp(1e5, rate))
    end <- stats::runif(1e5, 0, 3)
    survival::Surv(pmin(time, end), time <= end)
  }
  loadNamespace("survival")
  data.frame(family, seconds = seconds(mlabs::mlabs(y ~ ., data, family)), peak_mb = peak_mb())
}

events <- function(replicate) {
  do.call(rbind, lapply(c("poisson", "hazard"), in_new_process, name = "timed_events", replicate))
}

# Each instruction set's vector loops, beside the plain loop and the processor's limit.
loops <- function(replicate) data.frame(bridge("wrap__time_loops"))

sections <- list(
  rows = rows, threads = threads, shards = shards, use = use, events = events, loops = loops
)
