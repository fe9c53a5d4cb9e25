"""The pixels of text. Layout is tested with a font of squares, whose every edge is known."""

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from formulas import shots
from test_shapes import X, Y, assert_close, coverage, deg, easel, inside, painted

pytestmark = pytest.mark.slow

__all__ = ["easel"]

SQUARES = "fontName = 'Squares', fontSize = px(20)"


def write_font(path, family, cap=800):
    """Each glyph is an em wide. "E" fills that to its cap height, and "g" hangs 0.4 em below."""
    extents = {".notdef": None, "space": None, "E": (0, cap), "g": (-400, 0), "rare": (0, 200),
               "emoji": (0, 200)}
    glyphs = {}
    for name, extent in extents.items():
        pen = TTGlyphPen(None)
        if extent:
            pen.moveTo((0, extent[0]))
            for point in (0, extent[1]), (1000, extent[1]), (1000, extent[0]):
                pen.lineTo(point)
            pen.closePath()
        glyphs[name] = pen.glyph()
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({32: "space", ord("E"): "E", ord("g"): "g", 0x10FFFC: "rare",
                            0x10FFFB: "emoji"})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics({name: (1000, 0) for name in glyphs})
    font.setupHorizontalHeader(ascent=1200, descent=-400)
    font.setupNameTable({"familyName": family, "styleName": "Regular"})
    font.setupOS2()
    font.setupPost(underlinePosition=-100, underlineThickness=100)
    font.setupCOLR({"emoji": [("rare", 0)]})
    font.setupCPAL([[(0, 0, 1, 1)]])
    path.parent.mkdir(exist_ok=True)
    font.save(path)


@pytest.fixture
def squares(easel):
    write_font(easel.bundle / "fonts" / "squares.ttf", "Squares")
    return easel


def box(left, top, right, bottom):
    return (X > left) & (X < right) & (Y > top) & (Y < bottom)


def middle(screen, channel):
    """The mean x of the pixels in which only this channel is lit."""
    return X[(screen[..., channel] > 128) & (screen.sum(axis=2) == screen[..., channel])].mean()


def ink(screen):
    rows, columns = np.nonzero(screen[..., 0])
    return screen[rows.min():rows.max() + 1, columns.min():columns.max() + 1, 0]


def test_the_block_is_centred_from_the_capitals_to_the_last_baseline(squares):
    # Baselines are 30 px apart and capitals 16 px high, so the block is 46 px high.
    screens = squares.show(*(
        f"text {{ {SQUARES}, text = {{ 'EEE', 'g' }}, lineSpacing = 1.5, alignment = '{word}' }}"
        for word in ("l", "center", "R")))
    for screen, left in zip(screens, (-30, -10, 10)):
        assert_close(screen, painted((box(-30, -23, 30, -7) | box(left, 23, left + 20, 31), 255)))


def test_the_font_size_is_exact_and_a_tag_has_its_unit(squares):
    degrees, pixels = squares.show("text { fontName = 'Squares', text = 'EEE<size = 0.7>E' }",
                                   f"text {{ {SQUARES}, text = '<size=10.3>EEEE' }}")
    assert degrees[..., 0].sum() / 255 == pytest.approx(
        0.8 * (3 * deg(1)**2 + deg(0.7)**2), rel=0.01)
    assert pixels[150, :, 0].sum() / 255 == pytest.approx(41.2, abs=0.05)


def test_upright_text_stays_sharp_between_pixels(squares):
    moved, turned = squares.show(
        f"text {{ {SQUARES}, text = 'E', color = 0.5, position = px {{ 10.3, -20.7 }} }}",
        f"text {{ {SQUARES}, text = 'Eg', rotation = 90, position = px {{ 0.3, 0.3 }} }}")
    assert_close(moved, painted((inside(20, 16, 10, -21), 128)))
    assert_close(turned, painted((box(-8, -20, 8, 0) | box(-16, 0, -8, 20), 255)))


