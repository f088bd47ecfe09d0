# What moves when the variables of an effect are set to a point of the grid.

#' Check the variables of an effect, and find what follows from them
#'
#' @param variables The argument of `mlabs_effects()`.
#' @param fit A checked fit.
#' @return For each variable its `observed` values and whether it `is_input` of a transformation,
#'   which is otherwise its `column`. `moved` and `offsets` flag the formula's variables and the
#'   recipes of offsets that read those inputs, and `others` names what else they read.
#' @noRd
check_variables <- function(variables, fit) {
  if (!is_labels(variables) || !length(variables) %in% 1:2 || anyDuplicated(variables) > 0L) {
    abort_mlabs("argument", "`variables` must be the names of one or two different predictors.")
  }
  design <- fit$design
  known <- trained_inputs(fit)
  transformed <- unlist(lapply(c(list(design$terms), design$offsets), `[[`, "inputs"))
  inputs <- Filter(Negate(is.matrix), known[intersect(transformed, names(known))])
  columns <- split_variables(frame_predictors(fit$frame, design))
  offered <- c(inputs, columns)
  if (!all(variables %in% names(offered))) {
    abort_mlabs(
      "argument", "The model has no predictor ",
      enumerate(quote_name(setdiff(variables, names(offered)))), ". It has ",
      enumerate(quote_name(unique(names(offered))), 10L), "."
    )
  }
  empty <- names(Filter(is_all_missing, offered[variables]))
  if (length(empty) > 0L) {
    abort_mlabs("data", "Column ", enumerate(quote_name(empty)), " was never observed.")
  }
  is_input <- variables %in% names(inputs)
  column <- match(variables[!is_input], design$columns$name)
  read <- inputs_by_label(design)
  moved <- reads(read, variables[is_input])
  offsets <- reads(lapply(design$offsets, `[[`, "inputs"), variables[is_input])
  others <- unlist(c(read[moved], if (any(offsets)) lapply(design$offsets, `[[`, "inputs")))
  check_moves(fit, moved, column, setdiff(others, names(known)))
  observed <- offered[variables]
  spelt <- which(!is_input)[design$columns$kind[column] == "logical"]
  observed[spelt] <- lapply(observed[spelt], function(x) as.logical(toupper(trimws(x))))
  list(
    observed = observed, is_input = is_input, column = column, moved = moved, offsets = offsets,
    others = setdiff(as.character(others), variables)
  )
}

# `column` are the positions of the columns that move alone, and `lacking` the inputs that are
# needed but not kept in the fit.
check_moves <- function(fit, moved, column, lacking) {
  design <- fit$design
  if (length(lacking) > 0L) {
    abort_mlabs(
      "formula", "The fit does not hold ", enumerate(quote_name(lacking)), ", which the formula ",
      "combines with a chosen variable. Fit the model again, with it as a column of `data`."
    )
  }
  stuck <- if (any(moved)) design$labels[moved & !can_follow(fit, trained_inputs(fit))]
  if (length(stuck) > 0L) {
    abort_mlabs(
      "formula", enumerate(quote_name(stuck)), " depends on other rows, so it cannot move with ",
      "its variable. Ask for its own effect instead."
    )
  }
  label <- label_of_column(design)
  read <- inputs_by_label(design)
  for (j in column) {
    name <- quote_name(design$columns$name[[j]])
    inputs <- read[[label[[j]]]]
    if (moved[[label[[j]]]]) {
      abort_mlabs("argument", name, " is computed from the other of `variables`. Choose one.")
    }
    # The columns of a matrix in the data are variables of their own.
    of_matrix <- any(vapply(trained_inputs(fit)[inputs], is.matrix, NA))
    siblings <- reads(read, inputs)[label] & !seq_along(label) %in% column &
      (label != label[[j]] | !of_matrix)
    if (any(siblings)) {
      ask <- if (all(inputs %in% names(trained_inputs(fit)))) "ask" else "fit again and ask"
      warn_mlabs(
        "formula", name, " is moved alone, though ",
        enumerate(quote_name(design$columns$name[siblings])), " may change with it. For the whole ",
        "effect, ", if (of_matrix) "fit with vectors in place of " else paste(ask, "for "),
        enumerate(quote_name(inputs)), "."
      )
    }
  }
}

