# Result files: CSV tables that several processes may add to at once.

#' The file of a table, in `results/` or in the folder that MLABS_BENCH_RESULTS names.
path <- local({
  folder <- Sys.getenv("MLABS_BENCH_RESULTS", file.path(bench_folder, "results"))
  function(name) file.path(folder, paste0(name, ".csv"))
})

#' A table as a data frame, or NULL if nothing has been recorded in it.
read <- function(name) {
  if (!file.exists(path(name))) {
    return(NULL)
  }
  header <- names(utils::read.csv(path(name), nrows = 1))
  classes <- ifelse(header == "version", "character", NA)
  utils::read.csv(path(name), colClasses = classes, na.strings = "")
}

#' Replaces a table.
write <- function(name, rows) locked(name, write_rows(name, rows, append = FALSE))

#' Adds rows, which must have the table's columns, to a table.
add <- function(name, rows) locked(name, write_rows(name, rows, file.exists(path(name))))

#' Removes the rows for which `unwanted(table)` is TRUE.
remove <- function(name, unwanted) {
  locked(name, {
    rows <- read(name)
    if (!is.null(rows)) write_rows(name, rows[!unwanted(rows), ], append = FALSE)
  })
}

#' Adds rows to a table in place of those that agree with them in the columns `keys`.
update <- function(name, rows, keys) {
  key <- function(table) do.call(paste, table[keys])
  remove(name, function(old) key(old) %in% key(rows))
  add(name, rows)
}

write_rows <- function(name, rows, append) {
  if (append) {
    stopifnot(identical(readLines(path(name), 1), paste(names(rows), collapse = ",")))
  }
  rows[] <- lapply(rows, function(column) {
    if (is.double(column)) signif(column, 5) else gsub("[,\"]", "", column)
  })
  utils::write.table(rows, path(name),
    append = append, quote = FALSE, sep = ",", na = "", row.names = FALSE, col.names = !append
  )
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
