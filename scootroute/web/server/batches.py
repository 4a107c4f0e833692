"""Requests that come while others are being answered are answered together, so a busy moment leaves no backlog."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Generic, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")


class Batches(Generic[Question, Answer]):
    def __init__(self, answer_all: Callable[[list[Question]], Awaitable[Sequence[Answer]]]) -> None:
        self.answer_all, self._turn = answer_all, asyncio.Lock()
        self._gathering: tuple[list[Question], asyncio.Task[Sequence[Answer]]] | None = None

    async def answer(self, question: Question) -> Answer:
        if self._gathering is None:
            fresh: list[Question] = []
            self._gathering = (fresh, asyncio.create_task(self._in_turn(fresh)))
        questions, answers = self._gathering
        place = len(questions)
        questions.append(question)
        return (await asyncio.shield(answers))[place]

    async def _in_turn(self, questions: list[Question]) -> Sequence[Answer]:
        async with self._turn:
            self._gathering = None
            return await self.answer_all(questions)
