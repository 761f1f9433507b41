"""Models that are no trees, beside shap's KernelExplainer and shapiq. Prints a table's rows."""

import json
import statistics
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import shap
import shapiq
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVR

sys.path.insert(0, str(Path(__file__).parents[3] / "extension/kernel"))
import shaplens

RUNS = int(sys.argv[1])
BACKGROUND_ROWS = 100
warnings.simplefilter("ignore")


def simulated(width, count):
    random = np.random.default_rng(width)
    X = random.normal(size=(count, width))
    y = np.sin(X[:, 0] * X[:, 1]) + np.abs(X @ random.normal(size=width)) / width**0.5 + X[:, 2]
    return X, y


def network(width):
    X, y = simulated(width, 3000)
    return MLPRegressor(max_iter=150, random_state=0).fit(X, y), X


def timed(work, runs=RUNS):
    """`work` takes a seed. Gives the median time, and every run's result."""
    times, results = [], []
    for seed in range(runs):
        start = time.perf_counter()
        results.append(work(seed))
        times.append(time.perf_counter() - start)
    return statistics.median(times), results


def error_of(runs, truth):
    """The mean absolute error, as a share of the mean absolute value."""
    return np.mean([np.abs(values - truth).mean() for values in runs]) / np.abs(truth).mean()


class Counted:
    def __init__(self, function):
        self.function, self.count = function, 0

    def __call__(self, rows):
        self.count += len(rows)
        return self.function(rows)


def kernel_explainer(function, background, rows, seed, samples="auto"):
    np.random.seed(seed)
    explainer = shap.KernelExplainer(function, background)
    # By default it keeps ten features, and its error is then far larger.
    return explainer.shap_values(rows, nsamples=samples, l1_reg=False, silent=True)


def line(case, peer, times, errors, calls=("", "")):
    name = f"{peer.__name__} {peer.__version__}"
    ratio = f"{times[0] / times[1]:.1f}\u00d7"
    return [case, name, *(f"{one:.3g} s" for one in times), ratio, *errors, *calls]


def sampling(width):
    model, X = network(width)
    background, rows = X[:BACKGROUND_ROWS], X[-10:]
    theirs, ours = Counted(model.predict), Counted(model.predict)
    peer_time, peer = timed(lambda seed: kernel_explainer(theirs, background, rows, seed))
    per_row = theirs.count / RUNS / len(rows)

    def explain(function, calls, seed):
        keywords = {"calls": int(calls), "tolerance": 0, "seed": seed}
        return shaplens.explain(function, rows, background=background, **keywords).values

    # At 12 features this is enumeration. At 30 its error is a seventh of those that it judges.
    truth = explain(model.predict, 25 * per_row, 99)
    lines = []
    # The first is half the peer's calls, since the search for a low order takes a few too.
    for share in (0.49, 0.33, 0.25, 0.18, 0.12, 0.08, 0.06):
        ours.count, calls = 0, share * per_row
        if calls < 8 * width * BACKGROUND_ROWS:
            break
        own_time, own = timed(partial(explain, ours, calls))
        errors = [error_of(runs, truth) for runs in (peer, own)]
        if lines and errors[1] > errors[0]:
            break
        case = f"MLP, {width} features, {'at its error' if lines else 'half its calls'}"
        counts = [f"{one.count / RUNS / len(rows):,.0f}" for one in (theirs, ours)]
        lines.append(
            line(case, shap, (peer_time, own_time), [f"{one:.2%}" for one in errors], counts)
        )
    return [lines[0], *lines[1:][-1:]]


def product_kernel(width):
    X, y = simulated(width, 1000)
    model, background, rows = SVR().fit(X, y), X[:BACKGROUND_ROWS], X[-1:]
    own_time, own = timed(lambda _: shaplens.explain(model, rows, background=background).values)
    samples, error = 400, 1
    while error > 0.01:
        samples = int(1.5 * samples)
        peer_time, peer = timed(
            lambda seed, samples=samples: kernel_explainer(
                model.predict, background, rows, seed, samples
            ),
            1,
        )
        error = error_of(peer, own[0])
    calls = [f"{samples * BACKGROUND_ROWS:,}", "none"]
    case = f"SVR, {width} features, 1 row"
    return [line(case, shap, (peer_time, own_time), [f"{error:.2%}", "exact"], calls)]


def faithful(width, order):
    model, X = network(width)
    row, baseline = X[-1:], X[:1]

    def game(coalitions):
        return model.predict(np.where(coalitions, row, baseline))

    def exactly(_):
        if width < 16:
            return shapiq.ExactComputer(game=game, n_players=width)("FSII", order)
        # ExactComputer would ask for 32 GiB. Given every coalition, the regression is exact too.
        return shapiq.RegressionFSII(n=width, max_order=order).approximate(2**width, game)

    keywords = {"background": baseline, "index": "fsi", "order": order}
    own_time, own = timed(lambda _: shaplens.interactions(model.predict, row, **keywords))
    peer_time, peer = timed(exactly)
    theirs = [peer[0][tuple(int(name[1:]) for name in term)] for term in own[0].terms]
    # It meets the constraint by a large weight, and so only nearly.
    np.testing.assert_allclose(own[0].values[0], theirs, atol=1e-4)
    case = (
        f"FSI of order {order}, {width} features, {'ExactComputer' if width < 16 else 'regression'}"
    )
    return [line(case, shapiq, (peer_time, own_time), ["exact"] * 2, [f"{2**width:,}"] * 2)]


# Starts the engine.
shaplens.explain(lambda rows: rows[:, 0], np.eye(2))
jobs = [(sampling, 12), (sampling, 30), (product_kernel, 12), (product_kernel, 30)]
jobs += [(faithful, 14, 2), (faithful, 16, 2), (faithful, 16, 3)]
print(json.dumps([row for job, *shape in jobs for row in job(*shape)]))
