"""Compiled Jinja templates in the cache: compiling a figure takes longer than drawing it."""

from jinja2.bccache import Bucket, BytecodeCache

from grader.common.cache import recall, remember


class CompiledTemplates(BytecodeCache):
    """Environments that compile differently must differ in `kind`."""

    def __init__(self, kind: str) -> None:
        self._kind = f"compiled {kind}"

    def load_bytecode(self, bucket: Bucket) -> None:
        for code in recall(self._kind, [bucket.key + bucket.checksum]).values():
            bucket.bytecode_from_string(code)

    def dump_bytecode(self, bucket: Bucket) -> None:
        remember(self._kind, {bucket.key + bucket.checksum: bucket.bytecode_to_string()})
