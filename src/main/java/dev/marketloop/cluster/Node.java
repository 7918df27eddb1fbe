package dev.marketloop.cluster;

import akka.actor.Address;
import akka.actor.BootstrapSetup;
import akka.actor.setup.ActorSystemSetup;
import akka.actor.setup.Setup;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.Behaviors;
import akka.cluster.Cluster;
import akka.cluster.Member;
import akka.cluster.MemberStatus;
import akka.cluster.sharding.typed.ShardingMessageExtractor;
import akka.cluster.sharding.typed.javadsl.ClusterSharding;
import akka.cluster.sharding.typed.javadsl.Entity;
import akka.cluster.sharding.typed.javadsl.EntityTypeKey;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.marketloop.input.InputException;
import dev.marketloop.observe.NodeLoad;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** One member of the cluster, from its joining to its leaving. A node that has been put out cannot come back. */
final class Node implements AutoCloseable {
    private static final String NAME = "marketloop";
    private static final long LEAVE_SECONDS = 30;

    /** Hands the meters to the codec, which Akka makes. */
    static final class Counting extends Setup {
        final NodeLoad load;

        Counting(NodeLoad load) {
            this.load = load;
        }
    }

    private final ActorSystem<Void> system;
    private final Cluster cluster;
    private final NodeLoad load;

    /** {@code capacity} is null for a node that hosts nothing. */
    Node(ClusterOptions options, @Nullable Capacity capacity, NodeLoad load) {
        this.load = load;
        requireFree(options.listen());
        system = ActorSystem.create(
                Behaviors.empty(),
                NAME,
                ActorSystemSetup.create(BootstrapSetup.create(config(options, capacity)), new Counting(load)));
        cluster = Cluster.get(system);
        cluster.joinSeedNodes(
                options.seeds().isEmpty()
                        ? List.of(cluster.selfAddress())
                        : options.seeds().stream()
                                .map(seed -> new Address("akka", NAME, seed.host(), seed.port()))
                                .toList());
    }

    /** The shard region, which routes requests to entities. Only workers host entities. */
    ActorRef<Message.Request> shard(Function<EntityId, Behavior<Message.ForEntity>> entities) {
        ShardingMessageExtractor<Message.Request, Message.ForEntity> names = new ShardingMessageExtractor<>() {
            @Override
            public String entityId(Message.Request request) {
                return request.entity();
            }

            @Override
            public String shardId(String entity) {
                return EntityId.shardOf(entity);
            }

            @Override
            public Message.ForEntity unwrapMessage(Message.Request request) {
                return request;
            }
        };
        return ClusterSharding.get(system)
                .init(Entity.of(
                                EntityTypeKey.create(Message.ForEntity.class, "work"),
                                context -> entities.apply(EntityId.parse(context.getEntityId())))
                        .withRole(Capacity.WORKER)
                        .withAllocationStrategy(new EvenShards(cluster))
                        .withMessageExtractor(names));
    }

    ActorSystem<Void> system() {
        return system;
    }

    String address() {
        return where(cluster.selfAddress());
    }

    String session() {
        return session(cluster.selfMember());
    }

    static String session(Member member) {
        return Long.toUnsignedString(member.uniqueAddress().longUid(), Character.MAX_RADIX);
    }

    boolean isUp() {
        return !cluster.isTerminated() && cluster.selfMember().status() == MemberStatus.up();
    }

    boolean isAlone() {
        return isUp() && cluster.state().members().size() == 1;
    }

    /** Whether it has been put out of the cluster, or has left. */
    boolean isOut() {
        return cluster.isTerminated()
                || system.getWhenTerminated().toCompletableFuture().isDone();
    }

    List<Capacity> workers() {
        return StreamSupport.stream(cluster.state().getMembers().spliterator(), false)
                .filter(member -> member.status() == MemberStatus.up())
                .flatMap(member -> Capacity.of(member).stream())
                .toList();
    }

    List<String> unreachable() {
        return cluster.state().getUnreachable().stream()
                .map(member -> where(member.address()))
                .sorted()
                .toList();
    }

    /** Brings the meters up to date. */
    void count() {
        load.members.set(isUp() ? cluster.state().members().size() : 0);
        load.unreachable.set(isUp() ? cluster.state().unreachable().size() : 0);
    }

    /** Leaves in good order, handing over its shards, if the cluster lets it do so soon. */
    @Override
    public void close() {
        system.terminate();
        system.getWhenTerminated()
                .toCompletableFuture()
                .handle((done, failure) -> true)
                .completeOnTimeout(false, LEAVE_SECONDS, TimeUnit.SECONDS)
                .join();
        count();
    }

    private static String where(Address address) {
        return address.getHost().orElse("") + ":" + address.getPort().orElse(0);
    }

    /** Akka's own failure is slow, and names neither the flag nor a remedy. */
    private static void requireFree(ClusterOptions.Place place) {
        try (ServerSocket probe = new ServerSocket()) {
            probe.bind(new InetSocketAddress(InetAddress.getAllByName(place.host())[0], place.port()));
        } catch (IOException e) {
            throw new InputException(
                    "--listen " + place,
                    "it cannot be listened on (" + e.getMessage() + ")",
                    "Give a free port on an address of this machine");
        }
    }

    /** System properties may tune the file's settings, but not those that the flags and safety decide. */
    private static Config config(ClusterOptions options, @Nullable Capacity capacity) {
        Map<String, Object> fixed = new HashMap<>(Map.of(
                "akka.remote.artery.canonical.hostname",
                options.listen().host(),
                "akka.remote.artery.bind.hostname",
                options.listen().host(),
                "akka.remote.artery.canonical.port",
                options.listen().port(),
                "akka.remote.artery.transport",
                options.tls() == null ? "tcp" : "tls-tcp",
                "akka.actor.allow-java-serialization",
                false,
                "akka.cluster.roles",
                capacity == null ? List.of() : capacity.roles(),
                "marketloop.threads",
                capacity == null ? 1 : capacity.threads()));
        if (options.tls() != null) {
            fixed.put(
                    "akka.remote.artery.ssl.rotating-keys-engine.secret-mount-point",
                    options.tls().toAbsolutePath().toString());
        }
        return ConfigFactory.parseMap(fixed)
                .withFallback(ConfigFactory.defaultOverrides())
                .withFallback(ConfigFactory.parseResources(Node.class, "cluster.conf"))
                .withFallback(ConfigFactory.defaultReferenceUnresolved())
                .resolve();
    }
}
