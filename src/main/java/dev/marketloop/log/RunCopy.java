package dev.marketloop.log;

import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.read.MissingTick;
import dev.marketloop.log.read.TickReader;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.numeric.Workers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** Fills a new fork's topics from its parent's, so that it looks like a run that was stopped at the fork's tick. */
public final class RunCopy {
    private RunCopy() {}

    /** {@code states} are the snapshots that it goes on from. */
    public static void write(Log log, Manifest.Fork fork, List<MarketTick> states, RunWriter writer) {
        // A failed copy closes the producer, so the last write of each topic stands for all.
        List<CompletableFuture<Void>> sent = new ArrayList<>();
        AtomicInteger granted = new AtomicInteger();
        log.records("run " + fork.parent(), records -> {
            records.readWhile(Topic.GRANTS.partitionsOf(fork.parent()), end -> 0, record -> {
                log.skippedRecords().read(record, Grant::decode).ifPresent(grant -> {
                    if (grant.stop() == null && grant.tick() == granted.get() + 1 && grant.tick() <= fork.at()) {
                        granted.incrementAndGet();
                        CompletableFuture<Void> unused = writer.copyGrant(record.value());
                    }
                });
                return granted.get() < fork.at();
            });
            return true;
        });
        if (granted.get() < fork.at()) {
            throw MissingTick.inGrants(granted.get() + 1, "", "");
        }
        try (TickReader reader = TickReader.of(log.readAccess(), "fork", fork.parent(), fork.firstLogged())) {
            for (int tick = fork.firstLogged(); tick <= fork.at(); tick++) {
                sent.clear();
                reader.nextWhole().markets().forEach(parts -> parts.forEach(part -> sent.add(writer.copy(part))));
            }
        }
        states.forEach(state -> sent.add(writer.writeSnapshot(state)));
        sent.forEach(Workers::await);
        Workers.await(writer.write(Grant.stop(fork.at(), "interrupted")));
    }
}
