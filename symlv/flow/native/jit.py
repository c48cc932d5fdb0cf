"""A small language in which Python expressions emit LLVM instructions.

Arithmetic on a `Value` adds to the function that is being built; `Code` supplies control flow.
No text of the user's ever becomes a name or an instruction.
"""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import Any, TypeAlias

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir

REAL, INTEGER, BYTE = ir.DoubleType(), ir.IntType(64), ir.IntType(8)
Reals, Integers = ctypes.POINTER(ctypes.c_double), ctypes.POINTER(ctypes.c_int64)
_TYPES = {
    ctypes.c_double: REAL,
    ctypes.c_int64: INTEGER,
    ctypes.c_void_p: BYTE.as_pointer(),
    Reals: REAL.as_pointer(),
    Integers: INTEGER.as_pointer(),
}
_LOCK = Lock()
Operand: TypeAlias = "Value | float"


class Shared(ctypes.Structure):
    """A structure that compiled code reads and writes. Its subclasses give the fields."""

    def point_to(self, **arrays: np.ndarray) -> None:
        """Let fields point to arrays, and keep those alive."""
        for name, array in arrays.items():
            setattr(self, name, array.ctypes.data_as(Reals if array.dtype == float else Integers))
            vars(self)[f"_{name}"] = array


def _arithmetic(real: str, integer: str, *, swap: bool = False) -> Callable[..., Value]:
    def apply(self: Value, other: Operand) -> Value:
        a, b = self.code.alike(*((other, self) if swap else (self, other)))
        builder = self.code.builder
        if a.type == REAL:
            return Value(self.code, getattr(builder, real)(a, b, flags=self.code.flags))
        return Value(self.code, getattr(builder, integer)(a, b))

    return apply


def _comparison(sign: str) -> Callable[..., Value]:
    def apply(self: Value, other: Operand) -> Value:
        a, b = self.code.alike(self, other)
        builder = self.code.builder
        compare = builder.fcmp_ordered if a.type == REAL else builder.icmp_signed
        return Value(self.code, compare(sign, a, b))

    return apply


class Value:
    """A double, a 64-bit integer or a truth value. A comparison with NaN is false."""

    def __init__(self, code: Code, value: ir.Value) -> None:
        self.code, self._value = code, value

    def read(self) -> ir.Value:
        return self._value

    __add__ = __radd__ = _arithmetic("fadd", "add")
    __mul__ = __rmul__ = _arithmetic("fmul", "mul")
    __sub__, __rsub__ = _arithmetic("fsub", "sub"), _arithmetic("fsub", "sub", swap=True)
    __truediv__, __rtruediv__ = _arithmetic("fdiv", ""), _arithmetic("fdiv", "", swap=True)
    __floordiv__ = _arithmetic("", "sdiv")
    __and__, __or__ = _arithmetic("", "and_"), _arithmetic("", "or_")
    __lt__, __le__, __gt__, __ge__, equals = map(_comparison, ("<", "<=", ">", ">=", "=="))

    def __neg__(self) -> Value:
        return self * -1

    def __invert__(self) -> Value:
        return Value(self.code, self.code.builder.not_(self.read()))

    def __abs__(self) -> Value:
        return self.code.call("llvm.fabs.f64", self)

    def sqrt(self) -> Value:
        return self.code.call("llvm.sqrt.f64", self)

    def is_finite(self) -> Value:
        return abs(self) <= sys.float_info.max

    def reinterpreted(self) -> Value:
        """Return the bits of a double as an integer, or the reverse."""
        value = self.read()
        other = INTEGER if value.type == REAL else REAL
        return Value(self.code, self.code.builder.bitcast(value, other))


class Variable(Value):
    """A value in memory, which is read anew at each use."""

    def read(self) -> ir.Value:
        return self.code.builder.load(self._value)

    def set(self, value: Operand) -> None:
        self.code.builder.store(self.code.typed(value, self._value.type.pointee), self._value)

    def now(self) -> Value:
        """Return the present value, which later assignments leave alone."""
        return Value(self.code, self.read())


class Array(Value):
    """A pointer to doubles or integers."""

    def __getitem__(self, index: Value | int) -> Value:
        return Value(self.code, self.code.builder.load(self.after(index).read()))

    def __setitem__(self, index: Value | int, value: Operand) -> None:
        Variable(self.code, self.after(index).read()).set(value)

    def after(self, count: Value | int) -> Array:
        """Return the array without its first ``count`` items."""
        offset = self.code.typed(count, INTEGER)
        return Array(self.code, self.code.builder.gep(self.read(), [offset], inbounds=True))


class Record:
    """A pointer to a `Shared` structure, whose fields are variables and arrays."""

    def __init__(self, pointer: Array, structure: type[Shared]) -> None:
        self.code = code = pointer.code
        for name, kind, *_ in structure._fields_:
            place = pointer.after(getattr(structure, name).offset).read()
            field = Variable(code, code.builder.bitcast(place, _TYPES[kind].as_pointer()))
            is_array = isinstance(_TYPES[kind], ir.PointerType)
            setattr(self, name, Array(code, field.read()) if is_array else field)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"The structure has no field {name!r}.")


