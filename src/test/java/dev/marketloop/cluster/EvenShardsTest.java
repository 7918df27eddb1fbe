package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import akka.actor.typed.javadsl.AskPattern;
import akka.actor.typed.javadsl.Behaviors;
import akka.cluster.sharding.ShardRegion;
import akka.cluster.sharding.typed.ClusterShardingQuery;
import akka.cluster.sharding.typed.GetShardRegionState;
import akka.cluster.sharding.typed.javadsl.ClusterSharding;
import akka.cluster.sharding.typed.javadsl.EntityTypeKey;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Tag("slow")
@Timeout(120)
class EvenShardsTest {
    private static int shards(Node worker) {
        return AskPattern.<ClusterShardingQuery, ShardRegion.CurrentShardRegionState>ask(
                        ClusterSharding.get(worker.system()).shardState(),
                        replyTo ->
                                new GetShardRegionState(EntityTypeKey.create(Message.ForEntity.class, "work"), replyTo),
                        Duration.ofSeconds(30),
                        worker.system().scheduler())
                .toCompletableFuture()
                .join()
                .getShards()
                .size();
    }

    @Test
    void theShardsOfACommandThatHasLeftAreDroppedForGood() throws Exception {
        try (Node worker =
                new Node(ClusterOptions.of("127.0.0.1:0", null, null, false), new Capacity(1, 1), new NodeLoad())) {
            worker.shard(id -> Behaviors.ignore());
            try (Coordinator coordinator =
                    new Coordinator(ClusterOptions.of(null, worker.address(), null, false), new NodeLoad())) {
                coordinator.join(said -> {}, () -> false);
                for (int slot = 0; slot < 5; slot++) {
                    CompletableFuture<Data> unused = coordinator.askSlot(slot, new Memo().data());
                }
                TrialCluster.until(() -> shards(worker) == 5);
            }
            TrialCluster.until(() -> shards(worker) == 0);
            for (int look = 0; look < 20; look++) {
                Thread.sleep(100);
                assertThat(shards(worker)).isZero();
            }
        }
    }
}
