"""Build in a fresh folder: from a lasting build/, setuptools also ships modules that have since moved."""

from tempfile import TemporaryDirectory

from setuptools import setup

with TemporaryDirectory() as folder:
    setup(options={"build": {"build_base": folder}})
