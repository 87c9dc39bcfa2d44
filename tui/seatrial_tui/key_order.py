"""Keys act in the order in which they were typed.

Textual hands a letter straight to the box, but lets Backspace or Enter travel up to the app to find
its binding. Keys that arrive together, as over a slow link, would overtake one another.
"""

import asyncio
from collections import deque
from contextlib import suppress

from textual import events
from textual.app import App
from textual.message_pump import MessagePump

_PATIENCE = 1.0  # seconds; a widget that is being removed never answers


class InTypedOrder(App[None]):
    def __init__(self, ansi_color: bool) -> None:
        super().__init__(ansi_color=ansi_color)
        self.unfinished_keys: deque[events.Event] = deque()  # the first is being acted on

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            if not any(one is event for one in self.unfinished_keys):
                self.unfinished_keys.append(event)
            if self.unfinished_keys[0] is not event:
                return
            self._turn = asyncio.create_task(self._pass_the_turn())
        await super().on_event(event)

    async def _pass_the_turn(self) -> None:
        """Once the key, and any screen or focus that it brought, has been dealt with."""
        await _caught_up(self)
        seen = None
        while self.screen_stack and seen != (target := self.focused or self.screen):
            seen = target
            for node in target.ancestors_with_self:
                await _caught_up(node)
        self.unfinished_keys.popleft()
        if self.unfinished_keys:
            self.post_message(self.unfinished_keys[0])


async def _caught_up(node: MessagePump) -> None:
    reached = asyncio.Event()
    if node.call_later(reached.set):
        with suppress(TimeoutError):
            await asyncio.wait_for(reached.wait(), _PATIENCE)
