"""The snapshots that Tufa writes: VTU files whose arrays follow the XML, packed by zlib."""
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ._library import BadInput
from .arrays import Array, Mesh

APPENDED = b'<AppendedData encoding="raw">\n_'
TYPES = {"Float64": "f8", "Int32": "i4", "UInt8": "u1"}


class Snapshot:
    def __init__(self, path: Path) -> None:
        self.path = path
        head, mark, self.data = path.read_bytes().partition(APPENDED)
        if not mark:
            raise BadInput(f"{path} is cut short, or is not a snapshot of Tufa's")
        root = ElementTree.fromstring(head + b"</VTKFile>")
        self.order = "<" if root.get("byte_order") == "LittleEndian" else ">"
        self.grid = {array.attrib["Name"]: array for part in ("Points", "Cells")
                     for array in root.iterfind(f".//{part}/*")}
        self.fields = {array.attrib["Name"]: array for part in ("PointData", "CellData")
                       for array in root.iterfind(f".//{part}/*")}

    def unpack(self, array: ElementTree.Element) -> NDArray[Any]:
        """[item] or [item, component]. The header is the number of blocks, two sizes, and each block's length."""
        start = int(array.attrib["offset"])
        try:
            count = int(np.frombuffer(self.data, f"{self.order}u8", 1, start)[0])
            lengths = np.frombuffer(self.data, f"{self.order}u8", count, start + 24).tolist()
            ends = np.cumsum([start + 8 * (3 + count), *lengths])
            whole = bytearray().join(zlib.decompress(self.data[a:b]) for a, b in zip(ends, ends[1:]))
        except (ValueError, zlib.error) as error:
            raise BadInput(f"{self.path} is damaged, in the array '{array.attrib['Name']}'") from error
        values = np.frombuffer(whole, self.order + TYPES[array.attrib["type"]])
        components = int(array.get("NumberOfComponents", 1))
        return values.reshape(-1, components) if components > 1 else values

    def mesh(self) -> Mesh:
        corners = int(self.unpack(self.grid["offsets"])[0])
        vertices = self.unpack(self.grid["Points"])[:, :corners - 1]
        return Mesh(Array(vertices, "m"), self.unpack(self.grid["connectivity"]).reshape(-1, corners))


def read_index(path: Path) -> dict[float, Path]:
    """The snapshots' files by their times."""
    entries = ElementTree.parse(path).iter("DataSet") if path.exists() else ()
    return {float(entry.attrib["timestep"]): path.parent / entry.attrib["file"] for entry in entries}
