# Recipes: the transformations and offsets of a formula, learned once and followed on new data.

# An environment of those of the names that hold a value per row. The others are constants.
gather_inputs <- function(names, data, env, rows) {
  outside <- names[!names %in% names(data)]
  absent <- outside[!vapply(outside, exists, NA, envir = env)]
  if (length(absent) > 0L) {
    abort_missing_columns(absent, data, "data")
  }
  constant <- outside[vapply(outside, function(name) NROW(get(name, env)) != rows, NA)]
  names <- setdiff(names, constant)
  list2env(stats::setNames(find_columns(names, data, env), names), parent = env)
}

#' Evaluate expressions on the training data, and write the recipe that repeats them on new data
#'
#' @param calls A list of expressions.
#' @param labels A character vector that names them.
#' @param data,env Where their names are looked up, in this order.
#' @param rows The number of rows.
#' @return Their `values`, the `recipe`, and those of its `inputs` that are vectors or matrices.
#' @noRd
learn_calls <- function(calls, labels, data, env, rows) {
  if (length(calls) == 0L) {
    return(list(values = list(), recipe = NULL))
  }
  calls <- lapply(calls, resolve_references, data, env)
  inputs <- gather_inputs(free_names(calls)$variables, data, env, rows)
  values <- vector("list", length(calls))
  for (j in seq_along(calls)) {
    value <- evaluate_call(calls[[j]], labels[[j]], inputs)
    check_row_count(value, labels[[j]], rows)
    values[[j]] <- value
    calls[j] <- list(freeze_call(calls[[j]], value, inputs))
    if (length(call_inputs(calls[[j]], inputs)) > 0L) {
      check_row_by_row(calls[[j]], labels[[j]], value, inputs)
    }
  }
  recipe <- write_recipe(calls, labels, inputs, env)
  columns <- lapply(mget(recipe$inputs, inputs), function(x) {
    if (inherits(x, "POSIXlt")) as.POSIXct(x) else x
  })
  columns <- Filter(function(x) is.atomic(x) && NROW(x) == rows, columns)
  list(values = values, recipe = recipe, inputs = columns)
}

write_recipe <- function(calls, labels, inputs, env) {
  names <- free_names(calls)
  per_row <- names$variables %in% names(inputs)
  recipe <- list(calls = calls, labels = labels, inputs = names$variables[per_row])
  recipe$types <- lapply(mget(recipe$inputs, inputs), describe_input)
  names$variables <- names$variables[!per_row]
  c(recipe, list(scope = capture_scope(names, env)))
}

# For each call of a recipe, the inputs that it reads.
inputs_by_call <- function(recipe) {
  lapply(recipe$calls, function(call) intersect(all.vars(call), recipe$inputs))
}

# Sums the formula's offsets and the `offset` argument. One that is a bare vector has no recipe, so
# `predict()` must be given the offset.
learn_offsets <- function(calls, argument, data, env, rows) {
  if (length(calls) == 0L && is.null(argument$value)) {
    return(list())
  }
  labels <- paste0("offset(", vapply(calls, expression_label, ""), ")", recycle0 = TRUE)
  parts <- list(learn_calls(calls, labels, data, env, rows))
  if (!is.null(argument$value)) {
    parts[[2L]] <- if (argument$in_data) {
      learn_calls(list(argument$expr), "offset", data, argument$env, rows)
    } else {
      list(values = list(argument$value), recipe = list(inputs = character()))
    }
  }
  values <- lapply(do.call(c, lapply(parts, `[[`, "values")), check_row_numbers, "offset", rows)
  recipes <- Filter(Negate(is.null), lapply(parts, `[[`, "recipe"))
  repeatable <- all(lengths(lapply(recipes, `[[`, "inputs")) > 0L)
  list(
    value = Reduce(`+`, values), recipes = if (repeatable) recipes,
    inputs = do.call(c, lapply(parts, `[[`, "inputs"))
  )
}

# A single row is evaluated as two, because `poly(x, z)` would take a lone `z` for the degree.
follow_recipe <- function(recipe, newdata, rows) {
  if (is.null(recipe)) {
    return(list())
  }
  columns <- recipe_columns(recipe, newdata)
  if (rows == 1L) {
    columns <- lapply(columns, take_rows, c(1L, 1L))
  }
  inputs <- list2env(columns, parent = restore_scope(recipe$scope))
  lapply(seq_along(recipe$calls), function(j) {
    value <- evaluate_call(recipe$calls[[j]], recipe$labels[[j]], inputs)
    if (rows == 1L && NROW(value) == 2L) take_rows(value, 1L) else value
  })
}

# The inputs of a recipe in new data, as they were in training.
recipe_columns <- function(recipe, newdata) {
  check_repeatable(recipe, names(newdata))
  columns <- new_columns(recipe$inputs, newdata)
  # The labels of numbers will do where the formula only makes levels of them.
  as_labels <- vapply(columns, is_text, NA) & recipe$inputs %in% level_inputs(recipe$calls, TRUE) &
    vapply(recipe$types, `[[`, "", "kind") %in% c("number", "logical", "date")
  columns[as_labels] <- lapply(columns[as_labels], text_values)
  # A group is known by its label, whatever its type.
  is_own <- !as_labels & !recipe$inputs %in% label_inputs(recipe$calls)
  columns[is_own] <- Map(as_trained, columns[is_own], recipe$types[is_own], recipe$inputs[is_own])
  columns
}

# A call that takes its rows from another object would give the training rows again.
check_repeatable <- function(recipe, columns) {
  read <- inputs_by_call(recipe)
  for (j in seq_along(read)) {
    tables <- first_arguments(recipe$calls[[j]], c("$", "[[", "[", "with"))
    if (length(read[[j]]) == 0L || !all(intersect(tables, read[[j]]) %in% columns)) {
      abort_mlabs(
        "formula", quote_name(recipe$labels[[j]]), " takes its values from outside `newdata`, so ",
        "it cannot be computed for new rows. Name columns of `data` in the formula, as in y ~ x, ",
        "and give the same columns in `newdata`."
      )
    }
  }
}

describe_input <- function(x) {
  kind <- if (is.list(x) && !inherits(x, "POSIXlt")) "empty" else column_kind(x)
  type <- list(kind = kind, levels = levels(x), units = if (kind == "duration") units(x))
  type$prototype <- if (kind == "time") prototype_of(x)
  type
}

#' Give a new column the levels or units that it had in training
#'
#' Without this, `as.numeric(g)` would depend on the levels of the batch, and `I(x > 5)` would
#' quietly compare text.
#'
#' @param x The column.
#' @param type A list from `describe_input()`.
#' @param name A string: the column's name.
#' @noRd
as_trained <- function(x, type, name) {
  if (!is.null(type$levels)) {
    text <- as.character(x)
    return(factor(text, union(type$levels, text), ordered = type$kind == "ordered"))
  }
  if (type$kind == "factor") {
    return(if (is.factor(x)) as.character(x) else x)
  }
  as_trained_quantity(x, type, name)
}

as_trained_quantity <- function(x, type, name) {
  if (is_text(x) && is_all_missing(x)) {
    return(rep(NA, length(x)))
  }
  x <- as_trained_dates(x, type$kind, type$prototype)
  kind <- describe_input(x)$kind
  if (type$kind %in% c("number", "date", "time", "duration") && !kind %in% c(type$kind, "empty")) {
    abort_changed_kind(x, name, type$kind, kind)
  }
  if (kind == "duration" && !is.null(type$units)) {
    units(x) <- type$units
  }
  x
}
