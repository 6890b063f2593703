"""Julia source as syntax trees, and JuMP's macros as the plain Julia that they stand for."""

import re
from functools import cache

import tree_sitter_julia
from tree_sitter import Language, Parser

_PARSER = Parser(Language(tree_sitter_julia.language()))
_CONTAINERS = ("@variable", "@expression")


@cache
def parse(source):
    return _PARSER.parse(source.encode()).root_node


@cache
def _nodes(source):
    return list(walk(parse(source)))


def walk(node):
    yield node
    for child in node.named_children:
        yield from walk(child)


def text(node):
    return node.text.decode()


def parts(node):
    return [child for child in node.named_children if child.type != "line_comment"]


def find(files, *kinds):
    """Each node of these kinds, with its file and line."""
    for name, source in files.items():
        for node in _nodes(source):
            if node.type in kinds:
                yield f"{name}:{node.start_point.row + 1}", node


def structs(files):
    """The type of each field of each struct."""
    found = {}
    for _, node in find(files, "struct_definition"):
        head, *fields = parts(node)
        typed = (re.fullmatch(r"(?:const )?(\w+)::([^=]+?)( = .*)?", text(f)) for f in fields)
        found[text(head).split("{")[0]] = {field[1]: field[2] for field in typed if field}
    return found


def symbols(node):
    """The names in a tuple such as `(:unit, :period)`."""
    return tuple(text(part)[1:] for part in parts(node))


def container(macro):
    """The `name[g in G, t in T]` that a call of @variable or @expression declares, or None."""
    name, arguments = parts(macro)[0], parts(macro)[-1]
    if text(name) not in _CONTAINERS:
        return None
    for node in walk(parts(arguments)[1]):
        if node.type == "index_expression" and re.match(r"\w+\[\w+ in ", text(node)):
            return node
    return None


def without_macros(source):
    """A linter does not look inside macro calls, so write each as a tuple of its arguments, and
    each container as a comprehension of them. Docstrings and line numbers are kept."""
    code = source.encode()
    for _, macro in reversed(list(find({"": source}, "macrocall_expression"))):
        name, arguments = parts(macro)[0], parts(macro)[-1]
        if text(name) not in (*_CONTAINERS, "@constraint", "@objective"):
            continue
        values = [parts(a)[-1] if a.type == "named_argument" else a for a in parts(arguments)]
        plain = "tuple(" + ", ".join(text(v) for v in values if text(v) != "Min") + ")"
        if declared := container(macro):
            array, indices = map(text, parts(declared))
            plain = f"{array} = [{plain.replace(text(declared), '0')} for {indices[1:-1]}]"
        plain = " ".join(plain.split()) + "\n" * text(macro).count("\n")
        code = code[: macro.start_byte] + plain.encode() + code[macro.end_byte :]
    return code.decode()
