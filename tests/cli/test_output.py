from app.cli.io import write_output

TEXT = "company,reserve\nCompañía,1\n".encode()


def test_only_a_csv_file_with_accents_starts_with_a_byte_order_mark(tmp_path, capsysbinary):
    for name, content in {"a.csv": TEXT, "plain.csv": b"a,b\n", "a.txt": TEXT}.items():
        write_output(content, tmp_path / name)
    write_output(TEXT, None)
    assert (tmp_path / "a.csv").read_bytes() == b"\xef\xbb\xbf" + TEXT
    assert ((tmp_path / "plain.csv").read_bytes(), (tmp_path / "a.txt").read_bytes()) == (b"a,b\n", TEXT)
    assert capsysbinary.readouterr().out == TEXT
