# Prints inst/AUTHORS: the authors and licence of every crate that a release bundles.

arguments <- c("metadata", "--locked", "--format-version=1", "--manifest-path=src/rust/Cargo.toml")
metadata <- jsonlite::fromJSON(system2("cargo", arguments, stdout = TRUE), simplifyVector = FALSE)
crates <- Filter(function(crate) !is.null(crate$source), metadata$packages)

credit <- function(crate) {
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  if (length(authors) == 0L) {
    authors <- paste("The", crate$name, "developers")
  }
  paste0(
    "\n", crate$name, " ", crate$version, "\n  Authors: ", paste(authors, collapse = ", "),
    "\n  Licence: ", crate$license, "\n"
  )
}

cat(
  "The source package bundles these Rust crates in src/rust/vendor.tar.xz, each with its own\n",
  "copyright and licence notices.\n", sort(vapply(crates, credit, ""), method = "radix"),
  sep = ""
)
