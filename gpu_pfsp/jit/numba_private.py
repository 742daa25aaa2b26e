"""Every use of Numba's internals. No other module imports from `numba.core`.

Each internal is looked up by name, so a release of Numba that lacks one is noticed:

    the lean compiler    falls back to Numba's own, which takes about twice as long
    the disk cache       falls back to compiling in every run, with a warning
    stopping a compiler  falls back to waiting for it
    all others           end the run with one line that names the versions that work
"""

import contextlib
import functools
import gc
import logging
import pickle
import pkgutil
import threading
from collections.abc import Callable, Iterator
from typing import Any, Protocol

import llvmlite
import numba

from gpu_pfsp.errors import ResourceError

TESTED_VERSIONS = "numba>=0.61,<0.69"  # as in pyproject.toml

_REQUIRED = (
    "numba.core.base:BaseContext.make_array",
    "numba.core.base:BaseContext.get_value_type",
    "numba.core.cpu:CPUContext.call_conv",
    "numba.core.callconv:CPUCallConv.get_function_type",
    "numba.core.callconv:CPUCallConv.call_function",
    "numba.core.callconv:CPUCallConv.return_status_propagate",
    "numba.core.codegen:JITCodeLibrary.get_pointer_to_function",
    "numba.core.funcdesc:FunctionDescriptor.llvm_func_name",
    "numba.core.compiler:CompileResult.fndesc",
    "llvmlite.ir.types:_TypedPointerType",  # The vector code loads and stores through these.
)
_FOR_LEAN_COMPILER = (
    "numba.core.compiler:CompilerBase.compile_extra",
    "numba.core.compiler:DefaultPassBuilder.define_nopython_pipeline",
    "numba.core.codegen:JITCodeLibrary._optimize_functions",
    "numba.core.codegen:JITCodeLibrary._optimize_final_module",
    "numba.core.codegen:JITCodeLibrary._finalize_final_module",
    "numba.core.codegen:JITCodeLibrary._ensure_finalized",
)
_FOR_DISK_CACHE = (
    "numba.core.caching:NullCache.load_overload",
    "numba.core.caching:NullCache.save_overload",
    "numba.core.compiler:CompileResult._rebuild",
    "numba.core.compiler:CompileResult._reduce",
    "numba.core.codegen:JITCPUCodegen.magic_tuple",
    "numba.core.codegen:JITCodeLibrary.has_dynamic_globals",
    "numba.core.runtime:rtsys.initialize",
    "numba.core.serialize:dumps",
)
_FOR_STOPPING = "numba.core.event:Listener", "numba.core.event:install_listener"
# They serve `with`, inner functions, literal unrolling, inlining in Numba's IR, and array syntax.
_UNUSED_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
}


def find(name: str) -> Any:
    """The internal called `module:attribute`, or None."""
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return None


def _lacking(names: tuple[str, ...]) -> str | None:
    """A sentence on the first of these internals that is missing."""
    for name in names:
        if find(name) is None:
            return (
                f"Numba {numba.__version__} with llvmlite {llvmlite.__version__} lacks "
                f"{name.replace(':', '.')}: pip install '{TESTED_VERSIONS}'"
            )
    return None


def _setting(name: str) -> Any:
    return find(f"numba.core.config:{name}")


def check_compiler() -> None:
    """Raise ResourceError unless this Numba can compile the search."""
    if _setting("DISABLE_JIT"):
        raise ResourceError(
            "NUMBA_DISABLE_JIT is set, but the search is vector code that runs only when compiled: "
            "unset it"
        )
    if reason := _lacking(_REQUIRED):
        raise ResourceError(reason)


def compiler_options(inlined: bool) -> dict[str, Any]:
    """Keywords for `numba.njit` that save time. Without them the code is slower, and as right."""
    wanted = {"_nrt": False, "no_cfunc_wrapper": True}  # no reference counts, and no wrapper for C
    wanted |= {"forceinline": True, "no_cpython_wrapper": True} if inlined else {}
    known = "numba.core.cpu:CPUTargetOptions"
    options: dict[str, Any] = {key: on for key, on in wanted.items() if find(f"{known}.{key}")}
    if not _lacking(_FOR_LEAN_COMPILER):
        options["pipeline_class"] = _lean_compiler(inlined)
    return options


