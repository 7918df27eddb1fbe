package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How many markets there are and how each opens: empty, or as the last tick of the data left it. */
public final class Openings {
    /** A provider is held in a byte. */
    static final int MOST_FIRMS = 100;

    static final int MOST_CONSUMERS = 2_000_000_000;
    private static final int MOST_MARKETS = 10_000_000;

    /** Markets take these in turn. */
    private final List<Opening> distinct;

    private final @Nullable OpeningsFromData data;
    private final int markets;
    private final int firms;
    private final int consumers;
    private final boolean byName;

    Openings(Plan plan, Equations equations) {
        Setting keys = plan.setting();
        byName = plan.startsFromData() || keys.get("firms").isList();
        if (plan.startsFromData()) {
            equations
                    .formulas()
                    .refuseDependent(
                            equations.columns(),
                            List.of("was_active", "owner", "barred"),
                            "which changes in a simulation, while the term would keep the data's last value",
                            "Remove the term, or 'simulation.start'");
            data = new OpeningsFromData(
                    start(plan),
                    equations,
                    keys.get(Covariates.KEY.name()).entries().keySet());
            distinct = data.openings();
            markets = keys.get("markets").integer(1, MOST_MARKETS, distinct.size());
            if (markets % distinct.size() != 0) {
                throw keys.get("markets")
                        .refuse(
                                "with 'start: data' the markets are the data's, and its last tick has "
                                        + distinct.size(),
                                "Remove 'markets', or give a multiple of " + distinct.size()
                                        + " to play each several times");
            }
            agree(keys.get("firms"), opening -> opening.firms().size());
            agree(keys.get("consumers"), Opening::consumers);
        } else {
            data = null;
            markets = keys.get("markets").integer(1, MOST_MARKETS, 100);
            distinct =
                    List.of(Opening.empty(firmNames(plan), keys.get("consumers").integer(1, MOST_CONSUMERS, 2000)));
        }
        firms = distinct.stream()
                .mapToInt(opening -> opening.firms().size())
                .max()
                .orElseThrow();
        consumers = distinct.stream().mapToInt(Opening::consumers).max().orElseThrow();
    }

    /** Every firm that some market has. */
    public static List<String> firmNames(Plan plan) {
        Setting firms = plan.setting().get("firms");
        if (!plan.startsFromData() && firms.isList()) {
            if (firms.items().isEmpty() || firms.items().size() > MOST_FIRMS) {
                throw firms.refuse("the list has " + firms.items().size() + " names", "List from 1 to " + MOST_FIRMS);
            }
            return firms.names();
        }
        if (!plan.startsFromData()) {
            return IntStream.rangeClosed(1, firms.integer(1, MOST_FIRMS, 5))
                    .mapToObj(Integer::toString)
                    .toList();
        }
        Ids names = new Ids();
        start(plan).table(OligopolyTables.OFFERS.name()).ids("firm", names);
        return names.labels();
    }

    public Opening of(int market) {
        return distinct.get(index(market));
    }

    /** Those of a list under 'firms'. */
    List<String> listedNames() {
        return byName && data == null ? distinct.get(0).firms() : List.of();
    }

    boolean fromData() {
        return data != null;
    }

    int markets() {
        return markets;
    }

    /** The most in any market. */
    public int firms() {
        return firms;
    }

    /** The most in any market. */
    public int consumers() {
        return consumers;
    }

    List<String> covariates() {
        return List.copyOf(distinct.get(0).covariates().keySet());
    }

    /** By market, the positions of the firms that an intervention names. A merger may also name the data's owners. */
    IntFunction<int[]> named(Setting value, boolean merger) {
        Set<String> firmNames = distinct.stream()
                .flatMap(opening -> opening.firms().stream())
                .collect(Collectors.toCollection(LinkedHashSet::new));
        Set<String> known = new LinkedHashSet<>(firmNames);
        if (merger) {
            distinct.forEach(opening -> known.addAll(opening.holders()));
        }
        List<String> names = value.listed().items().stream()
                .map(firm -> byName ? firm.oneOf(known) : Integer.toString(firm.integer(1, firms)))
                .distinct()
                .toList();
        List<int[]> positions = distinct.stream()
                .map(opening -> names.stream()
                        .mapToInt(
                                name -> (firmNames.contains(name) ? opening.firms() : opening.holders()).indexOf(name))
                        .filter(j -> j >= 0)
                        .toArray())
                .toList();
        if (merger && names.size() < 2) {
            throw value.refuse("a merger takes two firms or more", "Write merge: [1, 2]");
        }
        if (merger && positions.stream().allMatch(present -> present.length < 2)) {
            throw value.refuse(
                    "no market has two of these firms, so the merger would change nothing",
                    "Name firms that share a market in the data's last tick");
        }
        return market -> positions.get(index(market));
    }

    List<String> notes() {
        if (data == null) {
            return List.of();
        }
        return List.of(
                "The markets begin as the data's " + distinct.size() + " ended tick " + data.label()
                        + ": with their consumers, firms, owners, installed bases and covariates. Tick 1 is the one"
                        + " after."
                        + (markets > distinct.size()
                                ? " Each is played " + markets / distinct.size() + " times, with shocks of its own."
                                : ""),
                "From there the model sets entry and prices, and cost shocks are drawn afresh, so the baseline need"
                        + " not repeat the data's prices.");
    }

    public List<String> warnings(boolean freeEntry) {
        if (data == null) {
            return List.of();
        }
        List<String> warnings = new ArrayList<>(data.warnings());
        long idle = distinct.stream()
                .mapToLong(opening -> IntStream.range(0, opening.firms().size())
                        .filter(j -> !opening.active()[j] && !opening.barred()[j])
                        .count())
                .sum();
        if (!freeEntry && idle > 0) {
            warnings.add("With 'entry: false', firms that were out in tick " + data.label() + " operate from tick 1 ("
                    + idle + " rows of offers). A column 'barred' would keep them out.");
        }
        return warnings;
    }

    private int index(int market) {
        return (market - 1) % distinct.size();
    }

    private void agree(Setting key, ToIntFunction<Opening> size) {
        for (Opening opening : distinct) {
            if (key.given() && key.number() != size.applyAsInt(opening)) {
                throw key.refuse(
                        "with 'start: data' the data decide this, and market " + Spelling.quote(opening.name())
                                + " has " + size.applyAsInt(opening),
                        "Remove this key");
            }
        }
    }

    private static Data start(Plan plan) {
        Data start = plan.start();
        if (start == null) {
            throw plan.setting()
                    .get(Plan.START.name())
                    .refuse("there are no tables to start from", "Name their files under 'data:', or remove 'start'");
        }
        return start;
    }
}
