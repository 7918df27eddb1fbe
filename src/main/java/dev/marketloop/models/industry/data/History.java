package dev.marketloop.models.industry.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Observations;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All that the estimators need of the rows: how often each kind of market-tick came, and how each market ended. */
public final class History {
    /** In place of last tick's profile, where the rows do not give it. */
    static final int UNKNOWN = -1;
    /** The same, where a firm was barred, so that the others played another game. */
    static final int BANNED = -2;

    // The kinds of row in a condensed table.
    private static final int FIRM_ROW = 0;
    private static final int LAST_ROW = 1;
    private static final int VISIT_ROW = 2;

    private final Map<Visit, Double> visits = new LinkedHashMap<>();
    private final Map<String, Last> markets = new LinkedHashMap<>();
    private final List<String> columns;
    private List<String> firms;

    /** The least gap between ticks that are whole numbers. A wider one is a break. */
    private double step = Double.MAX_VALUE;

    /**
     * A market in one tick.
     *
     * @param before the state columns' values in the tick before; empty if that was not seen
     * @param point their values now
     */
    public record Visit(List<Double> before, List<Double> point, int was, int active, String cluster) {}

    public record Last(String tick, List<Double> point, int active) {}

    /** The rows are sound, but do not yet settle the game. */
    public static final class TooThin extends RuntimeException {
        TooThin(String message) {
            super(message);
        }
    }

    private History(IndustrySpec spec, List<String> firms) {
        columns = spec.stateNames();
        this.firms = firms;
    }

    static History empty(IndustrySpec spec) {
        return new History(spec, spec.firms());
    }

    /** The rows, after any earlier ones that were {@link #condensed}. */
    public static History read(IndustrySpec spec, Data data, @Nullable String cluster) {
        History history = data.find(Observations.CONDENSED)
                .map(table -> restored(spec, table))
                .orElseGet(() -> empty(spec));
        data.find(FirmRows.TABLE)
                .filter(table -> table.rows() > 0)
                .map(table -> spec.lengthened(table, Stream.ofNullable(cluster).toList()))
                .ifPresent(table -> history.add(new FirmRows(spec, table, history.firms, cluster)));
        return history;
    }

    private void add(FirmRows rows) {
        firms = rows.firms;
        Ids seen = new Ids();
        int[] codes = rows.table.ids(Table.TICK, seen);
        markets.values().forEach(last -> seen.code(last.tick()));
        List<String> ticks = TickOrder.sorted(seen.labels(), rows.table::refuse);
        int[] ranks = new int[ticks.size()];
        IntStream.range(0, ranks.length).forEach(rank -> ranks[seen.find(ticks.get(rank))] = rank);
        double earlierStep = step;
        boolean[] follows = follows(ticks);
        if (step < earlierStep) {
            unlink(rows.statesWas());
        }
        // One wide gap may be the step or a break, and only later ticks can tell.
        boolean doubtful = earlierStep == Double.MAX_VALUE && ticks.size() == 2 && step > 1 && step < earlierStep;
        Groups byTick = Groups.of(
                IntStream.range(0, rows.groups.count())
                        .map(group -> ranks[codes[rows.groups.row(group, 0)]])
                        .toArray(),
                ranks.length);
        Column names = rows.table.column(Table.MARKET);
        for (int rank = 0; rank < ranks.length; rank++) {
            for (int group : byTick.rowsOf(rank)) {
                String market = names.text(rows.groups.row(group, 0));
                Last last = markets.get(market);
                int gap = last == null ? 0 : rank - ranks[seen.find(last.tick())];
                if (last != null && gap < 1) {
                    throw rows.refuse(
                            rows.groups.row(group, 0),
                            "the rows come after those of tick " + last.tick(),
                            "Send each market's ticks in order, or remove 'online'");
                }
                boolean linked = last != null && gap == 1 && follows[rank] && (!doubtful || rows.agrees(group, last));
                Visit visit = rows.visit(group, linked ? last : null);
                visits.merge(visit, 1.0, Double::sum);
                markets.put(market, new Last(ticks.get(rank), visit.point(), visit.active()));
            }
        }
    }

    /** A shorter step has shown that the ticks so far did not follow each other. */
    private void unlink(boolean wasStated) {
        Map<Visit, Double> linked = new LinkedHashMap<>(visits);
        visits.clear();
        linked.forEach((visit, count) -> visits.merge(
                new Visit(
                        List.of(),
                        visit.point,
                        wasStated || visit.was == BANNED ? visit.was : UNKNOWN,
                        visit.active,
                        visit.cluster),
                count,
                Double::sum));
    }

