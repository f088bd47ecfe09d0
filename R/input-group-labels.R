# Which rows are in the same group. A group's label is what users see, and its key is what decides:
# labels that differ only in how they were typed have one key.

# The label of each row's group. Fits of format 2 call this by name, for groups such as `a:b`.
group_labels <- function(...) {
  join_labels(lapply(list(...), function(x) {
    if (inherits(x, "POSIXt")) {
      x <- time_labels(as.POSIXct(x))
    }
    text_values(if (is.double(x) && !is.object(x)) number_labels(x) else x)
  }))
}

# Later fits call this by name. A backslash marks the colons that are part of a label.
joint_labels <- function(...) {
  keys <- lapply(list(...), function(x) group_keys(group_labels(x)))
  join_labels(if (length(keys) > 1L) lapply(keys, replace_text, "([:\\\\])", "\\\\\\1") else keys)
}

join_labels <- function(each) {
  if (length(each) == 1L) {
    return(each[[1L]])
  }
  replace(do.call(paste, c(each, sep = ":")), Reduce(`|`, lapply(each, is.na)), NA)
}

# The levels of the grouping `name`, without those backslashes unless they tell two apart.
shown_labels <- function(levels, name, design) {
  call <- design$terms$calls[design$terms$labels == name]
  if (length(call) == 0L || called_name(call[[1L]]) != "joint_labels" || length(call[[1L]]) < 3L) {
    return(levels)
  }
  plain <- replace_text(levels, "\\\\(.)", "\\1")
  ifelse(plain %in% plain[duplicated(plain)], levels, plain)
}

# The same number must have the same label, whether it is stored as an integer or not.
number_labels <- function(x) {
  whole <- which(x == trunc(x))
  replace(as.character(replace(x, is.na(x), NA)), whole, sprintf("%.0f", x[whole] + 0))
}

# `as.character()` drops fractions of a second, and in R 4.2 spells a time by its neighbours.
time_labels <- function(x) {
  spell <- function(x) format(x + 5e-7, "%Y-%m-%d %H:%M:%OS6")
  labels <- sub("( 00:00:00)?[.]0+$|0+$", "", spell(x))
  # When clocks go back, an hour comes twice.
  again <- which(spell(x - 3600) == spell(x))
  replace(labels, again, paste0(labels[again], format(x[again], "%z")))
}

# Keys lack the white space around a label, and a time of midnight. Within a label, white space
# that is not plain spaces becomes one space.
group_keys <- function(labels) {
  values <- unique(labels)
  space <- "(?:[ \\t\\r\\n]|\\xc2\\xa0|\\xef\\xbb\\xbf)+"
  keys <- replace_text(values, paste0("^", space, "|", space, "$"), "")
  keys <- replace_text(keys, paste0("(?! +(?!", space, "))", space), " ")
  keys <- replace_text(keys, "(?<=-[0-9]{2}) 00:00:00(?=:|$)", "")
  without_exponents(keys)[match(labels, values)]
}

# R and spreadsheets write 100000 as "1e+05". A code such as "1E5" or "007" is not taken for one.
without_exponents <- function(text) {
  at <- grep("^-?[1-9]([.][0-9]+)?[eE][-+][0-9]{2}$", text, useBytes = TRUE)
  replace(text, at, number_labels(as.double(text[at])))
}

# The position of each label among the levels. Those of an earlier release may share a key.
match_groups <- function(labels, levels) {
  codes <- match(labels, levels)
  others <- which(is.na(codes) & !is.na(labels))
  if (length(others) > 0L) {
    codes[others] <- match(group_keys(labels[others]), group_keys(levels))
  }
  codes
}

# Doubles hold every whole number below this, and not all beyond it.
exact_integers <- 2^53

# 64-bit keys that doubles would merge become a factor, in their own order.
as_grouping <- function(x, label) {
  if (!inherits(x, "integer64")) {
    return(x)
  }
  check_installed("bit64", paste("to read", quote_name(label)))
  if (all(abs(suppressWarnings(as.double(x))) < exact_integers, na.rm = TRUE)) {
    return(x)
  }
  factor(as.character(x), as.character(sort(unique(x))))
}

#' Spell new rows' groups as the levels are spelt, where one side is text and the other is not
#'
#' So the number 7 finds the level "007", and a date finds "2024/01/31", unless two levels fit.
#'
#' @param x The new column.
#' @param levels,prototype Those of the column in training.
#' @noRd
as_trained_groups <- function(x, levels, prototype) {
  typed <- if (is_text(x) || inherits(prototype, "POSIXct")) prototype else prototype_of(x)
  if (is.character(typed)) {
    return(x)
  }
  value_of <- function(labels) {
    if (is.numeric(typed)) {
      return(suppressWarnings(as.double(searchable(labels))))
    }
    round(parse_dates(labels, time_zone(typed))$seconds, 6L)
  }
  if (inherits(x, "POSIXct")) {
    attr(x, "tzone") <- time_zone(typed)
  }
  labels <- group_labels(x)
  others <- which(is.na(match_groups(labels, levels)))
  known <- if (length(others) > 0L) value_of(levels)
  found <- match(value_of(labels[others]), known, incomparables = c(NA, known[duplicated(known)]))
  labels[others[!is.na(found)]] <- levels[found[!is.na(found)]]
  if (all(is.na(found)) && !inherits(x, "POSIXct")) x else labels
}
