# Loads the benchmarks' helpers. Source it with `chdir = TRUE`, so that it finds them.

#' The file `lib/<name>.R` as an environment, which also sees `module()` and `bench_folder`.
module <- local({
  shared <- new.env(parent = globalenv())
  shared$bench_folder <- dirname(getwd())
  shared$module <- function(name) {
    loaded <- new.env(parent = shared)
    sys.source(file.path(shared$bench_folder, "lib", paste0(name, ".R")), loaded)
    loaded
  }
  shared$module
})
