package dev.marketloop.model.choice;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A long table's rows, checked and gathered into situations. */
final class Situations {
    final Table table;
    final Ids alternatives = new Ids();
    /** Each situation's rows, the unavailable ones included. */
    final Groups groups;

    // By row.
    final int[] alternative;
    final Factor chosen;
    final Factor weight;
    private final Factor offered;

    Situations(Table table) {
        this.table = table;
        alternative = table.ids("alternative", alternatives);
        chosen = amounts("chosen");
        offered = table.has("available") ? amounts("available") : Factor.ONE;
        weight = table.has("weight") ? amounts("weight") : Factor.ONE;
        groups = gather(table);
        int[] lastSeenIn = new int[alternatives.size()];
        Arrays.fill(lastSeenIn, -1);
        for (int s = 0; s < groups.count(); s++) {
            check(s, lastSeenIn);
        }
    }

    boolean available(int row) {
        return offered.at(row) > 0;
    }

    /** Different people may use the same ids for their situations. */
    private static Groups gather(Table table) {
        int[] person = table.has("person") ? table.ids("person", new Ids()) : null;
        int[] codes = table.column("situation") instanceof Column.Integers whole ? ranks(whole.values()) : null;
        int count;
        if (codes == null) {
            Ids ids = new Ids();
            codes = table.ids("situation", ids);
            count = ids.size();
        } else {
            count = codes.length == 0 ? 0 : codes[codes.length - 1] + 1;
        }
        if (person == null || !shared(codes, count, person)) {
            return Groups.of(codes, count);
        }
        Ids pairs = new Ids();
        for (int row = 0; row < codes.length; row++) {
            codes[row] = pairs.code((long) person[row] * count + codes[row]);
        }
        return Groups.of(codes, pairs.size());
    }

    /** The codes of ids that never fall, which need no looking up; null if they do. */
    private static int @Nullable [] ranks(int[] ids) {
        int[] ranks = new int[ids.length];
        for (int row = 1; row < ids.length; row++) {
            if (ids[row] < ids[row - 1]) {
                return null;
            }
            ranks[row] = ranks[row - 1] + (ids[row] > ids[row - 1] ? 1 : 0);
        }
        return ranks;
    }

    private static boolean shared(int[] situation, int count, int[] person) {
        int[] owner = new int[count];
        for (int row = 0; row < situation.length; row++) {
            if (owner[situation[row]] > 0 && owner[situation[row]] != person[row] + 1) {
                return true;
            }
            owner[situation[row]] = person[row] + 1;
        }
        return false;
    }

    /** For each situation, the same person's one before it, or -1. Situations sort as numbers if all are, and else as text. */
    int[] previous() {
        int[] person = table.ids("person", new Ids());
        Column labels = table.column("situation");
        double[] numbers = IntStream.range(0, groups.count())
                .mapToDouble(s -> labels.number(groups.row(s, 0)))
                .toArray();
        Comparator<Integer> inTime = Arrays.stream(numbers).anyMatch(Double::isNaN)
                ? Comparator.comparing(s -> labels.text(groups.row(s, 0)))
                : Comparator.comparingDouble(s -> numbers[s]);
        ToIntFunction<Integer> who = s -> person[groups.row(s, 0)];
        List<Integer> order = IntStream.range(0, groups.count())
                .boxed()
                .sorted(Comparator.comparingInt(who).thenComparing(inTime))
                .toList();
        int[] previous = new int[groups.count()];
        for (int i = 0; i < order.size(); i++) {
            previous[order.get(i)] =
                    i > 0 && who.applyAsInt(order.get(i)) == who.applyAsInt(order.get(i - 1)) ? order.get(i - 1) : -1;
        }
        return previous;
    }

    /** Text is in time order only by luck: t10 comes before t9, and 01.02.2024 before 31.01.2024. */
    Optional<String> doubtfulOrder(int[] previous) {
        if (!(table.column("situation") instanceof Column.Labels labels)
                || IntStream.range(0, groups.count()).noneMatch(s -> Double.isNaN(labels.number(groups.row(s, 0))))) {
            return Optional.empty();
        }
        Map<String, Optional<TickOrder.Moment>> moments = new HashMap<>();
        for (int s = 0; s < previous.length; s++) {
            if (previous[s] >= 0) {
                String first = labels.text(groups.row(previous[s], 0));
                String second = labels.text(groups.row(s, 0));
                TickOrder.Moment one =
                        moments.computeIfAbsent(first, TickOrder::parse).orElse(null);
                TickOrder.Moment other =
                        moments.computeIfAbsent(second, TickOrder::parse).orElse(null);
                if (one == null || other == null || one.compareTo(other) >= 0) {
                    return Optional.of(
                            "'stay' orders the situations as text, so " + Spelling.quote(first) + " comes before "
                                    + Spelling.quote(second) + ". If that is not their order in time, number them.");
                }
            }
        }
        return Optional.empty();
    }

