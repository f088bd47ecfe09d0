# Loads the benchmarks' files. The scripts run from the top of the repository.

#' The file `bench/<folder>/<name>.R` as an environment, which also sees `module()`.
module <- local({
  shared <- new.env(parent = globalenv())
  shared$module <- function(name, folder = "lib") {
    loaded <- new.env(parent = shared)
    sys.source(file.path("bench", folder, paste0(name, ".R")), loaded)
    loaded
  }
  shared$module
})
