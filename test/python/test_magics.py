"""The magics, on a real ipykernel."""

import inspect
import io
import json
import re
import shlex
import subprocess

import numpy as np
import pandas as pd
import pytest
import shaplens
from live_kernel import ROOT, cpu_seconds, live_kernel, wait_until, wait_until_busy
from shaplens._magics.options import QUESTIONS, parser_of, read_line
from shaplens._process import _find_node

PENGUINS = ROOT / "examples/penguins"
FILES = [str(PENGUINS / "model.json"), str(PENGUINS / "penguins.csv")]
START = """
%reset -f
import numpy as np, pandas as pd, shaplens, xgboost
from sklearn.linear_model import Ridge
X = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)), columns=["a", "b", "c d"])
y = X.a * X.b + X["c d"]
new = lambda: xgboost.XGBRegressor(n_estimators=3, max_depth=3)
model = new().fit(X, y)

def check(result, model, X):
    expected = model.get_booster().predict(xgboost.DMatrix(X), pred_contribs=True)
    np.testing.assert_allclose(result.values, expected[:, :-1], atol=1e-5)
"""


@pytest.fixture(scope="module")
def shared_kernel(tmp_path_factory):
    with live_kernel(tmp_path_factory.mktemp("kernel")) as kernel:
        kernel.run("%load_ext shaplens")
        # Each %reset would search all that the libraries have loaded.
        kernel.run(f"{START}\nimport gc; gc.freeze()")
        yield kernel


@pytest.fixture
def kernel(shared_kernel):
    shared_kernel.run(START)
    return shared_kernel


def refusal(kernel, code):
    reply = kernel.attempt(code)
    assert (reply.status, reply.error["ename"], reply.warned) == ("error", "InputError", "")
    assert reply.error["traceback"] == [f"InputError: {reply.error['evalue']}"]
    return reply.error["evalue"]


