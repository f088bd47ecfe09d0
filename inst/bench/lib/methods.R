# Every method that the benchmarks can run: mlabs in its variants, and the peers.

peers <- module("peers")
variants <- module("variants")

all <- c(variants$methods, peers$methods)

#' The names among `chosen` whose package is installed. Says which are skipped.
installed <- function(chosen) {
  Filter(x = chosen, function(name) {
    package <- all[[name]]$package
    found <- requireNamespace(package, quietly = TRUE)
    if (!found) message("Skipping ", name, ": the package ", package, " is not installed.")
    found
  })
}

version <- function(name) as.character(utils::packageVersion(all[[name]]$package))
