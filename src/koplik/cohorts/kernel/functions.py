"""The kernel's functions, which only other compiled code can call.

Numba would optimise each and make machine code of it, and then again within every caller. Here that is done once, for
the whole kernel.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba.core import codegen, compiler, types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Part(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its caller's."""

    def _optimize_final_module(self) -> None:
        """Left to the caller."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


def compiled(function: _Function, *, inline: bool = False) -> _Function:
    """Make a function part of the kernel. It can allocate nothing, and divides by zero as NumPy does."""

    @cache
    def for_types(arguments: tuple[Any, ...]) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.error_model, flags.nrt, flags.forceinline = "numpy", False, inline
        library = _Part(target.codegen(), function.__qualname__)
        return compiler.compile_extra(cpu_target.typing_context, target, function, arguments, None, flags, {}, library)

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            # Without `unliteral` there would be a copy for each literal argument, such as a 0.
            return None if keywords else for_types(tuple(map(types.unliteral, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        part = for_types(tuple(signature.args))
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, arguments)

    infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


def inlined(function: _Function) -> _Function:
    """As `compiled`, for the body of an inner loop."""
    return compiled(function, inline=True)
