package dev.marketloop.bench;

import dev.marketloop.models.choice.Choice;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.stream.IntStream;

/** Whole commands that fit a mixed logit to 200 people, and predict a file of others from it. */
final class PredictGrowth {
    private PredictGrowth() {}

    static void run() {
        Bench.atMost("predicting 600,000 rows over 150,000", seconds(100) / seconds(25), 4);
    }

    private static double seconds(int copies) {
        Table one = new Choice().starterData().table("choices");
        int rows = copies * one.rows();
        Table many = one.select(
                        IntStream.range(0, rows).map(row -> row % one.rows()).toArray())
                .with(
                        "person",
                        new Column.Integers(
                                IntStream.range(0, rows).map(row -> row / 30).toArray()));
        return Bench.inScratch(folder -> {
            WholeFit.save(Data.of(many), folder);
            Path study = Bench.write(folder.resolve("study.yaml"), """
                    model: choice
                    data: simulated
                    spec: {utility: [price, feature], random: {price: normal}}
                    parameters: {utility.price: -1, utility.feature: 0.5, sigma.price: 0.7}
                    questions: [{ask: predict, data: choices.csv}]
                    """);
            return WholeFit.fit(study, "1g", new ArrayList<>());
        });
    }
}
