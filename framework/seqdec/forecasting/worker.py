"""A process that decodes for the pilot. Nothing else can stop a plugin in the middle of a frame."""

import multiprocessing
import signal
import time
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Floats
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecError
from seqdec.files.options import given_options
from seqdec.registry.discovery import registry


class Batch(NamedTuple):
    effort: Floats
    exhausted: NDArray[np.bool_]
    seconds: float


class Worker:
    """Runs a decoder in a forked process, which needs no imports or pickling, and so restarts at once."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder
        self._by_budget: dict[int | None, Decoder] = {}
        self._process: Any = None

    def decode(self, llr: Floats, budget: int | None, timeout: float) -> Batch | None:
        """Decodes with this `max_effort`, or with the decoder's own. Returns None if time runs out."""
        return self._call(timeout, "_decode", llr, budget)

    def takes(self, budget: int, timeout: float) -> bool:
        """Returns whether the decoder can be built with this `max_effort`."""
        return bool(self._call(timeout, "_takes", budget))

    def model(self, ebn0_db: float, seed: int, timeout: float) -> tuple[Floats, Floats] | None:
        """Returns a model's efforts and their weights, if there is a model and it answers in time."""
        return self._call(timeout, "_model", ebn0_db, seed)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def _call(self, timeout: float, *request: Any) -> Any:
        if timeout <= 0:
            return None
        if not self._process:
            self._pipe, other_end = multiprocessing.Pipe()
            process = multiprocessing.get_context("fork").Process(target=self._serve, args=[other_end])
            process.start()
            self._process = process
            other_end.close()
        try:
            self._pipe.send(request)
            if not self._pipe.poll(timeout):
                self.close()
                return None
            answer, error = self._pipe.recv()
        except (EOFError, ConnectionError):
            raise SeqdecError(f"the decoder {self.decoder.name} ended its process") from None
        if error:
            raise SeqdecError(f"the decoder {self.decoder.name} failed: {error}")
        return answer

    # The rest runs in the forked process.

    def _serve(self, pipe: Connection) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends this process.
        self._pipe.close()
        while True:
            try:
                method, *arguments = pipe.recv()
            except EOFError:
                return
            try:
                pipe.send((getattr(self, method)(*arguments), None))
            except Exception as error:
                pipe.send((None, str(error) if isinstance(error, SeqdecError) else repr(error)))

    def _with_budget(self, budget: int | None) -> Decoder:
        if budget not in self._by_budget:
            decoder, code = self.decoder, self.decoder.code
            if budget is not None:
                decoder = type(decoder)(code, **given_options(decoder.options) | {"max_effort": budget})
            # A first frame pays for tables and imports, so it is not timed.
            decoder.decode(10.0 - 20.0 * code.encode(np.zeros((1, code.message_bits), np.uint8)))
            self._by_budget = {budget: decoder}
        return self._by_budget[budget]

    def _takes(self, budget: int) -> bool:
        try:
            self._with_budget(budget)
        except SeqdecError:
            return False
        return True

    def _decode(self, llr: Floats, budget: int | None) -> Batch:
        decoder = self._with_budget(budget)
        start = time.process_time()
        result = decoder.decode(llr)
        seconds = time.process_time() - start
        # A plugin may stop at its budget without saying so.
        return Batch(
            result.effort.astype(float), result.exhausted | (result.effort >= (budget or np.inf)), seconds
        )

    def _model(self, ebn0_db: float, seed: int) -> tuple[Floats, Floats] | None:
        return registry().ask("model_effort", decoder=self.decoder, ebn0_db=ebn0_db, seed=seed)