def test_text_turns_about_its_position(squares):
    [screen] = squares.show(
        f"text {{ {SQUARES}, text = 'EEEE', rotation = 30, position = px {{ 50, 10 }} }}")
    expected = coverage(lambda u, v: (abs(u) < 40) & (abs(v) < 8), 50, 10, 30)
    assert_close(screen[..., 0] / 255, expected, 0.15)


def test_tags_colour_and_underline_and_vary_reaches_the_rest(squares):
    [screen] = squares.show(f"text {{ {SQUARES}, text = 'E<color = [1 0.3 0.5]><u>E<r>E',"
                            " vary = { color = function() return { 0, 1, 0 } end } }")
    assert_close(screen, painted((box(-30, -8, -10, 8), (0, 255, 0)),
                                 (box(-10, -8, 30, 8) | box(-10, 10, 10, 12), (255, 77, 128))))


def test_a_box_places_the_block_and_fades_with_it(squares):
    boxed = f"{SQUARES}, text = 'E', color = 'red', boxColor = 'blue', margin = px(5)"
    fitted, first, last = squares.show(
        f"text {{ {boxed}, boxSize = 'f', alpha = 0.4 }}",
        f"text {{ {boxed}, boxSize = px {{ 100, 60 }}, alignment = 'l', vertAlignment = 't' }}",
        f"text {{ {boxed}, boxSize = px {{ 100, 60 }}, alignment = 'r', vertAlignment = 'b' }}")
    assert_close(fitted, painted((inside(30, 26), (0, 0, 102)), (inside(20, 16), (102, 0, 0))), 1)
    ground = (inside(100, 60), (0, 0, 255))
    assert_close(first, painted(ground, (box(-45, -25, -25, -9), (255, 0, 0))))
    assert_close(last, painted(ground, (box(25, 9, 45, 25), (255, 0, 0))))


def test_a_box_cuts_text_off_with_a_warning(squares):
    [screen] = squares.show(
        f"text {{ {SQUARES}, text = 'EEEE', boxSize = px(30), boxColor = 0.2 }}",
        warning="cut off by its box")
    assert_close(screen, painted((inside(30, 30), 51), (inside(30, 16), 255)))


def test_numbers_lists_files_and_wrapping_give_the_same_lines(easel):
    (easel.bundle / "lines.txt").write_bytes("12\r\n0.1\r\n".encode("utf-16"))
    first, *others = easel.show("text { text = '12<n>0.1' }", "text { text = { 12, 0.1 } }",
                                "text { fileName = 'lines.txt' }",
                                "text { text = '12 0.1', wrapWidth = 4 }")
    assert first.any()
    for screen in others:
        assert_close(screen, first)


def test_a_bundle_font_is_found_by_file_and_wins_over_an_installed_one(squares):
    write_font(squares.bundle / "rival.otf", "Liberation Serif", cap=400)
    by_file, by_family = squares.show(
        r"text { text = 'E', fontSize = px(20), fontName = 'Fonts\\SQUARES.ttf' }",
        "text { text = 'E', fontSize = px(20), fontName = 'liberation serif' }")
    assert_close(by_file, painted((inside(20, 16), 255)))
    assert_close(by_family, painted((inside(20, 8), 255)))


def test_a_character_that_the_font_lacks_comes_from_another(squares):
    rare, colored, mixed = squares.show(
        r"text { text = '\u{10FFFC}', fontSize = px(20) }",
        rf"text {{ {SQUARES}, text = 'E\u{{10FFFB}}' }}",
        "text { text = 'Aя 日本 한 ไทย த ع', fontSize = px(30) }")
    assert_close(ink(rare), np.full((4, 20), 255))
    assert_close(colored, painted((box(-20, -8, 0, 8), 255), (box(0, 4, 20, 8), (0, 0, 255))))
    assert mixed.any() and (mixed == mixed[..., :1]).all()


def test_bold_is_heavier_and_italic_leans(easel):
    regular, bold, italic = map(ink, easel.show(*(
        f"text {{ text = 'I', fontSize = px(100), style = '{style}' }}" for style in "rbi")))
    assert bold.sum() > 1.3 * regular.sum()
    assert italic[2].argmax() - italic[-3].argmax() > 8 > abs(regular[2].argmax())


