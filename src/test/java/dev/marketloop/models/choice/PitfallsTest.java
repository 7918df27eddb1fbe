package dev.marketloop.models.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.files.DataFiles;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Specification;
import dev.marketloop.montecarlo.MonteCarlo;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Studies that look right, and whose numbers could mislead without a word. */
class PitfallsTest {
    @TempDir
    Path folder;

    /** {@code row} gives the lines of one situation, from its number and whether the cheaper alternative was chosen. */
    private Study study(String header, BiFunction<Integer, Boolean, String> row, String keys) throws IOException {
        Random random = new Random(1);
        Files.writeString(
                folder.resolve("c.csv"),
                header + "\n"
                        + IntStream.range(0, 90)
                                .mapToObj(s -> row.apply(s, random.nextDouble() < 0.7))
                                .collect(Collectors.joining("\n")));
        return Study.parse("model: choice\ndata: {choices: c.csv}\n" + keys, "s.yaml", folder, List.of());
    }

    private Study wide(String header, String keys) throws IOException {
        return study(header, (s, cheap) -> (cheap ? "a" : "b") + ",1," + (2 + s % 4) + "," + s % 3 + "," + s % 5, keys);
    }

    private Study tall(String keys) throws IOException {
        return study(
                "person,situation,alternative,chosen,available,price",
                (s, cheap) -> "1,t" + s + ",z,0,0,\n1,t" + s + ",a," + cheap + ",1,1\n1,t" + s + ",b," + !cheap + ",1,"
                        + (2 + s % 4),
                keys);
    }

    private static Estimate fit(Study study) {
        return Fixtures.fit(study, DataFiles.read(study));
    }

    private static Data prepared(Study study) {
        return study.estimators().get(0).fitter().prepared(DataFiles.read(study));
    }

    private static List<String> warnings(Result result) {
        return result.answers().values().iterator().next().warnings();
    }

    @Test
    void anAlternativeThatIsNeverAvailableHasNoConstant() throws IOException {
        assertThat(fit(tall("spec: {utility: [price], by_alternative: [const]}"))
                        .names())
                .containsExactly("utility.price", "b.const");
        assertThatThrownBy(() -> fit(tall("spec: {by_alternative: [const], base: z}")))
                .hasMessageContaining("available in no situation");
    }

    @Test
    void aValueForTheBaseIsNotPassedOver() {
        assertThatThrownBy(() -> Batch.solve(tall("""
            spec: {by_alternative: [const]}
            parameters: {a.const: 1, b.const: 2}
            questions: [ask: shares]\
            """), 1)).hasMessageContaining("belongs to the base");
    }

    @Test
    void textOutOfTimeOrderIsPointedOut() throws IOException {
        assertThat(fit(tall("spec: {utility: [price], stay: true}")).warnings())
                .anyMatch(text -> text.contains("orders the situations as text"));
    }

    @Test
    void aWhatIfSaysWhatItDoesNotDerive() throws IOException {
        assertThat(warnings(Batch.solve(
                        Fixtures.oligopoly(
                                "derive={quality: quality * 10}",
                                "questions=[{ask: what-if, ticks: 1, interventions: [{tick: 1, bar: 1}]}]",
                                "simulation.markets=2"),
                        1)))
                .anyMatch(text -> text.contains("'quality' is derived"));
    }

    @Test
    void aConditionThatMissesIsPointedOut() throws IOException {
        assertThat(fit(tall(
                                "spec: {utility: [price]}\nestimators: [{mle: {se: information}}]\nwhere: alternative != 'Z'"))
                        .warnings())
                .singleElement()
                .asString()
                .contains("left out nothing");
        assertThatThrownBy(() -> tall("spec: {utility: [price]}\nwhere: situation != 2024-01-31"))
                .hasMessageContaining("subtraction");
    }

    @Test
    void wideFilesComeInManyForms() throws IOException {
        double[] point = fit(wide("pick,price.a,price.b,x.a,x.b", "spec: {utility: [price], wide: {choice: pick}}"))
                .point();
        assertThat(point).hasSize(1);
        assertThat(fit(wide(
                                "pick,pricea,priceb,xa,xb",
                                "spec: {utility: [price], wide: {choice: pick, separator: ''}}"))
                        .point())
                .isEqualTo(point);
        assertThat(fit(wide(
                                "alternative,price.a,price.b,x.a,x.b",
                                "spec: {utility: [price], wide: {choice: alternative}}\nmissing: drop"))
                        .point())
                .isEqualTo(point);
        assertThat(fit(wide("pick,price.a,price.b,price.mean,x", "spec: {utility: [price], wide: {choice: pick}}"))
                        .warnings())
                .singleElement()
                .asString()
                .contains("Nobody chose 'mean'");
    }

    @Test
    void aWideFilesSampleServesAnotherSpec() throws IOException {
        Study study = wide(
                "pick,price.a,price.b,x.a,x.b",
                "spec: {utility: [price], wide: {choice: pick}}\nparameters: {utility.price: -0.5}");
        Study other = study.with(List.of("estimators=[mle: {spec: {utility: [price, x]}}]"));
        assertThat(new MonteCarlo(other, 2, List.of(), 1)
                        .run((done, total) -> {})
                        .toString())
                .contains("those of the study's spec");
        Data sample = ((Specification.Sampling) other.specification()).sample(prepared(other), study.parameters(), 1);
        Study more = study.with(List.of("spec.utility=[price, x]"));
        Data whole = ((Specification.Sampling) more.specification())
                .sample(prepared(more), Parameters.of("test", Map.of("utility.price", -0.5, "utility.x", 0.0)), 1);
        assertThat(Fixtures.fit(more, sample).point())
                .hasSize(2)
                .isEqualTo(Fixtures.fit(more, whole).point());
    }
}
