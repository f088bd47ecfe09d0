# Lints the files given, or else all R code and vignettes. Install the package first: lintr looks
# up its functions there.

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0L) {
  folders <- c("R", "tests", "bench", "tools", "vignettes")
  files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
}

# Test files see testthat and the helpers when they run.
library(testthat)
helpers <- attach(NULL, name = "test helpers")
for (file in list.files("tests/testthat", "^helper.*[.]R$", full.names = TRUE)) {
  sys.source(file, helpers)
}

lints <- parallel::mclapply(files, lintr::lint, mc.cores = getOption("mc.cores", 1L))
found <- lints[lengths(lints) > 0L]
for (lint in found) {
  print(lint)
}
cat(length(files), "files linted,", sum(lengths(found)), "problems\n")
quit(status = as.integer(length(found) > 0L))
