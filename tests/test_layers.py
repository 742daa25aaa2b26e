import ast
import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
# These name the public things, and so stand above every layer.
ENTRY_POINTS = {"gpu_pfsp", "gpu_pfsp.__main__"}


def imports():
    """For each module of the package, the others that it imports, in functions too."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in ROOT.glob("gpu_pfsp/**/*.py")
    }
    graph = {module: set() for module in paths.keys() - ENTRY_POINTS}
    for module, used in graph.items():
        for node in ast.walk(ast.parse(paths[module].read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):  # The disk cache follows only `from` imports.
                assert not any(alias.name.startswith("gpu_pfsp") for alias in node.names), module
            if isinstance(node, ast.ImportFrom) and node.module in paths:
                names = [f"{node.module}.{alias.name}" for alias in node.names]
                used.update(name if name in paths else node.module for name in names)
    return graph


def test_imports_follow_the_order_in_the_manual():
    page = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    parts = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)))
    for module, used in imports().items():
        for other in used:
            assert parts.index(other.split(".")[1]) <= parts.index(module.split(".")[1]), module


def test_no_modules_or_folders_import_each_other():
    """In each folder, the files and folders that it holds can be put in one order."""
    graph = {}
    for module, used in imports().items():
        for other in used:
            own, theirs = module.split("."), other.split(".")
            shared = max(n for n in range(len(own) + 1) if own[:n] == theirs[:n])
            graph.setdefault(tuple(own[: shared + 1]), set()).add(tuple(theirs[: shared + 1]))
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_every_folder_of_tests_mirrors_one_of_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [f for f in folders if not (ROOT / "gpu_pfsp" / f).is_dir()] == [Path("bench")]


def test_only_an_objective_knows_its_name():
    for layer in ("nodes", "spaces", "search", "gpu", "conflict", "report"):
        for path in (ROOT / "gpu_pfsp" / layer).rglob("*.py"):
            text = path.read_text(encoding="utf-8")
            assert not re.search(r"objective(\.name)? (==|!=|in|not in) [(\"]", text), path


def test_the_search_names_no_constraint():
    """A checkpoint stores the two flags of a problem by name, as its format says."""
    names = r"\b(setups|blocking|no_wait|deadline|windows|lags|max_waits|precedence|skips)\b"
    for part in ("nodes", "search", "checkpoint", "cluster"):
        for path in (ROOT / "gpu_pfsp" / part).rglob("*.py"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            used = [node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
            assert not re.findall(names, " ".join(used)), path