def command_line(*words):
    command = [_find_node(), ROOT / "dist/cli.js", *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_verbs_are_the_command_lines():
    listed = re.findall(r"^  (\w+) \[options\]", command_line("--help"), re.MULTILINE)
    # A report is a file and no question: in Python it is a verb's output="x.html".
    listed.remove("report")
    assert listed == list(QUESTIONS)


@pytest.mark.parametrize("verb", QUESTIONS)
def test_the_options_are_the_command_lines_and_reach_the_verb(verb):
    listed = re.findall(r"^  (?:(-\w), )?(--[\w-]+)( <)?", command_line(verb, "--help"), re.M)
    theirs = {(flag, bool(value)) for *flags, value in listed for flag in flags if flag}
    actions = parser_of(verb)._actions
    ours = {(flag, one.nargs != 0) for one in actions for flag in one.option_strings}
    # These take objects, which only a kernel has.
    assert ours - {("--train", True), ("--learner", True), ("--findings", True)} == theirs
    keywords = inspect.signature(getattr(shaplens, verb)).parameters
    assert {one.dest for one in actions} - set(keywords) <= {"help", "batch_rows"}


@pytest.mark.parametrize(
    ("verb", "options"),
    [
        ("explain", "--rows=3,17 --rounds 7 --index banzhaf --weight 0.25 --target body_mass_g"),
        ("explain", f"--rows 2:5 --background {shlex.quote(FILES[1])} --seed 4 --level .8"),
        ("interactions", "--rows 0:9 --order 3 --top 2 --precision single --isa baseline"),
        ("importance", r"--group 'the\=bill\,=bill_*' --group where=island,year --threads 1"),
        ("importance", "--method sage --target body_mass_g --sample 60 --by-row --seed 3"),
        ("importance", "--method spvim --target body_mass_g --features year,island --folds 3"),
        ("confirm", "--target body_mass_g --features year --pair year,island --covariates species"),
        ("rules", "--target body_mass_g --features year,island --top 2 --trees 200 --seed 3"),
        ("inspect", "--rounds 3"),
    ],
)
def test_a_line_gives_what_it_gives_on_the_command_line(kernel, verb, options):
    files = {"inspect": FILES[:1], "confirm": FILES[1:], "rules": FILES[1:]}.get(verb, FILES)
    line = f"{verb} {shlex.join(files)} {options} -f json"
    ours = json.loads(kernel.run(f"%{line}").printed)
    theirs = json.loads(command_line(*shlex.split(line)))
    assert {**ours, "seconds": 0} == {**theirs, "seconds": 0}


def test_options_and_operands_may_be_spelled_alike():
    line = read_line("explain", "--target y y --background X[X.a > 0] X  # why")
    assert line.operands == ["y", "X"]
    assert line.options == {"target": "y", "background": "X[X.a > 0]"}
    assert line.option_words == ["--target", "y", "--background", "X[X.a > 0]"]


@pytest.mark.parametrize(
    ("line", "rows", "printed"),
    [
        ("model X", "X", ""),
        ("", "X", "Using model on X.\n"),
        ("model", "X", "Using model on X.\n"),
        ("X.head(4)", "X[:4]", "Using model on X.head(4).\n"),
        ('[model][0] X[X["c d"] > 0]  # some', 'X[X["c d"] > 0]', ""),
        ("model --rows {len(X) - 2}: X", "X[-2:]", ""),
        ("model X --rows {[12, 3]}", "X.iloc[[12, 3]]", ""),
        ("model X --rows {X.index.to_numpy()[[3, 12]]}", "X.iloc[[3, 12]]", ""),
    ],
)
def test_a_line_names_its_operands_or_leaves_them_out(kernel, line, rows, printed):
    reply = kernel.run(f"result = %explain {line}\ncheck(result, model, {rows})")
    assert (reply.printed, reply.warned, reply.shown) == (printed, "", [])


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("importance --method r2 --target y", "importance(model, X, method='r2', target=y)"),
        ("importance X --method shaff --target a", "importance(X, method='shaff', target='a')"),
        (
            "importance --method spvim --target y.to_numpy() --learner Ridge()",
            "importance(X, method='spvim', target=y, learner=Ridge())",
        ),
        (
            "importance --method ensemble --refits model new().fit(X, y * X.a)",
            "importance(model, X, method='ensemble', refits=[model, new().fit(X, y * X.a)])",
        ),
        ("explain --refits 3 --train (X, y)", "explain(model, X, refits=3, train=(X, y))"),
        ("confirm X --target y --model model --top 1", "confirm(X, target=y, model=model, top=1)"),
        (
            "confirm --target y --findings shaplens.interactions(model, X)",
            "confirm(X, target=y, findings=shaplens.interactions(model, X))",
        ),
    ],
)
def test_an_option_may_name_an_object(kernel, line, call):
    kernel.run(
        f"result = %{line}\n"
        f"pd.testing.assert_frame_equal(result.to_frame(), shaplens.{call}.to_frame())"
    )


def test_a_function_sees_its_own_variables(kernel):
    kernel.run("def why(X):\n    result = %explain model X\n    return result")
    kernel.run("check(why(X[5:8]), model, X[5:8])")


@pytest.mark.parametrize("verb", QUESTIONS)
def test_a_result_is_shown_once_and_leaves_no_names(kernel, verb):
    names = "sorted(name for name in globals() if name[0] != '_')"
    needs = {"confirm": " --target y", "rules": " --target y --top 3", "drift": " X X+1"}
    before, more = kernel.value(names), needs.get(verb, "")
    texts = [bundle["text/plain"] for bundle in kernel.run(f"%{verb}{more}").shown]
    assert texts == [kernel.value("_._repr_mimebundle_()['text/plain']")]
    assert "c d" in texts[0]
    assert kernel.value(names) == before


def test_top_and_class_choose_what_is_drawn(kernel):
    kernel.run("model = xgboost.XGBClassifier(n_estimators=2).fit(X, (X.a > 0) * 1 + (X.b > 0))")
    drawn = kernel.run("%importance --class 2 --top 1").shown[0]["text/plain"]
    plain, chosen = (
        kernel.run(f"shaplens.importance(model, X, names=shaplens.Names('model', 'X')).show({how})")
        for how in ("top=1", "top=1, output=2")
    )
    assert plain.shown[0]["text/plain"] != drawn == chosen.shown[0]["text/plain"]