class Code:
    """One function that is being built, with arguments of these ctypes. It returns an integer."""

    def __init__(self, *arguments: Any) -> None:
        self._signature = ctypes.CFUNCTYPE(ctypes.c_int64, *arguments)
        self._module = ir.Module()
        function = ir.Function(
            self._module, ir.FunctionType(INTEGER, [_TYPES[a] for a in arguments]), "main"
        )
        self._entry = ir.IRBuilder(function.append_basic_block())
        self._body = function.append_basic_block()
        self.builder = ir.IRBuilder(self._body)
        self.flags: tuple[str, ...] = ("contract",)
        self.arguments: list[Any] = [
            (Array if isinstance(a.type, ir.PointerType) else Value)(self, a) for a in function.args
        ]

    def typed(self, operand: Operand, kind: ir.Type) -> ir.Value:
        if not isinstance(operand, Value):
            return ir.Constant(kind, float(operand) if kind == REAL else int(operand))
        value = operand.read()
        return self.builder.sitofp(value, REAL) if (value.type, kind) == (INTEGER, REAL) else value

    def alike(self, *operands: Operand) -> list[ir.Value]:
        """Return the operands in one type, which is double if any of them is."""
        read = [Value(self, a.read()) if isinstance(a, Value) else a for a in operands]
        kinds = [
            a.read().type if isinstance(a, Value) else REAL if isinstance(a, float) else None
            for a in read
        ]
        kind = REAL if REAL in kinds else next((k for k in kinds if k is not None), INTEGER)
        return [self.typed(a, kind) for a in read]

    def variable(self, initial: Operand) -> Variable:
        (value,) = self.alike(initial)
        variable = Variable(self, self._entry.alloca(value.type))
        variable.set(Value(self, value))
        return variable

    def choose(self, condition: Value, yes: Operand, no: Operand) -> Value:
        return Value(self, self.builder.select(condition.read(), *self.alike(yes, no)))

    def larger(self, a: Value, b: Operand) -> Value:
        return self.choose(a > b, a, b)

    def smaller(self, a: Value, b: Operand) -> Value:
        return self.choose(a < b, a, b)

    def call(self, name: str, *operands: Operand) -> Value:
        """Call a function of doubles: one of C's mathematical library, or of LLVM's own."""
        symbol = name if name.startswith("llvm.") else _library_symbol(name)
        function = self._module.globals.get(symbol) or ir.Function(
            self._module, ir.FunctionType(REAL, [REAL] * len(operands)), symbol
        )
        return Value(self, self.builder.call(function, [self.typed(a, REAL) for a in operands]))

    def invoke(self, address: Array, *operands: Value) -> None:
        """Call another compiled function."""
        values = [operand.read() for operand in operands]
        kind = ir.FunctionType(INTEGER, [value.type for value in values])
        self.builder.call(self.builder.bitcast(address.read(), kind.as_pointer()), values)

    @contextmanager
    def when(self, condition: Value) -> Iterator[None]:
        with self.builder.if_then(condition.read()):
            yield

    @contextmanager
    def repeat(self, condition: Callable[[], Value]) -> Iterator[None]:
        """A while loop."""
        test, body, after = (self.builder.append_basic_block() for _ in range(3))
        self.builder.branch(test)
        self.builder.position_at_end(test)
        self.builder.cbranch(condition().read(), body, after)
        self.builder.position_at_end(body)
        yield
        self.builder.branch(test)
        self.builder.position_at_end(after)

    @contextmanager
    def each(self, start: Value | int, stop: Value | int) -> Iterator[Value]:
        """A loop over ``range(start, stop)``."""
        index, end = self.variable(start), self.variable(stop)
        with self.repeat(lambda: index < end):
            yield index.now()
            index.set(index + 1)

    def sum(self, start: Value | int, stop: Value | int, term: Callable[[Any], Value]) -> Value:
        """Add the terms in a range, in whichever order is fastest."""
        total = self.variable(0.0)
        with self.each(start, stop) as index:
            value = term(index)
            flags, self.flags = self.flags, (*self.flags, "reassoc", "nsz")
            total.set(total + value)
            self.flags = flags
        return total.now()

    def leave(self, status: Value | int) -> None:
        self.builder.ret(self.typed(status, INTEGER))

    def compile(self, *, optimise: bool = True, vectorise: bool = False) -> Callable[..., int]:
        """Return the finished function. It releases the interpreter lock while it runs."""
        self._entry.branch(self._body)
        with _LOCK:
            machine = _machine()
            module = llvm.parse_assembly(str(self._module))
            module.triple, module.data_layout = machine.triple, str(machine.target_data)
            if optimise:
                options = llvm.create_pipeline_tuning_options(speed_level=2)
                options.loop_vectorization, options.loop_unrolling = vectorise, False
                options.loop_interleaving, options.slp_vectorization = vectorise, False
                passes = llvm.create_pass_builder(machine, options)
                passes.getModulePassManager().run(module, passes)
            engine = llvm.create_mcjit_compiler(module, machine)
            engine.finalize_object()
            function: Any = self._signature(engine.get_function_address("main"))
        function.engine = engine  # it owns the machine code
        return function


def _machine() -> llvm.TargetMachine:
    """Describe this processor. Each engine takes ownership of the description it is given."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), jit=True
    )


@cache
def _library_symbol(name: str) -> str:
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    llvm.add_symbol(f"symlv_{name}", ctypes.cast(library[name], ctypes.c_void_p).value)
    return f"symlv_{name}"
