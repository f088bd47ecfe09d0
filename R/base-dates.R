# Dates and times that a file left as text. Only spellings with the year first are read, since in
# the others the day and the month cannot be told apart.

# ISO 8601, and its variants with slashes or full stops, or with a space in place of the T.
date_pattern <- paste0(
  "^(?<date>[0-9]{4}(?<mark>[-/.])[0-9]{1,2}\\k<mark>[0-9]{1,2})",
  "(?:(?:T| +)(?<minutes>[0-9]{1,2}:[0-5][0-9])(?<seconds>:(?:[0-5][0-9]|60)(?:[.,][0-9]+)?)?",
  " ?(?<zone>Z|UTC|GMT|(?<hours_ahead>[-+](?:0[0-9]|1[0-4]))(?::?(?<minutes_ahead>[0-5][0-9]))?)?",
  ")?$"
)

#' Read dates and times
#'
#' @param text A character vector.
#' @param zone A string: the time zone of the values that name none.
#' @return For each value its `seconds` since 1970, which are NA if it is no date; whether it
#'   `has_time` and `has_zone`; and whether it `is_stray`, which is neither a date nor blank.
#' @noRd
parse_dates <- function(text, zone = "UTC") {
  values <- unique(text)
  plain <- replace(searchable(values), is.na(values), "")
  # ISO 8601's basic format, as in 20240131T090000Z.
  plain <- sub("^(....)(..)(..)T(..)([0-9]{2})([0-9]{2})", "\\1-\\2-\\3T\\4:\\5:\\6", plain)
  found <- regexpr(date_pattern, plain, ignore.case = TRUE, perl = TRUE)
  part <- function(name, otherwise = "") {
    start <- attr(found, "capture.start")[, name]
    text <- substring(plain, start, start + attr(found, "capture.length")[, name] - 1L)
    replace(text, !nzchar(text), otherwise)
  }
  clock <- paste0(
    chartr("/.", "--", part("date")), " ", part("minutes", "00:00"),
    chartr(",", ".", part("seconds", ":00")), recycle0 = TRUE
  )
  read <- function(rows, zone) as.double(as.POSIXct(clock[rows], zone, "%Y-%m-%d %H:%M:%OS"))
  has_zone <- nzchar(part("zone"))
  hours <- part("hours_ahead", "0")
  minutes <- as.double(part("minutes_ahead", "0")) * ifelse(startsWith(hours, "-"), -1, 1)
  seconds <- numeric(length(values))
  seconds[has_zone] <- read(has_zone, "UTC")
  seconds[!has_zone] <- read(!has_zone, zone)
  lapply(list(
    seconds = seconds - 3600 * as.double(hours) - 60 * minutes, has_time = nzchar(part("minutes")),
    has_zone = has_zone, is_stray = is.na(seconds) & !plain %in% c("", "NA")
  ), `[`, match(text, values))
}

from_seconds <- function(seconds, kind, zone) {
  if (kind == "date") .Date(seconds / 86400) else .POSIXct(seconds, zone)
}

time_zone <- function(x) {
  c(attr(x, "tzone"), "")[[1L]]
}

# A vector of no length, which keeps only the kind of a column and its time zone.
prototype_of <- function(x) {
  if (inherits(x, "POSIXt")) {
    return(.POSIXct(numeric(), time_zone(x)))
  }
  if (inherits(x, "Date")) .Date(numeric()) else if (is_numbers(x)) numeric() else character()
}

is_numbers <- function(x) {
  is.numeric(x) && !inherits(x, "integer64")
}

#' Read a new column as the dates or times of training
#'
#' Text that names no time zone is on the clock of the training times. If those were such text
#' themselves, they have no zone, and new times are compared with them by their own clock.
#'
#' @param x The column. It is returned as it is unless it, or that of training, is text.
#' @param kind,prototype Those of the column in training. The prototype may be `NULL`.
#' @noRd
as_trained_dates <- function(x, kind, prototype) {
  if (!kind %in% c("date", "time")) {
    return(x)
  }
  zone <- if (kind == "date") "UTC" else time_zone(prototype)
  if (is_text(x)) {
    read <- parse_dates(as.character(x), zone)
    return(if (any(read$is_stray)) x else from_seconds(read$seconds, kind, zone))
  }
  by_clock <- switch(c(attr(prototype, "text"), "none")[[1L]],
    clock = c("Date", "POSIXct"), zoned = "Date", character()
  )
  if (inherits(x, by_clock)) from_seconds(clock_seconds(x), kind, zone) else x
}

# The seconds since 1970 that a time would have if its clock were in UTC.
clock_seconds <- function(x) {
  if (inherits(x, "Date")) {
    return(86400 * as.double(x))
  }
  parts <- as.POSIXlt(x)
  86400 * as.double(as.Date(parts)) + 3600 * parts$hour + 60 * parts$min + parts$sec
}
