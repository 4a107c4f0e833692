"""Requests that come while others are being answered are answered together, so a busy moment leaves no backlog."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Generic, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")


class Batches(Generic[Question, Answer]):
    """Passes questions to `answer_all` in batches. One batch is answered at a time, while the next one fills."""

    def __init__(self, answer_all: Callable[[list[Question]], Awaitable[Sequence[Answer]]]) -> None:
        self._answer_all = answer_all
        self._lock = asyncio.Lock()
        # The batch that still takes questions, and the task that will answer it.
        self._questions: list[Question] = []
        self._answers: asyncio.Task[Sequence[Answer]] | None = None

    async def answer(self, question: Question) -> Answer:
        if self._answers is None:
            self._answers = asyncio.create_task(self._answer_open_batch())
        index = len(self._questions)
        self._questions.append(question)
        answers = await asyncio.shield(self._answers)  # a client that hangs up must not cancel the whole batch
        return answers[index]

    async def _answer_open_batch(self) -> Sequence[Answer]:
        async with self._lock:
            questions = self._questions
            self._questions = []
            self._answers = None
            return await self._answer_all(questions)
