package dev.marketloop.runtime.source;

import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.observe.RunView;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A run that has been made or found in the log, and what is needed to read it.
 *
 * @param writer null for a replay, which writes nothing
 * @param first the first tick that counts
 */
public record OpenRun(
        Manifest manifest,
        RunPlan plan,
        RunView.Shape shape,
        @Nullable RunWriter writer,
        int first,
        Past past) {
    /**
     * What happened before the reading begins.
     *
     * @param interventions those before the first tick
     * @param saved the readers' snapshots, by the number that each saves under
     * @param estimated the tick up to which each estimator's path is in the log
     * @param snapshot the tick of the markets' last snapshot
     * @param lastTick the last one that an earlier command wrote
     */
    public record Past(
            List<Intervention> interventions,
            Map<Integer, MarketTick> saved,
            Map<String, Integer> estimated,
            int snapshot,
            int lastTick) {
        static final Past NONE = new Past(List.of(), Map.of(), Map.of(), 0, 0);
    }

    public String name() {
        return manifest.run();
    }
}
