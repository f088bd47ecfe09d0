# Simulators without noise: their emulation from small designs, their Sobol indices, and the search
# for their optimum.

method <- module("families", "suites")$method
scores <- module("scores")
simulators <- module("simulators")

uniform_rows <- function(count, inputs) data.frame(matrix(stats::runif(count * inputs), count))

# One input gets as many runs as two.
design_task <- function(simulator, each) {
  function() {
    x <- data.frame(simulators$latin_hypercube(each * max(simulator$inputs, 2), simulator$inputs))
    new <- stats::setNames(uniform_rows(500, simulator$inputs), names(x))
    f <- function(x) simulator$f(as.matrix(x))
    list(list(train = list(x = x, y = f(x)), test = new, truth = f(new), f = f))
  }
}

krige <- function(x, y) {
  DiceKriging::km(
    design = x, response = y, nugget = 1e-10 * stats::var(y), control = list(trace = FALSE)
  )
}

# Each gives draws by rows of the function at `new`.
emulate <- list(
  mlabs = function(x, y, new) rstantools::posterior_epred(mlabs::mlabs(x, y, "exact"), new),
  DiceKriging = function(x, y, new) {
    found <- stats::predict(krige(x, y), new, "UK", light.return = TRUE)
    outer(stats::qnorm(stats::ppoints(1000)), found$sd) + rep(found$mean, each = 1000)
  },
  BASS = function(x, y, new) stats::predict(BASS::bass(x, y, verbose = FALSE), new)
)

# A method for each of the `ways`, from `use(way, task)`.
methods_of <- function(ways, use) {
  Map(function(way, package) method(package, function(task) use(way, task)), ways, names(ways))
}

emulators <- list(
  title = "Emulators", replicates = 3, more = c(mlabs = 10, DiceKriging = 10),
  tasks = do.call(c, lapply(c(5, 10), function(each) {
    tasks <- lapply(simulators$all, design_task, each)
    stats::setNames(tasks, paste(names(tasks), "on", each))
  })),
  methods = methods_of(emulate, function(way, task) way(task$train$x, task$train$y, task$test)),
  score = scores$over_splits(function(task, draws) {
    ends <- apply(draws, 2, stats::quantile, c(0.025, 0.975, scores$probs))
    unit <- stats::sd(task$truth)
    c(
      error = scores$rmse(colMeans(draws), task$truth) / unit,
      crps = scores$of_quantiles(t(ends[-(1:2), ]), task$truth)[["crps"]] / unit,
      covers = mean(ends[1, ] <= task$truth & task$truth <= ends[2, ])
    )
  })
)

# `parts` has the variance of each set of inputs, which are the rows of `sets`.
sobol_task <- function(name, runs, sets, parts) {
  function() {
    simulator <- simulators$all[[name]]
    task <- design_task(simulator, runs / simulator$inputs)()[[1]]
    shares <- sets * parts / sum(parts)
    list(replace(task, "truth", list(c(colSums(shares * (rowSums(sets) == 1)), colSums(shares)))))
  }
}

ishigami <- function(runs) {
  parts <- c((1 + pi^4 / 50)^2 / 2, 49 / 8, 8 * pi^8 / 22500)
  sobol_task("Ishigami", runs, rbind(c(1, 0, 0), c(0, 1, 0), c(1, 0, 1)), parts)
}

g_function <- function(runs) {
  sets <- as.matrix(expand.grid(rep(list(0:1), 4)))[-1, ]
  sobol_task("Sobol's g", runs, sets, exp(c(sets %*% -log(3 * (1 + c(0, 1, 4.5, 9))^2))))
}

friedman <- function(runs) {
  product <- 10 * sin(pi * outer(stats::ppoints(2000, 0.5), stats::ppoints(2000, 0.5)))
  main <- mean((rowMeans(product) - mean(product))^2)
  joint <- mean((product - mean(product))^2) - 2 * main
  parts <- c(main, main, 20 / 9, 100 / 12, 25 / 12, joint)
  sobol_task("Friedman", runs, rbind(diag(5), c(1, 1, 0, 0, 0)), parts)
}

# Each gives the first-order and then the total indices, with their intervals.
indices <- list(
  mlabs = function(x, y) {
    inputs <- lapply(x, function(column) c(0, 1))
    found <- mlabs::mlabs_importance(mlabs::mlabs(x, y, "exact"), inputs = inputs)
    found <- found[match(names(x), found$variable), ]
    both <- function(end) c(found[[paste0("first_order", end)]], found[[paste0("total", end)]])
    cbind(both(""), both("_lwr"), both("_upr"))
  },
  BASS = function(x, y) {
    fit <- BASS::bass(x, y, verbose = FALSE)
    found <- BASS::sobol(fit, mcmc.use = seq(1, 1000, by = 5), verbose = FALSE)
    each <- function(draws) {
      at <- match(seq_along(x), colnames(draws), nomatch = ncol(draws) + 1)
      cbind(as.matrix(draws), 0)[, at]
    }
    draws <- cbind(each(found$S), each(found$T))
    cbind(colMeans(draws), t(apply(draws, 2, stats::quantile, c(0.025, 0.975))))
  }
)

sensitivity <- list(
  title = "Sobol indices", replicates = 10,
  tasks = list(
    `Ishigami on 60 runs` = ishigami(60), `Ishigami on 150 runs` = ishigami(150),
    `Sobol's g on 40 runs` = g_function(40), `Sobol's g on 160 runs` = g_function(160),
    `Friedman on 50 runs` = friedman(50), `Friedman on 100 runs` = friedman(100)
  ),
  methods = methods_of(indices, function(way, task) way(task$train$x, task$train$y)),
  score = scores$over_splits(function(task, found) {
    held <- found[, 2] <= task$truth & task$truth <= found[, 3]
    c(rmse = scores$rmse(found[, 1], task$truth), covers = mean(held))
  })
)

# Each step runs the best of 1,000 points: half anywhere, and half around the best run so far.
search_optimum <- function(way, task) {
  x <- task$train$x
  y <- task$train$y
  for (step in seq_len(task$steps)) {
    shifts <- matrix(stats::rnorm(500 * ncol(x)), 500) * 10^stats::runif(500, -2.5, -0.7)
    near <- pmin(pmax(shifts + rep(unlist(x[which.min(y), ]), each = 500), 0), 1)
    new <- rbind(uniform_rows(500, ncol(x)), data.frame(near))
    best <- new[which.max(colMeans(pmax(min(y) - way(x, y, new), 0))), ]
    x <- rbind(x, best)
    y <- c(y, task$f(best))
  }
  c(regret = min(y) - task$least)
}

optimum_task <- function(name, steps, least) {
  function() list(c(design_task(simulators$all[[name]], 5)()[[1]], steps = steps, least = least))
}

optima <- list(
  title = "Expected improvement", replicates = 10,
  tasks = list(
    `Branin on 10 + 15 runs` = optimum_task("Branin", 15, 0.397887),
    `Hartmann 3 on 15 + 15 runs` = optimum_task("Hartmann 3", 15, -3.86278),
    `Hartmann 6 on 30 + 25 runs` = optimum_task("Hartmann 6", 25, -3.32237)
  ),
  methods = methods_of(emulate[c("mlabs", "DiceKriging")], search_optimum),
  score = scores$over_splits(function(task, result) result)
)

suites <- list(emulators = emulators, sensitivity = sensitivity, optima = optima)
