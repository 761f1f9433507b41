"""Runs one ipykernel for session.ts. Orders come in and its messages go out, as lines of JSON.

The kernel ends with this process's standard input.
"""

import json
import queue
import sys
import threading

from jupyter_client.manager import KernelManager


def read_orders(orders):
    for line in sys.stdin:
        orders.put(json.loads(line))
    orders.put({"do": "stop"})


def tell(kind, parent=None, content=None):
    print(json.dumps({"kind": kind, "parent": parent, "content": content}), flush=True)


def serve(manager, client, orders):
    """Until the kernel dies or is to be stopped."""
    ids = {}
    while manager.is_alive():
        try:
            message = client.get_iopub_msg(timeout=0.005)
            parent = ids.get(message["parent_header"].get("msg_id"))
            if parent is not None:
                tell(message["msg_type"], parent, message["content"])
        except queue.Empty:
            pass
        while client.shell_channel.msg_ready():
            client.get_shell_msg()
        if orders.empty():
            continue
        order = orders.get()
        if order["do"] == "stop":
            return
        if order["do"] == "interrupt":
            manager.interrupt_kernel()
        else:
            sent = client.execute(order["code"], store_history=order["isCell"], stop_on_error=False)
            ids[sent] = order["id"]


def main():
    orders = queue.Queue()
    threading.Thread(target=read_orders, args=[orders], daemon=True).start()
    manager = KernelManager(transport="ipc", ip="kernel", connection_file="kernel.json")
    # Whatever the machine has registered as "python3", the kernel is this environment's.
    manager.kernel_spec_manager.kernel_dirs = []
    manager.start_kernel(stdout=sys.stderr)
    try:
        client = manager.client()
        client.start_channels(hb=False)
        client.wait_for_ready()
        tell("ready")
        serve(manager, client, orders)
    finally:
        manager.shutdown_kernel(now=True)


main()
