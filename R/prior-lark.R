#' LARK: kernels in place of splines
#'
#' Lévy adaptive regression kernels fit a sum of products of Gaussian, Laplace or Haar kernels, and
#' learn how many there are, where they lie, how wide they are and which predictors they read.
#' Gaussian kernels suit smooth hills, Laplace kernels peaks, and Haar kernels jumps. Given several
#' kinds, the sampler learns their shares.
#'
#' @details
#' With \eqn{p} predictors, the function on the link scale is
#' \deqn{f(x) = \beta_0 + \sum_{j=1}^J \beta_j \prod_{k=1}^{K_j} g_{jk}(u_{jk}),}
#' where \eqn{u = (x_v - c) / w} for a kernel's predictor \eqn{v}, centre \eqn{c} and width \eqn{w}.
#' Each predictor is first scaled to run from 0 to 1, so transform one that is very skewed.
#'
#' | `kernel` | \eqn{g(u)} |
#' |---|---|
#' | `"gaussian"` | \eqn{e^{-u^2 / 2}}{exp(-u^2 / 2)} |
#' | `"laplace"` | \eqn{e^{-\mathrm{abs}(u)}}{exp(-abs(u))} |
#' | `"haar"` | 1 for \eqn{u} from -1 to 1, and 0 elsewhere: Haar's scaling function |
#'
#' * **Terms.** The Lévy measure is finite: \eqn{J} is Poisson, and its mean is gamma with shape `a`
#'   and rate `b`.
#' * **Order.** A term has \eqn{K} kernels, from 1 to `max_order`. The weights of the orders are
#'   Dirichlet, with means proportional to \eqn{1 / K^2} and concentration 3.
#' * **Predictors.** Each kernel draws its predictor from Dirichlet weights that all terms share, so
#'   those that do not matter drop out. A term may read a predictor more than once.
#' * **Centres.** Half are at a uniform quantile of the predictor. The rest are uniform within half
#'   a range of either end, outside the data, where a kernel's flank serves as a trend.
#' * **Kinds and widths.** Each kernel draws a pair of one `kernel` and one `width` from Dirichlet
#'   weights with equal means and concentration 3. Its own width is that `width` times
#'   \eqn{(t / (1 - t))^{1/4}} for uniform \eqn{t}, kept within 0.001 and 100.
#'
#' The priors of the coefficients, the noise and the predictors' concentration are those of
#' [mlabs_prior()]. So is the treatment of categorical predictors, of missing values and of inputs
#' outside the training range. There is no warp, oblique factor or Gaussian process.
#'
#' Long products grow a kernel at a time, and a chain can settle on many short ones instead. If you
#' expect a few hills in many predictors, lower `max_terms`.
#'
#' @inheritParams mlabs_prior
#' @param kernel A character vector: one or more of `"gaussian"`, `"laplace"` and `"haar"`.
#' @param max_order `NULL` or an integer from 1 to 10,000: the most kernels in a term. `NULL` takes
#'   twice the number of predictors, which leaves room for all of them and for repeats.
#' @param width A numeric vector of values from 0.001 to 100: the median widths to choose among, as
#'   shares of a predictor's range.
#' @param a,b Positive numbers: the shape and rate of the mean number of terms.
#' @inherit mlabs_prior return
#' @references Wolpert, R. L., Clyde, M. A. and Tu, C. (2011) Stochastic expansions using continuous
#'   dictionaries: Lévy adaptive regression kernels. *The Annals of Statistics*, 39, 1916-1962.
#' @examples
#' data <- sim_hwang("radial")
#' fit <- mlabs(y ~ ., data$train, prior = mlabs_prior_lark(), seed = 1)
#' sqrt(mean((predict(fit, data$test) - data$truth)^2))
#'
#' mlabs_prior_lark(c("gaussian", "haar"), max_order = 2)
#' @export
mlabs_prior_lark <- function(kernel = "gaussian", ..., max_order = NULL, width = c(0.1, 0.3, 1),
                             a = 2, b = 0.2, max_terms = 1000) {
  check_dots_empty(..., known = names(formals()))
  structure(
    list(
      kind = "lark", kernel = check_kernels(kernel),
      max_order = if (!is.null(max_order)) check_count(max_order, "max_order", max = 10000L),
      width = check_widths(width), a = check_positive(a, "a"), b = check_positive(b, "b"),
      max_terms = check_count(max_terms, "max_terms", max = 5000L)
    ),
    class = "mlabs_prior"
  )
}

check_kernels <- function(kernel) {
  kinds <- c("gaussian", "laplace", "haar")
  found <- if (is.character(kernel)) pmatch(kernel, kinds)
  if (length(found) == 0L || anyNA(found)) {
    abort_mlabs(
      "argument", "`kernel` must hold one or more of \"gaussian\", \"laplace\" and \"haar\", ",
      "each once."
    )
  }
  kinds[found]
}

check_widths <- function(width) {
  if (!is.numeric(width) || length(width) == 0L || anyNA(width) ||
        any(width < 0.001 | width > 100)) {
    abort_mlabs(
      "argument", "`width` must hold one or more numbers from 0.001 to 100. They are shares of a ",
      "predictor's range, not in its units."
    )
  }
  as.double(width)
}

# The help page above states these constants, and must change with them.
resolve_lark_prior <- function(prior, size, predictor) {
  kernel <- rep(prior$kernel, each = length(prior$width))
  forms <- list(
    kernel = kernel, width = rep_len(prior$width, length(kernel)), log_scale = 0.25, expansion = 0.5
  )
  component <- list(
    count_shape = prior[["a"]], count_rate = prior[["b"]],
    phi = list(kind = "half_cauchy", scale = 1, most = 5),
    forms = c(forms, dirichlet(rep(1, length(kernel)), 3)),
    orders = dirichlet(seq_len(prior$max_order %or% (2 * size$p))^-2, 3),
    scales = dirichlet(c(1, 0)), obliques = dirichlet(c(1, 0)),
    variables = c(0.5, min(2, sqrt(size$p) / 10))
  )
  list(
    predictor = list(components = list(component), intercept_sd = 100),
    noise_df = 0.01, noise_variance = 0.01, clamp = TRUE
  )
}

describe_lark_prior <- function(prior) {
  c(
    paste(toString(prior$kernel), "kernels"), paste("widths about", toString(prior$width)),
    if (!is.null(prior$max_order)) paste("order up to", prior$max_order)
  )
}
