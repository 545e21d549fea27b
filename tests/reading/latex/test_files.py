"""The files of a paper: their encodings, Markdown, and what a paper inputs."""

import os

import pytest

import diamond_sym as ds
from tests.reading.latex.expected import a1, ab, assert_rows, b1
from tests.reading.latex.papers import MARKDOWN

C, R_a, R_b = ds.C, ds.R_a, ds.R_b
ROW = "\\[ R_a \\le C(\\gamma_{a1})/4 + C(\\gamma_{b1})/2 \\]\n"
OTHER_ROW = "\\[ R_a \\le C(\\gamma_{ab}) \\]\n"
READ = R_a <= C(a1) / 4 + C(b1) / 2


@pytest.fixture
def folder(tmp_path):
    """Write some files into a paper's folder, and give the path of the first."""

    def run(files, encoding="utf-8", line_end="\n"):
        paths = [tmp_path / "paper" / name for name in files]
        for path, text in zip(paths, files.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.replace("\n", line_end).encode(encoding))
        return paths[0]

    return run


def all_of(spec):
    return spec.kind, spec.model, spec.notes, [(x.line, str(x)) for x in spec.constraints]


FILES = {
    "main.tex": "% Zürich – 2024\nOur résumé:\n\\input{rows}\n",
    "rows.tex": "We find achievable % café\n\\[ R \\le\n C(\\gamma_1)/4 + C(\\gamma_2)/2 \\]\n",
    "main.glossary": "\\gamma_1 := \\gamma_{a1} % née up\n[rows.tex:2]\n\\gamma_2 := \\gamma_{b1}\n"
    "model=real\n",
    "notes.md": MARKDOWN,
}
FORMS = [
    ("utf-8", "\r\n"),
    ("utf-8", "\r"),
    ("utf-8-sig", "\n"),
    ("utf-16", "\r\n"),
    ("utf-16-be", "\n"),
    ("utf-16-le", "\r"),
    ("utf-32", "\n"),
    ("cp1252", "\r\n"),
    ("mac-roman", "\r"),
]


@pytest.mark.parametrize(("encoding", "line_end"), FORMS)
def test_encodings_and_line_ends_change_nothing(folder, encoding, line_end):
    main = folder(FILES)
    plain = [all_of(ds.load(path)) for path in (main, main.with_name("notes.md"))]
    folder(FILES, encoding, line_end)
    assert [all_of(ds.load(path)) for path in (main, main.with_name("notes.md"))] == plain
    assert_rows(ds.load(main), READ, R_b <= 0)


@pytest.mark.parametrize(("encoding", "line_end"), FORMS)
def test_an_error_keeps_its_place_in_every_encoding(folder, encoding, line_end):
    files = {"main.tex": ROW, "main.glossary": "% é\n\nW := \\frac{1}\n"}
    with pytest.raises(ds.InputError, match=r"main\.glossary, line 3, column 6: "):
        ds.load(folder(files, encoding, line_end))


def test_each_file_has_its_own_encoding(folder):
    main = folder(FILES, "cp1252", "\r")
    folder({"main.glossary": "γ_1 := γ_{a1}\nγ_2 := γ_{b1}"}, "utf-16", "\r\n")
    assert_rows(ds.load(main), READ, R_b <= 0)


def test_markdown_keeps_its_prices_comments_and_code_out_of_the_rows(folder):
    spec = ds.load(folder({"notes.md": MARKDOWN}))
    rate = ds.solve(spec, ds.Channel.from_db({"a1": 0, "b1": 0}), "ra").ra
    assert spec.network == ds.Network("a1,b1") and rate == pytest.approx(1 / 2)
    assert spec.constraints[0].line == 6


