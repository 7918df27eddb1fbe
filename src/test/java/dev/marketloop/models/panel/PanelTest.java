package dev.marketloop.models.panel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.CellFit;
import dev.marketloop.models.panel.estimate.PanelLikelihood;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

class PanelTest {
    private static final String[] PROBIT = {
        "spec={utility: [size, weekend], base: cash, link: probit}",
        "parameters={card.size: 0.6, card.weekend: -0.2}",
        "simulation.tastes={card: -1.8}"
    };

    private static Study study(String... overrides) {
        return Fixtures.starter(new Panel(), overrides);
    }

    private static Data rows(Study study) {
        return Fixtures.rows(Fixtures.play(study));
    }

    private static PanelSample sample(Study study, Data data) {
        PanelSpec spec = ((PanelSpecification) study.specification()).spec();
        return new PanelSample(
                new Trips(spec, data, spec.listed(), Workers.ALONE), PanelSample.Part.ALL, Workers.ALONE);
    }

    private static Data changed(Data data, String column, IntToDoubleFunction value) {
        Table table = data.table(Trips.TABLE);
        return Data.of(table.with(
                column,
                new Column.Reals(
                        IntStream.range(0, table.rows()).mapToDouble(value).toArray())));
    }

    /** Newton's method on the slopes and a dummy for each effect together, with the whole Hessian. It gives the slopes and their errors. */
    private static double[][] withDummies(Table table, List<String> alternatives) {
        int[] cell = new Keys().code(table, List.of("person", "tick"));
        int[] choice = IntStream.range(0, table.rows())
                .map(row -> alternatives.indexOf(table.column("choice").text(row)))
                .toArray();
        double[][] x = {table.numbers("size"), table.numbers("weekend")};
        Map<Integer, TreeSet<Integer>> sets = new TreeMap<>();
        IntStream.range(0, cell.length)
                .forEach(row ->
                        sets.computeIfAbsent(cell[row], key -> new TreeSet<>()).add(choice[row]));
        List<List<Integer>> dummies = sets.entrySet().stream()
                .flatMap(set -> set.getValue().stream().skip(1).map(j -> List.of(set.getKey(), j)))
                .toList();
        int size = 4 + dummies.size();
        Optimum top = Newton.maximise(
                point -> {
                    Curvature sum = new Curvature(size);
                    for (int row = 0; row < cell.length; row++) {
                        Map<Integer, double[]> columns = new TreeMap<>();
                        for (int j : sets.get(cell[row])) {
                            double[] own = new double[size];
                            for (int k = 0; j > 0 && k < 2; k++) {
                                own[2 * (j - 1) + k] = x[k][row];
                            }
                            int dummy = dummies.indexOf(List.of(cell[row], j));
                            if (dummy >= 0) {
                                own[4 + dummy] = 1;
                            }
                            columns.put(j, own);
                        }
                        double total = columns.values().stream()
                                .mapToDouble(own -> Math.exp(Matrices.dot(own, point)))
                                .sum();
                        double[] mean = new double[size];
                        for (double[] own : columns.values()) {
                            double probability = Math.exp(Matrices.dot(own, point)) / total;
                            mean = Matrices.plus(mean, probability, own);
                            Matrices.addOuter(sum.information(), probability, own);
                        }
                        Matrices.addOuter(sum.information(), -1, mean);
                        sum.add(Matrices.dot(columns.get(choice[row]), point) - Math.log(total));
                        System.arraycopy(
                                Matrices.plus(sum.gradient(), 1, Matrices.plus(columns.get(choice[row]), -1, mean)),
                                0,
                                sum.gradient(),
                                0,
                                size);
                    }
                    return sum;
                },
                DoubleStream.generate(() -> 1).limit(size).toArray(),
                null);
        DMatrixRMaj covariance = Matrices.inverse(top.curvature().information()).orElseThrow();
        return new double[][] {
            Arrays.copyOf(top.point(), 4),
            IntStream.range(0, 4)
                    .mapToDouble(k -> Math.sqrt(covariance.get(k, k)))
                    .toArray(),
            {top.value()}
        };
    }

