package dev.marketloop.models.oligopoly.estimate;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.OligopolySpec;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.PlainMarket;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The three steps against the model's equations. A point has demand's four parameters, then cost's three and fixed cost's four. */
class FormulasTest {
    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.markets=2",
            "simulation.ticks=5",
            "simulation.firms=4",
            "simulation.interventions=[{tick: 2, merge: [1, 3]}, {tick: 3, bar: 2}, {tick: 5, bar: 1}, {tick: 5, bar:"
                    + " 3}, {tick: 5, bar: 4}]");
    private static final Data DATA = Fixtures.rows(Fixtures.play(STUDY));
    private static final OligopolySample SAMPLE = new OligopolySample(DATA);
    private static final OligopolySample LONGER =
            new OligopolySample(Fixtures.rows(Fixtures.oligopoly("simulation.markets=5", "simulation.ticks=10")));
    private static final Equations EQUATIONS = ((OligopolySpec) STUDY.specification()).equations();
    private static final double[] POINT = {3.1, 0.9, -1.6, 3.8, 0.1, 0.4, 0.2, 4.1, 0.6, 0.7, 0.8};
    private static final StandardErrors PLAIN = new StandardErrors(false, null);

    private static double offer(String column, int row) {
        return SAMPLE.offers.column(column).number(row);
    }

    private static double utility(int row, double price, double[] point) {
        return point[0] + point[1] * offer("quality", row) + point[2] * price;
    }

    private static int[] firms(int cell, IntPredicate in) {
        return IntStream.range(0, SAMPLE.cells.size(cell))
                .map(i -> SAMPLE.cells.row(cell, i))
                .filter(in)
                .toArray();
    }

    private static PlainMarket market(int cell, int[] rows, IntToDoubleFunction cost) {
        double[] base = Arrays.stream(rows).mapToDouble(row -> SAMPLE.base[row]).toArray();
        return new PlainMarket(
                Arrays.stream(rows)
                        .mapToDouble(row -> utility(row, cost.applyAsDouble(row), POINT))
                        .toArray(),
                base,
                Arrays.stream(rows).map(row -> SAMPLE.owner[row]).toArray(),
                SAMPLE.consumers[cell] - Arrays.stream(base).sum(),
                POINT[3]);
    }

    private static LaterStep costs(double[] point) {
        return new CostStep(SAMPLE, new DemandStep(SAMPLE, EQUATIONS, true), EQUATIONS, point, Workers.ALONE);
    }

    private static EntryStep entry(double[] point) {
        return new EntryStep(SAMPLE, EQUATIONS, point, Workers.ALONE);
    }

    private static Scores stacked(OligopolySample sample, double[] point, StandardErrors errors) {
        Curvature first = new DemandStep(sample, EQUATIONS, true).logit.at(Arrays.copyOf(point, 4), Workers.ALONE);
        return new StepSums.ScoresAt(2, point)
                .answer(new StepSums(sample, EQUATIONS, true, errors), Workers.ALONE)
                .scores(first, EQUATIONS.ends(), sample.observations);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void demandIsALogitWithABonusForStaying(boolean stay) {
        double sum = 0;
        for (int cell = 0; cell < SAMPLE.cells.count(); cell++) {
            for (int i = 0; i < SAMPLE.moves.size(cell); i++) {
                int move = SAMPLE.moves.row(cell, i);
                IntToDoubleFunction odds = row -> row < 0
                        ? 1
                        : Math.exp(utility(row, SAMPLE.price[row], POINT)
                                + (stay && row == SAMPLE.from[move] ? POINT[3] : 0));
                sum += SAMPLE.count[move]
                        * Math.log(odds.applyAsDouble(SAMPLE.to[move])
                                / (1
                                        + Arrays.stream(firms(cell, row -> SAMPLE.active[row]))
                                                .mapToDouble(odds)
                                                .sum()));
            }
        }
        DemandStep demand = new DemandStep(SAMPLE, EQUATIONS, stay);
        assertNear(
                demand.logit
                        .at(Arrays.copyOf(POINT, stay ? 4 : 3), Workers.ALONE)
                        .value(),
                sum,
                1e-12);
        assertThat(demand.anyLoyal()).isEqualTo(stay);
    }

    @Test
    void theImpliedCostsMakeThePricesAnEquilibrium() {
        ImpliedLogs costs = costs(POINT).implied();
        for (int cell = 0; cell < SAMPLE.cells.count(); cell++) {
            int[] rows = firms(cell, row -> SAMPLE.active[row]);
            double[] margins = Arrays.stream(rows)
                    .mapToDouble(row -> -POINT[2] * (SAMPLE.price[row] - Math.exp(costs.logs()[row])))
                    .toArray();
            assertNear(market(cell, rows, row -> Math.exp(costs.logs()[row])).zeta(margins), margins, 1e-10);
        }
    }

    @Test
    void aFirmExpectsWhatItAddsToItsOwnerAsTheLineUpStands() {
        ImpliedLogs profits = entry(POINT).implied();
        for (int cell = 0; cell < SAMPLE.cells.count(); cell++) {
            for (int own : firms(cell, row -> offer("market", row) == 1 && offer("tick", row) > 2)) {
                double added = 0;
                for (int sign : new int[] {1, -1}) {
                    PlainMarket market = market(
                            cell,
                            firms(
                                    cell,
                                    row -> row == own
                                            ? sign > 0
                                            : offer(row < own ? "active" : "was_active", row) == 1),
                            row -> Math.exp(POINT[4] + POINT[5] * offer("wage", row)));
                    added += sign * market.profit(market.equilibrium(), SAMPLE.owner[own]) / -POINT[2];
                }
                if (offer("barred", own) == 1) {
                    assertThat(profits.logs()[own]).isNaN();
                } else {
                    assertNear(profits.logs()[own], Math.log(added), 1e-7);
                }
            }
        }
    }

    @Test
    void theLaterScoresAreThoseOfARegressionAndAProbit() {
        ImpliedLogs costs = costs(POINT).implied();
        ImpliedLogs profits = entry(POINT).implied();
        ToDoubleFunction<double[]> regression = p -> Arrays.stream(costs.rows())
                .mapToDouble(row ->
                        Math.log(Normal.density((costs.logs()[row] - p[4] - p[5] * offer("wage", row)) / p[6]) / p[6]))
                .sum();
        ToDoubleFunction<double[]> probit = p -> Arrays.stream(profits.rows())
                .mapToDouble(row -> Normal.logCdf((2 * offer("active", row) - 1)
                        * (profits.logs()[row]
                                - p[7]
                                - p[8] * offer("rent", row)
                                - p[9] * (1 - offer("was_active", row)))
                        / p[10]))
                .sum();
        Scores scores = stacked(SAMPLE, POINT, PLAIN);
        assertNear(
                Arrays.copyOfRange(scores.sums(), 4, 11),
                Arrays.copyOfRange(
                        Differences.gradient(p -> regression.applyAsDouble(p) + probit.applyAsDouble(p), POINT), 4, 11),
                1e-6);
        double[] searched = {-POINT[7] / POINT[10], -POINT[8] / POINT[10], -POINT[9] / POINT[10], 1 / POINT[10]};
        assertNear(entry(POINT).at(searched, Workers.ALONE).value(), probit.applyAsDouble(POINT), 1e-12);
        // A step along every parameter at once tries all the columns of the Jacobian.
        double[] direction = new Random(1).doubles(POINT.length, 0.5, 1).toArray();
        assertNear(
                Matrices.times(scores.information(), direction),
                Differences.slopes(
                        by -> stacked(SAMPLE, Matrices.plus(POINT, -by[0], direction), PLAIN)
                                .sums(),
                        new double[1])[0],
                1e-6);
    }

    @Test
    void aMarketsScoreIsTheSumOfAllItsSteps() {
        DMatrixRMaj expected = new DMatrixRMaj(POINT.length, POINT.length);
        for (int market : new int[] {1, 2}) {
            Data own = new Data(DATA.tables().stream()
                    .map(table -> table.select(IntStream.range(0, table.rows())
                            .filter(row -> table.column("market").number(row) == market)
                            .toArray()))
                    .toList());
            Matrices.addOuter(
                    expected, 2, stacked(new OligopolySample(own), POINT, PLAIN).sums());
        }
        assertNear(stacked(SAMPLE, POINT, new StandardErrors(true, "market")).variance().data, expected.data, 1e-9);
    }

    @Test
    void theStepsCountWhatTheyLearnFromAndWhatTheyCannot() {
        ToDoubleFunction<IntPredicate> count = which -> IntStream.range(0, SAMPLE.active.length)
                .filter(row -> offer("barred", row) == 0)
                .filter(which)
                .mapToDouble(row -> 1)
                .sum();
        EntryStep.Decisions entry = entry(POINT).summary();
        assertThat(new double[] {entry.entries(), entry.exits()})
                .containsExactly(
                        count.applyAsDouble(row -> offer("active", row) > offer("was_active", row)),
                        count.applyAsDouble(row -> offer("active", row) < offer("was_active", row)));
        int active = (int) count.applyAsDouble(row -> SAMPLE.active[row]);
        assertThat(new double[] {entry.operating(), entry.contradictions()}).containsExactly(active, 0);
        assertThat(entry.obstacle()).isNull();
        // Consumers who hardly mind prices imply margins above them.
        for (double price : new double[] {POINT[2], -0.01}) {
            String obstacle = costs(Differences.moved(POINT, 2, price - POINT[2]))
                    .summary()
                    .obstacle();
            assertThat(Objects.toString(obstacle, "none"))
                    .startsWith(price == POINT[2] ? "none" : active + " of " + active);
        }
    }

    /** A barred firm that was active is still in the line-up that earlier movers face. */
    @ParameterizedTest
    @ValueSource(strings = {"quality", "wage", "rent"})
    void aBlankIsRefusedExactlyWhereAStepReadsIt(String column) {
        Set<List<Boolean>> kinds = new HashSet<>();
        for (int row = 0; row < SAMPLE.active.length; row++) {
            boolean barred = offer("barred", row) == 1;
            boolean was = offer("was_active", row) == 1;
            boolean active = SAMPLE.active[row];
            if (kinds.add(List.of(barred, barred ? was : active))) {
                OligopolySample blank = changed(column, row, Double.NaN);
                boolean entryReads = !barred || (was && !column.equals("rent"));
                assertThat(refuses(() -> new DemandStep(blank, EQUATIONS, true)))
                        .isEqualTo(active && column.equals("quality"));
                assertThat(refuses(() -> new CostStep(
                                blank, new DemandStep(SAMPLE, EQUATIONS, true), EQUATIONS, POINT, Workers.ALONE)))
                        .isEqualTo(active && column.equals("wage"));
                assertThat(refuses(() -> new EntryStep(blank, EQUATIONS, POINT, Workers.ALONE)))
                        .isEqualTo(entryReads);
                assertThat(refuses(() -> EntryStep.check(blank, EQUATIONS))).isEqualTo(entryReads);
            }
        }
        assertThat(kinds).hasSize(4);
        assertThatThrownBy(() ->
                        EntryStep.check(changed("barred", firms(1, row -> SAMPLE.active[row])[0], 1), EQUATIONS))
                .hasMessageContaining("both 'barred' and 'active'");
    }

    private static OligopolySample changed(String column, int row, double value) {
        double[] values = SAMPLE.offers.numbers(column).clone();
        values[row] = value;
        return new OligopolySample(Data.of(SAMPLE.offers.with(column, new Column.Reals(values)), SAMPLE.choices));
    }

    private static boolean refuses(Runnable work) {
        try {
            work.run();
            return false;
        } catch (InputException e) {
            return true;
        }
    }

    @Test
    void theFirstMarketWithNoEquilibriumIsNamed() {
        EntryStep.Decisions described =
                entry(Differences.moved(POINT, 0, Double.NaN)).summary();
        assertThat(described.obstacle()).contains("market 1, tick 1");
    }

    @Test
    void theProbitsScoresVanishAtItsFit() {
        double[] point = POINT.clone();
        LaterStep step = new EntryStep(LONGER, EQUATIONS, point, Workers.ALONE);
        ParameterLayout layout = ParameterLayout.of(
                EQUATIONS.names().subList(7, 11).stream()
                        .map(name -> Slot.of(name, Transform.IDENTITY))
                        .toList(),
                Setting.absent("test", "options"));
        StepResult fit = step.summary().fit(at -> step.at(at, Workers.ALONE), layout, null);
        assertThat(fit.status()).as(fit.message()).isEqualTo(Status.CONVERGED);
        System.arraycopy(fit.point(), 0, point, 7, 4);
        assertNear(Arrays.copyOfRange(stacked(LONGER, point, PLAIN).sums(), 7, 11), new double[4], 1e-6);
    }

    @Test
    void aLaterMarketWithNoEquilibriumIsNamed() {
        int row = firms(7, own -> offer("barred", own) == 0)[0];
        // Only that offer has a quality, and its utility overflows.
        double[] quality = new double[SAMPLE.offers.rows()];
        quality[row] = 2;
        OligopolySample sample =
                new OligopolySample(Data.of(SAMPLE.offers.with("quality", new Column.Reals(quality)), SAMPLE.choices));
        EntryStep.Decisions described = new EntryStep(
                        sample, EQUATIONS, Differences.moved(POINT, 1, Double.MAX_VALUE), Workers.ALONE)
                .summary();
        assertThat(described.obstacle())
                .contains(SAMPLE.offers.marketAndTick(row))
                .doesNotContain("tick 1");
    }

    @Test
    void aFirmThatOperatesWithNothingToGainIsAContradiction() {
        int row = firms(0, own -> SAMPLE.active[own])[0];
        EntryStep.Decisions described =
                new EntryStep(changed("quality", row, -1e4), EQUATIONS, POINT, Workers.ALONE).summary();
        assertThat(described.obstacle()).isNull();
        assertThat(described.contradictions()).isEqualTo(1);
    }

    /** Each firm's customers are a situation with every firm in it, so the logit grows as their square. */
    @Test
    void aLogitTooLargeForAnArrayIsRefused() {
        int firms = 24_000;
        Column one = Column.Integers.constant(1, firms);
        Column each = new Column.Integers(IntStream.rangeClosed(1, firms).toArray());
        OligopolySample wide = new OligopolySample(Data.of(
                new Table(
                        "offers",
                        List.of("market", "tick", "firm", "active", "price", "quality"),
                        List.of(one, one, each, one, one, one)),
                new Table("choices", List.of("market", "tick", "from", "to"), List.of(one, one, each, each))));
        assertThatThrownBy(() -> new DemandStep(wide, EQUATIONS, true))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("too many markets, ticks and firms");
    }
}
