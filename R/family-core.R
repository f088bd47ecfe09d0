# A family's density, mean and simulation, which only the core knows.

#' @param name A string: the family's name.
#' @return The functions below. Each takes a `link` of draws by rows (by predictors), and gives
#'   draws by rows, and by classes for the means of many. `quantiles` gives those of each row in
#'   turn, and `chance_below` is `NA` where the family has no closed form.
#' @noRd
core_functions <- function(name) {
  values <- function(quantity, link, parameters, ...) {
    request <- list(
      family = name, quantity = quantity, draws = nrow(link), rows = ncol(link),
      parameters = parameters, ...
    )
    found <- if (length(link) > 0L) core_family_values(link, request) else numeric()
    if (anyNA(found)) replace(found, is.na(found), NA) else found
  }
  by_rows <- function(found, link) structure(found, dim = dim(link)[1:2])
  by_outputs <- function(found, link) {
    if (length(found) == length(link)) {
      return(structure(found, dim = dim(link), dimnames = dimnames(link)))
    }
    outputs <- length(found) / (nrow(link) * ncol(link))
    structure(found, dim = c(dim(link)[1:2], if (outputs > 1) outputs))
  }
  list(
    log_lik = function(response, link, parameters) {
      if (!is.null(response$shares)) {
        return(class_counts_log_lik(response, link))
      }
      by_rows(values("log_lik", link, parameters, response = response), link)
    },
    simulate = function(link, parameters, weights) {
      if (get_family(name)$weights == "trials") {
        weights <- check_trials(weights)
      }
      by_rows(values("simulate", link, parameters, weights = weights, key = new_key(NULL)), link)
    },
    chance_below = function(response, link, parameters) {
      by_rows(values("chance_below", link, parameters, response = response), link)
    },
    quantiles = function(link, parameters, weights, probs) {
      values("quantile", link, parameters, weights = weights, probs = probs)
    },
    spread = function(link, parameters) {
      by_rows(values("mean", link, parameters, scale = "spread"), link)
    },
    zero = function(link, parameters) {
      by_rows(values("mean", link, parameters, scale = "zero"), link)
    },
    mean = function(link, parameters = NULL) by_outputs(values("mean", link, parameters), link),
    expected = function(link, parameters) by_outputs(values("expected", link, parameters), link)
  )
}
