import pytest

from dagprobit.data.formats.geo_keys import by_key, pairs_in


@pytest.mark.parametrize(
    ("first", "second", "columns"),
    [
        (["relapse (1: yes, 0: no): 1"], ["relapse (1: yes, 0: no): 0"], {"relapse (1: yes, 0: no)": ["1", "0"]}),
        (["died 0: no, 1: yes: 1"], ["died 0: no, 1: yes: 0"], {"died 0: no, 1: yes": ["1", "0"]}),
        (["cd4:cd8 ratio: 1.5"], ["cd4:cd8 ratio: 2"], {"cd4:cd8 ratio": ["1.5", "2"]}),
        (["time: 12:30", "os:1:DEAD"], ["time: 12:45"], {"time": ["12:30", "12:45"], "os": ["1:DEAD", ""]}),
        (["info: os: dead", "info: age: 3"], ["info: age: 4"], {"info: os": ["dead", ""], "info: age": ["3", "4"]}),
        (["info: follow up: os: dead"], ["info: follow up: os: alive"], {"info: follow up: os": ["dead", "alive"]}),
        (["drug: A: 5 mg"], ["drug: none"], {"drug": ["A: 5 mg", "none"]}),
        (["event: 1", "event: 1"], ["event: 1", "event: 0"], {"event": ["1", "1"], "event (2)": ["1", "0"]}),
        (["sex: f", "sex: f"], ["sex: m"], {"sex": ["f", "m"]}),
        (["age: 3; er (0: neg; 1: pos): 1"], ["age:"], {"age": ["3", ""], "er (0: neg; 1: pos)": ["1", ""]}),
        (["see http://example.org"], ["tumour"], {}),
    ],
)
def test_keys_that_nest_repeat_or_hold_a_colon(first, second, columns):
    assert by_key([[pair for cell in cells for pair in pairs_in(cell)] for cells in (first, second)]) == columns
