import json

import pandas as pd
import pytest

import kdeviz
from kdeviz.cli import main

FLIPPERS = ["explain", "example:penguins", "--column", "flipper_length_mm"]


def test_the_command_gives_the_list_of_the_function(capsys, tmp_path):
    flags = ["--transform", "log", "--between", "5.3,", "--where", "sex=male", "--weights", "body_mass_g"]
    main([*FLIPPERS, *flags, "--json", "--output", str(tmp_path / "list.csv")])
    settings = {"transform": "log", "where": "sex=male", "weights": "body_mass_g"}
    expected = kdeviz.explain("example:penguins", "flipper_length_mm", (5.3, None), **settings)
    assert json.loads(capsys.readouterr().out)["findings"] == expected.to_dict("records") != []
    assert pd.read_csv(tmp_path / "list.csv").finding.tolist() == expected.finding.tolist()


def test_the_answer_comes_first_in_a_sentence(capsys):
    main(FLIPPERS)
    first, _, header, species, *_ = capsys.readouterr().out.splitlines()
    assert first.startswith("The shape of flipper_length_mm goes with species")
    assert header.split() == ["column", "strength", "p", "finding"] and "are Gentoo" in species


def test_exported_rows_keep_their_clock_and_hold_no_formula(tmp_path):
    lines = [f"{-number},=1+{number},2024-03-0{number} 09:30:00+09:00" for number in range(1, 7)]
    (tmp_path / "data.csv").write_text("\n".join(["x,@note,when", *lines]))
    main(
        [
            "explain",
            str(tmp_path / "data.csv"),
            "--column",
            "x",
            "--between",
            "-2,",
            "--rows",
            "-o",
            str(tmp_path / "rows.csv"),
        ]
    )
    expected = ["x,'@note,when", *(line.replace("=", "'=") for line in lines[:2])]
    assert (tmp_path / "rows.csv").read_text().splitlines() == expected


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--between", "206"], "LOWER,UPPER"), (["--between", ","], "at least one"), (["--rows"], "needs --between")],
)
def test_bad_flags_are_one_line_of_error(capsys, flags, message):
    with pytest.raises(SystemExit):
        main([*FLIPPERS, *flags])
    assert message in capsys.readouterr().err
