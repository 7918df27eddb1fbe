package dev.marketloop.models.choice;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Coverage;
import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Willingness-to-pay space, cross-nests, ranks, people's own columns and the control function. */
class SpecificationsTest {
    private static final Table SITUATIONS = Surveys.situations();
    private static final Table FEW = Surveys.first(SITUATIONS, 150);
    private static final String CONTROL = "spec.endogenous={price: [wage]}";

    static Stream<String> specs() {
        return Surveys.SPECS.keySet().stream();
    }

    private static Estimate fit(Study study, Table table) {
        return Fixtures.fit(study, Data.of(table));
    }

    private static double objective(Study study, Table table) {
        return study.estimators().get(0).estimator().objective(Data.of(table), study.parameters(), Workers.ALONE);
    }

    @ParameterizedTest
    @MethodSource("specs")
    void derivativesMatchFiniteDifferences(String name) {
        Study study = Surveys.study(name);
        LogitForm form = Surveys.form(study, Surveys.sample(study, FEW, 1), 20);
        double[] point = form.coordinates(study.parameters());
        assertNear(form.reported(point), study.parameters().get(form.names()), 1e-12);
        Differences.assertDerivatives(at -> form.at(at, Workers.ALONE), point, 1e-6);
        double[] summed = new double[point.length];
        form.scores(point, (situations, count, score) -> Lanes.addRow(summed, count, score));
        assertNear(summed, form.at(point, Workers.ALONE).gradient(), 1e-10);
    }

