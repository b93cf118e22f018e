"""Papermill's engine and Jupyter's kernel manager, without the waits that slow a short notebook."""

import asyncio
import json
from typing import Any

import zmq
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.manager import AsyncKernelManager
from papermill.engines import NBClientEngine, papermill_engines
from papermill.translators import PythonTranslator, papermill_translators

from rislib.files.writing import json_text

ENGINE = "rislib"
_POLL_S = 0.01
_ShellChannel: Any = AsyncKernelClient.shell_channel_class.default_value  # its name has changed


class WakefulChannel(_ShellChannel):
    def send(self, msg: dict[str, Any]) -> None:
        """A send, as for a widget's Output, can swallow the signal that a reply has arrived."""
        super().send(msg)
        self.socket.get(zmq.EVENTS)  # which wakes whoever waits for that reply


class PromptClient(AsyncKernelClient):
    shell_channel_class: Any = WakefulChannel

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Jupyter waits on IOPub for 0.2 s in two places, and both waits are shortened here.

        The first checks that IOPub is connected. If no message comes in time, Jupyter asks the
        kernel again, so it still goes on only once one has come. The second drops stray messages,
        which nbclient ignores anyway.
        """
        channel: Any = self.iopub_channel
        listen = channel.get_msg
        channel.get_msg = lambda timeout=None: listen(timeout=_POLL_S)
        try:
            await super().wait_for_ready(timeout)
        finally:
            del channel.get_msg


class PromptManager(AsyncKernelManager):
    async def _async_wait(self, pollinterval: float = 0.1) -> None:
        """It is private, so it may go; a kernel's end is then only noticed later."""
        while await self.is_alive():
            await asyncio.sleep(_POLL_S)


class _SavingAtTheEnd(NBClientEngine):
    """Papermill saves either twice for each cell, or not at all when the kernel dies."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        about = nb_man.nb.metadata.papermill  # an infinite parameter would be invalid JSON there
        about["parameters"] = json.loads(json_text(about.get("parameters", {})))
        path, nb_man.output_path = nb_man.output_path, None
        try:
            return super().execute_managed_notebook(nb_man, kernel_name, **options)
        finally:
            nb_man.output_path = path


class _WithTuples(PythonTranslator):
    """Papermill would pass a tuple as text."""

    @classmethod
    def translate(cls, value: Any) -> str:
        if isinstance(value, tuple):
            return "(" + "".join(f"{cls.translate(item)}, " for item in value) + ")"
        return super().translate(value)


papermill_engines.register(ENGINE, _SavingAtTheEnd)
papermill_translators.register("python", _WithTuples)
