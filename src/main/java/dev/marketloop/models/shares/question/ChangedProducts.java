package dev.marketloop.models.shares.question;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.SupplyTerms;
import dev.marketloop.models.shares.data.Taste;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The products after a change: the data's rows that stay, and then those that are added. */
final class ChangedProducts {
    private static final List<String> RESERVED = List.of("product", "firm", "market", "nest", "copy", "delta", "cost");

    final MergerOwnership deal;
    final Table table;
    final List<SharesMarket> markets;

    /** By row: the data's row that it continues or copies. One that does neither has any of its market's. */
    final int[] sources;

    /** The number of rows that stay. */
    final int kept;

    /** By added row, its entry of {@code add}. */
    final List<Setting> additions = new ArrayList<>();

    // By row. A price that the question gives is pinned.
    final int[] owners;
    final double[] taxes;
    final boolean[] pinned;

    /** The tax as a share of what the seller gets. */
    final double rate;

    /** Whether any product is removed, added or given other columns. */
    final boolean reshaped;

    private final SharesProducts products;

    /** By coefficient of mean utility or of cost: how each row's column differs from its source's, if any does. */
    private final Map<String, double[]> shifts = new LinkedHashMap<>();

    /** By row of the data, its place in its market. */
    private final int[] places;

    ChangedProducts(SharesProducts products, Setting keys) {
        this.products = products;
        deal = new MergerOwnership(products, keys);
        places = new int[products.table.rows()];
        products.markets.forEach(
                market -> IntStream.range(0, market.size()).forEach(j -> places[market.rows()[j]] = j));
        IntPredicate removed = keys.get("remove").given() ? named(products.table, keys.get("remove")) : row -> false;
        List<Integer> rows = new ArrayList<>();
        IntStream.range(0, places.length).filter(removed.negate()).forEach(rows::add);
        kept = rows.size();
        keys.get("add")
                .listed()
                .items()
                .forEach(addition -> templates(addition).forEach(row -> {
                    rows.add(row);
                    additions.add(addition);
                }));
        sources = rows.stream().mapToInt(Integer::intValue).toArray();
        owners = IntStream.range(0, sources.length)
                .map(row -> addition(row, "firm").map(deal::owner).orElse(deal.owners[sources[row]]))
                .toArray();
        pinned = new boolean[sources.length];
        reshaped = Stream.of("remove", "add", "set", "scale")
                .anyMatch(key -> keys.get(key).given());
        table = reshaped ? changed(keys) : products.table;
        markets = reshaped ? cut(keys) : products.markets;
        Setting tax = keys.get("tax");
        rate = tax.isMap()
                ? tax.allow("per_unit", "rate", "product").get("rate").number(0)
                : 0;
        if (rate <= -1 || (rate != 0 && tax.get("product").given())) {
            throw tax.get("rate")
                    .refuse("a rate is above -1, and applies to all products", "For some products, give 'per_unit'");
        }
        double amount = (tax.isMap() ? tax.get("per_unit") : tax).number(0);
        IntPredicate taxed = tax.isMap() ? named(table, tax.get("product")) : row -> true;
        taxes = IntStream.range(0, sources.length)
                .mapToDouble(row -> taxed.test(row) ? amount : 0)
                .toArray();
    }

    /** The rows of the products that a key names; all, if it is not given. */
    static IntPredicate named(Table table, Setting names) {
        if (!names.given()) {
            return row -> true;
        }
        if (!table.hasRole(SharesProducts.PRODUCT)) {
            throw names.refuse(
                    "the data do not name their products", "Add a column 'product', or name one under 'columns'");
        }
        return named(table, SharesProducts.PRODUCT, names);
    }

    private static IntPredicate named(Table table, String role, Setting names) {
        Column column = table.column(role);
        Set<String> known = new LinkedHashSet<>();
        IntStream.range(0, table.rows()).forEach(row -> known.add(column.text(row)));
        for (Setting name : names.listed().items()) {
            if (!known.contains(name.text())) {
                throw name.refuse(
                        "the data have no " + role + " " + Spelling.quote(name.text()),
                        Spelling.suggest(name.text(), known));
            }
        }
        Set<String> wanted = Set.copyOf(names.listed().names());
        return row -> wanted.contains(column.text(row));
    }