def test_output_writes_a_file_and_csv_is_printed(kernel, tmp_path):
    file = tmp_path / "my values.csv"
    kernel.run(f"result = %importance model X -o '{file}'")
    printed = kernel.run("%importance model X --format csv").printed
    assert printed == file.read_text()
    table = pd.read_csv(io.StringIO(printed), index_col=0)
    expected = kernel.value("dict(zip(result.features, result.values.tolist()))")
    np.testing.assert_allclose(table.iloc[:, 0], [expected[name] for name in table.index])


def test_help_lists_the_options(kernel):
    assert "--order COUNT" in kernel.run("%interactions --help").printed


@pytest.mark.parametrize(
    ("cell", "model", "table"),
    [
        ("%%explain\nother = new().fit(X, -y)", "other", "X"),
        ("%%explain\nmodel.fit(X, -y)", "model", "X"),
        (
            "%%explain\nfew = X[:9]\n%time pass\nmodel = new().fit(few, y[:9])\ndel few",
            "model",
            "X",
        ),
        ("%%explain part\nother = new().fit(X, -y); part = X[:7]", "other", "part"),
        ("%%explain b\na, b = new().fit(X, y), new().fit(X, -y)", "b", "X"),
    ],
)
def test_a_cell_is_run_and_what_it_fitted_is_explained(kernel, cell, model, table):
    assert kernel.run(cell).printed.endswith(f"Using {model} on {table}.\n")
    kernel.run(f"check(_, {model}, {table})")


def test_the_table_that_a_cell_names_comes_before_others(kernel):
    kernel.run("train, test = X[:40], X[40:]")
    assert kernel.run("%%explain\nmodel.fit(train, y[:40])").printed == "Using model on train.\n"
    kernel.run("check(_, model, train)")


def test_the_one_table_that_fits_is_found(kernel):
    kernel.run("prices = X.add_prefix('x'); train = lambda: new().fit(X, y)")
    assert kernel.run("%%importance\nother = train()").printed == "Using other on X.\n"


def test_a_pipeline_and_its_last_step_are_one_model(kernel):
    kernel.run("from sklearn import pipeline, preprocessing")
    cell = "last = Ridge(); whole = pipeline.make_pipeline(preprocessing.StandardScaler(), last)"
    assert kernel.run(f"%%explain\n{cell}.fit(X, y)").printed == "Using whole on X.\n"
    kernel.run("np.testing.assert_allclose(_.values, last.coef_ * whole[0].transform(X))")


@pytest.mark.parametrize(
    ("fit", "again"),
    [
        ("m = Ridge().fit(X, y)", "m.fit(X, -y)"),
        ("m = xgboost.train({}, d := xgboost.DMatrix(X, y), 2)", "m.update(d, 2)"),
        ("import lightgbm; m = lightgbm.LGBMRegressor(verbose=-1).fit(X, y)", "m.fit(X, -y)"),
        (
            "import catboost\n"
            "m = catboost.CatBoostRegressor(2, verbose=0, allow_writing_files=False).fit(X, y)",
            "m.fit(X, -y)",
        ),
    ],
)
def test_training_in_place_counts_and_predicting_does_not(kernel, fit, again):
    kernel.run(fit)
    predict = "m.predict(globals().get('d', X))"
    assert "The cell left no newly fitted model" in refusal(kernel, f"%%inspect\n{predict}")
    assert kernel.run(f"%%inspect\n{again}").printed == "Using m.\n"


