"""The page of one tab: its controls, and a place for each part."""

from importlib.resources import files

from nicegui import ui

from cosim.errors import InputError
from cosim.live import disturbances
from cosim.live.disturbances import PRICE_CHANGES, TO_THE_END, Shock
from cosim.live.parts import PARTS, messages_html, part_html
from cosim.live.player import SPEEDS_STEPS_PER_S, Player
from cosim.live.run import Snapshot
from cosim.report import colours
from cosim.report.words import duration
from cosim.scenario.inputs import Inputs
from cosim.timebase import HOUR_S

_REFRESH_S = 0.1
_USUAL_SHOCK_S = 6 * HOUR_S
_FIELD = "dense outlined options-dense"


class Page:
    """Builds the page, and keeps it up to date.

    Parameters
    ----------
    inputs
        The scenario, which decides what is offered.
    player
        The tab's run.
    """

    def __init__(self, inputs: Inputs, player: Player) -> None:
        self._inputs = inputs
        self._player = player
        self._shown: Snapshot | None = None
        self._places: dict[str, ui.html] = {}
        self._need_running: list[ui.button] = []

        style = (files("cosim.live") / "assets" / "live.css").read_text(encoding="utf-8")
        ui.add_head_html(f"<style>{style}</style>")
        ui.colors(primary=colours.INK)
        with ui.element("header"):
            with ui.element("div").classes("title"):
                ui.label(inputs.scenario.name).classes("name").props("role=heading aria-level=1")
                self._add_place("clock")
            self._add_transport()
        self._messages = ui.html(sanitize=False).classes("messages").props("role=status")
        with ui.element("div").classes("board"):
            self._add_place("totals")
            self._add_place("market", "card")
            self._add_place("thresholds", "card")
            self._add_place("charts", "card")
            with ui.element("div").classes("side"):
                with ui.element("section").classes("card disturb"):
                    self._add_disturbances()
                    self._add_place("shocks")
                self._add_place("log", "card")
        self._refresh()
        ui.timer(_REFRESH_S, self._refresh)

    def _add_place(self, name: str, classes: str = "") -> None:
        # The template has escaped every text.
        self._places[name] = ui.html(sanitize=False).classes(f"{name} {classes}")

    def _add_transport(self) -> None:
        player = self._player
        step_h = self._inputs.scenario.time.step / HOUR_S
        speeds = {steps: f"{duration(steps * step_h)} a second" for steps in SPEEDS_STEPS_PER_S}
        with ui.element("div").classes("transport"):
            self._play = ui.button("Play", icon="play_arrow", on_click=self._play_or_pause)
            self._play.props("unelevated no-caps").classes("play")
            self._need_running += [self._play, _button("Step").on_click(player.step)]
            speed = ui.select(speeds, label="Speed", value=player.steps_per_s).props(_FIELD)
            speed.bind_value_to(player, "steps_per_s").classes("speed")
            self._again = _button("Start again").on_click(player.start_again)
            self._save = _button("Save").on_click(player.save)

    def _add_disturbances(self) -> None:
        self._prices = {price.label: price for price in disturbances.prices_of(self._inputs)}
        lengths = disturbances.lengths_of(self._inputs)
        usual_steps = _USUAL_SHOCK_S / self._inputs.scenario.time.step
        steps = next((each for each in lengths if each >= usual_steps), TO_THE_END)
        with ui.element("div").classes("line"):
            ui.label("Disturb it").classes("heading").props("role=heading aria-level=2")
            self._length = ui.select(lengths, label="For", value=steps).props(_FIELD)
        with ui.element("div").classes("line"):
            labels = list(self._prices)
            self._price = ui.select(labels, label="Price", value=labels[0]).props(_FIELD)
            self._change = ui.select(PRICE_CHANGES, label="Change", value="scale").props(_FIELD)
            self._change.classes("narrow")
        with ui.element("div").classes("line"):
            self._size = ui.number("Factor", value=3).props("dense outlined step=any")
            self._need_running.append(_button("Shock the price").on_click(self._shock_price))
        with ui.element("div").classes("trips"):
            for name, shock in disturbances.trips_of(self._inputs).items():
                self._add_shock_button(f"Trip {name}", shock)
            self._add_shock_button("Cut the grid", disturbances.grid_cut())

    def _add_shock_button(self, label: str, shock: Shock) -> None:
        button = _button(label).on_click(lambda: self._player.disturb(shock, self._length.value))
        self._need_running.append(button)

    def _shock_price(self) -> None:
        price = self._prices[self._price.value]
        try:
            shock = disturbances.price_shock(price, self._change.value, self._size.value)
        except InputError as error:
            self._player.refusal = str(error)
        else:
            self._player.disturb(shock, self._length.value)

    def _play_or_pause(self) -> None:
        if self._player.is_playing:
            self._player.pause()
        else:
            self._player.play()
        self._refresh()

    def _refresh(self) -> None:
        player = self._player
        snapshot = player.snapshot
        if snapshot is not self._shown:
            self._shown = snapshot
            for name in PARTS:
                self._places[name].set_content(part_html(name, snapshot) if snapshot else "")
        self._messages.set_content(messages_html(player))

        self._play.set_text("Pause" if player.is_playing else "Play")
        self._play.set_icon("pause" if player.is_playing else "play_arrow")
        is_running = snapshot is not None and not snapshot.is_over
        for button in self._need_running:
            button.set_enabled(is_running and not player.saving)
        self._again.set_enabled(not player.saving)
        self._save.set_enabled(snapshot is not None and not player.saving)
        unit = self._prices[self._price.value].unit if self._change.value == "set" else ""
        self._size.set_label(unit or "Factor")


def _button(label: str) -> ui.button:
    return ui.button(label).props("outline no-caps")
