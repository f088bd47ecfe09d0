# Markdown for the report. A figure that has not been measured is NA, and prints as a dash.

number <- function(x, digits = 3) {
  text <- formatC(signif(as.numeric(x), digits), digits, format = "fg", flag = "#", big.mark = ",")
  ifelse(is.finite(x), sub("[.]$", "", trimws(text)), "-")
}

fixed <- function(x, places = 2, flag = "") {
  ifelse(is.finite(x), formatC(as.numeric(x), places, format = "f", flag = flag), "-")
}

count <- function(x) formatC(x, format = "d", big.mark = ",")

percent <- function(x, places = 0) ifelse(is.finite(x), paste0(fixed(100 * x, places), "%"), "-")

#' Lines of at most 100 characters, as a paragraph or as the items of a list.
wrap <- function(...) strwrap(paste0(...), 100)
items <- function(texts) strwrap(paste("-", texts), 100, exdent = 2)

#' The lines of a table, from a data frame or a matrix with column names.
table <- function(rows) {
  rows <- as.data.frame(rows, optional = TRUE)
  rows[] <- lapply(rows, function(column) if (is.double(column)) number(column) else column)
  line <- function(cells) paste0("| ", do.call(paste, c(unname(cells), sep = " | ")), " |")
  c(line(as.list(names(rows))), line(as.list(rep("---", ncol(rows)))), line(as.list(rows)))
}

#' Replaces what stands between each `<!-- begin name -->` and the next `<!-- end -->` with the
#' lines that `blocks[[name]]()` gives.
fill <- function(lines, blocks) {
  for (begin in rev(grep("^<!-- begin .* -->$", lines))) {
    name <- sub("^<!-- begin (.*) -->$", "\\1", lines[[begin]])
    end <- begin + match("<!-- end -->", lines[-seq_len(begin)])
    if (is.null(blocks[[name]]) || is.na(end)) {
      stop("The block ", name, " is unknown or has no end.", call. = FALSE)
    }
    lines <- c(lines[seq_len(begin)], "", blocks[[name]](), "", lines[end:length(lines)])
  }
  lines
}
