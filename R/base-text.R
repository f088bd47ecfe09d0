# Text from users' files, which may be in any encoding or in none.

is_text <- function(x) {
  (is.character(x) || is.factor(x)) && is.null(dim(x))
}

# Any encoding, valid or not, becomes ASCII, with `?` for each other byte.
searchable <- function(x) {
  gsub("^\\s+|\\s+$", "", iconv(x, "latin1", "ASCII", sub = "?"), perl = TRUE)
}

# As `gsub()`, for text in any encoding, valid or not. The pattern is of the bytes of UTF-8.
replace_text <- function(x, pattern, replacement) {
  x <- enc2utf8(x)
  at <- grep(pattern, x, perl = TRUE, useBytes = TRUE)
  x[at] <- `Encoding<-`(gsub(pattern, replacement, x[at], perl = TRUE, useBytes = TRUE), "UTF-8")
  x
}