@functools.cache
def _lean_compiler(inlined: bool) -> type:
    """Numba's compiler, without the work that this package's code has no use for.

    Numba optimises each function with a copy of all its callees, and turns that into machine code.
    A function five calls deep is therefore optimised six times. Here an inlined function stays as
    it was lowered, and only the kernel that calls it is optimised.
    """
    builder = find("numba.core.compiler:DefaultPassBuilder")
    stock_compiler: Any = find("numba.core.compiler:CompilerBase")
    stock_library: Any = find("numba.core.codegen:JITCodeLibrary")

    class NoEngine:
        """Stands in for the code generator, to which there is no machine code to hand."""

        def __init__(self, real: Any) -> None:
            self._real = real

        def __getattr__(self, name: str) -> Any:
            return getattr(self._real, name)

        def set_env(self, *_: object) -> None:
            pass

    class UnoptimisedLibrary(stock_library):
        @property
        def codegen(self) -> Any:
            return NoEngine(self._codegen)

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

    class LeanCompiler(stock_compiler):
        def define_pipelines(self) -> list[Any]:
            pipeline = builder.define_nopython_pipeline(self.state)
            pipeline.passes = [p for p in pipeline.passes if p[0].__name__ not in _UNUSED_PASSES]
            pipeline.finalize()
            return [pipeline]

        def compile_extra(self, function: Any) -> Any:
            if inlined:
                generator = self.state.targetctx.codegen()
                self.state.library = UnoptimisedLibrary(generator, function.__qualname__)
            collecting = gc.isenabled()
            gc.disable()  # It would scan the growing graphs again and again, and free little.
            try:
                return super().compile_extra(function)
            finally:
                if collecting:
                    gc.enable()

    return LeanCompiler


class CodeStore(Protocol):
    """Keeps the machine code of one function. A key has all of Numba's that decides that code."""

    def load(self, key: str) -> bytes | None: ...

    def save(self, key: str, code: bytes) -> None: ...


@functools.cache
def _warn_uncached(reason: str) -> None:
    logging.getLogger("gpu_pfsp").warning("Every run compiles again, because %s", reason)


def keep_code_in(store: CodeStore, dispatcher: Any) -> None:
    """Make a function that `numba.njit` returned look in the store before it compiles."""
    if reason := _lacking(_FOR_DISK_CACHE):
        return _warn_uncached(reason)
    no_cache: Any = find("numba.core.caching:NullCache")

    def key(signature: Any, context: Any) -> str:
        processor, versions = context.codegen().magic_tuple(), (numba, llvmlite)
        settings = repr(_setting("OPT")), _setting("BOUNDSCHECK")
        return repr((str(signature), processor, settings, [v.__version__ for v in versions]))

    class Cache(no_cache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            # Numba's own cache loads the whole compiler here, which doubles a warm start's time.
            find("numba.core.runtime:rtsys").initialize(context)
            code = store.load(key(signature, context))
            rebuild = find("numba.core.compiler:CompileResult._rebuild")
            return code and rebuild(context, *pickle.loads(code))

        def save_overload(self, signature: Any, result: Any) -> None:
            if not result.library.has_dynamic_globals:
                code = find("numba.core.serialize:dumps")(result._reduce())
                store.save(key(signature, result.target_context), code)

    dispatcher._cache = Cache()


@contextlib.contextmanager
def before_each_pass(call: Callable[[], None]) -> Iterator[None]:
    """In the block, `call` runs before each compiler pass of this thread. It may raise."""
    if _lacking(_FOR_STOPPING):
        yield
        return
    thread, listener = threading.current_thread(), find("numba.core.event:Listener")

    class Guard(listener):  # type: ignore[valid-type, misc]
        def on_start(self, _: object) -> None:
            if threading.current_thread() is thread:
                call()

        def on_end(self, _: object) -> None:
            pass

    with find("numba.core.event:install_listener")("numba:run_pass", Guard()):
        yield


def machine_code_address(dispatcher: Any, kinds: tuple[Any, ...]) -> int:
    """Of a function that has been compiled for arguments of these types."""
    compiled = dispatcher.overloads[kinds]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def emit_call(context: Any, builder: Any, address: Any, result: Any, arguments: Any) -> Any:
    """Emit a call of such code, given pairs of a type and a value. Its errors pass through."""
    convention, (kinds, values) = context.call_conv, zip(*arguments, strict=True)
    function = builder.inttoptr(address, convention.get_function_type(result, kinds).as_pointer())
    status, value = convention.call_function(builder, function, result, kinds, values)
    with builder.if_then(status.is_error, likely=False):
        convention.return_status_propagate(builder, status)
    return value


def array_data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    """Emit the pointer to an array's first element."""
    return context.make_array(kind)(context, builder, array).data


def llvm_type_of(context: Any, kind: Any) -> Any:
    return context.get_value_type(kind)