    /** The situations give the order in time, even where the ticks say otherwise. */
    Optional<String> againstTicks(int[] previous) {
        if (!table.has(Table.TICK)) {
            return Optional.empty();
        }
        Ids ticks = new Ids();
        int[] codes = ticks.code(table.column(Table.TICK));
        List<Optional<TickOrder.Moment>> moments =
                ticks.labels().stream().map(TickOrder::parse).toList();
        for (int s = 0; s < previous.length; s++) {
            int first = codes[groups.row(previous[s] < 0 ? s : previous[s], 0)];
            int second = codes[groups.row(s, 0)];
            if (moments.get(first).isPresent()
                    && moments.get(second).isPresent()
                    && moments.get(first)
                            .get()
                            .kind()
                            .equals(moments.get(second).get().kind())
                    && moments.get(first).get().compareTo(moments.get(second).get()) > 0) {
                return Optional.of("'stay' takes a person's tick "
                        + Spelling.quote(ticks.labels().get(first)) + " before tick "
                        + Spelling.quote(ticks.labels().get(second))
                        + ". Number the situations in the order of time, or sort a wide file's rows by it.");
            }
        }
        return Optional.empty();
    }

    Optional<String> neverChosen() {
        BitSet picked = new BitSet();
        for (int row = 0; row < alternative.length; row++) {
            if (chosen.at(row) > 0) {
                picked.set(alternative[row]);
            }
        }
        return alternatives.labels().stream().skip(picked.nextClearBit(0)).findFirst();
    }

    /** The one alternative that was chosen in a situation. */
    int choice(int s) {
        if (table.names().contains(KeptSituations.ELSEWHERE)
                && table.column(KeptSituations.ELSEWHERE).number(groups.row(s, 0)) == 1) {
            return -1;
        }
        int[] rows = IntStream.range(0, groups.size(s))
                .map(i -> groups.row(s, i))
                .filter(row -> chosen.at(row) > 0)
                .toArray();
        if (rows.length > 1) {
            throw table.refuse(
                    rows[1],
                    name(rows[1]) + " has several choices, so the next has no one previous choice",
                    "Keep one, or turn 'stay' off");
        }
        return alternative[rows[0]];
    }

    String name(int row) {
        return "situation " + Spelling.quote(table.column("situation").text(row))
                + (table.has("person")
                        ? " of person " + Spelling.quote(table.column("person").text(row))
                        : "");
    }

    private void check(int s, int[] lastSeenIn) {
        int first = groups.row(s, 0);
        double total = 0;
        for (int i = 0; i < groups.size(s); i++) {
            int row = groups.row(s, i);
            if (lastSeenIn[alternative[row]] == s) {
                throw table.refuse(
                        row,
                        name(row) + " lists "
                                + Spelling.quote(alternatives.labels().get(alternative[row])) + " twice",
                        "Give each situation its own id, or add a 'person' column if ids repeat across people");
            }
            lastSeenIn[alternative[row]] = s;
            if (chosen.at(row) > 0 && !available(row)) {
                throw table.refuse(
                        row,
                        "in " + name(row) + " the chosen alternative is not available",
                        "Correct 'chosen' or 'available'");
            }
            if (weight.at(row) != weight.at(first)) {
                throw table.refuse(row, "'weight' differs within " + name(row), "Give all its rows the same weight");
            }
            total += chosen.at(row);
        }
        if (total == 0) {
            throw table.refuse(
                    first,
                    name(first) + " has no choice",
                    "Mark its chosen alternative, add one for choosing nothing, or remove its rows");
        }
    }

    /** Numbers of 0 or more, which may also be written as true and false, or yes and no. */
    private Factor amounts(String name) {
        Table read = table;
        if (table.has(name) && table.column(name) instanceof Column.Labels words) {
            read = table.with(
                    name,
                    new Column.Labels(
                            words.codes(),
                            words.labels().stream()
                                    .map(word -> Double.isNaN(Amounts.parse(word))
                                            ? word
                                            : Decimals.exact(Amounts.parse(word)))
                                    .toList()));
        }
        Factor values = Factor.of(read, name, row -> true);
        for (int row = 0; row < table.rows(); row++) {
            if (values.at(row) < 0) {
                throw table.refuse(row, Spelling.quote(name) + " is negative", "Give 0 or more");
            }
        }
        return values;
    }
}
