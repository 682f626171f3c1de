"""Options that commands share, declared once as a group and received as one argument."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, is_dataclass
from typing import Annotated, Any

from dagprobit.cli.options import MODEL, SAMPLING, option
from dagprobit.places import flag
from dagprobit.sampling.declaration import Setting

_METAVARS = {float: "X", int: "N"}


@dataclass(frozen=True)
class Group:
    """As the metadata of an `Annotated` parameter: the options that stand in for it, and what gathers their values."""

    parameters: tuple[inspect.Parameter, ...]
    gather: Callable[..., Any]


def setting_flags(settings: Iterable[Setting]) -> Group:
    """A flag for each of these settings, gathered in a dict. Rules on edges have flags of their own, in `rules`."""
    return Group(tuple(_flag(setting) for setting in settings if setting.kind is not tuple), dict)


def setting_option(setting: Setting) -> Any:
    text = f"{setting.help} By default {setting.by_default}." if setting.by_default else setting.help
    metavar = "|".join(setting.choices) or _METAVARS.get(setting.kind)
    flags = () if setting.kind is bool else (flag(setting.name),)  # Typer gives a switch its --no- form
    return option(MODEL if setting.changes_posterior else SAMPLING, text, metavar, *flags)


def _flag(setting: Setting) -> inspect.Parameter:
    kind = setting.kind if setting.fixed_default is not None else setting.kind | None
    annotation = Annotated[kind, setting_option(setting)]  # type: ignore[valid-type]
    return inspect.Parameter(
        setting.name, inspect.Parameter.KEYWORD_ONLY, default=setting.fixed_default, annotation=annotation
    )


def _group(annotation: Any) -> Group | None:
    if isinstance(annotation, type) and is_dataclass(annotation):
        return Group(tuple(inspect.signature(annotation).parameters.values()), annotation)
    return next((note for note in getattr(annotation, "__metadata__", ()) if isinstance(note, Group)), None)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the options of each parameter that is a `Group` or a dataclass, in place of that parameter."""
    own = inspect.signature(command).parameters
    groups = {name: group for name, parameter in own.items() if (group := _group(parameter.annotation))}
    flat = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, parameter in own.items()
        for each in (groups[name].parameters if name in groups else [parameter])
    ]

    @functools.wraps(command)
    def flattened(**values: Any) -> None:
        gathered = {
            name: group.gather(**{each.name: values.pop(each.name) for each in group.parameters})
            for name, group in groups.items()
        }
        command(**values, **gathered)

    vars(flattened)["__signature__"] = inspect.Signature(flat)
    flattened.__annotations__ = {each.name: each.annotation for each in flat}
    return flattened
