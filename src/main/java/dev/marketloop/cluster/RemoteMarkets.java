package dev.marketloop.cluster;

import akka.actor.typed.javadsl.ActorContext;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.model.Failure;
import dev.marketloop.simulation.Markets;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A run's markets as sharded entities. Orders and reports both say "up to this tick", so a later one replaces a lost one. */
final class RemoteMarkets implements Markets {
    /** Enough shards to deal evenly, also among some workers that join later. */
    private static final int LEAST_SHARDS = 48;

    private static final int SHARDS_PER_WORKER = 12;

    private final Coordinator coordinator;
    private final String[] names;
    private final int[] logged;
    private final ResponseTimer[] timers;
    private @Nullable Listener listener;
    private int granted;
    private int sent;
    private int intervened;

    /** No tick from this one on can become whole, as a game has failed in it. */
    private int failed = Integer.MAX_VALUE;

    RemoteMarkets(Coordinator coordinator, int count, int tick) {
        this.coordinator = coordinator;
        int shards =
                Math.max(LEAST_SHARDS, SHARDS_PER_WORKER * coordinator.workers().size());
        names = IntStream.range(0, count)
                .mapToObj(index -> coordinator
                        .id(EntityId.Kind.MARKET, index % shards, index + 1)
                        .name())
                .toArray(String[]::new);
        logged = new int[count];
        Arrays.fill(logged, tick);
        timers = Stream.generate(ResponseTimer::new).limit(count).toArray(ResponseTimer[]::new);
        granted = tick;
        sent = tick;
    }

    @Override
    public synchronized void open(ActorContext<?> clock, Listener listener) {
        this.listener = listener;
    }

    /** Grants that come together go out as one order. */
    @Override
    public synchronized void play(Grant grant) {
        if (granted == sent) {
            coordinator.soon(this::order);
        }
        granted = grant.tick();
        intervened = grant.interventions().isEmpty() && grant.moves().isEmpty() ? intervened : grant.tick();
    }

    @Override
    public synchronized String doing(int market) {
        return coordinator.doing(timers[market - 1]);
    }

    synchronized void hear(Message message) {
        if (message instanceof Message.Played played) {
            for (int k = 0; k < played.markets().length; k++) {
                int index = played.markets()[k] - 1;
                while (logged[index] < Math.min(played.ticks()[k], granted)) {
                    timers[index].reset();
                    Objects.requireNonNull(listener).logged(index + 1, ++logged[index]);
                }
            }
        } else if (message instanceof Message.GameFailed failure) {
            failed = Math.min(failed, failure.tick());
            timers[failure.market() - 1].reset();
            Objects.requireNonNull(listener).failed(failure.tick(), new Failure(failure.why()));
        } else if (message instanceof Message.StatusReport statusReport) {
            EntityId id = EntityId.parse(statusReport.entity());
            if (id.kind() == EntityId.Kind.MARKET) {
                timers[id.index() - 1].hear(statusReport);
            }
        }
    }

    synchronized void round() {
        for (int index = 0; index < names.length; index++) {
            if (logged[index] < Math.min(sent, failed - 1) && timers[index].isDue()) {
                send(index, true);
                coordinator.judge("market " + (index + 1), timers[index]);
            }
        }
    }

    private synchronized void order() {
        for (int index = 0; index < names.length; index++) {
            if (logged[index] >= sent) {
                timers[index].reset();
            }
            send(index, false);
        }
        sent = granted;
    }

    private void send(int index, boolean probe) {
        coordinator.send(new Message.Play(names[index], coordinator.self(), logged[index], granted, intervened, probe));
    }
}
