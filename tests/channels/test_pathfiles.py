"""Text tables: what they mean, the ways of saving them, and what is refused."""

import csv
import io
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prmimo_lite.channels.files import limits, read_paths

HEADER = "link,gain_re,gain_im,aod_az_deg,aod_zenith_deg,aoa_az_deg,aoa_zenith_deg"
ROWS = [
    "7,1.5e-05,-2.25e-06,10.5,100.25,-160.5,80.5",
    "7,-0.0005,0.00025,135,95.5,20.25,91",
    "3,2e-07,1e-07,-45.75,120,60.5,62.5",
]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"
SIMPLE = "power_db,phase_deg,aod_deg,aoa_deg\n"
pytestmark = pytest.mark.filterwarnings("ignore:.*was not read")  # see test_unread.py
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("tables") / "paths.csv"

    def read(content, **options):
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_paths(file, **options)

    return read


def contents(links):
    return [(x.label, x.gains.tolist(), x.aod.tolist(), x.aoa.tolist()) for x in links]


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


def with_column(name, *cells, text=CLEAN):
    cells = iter([name, *cells])
    return each_line(lambda line: f"{line},{next(cells)}", text)


def traced_channel(rows, n_tx, n_rx):
    """Sum the rays at each element's position, in half wavelengths."""
    y_tx, y_rx = (np.arange(n) - (n - 1) / 2 for n in (n_tx, n_rx))
    channel = np.zeros((n_rx, n_tx), complex)
    for row in rows:
        _, real, imaginary, *angles = map(float, row.split(","))
        aod, zod, aoa, zoa = np.sin(np.radians(angles))
        phases = np.pi * np.add.outer(y_rx * aoa * zoa, y_tx * aod * zod)
        channel += complex(real, imaginary) * np.exp(1j * phases)
    return channel


@pytest.mark.parametrize(("n_tx", "n_rx"), [(32, 8), (3, 5), (1, 1)])
def test_links_are_the_ray_tracers_in_file_order(read, n_tx, n_rx):
    links = read(CLEAN, n_tx=n_tx, n_rx=n_rx)
    assert type(links) is list
    assert [x.label for x in links] == ["paths.csv, link 7", "paths.csv, link 3"]
    for link, rows in zip(links, [ROWS[:2], ROWS[2:]], strict=True):
        np.testing.assert_allclose(link.channel(), traced_channel(rows, n_tx, n_rx))


@pytest.mark.parametrize(
    "text",
    [
        SIMPLE + "-20,90,30,-45",
        SIMPLE + "-20,-3510,-330,315",
        "power_dBm,phase_deg,aod_az_deg,aoa_az_deg\n10,90,30,-45",
        "Gain [dB],Phase (°),AoD azimuth (degrees),AoA-az/deg\n-20,90,30,-45",
        f"power_dbw,phase_rad,aod_rad,aoa_deg\n-20,{np.pi / 2},{np.pi / 6},-45",
        "gain_real,gain_imag,aod_deg,aoa_deg,zod_deg,zoa_deg\n0,0.1,30,-45,90,90",
        "gain_re,gain_im,power_db,aod_deg,aoa_deg,rx_elevation_m\n0,.1,-20,30,-45,1.5",
        "gain,aod_deg,aoa_deg\n0 + 0.1i,30,-45",
        "gain,aod_deg,aoa_deg\n(-0+1e-1j),30,-45",
        "gain;aod_deg;aoa_deg\n0,1j;30;-45",
    ],
)
def test_simpler_tables_follow_the_same_conventions(read, text):
    (link,) = read(text)
    assert link.label == "paths.csv"
    expected = traced_channel(["0,0,0.1,30,90,-45,90"], 32, 8)
    np.testing.assert_allclose(link.channel(), expected)


def test_elevation_is_measured_up_from_the_horizon(read):
    (link,) = read(
        "gain,aod_deg,aoa_deg,aod_elevation_deg,aoa_elevation_deg\n1j,30,50,-10,25"
    )
    expected = traced_channel(["0,0,1,30,100,50,65"], 32, 8)
    np.testing.assert_allclose(link.channel(), expected)


def test_a_full_turn_may_be_rounded_up(read):
    (link,) = read("power_db,phase_rad,aod_rad,aoa_rad\n0,6.2832,6.2832,0")
    np.testing.assert_allclose(link.channel(), 1, atol=1e-3)


