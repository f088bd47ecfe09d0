# The choices that a user may fix by hand. ?mlabs_choices describes them.

choice_names <- c("copies", "wild", "weak_signal", "controls", "noise", "process", "runs")

is_covariance <- function(x) {
  is_sizes <- function(x) is.numeric(x) && all(is.finite(x) & x >= 0 & x < 1e20) && any(x > 0)
  is.list(x) && is_sizes(x[["variances"]]) && length(x[["variances"]]) == 5L &&
    is_sizes(x[["relevances"]])
}

# What a choice must be, if the value is not that.
choice_fault <- function(name, x) {
  unless <- function(is_valid, ...) if (!isTRUE(is_valid)) paste(...)
  switch(name,
    copies = ,
    weak_signal = unless(is_flags(x, 1L), "TRUE or FALSE"),
    wild = unless(is_counts(x, length(x)) && all(x > 0), "a vector of row numbers"),
    controls = unless(is_labels(x), "a character vector of names of linear columns"),
    noise = unless(
      is_labels(x) && isTRUE(x %in% c("normal", "mixture", "skewed")),
      "\"normal\", \"mixture\" or \"skewed\""
    ),
    process = unless(
      is.list(x) && all(vapply(x, function(own) isFALSE(own) || is_covariance(own), NA)),
      "a list with, for each process, FALSE or a list of five `variances` and the `relevances`"
    ),
    runs = unless(is_counts(x, 1L) && x >= 1, "a whole number from 1")
  )
}

check_choices <- function(choices) {
  names <- names(choices) %or% character(length(choices))
  if (!is.list(choices) || !all(names %in% choice_names) || anyDuplicated(names) > 0L) {
    abort_mlabs(
      "argument", "`choices` must be a list whose names are among ",
      enumerate(quote_name(choice_names), Inf), ", each once."
    )
  }
  choices <- Filter(Negate(is.null), choices)
  for (name in names(choices)) {
    for (fault in choice_fault(name, choices[[name]])) abort_choice(name, "must be ", fault, ".")
  }
  choices
}

abort_choice <- function(name, ...) {
  abort_mlabs("argument", "`choices$", name, "` ", ...)
}

# Refuses a choice that this fit does not have.
check_choices_apply <- function(choices, fit) {
  for (name in intersect(c("wild", "weak_signal", "noise"), names(choices))) {
    if (fit$family != "continuous") abort_choice(name, "needs the continuous family.")
  }
  if (length(choices$controls) > 0L && is.null(fit$design$stated)) {
    abort_choice("controls", "needs linear() in the formula.")
  }
  count <- sum(has_processes(fit$prior))
  if (!is.null(choices$process) && length(choices$process) != count) {
    abort_choice("process", "must have ", count, " elements: one for each process of the prior.")
  }
}

has_processes <- function(prior) {
  !vapply(lapply(prior$predictors, `[[`, "integrated"), is.null, NA)
}

# Where the user's `rows` lie in the sampler's `order`.
fixed_wild_rows <- function(rows, order) {
  if (is.null(rows)) {
    return(NULL)
  }
  if (any(rows > length(order)) || sum(!order %in% rows) < min(3L, length(order))) {
    abort_choice("wild", "must number fitted rows, and leave at least 3 of them.")
  }
  which(order %in% rows)
}
