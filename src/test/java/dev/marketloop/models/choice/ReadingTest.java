package dev.marketloop.models.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.files.DataFiles;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The same choices, written in many ways, give the same estimates or a refusal. */
class ReadingTest {
    private static final int COUNT = 150;
    private static final List<String> MODES = List.of("rail", "car", "bus");
    private static final double[] PRICE = new Random(1).doubles(3 * COUNT, 1, 4).toArray();
    private static final double[] TIME = new Random(2).doubles(3 * COUNT, 1, 3).toArray();
    private static final double[] SHOCK = new Random(3).doubles(3 * COUNT).toArray();
    private static final String PLAIN = "spec: {utility: [price, time]}\n";

    @TempDir
    Path folder;

    private static double utility(int s, int j) {
        return -PRICE[3 * s + j] - TIME[3 * s + j] / 2 - Math.log(-Math.log(SHOCK[3 * s + j]));
    }

    @Test
    void ranksThatGiveOnlyTheBestAndTheWorstAreRefused() {
        String spec = "spec: {utility: [price], response: ranks}";
        assertThatThrownBy(() -> fit(tall((s, j) -> (rank(s, j) == 2 ? 0 : rank(s, j)) + "," + cells(s, j), spec)))
                .hasMessageContaining("response: best-worst");
        assertThatCode(() -> fit(tall((s, j) -> (rank(s, j) == 2 + s % 2 ? 0 : rank(s, j)) + "," + cells(s, j), spec)))
                .doesNotThrowAnyException();
    }

    private static int rank(int s, int j) {
        return (int) IntStream.range(0, 3)
                .filter(k -> utility(s, k) >= utility(s, j))
                .count();
    }

    private static int pick(int s) {
        return rank(s, 0) == 1 ? 0 : rank(s, 1) == 1 ? 1 : 2;
    }

    private static int chosen(int s, int j) {
        return pick(s) == j ? 1 : 0;
    }

    private static String cells(int s, int j) {
        return PRICE[3 * s + j] + "," + TIME[3 * s + j];
    }

