"""Which fewrs-ray this process runs. Installs from a repository may differ under one version."""

import hashlib
from pathlib import Path

from fewrs_ray.core.version import VERSION


def _digest_of_source() -> str:
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=lambda path: path.parts):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


RELEASE = f"{VERSION}+{_digest_of_source()}"
