package dev.marketloop.models.choice.data;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** Each person's situations in time: by tick, and then by situation, as numbers if all are and else as text. */
final class SituationOrder {
    /** For each situation, the same person's one before it, or -1. */
    final int[] previous;

    private final Groups groups;
    private final Column labels;
    private final boolean numbered;

    /** By situation, its tick's place in time. */
    private final int[] ticks;

    private Optional<String> doubt = Optional.empty();

    SituationOrder(Table table, Groups groups) {
        this.groups = groups;
        if (!table.hasRole("person")) {
            throw table.missingColumn("person");
        }
        int[] person = table.ids("person", new Ids());
        labels = table.column(Situations.id(table));
        double[] numbers = IntStream.range(0, groups.count())
                .mapToDouble(s -> labels.number(groups.row(s, 0)))
                .toArray();
        numbered = Arrays.stream(numbers).noneMatch(Double::isNaN);
        ticks = ticks(table);
        ToIntFunction<Integer> who = s -> person[groups.row(s, 0)];
        Comparator<Integer> inTime = Comparator.comparingInt(who)
                .thenComparingInt(s -> ticks[s])
                .thenComparing(
                        numbered
                                ? Comparator.<Integer>comparingDouble(s -> numbers[s])
                                : Comparator.comparing(this::label));
        List<Integer> order =
                IntStream.range(0, groups.count()).boxed().sorted(inTime).toList();
        previous = new int[groups.count()];
        for (int i = 0; i < order.size(); i++) {
            int s = order.get(i);
            previous[s] = i > 0 && who.applyAsInt(s) == who.applyAsInt(order.get(i - 1)) ? order.get(i - 1) : -1;
            if (previous[s] >= 0 && ticks[s] == ticks[previous[s]] && label(s).equals(label(previous[s]))) {
                throw table.refuse(
                        groups.row(s, 0),
                        "this person has a situation " + Spelling.quote(label(s)) + " "
                                + table.position(groups.row(previous[s], 0))
                                + " too, and 'stay' cannot tell which came first",
                        "Number each person's situations in the order of time, or write the ticks as numbers or dates");
            }
        }
    }

    /** Text does not reliably sort in time order: t10 comes before t9, and 01.02.2024 before 31.01.2024. */
    Optional<String> doubt() {
        Map<String, Optional<TickOrder.Moment>> moments = new HashMap<>();
        for (int s = 0; !numbered && s < previous.length; s++) {
            if (previous[s] >= 0 && ticks[previous[s]] == ticks[s]) {
                String first = label(previous[s]);
                String second = label(s);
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
        return doubt;
    }

    private int[] ticks(Table table) {
        int[] places = new int[groups.count()];
        if (table.has(Table.TICK)) {
            Ids ids = new Ids();
            int[] codes = ids.code(table.column(Table.TICK));
            try {
                Ids sorted = new Ids();
                TickOrder.sorted(ids.labels(), table::refuse).forEach(sorted::code);
                int[] ranks = ids.labels().stream().mapToInt(sorted::find).toArray();
                Arrays.setAll(places, s -> ranks[codes[groups.row(s, 0)]]);
            } catch (InputException e) {
                doubt = Optional.of("The ticks do not show their order, so 'stay' goes by the situations alone.");
            }
        }
        return places;
    }

    private String label(int s) {
        return labels.text(groups.row(s, 0));
    }
}
