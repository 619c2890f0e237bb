"""Tell the code page of text that is not Unicode.

Digits, dates and separators are the same in all of them, so only a few words can tell.
"""

import re
from collections.abc import Iterable

from ghp.files.words import fold

# The commoner first, which settles a tie.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "big5"),
    *("cp1255", "cp1256", "iso8859_2", "iso8859_15", "koi8_r", "cp866", "cp850", "cp852", "mac_roman"),
)
# What each language adds to the Latin alphabet.
_ALPHABETS = (
    *("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "áéíóúýþðæö"),
    *("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    *("âçğıi̇öşü", "ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
)
_SIGNS = re.compile(r"[€£¥¢°º§©®±×·–—\xa0]|(?<=m)[²³]|µ(?=[gms])|\B[‘“„«]|[’”»]\B|’(?=s\b)|(?<=\b[dlDL])’")
_WORDS_OF_THE_TRADE = ("€", "Kč/", "zł/", "цена", "Цена", "ветра", "Дата", "Τιμή", "电价", "风速", "מחיר")
_MOST_LINES, _MOST_WORDS, _LONGEST_LINE = 2000, 500, 5000


def guess_code_page(content: bytes, typed: Iterable[str] = ()) -> str:
    """The code page in which the file holds the names that the user typed, or else reads most like words."""
    from charset_normalizer import from_bytes

    lines = dict.fromkeys(
        line.translate(None, b"0123456789") for line in content.splitlines() if not line.isascii()
    )
    sample = b"\n".join(line[:_LONGEST_LINE] for line in list(lines)[:_MOST_LINES])
    words = dict.fromkeys(word for word in re.split(rb"[\n\t;,]", sample) if not word.isascii())
    sample = b" ".join(list(words)[:_MOST_WORDS])
    names = [name for name in typed if not name.isascii()]

    def fitness(code_page: str) -> tuple[float, ...]:
        match = from_bytes(sample, cp_isolation=[code_page], threshold=10, enable_fallback=False).best()
        if match is None:
            return (-1,)
        text = sample.decode(code_page, errors="replace")
        return (
            sum((fold(name) in fold(text)) + (name.lower() in text.lower()) for name in names),
            -_strange_letters(text),
            sum(word in text for word in _WORDS_OF_THE_TRADE),
            -round(match.chaos, 1),
        )

    return max(_CODE_PAGES, key=fitness)


def _strange_letters(text: str) -> int:
    """How many signs fit no one language. charset-normalizer cannot tell that from a single heading."""
    words = re.findall(r"[a-z\x80-\U0010ffff]+", _SIGNS.sub(" ", text).lower())
    latin = (word for word in words if not (word.isalpha() and min(word) > "\u036f" and _is_a_word(word)))
    letters = {letter for word in latin for letter in word if not letter.isascii()}
    return min(len(letters - set(alphabet)) for alphabet in _ALPHABETS)


def _is_a_word(letters: str) -> bool:
    if re.search("[\uff61-\uff9f]", letters):
        return False  # Half-width kana, as which any bytes can be read.
    return len(letters) > 1 or letters in "мсчвиуη" or "\u4e00" <= letters <= "\u9fff"
