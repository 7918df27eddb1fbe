package dev.marketloop.models.contracts;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Value;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.game.ContractsEconomy;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Studies of the contracts game, and their rows. */
final class ContractsSamples {
    static final String[] TYPES = {
        "spec.types={low: 0.4, high: 0.6}",
        "parameters={utility.price: -8, utility.const: 2.8, utility.quality: 0.15, utility.price.high: 2,"
                + " utility.const.high: -0.5}"
    };

    private ContractsSamples() {}

    static Study study(String... overrides) {
        return Fixtures.starter(new Contracts(), overrides);
    }

    static ContractsTerms terms(Study study) {
        return ContractsTerms.parse(study.source().get("spec"));
    }

    /** The rows with each market's true δ. */
    static Data withDelta(Study study, Data data) {
        ContractsEconomy economy = new ContractsEconomy(terms(study), study.plan());
        return withColumn(data, "delta", byRow(economy, market -> economy.delta(market, study.parameters())));
    }

    /** A path's values in the order of the simulated rows. */
    static double[] byRow(ContractsEconomy economy, IntFunction<double[]> path) {
        List<double[]> paths =
                IntStream.rangeClosed(1, economy.markets).mapToObj(path).toList();
        return IntStream.range(0, economy.ticks)
                .boxed()
                .flatMapToDouble(t -> paths.stream()
                        .flatMapToDouble(own -> Arrays.stream(own, t * economy.products, (t + 1) * economy.products)))
                .toArray();
    }

    static Data withColumn(Data data, String name, double[] values) {
        return changed(data, table -> table.with(name, new Column.Reals(values)));
    }

    static Data changed(Data data, UnaryOperator<Table> change) {
        return Fixtures.changed(data, ContractsProducts.TABLE, change);
    }

    /** The answer to one question at the study's parameters. */
    static Value ask(Study study, Data data, String ask, String keys) {
        return study.specification()
                .question(ask, YamlText.parse("{" + keys + "}", "question"))
                .answer(Fixtures.inquiry(study, data))
                .value();
    }

    static double[] numbers(Value value, String... keys) {
        return value.at(keys).reals().toArray();
    }
}
