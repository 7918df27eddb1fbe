package dev.marketloop.observe;

import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The paths of a run's outcomes and estimates. */
final class RunHistory {
    record Outcomes(int tick, double[] means) {}

    /** All that was recorded after some cursor, up to this one. Of each estimator's regions, only the latest is kept. */
    record Slice(
            long cursor, List<Outcomes> outcomes, Map<String, List<Update>> updates, Map<String, Estimate> regions) {}

    private record Latest(long cursor, Estimate estimate) {}

    private final Map<String, Latest> regions = new HashMap<>();
    private final ThinnedHistory<Outcomes> outcomes = new ThinnedHistory<>();
    private final Map<String, ThinnedHistory<Update>> updates = new HashMap<>();
    private long cursor;

    synchronized void add(int tick, double[] means) {
        outcomes.add(++cursor, tick, new Outcomes(tick, means));
    }

    synchronized void add(Update update) {
        Estimate estimate = update.estimate();
        Update light = new Update(
                update.estimator(),
                update.from(),
                update.tick(),
                estimate.withoutUncertainty(),
                update.watch(),
                update.exact(),
                update.last(),
                update.nanos());
        updates.computeIfAbsent(update.estimator(), name -> new ThinnedHistory<>())
                .add(++cursor, update.tick(), light);
        if (estimate.uncertainty() instanceof Estimate.Region) {
            // Between refits the same region comes again, and a page need not fetch it twice.
            regions.merge(
                    update.estimator(),
                    new Latest(cursor, estimate),
                    (old, now) -> old.estimate().uncertainty().equals(estimate.uncertainty()) ? old : now);
        }
    }

    synchronized Slice since(long after) {
        Map<String, List<Update>> paths = new HashMap<>();
        updates.forEach((name, history) -> paths.put(name, history.since(after)));
        Map<String, Estimate> fresh = new HashMap<>();
        regions.forEach((name, latest) -> {
            if (latest.cursor() > after) {
                fresh.put(name, latest.estimate());
            }
        });
        return new Slice(cursor, outcomes.since(after), paths, fresh);
    }
}
