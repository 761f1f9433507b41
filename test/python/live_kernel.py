"""A real ipykernel, and ways to watch the processes that it starts."""

import ast
import contextlib
import os
import time
from dataclasses import dataclass, field
from pathlib import Path

import psutil
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

ROOT = Path(__file__).parents[2]
#: Only a test that fails waits this long.
PATIENCE = 120


def wait_until(is_so):
    deadline = time.monotonic() + PATIENCE
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    """A container may have no process that collects the orphans which have ended."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def cpu_seconds(process):
    return sum(process.cpu_times()[:2])


def wait_until_busy(process):
    start = cpu_seconds(process)
    wait_until(lambda: cpu_seconds(process) > start + 0.5)


@dataclass
class Reply:
    status: str = ""
    printed: str = ""
    warned: str = ""
    #: The MIME bundles, but for those that are redrawn, as a bar is.
    shown: list = field(default_factory=list)
    error: dict | None = None


class Kernel:
    def __init__(self, folder):
        # With no folder to look in, the kernel is this interpreter's own.
        self.manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        paths = {"PYTHONPATH": str(ROOT / "extension/kernel"), "IPYTHONDIR": str(folder)}
        self.manager.start_kernel(cwd=folder, env=os.environ | paths)
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(PATIENCE)

    def start(self, code):
        return self.client.execute(code, stop_on_error=False)

    def follow(self, request, on_drawn=lambda bundle: None):
        reply = Reply()
        while True:
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            kind, content = message["msg_type"], message["content"]
            if message["parent_header"].get("msg_id") != request:
                continue
            if content.get("execution_state") == "idle":
                break
            if kind == "stream" and content["name"] == "stdout":
                reply.printed += content["text"]
            elif kind == "stream":
                reply.warned += content["text"]
            elif kind == "error":
                reply.error = content
            elif content.get("transient", {}).get("display_id"):
                on_drawn(content["data"])
            elif "data" in content:
                reply.shown.append(content["data"])
        while not reply.status:
            message = self.client.get_shell_msg(timeout=PATIENCE)
            if message["parent_header"]["msg_id"] == request:
                reply.status = message["content"]["status"]
        return reply

    def attempt(self, code):
        return self.follow(self.start(code))

    def run(self, code):
        reply = self.attempt(code)
        assert reply.status == "ok", "\n".join(reply.error["traceback"])
        return reply

    def value(self, expression):
        return ast.literal_eval(self.run(f"print(repr({expression}))").printed)

    def engine(self):
        return psutil.Process(self.value("__import__('shaplens')._engine.running().pid"))


@contextlib.contextmanager
def live_kernel(folder):
    kernel = Kernel(folder)
    try:
        yield kernel
    finally:
        kernel.client.stop_channels()
        if kernel.manager.has_kernel:
            kernel.manager.shutdown_kernel(now=True)
