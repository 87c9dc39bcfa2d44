import random
import re
import shutil

import pytest

import r_files as r
import seatrial
import stock_files as files
from importing import LIFE
from seatrial.errors import InputError
from seatrial.readers.draft import Facts
from seatrial.readers.recognise import read_draft


def damaged_binary(content, draw):
    at = draw.randrange(len(content))
    junk = draw.choice(
        [b"\0", b"\1", b"\x7f", b"\xff", b"\x13", b"\xff\xf0", b"\x7f\xf8", b"\0" * 8]
    )
    return content[:at] if draw.random() < 0.1 else content[:at] + junk + content[at + len(junk) :]


def damaged(content, draw):
    if content.startswith((b"X\n", b"RDX")):
        return damaged_binary(content, draw)
    lines, at = content.split(b"\n"), draw.randrange(len(content))
    row = draw.randrange(len(lines))
    junk = draw.choice(
        [
            b"",
            b"0",
            b"-1",
            b"-7",
            b"NA",
            b"1e99",
            b"1e-99",
            b"x",
            b"9999",
            b'"',
            b",",
            b"\xff",
            b"1.5",
            b"_",
        ]
    )
    tokens = list(re.finditer(rb"[^\s,]+", lines[row])) or [re.match(b"", b"")]
    token = draw.choice(tokens)
    replaced = [
        *lines[:row],
        lines[row][: token.start()] + junk + lines[row][token.end() :],
        *lines[row + 1 :],
    ]
    edits = [
        replaced,
        replaced,
        replaced,
        lines[:row] + lines[row + 1 :],
        lines[: row + 1] + lines[row:],
        [content[:at]],
        [content[:at] + junk + content[at + 1 :]],
    ]
    return b"\n".join(draw.choice(edits))


WRITERS = [
    files.lowestoft,
    files.taf,
    files.flr,
    files.ss3,
    files.openmse_parts,
    files.openmse_workbook,
    files.openmse_data,
    files.plain,
    *(r.flr_workspace, r.sam, r.wham, r.asap, r.bam, r.iscam),
    *(r.openmse_model, r.openmse_history, r.openmse_data, r.jabba, r.spict),
]
FACTS = {files.plain: LIFE | {"depletion": [0.4, 0.4]}, r.jabba: LIFE, r.spict: LIFE}


@pytest.mark.parametrize("write", WRITERS)
def test_fuzzed_files_give_a_study_or_a_clear_error(write, fuzz_rounds):
    source, refused = write(), 0
    paths = (
        [path for path in sorted(source.rglob("*")) if path.is_file()]
        if source.is_dir()
        else [source]
    )
    facts = FACTS.get(write, {})
    for seed in range(fuzz_rounds):
        path = (draw := random.Random(seed)).choice(paths)
        original = path.read_bytes()
        path.write_bytes(damaged(original, draw))
        try:
            # The whole import is slow, so most rounds stop at the draft.
            seatrial.new("new", sources=[source], **facts) if seed % 15 == 0 else read_draft(
                [source], Facts(**facts)
            ).study()
        except InputError:
            refused += 1
        except Exception as error:
            raise AssertionError(f"seed {seed}, {path}") from error
        shutil.rmtree("new", ignore_errors=True)
        path.write_bytes(original)
    assert refused > 0