    @Property(tries = 10, seed = "1")
    void newtonAndMmAgreeWithADummyForEachEffect(@ForAll @IntRange(min = 1, max = 1000) int seed) {
        Study study =
                study("simulation.seed=" + seed, "simulation.consumers=6", "simulation.ticks=3", "simulation.trips=9");
        Table inOrder = rows(study).table(Trips.TABLE);
        List<Integer> order = IntStream.range(0, inOrder.rows()).boxed().collect(Collectors.toList());
        Collections.shuffle(order, new Random(seed));
        Table table = seed % 2 == 0
                ? inOrder
                : inOrder.select(order.stream().mapToInt(row -> row).toArray());
        double[][] plain = withDummies(table, List.of("cash", "card", "check"));
        for (String estimator : List.of("newton", "mm")) {
            Estimate estimate = Fixtures.fit(study.with(List.of("estimators=[" + estimator + "]")), Data.of(table));
            assertThat(estimate.point()).as(estimator).containsExactly(plain[0], within(1e-6));
            assertThat(estimate.parameters().stream()
                            .mapToDouble(point -> ((Estimate.Point) point).se())
                            .toArray())
                    .containsExactly(plain[1], within(1e-6));
            assertThat(estimate.objective()).isCloseTo(plain[2][0], within(1e-8));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theDerivativesMatchFiniteDifferences(boolean probit) {
        Study study = study(probit ? PROBIT : new String[0]).with(List.of("simulation.trips=8"));
        PanelSample sample = sample(study, rows(study));
        double[] slopes = study.parameters().get(sample.trips.names());
        CellFit.maximiseEffects(sample, slopes, Workers.ALONE);
        Curvature here = PanelLikelihood.at(sample, slopes, Workers.ALONE);
        for (int k = 0; k < slopes.length; k++) {
            double[] step = new double[slopes.length];
            step[k] = 1e-4;
            Curvature[] sides = Stream.of(1, -1)
                    .map(sign -> {
                        CellFit.maximiseEffects(sample, Matrices.plus(slopes, sign, step), Workers.ALONE);
                        return PanelLikelihood.at(sample, Matrices.plus(slopes, sign, step), Workers.ALONE);
                    })
                    .toArray(Curvature[]::new);
            assertThat(here.gradient()[k]).isCloseTo((sides[0].value() - sides[1].value()) / 2e-4, within(1e-5));
            for (int m = 0; m < slopes.length; m++) {
                assertThat(here.information().get(k, m))
                        .isCloseTo((sides[1].gradient()[m] - sides[0].gradient()[m]) / 2e-4, within(1e-4));
            }
        }
    }

    @Test
    void theJackknifeRemovesMostOfTheBiasThatNewtonWarnsOf() {
        Study study = study("simulation.trips=12", "simulation.consumers=500", "simulation.ticks=15");
        Data data = rows(study);
        Estimate newton = Fixtures.fit(study.with(List.of("estimators=[newton]")), data);
        Estimate jackknife = Fixtures.fit(study.with(List.of("estimators=[jackknife]")), data);
        for (String name : List.of("card.size", "check.size")) {
            double bias =
                    Fixtures.point(newton, name).estimate() / study.parameters().get(name) - 1;
            assertThat(bias).isBetween(0.06, 0.14);
            assertThat(Math.abs(Fixtures.point(jackknife, name).estimate()
                                    / study.parameters().get(name)
                            - 1))
                    .isLessThan(bias / 2);
        }
        assertThat(newton.warnings())
                .anyMatch(warning -> warning.contains("'conditional' removes"))
                .anyMatch(warning -> warning.contains("were dropped"));
        assertThat(Fixtures.fit(study("estimators=[newton]"), rows(study())).warnings())
                .noneMatch(warning -> warning.contains("'conditional' removes"));
    }

    @Test
    void theJackknifeWarnsWhereTheHalvesAreUnlike() {
        Study study = study(
                "simulation.trips=1",
                "simulation.consumers=500",
                "simulation.exit=0",
                "simulation.taste_trend={card: 0.3}",
                "spec.cell=[person]",
                "estimators=[jackknife]");
        Data data = rows(study);
        double[] tick = data.table(Trips.TABLE).numbers("tick");
        double[] weekend = data.table(Trips.TABLE).numbers("weekend");
        Estimate estimate =
                Fixtures.fit(study, changed(data, "weekend", row -> weekend[row] + (tick[row] > 4 ? 5 : 0)));
        assertThat(estimate.warnings()).anyMatch(warning -> warning.contains("halves are unlike"));
    }

    /** With sizes that rise and nothing else, the channel is the whole change. Uncorrected, it would be short by about 1/T. */
    @Test
    void aDecompositionIsCorrectedForShortCells() {
        Study study = study(
                "simulation.consumers=4000",
                "simulation.ticks=2",
                "simulation.trips=8",
                "simulation.size_trend=0.7",
                "simulation.taste_trend={}",
                "simulation.exit=0",
                "simulation.taste_drift=0",
                "estimators=[conditional]",
                "questions=[{name: q, ask: decomposition, intervals: false}]");
        Value answer = Batch.fit(study, rows(study), 1).answers().get("q").value();
        double change = Fixtures.number(answer, "last/cash") - Fixtures.number(answer, "first/cash");
        assertThat(Fixtures.number(answer, "raw/sizes/cash")).isCloseTo(change, withinPercentage(6));
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"{}", "{se: {cluster: person}}"})
    void withLongCellsTheJackknifeCoversTheTruth(String options) {
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 200; seed++) {
            Study study = study(
                    "simulation.seed=" + seed,
                    "simulation.consumers=50",
                    "simulation.ticks=2",
                    "estimators=[{jackknife: " + options + "}]");
            coverage.add(Fixtures.fit(study, rows(study)), study.parameters());
        }
        coverage.assertNominal("panel, jackknife " + options, 0.90, 0.99);
    }

