"""Which legacy code page a text is in.

General detectors need sentences, and a table has a few short labels among digits. So each code page is tried on those
labels, and taken if they come out as common characters in likely places.
"""

import re
from collections.abc import Callable, Iterable

from charset_normalizer import from_bytes

MIXED = "utf-8 with cp1252"
"""A UTF-8 file that was later edited in a Windows code page."""
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "gb18030", "big5", "shift_jis", "euc_kr")

_ENOUGH_BYTES = 20_000
_WORD_END = re.compile(rb'[\t\r\n,;" ]')
# Every Korean syllable is also a common Chinese character in GBK, so only the frequent ones speak for Korean.
_FREQUENT_KOREAN = set(
    "가간감값개거검게결경계고공과관교구국군그기나남내년는능니다단담당대도독동두드들등라량러력령로료류르를름리립마만망"
    "명모무문물미바반발방배백번법변별병보복본부분불비사산상색생샘서선성세소수술스시식신실심아악안암앙약양어없에여연"
    "염영예오요용우원위유율으은을음응의이인일임입있자작장재저적전절점정제조존종주중증지직진질차처체초출치타태통투"
    "특판평폐포표플품피하학한함합항해행향험혈형호화확환활회효후흡"
)
_CENTRAL_LETTERS = set("ąćęłńóśźż" "áčďéěíňřšťúůýž" "äĺľôŕ" "öőüű" "đ" "ăâîşţ" "ß")  # fmt: skip
# What Central European letters become in cp1252, in places where no Western language has these.
_ODD_IN_THE_WEST = re.compile(
    r"[a-zó][³¹¿¾¼»¯£¥º][a-zóæêñ]|(?<![a-z])[³¿¾£¯º][a-zó]{2}(?!.*\?)|[a-zó]{2}(?<![cdmkµ]m)(?<!ft)(?<!in)[³¿¾]"
    r"|[aeoáéí]è|è[aeiouáéíý]|(?<![^\W\d])è[a-z]{2}|[cn]èn|ì\w|[pt]øe|"
    r"ø[aiouáéíìý]|[aiouáéí]ø|[aeiouœ]æ|õ(?!e)|œ(?![uid]|st|so)"
    r"|ñ(?![aeiouáéíóú])|[aeiu]þ|þ[iã]|[a-z]{2}ê\b(?<!ocê)|ê[¿³]",
    re.IGNORECASE,
)


def _labels(chunks: Iterable[bytes]) -> bytes:
    """The distinct words that are not ASCII, wherever in the file they stand."""
    words: dict[bytes, None] = {}
    for chunk in chunks:
        lines = (line for line in chunk.splitlines() if not line.isascii())
        words |= dict.fromkeys(word for line in lines for word in _WORD_END.split(line) if not word.isascii())
        if words:
            break
    return b" ".join(words)[:_ENOUGH_BYTES].rpartition(b" ")[0] if len(words) > 2000 else b" ".join(words)


def _in_range(encoding: str, *spans: tuple[int, int], low_trail: int = 0) -> Callable[[str], bool]:
    def is_common(character: str) -> bool:
        code = character.encode(encoding, "replace")
        return len(code) == 2 and code[1] >= low_trail and any(first <= code[0] <= last for first, last in spans)

    return is_common


# Each standard puts punctuation and its common characters in ranges of first bytes.
_EAST_ASIAN = {
    "euc_kr": _FREQUENT_KOREAN.__contains__,
    "gb18030": _in_range("gb18030", (0xA1, 0xA3), (0xB0, 0xD7), low_trail=0xA1),
    "shift_jis": _in_range("shift_jis", (0x81, 0x83), (0x88, 0x98)),
    "big5": _in_range("big5", (0xA1, 0xA1), (0xA4, 0xC6)),
}


def _reads_as_east_asian(sample: bytes, encoding: str) -> bool:
    try:
        text = sample.decode(encoding)
    except UnicodeError:
        return False
    characters = {character for character in text if not character.isascii()}
    if sum(map(_EAST_ASIAN[encoding], characters)) < 0.75 * len(characters):
        return False
    # Two accents inside a Latin word, or a sign and a letter as in µg and °C, also make one such character.
    if re.search(r"(?<![a-z\x80-\uffff])[^\0-\x7f]{2,}+(?![a-z])", text):
        return True
    apart = set(re.findall(r"(?<![a-z])[^\0-\x7f](?![A-Za-z])", text))
    return any(character.encode(encoding)[-1] > 0x7F for character in apart)


def _reads_as_cyrillic(sample: bytes) -> bool:
    text = sample.decode("cp1251", "replace")
    in_words = sum(map(len, re.findall("(?<![A-Za-zЀ-џ])[Ѐ-џ]{2,}(?![A-Za-zЀ-џ])", text)))
    return in_words >= 0.75 * len(re.findall(r"[^\0-\x7f]", text)) and not re.search("[а-я][А-Я]", text)


def _reads_as_central_european(sample: bytes) -> bool:
    letters = {letter for letter in sample.decode("cp1250", "replace").lower() if letter.isalpha()}
    fits = all(letter.isascii() or letter in _CENTRAL_LETTERS or letter == "µ" for letter in letters)
    # š, ž and ť are no Western letters, and then what looks like è, ì, ø or ù is č, ě, ř or ů.
    is_slavic = not letters.isdisjoint("šžť") and not letters.isdisjoint("čěřůćť")
    return fits and (is_slavic or bool(_ODD_IN_THE_WEST.search(sample.decode("cp1252", "replace"))))


def guess(chunks: Iterable[bytes]) -> str:
    """The encoding of a text that is not UTF-8. Western Windows, unless something speaks for another."""
    sample = _labels(chunks)
    as_utf8 = sample.decode("utf-8", "replace")
    if "\ufffd" in as_utf8:
        for encoding in _EAST_ASIAN:
            if _reads_as_east_asian(sample, encoding):
                return encoding
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        return MIXED
    if _reads_as_cyrillic(sample):
        return "cp1251"
    if _reads_as_central_european(sample):
        return "cp1250"
    if re.search(rb"[A-Za-z][\x80-\x8f\x9f][a-z]", sample):
        return "mac_roman"
    if re.search(rb"[\x80-\xff]{4}", sample) and (best := from_bytes(sample, cp_isolation=[*CODE_PAGES]).best()):
        return best.encoding
    return "cp1252"
