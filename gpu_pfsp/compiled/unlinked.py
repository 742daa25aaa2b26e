"""A Numba pipeline for functions that only ever run inside a kernel.

Numba optimises each function with a copy of all its callees, and turns that into machine code. A
function five calls deep is therefore optimised six times. Here it stays as it was lowered, and
only the kernel is optimised.
"""

from typing import Any

from numba.core import codegen, compiler


class _NoEngine:
    """Stands in for the code generator, to which there is no machine code to hand."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, *_: object) -> None:
        pass


class _Library(codegen.JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _NoEngine(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class Unlinked(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
