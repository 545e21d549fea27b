"""Importing this lets Jupyter display specs and results."""

from diamond_sym.comparing.containment import Containment
from diamond_sym.model.display import as_markdown
from diamond_sym.model.errors import LimitError
from diamond_sym.model.spec import Spec
from diamond_sym.printing.latex.document import describe
from diamond_sym.printing.markdown import Markdown
from diamond_sym.proving.proof import Proof
from diamond_sym.solving.closed_form import ClosedForm
from diamond_sym.solving.region import Region
from diamond_sym.solving.solution import Solution


@as_markdown.register
def _as_markdown(value: Spec | Region | Solution | Proof | Containment | ClosedForm) -> str:
    markdown = Markdown()
    try:
        return markdown.join(describe(value, markdown))
    except LimitError as error:
        return markdown.text(f"{value!r:.200} is too large to display: {error}")
