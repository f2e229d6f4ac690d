"""Separators, envelopes and damage."""

import random
import re
import textwrap

import pytest

from tests.files.messages.reports import WEEK, Read, edifact, refusal, x12
from truckload.files.formats import edi_segments
from truckload.files.formats.sheets import PastLimit, Unreadable
from truckload.files.messages import report, reported_sales
from truckload.files.messages.reading import is_edi

BODY = (
    f"{WEEK} N1*RL**92*N1 LIN**VN*BRÄU ZA*QA*15*CA ZA*QS*70*CA ZA*QP*6*CA*017*20261223"
    " LIN**VN*B ZA*OH**CA SDQ*CA*92*N1*4*N2*5 ZA*QH*1*CA ZA*QO*2*CA CTT*2"
)
X12 = x12(BODY)
INVRPT = edifact(
    "INVRPT",
    "BGM+35+R1+9 DTM+366:20261220:102 DTM+356:202651:616 NAD+GY+N1::9 LIN+1++BRÄU:SA PIA+1+7:IN"
    " QTY+145:15 QTY+145:9 DTM+361:20270101:102 QTY+153:70 LIN+2++B:SA QTY+17:4 QTY+89:1"
    " QTY+17:5 INV++1 LOC+14+N2::9 CNT+2:2",
)
STOCK = {"BRÄU": 15, "B": 8}


def wrapped(text, width):
    flat = text.replace("\n", "")
    return "\r\n".join(flat[at : at + width] for at in range(0, len(flat), width))


@pytest.mark.parametrize(
    "content",
    [
        X12,
        X12.encode("utf-8-sig"),
        X12.encode("utf-16"),
        X12.encode("utf-16-le"),
        X12.encode("latin-1"),
        X12.replace("~", ""),
        X12.replace("~\n", "\r\n"),
        X12.replace("~\n", "\r"),
        X12.replace("\n", " "),
        X12.replace("*", "\x1d").replace("~\n", "\x1c"),
        X12.replace("*", "|").replace("~\n", "\x85").encode("latin-1"),
        X12.replace("CA~", "CA**~"),
        re.sub(" +", "", X12),
        wrapped(X12, 80),
        wrapped(X12, 105),
        "\n\n" + X12 + "\x1a",
        X12.rstrip("~\n"),
        "".join(X12.splitlines(keepends=True)[2:-2]),
        "".join(X12.splitlines(keepends=True)[1:-1]),
        INVRPT,
        INVRPT.encode("latin-1"),
        "UNA:+.? '\n" + INVRPT.replace("'", "'\r\n"),
        "UNA|^,\\ ~" + INVRPT.translate(str.maketrans(":+'", "|^~")),
        wrapped(INVRPT, 33),
        INVRPT[INVRPT.index("UNH") : INVRPT.index("UNZ")],
    ],
    ids=lambda _: "",
)
def test_the_ways_in_which_a_report_arrives(content):
    read = Read("stock", content)
    assert read.sums("on_hand") == STOCK
    assert read.codes <= {"edi_out_of_stock"}


@pytest.mark.parametrize(
    "text", ["ISA,10,5\n", "ST,852,1\n", "UNAVAILABLE,SKU\n", "UNB,3\n", "GS|Qty|On hand\n", ""]
)
def test_a_table_is_not_taken_for_edi(text):
    assert not is_edi(text.encode())


def test_escapes_and_decimal_marks():
    def one(line, advice="UNA:+.? '"):
        return advice + edifact("INVRPT", f"BGM+35+1+9 DTM+137:20261221:102 {line}")

    escaped = one("LIN+1++A?+B?:C?'D??:SA QTY+145:1,5", "UNA:+,? '")
    assert Read("stock", escaped).sums("on_hand") == {"A+B:C'D?": 1.5}
    assert "1,500" in str(refusal("stock", one("LIN+1++A:SA QTY+145:1,500")))
    cyrillic = one("LIN+1++ПИВО:SA QTY+145:2").replace("UNOC", "UNOE").encode("iso8859-5")
    assert Read("stock", cyrillic).sums("on_hand") == {"ПИВО": 2}


def test_each_interchange_has_its_own_separators():
    other = x12("XQ*G*20261207*20261213 N1*RL**92*N1 LIN**VN*BRÄU ZA*QS*7*CA", control=16)
    both = other.replace("*", "|").replace("~", "") + "\ufeff" + X12
    assert Read("sales", both).sums("quantity") == {"BRÄU": 77}
    other = INVRPT.replace("202651", "202650").translate(str.maketrans(":'", "|~"))
    assert Read("sales", "UNA|+.? ~" + other + INVRPT).sums("quantity") == {"BRÄU": 140}


@pytest.mark.parametrize("content", [X12, INVRPT], ids=["x12", "edifact"])
def test_a_repeat_is_not_counted(content):
    read = Read("sales", content * 2)
    assert (read.sums("quantity"), "edi_repeat_skipped" in read.codes) == ({"BRÄU": 70}, True)