    /** Whether each tick comes right after the one before it. Only whole numbers can show that a tick is missing from all markets. */
    private boolean[] follows(List<String> ticks) {
        double[] numbers = ticks.stream().mapToDouble(Decimals::parse).toArray();
        boolean whole = Arrays.stream(numbers).allMatch(number -> number == Math.rint(number));
        // As in 202412 and 202501.
        if (whole && Arrays.stream(numbers).allMatch(n -> n > 1e5 && n < 1e6 && n % 100 >= 1 && n % 100 <= 12)) {
            Arrays.setAll(numbers, k -> Math.floor(numbers[k] / 100) * 12 + numbers[k] % 100);
        }
        // Dates such as 20240131 are not evenly spaced.
        boolean counted = whole && Arrays.stream(numbers).allMatch(number -> number < 1e7 || number > 3e7);
        boolean[] follows = new boolean[numbers.length];
        for (int k = 1; counted && k < numbers.length; k++) {
            step = Math.min(step, numbers[k] - numbers[k - 1]);
        }
        for (int k = 1; k < numbers.length; k++) {
            follows[k] = !counted || numbers[k] - numbers[k - 1] == step;
        }
        return follows;
    }

    public List<String> firms() {
        return firms;
    }

    /** With how often each came. */
    public Map<Visit, Double> visits() {
        return visits;
    }

    /** Each market's last tick, in the order in which markets first came. */
    public Map<String, Last> markets() {
        return markets;
    }

    /** A row for each firm, each market and each kind of visit, from which {@link #read} goes on. */
    public Table condensed() {
        List<String[]> words = new ArrayList<>();
        List<double[]> numbers = new ArrayList<>();
        int width = columns.size();
        for (String firm : firms) {
            words.add(new String[] {firm, ""});
            numbers.add(row(width, FIRM_ROW, new Visit(List.of(), List.of(), 0, 0, ""), step));
        }
        markets.forEach((market, last) -> {
            words.add(new String[] {market, last.tick()});
            numbers.add(row(width, LAST_ROW, new Visit(List.of(), last.point(), 0, last.active(), ""), 0));
        });
        visits.forEach((visit, count) -> {
            words.add(new String[] {visit.cluster(), ""});
            numbers.add(row(width, VISIT_ROW, visit, count));
        });
        List<Column> cells = new ArrayList<>();
        IntStream.range(0, 2)
                .forEach(k -> cells.add(Column.Labels.of(words.stream().map(row -> row[k]))));
        IntStream.range(0, 4 + 2 * width)
                .forEach(k -> cells.add(new Column.Reals(
                        numbers.stream().mapToDouble(row -> row[k]).toArray())));
        return new Table(Observations.CONDENSED, headers(), cells);
    }

    private List<String> headers() {
        List<String> names = new ArrayList<>(List.of("name", "last", "kind", "was", "now", "amount"));
        Stream.of("earlier ", "later ").forEach(when -> columns.forEach(column -> names.add(when + column)));
        return names;
    }

    private static double[] row(int width, int kind, Visit visit, double amount) {
        double[] row = Arrays.copyOf(new double[] {kind, visit.was(), visit.active(), amount}, 4 + 2 * width);
        for (int c = 0; c < width; c++) {
            row[4 + c] = visit.before().isEmpty() ? Double.NaN : visit.before().get(c);
            row[4 + width + c] =
                    visit.point().isEmpty() ? Double.NaN : visit.point().get(c);
        }
        return row;
    }

    private static History restored(IndustrySpec spec, Table table) {
        List<String> firms = new ArrayList<>();
        History history = new History(spec, firms);
        List<Column> columns = table.columns();
        int width = spec.state().size();
        if (!table.names().equals(history.headers())) {
            throw spec.setting()
                    .get("state")
                    .refuse("its columns are not the first estimator's", "Give both the same 'state'");
        }
        for (int row = 0; row < table.rows(); row++) {
            String name = columns.get(0).text(row);
            int active = (int) columns.get(4).number(row);
            double amount = columns.get(5).number(row);
            List<Double> point = values(columns.subList(6 + width, 6 + 2 * width), row);
            switch ((int) columns.get(2).number(row)) {
                case FIRM_ROW -> {
                    firms.add(name);
                    history.step = amount;
                }
                case LAST_ROW ->
                    history.markets.put(name, new Last(columns.get(1).text(row), point, active));
                default -> {
                    int was = (int) columns.get(3).number(row);
                    history.visits.put(
                            new Visit(values(columns.subList(6, 6 + width), row), point, was, active, name), amount);
                }
            }
        }
        return history;
    }

    private static List<Double> values(List<Column> columns, int row) {
        return columns.stream()
                .filter(column -> !column.missing(row))
                .map(column -> column.number(row))
                .toList();
    }
}
