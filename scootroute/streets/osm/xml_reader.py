"""OSM XML that says more than osmium hears: deletions, versions, Overpass's remarks and its inline geometry."""

import re
from typing import IO, Any

from defusedxml import ElementTree

MARKS = re.compile(rb"action=.delete|visible=|<remark|<nd [^>]*lat=")
CHUNK, OVERLAP = 1 << 22, 200


def needs_care(file: IO[bytes]) -> bool:
    tail = b""
    while chunk := file.read(CHUNK):
        if MARKS.search(tail + chunk):
            return True
        tail = chunk[-OVERLAP:]
    return False


def as_overpass_reply(file: IO[Any]) -> dict[str, Any]:
    elements, remark = [], ""
    for _, item in ElementTree.iterparse(file):
        if item.tag == "remark":
            remark += (item.text or "").strip()
        elif item.tag in ("node", "way", "relation"):
            element = {"type": item.tag, **item.attrib, "tags": {t.get("k"): t.get("v") for t in item.iterfind("tag")}}
            if item.tag == "way":
                points = [dict(point.attrib) for point in item.iterfind("nd")]
                element["nodes"] = [point.get("ref") for point in points]
                element["geometry"] = [point if "lat" in point else None for point in points]
            elif item.tag == "relation":
                element["members"] = [{"role": "", **member.attrib} for member in item.iterfind("member")]
            elements.append(element)
            item.clear()
    return {"elements": elements, "remark": remark}
