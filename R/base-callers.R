# Some packages call one generic for two purposes, or keep from it an argument that changes the
# answer. A method then has to look at the exported function that the user called.

# The frame of the innermost running call of one of a package's exported functions, or `NULL`.
caller_frame <- function(package, names) {
  if (!isNamespaceLoaded(package)) {
    return(NULL)
  }
  callers <- lapply(intersect(names, getNamespaceExports(package)), getExportedValue, ns = package)
  for (i in rev(seq_len(sys.nframe()))) {
    if (any(vapply(callers, identical, NA, sys.function(i)))) {
      return(sys.frame(i))
    }
  }
  NULL
}

# What that call was given for an argument, or `NULL`.
caller_argument <- function(package, names, argument) {
  frame <- caller_frame(package, names)
  if (argument %in% names(frame) && !eval(call("missing", as.name(argument)), frame)) {
    frame[[argument]]
  }
}
