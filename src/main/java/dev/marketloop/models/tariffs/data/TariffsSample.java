package dev.marketloop.models.tariffs.data;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Range;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import dev.marketloop.table.UniqueKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The households, checked against their menus and gathered into segments. */
public final class TariffsSample {
    public static final String TABLE = "households";
    public static final String HOUSEHOLD = "household";

    public final UtilitySpec spec;
    public final Menus menus;
    public final Table table;
    public final List<Segment> segments = new ArrayList<>();
    // By row.
    public final int[] segment;
    /** The sampling weight as it is given, times the frequency. */
    public final double[] weight;

    public final double[] frequency;
    public final Weights weights;
    private final int[] plan;
    private final double[][] usage;
    private final List<List<Offer>> open = new ArrayList<>();

    public static TableSchema schema(List<String> services) {
        return new TableSchema(
                TABLE,
                HOUSEHOLD,
                TableSchema.Presence.REQUIRED,
                List.of(HOUSEHOLD, "plan"),
                Stream.concat(services.stream(), Weights.ROLES.stream()).toList(),
                List.of(HOUSEHOLD, Weights.WEIGHT, Weights.FREQUENCY),
                TableRules.NONE
                        .withKey(UniqueKey.perMarketAndTick(HOUSEHOLD).asAdditive())
                        .withRanges(Stream.concat(
                                        Weights.RANGES.stream(),
                                        services.stream()
                                                .map(service -> Range.nonNegative(
                                                        service,
                                                        "Give 0 or more, or leave it empty if the bill shows none")))
                                .toArray(Range[]::new)));
    }

    public TariffsSample(UtilitySpec spec, Data data) {
        this.spec = spec;
        menus = new Menus(spec.services(), data.table(Menus.TABLE));
        table = data.table(TABLE);
        int rows = table.rows();
        segment = new int[rows];
        plan = new int[rows];
        checkIds();
        double[] given = Weights.read(table, Weights.WEIGHT);
        frequency = Weights.read(table, Weights.FREQUENCY);
        weight = IntStream.range(0, rows)
                .mapToDouble(row -> given[row] * frequency[row])
                .toArray();
        weights = Weights.of(rows, row -> given[row], row -> frequency[row]).dividedBy(1);
        usage = spec.services().stream().map(this::readUsage).toArray(double[][]::new);
        List<double[]> taste = spec.taste().stream()
                .map(column -> StrayCells.numbers(table, column))
                .toList();
        List<double[]> traits = spec.traits().stream()
                .map(column -> StrayCells.numbers(table, column))
                .toList();
        Stream.concat(spec.taste().stream(), spec.traits().stream()).forEach(table::checkMagnitudes);
        Map<String, boolean[]> flags = new LinkedHashMap<>();
        menus.distinct(Offer::eligible).stream()
                .filter(column -> !column.isEmpty())
                .forEach(column -> flags.put(column, table.flags(column)));
        IntFunction<List<String>> places = Menus.places(table);
        Column plans = table.column("plan");
        Map<List<Offer>, Integer> alike = new HashMap<>();
        Map<List<String>, Integer> menuAt = new HashMap<>();
        Map<List<Object>, Integer> known = new HashMap<>();
        for (int row = 0; row < rows; row++) {
            int own = row;
            List<String> place = places.apply(row);
            int menu =
                    menuAt.computeIfAbsent(place, key -> alike.computeIfAbsent(menus.at(key), offers -> alike.size()));
            Segment kind = new Segment(
                    spec.marketEffects() ? place.get(0) : "",
                    menus.at(place),
                    cells(taste, row),
                    cells(traits, row),
                    flags.entrySet().stream()
                            .filter(flag -> flag.getValue()[own])
                            .map(Map.Entry::getKey)
                            .toList());
            segment[row] = known.computeIfAbsent(
                    List.of(menu, kind.market(), kind.taste(), kind.traits(), kind.entitled()), key -> {
                        segments.add(kind);
                        open.add(kind.open(kind.menu()));
                        return segments.size() - 1;
                    });
            plan[row] = find(row, plans.text(row), place);
        }
    }

    private static List<Double> cells(List<double[]> columns, int row) {
        return columns.stream().map(column -> column[row]).toList();
    }

