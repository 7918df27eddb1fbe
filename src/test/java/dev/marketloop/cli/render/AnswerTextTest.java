package dev.marketloop.cli.render;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.FakeSets;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.model.estimate.ChiSquared;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Captions;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class AnswerTextTest {
    private static List<String> lines(Question.Answer answer, int width, TableSpec... tables) {
        return AnswerText.lines(AnswerTable.of(answer.with(Presentation.of("", tables)), Map.of()), width).stream()
                .filter(line -> !line.isEmpty())
                .toList();
    }

    private static List<String> squeezed(Question.Answer answer, TableSpec... tables) {
        return lines(answer, 200, tables).stream()
                .map(line -> line.replaceAll(" +", " ").strip())
                .toList();
    }

    private static String text(Estimate estimate) {
        return ResultText.of(new Result(
                        "model", null, Map.of("gmm", new Result.Fit(estimate)), Map.of(), Map.of(), Captions.NONE))
                .replaceAll(" +", " ");
    }

    @Test
    void anEstimateHasTheDigitsOfAReplicationAndItsTest() {
        Estimate estimate = Estimate.normal(
                List.of("price", "tiny", "fixed"),
                new double[] {-62.7299, -1e-9, 0.25},
                new Estimate.Covariance(CommonOps_DDRM.diag(14.8032 * 14.8032, 1, 0), null, new int[] {0, 1, -1}),
                100,
                0);
        assertThat(text(estimate))
                .contains(
                        "price -62.73 14.80 -4.24 <0.0001 [-91.74, -33.72]",
                        "tiny 0.000 1.000 0.00 1.0000 [-1.960, 1.960]",
                        "fixed 0.25 held\n");
    }

    @Test
    void aTestAmongTheStatisticsIsSpeltOut() {
        assertThat(text(FakeSets.of(true).withStatistic("j_test", ChiSquared.test(0.2780843199, 1))))
                .contains("j_test.statistic=0.27808", "j_test.df=1", "j_test.p_value=0.59796");
    }

    @Test
    void anAnswerWithNoTablesIsAListOfItsFields() {
        Value value =
                Value.fields().with("name", "a").with("by", Value.fields().with("list", Value.list(-0.0, 1.2345)));
        assertThat(squeezed(Question.Answer.of(value)))
                .containsExactly("field value", "name a", "by.list.1 0", "by.list.2 1.2345");
    }

    @Test
    void numberedGroupsAreSortedAndNothingUndeclaredIsLost() {
        Value gain = Value.fields().with("gain", 1.2345);
        Value value = Value.fields()
                .with(
                        "groups",
                        Value.fields()
                                .with("10", gain)
                                .with("1.5", gain.at("none"))
                                .with("3", gain))
                .with("extra", 7);
        assertThat(squeezed(
                        Question.Answer.of(value),
                        TableSpec.of("groups", "Gains").by("income").column("groups.*.gain", "gain", Unit.MONEY)))
                .containsExactly(
                        "Gains",
                        "income gain",
                        "(money)",
                        "3 1.2345",
                        "10 1.2345",
                        "Other fields",
                        "field value",
                        "extra 7.0000");
    }

    @Test
    void aRangeTakesOneCellAndADetailIsOnlyNamed() {
        Value value = Value.fields()
                .with("price", Value.list(0.1, 0.25))
                .with("profit", Value.list(0, 0))
                .with("rest", Value.list(1, 2));
        assertThat(squeezed(
                        Question.Answer.of(value).withBrackets(Question.Brackets.RANGES),
                        TableSpec.of("changes", "")
                                .column("price", "price", Unit.MONEY)
                                .column("profit", "profit", Unit.NONE),
                        TableSpec.of("rest", "The rest")
                                .column("rest", "rest", Unit.NONE)
                                .detail()))
                .containsExactly(
                        "price (money) [0.1000, 0.2500]", "profit 0", "The rest: in --json and in the report.");
    }

    @Test
    void aNumberThatCannotMoveHasNoInterval() {
        assertThat(AnswerText.cell(new AnswerTable.Cell(new Value.Real(80), 80, 80)))
                .isEqualTo("80.000");
    }

    private static List<String> matrix(int size, int width) {
        List<Integer> each = IntStream.range(0, size).boxed().toList();
        Value values = Value.items(each, row -> Value.items(each, column -> new Value.Real(10 + 20 * row + column)));
        Value intervals = Value.items(
                each,
                row -> Value.items(each, column -> Value.list(9.5 + 20 * row + column, 10.5 + 20 * row + column)));
        return lines(
                new Question.Answer(
                        Value.fields().with("cross", values), Value.fields().with("cross", intervals), List.of()),
                width,
                TableSpec.of("cross", "")
                        .by("from")
                        .by("to")
                        .column("cross.*.*", "flow", Unit.NONE)
                        .matrix());
    }

    @Test
    void intervalsGoUnderTheirNumbersOnANarrowScreen() {
        assertThat(matrix(2, 40))
                .containsExactly(
                        "Rows: from. Columns: to. Cells: flow.",
                        "                1               2",
                        "1           10.00           11.00",
                        "    [9.50, 10.50]  [10.50, 11.50]",
                        "2           30.00           31.00",
                        "   [29.50, 30.50]  [30.50, 31.50]");
    }

    @Test
    void aWideMatrixKeepsEveryNumberWithinTheScreen() {
        for (int size : new int[] {5, 8, 12}) {
            List<String> lines = matrix(size, 60);
            assertThat(lines).allMatch(line -> line.length() <= 60);
            List<String> words =
                    List.of(String.join(" ", lines).replace(",", "").split(" +", -1));
            for (int cell = 0; cell < size * size; cell++) {
                assertThat(words).containsOnlyOnce((10 + 20 * (cell / size) + cell % size) + ".00");
            }
            assertThat(words.contains("[10.50")).isNotEqualTo(words.contains("--json"));
        }
    }
}
