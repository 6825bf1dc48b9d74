from zoho_access.report.outline import tree


def test_everyone_follows_their_parent():
    branches = tree({"a": "b", "b": "", "c": "a", "d": "b", "e": "gone"})
    assert [(each.name, each.depth, each.children) for each in branches] == [
        ("b", 0, 2),
        ("a", 1, 1),
        ("c", 2, 0),
        ("d", 1, 0),
        ("e", 0, 0),
    ]


def test_a_circle_is_cut_at_a_member_and_loses_nobody():
    branches = tree({"leaf": "a", "a": "b", "b": "a", "self": "self"})
    assert [(each.name, each.in_circle) for each in branches] == [
        ("a", True),
        ("leaf", False),
        ("b", False),
        ("self", True),
    ]


def test_a_chain_may_be_deeper_than_the_stack():
    *_, last = tree({str(number): str(number - 1) for number in range(20_000)})
    assert last.depth == 19_999
