import pytest

from dagprobit import read

LABELS = {
    "gb18030": ["肿瘤 正常", "男 女", "是 否", "复发 未复发", "A组 B组", "HER2阳性 HER2阴性", "死亡 存活", "高 低"],
    "big5": ["腫瘤 正常", "復發 未復發"],
    "shift_jis": ["腫瘍 正常", "あり なし", "再発 無再発"],
    "euc_kr": ["종양 정상", "재발 없음", "남 여"],
    "cp1251": ["опухоль норма", "да нет", "Да Нет", "ДА НЕТ"],
    "cp1250": [
        *["żyje zmarł", "mężczyzna kobieta", "odpowiedź łagodny", "złośliwy zdrowy", "nawrót śmierć"],
        *["přežil zemřel", "léčba kontrola", "odpověď žádná", "nő férfi", "liječen zdrav"],
    ],
    "cp1252": [
        *["décès guéri", "très fièvre", "männlich Größe", "AVALIAÇÃO não", "niño señal", "død rask", "sì no", "µg °C"],
        *["cm³ m²", "patient’s “a”", "œdème cœur", "lesões você", "høy væske", "Nº1 ±2", "é à"],
    ],
    "mac_roman": ["Müller gesund", "décès guéri"],
}


@pytest.mark.parametrize(("encoding", "pair"), [(name, pair) for name, pairs in LABELS.items() for pair in pairs])
def test_two_short_labels_tell_the_code_page(table, encoding, pair):
    data = read(table.assign(status=pair.split() * 6).to_csv().encode(encoding))
    assert list(data.samples["status"][:2]) == pair.split()
