# Result files: CSV tables that several processes may add to at once.

#' The file of a table, in `bench/results` or in the folder that MLABS_BENCH_RESULTS names.
path <- function(name) {
  file.path(Sys.getenv("MLABS_BENCH_RESULTS", "bench/results"), paste0(name, ".csv"))
}

#' A table as a data frame, or NULL if nothing has been recorded in it.
read <- function(name) {
  if (!file.exists(path(name))) {
    return(NULL)
  }
  header <- names(utils::read.csv(path(name), nrows = 1))
  classes <- ifelse(header == "version", "character", NA)
  utils::read.csv(path(name), colClasses = classes, na.strings = "")
}

#' Adds rows to a table, in place of those that agree with them in the columns `keys`. A column
#' that only one side has is left empty on the other.
update <- function(name, rows, keys) {
  key <- function(table) do.call(paste, as.list(table[keys]))
  rewrite(name, function(old) {
    columns <- union(names(old), names(rows))
    both <- lapply(Filter(NROW, list(old[!key(old) %in% key(rows), ], rows)), function(table) {
      table[setdiff(columns, names(table))] <- NA
      table[columns]
    })
    do.call(rbind, both)
  })
}

#' Replaces a table by `change(table)`. Readers see the old file or the new one, whole.
rewrite <- function(name, change) {
  locked(name, {
    rows <- change(read(name))
    rows[] <- lapply(rows, function(column) {
      if (is.double(column)) signif(column, 5) else gsub("[,\"]", "", column)
    })
    draft <- paste0(path(name), ".new")
    utils::write.csv(rows, draft, quote = FALSE, na = "", row.names = FALSE)
    file.rename(draft, path(name))
  })
}

# Creating a folder is atomic on every platform, so a folder serves as the lock.
locked <- function(name, action) {
  dir.create(dirname(path(name)), showWarnings = FALSE, recursive = TRUE)
  lock <- paste0(path(name), ".lock")
  deadline <- Sys.time() + 60
  while (!dir.create(lock, showWarnings = FALSE)) {
    if (Sys.time() > deadline) {
      stop("Cannot take the lock ", lock, ". Remove it if no run is going.", call. = FALSE)
    }
    Sys.sleep(0.05)
  }
  on.exit(unlink(lock, recursive = TRUE))
  invisible(action)
}
