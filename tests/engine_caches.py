"""Stand-ins for a compile that is under way, so that a test need not pay for a real one."""

from contextlib import contextmanager

from tisem.shuttles.engine.compiler.cache import FINGERPRINT, CacheFolder, cached_code

PERCENT = 42


def empty_cache(rig):
    """Give the rig's processes a cache with no engine in it, and return its folder."""
    rig.configure(engine_cache=rig.folder / "cache")
    folder = CacheFolder(rig.folder / "cache" / f"engine-{FINGERPRINT}")
    assert folder.can_be_written()
    return folder


@contextmanager
def compile_under_way(folder):
    """Hold the folder's lock as a compiling process does, and leave the real engine in it after."""
    with folder.locked(lambda _: None) as publish:
        publish(PERCENT)
        yield
        folder.write(cached_code())


def compilers(rig):
    """Return the processes that are really compiling."""
    module = "tisem.shuttles.engine.compiler.translation"
    return [process for process in rig.processes() if module in process.cmdline()]
