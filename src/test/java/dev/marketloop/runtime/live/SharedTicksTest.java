package dev.marketloop.runtime.live;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

class SharedTicksTest {
    private static final int LAST = 40;

    private final List<Integer> readAlone = new ArrayList<>();

    private static Tick tick(int number) {
        Table rows = new Table("t", List.of("x"), List.of(Column.Integers.constant(number, 10)));
        return new Tick(number, List.of(), List.of(new MarketTick(1, number, Data.of(rows), new double[0])));
    }

    private Flux<Integer> follower(SharedTicks shared, int from) {
        return shared.follow(
                        "a",
                        from,
                        first -> Flux.range(first, LAST + 1 - first)
                                .doOnNext(readAlone::add)
                                .map(SharedTicksTest::tick),
                        () -> false)
                .map(Tick::number);
    }

    private static void lead(SharedTicks shared, int first) {
        IntStream.rangeClosed(first, LAST).forEach(number -> shared.add(tick(number)));
        shared.end();
    }

    @Property(seed = "1", tries = 200)
    void aFollowerGetsEveryTickOnceWhereverItAndTheLeaderStart(
            @ForAll @IntRange(min = 1, max = LAST + 1) int leader,
            @ForAll @IntRange(min = 1, max = LAST + 1) int from,
            @ForAll @IntRange(max = 10) int room) {
        SharedTicks shared = new SharedTicks(leader, room * tick(1).bytes());
        Flux<Integer> ticks = follower(shared, from);
        CompletableFuture<List<Integer>> got =
                CompletableFuture.supplyAsync(() -> ticks.toStream().toList());
        lead(shared, leader);
        assertThat(got.join())
                .isEqualTo(IntStream.rangeClosed(from, LAST).boxed().toList());
    }

    @Test
    void aLateFollowerReadsOnlyTheTicksThatWereNotKept() {
        SharedTicks shared = new SharedTicks(1, 10 * tick(1).bytes());
        Flux<Integer> ticks = follower(shared, 1);
        lead(shared, 1);
        assertThat(ticks.collectList().block()).hasSize(LAST);
        assertThat(readAlone)
                .isEqualTo(IntStream.rangeClosed(1, LAST - 10).boxed().toList());
    }
}