@pytest.mark.parametrize(
    "text",
    [
        "$$ ROW $$",
        "An achievable rate has $ROW$, and `$R_b \\le 1$` is code.",
        "```math\nROW\n```",
        "$$\n\\begin{aligned}\nROW\n\\end{aligned}\n$$",
        "\\begin{align}\nROW\n\\end{align}",
        "~~~\n$$ R_b \\le 1 $$\n~~~\n50% of \\$2: $$ ROW $$",
    ],
)
def test_the_forms_of_mathematics_in_markdown(folder, text):
    assert_rows(ds.load(folder({"notes.md": text.replace("ROW", ROW[3:-4])})), READ)


def test_markdown_has_settings_and_a_glossary(folder):
    text = "<!-- diamond-sym: kind=outer -->\n$$ R_a \\le C(x)/4 + C(\\gamma_{b1})/2 $$"
    spec = ds.load(folder({"notes.md": text, "notes.glossary": r"x := \gamma_{a1}"}))
    assert spec.kind == "outer"
    assert_rows(spec, READ)


@pytest.mark.parametrize(
    "command",
    [
        r"\input{parts/rows}",
        r"\input{parts/rows.tex}",
        r"\include{parts/rows}",
        r"\input parts/rows ",
        r"\input { ./parts/../parts/rows }",
        r"\input{parts/chapter}",
    ],
)
def test_an_input_is_followed_from_the_papers_folder(folder, command):
    files = {"main.tex": command, "parts/chapter.tex": r"\input{parts/rows}", "parts/rows.tex": ROW}
    assert_rows(ds.load(folder(files)), READ)


def test_macros_definitions_and_parts_of_a_display_come_from_inputs(folder):
    files = {
        "main.tex": "\\input{macros}\n\\[ R_a \\le X + \\input{term} \\]\n\\input{later}",
        "macros.tex": r"\newcommand{\up}{\gamma_{a1}} % no line end",
        "term.tex": r"C(\gamma_{b1})/2 % no line end",
        "later.tex": r"where $X = C(\up)/4$.",
    }
    assert_rows(ds.load(folder(files)), READ)


@pytest.mark.parametrize(
    "hidden",
    [
        "% \\input{other}",
        r"\verb|\input{other}|",
        r"\iffalse \input{other} \fi",
        r"\includegraphics{other}",
        r"\includeonly{other}",
    ],
)
def test_what_only_looks_like_an_input_is_not_followed(folder, hidden):
    assert_rows(ds.load(folder({"main.tex": f"{hidden}\n{ROW}", "other.tex": OTHER_ROW})), READ)


@pytest.mark.parametrize(
    "name", ["../outside", "../paper-2/outside", "ABSOLUTE", "link", "linked/outside", "absent"]
)
def test_an_input_outside_the_folder_is_skipped_with_a_warning(folder, tmp_path, name):
    if name.startswith("link") and os.name != "posix":
        pytest.skip("needs symbolic links")
    name = name.replace("ABSOLUTE", (tmp_path / "outside.tex").as_posix())
    main = folder({"main.tex": f"{ROW}\\input{{{name}}}"})
    folder({"../outside.tex": OTHER_ROW, "../paper-2/outside.tex": OTHER_ROW})
    if name.startswith("link"):
        main.with_name("link.tex").symlink_to(tmp_path / "outside.tex")
        main.with_name("linked").symlink_to(tmp_path)
    spec = ds.load(main)
    assert_rows(spec, READ)
    (note,) = (note for note in spec.notes if note.code == "input-skipped")
    assert (note.severity, note.line) == ("warning", 2) and name in note.message


def test_the_audit_of_a_whole_paper_tells_of_an_input_that_it_skipped(folder, cli):
    sets = (
        f"\\section{{{n}}}\nWe find achievable\n\\[ R \\le C(\\gamma_{{ab}})/{n} \\]\n"
        for n in "23"
    )
    outcome = cli("audit", folder({"main.tex": "".join(sets) + r"\input{../converse}"}))
    assert "2 constraint sets" in " ".join(outcome.out.split()) and "input-skipped" in outcome.out


