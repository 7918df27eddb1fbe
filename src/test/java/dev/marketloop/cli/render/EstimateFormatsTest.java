package dev.marketloop.cli.render;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.io.StringReader;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;

class EstimateFormatsTest {
    private static final String NAME = "=1+1|\\x_{&}\",";
    private static final Study STUDY = Fixtures.oligopoly("estimators=[structural, {'" + NAME + "': {use: static}}]");
    private static final Result RESULT = Batch.fit(STUDY, Fixtures.rows(Fixtures.play(STUDY)), 1);

    @Test
    void csvHasEveryDigitAndNoFormula() throws IOException {
        List<CSVRecord> rows = CSVFormat.DEFAULT
                .builder()
                .setHeader()
                .get()
                .parse(new StringReader(EstimateFormats.csv(RESULT)))
                .getRecords();
        assertThat(rows).hasSize(11 + 3).allMatch(CSVRecord::isConsistent);
        assertThat(rows.get(13).get("estimator")).isEqualTo("'" + NAME);
        assertThat(rows.get(2).get("parameter")).isEqualTo("utility.price");
        assertThat(Double.parseDouble(rows.get(2).get("estimate")))
                .isEqualTo(RESULT.estimates().get("structural").estimate().point()[2]);
    }

    @Test
    void latexAndMarkdownKeepNamesAsText() {
        assertThat(EstimateFormats.latex(RESULT))
                .startsWith("\\begin{tabular}{lrr}")
                .contains("=1+1\\textbar{}\\textbackslash{}x\\_\\{\\&\\}", "$600{,}000$")
                .containsPattern("utility.price & \\$-1\\.\\d+\\$ & \\$-0\\.\\d+\\$");
        assertThat(EstimateFormats.markdown(RESULT).lines().filter(line -> line.startsWith("|")))
                .hasSize(2 + 22 + 3)
                .allMatch(line -> line.replace("\\|", "").split("\\|", -1).length == 5);
    }
}
