# What is worked out from a fit alone, kept for the fits that were used last.
#
# An entry holds its fit, and is found by `identical()`. That is immediate for the same object and
# exact for any other, so a fit that was changed can never get the answers of the one before.

cache <- new.env(parent = emptyenv())

# Enough for the components of curves.
most_cached_fits <- 64L

# In bytes. The entries here get half, and the core's unpacked models the other half.
cache_room <- function() {
  megabytes <- getOption("mlabs.cache_mb", 512)
  if (!is_scalar_number(megabytes) || megabytes < 0 || megabytes > 1e9) {
    abort_mlabs("argument", "The option `mlabs.cache_mb` must be a number of megabytes, 0 or more.")
  }
  floor(megabytes * 1e6 / 2)
}

# These say how one call reads the fit. A value that depends on one must say so in its name.
marks_of_call <- c("smoothed", "without_series", "left_out", "chosen")

#' The value of `compute()`, from the cache if it has been asked of this fit before
#'
#' @param fit A list.
#' @param name A string, which tells this value from the fit's others.
#' @param compute A function of no arguments.
#' @param size A function of the value: the bytes that it does not share with the fit.
#' @noRd
remembered <- function(fit, name, compute, size = utils::object.size) {
  entry <- cache_entry(unclass(fit)[!names(fit) %in% marks_of_call])
  if (is.null(entry$values[[name]])) {
    value <- compute()
    entry$values[[name]] <- value
    entry$bytes <- entry$bytes + as.double(size(value))
    trim_cache()
  }
  entry$values[[name]]
}

# It becomes the first. A fit that is too large for the cache gets an entry that is not in it.
cache_entry <- function(fit) {
  for (place in seq_along(cache$entries)) {
    entry <- cache$entries[[place]]
    if (identical(entry$fit, fit, num.eq = FALSE, single.NA = FALSE)) {
      entry$fit <- fit
      cache$entries <- c(entry, cache$entries[-place])
      return(entry)
    }
  }
  bytes <- as.double(utils::object.size(fit))
  entry <- list2env(list(fit = fit, values = list(), bytes = bytes), parent = emptyenv())
  cache$entries <- c(entry, cache$entries)
  entry
}

trim_cache <- function(room = cache_room()) {
  bytes <- vapply(cache$entries, `[[`, 1, "bytes")
  fits <- bytes <= room
  kept <- fits & cumsum(bytes * fits) <= room & cumsum(fits) <= most_cached_fits
  cache$entries <- cache$entries[kept]
  keys <- lapply(cache$entries, function(entry) lapply(entry$values, attr, "key"))
  invisible(sum(bytes[kept]) + core_retain_models(as.double(unlist(keys))))
}

#' As `remembered()`, for a description of a model, which the core then keeps unpacked
#'
#' @inheritParams remembered
#' @noRd
remembered_model <- function(fit, name, compute) {
  keyed <- function() structure(compute(), key = core_new_model_key())
  size <- function(model) utils::object.size(model[c("shards", "rows")])
  model <- remembered(fit, name, keyed, size)
  c(model, list(key = attr(model, "key"), room = cache_room()))
}
