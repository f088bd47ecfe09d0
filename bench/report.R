# Rewrites the figures and pictures of docs/benchmarks.md and README.md, and inst/bench/summary.csv,
# which the vignettes read. It needs mlabs installed.
#
#   Rscript bench/report.R
#
# Each file of bench/report has a list `blocks` of functions, each of which writes part of a page.

source("bench/lib/module.R")
options(warn = 2) # or the README could hide a warning of its example

files <- sub("[.]R$", "", list.files("bench/report"))
blocks <- do.call(c, lapply(files, function(file) module(file, "report")$blocks))

for (page in c("docs/benchmarks.md", "README.md")) {
  writeLines(module("markdown")$fill(readLines(page), blocks), page)
}
utils::write.csv(
  module("compare")$summary(), "inst/bench/summary.csv", quote = FALSE, na = "", row.names = FALSE
)