SAVED = {
    **{
        name: f"Étoile\n{CLEAN}".encode(name)
        for name in ("utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman")
    },
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "big-endian with a mark": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Shift JIS": with_column("備考", "表", "ポ", "能").encode("cp932"),
    "degree signs": CLEAN.replace("_deg", " (°)").encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "DOS ending": CLEAN + "\x1a",
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": each_line(
        lambda x: '"' + x.replace(";", '","') + '"', EUROPEAN
    ),
    "exponents left with points": EUROPEAN.replace("1,5e", "1.5e"),
    "semicolons and points": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", " | "),
    "savetxt": "# " + CLEAN.replace(",", "  "),
    "capitals": CLEAN.upper(),
    "padding": each_line(lambda x: " " + x.replace(",", "\xa0 ,\t") + " "),
    "column order": each_line(lambda x: ",".join(x.split(",")[::-1])),
    "extra column": with_column("note", '"wall, ""glass"""', "", '"two\nlines"'),
    "NUL in a note": with_column("note", "a\0", "b", "c"),
    "note like a header": with_column("x", HEADER.replace(",", " "), "", ""),
    "index column": each_line(lambda x: ("," if x == HEADER else "1,") + x),
    "number column": each_line(lambda x: ("#," if x == HEADER else "1,") + x),
    "trailing delimiters": each_line(lambda x: x + ",,"),
    "one trailing delimiter": CLEAN.replace(",91", ",91,"),
    "empty rows": each_line(lambda x: f"\n , ,,\n{x}\n,,,,,,\n  "),
    "title": 'Munich; "roof, 3.5 GHz\n2024,5,1\nGain, phase, AoD, AoA\n\n' + CLEAN,
    "title listing the columns": f"Columns: {HEADER.replace(',', ' ')}\n{CLEAN}",
    "sep line": "sep=;\n" + EUROPEAN,
    "comments": CLEAN.replace("\n3,", "\n# second receiver\n3,"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "other minus and digits": CLEAN.replace("-", "−").replace("135", "１３５"),
    "ids as floats": CLEAN.replace("\n7,", "\n7.000e+00,"),
    "interleaved ids": "\n".join([HEADER, ROWS[0], ROWS[2], ROWS[1]]),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it_reads_like_a_clean_one(read, way):
    assert contents(read(SAVED[way])) == contents(read(CLEAN))


def test_one_byte_from_a_code_page_leaves_the_other_ids_alone(read):
    text = CLEAN.replace("\n7,", "\nÉtoile,").encode().replace(b"\n3,", b"\nM\xfcn,")
    assert [x.label[16:] for x in read(text)] == ["Étoile", "Mün"]


def test_other_cells_settle_what_looks_like_thousands(read):
    text = "gain_re\tgain_im\taod_deg\taoa_deg\n1,234\t0\t12,500\t0"
    assert abs(read(text, n_tx=1, n_rx=1)[0].gains[0]) == pytest.approx(1.234)


def bad_cell(text):
    return CLEAN.replace(",135,", f",{text},")


ZENITHS = SIMPLE.strip() + ",aod_{0},aoa_{0}\n0,0,0,0,{1},0"
REFUSED = [  # the text, then the row, column and cause that the message must give
    (CLEAN.replace("aod_az_deg", "aod_az"), 1, "aod_az", "no unit"),
    (CLEAN.replace("zenith_deg", "zenith"), 1, "aod_zenith", "no unit"),
    ("Title\n\n" + SIMPLE.replace("phase_deg", "phase"), 3, "phase", "no unit"),
    (SIMPLE.replace("power_db", "power"), 1, "power", "no unit"),
    (SIMPLE.replace("phase_deg,", ""), 1, "phase_deg", "missing"),
    (CLEAN.replace("gain_im", "other"), 1, "gain_im", "missing"),
    (CLEAN.replace("aoa_az_deg", "other"), 1, "aoa_az_deg", "missing"),
    (CLEAN.replace("aoa_zenith_deg", "other"), 1, "aoa_zenith_deg", "missing"),
    ("gain,aod_deg,aoa_deg\n0.5,0,0", 2, "gain", "phase"),
    *[
        (ZENITHS.format(name, 0), 1, f"aod_{name}", "zenith.*elevation")
        for name in ("el_deg", "el", "elev_rad", "theta_deg", "zenith_dge")
    ],
    (SIMPLE.strip() + ",Zenith", 1, "Zenith", "Say which"),
    (SIMPLE.strip() + ",AoDElDeg", 1, "AoDElDeg", "Say which"),
    (CLEAN.replace("link", "rx_id"), 1, "rx_id", "tells links apart"),
    (with_column("Gain_Re", 1, 1, 1), 1, "Gain_Re", "same quantity"),
    (with_column("aod_rad", 1, 1, 1), 1, "aod_rad", "same quantity"),
    (with_column("aod_elevation_deg", 1, 1, 1), 1, "aod_elevation_deg", "same"),
    (SIMPLE.strip() + ",gain_re,gain_im", 1, "power_db", "Keep one"),
    (bad_cell(""), 3, "aod_az_deg", "empty"),
    ("Title\n\n" + bad_cell(" ").replace("\n", "\n\n"), 7, "aod_az_deg", "empty"),
    *[
        (bad_cell(text), 3, "aod_az_deg", "not a number")
        for text in ("NaN", "inf", "#DIV/0!", "1_0", "10²", "(4)", "13\0", "1+2j")
    ],
    (bad_cell("1e999"), 3, "aod_az_deg", "not a finite"),
    (bad_cell("361"), 3, "aod_az_deg", "outside"),
    (CLEAN.replace("aoa_az_deg", "aoa_rad"), 2, "aoa_rad", "degrees"),
    (SIMPLE.replace("phase_deg", "phase_rad") + "0,90,0,0", 2, "phase_rad", "degrees"),
    (ZENITHS.format("zenith_deg", -5), 2, "aod_zenith_deg", "elevation"),
    (ZENITHS.format("elevation_deg", 95), 2, "aod_elevation_deg", "zenith"),
    (ZENITHS.format("zenith_rad", 3.145), 2, "aod_zenith_rad", "outside"),
    (ZENITHS.format("elevation_rad", -1.575), 2, "aod_elevation_rad", "outside"),
    (SIMPLE + "9999,0,0,0", 2, "power_db", "outside"),
    (SIMPLE + '0,"1,234.5",0,0', 2, "phase_deg", "thousands"),
    (SIMPLE + "0,1 234,0,0", 2, "phase_deg", "thousands"),
    (SIMPLE + '0,"1,234",0,0', 2, "phase_deg", "thousands"),
    (SIMPLE + '0.5,"1,234",0,0', 2, "phase_deg", "thousands"),
    (SIMPLE.replace(",", ";") + "0;1.234;0,5;0", 2, "phase_deg", "thousands"),
    (SIMPLE.replace(",", ";") + "0;1.234;0;0", 2, "phase_deg", "thousands"),
    (bad_cell("13,5"), 3, "aoa_zenith_deg", "8 cells"),
    (CLEAN.replace(",91", ""), 3, "aoa_zenith_deg", "6 cells"),
    (with_column("note", "", "", "", text=bad_cell("13,5")), 3, "note", "9 cells"),
    (with_column("delay", 1, 1, 1)[:-4], 4, "delay", "7 cells"),
    (CLEAN.replace("\n3,", "\n,"), 4, "link", "every row needs one"),
    (CLEAN.replace("\n3,", "\nNaN,"), 4, "link", "every row needs one"),
    (CLEAN.replace("\n3,", "\n7.000,"), 4, "link", "same link"),
    *[
        (CLEAN.replace("\n7,", "\na b,").replace("\n3,", f"\n{x},"), 4, "link", "same")
        for x in ("a\xa0b", "a\u202fb", "a  b", "a b\0", "a b\u200b", "\uff41 b")
    ],
    (SIMPLE.replace("phase_deg", "phase_rad") + "0,6.4,0,0", 2, "phase_rad", "wrap"),
    (CLEAN.replace("\n3,", "\nTotal,"), 4, "link", "summary"),
    (CLEAN.replace("\n3,", "\n#3,"), 4, "link", "comment"),
    (CLEAN + CLEAN, 5, "gain_re", "not a number"),
]


@pytest.mark.parametrize(
    ("text", "row", "column", "cause"), REFUSED, ids=range(len(REFUSED))
)
def test_what_is_ambiguous_is_refused_by_row_and_column(read, text, row, column, cause):
    place = rf"paths\.csv, row {row}, column '{column}': "
    with pytest.raises(ValueError, match=f"{place}.*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no known column name"),
        ("\n".join(ROWS), "no known column name.*begin '7,1.5e-05"),
        (bytes(range(256)), "no known column name"),
        (HEADER, "row 1: nothing below"),
        (with_column("note", '"open', "b", "c"), "row 2: a quote is not closed"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"\x80\x04N.", "pickle"),
        (CLEAN + "," * (limits.MAX_LINE + 1), "row 5: past the limit"),
    ],
    ids=range(8),
)
def test_files_that_are_no_table_are_refused(read, content, cause):
    with pytest.raises(ValueError, match=rf"paths\.csv.*{cause}"):
        read(content)