    private Study file(String header, int rows, IntFunction<String> row, String keys) {
        try {
            Files.writeString(
                    folder.resolve("c.csv"),
                    IntStream.range(0, rows).mapToObj(row).collect(Collectors.joining("\n", header + "\n", "\n")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Study.parse("model: choice\ndata: {choices: c.csv}\n" + keys, "s.yaml", folder, List.of());
    }

    /** {@code row} gives chosen, price and time. */
    private Study tall(BiFunction<Integer, Integer, String> row, String keys) {
        return file(
                "situation,alternative,segment,chosen,price,time",
                3 * COUNT,
                i -> i / 3 + "," + MODES.get(i % 3) + "," + (i / 3 % 2 == 0 ? "young" : "old") + ","
                        + row.apply(i / 3, i % 3),
                keys);
    }

    private Study tall(String keys) {
        return tall((s, j) -> chosen(s, j) + "," + cells(s, j), keys);
    }

    private Study wide(String header, IntFunction<String> choice, String keys) {
        return file(
                header, COUNT, s -> choice.apply(s) + "," + cells(s, 0) + "," + cells(s, 1) + "," + cells(s, 2), keys);
    }

    private static Estimate fit(Study study) {
        return Fixtures.fit(study, DataFiles.read(study));
    }

    private static void assertSame(Estimate one, Estimate other) {
        assertThat(one.status()).isEqualTo(Status.CONVERGED);
        assertThat(one.point()).containsExactly(other.point(), within(1e-7));
    }

    private List<String> names(String spec) {
        return fit(tall("spec: " + spec)).names();
    }

    @Test
    void theBaseIsTheFirstInSortedOrderUnlessNamed() {
        Estimate sorted = fit(tall("spec: {by_alternative: [const, segment]}"));
        assertThat(sorted.names())
                .containsExactly("car.const", "rail.const", "car.segment_young", "rail.segment_young");
        assertThat(sorted.statistics().at(BaseLevels.BASE).at("alternative")).isEqualTo(new Value.Text("bus"));
        assertThat(names("{by_alternative: [const], levels: {alternative: [rail, car]}}"))
                .containsExactly("car.const", "bus.const");
    }

    @Test
    void noSlopeIsSilentlyZero() {
        assertThat(names("{by_alternative: [time]}")).containsExactly("bus.time", "car.time", "rail.time");
        assertThat(names("{utility: [time], by_alternative: [time]}"))
                .containsExactly("utility.time", "car.time", "rail.time");
        assertThat(names("{utility: [price*segment]}"))
                .containsExactly("utility.price*segment_old", "utility.price*segment_young");
        assertThat(names("{utility: [alternative, alternative*segment]}")).hasSize(4);
        assertThat(names("{utility: [{price*segment: [young]}], by_alternative: [{time: [rail, bus]}]}"))
                .containsExactly("utility.price*segment_young", "rail.time", "bus.time");
    }

    @Test
    void codesInChosenAreRefusedAndCountsAreNot() {
        assertThatThrownBy(() -> fit(tall((s, j) -> rank(s, j) + "," + cells(s, j), PLAIN)))
                .hasMessageContaining("ranks");
        assertThatThrownBy(() -> fit(tall((s, j) -> (2 - chosen(s, j)) + "," + cells(s, j), PLAIN)))
                .hasMessageContaining("1 and 2");
        assertThatThrownBy(() -> fit(tall((s, j) -> pick(s) + "," + cells(s, j), PLAIN)))
                .hasMessageContaining("winning");
        assertThatThrownBy(() -> fit(tall((s, j) -> chosen(s, j) * (j + 1) + "," + cells(s, j), PLAIN)))
                .hasMessageContaining("winning");
        assertThat(fit(tall((s, j) -> rank(s, j) + "," + cells(s, j), "spec: {utility: [price], response: counts}"))
                        .status())
                .isEqualTo(Status.CONVERGED);
        assertSame(fit(tall((s, j) -> 2 * chosen(s, j) + "," + cells(s, j), PLAIN)), fit(tall(PLAIN)));
    }

    @Test
    void situationsMayRestartInEachTickAndNeedNoAlternatives() {
        String spec = "spec: {utility: [price], stay: true}";
        String header = "tick,person,situation,alternative,chosen,price,time";
        IntFunction<String> rest = i -> "," + MODES.get(i % 3) + "," + chosen(i / 3, i % 3) + "," + cells(i / 3, i % 3);
        assertSame(
                fit(file(
                        header,
                        3 * COUNT,
                        i -> (449 - i) / 30 + ",1," + (449 - i) / 3 % 10 + rest.apply(449 - i),
                        spec)),
                fit(file(header, 3 * COUNT, i -> "1,1," + i / 3 + rest.apply(i), spec)));
        assertSame(
                fit(file("situation,brand,chosen,price,time", 3 * COUNT, i -> i / 3 + rest.apply(i), PLAIN)),
                fit(tall(PLAIN)));
        assertThatThrownBy(() -> fit(file(header, 6, i -> "1,1,1" + rest.apply(i), PLAIN)))
                .hasMessageContaining("line 5")
                .hasMessageContaining("line 2");
    }

    @Test
    void aSkippedTaskIsDroppedOnlyOnRequest() {
        BiFunction<Integer, Integer, String> skipping = (s, j) -> (s < 9 ? 0 : chosen(s, j)) + "," + cells(s, j);
        assertThatThrownBy(() -> fit(tall(skipping, PLAIN))).hasMessageContaining("missing: drop");
        assertSame(fit(tall(skipping, PLAIN + "missing: drop")), fit(tall(PLAIN + "where: situation >= 9")));
    }

    @Test
    void anOptOutCountsAsZerosAndAPartlyEmptyAlternativeDoesNot() {
        String keys = "derive: {lp: log(price)}\nspec: {utility: [lp], by_alternative: [const, time], base: car}\n";
        Estimate blank = fit(tall((s, j) -> chosen(s, j) + "," + (j == 0 ? "," : cells(s, j)), keys + "missing: drop"));
        assertSame(
                blank,
                fit(tall(
                        (s, j) -> chosen(s, j) + "," + (j == 0 ? "1,0" : cells(s, j)),
                        keys.replace("time]", "{time: [car, bus]}]"))));
        assertThatThrownBy(() ->
                        fit(tall((s, j) -> chosen(s, j) + "," + (j == 0 ? "," + TIME[s] : cells(s, j)), PLAIN)))
                .hasMessageContaining("'price' is missing");
    }

    @Test
    void wideFilesGiveTheLongOnesEstimates() {
        Estimate plain = fit(tall(PLAIN));
        String spec = "spec: {utility: [price, time], wide: {choice: pick, separator: %s}}\n";
        String numbered = "pick,price1,time1,price2,time2,price3,time3";
        assertSame(fit(wide(numbered, s -> "Option " + (pick(s) + 1), spec.formatted("''"))), plain);
        assertSame(
                fit(wide(
                        "pick,A_price,A_time,B_price,B_time,C_price,C_time",
                        s -> "" + pick(s),
                        spec.formatted("_, codes: {0: A, 1: B, 2: C}"))),
                plain);
        IntFunction<String> skipping = s -> "" + (s < 9 ? -99 : pick(s) + 1);
        assertThatThrownBy(() -> fit(wide(numbered, skipping, spec.formatted("''") + "missing: drop")))
                .hasMessageContaining("'-99'");
        assertSame(
                fit(wide(numbered, skipping, spec.formatted("''") + "where: pick > 0")),
                fit(tall(PLAIN + "where: situation >= 9")));
        assertThat(fit(wide(
                                numbered,
                                skipping,
                                "spec: {by_alternative: [const], wide: {choice: pick}}\nwhere: pick > 0"))
                        .names())
                .containsExactly("2.const", "3.const");
        assertThatThrownBy(() -> fit(file(
                        "pick,price.1,price.2",
                        2 * COUNT,
                        s -> (1 + s % 2) + "," + cells(s % COUNT, 0),
                        "spec: {utility: [price], wide: {choice: pick}}")))
                .hasMessageContaining("repeat");
    }

    @Test
    void oneHugeCellSpoilsNoOtherRow() {
        int s0 = IntStream.range(0, COUNT).filter(s -> pick(s) != 0).findFirst().orElseThrow();
        BiFunction<String, Integer, Study> huge = (value, at) ->
                tall((s, j) -> chosen(s, j) + "," + (s == s0 && j.equals(at) ? value + ",1" : cells(s, j)), PLAIN);
        assertSame(fit(huge.apply("1e15", 0)), fit(huge.apply("1000", 0)));
        assertThatThrownBy(() -> fit(huge.apply("-1e15", 0))).hasMessageContaining("line " + (2 + 3 * s0));
        assertThatThrownBy(() -> fit(huge.apply("1e15", pick(s0)))).hasMessageContaining("far beyond");
    }

    @Test
    void questionsFollowDerivedColumns() {
        String questions = """
            questions:
              - {name: e, ask: elasticities, of: price}
              - {name: s, ask: shares, scale: {column: price, alternative: car, by: 1.5}}
              - {name: w, ask: willingness-to-pay, price: price}
            """;
        Result derived = Batch.fit(tall("derive: {p: price, sq: p^2}\nspec: {utility: [p, sq]}\n" + questions), 1);
        Result product = Batch.fit(tall("spec: {utility: [price, price*price]}\n" + questions), 1);
        for (String path : List.of("e/elasticities/car/car", "e/elasticities/bus/rail", "s/shares/car")) {
            assertThat(Fixtures.number(derived.toValue().at("answers"), path))
                    .isCloseTo(Fixtures.number(product.toValue().at("answers"), path), within(1e-9));
        }
        assertThat(derived.unanswered().toString()).contains("'sq' is not linear");
        assertThat(product.unanswered()).containsOnlyKeys("w");
        Result cents = Batch.fit(tall("derive: {cents: 100 * price}\nspec: {utility: [cents, time]}\n" + questions), 1);
        assertThat(Fixtures.number(cents.toValue(), "answers/w/values/time"))
                .isCloseTo(
                        Fixtures.number(Batch.fit(tall(PLAIN + questions), 1).toValue(), "answers/w/values/time"),
                        within(1e-8));
    }

    @Test
    void aLognormalOfTheWrongSignAndALambdaOfZeroAreNamed() {
        Estimate wrong = fit(tall("spec: {utility: [price], random: {price: lognormal}}"));
        assertThat(wrong.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(wrong.message()).contains("negative-lognormal");
        // Within the nest the cheaper always wins.
        Estimate zero = fit(tall(
                (s, j) -> (j == 0 ? chosen(s, 0) : pick(s) > 0 && PRICE[3 * s + j] < PRICE[3 * s + 3 - j] ? 1 : 0) + ","
                        + cells(s, j),
                "spec: {utility: [price], nests: {road: [car, bus]}}"));
        assertThat(zero.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(zero.message()).contains("'nest.road' runs to 0");
    }
}
