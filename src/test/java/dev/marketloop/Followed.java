package dev.marketloop;

import dev.marketloop.estimation.Monitoring;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A run's result with each estimator's whole path, in a form that can be compared bit for bit. */
public record Followed(Result result, Map<String, List<Step>> paths, List<String> notes) {
    public record Step(
            int from,
            int tick,
            boolean exact,
            Status status,
            List<Estimate.Parameter> parameters,
            double objective,
            Value.Fields statistics,
            Monitoring watch) {}

    public static Followed of(LiveRun run) {
        return of(run, update -> {});
    }

    /** Plays the run, and closes it. */
    public static Followed of(LiveRun run, Consumer<Update> each) {
        Map<String, List<Step>> paths = new ConcurrentHashMap<>();
        List<String> notes = new CopyOnWriteArrayList<>();
        try (run) {
            Result result = run.play(new LiveRun.Listener() {
                @Override
                public void noted(String note) {
                    notes.add(note);
                }

                @Override
                public void updated(Update update) {
                    Estimate estimate = update.estimate();
                    paths.computeIfAbsent(update.estimator(), name -> new ArrayList<>())
                            .add(new Step(
                                    update.from(),
                                    update.tick(),
                                    update.exact(),
                                    estimate.status(),
                                    estimate.parameters(),
                                    estimate.objective(),
                                    estimate.statistics(),
                                    update.watch()));
                    each.accept(update);
                }
            });
            return new Followed(result, paths, notes);
        }
    }

    /** The result as JSON, without the run's name. */
    public String json() {
        return Json.pretty(result.toValue()).replace(result.run().name(), "RUN");
    }

    public Estimate estimate(String estimator) {
        return result.estimates().get(estimator).estimate();
    }
}
