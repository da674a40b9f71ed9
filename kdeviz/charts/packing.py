"""Scripts at a third of their size, for a notebook, which keeps its outputs as plain text."""

import base64
import gzip


def packed(text: str) -> str:
    """A JavaScript expression for a promise of this text. It holds nothing that HTML would take for markup."""
    letters = base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
    stream = f"new Blob([Uint8Array.from(atob('{letters}'), function (c) {{ return c.charCodeAt(0) }})]).stream()"
    return f"new Response({stream}.pipeThrough(new DecompressionStream('gzip'))).text()"
