# Test functions of computer experiments, on the unit cube. Each has its number of `inputs`, and a
# function `f` of a matrix. Surjanovic and Bingham's Virtual Library of Simulation Experiments
# (2013) gives their sources.

simulator <- function(inputs, f) list(inputs = inputs, f = f)

# A function of physical inputs, which are named as its arguments and run over these ranges.
physical <- function(f, ...) {
  ends <- list(...)
  simulator(length(ends), function(u) {
    do.call(f, Map(function(own, j) own[[1]] + diff(own) * u[, j], ends, seq_along(ends)))
  })
}

hartmann <- function(widths, centres) {
  simulator(ncol(widths), function(u) {
    bump <- function(k) exp(-colSums(widths[k, ] * (t(u) - centres[k, ] / 1e4)^2))
    -(bump(1) + 1.2 * bump(2) + 3 * bump(3) + 3.2 * bump(4))
  })
}

sobol_g <- function(a) {
  simulator(length(a), function(u) apply((abs(4 * t(u) - 2) + a) / (1 + a), 2, prod))
}

#' Latin hypercube points: of 20 random designs, the one whose nearest pair is farthest apart.
latin_hypercube <- function(runs, inputs) {
  designs <- replicate(20, simplify = FALSE, {
    matrix(replicate(inputs, (sample.int(runs) - stats::runif(runs)) / runs), runs)
  })
  designs[[which.max(vapply(designs, function(own) min(stats::dist(own)), 1))]]
}

all <- list(
  Branin = physical(a = c(-5, 10), b = c(0, 15), f = function(a, b) {
    (b - 5.1 * a^2 / (4 * pi^2) + 5 * a / pi - 6)^2 + 10 * (1 - 1 / (8 * pi)) * cos(a) + 10
  }),
  Currin = simulator(2, function(u) {
    powers <- outer(u[, 1], 0:3, "^")
    -expm1(-0.5 / u[, 2]) * c(powers %*% c(60, 2092, 1900, 2300) / powers %*% c(20, 4, 500, 100))
  }),
  Franke = physical(a = c(0, 9), b = c(0, 9), f = function(a, b) {
    0.75 * exp(-((a - 2)^2 + (b - 2)^2) / 4) + 0.75 * exp(-(a + 1)^2 / 49 - (b + 1) / 10) +
      0.5 * exp(-((a - 7)^2 + (b - 3)^2) / 4) - 0.2 * exp(-(a - 4)^2 - (b - 7)^2)
  }),
  Forrester = simulator(1, function(u) (6 * u[, 1] - 2)^2 * sin(12 * u[, 1] - 4)),
  `Gramacy and Lee` = physical(x = c(0.5, 2.5), f = function(x) {
    sin(10 * pi * x) / (2 * x) + (x - 1)^4
  }),
  Ishigami = physical(a = c(-pi, pi), b = c(-pi, pi), c = c(-pi, pi), f = function(a, b, c) {
    sin(a) * (1 + 0.1 * c^4) + 7 * sin(b)^2
  }),
  `Hartmann 3` = hartmann(
    rbind(c(3, 10, 30), c(0.1, 10, 35), c(3, 10, 30), c(0.1, 10, 35)),
    rbind(c(3689, 1170, 2673), c(4699, 4387, 7470), c(1091, 8732, 5547), c(381, 5743, 8828))
  ),
  `Hartmann 6` = hartmann(
    rbind(
      c(10, 3, 17, 3.5, 1.7, 8), c(0.05, 10, 17, 0.1, 8, 14), c(3, 3.5, 1.7, 10, 17, 8),
      c(17, 8, 0.05, 10, 0.1, 14)
    ),
    rbind(
      c(1312, 1696, 5569, 124, 8283, 5886), c(2329, 4135, 8307, 3736, 1004, 9991),
      c(2348, 1451, 3522, 2883, 3047, 6650), c(4047, 8828, 8732, 5743, 1091, 381)
    )
  ),
  `Sobol's g` = sobol_g(c(0, 1, 4.5, 9)),
  Friedman = simulator(5, function(u) {
    10 * sin(pi * u[, 1] * u[, 2]) + 20 * (u[, 3] - 0.5)^2 + 10 * u[, 4] + 5 * u[, 5]
  }),
  Circuit = physical(
    b1 = c(50, 150), b2 = c(25, 70), rf = c(0.5, 3), c1 = c(1.2, 2.5), c2 = c(0.25, 1.2),
    gain = c(50, 300), f = function(b1, b2, rf, c1, c2, gain) {
      load <- gain * (c2 + 9)
      ((12 * b2 / (b1 + b2) + 0.74) * load + 11.35 * rf + 0.74 * rf * load / c1) / (load + rf)
    }
  ),
  Piston = physical(
    m = c(30, 60), s = c(0.005, 0.02), v = c(0.002, 0.01), k = c(1000, 5000), p = c(9e4, 11e4),
    ambient = c(290, 296), gas = c(340, 360), f = function(m, s, v, k, p, ambient, gas) {
      force <- p * s + 19.62 * m - k * v / s
      work <- p * v * ambient / gas
      volume <- s / (2 * k) * (sqrt(force^2 + 4 * k * work) - force)
      2 * pi * sqrt(m / (k + s^2 * work / volume^2))
    }
  ),
  Borehole = physical(
    rw = c(0.05, 0.15), r = c(100, 5e4), tu = c(63070, 115600), hu = c(990, 1110),
    tl = c(63.1, 116), hl = c(700, 820), l = c(1120, 1680), kw = c(9855, 12045),
    f = function(rw, r, tu, hu, tl, hl, l, kw) {
      2 * pi * tu * (hu - hl) / (log(r / rw) * (1 + tu / tl) + 2 * l * tu / (rw^2 * kw))
    }
  ),
  `Robot arm` = simulator(8, function(u) {
    Mod(rowSums(u[, 5:8] * exp(2i * pi * t(apply(u[, 1:4], 1, cumsum)))))
  })
)
