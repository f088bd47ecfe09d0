destination: site

template:
  bootstrap: 5

news:
  cran_dates: false

articles:
  - title: Vignettes
    navbar: ~
    contents: [mlabs, effects, shapes, survival, emulator, simulations, real-data, method, large-data]

reference:
  - title: Fit
    contents: [mlabs, mlabs_terms, mlabs_shapes, mlabs_series, mlabs_inputs, mlabs_families,
               mlabs_survival, mlabs_outputs, mlabs_continue, update.mlabs]
  - title: Priors
    contents: [mlabs_prior, mlabs_prior_paper, mlabs_prior_lark, mlabs_choices]
  - title: Predict
    contents: [predict.mlabs, fitted.mlabs, family.mlabs, simulate.mlabs, survfit.mlabs]
  - title: Check and compare
    contents: [print.mlabs, summary.mlabs, plot.mlabs, pp_check.mlabs, mlabs_cv, mlabs_loo,
               concordance.mlabs]
  - title: Explain
    contents: [coef.mlabs, ranef.mlabs, VarCorr.mlabs, mlabs_importance, mlabs_effects,
               mlabs_explain, mlabs_contrasts, plot.mlabs_importance, plot.mlabs_effects,
               plot.mlabs_explanation]
  - title: Work with other packages
    contents: [mlabs_draws, mlabs_intervals, mlabs_tidiers, mlabs_tables, mlabs_caret, mlabs_mlr3,
               mlabs_butcher]
  - title: Test problems
    contents: [sim_friedman, sim_hwang]
