package dev.marketloop.models.contracts.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.economics.Conduct;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The fees on offer before and after a policy, and after it under another conduct. Each of the data's rows counts once. */
final class OfferedFees {
    private final boolean going;
    private final Setting independent;

    OfferedFees(Setting keys, boolean equilibrium) {
        going = keys.get("going_fees").flag(false);
        independent = keys.get("independent");
        if (compares() && !equilibrium) {
            throw keys.get(going ? "going_fees" : "independent")
                    .refuse("it says how carriers set their fees, and here fees are fixed", "Add 'fees: equilibrium'");
        }
    }

    boolean compares() {
        return going || !independent.names().isEmpty();
    }

    void check(ContractsProducts products) {
        List<String> carriers = products.markets.stream()
                .flatMap(market -> market.carriers().stream())
                .distinct()
                .toList();
        independent.items().forEach(carrier -> carrier.oneOf(carriers));
    }

    Conduct conduct(ContractsProducts.Market market) {
        return new Conduct(
                going,
                independent.names().stream().map(market.carriers()::indexOf).collect(Collectors.toSet()));
    }

    /** The fees are by row. */
    Value value(ContractsProducts products, double[] changed, double @Nullable [] alternative) {
        Value.Fields all = Value.fields()
                .with("baseline", FiveNumberSummary.of(products.fee))
                .with("changed", FiveNumberSummary.of(changed));
        if (alternative != null) {
            all = all.with("alternative", FiveNumberSummary.of(alternative))
                    .with("gap", FiveNumberSummary.of(Matrices.plus(alternative, -1, changed)));
        }
        Function<int[], Value> means = rows -> {
            double before = Averages.mean(Matrices.pick(products.fee, rows));
            double after = Averages.mean(Matrices.pick(changed, rows));
            Value.Fields fees = Value.fields()
                    .with("baseline", before)
                    .with("changed", after)
                    .with("rise", after / before - 1);
            if (alternative == null) {
                return fees;
            }
            double other = Averages.mean(Matrices.pick(alternative, rows));
            return fees.with("alternative", other)
                    .with("alternative_rise", other / before - 1)
                    .with("gap", other / after - 1);
        };
        Ids carriers = new Ids();
        Groups groups = Groups.of(products.table.ids("carrier", carriers), carriers.size());
        return Value.fields()
                .with("summary", all)
                .with("carriers", Value.named(carriers.labels(), c -> means.apply(groups.rowsOf(c))))
                .with("all", means.apply(IntStream.range(0, changed.length).toArray()));
    }

    String describe() {
        List<String> ways = new ArrayList<>();
        if (going) {
            ways.add("carriers reckon that all their subscribers pay the going fee");
        }
        if (!independent.names().isEmpty()) {
            ways.add("each product of " + String.join(", ", independent.names()) + " is priced for its own profit");
        }
        return ways.isEmpty()
                ? ""
                : " \"Alternative\" is changed, but " + String.join(", and ", ways)
                        + ". \"Gap\" sets it against changed.";
    }

    static TableSpec summaryTable() {
        return FiveNumberSummary.columns(
                        TableSpec.of("offered", "The fees on offer, over the data's rows")
                                .by("version"),
                        "offered.summary.*.",
                        MONEY_PER_TICK)
                .transposed();
    }

    static TableSpec carrierTable() {
        return columns(
                TableSpec.of("offered_by_carrier", "Each carrier's mean fee on offer")
                        .by("carrier"),
                "offered.carriers.*.");
    }

    static TableSpec meanTable() {
        return columns(TableSpec.of("offered_mean", "The mean fee on offer"), "offered.all.");
    }

    private static TableSpec columns(TableSpec table, String path) {
        return table.column(path + "baseline", "baseline", MONEY_PER_TICK)
                .column(path + "changed", "changed", MONEY_PER_TICK)
                .column(path + "rise", "its rise", SHARE)
                .column(path + "alternative", "alternative", MONEY_PER_TICK)
                .column(path + "alternative_rise", "its rise over baseline", SHARE)
                .column(path + "gap", "and over changed", SHARE);
    }
}
