"""The footer: every key that does something here, on as many lines as it takes."""

from rich.style import Style
from rich.text import Text

from seatrial_tui.widgets.labels import Note


class KeyBar(Note):
    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self._list())

    def on_resize(self) -> None:
        self._list()

    def _list(self) -> None:
        text, room = Text(), self.size.width or self.app.size.width - 2
        used, listed = 0, set()
        for key, (_, binding, enabled, _) in self.screen.active_bindings.items():
            if binding.show and enabled and binding.action not in listed:
                listed.add(binding.action)
                name = binding.key_display or key
                click = Style.from_meta({"@click": f"app.simulate_key({key!r})"})
                width = len(name) + 1 + len(binding.description)
                gap = "" if not used else "\n" if used + 2 + width > room else "  "
                used = width if gap != "  " else used + 2 + width
                text.append(gap).append(name, Style(bold=True, color="cyan") + click).append(
                    f" {binding.description}", click
                )
        self.show(text)
