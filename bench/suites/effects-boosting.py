"""GPBoost's boosting with a random intercept for `id`. Arguments: train, test and output files.

The depth and the number of rounds are chosen on a fifth of the training rows.
"""
import os
import sys

os.environ["OMP_NUM_THREADS"] = "1"
import gpboost
import numpy
import pandas

train, test = (pandas.read_csv(path) for path in sys.argv[1:3])
predictors = [name for name in train if name not in ("y", "id")]


def boost(rows, depth, rounds, held_out=None):
    groups = gpboost.GPModel(group_data=rows["id"], likelihood="gaussian")
    data = gpboost.Dataset(rows[predictors], rows["y"])
    stopping = {}
    if held_out is not None:
        groups.set_prediction_data(group_data_pred=held_out["id"])
        valid = data.create_valid(held_out[predictors], held_out["y"])
        stopping = dict(valid_sets=[valid], early_stopping_rounds=30)
    settings = dict(learning_rate=0.05, max_depth=depth, min_data_in_leaf=10, metric="l2", verbose=-1)
    return gpboost.train(settings, data, rounds, gp_model=groups, verbose_eval=False, **stopping)


is_held = numpy.random.default_rng(1).random(len(train)) < 0.2
tried = {depth: boost(train[~is_held], depth, 2000, train[is_held]) for depth in (1, 2, 3, 5)}
depth = min(tried, key=lambda depth: tried[depth].best_score["valid_0"]["l2"])
fit = boost(train, depth, tried[depth].best_iteration)
predicted = fit.predict(test[predictors], group_data_pred=test["id"], pred_latent=False)
numpy.savetxt(sys.argv[3], predicted["response_mean"])
