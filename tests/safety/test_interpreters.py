"""One process imports Tympan several times: mod_wsgi gives each application a subinterpreter."""

import importlib.util

import pytest

pytestmark = pytest.mark.once
needs_subinterpreters = pytest.mark.skipif(
    not any(map(importlib.util.find_spec, ["_interpreters", "_xxsubinterpreters"])), reason="this Python lacks them"
)

APPLICATION = """
import builtins, sys, tympan

builtins.owner = name
environment = tympan.Environment(autoescape=True)
page = environment.from_string("<p>${owner}${XML('&lt;br/>')}${(lambda: x)()}</p>", "kid")

def serve():
    try:
        environment.from_string("$missing", "cheetah").render()
    except tympan.NotFound as error:
        assert "1:1" in error.__notes__[0]
    else:
        raise AssertionError
    try:
        environment.from_string("<? 1 + ?>", "ptl")
    except tympan.TemplateSyntaxError:
        print(page.render(x=tympan.markup("<i/>")).splitlines()[1], flush=True)
"""
PRELUDE = f"""
import threading
try:
    import _interpreters as interpreters
    create = lambda: interpreters.create("legacy")
except ImportError:
    import _xxsubinterpreters as interpreters
    create = lambda: interpreters.create(isolated=False)

def run(interpreter, code):
    failure = interpreters.run_string(interpreter, code)
    assert failure is None, failure

def start(name):
    interpreter = create()
    run(interpreter, f"name = {{name!r}}" + {APPLICATION!r})
    return interpreter
"""


def pages(*owners):
    return [f"<p>{owner}<br /><i /></p>" for owner in owners]


@needs_subinterpreters
def test_each_interpreter_has_its_own_classes_and_builtins(run_alone):
    lines = run_alone(f"""{PRELUDE}
first, second = start("first"), start("second")
name = "main"
exec({APPLICATION!r})
run(first, "serve()")
run(second, "serve()")
interpreters.destroy(first)
run(second, "serve()")
interpreters.destroy(second)
serve()
""")
    assert lines == pages("first", "second", "second", "main")


@needs_subinterpreters
def test_a_small_stack_compiles_in_its_own_interpreter(run_alone):
    code = """
import threading, warnings
warnings.showwarning = lambda *details: print(details[1].__name__, flush=True)
threading.stack_size(1 << 20)
thread = threading.Thread(target=lambda: (serve(), environment.from_string("<? (lambda: name is 1) ?>", "ptl")))
thread.start()
thread.join()
"""
    lines = run_alone(f"{PRELUDE}\nonly = start('only')\nrun(only, {code!r})\ninterpreters.destroy(only)")
    assert lines == [*pages("only"), "SyntaxWarning"]


IMPORTS_TWICE = f"""
old = {{"name": "any"}}
exec({APPLICATION!r}, old)
old["serve"]()
for each in [each for each in sys.modules if each.startswith("tympan")]:
    del sys.modules[each]
"""


def test_the_package_is_imported_again(run_alone):
    lines = run_alone(f"{IMPORTS_TWICE}\nname = 'any'\nexec({APPLICATION!r})\nserve()\nold['serve']()")
    assert lines == pages("any", "any", "any")


def test_a_second_import_with_nowhere_to_put_its_copy(run_alone):
    lines = run_alone(f"""{IMPORTS_TWICE}
import os
os.environ["TMPDIR"] = "absent"
try:
    import tympan
except ImportError as error:
    print("absent/tympan-" in str(error), "No such file" in str(error))
""")
    assert lines == [*pages("any"), "True True"]
