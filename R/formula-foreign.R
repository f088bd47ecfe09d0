# The formula syntax of other packages. It is read as its users intend, or refused with what to
# write instead.

# As `called_name()`, but "" if the user wrote a function of that name.
special_name <- function(expr, env) {
  name <- called_name(expr)
  own <- if (nzchar(name) && is.symbol(expr[[1L]])) get0(name, env, mode = "function")
  if (typeof(own) == "closure" && !isNamespace(environment(own))) "" else name
}

smooth_markers <- c("s", "te", "ti", "t2", "lo", "gp")

#' The variables inside a smooth such as `s(x, z, by = g, k = 5)`
#'
#' @param expr A call.
#' @param env The formula's environment.
#' @return A list of expressions, named as the arguments are, or `NULL` if the call is no smooth.
#' @noRd
smoothed_variables <- function(expr, env) {
  if (!special_name(expr, env) %in% smooth_markers) {
    return(NULL)
  }
  arguments <- as.list(expr)[-1L]
  names <- fill_names(names(arguments), character(length(arguments)))
  variables <- Filter(is.language, stats::setNames(arguments, names)[names %in% c("", "x", "by")])
  if (length(variables) == 0L) {
    abort_term(expr, "is a smooth of no variable. Write the predictor's name alone.")
  }
  # Within a smooth, operators are arithmetic.
  operators <- c("+", "-", "*", "/", "^", ":", "(", "%in%")
  lapply(variables, function(x) if (is_call_to(x, operators)) call("I", x) else x)
}

is_bar <- function(expr) {
  is_call_to(expr, c("|", "||"))
}

is_structured_bar <- function(expr, name) {
  structures <- c("us", "cs", "diag", "toep", "ou", "rr", "mat", "gau", "homdiag")
  name %in% structures && length(expr) > 1L && is_bar(expr[[2L]])
}

# The one test for a random effect, as lme4, glmmTMB, mgcv, survival and `aov()` write them.
is_random_effect <- function(expr, env) {
  name <- special_name(expr, env)
  is_bar(expr) || is_structured_bar(expr, name) ||
    (name %in% smooth_markers && identical(expr[["bs"]], "re")) ||
    grepl("^(frailty([.](gamma|gaussian|t))?|Error)$", name)
}

refused_terms <- c(
  cluster = paste(
    "asks for robust standard errors, which are not offered. Leave it out, and the rows are taken",
    "as independent; or write the group as in (1 | id), or as an ordinary predictor. To say whose",
    "rows they are, give `id`."
  ),
  tt = paste(
    "asks for an effect that changes with time. Write the variable alone: under",
    "`family = \"hazard\"` its effect changes where the data show it."
  ),
  mo = "asks for a monotonic effect. Write increasing(x) or decreasing(x), to give its direction.",
  ar = "asks for autocorrelated errors. Write ar1(t), or ar1(t | id) for several series.",
  me = "asks for measurement error, which is not offered. Write the variable alone.",
  mi = "is not needed: rows with a missing predictor are kept. Write the variable alone."
)

abort_term <- function(expr, ...) {
  abort_mlabs("formula", "In the formula, ", quote_name(expression_label(expr)), " ", ...)
}

# Stops if a call on the right side means something elsewhere that it cannot mean here.
check_foreign_term <- function(expr, env) {
  if (is_random_effect(expr, env)) {
    abort_mlabs(
      "formula", "Groups are written as in lme4, each in parentheses of its own, and not as ",
      quote_name(expression_label(expr)), ". Write (1 | id), or (1 + x | id) for a slope as well.",
      if (is_bar(expr)) " For a logical or, write I(a | b)."
    )
  }
  name <- special_name(expr, env)
  if (name %in% names(refused_terms)) {
    abort_term(expr, refused_terms[[name]])
  }
  if (name == "lag" && identical(evaluate_quietly(eval(expr[[1L]], env)), stats::lag)) {
    abort_term(expr, "would not shift the rows. Compute the lag as a column of the data.")
  }
}

# Stops if the left side has a bar or several responses.
check_foreign_response <- function(expr, env) {
  while (is_call_to(expr, "(")) {
    expr <- expr[[2L]]
  }
  if (is_call_to(expr, "~") || special_name(expr, env) == "mvbind") {
    abort_term(expr, "makes more than one response. Fit one at a time, as in y ~ x + z.")
  }
  if (is_bar(expr)) {
    advice <- unlist(lapply(summands(expr[[3L]]), addition_advice, expr[[2L]]))
    abort_term(
      expr, "has a bar, which a response cannot have. ",
      if (is.null(advice)) "Write the response alone, or I(a | b) for a logical or.",
      paste(advice, collapse = " ")
    )
  }
}

summands <- function(expr) {
  if (is_call_to(expr, "+")) do.call(c, lapply(as.list(expr)[-1L], summands)) else list(expr)
}

# What to write for one of brms's additions to the response `y`.
addition_advice <- function(addition, y) {
  if (length(addition) < 2L) {
    return(NULL)
  }
  value <- addition[[2L]]
  text <- function(expr) deparse1(expr, backtick = TRUE)
  switch(sub("^resp_", "", called_name(addition)),
    trials = paste0("Write ", text(bquote(cbind(.(y), .(value) - .(y)))), " as the response."),
    weights = paste0("Give the argument weights = ", text(value), "."),
    se = paste0("Give the argument weights = ", text(bquote(1 / .(value)^2)), "."),
    rate = paste0("Add ", text(bquote(offset(log(.(value))))), " to the predictors."),
    subset = paste0("Give the argument subset = ", text(value), "."),
    cens = paste0("Write survival::Surv(", text(y), ", event), with `event` TRUE if not censored.")
  )
}
