package dev.marketloop.faults;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** A study, and the faults that strike its run. The seed fixes these; the system's timing is left to chance. */
record Schedule(String name, Subject subject, List<Blow> blows) {
    static final int MOST_FAULTS = 3;

    /** This leaves the run enough ticks to be live while three faults play out. */
    private static final int LAST_TICK = 360;

    private static final List<Fault> FAULTS = List.of(Fault.values());

    /** {@code choice} settles the rest: which worker or record, and for how long. */
    record Blow(Fault fault, int tick, int choice) {
        @Override
        public String toString() {
            return fault.label() + " at " + tick;
        }
    }

    static Schedule of(int seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int count = new int[] {1, 1, 1, 2, 2, MOST_FAULTS}[random.nextInt(6)];
        return of(
                "seed-" + seed,
                random.nextBoolean() ? Subject.WHOLE : Subject.TRIMMED,
                random,
                random.ints(count, 0, FAULTS.size()).mapToObj(FAULTS::get).toList());
    }

    /** Each kind of fault once, three to a run. */
    static List<Schedule> eachFaultOnce() {

        int runs = (FAULTS.size() + MOST_FAULTS - 1) / MOST_FAULTS;
        return IntStream.range(0, runs)
                .mapToObj(run -> of(
                        "short-" + (run + 1),
                        run % 2 == 0 ? Subject.WHOLE : Subject.TRIMMED,
                        new SplittableRandom(-run),
                        FAULTS.stream()
                                .filter(fault -> FAULTS.indexOf(fault) % runs == run)
                                .toList()))
                .toList();
    }

    private static Schedule of(String name, Subject subject, SplittableRandom random, List<Fault> faults) {
        int[] ticks = random.ints(faults.size(), 5, LAST_TICK).sorted().toArray();
        List<Blow> blows = new ArrayList<>();
        for (Fault fault : faults) {
            blows.add(new Blow(fault, ticks[blows.size()], random.nextInt(1 << 20)));
        }
        return new Schedule(name, subject, blows);
    }

    int brokers() {
        return blows.stream().anyMatch(blow -> blow.fault() == Fault.ONE_BROKER_OF_THREE_KILLED) ? 3 : 1;
    }

    @Override
    public String toString() {
        return name + " " + subject + " " + blows;
    }
}
