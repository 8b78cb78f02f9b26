import pytest

import cq_balance as cb

ROTOR = 'name = "{}"\nspeed = 3000\n[[mass]]\nmr = 2\nangle = "90°"\n'


def load(tmp_path, data):
    (tmp_path / "m.toml").write_bytes(data)
    return cb.load(tmp_path / "m.toml")


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("单缸发动机", "gbk"),
        ("V8 曲轴", "gbk"),
        ("轴", "gbk"),
        ("단기통 엔진", "cp949"),
        ("クランク軸の表", "cp932"),
        ("單缸引擎", "cp950"),
        ("Коленвал ВАЗ", "cp1251"),
        ("Wał korbowy", "cp1250"),
    ],
)
def test_another_code_page_is_read_with_a_warning(name, page, tmp_path):
    machine = load(tmp_path, ROTOR.format(name).encode(page))
    assert (machine.name, machine.masses[0].angle) == (name, 90)
    assert "save it as UTF-8" in cb.solve(machine).warnings[0]


@pytest.mark.parametrize(
    "name", ["Größe Ø80", "Moteur à l’été", "Cigüeñal nº 2 – 250 cm³", "“Åsa” ½", "Correção"]
)
def test_western_text_needs_no_warning(name, tmp_path):
    machine = load(tmp_path, ROTOR.format(name).encode("cp1252"))
    assert (machine.name, machine.warnings) == (name, ())


@pytest.mark.parametrize(("name", "page"), [("单缸", "cp936"), ("Hřídel", "cp1250")])
def test_the_computers_own_code_page_comes_first(name, page, tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: page)
    assert load(tmp_path, ROTOR.format(name).encode(page)).name == name


def test_a_code_page_that_is_only_in_comments_needs_no_warning(tmp_path):
    assert load(tmp_path, "speed = 1 # 转速\n[[mass]]\nmr = 2".encode("gbk")).warnings == ()


@pytest.mark.parametrize(
    "copy",
    [
        lambda text: f"```toml\n{text}```\n",
        lambda text: text.replace(" = ", "\u3000=\u202f"),
        lambda text: text.replace("\n", "\u200b\r\r\n\ufeff"),
    ],
)
def test_what_copying_leaves_in_a_text_changes_nothing(copy, tmp_path):
    text = ROTOR.format("Fan")
    assert load(tmp_path, copy(text).encode()) == load(tmp_path, text.encode())
