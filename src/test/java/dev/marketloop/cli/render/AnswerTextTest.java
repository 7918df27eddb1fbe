package dev.marketloop.cli.render;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.FakeSets;
import dev.marketloop.model.ChiSquared;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.Result;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnswerTextTest {
    @Test
    void largeMapsThatAreAlikeGoSideBySide() {
        Value.Fields side = Value.fields();
        for (String key : List.of("a", "b", "c", "d", "e", "f", "g")) {
            side = side.with(key, 1.2345);
        }
        Value answer = Value.fields()
                .with("before", side)
                .with("after", side.with("fees", Value.list(new double[20])))
                .with("rise", 0.54321);
        assertThat(AnswerText.lines(Question.Answer.of(answer), 200).stream()
                        .map(line -> line.replaceAll(" +", " ").strip()))
                .startsWith("before after", "a 1.2345 1.2345")
                .endsWith("g 1.2345 1.2345", "", "rise 0.54321", "", "after.fees 20 values: see --json");
    }

    @Test
    void aTestAmongTheStatisticsIsSpeltOut() {
        Estimate estimate = FakeSets.of(true).withStatistic("j_test", ChiSquared.test(0.2780843199, 1));
        Result result = new Result(
                "contracts", null, Map.of("gmm", new Result.Fit(estimate, null, Map.of())), Map.of(), Map.of());
        assertThat(ResultText.of(result)).contains("j_test.statistic=0.27808", "j_test.df=1", "j_test.p_value=0.59796");
    }

    private static List<String> squeezed(Question.Answer answer) {
        return AnswerText.lines(answer, 200).stream()
                .map(line -> line.replaceAll(" +", " ").strip())
                .toList();
    }

    private static Value groups(Value gain, Value prices) {
        Value group =
                Value.fields().with("gain", gain).with("parts", Value.fields().with("prices", prices));
        return Value.fields()
                .with("groups", Value.fields().with("poor", group).with("rich", group))
                .with("total", gain);
    }

    @Test
    void theMapsInATablesRowsFollowItWithTheirIntervals() {
        Question.Answer answer = new Question.Answer(
                groups(new Value.Real(2), new Value.Real(1.5)),
                groups(Value.list(new double[] {1, 3}), Value.list(new double[] {0.5, 2.5})),
                List.of());
        assertThat(squeezed(answer))
                .containsExactly(
                        "groups gain",
                        "poor 2.0 [1.0, 3.0]",
                        "rich 2.0 [1.0, 3.0]",
                        "",
                        "groups.parts prices",
                        "poor 1.5 [0.5, 2.5]",
                        "rich 1.5 [0.5, 2.5]",
                        "",
                        "total 2.0 [1.0, 3.0]");
    }

    @Test
    void theListsInATablesRowsAreNamed() {
        Value bill = Value.fields().with("difference", 1.2345).with("path", Value.list(new double[20]));
        assertThat(squeezed(Question.Answer.of(Value.fields().with("bill", bill))))
                .containsExactly("difference", "bill 1.2345", "path: see --json");
    }

    @Test
    void aNumberThatCannotMoveHasNoInterval() {
        assertThat(AnswerText.cell(new Value.Real(80), Value.list(new double[] {80, 80})))
                .doesNotContain("[");
    }

    private static Question.Answer matrix(int size) {
        List<Integer> each = IntStream.range(0, size).boxed().toList();
        return new Question.Answer(
                Value.fields()
                        .with(
                                "cross",
                                Value.items(
                                        each, row -> Value.items(each, column -> new Value.Real(100 * row + column)))),
                Value.fields()
                        .with(
                                "cross",
                                Value.items(
                                        each,
                                        row -> Value.items(
                                                each,
                                                column -> Value.list(
                                                        new double[] {100 * row + column - 0.5, 100 * row + column + 0.5
                                                        })))),
                List.of());
    }

    @Test
    void intervalsGoUnderTheirNumbersOnANarrowScreen() {
        assertThat(AnswerText.lines(matrix(2), 50))
                .containsExactly(
                        "cross 1             0.00              1.00",
                        "           [-0.50, 0.50]      [0.50, 1.50]",
                        "cross 2           100.00            101.00",
                        "         [99.50, 100.50]  [100.50, 101.50]");
    }

    @Test
    void aWideMatrixKeepsEveryNumberWithinTheScreen() {
        for (int size : new int[] {5, 8, 12}) {
            List<String> lines = AnswerText.lines(matrix(size), 60);
            assertThat(lines).allMatch(line -> line.length() <= 60);
            List<String> words =
                    List.of(String.join(" ", lines).replace(",", "").split(" +", -1));
            for (int cell = 0; cell < size * size; cell++) {
                assertThat(words).containsOnlyOnce(100 * (cell / size) + cell % size + ".00");
            }
            assertThat(words.contains("[0.50")).isNotEqualTo(words.contains("--json"));
        }
    }

    @Test
    void rowsThatLackTheLastColumnsShareTheTable() {
        Value.Fields rival = Value.fields().with("rise", 1.2345);
        assertThat(squeezed(Question.Answer.of(
                        Value.fields().with("rival", rival).with("party", rival.with("pressure", 0.54321)))))
                .containsExactly("rise pressure", "rival 1.2345", "party 1.2345 0.54321");
    }

    @Test
    void aLongRankingShowsItsFirstNamesAndNumberedGroupsAreSorted() {
        Value gain = Value.fields().with("gain", 1.2345);
        Value answer = Value.fields()
                .with("ranking", Value.texts(List.of("a b c d e f g h i j k l m".split(" ", -1))))
                .with(
                        "groups",
                        Value.fields().with("10", gain).with("1.5", gain).with("3", gain));
        assertThat(squeezed(Question.Answer.of(answer)))
                .containsExactly(
                        "ranking: a, b, c, d, e, f and 7 more",
                        "",
                        "groups gain",
                        "1.5 1.2345",
                        "3 1.2345",
                        "10 1.2345");
    }
}
