package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import dev.marketloop.log.codec.Grant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.function.IntSupplier;
import java.util.regex.Pattern;

/**
 * Plays one schedule in a lab. The run is slowed while a fault lasts without holding it up, so that it is still live for
 * the next.
 */
final class Drill {
    private static final int SLOW = 1;
    private static final int BRISK = 40;
    private static final int FLAT_OUT = 10_000;
    /** How long the run stays live after a fault has been undone, for whatever that sets off. */
    private static final double AFTERMATH_SECONDS = 1.5;

    private final Lab lab;
    private final Schedule schedule;
    private final String run;
    private final List<Struck> struck = new ArrayList<>();
    private List<String> arguments;
    private Cli command;
    private int tick;
    private int pace;
    private int resumes;
    private String saidEarlier = "";

    /** A fault, and what is known so far of the run's recovery. */
    private static final class Struck {
        final Fault fault;
        final Wound wound;
        final int tick;
        final long nanos = System.nanoTime();
        /** The last tick that can be logged without the clock's moving on. */
        int open;

        double recovered = Double.NaN;
        double healed = Double.NaN;
        boolean resumed;

        Struck(Fault fault, Wound wound, int tick) {
            this.fault = fault;
            this.wound = wound;
            this.tick = tick;
            open = tick + Grant.LEAD;
        }

        double age() {
            return (System.nanoTime() - nanos) / 1e9;
        }

        boolean stalled() {
            return Double.isNaN(recovered);
        }

        synchronized void heal() throws Exception {
            if (Double.isNaN(healed)) {
                healed = age();
                wound.heal().run();
            }
        }
    }

    Drill(Lab lab, Schedule schedule) {
        this.lab = lab;
        this.schedule = schedule;
        run = schedule.name();
    }

    void play() throws Exception {
        lab.settle();
        start(schedule.subject().run(lab.folder(), run));
        for (Schedule.Blow blow : schedule.blows()) {
            await("tick " + blow.tick(), () -> BRISK, () -> tick >= blow.tick());
            endure(strike(blow));
        }
        await("the run's end", () -> FLAT_OUT, this::finished);
        schedule.subject().assertUndisturbed(command.finish(), run);
        for (Struck one : struck) {
            one.wound.afterwards().run();
        }
        lab.probe().forget(run);
    }

    List<Recoveries.Recovery> recoveries() {
        return struck.stream()
                .map(one ->
                        new Recoveries.Recovery(one.fault, one.tick, one.recovered, one.resumed, one.wound.evidence()))
                .toList();
    }

    private Struck strike(Schedule.Blow blow) throws Exception {
        Worker chosen = lab.workers().get(blow.choice() % lab.workers().size());
        if (blow.fault().needsMember() && !lab.busy(chosen)) {
            await(chosen + " to hold markets", () -> SLOW, () -> lab.busy(chosen));
        }

        Worker victim = blow.fault() == Fault.OLDEST_KILLED ? lab.oldest() : chosen;
        int wanted = blow.fault().takesTime() ? SLOW : BRISK;
        await("the run to take its pace", () -> wanted, () -> pace == wanted);
        assertThat(command.alive())
                .as("the run is live before the fault: %s", command.err())
                .isTrue();
        Wound wound = Wound.inflict(blow, lab, victim, command, run);
        readTick();
        assertThat(tick)
                .as("the fault struck while ticks were still to be played")
                .isLessThan(Subject.TICKS - Grant.LEAD);
        struck.add(new Struck(blow.fault(), wound, tick));
        return latest();
    }

    private void endure(Struck one) throws Exception {
        IntSupplier paced = () -> one.stalled() ? BRISK : SLOW;
        await(
                "the time to undo: " + one.wound.evidence(),
                paced,
                () -> one.resumed
                        || (one.age() >= one.wound.seconds() && !(one.wound.outlastsStall() && one.stalled())));
        // Some healing takes long, and the clock must be watched meanwhile.
        FutureTask<Boolean> healing = new FutureTask<>(() -> {
            one.heal();
            return true;
        });
        new Thread(healing, "healing").start();
        await(
                "the clock to move on after: " + one.wound.evidence(),
                paced,
                () -> healing.isDone()
                        && healing.get()
                        && !one.stalled()
                        && one.age() >= one.healed + AFTERMATH_SECONDS);
        if (one.fault.unreadable()) {
            Pattern place = Pattern.compile(one.wound.evidence().replaceAll(".* at (offset \\d+),.*", "$1") + "\\b");
            await(
                    "the record to be named",
                    paced,
                    () -> place.matcher(saidEarlier + command.err()).find());
        }
        if (one.fault.leavesGap()) {
            await("the gap to be reported", paced, () -> one.resumed && !one.stalled());
        }
    }

    private void await(String what, IntSupplier wanted, Callable<Boolean> done) throws Exception {
        try {
            Shell.await(what, () -> {
                look(wanted);
                if (done.call()) {
                    return true;
                }
                assertThat(command.alive() || command.finish().code() != 0 || done.call())
                        .as("the run ended before %s", what)
                        .isTrue();
                return false;
            });
        } catch (AssertionError e) {
            throw new AssertionError(
                    "at tick " + tick + ": " + e.getMessage() + "\nThe run said:\n" + Subject.said(command.err()), e);
        }
    }

    private boolean finished() throws Exception {
        return !command.alive() && command.finish().code() == 0;
    }

    private void look(IntSupplier wanted) throws Exception {
        if (!command.alive() && !finished()) {
            if (Broker.wasTooSlowFor(command)) {
                start(arguments);
            } else {
                resume(command.finish());
            }
        }
        readTick();
        if (!struck.isEmpty() && latest().stalled() && (tick > latest().open || finished())) {
            latest().recovered = latest().age();
        }
        Optional<Page> page = Page.of(command);
        int next = wanted.getAsInt();
        if (next != pace && page.isPresent() && lab.probe().pace(page.get(), next)) {
            pace = next;
        }
    }

    private void readTick() throws Exception {
        Optional<Page> page = Page.of(command);
        if (page.isPresent()) {
            tick = Math.max(tick, lab.probe().meter(page.get().address(), "marketloop_tick"));
        }
    }

    /** Each fault may cost one resume. */
    private void resume(Cli.Ran stopped) throws Exception {
        assertThat(++resumes).as("stops, of which each needs a fault").isLessThanOrEqualTo(struck.size());
        Struck one = latest();
        if (one.fault != Fault.STARTER_KILLED || one.resumed) {
            Subject.assertStoppedClearly(stopped);
        }
        if (one.fault.leavesGap()) {
            assertThat(stopped.err()).containsPattern("(?m)^marketloop: .*\\bgap\\b");
        }
        one.heal();
        saidEarlier += stopped.err();
        one.resumed = true;
        one.recovered = Double.NaN;
        one.open = tick + Grant.LEAD;
        start(List.of("resume", run, "--json"));
    }

    private void start(List<String> words) throws Exception {
        arguments = words;
        pace = BRISK;
        command = lab.start(Shell.words(words, "--set=simulation.pace=" + BRISK));
    }

    private Struck latest() {
        return struck.get(struck.size() - 1);
    }
}
