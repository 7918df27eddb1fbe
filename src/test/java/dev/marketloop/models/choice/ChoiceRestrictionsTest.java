package dev.marketloop.models.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The options start, hold and tie. */
class ChoiceRestrictionsTest {
    private static final String COMMON = "utility.price: -0.8, utility.feature: 0.5, b.const: 0.4, c.const: -0.3";
    private static final Map<String, List<String>> FORMS = Map.of(
            "conditional", List.of(),
            "nested", List.of("spec.nests={pair: [b, c]}", "parameters={nest.pair: 0.6, " + COMMON + "}"),
            "mixed",
                    List.of(
                            "spec.random={price: normal, b.const: normal}",
                            "parameters={sigma.price: 0.6, sigma.b.const: 1.2, " + COMMON + "}"),
            "correlated",
                    List.of(
                            "spec.random={price: normal, b.const: normal}",
                            "spec.correlated=true",
                            "parameters={sigma.price: 0.6, sigma.b.const: 1.2, rho.price_b.const: 0.4, " + COMMON
                                    + "}"),
            "classes",
                    List.of(
                            "spec={utility: [price, feature], classes: 2}",
                            "parameters={class1.price: -1.5, class1.feature: 0.2, class2.price: -0.1, class2.feature: 1.5, share.class1: 0.65, share.class2: 0.35}"));

    private static final Map<String, Estimate> FITS = new ConcurrentHashMap<>();

    private static Study study(String form, String options) {
        String effort = form.equals("classes")
                ? "starts: 2, "
                : form.equals("mixed") || form.equals("correlated") ? "draws: 64, " : "";
        return Fixtures.starter(new Choice())
                .with(FORMS.get(form))
                .with(List.of("estimators=[{mle: {" + effort + "se: robust, " + options + "}}]"));
    }

    private static Data sample(String form) {
        Study study = study(form, "");
        return ((ChoiceSpecification) study.specification()).sample(new Choice().starterData(), study.parameters(), 1);
    }

    private static Estimate fit(String form, String options) {
        Estimate estimate =
                FITS.computeIfAbsent(form + options, key -> Fixtures.fit(study(form, options), sample(form)));
        assertThat(estimate.status()).as(estimate.message()).isEqualTo(Status.CONVERGED);
        return estimate;
    }

    @ParameterizedTest
    @CsvSource({
        "conditional,utility.price",
        "nested,utility.price",
        "nested,nest.pair",
        "mixed,sigma.price",
        "correlated,utility.price",
        "correlated,sigma.b.const",
        "correlated,rho.price_b.const",
        "classes,class2.price",
        "classes,share.class2"
    })
    void holdingAParameterAtItsEstimateLeavesTheOthers(String form, String name) {
        Estimate free = fit(form, "");
        double value = Fixtures.point(free, name).estimate();
        Estimate held = fit(form, "hold: {" + name + ": " + value + "}");
        assertThat(held.point()).containsExactly(free.point(), within(1e-4));
        assertThat(Fixtures.point(held, name).estimate()).isEqualTo(value);
        assertThat(Fixtures.point(held, name).se()).isNaN();
        assertThat(Fixtures.number(held.statistics(), "aic"))
                .isCloseTo(Fixtures.number(free.statistics(), "aic") - 2, within(1e-6));
    }

    @ParameterizedTest
    @CsvSource({"nested,nest.pair,1,conditional", "correlated,rho.price_b.const,0,mixed"})
    void aHeldValueGivesTheSmallerModel(String form, String name, double value, String smaller) {
        Estimate held = fit(form, "hold: {" + name + ": " + value + "}");
        Estimate plain = Fixtures.fit(study(smaller, ""), sample(form));
        assertThat(held.objective()).isCloseTo(plain.objective(), within(1e-7));
        for (String other : plain.names()) {
            assertThat(Fixtures.point(held, other).estimate())
                    .isCloseTo(Fixtures.point(plain, other).estimate(), within(1e-5));
            assertThat(Fixtures.point(held, other).se())
                    .isCloseTo(Fixtures.point(plain, other).se(), within(1e-5));
        }
    }

    @Test
    void aTieEqualsTheFitWithTheSummedColumn() {
        Estimate tied = fit("conditional", "tie: [[utility.price, utility.feature]]");
        Data data = Fixtures.changed(
                sample("conditional"),
                "choices",
                table -> table.with(
                        "price", new Column.Reals(Matrices.plus(table.numbers("price"), 1, table.numbers("feature")))));
        Estimate summed = Fixtures.fit(
                study("conditional", "")
                        .with(List.of("spec.utility=[price]", "parameters={utility.price: 1, b.const: 0, c.const: 0}")),
                data);
        assertThat(Fixtures.point(tied, "utility.feature").estimate())
                .isCloseTo(Fixtures.point(summed, "utility.price").estimate(), within(1e-8));
        assertThat(Fixtures.point(tied, "utility.feature").se())
                .isCloseTo(Fixtures.point(summed, "utility.price").se(), within(1e-8));
    }

    @ParameterizedTest
    @CsvSource({
        "nested,b.const,c.const",
        "mixed,sigma.price,sigma.b.const",
        "correlated,sigma.price,sigma.b.const",
        "classes,class1.feature,class2.feature",
        "classes,share.class1,share.class2"
    })
    void tiedParametersShareAValue(String form, String one, String other) {
        Estimate tied = fit(form, "tie: [[" + one + ", " + other + "]]");
        assertThat(Fixtures.point(tied, one).estimate())
                .isEqualTo(Fixtures.point(tied, other).estimate());
        assertThat(tied.objective()).isLessThan(fit(form, "").objective());
    }

    @ParameterizedTest
    @CsvSource({"nested,nest.pair", "correlated,rho.price_b.const", "classes,share.class1"})
    void aStartLeadsToTheSameEstimatesAndErrors(String form, String name) {
        Estimate free = fit(form, "");
        Estimate started = fit(form, "start: {" + name + ": 0.3}");
        assertThat(started.point()).containsExactly(free.point(), within(1e-4));
        assertThat(Fixtures.point(started, name).se())
                .isCloseTo(Fixtures.point(free, name).se(), within(1e-5));
    }

    @Test
    void whichOfThreeClassesBearsAHeldShareDoesNotChangeTheMaximum() {
        Study three = study("classes", "")
                .with(List.of(
                        "spec={utility: [price, feature], classes: 3}",
                        "parameters={class1.price: -2, class1.feature: 0.3, class2.price: -0.2, class2.feature: 2,"
                                + " class3.price: -0.2, class3.feature: -1.5, share.class1: 0.55, share.class2: 0.3,"
                                + " share.class3: 0.15}"));
        Data data =
                ((ChoiceSpecification) three.specification()).sample(new Choice().starterData(), three.parameters(), 1);
        List<Double> maxima = Stream.of("0.55, share.class2: 0.15", "0.15, share.class2: 0.55")
                .map(shares ->
                        three.with(List.of("estimators=[{mle: {starts: 1, hold: {share.class1: " + shares + "}}}]")))
                .map(held -> Fixtures.fit(held, data).objective())
                .toList();
        assertThat(maxima.get(0)).isCloseTo(maxima.get(1), within(1e-6));
    }

    @ParameterizedTest
    @ValueSource(strings = {"hold: {utility.prize: 1}", "hold: {nest.pair: 0}", "tie: [[nest.pair, b.const]]"})
    void impossibleOptionsAreRefused(String options) {
        assertThatThrownBy(() -> fit("nested", options)).isInstanceOf(InputException.class);
    }
}
