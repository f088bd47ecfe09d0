# Recognises text columns that are not really categories: numbers, dates and row identifiers.

is_plain_number <- function(x) {
  grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", x, useBytes = TRUE)
}

# Also with a decimal comma, grouped thousands, a currency, a percent sign or a short unit.
looks_like_number <- function(x) {
  before <- "^([-+(<>~'=\"$? ]|[A-Z]{3} )*"
  digits <- "[.,]?[0-9]([0-9.,'_? ]*[0-9])?([eE][-+]?[0-9]+)?"
  grepl(paste0(before, digits, "[-.)%*\"$? ]*( [A-Za-z/]{1,4}|k?g|[ckm]?m|m?[lL])?$"), x)
}

looks_like_date <- function(x) {
  month <- "(jan|feb|m[a?]+r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
  forms <- c(
    "[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}", "[0-9]{1,2}:[0-9]{2}",
    "(19|20)[0-9]{2}[-/](0[1-9]|1[0-2])", "[0-9]{8}T[0-9]{4,6}",
    paste0("[0-9]{1,4}(st|nd|rd|th)?[-/. ]*", month, "[-/., ]*[0-9]{2,4}"),
    paste0(month, "[-/., ]+[0-9]{1,2}(st|nd|rd|th)?[-/., ]+[0-9]{2,4}")
  )
  pattern <- paste0("^([a-z]{3,9},? )?(", paste(forms, collapse = "|"), ")([ T,:].*|Z)?$")
  grepl(pattern, x, ignore.case = TRUE, perl = TRUE)
}

is_missing_marker <- function(x) {
  grepl("^(#?n[/.]?a[.]?|nan|null|none|nil|missing|unknown|#.*[!?]|[-.?*]+)$", tolower(x))
}

#' The likely reason why a text column should not be fitted as a factor, or `NULL`
#'
#' @param x A factor or a character vector.
#' @return A string that completes "Column `x` ...".
#' @noRd
text_fault <- function(x) {
  values <- distinct_text(x)
  if (length(values) == 0L || is.ordered(x)) {
    return(NULL)
  }
  plain <- searchable(values)
  of_digits <- if (any(grepl("[0-9]", plain, perl = TRUE))) c(date_fault, number_fault)
  for (find in c(of_digits, identifier_fault, spelling_fault)) {
    fault <- find(x, values, plain)
    if (!is.null(fault)) {
      return(fault)
    }
  }
  NULL
}

# A few levels made by `factor()` are taken as meant, whatever they spell.
is_deliberate <- function(x, values) {
  is.factor(x) && length(values) <= 12L
}

date_fault <- function(x, values, plain) {
  dates <- looks_like_date(plain)
  if (mean(dates) <= 0.5 || is_deliberate(x, values)) {
    return(NULL)
  }
  strays <- parse_dates(values)$is_stray
  convert <- "Convert it with as.Date() or as.POSIXct()"
  cause <- if (!any(strays)) {
    paste0(
      ". As a factor, in linear(), in a transformation or with far years it keeps its levels. ",
      convert, "."
    )
  } else if (mean(strays) < 0.5) {
    paste0(", which are not read as dates", stray_cause(values[strays]))
  } else {
    paste0(
      if (!all(dates)) paste(", and also", enumerate(quote_value(values[!dates]), 3L)),
      ". Text is read as dates only in the form 2024-01-31 or 2024-01-31T09:00:00Z, since others ",
      "may be ambiguous. ", convert, ", giving the `format`."
    )
  }
  paste0("holds dates or times as text, such as ", quote_value(values[dates][[1L]]), cause)
}

number_fault <- function(x, values, plain) {
  numbers <- looks_like_number(plain)
  markers <- is_missing_marker(plain)
  coded <- is.factor(x) && all(is_plain_number(levels(x)))
  if (coded || sum(numbers) <= sum(!numbers & !markers)) {
    return(NULL)
  }
  if (is_deliberate(x, values) && !any(markers | grepl("[0-9],[0-9]", plain))) {
    return(NULL)
  }
  paste0("holds numbers as text", number_fault_cause(values, plain, numbers))
}

number_fault_cause <- function(values, plain, numbers) {
  spelt <- values[numbers & !is_plain_number(plain)]
  if (length(spelt) > 0L) {
    paste0(
      ", such as ", quote_value(spelt[[1L]]), ". The likely cause is a decimal comma (read the ",
      "file with dec = \",\"), a thousands separator, a unit or an unusual minus ",
      "sign. Convert it to numbers."
    )
  } else if (!all(numbers)) {
    stray_cause(values[!numbers])
  } else {
    paste0(
      ", such as ", quote_value(values[[1L]]), ". Convert it with as.numeric(as.character()), ",
      "or with factor() if these are categories."
    )
  }
}

stray_cause <- function(strays) {
  paste0(
    ", because of ", enumerate(quote_value(strays), 3L), ". Mark missing values with ",
    "`na.strings` when reading the file, and remove rows that are not data."
  )
}

identifier_fault <- function(x, values, plain) {
  if (length(values) >= 8L && length(values) > 0.75 * sum(!is.na(text_values(x)))) {
    paste0(
      "has ", format_count(length(values)), " different values in ", format_count(length(x)),
      " rows, such as ", quote_value(values[[1L]]), ". It is probably an ID or free text: leave ",
      "it out."
    )
  }
}
