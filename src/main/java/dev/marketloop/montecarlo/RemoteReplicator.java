package dev.marketloop.montecarlo;

import dev.marketloop.cluster.Capacity;
import dev.marketloop.cluster.Coordinator;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;

/** Has the workers do one point's replications. Each slot lies on a worker, and takes the next replication when it is free. */
final class RemoteReplicator implements Replicator {
    /** With two slots a thread, a worker never waits for its next replication, and one that joins later finds work. */
    private static final int SLOTS_PER_THREAD = 2;

    private final Coordinator coordinator;
    private final int point;
    private final int slots;
    private final Queue<Integer> free = new ConcurrentLinkedQueue<>();

    RemoteReplicator(Coordinator coordinator, int point, Experiment experiment) {
        this.coordinator = coordinator;
        this.point = point;
        slots = SLOTS_PER_THREAD
                * Math.max(
                        1,
                        coordinator.workers().stream()
                                .mapToInt(Capacity::threads)
                                .sum());
        IntStream.range(0, slots).forEach(free::add);
        coordinator.offer(ReplicationJob.document(point), ReplicationJob.describe(experiment));
    }

    @Override
    public int atOnce() {
        return slots;
    }

    @Override
    public List<Trial> replicate(long seed, Progress progress) {
        int slot = free.remove();
        try {
            return Trial.fromData(Workers.await(coordinator.askSlot(slot, ReplicationJob.question(point, seed))));
        } catch (CancellationException e) {
            throw coordinator.lost().orElseThrow(() -> e);
        } finally {
            free.add(slot);
        }
    }

    @Override
    public void close() {
        coordinator.withdraw(ReplicationJob.document(point));
    }
}
