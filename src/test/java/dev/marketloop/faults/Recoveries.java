package dev.marketloop.faults;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The record of what each fault cost. Every lane appends to one file, and the summary is of all that is in it. */
final class Recoveries {
    private static final Path FILE = Jvm.FOLDER.resolve("recoveries.tsv");

    /** {@code seconds} run from the fault until the clock has passed every tick that was open then. */
    record Recovery(Fault fault, int tick, double seconds, boolean resumed, String evidence) {}

    private Recoveries() {}

    /** A line for each fault: schedule, verdict, fault, tick, seconds, whether it took a resume, and what was done. */
    static void add(Schedule schedule, boolean passed, List<Recovery> recoveries) throws IOException {
        String start = schedule.name() + "\t" + (passed ? "passed" : "FAILED");
        String lines = recoveries.stream()
                .map(one -> String.format(
                        Locale.ROOT,
                        "%s\t%s\t%d\t%.1f\t%b\t%s\n",
                        start,
                        one.fault().label(),
                        one.tick(),
                        one.seconds(),
                        one.resumed(),
                        one.evidence()))
                .collect(Collectors.joining());
        Files.createDirectories(Jvm.FOLDER);
        Files.writeString(
                FILE, lines.isEmpty() ? start + "\n" : lines, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }

    static String summary() throws IOException {
        List<String[]> lines = Files.exists(FILE)
                ? Files.readAllLines(FILE).stream()
                        .map(line -> line.split("\t", -1))
                        .toList()
                : List.of();
        StringBuilder text = new StringBuilder(FILE + "\n");
        for (String verdict : List.of("passed", "FAILED")) {
            long count = lines.stream()
                    .filter(line -> line[1].equals(verdict))
                    .map(line -> line[0])
                    .distinct()
                    .count();
            text.append("Schedules that ")
                    .append(verdict)
                    .append(": ")
                    .append(count)
                    .append('\n');
        }
        text.append("| fault | count | resumed | median s | longest s |\n|---|---|---|---|---|\n");
        for (Fault fault : Fault.values()) {
            List<String[]> own = lines.stream()
                    .filter(line -> line[1].equals("passed") && line[2].equals(fault.label()))
                    .toList();
            double[] seconds = own.stream()
                    .mapToDouble(line -> Double.parseDouble(line[4]))
                    .sorted()
                    .toArray();
            int count = seconds.length;
            if (count > 0) {
                text.append(String.format(
                        Locale.ROOT,
                        "| %s | %d | %d | %.1f | %.1f |\n",
                        fault.label(),
                        count,
                        own.stream()
                                .filter(line -> Boolean.parseBoolean(line[5]))
                                .count(),
                        (seconds[(count - 1) / 2] + seconds[count / 2]) / 2,
                        seconds[count - 1]));
            }
        }
        return text.toString();
    }
}
