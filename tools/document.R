# Writes NAMESPACE and man/ from the roxygen comments, without compiling anything.

load_sources <- function(path) {
  env <- new.env(parent = globalenv())
  methods::setPackageName("mlabs", env)
  files <- list.files(file.path(path, "R"), "[.]R$", full.names = TRUE)
  for (file in sort(files, method = "radix")) {
    sys.source(file, env, keep.source = FALSE)
  }
  env
}

# A comment that roxygen cannot read is only a warning to it.
options(warn = 2L)
roxygen2::roxygenise(c(commandArgs(trailingOnly = TRUE), ".")[[1L]], load_code = load_sources)
