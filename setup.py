"""Says which packages there are, which pyproject.toml cannot for folders that are renamed."""

from setuptools import find_namespace_packages, setup

# They stand at the top, and install under our one name so as not to clash with a user's modules.
AT_THE_TOP = ("schemas", "service", "worker")


def packages_in(folder: str, name: str) -> set[str]:
    inner = find_namespace_packages(folder, exclude=["*__pycache__"])
    return {name, *(f"{name}.{each}" for each in inner)}


folders = {"tisem": "tisem"} | {f"tisem.{folder}": folder for folder in AT_THE_TOP}
packages = set().union(*(packages_in(folder, name) for name, folder in folders.items()))
# The bare `schemas` keeps the four imports that release 1.0 offered there.
setup(packages=sorted(packages | {"schemas"}), package_dir=folders | {"schemas": "schemas"})
