"""Reading what we write with libraries that share no code with ours."""

import io
import warnings

import edi_parser
import pyx12.x12file
from pydifact.parser import Parser
from pydifact.segmentcollection import Interchange


def x12_segments(text):
    """Bots checks order, lengths and types by the standard's grammar, and pyx12 the envelopes."""
    checked = edi_parser.validate_edi(text, "x12", "envelope")
    assert checked["valid"], checked["summary"]
    reader = pyx12.x12file.X12Reader(io.StringIO(text))
    segments = []
    for segment in reader:
        assert reader.pop_errors() == []
        values = [segment.get_value(f"{at:02}") for at in range(1, len(segment) + 1)]
        segments.append([segment.get_seg_id(), *values])
    reader.cleanup()
    assert reader.pop_errors() == []
    return segments


def edifact_segments(content):
    """pydifact splits the text and finds the messages, against which the counts are checked."""
    text = content.decode("latin-1")
    with warnings.catch_warnings():
        # It warns of each directory that it has no definitions for.
        warnings.simplefilter("ignore")
        segments = [[each.tag, *each.elements] for each in Parser().parse(text)]
        interchange = Interchange.from_str(text)
        messages = list(interchange.get_messages())
    assert tagged(segments, "UNT") == [
        [str(len(message.segments) + 2), message.reference_number] for message in messages
    ]
    assert tagged(segments, "UNZ") == [[str(len(messages)), interchange.control_reference]]
    return segments


def tagged(segments, tag):
    return [segment[1:] for segment in segments if segment[0] == tag]
