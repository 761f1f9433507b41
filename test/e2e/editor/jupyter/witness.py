"""Imported into a kernel, notes every trace that code which is not a cell leaves there."""

import builtins
import json
import os
import pickle
import random
import sys
import threading
import warnings

from IPython import get_ipython

_SHELL = get_ipython()
_INSTALLATION = (sys.prefix, sys.base_prefix, "/proc/", "/sys/", "/usr/share/zoneinfo")
_visits = 0
_traces = []
_before = None


def _content(value):
    try:
        # Once copied, equal values pickle alike, whichever of their parts were shared or cached.
        return pickle.dumps(pickle.loads(pickle.dumps(value)))
    except Exception:
        return None


def _state():
    history = _SHELL.history_manager
    numpy = sys.modules.get("numpy")
    return {
        **{f"name {name}": (id(it), _content(it)) for name, it in _SHELL.user_ns.items()},
        "builtins": set(vars(builtins)),
        "execution count": _SHELL.execution_count,
        "inputs": list(history.input_hist_raw),
        "outputs": {count: len(kept) for count, kept in history.outputs.items() if kept},
        "last error": id(getattr(sys, "last_value", None)),
        "our modules": [name for name in sys.modules if "shaplens" in name],
        "import hooks": list(sys.meta_path),
        "import path": list(sys.path),
        "warning filters": list(warnings.filters),
        "environment": dict(os.environ),
        "random state": (random.getstate(), numpy and _content(numpy.random.get_state())),
    }


def _arrive(info):
    global _before
    if not info.store_history:
        _before = _state()


def _leave(_):
    global _before, _visits
    before, _before = _before, None
    if before is not None:
        after = _state()
        _visits += 1
        _traces.extend(key for key in {**before, **after} if before.get(key) != after.get(key))


def _audit(event, arguments):
    """A remote kernel has no disk in common with the editor, nor perhaps a route to it."""
    if _before is None or threading.current_thread() is not threading.main_thread():
        return
    # A number is a file that is open already.
    is_path = event == "open" and not isinstance(arguments[0], int)
    is_outside = is_path and not os.fsdecode(arguments[0]).startswith(_INSTALLATION)
    if is_outside or event in ("socket.connect", "socket.bind", "subprocess.Popen"):
        _traces.append(f"{event} {arguments[0]}")


def report():
    """Prints what has been seen since the last report."""
    global _visits
    print(json.dumps({"visits": _visits, "traces": _traces}))
    _visits = 0
    _traces.clear()


_SHELL.events.register("pre_run_cell", _arrive)
_SHELL.events.register("post_run_cell", _leave)
sys.addaudithook(_audit)
