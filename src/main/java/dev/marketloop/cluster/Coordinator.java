package dev.marketloop.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Props;
import akka.actor.typed.javadsl.Behaviors;
import dev.marketloop.input.InputException;
import dev.marketloop.log.codec.TableBytes;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.simulation.Markets;
import dev.marketloop.table.Data;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The node of a command that gives out work and hosts none. Workers fetch the job from it as documents, and it
 * repeats each request until it is answered.
 * If the cluster fails it, {@link #lost} says why.
 */
public final class Coordinator implements AutoCloseable {
    private static final int PIECE_BYTES = 500_000;
    private static final long ROUND_MILLIS = 500;
    private static final long POLL_NANOS = 20_000_000;
    private static final long MENTION_NANOS = 3_000_000_000L;

    private final ClusterOptions options;
    private final Node node;
    private final ActorRef<Message.Request> region;
    private final ActorRef<Message> self;
    private final Duration patience;
    private final Map<String, byte[]> documents = new ConcurrentHashMap<>();
    private final CompletableFuture<Failure> lost = new CompletableFuture<>();
    private final PendingCalls calls = new PendingCalls(this);
    private final ScheduledExecutorService scheduler =
            Executors.newSingleThreadScheduledExecutor(Workers.daemons("coordinator"));
    private volatile @Nullable RemoteMarkets markets;

    /** Begins to join the cluster, without waiting. */
    public Coordinator(ClusterOptions options, NodeLoad load) {
        this.options = options;
        node = new Node(options, null, load);
        patience = node.system().settings().config().getDuration("marketloop.patience");
        region = node.shard(id -> Behaviors.empty());
        self = node.system()
                .systemActorOf(
                        Behaviors.<Message>receiveMessage(message -> {
                            hear(message);
                            return Behaviors.same();
                        }),
                        "desk",
                        Props.empty());
    }

    /** Waits until it is in a cluster that has a worker. */
    public void join(Consumer<String> say, BooleanSupplier stopped) {
        if (!await(node::isUp, patience.dividedBy(2), stopped, () -> {})) {
            throw new InputException(
                    options.place(),
                    "no cluster let this node in within "
                            + patience.dividedBy(2).toSeconds() + " seconds",
                    "Check that a worker listens there, spelt just so, that it can reach " + node.address()
                            + ", and that both have the same --cluster-tls authority and subject, or none");
        }
        if (!await(
                () -> !node.workers().isEmpty(),
                patience,
                stopped,
                () -> say.accept("The cluster has no worker yet. Waiting for one."))) {
            throw new InputException(
                    options.place(), "the cluster has no worker", "Start one with 'marketloop worker'");
        }
        Future<?> unused = scheduler.scheduleWithFixedDelay(this::round, 0, ROUND_MILLIS, TimeUnit.MILLISECONDS);
    }

    public List<Capacity> workers() {
        return node.workers();
    }

    /** Lets the workers fetch a document, in place of any earlier one of this name. */
    public void offer(String name, Data document) {
        documents.put(name, TableBytes.bytes(document));
    }

    public void withdraw(String name) {
        documents.remove(name);
    }

    /** The markets of the run, which all stand after this tick. */
    public Markets markets(int count, int tick) {
        RemoteMarkets made = new RemoteMarkets(this, count, tick);
        markets = made;
        return made;
    }

    /** Puts a question to the task that holds a group's rows. Tasks of one group lie on one worker. */
    public CompletableFuture<Data> askRows(int group, int task, Data question) {
        return calls.call(id(EntityId.Kind.ROWS, group, task), question);
    }

    /** Puts a question to a task that holds nothing. */
    public CompletableFuture<Data> askSlot(int slot, Data question) {
        return calls.call(id(EntityId.Kind.SLOT, slot, slot), question);
    }

    public Optional<Failure> lost() {
        return lost.isDone() ? Optional.of(lost.join()) : Optional.empty();
    }

    @Override
    public void close() {
        lose("the command is ending.");
        scheduler.shutdownNow();
        node.close();
    }

    EntityId id(EntityId.Kind kind, int shard, int index) {
        return new EntityId(node.session(), kind, shard, index);
    }

    ActorRef<Message> self() {
        return self;
    }

    void send(Message.Request request) {
        region.tell(request);
    }

    void soon(Runnable work) {
        if (!lost.isDone()) {
            scheduler.execute(work);
        }
    }

    String doing(ResponseTimer timer) {
        return timer.doing(node);
    }

    /** Gives up on the cluster if this entity has been silent or in trouble for too long. */
    void judge(String who, ResponseTimer timer) {
        if (timer.exceeds(patience)) {
            lose("for " + patience.toSeconds() + " seconds the cluster has not got on: " + who + " " + doing(timer)
                    + ". Check the workers and their way to Kafka.");
        }
    }

    private void lose(String why) {
        if (lost.complete(new Failure(why))) {
            calls.failAll();
        }
    }

    private void round() {
        node.count();
        if (node.isOut()) {
            lose(
                    "this node was put out of the cluster, having lost touch with most of it. Check the network and the workers.");
        }
        if (!lost.isDone()) {
            calls.round();
            Optional.ofNullable(markets).ifPresent(RemoteMarkets::round);
        }
    }

    private void hear(Message message) {
        if (message instanceof Message.Fetch fetch) {
            byte[] whole = documents.getOrDefault(fetch.document(), new byte[0]);
            int from = (int) Math.min(whole.length, (long) fetch.piece() * PIECE_BYTES);
            fetch.replyTo()
                    .tell(new Message.Piece(
                            -Math.floorDiv(-whole.length, PIECE_BYTES),
                            Arrays.copyOfRange(whole, from, from + Math.min(PIECE_BYTES, whole.length - from))));
        } else if (message instanceof Message.Unfit unfit) {
            lose(unfit.why());
        } else if (!calls.hear(message)) {
            Optional.ofNullable(markets).ifPresent(own -> own.hear(message));
        }
    }

    private static boolean await(BooleanSupplier ready, Duration most, BooleanSupplier stopped, Runnable mention) {
        long began = System.nanoTime();
        boolean mentioned = false;
        while (!ready.getAsBoolean()) {
            long waited = System.nanoTime() - began;
            if (stopped.getAsBoolean()) {
                throw new Failure("stopped before the cluster was ready.");
            }
            if (waited > most.toNanos()) {
                return false;
            }
            if (waited > MENTION_NANOS && !mentioned) {
                mentioned = true;
                mention.run();
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
        return true;
    }
}
