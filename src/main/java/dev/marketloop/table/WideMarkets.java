package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * A table with a row per market, whose columns such as airlineAA each belong to one firm.
 *
 * @param sources for each column that {@code wide.columns} builds, every firm's header or number
 * @param listed those of them that are written as lists, which alone may hold numbers
 */
public record WideMarkets(Roles roles, List<String> firms, Map<String, List<String>> sources, Set<String> listed) {
    private static final String FIRM = "firm";

    /**
     * A model's columns that firms never share.
     *
     * @param flag the one that says whether a firm is in the market
     * @param verb what the flag says of a firm, as in "entered"
     * @param byFirm all of them, the flag too
     */
    public record Roles(String flag, String verb, List<String> byFirm) {}

    /** A spec's key {@code wide}. Each model has its own check of the firms. */
    public static WideMarkets parse(Setting wide, Roles roles, Function<Setting, List<String>> readFirms) {
        wide.allow("firms", "columns");
        List<String> firms = readFirms.apply(wide.get("firms"));
        Map<String, List<String>> sources = new LinkedHashMap<>();
        Set<String> listed = new LinkedHashSet<>();
        wide.get("columns").entries().forEach((name, source) -> {
            if (List.of(FIRM, Table.MARKET, Table.TICK, Table.CONSTANT).contains(name)) {
                throw source.refuse(
                        Spelling.quote(name) + " is no column of one firm",
                        "Remove it; the study's own 'columns' names the headers of 'market' and 'tick'");
            }
            if (source.isList()
                    ? source.items().size() != firms.size()
                    : !source.text().contains("*")) {
                throw source.refuse(
                        "it does not give each of the " + firms.size() + " firms a column",
                        "Write a header with * for the firm's name, or list a header or a number for each firm");
            }
            if (source.isList()) {
                listed.add(name);
            }
            sources.put(
                    name,
                    source.isList()
                            ? source.items().stream().map(Setting::text).toList()
                            : filled(source.text(), firms));
        });
        return new WideMarkets(roles, firms, sources, listed);
    }

    /** The table with a row per market and firm, and with those of the {@code wanted} columns that it has by firm. */
    public Table lengthen(Table given, Collection<String> wanted) {
        // A game's rows are long, as are rows that were already reshaped for another estimator.
        boolean isLong = given.names().contains(FIRM) && given.names().contains(roles.flag());
        Table table = isLong ? given : repeated(given);
        Set<String> names = new LinkedHashSet<>(List.of(roles.flag()));
        names.addAll(sources.keySet());
        names.addAll(wanted);
        for (String name : names) {
            if (isLong && (given.has(name) || !wanted.contains(name))) {
                continue;
            }
            List<Column> columns = headers(given, name).stream()
                    .map(header -> listed.contains(name) || given.rows() == 0
                            ? headerOrNumber(given, header)
                            : given.column(header))
                    .toList();
            if (!columns.isEmpty()) {
                table = table.with(
                        name, isLong ? WideColumns.picked(columns, codes(given)) : WideColumns.interleaved(columns));
            }
        }
        return table;
    }

    /** Names match in any letter case, so a dummy called walmart, if never defined, would be read from the outcome WalMart. */
    public void refuseOutcomesAmong(Table lengthened, List<String> covariates) {
        List<String> outcomes = sources.getOrDefault(roles.flag(), firms).stream()
                .map(Table::plain)
                .toList();
        for (String name : covariates) {
            if (outcomes.contains(Table.plain(name))
                    && lengthened.rows() >= firms.size()
                    && IntStream.range(0, firms.size())
                                    .mapToObj(lengthened.column(name)::text)
                                    .distinct()
                                    .count()
                            == 1) {
                throw lengthened.refuse(
                        "the covariate " + Spelling.quote(name) + " is the column that says whether a firm "
                                + roles.verb(),
                        "For a firm's dummy, give its numbers in 'wide.columns', as in [0, 1]");
            }
        }
    }

    private Table repeated(Table wide) {
        Column market = wide.column(Table.MARKET);
        // A file that names no markets is read as market 1 throughout.
        Table named =
                IntStream.range(0, wide.rows()).allMatch(row -> market.text(row).equals("1"))
                        ? wide.with(
                                Table.MARKET,
                                new Column.Integers(
                                        IntStream.rangeClosed(1, wide.rows()).toArray()))
                        : wide;
        return named.select(WideColumns.origins(wide.rows(), firms.size()))
                .with(FIRM, WideColumns.cycled(firms, wide.rows()))
                .toldApartBy(FIRM);
    }

    /** None for a column that is the market's, or that the table lacks. */
    private List<String> headers(Table table, String name) {
        if (sources.containsKey(name)) {
            return sources.get(name);
        }
        if (!roles.byFirm().contains(name) && (name.equals(Table.CONSTANT) || table.has(name))) {
            return List.of();
        }
        List<String> patterns = new ArrayList<>(List.of(name + "*", name + ".*"));
        if (name.equals(roles.flag())) {
            patterns.add("*");
        }
        for (String pattern : patterns) {
            if (filled(pattern, firms).stream().anyMatch(table::has)) {
                return filled(pattern, firms);
            }
        }
        if (name.equals(roles.flag()) && table.rows() > 0) {
            throw table.refuse(
                    "no column says whether " + Spelling.quote(firms.get(0)) + " " + roles.verb(),
                    "Name them in 'wide', as in columns: {" + roles.flag() + ": \"airline*\"}, where * is the firm");
        }
        return name.equals(roles.flag()) ? Collections.nCopies(firms.size(), "0") : List.of();
    }

    private static Column headerOrNumber(Table table, String header) {
        double number = Decimals.parse(header);
        if (Double.isNaN(number)) {
            return table.column(header);
        }
        if (table.has(header) && table.rows() > 0) {
            throw table.refuse(
                    Spelling.quote(header) + " in 'wide.columns' could be a number or this file's column",
                    "For the number, write it another way, as in 1.0; for the column, use a header with *");
        }
        double[] values = new double[table.rows()];
        Arrays.fill(values, number);
        return new Column.Reals(values);
    }

    private int[] codes(Table lengthened) {
        Ids ids = new Ids();
        firms.forEach(ids::code);
        int[] codes = ids.code(lengthened.column(FIRM));
        if (ids.size() > firms.size()) {
            throw lengthened.refuse("it has firms that 'wide.firms' lacks", "Give every estimator the same 'wide'");
        }
        return codes;
    }

    private static List<String> filled(String pattern, List<String> firms) {
        return firms.stream().map(firm -> pattern.replace("*", firm)).toList();
    }
}
