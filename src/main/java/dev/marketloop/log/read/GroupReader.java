package dev.marketloop.log.read;

import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.sums.MarketSums;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads one group of a run's markets, a stretch at a time. It holds no Kafka client between calls. One thread at a time. */
public final class GroupReader {
    private final @Nullable TickReader reader;
    private int next;

    public GroupReader(ReadAccess access, String run, int group, int firstTick, int markets) {
        int[] own = IntStream.rangeClosed(1, markets)
                .filter(market -> MarketSums.group(market) == group)
                .toArray();
        next = firstTick;
        reader = own.length == 0
                ? null
                : new TickReader(
                        access,
                        "group",
                        run,
                        Arrays.stream(own)
                                .mapToObj(market -> Topic.EVENTS.partitionOf(run, market))
                                .distinct()
                                .toList(),
                        new TickAssembler(firstTick, markets, own));
    }

    /**
     * Hands over the ticks after the last call's, up to one that is known to be whole in the log. They hold only the
     * group's markets, and no interventions. After a failure, make a new reader.
     */
    public void readTo(int tick, Consumer<Tick> each) {
        try (reader) {
            for (; next <= tick; next++) {
                each.accept(
                        reader == null
                                ? new Tick(next, List.of(), List.of())
                                : reader.nextWhole().decode());
            }
        }
    }
}
