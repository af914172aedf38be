import pickle

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ONE, ZERO, bind, symbol

j, k, x = map(symbol, "jkx")


def test_equal_trees_are_one_object_even_after_pickling():
    node = tree.add(x, tree.mul(j, k))
    assert node is tree.add(x, tree.mul(j, k))
    assert pickle.loads(pickle.dumps(node)) is node


def test_a_binder_binds_in_its_body_only():
    assert bind("sum", "j", tree.mul(j, x), ZERO, k).free == {"x", "k"}
    assert bind("sum", "j", j, ZERO, j).free == {"j"}


def test_substitution_does_not_capture(evaluate):
    total = bind("sum", "j", tree.mul(j, x), ONE, tree.number(3))
    assert evaluate(tree.substitute(total, {"x": j}), {"j": 10}) == 60


def test_substitution_is_simultaneous():
    assert tree.substitute(tree.call("pow", j, k), {"j": k, "k": j}) is tree.call("pow", k, j)


def test_the_complement_of_a_complement_does_not_cancel():
    assert tree.complement(tree.complement(x)) is x


def test_depth_counts_the_longest_path():
    assert tree.depth(tree.add(x, tree.call("exp", tree.call("log", x)))) == 4
