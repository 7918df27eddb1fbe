package dev.marketloop.models.tariffs.data;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Range;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** The table {@code plans}, checked, as one menu for each market and tick. */
public final class Menus {
    public static final String TABLE = "plans";
    public static final int MOST_PLANS = 100;

    public final Table table;
    /** Every row, in order. */
    public final List<Offer> offers = new ArrayList<>();

    private final Map<List<String>, List<Offer>> menus = new LinkedHashMap<>();

    /** An observation is a whole menu, as one that lacks a plan would bias the estimates. Households of a dropped menu are refused. */
    public static TableSchema schema(List<String> services, boolean needsFirms) {
        List<String> terms = UtilitySpec.terms(services);
        return new TableSchema(
                TABLE,
                "market, tick and plan",
                TableSchema.Presence.REQUIRED,
                List.of("plan", "firm", "eligible"),
                terms,
                Stream.concat(
                                needsFirms ? Stream.of("eligible") : Stream.of("firm", "eligible"),
                                services.stream().map(service -> service + "_allowance"))
                        .toList(),
                TableRules.NONE
                        .withObservation("menu", Table.TICK, Table.MARKET)
                        .withKey(UniqueKey.perMarketAndTick("plan")
                                .withRemedy("Remove one row, or give each plan a name of its own"))
                        .withRanges(terms.stream()
                                .skip(1)
                                .map(term -> Range.nonNegative(term, "Give 0 or more; a flat plan has the price 0"))
                                .toArray(Range[]::new)));
    }

    public Menus(List<String> services, Table table) {
        this.table = table;
        for (String role : List.of(Table.MARKET, Table.TICK, "plan", "firm")) {
            if (table.hasRole(role)) {
                requireFilled(role);
            }
        }
        List<String> names = UtilitySpec.terms(services);
        double[][] terms = new double[names.size()][];
        Arrays.setAll(terms, k -> read(names.get(k), k));
        Column plans = table.column("plan");
        IntFunction<String> firms = text(table, "firm", "all");
        IntFunction<String> eligible = text(table, "eligible", "");
        IntFunction<List<String>> place = places(table);
        for (int row = 0; row < table.rows(); row++) {
            int own = row;
            Offer offer = Offer.of(
                    plans.text(row),
                    firms.apply(row),
                    Arrays.stream(terms).mapToDouble(column -> column[own]).toArray(),
                    eligible.apply(row));
            List<Offer> menu = menus.computeIfAbsent(place.apply(row), key -> new ArrayList<>());
            if (menu.size() == MOST_PLANS) {
                throw table.refuse(
                        row,
                        "its market and tick have over " + MOST_PLANS + " plans",
                        "Merge plans that are nearly the same");
            }
            menu.add(offer);
            offers.add(offer);
        }
    }

    /** A plan cannot be dropped as a household can, since everyone in its market chose with it in view. */
    private void requireFilled(String column) {
        Column cells = table.column(column);
        for (int row = 0; row < cells.size(); row++) {
            if (Double.isNaN(cells.number(row)) && cells.text(row).isEmpty()) {
                throw table.refuse(
                        row,
                        Spelling.quote(column) + " is missing",
                        "Fill it in, or remove the row if it is no plan on offer");
            }
        }
    }

    private double[] read(String name, int term) {
        if (Offer.isAllowance(term) && !table.hasRole(name)) {
            return new double[table.rows()];
        }
        if (!Offer.isAllowance(term)) {
            requireFilled(name);
            table.checkMagnitudes(name);
        }
        Column cells = table.column(name);
        double[] values = table.numbers(
                name, row -> !Offer.isAllowance(term) || !cells.text(row).isEmpty());
        Arrays.setAll(values, row -> Double.isNaN(values[row]) ? 0 : values[row]);
        // A huge allowance is a common way to write "unlimited", and does no harm.
        return Offer.isAllowance(term) ? values : StrayCells.checked(table, name, values);
    }

    /** Refuses a name that the data do not have. */
    public static void requireKnown(Setting place, String what, String name, List<String> known) {
        if (!known.contains(name)) {
            throw place.refuse("there is no " + what + " " + Spelling.quote(name), Spelling.suggest(name, known));
        }
    }

    static IntFunction<String> text(Table table, String column, String otherwise) {
        return table.hasRole(column) ? table.column(column)::text : row -> otherwise;
    }

    /** Each row's market and tick. */
    public static IntFunction<List<String>> places(Table table) {
        IntFunction<String> market = text(table, Table.MARKET, "1");
        IntFunction<String> tick = text(table, Table.TICK, "1");
        return row -> List.of(market.apply(row), tick.apply(row));
    }

    List<Offer> at(List<String> place) {
        return menus.getOrDefault(place, List.of());
    }

    public List<String> distinct(Function<Offer, String> label) {
        return offers.stream().map(label).distinct().toList();
    }
}
