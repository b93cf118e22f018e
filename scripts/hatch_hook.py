"""Makes an editable install work from a folder such as Université/, in any locale.

Python 3.11 reads a .pth file in the locale's encoding, and hatchling writes the path in UTF-8.
"""

import base64
import hashlib
import os
import re
import zipfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AsciiPath(BuildHookInterface):
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable" or self.root.isascii():
            return
        with zipfile.ZipFile(artifact_path) as wheel:
            files = {entry: wheel.read(entry) for entry in wheel.infolist()}
        line = f"import os, sys; sys.path.append(os.fsdecode({os.fsencode(self.root)!r}))".encode()
        digest = base64.urlsafe_b64encode(hashlib.sha256(line).digest()).rstrip(b"=")
        with zipfile.ZipFile(artifact_path, "w") as wheel:
            for entry, content in files.items():
                if entry.filename.endswith("RECORD"):
                    content = re.sub(
                        rb"\.pth,.*", b".pth,sha256=%s,%d" % (digest, len(line)), content
                    )
                wheel.writestr(entry, line if entry.filename.endswith(".pth") else content)
