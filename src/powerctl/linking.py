"""Compiles a function together with all that it calls.

Left to itself, Numba optimises each callee, turns it into machine code and wraps it for Python, and then does so again
inside each caller. Here a callee is only translated, and is private to the function that Python calls. That halves the
time to compile, and the machine code no longer depends on what else the process has compiled.
"""

import gc
from collections.abc import Mapping
from typing import Any

from llvmlite import ir
from llvmlite.binding import Linkage
from numba.core import codegen, compiler, event, registry
from numba.core.types.misc import unliteral


class _CalleeLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    loop_hints: Mapping[str, int] = {}

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions if self.loop_hints else ():
            _hint_loops(function, self.loop_hints)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _hint_loops(function: Any, hints: Mapping[str, int]) -> None:
    """LLVM reads a loop's hints from the jump back to its start, in a node that names itself."""
    module, passed = function.module, set()
    nodes = [module.add_metadata([f"llvm.loop.{name}", ir.IntType(32)(value)]) for name, value in hints.items()]
    for block in function.blocks:
        passed.add(block)
        if isinstance(block.terminator, ir.Branch) and block.terminator.operands[0] in passed:
            loop = ir.MDValue(module, nodes, name=str(len(module.metadata)))
            loop.operands = (loop, *nodes)
            block.terminator.set_metadata("llvm.loop", loop)


class _EntryLibrary(_CalleeLibrary):
    _finalize_final_module = codegen.JITCodeLibrary._finalize_final_module

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        # Loops vectorise only after this first round has shown that no index is negative.
        codegen.JITCodeLibrary._optimize_functions(self, self._final_module)
        codegen.JITCodeLibrary._optimize_final_module(self)


class Pipeline(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = state.flags.no_cpython_wrapper
        library = _CalleeLibrary if state.flags.no_compile else _EntryLibrary
        state.library = library(state.targetctx.codegen(), function.__qualname__)
        state.library.loop_hints = getattr(function, "loop_hints", {})
        state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # it would search the growing program again and again
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class _Callee(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # A constant argument would otherwise get a version of its own.
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)

    def compile(self, signature: Any) -> None:
        if signature not in self.overloads:
            with event.trigger_event("numba:compile", {"dispatcher": self, "args": signature, "return_type": None}):
                result, key = self._compiler.compile(signature, None), object()
            self.targetctx.insert_user_function(key, result.fndesc, [result.library])
            self.overloads[signature] = result._replace(entry_point=key)


class Entry(registry.CPUDispatcher):  # type: ignore[misc]
    """What Python calls. Compiled code that names it gets its callee."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        self._callee = _Callee(function, {}, options | {"no_cpython_wrapper": True}, Pipeline)
        super().__init__(function, {}, options, Pipeline)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_