def test_a_test_is_not_counted():
    test = x12(BODY.replace("70", "99"), usage="T", control=18)
    read = Read("sales", X12 + test)
    assert (read.sums("quantity"), "edi_test_skipped" in read.codes) == ({"BRÄU": 70}, True)
    assert refusal("sales", test).option == "edi.count_tests"
    assert Read("sales", test, count_tests=True).sums("quantity") == {"BRÄU": 99}


@pytest.mark.parametrize(
    ("content", "right", "wrong"),
    [
        (X12, "SE*14", "SE*13"),
        (X12, "SE*14*0001", "SE*14*0002"),
        (X12, "GE*1", "GE*2"),
        (X12, "IEA*1*000000017", "IEA*1*000000001"),
        (X12, "CTT*2", "CTT*3"),
        (INVRPT, "UNT+19", "UNT+20"),
        (INVRPT, "UNZ+1", "UNZ+2"),
        (INVRPT, "CNT+2:2", "CNT+2:5"),
    ],
    ids=lambda text: text[:7],
)
def test_a_wrong_count_is_a_warning(content, right, wrong):
    read = Read("stock", content.replace(right, wrong))
    assert (read.sums("on_hand"), "edi_wrong_count" in read.codes) == (STOCK, True)


@pytest.mark.parametrize("content", [X12, INVRPT], ids=["x12", "edifact"])
def test_a_file_cut_at_any_point_is_refused_or_whole(content):
    last_message_ends = max(content.rfind("SE*"), content.rfind("UNT+"))
    for length in range(30, len(content)):
        try:
            read = Read("stock", content[:length])
        except Unreadable as error:
            assert "cut off" in str(error)
        else:
            assert (length > last_message_ends, read.sums("on_hand")) == (True, STOCK)
    assert "cut off" in str(refusal("stock", "\n".join(X12.split("\n")[:6]) + X12))


def test_an_interchange_that_stops_between_messages_is_a_grave_warning():
    read = Read("stock", INVRPT[: INVRPT.index("UNZ")])
    assert [(each.code, each.severity) for each in read.warnings] == [("edi_unclosed", "grave")]


def test_another_message_is_named():
    order = x12("BEG*00*SA*1**20261221 PO1*1*5*CA***VN*A", kind="850", control=3)
    assert "850 (a purchase order)" in str(refusal("stock", order))
    assert "850" in Read("stock", order + X12).said("edi_other_messages")
    assert "only as stock or as sales" in str(refusal("items", X12))


def test_the_limits_on_size(monkeypatch):
    assert "runs past" in str(refusal("stock", X12.replace("BRÄU", "A" * 20_000)))
    assert "over a year" in str(refusal("sales", X12.replace("20261214", "19001214")))
    for module, limit in (
        (edi_segments, "MAX_SEGMENTS"),
        (report, "MAX_FIGURES"),
        (reported_sales, "MAX_HISTORY_ROWS"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(module, limit, 1)
            assert isinstance(refusal("sales", X12), PastLimit)


ODD_VALUES = (
    "", "-1", "0", "1e9", "nan", "9" * 40, ".", "00000000", "20260230", "19000101", "21991231",
    "?", "'", "~", "*", "+", ":", "\x00", "\n", "٣", "²", "北", "718", "616", "610", "ISA", "UNA",
    "A" * 300,
)  # fmt: skip


def damaged(text, draw):
    """With values, segments or bytes changed, lost, repeated or moved."""
    pieces = re.split(draw.choice([r"([*+:~'])", r"(?<=[~'])", ""]), text)
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(pieces))
        pieces[at] = draw.choice(["", pieces[at] * 2, draw.choice(pieces), draw.choice(ODD_VALUES)])
    content = bytearray("".join(pieces).encode())
    if draw.random() < 0.1:
        content[draw.randrange(len(content))] = draw.randrange(256)
    return bytes(content)


@pytest.mark.parametrize("seed", range(2))
def test_damaged_files_are_read_or_clearly_refused(seed):
    draw, refused = random.Random(seed), 0
    replacement = INVRPT.replace("R1+9", "R1+5").replace("INVRPT", "SLSRPT")
    originals = (X12, X12 + X12.replace("202612", "202611"), "UNA:+.? '" + INVRPT + replacement)
    for _ in range(1_000):
        content = damaged(draw.choice(originals), draw)
        if not is_edi(content):
            continue
        try:
            read = Read(draw.choice(["stock", "sales"]), content)
        except Unreadable as error:
            refused += 1
            assert re.fullmatch(r"[a-z].{15,400}\.", textwrap.shorten(str(error), 999)), content
            str(error).encode()
        else:
            assert all(row["sku"].encode() for row in read.rows)
            assert all(notice.model_dump_json() for notice in read.warnings)
    assert 200 < refused < 900
