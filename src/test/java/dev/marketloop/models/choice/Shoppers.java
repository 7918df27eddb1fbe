package dev.marketloop.models.choice;

import dev.marketloop.Fixtures;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;

/**
 * People who use their own lasting Gumbel shocks on half their trips. Each choice alone is then exactly a logit at the starter's
 * parameters, but a person's choices agree.
 *
 * @param person who makes a tick's n-th trip
 * @param weighted adds lognormal weights near 1,300, one for each person
 */
record Shoppers(long seed, int trips, IntBinaryOperator person, boolean weighted) {
    private static final double[] CONSTANTS = {0, 0.4, -0.3};

    static Study study(String... overrides) {
        return Fixtures.starter(new Choice(), overrides);
    }

    /** The same people in every tick. */
    static Shoppers panel(long seed, int people, boolean weighted) {
        return new Shoppers(seed, people, (tick, trip) -> trip, weighted);
    }

    List<Tick> ticks(int count) {
        return IntStream.rangeClosed(1, count)
                .mapToObj(tick -> tick(tick, -0.8))
                .toList();
    }

    Table table(int ticks) {
        return Fixtures.rows(ticks(ticks)).table("choices");
    }

    Tick tick(int tick, double slope) {
        int rows = 3 * trips;
        int[] people = IntStream.range(0, rows)
                .map(row -> person.applyAsInt(tick, row / 3))
                .toArray();
        double[] price = new double[rows];
        double[] feature = new double[rows];
        double[] weight = new double[rows];
        double[] utility = new double[rows];
        for (int row = 0; row < rows; row++) {
            Draws own = Draws.of(seed, "person").at(people[row], 0);
            Draws now = Draws.of(seed, "trip").at(row / 3, tick);
            int j = row % 3;
            price[row] = 1 + 1.5 * own.uniform(j) + 1.5 * now.uniform(j);
            feature[row] = now.uniform(3 + j) < 0.2 ? 1 : 0;
            weight[row] = 1000 * Math.exp(0.7 * own.normal(9));
            double shock = -Math.log(-Math.log((now.uniform(9) < 0.5 ? own : now).uniform(6 + j)));
            utility[row] = CONSTANTS[j] + slope * price[row] + 0.5 * feature[row] + shock;
        }
        int[] chosen = IntStream.range(0, rows)
                .map(row -> IntStream.range(0, 3).allMatch(j -> utility[row] >= utility[row / 3 * 3 + j]) ? 1 : 0)
                .toArray();
        Table table = new Table(
                "choices",
                List.of("person", "situation", "alternative", "chosen", "price", "feature"),
                List.of(
                        new Column.Integers(people),
                        new Column.Integers(
                                IntStream.range(0, rows).map(row -> row / 3).toArray()),
                        new Column.Labels(
                                IntStream.range(0, rows).map(row -> row % 3).toArray(), List.of("a", "b", "c")),
                        new Column.Integers(chosen),
                        new Column.Reals(price),
                        new Column.Reals(feature)));
        Data data = Data.of(weighted ? table.with("weight", new Column.Reals(weight)) : table);
        return new Tick(tick, List.of(), List.of(new MarketTick(1, tick, data, new double[0])));
    }

    static Table without(Table table, String column) {
        List<String> names =
                table.names().stream().filter(name -> !name.equals(column)).toList();
        return new Table(table.name(), names, names.stream().map(table::column).toList());
    }
}
