package dev.marketloop.log.read;

import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.sums.MarketSums;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads one group of a run's markets. One thread at a time. */
public final class GroupReader implements AutoCloseable {
    private final @Nullable TickReader reader;
    private int next;

    public GroupReader(ReadAccess access, String run, int group, int groups, int firstTick, int markets) {
        int[] own = IntStream.rangeClosed(1, markets)
                .filter(market -> MarketSums.group(market, groups) == group)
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

    public int nextTick() {
        return next;
    }

    /**
     * The next tick, which must be whole in the log. It holds only the group's markets, and no interventions. After a
     * failure, make a new reader.
     */
    public Tick next() {
        Tick tick = reader == null
                ? new Tick(next, List.of(), List.of())
                : reader.nextWhole().decode();
        next++;
        return tick;
    }

    /** Hands over the next ticks up to this one, and then frees its Kafka client. */
    public void readTo(int tick, Consumer<Tick> each) {
        try (GroupReader open = this) {
            while (next <= tick) {
                each.accept(open.next());
            }
        }
    }

    /** Frees its Kafka client. It can read on afterwards. */
    @Override
    public void close() {
        if (reader != null) {
            reader.close();
        }
    }
}
