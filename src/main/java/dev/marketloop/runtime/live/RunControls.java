package dev.marketloop.runtime.live;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.MarketChoice;
import dev.marketloop.model.Term;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.Controls;
import dev.marketloop.observe.InterventionText;
import dev.marketloop.observe.RunInterventions;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.remote.RemoteControl;
import dev.marketloop.runtime.source.Playback;
import dev.marketloop.study.Json;
import dev.marketloop.study.YamlText;
import java.math.BigDecimal;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;

/** Passes a person's controls to the playback, and shows their state in the view. */
final class RunControls implements Controls {
    private final Playback playback;
    private final RunView view;
    private final Runnable stop;

    RunControls(Playback playback, RunView view, Runnable stop) {
        this.playback = playback;
        this.view = view;
        this.stop = stop;
    }

    @Override
    public synchronized String pause() {
        pace(true, view.pacing().pace());
        return "Paused. Ticks that were already granted still finish.";
    }

    @Override
    public synchronized String resume() {
        pace(false, view.pacing().pace());
        return "Playing.";
    }

    @Override
    public synchronized String step() {
        pace(true, view.pacing().pace());
        playback.step();
        return "One more tick.";
    }

    @Override
    public synchronized String speed(double pace) {
        pace(view.pacing().paused(), pace);
        return Double.isInfinite(pace) ? "Full speed." : Decimals.exact(pace) + " ticks a second.";
    }

    @Override
    public synchronized String stop() {
        requireOpen();
        stop.run();
        return "Stopping at the end of a tick.";
    }

    @Override
    public String intervene(String kind, Setting value, Setting markets) {
        requireOpen();
        List<String> kinds = Term.names(view.model().allInterventions());
        if (!kinds.contains(kind)) {
            throw new InputException(
                    "the intervention",
                    Spelling.quote(kind) + " is not known",
                    Spelling.suggest(
                            kind,
                            Stream.of(kinds, RemoteControl.CONTROLS, List.of("speed"))
                                    .flatMap(List::stream)
                                    .toList()));
        }
        // The page sends a map or a list as it was typed, since it reads no YAML itself.
        boolean typed = !value.isMap() && !value.isList() && value.text("").matches("(?s)[{\\[].*");
        Setting read = YamlText.parseValue(typed ? value.text() : Json.line(value), "the intervention", kind);
        if (kind.equals(Intervention.SET.name()) && !read.isMap()) {
            throw new InputException(
                    "the intervention",
                    "'set' takes names with values",
                    "Write NAME=VALUE in a shell, or {NAME: VALUE}");
        }
        // Read as a study's entry would be, so that the checks and the messages are the same.
        Setting place = Setting.absent("the intervention", "");
        Setting entry = place.with("tick", place.as("1")).with(kind, read);
        entry = markets.given() ? entry.with(MarketChoice.KEY, typedMarkets(markets)) : entry;
        Intervention parsed =
                Intervention.parse(place.as(List.of(entry)), view.model()).get(0);
        Intervention made = Workers.await(game().intervene(parsed));
        view.interventions().addPending(made);
        return text(made) + " takes effect at tick " + made.tick()
                + (view.pacing().paused() ? ", and is pending until then." : ".");
    }

    @Override
    public String cancel(OptionalInt id) {
        requireOpen();
        RunInterventions.Pending chosen = view.interventions().pending().stream()
                .filter(one -> one.id() == id.orElse(one.id()))
                .reduce((older, newer) -> newer)
                .orElseThrow(RunControls::notPending);
        if (!Workers.await(game().cancel(chosen.made()))) {
            throw notPending();
        }
        view.interventions().removePending(chosen);
        return text(chosen.made()) + " is cancelled.";
    }

    /** For the end of a run: a sentence on each intervention that it did not come to. */
    List<String> leftPending() {
        return view.interventions().pending().stream()
                .map(one -> text(one.made())
                        + " is still pending. The log keeps it, and 'marketloop resume' makes it at tick "
                        + one.made().tick() + ".")
                .toList();
    }

    /** The clock has ended, so there is nothing more to steer. */
    synchronized void close() {
        view.pace(new RunView.Pacing(false, false, view.pacing().pace()));
    }

    /** A person may type "1, 2" or "50%" for what a study writes as a list or a share. */
    private static Setting typedMarkets(Setting markets) {
        String text = markets.isMap() || markets.isList()
                ? Json.line(markets)
                : markets.text().strip();
        if (text.matches("\\d+(\\.\\d+)? ?%")) {
            text = "{share: "
                    + new BigDecimal(text.replace("%", "").strip())
                            .movePointLeft(2)
                            .toPlainString() + "}";
        } else if (text.matches("\\d[\\d, ]*")) {
            text = "[" + text.replaceAll("[, ]+", ",") + "]";
        }
        return YamlText.parseValue(text, "the intervention", MarketChoice.KEY);
    }

    private String text(Intervention made) {
        return "'" + InterventionText.of(made, view.model()) + "'";
    }

    private static InputException notPending() {
        return new InputException(
                "cancel",
                "there is no such intervention pending",
                "Once its tick is granted it is final, so undo it with another");
    }

    private Playback.Simulated game() {
        if (playback instanceof Playback.Simulated game) {
            return game;
        }
        throw new InputException(
                "the intervention", "no game is being played here", "Intervene in a 'run' or a 'resume'");
    }

    private void pace(boolean paused, double pace) {
        requireOpen();
        playback.pace(paused, pace);
        view.pace(new RunView.Pacing(true, paused, pace));
    }

    private void requireOpen() {
        if (!view.pacing().open()) {
            throw new InputException(
                    "the run", "its last tick has been played", "Start another, with a 'pace' if it should be steered");
        }
    }
}