def test_ambiguity_lists_lines_that_run(kernel):
    message = refusal(
        kernel, "%%explain --top 2\nfew = X[:1]; a = new().fit(X, y); b = Ridge().fit(X, y)"
    )
    assert message.splitlines() == [
        "The cell fitted 2 models. Choose one:",
        "  %explain a --top 2  # XGBRegressor, 3 features",
        "  %explain b --top 2  # Ridge, 3 features",
    ]
    message = refusal(kernel, message.splitlines()[1].strip())
    assert message.splitlines() == [
        "2 tables fit a. Choose one:",
        "  %explain a X --top 2    # 50 rows, 3 columns",
        "  %explain a few --top 2  # 1 row, 3 columns",
    ]
    kernel.run(message.splitlines()[2].strip())
    kernel.run("check(_, a, few)")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("%explain modl X", "There is no variable or file named modl."),
        ("%explain model.json X", "model.json is not a file, and as Python it fails: Attribute"),
        ("%explain model 'absent.csv'", "absent.csv"),
        ("%explain model X[:3", "A ] is missing"),
        ("%explain model 'X", "A ' is never closed"),
        ("%explain model X + 1", "too many arguments"),
        ("%explain model X --row 3", "there is no option --row."),
        ("%explain model X --rows", "--rows: expected one argument"),
        ("%explain model X --rows 50", "50"),
        ("%explain model X --top 0", "--top: give a whole number of 1 or more, not 0"),
        ("%explain model X --level nan", "--level: give a number"),
        ("%explain model X --method magic", "magic"),
        ("%explain model X --class 7", "There is no output '7'"),
        ("%explain model X --group a", "give a name and its features"),
        ("%explain model X --group g=a --group g=b", 'two are called "g"'),
        ("%explain model X --format parquet", "add --output"),
        ("%explain model X --batch-rows 9", "computed whole"),
        ("%explain model X -o absent/values.csv", "there is no folder absent"),
        ("%explain model X[['a', 'b']]", "c d"),
        ("%explain X model", "Give the fitted model first"),
        ("%explain new() X", "fit"),
        ("m = new()\n%explain m", "m is not a fitted model"),
        ("del model\n%explain X", "There is no fitted model in a variable"),
        ("X = X[['a']]\n%explain model", "No table in a variable fits model"),
    ],
)
def test_bad_input_gets_one_message(kernel, code, cause):
    assert cause in refusal(kernel, code)


def test_a_mistyped_option_is_found_before_the_cell_runs(kernel):
    refusal(kernel, "%%explain --rowz 1\nran = True")
    assert not kernel.value("'ran' in globals()")


def test_a_cells_own_error_keeps_its_traceback(kernel):
    reply = kernel.attempt("%%explain\n\nmodel.fit(X, y)\nratio = 1 / 0")
    assert (reply.status, reply.error["ename"], reply.shown) == ("error", "ZeroDivisionError", [])
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(reply.error["traceback"]))
    assert "-> 4 ratio = 1 / 0" in traceback and "_magics" not in traceback


def test_a_warning_is_one_plain_line_each_time(kernel):
    kernel.run("from sklearn import decomposition, pipeline")
    kernel.run("mixer = pipeline.make_pipeline(decomposition.PCA(), new()).fit(X, y)")
    for _ in range(2):
        [warning] = kernel.run("result = %explain mixer X").warned.splitlines()
        assert warning.startswith("Warning: The steps of mixer were run in Python")


def test_a_long_job_shows_a_bar_and_an_interrupt_cancels_it(kernel, long_job):
    kernel.run(long_job)
    engine = kernel.engine()
    bars = []

    def interrupt_at_first_bar(bundle):
        bars.append(bundle["text/html"])
        if len(bars) == 1:
            wait_until_busy(engine)
            kernel.manager.interrupt_kernel()

    request = kernel.start("%explain path cells --background cells --threads 1")
    reply = kernel.follow(request, interrupt_at_first_bar)
    assert (reply.error["ename"], reply.error["traceback"]) == ("KeyboardInterrupt", ["Cancelled."])
    assert "<progress" in bars[0] and bars[-1] == ""

    def is_idle():
        before = cpu_seconds(engine)
        kernel.run("import time; time.sleep(0.3)")
        return cpu_seconds(engine) == before

    wait_until(is_idle)
    kernel.run("result = %explain model X\ncheck(result, model, X)")
    assert kernel.engine() == engine


def test_a_crash_is_one_message_and_the_next_magic_works(kernel, long_job):
    kernel.run(long_job)
    engine = kernel.engine()
    request = kernel.start("%explain path cells --background cells --threads 1")
    wait_until_busy(engine)
    engine.kill()
    [message] = kernel.follow(request).error["traceback"]
    assert message.startswith("EngineError: The engine stopped")
    kernel.run("result = %explain model X\ncheck(result, model, X)")
