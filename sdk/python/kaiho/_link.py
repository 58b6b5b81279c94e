"""The plugin's end of one Solve stream."""

import queue
import threading
from typing import Iterator, Optional

import grpc

from . import kaiho_pb2 as pb


class Cancelled(BaseException):
    """Ends a cancelled solve. A method's `except Exception` does not catch it."""


class HostError(BaseException):
    """Ends a solve whose problem the host cannot evaluate."""


class Link:
    """Joins the thread of a solve to gRPC's, which reads the outbox."""

    def __init__(self, incoming: Iterator[pb.HostMessage]) -> None:
        self.start = next(incoming).start
        self.cancelled = self.start.cancelled
        self.outbox: queue.SimpleQueue[pb.PluginMessage] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Optional[pb.HostMessage]] = queue.SimpleQueue()
        self._asking = threading.Lock()
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def ask(self, question: pb.PluginMessage) -> pb.HostMessage:
        """Return the host's answer, unless the solve has been cancelled."""
        with self._asking:
            if self.cancelled:
                raise Cancelled
            self.outbox.put(question)
            answer = self._answers.get()
        if answer is None:
            raise Cancelled
        if error := answer.evaluation.error or answer.verdict.error:
            raise HostError(error)
        return answer

    def _listen(self, incoming: Iterator[pb.HostMessage]) -> None:
        """Read the stream to its end. Data is dropped: the host evaluates it."""
        try:
            for message in incoming:
                if message.HasField("cancel"):
                    self.cancelled = True
                elif message.WhichOneof("message") in ("evaluation", "verdict"):
                    self._answers.put(message)
        except grpc.RpcError:
            pass  # The host has abandoned the solve.
        finally:
            self.cancelled = True
            self._answers.put(None)
