# Rewrites the figures and pictures of the docs and README.md, and the summary in
# inst/bench that the vignettes read. It needs mlabs installed.
#
#   Rscript bench/report.R
#
# Each file of bench/report has a list `blocks` of functions, each of which writes part of a page.

source("bench/lib/module.R")
options(warn = 2) # or the README could hide a warning of its example

files <- sub("[.]R$", "", list.files("bench/report"))
blocks <- do.call(c, lapply(files, function(file) module(file, "report")$blocks))

pages <- paste0("docs/", c("benchmarks", "benchmarks-by-model", "reproducing"), ".md")
for (page in c(pages, "README.md")) {
  writeLines(module("markdown")$fill(readLines(page), blocks), page)
}
utils::write.csv(
  module("compare")$summary(), "inst/bench/summary.csv", quote = FALSE, na = "", row.names = FALSE
)
