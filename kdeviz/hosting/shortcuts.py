"""Less time to build a page, during which every other visitor waits.

Nearly all of that time is Panel's and Bokeh's. They check each page's code for mistakes, and work out the same facts
about their classes for each of thousands of properties. Here the checks are off and those facts are remembered. No
answer changes: tests/hosting/test_shortcuts.py compares a page built with this and without.
"""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import panel as pn
import param
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.settings import settings
from panel import custom
from panel.custom import ReactiveESM
from panel.io import resources
from panel.reactive import Syncable
from panel_material_ui.base import MaterialComponent


@cache
def take_shortcuts() -> None:
    if pn.config.autoreload:  # classes and files then change
        return
    settings.perform_document_validation = False
    settings.perform_error_diagnostics = False
    _remember(HasProps, "_overridden_defaults", lambda kind: kind)
    _remember(PropertyDescriptor, "has_unstable_default", lambda self, model: (self, type(model)))
    _remember(param.parameterized, "_is_mutable_container", type)
    for module in (resources, custom):
        _remember(module, "component_resource_path", lambda *arguments: (*arguments, pn.state.rel_path))
    _remember(ReactiveESM, "_esm_path", lambda kind, compiled=True: (kind, compiled))
    for kind in (ReactiveESM, MaterialComponent):
        _remember(kind, "_bundle_css", lambda kind: (kind, resources.RESOURCE_MODE))
    for kind in (Syncable, MaterialComponent):
        _remember(kind, "_synced_params", type)


def _remember(owner: Any, name: str, key: Callable[..., object]) -> None:
    """Have a function, method or property keep its result for each `key` of its arguments."""
    if name not in vars(owner):  # a later version may do without it
        return
    member, results = vars(owner)[name], {}
    function = next((getattr(member, inner) for inner in ("__func__", "fget", "f") if hasattr(member, inner)), member)

    @wraps(function)
    def remembered(*arguments: Any, **named: Any) -> Any:
        if (which := key(*arguments, **named)) not in results:
            results[which] = function(*arguments, **named)
        return results[which]

    setattr(owner, name, remembered if function is member else type(member)(remembered))
