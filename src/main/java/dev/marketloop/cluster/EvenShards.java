package dev.marketloop.cluster;

import akka.actor.ActorRef;
import akka.actor.Address;
import akka.cluster.Cluster;
import akka.cluster.Member;
import akka.cluster.MemberStatus;
import akka.cluster.sharding.ShardCoordinator;
import akka.dispatch.Futures;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import scala.collection.immutable.IndexedSeq;
import scala.concurrent.Future;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Deals each run's shards to the workers by their threads, and drops those of a run whose starter has gone. Akka's own
 * strategy evens out all shards together, which could leave one run's few markets on one worker.
 */
final class EvenShards extends ShardCoordinator.AbstractShardAllocationStrategy {
    private final Cluster cluster;

    EvenShards(Cluster cluster) {
        this.cluster = cluster;
    }

    @Override
    public Future<ActorRef> allocateShard(ActorRef requester, String shard, Map<ActorRef, IndexedSeq<String>> held) {
        if (members().map(Node::session).noneMatch(EntityId.sessionOf(shard)::equals)) {
            // Akka asks at once where a dropped shard should go, and ignores an answer that is not a region.
            // A region that asks has buffered messages, so it gets the shard and can discard them.
            return Futures.successful(requester);
        }
        List<WorkerShards> workers = workers(held, EntityId.familyOf(shard));
        return Futures.successful(
                workers.isEmpty()
                        ? Collections.min(held.keySet())
                        : Collections.min(workers, WorkerShards.NEXT).region);
    }

    @Override
    public Future<Set<String>> rebalance(Map<ActorRef, IndexedSeq<String>> held, Set<String> moving) {
        Set<String> moved = new HashSet<>();
        if (moving.isEmpty() && cluster.state().getUnreachable().isEmpty()) {
            Set<String> sessions = members().map(Node::session).collect(Collectors.toSet());
            Map<Boolean, List<String>> alive = held.values().stream()
                    .flatMap(shards -> CollectionConverters.asJava(shards).stream())
                    .collect(Collectors.partitioningBy(shard -> sessions.contains(EntityId.sessionOf(shard))));
            moved.addAll(alive.getOrDefault(false, List.of()));
            alive.getOrDefault(true, List.of()).stream()
                    .map(EntityId::familyOf)
                    .distinct()
                    .forEach(family -> even(workers(held, family), moved));
        }
        return Futures.successful(moved);
    }

    /** Moves a shard only where that lightens the busiest worker, as a moved market has ticks to play again. */
    private static void even(List<WorkerShards> workers, Set<String> moved) {
        while (!workers.isEmpty()) {
            WorkerShards busiest = Collections.max(workers, Comparator.comparingDouble(worker -> worker.load(0)));
            WorkerShards next = Collections.min(workers, WorkerShards.NEXT);
            if (next.load(1) >= busiest.load(0)) {
                return;
            }
            String shard = busiest.shards.remove(busiest.shards.size() - 1);
            next.shards.add(0, shard);
            moved.add(shard);
        }
    }

    /** The workers that are up and in reach. */
    private List<WorkerShards> workers(Map<ActorRef, IndexedSeq<String>> held, String family) {
        Set<Member> unreachable = cluster.state().getUnreachable();
        Map<Address, Capacity> capacities = new HashMap<>();
        members()
                .filter(member -> member.status() == MemberStatus.up() && !unreachable.contains(member))
                .forEach(member ->
                        Capacity.of(member).ifPresent(capacity -> capacities.put(member.address(), capacity)));
        List<WorkerShards> workers = new ArrayList<>();
        held.forEach((region, shards) -> {
            Address address = region.path().address();
            Capacity capacity = capacities.get(address.hasLocalScope() ? cluster.selfAddress() : address);
            if (capacity != null) {
                workers.add(new WorkerShards(
                        region,
                        capacity.threads(),
                        CollectionConverters.asJava(shards).stream()
                                .filter(shard -> EntityId.familyOf(shard).equals(family))
                                .collect(Collectors.toCollection(ArrayList::new))));
            }
        });
        return workers;
    }

    private Stream<Member> members() {
        return StreamSupport.stream(cluster.state().getMembers().spliterator(), false);
    }

    /** A worker's shards of one family. */
    private record WorkerShards(ActorRef region, int threads, List<String> shards) {
        static final Comparator<WorkerShards> NEXT = Comparator.<WorkerShards>comparingDouble(worker -> worker.load(1))
                .thenComparing(WorkerShards::region);

        double load(int more) {
            return (double) (shards.size() + more) / threads;
        }
    }
}
