// R looks for R_init_mlabs in this library. Calling into Rust from here also keeps the linker
// from dropping the static library.

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

void R_init_mlabs_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);

void attribute_visible R_init_mlabs(DllInfo *dll) {
  register_extendr_panic_hook();
  R_init_mlabs_extendr(dll);
}