    /** The trips and effects are held, and only the choices are drawn again. */
    @Test
    void theMarginalEffectsIntervalsHaveTheWidthOfTheirSpread() {
        Study study = study(
                "simulation.trips=150",
                "simulation.consumers=3",
                "simulation.ticks=2",
                "questions=[{name: q, ask: marginal-effects, of: size}]");
        Table table = rows(study).table(Trips.TABLE);
        int[] cell = new Keys().code(table, List.of("person", "tick"));
        double[] size = table.numbers("size");
        Random random = new Random(1);
        double[] effects = new double[300];
        double error = 0;
        for (int r = 0; r < effects.length; r++) {
            int[] choice = IntStream.range(0, size.length)
                    .map(row -> {
                        double card = Math.exp(0.9 * size[row] - 4.5 + cell[row] % 4);
                        double draw =
                                random.nextDouble() * (1 + card + Math.exp(1.4 * size[row] - 5 + cell[row] % 3 / 2.0));
                        return draw < 1 ? 0 : draw < 1 + card ? 1 : 2;
                    })
                    .toArray();
            Question.Answer answer = Batch.fit(
                            study.with(List.of("estimators=[newton]")),
                            Data.of(table.with("choice", new Column.Labels(choice, List.of("cash", "card", "check")))),
                            1)
                    .answers()
                    .get("q");
            effects[r] = Fixtures.number(answer.value(), "effects/card");
            error += (Fixtures.number(answer.intervals(), "effects/card/1") - effects[r]) / Normal.Z95 / effects.length;
        }
        double mean = Arrays.stream(effects).average().orElseThrow();
        assertThat(error)
                .isCloseTo(
                        Math.sqrt(Arrays.stream(effects)
                                .map(effect -> (effect - mean) * (effect - mean))
                                .average()
                                .orElseThrow()),
                        withinPercentage(13));
    }

    @ParameterizedTest
    @ValueSource(strings = {"conditional", "newton", "mm", "jackknife"})
    void separationIsNamed(String estimator) {
        Data data = rows(study("simulation.ticks=2"));
        Column choice = data.table(Trips.TABLE).column("choice");
        Estimate estimate = Fixtures.fit(
                study("estimators=[" + estimator + "]"),
                changed(data, "weekend", row -> choice.text(row).equals("check") && row % 2 == 0 ? 1 : 0));
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("separation");
    }

