"""Pages that include the scripts and styles of this folder."""

from pathlib import Path

import jinja2


def template(path: Path) -> jinja2.Template:
    """The template at `path`, which may include the files beside it and those of this folder."""
    loader = jinja2.FileSystemLoader([path.parent, Path(__file__).parent])
    environment = jinja2.Environment(loader=loader, autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(path.name)
