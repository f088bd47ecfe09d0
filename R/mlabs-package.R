#' @keywords internal
#' @useDynLib mlabs, .registration = TRUE
"_PACKAGE"
