package dev.marketloop.observe;

import dev.marketloop.input.Setting;
import dev.marketloop.model.MarketChoice;
import dev.marketloop.model.Value;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** A live run's routes: the page, its state, its controls and the meters. */
public final class RunSite implements WebServer.Site {
    /** A hidden page's timers are too slow to catch the end, so its request waits for it, this long at a time. */
    private static final int WAIT_SECONDS = 20;

    private final String run;
    private final String report;
    private final RunView view;
    private final Meters meters;
    private final Controls controls;
    private final Audience visible = new Audience();
    private final Audience hidden = new Audience();
    private volatile String parent = "";

    public RunSite(String run, String report, RunView view, Meters meters, Controls controls) {
        this.run = run;
        this.report = report;
        this.view = view;
        this.meters = meters;
        this.controls = controls;
    }

    /** {@code name} is empty for a run that is no fork. */
    public RunSite forkedFrom(String name) {
        parent = name;
        return this;
    }

    public Value.Fields state(long since, int market) {
        return RunState.of(view, since, market)
                .with("run", run)
                .with("report", report)
                .with("parent", parent);
    }

    /** Gives the pages that are open the time to fetch the run's last state. */
    public void letPageFinish() {
        visible.letFinish();
        hidden.letFinish();
    }

    @Override
    public Reply get(String path, Map<String, String> query) {
        return switch (path) {
            case "/" -> Reply.file("index.html");
            case "/metrics" -> Reply.meters(meters);
            case "/api/state" -> poll(query);
            default -> Reply.missing();
        };
    }

    @Override
    public Reply post(String path, Setting body) {
        return switch (path) {
            case "/api/control" -> done(control(body.allow("action", "pace", "id")));
            case "/api/intervene" ->
                done(controls.intervene(
                        body.allow("kind", "value", MarketChoice.KEY)
                                .get("kind")
                                .text(),
                        body.get("value"),
                        body.get(MarketChoice.KEY)));
            default -> Reply.missing();
        };
    }

    private Reply poll(Map<String, String> query) {
        long since = Setting.absent("the request", "since")
                .as(query.getOrDefault("since", "0"))
                .longInteger(0);
        int market = Setting.absent("the request", "market")
                .as(query.getOrDefault("market", "1"))
                .integer(1, view.markets());
        Audience audience = query.containsKey("wait") ? hidden : visible;
        boolean ended = false;
        audience.asks();
        try {
            ended = view.awaitEnd(audience == hidden ? WAIT_SECONDS : 0);
            return Reply.json(state(since, market));
        } finally {
            audience.answered(ended);
        }
    }

    private String control(Setting body) {
        return switch (body.get("action").oneOf(List.of("pause", "resume", "step", "speed", "cancel", "stop"))) {
            case "pause" -> controls.pause();
            case "resume" -> controls.resume();
            case "step" -> controls.step();
            case "speed" -> controls.speed(body.get("pace").positive(Double.POSITIVE_INFINITY));
            case "cancel" ->
                controls.cancel(
                        body.get("id").given()
                                ? OptionalInt.of(body.get("id").integer(1, Integer.MAX_VALUE))
                                : OptionalInt.empty());
            default -> controls.stop();
        };
    }

    private static Reply done(String message) {
        return Reply.json(Value.fields().with("message", message));
    }
}
