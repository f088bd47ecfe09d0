# Command-line options of the form --name=value.

#' The list `defaults`, with the values given on the command line as strings. An option without
#' a value is TRUE.
read <- function(defaults, arguments = commandArgs(trailingOnly = TRUE)) {
  for (argument in arguments) {
    name <- sub("^--([^=]*).*", "\\1", argument)
    if (!startsWith(argument, "--") || !name %in% names(defaults)) {
      known <- toString(paste0("--", names(defaults)))
      stop("Unknown option ", argument, ". The options are ", known, ".", call. = FALSE)
    }
    defaults[[name]] <- if (grepl("=", argument)) sub("^[^=]*=", "", argument) else TRUE
  }
  defaults
}

#' "a,b" as c("a", "b"), each of which must be in `known`. NULL means `otherwise`.
choices <- function(value, known, otherwise = known) {
  if (is.null(value)) {
    return(otherwise)
  }
  chosen <- strsplit(value, ",", fixed = TRUE)[[1]]
  unknown <- setdiff(chosen, known)
  if (length(unknown) > 0) {
    stop("Unknown: ", toString(unknown), ". Choose from ", toString(known), ".", call. = FALSE)
  }
  chosen
}

#' "5" as 1:5, and "3:5" as 3:5.
replicates <- function(value) {
  if (!grepl("^([1-9][0-9]*:)?[1-9][0-9]*$", value)) {
    stop("--replicates must be a count such as 20, or a range such as 3:5.", call. = FALSE)
  }
  ends <- as.integer(strsplit(as.character(value), ":", fixed = TRUE)[[1]])
  if (length(ends) == 1) seq_len(ends) else ends[[1]]:ends[[2]]
}
