"""The plugin's process: the handshake, the gRPC service and the end."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Iterator, NoReturn

import grpc

from . import _messages
from . import kaiho_pb2 as pb
from ._link import Link
from .method import Method
from .request import run

_PROTOCOL_VERSION = 1
# A solve that waited for a thread could not hear a cancel. Threads are made on demand.
_MAX_SOLVES = 1024
_UNLIMITED = -1


def serve(method: Method) -> NoReturn:
    """Offer the method to the host that started this program, until the host ends.

    Print nothing to standard output before this call, and leave standard input alone.
    """
    if os.environ.get("KAIHO_PLUGIN") != "method":
        sys.exit(f"This is a plugin, which Kaiho runs itself. Try: kaiho methods {method.name}")
    if os.name != "posix":
        sys.exit("A plugin in Python runs on Linux and macOS; on Windows, run Kaiho under WSL.")
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server = grpc.server(
        ThreadPoolExecutor(_MAX_SOLVES),
        handlers=[_service(method)],
        options=[("grpc.max_receive_message_length", _UNLIMITED)],
    )
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|{_PROTOCOL_VERSION}|unix|{socket}|grpc|", flush=True)
    sys.stdin.buffer.read()  # It ends when the host dies.
    if os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)  # Take along what the method has started.
    os._exit(1)  # sys.exit would wait for the solves.


def _service(method: Method) -> grpc.GenericRpcHandler:
    description = _messages.encode_description(method)

    def solve(incoming: Iterator[pb.HostMessage], _: object) -> Iterator[pb.PluginMessage]:
        link = Link(incoming)
        threading.Thread(target=run, args=(method.solve, link), daemon=True).start()
        while True:
            message = link.outbox.get()
            yield message
            if message.WhichOneof("message") in ("result", "failure"):
                return

    handlers = {
        "Describe": grpc.unary_unary_rpc_method_handler(
            lambda *_: description, pb.DescribeRequest.FromString, pb.Description.SerializeToString
        ),
        "Solve": grpc.stream_stream_rpc_method_handler(
            solve, pb.HostMessage.FromString, pb.PluginMessage.SerializeToString
        ),
    }
    return grpc.method_handlers_generic_handler("kaiho.v1.Method", handlers)
