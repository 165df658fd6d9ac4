"""A figure as a PNG or a PDF that names its data."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.text import Text
    from PIL.Image import Image

_DPI = 110
_MARGIN_IN = 0.05


def stamped_png(figure: "Figure", datasets: Sequence[str]) -> bytes:
    """Render with "Data: ..." in a strip of its own below. Equal figures give equal bytes."""
    from matplotlib.figure import Figure
    from PIL import Image

    caption = Figure()
    caption.set_layout_engine("none")
    _stamp(caption, 0, 0, datasets)
    picture, stamp = _pixels(figure), _pixels(caption)
    size = (max(picture.width, stamp.width), picture.height + stamp.height)
    page = Image.new("RGB", size, "white")
    page.paste(picture, (0, 0))
    page.paste(stamp, (page.width - stamp.width, picture.height))
    png = io.BytesIO()
    _with_palette(page).save(png, format="png", optimize=True)
    return png.getvalue()


def stamped_pdf(figure: "Figure", datasets: Sequence[str]) -> bytes:
    """The same in vectors. Call it after ``stamped_png``, whose layout it keeps to save time."""
    from matplotlib.transforms import Bbox

    box = figure.get_tightbbox()
    width_in, height_in = figure.get_size_inches()
    stamp = _stamp(figure, box.x1 / width_in, (box.y0 - _MARGIN_IN) / height_in, datasets)
    stamp.set(ha="right", va="top")
    stamp_box = stamp.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    engine = figure.get_layout_engine()
    figure.set_layout_engine("none")
    pdf = io.BytesIO()
    try:
        figure.savefig(
            pdf,
            format="pdf",
            dpi=2 * _DPI,
            bbox_inches=Bbox.union([box, stamp_box]).padded(_MARGIN_IN),
            facecolor="white",
            metadata={"CreationDate": None},
        )
    finally:
        stamp.remove()
        if engine is not None:
            figure.set_layout_engine(engine)
    return pdf.getvalue()


def _stamp(figure: "Figure", x: float, y: float, datasets: Sequence[str]) -> "Text":
    return figure.text(x, y, f"Data: {', '.join(datasets)}", fontsize=11, color="0.3")


def _with_palette(page: "Image") -> "Image":
    """The page in 256 colours, which takes about a third of the bytes.

    Maximum coverage keeps the worst error small, so a rare colour such as one marker's survives.
    """
    from PIL import Image

    small = page.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    palette = small.getpalette() or []
    corner = (page.width - 1, page.height - 1)  # the margin of the stamp, which must stay white
    background = 3 * small.crop((*corner, *page.size)).tobytes()[0]
    palette[background : background + 3] = (255, 255, 255)
    small.putpalette(palette)
    return small


def _pixels(figure: "Figure") -> "Image":
    from PIL import Image

    drawn = io.BytesIO()
    figure.savefig(
        drawn,
        format="png",
        dpi=_DPI,
        bbox_inches="tight",
        pad_inches=_MARGIN_IN,
        facecolor="white",
        transparent=False,
        pil_kwargs={"compress_level": 0},
    )
    return Image.open(drawn).convert("RGB")
