package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.util.List;

/**
 * A fault that has struck, and how it ends.
 *
 * @param seconds how long it lasts at the least
 * @param outlastsStall whether it also lasts until the run has gone on in spite of it, or has stopped
 * @param heal undoes it
 * @param afterwards is done once the run is over
 */
record Wound(String evidence, int seconds, boolean outlastsStall, Step heal, Step afterwards) {
    interface Step {
        void run() throws Exception;
    }

    private static final Step NOTHING = () -> {};
    private static final int KILLED = 137;
    /** Within the cluster's patience. */
    private static final int BRIEFLY = 2;
    /** Beyond it. */
    private static final int LONG = 15;
    /** Does the deed, and checks that it was done. A {@code victim} is given for the faults that need a worker. */
    static Wound inflict(Schedule.Blow blow, Lab lab, Worker victim, Cli starter, String run) throws Exception {
        int choice = blow.choice();
        boolean heads = choice / 8 % 2 == 0;
        return switch (blow.fault()) {
            // Back at once, a worker meets its own former self among the members.
            case WORKER_KILLED, OLDEST_KILLED -> {
                kill(victim.process());
                yield new Wound(
                        "killed " + victim + (heads ? "" : ", and started it at once"),
                        0,
                        heads,
                        victim::start,
                        NOTHING);
            }
            case STARTER_KILLED -> {
                kill(starter);
                yield new Wound("killed the starting node", 0, false, NOTHING, NOTHING);
            }
            case BROKER_KILLED -> kill(lab.brokers(), false);
            case ONE_BROKER_OF_THREE_KILLED -> kill(List.of(lab.brokers().get(choice % 3)), true);
            case WORKER_FROZEN_BRIEFLY -> freeze(victim, BRIEFLY, false);
            case WORKER_FROZEN_LONG -> freeze(victim, LONG, true);
            case WORKER_JOINS -> {
                Worker newcomer = lab.newcomer();
                Shell.await("markets to move to " + newcomer, () -> lab.busy(newcomer));
                yield new Wound(newcomer + " joined, and took markets", BRIEFLY, false, NOTHING, () -> leave(newcomer));
            }
            case WORKER_LEAVES -> {
                victim.process().interrupt();
                yield new Wound(
                        victim + " was told to leave",
                        0,
                        false,
                        () -> {
                            leave(victim);
                            victim.start();
                        },
                        NOTHING);
            }
            case WORKER_CUT_OFF -> cut(victim, lab.peers(victim), heads ? LONG : BRIEFLY, heads);
            case TWO_WORKERS_CUT_APART -> {
                Worker other = lab.workers()
                        .get((lab.workers().indexOf(victim) + 1) % lab.workers().size());
                yield cut(victim, List.of(other.host()), LONG, false);
            }
            case WORKER_CUT_FROM_KAFKA -> {
                boolean forGood = choice / 8 % 3 == 0;
                yield cut(victim, lab.brokers().stream().map(Broker::host).toList(), 2 * BRIEFLY, forGood);
            }
            case TOPIC_TRIMMED -> {
                // Readers that keep up would otherwise have read whatever is cut.
                Shell.freeze(starter);
                String done = lab.probe().damage(run, blow.fault(), choice);
                Shell.thaw(starter);
                yield new Wound(done, 0, false, NOTHING, NOTHING);
            }
            case RECORD_DUPLICATED, RECORD_TRUNCATED, RECORD_FOREIGN, RECORD_NEWER, TOPIC_DELETED ->
                new Wound(lab.probe().damage(run, blow.fault(), choice), 0, false, NOTHING, NOTHING);
        };
    }

    private static void kill(Cli process) throws Exception {
        process.kill();
        Cli.Ran ran = process.finish();
        assertThat(ran.code()).as("it had ended before the kill: %s", ran.err()).isEqualTo(KILLED);
    }

    private static Wound kill(List<Broker> brokers, boolean outlastsStall) throws Exception {
        for (Broker broker : brokers) {
            kill(broker.process());
        }
        return new Wound(
                "killed " + brokers.stream().map(Broker::address).toList(),
                0,
                outlastsStall,
                () -> {
                    for (Broker broker : brokers) {
                        broker.start();
                    }
                    for (Broker broker : brokers) {
                        broker.awaitServing();
                    }
                },
                NOTHING);
    }

    private static Wound freeze(Worker worker, int seconds, boolean outlastsStall) throws Exception {
        Shell.freeze(worker.process());
        return new Wound(
                "froze " + worker + length(seconds, outlastsStall),
                seconds,
                outlastsStall,
                () -> Shell.thaw(worker.process()),
                NOTHING);
    }

    private static Wound cut(Worker worker, List<Host> others, int seconds, boolean outlastsStall) throws Exception {
        Network.cut(worker.host(), others);
        return new Wound(
                "cut " + worker + " from " + others.stream().map(Host::address).toList()
                        + length(seconds, outlastsStall),
                seconds,
                outlastsStall,
                () -> {
                    assertThat(Network.hears(worker.host(), others.get(0)))
                            .as("the cut let something through")
                            .isFalse();
                    Network.mend(worker.host(), others);
                },
                NOTHING);
    }

    private static void leave(Worker worker) throws Exception {
        worker.process().interrupt();
        Shell.await(worker + " to leave", () -> !worker.process().alive());
        assertThat(worker.process().err()).doesNotContain("\tat ");
    }

    private static String length(int seconds, boolean outlastsStall) {
        return " for " + seconds + " s" + (outlastsStall ? ", and until the run went on or stopped" : "");
    }
}
