# The parsnip engine, which ?mlabs_caret describes. parsnip keeps a registry in place of generics.

.onLoad <- function(libname, pkgname) {
  setHook(packageEvent("parsnip", "onLoad"), function(...) register_parsnip())
  if (isNamespaceLoaded("parsnip")) {
    register_parsnip()
  }
}

register_parsnip <- function() {
  if ("mlabs" %in% parsnip::get_from_env("bart")$engine) {
    return(invisible())
  }
  types <- parsnip_predictions()
  for (mode in names(types)) {
    parsnip::set_model_engine("bart", mode, "mlabs")
    parsnip::set_dependency("bart", "mlabs", "mlabs", mode = mode)
    parsnip::set_fit("bart", mode, "mlabs", list(
      interface = "formula", protect = c("formula", "data", "weights"),
      func = c(pkg = "mlabs", fun = "mlabs"), defaults = list(verbose = FALSE)
    ))
    parsnip::set_encoding("bart", mode, "mlabs", list(
      predictor_indicators = "none", compute_intercept = FALSE, remove_intercept = FALSE,
      allow_sparse_x = FALSE
    ))
    for (type in names(types[[mode]])) {
      parsnip::set_pred("bart", mode, "mlabs", type, types[[mode]][[type]])
    }
  }
}

parsnip_predictions <- function() {
  prediction <- function(..., post = NULL) {
    list(
      pre = NULL, post = post, func = c(fun = "predict"),
      args = list(object = quote(object$fit), newdata = quote(new_data), ...)
    )
  }
  interval <- function(kind) {
    prediction(interval = kind, level = quote(level), post = function(result, object) {
      tibble::tibble(.pred_lower = unname(result[, "lwr"]), .pred_upper = unname(result[, "upr"]))
    })
  }
  list(
    regression = list(
      numeric = prediction(), conf_int = interval("credible"), pred_int = interval("prediction"),
      raw = prediction()
    ),
    classification = list(
      class = prediction(type = "class"), raw = prediction(),
      prob = prediction(post = function(result, object) {
        probabilities <- class_probabilities(result, object$fit)
        probabilities[setdiff(object$lvl, names(probabilities))] <- 0
        tibble::as_tibble(probabilities[object$lvl])
      })
    )
  )
}
