# Recognises levels that are one word, typed or stored in two ways. Text is handled as bytes, since
# it may be in any encoding or in none.

spelling_fault <- function(x, values, plain) {
  if (is_logical_text(values)) {
    return(NULL)
  }
  # Short codes, such as the genotypes "Aa" and "aa", may differ in case on purpose.
  twins <- find_twins(values, foldable = !(is.factor(x) & nchar(plain) <= 2L))
  if (!is.null(twins)) {
    paste0(
      "has levels that differ only in ", twins$difference, ": ",
      enumerate(quote_value(twins$values)), ". If they mean the same, merge them, for instance ",
      "with ", twins$tool, "."
    )
  }
}

#' One set of values that are the same word, or `NULL`
#'
#' @param values A character vector without repeats.
#' @param foldable A logical vector: the values whose letter case does not matter.
#' @param of The position of a value that the set must hold, or `NULL`.
#' @return The `values`, their `difference` and a `tool` that removes it.
#' @noRd
find_twins <- function(values, foldable, of = NULL) {
  key <- visible_part(values)
  key[foldable] <- fold_case(key[foldable])
  twins <- key == key[if (is.null(of)) anyDuplicated(key) else of]
  if (sum(twins) > 1L) {
    return(list(
      values = values[twins], difference = "spaces, letter case or unseen characters or marks",
      tool = "trimws() or tolower()"
    ))
  }
  twins <- if (any(grepl("[^ -~]", values, useBytes = TRUE))) accent_twins(key, of)
  if (any(twins)) {
    return(list(
      values = values[twins], difference = "the encoding of their accents", tool = "iconv()"
    ))
  }
  overrun_twins(values, of)
}

# A value that runs on into another field or line, and the value that it begins as.
overrun_twins <- function(values, of) {
  long <- grep("[\t\r\n]", values, useBytes = TRUE)
  short <- match(replace_text(values[long], "(?s) *[\\t\\r\\n].*", ""), values)
  first <- which(!is.na(short) & long == (of %or% long))[1L]
  if (!is.na(first)) {
    list(
      values = values[c(long[[first]], short[[first]])],
      difference = "what follows a tab or a line break", tool = "sub()"
    )
  }
}

replace_bytes <- function(pattern, replacement, x) {
  x <- gsub(pattern, replacement, x, perl = TRUE, useBytes = TRUE)
  Encoding(x) <- "bytes"
  x
}

# `tolower()` refuses invalid text and the last two characters of the basic plane.
fold_case <- function(x) {
  valid <- validUTF8(x) & !grepl("\\xef\\xbf[\\xbe\\xbf]", x, perl = TRUE, useBytes = TRUE)
  Encoding(x[valid]) <- "UTF-8"
  x[valid] <- tolower(x[valid])
  replace_bytes("([A-Z]+)", "\\L\\1", x)
}

# Without spaces of any width, control characters, colour codes, HTML tags, Markdown's emphasis and
# a word's final full stop; without a stray byte if that is all that sets a value apart from
# another; and with full-width letters made narrow.
visible_part <- function(values) {
  latin1 <- Encoding(values) == "latin1"
  values[latin1] <- enc2utf8(values[latin1])
  stray <- which(!validUTF8(values))
  repaired <- iconv(values[stray], "UTF-8", "UTF-8", sub = "")
  values[stray[repaired %in% values]] <- repaired[repaired %in% values]
  wide <- validUTF8(values) & grepl("\\xef[\\xbc\\xbd]", values, perl = TRUE, useBytes = TRUE)
  values[wide] <- vapply(values[wide], narrow_letters, "")
  unseen <- c(
    "\\x1b\\[[0-9;]*m", "[\\x01-\\x20]", "\\xc2\\xa0", "\\xe2\\x80[\\x80-\\x8f\\xaf]",
    "\\xef\\xbb\\xbf", "</?(b|i|u|p|em|strong|span|div|br)( [^>]*|/)?>", "&nbsp;",
    "(?<=[A-Za-z]{2})[.]$"
  )
  values <- replace_bytes(paste(unseen, collapse = "|"), "", values)
  replace_bytes("^([*_`]{1,2})([^*_`]+)\\1$", "\\2", values)
}

narrow_letters <- function(value) {
  points <- utf8ToInt(value)
  intToUtf8(points - 0xFEE0 * (points > 0xFF00 & points < 0xFF5F))
}

# The ways to store a Latin letter with an accent, in the order in which they are sought.
accent_forms <- c(
  read_as_latin1 = "\\xc3[\\x83\\xa3]\\xc2[\\x80-\\xbf]",
  decomposed = "[A-Za-z](\\xcc[\\x80-\\xbf])+",
  composed = "[\\xc3-\\xc5][\\x80-\\xbf]",
  single_byte = "[\\xc0-\\xff](?![\\x80-\\xbf])"
)

# Flags one set of values that agree but for their accents, and store those in different ways.
accent_twins <- function(values, of = NULL) {
  ways <- character(length(values))
  for (form in names(accent_forms)) {
    found <- grepl(accent_forms[[form]], values, perl = TRUE, useBytes = TRUE)
    ways[found] <- paste(ways[found], form)
    values <- replace_bytes(accent_forms[[form]], "\001", values)
  }
  word <- match(values, values)
  mixed <- ways != ways[word] & (if (is.null(of)) TRUE else word == word[[of]])
  word == word[which(mixed)[1L]] & any(mixed)
}
