"""Binary files that we cannot read, by how they start, so that the error can name them."""

import re

from .._errors import InputError

_EXPORT = "Export the edges as CSV or Parquet."
_UNPACK = "Unpack it, and give what it holds."
_DATA = "Give the file that holds the edges."
_IN_R = "Save the edges from R, with write.csv."
_KINDS = (
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code if it were opened", _EXPORT),
    (rb"PK\x03\x04.{26}[^/]{1,200}/data\.pkl", "a PyTorch file", "Save the edges with numpy.save."),
    (rb"PK\x03\x04.{26}mimetype.{0,60}opendocument", "an OpenDocument file", "Save it as .xlsx."),
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", "Save it again with save(..., '-v7')."),
    (rb"\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb".{8}DUCK\W", "a DuckDB database", _EXPORT),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database", _EXPORT),
    (rb"ARROW1\0|FEA1", "a Feather or Arrow file", _EXPORT),
    (rb"ORC[\0-\x1f]", "an ORC file", _EXPORT),
    (rb"Obj\x01", "an Avro file", _EXPORT),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", _IN_R),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "a Stata file", _EXPORT),
    (rb"\$FL[23]@", "an SPSS file", _EXPORT),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS file", _EXPORT),
    (rb"\xe2\x9b\xbe gt", "a graph-tool file", "Save the graph as GraphML."),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"%PDF-\d", "a PDF document", _DATA),
    (rb"\x89PNG\r\n", "a PNG image", _DATA),
    (rb"\xff\xd8\xff", "a JPEG image", _DATA),
    (rb"GIF8[79]a", "a GIF image", _DATA),
    (rb"\x7fELF", "a program", _DATA),
)
# Zip files that are documents, by a name in the list of entries at their end.
_DOCUMENTS = {
    b"word/document.xml": ("a Word document", _DATA),
    b"ppt/presentation.xml": ("a PowerPoint file", _DATA),
    b"xl/workbook.bin": ("a binary Excel workbook", "Save it as .xlsx or CSV."),
    b"Index/Document.iwa": ("a Numbers or Pages file", "Export it as .xlsx or CSV."),
}


def refuse_foreign(data: bytes) -> None:
    start = data[:400]
    found = [(what, remedy) for sign, what, remedy in _KINDS if re.match(b"(?s)" + sign, start)]
    if start.startswith(b"PK\x03\x04"):
        found += [kind for name, kind in _DOCUMENTS.items() if name in data[-(2**16) :]]
    if found:
        raise InputError("It is {}, and is not read. {}".format(*found[0]))
