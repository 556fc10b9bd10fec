"""The messages of merit.v1, built at import from a stored descriptor set.

Generated code is tied to the Protobuf version that made it, and descriptors are not. They have a
pool of their own, so that they cannot clash with stubs that a program has generated.
"""

from importlib import resources
from typing import Any, TypeAlias

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

Message: TypeAlias = Any

_POOL = descriptor_pool.DescriptorPool()
for _file in descriptor_pb2.FileDescriptorSet.FromString(
        resources.files("merit_dispatch").joinpath("api.binpb").read_bytes()).file:
    _POOL.AddSerializedFile(_file.SerializeToString())

_class_of = (getattr(message_factory, "GetMessageClass", None)
             or message_factory.MessageFactory(_POOL).GetPrototype)


def message_class(name: str) -> Any:
    return _class_of(_POOL.FindMessageTypeByName(f"merit.v1.{name}"))


Problem = message_class("Problem")


def enum_word(message: Message, field: str) -> str:
    """The value of an enum field without its prefix: "optimal" for STATUS_OPTIMAL."""
    enum = message.DESCRIPTOR.fields_by_name[field].enum_type
    value = enum.values_by_number.get(getattr(message, field))
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return str(value.name.removeprefix(prefix).lower()) if value else "unknown"


def optional(message: Message, field: str) -> float | None:
    return float(getattr(message, field)) if message.HasField(field) else None
