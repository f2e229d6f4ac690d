"""Lets a kernel hand a named tuple to its steps as one pointer.

numba passes a tuple as all of its parts, which for the planner's tables is several hundred
arguments to every call. That takes long to compile, and longer to run than most steps do.
"""

from typing import Any, TypeVar

from numba import config, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Fields = TypeVar("Fields")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


def _member(reference: _Reference, name: str) -> Any:
    """A named tuple within one is reached by reference too."""
    kind = reference.target[reference.target.fields.index(name)]
    return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return _member(reference, name) if name in reference.target.fields else None


def _read(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    whole = builder.bitcast(pointer, context.get_value_type(reference.target).as_pointer())
    member = cgutils.gep_inbounds(builder, whole, 0, reference.target.fields.index(name))
    if isinstance(_member(reference, name), _Reference):
        return builder.bitcast(member, pointer.type)
    return builder.load(member)


def _refer(_: Any, fields: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        copy = cgutils.alloca_once_value(builder, arguments[0])
        return builder.bitcast(copy, context.get_value_type(signature.return_type))

    return _Reference(fields)(fields), generate


def _unchanged(fields: Fields) -> Fields:
    """Only for a kernel's own argument, and only `inner` steps may read from the result.

    The caller keeps the arrays alive, and such steps count no references to them.
    """
    return fields


register_model(_Reference)(models.OpaqueModel)
infer_getattr(_Attributes)
lower_getattr_generic(_Reference)(_read)
by_reference = _unchanged if config.DISABLE_JIT else intrinsic(_refer)