def test_radians_may_be_rounded_to_one_decimal(read):
    header = "power_db,phase_rad,aod_rad,aoa_rad,aod_elevation_rad,aoa_elevation_rad\n"
    (rounded,) = read(header + "0,6.3,-6.3,1,0,1.6")
    (exact,) = read(header + f"0,0,0,1,0,{np.pi / 2}")
    np.testing.assert_allclose(rounded.channel(), exact.channel())


@pytest.mark.parametrize("delimiter", ["\t", ", ", ";"])
def test_names_with_spaces_are_listed_whole_with_the_cure(read, delimiter):
    """The names are those of NYUSIM's tables."""
    columns = {
        "Run Number": "link",
        "Received Power (dBm)": "power_dbm",
        "Phase (rad)": "phase_rad",
        "Azimuth AoD (degree)": "aod_deg",
        "Azimuth AoA (degree)": "aoa_deg",
    }
    text = "\n".join(map(delimiter.join, [columns, ["1.0", "-50", "6.3", "0", "0"]]))
    cure = r"Received Power \(dBm\), Phase.*pass columns=\{its name: 'power_db'\}"
    with pytest.raises(ValueError, match=cure):
        read(text)
    (link,) = read(text, columns=columns)
    np.testing.assert_allclose(link.channel(), 1e-4)


