package dev.marketloop.faults;

import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each kind of fault once, or the schedules that {@code -Dfaults.seeds} names, as in {@code 1-50} or {@code 3,17}. */
@Tag("faults")
class ScheduleTest {
    private static Lab lab;

    static Stream<Schedule> schedules() {
        String seeds = System.getProperty("faults.seeds", "");
        Stream<Schedule> all = seeds.isEmpty()
                ? Schedule.eachFaultOnce().stream()
                : Stream.of(seeds.split(",", -1))
                        .map(range -> range.split("-", 2))
                        .flatMapToInt(ends -> IntStream.rangeClosed(
                                Integer.parseInt(ends[0]), Integer.parseInt(ends[ends.length - 1])))
                        .mapToObj(Schedule::of);
        // In this order the lab is built only twice.
        return all.filter(schedule -> schedule.name().matches(System.getProperty("faults.only", ".*")))
                .sorted(Comparator.comparing(Schedule::brokers));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("schedules")
    @Timeout(1200)
    void theRunEndsAsTheUndisturbedOneDoes(Schedule schedule) throws Exception {
        Network.assumePossible();
        if (lab == null || lab.brokers().size() != schedule.brokers()) {
            clearAway();
            lab = new Lab(schedule.brokers());
        }
        Drill drill = new Drill(lab, schedule);
        try {
            drill.play();
            Recoveries.add(schedule, true, drill.recoveries());
        } catch (Exception | AssertionError e) {
            Recoveries.add(schedule, false, drill.recoveries());
            Path evidence = lab.folder();
            lab.close();
            lab = null;
            throw new AssertionError(
                    schedule + ", with every process's output in " + evidence + ": " + e.getMessage(), e);
        }
    }

    @AfterAll
    static void summarise() throws Exception {
        clearAway();
        System.out.println(Recoveries.summary());
    }

    private static void clearAway() throws Exception {
        if (lab != null) {
            lab.close();
            PathUtils.deleteDirectory(lab.folder());
            lab = null;
        }
    }
}
