// Calls into R that may jump: on Ctrl-C, a time limit or a failed allocation. The jump is held
// here while Rust stops its threads and frees its memory, and R code then lets it go on.

#include <setjmp.h>

#include "jumps.h"

static SEXP held_jump;
static int holding = 0;

void mlabs_prepare_jumps(void) {
  held_jump = R_MakeUnwindCont();
  R_PreserveObject(held_jump);
}

static void come_back(void *start, Rboolean jumped) {
  if (jumped) longjmp(*(jmp_buf *)start, 1);
}

// The value of call(data), or NULL if R jumped out of it.
static SEXP guard(SEXP (*call)(void *), void *data) {
  jmp_buf start;
  if (setjmp(start)) {
    holding = 1;
    return NULL;
  }
  SEXP value = R_UnwindProtect(call, data, come_back, &start, held_jump);
  // The token would otherwise keep the value alive.
  SETCAR(held_jump, R_NilValue);
  holding = 0;
  return value;
}

SEXP mlabs_resume_jump(SEXP arguments) {
  if (!holding) Rf_error("mlabs has no interrupt or error to pass on");
  holding = 0;
  R_ContinueUnwind(held_jump);
  return arguments;
}

struct report {
  SEXP function;
  double fraction;
};

static SEXP attend(void *data) {
  struct report *report = data;
  R_CheckUserInterrupt();
  if (report->function != R_NilValue) {
    SEXP fraction = PROTECT(Rf_ScalarReal(report->fraction));
    Rf_eval(PROTECT(Rf_lang2(report->function, fraction)), R_BaseEnv);
    UNPROTECT(2);
  }
  return R_NilValue;
}

SEXP mlabs_poll(SEXP function, double fraction) {
  struct report report = {function, fraction};
  return guard(attend, &report);
}

struct vector {
  SEXPTYPE type;
  size_t length;
};

static SEXP allocate(void *data) {
  struct vector *vector = data;
  return Rf_allocVector(vector->type, vector->length);
}

SEXP mlabs_doubles(size_t length) {
  struct vector vector = {REALSXP, length};
  return guard(allocate, &vector);
}

SEXP mlabs_integers(size_t length) {
  struct vector vector = {INTSXP, length};
  return guard(allocate, &vector);
}