@pytest.mark.filterwarnings("error")
def test_a_last_number_that_lost_its_end_gets_a_warning(read):
    text = SIMPLE + "-80,0,0,1.25e+01\n" * 9
    with pytest.warns(UserWarning, match="row 10.*cut short"):
        read(text[:-2])
    for whole in (text[:-1], text[:-5] + "\n"):
        assert read(whole)[0].n_paths == 9


def test_bad_arguments(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        read_paths(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="path must"):
        read_paths(3)
    with pytest.raises(ValueError, match="n_rx"):
        read_paths(tmp_path, n_rx=0)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ValueError, match=r"huge\.csv.*on disk.*256 MB"):
        read_paths(tmp_path / "huge.csv")


def test_the_limits_on_paths_and_links(read, monkeypatch):
    monkeypatch.setattr("prmimo_lite._validate.MAX_PATHS", 1)
    with pytest.raises(ValueError, match="link 7' has 2 paths, past the limit"):
        read(CLEAN)
    monkeypatch.setattr(limits, "MAX_LINKS", 1)
    with pytest.raises(ValueError, match=r"row 4.*limit of 1 links"):
        read(CLEAN)


def test_memory_is_a_few_numbers_for_each_path(read):
    content = (HEADER + "\n" + (ROWS[0] + "\n") * 5000).encode()
    tracemalloc.start()
    read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000 * 400


PATH = st.tuples(
    st.integers(0, 3),
    *[st.floats(-1, 1)] * 2,
    *[st.floats(-180, 180), st.floats(0, 180)] * 2,
)


@settings(max_examples=60)
@given(
    paths=st.lists(PATH, min_size=1, max_size=6),
    order=st.permutations(range(7)),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
)
def test_ways_of_saving_combine(
    read, paths, order, delimiter, mark, ending, encoding, case
):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending)
    writer.writerows([["Große Straße, 3.5 GHz"], []])
    for row in [HEADER.split(","), *paths]:
        cells = [case(str(row[k])).replace(".", mark) for k in order]
        writer.writerow([*cells, "café; \t,"])
    rows = [",".join(map(str, path)) for path in paths]
    links = read(text.getvalue().encode(encoding), n_tx=3, n_rx=2)
    for link, name in zip(links, dict.fromkeys(p[0] for p in paths), strict=True):
        own = [row for row in rows if row.startswith(str(name))]
        assert link.label == f"paths.csv, link {name}"
        np.testing.assert_allclose(
            link.channel(), traced_channel(own, 3, 2), atol=1e-12
        )


@settings(max_examples=200)
@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.binary(max_size=4))
def test_damage_gives_finite_links_or_an_error_naming_the_file(read, at, lost, junk):
    data = CLEAN.encode()
    try:
        links = read(data[:at] + junk + data[at + lost :])
    except ValueError as error:
        assert "paths.csv" in str(error)
    else:
        assert links and all(np.isfinite(link.channel()).all() for link in links)


def test_ids_are_counted_in_the_platforms_own_integers(read, monkeypatch):
    def bincount(x, count=np.bincount, **options):  # as on 32-bit, where it is unsafe
        return count(x.astype(np.int32, casting="safe"), **options)

    expected = contents(read(CLEAN))
    with monkeypatch.context() as patch:
        patch.setattr(np, "intp", np.int32)
        patch.setattr(np, "bincount", bincount)
        assert contents(read(CLEAN)) == expected
