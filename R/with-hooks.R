# Registers the package with those that cannot be reached through NAMESPACE.

# parsnip and mlr3 keep registries in place of generics.
.onLoad <- function(libname, pkgname) {
  register_marginaleffects()
  when_loaded("ggeffects", register_ggeffects)
  when_loaded("parsnip", register_parsnip)
  when_loaded("mlr3", register_mlr3)
}

when_loaded <- function(package, register) {
  setHook(packageEvent(package, "onLoad"), function(...) register())
  if (isNamespaceLoaded(package)) {
    register()
  }
}
