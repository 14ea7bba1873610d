"""A figure that a notebook shows as a picture."""

import io

from matplotlib.figure import Figure


class NotebookFigure(Figure):
    """IPython learns to show a plain Figure only when pyplot first draws, and fastboil never uses pyplot."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()
