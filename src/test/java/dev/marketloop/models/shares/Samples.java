package dev.marketloop.models.shares;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/** Studies and rows for this package's tests. */
final class Samples {
    static final String[] NESTED = {
        "spec={utility: [const, quality], nested: true, instruments: [wage, blp]}",
        "parameters={utility.const: 1, utility.quality: 1, utility.price: -1.5, rho.nest: 0.5, sigma.xi: 0.3,"
                + " cost.const: 0.2, cost.wage: 0.3, sigma.cost: 0.1}"
    };

    static final String[] DEMOGRAPHIC = {"spec.demographics={price: [income]}", "parameters.price.income=0.15"};

    private Samples() {}

    static String[] kind(String name) {
        return name.equals("nested") ? NESTED : name.equals("demographic") ? DEMOGRAPHIC : new String[0];
    }

    static Study study(String... overrides) {
        return Fixtures.starter(new Shares(), overrides);
    }

    static SharesProducts products(Study study, Data data) {
        return new SharesProducts(((SharesSpec) study.specification()).terms(), data);
    }

    static Data changed(Data data, String column, DoubleUnaryOperator change) {
        Table table = data.table(SharesProducts.TABLE);
        return Data.of(table.with(
                column,
                new Column.Reals(
                        Arrays.stream(table.numbers(column)).map(change).toArray())));
    }

    /** At the study's own parameters. */
    static Value solved(Study study, String question) {
        return Fixtures.at(
                Batch.solve(study.with(List.of("questions=[{name: q, " + question + "}]")), 1)
                        .toValue(),
                "answers/q");
    }
}