    @Test
    void aFarOutlierIsFittedAndAnAbsorbedColumnRefused() {
        Data data = rows(study());
        double[] size = data.table(Trips.TABLE).numbers("size");
        int check = IntStream.range(0, size.length)
                .filter(row ->
                        data.table(Trips.TABLE).column("choice").text(row).equals("check"))
                .findFirst()
                .orElseThrow();
        assertThat(Fixtures.fit(study(), changed(data, "size", row -> row == check ? 3000 : size[row]))
                        .point())
                .containsExactly(Fixtures.fit(study(), data).point(), within(0.01));
        double[] tick = data.table(Trips.TABLE).numbers("tick");
        assertThatThrownBy(() -> Fixtures.fit(study(), changed(data, "weekend", row -> 0.1 * tick[row])))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("'weekend'", "cell");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "sizes | check | simulation.size_trend=0.1",
                "tastes | card | simulation.taste_trend={card: 0.15}",
                "trips | card | simulation.trips_trend=0.08",
                "entry | card | simulation.newcomer_taste=2;simulation.exit=0.1",
                "exit | card | simulation.exit_on_taste=-2;simulation.exit=0.1;simulation.arrival=0"
            })
    void eachChannelAnswersToItsOwnKey(String channel, String alternative, String changes) {
        Study study = study(
                        "simulation.consumers=200",
                        "simulation.trips=30",
                        "simulation.taste_trend={}",
                        "simulation.exit=0",
                        "simulation.taste_drift=0",
                        "estimators=[newton]",
                        "questions=[{name: q, ask: decomposition, intervals: false}]")
                .with(List.of(changes.split(";")));
        Value answer = Batch.fit(study, rows(study), 1).answers().get("q").value();
        double change =
                Fixtures.number(answer, "last/" + alternative) - Fixtures.number(answer, "first/" + alternative);
        assertThat(change).isGreaterThan(0.05);
        assertThat(Fixtures.number(answer, "raw/" + channel + "/" + alternative))
                .isCloseTo(change, withinPercentage(35));
    }

    @Test
    void theWrittenEffectsGiveEachCellItsOwnShares(@TempDir Path folder) throws IOException {
        Path file = folder.resolve("effects.csv");
        Study study =
                study("simulation.trips=8", "estimators=[newton]", "questions=[{ask: effects, to: '" + file + "'}]");
        Table table = rows(study).table(Trips.TABLE);
        Estimate estimate =
                Batch.fit(study, Data.of(table), 1).estimates().get("newton").estimate();
        List<String> lines = Files.readAllLines(file);
        assertThat(lines.get(0)).isEqualTo("person,period,alternative,effect");
        Map<String, Map<String, Double>> effects = new HashMap<>();
        lines.stream()
                .skip(1)
                .map(line -> line.split(","))
                .forEach(cells -> effects.computeIfAbsent(cells[0] + cells[1], key -> new HashMap<>())
                        .put(cells[2], Double.valueOf(cells[3])));
        Map<String, Double> gaps = new HashMap<>();
        for (int row = 0; row < table.rows(); row++) {
            int own = row;
            String cell =
                    table.column("person").text(row) + table.column("tick").text(row);
            ToDoubleFunction<String> odds = name -> Math.exp(effects.get(cell).get(name)
                    + Stream.of("size", "weekend")
                            .mapToDouble(column -> estimate.find(name + "." + column)
                                            .map(Estimate.Parameter::estimate)
                                            .orElse(0.0)
                                    * table.column(column).number(own))
                            .sum());
            effects.get(cell)
                    .keySet()
                    .forEach(name -> gaps.merge(
                            cell + name,
                            odds.applyAsDouble(name)
                                            / effects.get(cell).keySet().stream()
                                                    .mapToDouble(odds)
                                                    .sum()
                                    - (table.column("choice").text(own).equals(name) ? 1 : 0),
                            Double::sum));
        }
        assertThat(gaps.values()).allMatch(gap -> Math.abs(gap) < 1e-8);
        assertThat(Batch.fit(
                                study.with(List.of(
                                        "questions=[{ask: effects, to: '" + folder.resolve("no/such.csv") + "'}]")),
                                Data.of(table),
                                1)
                        .unanswered()
                        .get("effects")
                        .reason())
                .contains("cannot be written");
    }

    @ParameterizedTest
    @CsvSource({"conditional, false", "conditional, true", "newton, false"})
    void anOnlineEstimateStaysNearTheExactOne(String estimator, boolean probit) {
        Study study = study(probit ? PROBIT : new String[0])
                .with(List.of(
                        "simulation.ticks=30",
                        "simulation.trips=24",
                        "simulation.taste_trend={}",
                        "estimators=[{" + estimator + ": {online: true, warmup: 5}}]"));
        List<Tick> ticks = Fixtures.play(study);
        Estimate online = new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE)
                .follow(Flux.fromIterable(ticks))
                .blockLast()
                .estimate();
        Estimate exact = Fixtures.fit(study, Fixtures.rows(ticks));
        assertThat(online.observations()).isEqualTo(exact.observations());
        exact.names()
                .forEach(name -> assertThat(Fixtures.point(online, name).estimate())
                        .isCloseTo(
                                Fixtures.point(exact, name).estimate(),
                                within(0.2 * Fixtures.point(exact, name).se())));
    }

    @Test
    void theRowsChangeOnlyWithTheVersion() {
        Study study = study(
                "simulation.trips=5",
                "simulation.exit=0.3",
                "simulation.trips_trend=0.1",
                "simulation.interventions=[{tick: 3, set: {card.size: 1}}]");
        assertThat(study.plannedGame().game().version() + " " + Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("1 a7695f67aac512475893723d23e977521488e5205434ed51609b4440597cab34");
    }

    private static final String UNLISTED = "spec={utility: [size, weekend], base: cash}";
    private static final String WHAT_IF =
            "questions=[{name: q, ask: what-if, intervals: false, interventions: [{tick: 2, set: {check.size: 2}}]}]";

    /** The first row is a check, so the estimates come in another order than the parameters. */
    @Test
    void aWhatIfIsTheSameWithoutAListOfAlternatives() {
        Study listed = study("simulation.ticks=2", "estimators=[newton]", WHAT_IF);
        Table table = rows(listed).table(Trips.TABLE);
        Data data = Data.of(table.select(IntStream.range(0, table.rows())
                .dropWhile(row -> !table.column("choice").text(row).equals("check"))
                .toArray()));
        Value expected = Batch.fit(listed, data, 1).answers().get("q").value();
        Value found = Batch.fit(listed.with(List.of(UNLISTED)), data, 1)
                .answers()
                .get("q")
                .value();
        assertThat(found).isEqualTo(expected);
    }

    @Test
    void aWhatIfNamesItsSharesRightlyUnderAnotherBase() {
        Study study = study(
                "simulation.ticks=2",
                "simulation.tastes={}",
                "simulation.taste_trend={}",
                "estimators=[{newton: {spec: {base: check}}}]",
                WHAT_IF.replace("check.size: 2", "cash.size: 9"));
        Value answer = Batch.fit(study, rows(study), 1).answers().get("q").value();
        assertThat(Fixtures.number(answer, "share_cash/difference")).isGreaterThan(0.3);
    }

    @Test
    void aMisspeltAlternativeCannotBeSet() {
        assertThatThrownBy(() -> study(UNLISTED, "simulation.interventions=[{tick: 2, set: {chek.size: 2}}]")
                        .plannedGame())
                .hasMessageContaining("no parameter 'chek.size'");
    }

    @Test
    void aRatioTestNeedsTheSameEffects() {
        Study study = study(
                "simulation.ticks=2",
                "estimators=[{newton: {spec: {cell: [market]}}}, {pooled: {use: newton, spec: {cell: [], utility:"
                        + " [size]}}}]",
                "questions=[{ask: test, against: pooled}]");
        assertThat(Batch.fit(study, rows(study), 1).unanswered().get("test").reason())
                .contains("different fixed effects");
    }

    @Test
    void oneAlternativeIsRefused() {
        Study study = study("simulation.ticks=2", UNLISTED, "questions=[{ask: decomposition}]");
        Table table = rows(study).table(Trips.TABLE);
        Data cash = Data.of(table.select(IntStream.range(0, table.rows())
                .filter(row -> table.column("choice").text(row).equals("cash"))
                .toArray()));
        Question.Inquiry inquiry = Fixtures.inquiry(study, cash);
        assertThatThrownBy(() -> study.questions().get(0).answer(inquiry)).hasMessageContaining("the same choice");
    }

    @ParameterizedTest
    @ValueSource(strings = {"'%s'", "{file: '%s'}"})
    void theEffectsNeverOverwriteTheData(String form, @TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("trips.csv"), "mine");
        Study study =
                study("simulation.ticks=2", "estimators=[newton]", "questions=[{ask: effects, to: '" + file + "'}]");
        Result result = Batch.fit(study.with(List.of("data.trips=" + form.formatted(file))), rows(study), 1);
        assertThat(result.unanswered().get("effects").reason()).contains("the study's own data");
        assertThat(file).hasContent("mine");
    }

    @Test
    void twoSpellingsOfAChoiceAreRefused() {
        Study study = study("simulation.ticks=2", UNLISTED);
        Table table = rows(study).table(Trips.TABLE);
        Data data = Data.of(table.with(
                "choice",
                new Column.Labels(
                        IntStream.range(0, table.rows()).map(row -> row % 3).toArray(),
                        List.of("cash", "card", "Card"))));
        assertThatThrownBy(() -> Fixtures.fit(study, data)).hasMessageContaining("'Card' here, and 'card'");
    }

    @Test
    void aDecompositionWithoutIntervalsDoesNotSpeakOfThem() {
        Study study = study(
                "simulation.ticks=2",
                "estimators=[newton]",
                "questions=[{name: q, ask: decomposition, intervals: false}]");
        assertThat(Batch.fit(study, rows(study), 1).answers().get("q").notes()).containsExactly("From period 1 to 2.");
    }
}
