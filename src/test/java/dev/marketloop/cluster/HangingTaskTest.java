package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Tag("slow")
@Timeout(120)
class HangingTaskTest {
    @Test
    void anEstimatorThatHangsOnAWorkersOnlyThreadHoldsUpNoOther() {
        CompletableFuture<Data> released = new CompletableFuture<>();
        CompletableFuture<Boolean> hanging = new CompletableFuture<>();
        Job job = new Job() {
            @Override
            public HostedRun<?, ?, ?> run() {
                throw new UnsupportedOperationException();
            }

            @Override
            public Task task(int index) {
                return (question, progress) -> index == 0 && hanging.complete(true) ? released.join() : question;
            }
        };
        try (WorkerNode worker = new WorkerNode(
                        ClusterOptions.of("127.0.0.1:0", null, null, false), 1, documents -> job, new NodeLoad());
                Coordinator coordinator =
                        new Coordinator(ClusterOptions.of(null, worker.address(), null, false), new NodeLoad())) {
            coordinator.join(said -> {}, () -> false);
            Data question = new Memo().put("echo", 7).data();
            CompletableFuture<Data> first = coordinator.askRows(0, 0, question);
            hanging.join();
            assertThat(new Memo(coordinator
                                    .askRows(0, MarketSums.GROUPS, question)
                                    .join())
                            .number("echo"))
                    .isEqualTo(7);
            assertThat(first).isNotDone();
        } finally {
            released.complete(Data.of());
        }
    }
}