    /** A row of the data for each market that gets this product. */
    private List<Integer> templates(Setting addition) {
        Setting copy = addition.get("copy");
        if (!addition.isMap()
                || !addition.get("product").given()
                || copy.given() == addition.get("delta").given()) {
            throw addition.refuse(
                    "a new product needs a name, and either a product to 'copy' or a 'delta'",
                    "Write add: [{product: new, copy: 3, firm: 2}]");
        }
        if (products.table.hasRole(SharesProducts.PRODUCT)
                && products.markets.stream()
                        .filter(market -> in(market, addition))
                        .anyMatch(market -> products.names(market)
                                .contains(addition.get("product").text()))) {
            throw addition.get("product").refuse("the data already have this product", "Give it a new name");
        }
        if (addition.get("market").given()) {
            named(products.table, Table.MARKET, addition.get("market"));
        }
        if (!copy.given()) {
            requireColumns(addition);
        }
        IntPredicate copied = named(products.table, copy);
        List<Integer> rows = products.markets.stream()
                .filter(market -> in(market, addition))
                .flatMap(market ->
                        Arrays.stream(market.rows()).filter(copied).limit(1).boxed())
                .toList();
        if (rows.isEmpty()) {
            throw addition.get("market")
                    .refuse("this market lacks the product to copy", "Name another, or remove 'market'");
        }
        return rows;
    }

    private boolean in(SharesMarket market, Setting addition) {
        return !addition.get("market").given()
                || addition.get("market")
                        .listed()
                        .names()
                        .contains(products.table.column(Table.MARKET).text(market.rows()[0]));
    }

    /** A product that copies none must give all that tastes and price terms are made of. */
    private void requireColumns(Setting addition) {
        SharesTerms terms = products.terms;
        Formulas formulas = terms.formulas();
        Stream<String> own = Stream.of("firm", "cost", SharesTerms.PRICE, terms.nested() ? "nest" : "firm");
        Stream<String> used = formulas
                .sources(Stream.concat(terms.tastes().stream().map(Taste::column), products.priceTerms.columns.stream())
                        .toList())
                .stream()
                .filter(column -> formulas.definition(column).isEmpty() && !column.equals(Table.CONSTANT));
        List<String> lacking = Stream.concat(own, used)
                .filter(column -> addition.entries().keySet().stream().noneMatch(key -> formulas.same(key, column)))
                .distinct()
                .toList();
        if (!lacking.isEmpty()) {
            throw addition.refuse(
                    "a product that copies none lacks " + String.join(", ", lacking), "Give each a value");
        }
    }

    private Optional<Setting> addition(int row, String key) {
        return row < kept
                ? Optional.empty()
                : Optional.of(additions.get(row - kept).get(key)).filter(Setting::given);
    }

    private Table changed(Setting keys) {
        Table before = products.table.select(sources);
        Table after = before;
        if (before.hasRole(SharesProducts.PRODUCT)) {
            Column names = before.column(SharesProducts.PRODUCT);
            after = after.with(
                    SharesProducts.PRODUCT,
                    Column.Labels.of(IntStream.range(0, sources.length)
                            .mapToObj(row ->
                                    addition(row, "product").map(Setting::text).orElse(names.text(row)))));
        }
        for (Setting addition : keys.get("add").listed().items()) {
            IntPredicate rows = row -> row >= kept && additions.get(row - kept).equals(addition);
            for (Map.Entry<String, Setting> cell : addition.entries().entrySet()) {
                if (!RESERVED.contains(cell.getKey())) {
                    after = with(
                            after,
                            cell.getKey(),
                            cell.getValue(),
                            rows,
                            old -> cell.getValue().number());
                }
            }
        }
        Table added = after;
        for (String key : List.of("set", "scale")) {
            for (Setting step : keys.get(key).listed().items()) {
                String operand = key.equals("set") ? "to" : "by";
                double number =
                        step.allow("column", "product", operand).get(operand).number();
                String column = step.get("column").text();
                IntPredicate rows = named(after, step.get("product"));
                after = with(after, column, step.get("column"), rows, old -> key.equals("set") ? number : number * old);
                if (products.terms.formulas().same(column, SharesTerms.PRICE)) {
                    IntStream.range(0, pinned.length).filter(rows).forEach(row -> pinned[row] = true);
                }
            }
        }
        for (String name : Stream.concat(
                        products.terms.meanColumns().stream().map(column -> SharesTerms.UTILITY + column),
                        products.terms.costs().stream())
                .toList()) {
            String column = name.substring(name.indexOf('.') + 1);
            // A δ or a cost that an addition gives is that of its own columns.
            String given = name.startsWith(SharesTerms.COST) ? "cost" : "delta";
            double[] own = added.numbers(column);
            double[] from = before.numbers(column).clone();
            Arrays.setAll(from, row -> addition(row, given).isPresent() ? own[row] : from[row]);
            double[] shift = Matrices.plus(after.numbers(column), -1, from);
            if (Matrices.largest(shift) > 0) {
                shifts.put(name, shift);
            }
        }
        return after;
    }