#' The averages over the rows: grid points by functions by draws
#'
#' @param fit A checked fit.
#' @param chosen A list from `check_variables()`.
#' @param grid A data frame from `build_grid()`.
#' @param rows A list from `averaged_rows()`, with the inputs `chosen$others`.
#' @param request A list as for `core_effects()`, without `variables` and `offset`.
#' @noRd
effect_draws <- function(fit, chosen, grid, rows, request) {
  # The mean alone needs no pass over the spread.
  if (request$scale == "response" && has_spread(fit)) {
    request$scale <- "link"
  }
  model <- if (request$scale == "link" || has_hazard(fit)) link_model(fit) else core_model(fit)
  if (length(chosen$others) == 0L && !any(chosen$offsets)) {
    moves <- grid_moves(fit, chosen, grid)
    followed <- if (any(chosen$moved)) follow_inputs(moves$design, moves$inputs)
    if (!anyNA(followed)) {
      request[c("variables", "offset")] <- list(c(chosen$column, moves$columns) - 1L, rows$offset)
      return(core_effects(model, rows$x, cbind(moves$held, followed), request))
    }
  }
  # The moved columns differ from row to row, so each point has rows of its own.
  draws <- map_grid_rows(fit, chosen, grid, rows, function(rows) {
    mean_over_rows(fit, model, rows, request)
  })
  do.call(rbind, draws)
}

# At a grid's points: the columns that are `held`, and the `inputs` of the `design` whose `columns`
# follow them.
grid_moves <- function(fit, chosen, grid) {
  alone <- lapply(fit$design$columns, `[`, chosen$column)
  list(
    held = encode_columns(grid[!chosen$is_input], alone, nrow(grid)),
    inputs = grid_inputs(grid, chosen$observed)[chosen$is_input],
    design = subset_design(fit$design, chosen$moved),
    columns = which(chosen$moved[label_of_column(fit$design)])
  )
}

# What `use` makes of the `rows` when they are moved to each point of the grid.
map_grid_rows <- function(fit, chosen, grid, rows, use) {
  moves <- grid_moves(fit, chosen, grid)
  undefined <- character()
  results <- lapply(seq_len(nrow(grid)), function(point) {
    values <- c(lapply(moves$inputs, `[`, rep(point, nrow(rows$x))), rows$inputs)
    if (any(chosen$moved)) {
      rows$x[, moves$columns] <- followed <- follow_inputs(moves$design, values)
      undefined <<- c(undefined, undefined_columns(followed, moves$design, values))
    }
    if (any(chosen$offsets)) {
      rows$offset <- new_offset(values, fit$design, nrow(rows$x))
      check_finite(rows$offset, "offset")
    }
    rows$x[, chosen$column] <- rep(moves$held[point, ], each = nrow(rows$x))
    use(rows)
  })
  warn_undefined(undefined)
  results
}

# The mean prediction of each function and draw, with the functions varying fastest.
mean_over_rows <- function(fit, model, rows, request) {
  draws <- choose_draws(fit, min(model$draws, request$draws))
  mean <- get_family(fit$family)[[if (request$scale == "response") "mean" else request$scale]]
  parameters <- lapply(request$parameters, take_rows, draws)
  transform <- if (request$scale == "link") identity else function(link) mean(link, parameters)
  sums <- lapply(row_blocks(fit, nrow(rows$x)), function(block) {
    values <- transform(link_array(fit, subset_encoded(rows, block), model, draws, request$threads))
    dim(values) <- c(length(draws), length(block), count_outputs(fit, request$scale))
    colSums(aperm(values, c(2L, 3L, 1L)))
  })
  as.vector(Reduce(`+`, sums)) / nrow(rows$x)
}
