package dev.marketloop.observe;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Value;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A live run's routes: the page, its state, its controls and the meters. */
public final class RunSite implements WebServer.Site {
    /** A page polls well within this time. */
    private static final long OPEN_PAGE_MILLIS = 1500;

    private final String run;
    private final String report;
    private final RunView view;
    private final Meters meters;
    private final Controls controls;
    private final CompletableFuture<Boolean> endSeen = new CompletableFuture<>();
    private volatile long lastPoll = System.nanoTime() - TimeUnit.HOURS.toNanos(1);

    public RunSite(String run, String report, RunView view, Meters meters, Controls controls) {
        this.run = run;
        this.report = report;
        this.view = view;
        this.meters = meters;
        this.controls = controls;
    }

    public Value.Fields state(long since, int market) {
        return RunState.of(view, since, market).with("run", run).with("report", report);
    }

    /** Gives a page that is open the time to fetch the run's last state. */
    public void letPageFinish() {
        if (System.nanoTime() - lastPoll < TimeUnit.MILLISECONDS.toNanos(OPEN_PAGE_MILLIS)) {
            endSeen.thenApplyAsync(seen -> seen, CompletableFuture.delayedExecutor(200, TimeUnit.MILLISECONDS))
                    .completeOnTimeout(false, OPEN_PAGE_MILLIS, TimeUnit.MILLISECONDS)
                    .join();
        }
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
            case "/api/control" -> done(control(body.allow("action", "pace")));
            case "/api/intervene" ->
                done(controls.intervene(body.allow("kind", "value").get("kind").text(), body.get("value")));
            default -> Reply.missing();
        };
    }

    private Reply poll(Map<String, String> query) {
        lastPoll = System.nanoTime();
        boolean ended = view.phase().name().equals(RunView.ENDED);
        long since = Setting.absent("the request", "since")
                .as(query.getOrDefault("since", "0"))
                .longInteger(0);
        int market = Setting.absent("the request", "market")
                .as(query.getOrDefault("market", "1"))
                .integer(1, view.markets());
        Reply reply = Reply.json(state(since, market));
        if (ended) {
            endSeen.complete(true);
        }
        return reply;
    }

    private String control(Setting body) {
        return switch (body.get("action").oneOf(List.of("pause", "resume", "step", "speed", "stop"))) {
            case "pause" -> controls.pause();
            case "resume" -> controls.resume();
            case "step" -> controls.step();
            case "speed" -> controls.speed(body.get("pace").positive(Double.POSITIVE_INFINITY));
            default -> controls.stop();
        };
    }

    private static Reply done(String message) {
        return Reply.json(Value.fields().with("message", message));
    }
}
