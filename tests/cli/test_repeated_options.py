"""An option that is given twice never loses its first value, in any command."""

from importlib import import_module

import click
import pytest

from paretorisk import InputError
from paretorisk.cli import COMMANDS
from paretorisk.cli.options import named_numbers
from tests.folders import run_command

BY_NAME = {name: import_module(f"paretorisk.cli.{name}").command for name in COMMANDS}
OPTIONS = [
    pytest.param(command, option, id=f"{name} {option.opts[0]}")
    for name, command in BY_NAME.items()
    for option in command.params
    if isinstance(option, click.Option)
]


def parsed(command, option, *words):
    """The option's value, with whatever else the command requires filled in."""
    for other in command.params:
        if other.required and other is not option:
            words += ("x",) if isinstance(other, click.Argument) else (other.opts[0], "x")
    return command.make_context(command.name, list(words)).params[option.name]


@pytest.mark.parametrize(("command", "option"), OPTIONS)
def test_both_values_count_or_are_refused(command, option):
    """Under any of the option's names. The same value twice is that value."""
    first, last = option.opts[0], option.opts[-1]
    if option.is_flag:
        assert parsed(command, option, first, last) is True
        for opposite in option.secondary_opts:
            assert parsed(command, option, opposite, opposite) is False
            with pytest.raises(InputError, match=f"{first} and {opposite} contradict"):
                parsed(command, option, opposite, first)
    elif option.multiple:
        assert parsed(command, option, first, "1", last, "2") == ("1", "2")
    else:
        assert parsed(command, option, first, "1", last, "1") == parsed(command, option, first, "1")
        if option.name in ("objectives", "weights", "raw_weights"):
            assert parsed(command, option, first, "1,2", f"{last}=2, 3") == "1,2,3"
        else:
            with pytest.raises(InputError, match=f"{first} takes one value, and is given as '1' and as '2'"):
                parsed(command, option, first, "1", f"{last}=2")


def test_two_spellings_of_a_number_are_one_value():
    radius = next(option for option in BY_NAME["build"].params if option.name == "radius")
    assert parsed(BY_NAME["build"], radius, "--radius", "800", "--radius", "8e2") == 800
    assert named_numbers(["cost=5", "cost=5.0"], "limit") == {"cost": 5}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("build --roads r --shipments s --out o --shipments t", "--shipments takes one value"),
        ("build --roads r --shipments s --out o --field class=A --field class=B", "class is given twice"),
        ("build --roads r --shipments s --out o --field class=A --field class=", "class is given twice"),
        ("solve coquimbo --weights cost=1 --weights cost=2,max_risk=1", "weight on cost is given twice"),
        ("solve coquimbo --minimise cost --cap a=1 --cap a=2", "cap on 'a' is given twice"),
    ],
)
def test_the_refusal_is_a_message_and_exit_code_2(capsys, words, cause):
    code, _, errors = run_command(capsys, *words.split())
    assert (code, cause in errors) == (2, True)
