import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import OptionError, Reader
from recognizer.alphabet.pattern import START, Automaton
from tests.support import photo

CODE = r"\d{3}-\d{4}"
PATTERNS = st.recursive(
    st.sampled_from(["a", "1", ".", r"\d", "[ab]", "[^a]"]),
    lambda inner: (
        st.tuples(inner, inner).map("".join)
        | st.tuples(inner, inner).map(lambda pair: f"({pair[0]}|{pair[1]})")
        | st.tuples(inner, st.sampled_from(["?", "*", "+", "{2}", "{,2}", "{2,}"])).map(lambda p: f"({p[0]}){p[1]}")
    ),
    max_leaves=4,
)


@given(PATTERNS, st.text("ab1", min_size=1, max_size=5))
def test_the_automaton_agrees_with_re(pattern, text):
    automaton, places = Automaton(pattern), {START}
    for char in text:
        places = {after for place in places for after in automaton.follows[place] if automaton.atoms[after].match(char)}
    assert bool(places & automaton.ends) == bool(re.fullmatch(pattern, text))


@given(st.text(r"()[]{}|?*+\d^$-,09a:"))
def test_any_pattern_is_understood_or_refused_by_name(pattern):
    with suppress(OptionError):
        assert Automaton(pattern).ends


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"pattern": "(12"}, "not closed"),
        ({"pattern": "+81"}, r"write \\\+"),
        ({"pattern": r"(\d{99}){99}"}, "more than 200"),
        ({"pattern": "(" * 200}, "not closed"),
        ({"pattern": r"(\d)\1"}, "not supported"),
        ({"pattern": ""}, "empty"),
        ({"pattern": CODE, "mode": "kana"}, "use text mode"),
        ({"pattern": CODE, "mode": "postal"}, "of no use"),
        ({"pattern": CODE, "single": True}, "of no use"),
        ({"pattern": CODE, "charset": "kana"}, "no character"),
    ],
)
def test_a_pattern_that_cannot_work_is_refused(options, problem):
    with pytest.raises(OptionError, match=problem):
        Reader(**{"mode": "text"} | options)


@pytest.mark.parametrize(
    ("pattern", "written", "text"),
    [(CODE, "1O4-2857", "104-2857"), (CODE, "364-\n2857", "364-2857"), ("［Ａ－Ｚ］＼ｄ＋", "O20", "O20")],
)
def test_the_pattern_settles_look_alikes(pattern, written, text):
    reading = Reader(mode="text", pattern=pattern).read(photo(written))
    assert (reading.status, reading.text) == ("ok", text)


@pytest.mark.parametrize("written", ["364-285", "364-28573", "3642857", "364-28山7"])
def test_writing_that_does_not_fit_is_not_made_to(written):
    reading = Reader(mode="text", pattern=CODE).read(photo(written))
    assert (reading.status, reading.reason) == ("unsure", "not the pattern")


def test_a_pattern_in_kana_mode():
    assert Reader(pattern="[ァ-ヶー]+").read(photo("ヘ")).text == "ヘ"
