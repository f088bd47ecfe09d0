#' @aliases mlabs-package NULL
#' @keywords internal
#' @useDynLib mlabs, .registration = TRUE
"_PACKAGE"