def test_a_block_of_an_input_is_named_by_label_or_by_file_and_line(folder):
    labelled = OTHER_ROW.replace("\\]", "\\label{eq:direct} \\]")
    main = folder({"main.tex": "\\input{parts/rows}\n" + ROW, "parts/rows.tex": "\n" + labelled})
    assert_rows(ds.load(f"{main}:2"), READ)
    for name in ("eq:direct", "parts/rows.tex:2"):
        assert_rows(ds.load(f"{main}:{name}"), R_a <= C(ab))


@pytest.mark.parametrize(
    ("files", "place"),
    [
        ({"main.tex": "\n\\input{rows}", "rows.tex": "\n\nBAD"}, r"rows\.tex, line 3, column 12"),
        ({"main.tex": "\\input{rows}\nBAD", "rows.tex": "\n\n"}, r"main\.tex, line 2, column 12"),
        ({"main.tex": "\\input{rows} BAD", "rows.tex": "\n\n"}, r"main\.tex, line 1, column 25"),
    ],
)
def test_an_error_has_the_file_line_and_column_where_it_stands(folder, files, place):
    files = {name: text.replace("BAD", r"\[ R_a \le \frac{1} \]") for name, text in files.items()}
    with pytest.raises(ds.InputError, match=place):
        ds.load(folder(files))


@pytest.mark.parametrize(
    ("files", "place"),
    [
        ({"main.tex": ROW + r"\input{main}"}, r"main\.tex, line 2"),
        (
            {"main.tex": r"\input{a}", "a.tex": r"\include{b}", "b.tex": "\n\n\\input{./a.tex}"},
            r"b\.tex, line 3",
        ),
    ],
)
def test_a_circle_of_inputs_is_refused_where_it_closes(folder, files, place):
    with pytest.raises(ds.InputError, match=f"{place}.*circle"):
        ds.load(folder(files))


def test_a_file_that_is_input_twice_is_no_circle(folder):
    files = {"main.tex": r"\input{note} \input{note}" + ROW, "note.tex": "A remark."}
    assert_rows(ds.load(folder(files)), READ)


def chain(depth, last, copies=1):
    files = {f"{n}.tex": f"\\input{{{n + 1}}}" * copies for n in range(depth)}
    return files | {f"{depth}.tex": last}


def repeated(part, times, before="", after=ROW):
    return {"main.tex": before + r"\input{part}" * times + after, "part.tex": part}


PAST_A_LIMIT = {
    "depth": (chain(41, ROW), "40 deep"),
    "count": (repeated("", 1001), "1000 inputs"),
    "doubling": (chain(30, "", copies=2), "1000 inputs"),
    "size": (repeated("%" * 1_000_000, 4), "4 MB"),
    "size in bytes": (repeated("%" + "γ" * 750_000, 3), "4 MB"),
    "macros": (repeated(r"\def\x{1}" * 5001, 2), "10000 macro definitions"),
    "tokens": (repeated("1+" * 40_000, 2, r"\[ R_a \le ", r"1 \]"), "150000 tokens"),
    "nesting": (repeated("(" * 21, 2, r"\[ R_a \le ", "1" + ")" * 42 + r"\]"), "40 levels"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_the_limits_count_all_inputs_together(folder, name):
    files, limit = PAST_A_LIMIT[name]
    with pytest.raises(ds.LimitError, match=limit):
        ds.load(folder(files))


def test_inputs_at_the_limits_are_read(folder):
    assert_rows(ds.load(folder(chain(40, ROW))), READ)
    assert_rows(ds.load(folder(repeated("", 1000))), READ)


def test_an_input_that_is_no_text_is_named(folder):
    with pytest.raises(ds.InputError, match=r"figure\.tex.*PDF"):
        ds.load(folder({"main.tex": ROW + r"\input{figure}", "figure.tex": "%PDF-1.5\n"}))
