# Rewrites the tables and plots of docs/benchmarks.md and README.md, and results/summary.csv, which
# the vignettes read. From the top of the repository, with mlabs installed:
#
#   Rscript inst/bench/report.R
#
# Each file lib/report-*.R has a list `blocks` of functions that give the lines of a table.

source("inst/bench/lib/module.R", chdir = TRUE)

parts <- sub("[.]R$", "", list.files("inst/bench/lib", "^report-.*[.]R$"))
blocks <- do.call(c, lapply(parts, function(part) module(part)$blocks))

for (page in c("docs/benchmarks.md", "README.md")) {
  writeLines(module("markdown")$fill(readLines(page), blocks), page)
}
module("store")$write("summary", module("compare")$summary())
