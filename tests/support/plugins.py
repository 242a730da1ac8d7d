"""Installing a plugin for child processes only."""

import os


def environment_with(folder, **modules):
    """An environment with a package whose entry points are these modules. One that is None is missing."""
    info = folder / "other-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: other\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[bugcast]\n" + "".join(f"{name} = {name}\n" for name in modules))
    for name, code in modules.items():
        if code is not None:
            (folder / f"{name}.py").write_text(code)
    return {**os.environ, "PYTHONPATH": str(folder)}
