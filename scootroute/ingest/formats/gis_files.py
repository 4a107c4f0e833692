"""Gather and check the files of a GIS data set before GDAL sees them: archives, a Shapefile's parts, and XML."""

import io
import re
import zipfile
from pathlib import Path, PurePosixPath

from defusedxml import ElementTree

from scootroute.errors import InputError
from scootroute.files import MAX_NESTING, decode, read_bytes, size_limit_error, summarise_error
from scootroute.ingest.limits import MAX_SOURCE_BYTES

Parts = dict[str, bytes]  # the content of each file of a data set, by suffix, with the main file first

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
GEOPACKAGE_MAGIC = b"SQLite format 3"
SHAPEFILE_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
# A declaration of UTF-16 that can be read byte by byte is wrong, and so is ignored.
DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf-?16)[\w-]+)", re.I)
UTF8_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>'


def xml_as_utf8(data: bytes, name: str, encoding: str | None) -> bytes:
    """Convert XML to UTF-8, since GDAL's readers cope with little else."""
    declaration = DECLARED_ENCODING.match(data)
    if declaration and not encoding:
        encoding = declaration[1].decode()
    text, _ = decode(data, name, encoding)
    body = re.sub(r"^<\?xml[^>]*>", "", text.lstrip())
    return UTF8_DECLARATION + body.encode(errors="replace")


def check_xml(data: bytes, name: str) -> str:
    """Refuse entities, deep nesting and any XML but KML and GPX. Returns the suffix, .kml or .gpx."""
    depth = 0
    root_tag = ""
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(data), ("start", "end")):
            if event == "end":
                depth -= 1
                element.clear()
                continue
            depth += 1
            root_tag = root_tag or element.tag.rpartition("}")[2].lower()
            if depth > MAX_NESTING:
                raise ValueError(f"nested over {MAX_NESTING} deep")
            if root_tag not in ("kml", "gpx"):
                raise ValueError(f"it is <{root_tag[:30]}>")
    except (ValueError, SyntaxError, LookupError) as error:
        raise InputError(
            f"{name} is not valid KML or GPX ({summarise_error(error)}). Export it again, or as GeoJSON."
        ) from None
    return "." + root_tag


def shapefile_parts(data: bytes, path: Path | None, name: str) -> Parts:
    """Add to a .shp file the other parts that lie beside it."""
    parts = {".shp": data}
    if path is not None:
        for suffix in SHAPEFILE_SIDECARS:
            for sibling in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
                if sibling.is_file():
                    parts[suffix] = read_bytes(sibling, MAX_SOURCE_BYTES)
    if ".shx" not in parts or ".dbf" not in parts:
        raise InputError(f"{name} is one part of a Shapefile. Put its .shx and .dbf files beside it, or give a zip.")
    return parts


def unzip(data: bytes, name: str) -> Parts | None:
    """Unpack the one Shapefile or KML file in an archive. Returns None if the archive is an xlsx workbook."""
    try:
        parts = _read_archive(zipfile.ZipFile(io.BytesIO(data)), name)
    except InputError:
        raise
    except Exception as error:  # zipfile and zlib let many kinds through
        raise InputError(f"{name} is a damaged archive ({summarise_error(error)}). Get it again.") from None
    if parts is None:
        return None
    if ".shp" not in parts:
        check_xml(parts[".kml"], name)
    elif not parts[".shp"].startswith(SHAPEFILE_MAGIC):
        raise InputError(f"The Shapefile in {name} is damaged. Export it again.")
    return parts


def _read_archive(archive: zipfile.ZipFile, name: str) -> Parts | None:
    if sum(member.file_size for member in archive.infolist()) > MAX_SOURCE_BYTES:
        raise size_limit_error(f"{name}, unpacked,", MAX_SOURCE_BYTES)
    members = {PurePosixPath(member.lower()): member for member in archive.namelist() if "__MACOSX" not in member}
    if PurePosixPath("xl/workbook.xml") in members:
        return None
    main_paths = [path for path in members if path.suffix in (".shp", ".kml")]
    if len(main_paths) != 1:
        raise InputError(
            f"{name} is an archive without exactly one Shapefile or KML. Unpack it, or save as xlsx or CSV."
        )
    (main_path,) = main_paths
    suffixes = (".shp", *SHAPEFILE_SIDECARS) if main_path.suffix == ".shp" else (".kml",)
    parts = {}
    for suffix in suffixes:
        path = main_path.with_suffix(suffix)
        if path in members:
            parts[suffix] = archive.read(members[path])
    return parts