def test_hindi_is_shaped(easel):
    ka, ki, ksha, ssa = map(ink, easel.show(*(
        f"text {{ text = '{word}', fontSize = px(100), fontName = 'Noto Sans Devanagari' }}"
        for word in ("क", "कि", "क्ष", "ष"))))
    # The vowel is typed after the consonant, but its stem is drawn at the left.
    body = slice(-45, -5)
    assert (ki[body, :20] > 200).all(axis=0).any()
    assert not (ka[body, :20] > 200).all(axis=0).any()
    # The two consonants become one sign.
    assert ksha.shape[1] < 0.7 * (ka.shape[1] + ssa.shape[1])


def test_digits_run_left_to_right_within_right_to_left_text(easel):
    for screen in easel.show(*(
            f"text {{ text = '<color=red>{word} <color=lime>1<color=blue>2', fontSize = px(60) }}"
            for word in ("שלום", "عدد"))):
        assert middle(screen, 1) < middle(screen, 2) < middle(screen, 0)


def test_every_text_that_cannot_be_shown_is_an_error(easel):
    (easel.bundle / "broken.ttf").write_bytes(b"not a font")
    (easel.bundle / "old.txt").write_bytes("café".encode("cp1252"))
    cases = {
        r"text = '\u{10FFFD}'": "no font has the character U+10FFFD",
        "text = 'a', fontName = 'Airal'": 'did you mean "Arial"',
        "text = 'a', fontName = 'broken.ttf'": '"broken.ttf" is not a font',
        "text = '<pb:trial.n>'": "build the string in Lua",
        "text = ''": "nothing to show",
        "text = { 'a', true }": "text must be a string",
        "text = 'a', fontSize = 179": "write px(40)",
        "text = ('wide '):rep(300), fontSize = 3": "the most is 8192 a side",
        "fileName = 'old.txt'": "old.txt",
    }
    report = easel.check(*(f"text {{ {given} }}" for given in cases))
    for message in cases.values():
        assert message in report


@pytest.mark.parametrize("given, warning", [
    ("text = ('E'):rep(21)", "runs off the screen"),
    ("text = ('E'):rep(20)", None),
    ("text = ('E'):rep(20), rotation = 90", "runs off the screen"),
    ("text = 'E', position = px { 0, 145 }", "runs off the screen"),
    ("text = 'E', position = { 15, 0 }", "runs off the screen"),
    ("text = '<b>E</b>'", "</b> is not a valid tag"),
    ("text = 'E', boxColor = 0", "boxColor has no effect"),
])
def test_text_that_may_not_look_as_meant_is_a_warning(squares, given, warning):
    report = squares.check(f"text {{ {SQUARES}, {given} }}", status=0)
    assert warning in report if warning else "warning" not in report


LOOKS = ["<b>", "<i>", "<u>", "<font = Liberation Serif>", "<size = 12>", "<color = red>"]
PLAIN = "<r><font = Arial><size = 24><color = white>"


def test_every_look_ends_at_the_next_tag_of_its_kind(lab):
    """A first line that is blank but has a look leaves the second as it would be without."""
    def text(first, second, style="r"):
        return f"""text {{ text = {{ '{first} ', '{second}Hand' }}, fontSize = px(24),
                           style = '{style}', boxSize = px {{ 150, 100 }}, boxColor = 0,
                           margin = px(20), vertAlignment = 'b' }}"""

    seconds = ["", *LOOKS]
    wanted = shots(lab, [text("", second) for second in seconds])
    assert len({shot.tobytes() for shot in wanted}) == len(seconds)
    cases = [text(first, PLAIN + second) for first in LOOKS for second in seconds]
    cases += [text("", PLAIN + second, style) for style in "biu" for second in seconds]
    for index, shot in enumerate(shots(lab, cases, at=0)):
        # A blank that is underlined shows, above the second line.
        assert (shot[80:] == wanted[index % len(seconds)][80:]).all(), cases[index]
