#' Linear terms and groups
#'
#' `linear(x)` in the formula of [mlabs()] gives `x` a coefficient that is always in the model,
#' beside the flexible function of the other predictors. `(1 | id)` gives each group an effect, as
#' in lme4. [coef.mlabs()] and [ranef.mlabs()] report them. `vignette("effects")` has an example.
#'
#' # Linear terms
#'
#' What stands inside `linear()` is expanded as [lm()] would expand it, with the same contrasts and
#' names: `linear(arm)`, `linear(log(dose) + sex)` or `linear(arm * week)`. Arithmetic needs `I()`.
#' A column that is constant, or a sum of others, is left out with a warning. There may be 500.
#' The intercept is always kept, so `0 + linear(arm)` gives contrasts too, with a warning.
#'
#' A linear variable takes no part in the terms or the process, and `.` leaves it out. So write
#' `week + linear(arm + arm:week)` for a curve in time that the arms depart from by a line. If it
#' also stands in the formula by itself, as in `linear(arm) + arm + .`, its effect may vary with the
#' other predictors. The flexible part can then take any share of it, so the coefficient alone means
#' little: compare predictions, as [mlabs_effects()] does.
#' A linear effect goes on as a line beyond the training range.
#'
#' Rows that lack a linear variable are dropped, with a warning. In new data a gap or an unseen
#' level is treated as [mlabs_inputs] describes.
#'
#' The columns are centred and made orthonormal, so that neither units nor contrasts change the
#' fit. Their coefficients are then independent normals. The standard deviation is 10 times the
#' response's; for classes, counts and censored times it is 2.5, and under a logit link 1.7 times
#' that. A coefficient that keeps over a fifth of its prior's standard deviation, as for an arm
#' without events, gets a warning of class `mlabs_warning_unidentified`.
#'
#' ## Uneven noise
#'
#' In the continuous family a coefficient is a difference of means, whatever the noise. It is drawn
#' as least squares would estimate it given the flexible part, with the spread of a sandwich
#' estimator that is clustered by the first grouping. So skew, a few responders, and noise that
#' differs between the arms leave it and its interval right. The linear columns also enter the log
#' of the learned spread, with a prior standard deviation of 0.5 for all together. Other families
#' rely on their likelihood: under `"student"` a coefficient compares typical rows, and under
#' `gaussian()` its interval errs where that of [lm()] does.
#'
#' ## Confounding
#'
#' The flexible part is shrunk. If a treatment follows the covariates, what is shrunk away would
#' pass for its effect. So a short run first predicts each linear column from the flexible
#' predictors. Where that gains more than 3 in log likelihood, the prediction joins the flexible
#' part as one more column that is always in the model, as a propensity score would. Its
#' coefficient has a standard deviation of 0.5 on the same scales. No model can allow for a
#' confounder that is not among the predictors. Where the column was set once for a group, or for a
#' setting of the predictors that was then repeated, that counts as one row in the short run.
#'
#' If the flexible predictors leave under 2% of a column's variance, as at a known discontinuity, or
#' if one flexible factor fixes it, they can mimic its effect. It then gets no such prediction, and
#' a warning of class `mlabs_warning_unidentified` names it.
#'
#' # Groups
#'
#' * `(1 | id)` gives each group an intercept.
#' * `(day | id)` gives it an intercept and a slope, which are correlated.
#' * `(day || id)`, or `(1 | id) + (0 + day | id)`, makes them independent.
#' * `(1 | school / class)` nests classes within schools.
#' * `(1 | subject) + (1 | item)` crosses two groupings.
#'
#' Any column can label groups, and `.` leaves it out. A slope is about zero, so give its variable
#' to the population too, by itself or in `linear()`. Rows that lack a group or a slope's variable
#' are dropped, with a warning. Every family takes groups. They move the link, each class of a
#' multinomial by its own effects, and both halves of a hurdle, but not the continuous family's
#' spread. Time and memory are linear in the rows and the groups; a fit holds four bytes for each
#' draw of each effect.
#'
#' Effects are normal with mean zero. For a standardised slope or the intercept, their standard
#' deviation has an exponential prior whose mean is the response's standard deviation; for classes
#' and counts it is 1, and under a logit link 1.7. Correlation matrices are uniform.
#'
#' ## Labels
#'
#' A group is the same however its label is typed: as `100000`, `100000L` or `"1e+05"`, with white
#' space around it, or with a tab or a line break for a space. Where one of training and new data
#' has numbers or dates and the other text, they are matched by value, so 7 finds `"007"`. Among
#' text, `"007"` and `"7"` are two groups. In `a:b`, a colon within a label never merges groups.
#'
#' Keys of class `integer64` are exact. Doubles beyond \eqn{2^{53}}{2^53}, about 16 digits, are not,
#' and get a warning: read such keys as text. So do labels that differ only in letter case, inner
#' spaces or encoding.
#'
#' ## Predicting
#'
#' A known group has its own effects. A new group, or a row without one, draws them from the
#' population: intervals widen, and the rows of one new group share their draws. `re_formula = NA`
#' sets all effects to zero, and then `newdata` needs no groups. Under a link that is not the
#' identity, that is the typical group and not the mean over groups. [simulate.mlabs()] with
#' `new_groups = TRUE` draws new effects for all groups.
#'
#' [mlabs_loo] and the default folds of [mlabs_cv()] judge new rows of known groups. To judge new
#' groups, give `mlabs_cv()` the `groups`. `shards` keep the groups of one grouping whole, if
#' it has 10 levels a shard. Groups that are split get effects that are shrunk too much.
#'
#' @references Hahn, P. R., Murray, J. S. and Carvalho, C. M. (2020). Bayesian regression tree
#'   models for causal inference: regularization, confounding, and heterogeneous effects. Bayesian
#'   Analysis, 15, 965-1056.
#' @examples
#' fit <- mlabs(mpg ~ linear(factor(am)) + wt + hp, mtcars, seed = 1)
#' confint(fit)
#'
#' chicks <- mlabs(weight ~ Time + linear(Diet) + (1 | Chick), ChickWeight, iter = 5000, seed = 1)
#' predict(chicks, data.frame(Time = 10, Diet = "3"), re_formula = NA)
#' @name mlabs_terms
#' @aliases linear
NULL
