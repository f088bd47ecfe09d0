// R looks for R_init_mlabs in this library. Calling into Rust from here also keeps the linker
// from dropping the static library.

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include "jumps.h"

void R_init_mlabs_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);

// extendr fills the table for .Call(), so this goes in the one for .External().
static const R_ExternalMethodDef routines[] = {
    {"resume_jump", (DL_FUNC)&mlabs_resume_jump, 0}, {NULL, NULL, 0}};

void attribute_visible R_init_mlabs(DllInfo *dll) {
  register_extendr_panic_hook();
  mlabs_prepare_jumps();
  R_registerRoutines(dll, NULL, NULL, NULL, routines);
  R_init_mlabs_extendr(dll);
}
