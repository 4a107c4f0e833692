"""Read OSM XML that holds what osmium ignores: deletions, versions, Overpass's remarks and its inline geometry."""

import re
from typing import IO, Any

from defusedxml import ElementTree

MARKUP_THAT_OSMIUM_IGNORES = re.compile(rb"action=.delete|visible=|<remark|<nd [^>]*lat=")
CHUNK_BYTES = 1 << 22
OVERLAP_BYTES = 200  # so that a match is found even if it spans two chunks


def has_markup_that_osmium_ignores(file: IO[bytes]) -> bool:
    overlap = b""
    while chunk := file.read(CHUNK_BYTES):
        if MARKUP_THAT_OSMIUM_IGNORES.search(overlap + chunk):
            return True
        overlap = chunk[-OVERLAP_BYTES:]
    return False


def parse_as_overpass_reply(file: IO[Any]) -> dict[str, Any]:
    """Parse OSM XML into the structure of Overpass's JSON, so that one reader serves both."""
    elements = []
    remark = ""
    for _, xml_element in ElementTree.iterparse(file):
        if xml_element.tag == "remark":
            remark += (xml_element.text or "").strip()
        elif xml_element.tag in ("node", "way", "relation"):
            elements.append(_as_json_element(xml_element))
            xml_element.clear()
    return {"elements": elements, "remark": remark}


def _as_json_element(xml_element: Any) -> dict[str, Any]:
    tags = {tag.get("k"): tag.get("v") for tag in xml_element.iterfind("tag")}
    element = {"type": xml_element.tag, **xml_element.attrib, "tags": tags}
    if xml_element.tag == "way":
        nodes = [dict(node.attrib) for node in xml_element.iterfind("nd")]
        element["nodes"] = [node.get("ref") for node in nodes]
        element["geometry"] = [node if "lat" in node else None for node in nodes]
    elif xml_element.tag == "relation":
        element["members"] = [{"role": "", **member.attrib} for member in xml_element.iterfind("member")]
    return element
