"""Parameters declared once, as the attributes of a class, and read into a frozen instance of it.

    class Search(Settings):
        search_radius = p.number("Search radius", "Samples farther away are not used.")

declares SEARCH_RADIUS, and gives the run `settings.search_radius`, of type `float | None`.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Callable, ClassVar, Generic, NoReturn, Optional, TypeVar, overload

from qgis.core import QgsProcessingOutputDefinition, QgsProcessingOutputString
from qgis.core import QgsProcessingParameterDefinition as Definition

from .form import DECIMALS

if TYPE_CHECKING:
    from .reader import Reader

Value = TypeVar("Value", covariant=True)
Kind = TypeVar("Kind", bound="Settings")
Same = TypeVar("Same", bound="Member[object]")


class Member(Generic[Value]):
    """An attribute of a `Settings` class. On an instance, it is the value that was read."""

    def __set_name__(self, owner: type, attribute: str) -> None:
        self.attribute = attribute

    @overload
    def __get__(self: Same, instance: None, owner: type) -> Same: ...
    @overload
    def __get__(self, instance: Settings, owner: type) -> Value: ...
    def __get__(self, instance: Settings | None, owner: type) -> object:
        return self if instance is None else vars(instance)[self.attribute]

    def __set__(self, instance: Settings, value: NoReturn) -> None:
        raise AttributeError(f"Settings are frozen, so '{self.attribute}' cannot be set.")

    def definitions(self, omitted: Omitted) -> list[Definition]:
        """What QGIS is to offer."""
        raise NotImplementedError

    def read(self, reader: Reader, omitted: Omitted) -> Value:
        raise NotImplementedError

    def unset(self) -> Value:
        """The value where it is not offered."""
        raise NotImplementedError


#: Members that an algorithm does not offer, however deep in its groups they lie.
Omitted = frozenset[Member[object]]


class Parameter(Member[Value]):
    """One Processing parameter, named as its attribute in capitals. `parameters.py` makes them."""

    def __init__(
        self,
        define: Callable[[str], Definition],
        help: str,
        read: Callable[[Reader, str], Value],
        *default: Value,
    ) -> None:
        """One that must be given has no `default`."""
        self._define, self._help, self._read, self._default = define, help, read, default
        self._is_advanced = self._is_optional = self._is_borrowed = self._is_fine = False

    @property
    def name(self) -> str:
        return self.attribute.upper()

    def advanced(self) -> Parameter[Value]:
        return self._with(_is_advanced=True)

    def optional(self) -> Parameter[Value]:
        """Needed on any parameter added after a release, or saved models turn invalid."""
        return self._with(_is_optional=True)

    def in_data_units(self) -> Parameter[Value]:
        """For a number that may be as small as a concentration, which a dialog must not round."""
        return self._with(_is_fine=True)

    def borrowed(self) -> Parameter[Value]:
        """Read here, but offered by the algorithm that these settings are part of."""
        return self._with(_is_borrowed=True)

    def named(self, attribute: str) -> Parameter[Value]:
        """For one that no `Settings` class holds."""
        return self._with(attribute=attribute)

    def _with(self, **changes: object) -> Parameter[Value]:
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def definitions(self, omitted: Omitted) -> list[Definition]:
        if self._is_borrowed:
            return []
        definition = self._define(self.name)
        definition.setHelp(self._help)
        if self._is_fine:
            definition.setMetadata({"widget_wrapper": {"decimals": DECIMALS}})
        if self._is_optional:
            definition.setFlags(definition.flags() | Definition.Flag.FlagOptional)
        return [as_advanced(definition) if self._is_advanced else definition]

    def read(self, reader: Reader, omitted: Omitted) -> Value:
        return self._read(reader, self.name)

    def unset(self) -> Value:
        if not self._default:
            raise TypeError(f"{self.name} must be given.")
        return self._default[0]


def as_advanced(definition: Definition) -> Definition:
    definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


class Settings:
    """Derive from it, with an attribute for each parameter or group, in the dialog's order."""

    members: ClassVar[dict[str, Member[object]]] = {}

    def __init_subclass__(cls) -> None:
        own = {name: each for name, each in vars(cls).items() if isinstance(each, Member)}
        cls.members = {**cls.members, **own}

    def __init__(self, **values: object) -> None:
        """Those that are not given are unset."""
        if unknown := values.keys() - self.members.keys():
            raise TypeError(f"{type(self).__name__} has no setting {', '.join(sorted(unknown))}.")
        for name, member in self.members.items():
            vars(self)[name] = values[name] if name in values else member.unset()


class Group(Member[Kind]):
    """Settings that several algorithms share, less any that this one does not offer."""

    def __init__(
        self,
        kind: type[Kind],
        without: Iterable[Member[object]] = (),
        helps: Mapping[Parameter[object], str] | None = None,
        advanced: bool = False,
    ) -> None:
        self._kind, self._without, self._is_advanced = kind, frozenset(without), advanced
        self._helps = {parameter.name: help for parameter, help in (helps or {}).items()}

    @property
    def members(self) -> frozenset[Member[object]]:
        return frozenset(self._kind.members.values()) - self._without

    def definitions(self, omitted: Omitted = frozenset()) -> list[Definition]:
        omitted |= self._without
        members = (each for each in self._kind.members.values() if each not in omitted)
        found = [definition for each in members for definition in each.definitions(omitted)]
        for definition in found:
            if definition.name() in self._helps:
                definition.setHelp(self._helps[definition.name()])
        return [as_advanced(each) for each in found] if self._is_advanced else found

    def read(self, reader: Reader, omitted: Omitted = frozenset()) -> Kind:
        omitted |= self._without
        members = self._kind.members.items()
        return self._kind(
            **{name: each.read(reader, omitted) for name, each in members if each not in omitted}
        )

    def unset(self) -> Kind:
        return self._kind()


class OptionalGroup(Member[Optional[Kind]]):
    """A group that is None where it is not offered, since its defaults would mean something."""

    def __init__(self, group: Group[Kind]) -> None:
        self._group = group

    def definitions(self, omitted: Omitted) -> list[Definition]:
        return self._group.definitions(omitted)

    def read(self, reader: Reader, omitted: Omitted) -> Kind | None:
        return self._group.read(reader, omitted)

    def unset(self) -> None:
        return None


class Result:
    """A number or text that a run gives back, named as its attribute in capitals."""

    def __init__(
        self, kind: type[QgsProcessingOutputDefinition], label: str, name: str = ""
    ) -> None:
        self._kind, self._label, self.name = kind, label, name

    def __set_name__(self, owner: type, attribute: str) -> None:
        self.name = attribute.upper()

    def definition(self) -> QgsProcessingOutputDefinition:
        return self._kind(self.name, self._label)


#: What a run found, in a sentence or two of plain words with units. Every algorithm has this text
#: result without declaring it. A run returns `{FINDING: text, ...}` and does not `note` the text:
#: the framework ends the log with it, once the outputs are in place.
FINDING = Result(QgsProcessingOutputString, "The finding, in words", "FINDING")

#: What a run returns. A result that it leaves out is empty.
Found = Mapping[Result, "float | str | None"]
