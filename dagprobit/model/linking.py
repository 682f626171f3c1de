"""Optimise compiled code once, as a whole.

numba optimises every function and turns it into machine code, and does both again within each of its callers. A kernel
never runs by itself, so here it stays unoptimised LLVM code until an entry links it in.
"""

import gc
from functools import cache
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# An array counts as seven. To save passing more, LLVM would copy even a long kernel into each of its callers.
MANY_ARGUMENTS = 40

_Library: Any = JITCodeLibrary  # its type stubs leave out the methods that are overridden here


class _Unoptimised(_Library):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _KernelLibrary(_Unoptimised):
    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        if self._shared_module is None:
            module, needed = self._final_module.clone(), self._needed({})
            # A shared definition is linked only if something already calls it, so numba's own functions come last.
            for library in sorted(needed, key=lambda library: not isinstance(library, _KernelLibrary)):
                is_kernel = isinstance(library, _KernelLibrary)
                module.link_in(library._final_module if is_kernel else library._get_module_for_linking(), preserve=True)
            _change_linkage(module, binding.Linkage.external, binding.Linkage.linkonce_odr)
            self._shared_module: Any = module
        return self._shared_module

    def _needed(self, found: dict[Any, None]) -> dict[Any, None]:
        """All the libraries that this one calls, at any depth."""
        for library in self._linking_libraries:
            if library not in found:
                found[library] = None
                if isinstance(library, _KernelLibrary):
                    library._needed(found)
        return found


class _EntryLibrary(_Unoptimised):
    def _optimize_final_module(self) -> None:
        # Once the kernels are private, LLVM drops the many fields of their named tuples that they do not read.
        _change_linkage(self._final_module, binding.Linkage.linkonce_odr, binding.Linkage.internal)
        for function in self._final_module.functions if _takes_attributes() else ():
            is_wrapper = function.name.startswith("_ZN7cpython")  # it unpacks the arguments: long, and run just once
            is_forced = b"alwaysinline" in b" ".join(function.attributes)
            if is_wrapper or (len(list(function.arguments)) > MANY_ARGUMENTS and not is_forced):
                function.add_function_attribute("noinline")
            if is_wrapper:
                function.add_function_attribute("optnone")
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


@cache
def _takes_attributes() -> bool:
    """llvmlite 0.45, the last for Intel Macs, puts a function's attribute on its return value, and LLVM then aborts."""
    module = binding.parse_assembly("declare i32 @probe()")
    module.get_function("probe").add_function_attribute("noinline")
    return "noinline i32" not in str(module)


def _change_linkage(module: Any, old: Any, new: Any) -> None:
    for function in module.functions:
        if not function.is_declaration and function.linkage == old:
            function.linkage = new


class KernelCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _KernelLibrary(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        # numba finds a function by its entry point, so one without machine code needs a built-in of its own.
        result = super().compile_extra(function)._replace(entry_point=object().__dir__)
        result.target_context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


class EntryCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _EntryLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting = gc.isenabled()
        gc.disable()  # its passes over the compiler's many small objects take a tenth of the time
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()