    private void checkIds() {
        List<String> firms = menus.distinct(Offer::firm);
        if (!spec.base().isEmpty() && !firms.isEmpty() && !firms.contains(spec.base())) {
            throw menus.table.refuse(
                    "the spec's base firm, " + Spelling.quote(spec.base()) + ", has no plan",
                    Spelling.suggest(spec.base(), firms));
        }
        for (String firm : firms) {
            if (spec.clashes(firm)) {
                throw menus.table.refuse(
                        "the firm " + Spelling.quote(firm) + " has a service's name, so their parameters would too",
                        "Rename one");
            }
        }
        Stream.of(Table.MARKET, Table.TICK, HOUSEHOLD, "plan")
                .filter(table::hasRole)
                .forEach(role -> table.ids(role, new Ids()));
    }

    private double[] readUsage(String service) {
        Column cells = table.column(service);
        double[] values = table.numbers(service, row -> !cells.text(row).isEmpty());
        table.checkMagnitudes(service);
        return StrayCells.checked(table, service, values);
    }

    private int find(int row, String name, List<String> place) {
        List<Offer> offers = open.get(segment[row]);
        for (int j = 0; j < offers.size(); j++) {
            if (offers.get(j).plan().equals(name)) {
                return j;
            }
        }
        for (Offer closed : menus.at(place)) {
            if (closed.plan().equals(name)) {
                throw refuse(
                        row,
                        "is on the plan " + Spelling.quote(name) + ", but is not eligible: its "
                                + Spelling.quote(closed.eligible()) + " is 0",
                        "Correct one of the two");
            }
        }
        throw refuse(
                row,
                "is on the plan " + Spelling.quote(name) + ", which market " + Spelling.quote(place.get(0))
                        + " does not offer in tick " + Spelling.printable(place.get(1)),
                offers.isEmpty()
                        ? "Add that market and tick to 'plans'"
                        : Spelling.suggest(
                                        name, offers.stream().map(Offer::plan).toList()) + ", or add it to 'plans'");
    }

    public InputException refuse(int row, String fault, String remedy) {
        return table.refuse(
                row,
                (table.hasRole(HOUSEHOLD)
                                ? "household "
                                        + Spelling.quote(table.column(HOUSEHOLD).text(row))
                                : "the household")
                        + " " + fault,
                remedy);
    }

    /** A household, as its user would look for it. */
    public String describe(int row) {
        List<String> place = Menus.places(table).apply(row);
        return (table.hasRole(HOUSEHOLD)
                        ? "household " + Spelling.quote(table.column(HOUSEHOLD).text(row))
                        : "the household on the plan "
                                + Spelling.quote(offer(row).plan()))
                + " in market " + Spelling.quote(place.get(0)) + ", tick " + Spelling.printable(place.get(1));
    }

    public int rows() {
        return segment.length;
    }

    public Offer offer(int row) {
        return open.get(segment[row]).get(plan[row]);
    }

    /** NaN where the cell is empty. */
    public double[] usage(int row) {
        return Arrays.stream(usage).mapToDouble(column -> column[row]).toArray();
    }

    /** The units that a bill shows. */
    public double charged(int row, int service) {
        return offer(row).tariff(service).charged(usage[service][row]);
    }

    public BillEvidence evidence(int row) {
        return BillEvidence.of(plan[row], offer(row), usage(row));
    }

    /** Whether every household has charged units of the first service. */
    public boolean allCharged() {
        return IntStream.range(0, rows()).allMatch(row -> charged(row, 0) > 0);
    }

    public TariffsSample requireCharged() {
        for (int row = 0; row < rows(); row++) {
            if (charged(row, 0) == 0) {
                throw refuse(
                        row,
                        "has no charged units of "
                                + Spelling.quote(spec.services().get(0))
                                + ", though 'sample: charged' says that all have",
                        "Remove that option, or remove such households");
            }
        }
        return this;
    }

    /** The parameters that these households' likelihood depends on. */
    public List<String> names() {
        Set<String> names = new LinkedHashSet<>(spec.commonNames());
        for (String firm : menus.distinct(Offer::firm)) {
            IntStream.range(0, segments.size())
                    .filter(k ->
                            open.get(k).stream().anyMatch(offer -> offer.firm().equals(firm)))
                    .mapToObj(k -> segments.get(k).market())
                    .distinct()
                    .forEach(market -> names.addAll(spec.firmNames(firm, market)));
        }
        return List.copyOf(names);
    }
}
