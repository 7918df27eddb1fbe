package dev.marketloop.models.entry.question;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * One number in a merger's answer: the mean over markets of {@code after} less {@code before}. A market does not count
 * where either is NaN.
 *
 * @param path its keys in the answer
 */
record MergerEffect(
        List<String> path,
        ToDoubleFunction<ScenarioMarket.Result> before,
        ToDoubleFunction<ScenarioMarket.Result> after) {
    static final List<String> STRUCTURES = List.of("both", "a_only", "b_only", "others_only", "nobody");
    static final String ENTRY_BY_STRUCTURE = "entry_by_structure";
    static final String PRICE_BY_STRUCTURE = "price_by_structure";
    static final List<String> CHANGES = List.of("price", "profit", "entrants", "consumer_surplus");

    private static final List<ToDoubleFunction<ScenarioMarket.Result>> LEVELS = List.of(
            ScenarioMarket.Result::price,
            ScenarioMarket.Result::profit,
            result -> Integer.bitCount(result.entrants()),
            ScenarioMarket.Result::surplus);

    /** The {@link #CHANGES} come first. */
    static List<MergerEffect> all(List<String> firms) {
        List<MergerEffect> all = new ArrayList<>();
        for (int k = 0; k < CHANGES.size(); k++) {
            all.add(change(LEVELS.get(k), CHANGES.get(k)));
        }
        addGroup(all, "served", result -> result.entrants() != 0);
        addGroup(all, "new", result -> result.entrants() == 0);
        for (int j = 0; j < firms.size(); j++) {
            int firm = j;
            all.add(change(result -> result.entrants() >> firm & 1, "firms", firms.get(j), "entry"));
            all.add(change(result -> result.prices()[firm], "firms", firms.get(j), "price"));
        }
        for (int s = 0; s < STRUCTURES.size(); s++) {
            int from = s;
            String name = STRUCTURES.get(s);
            all.add(new MergerEffect(
                    List.of("structures", name, "before"), result -> result.structure() == from ? -1 : 0, result -> 0));
            all.add(new MergerEffect(
                    List.of("structures", name, "after"), result -> 0, result -> result.structure() == from ? 1 : 0));
            IntStream.range(0, STRUCTURES.size())
                    .forEach(to -> all.add(new MergerEffect(
                            List.of("transitions", name, STRUCTURES.get(to)),
                            result -> result.structure() == from ? 0 : Double.NaN,
                            result -> result.structure() == to ? 1 : 0)));
        }
        addByStructure(all, firms);
        return List.copyOf(all);
    }

    /** Whether it is a share of markets, and not a change. */
    boolean share() {
        return path.get(0).equals("structures") || path.get(0).equals("transitions");
    }

    /** Each firm's entry by the structure before, and a's and b's prices by whether the other is in, before and after. */
    private static void addByStructure(List<MergerEffect> all, List<String> firms) {
        for (int j = 0; j < firms.size(); j++) {
            int firm = j;
            IntStream.range(0, STRUCTURES.size())
                    .forEach(from -> all.add(new MergerEffect(
                            List.of(ENTRY_BY_STRUCTURE, firms.get(firm), STRUCTURES.get(from)),
                            result -> result.structure() == from ? result.entrants() >> firm & 1 : Double.NaN,
                            result -> result.entrants() >> firm & 1)));
        }
        for (int party = 0; party < 2; party++) {
            int which = party;
            IntFunction<ToDoubleFunction<ScenarioMarket.Result>> price =
                    structure -> result -> result.structure() == structure ? result.partyPrices()[which] : Double.NaN;
            for (int from : new int[] {0, 1 + party}) {
                for (int to : new int[] {0, 1 + party}) {
                    all.add(new MergerEffect(
                            List.of(
                                    PRICE_BY_STRUCTURE,
                                    party == 0 ? "a" : "b",
                                    from == 0 ? "both" : "alone",
                                    to == 0 ? "both" : "alone"),
                            price.apply(from),
                            price.apply(to)));
                }
            }
        }
    }

    private static void addGroup(List<MergerEffect> all, String group, Predicate<ScenarioMarket.Result> member) {
        for (int k = 0; k < CHANGES.size(); k++) {
            ToDoubleFunction<ScenarioMarket.Result> level = LEVELS.get(k);
            all.add(new MergerEffect(
                    List.of(group, CHANGES.get(k)),
                    result -> member.test(result) ? level.applyAsDouble(result) : Double.NaN,
                    level));
        }
    }

    private static MergerEffect change(ToDoubleFunction<ScenarioMarket.Result> level, String... path) {
        return new MergerEffect(List.of(path), level, level);
    }

    /** Adds a market in which any of the first outcomes may be followed by any of the second. */
    void addAnyPair(ScenarioMarket.Result[] first, ScenarioMarket.Result[] second, double weight, RangedMean mean) {
        Span from = new Span();
        for (ScenarioMarket.Result result : first) {
            from.take(before.applyAsDouble(result));
        }
        if (from.counted == 0) {
            return;
        }
        Span to = new Span();
        for (ScenarioMarket.Result result : second) {
            to.take(after.applyAsDouble(result));
        }
        if (to.counted > 0) {
            mean.add(
                    to.low - from.high,
                    to.high - from.low,
                    weight,
                    from.counted + to.counted == first.length + second.length);
        }
    }

    /** Adds a market in which each of the first outcomes is followed by the second at the same place. */
    void addInStep(ScenarioMarket.Result[] first, ScenarioMarket.Result[] second, double weight, RangedMean mean) {
        Span change = new Span();
        for (int i = 0; i < first.length; i++) {
            change.take(after.applyAsDouble(second[i]) - before.applyAsDouble(first[i]));
        }
        if (change.counted > 0) {
            mean.add(change.low, change.high, weight, change.counted == first.length);
        }
    }

    private static final class Span {
        double low = Double.POSITIVE_INFINITY;
        double high = Double.NEGATIVE_INFINITY;
        int counted;

        void take(double value) {
            if (!Double.isNaN(value)) {
                low = value < low ? value : low;
                high = value > high ? value : high;
                counted++;
            }
        }
    }
}