    /** Each line is a richer spec with its changes, and then a plainer one with its own. */
    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "wtp; parameters.scale=1; plain; questions=[]",
                "wtp-mixed; parameters.scale=0 | parameters.sigma.scale=0 | parameters.sigma.feature=0; plain; questions=[]",
                "crossed; parameters.nest.p=1 | parameters.nest.q=1; plain; questions=[]",
                "crossed; parameters.allocation.b_p=0; column; questions=[]",
                "mixed-nested; parameters.sigma.price=0; column; questions=[]",
                "mixed-nested; parameters.nest.q=1; plain; spec.random={price: normal} | parameters.sigma.price=0.6",
                "shifted; parameters.price.income=0 | parameters.sigma.price=0 | parameters.sigma.feature=0; plain; spec.utility=[price, feature, feature*income] | parameters.utility.feature*income=0.6",
                "membership; parameters.share.class2.income=0 | parameters.share.class2.const=0 | parameters.class2.price=-1 | parameters.class2.feature=3 ; wtp-classes;"
                        + " parameters.class2.scale=1 | parameters.class2.feature=3 | parameters.class1.feature=0.1 | parameters.class1.b.const=0.2 | parameters.share.class1=0.5 | parameters.share.class2=0.5",
                "ranks; questions=[]; plain; questions=[]",
                "best-worst; parameters.sigma.price=0; plain; questions=[]"
            })
    void atItsBoundaryARicherSpecIsThePlainerOne(String richer, String changes, String plainer, String others) {
        Table table = Surveys.sample(Surveys.study("plain"), FEW, 1);
        assertNear(
                objective(Surveys.study(richer, changes.split(" \\| ", -1)), table),
                objective(Surveys.study(plainer, others.split(" \\| ", -1)), table),
                1e-6);
    }

    @Test
    void ranksAndWorstsAreLogitsAmongThoseLeft() {
        Table table = Surveys.first(SITUATIONS, 3);
        double[] odds = IntStream.range(0, 3)
                .mapToDouble(j -> Math.exp(new double[] {0, 0.4, -0.3}[j]
                        - table.column("price").number(j)
                        + 0.8 * table.column("feature").number(j)))
                .toArray();
        double best = Math.log(odds[1] / (odds[0] + odds[1] + odds[2]));
        Function<double[], Table> given = cells -> table.with("chosen", new Column.Reals(cells));
        Study ranks = Surveys.study("ranks");
        assertNear(
                objective(ranks, given.apply(new double[] {3, 1, 2})),
                best + Math.log(odds[2] / (odds[0] + odds[2])),
                1e-13);
        assertNear(objective(ranks, given.apply(new double[] {Double.NaN, 1, Double.NaN})), best, 1e-13);
        assertNear(objective(ranks, given.apply(new double[] {2, 1, 2})), best, 1e-13);
        assertNear(
                objective(Surveys.study("ranks", "spec.response=best-worst"), given.apply(new double[] {0, 1, -1})),
                best + Math.log(1 / odds[2] / (1 / odds[0] + 1 / odds[2])),
                1e-13);
        assertThatThrownBy(() -> objective(ranks, given.apply(new double[] {1, 1, 2})))
                .hasMessageContaining("two alternatives");
    }

    /** A ranking's picks share one draw of tastes, and each repeat of it has its own. */
    @Test
    void withNoPersonARankingIsOnePersons() {
        Study study = Surveys.study("best-worst", "estimators=[{mle: {draws: 2000}}]");
        Table own = Surveys.with(
                Surveys.with(Surveys.sample(study, FEW, 1), "situation", row -> Math.floorDiv(row, 3)),
                "person",
                row -> Math.floorDiv(row, 3));
        Table nameless = Shoppers.without(own, "person");
        assertNear(objective(study, nameless), objective(study, own), 1e-12);
        assertNear(objective(study, Surveys.with(nameless, "frequency", row -> 3)), 3 * objective(study, own), 1e-12);
    }

    @Test
    void willingnessToPaySpaceIsTheSameLogitWithItsRatios() {
        Table table = Surveys.sample(Surveys.study("plain"), SITUATIONS, 1);
        Estimate money = fit(Surveys.study("wtp"), table);
        Value plain = Batch.fit(
                        Surveys.study("plain", "questions=[{name: w, ask: willingness-to-pay, price: price}]"),
                        Data.of(table),
                        1)
                .toValue();
        assertNear(money.objective(), Fixtures.number(plain, "estimates/mle/objective"), 1e-12);
        assertNear(
                Fixtures.point(money, "b.const").estimate(), Fixtures.number(plain, "answers/w/values/b.const"), 1e-8);
        assertNear(
                Fixtures.point(money, "scale").se(),
                Fixtures.number(plain, "estimates/mle/parameters/utility.price/se"),
                1e-8);
    }

    @ParameterizedTest
    @ValueSource(strings = {"crossed", "wtp-mixed", "membership", "ranks"})
    void itRecoversTheTruth(String name) {
        recovers(Surveys.study(name));
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"wtp-classes", "column", "mixed-nested", "shifted", "best-worst", "everything"})
    void soDoTheOthers(String name) {
        recovers(Surveys.study(name));
    }

    @Tag("slow")
    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "crossed; hold: {allocation.b_p: 0.4}",
                "mixed-nested; hold: {nest.q: 0.5}",
                "mixed-nested; hold: {b.const: 0.4}",
                "wtp-mixed; hold: {scale: 0.1}",
                "membership; hold: {share.class2.income: 1}"
            })
    void andUnderARestriction(String name, String option) {
        recovers(Surveys.study(name, "estimators=[{mle: {" + option + "}}]"));
    }

    private static void recovers(Study study) {
        Estimate estimate = fit(study, Surveys.sample(study, SITUATIONS, 1));
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        assertThat(estimate.observations()).isEqualTo(2000);
        assertThat(estimate.names())
                .containsExactlyInAnyOrderElementsOf(study.parameters().values().keySet());
        for (String name : estimate.names()) {
            Estimate.Point one = Fixtures.point(estimate, name);
            assertThat(Math.abs(one.estimate() - study.parameters().get(name)))
                    .as(name)
                    .isLessThanOrEqualTo(Double.isNaN(one.se()) ? 0 : 4 * one.se());
        }
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"wtp", "wtp-mixed", "crossed", "ranks"})
    void intervalsCover(String name) {
        Study study = Surveys.study(
                name, "estimators=[{mle: {starts: 1" + (name.equals("wtp-mixed") ? ", draws: 256" : "") + "}}]");
        Coverage coverage = new Coverage();
        IntStream.rangeClosed(1, 100)
                .forEach(seed -> coverage.add(fit(study, Surveys.sample(study, SITUATIONS, seed)), study.parameters()));
        coverage.assertNominal("choice, " + name, 0.90, 0.99);
    }

    /** With 25 choosers to a market, most of the error is the first stage's. */
    @Tag("slow")
    @ParameterizedTest
    @ValueSource(ints = {1, 25})
    void theControlFunctionsIntervalsCover(int choosers) {
        Study study = Surveys.study("plain", CONTROL, "parameters.control.price=1.5");
        Coverage coverage = new Coverage();
        IntStream.rangeClosed(1, 150)
                .forEach(seed -> coverage.add(
                        fit(study, Surveys.markets(2000 / choosers, choosers, 0.6, seed)), study.parameters()));
        coverage.assertNominal("choice, control function with " + choosers + " to a market", 0.90, 0.99);
    }

    @Test
    void theControlFunctionRemovesThePlainLogitsBias() {
        Table table = Surveys.markets(2000, 1, 0.6, 1);
        Estimate controlled = fit(Surveys.study("plain", CONTROL), table);
        Estimate.Point price = Fixtures.point(controlled, "utility.price");
        assertThat(Math.abs(price.estimate() + 1)).isLessThan(3 * price.se());
        assertThat(Fixtures.point(fit(Surveys.study("plain"), table), "utility.price")
                        .lower())
                .isGreaterThan(-0.5);
        assertThat(controlled.warnings()).isEmpty();
        assertThat(fit(Surveys.study("plain", CONTROL), Surveys.markets(40, 10, 0.05, 1))
                        .warnings()
                        .get(0))
                .startsWith("The instruments are weak");
    }

    @Test
    void weakIdentificationLeadsTheWarnings() {
        Study study = Surveys.study("wtp", "parameters.scale=0.02");
        Estimate weak = fit(study, Surveys.sample(study, Surveys.first(SITUATIONS, 600), 1));
        assertThat(weak.warnings())
                .hasSizeGreaterThan(1)
                .first()
                .asString()
                .startsWith("Weakly identified")
                .contains("scale");
        Estimate strong = fit(study, Surveys.sample(Surveys.study("wtp"), SITUATIONS, 1));
        assertThat(strong.warnings()).isEmpty();
        assertThat(Fixtures.number(strong.statistics(), "identification_f/scale"))
                .isGreaterThan(100);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            quoteCharacter = '"',
            value = {
                "ranks; spec.nests={q: [b, c]}; 'ranks' and 'nests' do not combine",
                "ranks; spec.stay=true; 'ranks' and 'stay' do not combine",
                "membership; spec.nests={q: [b, c]}; 'classes' and 'nests' do not combine",
                "plain; spec.membership=[income]; no classes",
                "membership; spec.membership=[income, price]; differs between one person's rows",
                "wtp; spec.random={price: normal}; Make 'scale' random",
                "plain; spec.endogenous={price: [feature]}; adds nothing",
                "plain; spec.endogenous={price: [price]}; itself endogenous",
                "plain; spec.endogenous={price: []}; no instruments"
            })
    void whatMakesNoSenseIsRefusedByName(String name, String change, String words) {
        assertThatThrownBy(() -> fit(Surveys.study(name, change), Surveys.sample(Surveys.study("plain"), FEW, 1)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(words);
    }
}
