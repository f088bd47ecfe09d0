# Rewrites the tables and the plot of docs/benchmarks.md, and results/summary.csv, from the
# recorded results. From the top of the repository:
#
#   Rscript inst/bench/report.R
#
# Each file lib/report-*.R has a list `blocks` of functions that give the lines of a table.

source("inst/bench/lib/module.R", chdir = TRUE)

parts <- sub("[.]R$", "", list.files("inst/bench/lib", "^report-.*[.]R$"))
blocks <- do.call(c, lapply(parts, function(part) module(part)$blocks))

page <- file.path("docs", "benchmarks.md")
writeLines(module("markdown")$fill(readLines(page), blocks), page)
module("store")$write("summary", module("compare")$summary())
