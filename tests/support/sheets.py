"""Reading a drawing's files back, with PDFium and ezdxf and none of this package's code."""

import itertools

import ezdxf
import numpy as np
import pypdfium2 as pdfium
from ezdxf import path as paths

MM = 25.4 / 72


def pages(file):
    """For each page: its size in mm, and each text with the box round its ink."""
    found = []
    for page in pdfium.PdfDocument(file):
        words = page.get_textpage()
        texts = page.get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT], textpage=words)
        boxes = [(text.extract(), np.array(text.get_bounds()) * MM) for text in texts]
        found.append((np.array(page.get_size()) * MM, boxes))
    return found


def words_of(file):
    pdf = pdfium.PdfDocument(file)
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pdf)


def clashes(texts, low, high):
    """The texts that lie on each other, and those that are not between two corners."""
    boxes = np.array([box for _, box in texts])
    apart = (boxes[:, None, :2] >= boxes[None, :, 2:]).any(axis=2)
    pairs = np.argwhere(np.triu(~(apart | apart.T), 1))
    outside = np.flatnonzero(((boxes[:, :2] < low) | (boxes[:, 2:] > high)).any(axis=1))
    return [(texts[a][0], texts[b][0]) for a, b in pairs] + [texts[n][0] for n in outside]


def pdf_clashes(file):
    return [each for size, texts in pages(file) for each in clashes(texts, (15, 5), size - 5)]


def model_space(file):
    document = ezdxf.readfile(file)
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    assert document.units == ezdxf.units.MM
    return document.modelspace()


def measured(dimension):
    """What its defining points measure: mm, or degrees."""
    value = dimension.get_measurement()
    if dimension.dimtype == ezdxf.const.DIM_ORDINATE:
        return abs(value.x if dimension.dxf.dimtype & ezdxf.const.DIM_ORDINATE_TYPE else value.y)
    return value


def shown(dimension):
    (text,) = dimension.get_geometry_block().query("MTEXT")
    return text.plain_text()


def segments(space, layers):
    """The ends of short lines along everything on some layers, as x + iy."""
    entities = (e for e in space.query("LINE ARC CIRCLE LWPOLYLINE") if e.dxf.layer in layers)
    chains = (map(_xy, _flattened(entity)) for entity in entities)
    return np.array([pair for chain in chains for pair in itertools.pairwise(chain)]).T


def _flattened(entity):
    if entity.dxftype() in ("ARC", "CIRCLE"):
        return entity.flattening(2e-5 * entity.dxf.radius)
    return paths.make_path(entity).control_vertices()


def _xy(point):
    return complex(point.x, point.y)


def distance(point, lines):
    start, end = lines
    along = end - start + 1e-30
    t = ((_xy(point) - start) / along).real.clip(0, 1)
    return np.abs(start + t * along - _xy(point)).min()
