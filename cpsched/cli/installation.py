"""The command `compile`."""

from cpsched.cli import output as out
from cpsched.domain.errors import InputError


def compile_() -> int:
    """Compile the searches of auto now, as for a container or a cluster."""
    from cpsched.certificates.machine_code import compiled_replay
    from cpsched.kernels.loading import kernel_cache

    with out.status_line("compiling, which takes about a minute"):
        try:
            folder = kernel_cache.build()
        except RuntimeError as error:
            raise InputError(f"cannot compile: {error}") from None
        compiled_replay()
    out.say(f"The machine code is in {folder.parent}.")
    return out.Exit.YES
