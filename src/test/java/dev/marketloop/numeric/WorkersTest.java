package dev.marketloop.numeric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class WorkersTest {
    @Test
    void blocksCoverTheRangeOnceAndThereIsAlwaysOne() {
        Workers.Range<String> name = (from, to) -> from + "-" + to;
        assertThat(Workers.ALONE.blocks(8, 4, name)).containsExactly("0-4", "4-8");
        assertThat(Workers.ALONE.blocks(9, 4, name)).containsExactly("0-4", "4-8", "8-9");
        assertThat(Workers.ALONE.blocks(0, 4, name)).containsExactly("0-0");
        assertThat(Workers.ALONE.blocks(Integer.MAX_VALUE, 1 << 30, name))
                .containsExactly("0-1073741824", "1073741824-2147483647");
    }

    @Test
    void theCallerAndItsDaemonsAllWorkAtOnceUntilTheyAreClosed() {
        Workers workers = new Workers(3);
        try (workers) {
            Phaser together = new Phaser(3);
            List<Thread> threads = workers.map(3, block -> {
                together.arriveAndAwaitAdvance();
                return Thread.currentThread();
            });
            assertThat(threads).hasSize(3).doesNotHaveDuplicates().contains(Thread.currentThread());
            assertThat(threads).allMatch(thread -> thread.isDaemon() || thread.equals(Thread.currentThread()));
        }
        assertThatThrownBy(() -> workers.map(2, block -> block)).isInstanceOf(RejectedExecutionException.class);
    }

    @Test
    void aFailureIsThrownAsItWas() {
        for (Throwable failure : List.of(new StackOverflowError(), new IllegalStateException())) {
            assertThatThrownBy(() -> Workers.await(CompletableFuture.failedFuture(failure)))
                    .isSameAs(failure);
        }
    }

    @Test
    void noThreadTakesAnotherBlockAfterItsFailure() {
        AtomicInteger begun = new AtomicInteger();
        try (Workers workers = new Workers(2)) {
            assertThatThrownBy(() -> workers.map(100, block -> {
                        throw new IllegalStateException("block " + block + ", the " + begun.incrementAndGet());
                    }))
                    .hasMessageStartingWith("block 0,");
        }
        assertThat(begun).hasValueLessThanOrEqualTo(2);
    }
}
