"""Helpers for the formats that are XML."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from scootroute.files import REPLACEMENT_CHARACTER

FORBIDDEN_CHARACTER = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def xml_safe(text: str) -> str:
    """Replace the characters that XML cannot hold even when they are escaped, such as control characters."""
    return FORBIDDEN_CHARACTER.sub(REPLACEMENT_CHARACTER, text)


def add_text_elements(parent: Element, **text_by_tag: str) -> None:
    """Add a child element for each text that is not empty, in the order given."""
    for tag, text in text_by_tag.items():
        if text:
            SubElement(parent, tag).text = xml_safe(text)


def xml_document(root: Element) -> str:
    """The indented text of a file, with its XML declaration."""
    indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode") + "\n"
