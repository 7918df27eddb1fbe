package dev.marketloop.models.choice.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.table.Groups;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Detects when {@code chosen} holds ranks or codes, which would give nonsense as counts. Counts can look like a code in any one
 * situation, so nearly all situations must agree, and the table is refused as a whole.
 */
final class ChosenCodes {
    private static final int FEWEST = 5;
    private static final int MOST_READ = 1000;
    private static final double NEARLY_ALL = 0.95;

    /** A situation's available alternatives: their values of {@code chosen}, and the numbers that they go by. */
    private record Task(double[] values, double[] labels) {
        double[] positive() {
            return Arrays.stream(values).filter(value -> value > 0).sorted().toArray();
        }

        boolean oneAndTwo() {
            return Arrays.equals(Arrays.stream(values).distinct().sorted().toArray(), new double[] {1, 2});
        }

        /** Some may be unranked, and tied ones share the better rank. */
        boolean ranks() {
            double[] ranks = positive();
            return ranks[ranks.length - 1] > 1
                    && ranks[0] == 1
                    && IntStream.range(1, ranks.length).allMatch(i -> ranks[i] == i + 1 || ranks[i] == ranks[i - 1]);
        }

        boolean sameThroughout() {
            return values[0] == Math.rint(values[0]) && Arrays.stream(values).allMatch(value -> value == values[0]);
        }

        boolean ownNumber() {
            return positive().length == 1
                    && IntStream.range(0, values.length).anyMatch(j -> values[j] > 0 && values[j] == labels[j]);
        }
    }

    private ChosenCodes() {}

    static void refuse(Situations situations) {
        if (areFlags(situations)) {
            return;
        }
        List<Task> tasks = tasks(situations);
        if (nearlyAll(tasks, Task::oneAndTwo)) {
            throw refusal(situations, "1 and 2, which are likely codes for yes and no, or ranks", "chosen == 1");
        }
        if (nearlyAll(tasks, Task::ranks)) {
            throw refusal(situations, "1, 2 and so on in each situation, which are likely ranks", "chosen == 1");
        }
        // A lone 1 for the alternative numbered 1 says nothing either way.
        List<Task> telling = tasks.stream()
                .filter(task -> !task.ownNumber() || task.positive()[0] > 1)
                .toList();
        if (nearlyAll(tasks, Task::sameThroughout) || nearlyAll(telling, Task::ownNumber)) {
            throw refusal(situations, "what is likely the number of the winning alternative", "chosen == alternative");
        }
    }

    /** The usual case, told quickly: each situation of the sample has an available alternative at 0, and none above 1. */
    private static boolean areFlags(Situations situations) {
        Groups groups = situations.groups;
        for (int s = 0; s < groups.count(); s += 1 + groups.count() / MOST_READ) {
            boolean passed = false;
            for (int row : groups.rowsOf(s)) {
                if (situations.recorded.at(row) > 1) {
                    return false;
                }
                passed |= situations.recorded.at(row) == 0 && situations.available(row);
            }
            if (!passed) {
                return false;
            }
        }
        return true;
    }

    private static RuntimeException refusal(Situations situations, String meaning, String formula) {
        return situations.table.refuse(
                "'chosen' holds " + meaning + ", and read as counts of choices it would give wrong estimates",
                "Make it 1 for the choice and 0 otherwise, as with derive: {chosen: " + formula
                        + "}. If it does hold counts, add 'response: counts' to the spec, or for ranks 'response: ranks'");
    }

    private static boolean nearlyAll(List<Task> tasks, Predicate<Task> pattern) {
        return nearlyAll(tasks.stream().filter(pattern).count(), tasks.size());
    }

    static boolean nearlyAll(long count, int situations) {
        return count >= FEWEST && count >= NEARLY_ALL * situations;
    }

    /** A sample of situations from across the table that have several alternatives and a recorded choice. */
    private static List<Task> tasks(Situations situations) {
        List<Task> tasks = new ArrayList<>();
        double[] numbers = situations.alternatives.labels().stream()
                .mapToDouble(Decimals::parse)
                .toArray();
        int count = situations.groups.count();
        for (int s = 0; s < count; s += 1 + count / MOST_READ) {
            int[] all = situations.groups.rowsOf(s);
            int[] open = IntStream.range(0, all.length)
                    .filter(i -> situations.available(all[i]))
                    .toArray();
            Task task = new Task(
                    IntStream.of(open)
                            .mapToDouble(i -> situations.recorded.at(all[i]))
                            .toArray(),
                    IntStream.of(open)
                            .mapToDouble(i -> Double.isNaN(numbers[situations.alternative[all[i]]])
                                    ? i + 1
                                    : numbers[situations.alternative[all[i]]])
                            .toArray());
            if (open.length > 1 && task.positive().length > 0) {
                tasks.add(task);
            }
        }
        return tasks;
    }
}
