"""The choices that one seed makes."""

from collections.abc import Callable
from random import Random


class Chance(Random):
    names = 0

    def new_name(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def among(self, *texts: str) -> str:
        return self.choice(texts)

    def word(self, words: str) -> str:
        return self.choice(words.split())

    def one_in(self, count: int) -> bool:
        return self.randrange(count) == 0

    def maybe(self, text: str, one_in: int = 2) -> str:
        return text if self.one_in(one_in) else ""

    def run_one(self, *makers: Callable[[], str]) -> str:
        return self.choice(makers)()

    def several(self, make: Callable[[], str], least: int, most: int) -> str:
        return "".join(make() for _ in range(self.randint(least, most)))
