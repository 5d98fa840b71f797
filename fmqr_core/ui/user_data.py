"""One tab's copy of what its browser keeps, in step with the store that all its tabs share."""

import threading
from collections.abc import Callable

from fmqr_core.errors import InputError
from fmqr_core.sources.project import DAMAGE
from fmqr_core.ui.browser_store import BrowserStore, Item, Stamp

_lock = threading.RLock()


class UserData:
    """`items` by key. A tab writes an item only when it changes it, so no tab undoes another.

    `store` is None until the browser has said who it is. `news` holds the keys that have changed
    since pages were last told, and `troubles` are for the user to read.
    """

    def __init__(self) -> None:
        self.items: dict[str, Item] = {}
        self.store: BrowserStore | None = None
        self.news: set[str] = set()
        self.troubles: list[str] = []
        self.forgotten = False
        self._seen: dict[str, Stamp] = {}

    def attach(self, store: BrowserStore) -> None:
        """Keep everything on `store` from now on, beginning with what this tab already has."""
        self.store = store
        for key, item in list(self.items.items()):
            self.put(key, item)

    def refresh(self) -> set[str]:
        """Take up what other tabs, or earlier visits, have changed; and give the keys of that."""
        if self.store is None:
            return set()
        with _lock:
            self.store.touch()
            before, self._seen = self._seen, self.store.stamps()
            changed = {key for key in before | self._seen if before.get(key) != self._seen.get(key)}
            for key in changed:
                self._take_up(self.store, key)
        return changed

    def put(self, key: str, item: Item | None) -> None:
        """Replace the item, or with None remove it. If it cannot be kept, this tab still has it."""
        with _lock:
            if self.forgotten:
                return
            self.news.add(key)
            self.items.pop(key, None)
            if item:
                self.items[key] = item
            try:
                if self.store and item:
                    self._seen[key] = self.store.write(key, item)
                elif self.store:
                    self.store.remove(key)
                    self._seen.pop(key, None)
            except (InputError, OSError) as failure:
                reason = f"{failure.strerror}." if isinstance(failure, OSError) else failure
                self.troubles.append(
                    f"This change could not be kept on disk, so a reload will lose it. {reason} "
                    "Use “Save project” to keep a copy."
                )

    def amend(self, key: str, change: Callable[[dict], dict]) -> None:
        """Change an item whose words are a dict, starting from its latest state in any tab."""
        with _lock:
            if self.store and self.store.stamps().get(key) != self._seen.get(key):
                self._take_up(self.store, key)
            words = change(self.items[key].words if key in self.items else {})
            self.put(key, Item(words=words) if words else None)

    def forget(self) -> None:
        """Drop everything, and take nothing more, even from a run that is still under way."""
        with _lock:
            self.items, self.store, self.forgotten = {}, None, True

    def _take_up(self, store: BrowserStore, key: str) -> None:
        self.news.add(key)
        try:
            self.items[key] = store.read(key)
        except FileNotFoundError:
            self.items.pop(key, None)
        except DAMAGE:
            self.troubles.append(
                "Something that was kept for this browser is damaged, or from a later release, and "
                "cannot be read. Load it again, or use “Forget my data” on the Data page."
            )
