#ifndef MLABS_JUMPS_H
#define MLABS_JUMPS_H

#define R_NO_REMAP
#include <Rinternals.h>

void mlabs_prepare_jumps(void);

// For Rust. Each gives NULL if R jumped, and none may then be called until the jump is resumed.
// A poll lets R see Ctrl-C and its time limits, and then calls function(fraction) unless it is NULL.
SEXP mlabs_poll(SEXP function, double fraction);
SEXP mlabs_doubles(size_t length);
SEXP mlabs_integers(size_t length);

// For R. It does not return.
SEXP mlabs_resume_jump(SEXP arguments);

#endif