    /** The table with new values in some rows of one column, and in the columns that follow it. */
    private Table with(Table old, String column, Setting place, IntPredicate rows, DoubleUnaryOperator change) {
        SharesTerms terms = products.terms;
        SupplyTerms supply = terms.supply();
        List<String> used = Stream.of(
                        terms.characteristics(),
                        List.of(SharesTerms.PRICE),
                        supply == null ? List.<String>of() : supply.columns())
                .flatMap(List::stream)
                .filter(name -> !name.equals(Table.CONSTANT))
                .toList();
        Set<String> sources = terms.formulas().sources(used);
        if (sources.stream().noneMatch(source -> terms.formulas().same(source, column))) {
            throw place.refuse(
                    "no term of utility or cost uses " + Spelling.quote(column), Spelling.suggest(column, sources));
        }
        if (terms.followsPrice(column) != terms.formulas().dependsOn(SharesTerms.PRICE, column)) {
            throw place.refuse(Spelling.quote(column) + " is tied to the price by a formula", "Change 'price' itself");
        }
        double[] values = old.numbers(column).clone();
        Arrays.setAll(values, row -> rows.test(row) ? change.applyAsDouble(values[row]) : values[row]);
        return terms.formulas().dependence(column, used).at(old, values);
    }

    private List<SharesMarket> cut(Setting keys) {
        int[] marketOf = new int[places.length];
        for (int m = 0; m < products.markets.size(); m++) {
            for (int row : products.markets.get(m).rows()) {
                marketOf[row] = m;
            }
        }
        Groups groups =
                Groups.of(Arrays.stream(sources).map(row -> marketOf[row]).toArray(), products.markets.size());
        for (int m = 0; m < groups.count(); m++) {
            if (groups.size(m) == 0) {
                throw keys.get("remove")
                        .refuse("it leaves no product in " + products.place(products.markets.get(m)), "Remove fewer");
            }
        }
        List<String> labels = products.nestIds.labels();
        int[] nests = IntStream.range(0, sources.length)
                .map(row -> addition(row, "nest")
                        .filter(nest -> products.terms.nested())
                        .map(nest -> labels.indexOf(nest.oneOf(labels)))
                        .orElse(products.nests[sources[row]]))
                .toArray();
        return products.markets(
                table,
                table.numbers(SharesTerms.PRICE),
                nests,
                groups,
                m -> products.markets.get(m).agents());
    }

    /** The parameters that it reads, beside those of substitution. */
    Set<String> parameters() {
        return shifts.keySet();
    }

    /** A row's source's place in its market. */
    int place(int row) {
        return places[sources[row]];
    }

    /** A changed market's δ, from the one that fits the data. */
    double[] delta(SharesMarket market, double[] old, Parameters parameters) {
        return Arrays.stream(market.rows())
                .mapToDouble(row -> addition(row, "delta").map(Setting::number).orElse(old[place(row)])
                        + shift(SharesTerms.UTILITY, row, parameters))
                .toArray();
    }

    /** Its sellers' costs, from those that the data imply. With a supply side they follow their columns. */
    double[] costs(SharesMarket market, double[] old, Parameters parameters) {
        SupplyTerms supply = products.terms.supply();
        return Arrays.stream(market.rows())
                .mapToDouble(row -> {
                    double shift = shift(SharesTerms.COST, row, parameters);
                    double cost = addition(row, "cost").map(Setting::number).orElse(old[place(row)]);
                    return (row < kept ? deal.factors[sources[row]] : deal.factor(owners[row]))
                            * (supply != null && supply.log() ? cost * Portable.exp(shift) : cost + shift);
                })
                .toArray();
    }

    private double shift(String prefix, int row, Parameters parameters) {
        double sum = 0;
        for (Map.Entry<String, double[]> shift : shifts.entrySet()) {
            sum += shift.getKey().startsWith(prefix) ? parameters.get(shift.getKey()) * shift.getValue()[row] : 0;
        }
        return sum;
    }
}
